#!/usr/bin/env python3
"""The core-hours of the two turbulence examples, each run whole on one core."""

import argparse

from runner import print_rows, run_lodestone


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=32)
    cells = parser.parse_args().cells
    for name in ("turbulence_subsonic", "turbulence_supersonic"):
        run = run_lodestone(name, [f"mesh.cells={cells},{cells},{cells}"])
        print(name)
        figures = {
            "core-hours of the steps": run["step_seconds"] / 3600,
            "core-hours, with set-up and output": run["wall_seconds"] / 3600,
            "steps": run["steps"],
            "retries and floors": run["retries"] + run["floors"]["count"],
            "peak memory, GB": run["peak_memory_bytes"] / 1e9,
        }
        print_rows([figures])


if __name__ == "__main__":
    main()
