#!/usr/bin/env python3
"""The linear stability and the order of local time steps, in a model of advection on two levels.

As in the solver, the coarse leaves step first, and the fine traces follow their lower modes
meanwhile. The fine cells then take two steps, with ghosts that are blends of the coarse stages. At
the end the lower modes of the coarse leaves get the fine fluxes. The stable fraction is of the
usual step, for the worst of many meshes, directions and strengths of the flux's damping.
"""

import itertools
import re
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from runner import ROOT

Array = NDArray[np.float64]
Program = tuple[tuple[int, tuple[tuple[float, ...], ...]], ...]

# The order, the integrator, the Courant number and the overlap of the axes, as in courant.c.
SCHEMES = [
    (2, "DG63", 0.75 * 3.16, 0.28),
    (3, "RK3", 0.9 * 1.04, 0.3),
    (3, "DG63", 0.9 * 2.72, 0.22),
    (3, "DG83", 0.9 * 3.71, 0.15),
    (4, "DG74", 0.9 * 2.46, 0.15),
]

MOST_GROWTH = 1e-6

# Periodic meshes of coarse cells, of which those marked 1 are split.
MESHES = [[0, 1], [0, 0, 1], [0, 0, 0, 1, 1], [[0, 1], [1, 0]], [[0, 1], [1, 1]], [[0, 0], [1, 1]]]
MESHES += [[[0, 0], [0, 1]], [[0, 0, 1], [0, 0, 1], [1, 1, 1]], [[0, 0, 1], [0, 1, 0], [1, 0, 0]]]
MESHES += [[[[0, 1], [1, 0]], [[1, 0], [0, 1]]]]


def program_of(name: str) -> Program:
    """From the solver's table: each stage's input, and its (target, base, two weights)."""
    source = (ROOT / "src" / "time" / "integrator.c").read_text()
    table = source.split(f"[INTEGRATOR_{name}]")[1].split("\n    }},")[0]
    stages = re.findall(
        r"\{(\d), \d, \{(\{.*?\})\}\},", table.replace("1.0 / 3.0", str(1 / 3)), re.S
    )
    stages = [(i, outputs.replace("2.0 / 3.0", str(2 / 3))) for i, outputs in stages]
    return tuple(
        (int(i), tuple(tuple(map(float, o.split(","))) for o in re.findall(r"\{(.*?)\}", outputs)))
        for i, outputs in stages
    )


def run(program: Program, u: Array, dt: float, rate: Callable[[int, Array], Array]) -> list[Array]:
    """Gives each stage's input, and then the result."""
    registers, states = {0: u}, []
    for stage, (source, outputs) in enumerate(program):
        states.append(u := registers[source])
        change = dt * rate(stage, u)
        for target, base, base_weight, step_weight in outputs:
            registers[int(target)] = (
                u + base_weight * (registers[int(base)] - u) + step_weight * change
            )
    return [*states, registers[int(program[-1][1][0][0])]]


@cache
def blends(program: Program) -> Array:
    """[fine stage][coarse state]: convex weights that are exact to second order, if any are."""

    def trees(_: int, y: Array) -> Array:
        return np.array([0.0, 1.0, y[1], y[1] ** 2, y[2]])

    start = np.eye(5)[0]
    coarse = np.array(run(program, start, 1.0, trees))
    first = run(program, start, 0.5, trees)
    result = []
    for target in first[:-1] + run(program, first[-1], 0.5, trees)[:-1]:
        best: tuple[float, Array] = (np.inf, np.zeros(len(coarse)))
        for corners in map(list, itertools.combinations(range(len(coarse)), 3)):
            weights = np.zeros(len(coarse))
            weights[corners] = np.linalg.lstsq(coarse[corners, :3].T, target[:3], rcond=None)[0]
            miss = np.abs(weights @ coarse - target) @ [1e6, 1e6, 1e3, 1, 1]
            if weights.min() > -1e-12 and miss < best[0]:
                best = (float(miss), weights)
        result.append(best[1])
    return np.array(result)


def legendre_modes(x: Array, order: int) -> Array:
    """[point][degree], orthonormal in the mean over a cell from -1 to 1."""
    return np.asarray(legendre.legvander(x, order - 1) * np.sqrt(2 * np.arange(order) + 1))


