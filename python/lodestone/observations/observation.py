"""The maps of a synthetic observation, and their FITS file."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..common import Error, Floats, PathLike
from ..unit import Unit
from .sight import Sight

DISTANCE_IN_WIDTHS = 100  # by default, so that the rays are as parallel as they are taken to be


@dataclass
class Observation:
    """`maps` are [right, up], and a cube [right, up, channel], in their `units`.

    They are physical if the run has units. `velocities` has the edges of a cube's channels.
    """

    kind: str
    sight: Sight
    maps: dict[str, Floats] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)
    cards: dict[str, tuple[Any, str]] = field(default_factory=dict)  # for the header
    velocities: Floats | None = None

    def __getitem__(self, name: str) -> Floats:
        return self.maps[name]

    def add(self, name: str, in_code_units: Floats, unit: Unit) -> None:
        self.maps[name], self.units[name] = in_code_units * unit.factor, unit

    def write(self, path: PathLike, distance: Any = None, overwrite: bool = False) -> None:
        self.hdus(distance).writeto(path, overwrite=overwrite)

    def hdus(self, distance: Any = None) -> Any:
        """Astropy's list, with an HDU for each map. `distance` is unyt's, or in code units."""
        from astropy.io import fits

        width = max(np.ptp(edges) for edges in self.sight.edges.values())
        length = self.sight.units.of("length")
        distance = DISTANCE_IN_WIDTHS * width if distance is None else length.in_code(distance)
        if not width < distance < np.inf:
            raise Error(f"the distance must exceed the map's width, {length.text(width)}")
        hdus = fits.HDUList()
        for name, values in self.maps.items():
            header = self._sky(values.ndim, distance).to_header()
            header.extend(self._box(values.ndim).to_header(key="A"), unique=True)
            header.update(self._cards(name, distance))
            hdus.append((fits.ImageHDU if hdus else fits.PrimaryHDU)(values.T, header))
            hdus[-1].name = name
        return hdus

    def _cards(self, name: str, distance: float) -> dict[str, tuple[Any, str]]:
        sight = self.sight
        time, length = sight.units.of("time"), sight.units.of("length")
        cards = {
            "ORIGIN": ("Lodestone", ""),
            "SIMTIME": (sight.state.time * time.factor, f"[{time.fits or 'code'}] of the state"),
            "DISTANCE": (distance * length.factor, f"[{length.fits or 'code'}] to the observer"),
            "SIGHT": (sight.side, "the direction towards the observer"),
        }
        if self.units[name].powers:
            cards["BUNIT"] = (self.units[name].fits, "")
        return cards | self.cards

    def _sky(self, axes: int, distance: float) -> Any:
        """The middle of the map is at the origin of galactic coordinates."""
        right, up = (np.degrees(np.diff(e).mean() / distance) for e in self.sight.edges.values())
        return self._system(axes, [("GLON-TAN", "deg", 0.0, -right), ("GLAT-TAN", "deg", 0.0, up)])

    def _box(self, axes: int) -> Any:
        """The alternative system has the run's own coordinates."""
        length = self.sight.units.of("length")
        spatial = [
            (
                letter.upper(),
                length.fits,
                *(length.factor * np.array([e.mean(), np.diff(e).mean()])),
            )
            for letter, e in self.sight.edges.items()
        ]
        return self._system(axes, spatial)

    def _system(self, axes: int, rows: list[Any]) -> Any:
        """Each row has an axis's type, unit, middle and step."""
        from astropy.wcs import WCS

        system, counts = WCS(naxis=axes), list(self.sight.shape)
        if axes == 3 and self.velocities is not None:
            kind = ("VRAD", "km/s") if self.sight.units else ("VELOCITY", "")
            rows = [*rows, (*kind, self.velocities.mean(), np.diff(self.velocities).mean())]
            counts.append(len(self.velocities) - 1)
            system.wcs.specsys = "LSRK" if self.sight.units else ""
        wcs = system.wcs
        wcs.ctype, wcs.cunit, wcs.crval, wcs.cdelt = map(list, zip(*rows, strict=True))
        wcs.crpix = [(count + 1) / 2 for count in counts]
        return system
