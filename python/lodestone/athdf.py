"""A sampled grid that Lodestone wrote, with its fields under the names that snapshots use."""

from contextlib import AbstractContextManager
from pathlib import Path

import h5py
import numpy as np

from .common import AXES, Error, Floats, PathLike, opened
from .fields import DERIVED, usable

OWN_NAMES = {
    "press": "pressure",
    **{f"vel{n}": f"v_{axis}" for n, axis in enumerate(AXES, 1)},
    **{f"Bcc{n}": f"b_{axis}" for n, axis in enumerate(AXES, 1)},
    **{f"r{n}": f"scalar_{n + 1}" for n in range(8)},
}


class SampledGrid:
    """Has `time`, `fields`, and the samples' `edges` along all three axes."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        with self._open() as file:
            self.time = float(file.attrs["Time"])
            self.edges: list[Floats] = [file[f"x{n}f"][0] for n in (1, 2, 3)]
            self._gamma = float(file.attrs["Gamma"])
            names = (OWN_NAMES.get(n.decode(), n.decode()) for n in file.attrs["VariableNames"])
            groups = zip(file.attrs["DatasetNames"], file.attrs["NumVariables"], strict=True)
            places = [(group.decode(), n) for group, count in groups for n in range(count)]
            self._places = dict(zip(names, places, strict=True))
        self.fields = sorted({*self._places, *usable(DERIVED, self._places)})

    def read(self, field: str, part: tuple[slice, ...] = (slice(None),) * 3) -> Floats:
        """One field as [x, y, z], or only a `part` of it."""
        if field in self.fields and field not in self._places:
            return DERIVED[field](lambda name: self.read(name, part), self._gamma)
        if field not in self._places:
            raise Error(f"{self.path} has no field {field}; it has {', '.join(self._places)}")
        group, number = self._places[field]
        with self._open() as file:
            return np.asarray(file[group][(number, 0, *part[::-1])].T, float)

    def _open(self) -> AbstractContextManager[h5py.File]:
        return opened(self.path, "Gamma", "sampled grid of Lodestone's")
