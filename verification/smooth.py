"""Convergence on the three smooth problems."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from page import Row, Section, row
from panels import panels
from runs import SCHEMES, Run, Runs

Series = dict[int, dict[int, Run]]  # by order, then by cells
Measure = Callable[[Run], float]

MEASURES: dict[str, Measure] = {
    "L² error of B_x": lambda run: run.summary["errors"]["l2"]["b_x"],
    "L² error of p": lambda run: run.summary["errors"]["l2"]["pressure"],
    "L¹ norm of div B": lambda run: run.summary["div_b"]["l1"],
    "signed div B": lambda run: run.summary["div_b"]["signed"],
}
FIELD_ERROR, PRESSURE_ERROR, DIVERGENCE, SIGNED_DIVERGENCE = MEASURES


def series_of(
    runs: Runs, file: str, axes: int, sizes: Mapping[int, Sequence[int]], **settings: object
) -> dict[str, Series]:
    """The quick setting takes the two smallest sizes, and the paper's one doubling more."""

    def chosen(cells: Sequence[int]) -> Sequence[int]:
        choices = {"quick": cells[:2], "standard": cells, "paper": [*cells, 2 * cells[-1]]}
        return choices[runs.setting]

    return {
        name: {
            order: {
                n: runs.run(file, key, n, axes, scheme__order=order, **settings)
                for n in chosen(cells)
            }
            for order, cells in sizes.items()
        }
        for key, name in SCHEMES.items()
    }


def slope_row(measure: str, where: str, claim: str, cases: Mapping[str, Series]) -> Row:
    def slope(by_cells: Mapping[int, Run]) -> str:
        cells = list(by_cells)[-2:]
        coarse, fine = (MEASURES[measure](by_cells[n]) for n in cells)
        return f"{np.log(coarse / fine) / np.log(cells[1] / cells[0]):.1f}"

    return row(measure + where, claim, cases, lambda series: ", ".join(map(slope, series.values())))


def finest_grids(cases: Mapping[str, Series]) -> str:
    return ", ".join(str(max(by_cells)) for by_cells in cases["Powell"].values())


def draw_series(axes: Axes, measure: str, title: str, variants: Mapping[str, Series]) -> None:
    """`variants` is by line style. Dots show the design order, through each first variant's end."""
    for n, (style, series) in enumerate(variants.items()):
        for order, by_cells in series.items():
            cells, values = (
                np.array(list(by_cells)),
                list(map(MEASURES[measure], by_cells.values())),
            )
            axes.loglog(
                cells, values, f"C{order - 2}o{style}", ms=3, label=None if n else f"order {order}"
            )
            if n == 0 and measure != DIVERGENCE:
                axes.loglog(
                    cells[-3:], values[-1] * (cells[-1] / cells[-3:]) ** order, "k:", lw=0.7
                )
    axes.set_xscale("log", base=2)
    axes.set(xlabel="cells along an axis", ylabel=measure, title=title)
    axes.legend(fontsize="small")


def vortex(runs: Runs) -> Iterator[Section]:
    sizes = {order: (8, 16, 32, 64, 128)[: 5 if order < 5 else 4] for order in range(2, 7)}
    aligned, oblique = (series_of(runs, "vortex", 2, sizes, problem__angle=a) for a in (45, 30))
    figure, grid = panels(2, 3)
    for name, line in zip(aligned, grid, strict=True):
        for measure, axes in zip((FIELD_ERROR, PRESSURE_ERROR, DIVERGENCE), line, strict=True):
            draw_series(axes, measure, name, {"-": aligned[name], "--": oblique[name]})
    rows = [
        slope_row(FIELD_ERROR, ", 45°", "the design order", aligned),
        slope_row(FIELD_ERROR, ", 30°", "Powell loses some order", oblique),
        slope_row(PRESSURE_ERROR, ", 45°", "the design order", aligned),
        slope_row(PRESSURE_ERROR, ", 30°", "Powell loses most here", oblique),
        slope_row(DIVERGENCE, ", 30°", "one order less; Powell less again", oblique),
        slope_row(SIGNED_DIVERGENCE, ", 30°", "the design order", oblique),
    ]
    text = (
        "Orders of convergence between the two finest grids, for schemes of order 2 to 6, with no "
        "limiters. Solid lines move at 45° and dashed ones at 30°; dots show the design order. "
        f"The finest grids are {finest_grids(aligned)} cells across. Powell's signed div B "
        "converges an order more slowly than in the paper; without jump damping it is larger, and "
        "converges faster."
    )
    yield Section("Isodensity vortex", text, rows, {"vortex": figure})


def alfven_waves(runs: Runs) -> Iterator[Section]:
    flat = series_of(runs, "alfven_2d", 2, dict.fromkeys(range(2, 6), (8, 16, 32, 64)))
    solid = series_of(runs, "alfven_3d", 3, {2: (8, 12, 16, 24), 3: (4, 8, 16), 4: (4, 6, 12)})
    figure, (line,) = panels(1, 2)
    for axes, title, cases in zip(line, ("2D", "3D"), (flat, solid), strict=True):
        draw_series(axes, FIELD_ERROR, title, {"-": cases["Powell"], "--": cases["cleaning"]})
    rows = [
        slope_row(
            FIELD_ERROR, ", 2D, orders 2 to 5", "the design order; less for Powell at 4", flat
        ),
        slope_row(FIELD_ERROR, ", 3D, orders 2 to 4", "the design order", solid),
    ]
    text = (
        "Orders of convergence, as above. Solid lines are Powell's scheme, dashed ones cleaning. "
        f"The finest grids are {finest_grids(flat)} cells across in 2D, and {finest_grids(solid)} "
        "in 3D."
    )
    yield Section("Circularly polarised Alfvén waves", text, rows, {"alfven_waves": figure})
