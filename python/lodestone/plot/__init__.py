"""Draws results on Matplotlib's axes. `lodestone-plot` is its command."""

from .curves import draw_history, draw_planes, draw_profile, draw_spectrum
from .distributions import draw_joint_histogram, draw_pdf
from .increments import draw_structure_functions
from .maps import draw_field_lines, draw_map, draw_mesh, scale_of
from .observed import draw_polarization
from .projections import projection_of
from .sink_figures import draw_mass_function, draw_star_formation
from .sink_marks import draw_sinks, sinks_in
from .tracer_figure import draw_tracers
from .views import Region, View, view_of

__all__ = [
    "Region",
    "View",
    "draw_field_lines",
    "draw_history",
    "draw_joint_histogram",
    "draw_map",
    "draw_mass_function",
    "draw_mesh",
    "draw_pdf",
    "draw_planes",
    "draw_polarization",
    "draw_profile",
    "draw_sinks",
    "draw_spectrum",
    "draw_star_formation",
    "draw_structure_functions",
    "draw_tracers",
    "projection_of",
    "scale_of",
    "sinks_in",
    "view_of",
]