class Model:
    """States are [x][y][mode][case], on the whole grid of their level. A face has the index of the
    cell below it, and its modes are those of that cell which are constant along the normal."""

    def __init__(self, order: int, program: Program, mesh: object) -> None:
        self.program = program
        self.is_split = np.array(mesh, bool)
        self.axes = range(self.is_split.ndim)
        self.is_fine = np.kron(self.is_split, np.ones((2,) * len(self.axes))) > 0
        degrees = np.array([m for m in np.ndindex((order,) * len(self.axes)) if sum(m) < order])
        self.is_lower = (degrees.sum(axis=1) < order - 1)[:, None]

        def along(axis: int, matrix: Array) -> Array:
            others = np.delete(degrees, axis, 1)
            same = (others[:, None] == others).all(axis=2)
            return np.asarray(matrix[degrees[:, axis, None], degrees[:, axis]] * same)

        x, w = legendre.leggauss(order)
        n, ends = np.arange(order), legendre_modes(np.array([-1.0, 1.0]), order)
        volume = 2 * np.outer(ends[1], ends[1]) * ((n[:, None] > n) & ((n[:, None] - n) % 2 == 1))
        project = legendre_modes(x, order).T * w / 2
        self.volume = [along(a, volume) for a in self.axes]
        self.trace = [[along(a, np.outer(n == 0, end)) for end in ends] for a in self.axes]
        self.halves = [
            [along(a, project @ legendre_modes((x + s) / 2, order)) for s in (-1, 1)]
            for a in self.axes
        ]

    def split(self, coarse: Array, normal: int) -> Array:
        for a in self.axes:
            parts = [coarse, coarse] if a == normal else [h @ coarse for h in self.halves[a]]
            coarse = np.stack(parts, a + 1).reshape(*coarse.shape[:a], -1, *coarse.shape[a + 1 :])
        return coarse

    def join(self, fine: Array, normal: int) -> Array:
        for a in self.axes:
            low, high = (fine.take(range(s, fine.shape[a], 2), a) for s in (0, 1))
            first, second = self.halves[a]
            fine = high if a == normal else (first.T @ low + second.T @ high) / 2
        return fine

    def sides(self, u: Array, is_used: NDArray[np.bool_], axis: int, ghosts: Array) -> Array:
        """The traces below and above each face; the ghost's where there is no cell."""
        used = is_used[..., None, None]
        below = np.where(used, self.trace[axis][1] @ u, ghosts)
        above = np.roll(self.trace[axis][0] @ u, -1, axis)
        return np.array([below, np.where(np.roll(used, -1, axis), above, ghosts)])

    def shown(self, u: Array, is_used: NDArray[np.bool_], axis: int) -> Array:
        """To the other level."""
        return np.asarray(self.sides(u, is_used, axis, np.zeros(1)).sum(axis=0))

    def lift(self, flux: Array, axis: int) -> Array:
        low, high = self.trace[axis]
        return np.asarray(low.T @ np.roll(flux, 1, axis) - high.T @ flux)

    def advance(
        self,
        u: Array,
        is_used: NDArray[np.bool_],
        ghosts: Callable[[int, Array, int], Array],
        wave: Array,
    ) -> tuple[list[Array], Array]:
        """Gives the states and the summed fluxes. `wave` has each axis's Courant number, and that
        of the damping."""
        stages = len(self.program)
        weights = run(self.program, np.zeros(stages), 1.0, lambda s, _: np.eye(stages)[s])[-1]
        tally = np.zeros((len(self.axes), *u.shape))

        def rate(stage: int, v: Array) -> Array:
            change = np.zeros_like(v)
            for axis, (speed, damping) in enumerate(wave):
                below, above = self.sides(v, is_used, axis, ghosts(stage, v, axis))
                flux = (speed * (below + above) - damping * (above - below)) / 2
                tally[axis] += weights[stage] * flux
                change += speed * self.volume[axis] @ v + self.lift(flux, axis)
            return change

        return run(self.program, u, 1.0, rate), tally

    def step(self, coarse: Array, fine: Array, wave: Array) -> tuple[Array, Array]:
        is_leaf = ~self.is_split
        start = [self.join(self.shown(fine, self.is_fine, a), a) for a in self.axes]

        def predict(_: int, v: Array, axis: int) -> Array:
            return start[axis] + self.shown(self.is_lower * (v - coarse), is_leaf, axis)

        states, tally = self.advance(coarse, is_leaf, predict, wave)
        traces = [
            np.array([self.split(self.shown(v, is_leaf, a), a) for v in states]) for a in self.axes
        ]
        for blend in np.split(blends(self.program), 2):

            def follow(stage: int, _: Array, axis: int, blend: Array = blend) -> Array:
                return np.tensordot(blend[stage], traces[axis], 1)

            own, fluxes = self.advance(fine, self.is_fine, follow, wave)
            fine = own[-1]
            tally -= np.array([self.join(fluxes[a], a) for a in self.axes]) / 2
        for a in self.axes:
            is_between = (is_leaf != np.roll(is_leaf, -1, a))[..., None, None]
            states[-1] -= self.is_lower * self.lift(is_between * tally[a], a)
        return states[-1], fine

    def matrix(self, wave: Array) -> Array:
        """Of one step, for the modes of the coarse leaves and then of the fine ones."""
        is_leaf, modes = ~self.is_split, len(self.is_lower)
        size = (is_leaf.sum() + self.is_fine.sum()) * modes
        coarse, fine = (np.zeros((*m.shape, modes, size)) for m in (is_leaf, self.is_fine))
        coarse[is_leaf], fine[self.is_fine] = np.split(
            np.eye(size).reshape(-1, modes, size), [is_leaf.sum()]
        )
        coarse, fine = self.step(coarse, fine, wave)
        return np.concatenate([coarse[is_leaf], fine[self.is_fine]]).reshape(size, size)


