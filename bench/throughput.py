#!/usr/bin/env python3
"""Times a stage of the 3D Alfven wave on one core, and beside Athena++ if given builds of it.

The codes take turns, and ratios are formed within each round, so that a noisy machine slows both
alike.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import athena
from runner import nanoseconds_per_cell_stage, print_rows, run_lodestone

MODES = 10  # per variable, at order 3 in 3D
STEPS = 10
WAVE = [
    "mesh.cells=48,48,48",
    "scheme.limiter=modal",
    "scheme.positivity=true",
    f"time.max_steps={STEPS}",
    "output.history_interval=1",
]
ATHENA_CELLS = 64


def measure_round(peer: athena.Athena | None) -> dict[str, float]:
    summary = run_lodestone("alfven_3d", WAVE)
    cost = nanoseconds_per_cell_stage(summary) / MODES
    figures = {"ns per degree of freedom and stage": cost}
    if peer:
        run = peer.run(ATHENA_CELLS, STEPS)
        peer_cost = 1e9 * run.seconds / run.cell_stages
        figures["Athena++, ns per cell and stage"] = peer_cost
        figures["degrees of freedom per second, against Athena++"] = peer_cost / cost
    figures["peak memory, bytes per cell"] = summary["peak_memory_bytes"] / summary["cells"]
    return figures


def compare_throughput(executables: Sequence[Path], rounds: int) -> None:
    peer = athena.fastest(executables, athena.ALFVEN, athena.PLM, ATHENA_CELLS)
    print(f"Throughput, against {peer or 'no build of Athena++ for cpaw'}")
    print_rows([measure_round(peer) for _ in range(rounds)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("athena", nargs="*", type=Path, help="Athena++ builds; the fastest is used")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    compare_throughput(options.athena, options.rounds)


if __name__ == "__main__":
    main()
