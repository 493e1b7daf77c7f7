#!/usr/bin/env python3
"""What local time steps gain, on static levels and to one error against other programs."""

import argparse
import json
import os
import subprocess
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import sedov
from comparison import Entrant, best_finish
from lodestone import Snapshot, read_history
from race_errors import RACE_FILES, REFERENCES
from runner import EXECUTABLE, PARAMS, Run, launch, print_rows

# The file, and the base grids on which a build may reach the error of the last but one.
PROBLEMS = {
    "sedov": (RACE_FILES / "sedov.ini", (10, 12, 14)),
    "orszag_tang": (PARAMS / "orszag_tang_amr.ini", (24, 32, 40)),
    "rotor": (PARAMS / "rotor_amr.ini", (12, 16, 20)),
}
QUIET = ["output.snapshot_interval=none", "output.history_interval=1e9"]
# Release 0.1.0 finds the blast's ball only in a static box, so the first step has one.
PINNED_BALL = ["amr.box_lower=0,0,0", "amr.box_upper=0.007,0.007,0.007"]
UNPINNED = ["amr.box_lower=none", "amr.box_upper=none", "amr.box_level=auto"]
STATIC = "mesh.cells=24,24,24 amr.levels=4 amr.threshold=none amr.box_lower=0.49,0.49,0.49 "
STATIC += "amr.box_upper=0.51,0.51,0.51 scheme.limiter=modal scheme.positivity=true"


def static_round() -> dict[str, float]:
    """At best, every level takes the longest step of its own, at one step's cost for a cell."""
    with tempfile.TemporaryDirectory() as scratch:
        arguments: list[str | Path] = ["run", PARAMS / "alfven_3d.ini", *STATIC.split(), *QUIET]
        local = launch([*arguments, "time.end=0.06"], Path(scratch, "local"))
        one = launch([*arguments, "time.end=0.01", "time.local_steps=false"], Path(scratch, "one"))
        _, _, levels = Snapshot(max(Path(scratch, "one").glob("snapshot_*.h5"))).mesh()
    gain = 6 * one["step_seconds"] / local["step_seconds"]
    cost = [run["step_seconds"] / run["cell_stages"] for run in (local, one)]
    return {
        "cells on the finest level, %": 100 * float(np.mean(levels == levels.max())),
        "times sooner than with one step": gain,
        "time over that of the cell-steps taken": cost[0] / cost[1],
        "time over that of the fewest cell-steps": 1
        / float(np.mean(2.0 ** (levels - levels.max())))
        / gain,
    }


def error_of(name: str, directory: Path) -> float:
    last = Snapshot(max(directory.glob("snapshot_*.h5")))
    if name == "sedov":
        density = last.on_grid("rho", sedov.CELLS, [0] * 3, [sedov.WINDOW] * 3)
        return sedov.error(density, read_history(directory)["energy"][0])
    reference = np.loadtxt(REFERENCES / f"{name}_density.csv", delimiter=",").T
    return float(abs(last.on_grid("rho", len(reference)) - reference).mean() / reference.mean())


def run_build(
    executable: str | Path, name: str, keys: Sequence[str], cells: int, with_error: bool
) -> Run:
    size = ",".join([str(cells)] * (3 if name == "sedov" else 2))
    with tempfile.TemporaryDirectory() as scratch:
        start = ["run", PROBLEMS[name][0], f"mesh.cells={size}", f"output.directory={scratch}"]
        for command in (
            [*start, *QUIET, *keys, "time.max_steps=1", *(PINNED_BALL if name == "sedov" else [])],
            ["resume", scratch, "time.max_steps=none", *UNPINNED],
        ):
            subprocess.run(
                [executable, *command],
                env={**os.environ, "OMP_NUM_THREADS": "1"},
                stdout=subprocess.DEVNULL,
                check=True,
            )
        summary = json.loads(Path(scratch, "summary.json").read_text())
        error = error_of(name, Path(scratch)) if with_error else np.nan
    return Run(summary["step_seconds"], summary["cell_stages"], error)


def compare(name: str, options: argparse.Namespace) -> None:
    sizes = PROBLEMS[name][1]
    own = partial(run_build, EXECUTABLE, name, [], sizes[-2])
    error = own(with_error=True).error
    print(f"{name}, to an error of {error:.3g}", flush=True)
    one_step = partial(run_build, EXECUTABLE, name, ["time.local_steps=false"])
    rivals = {"one step": [Entrant("one step", one_step, sizes[-2:])]}
    if options.other:
        rivals["the other build"] = [
            Entrant("other", partial(run_build, options.other, name, []), sizes)
        ]
    if options.athena and name == "sedov":
        ways = (sedov.Athena(options.athena, block, 0.5) for block in (8, 16))
        rivals["Athena++"] = [Entrant(str(way), way.run, (8, 16, 32)) for way in ways]
    finishes = {rival: best_finish(entrants, error) for rival, entrants in rivals.items()}

    def one_round() -> dict[str, float]:
        seconds = own(with_error=False).seconds
        return {"time, s": seconds} | {
            f"times sooner than {n}": f.time_again() / seconds for n, f in finishes.items()
        }

    print_rows([one_round() for _ in range(options.rounds)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=["static", *PROBLEMS])
    parser.add_argument("--other", type=Path, help="another build of Lodestone")
    parser.add_argument("--athena", type=Path, help="a build of its problem blast, without a field")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    for name in options.problems:
        if name == "static":
            print_rows([static_round() for _ in range(options.rounds)])
        else:
            compare(name, options)


if __name__ == "__main__":
    main()
