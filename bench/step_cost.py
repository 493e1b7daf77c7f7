#!/usr/bin/env python3
"""The time of a stage with this build over that with another, on the default scheme.

The two run at once and share one core, so whatever slows the machine slows both. Each is charged
its processor time, less that of a run without steps.
"""

import argparse
import json
import os
import subprocess
import tempfile
from pathlib import Path

from runner import EXECUTABLE, PARAMS, ROOT, print_rows

RACES = ROOT / "bench" / "races"
# Each runs long enough for its shocks to form.
RUNS = {
    "isothermal, decay from Mach 5": (RACES / "decay_mach5.ini", "mesh.cells=20,20,20"),
    "isothermal, the same without a field": (
        RACES / "decay_mach5.ini",
        "mesh.cells=20,20,20 physics.magnetic=false",
    ),
    "isothermal, subsonic decay": (RACES / "decay_subsonic.ini", "mesh.cells=12,12,12"),
    "isothermal, driven": (
        PARAMS / "turbulence_supersonic.ini",
        "mesh.cells=16,16,16 time.end=0.1",
    ),
    "ideal, Alfvén wave": (PARAMS / "alfven_3d.ini", "mesh.cells=16,16,16 time.end=0.2"),
    "ideal, Orszag-Tang": (PARAMS / "orszag_tang.ini", "mesh.cells=64,64"),
    "ideal, the same without a field": (
        PARAMS / "orszag_tang.ini",
        "mesh.cells=64,64 physics.magnetic=false",
    ),
    "ideal, rotor": (PARAMS / "rotor.ini", "mesh.cells=96,96"),
    "ideal, Kelvin-Helmholtz": (PARAMS / "kelvin_helmholtz.ini", "mesh.cells=32,64 time.end=1"),
    "ideal, with dual energy throughout": (
        ROOT / "tests" / "cases" / "cold_force_free.ini",
        "mesh.cells=48,48 time.max_steps=150",
    ),
    "ideal, cold blast": (PARAMS / "blast_3d.ini", "mesh.cells=16,16,16"),
}


def run_together(executables: list[str], file: Path, keys: str) -> list[tuple[float, int]]:
    """The processor time and the cell-stages of each."""
    quiet = ["output.history_interval=1e9", "output.snapshot_interval=none"]
    with tempfile.TemporaryDirectory() as scratch:
        directories = [Path(scratch, str(number)) for number in range(len(executables))]
        processes = [
            subprocess.Popen(
                [executable, "run", file, *keys.split(), *quiet, f"output.directory={directory}"],
                env={**os.environ, "OMP_NUM_THREADS": "1"},
                stdout=subprocess.DEVNULL,
            )
            for executable, directory in zip(executables, directories, strict=True)
        ]
        usages = [os.wait4(process.pid, 0)[2] for process in processes]
        work = [json.loads((d / "summary.json").read_text())["cell_stages"] for d in directories]
    return [(u.ru_utime + u.ru_stime, n) for u, n in zip(usages, work, strict=True)]


def ratio(other: str, file: Path, keys: str) -> float:
    idle = run_together([EXECUTABLE, other], file, f"{keys} time.max_steps=0")
    busy = run_together([EXECUTABLE, other], file, keys)
    ours, theirs = ((b - i) / work for (i, _), (b, work) in zip(idle, busy, strict=True))
    return ours / theirs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", help="the executable to compare with")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", default="", help="the runs whose names contain this")
    options = parser.parse_args()
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    for name, run in RUNS.items():
        if options.only in name:
            print_rows([{name: ratio(options.other, *run)} for _ in range(options.rounds)])


if __name__ == "__main__":
    main()
