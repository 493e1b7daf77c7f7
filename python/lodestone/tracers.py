"""Tracer particles: all of them at one time, or a few through time without reading the others."""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import checksums
from .common import Error, Integers, PathLike, opened
from .statistics import own_name
from .tables import Table, numbered

BLOCK = 1024  # rows that cost about as much to read as one
CHUNK = 1 << 20  # rows in memory at once, in a search of a whole column
ABSENT = -1


def rows_of(ids: h5py.Dataset, wanted: Integers, first: int, end: int) -> Integers:
    """By bisection, since both are sorted. An id that the file lacks gets ABSENT."""
    if not len(wanted) or first == end:
        return np.full(len(wanted), ABSENT)
    if end - first <= BLOCK:
        block = ids[first:end].astype(np.int64)
        places = np.minimum(np.searchsorted(block, wanted), len(block) - 1)
        return np.where(block[places] == wanted, first + places, ABSENT)
    middle = (first + end) // 2
    below, above = np.split(wanted, [np.searchsorted(wanted, int(ids[middle]))])
    return np.append(rows_of(ids, below, first, middle), rows_of(ids, above, middle, end))


def values_in(dataset: h5py.Dataset, rows: Integers) -> NDArray[Any]:
    """Of rising rows, a block at a time."""
    groups = np.split(rows, np.flatnonzero(np.diff(rows // BLOCK)) + 1)
    parts = [dataset[some[0] : some[-1] + 1][some - some[0]] for some in groups if len(some)]
    return np.concatenate([dataset[:0], *parts])


class Tracers:
    """One file. Has `time`, `count` and `fields`, among which are `id` and `position`."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        with self._open() as file:
            self.time = float(file.attrs["time"])
            self.count = len(file["id"])
            self._datasets = {own_name(name): name for name in file}
        self.fields = sorted(self._datasets)

    def read(self, field: str) -> NDArray[Any]:
        """Of all tracers, in the order of their ids."""
        with self._open() as file:
            dataset = self._dataset(file, field)
            checksums.verify(dataset)
            values: NDArray[Any] = dataset[...]
        return values

    def pick(self, ids: Integers, fields: Iterable[str]) -> Table:
        """Of rising ids. One that is absent has NaN, or -1 in a field of whole numbers."""
        table = {}
        with self._open() as file:
            rows = rows_of(file["id"], ids, 0, self.count)
            for field in fields:
                dataset = self._dataset(file, field)
                blank = ABSENT if dataset.dtype.kind in "iu" else np.nan
                table[field] = np.full((len(ids), *dataset.shape[1:]), blank)
                table[field][rows != ABSENT] = values_in(dataset, rows[rows != ABSENT])
        return table

    def some_ids(self, count: int, sink: int | None = None) -> Integers:
        """Spread evenly over all, or over those that a sink holds."""
        with self._open() as file:
            if sink is None:
                return values_in(file["id"], spread(self.count, count)).astype(np.int64)
            holders = self._dataset(file, "sink")
            starts = range(0, max(self.count, 1), CHUNK)
            rows = np.concatenate(
                [first + np.flatnonzero(holders[first : first + CHUNK] == sink) for first in starts]
            )
            if not len(rows):
                raise Error(f"sink {sink} holds no tracers in {self.path}")
            return values_in(file["id"], rows[spread(len(rows), count)]).astype(np.int64)

    def _dataset(self, file: h5py.File, field: str) -> h5py.Dataset:
        if field not in self._datasets:
            known = ", ".join(self.fields)
            raise Error(f"{self.path} has no field {field}, only {known}; see tracers.fields")
        return file[self._datasets[field]]

    def _open(self) -> AbstractContextManager[h5py.File]:
        return opened(self.path, "time", "file of tracers")


def spread(total: int, count: int) -> Integers:
    """The middles of equal shares."""
    count = min(count, total)
    return (2 * np.arange(count) + 1) * total // (2 * max(count, 1))


def tracer_files(directory: PathLike) -> list[Tracers]:
    if paths := numbered(directory, "tracers", ".h5"):
        return [Tracers(path) for path in paths]
    raise Error(f"{directory} holds no tracers_00000.h5; see tracers.count")


def read_tracers(
    directory: PathLike,
    ids: ArrayLike | None = None,
    fields: Iterable[str] | None = None,
    count: int = 8,
    sink: int | None = None,
) -> Table:
    """`time`, `id`, and each field as [time, tracer]; `position` has a further axis.

    Without `ids`, it takes `count` of the last tracers, or of those that end in a `sink`. Where a
    file lacks a tracer or a field, the values are NaN, and `sink` is -1.
    """
    files = tracer_files(directory)
    if ids is None:
        last = next((file for file in reversed(files) if file.count), files[-1])
        ids = last.some_ids(count, sink)
    elif sink is not None:
        raise Error("choose tracers by their ids or by their sink, but not by both")
    asked = np.ravel(ids).astype(np.int64)
    rising, again = np.unique(asked, return_inverse=True)
    stored = dict.fromkeys(name for file in files for name in file.fields)
    names = list(dict.fromkeys(["id", *map(own_name, stored if fields is None else fields)]))
    if unknown := [name for name in names if name not in stored]:
        known = ", ".join(stored)
        raise Error(f"the tracers have no field {unknown[0]}, only {known}; see tracers.fields")
    outputs = [file.pick(rising, (n for n in names if n in file.fields)) for file in files]
    is_seen = np.any([output["id"] != ABSENT for output in outputs], axis=0)
    if not is_seen.all():
        raise Error(f"{directory} has no tracer {rising[~is_seen][0]}")
    table = {}
    for name in names:
        like = next(output[name] for output in outputs if name in output)
        blank = np.full_like(like, ABSENT if like.dtype.kind == "i" else np.nan)
        table[name] = np.array([output.get(name, blank)[again] for output in outputs])
    return table | {"time": np.array([file.time for file in files]), "id": asked}
