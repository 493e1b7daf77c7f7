"""The race of driven turbulence at Mach 10: the time for the spectra to reach as far.

Two codes cannot share a realisation, so this compares means over seeds, from the second turnover
on. Both are averaged onto one grid. Athena++ is driven by its own force, with our band and power.
"""

import json
import math
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import athena
import numpy as np
from lodestone import Snapshot
from lodestone.common import Floats
from race_errors import remap
from runner import PARAMS, launch, print_rows

MACH, TURNOVER, TURNOVERS = 10, 0.05, 4
POWER = 1150  # that holds this Mach number
SAMPLES = range(4, 2 * TURNOVERS + 1)  # each half turnover
CELLS, GRID, REACH = 32, 64, 16  # the reach is the wavenumber at which the spectra are matched
TIMED_STEPS = 10

# Its band leaves out both ends, and has the mean wavenumber of our parabola.
FORCE = f"turb_flag=2 dtdrive={TURNOVER / 100} tcorr={TURNOVER} dedt={POWER} "
FORCE += "nlow=1 nhigh=3 expo=0 f_shear=1"
AT_REST = athena.Problem("decay", 3, TURNOVERS * TURNOVER, "u=0 b_x=1")
PEER_SIZES = {athena.PLM: (48, 64), athena.PPM: (36, 48)}


@dataclass(frozen=True)
class Realisation:
    """Means over the samples of one run."""

    cell_stages: int
    mach: float
    spectra: dict[str, list[float]]  # compensated, from k = 0 on
    width: float  # of ln rho
    low_tail: float  # its 0.1th percentile


