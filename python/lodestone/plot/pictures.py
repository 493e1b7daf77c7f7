"""What each command of `lodestone-plot` draws. Each returns the path that it wrote."""

from argparse import Namespace
from dataclasses import replace
from functools import partial
from pathlib import Path

from matplotlib import animation
from matplotlib.figure import Figure

from ..common import AXES, Error
from ..snapshot import Snapshot
from ..states import State, axes_of, last_state, open_state, states_in
from ..tables import numbered
from . import sink_figures, table_figures
from .canvas import new_axes, new_panels, tidy_ticks
from .growth_figure import growth_figure
from .maps import draw_mesh
from .projections import projection_of
from .report import page_of
from .runs import Run, require_same_units, runs_of
from .saving import replacing
from .state_figures import (
    Look,
    Scene,
    draw_reference,
    draw_scene,
    scene_of,
    scenes_figure,
)
from .tracer_figure import tracer_figure
from .views import Region, view_of

DOTS_PER_INCH = 150


def runs_in(options: Namespace) -> list[Run]:
    return runs_of(
        options.paths, options.labels, getattr(options, "since", None), options.code_units
    )


def tables_in(options: Namespace) -> list[Run]:
    """The runs whose tables share a figure. A state carries its own units."""
    runs = runs_in(options)
    require_same_units(bool(run.units) for run in runs)
    return runs


def region_of(options: Namespace) -> Region:
    return Region(
        dict(options.at), dict(options.range), getattr(options, "cells", None), options.code_units
    )


def look_of(options: Namespace) -> Look:
    return Look(options.log, options.limits, options.colours)


def save(figure: Figure, options: Namespace, usual: Path) -> Path:
    """Several runs' picture lies with the first, and does not replace its own."""
    path: Path = options.output or usual.with_stem(
        usual.stem + "_compared" * bool(getattr(options, "paths", [])[1:])
    )
    if not path.suffix and not path.is_dir():
        raise Error(f"{path} needs an ending that names its format, such as .png or .pdf")
    tidy_ticks(figure)
    with replacing(path, options.overwrite) as draft:
        figure.savefig(draft, dpi=DOTS_PER_INCH, bbox_inches="tight")
    return path


def save_table(figure: Figure, options: Namespace, name: str, *choices: str | None) -> Path:
    first = options.paths[0]
    usual = first / name if first.is_dir() else first.with_name(first.stem)
    return save(
        figure, options, usual.with_name("_".join(filter(None, (usual.name, *choices))) + ".png")
    )


def cut_through(source: State, options: Namespace) -> Scene:
    rank = options.rank or max(1, min(2, len(axes_of(source)) - len(options.at)))
    look_at = partial(view_of, source, rank=rank, region=region_of(options))
    return scene_of(look_at, options.field, options.lines, source if options.sinks else None)


def seen_through(source: State, options: Namespace) -> Scene:
    """A flat grid is seen face on, and any other state along z, unless told otherwise."""
    flat = [letter for axis, letter in enumerate(AXES) if axis not in axes_of(source)]
    along = options.along or (flat or ["z"])[-1]
    region = region_of(options)
    look_at = partial(projection_of, source, along=along, weight=options.weight, region=region)
    return scene_of(look_at, options.field, options.lines, source if options.sinks else None)


def state(options: Namespace) -> Path:
    """A map, a slice or a profile."""
    runs = runs_in(options)
    sources = [open_state(last_state(run.path, options.grid)) for run in runs]
    scenes = [cut_through(source, options) for source in sources]
    figure = scenes_figure(scenes, [run.pen for run in runs], look_of(options))
    view, path = scenes[0].view, sources[0].path
    if getattr(options, "reference", None):
        region = replace(region_of(options), cells=None)
        draw_reference(figure.axes[0], view, options.reference, region)
    cut = "" if len(view.edges) == len(axes_of(sources[0])) else "_" + "".join(view.edges)
    return save(figure, options, path.with_name(f"{path.stem}_{options.field}{cut}.png"))


