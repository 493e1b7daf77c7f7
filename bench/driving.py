#!/usr/bin/env python3
"""What driving adds to a step, and what an isothermal gas saves, on one core."""

import argparse

from runner import Summary, nanoseconds_per_cell_stage, print_rows, run_lodestone

STEPS = 25  # they pass a tick of the force, so making its patterns is counted


def stir(cells: int, *overrides: str) -> Summary:
    quiet = ["output.spectrum_interval=none", "output.history_interval=1"]
    size = [f"mesh.cells={cells},{cells},{cells}", f"time.max_steps={STEPS}"]
    return run_lodestone("turbulence_supersonic", ["driving.mach=2", *size, *quiet, *overrides])


def measure_round(cells: int) -> dict[str, float]:
    runs = {eos: stir(cells, f"physics.eos={eos}") for eos in ("isothermal", "ideal")}
    figures = {}
    for eos, run in runs.items():
        drive = run["timers"]["drive"]
        figures[f"driving adds to an {eos} step, %"] = 100 * drive / (run["step_seconds"] - drive)
    isothermal, ideal = map(nanoseconds_per_cell_stage, runs.values())
    figures["isothermal step against ideal"] = isothermal / ideal
    figures["isothermal, ns per cell and stage"] = isothermal
    return figures


def compare_wide_band(cells: int) -> dict[str, float]:
    usual, wide = (stir(cells, f"driving.k_max={k}") for k in (3, 32))
    costs = [run["step_seconds"] + run["timers"]["setup"] for run in (usual, wide)]
    return {"set-up and steps, k_max = 32 against 3": costs[1] / costs[0]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=32)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--wide", action="store_true", help="what many more waves cost, instead")
    options = parser.parse_args()
    measure = compare_wide_band if options.wide else measure_round
    print_rows([measure(options.cells) for _ in range(options.rounds)])


if __name__ == "__main__":
    main()
