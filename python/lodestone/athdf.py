"""A sampled grid that Lodestone wrote, with its fields under the names that snapshots use."""

from contextlib import AbstractContextManager
from pathlib import Path

import h5py
import numpy as np

from . import checksums
from .common import AXES, Error, Floats, PathLike, opened
from .fields import DERIVED, SLOPES, refuse_unavailable, usable
from .units import CODE, PHYSICAL_FIELDS, Units

OWN_NAMES = {
    "press": "pressure",
    **{f"vel{n}": f"v_{axis}" for n, axis in enumerate(AXES, 1)},
    **{f"Bcc{n}": f"b_{axis}" for n, axis in enumerate(AXES, 1)},
    **{f"r{n}": f"scalar_{n + 1}" for n in range(8)},
}


class SampledGrid:
    """Has `time`, `fields`, `units`, and the samples' `edges` along all three axes.

    The first request for a field reads all of it to verify it, unless `verify` is false.
    """

    def __init__(self, path: PathLike, verify: bool = True) -> None:
        self.path = Path(path)
        with self._open() as file:
            self.time = float(file.attrs["Time"])
            for n in (1, 2, 3):
                checksums.verify(file[f"x{n}f"])
            self.edges: list[Floats] = [file[f"x{n}f"][0] for n in (1, 2, 3)]
            self._is_within_cells = bool(file.attrs.get("SamplesWithinCells"))
            self.gamma = float(file.attrs["Gamma"])
            self.periodic = [bool(each) for each in np.ravel(file.attrs.get("Periodic", []))]
            self.units = CODE
            if "Units" in file.attrs:
                length, density, velocity, weight = map(float, file.attrs["Units"])
                dimensions = len(self.periodic)
                self.units = Units(length, density, velocity, weight, dimensions, self.gamma)
            names = (OWN_NAMES.get(n.decode(), n.decode()) for n in file.attrs["VariableNames"])
            groups = zip(file.attrs["DatasetNames"], file.attrs["NumVariables"], strict=True)
            places = [(group.decode(), n) for group, count in groups for n in range(count)]
            self._places = dict(zip(names, places, strict=True))
        self._unverified = set(self._places if verify else ())
        derived = (name for name in DERIVED if name not in SLOPES or f"{name}_x" in self._places)
        self._derived = set(usable(derived, self._places)) - set(self._places)
        given = {*self._places, *(self._derived if self._is_within_cells else ())}
        physical = (name for name, source in PHYSICAL_FIELDS.items() if source in given)
        self.fields = sorted({*given, *(physical if self.units else ())})

    def read(self, field: str, part: tuple[slice, ...] = (slice(None),) * 3) -> Floats:
        """One field as [x, y, z], or only a `part` of it."""
        if self.units and field in PHYSICAL_FIELDS and field not in self._places:
            source, factor = self.units.source_of(field)
            return factor * self.read(source, part)
        if field in self._derived:
            self.require_single_cells(field)
            return DERIVED[field](lambda name: self.read(name, part), self.gamma)
        if field not in self._places:
            refuse_unavailable(self.path, field)
            raise Error(f"{self.path} has no field {field}; it has {', '.join(self.fields)}")
        group, number = self._places[field]
        with self._open() as file:
            if field in self._unverified:
                checksums.verify(file[group], number)
                self._unverified.remove(field)
            return np.asarray(file[group][(number, 0, *part[::-1])].T, float)

    def part_within(self, corners: Floats) -> list[slice]:
        """The samples that reach into a box."""
        part = []
        for edges, low, high in zip(self.edges, *corners, strict=True):
            first = min(int(np.searchsorted(edges, low, "right")) - 1, len(edges) - 2)
            part.append(slice(first, max(first + 1, int(np.searchsorted(edges, high)))))
        return part

    def require_single_cells(self, what: str) -> None:
        """A function of the means over several cells is not the mean of that function."""
        if not self._is_within_cells:
            raise Error(
                f"{self.path} may hold means over several cells, and {what} does not follow from "
                "those; use a snapshot, or sample it with a multiple of its finest cells"
            )

    def _open(self) -> AbstractContextManager[h5py.File]:
        return opened(self.path, "Gamma", "sampled grid of Lodestone's")
