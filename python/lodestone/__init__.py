"""Reads the results of Lodestone as NumPy arrays, indexed [x, y, z]."""

from .athdf import SampledGrid
from .common import Error
from .series import read_spectra
from .snapshot import Snapshot
from .spin_up import steady_since
from .statistics import read_joint_histograms, read_pdfs, read_profiles, read_structure_functions
from .tables import read_history, read_table

__all__ = [
    "Error",
    "SampledGrid",
    "Snapshot",
    "read_history",
    "read_joint_histograms",
    "read_pdfs",
    "read_profiles",
    "read_spectra",
    "read_structure_functions",
    "read_table",
    "steady_since",
]
