#!/usr/bin/env python3
"""What tracers add to a step of driven supersonic turbulence, on one core.

The tracers leave the gas alone, so runs with and without them take the same steps. Both go on from
a flow that has been spun up on a coarser mesh, since in gas at rest none would cross a face."""

import argparse
import tempfile
from pathlib import Path

from runner import PARAMS, Summary, launch, print_rows

COARSENING = 4


def cube(cells: int) -> str:
    return f"mesh.cells={cells},{cells},{cells}"


def spin_up(directory: Path, cells: int, overrides: list[str]) -> tuple[Path, int]:
    """Gives a state after one turnover, and its step."""
    quiet = ["output.spectrum_interval=none", "output.snapshot_interval=none"]
    settings = [cube(cells // COARSENING), "problem.turnovers=1", *quiet, *overrides]
    summary = launch(["run", PARAMS / "turbulence_supersonic.ini", *settings], directory)
    return max(directory.glob("snapshot_*.h5")), summary["steps"]


def go_on(state: Path, settings: list[str]) -> Summary:
    with tempfile.TemporaryDirectory() as scratch:
        return launch(["resume", state, "time.end=1", *settings], Path(scratch))


def measure_round(state: Path, settings: list[str], count: int, steps: int) -> dict[str, float]:
    plain = go_on(state, settings)
    traced = go_on(state, [*settings, f"tracers.count={count}", "tracers.fields=none"])
    moving = traced["timers"]["particles"]
    return {
        "a step without tracers, s": plain["step_seconds"] / steps,
        "tracers add, %": 100 * (traced["step_seconds"] / plain["step_seconds"] - 1),
        "moving them alone, without the tallies, adds, %": (
            100 * moving / (traced["step_seconds"] - moving)
        ),
        "moving one tracer through a step, ns": 1e9 * moving / (count * steps),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("overrides", nargs="*", help="such as machine.precision=single")
    parser.add_argument("--cells", type=int, default=64, help=f"a multiple of {COARSENING}")
    parser.add_argument("--per-cell", type=float, default=1, help="tracers to a cell")
    parser.add_argument("--steps", type=int, default=10)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    count = round(options.per_cell * options.cells**3)
    with tempfile.TemporaryDirectory() as scratch:
        state, step = spin_up(Path(scratch), options.cells, options.overrides)
        settings = [cube(options.cells), f"time.max_steps={step + options.steps}"]
        print_rows(
            [measure_round(state, settings, count, options.steps) for _ in range(options.rounds)]
        )


if __name__ == "__main__":
    main()
