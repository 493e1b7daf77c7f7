"""A regular grid of samples, and the pieces into which it cuts a snapshot's cells."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .cells import Cells
from .common import Floats, Integers

MOST_PIECES = 1 << 20  # in memory at once


@dataclass(frozen=True)
class Overlap:
    """Along one axis. All are (cell, piece); a cell with fewer pieces has some of no share."""

    sample: Integers
    share: Floats
    span: tuple[Floats, Floats]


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

    def cut(self, cells: Cells) -> Iterator[tuple[Cells, list[Overlap]]]:
        """Cells of one level have about as many pieces each, so they go together."""
        density = np.divide(
            self.counts,
            self.end - self.start,
            np.zeros(len(self.counts)),
            where=self.end > self.start,
        )
        for level in np.unique(cells.level):
            equals = cells[cells.level == level]
            pieces = np.minimum(density * 0.5**level + 2, self.counts).prod()
            step = max(1, int(MOST_PIECES / pieces))
            for first in range(0, len(equals.rows), step):
                some = equals[first : first + step]
                yield some, [self.overlap(some, axis) for axis in range(len(self.counts))]

    def add(self, sums: Floats, overlaps: list[Overlap], values: Floats) -> None:
        samples, share = [], np.ones(1)
        for axis, overlap in enumerate(overlaps):
            others = tuple(1 + other for other in range(len(overlaps)) if other != axis)
            samples.append(np.expand_dims(overlap.sample, others))
            share = share * np.expand_dims(overlap.share, others)
        places = np.ravel_multi_index(samples, self.counts)
        np.add.at(sums.reshape(-1), places.ravel(), (share * np.where(share > 0, values, 0)).ravel())
