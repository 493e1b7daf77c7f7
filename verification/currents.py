"""The field loop and the current sheet."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from lodestone.plot import Region, view_of
from page import Section, number, percent, row, size
from panels import (
    LINES,
    divergence_figure,
    divergence_row,
    draw_alike,
    energy_figure,
    last_states,
    maps,
    panels,
    symmetry_row,
)
from runs import Run, Runs


def decay(run: Run) -> str:
    """Fits E = E(0) (1 - (t / tau)^alpha)."""
    time, kept = run.history["time"][1:], run.history["magnetic"][1:] / run.history["magnetic"][0]
    alpha, offset = np.polyfit(np.log(time[kept < 1]), np.log(1 - kept[kept < 1]), 1)
    return f"{kept[-1]:.3f} / {number(np.exp(-offset / alpha))}"


def field_loop(runs: Runs) -> Iterator[Section]:
    cells = runs.cells(128)
    claims = {2: "1.8e4", 3: "6.1e7", 4: "6.0e11"}
    pairs = {order: runs.both("field_loop", cells, scheme__order=order) for order in claims}
    currents, grid = panels(2, 3)
    middle = Region(ranges={"x": (-0.5, 0.5), "y": (-0.5, 0.5)}, cells=cells // 2)
    for line, name in zip(grid, LINES, strict=True):
        views = {
            f"order {n}": replace(view_of(p[name].last, "current_z", 2, middle), title=name)
            for n, p in pairs.items()
        }
        draw_alike(line, views, limits=(-0.04, 0.04))
    energies, ((axes,),) = panels(1, 1)
    for order, pair in pairs.items():
        for name, run in pair.items():
            kept = run.history["magnetic"] / run.history["magnetic"][0]
            axes.plot(
                run.history["time"],
                kept,
                f"C{order - 2}{LINES[name]}",
                label=f"{name}, order {order}",
            )
    axes.set(xlabel="time", ylabel="magnetic energy kept")
    axes.legend(fontsize="small")
    rows = [
        *(
            row(f"order {n}: energy kept / decay time τ", f"τ = {claims[n]}, with Powell", p, decay)
            for n, p in pairs.items()
        ),
        divergence_row(pairs[3], "well controlled"),
    ]
    text = (
        f"{size(cells, 128)} with RK3, to t = 2. τ is from a fit of 1 - E/E(0) to a power of t/τ. "
        "It is an extrapolation over many decades, so it depends strongly on how the fit is made."
    )
    pictures = {
        "field_loop": currents,
        "field_loop_energy": energies,
        "field_loop_divergence": divergence_figure(pairs[3], pairs[3], is_normalized=False),
    }
    yield Section("Field loop", text, rows, pictures)


def current_sheet(runs: Runs) -> Iterator[Section]:
    coarse, fine = runs.cells(128), runs.cells(256)
    pairs = {cells: runs.both("current_sheet", cells) for cells in (coarse, fine)}
    undamped = runs.run("current_sheet", "powell", coarse, scheme__jump_damping=0)
    rows = [
        *(
            row(
                f"largest drift of the energy, {n}²",
                "Powell 2 to 3 %",
                p,
                lambda r: percent(r.drift("energy")),
            )
            for n, p in pairs.items()
        ),
        (
            f"the same with no jump damping, {coarse}²",
            "2 to 3 %",
            percent(undamped.drift("energy")),
            "",
        ),
        symmetry_row("", pairs[coarse], f"asymmetry of the density, {coarse}²"),
        symmetry_row("Powell none; cleaning's islands merge", pairs[fine], f"the same, {fine}²"),
        divergence_row(pairs[fine], "steady; Powell's is ten times larger"),
    ]
    pictures = {
        "current_sheet": maps(
            last_states(pairs[fine]), ("rho", "magnetic_pressure", "temperature")
        ),
        "current_sheet_energies": energy_figure(pairs, until=10),
        "current_sheet_divergence": divergence_figure(pairs[fine], pairs[fine]),
    }
    text = (
        f"{size(fine, 256)}, at t = 10. Asymmetry starts at round-off, and the unstable islands "
        "amplify it."
    )
    yield Section("Current sheet", text, rows, pictures)
