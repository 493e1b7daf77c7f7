"""A sampled grid that Lodestone wrote, with its fields under the names that snapshots use."""

from contextlib import AbstractContextManager
from pathlib import Path

import h5py
import numpy as np

from . import checksums
from .common import AXES, Error, Floats, PathLike, opened
from .fields import DERIVED, SLOPES, usable

OWN_NAMES = {
    "press": "pressure",
    **{f"vel{n}": f"v_{axis}" for n, axis in enumerate(AXES, 1)},
    **{f"Bcc{n}": f"b_{axis}" for n, axis in enumerate(AXES, 1)},
    **{f"r{n}": f"scalar_{n + 1}" for n in range(8)},
}


class SampledGrid:
    """Has `time`, `fields`, and the samples' `edges` along all three axes.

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
            self._gamma = float(file.attrs["Gamma"])
            names = (OWN_NAMES.get(n.decode(), n.decode()) for n in file.attrs["VariableNames"])
            groups = zip(file.attrs["DatasetNames"], file.attrs["NumVariables"], strict=True)
            places = [(group.decode(), n) for group, count in groups for n in range(count)]
            self._places = dict(zip(names, places, strict=True))
        self._unverified = set(self._places if verify else ())
        derived = (name for name in DERIVED if name not in SLOPES or f"{name}_x" in self._places)
        self._derived = set(usable(derived, self._places)) - set(self._places)
        self.fields = sorted({*self._places, *(self._derived if self._is_within_cells else ())})

    def read(self, field: str, part: tuple[slice, ...] = (slice(None),) * 3) -> Floats:
        """One field as [x, y, z], or only a `part` of it."""
        if field in self._derived:
            self.require_single_cells(field)
            return DERIVED[field](lambda name: self.read(name, part), self._gamma)
        if field not in self._places:
            raise Error(f"{self.path} has no field {field}; it has {', '.join(self.fields)}")
        group, number = self._places[field]
        with self._open() as file:
            if field in self._unverified:
                checksums.verify(file[group], number)
                self._unverified.remove(field)
            return np.asarray(file[group][(number, 0, *part[::-1])].T, float)

    def require_single_cells(self, what: str) -> None:
        """A function of the means over several cells is not the mean of that function."""
        if not self._is_within_cells:
            raise Error(
                f"{self.path} may hold means over several cells, and {what} does not follow from "
                "those; use a snapshot, or sample it with a multiple of its finest cells"
            )

    def _open(self) -> AbstractContextManager[h5py.File]:
        return opened(self.path, "Gamma", "sampled grid of Lodestone's")