def growth(model: Model, courant: float, overlap: float) -> float:
    """Of the fastest mode in one step, for flows as fast as the damping and slower."""
    worst = 0.0
    for across, share in itertools.product(
        (0.0, 0.5, 1.0)[: 2 * len(model.axes) - 1], (1.0, 0.6, 0.02)
    ):
        damping = np.array([1.0, across, across][: len(model.axes)])
        damping *= courant / (1 + overlap * (damping.sum() - 1))
        matrix = model.matrix(np.outer(damping, [share, 1.0]))
        worst = max(worst, np.abs(np.linalg.eigvals(matrix)).max() - 1)
    return worst


def stable_fraction(models: list[Model], courant: float, overlap: float) -> float:
    """It is 0 if much shorter steps are unstable."""
    fraction = 1.05
    for model in models:
        while fraction > 0 and growth(model, fraction * courant, overlap) > MOST_GROWTH:
            fraction -= 0.05
    shorter = (
        growth(m, share * fraction * courant, overlap) for m in models for share in (0.3, 0.7)
    )
    return fraction if max(shorter) <= MOST_GROWTH else 0.0


def wave_error(order: int, program: Program, cells: int, courant: float) -> float:
    """Of a sine wave after one period, on a line of which half is split."""
    model = Model(order, program, np.arange(cells) >= cells // 2)
    sizes = np.repeat([1.0, 0.5], [cells // 2, cells]) / cells
    x, w = legendre.leggauss(8)
    points = np.cumsum(sizes)[:, None] + np.outer(sizes, x - 1) / 2
    wave = np.sin(2 * np.pi * points) * w / 2 @ legendre_modes(x, order)
    steps = int(np.ceil(cells / courant))
    period = np.linalg.matrix_power(model.matrix(np.full((1, 2), cells / steps)), steps)
    return float(sizes @ np.linalg.norm((period @ wave.ravel()).reshape(wave.shape) - wave, axis=1))


def main() -> None:
    print(
        "| Order | Integrator | Stable fraction | Order of convergence |\n| --- | --- | --- | --- |"
    )
    for order, name, number, overlap in SCHEMES:
        courant, program = number / (2 * order - 1), program_of(name)
        fraction = stable_fraction([Model(order, program, m) for m in MESHES], courant, overlap)
        errors = [wave_error(order, program, n, min(1.0, fraction) * courant) for n in (24, 48)]
        print(
            f"| {order} | {name.lower()} | {fraction:.2f} | {np.log2(errors[0] / errors[1]):.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
