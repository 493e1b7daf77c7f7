#!/usr/bin/env python3
"""Weak and strong scaling of the real solver, on a network that SimGrid simulates.

The ranks take turns on one core, and their arithmetic is timed there; see scale/bursts.c. Every run
is driven turbulence. A step counts with its share of a spectrum and of a row of the history.
"""

import argparse
import json
import math
import os
import re
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from network import Network, add_network_options, network_of
from runner import BUILD, ROOT

PROGRAM = BUILD / "bench" / "scale" / "liblodestone-simulated.so"
STEPS = 4  # timed, after one more; so two adaptations are among them
STEPS_TO_A_SPECTRUM = 100
KEPT_SHARE = 0.6  # of a burst's rehearsals: the fastest, since noise only adds time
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
# For rehearsals. Messages that end together are far quicker to simulate.
INSTANT = Network(node_ranks=1, node_bandwidth=1e20)
# The ranks share one heap, and one of them would pay for trimming it for all.
HEAP = {"MALLOC_TRIM_THRESHOLD_": str(1 << 40), "MALLOC_MMAP_THRESHOLD_": str(32 << 20)}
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
    keeps_caches: bool = False  # from stage to stage, which only a lone rank can
    keys: tuple[str, ...] = ()

    def arguments(self) -> list[str]:
        base = self.cells // 2 if self.mesh == "refined" else self.cells
        keys = {"mesh.cells": base * self.copies, "mesh.upper": self.copies}
        keys["problem.copies"] = self.copies
        overrides = [f"{key}={n},{n},{n}" for key, n in keys.items()]
        overrides += [f"time.max_steps={1 + STEPS}"] + ["amr.levels=2"] * (self.mesh == "refined")
        return ["run", str(ROOT / "bench" / "scale" / "clouds.ini"), *overrides, *self.keys]


@dataclass(frozen=True)
class Timing:
    step: float
    outputs: float
    cells: float
    yardstick: float

    def per_cell(self, with_outputs: bool) -> float:
        return (self.step + with_outputs * self.outputs / STEPS_TO_A_SPECTRUM) / self.cells


def build() -> None:
    subprocess.run(["ninja", "--quiet", "-C", BUILD, PROGRAM.relative_to(BUILD)], check=True)
    symbols = subprocess.check_output(["nm", "-u", "-j", PROGRAM], text=True).split()
    untimed = [s for s in symbols if re.match("MPI_.[a-z]", s) and not LOCAL_CALLS.fullmatch(s)]
    if untimed:
        raise SystemExit(f"add {', '.join(untimed)} to bench/scale/bursts.h")


def simulate(point: Point, network: Network, bursts: Path, settings: Mapping[str, str]) -> Timing:
    """The `settings` are the variables of scale/bursts.c."""
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "platform.xml").write_text(network.platform(point.ranks))
        Path(scratch, "hosts").write_text(network.hosts(point.ranks))
        command = ["smpirun", "-np", str(point.ranks), "-platform", "platform.xml"]
        command += ["-hostfile", "hosts", *(f"--cfg={k}:{v}" for k, v in SIMGRID.items())]
        environment = os.environ | HEAP | {"OMP_NUM_THREADS": "1", "LODESTONE_BURSTS": str(bursts)}
        environment["LD_LIBRARY_PATH"] = f"{PROGRAM.parent}:{os.getenv('LD_LIBRARY_PATH', '')}"
        environment |= {"LODESTONE_KEEP_CACHES": "1"} if point.keeps_caches else {}
        process = subprocess.run(
            [*command, str(PROGRAM), *point.arguments(), "output.directory=run"],
            cwd=scratch,
            env=environment | dict(settings),
            capture_output=True,
            text=True,
            check=False,
        )
    marks = np.array(re.findall(r"@ \w+ (\S+) (\d+) (\S+)$", process.stdout, re.M), float)
    if process.returncode != 0 or len(marks) != STEPS + 2:
        raise SystemExit(f"the simulation of {point} failed:\n{process.stderr[-600:]}")
    times, cells, yardsticks = marks.T
    step, outputs = (times[-2] - times[0]) / STEPS, times[-1] - times[-2]
    return Timing(*map(float, (step, outputs, cells[1:-1].mean(), np.median(yardsticks))))


