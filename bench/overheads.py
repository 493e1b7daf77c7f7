#!/usr/bin/env python3
"""What the set-up and a row of the history cost, in steps of decay_mach5, on one core."""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

from race_errors import RACE_FILES
from runner import Summary, launch, print_rows

STEPS = 10


def decay(cells: int, *settings: str) -> Summary:
    keys = [f"mesh.cells={cells},{cells},{cells}", f"time.max_steps={STEPS}", *settings]
    with TemporaryDirectory() as scratch:
        return launch(["run", RACE_FILES / "decay_mach5.ini", *keys], Path(scratch))


def measure_round(cells: int) -> dict[str, float]:
    quiet, busy = (decay(cells, f"output.history_interval={interval}") for interval in (1, 0))
    step = (quiet["step_seconds"] + busy["step_seconds"]) / (2 * STEPS)
    row = (busy["timers"]["output"] - quiet["timers"]["output"]) / (STEPS - 1)
    return {
        "set-up, in steps": quiet["timers"]["setup"] / step,
        "a row of the history, in steps": row / step,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=48)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    print_rows([measure_round(options.cells) for _ in range(options.rounds)])


if __name__ == "__main__":
    main()
