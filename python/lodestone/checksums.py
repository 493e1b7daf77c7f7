"""Checks a file's data against the CRC-32 that Lodestone stored with them."""

import zlib
from collections.abc import Iterable, Iterator

import h5py
import numpy as np

from .common import Error

MOST_BYTES = 1 << 22  # in memory at once


def _slabs(dataset: h5py.Dataset, start: tuple[int, ...]) -> Iterator[bytes]:
    """The bytes of dataset[start], in order."""
    count, *rest = dataset.shape[len(start) :]
    step = MOST_BYTES // max(1, int(np.prod(rest)) * dataset.dtype.itemsize)
    for first in range(0, count, max(step, 1)):
        if step:
            yield dataset[(*start, slice(first, first + step))].tobytes()
        else:
            yield from _slabs(dataset, (*start, first))


def _compare(dataset: h5py.Dataset, parts: Iterable[bytes], number: int) -> None:
    if "crc32" not in dataset.attrs:
        return
    found = 0
    for part in parts:
        found = zlib.crc32(part, found)
    if [found] != list(np.ravel(dataset.attrs["crc32"])[number : number + 1]):
        raise Error(
            f"{dataset.file.filename} is damaged: {dataset.name} fails its checksum; "
            "if you changed it yourself, delete its attribute crc32"
        )


def verify(dataset: h5py.Dataset, field: int | None = None) -> None:
    """All of it, or one field of a grid's. One that has no checksum passes."""
    _compare(dataset, _slabs(dataset, () if field is None else (field,)), field or 0)


def verified_text(dataset: h5py.Dataset) -> str:
    text: bytes = dataset[()]
    _compare(dataset, [bytes(text)], 0)
    return text.decode("utf-8", "surrogateescape")
