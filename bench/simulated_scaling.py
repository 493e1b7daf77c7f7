#!/usr/bin/env python3
"""Weak and strong scaling of the real solver, on a network that SimGrid simulates.

The ranks take turns on one core, and their arithmetic is timed there; see scale/bursts.c. Every run
is driven turbulence. A step counts with its share of a spectrum and of a row of the history.
"""

import argparse
import json
import os
import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import matplotlib.pyplot as plt
from network import Network, add_network_options, network_of
from runner import BUILD, ROOT

PROGRAM = BUILD / "bench" / "scale" / "liblodestone-simulated.so"
STEPS = 4  # timed, after one more; so two adaptations are among them
STEPS_TO_A_SPECTRUM = 100
STRONG_SIDE = 4  # strong scaling ends where a rank has as many cells as in weak scaling
SIMGRID = {
    "smpi/simulate-computation": "no",
    "smpi/host-speed": "1f",
    "smpi/wtime": "0",
    "network/model": "CM02",
    "network/TCP-gamma": "0",
    "network/crosstraffic": "0",
    "smpi/allreduce": "rdb",
    "smpi/allgather": "bruck",
    "smpi/bcast": "binomial_tree",
}
# Calls that neither wait nor send, or that only write snapshots.
LOCAL_CALLS = re.compile(
    r"MPI_(Abort|Comm_(free|rank|size)|Finalize|Init\w*|Request_free|Wtime|\w+_init"
    r"|(File|Get|Info|Op|Type)_\w+)"
)


@dataclass(frozen=True)
class Point:
    study: str  # weak or strong
    mesh: str  # uniform or refined
    ranks: int
    copies: int  # of the unit box along each axis
    cells: int  # of a uniform mesh along each axis of that box

    def arguments(self) -> list[str]:
        base = self.cells // 2 if self.mesh == "refined" else self.cells
        keys = {"mesh.cells": base * self.copies, "mesh.upper": self.copies}
        keys["problem.copies"] = self.copies
        overrides = [f"{key}={n},{n},{n}" for key, n in keys.items()]
        overrides += [f"time.max_steps={1 + STEPS}"] + ["amr.levels=2"] * (self.mesh == "refined")
        return ["run", str(ROOT / "bench" / "scale" / "clouds.ini"), *overrides]


@dataclass(frozen=True)
class Timing:
    step: float
    outputs: float
    cells: float

    def per_cell(self, with_outputs: bool) -> float:
        return (self.step + with_outputs * self.outputs / STEPS_TO_A_SPECTRUM) / self.cells


def build() -> None:
    subprocess.run(["ninja", "--quiet", "-C", BUILD, PROGRAM.relative_to(BUILD)], check=True)
    symbols = subprocess.check_output(["nm", "-u", "-j", PROGRAM], text=True).split()
    untimed = [s for s in symbols if re.match("MPI_.[a-z]", s) and not LOCAL_CALLS.fullmatch(s)]
    if untimed:
        raise SystemExit(f"add {', '.join(untimed)} to bench/scale/bursts.h")


def simulate(point: Point, network: Network, bursts: Path, is_rehearsal: bool = False) -> Timing:
    """A rehearsal's result means nothing, but it leaves less noise in the `bursts`."""
    bursts.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "platform.xml").write_text(network.platform(point.ranks))
        Path(scratch, "hosts").write_text(network.hosts(point.ranks))
        command = ["smpirun", "-np", str(point.ranks), "-platform", "platform.xml"]
        command += ["-hostfile", "hosts", *(f"--cfg={k}:{v}" for k, v in SIMGRID.items())]
        environment = os.environ | {"OMP_NUM_THREADS": "1", "LODESTONE_BURSTS": str(bursts)}
        environment["LD_LIBRARY_PATH"] = f"{PROGRAM.parent}:{os.getenv('LD_LIBRARY_PATH', '')}"
        environment |= {"LODESTONE_REHEARSAL": "1"} if is_rehearsal else {}
        process = subprocess.run(
            [*command, str(PROGRAM), *point.arguments(), "output.directory=run"],
            cwd=scratch,
            env=environment,
            capture_output=True,
            text=True,
            check=False,
        )
    marks = re.findall(r"@ \w+ (\S+) (\d+)$", process.stdout, re.M)
    if process.returncode != 0 or len(marks) != STEPS + 2:
        raise SystemExit(f"the simulation of {point} failed:\n{process.stderr[-600:]}")
    times = [float(time) for time, _ in marks]
    cells = sum(int(count) for _, count in marks[1:-1]) / STEPS
    return Timing((times[-2] - times[0]) / STEPS, times[-1] - times[-2], cells)


