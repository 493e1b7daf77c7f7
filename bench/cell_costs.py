#!/usr/bin/env python3
"""What a hanging face and a side add to a step, for FACE_COSTS in src/amr/cell_cost.c.

Valgrind counts the instructions of one step of a uniform flow, at the default order. Each mesh
differs from a periodic box by one kind of face. Valgrind has no AVX-512, so this takes AVX2.
"""

import argparse
import json
import os
import re
import subprocess
import tempfile
from pathlib import Path

from runner import EXECUTABLE

PLAIN_COST = 64
CELLS_ALONG = {1: 64, 2: 32, 3: 12}
FLOW = "[problem]\nname = uniform\nstate = 2 0.4 -0.3 0.2 1 0.5 0.7 -0.6\n[time]\nmax_steps = 1\n"


def count(overrides: list[str]) -> tuple[int, int]:
    """The instructions of the step, and its cells."""
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        (scratch / "flow.ini").write_text(FLOW)
        tool = ["valgrind", "--tool=callgrind", "--toggle-collect=step_take"]
        tool += [f"--callgrind-out-file={scratch / 'counts'}"]
        run = [EXECUTABLE, "run", "flow.ini", "output.directory=out", "machine.isa=avx2"]
        env = {**os.environ, "OMP_NUM_THREADS": "1"}
        subprocess.run(
            [*tool, *run, *overrides], cwd=scratch, env=env, capture_output=True, check=True
        )
        (total,) = re.findall(r"^summary: (\d+)", (scratch / "counts").read_text(), re.M)
        summary = json.loads((scratch / "out" / "summary.json").read_text())
        return int(total), summary["cells"]


def face_costs(dimensions: int, overrides: list[str]) -> dict[str, float]:
    def each_axis(value: float) -> str:
        return ",".join([str(value)] * dimensions)

    along = CELLS_ALONG[dimensions]
    box = [f"mesh.cells={each_axis(along)}", *overrides]
    instructions, cells = count(box)
    plain = instructions / cells
    pinned = ["amr.levels=1", "amr.threshold=none", "amr.box_level=1"]
    pinned += [f"amr.box_lower={each_axis(0.25)}", f"amr.box_upper={each_axis(0.75)}"]
    costs = {}
    for name, settings, width in [
        ("hanging", pinned, along // 2),
        ("open_side", ["mesh.boundary=outflow"], along),
        ("closed_side", ["mesh.boundary=reflect"], along),
    ]:
        instructions, cells = count([*box, *settings])
        faces = 2 * dimensions * width ** (dimensions - 1)
        costs[name] = PLAIN_COST * (instructions / plain - cells) / faces
    return costs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("overrides", nargs="*", help="such as scheme.order=2")
    parser.add_argument("--dimensions", type=int, nargs="+", default=list(CELLS_ALONG))
    options = parser.parse_args()
    for dimensions in options.dimensions:
        costs = face_costs(dimensions, options.overrides)
        figures = ", ".join(f"{name} {cost:.0f}" for name, cost in costs.items())
        print(f"{dimensions}D, a plain cell being {PLAIN_COST}: {figures}", flush=True)


if __name__ == "__main__":
    main()
