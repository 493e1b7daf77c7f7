"""Shock tubes: along the grid, and at an angle to it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from lodestone.common import Floats
from lodestone.plot import Region, draw_profile, view_of
from matplotlib.axes import Axes
from page import Section, number, percent, row, size
from panels import LINES, last_states, maps, panels
from runs import Run, Runs, density_error, reference_density


def draw_reference(axes: Axes, problem: str, lower: float, upper: float) -> None:
    density = reference_density(problem)
    x = lower + (upper - lower) * (np.arange(len(density)) + 0.5) / len(density)
    axes.plot(x, density, "k", lw=0.6, label="Athena++")


def brio_wu(runs: Runs) -> Iterator[Section]:
    cells = runs.cells(512, 512)
    tubes, strips = (
        runs.both("brio_wu", cells, 1),
        runs.both("brio_wu", cells, mesh__cells=f"{cells},4"),
    )
    figure, (line,) = panels(1, 3)
    for axes, field in zip(line, ("rho", "pressure", "b_y"), strict=True):
        for name, run in tubes.items():
            draw_profile(axes, view_of(run.last, field, 1), name, ls=LINES[name], lw=1)
    draw_reference(line[0], "brio_wu", 0, 1)
    line[0].legend()

    def slow_shock_width(run: Run) -> str:
        density = run.last.on_grid("rho", cells)[int(0.62 * cells) : int(0.67 * cells)]
        height = (density - density[-1]) / (density[0] - density[-1] or 1)
        return str(np.count_nonzero((height > 0.1) & (height < 0.9)))

    def variation_across(run: Run) -> str:
        return number(np.ptp(run.last.on_grid("rho", run.last.cells), axis=1).max())

    rows = [
        row(
            "density error",
            "all waves captured, with some ringing",
            tubes,
            lambda r: percent(density_error(r.last, "brio_wu")),
        ),
        row("cells within the slow shock, 10 to 90 %", "1 or 2", tubes, slow_shock_width),
        row("change of the density across a 2D strip", "none of note", strips, variation_across),
    ]
    yield Section("Brio-Wu tube", f"{size(cells, 512, 1)}, at t = 0.1.", rows, {"brio_wu": figure})


def shu_osher(runs: Runs) -> Iterator[Section]:
    figure, (line,) = panels(1, 3)
    rows = []
    claims = {
        (2, 128): "the oscillations are much damped",
        (3, 128): "captured, with 4 or 5 cells to a period",
        (2, 256): "",
        (3, 256): "",
    }
    for (order, cells), claim in claims.items():
        pair = runs.both("shu_osher", cells, 1, scheme__order=order, scheme__integrator="rk3")
        label = f"order {order}, {cells} cells"
        rows.append(
            row(
                f"density error, {label}",
                claim,
                pair,
                lambda r: percent(density_error(r.last, "shu_osher")),
            )
        )
        for axes, name in zip(line, ("Powell", *pair), strict=True):
            draw_profile(axes, replace(view_of(pair[name].last, "rho", 1), title=name), label, lw=1)
    for axes in line:
        draw_reference(axes, "shu_osher", -5, 5)
    for axes in line[1:]:
        axes.set(xlim=(-0.2, 2), ylim=(2.6, 4.5))
    line[0].legend(fontsize="small")
    text = "With RK3, at t = 0.7. On 128 cells, order 3 keeps each crest at nearly its height."
    yield Section("Shu-Osher tube", text, rows, {"shu_osher": figure})


def parallel_field_error(run: Run, x: Floats, y: Floats) -> Floats:
    points = np.stack(np.broadcast_arrays(x, y), axis=-1)
    along = (run.last.at("b_x", points) + 2 * run.last.at("b_y", points)) / 5**0.5
    error: Floats = along / (5 / np.sqrt(4 * np.pi)) - 1
    return error


def mean_error_between(run: Run, start: float, end: float) -> float:
    """Over a band of the tube, by the distance along it."""
    along, across = np.meshgrid(np.linspace(start, end, 200), np.linspace(-0.2, 0.2, 200))
    x, y = (along - 2 * across) / 5**0.5, (2 * along + across) / 5**0.5
    return abs(float(parallel_field_error(run, x, y).mean()))


def rotated_tube(runs: Runs) -> Iterator[Section]:
    cells = runs.cells(512)
    pair = runs.both("rotated_tube", cells)
    figure, (line,) = panels(1, 2)
    region = Region({"y": 0.0}, {"x": (-0.5, 0.5)}, cells // 2)
    for axes, (name, run) in zip(line, pair.items(), strict=True):
        b_x, b_y = (view_of(run.last, field, 1, region) for field in ("b_x", "b_y"))
        error = 100 * ((b_x.values + 2 * b_y.values) / np.sqrt(125 / (4 * np.pi)) - 1)
        draw_profile(
            axes, replace(b_x, name="error of B along the tube, %", values=error, title=name), lw=1
        )
        axes.set_ylim(-12, 12)

    def offset(run: Run) -> str:
        return percent(
            max(mean_error_between(run, -0.14, -0.04), mean_error_between(run, 0.07, 0.14))
        )

    rows = [
        row(
            "shift of B along the tube, on the worse plateau",
            "Powell about 5 %; cleaning none",
            pair,
            offset,
        )
    ]
    text = (
        f"{size(cells, 512)}. The profiles are along y = 0. Only the middle of the box is the "
        "tube. As in the paper, cleaning leaves damped waves, which outrun the shocks."
    )
    pictures = {"rotated_tube": figure, "rotated_tube_maps": maps(last_states(pair), ("rho", "b"))}
    yield Section("Rotated tube", text, rows, pictures)
