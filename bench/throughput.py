#!/usr/bin/env python3
"""Times the 3D Alfven wave on one and two cores, and beside Athena++ if given one.

The codes take turns, and ratios are formed within each round, so that a noisy machine slows both
alike. Athena++ must be built for its cpaw problem, with magnetic fields and HLLD.
"""

import argparse
import re
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from runner import nanoseconds_per_cell_stage, print_rows, run_lodestone

MODES = 10  # per variable, at order 3 in 3D
WAVE = [
    "mesh.cells=48,48,48",
    "scheme.limiter=characteristic",
    "scheme.positivity=true",
    "time.max_steps=10",
    "output.history_interval=1",
]

ATHENA_CELLS = 64
ATHENA_STAGES = 2
ATHENA_BLOCKS = [(64, 64, 64), (64, 64, 32), (64, 32, 32), (32, 32, 32)]


def athena_input(block: Sequence[int]) -> str:
    """The same wave with piecewise-linear reconstruction and the VL2 integrator."""
    axes = (1, 2, 3)
    sections = {
        "job": ["problem_id = wave"],
        "time": ["cfl_number = 0.3", "nlim = 10", "tlim = 1", "integrator = vl2", "xorder = 2"],
        "mesh": [
            f"nx{a} = {ATHENA_CELLS}\nx{a}min = 0\nx{a}max = 1\n"
            f"ix{a}_bc = periodic\nox{a}_bc = periodic"
            for a in axes
        ],
        "meshblock": [f"nx{a} = {cells}" for a, cells in zip(axes, block, strict=True)],
        "hydro": [f"gamma = {5 / 3}"],
        "problem": ["b_par = 1", "b_perp = 0.02", "pres = 100", "v_par = 1"],
    }
    return "".join(f"<{name}>\n" + "\n".join(lines) + "\n" for name, lines in sections.items())


def time_athena(executable: Path, block: Sequence[int]) -> float:
    """Nanoseconds per cell and stage, by Athena++'s own timer of its main loop."""
    with tempfile.TemporaryDirectory() as directory:
        (Path(directory) / "athinput").write_text(athena_input(block))
        log = subprocess.check_output([executable, "-i", "athinput"], cwd=directory, text=True)
    rate = re.search(r"zone-cycles/cpu_second = (\S+)", log)
    if rate is None:
        raise SystemExit(f"{executable} did not report its speed:\n{log}")
    return 1e9 / (ATHENA_STAGES * float(rate[1]))


def measure_round(athena: tuple[Path, Sequence[int]] | None) -> dict[str, float]:
    serial = run_lodestone("alfven_3d", WAVE)
    per_cell = nanoseconds_per_cell_stage(serial)
    figures = {"ns per degree of freedom and stage": per_cell / MODES}
    if athena:
        peer = time_athena(*athena)
        figures["Athena++, ns per cell and stage"] = peer
        figures["degrees of freedom per second, against Athena++"] = peer * MODES / per_cell
    for name, ranks, threads in [("threads", 1, 2), ("ranks", 2, 1)]:
        parallel = nanoseconds_per_cell_stage(run_lodestone("alfven_3d", WAVE, ranks, threads))
        figures[f"speed-up on 2 {name}"] = per_cell / parallel
    figures["peak memory, bytes per cell"] = serial["peak_memory_bytes"] / serial["cells"]
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("athena", nargs="*", type=Path, help="Athena++ builds; the fastest is used")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()

    candidates = [(path.resolve(), block) for path in options.athena for block in ATHENA_BLOCKS]
    fastest = min(candidates, key=lambda candidate: time_athena(*candidate), default=None)
    if fastest:
        print(f"Fastest Athena++: {fastest[0]} with blocks of {fastest[1]}")
    print_rows([measure_round(fastest) for _ in range(options.rounds)])


if __name__ == "__main__":
    main()
