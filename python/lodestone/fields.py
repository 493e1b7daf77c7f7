"""The fields that follow from the conserved variables of a piece, or from the primitive ones."""

from collections.abc import Callable, Container, Iterable
from functools import partial
from pathlib import Path

import numpy as np

from .common import AXES, Error, Floats
from .pieces import Pieces

Lookup = Callable[[str], Floats]

NEEDS = {
    "potential": "gravity.self = true, and in a grid output.grid_fields = potential",
    "kelvin": "[units]",
    "number_density": "[units]",
}


def square(get: Lookup, vector: str) -> Floats:
    x, y, z = (get(f"{vector}_{axis}") for axis in AXES)
    return x * x + y * y + z * z


def magnitude(vector: str, get: Lookup, _: float) -> Floats:
    return np.sqrt(square(get, vector))


def beta(get: Lookup, _: float) -> Floats:
    with np.errstate(divide="ignore", over="ignore"):
        return 2 * get("pressure") / square(get, "b")


def alfven_mach(get: Lookup, _: float) -> Floats:
    """Infinite with no field, unless the gas is at rest."""
    speed_squared = square(get, "v")
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        ratio = np.sqrt(get("rho") * speed_squared / square(get, "b"))
    return np.where(speed_squared == 0, 0.0, ratio)


def interior_velocity_slope(pieces: Pieces, axis: str, along: int) -> Floats:
    rho, momentum = pieces.mean("rho"), f"mom_{axis}"
    carried = pieces.mean(momentum) / rho * pieces.mean("rho", along)
    return (pieces.mean(momentum, along) - carried) / rho


# For each curl, the derivative of one component of its vector along an axis.
SLOPES: dict[str, Callable[[Pieces, str, int], Floats]] = {
    "vorticity": lambda pieces, axis, along: pieces.slope(f"v_{axis}", along),
    "current": lambda pieces, axis, along: pieces.slope(f"b_{axis}", along),
    "interior_vorticity": interior_velocity_slope,
    "interior_current": lambda pieces, axis, along: pieces.mean(f"b_{axis}", along),
}

# Each is a function of the other fields and of gamma.
DERIVED: dict[str, Callable[[Lookup, float], Floats]] = {
    **{vector: partial(magnitude, vector) for vector in ("v", "b", *SLOPES)},
    "magnetic_pressure": lambda get, _: square(get, "b") / 2,
    "temperature": lambda get, _: get("pressure") / get("rho"),
    "mach": lambda get, gamma: np.sqrt(square(get, "v") * get("rho") / (gamma * get("pressure"))),
    "beta": beta,
    "entropy": lambda get, gamma: get("pressure") / get("rho") ** gamma,
    "alfven_mach": alfven_mach,
}


def evaluate(pieces: Pieces, name: str) -> Floats:
    vector, _, axis = name.rpartition("_")
    if name in DERIVED:
        return DERIVED[name](partial(evaluate, pieces), pieces.faces.gas.gamma)
    if name == "pressure":
        return pieces.faces.gas.pressure(pieces.mean)
    if name == "level":
        return pieces.per_cell(pieces.cells.level)
    if vector in ("v", "scalar"):
        return pieces.mean(f"mom_{axis}" if vector == "v" else name) / pieces.mean("rho")
    if vector in SLOPES:
        j, k = ((AXES.index(axis) + n) % 3 for n in (1, 2))
        return SLOPES[vector](pieces, AXES[k], j) - SLOPES[vector](pieces, AXES[j], k)
    return pieces.mean(name)


def usable(names: Iterable[str], stored: Container[str]) -> list[str]:
    """Without those that need a magnetic field, if there is none."""
    magnetic = {"b", "current", "magnetic", "beta", "alfven"}
    return [name for name in names if "b_x" in stored or magnetic.isdisjoint(name.split("_"))]


def refuse_unavailable(path: Path, field: str) -> None:
    """Of a field that a file lacks, says why if only some runs have it."""
    if field in NEEDS:
        raise Error(f"{path} has no field {field}, which needs {NEEDS[field]}")


def field_names(variables: list[str]) -> list[str]:
    components = [f"{vector}_{axis}" for vector in ("v", *SLOPES) for axis in AXES]
    return sorted([*variables, *usable([*components, *DERIVED], variables), "pressure", "level"])
