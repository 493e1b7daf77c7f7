#!/usr/bin/env python3
"""What cooling adds to a step, on one core. Runs with and without it take turns."""

import argparse
import tempfile
from collections.abc import Sequence
from pathlib import Path

from runner import launch, nanoseconds_per_cell_stage, print_rows

# Smooth flow, near the balance of heating and cooling at T = 1.
GAS = """[problem]
name = formula
rho = 1 + 0.1 * sin(2 * pi * (x + y + z))
v_x = 0.3 * sin(2 * pi * y)
b_x = 1
[time]
end = 1000
"""

STEPS_TO_COOL = (100.0, 1.0, 1e-4)


def time_step(overrides: Sequence[str]) -> tuple[float, float]:
    """Nanoseconds per cell and stage, and the mean length of a step."""
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "gas.ini"
        file.write_text(GAS)
        summary = launch(["run", file, *overrides], Path(scratch) / "output")
    return nanoseconds_per_cell_stage(summary), summary["time"] / summary["steps"]


def measure_round(overrides: Sequence[str]) -> dict[str, float]:
    figures = {}
    before, step = time_step(overrides)
    for steps in STEPS_TO_COOL:
        rate = 1.5 / (steps * step)
        cooled, _ = time_step([f"cooling.lambda={rate}*T^2", f"cooling.heating={rate}", *overrides])
        after, _ = time_step(overrides)
        figures[f"a cooling time of {steps:g} steps adds, %"] = (
            200 * cooled / (before + after) - 100
        )
        before = after
    return figures | {"without cooling, ns per cell and stage": before}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=32)
    parser.add_argument("--steps", type=int, default=20)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("overrides", nargs="*", help="such as machine.precision=single")
    options = parser.parse_args()
    size = ["mesh.cells=" + ",".join([str(options.cells)] * 3), f"time.max_steps={options.steps}"]
    print_rows([measure_round([*size, *options.overrides]) for _ in range(options.rounds)])


if __name__ == "__main__":
    main()
