"""Runs the executable and reads what it wrote."""

import json
import os
import shlex
import subprocess
import time
from functools import cached_property
from pathlib import Path

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
PARAMS = ROOT / "params"
CASES = ROOT / "tests" / "cases"
EXECUTABLE = Path(os.environ.get("LODESTONE", ROOT / "build" / "lodestone")).resolve()
LAUNCHER = shlex.split(os.environ.get("MPIEXEC", "mpiexec"))


def overrides(settings):
    """Turns mesh__cells=(8, 8) into mesh.cells=8,8."""
    return [
        key.replace("__", ".") + "=" + ",".join(str(v) for v in np.atleast_1d(value))
        for key, value in settings.items()
    ]


def command_line(*arguments, ranks=1):
    launcher = [*LAUNCHER, "-n", str(ranks)] if ranks > 1 else []
    return [*launcher, str(EXECUTABLE), *map(str, arguments)]


def lodestone(*arguments, ranks=1, threads=1, timeout=3600, env=None, **options):
    environment = {**os.environ, **(env or {})}
    environment.pop("OMP_NUM_THREADS", None)
    if threads:
        environment["OMP_NUM_THREADS"] = str(threads)
    return subprocess.run(
        command_line(*arguments, ranks=ranks),
        env=environment,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=timeout,
        check=False,
        **options,
    )


def start(*arguments, ranks=1):
    """Like lodestone, but does not wait."""
    return subprocess.Popen(
        command_line(*arguments, ranks=ranks),
        env={**os.environ, "OMP_NUM_THREADS": "1"},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )


def rank_ids(pid):
    """The process ids of the ranks under a process that a test started."""
    if Path(f"/proc/{pid}/exe").resolve() == EXECUTABLE:
        return [pid]
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return [rank for child in children for rank in rank_ids(int(child))]


def wait_for(directory, pattern, process):
    """Returns once a file matches, or the process has ended."""
    while not any(directory.glob(pattern)) and process.poll() is None:
        time.sleep(0.0002)


def signal_production(directory, number, executable):
    """Signals all of an endless job's process group, as a terminal does. Gives its status."""
    endless = ["mesh.cells=16,16", "time.end=1e4", "output.snapshot_interval=none"]
    with subprocess.Popen(
        ["jobscripts/production.sh", PARAMS / "orszag_tang.ini", directory, *endless],
        cwd=ROOT,
        env={**os.environ, "LODESTONE": str(executable), "OMP_NUM_THREADS": "1"},
        start_new_session=True,
    ) as process:
        try:
            wait_for(directory, "snapshot_00000.h5", process)
            os.killpg(process.pid, number)
            return process.wait(timeout=60)
        finally:
            (directory / "STOP").touch()


