#!/usr/bin/env python3
"""What self-gravity adds to a step, and a race on a Jeans wave against Athena++'s multigrid."""

import argparse
import itertools
import re
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from athena import PLM, PPM, Scheme, found_in, section
from lodestone import Snapshot
from runner import EXECUTABLE, PARAMS, Summary, launch, print_rows

AMPLITUDE, PERIOD = 1e-6, (1 / 3) / np.sqrt(1 - 0.5**2)  # of a wave of half a Jeans length
PERIODS = 1.125  # so that errors of both phase and amplitude show
SOLVERS = {"full multigrid": "mgmode=FMG niteration=0", "one V-cycle": "mgmode=MGI niteration=1"}
QUIET = ["output.snapshot_interval=none", "output.history_interval=1e9"]


def stage_seconds(summary: Summary) -> float:
    return float(summary["step_seconds"] / summary["cell_stages"])


def measure_cost(name: str, start: list[str | Path], keys: list[str], rounds: int) -> None:
    """Both go on from one state for the same time. G gives a virial parameter near 1."""
    with tempfile.TemporaryDirectory() as scratch:
        launch(start, Path(scratch, "start"))
        state = max(Path(scratch, "start").glob("snapshot_*.h5"))
        figures = []
        for number in range(rounds):
            plain, heavy = (
                launch(
                    ["resume", state, *keys, *more, *QUIET], Path(scratch, f"{number}{len(more)}")
                )
                for more in (
                    [],
                    ["gravity.self=true", "gravity.constant=20", "amr.jeans_cells=none"],
                )
            )
            figures.append(
                {f"{name}: added, %": 100 * (stage_seconds(heavy) / stage_seconds(plain) - 1)}
            )
        print_rows(figures)


def athinput(cells: int, scheme: Scheme, solver: str) -> str:
    counts = list(enumerate([cells, cells // 2, cells // 2], 1))
    sides = " ".join(f"{side}x{a}_bc=periodic" for a, _ in counts for side in "io")
    sections = {
        "job": "problem_id=run",
        "time": f"cfl_number={scheme.cfl[1]} tlim={PERIODS * PERIOD} "
        f"integrator={scheme.integrator} xorder={scheme.order} ncycle_out=0",
        "mesh": " ".join(f"nx{a}={n} x{a}min=0 x{a}max={n / cells}" for a, n in counts)
        + f" {sides}",
        "meshblock": " ".join(f"nx{a}={cells // 2}" for a, _ in counts),
        "hydro": f"gamma={5 / 3}",
        "gravity": f"{solver} {sides}",
        "problem": f"amp={AMPLITUDE} njeans=0.5 compute_error=true",
    }
    return "".join(section(name, keys) for name, keys in sections.items())


def run_athena(executable: Path, cells: int, scheme: Scheme, solver: str) -> tuple[float, float]:
    """Its time, and the mean error of the density over the amplitude."""
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "athinput").write_text(athinput(cells, scheme, solver))
        log = subprocess.check_output([executable, "-i", "athinput"], cwd=scratch, text=True)
        (errors,) = Path(scratch).glob("*errors.dat")
        names, values = errors.read_text().lstrip("#").splitlines()
    column = [re.sub("_L1$", "", name) for name in names.split()].index("d")
    return float(found_in(log, "cpu time used")), float(values.split()[column]) / AMPLITUDE


def run_ours(cells: int) -> tuple[float, float]:
    """The same, from the cell means."""
    with tempfile.TemporaryDirectory() as scratch:
        theirs, ours = Path(scratch, "athinput"), Path(scratch, "jeans.ini")
        theirs.write_text(athinput(cells, PLM, ""))
        options = ["--prob=jeans", "--grav=mg", f"--cells={cells}"]
        subprocess.run(
            [EXECUTABLE, "import", theirs, ours, *options], check=True, capture_output=True
        )
        summary = launch(["run", ours], Path(scratch, "run"))
        paths = sorted(Path(scratch, "run").glob("snapshot_*.h5"))
        first, last = (Snapshot(paths[n]).on_grid("rho", cells) - 1 for n in (0, -1))
    error = np.abs(last - np.cos(2 * np.pi * PERIODS) * first).mean()
    return summary["step_seconds"], float(error / AMPLITUDE)


def seconds_to(error: float, run: Callable[[int], tuple[float, float]], sizes: list[int]) -> float:
    """Between the first two sizes whose errors lie on either side."""
    results = [run(sizes[0])]
    for cells in sizes[1:]:
        results.append(run(cells))
        if results[-1][1] <= error:
            (t0, e0), (t1, e1) = np.log(results[-2:])
            return float(np.exp(t0 + (t1 - t0) * (np.log(error) - e0) / (e1 - e0)))
    return np.inf


def race(executable: Path, error: float, rounds: int) -> None:
    figures = []
    for _ in range(rounds):
        ours = seconds_to(error, run_ours, [8, 12, 16, 24, 32, 48])
        row = {"Lodestone, s": ours}
        for scheme, (name, solver) in itertools.product((PLM, PPM), SOLVERS.items()):
            run = partial(run_athena, executable, scheme=scheme, solver=solver)
            row[f"{scheme.name} with {name}, over that"] = (
                seconds_to(error, run, [16, 32, 64, 128]) / ours
            )
        figures.append(row)
    print_rows(figures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=64, help="of the uniform mesh")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument(
        "--athena", type=Path, help="race a build with --prob=jeans --grav=mg instead"
    )
    parser.add_argument(
        "--error", type=float, default=0.005, help="of the race, over the amplitude"
    )
    options = parser.parse_args()
    if options.athena:
        race(options.athena.resolve(), options.error, options.rounds)
        return

    def driven(cells: int, *keys: str) -> list[str | Path]:
        mesh = f"mesh.cells={cells},{cells},{cells}"
        return [
            "run",
            PARAMS / "turbulence_supersonic.ini",
            mesh,
            "driving.mach=5",
            "time.end=0.06",
            *keys,
            *QUIET,
        ]

    end = [f"time.end={0.06 + 1 / options.cells}"]
    measure_cost("uniform", driven(options.cells), end, options.rounds)
    refined = driven(options.cells // 4, "amr.levels=2", "amr.threshold=0.1")
    measure_cost("refined", refined, end, options.rounds)


if __name__ == "__main__":
    main()
