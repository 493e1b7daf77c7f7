"""What each command of `lodestone-plot` draws. Each returns the path that it wrote."""

from argparse import Namespace
from pathlib import Path

import numpy as np
from matplotlib import animation
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..common import Error
from ..snapshot import Snapshot
from ..tables import numbered, read_history, read_parameters, read_spectra, read_table
from .curves import draw_history, draw_profile, draw_spectrum
from .maps import draw_map, draw_mesh, scale_of
from .views import Region, View, axes_of, open_state, view_of

DOTS_PER_INCH = 150


def last_snapshot(path: Path) -> Path:
    """Of a directory. A file stands for itself."""
    if not path.is_dir():
        return path
    if snapshots := numbered(path, "snapshot", ".h5"):
        return snapshots[-1]
    raise Error(f"{path} holds no snapshot")


def region_of(options: Namespace) -> Region:
    return Region(dict(options.at), dict(options.range), getattr(options, "cells", None))


def new_axes() -> tuple[Figure, Axes]:
    figure = Figure((6.8, 5.4), layout="constrained")
    return figure, figure.subplots()


def save(figure: Figure, options: Namespace, usual: Path) -> Path:
    path: Path = options.output or usual
    figure.savefig(path, dpi=DOTS_PER_INCH, bbox_inches="tight")
    return path


def draw_view(axes: Axes, view: View, frames: list[View], options: Namespace) -> None:
    """On the scale of all the frames."""
    scale = scale_of((frame.values for frame in frames), options.log, options.limits)
    if len(view.edges) == 2:
        draw_map(axes, view, scale, options.colours)
        return
    draw_profile(axes, view)
    axes.set_yscale("log" if options.log else "linear")
    axes.update_datalim(np.array([(0, scale.vmin), (0, scale.vmax)]), updatex=False)
    axes.autoscale_view(scalex=False)
    if options.limits:
        axes.set_ylim(options.limits)


def draw_reference(axes: Axes, view: View, options: Namespace) -> None:
    style = {"label": "reference", "color": "black", "linewidth": 0.8}
    if options.reference.suffix in (".h5", ".athdf") or options.reference.is_dir():
        state = open_state(last_snapshot(options.reference))
        region = Region(dict(options.at), dict(options.range))
        draw_profile(axes, view_of(state, view.name, 1, region), **style)  # type: ignore[arg-type]
        axes.set_title(view.title)
    else:
        table = read_table(options.reference)
        position, *others = table
        if view.name not in others and len(others) != 1:
            raise Error(f"{options.reference} needs positions first, and a column {view.name}")
        axes.plot(table[position], table.get(view.name, table[others[0]]))[0].set(**style)
    axes.legend()


def state(options: Namespace) -> Path:
    """A map, a slice or a profile."""
    path = last_snapshot(options.path)
    source = open_state(path)
    rank = options.rank or max(1, min(2, len(axes_of(source)) - len(options.at)))
    view = view_of(source, options.field, rank, region_of(options))
    figure, axes = new_axes()
    draw_view(axes, view, [view], options)
    if getattr(options, "reference", None):
        draw_reference(axes, view, options)
    cut = "" if rank == len(axes_of(source)) else "_" + "".join(view.edges)
    return save(figure, options, path.with_name(f"{path.stem}_{options.field}{cut}.png"))


def mesh(options: Namespace) -> Path:
    path = last_snapshot(options.path)
    figure, axes = new_axes()
    draw_mesh(axes, Snapshot(path), region_of(options))
    return save(figure, options, path.with_name(f"{path.stem}_mesh.png"))


def history(options: Namespace) -> Path:
    figure, axes = new_axes()
    is_run = options.path.is_dir()
    draw_history(axes, (read_history if is_run else read_table)(options.path), options.columns)
    axes.set_yscale("log" if options.log else "linear")
    usual = options.path / "history.png" if is_run else options.path.with_suffix(".png")
    return save(figure, options, usual)


def spectrum(options: Namespace) -> Path:
    since = options.since
    if since is None:
        since = read_spectra(options.path)["time"][-1] / 2
    figure, axes = new_axes()
    dimensions = len(read_parameters(options.path)["mesh.cells"].split())
    spectra = read_spectra(options.path, since)
    draw_spectrum(axes, spectra, dimensions, options.columns, options.compensate)
    return save(figure, options, options.path / "spectrum.png")


def film(options: Namespace) -> Path:
    """Of the snapshots, or of the sampled grids if there are more of those."""
    kinds = ("snapshot", ".h5"), ("grid", ".athdf")
    states = [open_state(p) for p in max((numbered(options.path, *k) for k in kinds), key=len)]
    if not states:
        raise Error(f"{options.path} holds no snapshots or sampled grids")
    path: Path = options.output or options.path / f"{options.field}.gif"
    if path.suffix != ".gif" and not animation.FFMpegWriter.isAvailable():
        raise Error(f"{path} needs ffmpeg; install it, or name a .gif")
    rank = max(1, min(2, len(axes_of(states[0])) - len(options.at)))
    views = [view_of(state, options.field, rank, region_of(options)) for state in states]
    writer = (animation.PillowWriter if path.suffix == ".gif" else animation.FFMpegWriter)(
        options.fps
    )
    figure, axes = new_axes()
    with writer.saving(figure, path, dpi=100):
        for view in views:
            axes.clear()
            draw_view(axes, view, views, options)
            writer.grab_frame()
            figure.set_layout_engine("none")  # later frames must not shift
    return path
