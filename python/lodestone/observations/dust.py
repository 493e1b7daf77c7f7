"""The polarized emission of optically thin dust, whose grains lie across the field."""

from typing import Any

import numpy as np

from ..common import Error, Floats, PathLike
from ..fields import Lookup, square
from ..states import State
from ..unit import PURE, Unit
from .observation import Observation
from .sight import Sight


def dust_polarization(
    source: State | PathLike,
    along: str = "z",
    fraction: float = 0.2,
    cells: int | None = None,
    lower: Any = None,
    upper: Any = None,
) -> Observation:
    """Has `I`, `Q`, `U`, `column_density`, `fraction` and `field_angle`.

    With g the field's angle to the sky, and a the position angle across it,
    I = ∫ n (1 - p (cos²g - 2/3)) dl and Q + iU = p ∫ n cos²g exp(2ia) dl, where p is the grains'
    own `fraction`. Angles run from north through east, as the IAU has them.
    """
    if not 0 < fraction <= 0.75:  # beyond which the light would be more than fully polarized
        raise Error("the grains' polarization fraction must lie above 0, and up to 0.75")
    sight = Sight(source, along, cells, lower, upper)
    sight.require_field("polarization")

    def integrands(get: Lookup) -> list[Floats]:
        rho, strength = get("rho"), square(get, "b")
        east, north = -get(f"b_{sight.right}"), get(f"b_{sight.up}")
        aligned = fraction * np.divide(rho, strength, np.zeros(rho.shape), where=strength > 0)
        total = rho - aligned * (east**2 + north**2 - 2 / 3 * strength)
        return [total, aligned * (east**2 - north**2), -2 * aligned * east * north, rho]

    i, q, u, column = sight.integrals(integrands)
    result = Observation("polarization", sight)
    result.cards = {"POLCCONV": ("IAU", ""), "P0": (fraction, "the grains' polarization fraction")}
    for name, values in {"I": i, "Q": q, "U": u, "column_density": column}.items():
        result.add(name, values, sight.units.of_integral("rho"))
    result.add("fraction", np.hypot(q, u) / i, PURE)
    angle = np.where(np.hypot(q, u) > 0, np.degrees(np.arctan2(-u, -q)) / 2, np.nan)
    result.add("field_angle", angle, Unit(1.0, {"deg": 1}))
    return result
