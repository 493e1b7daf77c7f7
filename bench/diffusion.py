#!/usr/bin/env python3
"""What viscosity and resistivity add to a stage, on one core. The runs take turns."""

import argparse

from runner import nanoseconds_per_cell_stage, print_rows, run_lodestone

GASES = {
    "ideal, Powell": ["physics.eos=ideal", "scheme.divergence=powell"],
    "isothermal, cleaning": ["physics.eos=isothermal", "scheme.divergence=cleaning"],
}
TERMS = ["physics.viscosity=1e-5", "physics.resistivity=1e-5"]


def measure_round(cells: int, settings: list[str]) -> dict[str, float]:
    common = [f"mesh.cells={cells},{cells},{cells}", "time.max_steps=8", *settings]
    common.append("output.history_interval=1")
    figures = {}
    for name, gas in GASES.items():
        ideal, diffusing = (
            nanoseconds_per_cell_stage(run_lodestone("alfven_3d", [*common, *gas, *terms]))
            for terms in ([], TERMS)
        )
        figures[f"{name}: added to a stage, %"] = 100 * (diffusing / ideal - 1)
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=32)
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--set", nargs="+", default=[], metavar="KEY=VALUE", help="for every run")
    options = parser.parse_args()
    print_rows([measure_round(options.cells, options.set) for _ in range(options.rounds)])


if __name__ == "__main__":
    main()
