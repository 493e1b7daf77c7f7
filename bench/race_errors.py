"""The errors that the races are run to, from either code's final state."""

from collections.abc import Callable
from pathlib import Path

import h5py
import numpy as np
from lodestone.common import Floats

RACE_FILES = Path(__file__).resolve().parent / "races"
REFERENCES = RACE_FILES.parents[1] / "tests" / "reference"

# Gives the means of a named variable on so many cells along the longest side, indexed [x, y, z].
State = Callable[[str, int], Floats]


def remap(means: Floats, longest: int) -> Floats:
    """Periodic cell means on another grid. Each cell is a parabola, so the means are conserved."""
    shape = means.shape
    for axis, count in enumerate(shape):
        cells = longest * count // max(shape)
        middle = np.moveaxis(means, axis, -1)
        low, high = np.roll(middle, 1, -1), np.roll(middle, -1, -1)
        edges = np.arange(cells + 1) * count / cells
        cell = np.minimum(edges.astype(int), count - 1)
        x = edges - cell
        integral = (
            (middle.cumsum(-1) - middle)[..., cell]
            + middle[..., cell] * x
            + (high - low)[..., cell] * x * (x - 1) / 4
            + (high - 2 * middle + low)[..., cell] * x * (x - 1) * (x - 0.5) / 6
        )
        means = np.moveaxis(np.diff(integral) * cells / count, -1, axis)
    return means


def orszag_tang(state: State) -> float:
    reference = np.loadtxt(REFERENCES / "orszag_tang_density.csv", delimiter=",").T
    return float(abs(state("rho", len(reference)) - reference).mean() / reference.mean())


def decay_mach5(state: State, name: str = "decay_mach5") -> float:
    with h5py.File(RACE_FILES / f"{name}.h5") as file:
        reference = file["rho"][...]
    return float(abs(state("rho", len(reference)) - reference).mean())


def decay_mach5_hydro(state: State) -> float:
    return decay_mach5(state, "decay_mach5_hydro")


def kelvin_helmholtz(state: State) -> float:
    with h5py.File(RACE_FILES / "kelvin_helmholtz.h5") as file:
        reference = file["scalar_1"][...]
    return float(np.sqrt(((state("scalar_1", max(reference.shape)) - reference) ** 2).mean()))


def decay_subsonic(state: State) -> float:
    names = ("b_x", "b_y", "b_z")
    with h5py.File(RACE_FILES / "decay_subsonic.h5") as file:
        reference = np.array([file[name] for name in names], float)
    field = np.array([state(name, reference.shape[1]) for name in names])
    fluctuation = reference - reference.mean(axis=(1, 2, 3), keepdims=True)
    return float(
        np.linalg.norm(field - reference, axis=0).mean()
        / np.linalg.norm(fluctuation, axis=0).mean()
    )
