"""Finds and reads a snapshot's cells, a chunk at a time, without reading the others."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import h5py
import numpy as np

from . import morton
from .common import Floats, Integers

CHUNK = 4096
RECENT_CHUNKS = (
    32  # the places of their cells are kept, since neighbours are sought again and again
)


@dataclass(frozen=True)
class Cells:
    """Some cells of an open file, in any order."""

    file: h5py.File
    rows: Integers
    level: Integers
    index: Integers

    def __getitem__(self, chosen: np.ndarray | slice) -> "Cells":
        return Cells(self.file, self.rows[chosen], self.level[chosen], self.index[chosen])

    @property
    def size(self) -> Floats:
        """In base cells, as (cell, 1)."""
        size: Floats = np.ldexp(1.0, -self.level[:, None])
        return size

    def weights(self, variable: int | slice) -> Floats:
        first = self.rows.min()
        stretch = self.file["weights"][first : self.rows.max() + 1, variable]
        weights: Floats = stretch[self.rows - first]
        return weights

    def potential(self) -> Floats:
        """Of the gas and the sinks together. Each field's second row is a rate."""
        first, fields = self.rows.min(), self.file["fields"]
        names = (name for name in ("potential", "sink_potential") if name in fields)
        stretch = np.sum([fields[name][first : self.rows.max() + 1, 0] for name in names], axis=0)
        weights: Floats = stretch[self.rows - first]
        return weights


class Finder:
    """Holds only the key of each chunk's first cell, and a few recent chunks."""

    def __init__(self, file: h5py.File, levels: int) -> None:
        self.file, self.levels = file, levels
        self.last_position = (file.attrs["cells"] << levels) - 1
        self.first_keys = self.keys_of(self.read(slice(0, None, CHUNK)))
        self.chunk = lru_cache(RECENT_CHUNKS)(self._read_chunk)

    def read(self, rows: slice) -> Cells:
        level, index = (self.file[name][rows].astype(np.int64) for name in ("level", "index"))
        return Cells(self.file, np.arange(*rows.indices(len(self.file["level"]))), level, index)

    def _read_chunk(self, number: int) -> Cells:
        return self.read(slice(number * CHUNK, (number + 1) * CHUNK))

    def keys_of(self, cells: Cells) -> Integers:
        return morton.key_of(cells.index << (self.levels - cells.level[:, None]))

    def finest_position(self, points: Floats) -> Integers:
        """Of points in base cells. A point on a face belongs to the cell above it."""
        below = np.floor(np.ldexp(points, self.levels)).astype(np.int64)
        position: Integers = np.minimum(below, self.last_position)
        return position

    def holding(self, points: Floats) -> Iterator[tuple[Integers, Cells]]:
        """Yields the numbers of some points, and the cell that holds each."""
        keys = morton.key_of(self.finest_position(points))
        order = np.argsort(keys)
        for number, group in enumerate(
            np.split(order, np.searchsorted(keys[order], self.first_keys[1:]))
        ):
            if len(group):
                cells = self.chunk(number)
                yield group, cells[np.searchsorted(self.keys_of(cells), keys[group], "right") - 1]

    def touching(self, start: Floats, end: Floats) -> Iterator[Cells]:
        """Yields the cells that reach into a box, whose corners are in base cells."""
        low, high = self.finest_position(np.array([start, end]))
        ends = np.append(self.first_keys[1:] - 1, morton.key_of(self.last_position[None]))
        lowest, highest = morton.bounds_of(self.first_keys, ends, len(low))
        for number in np.flatnonzero(((lowest <= high) & (highest >= low)).all(axis=1)):
            cells = self.chunk(int(number))
            depth = self.levels - cells.level[:, None]
            inside = ((cells.index >= low >> depth) & (cells.index <= high >> depth)).all(axis=1)
            if inside.any():
                yield cells[inside]
