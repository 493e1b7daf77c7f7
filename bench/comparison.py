#!/usr/bin/env python3
"""Compares Lodestone with Athena++ on one core: throughput, and the time to a given error.

Each scheme of each code is refined until it meets the error. The work at exactly that error is
interpolated, as a power law, between the last two sizes. Then Lodestone's default order, its
best one and the best scheme of Athena++ take turns at the nearer size.
Build Athena++ as bench/athena.py says.
"""

import argparse
import math
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import athena
from driven_race import compare_driven
from lodestone import Snapshot
from race_errors import RACE_FILES
from runner import PARAMS, Run, launch, print_rows
from throughput import compare_throughput

DEFAULT_ORDER = 3
HOPELESS = 3  # a scheme is dropped once it is heading for this many times the best time


@dataclass(frozen=True)
class Race:
    title: str
    error: float
    parameters: Path
    sizes: dict[int, Sequence[int]]  # cells along an axis, by Lodestone's order
    peer_problem: athena.Problem
    peer_sizes: Sequence[int]
    settings: Sequence[str] = ()


RACES = {
    "alfven": Race(
        "an L1 error in B_x of 2.2e-4, 3D Alfven wave",
        2.2e-4,
        PARAMS / "alfven_3d.ini",
        {3: range(6, 33, 2), 4: range(3, 17), 5: range(2, 9), 6: range(2, 9)},
        athena.ALFVEN,
        (12, 18, 24, 30, 36, 42, 48, 64, 80, 96),
    ),
    "orszag_tang": Race(
        "a density error of 0.0085, Orszag-Tang at t = 0.5",
        0.0085,
        PARAMS / "orszag_tang.ini",
        dict.fromkeys((3, 2, 4), (48, 64, 72, 80, 96, 112, 128, 144, 192, 256, 384)),
        athena.VORTEX,
        range(128, 1025, 64),
    ),
    "decay_mach5": Race(
        "a density error of 0.10, turbulence that decays from Mach 5",
        0.10,
        RACE_FILES / "decay_mach5.ini",
        dict.fromkeys((3, 2, 4), (16, 24, 32, 36, 40, 48, 56, 64, 80)),
        athena.MACH_5,
        (40, 48, 56, 64, 80, 96),
    ),
    "decay_mach5_hydro": Race(
        "a density error of 0.21, the same with no field",
        0.21,
        RACE_FILES / "decay_mach5.ini",
        dict.fromkeys((3, 2, 4), (16, 24, 32, 40, 48, 64)),
        athena.MACH_5_HYDRO,
        (48, 56, 64, 80, 96),
        ("physics.magnetic=false", "problem.b_x=0"),
    ),
    "decay_subsonic": Race(
        "a field error of 0.09, turbulence that decays from Mach 0.5",
        0.09,
        RACE_FILES / "decay_subsonic.ini",
        dict.fromkeys((3, 4, 2), (12, 16, 20, 24, 28, 32, 40, 48, 64)),
        athena.SUBSONIC,
        (32, 40, 48, 56, 64, 80, 96),
    ),
    "kelvin_helmholtz": Race(
        "an rms error in the dye of 3e-4, Kelvin-Helmholtz at Re = 2000 and t = 4",
        3e-4,
        PARAMS / "kelvin_helmholtz.ini",
        dict.fromkeys((3, 4, 5), (16, 20, 24, 28, 32, 40, 48, 64)),
        athena.SHEAR,
        (48, 64, 96, 128, 192, 256),
        [f"physics.{term}=1e-3" for term in ("viscosity", "conduction", "scalar_diffusion")],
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


def run_own(race: Race, settings: Sequence[str], cells: int, with_error: bool) -> Run:
    size = ",".join(map(str, race.peer_problem.shape(cells)))
    overrides = [f"mesh.cells={size}", "output.snapshot_interval=none", "output.history_interval=1"]
    overrides += [*race.settings, *settings]
    with tempfile.TemporaryDirectory() as scratch:
        summary = launch(["run", race.parameters, *overrides], Path(scratch))
        if race.peer_problem.error:
            last = Snapshot(max(Path(scratch).glob("snapshot_*.h5")))
            error = race.peer_problem.error(last.on_grid) if with_error else math.nan
        else:
            error = summary["errors"]["l1"]["b_x"]
    return Run(summary["step_seconds"], summary["cell_stages"], error)


def finish_between(entrant: Entrant, runs: Sequence[tuple[int, Run]], error: float) -> Finish:
    """By the power law through the last two runs."""
    cells, nearer = min(runs[-2:], key=lambda entry: abs(math.log(entry[1].error / error)))
    scale = 1.0
    if len(runs) > 1:
        coarse, fine = runs[-2][1], runs[-1][1]
        power = math.log(fine.cell_stages / coarse.cell_stages, fine.error / coarse.error)
        scale = (error / nearer.error) ** power
    return Finish(entrant, cells, scale, scale * nearer.seconds)


def best_finish(entrants: Sequence[Entrant], error: float, best: Finish | None = None) -> Finish:
    for entrant in entrants:
        runs = []
        for cells in entrant.sizes:
            run = entrant.run(cells, with_error=True)
            print(f"  {entrant.name}, {cells}: error {run.error:.3g}, {run.seconds:.3g} s")
            if math.isnan(run.error):  # a coarse run of a strong shock may blow up
                continue
            runs.append((cells, run))
            if len(runs) > 1 and run.error >= runs[-2][1].error:
                raise SystemExit(f"{entrant.name} does not converge; is its step stable?")
            finish = finish_between(entrant, runs, error)
            if run.error <= error:
                best = finish if best is None or finish.seconds < best.seconds else best
                break
            if best and max(run.seconds, finish.seconds / HOPELESS) > best.seconds:
                break
    if best is None:
        raise SystemExit(f"no run of {entrants[0].name} reached an error of {error}")
    return best


def peer_entrants(race: Race, executables: Sequence[Path]) -> Iterator[Entrant]:
    has_voids = race.peer_problem == athena.MACH_5_HYDRO  # those of PPM make its step collapse
    for scheme in (athena.PLM,) if has_voids else (athena.PPM, athena.PLM):
        way = athena.fastest(executables, race.peer_problem, scheme, race.peer_sizes[2])
        if way:
            yield Entrant(str(way), way.run, race.peer_sizes)
        else:
            print(f"  no build of Athena++ runs {race.peer_problem} with {scheme.name}")


def time_round(own: Sequence[Finish], peer: Finish) -> dict[str, float]:
    peer_seconds = peer.time_again()
    figures = {"Athena++, s": peer_seconds}
    for finish in own:
        seconds = figures[f"{finish.entrant.name}, s"] = finish.time_again()
        figures[f"{finish.entrant.name}, times sooner"] = peer_seconds / seconds
    return figures


def compare_time_to_error(race: Race, options: argparse.Namespace) -> None:
    print(f"Time to {race.title}")
    peers = list(peer_entrants(race, options.athena))
    if not peers:
        return
    orders = {
        n: Entrant(f"order {n}", partial(run_own, race, [f"scheme.order={n}", *options.set]), s)
        for n, s in race.sizes.items()
    }
    default = best_finish([orders.pop(DEFAULT_ORDER)], race.error)
    best = best_finish(list(orders.values()), race.error, default)
    peer = best_finish(peers, race.error)
    own = [default] if best is default else [default, best]
    print("Timed: " + "; ".join(f"{f.entrant.name} at {f.cells}" for f in (*own, peer)))
    print_rows([time_round(own, peer) for _ in range(options.rounds)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("athena", nargs="+", type=Path, help="Athena++ builds; the fastest is used")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", choices=["throughput", *RACES, "driven"])
    parser.add_argument("--seeds", type=int, default=3, help="of the driven race")
    parser.add_argument("--keep", type=Path, help="a folder that keeps Athena++'s driven runs")
    parser.add_argument("--set", nargs="+", default=[], metavar="KEY=VALUE", help="for the races")
    options = parser.parse_args()
    precision = "single" if "machine.precision=single" in options.set else "double"
    for path in options.athena:
        if athena.built_with(path, "Floating-point precision") != precision:
            parser.error(f"{path} is not built for {precision} precision, as Lodestone is run")
    if options.only in (None, "throughput"):
        compare_throughput(options.athena, options.rounds)
    for name, race in RACES.items():
        if options.only in (None, name):
            compare_time_to_error(race, options)
    if options.only in (None, "driven"):
        with tempfile.TemporaryDirectory() as scratch:
            store = options.keep or Path(scratch)
            store.mkdir(parents=True, exist_ok=True)
            compare_driven(options.athena, options.set, options.seeds, options.rounds, store)


if __name__ == "__main__":
    main()
