"""Hands a grid or a snapshot to yt, with its units, its gas and its periodic sides."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .athdf import SampledGrid
from .common import AXES, Error, PathLike
from .snapshot import Snapshot
from .states import last_state
from .units import HYDROGEN_MASS, Units

# What yt calls each, and its unit in cgs.
YT_FIELDS = {
    "rho": ("density", "g/cm**3"),
    "pressure": ("pressure", "dyn/cm**2"),
    "kelvin": ("temperature", "K"),
    "number_density": ("number_density", "cm**-3"),
    "potential": ("gravitational_potential", "cm**2/s**2"),
    **{f"v_{axis}": (f"velocity_{axis}", "cm/s") for axis in AXES},
    **{f"b_{axis}": (f"magnetic_field_{axis}", "G") for axis in AXES},
    **{f"scalar_{n}": (f"scalar_{n}", "") for n in range(1, 9)},
}


def cgs_factors(units: Units) -> dict[str, float]:
    """What 1 is in each unit of YT_FIELDS. A run without units is taken to be in cgs."""
    density, speed = (units.density, units.velocity) if units else (1.0, 1.0)
    return {
        "g/cm**3": density,
        "dyn/cm**2": density * speed**2,
        "cm**2/s**2": speed**2,
        "cm/s": speed,
        "G": np.sqrt(4 * np.pi * density) * speed,
    }


def weight_for(yt: Any, units: Units) -> float:
    """In yt's hydrogen atoms, which are 1e-4 heavier."""
    return units.mean_molecular_weight * HYDROGEN_MASS / float(yt.units.mh.to_value("g"))


def yt_units(units: Units) -> dict[str, tuple[float, str]]:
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
        parameters["mu"] = weight_for(yt, grid.units)
    dataset = yt.load(
        grid.path, units_override=yt_units(grid.units), unit_system="cgs", parameters=parameters
    )
    if "potential" in grid.fields:
        name, unit = YT_FIELDS["potential"]
        factor = dataset.quan(cgs_factors(grid.units)[unit], unit)

        def potential(field: Any, data: Any) -> Any:  # yt insists on these names
            return data["athena_pp", "potential"].d * factor

        dataset.add_field(("gas", name), potential, "cell", units=unit)
    return dataset


def from_snapshot(yt: Any, snapshot: Snapshot, cells: ArrayLike | None) -> Any:
    """An axis that the run lacks has length 1, as in a grid."""
    lacking, units = 3 - len(snapshot.cells), snapshot.units
    factors, deep = cgs_factors(units), (..., *[None] * lacking)
    arrays = {
        ("gas", name): (snapshot.on_grid(field, cells)[deep] * factors.get(unit, 1.0), unit)
        for field, (name, unit) in YT_FIELDS.items()
        if field in snapshot.fields
    }
    sides = [snapshot.parameters[f"mesh.boundary_{axis}_low"] for axis in AXES[: 3 - lacking]]
    dataset = yt.load_uniform_grid(
        arrays,
        arrays["gas", "density"][0].shape,
        bbox=np.array(
            [*zip(snapshot.lower, snapshot.upper, strict=True), *[(-0.5, 0.5)] * lacking]
        ),
        sim_time=snapshot.time,
        periodicity=(*(side == "periodic" for side in sides), *[False] * lacking),
        velocity_unit=(factors["cm/s"], "cm/s"),
        magnetic_unit=(factors["G"], "G"),
        **yt_units(units),
    )
    dataset.gamma = snapshot.gamma
    if units:
        dataset.mu = weight_for(yt, units)
    return dataset


def to_yt(path: PathLike, cells: ArrayLike | None = None) -> Any:
    """A snapshot, or a directory's last one, is averaged onto `cells`, as by `Snapshot.on_grid`."""
    try:
        import yt
    except ImportError:
        raise Error("this needs yt; install it with `pip install yt`") from None
    path = last_state(path)
    if path.suffix != ".athdf":
        return from_snapshot(yt, Snapshot(path), cells)
    if cells is not None:
        raise Error(f"{path} has its own cells; give a snapshot for others")
    return from_grid(yt, SampledGrid(path))
