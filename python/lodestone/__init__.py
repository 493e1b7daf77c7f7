"""Reads the results of Lodestone as NumPy arrays, indexed [x, y, z]."""

from .athdf import SampledGrid
from .common import Error
from .datasets import to_yt
from .growth import fit_growth
from .observations import dust_polarization, line_cube, rotation_measure
from .series import read_spectra
from .sinks import mass_function, read_sinks, star_formation_rate
from .snapshot import Snapshot
from .spin_up import steady_since
from .statistics import read_joint_histograms, read_pdfs, read_profiles, read_structure_functions
from .tables import read_history, read_table
from .tracers import Tracers, read_tracers
from .units import read_units

__all__ = [
    "Error",
    "SampledGrid",
    "Snapshot",
    "Tracers",
    "dust_polarization",
    "fit_growth",
    "line_cube",
    "mass_function",
    "read_history",
    "read_joint_histograms",
    "read_pdfs",
    "read_profiles",
    "read_sinks",
    "read_spectra",
    "read_structure_functions",
    "read_table",
    "read_tracers",
    "read_units",
    "rotation_measure",
    "star_formation_rate",
    "steady_since",
    "to_yt",
]
