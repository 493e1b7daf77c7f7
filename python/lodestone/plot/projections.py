"""A field of a 3D state, integrated or averaged along an axis."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..athdf import SampledGrid
from ..common import AXES, Error, Floats
from ..snapshot import Snapshot
from ..states import State, box_of
from ..units import DENSITIES
from .labels import name_of
from .views import Region, View, part_of, samples_along

MOST_SAMPLES = 1 << 22  # in memory at once

Slab = tuple[float, list[Floats]]  # the thickness of each layer, and each field as [x, y, z]


def layers_in_slabs(counts: list[int], axis: int) -> Iterator[tuple[int, int]]:
    step = max(1, MOST_SAMPLES * counts[axis] // int(np.prod(counts)))
    return ((first, min(first + step, counts[axis])) for first in range(0, counts[axis], step))


def slabs_of_snapshot(
    snapshot: Snapshot, names: list[str], edges: list[Floats], axis: int
) -> Iterator[Slab]:
    counts = [len(along) - 1 for along in edges]
    lower, upper = ([along[end] for along in edges] for end in (0, -1))
    for first, last in layers_in_slabs(counts.copy(), axis):
        lower[axis], upper[axis] = edges[axis][[first, last]]
        counts[axis] = last - first
        fields = [snapshot.on_grid(name, counts, lower, upper) for name in names]
        yield edges[axis][1] - edges[axis][0], fields


def slabs_of_grid(
    grid: SampledGrid, names: list[str], part: list[slice], axis: int
) -> Iterator[Slab]:
    start, edges = part[axis].start, grid.edges[axis]
    for first, last in layers_in_slabs([some.stop - some.start for some in part], axis):
        slab = (*part[:axis], slice(start + first, start + last), *part[axis + 1 :])
        yield (edges[-1] - edges[0]) / (len(edges) - 1), [grid.read(name, slab) for name in names]


def sampled(
    state: State, names: list[str], axis: int, region: Region
) -> tuple[list[Floats], Iterator[Slab]]:
    """The samples' edges along all three axes, and the slabs that they make."""
    if (dimensions := len(box_of(state)[0])) < 3:
        raise Error(f"a projection needs a 3D state, but {state.path} is {dimensions}D")
    corners = region.corners(state, [0, 1, 2], 3)
    if isinstance(state, SampledGrid):
        part = part_of(state, corners, region)
        edges = [e[some.start : some.stop + 1] for e, some in zip(state.edges, part, strict=True)]
        if min(len(edges[other]) for other in range(3) if other != axis) < 3:
            raise Error(f"{state.path} has no plane across {AXES[axis]}; look along another axis")
        if len(edges[axis]) < 3 and len(names) > 1:
            raise Error(f"{state.path} is one sample deep, so it cannot be weighted by {names[1]}")
        if len(names) > 1:
            state.require_single_cells(f"{names[0]} weighted by {names[1]}")
        return edges, slabs_of_grid(state, names, part, axis)
    lengths = corners[1] - corners[0]
    across = np.delete(lengths, axis).max()
    per_length = (region.cells or samples_along(state, across, 2)) / across
    counts = np.maximum(1, np.round(lengths * per_length)).astype(int)
    # The mean of a stored variable is exact over any depth.
    is_stored = (
        len(names) == 1 and names[0] in (*state.variables, *DENSITIES) and "scalar" not in names[0]
    )
    counts[axis] = 1 if is_stored else samples_along(state, lengths[axis], 2)
    edges = [np.linspace(corners[0, n], corners[1, n], counts[n] + 1) for n in range(3)]
    return edges, slabs_of_snapshot(state, names, edges, axis)


def projection_of(
    state: State,
    name: str = "rho",
    along: str = "z",
    weight: str | None = None,
    region: Region | None = None,
) -> View:
    """The integral along an axis; or the mean, weighted by a field or by "volume"."""
    axis, region = AXES.index(along), region or Region()
    names = [name] if weight in (None, "volume") else [name, str(weight)]
    edges, slabs = sampled(state, names, axis, region)
    integral, weights = np.zeros((2, 1, 1))
    for thickness, (values, *factors) in slabs:
        shares = thickness * (factors[0] if factors else np.ones(values.shape))
        integral, weights = integral + (shares * values).sum(axis), weights + shares.sum(axis)
    units, corners = region.units_of(state), np.array([along[[0, -1]] for along in edges]).T
    unit, length, time = map(units.of, (name, "length", "time"))
    view = View(
        name,
        integral,
        {letter: edges[n] for n, letter in enumerate(AXES) if n != axis},
        f"t = {time.text(state.time)}, along {along} = {length.span(*corners[:, axis])}",
        "column density" if name in DENSITIES else f"integral of {name_of(name, unit)}",
        corners=corners,
    )
    if weight is None:
        return view.converted(units.of_integral(name), length)
    means = np.divide(integral, weights, np.full(integral.shape, np.nan), where=weights != 0)
    label = f"{name_of(name, unit)}, mean by {name_of(weight)}"
    return replace(view, values=means, label=label).converted(unit, length)
