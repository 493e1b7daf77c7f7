"""A regular grid of samples, and the pieces into which it cuts a snapshot's cells."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .cells import Cells
from .common import Floats, Integers

MOST_PIECES = 1 << 20  # in memory at once


@dataclass(frozen=True)
class Overlap:
    """Along one axis. All are (cell, piece); a cell with fewer pieces has some of no share."""

    sample: Integers
    share: Floats
    span: tuple[Floats, Floats]

    def split(self, parts: int) -> "Overlap":
        """With each piece cut into equal parts."""
        if parts == 1:
            return self
        low, high = (end.repeat(parts, axis=1) for end in self.span)
        place = np.arange(low.shape[1]) % parts
        start, end = (low + (high - low) * (place + n) / parts for n in (0, 1))
        share = self.share.repeat(parts, axis=1) / parts
        return Overlap(self.sample.repeat(parts, axis=1), share, (start, end))


def outer(arrays: Sequence[NDArray[Any]]) -> list[NDArray[Any]]:
    """Shapes a (cell, piece) array for each axis, to broadcast as (cell, piece along x, ...)."""
    axes = range(len(arrays))
    return [np.expand_dims(arrays[n], tuple(1 + m for m in axes if m != n)) for n in axes]


@dataclass(frozen=True)
class Raster:
    """Its corners are in base cells. An axis of no length makes a slice."""

    start: Floats
    end: Floats
    counts: tuple[int, ...]

    def overlap(self, cells: Cells, axis: int) -> Overlap:
        start, end, count = self.start[axis], self.end[axis], self.counts[axis]
        edges = np.append(start + (end - start) * np.arange(count) / count, end)
        low, size = cells.index[:, [axis]] * cells.size, cells.size
        first = np.clip(np.searchsorted(edges, low, "right") - 1, 0, count - 1)
        last = np.clip(np.searchsorted(edges, low + size) - 1, first, count - 1)
        wanted = first + np.arange((last - first).max() + 1)
        sample = np.minimum(wanted, last)
        since, until = (edges[sample] - low) / size, (edges[sample + 1] - low) / size
        span = np.clip(since, 0, 1), np.clip(until, 0, 1)
        share = (span[1] - span[0]) / (until - since) if end > start else 1.0
        return Overlap(sample, np.where(wanted <= last, share, 0.0), span)

    def cut(self, cells: Cells, least: int = 1) -> Iterator[tuple[Cells, list[Overlap]]]:
        """Cells of one level have about as many pieces each, so they go together.

        No piece is longer than its cell over `least`.
        """
        density = np.divide(
            self.counts,
            self.end - self.start,
            np.zeros(len(self.counts)),
            where=self.end > self.start,
        )
        for level in np.unique(cells.level):
            equals = cells[cells.level == level]
            samples = density * 0.5**level
            parts = np.ceil(least / np.maximum(1, samples) - 1e-9).astype(int).clip(1)
            pieces = (parts * np.minimum(samples + 2, self.counts)).prod()
            step = max(1, int(MOST_PIECES / pieces))
            for first in range(0, len(equals.rows), step):
                some = equals[first : first + step]
                yield some, [self.overlap(some, axis).split(n) for axis, n in enumerate(parts)]

    def add(self, sums: Floats, overlaps: list[Overlap], values: Floats) -> None:
        share = np.ones(1)
        for along in outer([overlap.share for overlap in overlaps]):
            share = share * along
        places = np.ravel_multi_index(outer([each.sample for each in overlaps]), self.counts)
        np.add.at(
            sums.reshape(-1), places.ravel(), (share * np.where(share > 0, values, 0)).ravel()
        )