def spectrum(vector: Floats) -> Floats:
    k = np.fft.fftfreq(GRID, 1 / GRID)
    shell = np.rint(np.sqrt(k[:, None, None] ** 2 + k[:, None] ** 2 + k**2)).astype(int)
    power = (abs(np.fft.fftn(vector, axes=(1, 2, 3), norm="forward")) ** 2).sum(0) / 2
    sums: Floats = np.bincount(shell.ravel(), power.ravel())[: GRID // 2].astype(float)
    return sums


def measure(states: Sequence[Floats], cell_stages: int) -> Realisation:
    """A state has the density, the velocity and the field on the grid."""
    mach = math.sqrt(np.mean([(state[1:4] ** 2).sum(0).mean() for state in states]))
    k = np.arange(GRID // 2)
    spectra = {
        name: (np.mean([spectrum(s[rows]) for s in states], 0) * k**slope * (MACH / mach) ** 2)
        for name, rows, slope in (("k^2 E_v", slice(1, 4), 2), ("k^1.5 E_B", slice(4, 7), 1.5))
    }
    logs = [np.log(state[0]) for state in states]
    return Realisation(
        cell_stages,
        mach,
        {name: values.tolist() for name, values in spectra.items()},
        float(np.mean([log.std() for log in logs])),
        float(np.percentile(logs, 0.1)),
    )


def own_state(path: Path) -> Floats:
    names = ["rho", *(f"{vector}_{axis}" for vector in ("mom", "b") for axis in "xyz")]
    state = np.array([Snapshot(path).on_grid(name, GRID) for name in names])
    state[1:4] /= state[0]
    return state


def run_own(seed: int, settings: Sequence[str], directory: Path) -> Realisation:
    keys = [f"mesh.cells={CELLS},{CELLS},{CELLS}", f"problem.turnovers={TURNOVERS}"]
    keys += [f"driving.seed={seed}", f"output.snapshot_interval={TURNOVER / 2}", *settings]
    summary = launch(["run", PARAMS / "turbulence_supersonic.ini", *keys], directory)
    states = [own_state(directory / f"snapshot_{n:05}.h5") for n in SAMPLES]
    return measure(states, summary["cell_stages"])


def peer_state(directory: Path, cells: int, sample: int) -> Floats:
    paths = directory.glob(f"*.prim.{sample:05}.tab")
    rows = np.concatenate([np.loadtxt(path) for path in paths])
    means = np.zeros((7, cells, cells, cells))
    means[(slice(None), *(rows[:, 1:6:2].T * cells).astype(int))] = rows[:, 6:].T
    # The logarithm keeps a void positive.
    return np.array([np.exp(remap(np.log(means[0]), GRID)), *(remap(m, GRID) for m in means[1:])])


def run_peer(way: athena.Athena, cells: int, seed: int) -> Realisation | None:
    """None if it fails, or takes several times the usual number of steps."""
    patience = 2 * cells**2 * replace(way, problem=athena.MACH_5).run(cells, 3).seconds / 3
    text = way.input_file(cells, -1, with_error=False)
    text += athena.section("turbulence", f"{FORCE} rseed={seed}")
    text += athena.section("output1", f"file_type=tab variable=prim id=prim dt={TURNOVER / 2}")
    with tempfile.TemporaryDirectory() as scratch:
        directory = Path(scratch)
        (directory / "athinput").write_text(text)
        command = [str(way.executable), "-i", "athinput", "-t", f"0:0:{patience:.0f}"]
        log = subprocess.check_output(command, cwd=scratch, text=True)
        if "Terminating on time limit" not in log or "nan" in log:
            return None
        states = [peer_state(directory, cells, n) for n in SAMPLES]
    if not np.isfinite(states).all():
        return None
    return measure(states, int(athena.found_in(log, "zone-cycles")) * way.scheme.stages)


def peer_runs(way: athena.Athena, cells: int, seeds: int, store: Path) -> Iterator[Realisation]:
    """Each takes minutes, so it is kept. A scheme that fails once is given up."""
    for seed in range(1, seeds + 1):
        path = store / f"{way.scheme.integrator}_{cells}_{seed}.json"
        if not path.exists():
            run = run_peer(way, cells, seed)
            path.write_text(json.dumps(run and asdict(run)))
        kept = json.loads(path.read_text())
        if kept is None:
            print(f"  {way.scheme.name}, {cells}: fails with seed {seed}")
            return
        yield Realisation(**kept)


def mean_spectrum(runs: Sequence[Realisation], name: str) -> Floats:
    mean: Floats = np.mean([run.spectra[name] for run in runs], axis=0)
    return mean


def describe(title: str, runs: Sequence[Realisation]) -> None:
    print(f"  {title}, over {len(runs)} seeds")
    figures = [
        {"    Mach": run.mach, "    millions of cell-stages": run.cell_stages / 1e6}
        | {f"    {name} at {k}": run.spectra[name][k] for name in run.spectra for k in (8, 16, 20)}
        | {"    deviation of ln rho": run.width, "    its 0.1th percentile": run.low_tail}
        for run in runs
    ]
    print_rows(figures)


def work_to_match(
    own: Sequence[Realisation], coarse: Sequence[Realisation], fine: Sequence[Realisation]
) -> dict[str, float]:
    """Athena++'s cell-stages for each spectrum, as a power law of its height at the reach."""
    work = [float(np.mean([run.cell_stages for run in runs])) for runs in (coarse, fine)]
    needed = {}
    for name in own[0].spectra:
        wanted, low, high = (
            mean_spectrum(runs, name)[REACH - 1 : REACH + 2].mean() for runs in (own, coarse, fine)
        )
        needed[name] = work[1] * (work[1] / work[0]) ** math.log(wanted / high, high / low)
    return needed


def own_timer(directory: Path) -> Callable[[], float]:
    """Seconds per cell-stage, in developed turbulence and with the driving."""
    start = directory / f"snapshot_{SAMPLES[1]:05}.h5"
    last = Snapshot(start).step + TIMED_STEPS

    def seconds() -> float:
        with tempfile.TemporaryDirectory() as scratch:
            summary = launch(["resume", start, f"time.max_steps={last}"], Path(scratch))
        return float(summary["step_seconds"] / summary["cell_stages"])

    return seconds


def peer_timer(way: athena.Athena, cells: int) -> Callable[[], float]:
    """The same without the driving, in a decaying flow."""

    def seconds() -> float:
        run = replace(way, problem=athena.MACH_5).run(cells, TIMED_STEPS)
        return run.seconds / run.cell_stages

    return seconds


def compare_driven(
    executables: Sequence[Path], settings: Sequence[str], seeds: int, rounds: int, store: Path
) -> None:
    print(f"Time for the spectra of turbulence at Mach {MACH} to reach k = {REACH}")
    with tempfile.TemporaryDirectory() as scratch:
        own = [run_own(seed, settings, Path(scratch) / str(seed)) for seed in range(1, seeds + 1)]
        describe(f"Lodestone, {CELLS}", own)
        own_work = float(np.mean([run.cell_stages for run in own]))
        for scheme, sizes in PEER_SIZES.items():
            drivable = [path for path in executables if athena.built_with(path, "FFT") == "ON"]
            way = athena.fastest(drivable, athena.MACH_5, scheme, sizes[1])
            if not way:
                print(f"  no build of Athena++ can be driven with {scheme.name}")
                continue
            peers = []
            for cells in sizes:
                peers.append(list(peer_runs(replace(way, problem=AT_REST), cells, seeds, store)))
                if len(peers[-1]) < seeds:
                    break
                describe(f"{way}, {cells}", peers[-1])
            else:
                timers = own_timer(Path(scratch) / "1"), peer_timer(way, sizes[1])
                needed = work_to_match(own, *peers)
                print_rows([time_round(own_work, needed, *timers) for _ in range(rounds)])


def time_round(
    own_work: float, needed: dict[str, float], own: Callable[[], float], peer: Callable[[], float]
) -> dict[str, float]:
    seconds, per_stage = own_work * own(), peer()
    figures = {"Lodestone, s": seconds}
    for name, work in needed.items():
        figures[f"Athena++ to match {name}, s"] = work * per_stage
        figures[f"{name}, times sooner"] = work * per_stage / seconds
    return figures
