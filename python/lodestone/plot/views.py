"""One field of a snapshot or a sampled grid, on a plane or along a line."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..athdf import SampledGrid
from ..common import AXES, Error, Floats
from ..snapshot import Snapshot
from ..tables import numbers_in, read_parameters, sides_of
from .labels import label_of

State = Snapshot | SampledGrid

MOST_PIXELS = {1: 8192, 2: 1024}  # along the longest side of a line and of a plane


@dataclass(frozen=True)
class Region:
    """Where to cut, and what ranges to show, by the axis's letter. Other cuts are in the middle."""

    cuts: Mapping[str, float] = field(default_factory=dict)
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    cells: int | None = None

    def corners(self, lower: Floats, upper: Floats, axes: list[int], rank: int) -> Floats:
        """Cuts the last of `axes` until `rank` of them are left."""
        corners = np.array([lower, upper])
        wanted = {**self.ranges, **{letter: (at, at) for letter, at in self.cuts.items()}}
        for letter, (low, high) in wanted.items():
            axis = AXES.index(letter)
            if axis not in axes:
                raise Error(f"this state has no extent along {letter}")
            if not lower[axis] <= low <= high <= upper[axis]:
                raise Error(f"{letter} must lie from {lower[axis]:g} to {upper[axis]:g}, in order")
            corners[:, axis] = low, high
        free = [axis for axis in axes if corners[0, axis] < corners[1, axis]]
        if len(free) < rank:
            raise Error(f"this picture needs {rank} free axes, but the state has {len(free)}")
        corners[:, free[rank:]] = corners[:, free[rank:]].mean(axis=0)
        return corners


@dataclass(frozen=True)
class View:
    name: str
    values: Floats
    edges: dict[str, Floats]  # along each axis shown
    title: str
    label: str = ""  # if the values are not simply the field's

    @property
    def quantity(self) -> str:
        return self.label or label_of(self.name)


def title_of(time: float, corners: Floats) -> str:
    cuts = (f"{AXES[a]} = {low:.4g}" for a, (low, high) in enumerate(corners.T) if low == high)
    return ", ".join([f"t = {time:.4g}", *cuts])


def open_state(path: Path) -> State:
    return SampledGrid(path) if path.suffix == ".athdf" else Snapshot(path)


def axes_of(state: State) -> list[int]:
    if isinstance(state, Snapshot):
        return list(range(len(state.cells)))
    return [axis for axis, edges in enumerate(state.edges) if len(edges) > 2]


def box_of(state: State) -> tuple[Floats, Floats]:
    if isinstance(state, Snapshot):
        return state.lower, state.upper
    return np.array([e[0] for e in state.edges]), np.array([e[-1] for e in state.edges])


def samples_along(snapshot: Snapshot, length: float, rank: int) -> int:
    """Enough to show the polynomials of the finest level."""
    base_cells = length / (snapshot.upper[0] - snapshot.lower[0]) * snapshot.cells[0]
    resolved: int = round(base_cells * (snapshot.order << snapshot.levels))
    return max(1, min(resolved, MOST_PIXELS[rank]))


def part_of(grid: SampledGrid, corners: Floats, region: Region) -> list[slice]:
    """The samples that reach into a box."""
    if region.cells:
        raise Error(f"{grid.path} has its own cells; sample or draw a snapshot for others")
    part = []
    for edges, low, high in zip(grid.edges, *corners, strict=True):
        first = min(int(np.searchsorted(edges, low, "right")) - 1, len(edges) - 2)
        part.append(slice(first, max(first + 1, int(np.searchsorted(edges, high)))))
    return part


def view_of_snapshot(snapshot: Snapshot, name: str, rank: int, region: Region) -> View:
    corners = region.corners(snapshot.lower, snapshot.upper, axes_of(snapshot), rank)
    shown = np.flatnonzero(corners[0] < corners[1])
    cells = region.cells or samples_along(snapshot, (corners[1] - corners[0]).max(), rank)
    values = snapshot.on_grid(name, cells, corners[0], corners[1])
    values = values.reshape([values.shape[axis] for axis in shown])
    edges = {
        AXES[axis]: np.linspace(corners[0, axis], corners[1, axis], count + 1)
        for axis, count in zip(shown, values.shape, strict=True)
    }
    return View(name, values, edges, title_of(snapshot.time, corners))


def flat_sides(grid: SampledGrid) -> list[str]:
    """Where a flat grid lies. Only its run's parameters tell a slice from a mean."""
    try:
        parameters = read_parameters(grid.path.parent)
    except Error:
        return []
    sizes = sides_of(parameters) / numbers_in(parameters, "mesh.cells")
    return [
        f"{letter} = {edges.mean():.4g}"
        if np.isclose(edges[1] - edges[0], size, atol=0)
        else f"from means over {letter} = {edges[0]:.4g} to {edges[1]:.4g}"
        for letter, edges, size in zip(AXES, grid.edges, sizes, strict=False)
        if len(edges) == 2
    ]


def view_of_grid(grid: SampledGrid, name: str, rank: int, region: Region) -> View:
    corners = region.corners(*box_of(grid), axes_of(grid), rank)
    part = part_of(grid, corners, region)
    shown = {
        AXES[axis]: grid.edges[axis][part[axis].start : part[axis].stop + 1]
        for axis in axes_of(grid)
        if corners[0, axis] < corners[1, axis]
    }
    values = grid.read(name, tuple(part)).reshape([len(edges) - 1 for edges in shown.values()])
    return View(name, values, shown, ", ".join([title_of(grid.time, corners), *flat_sides(grid)]))


def view_of(state: State, name: str = "rho", rank: int = 2, region: Region | None = None) -> View:
    """`rank` is 2 for a plane and 1 for a line."""
    if isinstance(state, Snapshot):
        return view_of_snapshot(state, name, rank, region or Region())
    return view_of_grid(state, name, rank, region or Region())