def build_plugin(source, library, *flags):
    command = ["cc", "-O2", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", *flags]
    subprocess.run([*command, "-I", ROOT / "include", source, "-o", library, "-lm"], check=True)
    return library


class Snapshot:
    def __init__(self, path):
        with h5py.File(path) as file:
            self.attrs = dict(file.attrs)
            self.level = file["level"][...]
            self.index = file["index"][...]
            self.modes = file["modes"][...]
            self.weights = file["weights"][...]
            self.parameters = file["parameters"].asstr()[()]
        self.variables = list(self.attrs["variables"])
        self.cells = self.attrs["cells"]

    def of(self, variable):
        """Weights as (cell, mode)."""
        return self.weights[:, self.variables.index(variable)]

    def means(self, variable):
        return self.spread(self.of(variable)[:, 0])

    def spread(self, values):
        """One value for each cell, laid out on the finest level's grid, indexed [x, y, z]."""
        finest = self.level.max()
        grid = np.zeros(self.cells)
        for level in range(finest + 1):
            for axis in range(grid.ndim if level else 0):
                grid = grid.repeat(2, axis)
            grid[tuple(self.index[self.level == level].T)] = values[self.level == level]
        return grid

    def centres(self, axis):
        """The coordinates that go with means()."""
        count = self.cells[axis] << self.level.max()
        lower, upper = self.attrs["lower"][axis], self.attrs["upper"][axis]
        return lower + (np.arange(count) + 0.5) * (upper - lower) / count

    def is_identical_to(self, other):
        """Compares bits, so that even the sign of a zero counts."""
        return (
            np.array_equal(self.level, other.level)
            and np.array_equal(self.index, other.index)
            and self.weights.tobytes() == other.weights.tobytes()
        )


class Grid:
    """A sampled grid, by the names in its file. Fields are indexed [x, y, z]."""

    def __init__(self, path):
        self.path = path
        with h5py.File(path) as file:
            self.attrs = dict(file.attrs)
            self.edges = [file[f"x{n}f"][0] for n in (1, 2, 3)]
            self.centres = [file[f"x{n}v"][0] for n in (1, 2, 3)]
            arrays = [array[0].T for name in self.attrs["DatasetNames"] for array in file[name]]
        names = [name.decode() for name in self.attrs["VariableNames"]]
        self.fields = dict(zip(names, arrays, strict=True))
        self.bits = [self.attrs["Time"], *(array.tobytes() for array in arrays)]

    def __getitem__(self, name):
        return self.fields[name]


class Tracers:
    def __init__(self, path):
        with h5py.File(path) as file:
            self.attrs = dict(file.attrs)
            self.datasets = {name: file[name][...] for name in file}
        self.bits = [self.attrs["time"], *(array.tobytes() for array in self.datasets.values())]

    def __getitem__(self, name):
        return self.datasets[name]


class Run:
    def __init__(self, directory, process=None):
        self.directory = directory
        self.process = process

    @cached_property
    def summary(self):
        return json.loads((self.directory / "summary.json").read_text())

    def table(self, name):
        return np.atleast_1d(np.genfromtxt(self.directory / name, delimiter=",", names=True))

    @cached_property
    def history(self):
        return self.table("history.csv")

    @property
    def states(self):
        return map(Snapshot, self.snapshots)

    @property
    def snapshots(self):
        return sorted(self.directory.glob("snapshot_*.h5"))

    @cached_property
    def first(self):
        return Snapshot(self.snapshots[0])

    @cached_property
    def last(self):
        return Snapshot(self.snapshots[-1])

    @property
    def grids(self):
        return [Grid(path) for path in sorted(self.directory.glob("grid_*.athdf"))]

    @cached_property
    def tracers(self):
        return [Tracers(path) for path in sorted(self.directory.glob("tracers_*.h5"))]

    @property
    def checkpoints(self):
        return sorted(self.directory.glob("checkpoint_*.h5"))

    @property
    def names(self):
        return sorted(path.name for path in self.directory.glob("[!.]*") if path.is_file())

    def assert_same_as(self, other):
        """The same files, with the same tables and the same bits in every state."""
        assert self.names == other.names
        for name in self.names:
            mine, theirs = self.directory / name, other.directory / name
            if name.endswith((".csv", ".xdmf")):
                assert mine.read_text() == theirs.read_text(), name
            if name.endswith(".athdf"):
                assert Grid(mine).bits == Grid(theirs).bits, name
            if name.startswith("tracers_"):
                assert Tracers(mine).bits == Tracers(theirs).bits, name
            elif name.endswith(".h5"):
                assert Snapshot(mine).is_identical_to(Snapshot(theirs)), name

    def drift(self, column, scale=None):
        """The largest change of a history column, relative to `scale` or its first value."""
        values = self.history[column]
        return np.abs(values - values[0]).max() / (scale or abs(values[0]))

    def whole_steps(self):
        """The lengths of the history's steps that no snapshot cut short."""
        cut = np.isin(self.history["step"], [0, *(state.attrs["step"] for state in self.states)])
        return self.history["dt"][~cut]

    def momentum_drift(self):
        scale = np.sqrt(self.history["mass"][0] * self.history["energy"][0])
        return max(self.drift(f"momentum_{axis}", scale) for axis in "xyz")


def coarsen(values, shape):
    split = [n for size, new in zip(values.shape, shape, strict=True) for n in (new, size // new)]
    return values.reshape(split).mean(axis=tuple(range(1, len(split), 2)))


def density_error(density, reference):
    """Mean |rho - reference| over the mean reference, on the coarser of the two grids."""
    shape = np.minimum(density.shape, reference.shape)
    return np.abs(coarsen(density, shape) - coarsen(reference, shape)).mean() / reference.mean()


def jump_width(density, reference):
    """Over how many of the run's cells the reference's jumps must be smeared to give its error.

    A straight ramp of width w in place of a jump J has an L1 error of J w / 4. The jumps add up
    to the reference's total variation.
    """
    slopes = np.reshape(np.gradient(reference), (reference.ndim, -1))
    change_per_cell = np.linalg.norm(slopes, axis=0).mean() * len(reference) / len(density)
    return 4 * density_error(density, reference) * reference.mean() / change_per_cell


def reference_density(name):
    path = ROOT / "tests" / "reference" / f"{name}_density.csv"
    return np.loadtxt(path, delimiter=",").T


def order_between(coarse_error, fine_error):
    return np.log2(coarse_error / fine_error)
