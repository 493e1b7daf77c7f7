"""Sinks, as stars on a map."""

import numpy as np
from matplotlib.axes import Axes

from ..common import AXES
from ..sinks import read_sinks
from ..snapshot import Snapshot
from ..states import State, box_of
from ..tables import Table
from .views import View

SLICE_DEPTH = 1 / 32  # of a slice's width, within which a sink counts as on it
LARGEST_MARK, SMALLEST_MARK = 130, 25  # square points


def sinks_in(state: State, view: View) -> Table | None:
    """Those in a plane's view, in code units. A grid has those of its run's nearest history row."""
    if len(view.edges) != 2 or view.corners is None or len(box_of(state)[0]) < 3:
        return None
    if isinstance(state, Snapshot):
        sinks = state.sinks()
    elif (state.path.parent / "sinks.csv").is_file():
        sinks = read_sinks(state.path.parent, state.time)
    else:
        return None
    lower, upper = view.corners
    margin = SLICE_DEPTH * (upper - lower).max() * (lower == upper)
    places = np.column_stack([sinks[axis] for axis in AXES])
    is_shown = ((places >= lower - margin) & (places <= upper + margin)).all(axis=1)
    return {name: column[is_shown] for name, column in sinks.items()} if is_shown.any() else None


def draw_sinks(axes: Axes, sinks: Table, view: View) -> None:
    """A heavier sink is larger."""
    x, y = (sinks[letter] * view.length.factor for letter in view.edges)
    sizes = np.maximum(SMALLEST_MARK, LARGEST_MARK * np.sqrt(sinks["mass"] / sinks["mass"].max()))
    limits = {"xlim": axes.get_xlim(), "ylim": axes.get_ylim()}
    axes.scatter(x, y, sizes, "white", marker="*", edgecolors="black", linewidths=0.6, zorder=4)
    axes.set(**limits)
