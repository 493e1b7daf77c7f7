"""Draws results on Matplotlib's axes. `lodestone-plot` is its command."""

from .curves import draw_history, draw_profile, draw_spectrum
from .maps import draw_map, draw_mesh, scale_of
from .views import Region, View, view_of

__all__ = [
    "Region",
    "View",
    "draw_history",
    "draw_map",
    "draw_mesh",
    "draw_profile",
    "draw_spectrum",
    "scale_of",
    "view_of",
]
