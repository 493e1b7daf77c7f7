"""One field of a snapshot or a sampled grid, on a plane or along a line."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..athdf import SampledGrid
from ..common import AXES, Error, Floats
from ..snapshot import Snapshot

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


def title_of(time: float, corners: Floats) -> str:
    cuts = (f"{AXES[a]} = {low:.4g}" for a, (low, high) in enumerate(corners.T) if low == high)
    return ", ".join([f"t = {time:.4g}", *cuts])


def open_state(path: Path) -> Snapshot | SampledGrid:
    return SampledGrid(path) if path.suffix == ".athdf" else Snapshot(path)


def axes_of(state: Snapshot | SampledGrid) -> list[int]:
    if isinstance(state, Snapshot):
        return list(range(len(state.cells)))
    return [axis for axis, edges in enumerate(state.edges) if len(edges) > 2]


def view_of_snapshot(snapshot: Snapshot, name: str, rank: int, region: Region) -> View:
    corners = region.corners(snapshot.lower, snapshot.upper, axes_of(snapshot), rank)
    shown = np.flatnonzero(corners[0] < corners[1])
    base_cells = (
        (corners[1] - corners[0]) / (snapshot.upper - snapshot.lower) * snapshot.cells
    ).max()
    resolved = round(base_cells * (snapshot.order << snapshot.levels))
    cells = region.cells or max(1, min(resolved, MOST_PIXELS[rank]))
    values = snapshot.on_grid(name, cells, corners[0], corners[1])
    values = values.reshape([values.shape[axis] for axis in shown])
    edges = {
        AXES[axis]: np.linspace(corners[0, axis], corners[1, axis], count + 1)
        for axis, count in zip(shown, values.shape, strict=True)
    }
    return View(name, values, edges, title_of(snapshot.time, corners))


def view_of_grid(grid: SampledGrid, name: str, rank: int, region: Region) -> View:
    if region.cells:
        raise Error(f"{grid.path} has its own cells; sample or draw a snapshot for others")
    lower, upper = (np.array([edges[end] for edges in grid.edges]) for end in (0, -1))
    corners = region.corners(lower, upper, axes_of(grid), rank)
    part, shown = [], {}
    for axis, (edges, low, high) in enumerate(zip(grid.edges, *corners, strict=True)):
        first = min(int(np.searchsorted(edges, low, "right")) - 1, len(edges) - 2)
        part.append(slice(first, max(first + 1, int(np.searchsorted(edges, high)))))
        if low < high and axis in axes_of(grid):
            shown[AXES[axis]] = edges[first : part[-1].stop + 1]
    values = grid.read(name, tuple(part)).reshape([len(edges) - 1 for edges in shown.values()])
    return View(name, values, shown, title_of(grid.time, corners))


def view_of(
    state: Snapshot | SampledGrid, name: str = "rho", rank: int = 2, region: Region | None = None
) -> View:
    """`rank` is 2 for a plane and 1 for a line."""
    if isinstance(state, Snapshot):
        return view_of_snapshot(state, name, rank, region or Region())
    return view_of_grid(state, name, rank, region or Region())
