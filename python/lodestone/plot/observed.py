"""The figures of synthetic observations."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from ..common import Floats
from ..observations import Observation
from .canvas import LOG_CONTRAST, new_axes, new_panels
from .labels import with_unit
from .maps import draw_map, scale_of
from .sink_marks import draw_sinks, sinks_in
from .views import View

SEGMENTS = 24  # along the longer side
FAINTEST = 1e-4  # of a spectrum's peak, below which its wings are not shown
NAMES = {
    "column_density": "column density",
    "Q": "Stokes Q",
    "U": "Stokes U",
    "fraction": "polarization fraction",
    "RM": "rotation measure",
    "moment_0": "column density",
    "moment_1": "mean velocity",
    "moment_2": "velocity dispersion",
}
SIGNED = ("Q", "U", "RM", "moment_1")


def title_of(seen: Observation) -> str:
    time = seen.sight.units.of("time").text(seen.sight.state.time)
    return f"t = {time}, seen from {seen.sight.side}"


def draw_observed(axes: Axes, seen: Observation, name: str, sinks: bool = False) -> None:
    values, length = seen[name], seen.sight.units.of("length")
    edges = {letter: along * length.factor for letter, along in seen.sight.edges.items()}
    view = View(name, values, edges, "", NAMES[name], seen.units[name], length, seen.sight.corners)
    if name in SIGNED:
        reach = float(np.nanmax(abs(values))) or 1.0
        draw_map(axes, view, Normalize(-reach, reach))
    else:
        is_column = NAMES[name] == "column density"
        is_wide = is_column and LOG_CONTRAST * values[values > 0].min() < values.max()
        draw_map(axes, view, scale_of([values], is_wide), "magma" if is_column else "viridis")
    if sinks and (shown := sinks_in(seen.sight.state, view)):
        draw_sinks(axes, shown, view)


def block_means(values: Floats, size: int) -> Floats:
    """Over squares of so many pixels, or what the edges leave of them."""
    for axis, count in enumerate(values.shape):
        starts = np.arange(0, count, size)
        widths = np.diff(starts, append=count).reshape(-1, *[1] * (values.ndim - 1 - axis))
        values = np.add.reduceat(values, starts, axis) / widths
    return values


def draw_polarization(axes: Axes, seen: Observation, sinks: bool = True) -> None:
    """The field's direction over the column density. Each line averages Q and U around it."""
    draw_observed(axes, seen, "column_density", sinks)
    size, length = -(-max(seen.sight.shape) // SEGMENTS), seen.sight.units.of("length").factor
    right, up = (along * length for along in seen.sight.edges.values())
    x, y = (block_means((along[:-1] + along[1:]) / 2, size) for along in (right, up))
    q, u = (block_means(seen[name], size).T for name in "QU")
    angle = np.ma.masked_where(np.hypot(q, u) == 0, np.arctan2(-u, -q) / 2)
    reach = 0.8 * size * (right[1] - right[0])
    axes.quiver(
        *np.meshgrid(x, y),
        -np.sin(angle) * reach,  # east is left
        np.cos(angle) * reach,
        angles="xy",
        scale_units="xy",
        scale=1,
        pivot="middle",
        color="white",
        width=0.004,
        headwidth=1,
        headlength=0,
        headaxislength=0,
        path_effects=[withStroke(linewidth=0.8, foreground="black")],
    )


def polarization_figure(seen: Observation, sinks: bool = True) -> Figure:
    figure, (first, *others) = new_panels(4)
    figure.set_size_inches(10.6, 8.6)
    draw_polarization(first, seen, sinks)
    for axes, name in zip(others, ("fraction", "Q", "U"), strict=True):
        draw_observed(axes, seen, name)
    figure.suptitle(f"{title_of(seen)}; lines show the field's direction")
    return figure


def faraday_figure(seen: Observation, sinks: bool = True) -> Figure:
    figure, axes = new_axes()
    draw_observed(axes, seen, "RM", sinks)
    axes.set_title(title_of(seen))
    return figure


def ppv_figure(seen: Observation, sinks: bool = True) -> Figure:
    """The moments, and the map's mean spectrum."""
    figure, (*maps, last) = new_panels(4)
    figure.set_size_inches(10.6, 8.6)
    for order, axes in enumerate(maps):
        draw_observed(axes, seen, f"moment_{order}", sinks and not order)
    spectrum, edges = seen["cube"].mean(axis=(0, 1)), np.asarray(seen.velocities)
    first, end = np.flatnonzero(spectrum > FAINTEST * spectrum.max())[[0, -1]]
    last.stairs(spectrum, edges, color="black")
    last.set_xlim(edges[first], edges[end + 1])
    last.set_xlabel(with_unit("velocity, away from the observer", seen.units["moment_1"]))
    last.set_ylabel(with_unit("mean column density per velocity", seen.units["cube"]))
    last.set_box_aspect(1)
    figure.suptitle(title_of(seen))
    return figure
