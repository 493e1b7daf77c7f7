#!/usr/bin/env python3
"""Compares Lodestone with Athena++ on one core: throughput, and the time to a given error.

Each scheme of each code is refined until it meets the error. The work at exactly that error is
interpolated, as a power law, between the last two sizes. Then each code's best scheme is timed at
the nearer size, the codes taking turns. Build Athena++ as bench/athena.py says.
"""

import argparse
import math
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import athena
import h5py
import numpy as np
from runner import PARAMS, Run, density_error, launch, print_rows
from throughput import compare_throughput


@dataclass(frozen=True)
class Race:
    title: str
    error: float
    parameters: str
    sizes: dict[int, Sequence[int]]  # cells along an axis, by Lodestone's order
    peer_problem: str
    peer_sizes: Sequence[int]


RACES = {
    "alfven": Race(
        "an L1 error in B_x of 2.2e-4, 3D Alfven wave",
        2.2e-4,
        "alfven_3d",
        {5: range(2, 9), 6: range(2, 9), 4: range(3, 17), 3: range(6, 33, 2)},
        athena.ALFVEN,
        (16, 24, 32, 40, 48, 64, 80, 96),
    ),
    "orszag_tang": Race(
        "a density error of 0.0085, Orszag-Tang at t = 0.5",
        0.0085,
        "orszag_tang",
        {order: range(64, 513, 64) for order in (3, 2, 4)},
        athena.VORTEX,
        range(128, 1025, 64),
    ),
}


@dataclass(frozen=True)
class Entrant:
    name: str
    run: Callable[..., Run]  # of cells along an axis, and with_error
    sizes: Sequence[int]


@dataclass(frozen=True)
class Finish:
    entrant: Entrant
    cells: int
    scale: float  # from the work at that size to the work at the wanted error
    seconds: float

    def time_again(self) -> float:
        return self.scale * self.entrant.run(self.cells, with_error=False).seconds


def mean_density(snapshot: Path) -> np.ndarray:
    with h5py.File(snapshot) as file:
        density = np.zeros(file.attrs["cells"])
        density[tuple(file["index"][...].T)] = file["weights"][:, 0, 0]
    return density


def run_own(race: Race, order: int, cells: int, with_error: bool) -> Run:
    size = ",".join([str(cells)] * athena.DIMENSIONS[race.peer_problem])
    overrides = [f"mesh.cells={size}", f"scheme.order={order}", "output.snapshot_interval=none"]
    with tempfile.TemporaryDirectory() as scratch:
        summary = launch(["run", PARAMS / f"{race.parameters}.ini", *overrides], Path(scratch))
        if "errors" in summary:
            error = summary["errors"]["l1"]["b_x"]
        else:
            last = max(Path(scratch).glob("snapshot_*.h5"))
            error = density_error(mean_density(last)) if with_error else math.nan
    return Run(summary["step_seconds"], summary["cell_stages"], error)


def finish_between(entrant: Entrant, runs: Sequence[tuple[int, Run]], error: float) -> Finish:
    """The last of `runs` is the first to meet the error."""
    cells, nearer = min(runs[-2:], key=lambda entry: abs(math.log(entry[1].error / error)))
    scale = 1.0
    if len(runs) > 1:
        coarse, fine = runs[-2][1], runs[-1][1]
        power = math.log(fine.cell_stages / coarse.cell_stages, fine.error / coarse.error)
        scale = (error / nearer.error) ** power
    return Finish(entrant, cells, scale, scale * nearer.seconds)


def best_finish(entrants: Sequence[Entrant], error: float) -> Finish:
    best: Finish | None = None
    for entrant in entrants:
        runs = []
        for cells in entrant.sizes:
            run = entrant.run(cells, with_error=True)
            print(f"  {entrant.name}, {cells}: error {run.error:.3g}, {run.seconds:.3g} s")
            runs.append((cells, run))
            if run.error <= error:
                finish = finish_between(entrant, runs, error)
                best = finish if best is None or finish.seconds < best.seconds else best
            if run.error <= error or (best and run.seconds > best.seconds):
                break
    if best is None:
        raise SystemExit(f"no run of {entrants[0].name} reached an error of {error}")
    return best


def peer_entrants(race: Race, executables: Sequence[Path]) -> Iterator[Entrant]:
    for scheme in (athena.PPM, athena.PLM):
        way = athena.fastest(executables, race.peer_problem, scheme, race.peer_sizes[2])
        if way:
            yield Entrant(str(way), way.run, race.peer_sizes)
        else:
            print(f"  no build of Athena++ runs {race.peer_problem} with {scheme.name}")


def compare_time_to_error(race: Race, executables: Sequence[Path], rounds: int) -> None:
    print(f"Time to {race.title}")
    peers = list(peer_entrants(race, executables))
    if not peers:
        return
    orders = [Entrant(f"order {n}", partial(run_own, race, n), s) for n, s in race.sizes.items()]
    own, peer = best_finish(orders, race.error), best_finish(peers, race.error)
    print(f"Best: {own.entrant.name} at {own.cells}; {peer.entrant.name} at {peer.cells}")
    times = [(own.time_again(), peer.time_again()) for _ in range(rounds)]
    print_rows([{"Lodestone, s": a, "Athena++, s": b, "times sooner": b / a} for a, b in times])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("athena", nargs="+", type=Path, help="Athena++ builds; the fastest is used")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", choices=["throughput", *RACES])
    options = parser.parse_args()
    if options.only in (None, "throughput"):
        compare_throughput(options.athena, options.rounds)
    for name, race in RACES.items():
        if options.only in (None, name):
            compare_time_to_error(race, options.athena, options.rounds)


if __name__ == "__main__":
    main()
