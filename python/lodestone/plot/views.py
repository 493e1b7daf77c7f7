"""One field of a snapshot or a sampled grid, on a plane or along a line."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..athdf import SampledGrid
from ..common import AXES, Error, Floats
from ..snapshot import Snapshot
from ..states import State, axes_of, box_of
from ..tables import numbers_in, read_parameters, sides_of
from ..unit import PURE, Unit
from ..units import CODE, Units
from .labels import name_of, with_unit

MOST_PIXELS = {1: 8192, 2: 1024}  # along the longest side of a line and of a plane
SLACK = 1e-4  # of a side, by which a place in rounded physical units may miss the box


@dataclass(frozen=True)
class Region:
    """Where to cut, and what ranges to show, by the axis's letter. Other cuts are in the middle.

    Its lengths and the view are in physical units if the state has them, unless `in_code_units`.
    """

    cuts: Mapping[str, float] = field(default_factory=dict)
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    cells: int | None = None
    in_code_units: bool = False

    def units_of(self, state: State) -> Units:
        return CODE if self.in_code_units else state.units

    def corners(self, state: State, axes: list[int], rank: int) -> Floats:
        """In code units. Cuts the last of `axes` until `rank` of them are left."""
        box, length = np.array(box_of(state)), self.units_of(state).of("length")
        corners = box.copy()
        wanted = {**self.ranges, **{letter: (at, at) for letter, at in self.cuts.items()}}
        for letter, (low, high) in wanted.items():
            axis = AXES.index(letter)
            if axis not in axes:
                raise Error(f"this state has no extent along {letter}")
            (first, last), ends = box[:, axis], np.array([low, high]) / length.factor
            slack = SLACK * (last - first) * bool(length.powers)
            if not first - slack <= ends[0] <= ends[1] <= last + slack:
                raise Error(f"{letter} must lie from {length.span(first, last)}, in order")
            corners[:, axis] = np.clip(ends, first, last)
        free = [axis for axis in axes if corners[0, axis] < corners[1, axis]]
        if len(free) < rank:
            raise Error(f"this picture needs {rank} free axes, but the state has {len(free)}")
        corners[:, free[rank:]] = corners[:, free[rank:]].mean(axis=0)
        return corners


@dataclass(frozen=True)
class View:
    """Its values are in the `unit` of the field, and its edges in that of `length`."""

    name: str
    values: Floats
    edges: dict[str, Floats]  # along each axis shown
    title: str
    label: str = ""  # if the values are not simply the field's
    unit: Unit = PURE
    length: Unit = PURE
    corners: Floats | None = None  # of all that it shows, in code units

    @property
    def quantity(self) -> str:
        return with_unit(self.label or name_of(self.name, self.unit), self.unit)

    def converted(self, unit: Unit, length: Unit) -> "View":
        """From code units."""
        edges = {letter: along * length.factor for letter, along in self.edges.items()}
        values = self.values * unit.factor
        return replace(self, values=values, edges=edges, unit=unit, length=length)


def title_of(time: float, corners: Floats, units: Units) -> str:
    length = units.of("length")
    cuts = (f"{AXES[a]} = {length.text(x)}" for a, (x, end) in enumerate(corners.T) if x == end)
    return ", ".join([f"t = {units.of('time').text(time)}", *cuts])


def samples_along(snapshot: Snapshot, length: float, rank: int) -> int:
    """Enough to show the polynomials of the finest level."""
    base_cells = length / (snapshot.upper[0] - snapshot.lower[0]) * snapshot.cells[0]
    resolved: int = round(base_cells * (snapshot.order << snapshot.levels))
    return max(1, min(resolved, MOST_PIXELS[rank]))


def part_of(grid: SampledGrid, corners: Floats, region: Region) -> list[slice]:
    """The samples that reach into a box."""
    if region.cells:
        raise Error(f"{grid.path} has its own cells; sample or draw a snapshot for others")
    return grid.part_within(corners)


def view_of_snapshot(snapshot: Snapshot, name: str, rank: int, region: Region) -> View:
    corners = region.corners(snapshot, axes_of(snapshot), rank)
    shown = np.flatnonzero(corners[0] < corners[1])
    cells = region.cells or samples_along(snapshot, (corners[1] - corners[0]).max(), rank)
    values = snapshot.on_grid(name, cells, corners[0], corners[1])
    values = values.reshape([values.shape[axis] for axis in shown])
    edges = {
        AXES[axis]: np.linspace(corners[0, axis], corners[1, axis], count + 1)
        for axis, count in zip(shown, values.shape, strict=True)
    }
    title = title_of(snapshot.time, corners, region.units_of(snapshot))
    return View(name, values, edges, title, corners=corners)


def flat_sides(grid: SampledGrid, length: Unit) -> list[str]:
    """Where a flat grid lies. Only its run's parameters tell a slice from a mean."""
    try:
        parameters = read_parameters(grid.path.parent)
    except Error:
        return []
    sizes = sides_of(parameters) / numbers_in(parameters, "mesh.cells")
    return [
        f"{letter} = {length.text(edges.mean())}"
        if np.isclose(edges[1] - edges[0], size, atol=0)
        else f"from means over {letter} = {length.span(*edges)}"
        for letter, edges, size in zip(AXES, grid.edges, sizes, strict=False)
        if len(edges) == 2
    ]


def view_of_grid(grid: SampledGrid, name: str, rank: int, region: Region) -> View:
    corners = region.corners(grid, axes_of(grid), rank)
    part = part_of(grid, corners, region)
    shown = {
        AXES[axis]: grid.edges[axis][part[axis].start : part[axis].stop + 1]
        for axis in axes_of(grid)
        if corners[0, axis] < corners[1, axis]
    }
    values = grid.read(name, tuple(part)).reshape([len(edges) - 1 for edges in shown.values()])
    units = region.units_of(grid)
    title = ", ".join([title_of(grid.time, corners, units), *flat_sides(grid, units.of("length"))])
    return View(name, values, shown, title, corners=corners)


def view_of(state: State, name: str = "rho", rank: int = 2, region: Region | None = None) -> View:
    """`rank` is 2 for a plane and 1 for a line."""
    region = region or Region()
    if isinstance(state, Snapshot):
        view = view_of_snapshot(state, name, rank, region)
    else:
        view = view_of_grid(state, name, rank, region)
    units = region.units_of(state)
    return view.converted(units.of(name), units.of("length"))
