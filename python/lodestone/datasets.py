"""Hands a grid or a snapshot to yt, with its units, its gas and its periodic sides."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .athdf import SampledGrid
from .common import AXES, Error, PathLike
from .snapshot import Snapshot
from .units import Units

# By the names that yt has for them, with the names of their units.
YT_FIELDS = {
    "rho": ("density", "code_density"),
    "pressure": ("pressure", "code_pressure"),
    "kelvin": ("temperature", "K"),
    "number_density": ("number_density", "cm**-3"),
    "potential": ("gravitational_potential", "code_velocity**2"),
    **{f"v_{axis}": (f"velocity_{axis}", "code_velocity") for axis in AXES},
    **{f"b_{axis}": (f"magnetic_field_{axis}", "code_magnetic") for axis in AXES},
    **{f"scalar_{n}": (f"scalar_{n}", "") for n in range(1, 9)},
}


def yt_units(units: Units) -> dict[str, tuple[float, str]]:
    """A run without units is taken to be in cgs."""
    length, density, velocity = (units.length, units.density, units.velocity) if units else (1,) * 3
    return {
        "length_unit": (length, "cm"),
        "time_unit": (length / velocity, "s"),
        "mass_unit": (density * length**3, "g"),
    }


def from_grid(yt: Any, grid: SampledGrid) -> Any:
    periodic = (*grid.periodic, False, False, False)[:3]
    parameters: dict[str, Any] = {"gamma": grid.gamma, "periodicity": periodic}
    if grid.units:
        parameters["mu"] = grid.units.mean_molecular_weight
    return yt.load(
        grid.path, units_override=yt_units(grid.units), unit_system="cgs", parameters=parameters
    )


def from_snapshot(yt: Any, snapshot: Snapshot, cells: ArrayLike | None) -> Any:
    """An axis that the run lacks has length 1, as in a grid."""
    lacking, units = 3 - len(snapshot.cells), snapshot.units
    arrays = {
        ("gas", name): (snapshot.on_grid(field, cells)[(..., *[None] * lacking)], unit)
        for field, (name, unit) in YT_FIELDS.items()
        if field in snapshot.fields
    }
    sides = [snapshot.parameters[f"mesh.boundary_{axis}_low"] for axis in AXES[: 3 - lacking]]
    speed, density = (units.velocity, units.density) if units else (1.0, 1.0)
    dataset = yt.load_uniform_grid(
        arrays,
        arrays["gas", "density"][0].shape,
        bbox=np.array(
            [*zip(snapshot.lower, snapshot.upper, strict=True), *[(-0.5, 0.5)] * lacking]
        ),
        sim_time=snapshot.time,
        periodicity=(*(side == "periodic" for side in sides), *[False] * lacking),
        velocity_unit=(speed, "cm/s"),
        magnetic_unit=(np.sqrt(4 * np.pi * density) * speed, "gauss"),
        **yt_units(units),
    )
    dataset.gamma = snapshot.gamma
    return dataset


def to_yt(path: PathLike, cells: ArrayLike | None = None) -> Any:
    """A snapshot is averaged onto `cells`, as by `Snapshot.on_grid`."""
    try:
        import yt
    except ImportError:
        raise Error("this needs yt; install it with `pip install yt`") from None
    if Path(path).suffix != ".athdf":
        return from_snapshot(yt, Snapshot(path), cells)
    if cells is not None:
        raise Error(f"{path} has its own cells; give a snapshot for others")
    return from_grid(yt, SampledGrid(path))
