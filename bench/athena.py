"""Runs built executables of Athena++, on the problems that it shares with Lodestone.

A build needs the problem cpaw, orszag_tang, kh or decay; races/README.md describes the last. It has
magnetic fields and HLLD, but for the races of hydrodynamics; kh has HLLC and one scalar. PPM needs
three ghosts, and the driven race the FFT.
"""

import itertools
import re
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import race_errors
from lodestone.common import Floats
from runner import Run


@dataclass(frozen=True)
class Problem:
    generator: str
    dimensions: int
    end: float
    keys: str = ""  # of the section <problem>
    error: Callable[[race_errors.State], float] | None = None  # or the generator's own
    lower: float = 0.0  # of its unit box; Lodestone's starts there too, but calls that 0
    is_magnetic: bool = True
    height: int = 1  # of the box along y, about the same middle
    compared: str = ""  # its output that the error needs, if not the density and the field

    def shape(self, cells: int) -> list[int]:
        return [cells, cells * self.height, cells][: self.dimensions]

    def extent(self, axis: int) -> tuple[float, float]:
        extra = (self.height - 1) / 2 if axis == 1 else 0
        return self.lower - extra, self.lower + 1 + extra


RMS_OF_DECAY = 2.3560878591427783  # of the races' velocity with u = 1
ALFVEN = Problem("cpaw", 3, 3**0.5 / 2, "b_par=1 b_perp=0.02 pres=100 v_par=1", lower=-0.5)
VORTEX = Problem("orszag_tang", 2, 0.5, "", race_errors.orszag_tang, lower=-0.5)
MACH_5 = Problem("decay", 3, 0.08, f"u={5 / RMS_OF_DECAY} b_x=1", race_errors.decay_mach5)
MACH_5_HYDRO = replace(MACH_5, error=race_errors.decay_mach5_hydro, is_magnetic=False)
SUBSONIC = Problem("decay", 3, 0.8, f"u={0.5 / RMS_OF_DECAY} b_x=0.1", race_errors.decay_subsonic)

# Its kappa is gamma chi / (gamma - 1).
SHEAR_KEYS = "iprob=4 amp=0.01 vflow=1 nu_iso=1e-3 nu_scalar_iso=1e-3 kappa_iso=2.5e-3"
SHEAR = Problem("kh", 2, 4.0, SHEAR_KEYS, race_errors.kelvin_helmholtz, -0.5, False, 2, "r0")

# Blocks along each axis, by the dimensions.
SPLITS: dict[int, list[tuple[int, ...]]] = {
    3: [(1, 1, 1), (1, 1, 2), (1, 2, 2), (2, 2, 2)],
    2: [(1, 1), (1, 4), (2, 2), (4, 4)],
}

# Its output variable for each of ours, and the place in that.
OUTPUTS = {"rho": ("d", 0), "b_x": ("bcc", 0), "b_y": ("bcc", 1), "b_z": ("bcc", 2)}
OUTPUTS["scalar_1"] = ("r0", 0)


@dataclass(frozen=True)
class Scheme:
    name: str
    integrator: str
    order: int
    stages: int
    cfl: tuple[float, float]  # in 2D and 3D; as long a step as these problems bear


PLM = Scheme("PLM + VL2", "vl2", 2, 2, (0.5, 0.33))
PPM = Scheme("PPM + RK3", "rk3", 3, 3, (0.9, 0.42))


def section(name: str, keys: str) -> str:
    return f"<{name}>\n" + "\n".join(keys.split()) + "\n"


def found_in(log: str, label: str) -> str:
    match = re.search(rf"{label}\s*[:=]\s*(\S+)", log)
    if match is None:
        raise SystemExit(f"Athena++ did not report its {label}:\n{log}")
    return match[1]


