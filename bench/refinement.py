#!/usr/bin/env python3
"""Compares refined runs with uniform ones at their finest resolution: error, cells and time.

The two runs take turns, each resumed for some steps, so that a noisy machine slows both alike. At
the full size, 64^2 to 512^2, this takes twenty minutes on two cores.
"""

import argparse
import itertools
import os
import tempfile
from pathlib import Path

from lodestone import Snapshot
from runner import PARAMS, Summary, launch, nanoseconds_per_cell_stage, print_rows

LEVELS = 3
STEPS_IN_A_TURN = 150


def take_turn(name: str, cells: int, turn: int, directory: Path) -> Summary:
    first: list[str | Path] = ["run", PARAMS / f"{name}.ini", f"mesh.cells={cells},{cells}"]
    command = first if turn == 1 else ["resume", directory]
    threads = len(os.sched_getaffinity(0))
    return launch(
        [*command, f"time.max_steps={turn * STEPS_IN_A_TURN}"], directory, threads=threads
    )


def whole_run(turns: list[Summary]) -> Summary:
    turns = list({turn["steps"]: turn for turn in reversed(turns)}.values())  # the last may be idle
    totals = ("wall_seconds", "step_seconds", "cell_stages")
    return turns[0] | {name: sum(turn[name] for turn in turns) for name in totals}


def compare(problem: str, base: int, directory: Path) -> dict[str, float]:
    meshes = {f"{problem}_amr": base, problem: base << LEVELS}
    turns: dict[str, list[Summary]] = {name: [] for name in meshes}
    unfinished = dict(meshes)
    for turn in itertools.count(1):
        for name, cells in list(unfinished.items()):
            turns[name].append(take_turn(name, cells, turn, directory / name))
            if turns[name][-1]["steps"] < turn * STEPS_IN_A_TURN:
                del unfinished[name]
        if not unfinished:
            break
    refined, uniform = map(whole_run, turns.values())
    density, reference = (
        Snapshot(max((directory / name).glob("snapshot_*.h5"))).on_grid("rho", 2 * base)
        for name in meshes
    )
    cost, uniform_cost = map(nanoseconds_per_cell_stage, (refined, uniform))
    return {
        "density error, %": 100 * float(abs(density - reference).mean() / reference.mean()),
        "times fewer cells at the end": uniform["cells"] / refined["cells"],
        "times less wall time": uniform["wall_seconds"] / refined["wall_seconds"],
        "cost of a cell-stage, against uniform": cost / uniform_cost,
        "uniform cell-stage, ns": uniform_cost,
        "uniform wall time, s": uniform["wall_seconds"],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=["rotor", "orszag_tang"])
    parser.add_argument("--base", type=int, default=64, help="base cells along each axis")
    parser.add_argument("--keep", type=Path, help="leave the runs in this directory")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for problem in options.problems:
            print(problem, flush=True)
            print_rows([compare(problem, options.base, options.keep or Path(scratch))])


if __name__ == "__main__":
    main()
