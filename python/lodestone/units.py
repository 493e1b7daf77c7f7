"""What a run's numbers are in the units that figures use: pc, Myr, km/s, K, cm⁻³, μG and M☉."""

import re
from dataclasses import dataclass
from functools import cache
from math import prod
from typing import Any

import numpy as np

from .common import Error, PathLike
from .integrals import powers_of_integrals
from .tables import numbers_in, read_parameters
from .unit import PURE, UNKNOWN, Powers, Unit

HYDROGEN_MASS = 1.6735575e-24  # in grams, as in src/problems/cgs.h
KEYS = ("length", "density", "velocity", "mean_molecular_weight")


def _table(*rows: tuple[str, Powers]) -> dict[str, Powers]:
    return {name: powers for names, powers in rows for name in names.split()}


# In powers of the `bases`. A vector's components have its unit.
FIELDS = _table(
    ("mach alfven_mach beta level scalar ln_density", {}),
    ("length x y z", {"length": 1}),
    ("time", {"time": 1}),
    ("mass", {"mass": 1}),
    ("rho", {"density": 1}),
    ("v", {"speed": 1}),
    ("b", {"field": 1}),
    ("mom", {"density": 1, "speed": 1}),
    ("temperature", {"temperature": 1}),
    ("pressure magnetic_pressure", {"temperature": 1, "density": 1}),
    ("energy thermal_energy residual_energy", {"energy_density": 1}),
    ("potential", {"speed": 2}),
    ("vorticity interior_vorticity", {"time": -1}),
    ("current interior_current div_b", {"field": 1, "length": -1}),
    ("spin", {"mass": 1, "length": 1, "speed": 1}),
)

# The fields that are in physical units already, and what each is made from.
PHYSICAL_FIELDS = {"kelvin": "temperature", "number_density": "rho"}
DENSITIES = ("rho", "number_density")

# Of the history, statistics.csv and budget.csv: the integrals over the box, and the others.
TOTALS = _table(
    ("mass floor_mass sink_mass mass_out scalar", {"mass": 1}),
    ("momentum", {"mass": 1, "speed": 1}),
    (
        "energy kinetic magnetic thermal injected expansion transfer viscous ohmic "
        "floor_energy injected_energy cooled_energy dissipated_energy potential_energy "
        "viscous_heating ohmic_heating kinetic_numerical magnetic_numerical kinetic_outflow "
        "magnetic_outflow energy_out ambipolar ambipolar_heating",
        {"energy": 1},
    ),
)
COLUMNS = _table(
    (
        "step cells id mach_rms alfven_mach limited_fraction slowed_fraction floor_count "
        "sink_count gravity_cycles ln_density ln_density_mean ln_density_variance "
        "driven_mach numerical_share effective_reynolds effective_magnetic_reynolds",
        {},
    ),
    ("time dt", {"time": 1}),
    ("min_density", FIELDS["rho"]),
    ("min_pressure", FIELDS["pressure"]),
    ("div_b", FIELDS["div_b"]),
    ("mean_b", FIELDS["b"]),
    ("vorticity_squared", {"time": -2}),
    ("current_squared", {"field": 2, "length": -2}),
)
SPECTRA = _table(
    ("waves", {}),
    ("velocity compressive", {"speed": 2}),
    ("kinetic magnetic", {"energy_density": 1}),
    ("density", {"density": 2}),
    ("kinetic_helicity", {"speed": 2, "length": -1}),
    ("magnetic_helicity", {"field": 2, "length": 1}),
)


@cache
def bases(length: float, density: float, velocity: float, weight: float) -> dict[str, Unit]:
    """Unyt takes long to import, so only a run that has units does it."""
    import unyt as u

    def shown(quantity: Any, **powers: float) -> Unit:
        return Unit(float(quantity.to_value(Unit(1.0, powers).name)), powers)

    side, rho, speed = length * u.cm, density * u.g / u.cm**3, velocity * u.cm / u.s
    particle = weight * HYDROGEN_MASS * u.g
    return {
        "length": shown(side, pc=1),
        "time": shown(side / speed, Myr=1),
        "speed": shown(speed, km=1, s=-1),
        "mass": shown(rho * side**3, Msun=1),
        "density": shown(rho / particle, cm=-3),
        "temperature": shown(particle * speed**2 / u.kb, K=1),
        "field": shown(np.sqrt(4 * np.pi * rho) * speed, uG=1),
        "energy": shown(rho * speed**2 * side**3, erg=1),
        "energy_density": shown(rho * speed**2, erg=1, cm=-3),
    }


@dataclass(frozen=True)
class Units:
    """A run's [units], in cgs. It is false if the run has none, and then converts nothing."""

    length: float = 0.0
    density: float = 0.0
    velocity: float = 0.0
    mean_molecular_weight: float = 0.0
    dimensions: int = 3
    gamma: float = 1.0
    integrals: str = ""  # output.integrals

    def __bool__(self) -> bool:
        return self.length > 0

    def __getitem__(self, name: str) -> Any:
        """The quantity of unyt's that 1 stands for, in a field or in length, time or mass."""
        unit = self.of(name)
        if not self or unit.is_unknown:
            raise Error(f"the unit of {name} is not known" if self else "the run has no [units]")
        return unit.quantity

    def product(self, powers: Powers | None) -> Unit:
        if not self:
            return PURE
        if powers is None:
            return UNKNOWN
        base = bases(self.length, self.density, self.velocity, self.mean_molecular_weight)
        return prod((base[name] ** power for name, power in powers.items()), start=PURE)

    def of(self, field: str) -> Unit:
        if self and field in PHYSICAL_FIELDS:
            return Unit(1.0, self.of(PHYSICAL_FIELDS[field]).powers)
        if field == "entropy":
            return self.product({"temperature": 1, "density": 1 - self.gamma})
        return self.product(FIELDS.get(_stem(field)))

    def of_integral(self, field: str) -> Unit:
        """Along a line."""
        if self and field in DENSITIES:
            return self.of(field) * Unit(self.length, {"cm": 1})
        return self.of(field) * self.of("length")

    def of_column(self, name: str) -> Unit:
        """In 1D and 2D, an integral over the box is per length of each axis that it lacks."""
        own = powers_of_integrals(self.integrals)
        if name in own or _stem(name) in TOTALS:
            total = own[name] if name in own else TOTALS[_stem(name)]
            return self.product(total) * self.product({"length": self.dimensions - 3})
        return self.product((FIELDS | COLUMNS).get(_stem(name)))

    def of_spectrum(self, name: str) -> Unit:
        return self.product(SPECTRA.get(name))

    def source_of(self, field: str) -> tuple[str, float]:
        """The field that another is a multiple of, and the factor."""
        source = PHYSICAL_FIELDS.get(field, field)
        return source, self.of(source).factor if source != field else 1.0


CODE = Units()


def _stem(name: str) -> str:
    return re.sub(r"_([xyz](_low|_high)?|\d)$", "", name)


def units_in(parameters: dict[str, str]) -> Units:
    values = np.concatenate([numbers_in(parameters, f"units.{key}") for key in KEYS])
    if len(values) < len(KEYS):
        return CODE
    length, density, velocity, weight = map(float, values)
    gamma = float(parameters["physics.gamma"]) if parameters["physics.eos"] == "ideal" else 1.0
    dimensions = len(parameters["mesh.cells"].split())
    integrals = parameters.get("output.integrals", "")
    return Units(length, density, velocity, weight, dimensions, gamma, integrals)


def read_units(directory: PathLike) -> Units:
    return units_in(read_parameters(directory))
