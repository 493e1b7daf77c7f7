#!/usr/bin/env python3
"""How the cost per cell of set-up, a step, a write and a resume grows with ten times the cells."""

import argparse
import tempfile
from pathlib import Path

from runner import PARAMS, launch, print_rows

SIZES = (32, 70)


def costs(cells: int) -> dict[str, float]:
    sides = f"mesh.cells={cells},{cells},{cells}"
    with tempfile.TemporaryDirectory() as scratch:
        directory = Path(scratch)
        settings = [sides, "time.max_steps=2", "output.history_interval=1"]
        run = launch(["run", PARAMS / "blast_3d.ini", *settings], directory)
        resumed = launch(["resume", directory, "time.max_steps=3"], directory)
    return {
        "set-up, s": run["timers"]["setup"],
        "step, s": run["step_seconds"] / 2,
        "write, s": run["timers"]["output"] / 2,
        "resume, s": resumed["timers"]["setup"],
        "memory of a run, bytes": run["peak_memory_bytes"],
        "memory of a resume, bytes": resumed["peak_memory_bytes"],
    }


def measure_round() -> dict[str, float]:
    """Leaves out what a run of one cell costs, which would flatter the larger mesh."""
    fixed, small, large = map(costs, (1, *SIZES))
    figures = {}
    for name in fixed:
        before = (small[name] - fixed[name]) / SIZES[0] ** 3
        after = (large[name] - fixed[name]) / SIZES[1] ** 3
        figures[f"{name} per cell at {SIZES[1]}^3"] = after
        figures[f"    against {SIZES[0]}^3, for {name.split(',')[0]}"] = after / before
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    print_rows([measure_round() for _ in range(parser.parse_args().rounds)])


if __name__ == "__main__":
    main()