def measure(points: Sequence[Point], network: Network, rehearsals: int) -> dict[Point, Timing]:
    """A burst costs the mean of its faster rehearsals. Lone boxes are cheap, and get more."""
    timings = {}
    with tempfile.TemporaryDirectory() as scratch:
        bursts = Path(scratch)
        rehearsal = {"LODESTONE_REHEARSAL": "1"}
        lone = replace(points[0], ranks=1, copies=1)
        seconds = min(simulate(lone, INSTANT, bursts, rehearsal).yardstick for _ in range(5))
        yardstick = {"LODESTONE_YARDSTICK": str(seconds)}
        taken: dict[Point, list[list[np.ndarray]]] = {point: [] for point in points}
        for _ in range(rehearsals):
            for point in points:
                for _ in range(5 if point.copies == 1 else 1):
                    simulate(point, INSTANT, bursts, yardstick | rehearsal)
                    taken[point].append([np.fromfile(bursts / str(n)) for n in range(point.ranks)])
        for point in points:
            for rank, costs in enumerate(zip(*taken[point], strict=True)):
                np.sort(costs, axis=0)[: math.ceil(KEPT_SHARE * len(costs))].mean(axis=0).tofile(
                    bursts / str(rank)
                )
            timings[point] = simulate(point, network, bursts, yardstick)
            print(point, timings[point], flush=True)
    return timings


def efficiency(
    timings: dict[Point, Timing], point: Point, with_outputs: bool = True, warm: bool = False
) -> float:
    """The work per rank and second, in % of that of the study's first run."""
    first = next(p for p in timings if (p.study, p.mesh) == (point.study, point.mesh))
    if warm and replace(first, keeps_caches=True) in timings:
        first = replace(first, keeps_caches=True)
    cost = [p.ranks * timings[p].per_cell(with_outputs) for p in (first, point)]
    return 100 * cost[0] / cost[1]


def draw(timings: dict[Point, Timing], network: Network, path: Path) -> None:
    figure, both = plt.subplots(1, 2, figsize=(8, 3.4), sharey=True, layout="constrained")
    for axes, study in zip(both, ("weak", "strong"), strict=True):
        for mesh in dict.fromkeys(p.mesh for p in timings if p.study == study):
            points = [p for p in timings if (p.study, p.mesh) == (study, mesh)]
            points = [p for p in points if not p.keeps_caches]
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
    parser.add_argument("--rehearsals", type=int, default=3)
    parser.add_argument("--output", type=Path, default=Path("output/simulated_scaling"))
    parser.add_argument("--keys", nargs="+", default=[], help="such as gravity.self=true")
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
    points = [replace(p, keys=tuple(options.keys)) for p in points]
    points += [replace(p, keeps_caches=True) for p in points if p.copies == 1]
    build()
    runs = {point: replace(point, study="weak") for point in points}  # the studies share one
    measured = measure(list(dict.fromkeys(runs.values())), network, options.rehearsals)
    timings = {point: measured[run] for point, run in runs.items()}

    print(f"Simulated, with {network}")
    print("The efficiency is in %: with outputs, without, and against a lone rank with warm caches")
    print("study  mesh     ranks  cells a rank  step, ms  outputs, ms  efficiency  steps   warm")
    for p, t in timings.items():
        if not p.keeps_caches:
            print(
                f"{p.study:<7}{p.mesh:<8}{p.ranks:>6}{t.cells / p.ranks:>14.0f}"
                f"{1e3 * t.step:>10.2f}{1e3 * t.outputs:>13.1f}{efficiency(timings, p):>12.1f}"
                f"{efficiency(timings, p, with_outputs=False):>7.1f}"
                f"{efficiency(timings, p, warm=True):>7.1f}"
            )
    options.output.mkdir(parents=True, exist_ok=True)
    rows = [vars(p) | {"timing": vars(t)} for p, t in timings.items()]
    (options.output / "timings.json").write_text(json.dumps(rows, indent=1))
    draw(timings, network, options.output / "efficiency.png")


if __name__ == "__main__":
    main()