def projection(options: Namespace) -> Path:
    runs = runs_in(options)
    sources = [open_state(last_state(run.path, options.grid)) for run in runs]
    scenes = [seen_through(source, options) for source in sources]
    figure = scenes_figure(scenes, [run.pen for run in runs], look_of(options))
    (along,), path = set(AXES) - set(scenes[0].view.edges), sources[0].path
    return save(figure, options, path.with_name(f"{path.stem}_{options.field}_along_{along}.png"))


def mesh(options: Namespace) -> Path:
    runs = runs_in(options)
    paths = [last_state(run.path) for run in runs]
    figure, panels = new_panels(len(runs))
    for axes, run, path in zip(panels, runs, paths, strict=True):
        draw_mesh(axes, Snapshot(path), region_of(options))
        axes.set_title("\n".join(filter(None, (run.pen.run, axes.get_title()))))
    return save(figure, options, paths[0].with_name(f"{paths[0].stem}_mesh.png"))


def history(options: Namespace) -> Path:
    figure = table_figures.history_figure(tables_in(options), options.columns, options.log)
    return save_table(figure, options, "history")


def spectrum(options: Namespace) -> Path:
    figure = table_figures.spectrum_figure(tables_in(options), options.columns, options.compensate)
    return save_table(figure, options, "spectrum")


def pdf(options: Namespace) -> Path:
    figure = table_figures.pdf_figure(tables_in(options), options.field, options.by)
    return save_table(figure, options, "pdf", options.field)


def joint(options: Namespace) -> Path:
    figure = table_figures.joint_figure(tables_in(options), options.fields, options.by)
    return save_table(figure, options, "joint", *options.fields or ())


def structure(options: Namespace) -> Path:
    runs = tables_in(options)
    figure = table_figures.structure_figure(runs, options.field, options.orders, options.along)
    return save_table(figure, options, "structure", options.field, options.along)


def planes(options: Namespace) -> Path:
    figure = table_figures.planes_figure(
        tables_in(options), options.field, options.along, options.log
    )
    return save_table(figure, options, "planes", options.field, options.along)


def growth(options: Namespace) -> Path:
    return save_table(growth_figure(tables_in(options), options.until), options, "growth")


def mass_function(options: Namespace) -> Path:
    figure = sink_figures.mass_function_figure(tables_in(options), options.time, options.bins)
    return save_table(figure, options, "mass_function")


def star_formation(options: Namespace) -> Path:
    figure = sink_figures.star_formation_figure(tables_in(options))
    return save_table(figure, options, "star_formation")


def tracers(options: Namespace) -> Path:
    run = Run(options.path, in_code_units=options.code_units)
    figure = tracer_figure(run, options.fields, options.ids, options.count, options.sink)
    return save(figure, options, options.path / "tracers.png")


def film(options: Namespace) -> Path:
    """Unless a stream is named: of the snapshots, or of the sampled grids if there are more."""
    paths = states_in(options.path, options.grid)
    if options.grid is None:
        paths = max(paths, numbered(options.path, "grid", ".athdf"), key=len)
    if not paths:
        raise Error(f"{options.path} holds no snapshots or sampled grids")
    name = "_".join(filter(None, (options.grid, options.field)))
    path: Path = options.output or options.path / f"{name}.gif"
    if path.suffix != ".gif" and not animation.FFMpegWriter.isAvailable():
        raise Error(f"{path} needs ffmpeg; install it, or name a .gif")
    scene_from = seen_through if options.along or options.weight else cut_through
    scenes = [scene_from(open_state(each), options) for each in paths]
    writer = (animation.PillowWriter if path.suffix == ".gif" else animation.FFMpegWriter)(
        options.fps
    )
    figure, axes = new_axes()
    with replacing(path, options.overwrite) as draft, writer.saving(figure, draft, dpi=100):
        for scene in scenes:
            axes.clear()
            draw_scene(axes, scene, scenes, look_of(options))
            tidy_ticks(figure)
            writer.grab_frame()
            figure.set_layout_engine("none")  # later frames must not shift
    return path


def report(options: Namespace) -> Path:
    page = page_of(Run(options.path, since=options.since, in_code_units=options.code_units))
    path: Path = options.output or options.path / "report.html"
    with replacing(path, options.overwrite, ".html") as draft:
        draft.write_text(page, "utf-8", errors="backslashreplace")
    return path