def efficiency(timings: dict[Point, Timing], point: Point, with_outputs: bool = True) -> float:
    """The work per rank and second, in % of that of the study's first run."""
    first = next(p for p in timings if (p.study, p.mesh) == (point.study, point.mesh))
    cost = [p.ranks * timings[p].per_cell(with_outputs) for p in (first, point)]
    return 100 * cost[0] / cost[1]


def draw(timings: dict[Point, Timing], network: Network, path: Path) -> None:
    figure, both = plt.subplots(1, 2, figsize=(8, 3.4), sharey=True, layout="constrained")
    for axes, study in zip(both, ("weak", "strong"), strict=True):
        for mesh in dict.fromkeys(p.mesh for p in timings if p.study == study):
            points = [p for p in timings if (p.study, p.mesh) == (study, mesh)]
            ranks = [p.ranks for p in points]
            cells = timings[points[0]].cells / (ranks[0] if study == "weak" else 1)
            label = f"{mesh}, {cells:,.0f} cells" + " a rank" * (study == "weak")
            axes.semilogx(ranks, [efficiency(timings, p) for p in points], "o-", label=label)
            axes.set_xticks(ranks, map(str, ranks))
            axes.legend(loc="lower left")
        axes.minorticks_off()
        axes.grid(alpha=0.3)
        axes.set(title=f"{study.capitalize()} scaling", xlabel="ranks", ylim=(0, 105))
    both[0].set_ylabel("efficiency, %")
    figure.suptitle(f"Simulated: {network}", fontsize="medium")
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sides", type=int, nargs="+", default=[1, 2, 4, 8], help="ranks^(1/3)")
    parser.add_argument("--cells", type=int, default=16, help="along a rank's side, when weak")
    parser.add_argument("--studies", nargs="+", default=["weak", "strong"])
    parser.add_argument("--meshes", nargs="+", default=["uniform", "refined"])
    parser.add_argument("--rehearsals", type=int, default=2)
    parser.add_argument("--output", type=Path, default=Path("output/simulated_scaling"))
    add_network_options(parser)
    options = parser.parse_args()
    network = network_of(options)
    points = [
        Point(study, mesh, side**3, side if study == "weak" else STRONG_SIDE, options.cells)
        for mesh in options.meshes
        for study in options.studies
        for side in options.sides
        if study == "weak" or side <= STRONG_SIDE
    ]
    build()
    with tempfile.TemporaryDirectory() as scratch:
        timings = {}
        for is_rehearsal in [True] * options.rehearsals + [False]:
            for n, point in enumerate(points):
                timings[point] = simulate(point, network, Path(scratch, str(n)), is_rehearsal)
                if not is_rehearsal:
                    print(point, timings[point], flush=True)

    print(f"Simulated, with {network}")
    print("study  mesh     ranks  cells a rank  step, ms  outputs, ms  efficiency, %  steps alone")
    for p, t in timings.items():
        print(
            f"{p.study:<7}{p.mesh:<8}{p.ranks:>6}{t.cells / p.ranks:>14.0f}{1e3 * t.step:>10.2f}"
            f"{1e3 * t.outputs:>13.1f}{efficiency(timings, p):>15.1f}"
            f"{efficiency(timings, p, with_outputs=False):>13.1f}"
        )
    options.output.mkdir(parents=True, exist_ok=True)
    rows = [vars(p) | {"timing": vars(t)} for p, t in timings.items()]
    (options.output / "timings.json").write_text(json.dumps(rows, indent=1))
    draw(timings, network, options.output / "efficiency.png")


if __name__ == "__main__":
    main()
