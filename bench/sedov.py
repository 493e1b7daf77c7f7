"""The blast of races/sedov.ini: its error against the exact solution, and its run in Athena++."""

import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from athena import found_in, section
from lodestone.common import Floats
from runner import Run

GAMMA, END = 1.4, 0.00167
WINDOW, CELLS = 0.125, 32  # the cube and the grid on which the densities are compared


def exact_density(radii: Floats) -> Floats:
    """By the fraction of the shock's radius, from Sedov's (1959) solution in the speed V."""
    g, jump = GAMMA, (GAMMA + 1) / (GAMMA - 1)
    v = 1 / g + (2 / (g + 1) - 1 / g) * np.geomspace(1e-30, 1, 20_000)
    inner, outer = jump * np.maximum(g * v - 1, 0), (g + 1) / (7 - g) * (5 - (3 * g - 1) * v)
    power = -(13 * g**2 - 7 * g + 12) / ((3 * g - 1) * (2 * g + 1))
    radius = ((g + 1) * v / 2) ** -0.4 * outer ** (power / 5) * inner ** ((g - 1) / (2 * g + 1))
    density = (
        inner ** (3 / (2 * g + 1)) * outer ** (power / (g - 2)) * (jump * (1 - v)) ** (2 / (g - 2))
    )
    return np.asarray(np.interp(radii, radius, jump * density, right=1))


def error(density: Floats, energy: float) -> float:
    """The mean |rho - exact| in the shocked gas. A code's own energy sets the shock's radius."""
    shock, parts = 1.0328 * (8 * energy * END**2) ** 0.2, 6
    x2 = ((np.arange(CELLS * parts) + 0.5) * WINDOW / (CELLS * parts)) ** 2
    exact = exact_density(np.sqrt(x2[:, None, None] + x2[:, None] + x2) / shock)
    means = exact.reshape((CELLS, parts) * 3).mean(axis=(1, 3, 5))
    return float(abs(density - means).mean() * WINDOW**3 / (np.pi * shock**3 / 6))


def means_in(directory: Path) -> Floats:
    """A row of Athena++'s tables has an index and a coordinate for each axis, and the density."""
    means, width = np.ones((CELLS,) * 3), WINDOW / CELLS
    for path in directory.glob("*.00001.tab"):
        rows = np.loadtxt(path)
        size = rows[1, 1] - rows[0, 1]
        parts = max(1, round(size / width))
        for shift in np.ndindex((parts,) * 3):
            places = (
                (rows[:, 1:6:2] + size * ((np.array(shift) + 0.5) / parts - 0.5)) / width
            ).astype(int)
            inside = (places < CELLS).all(axis=1)
            np.add.at(
                means, tuple(places[inside].T), (rows[inside, 6] - 1) * min(1, size / width) ** 3
            )
    return means


@dataclass(frozen=True)
class Athena:
    """A build of its problem `blast`, without a field, with PLM + VL2 and its own refinement."""

    executable: Path
    block: int
    threshold: float

    def input_file(self, cells: int, with_error: bool) -> str:
        """As fine as four levels above so many `cells`, which are a power of two."""
        levels = cells.bit_length() - 1
        axes = (
            f"nx{a}=16 x{a}min=0 x{a}max=0.5 ix{a}_bc=reflecting ox{a}_bc=reflecting" for a in "123"
        )
        sections = {
            "job": "problem_id=run",
            "time": f"cfl_number=0.33 nlim=-1 ncycle_out=0 tlim={END} integrator=vl2 xorder=2",
            "mesh": " ".join(axes) + f" refinement=adaptive numlevel={levels + 1} derefine_count=5",
            "meshblock": " ".join(f"nx{a}={self.block}" for a in "123"),
            "refinement1": f"level={levels} " + " ".join(f"x{a}min=0 x{a}max=0.007" for a in "123"),
            "hydro": f"gamma={GAMMA}",
            "problem": f"radius=0.006 pamb=1e-3 prat=442097e3 thr={self.threshold}",
        }
        if with_error:
            sections["output1"] = f"file_type=tab variable=d dt={END} data_format=%14.6e"
            sections["output2"] = f"file_type=hst dt={END}"
        return "".join(section(name, keys) for name, keys in sections.items())

    def run(self, cells: int, with_error: bool = False) -> Run:
        with tempfile.TemporaryDirectory() as scratch:
            Path(scratch, "athinput").write_text(self.input_file(cells, with_error))
            log = subprocess.check_output(
                [self.executable.resolve(), "-i", "athinput"], cwd=scratch, text=True
            )
            found = np.nan
            if with_error:
                found = error(means_in(Path(scratch)), np.loadtxt(Path(scratch, "run.hst"))[0, 9])
            return Run(
                float(found_in(log, "cpu time used")), 2 * int(found_in(log, "zone-cycles")), found
            )
