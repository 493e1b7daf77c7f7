"""The Faraday rotation of light from behind the gas."""

from typing import Any

import numpy as np

from ..common import Error, PathLike
from ..states import State
from ..unit import PURE, Unit
from ..units import Units
from .observation import Observation
from .sight import Sight

NUCLEI = 0.7 + 0.3 / 4  # in a hydrogen mass of gas that is 70 % hydrogen, and otherwise helium
MOST_IONISED_WEIGHT = 1.0  # above it, the electrons are too few to follow from the weight


def electrons_in(units: Units) -> float:
    if units.mean_molecular_weight >= MOST_IONISED_WEIGHT:
        raise Error(
            f"gas of mean molecular weight {units.mean_molecular_weight:g} is mostly neutral, so "
            "give its free electrons per particle, as in --electrons 1e-4"
        )
    return 1 - NUCLEI * units.mean_molecular_weight if units else 1.0


def rotation_unit(units: Units) -> Unit:
    """e³/(2π m² c⁴) in Gaussian units, times the code's column and field."""
    if not units:
        return PURE
    from astropy.constants import c, e, m_e

    coefficient = e.gauss.value**3 / (2 * np.pi * m_e.cgs.value**2 * c.cgs.value**4)
    per_cm2 = coefficient * units.of_integral("rho").factor * units["b"].to_value("G")
    return Unit(1e4 * per_cm2, {"rad": 1, "m": -2})


def rotation_measure(
    source: State | PathLike,
    along: str = "z",
    electrons: float | None = None,
    cells: int | None = None,
    lower: Any = None,
    upper: Any = None,
) -> Observation:
    """Has `RM`, which is positive where the field points at the observer.

    `electrons` are the free ones per particle. In an ionised gas they follow from its mean
    molecular weight. Without units, RM is the integral of the density times the field.
    """
    sight = Sight(source, along, cells, lower, upper)
    sight.require_field("Faraday rotation")
    share = electrons_in(sight.units) if electrons is None else electrons
    if not 0 < share <= 1:
        raise Error("the free electrons per particle must lie above 0, and up to 1")
    (integral,) = sight.integrals(lambda get: [get("rho") * get(f"b_{along}")])
    result = Observation("faraday", sight, cards={"ELECTRON": (share, "free, per particle")})
    result.add("RM", sight.towards * share * integral, rotation_unit(sight.units))
    return result
