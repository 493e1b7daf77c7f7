"""A run's outputs of one kind through time: stacked in memory, or kept in a temporary file."""

import weakref
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from tempfile import SpooledTemporaryFile
from typing import Any

import numpy as np

from .common import Floats, PathLike
from .tables import Table, tables_since

MOST_BYTES = 1 << 16  # of a spooled column in memory

# The axes are arrays. Any other item, when iterated, gives its values at each `time`.
Series = Mapping[str, Any]


@dataclass(frozen=True)
class Output:
    axes: Table
    values: Table  # its `time` is one number


def output_of(table: Table, *axes: str) -> Output:
    values = {name: column for name, column in table.items() if name not in axes}
    return Output({axis: table[axis] for axis in axes}, values | {"time": table["time"][0]})


class Column:
    """Takes arrays of one shape, newest first, and gives them back in order of time."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(MOST_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._count = 0
        self._like = np.empty(0)

    def append(self, values: Floats) -> None:
        self._like = np.asarray(values, float)
        self._file.write(self._like.tobytes())
        self._count += 1

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Floats]:
        for number in reversed(range(self._count)):
            self._file.seek(number * self._like.nbytes)
            yield np.frombuffer(self._file.read(self._like.nbytes)).reshape(self._like.shape)


def _gather(outputs: Iterable[Output], new_column: type[Any]) -> tuple[Table, dict[str, Any]]:
    """Of the outputs, newest first, that have the newest one's axes: the columns that all have."""
    axes: Table = {}
    columns: dict[str, Any] = {}
    for output in outputs:
        if not columns:
            axes, columns = output.axes, {name: new_column() for name in output.values}
        if all(np.array_equal(output.axes[name], axis) for name, axis in axes.items()):
            columns = {name: column for name, column in columns.items() if name in output.values}
            for name, column in columns.items():
                column.append(output.values[name])
    return axes, columns


def stacked(outputs: Iterable[Output]) -> Table:
    """Each column as [time, ...]."""
    axes, columns = _gather(outputs, list)
    return {name: np.array(column[::-1]) for name, column in columns.items()} | axes


def spooled(outputs: Iterable[Output]) -> Series:
    """The same, in memory that does not grow with the outputs, but for their times."""
    axes, columns = _gather(outputs, Column)
    return columns | axes | {"time": np.fromiter(columns["time"], float)}


def spectrum_outputs(path: PathLike, since: float = 0.0) -> Iterator[Output]:
    return (output_of(table, "k") for table in tables_since(path, "spectrum", since))


def read_spectra(directory: PathLike, since: float = 0.0) -> Table:
    """Every spectrum from a time on, as [time, k]; `time` and `k` are the two axes.

    If a resume raised the resolution, it gives only those at the last one.
    """
    return stacked(spectrum_outputs(directory, since))
