"""Runs built executables of Athena++, on the problems that it shares with Lodestone.

A build needs magnetic fields, HLLD, and the problem cpaw or orszag_tang. PPM needs three ghosts.
"""

import itertools
import re
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from runner import Run, density_error

ALFVEN, VORTEX = "cpaw", "orszag_tang"
DIMENSIONS = {ALFVEN: 3, VORTEX: 2}
END_TIMES = {ALFVEN: 3**0.5 / 2, VORTEX: 0.5}

# Blocks along each axis.
SPLITS: dict[str, list[tuple[int, ...]]] = {
    ALFVEN: [(1, 1, 1), (1, 1, 2), (1, 2, 2), (2, 2, 2)],
    VORTEX: [(1, 1), (1, 4), (2, 2)],
}


@dataclass(frozen=True)
class Scheme:
    name: str
    integrator: str
    order: int
    stages: int
    cfl: tuple[float, float]  # in 2D and 3D; as long a step as these problems bear


PLM = Scheme("PLM + VL2", "vl2", 2, 2, (0.5, 0.33))
PPM = Scheme("PPM + RK3", "rk3", 3, 3, (0.9, 0.42))


def found_in(log: str, label: str) -> str:
    match = re.search(rf"{label}\s*[:=]\s*(\S+)", log)
    if match is None:
        raise SystemExit(f"Athena++ did not report its {label}:\n{log}")
    return match[1]


@dataclass(frozen=True)
class Athena:
    executable: Path
    problem: str
    scheme: Scheme
    split: tuple[int, ...]

    def __str__(self) -> str:
        return f"{self.executable}, {self.scheme.name}, in {self.split} blocks"

    def input_file(self, cells: int, steps: int, with_error: bool) -> str:
        dimensions = DIMENSIONS[self.problem]
        counts = list(enumerate([*[cells] * dimensions, 1][:3], 1))
        parts = [*self.split, 1]
        sections = {
            "job": "problem_id=run",
            "time": f"cfl_number={self.scheme.cfl[dimensions - 2]} nlim={steps} ncycle_out=0 "
            f"tlim={END_TIMES[self.problem]} integrator={self.scheme.integrator} "
            f"xorder={self.scheme.order}",
            "mesh": " ".join(
                f"nx{a}={n} x{a}min=-0.5 x{a}max=0.5 ix{a}_bc=periodic ox{a}_bc=periodic"
                for a, n in counts
            ),
            "meshblock": " ".join(f"nx{a}={n // parts[a - 1]}" for a, n in counts),
            "hydro": f"gamma={5 / 3}",
            "problem": f"b_par=1 b_perp=0.02 pres=100 v_par=1 compute_error={with_error}",
        }
        if with_error and self.problem == VORTEX:
            sections["output1"] = "file_type=tab variable=d dt=0.5 data_format=%14.6e"
        return "".join(f"<{s}>\n" + "\n".join(keys.split()) + "\n" for s, keys in sections.items())

    def error_in(self, directory: Path, cells: int) -> float:
        if self.problem == ALFVEN:
            names, values = (directory / "cpaw-errors.dat").read_text().lstrip("#").splitlines()
            return float(values.split()[names.split().index("B1c")])
        rows = np.concatenate([np.loadtxt(path) for path in directory.glob("*.00001.tab")])
        x, y = ((rows[:, column] % 1 * cells).astype(int) for column in (1, 3))
        density = np.zeros((cells, cells))
        density[x, y] = rows[:, 4]
        return density_error(np.roll(density, cells // 2, axis=(0, 1)))  # its origin is our centre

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


def ways_to_run(executables: Sequence[Path], problem: str, scheme: Scheme) -> Iterator[Athena]:
    for executable, split in itertools.product(executables, SPLITS[problem]):
        built = subprocess.check_output([executable.resolve(), "-c"], text=True)
        ghosts = int(found_in(built, "Number of ghost cells"))
        if found_in(built, "Problem generator") == problem and ghosts >= scheme.order:
            yield Athena(executable.resolve(), problem, scheme, split)


def fastest(executables: Sequence[Path], problem: str, scheme: Scheme, cells: int) -> Athena | None:
    """The best build and block shape, by the better of two short runs of each."""
    ways = list(ways_to_run(executables, problem, scheme))
    steps = max(2, 1_000_000 // cells ** DIMENSIONS[problem])
    timings = [(way.run(cells, steps).seconds, n) for _ in range(2) for n, way in enumerate(ways)]
    return ways[min(timings)[1]] if ways else None
