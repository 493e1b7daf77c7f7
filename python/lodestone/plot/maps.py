"""Fields and meshes on a plane."""

from collections.abc import Iterable

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import BoundaryNorm, LogNorm, Normalize
from matplotlib.image import AxesImage

from ..common import AXES, Error, Floats
from ..snapshot import Snapshot
from ..states import axes_of
from .labels import label_of
from .views import Region, View, title_of


def scale_of(
    frames: Iterable[Floats], log: bool = False, limits: tuple[float, float] | None = None
) -> Normalize:
    """One scale for all the frames. Values that take both signs are centred on zero."""
    if limits is None:
        shown = (values[np.isfinite(values) & ((values > 0) | (not log))] for values in frames)
        ranges = np.array([(values.min(), values.max()) for values in shown if values.size])
        if not len(ranges):
            raise Error(f"the field has no {'positive' if log else 'finite'} values to draw")
        low, high = float(ranges.min()), float(ranges.max())
        reach = max(-low, high)
        limits = (-reach, reach) if min(-low, high) > 0.1 * reach else (low, high)
    elif limits[0] >= limits[1] or (log and limits[0] <= 0):
        raise Error("the limits must rise, and be positive on a logarithmic scale")
    return LogNorm(*limits, clip=True) if log else Normalize(*limits)


def draw_map(
    axes: Axes, view: View, scale: Normalize | None = None, colours: str | None = None
) -> AxesImage:
    scale = scale or scale_of([view.values])
    is_signed = scale.vmin is not None and scale.vmin < 0 and scale.vmax == -scale.vmin
    (x_name, x), (y_name, y) = view.edges.items()
    palette = colormaps[colours or ("coolwarm" if is_signed else "viridis")]
    image = axes.imshow(
        view.values.T,
        palette.with_extremes(bad=palette(0.0)) if isinstance(scale, LogNorm) else palette,
        scale,
        origin="lower",
        extent=(x[0], x[-1], y[0], y[-1]),
    )
    axes.set(xlabel=label_of(x_name, view.length), ylabel=label_of(y_name, view.length))
    axes.set_title(view.title)
    bar = axes.inset_axes((1.03, 0, 0.04, 1))
    axes.figure.colorbar(image, bar, label=view.quantity)
    return image


def draw_field_lines(axes: Axes, along_x: View, along_y: View, colour: str = "white") -> None:
    """Lines that follow a vector's two components in the plane. Their spacing means nothing."""
    x, y = (
        np.linspace(edges[0], edges[-1], 2 * len(edges) - 1)[1::2]
        for edges in along_x.edges.values()
    )
    if min(len(x), len(y)) < 2:
        raise Error("field lines need at least two samples each way")
    # Matplotlib's steps underflow in a seed field.
    scale = np.hypot(along_x.values, along_y.values).max() or 1.0
    limits = {"xlim": axes.get_xlim(), "ylim": axes.get_ylim()}
    axes.streamplot(
        x,
        y,
        along_x.values.T / scale,
        along_y.values.T / scale,
        density=1.1,
        color=colour,
        linewidth=0.6,
        arrowsize=0.7,
        minlength=0.2,
    )
    axes.set(**limits)


def draw_mesh(axes: Axes, snapshot: Snapshot, region: Region | None = None) -> None:
    """The cells, coloured by level. Those of a 1D mesh are steps."""
    rank = min(2, len(snapshot.cells))
    region = region or Region()
    box, units = region.corners(snapshot, axes_of(snapshot), rank), region.units_of(snapshot)
    shown = np.flatnonzero(box[0] < box[1])
    corners, sizes, levels = snapshot.mesh(box[0], box[1])
    axes.set_title(title_of(snapshot.time, box, units))
    length = units.of("length")
    corners, sizes, box = (each * length.factor for each in (corners, sizes, box))
    axes.set(xlabel=label_of(AXES[shown[0]], length), xlim=box[:, shown[0]])
    if rank == 1:
        axes.stairs(levels, np.append(corners, corners[-1] + sizes[-1]), baseline=None)
        axes.set(ylabel=label_of("level"), yticks=range(snapshot.levels + 1))
        return
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    cells = PolyCollection(
        corners[:, None, shown] + sizes[:, None, None] * square,
        array=levels,
        cmap=colormaps["cividis_r"],
        norm=BoundaryNorm(np.arange(snapshot.levels + 2) - 0.5, 200),
        edgecolors="black",
        linewidths=np.minimum(0.5, 20 * sizes / (box[1] - box[0]).max()),
    )
    axes.add_collection(cells)
    axes.set(ylabel=label_of(AXES[shown[1]], length), ylim=box[:, shown[1]], aspect="equal")
    bar = axes.inset_axes((1.03, 0, 0.04, 1))
    axes.figure.colorbar(cells, bar, label=label_of("level"), ticks=range(snapshot.levels + 1))
