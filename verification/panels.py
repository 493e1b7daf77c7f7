"""The figures that several sections share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from lodestone import Snapshot
from lodestone.plot import View, draw_map, draw_mesh, scale_of, view_of
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from page import Row, number, percent, row
from runs import Run, asymmetry

LINES = {"Powell": "-", "cleaning": "--"}


def panels(rows: int, columns: int) -> tuple[Figure, list[list[Axes]]]:
    figure = Figure((4.5 * columns, 3.7 * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False).tolist()


def draw_alike(
    column: Sequence[Axes],
    views: Mapping[str, View],
    log: bool = False,
    limits: tuple[float, float] | None = None,
) -> None:
    """On one colour scale."""
    scale = scale_of((view.values for view in views.values()), log, limits)
    for axes, (name, view) in zip(column, views.items(), strict=True):
        draw_map(axes, replace(view, title=f"{name}, {view.title}"), scale)


def maps(states: Mapping[str, Snapshot], fields: Sequence[str], logs: Sequence[str] = ()) -> Figure:
    """A row for each state, and a column for each field."""
    figure, grid = panels(len(states), len(fields))
    for field, column in zip(fields, zip(*grid, strict=True), strict=True):
        draw_alike(column, {name: view_of(s, field) for name, s in states.items()}, field in logs)
    return figure


def last_states(runs: Mapping[str, Run]) -> dict[str, Snapshot]:
    return {name: run.last for name, run in runs.items()}


def divergence_view(run: Run, is_normalized: bool) -> View:
    grid = run.divergence()
    view = view_of(grid, "div_b")
    if not is_normalized:
        return view
    base_size = (run.last.upper[0] - run.last.lower[0]) / run.last.cells[0]
    ratio = base_size * 0.5 ** grid.read("level") / np.maximum(grid.read("b"), 1e-30)
    return replace(view, name="|div B| dx / |B|", values=view.values * ratio[..., 0])


def divergence_figure(
    shown: Mapping[str, Run], followed: Mapping[str, Run], is_normalized: bool = True
) -> Figure:
    """Maps of the last states, and the norm against time."""
    figure, ((*left, axes),) = panels(1, 3)
    views = {name: divergence_view(run, is_normalized) for name, run in shown.items()}
    draw_alike(left, views, log=True, limits=(1e-6, 1e-1) if is_normalized else (1e-8, 1e-2))
    for name, run in followed.items():
        axes.semilogy(run.history["time"][1:], run.history["div_b"][1:], LINES[name], label=name)
    cells = next(iter(followed.values())).last.cells[0]
    axes.set(xlabel="time", ylabel="$L^1$ norm of div B", title=f"{cells}²")
    axes.legend()
    return figure


def divergence_row(runs: Mapping[str, Run], claim: str) -> Row:
    def measure(run: Run) -> str:
        return f"{number(run.history['div_b'].max())} / {number(run.history['div_b'][-1])}"

    return row("L¹ norm of div B: largest / last", claim, runs, measure)


def symmetry_row(
    claim: str, runs: Mapping[str, Run], what: str = "asymmetry of the density"
) -> Row:
    return row(what, claim, runs, lambda run: percent(asymmetry(run.last)))


def refinement_figure(runs: Mapping[str, Run]) -> Figure:
    figure, grid = panels(2, 3)
    densities, meshes, divergences = zip(*grid, strict=True)
    draw_alike(densities, {name: view_of(run.last) for name, run in runs.items()})
    for axes, run in zip(meshes, runs.values(), strict=True):
        draw_mesh(axes, run.last)
    views = {name: divergence_view(run, is_normalized=True) for name, run in runs.items()}
    draw_alike(divergences, views, log=True, limits=(1e-6, 1e-1))
    return figure


def energy_figure(runs_by_size: Mapping[int, Mapping[str, Run]], until: float) -> Figure:
    figure, ((parts, total),) = panels(1, 2)
    for thinness, (cells, runs) in enumerate(runs_by_size.items(), 1):
        for name, run in runs.items():
            shown = run.history["time"] <= until
            history = {column: values[shown] for column, values in run.history.items()}
            width, is_first = 2 / thinness, thinness == 1 and name == "Powell"
            for n, part in enumerate(("thermal", "magnetic", "kinetic")):
                style, label = f"C{n}{LINES[name]}", part if is_first else None
                parts.plot(history["time"], history[part], style, lw=width, label=label)
            change = 100 * (history["energy"] / history["energy"][0] - 1)
            total.plot(
                history["time"], change, f"k{LINES[name]}", lw=width, label=f"{name}, {cells}²"
            )
    for axes, label in ((parts, "energy"), (total, "change of the total energy, %")):
        axes.set(xlabel="time", ylabel=label)
        axes.legend()
    return figure
