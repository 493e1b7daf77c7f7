#!/usr/bin/env python3
"""Compares refined runs with uniform ones at their finest resolution: error, cells and time.

The two runs take turns, each resumed for a tenth of its time, so that a noisy machine slows both
alike. At the full size, 64^2 to 512^2, this takes half an hour on two cores.
"""

import argparse
import os
import tempfile
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray
from runner import PARAMS, Summary, launch, nanoseconds_per_cell_stage, print_rows

LEVELS = 3
COMPARED_LEVEL = 1
TURNS = 10
END_TIMES = {"rotor": 0.15, "orszag_tang": 0.5}


def density_on_compared_level(snapshot: Path, is_refined: bool) -> NDArray[np.float64]:
    """Means over the cells of COMPARED_LEVEL. A coarser cell gives its polynomial's."""
    with h5py.File(snapshot) as file:
        level, index, modes = (file[name][...] for name in ("level", "index", "modes"))
        weights = file["weights"][:, 0, :]
        cells = file.attrs["cells"]
    level = level if is_refined else level + LEVELS
    density = np.zeros((cells if is_refined else cells >> LEVELS) << COMPARED_LEVEL)

    fine = level >= COMPARED_LEVEL
    depth = level[fine] - COMPARED_LEVEL
    np.add.at(density, tuple((index[fine] >> depth[:, None]).T), weights[fine, 0] / 4.0**depth)
    high_half = np.array([1, np.sqrt(3) / 2, 0, -np.sqrt(7) / 8, 0, np.sqrt(11) / 16])
    for child in np.ndindex(2, 2):
        shares = (high_half[modes] * (2 * np.array(child) - 1) ** modes).prod(axis=1)
        density[tuple((2 * index[~fine] + child).T)] = weights[~fine] @ shares
    return density


def take_turn(name: str, cells: int, end: float, turn: int, directory: Path) -> Summary:
    first: list[str | Path] = ["run", PARAMS / f"{name}.ini", f"mesh.cells={cells},{cells}"]
    outputs = ["output.snapshot_interval=none", f"output.history_interval={end / 100}"]
    command = [*(first if turn == 1 else ["resume", directory]), *outputs]
    threads = len(os.sched_getaffinity(0))
    return launch([*command, f"time.end={end * turn / TURNS}"], directory, threads=threads)


def whole_run(turns: list[Summary]) -> Summary:
    totals = ("wall_seconds", "step_seconds", "cell_stages")
    return turns[-1] | {name: sum(turn[name] for turn in turns) for name in totals}


def compare(problem: str, base: int, directory: Path) -> dict[str, float]:
    meshes = {f"{problem}_amr": base, problem: base << LEVELS}
    turns: dict[str, list[Summary]] = {name: [] for name in meshes}
    for turn in range(1, TURNS + 1):
        for name, cells in meshes.items():
            turns[name].append(take_turn(name, cells, END_TIMES[problem], turn, directory / name))
    refined, uniform = map(whole_run, turns.values())
    density, reference = (
        density_on_compared_level(max((directory / name).glob("snapshot_*.h5")), name != problem)
        for name in meshes
    )
    cost, uniform_cost = map(nanoseconds_per_cell_stage, (refined, uniform))
    return {
        "density error, %": 100 * float(np.abs(density - reference).mean() / reference.mean()),
        "times fewer cells at the end": uniform["cells"] / refined["cells"],
        "times less wall time": uniform["wall_seconds"] / refined["wall_seconds"],
        "cost of a cell-stage, against uniform": cost / uniform_cost,
        "uniform cell-stage, ns": uniform_cost,
        "uniform wall time, s": uniform["wall_seconds"],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=list(END_TIMES))
    parser.add_argument("--base", type=int, default=64, help="base cells along each axis")
    parser.add_argument("--keep", type=Path, help="leave the runs in this directory")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for problem in options.problems:
            print(problem, flush=True)
            print_rows([compare(problem, options.base, options.keep or Path(scratch))])


if __name__ == "__main__":
    main()
