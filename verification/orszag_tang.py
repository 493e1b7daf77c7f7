"""The Orszag-Tang vortex: early, late, refined and advected."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from lodestone.plot import Region, View, view_of
from page import Section, number, percent, row, size
from panels import (
    divergence_figure,
    divergence_row,
    draw_alike,
    energy_figure,
    last_states,
    maps,
    panels,
    symmetry_row,
)
from refined import refined_section
from runs import Run, Runs, density_error, difference

PROBLEM = "orszag_tang"


def drift_until_one(run: Run) -> str:
    energy = run.history["energy"][run.history["time"] <= 1]
    return percent(abs(energy / energy[0] - 1).max())


def orszag_tang(runs: Runs) -> Iterator[Section]:
    fine, middle, coarse = runs.cells(512), runs.cells(256), runs.cells(128, 128)
    early = runs.both(PROBLEM, fine)
    late = runs.both(PROBLEM, middle, time__end=1, output__snapshot_interval=1)
    long = runs.both(
        PROBLEM, coarse, time__end=5, output__snapshot_interval=1, output__history_interval=0.01
    )
    finest = runs.both(PROBLEM, fine, time__end=1, output__history_interval=0.005)
    rows = [
        row(
            "density error at t = 0.5",
            "sharp shocks, no noise between",
            early,
            lambda r: percent(density_error(r.last, PROBLEM)),
        ),
        symmetry_row("", early, "asymmetry of the density at t = 0.5"),
        row(
            "difference of B² from the other scheme at t = 1",
            "good agreement",
            {"Powell": ("Powell", "cleaning"), "cleaning": ("cleaning", "Powell")},
            lambda p: percent(difference(late[p[0]].last, late[p[1]].last, "magnetic_pressure")),
        ),
        row(
            f"largest drift of the energy to t = 1, {coarse}²",
            "Powell 0.6 % at 128²",
            long,
            drift_until_one,
        ),
        row(f"the same, {fine}²", "Powell 0.3 % at 512²", finest, drift_until_one),
        divergence_row(long, "stays bounded, to t = 5"),
    ]
    text = (
        f"The maps are {size(fine, 512)} at t = 0.5 and {size(middle, 256)} at t = 1. "
        f"The run to t = 5 is {size(coarse, 128)}."
    )
    late_states = last_states(late) | {f"Powell at {fine}²": finest["Powell"].last}
    pictures = {
        PROBLEM: maps(last_states(early), ("rho", "pressure", "mach")),
        f"{PROBLEM}_late": maps(late_states, ("rho", "magnetic_pressure")),
        f"{PROBLEM}_energies": energy_figure({coarse: long, fine: finest}, until=1),
        f"{PROBLEM}_divergence": divergence_figure(early, long),
    }
    yield Section("Orszag-Tang vortex", text, rows, pictures)
    yield refined_section(runs, PROBLEM, "Orszag-Tang vortex", early, "2.4")


def advection_error(still: Run, moving: Run) -> View:
    region = Region(cells=int(still.last.cells[0]))
    before, after = (view_of(run.last, "rho", 2, region) for run in (still, moving))
    return replace(after, name="change of the density", values=after.values - before.values)


def advected(runs: Runs) -> Iterator[Section]:
    coarse, fine = runs.cells(128), runs.cells(256)
    claims = {
        (2, coarse): "much diffused",
        (2, fine): "1.8 times less",
        (3, coarse): "the least of the three",
    }
    rows, moved, errors = [], {}, {}
    for (order, cells), claim in claims.items():
        moving = runs.both(f"{PROBLEM}_advected", cells, scheme__order=order)
        still = runs.both(
            f"{PROBLEM}_advected", cells, scheme__order=order, problem__bulk_velocity="0,0,0"
        )
        label = f"order {order}, {cells}²"
        changes = {name: advection_error(still[name], moving[name]) for name in moving}
        rows.append(
            row(
                f"rms change of the density, {label}",
                claim,
                changes,
                lambda v: number(np.sqrt((v.values**2).mean())),
            )
        )
        moved[label], errors[label] = view_of(moving["Powell"].last), changes
    figure, grid = panels(3, 3)
    first, *others = zip(*grid, strict=True)
    draw_alike(first, moved)
    for column, name in zip(others, ("Powell", "cleaning"), strict=True):
        views = {label: replace(pair[name], title=name) for label, pair in errors.items()}
        draw_alike(column, views, limits=(-0.1, 0.1))
    text = (
        "Carried at (10, 10) with RK3, against the same run at rest. The paper has 128² and 256². "
        "The first column is Powell's."
    )
    yield Section("Orszag-Tang vortex, advected", text, rows, {f"{PROBLEM}_advected": figure})
