"""Reads the results of Lodestone as NumPy arrays, indexed [x, y, z]."""

from .athdf import SampledGrid
from .common import Error
from .snapshot import Snapshot
from .tables import read_history, read_spectra, read_table

__all__ = ["Error", "SampledGrid", "Snapshot", "read_history", "read_spectra", "read_table"]
