"""Draws results on Matplotlib's axes. `lodestone-plot` is its command."""

from .curves import draw_history, draw_planes, draw_profile, draw_spectrum
from .distributions import draw_joint_histogram, draw_pdf
from .increments import draw_structure_functions
from .maps import draw_field_lines, draw_map, draw_mesh, scale_of
from .projections import projection_of
from .views import Region, View, view_of

__all__ = [
    "Region",
    "View",
    "draw_field_lines",
    "draw_history",
    "draw_joint_histogram",
    "draw_map",
    "draw_mesh",
    "draw_pdf",
    "draw_planes",
    "draw_profile",
    "draw_spectrum",
    "draw_structure_functions",
    "projection_of",
    "scale_of",
    "view_of",
]