@dataclass(frozen=True)
class Athena:
    executable: Path
    problem: Problem
    scheme: Scheme
    split: tuple[int, ...]

    def __str__(self) -> str:
        return f"{self.executable}, {self.scheme.name}, in {self.split} blocks"

    def input_file(self, cells: int, steps: int, with_error: bool) -> str:
        dimensions = self.problem.dimensions
        counts = list(enumerate([*self.problem.shape(cells), 1][:3], 1))
        parts = [*self.split, 1]
        sections = {
            "job": "problem_id=run",
            "time": f"cfl_number={self.scheme.cfl[dimensions - 2]} nlim={steps} ncycle_out=0 "
            f"tlim={self.problem.end} integrator={self.scheme.integrator} "
            f"xorder={self.scheme.order}",
            "mesh": " ".join(
                f"nx{a}={n} x{a}min={self.problem.extent(a - 1)[0]} "
                f"x{a}max={self.problem.extent(a - 1)[1]} "
                f"ix{a}_bc=periodic ox{a}_bc=periodic"
                for a, n in counts
            ),
            "meshblock": " ".join(f"nx{a}={n // parts[a - 1]}" for a, n in counts),
            "hydro": f"gamma={5 / 3} iso_sound_speed=1",
            "problem": f"{self.problem.keys} compute_error={with_error}",
        }
        variables = ("d", "bcc") if self.problem.is_magnetic else (self.problem.compared or "d",)
        for n, variable in enumerate(variables if with_error and self.problem.error else ()):
            sections[f"output{n + 1}"] = (
                f"file_type=tab variable={variable} id={variable} dt={self.problem.end} "
                "data_format=%14.6e"
            )
        return "".join(section(name, keys) for name, keys in sections.items())

    def means_in(self, directory: Path, cells: int, name: str) -> Floats:
        """A row of its tables has an index and a coordinate for each axis, and then the values."""
        axes = self.problem.dimensions
        variable, place = OUTPUTS[name]
        paths = directory.glob(f"*.{variable}.00001.tab")
        rows = np.concatenate([np.loadtxt(path) for path in paths])
        corner = [self.problem.extent(axis)[0] for axis in range(axes)]
        index = ((rows[:, 1 : 2 * axes : 2] - corner) * cells).astype(int)
        means = np.zeros(self.problem.shape(cells))
        means[tuple(index.T)] = rows[:, 2 * axes + place]
        return means

    def error_in(self, directory: Path, cells: int) -> float:
        if self.problem.error:
            return self.problem.error(
                lambda name, count: race_errors.remap(self.means_in(directory, cells, name), count)
            )
        names, values = (directory / "cpaw-errors.dat").read_text().lstrip("#").splitlines()
        return float(values.split()[names.split().index("B1c")])

    def run(self, cells: int, steps: int = -1, with_error: bool = False) -> Run:
        """The time is that of its main loop, by its own timer."""
        with tempfile.TemporaryDirectory() as scratch:
            (Path(scratch) / "athinput").write_text(self.input_file(cells, steps, with_error))
            command = [str(self.executable), "-i", "athinput"]
            log = subprocess.check_output(command, cwd=scratch, text=True)
            return Run(
                seconds=float(found_in(log, "cpu time used")),
                cell_stages=int(found_in(log, "zone-cycles")) * self.scheme.stages,
                error=self.error_in(Path(scratch), cells) if with_error else np.nan,
            )


def built_with(executable: Path, option: str) -> str:
    return found_in(subprocess.check_output([executable.resolve(), "-c"], text=True), option)


def ways_to_run(executables: Sequence[Path], problem: Problem, scheme: Scheme) -> Iterator[Athena]:
    for executable, split in itertools.product(executables, SPLITS[problem.dimensions]):
        if (
            built_with(executable, "Problem generator") == problem.generator
            and (built_with(executable, "Magnetic fields") == "ON") == problem.is_magnetic
            and int(built_with(executable, "Number of ghost cells")) >= scheme.order
        ):
            yield Athena(executable.resolve(), problem, scheme, split)


def fastest(
    executables: Sequence[Path], problem: Problem, scheme: Scheme, cells: int
) -> Athena | None:
    """The best build and block shape, by the better of two short runs of each."""
    ways = list(ways_to_run(executables, problem, scheme))
    steps = max(2, 1_000_000 // cells**problem.dimensions)
    timings = [(way.run(cells, steps).seconds, n) for _ in range(2) for n, way in enumerate(ways)]
    return ways[min(timings)[1]] if ways else None
