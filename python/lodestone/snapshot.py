"""A snapshot or checkpoint. Its cells stay on disk until they are needed."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import ArrayLike

from . import checksums
from .basis import Basis, modes_of
from .cells import Finder
from .common import AXES, Error, Floats, Integers, PathLike, opened
from .faces import Faces
from .fields import evaluate, field_names, refuse_unavailable
from .physical import Gas
from .pieces import Pieces
from .raster import Overlap, Raster
from .sinks import table_of
from .tables import Table, parse_parameters
from .units import PHYSICAL_FIELDS, units_in

FORMAT_VERSION = 2
KIND = "format_version", "snapshot of Lodestone's"
MOST_AUTOMATIC_SAMPLES = 1 << 24


class Snapshot:
    """Has `time`, `step`, `order`, `cells`, `lower`, `upper`, `variables`, `parameters`, `units`.

    `added_fields` names the fields that added physics has saved beside the gas.
    The first request for cells reads the whole file to verify it, unless `verify` is false.
    """

    def __init__(self, path: PathLike, verify: bool = True) -> None:
        self.path = Path(path)
        with opened(self.path, *KIND) as file:
            if file.attrs["format_version"] > FORMAT_VERSION:
                raise Error(f"{path} has a newer format than this package reads; upgrade it")
            self.time = float(file.attrs["time"])
            self.step = int(file.attrs["step"])
            self.order = int(file.attrs["order"])
            self.cells: Integers = file.attrs["cells"]
            self.lower: Floats = file.attrs["lower"]
            self.upper: Floats = file.attrs["upper"]
            self.variables: list[str] = list(file.attrs["variables"])
            self.added_fields: list[str] = list(file.get("fields", []))
            self.parameters = parse_parameters(checksums.verified_text(file["parameters"]))
            self._basis = Basis(file["modes"][...])
            if not np.array_equal(self._basis.modes, modes_of(len(self.cells), self.order)):
                raise Error(f"{path} is damaged: /modes is not the basis of its order")
        added = [f"fields/{name}" for name in self.added_fields]
        self._unverified = ["level", "index", "weights", *added] if verify else []
        self.units = units_in(self.parameters)
        further = [*PHYSICAL_FIELDS] if self.units else []
        further += ["potential"] if "potential" in self.added_fields else []
        self.fields = sorted([*field_names(self.variables), *further])
        self.levels = int(self.parameters["amr.levels"])
        self.base_size = float((self.upper[0] - self.lower[0]) / self.cells[0])
        self.gamma = float(self.parameters["physics.gamma"]) if "energy" in self.variables else 1.0
        sound_speed = float(self.parameters.get("physics.sound_speed", 1))
        self._gas = Gas(self.variables, self.gamma, sound_speed)

    def at(self, field: str, points: ArrayLike) -> Floats:
        """The values at points of shape (..., dimensions); in 1D, at an array of x."""
        field, factor = self._source_of(field)
        places = np.asarray(points, float)
        if len(self.cells) == 1 and (places.ndim < 2 or places.shape[-1] != 1):
            places = places[..., None]
        positions = self._in_base_cells(places).reshape(-1, len(self.cells))
        values = np.empty(len(positions))
        with self._open() as file:
            faces = self._faces(file)
            for numbers, cells in faces.finder.holding(positions):
                within = (positions[numbers] / cells.size - cells.index).T[..., None]
                pieces = Pieces(cells, [(x, x) for x in within], faces, self.base_size)
                values[numbers] = evaluate(pieces, field).ravel()
        return factor * values.reshape(places.shape[:-1])

    def on_grid(
        self,
        field: str,
        cells: ArrayLike | None = None,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
    ) -> Floats:
        """The means over a regular grid, as `lodestone sample` gives them.

        `cells` is a count for each axis, or one for the longest side. Along an axis where the
        corners agree, the grid is a slice of one sample.
        """
        field, factor = self._source_of(field)
        start, end = self._corners(lower, upper)
        raster = Raster(start, end, self._counts(end - start, cells))
        sums = np.zeros(raster.counts)
        with self._open() as file:
            faces = self._faces(file)
            for chunk in faces.finder.touching(start, end):
                for some, overlaps in raster.cut(chunk):
                    pieces = Pieces(some, [each.span for each in overlaps], faces, self.base_size)
                    raster.add(sums, overlaps, evaluate(pieces, field))
        sums *= factor
        return sums

    def fine_pieces(
        self, cells: ArrayLike, lower: ArrayLike, upper: ArrayLike
    ) -> Iterator[tuple[Pieces, list[Overlap]]]:
        """The pieces that a grid makes, cut further to resolve the polynomials of every level."""
        start, end = self._corners(lower, upper)
        raster = Raster(start, end, self._counts(end - start, cells))
        with self._open() as file:
            faces = self._faces(file)
            for chunk in faces.finder.touching(start, end):
                for some, overlaps in raster.cut(chunk, self.order):
                    spans = [each.span for each in overlaps]
                    yield Pieces(some, spans, faces, self.base_size), overlaps

    def sinks(self) -> Table:
        """The columns of sinks.csv but the time. They are empty if there are no sinks."""
        with opened(self.path, *KIND) as file:
            if "restart/sinks" not in file:
                return table_of(np.empty(0))
            checksums.verify(file["restart/sinks"])
            return table_of(file["restart/sinks"][...])

    def mesh(
        self, lower: ArrayLike | None = None, upper: ArrayLike | None = None
    ) -> tuple[Floats, Floats, Integers]:
        """The low corners, the sizes and the levels of the cells that reach into a box."""
        with self._open() as file:
            chunks = list(Finder(file, self.levels).touching(*self._corners(lower, upper)))
        sizes = self.base_size * np.concatenate([chunk.size for chunk in chunks])
        corners = self.lower + sizes * np.concatenate([chunk.index for chunk in chunks])
        return corners, sizes[:, 0], np.concatenate([chunk.level for chunk in chunks])

    def added_field(self, name: str) -> Floats:
        """The coefficients of one of `added_fields`, as (cell, row, mode). Mode 0 is the mean.

        The cells are in the order of `mesh()`.
        """
        if name not in self.added_fields:
            known = ", ".join(self.added_fields) or "none"
            raise Error(f"{self.path} has no added field {name}; it has {known}")
        with self._open() as file:
            coefficients: Floats = file["fields"][name][...]
        return coefficients

    @contextmanager
    def _open(self) -> Iterator[h5py.File]:
        with opened(self.path, *KIND) as file:
            for name in self._unverified:
                checksums.verify(file[name])
            self._unverified = []
            yield file

    def _source_of(self, field: str) -> tuple[str, float]:
        if field not in self.fields:
            refuse_unavailable(self.path, field)
            known = ", ".join(self.fields)
            raise Error(
                f"{self.path} has no field {field}; `lodestone sample` adds div_b to {known}"
            )
        return self.units.source_of(field)

    def _faces(self, file: h5py.File) -> Faces:
        sides = [
            [self.parameters[f"mesh.boundary_{axis}_{side}"] for side in ("low", "high")]
            for axis in AXES[: len(self.cells)]
        ]
        return Faces(Finder(file, self.levels), self._basis, self._gas, sides)

    def _in_base_cells(self, points: Floats) -> Floats:
        if points.shape[-1:] != self.cells.shape:
            raise Error(f"a point of {self.path} has {len(self.cells)} coordinates")
        for axis, (low, high) in enumerate(zip(self.lower, self.upper, strict=True)):
            if not np.all((points[..., axis] >= low) & (points[..., axis] <= high)):
                raise Error(f"{AXES[axis]} must lie in the box, from {low:g} to {high:g}")
        return (points - self.lower) / (self.upper - self.lower) * self.cells

    def _corners(self, lower: ArrayLike | None, upper: ArrayLike | None) -> tuple[Floats, Floats]:
        start, end = (
            self._in_base_cells(own if given is None else np.array(given, float).ravel())
            for given, own in ((lower, self.lower), (upper, self.upper))
        )
        if (end < start).any():
            raise Error("the upper corner lies below the lower one")
        return start, end

    def _counts(self, lengths: Floats, cells: ArrayLike | None) -> tuple[int, ...]:
        def cubes(per_base_cell: float) -> Floats:
            return np.maximum(1.0, np.floor(lengths * per_base_cell + 0.5))

        if cells is None:
            choices = [cubes(self.order << level) for level in range(self.levels, -1, -1)]
            counts = next((c for c in choices if c.prod() <= MOST_AUTOMATIC_SAMPLES), choices[-1])
        else:
            counts = np.array(cells, float).ravel()
            if len(counts) not in (1, len(lengths)) or (counts < 1).any() or (counts % 1).any():
                raise Error("cells needs a count for each axis, or one for the longest side")
            if len(counts) < len(lengths):
                counts = cubes(counts[0] / (lengths.max() or 1.0))
            if (counts[lengths == 0] > 1).any():
                raise Error("across a slice, cells must be 1")
        return tuple(int(count) for count in counts)
