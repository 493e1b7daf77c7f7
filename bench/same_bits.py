#!/usr/bin/env python3
"""Compares the results of two executables, for a change that should alter none.

The runs cover both gases, both divergence schemes, every limiter, refinement, the sides of the box,
gravity, driving, scalars and plug-ins. The second executable also resumes the first's checkpoint.

A compiler may fuse other multiplications and additions once code has moved. On x86-64,
machine.isa=generic has no such instruction, so there the bits must stay.
"""

import argparse
import os
import subprocess
import tempfile
from pathlib import Path

import h5py
import numpy as np
from runner import PARAMS, ROOT

CLEANING = "scheme.divergence=cleaning"
DYE = "physics.scalars=1 problem.scalar_1=x<0.4"
REFINED = "amr.levels=2 amr.interval=2"
FLOORED = "scheme.floor=0.1 scheme.floor_limit=none"
BLAST = "mesh.cells=8,8 problem.radius=0.4"
RUNS = [
    (PARAMS / "orszag_tang.ini", "mesh.cells=12,12"),
    (PARAMS / "orszag_tang.ini", f"mesh.cells=8,8 {CLEANING} {REFINED} {DYE}"),
    (PARAMS / "orszag_tang.ini", f"mesh.cells=8,8 scheme.limiter=characteristic {REFINED} {DYE}"),
    (PARAMS / "orszag_tang.ini", "mesh.cells=8,8 physics.eos=isothermal scheme.limiter=conserved"),
    (
        PARAMS / "rotor.ini",
        "mesh.cells=9,9 scheme.divergence=powell scheme.powell_state=interpolated",
    ),
    (PARAMS / "alfven_3d.ini", "mesh.cells=3,3,3 scheme.order=5 scheme.riemann=hll"),
    (PARAMS / "brio_wu.ini", "mesh.cells=32 scheme.order=1 scheme.riemann=llf"),
    (PARAMS / "blast_2d.ini", f"{BLAST} mesh.boundary=diode {CLEANING} physics.gravity=1,-2"),
    (PARAMS / "blast_2d.ini", f"{BLAST} mesh.boundary=fixed {FLOORED} amr.levels=1"),
    (PARAMS / "blast_low_beta.ini", f"mesh.cells=12,12 mesh.boundary=wall {CLEANING}"),
    (PARAMS / "blast_low_beta.ini", f"mesh.cells=12,12 scheme.mending_rounds=0 {CLEANING}"),
    (PARAMS / "jet.ini", f"mesh.cells=10,30 {DYE}"),
    (PARAMS / "turbulence_supersonic.ini", f"mesh.cells=6,6,6 {DYE} output.grid_interval=0.02"),
    (PARAMS / "turbulence_supersonic.ini", f"mesh.cells=8,8 physics.eos=ideal {REFINED}"),
    (ROOT / "examples/cloud_in_wind.c", "mesh.cells=8,8 mesh.boundary=problem physics.scalars=1"),
    (ROOT / "tests/runs/cooling.c", "mesh.boundary=outflow constants.way=1 constants.flow=1"),
    (ROOT / "tests/runs/cooling.c", "physics.gravity=1 constants.way=2 constants.flow=1"),
]


def parameter_file(path: Path, scratch: Path) -> Path:
    """A plug-in's source is built, and gets a file that loads it."""
    if path.suffix != ".c":
        return path
    flags = ["-O2", "-shared", "-fPIC", f"-I{ROOT / 'include'}"]
    subprocess.run(["cc", *flags, str(path), "-o", str(scratch / "own.so"), "-lm"], check=True)
    (scratch / "own.ini").write_text("[problem] name = plugin\nlibrary = own.so\n")
    return scratch / "own.ini"


def execute(program: Path, directory: Path, *arguments: str | Path) -> Path:
    command = [program, *arguments, f"output.directory={directory}"]
    environment = {**os.environ, "OMP_NUM_THREADS": "1"}
    subprocess.run(command, env=environment, capture_output=True, check=True)
    return directory


def last_weights(directory: Path) -> np.ndarray:
    with h5py.File(max(directory.glob("snapshot_*.h5"))) as file:
        return np.array(file["weights"])


def difference(first: Path, second: Path) -> str:
    """Empty if the last weights and the history are the same bits."""
    a, b = last_weights(first), last_weights(second)
    if a.shape != b.shape:
        return "another mesh"
    if a.tobytes() != b.tobytes():
        return f"weights differ by {abs(a - b).max() / abs(a).max():.1e}"
    tables = [path.name for path in second.glob("*.csv")]
    return " ".join(n for n in tables if (first / n).read_text() != (second / n).read_text())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("before", type=Path)
    parser.add_argument("after", type=Path)
    parser.add_argument("settings", nargs="*", help="more KEY=VALUE for every run")
    options = parser.parse_args()
    changed = 0
    for path, settings in RUNS:
        with tempfile.TemporaryDirectory() as name:
            scratch = Path(name)
            run = ["run", str(parameter_file(path, scratch)), *settings.split()]
            run += ["time.max_steps=30", "output.checkpoint_steps=12", *options.settings]
            before = execute(options.before, scratch / "before", *run)
            after = execute(options.after, scratch / "after", *run)
            checkpoint = min(before.glob("checkpoint_*.h5"), default=before / "snapshot_00000.h5")
            resumed = execute(options.after, scratch / "resumed", "resume", checkpoint)
            if found := difference(before, after) or difference(before, resumed):
                print(f"{path.name} {settings}: {found}")
                changed += 1
    print(f"{len(RUNS) - changed} of {len(RUNS)} runs have the same bits.")
    raise SystemExit(changed > 0)


if __name__ == "__main__":
    main()
