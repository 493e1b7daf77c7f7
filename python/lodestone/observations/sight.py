"""Lines of sight through a state, and the parcels of gas that lie along them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from ..athdf import SampledGrid
from ..common import AXES, Error, Floats, Integers, PathLike
from ..fields import Lookup, evaluate, interior_velocity_slope
from ..pieces import Pieces
from ..raster import Overlap, outer
from ..snapshot import Snapshot
from ..states import State, box_of, last_state, open_state

MOST_PIXELS = 512  # along the longer side, unless more are asked for
MOST_SAMPLES = 1 << 20  # of a grid, in memory at once


@dataclass(frozen=True)
class Parcels:
    """`path` is each one's length along the sight, times the share of its pixel that it covers."""

    pixel: Integers
    path: Floats
    get: Lookup
    shear: Callable[[], Floats | float]  # the variance within each of the velocity along the sight


class Sight:
    """Has the pixels' `edges` by the letters of the axes `right` and `up`, in code units."""

    def __init__(
        self, source: State | PathLike, along: str, cells: int | None, lower: Any, upper: Any
    ) -> None:
        self.state = source if isinstance(source, State) else open_state(last_state(source))
        self.units = self.state.units
        if along not in list(AXES):
            raise Error(f"the line of sight is x, y or z, not {along}")
        self.along, self.axis = along, AXES.index(along)
        self.right, self.up = (letter for letter in AXES if letter != along)
        self.towards = -1.0 if along == "y" else 1.0  # the observer, along the axis
        corners = self._corners(lower, upper)
        if isinstance(self.state, SampledGrid):
            self._part = self._part_of(self.state, corners, cells)
            pairs = zip(self.state.edges, self._part, strict=True)
            edges = [along[some.start : some.stop + 1] for along, some in pairs]
        else:
            counts = self._counts(self.state, corners[1] - corners[0], cells)
            edges = [np.linspace(corners[0, n], corners[1, n], counts[n] + 1) for n in range(3)]
        self.corners = np.array([along[[0, -1]] for along in edges]).T
        self.edges = {letter: edges[AXES.index(letter)] for letter in (self.right, self.up)}
        self.shape = tuple(len(along) - 1 for along in self.edges.values())

    @property
    def side(self) -> str:
        """Where the observer is."""
        return ("+" if self.towards > 0 else "-") + self.along

    def require_field(self, what: str) -> None:
        if "b_x" not in self.state.fields:
            raise Error(f"{self.state.path} has no magnetic field, which {what} needs")

    def parcels(self) -> Iterator[Parcels]:
        if isinstance(self.state, SampledGrid):
            return self._of_grid(self.state)
        counts = np.insert(self.shape, self.axis, 1)
        return (self._of_pieces(*each) for each in self.state.fine_pieces(counts, *self.corners))

    def integrals(self, integrands: Callable[[Lookup], list[Floats]]) -> list[Floats]:
        """Each as [right, up]: its integral along the sight, and its mean over the pixel."""
        sums: list[Floats] = []
        for parcels in self.parcels():
            values = integrands(parcels.get)
            sums = sums or [np.zeros(self.shape) for _ in values]
            for total, each in zip(sums, values, strict=True):
                np.add.at(total.reshape(-1), parcels.pixel, parcels.path * each)
        return sums

    def _corners(self, lower: Any, upper: Any) -> Floats:
        box = np.array(box_of(self.state))
        if box.shape[1] < 3:
            raise Error(
                f"an observation needs a 3D state, but {self.state.path} is {box.shape[1]}D"
            )
        length = self.units.of("length")
        given = [
            np.ravel(own if corner is None else length.in_code(corner))
            for corner, own in zip((lower, upper), box, strict=True)
        ]
        if any(len(corner) != 3 for corner in given):
            raise Error("a corner has three coordinates")
        corners = np.clip(given, box[0], box[1])
        is_inside = np.allclose(corners, given, rtol=0, atol=1e-12 * np.ptp(box))
        if not is_inside or (corners[0] >= corners[1]).any():
            raise Error("the observed part must lie in the box, and have a size along every axis")
        return np.asarray(corners)

    def _counts(self, snapshot: Snapshot, lengths: Floats, cells: int | None) -> Integers:
        across = np.delete(lengths, self.axis).max()
        finest = snapshot.base_size / (snapshot.order << snapshot.levels)
        if cells is not None and cells < 1:
            raise Error("there must be at least one pixel")
        pixels = cells or np.clip(round(across / finest), 1, MOST_PIXELS)
        return np.asarray(np.maximum(1, np.round(lengths / across * pixels)), np.int64)

    def _part_of(self, grid: SampledGrid, corners: Floats, cells: int | None) -> list[slice]:
        if cells:
            raise Error(f"{grid.path} has its own cells; observe a snapshot for others")
        if min(map(len, grid.edges)) < 3:
            raise Error(f"an observation needs a 3D state, but {grid.path} is flat")
        grid.require_single_cells("an observation")
        return grid.part_within(corners)

    def _of_grid(self, grid: SampledGrid) -> Iterator[Parcels]:
        layers, step = self._part[self.axis], max(1, MOST_SAMPLES // int(np.prod(self.shape)))
        thickness = np.diff(grid.edges[self.axis]).mean()
        for first in range(layers.start, layers.stop, step):
            part, depth = list(self._part), min(step, layers.stop - first)
            part[self.axis] = slice(first, first + depth)
            pixel = np.arange(np.prod(self.shape)).repeat(depth)
            get = cache(partial(self._read, grid, tuple(part)))
            yield Parcels(pixel, np.full(len(pixel), thickness), get, lambda: 0.0)

    def _read(self, grid: SampledGrid, part: tuple[slice, ...], name: str) -> Floats:
        return np.moveaxis(grid.read(name, part), self.axis, -1).ravel()

    def _of_pieces(self, pieces: Pieces, overlaps: list[Overlap]) -> Parcels:
        right, up = (
            each for n, each in enumerate(outer([o.sample for o in overlaps])) if n != self.axis
        )
        x, y, z = outer([overlap.share for overlap in overlaps])
        share = x * y * z
        is_real = share > 0

        def flat(values: np.ndarray) -> Any:
            return np.broadcast_to(values, share.shape)[is_real]

        def shear() -> Floats:
            sizes = outer([(high - low) * pieces.cells.size for low, high in pieces.spans])
            changes = (interior_velocity_slope(pieces, self.along, n) * sizes[n] for n in range(3))
            return np.asarray(
                flat(np.asarray(sum(each**2 for each in changes))) * pieces.base_size**2 / 12
            )

        path = flat(share) * np.ptp(self.corners[:, self.axis])
        get = cache(lambda name: flat(evaluate(pieces, name)))
        return Parcels(flat(right * self.shape[1] + up), path, get, shear)
