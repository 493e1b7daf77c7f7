"""One physical unit: its size, and how unyt, FITS and a figure write it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .common import Error

Powers = Mapping[str, float]

PRINTED = {"uG": "μG", "Msun": "M☉", "deg": "°"}
IN_FITS = {"Msun": "solMass"}
SUPERSCRIPTS = str.maketrans("-.0123456789", "⁻·⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Unit:
    """One code unit is `factor` times the product of some `powers` of unyt's units."""

    factor: float = 1.0
    powers: Powers = field(default_factory=dict)
    is_unknown: bool = False

    def __mul__(self, other: "Unit") -> "Unit":
        if self.is_unknown or other.is_unknown:
            return UNKNOWN
        names = {**self.powers, **other.powers}
        sums = {name: self.powers.get(name, 0) + other.powers.get(name, 0) for name in names}
        return Unit(self.factor * other.factor, {name: p for name, p in sums.items() if p})

    def __pow__(self, power: float) -> "Unit":
        powers = {name: round(own * power, 9) for name, own in self.powers.items() if power}
        return Unit(self.factor**power, powers, self.is_unknown)

    @property
    def name(self) -> str:
        return "*".join(f"{name}**({power:g})" for name, power in self.powers.items())

    @property
    def symbol(self) -> str:
        if self.is_unknown:
            return "code units"
        parts = (
            PRINTED.get(name, name) + f"{power:.3g}".translate(SUPERSCRIPTS) * (power != 1)
            for name, power in self.powers.items()
        )
        return " ".join(parts).replace("km s⁻¹", "km/s").replace("km⁻¹ s", "(km/s)⁻¹")

    @property
    def fits(self) -> str:
        from astropy.units import CompositeUnit
        from astropy.units import Unit as Base

        bases = [Base(IN_FITS.get(name, name)) for name in self.powers]
        return str(CompositeUnit(1, bases, list(self.powers.values())).to_string("fits"))

    @property
    def quantity(self) -> Any:
        """One code unit."""
        from unyt import unyt_quantity

        return unyt_quantity(self.factor, self.name)

    def text(self, value: float, digits: int = 4) -> str:
        """Of a value in code units."""
        return f"{value * self.factor:.{digits}g} {self.symbol}".strip()

    def span(self, low: float, high: float) -> str:
        return f"{low * self.factor:.4g} to {self.text(high)}"

    def in_code(self, value: Any) -> Any:
        """A plain number is in code units already. A quantity of unyt's is converted."""
        if hasattr(value, "unit"):
            raise Error(f"give {value} as a quantity of unyt's; see unyt_array.from_astropy")
        if not hasattr(value, "units"):
            return value
        if not self.powers:
            raise Error(f"{value} has a unit, but the run has no [units]")
        if not value.units.same_dimensions_as(self.quantity.units):
            raise Error(f"{value} cannot be converted to {self.symbol}")
        return value.to_value(self.name) / self.factor


PURE = Unit()
UNKNOWN = Unit(is_unknown=True)
