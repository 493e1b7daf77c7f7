"""The figures that come from snapshots and sampled grids: of one, or of several on one scale."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..common import Error
from ..states import State, last_state, open_state
from ..tables import Table, read_table
from .canvas import new_panels
from .curves import draw_profile
from .maps import draw_field_lines, draw_map, scale_of
from .runs import Pen, require_same_units
from .sink_marks import draw_sinks, sinks_in
from .views import Region, View, view_of


@dataclass(frozen=True)
class Look:
    log: bool = False
    limits: tuple[float, float] | None = None
    colours: str | None = None


@dataclass(frozen=True)
class Scene:
    """A field, the two components of a vector whose lines lie over it, and the sinks in view."""

    view: View
    lines: Sequence[View] = ()
    sinks: Table | None = None


def scene_of(
    look_at: Callable[[str], View], field: str, vector: str | None, sinks_of: State | None = None
) -> Scene:
    view = look_at(field)
    if vector and len(view.edges) != 2:
        raise Error("field lines and streamlines need a plane")
    lines = [look_at(f"{vector}_{axis}") for axis in view.edges] if vector else ()
    return Scene(view, lines, sinks_in(sinks_of, view) if sinks_of else None)


def draw_scene(axes: Axes, scene: Scene, scenes: Sequence[Scene], look: Look) -> None:
    """On the scale of all the scenes."""
    scale = scale_of((each.view.values for each in scenes), look.log, look.limits)
    if len(scene.view.edges) == 2:
        image = draw_map(axes, scene.view, scale, look.colours)
        if scene.lines:
            is_pale = sum(image.cmap(0.5)[:3]) > 2
            draw_field_lines(axes, scene.lines[0], scene.lines[1], "black" if is_pale else "white")
            vector = {"b": "B", "v": "v"}[scene.lines[0].name[0]]
            axes.set_title(f"{scene.view.title}; lines of {vector}")
        if scene.sinks:
            draw_sinks(axes, scene.sinks, scene.view)
        return
    draw_profile(axes, scene.view)
    axes.set_yscale("log" if look.log else "linear")
    axes.update_datalim(np.array([(0, scale.vmin), (0, scale.vmax)]), updatex=False)
    axes.autoscale_view(scalex=False)
    if look.limits:
        axes.set_ylim(look.limits)


def scenes_figure(scenes: Sequence[Scene], pens: Sequence[Pen], look: Look) -> Figure:
    """Planes lie side by side, and lines share their axes."""
    shown = {tuple(scene.view.edges) for scene in scenes}
    are_lines = all(len(letters) == 1 for letters in shown)
    if len(shown) > 1 and any(len(letters) == 1 for letters in shown):
        raise Error("these states do not give lines along one axis; choose it with --at")
    require_same_units(bool(scene.view.length.powers) for scene in scenes)
    figure, panels = new_panels(1 if are_lines else len(scenes))
    titles = []
    for number, (scene, pen) in enumerate(zip(scenes, pens, strict=True)):
        axes = panels[0 if are_lines else number]
        draw_scene(axes, scene, scenes, look)
        titles.append(f"{pen.run}: {scene.view.title}")
        if pen.run and are_lines:
            axes.lines[-1].set_label(pen.run)
            ends = [edges[[0, -1]] for each in scenes for edges in each.view.edges.values()]
            axes.set(title="\n".join(titles), xlim=(np.min(ends), np.max(ends)))
            axes.legend()
        elif pen.run:
            axes.set_title(f"{pen.run}\n{axes.get_title()}", fontsize="medium")
    return figure


def draw_reference(axes: Axes, view: View, path: Path, region: Region) -> None:
    style = {"label": "reference", "color": "black", "linewidth": 0.8}
    if path.suffix in (".h5", ".athdf") or path.is_dir():
        title = axes.get_title()
        state = open_state(last_state(path))
        other = view_of(state, view.name, 1, region)
        require_same_units(bool(each.length.powers) for each in (view, other))
        draw_profile(axes, other, **style)  # type: ignore[arg-type]
        axes.set_title(title)
    else:
        table = read_table(path)
        position, *others = table
        if view.name not in others and len(others) != 1:
            raise Error(f"{path} needs positions first, and a column {view.name}")
        axes.plot(table[position], table.get(view.name, table[others[0]]))[0].set(**style)
    axes.legend()
