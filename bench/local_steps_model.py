#!/usr/bin/env python3
"""The order and the linear stability of local time steps, in a model of advection on two levels.

The middle half of a periodic line is refined. As in the solver, the coarse level steps everywhere,
the fine one takes two steps with ghosts that are blends of the coarse stages, and the two coarse
means beside it then get the fine fluxes. The growth is that of the fastest mode in one step.
"""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from runner import ROOT

Array = NDArray[np.float64]
Program = tuple[tuple[int, tuple[tuple[float, ...], ...]], ...]

# The order, the integrator and the Courant number, as in courant.c.
SCHEMES = [(2, "DG63", 0.75 * 3.16), (3, "RK3", 0.9 * 1.04), (3, "DG63", 0.9 * 2.72)]
SCHEMES += [(3, "DG83", 0.9 * 3.71), (4, "DG74", 0.9 * 2.46), (5, "DG74", 0.9 * 2.18)]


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
        best = (np.inf, np.zeros(len(coarse)))
        for corners in map(list, itertools.combinations(range(len(coarse)), 3)):
            weights = np.zeros(len(coarse))
            weights[corners] = np.linalg.lstsq(coarse[corners, :3].T, target[:3], rcond=None)[0]
            miss = np.abs(weights @ coarse - target) @ [1e6, 1e6, 1e3, 1, 1]
            if weights.min() > -1e-12 and miss < best[0]:
                best = (miss, weights)
        result.append(best[1])
    return np.array(result)


@dataclass(frozen=True)
class Model:
    """States are [cell][mode][case]. The speed is 1, and `upwinding` scales the flux's damping."""

    order: int
    program: Program
    cells: int
    upwinding: float = 1.0

    def end(self, side: int) -> Array:
        degrees = np.arange(self.order)
        return np.sqrt(2 * degrees + 1) * float(side) ** degrees

    def fluxes(self, u: Array, before: Array, after: Array) -> Array:
        left = np.vstack([before[None], self.end(1) @ u])
        right = np.vstack([self.end(-1) @ u, after[None]])
        return 0.5 * (left + right) - 0.5 * self.upwinding * (right - left)

    def rate(self, u: Array, flux: Array) -> Array:
        high, n = self.end(1), np.arange(self.order)
        volume = 2 * np.outer(high, high) * ((n[:, None] > n) & ((n[:, None] - n) % 2 == 1))
        inflow = self.end(-1)[:, None] * flux[:-1, None] - high[:, None] * flux[1:, None]
        return volume @ u + inflow

    def project(self, function: Callable[[Array], Array]) -> Array:
        """Onto the modes of a cell from -1 to 1."""
        x, w = legendre.leggauss(10)
        return (legendre.legvander(x, self.order - 1) * self.end(1)).T * w / 2 @ function(x)

    def restrict(self, fine: Array) -> Array:
        def parent(shift: int) -> Array:
            return self.project(
                lambda x: legendre.legvander((x + shift) / 2, self.order - 1) * self.end(1)
            )

        return (parent(-1).T @ fine[::2] + parent(1).T @ fine[1::2]) / 2

    def local_step(self, u: Array, courant: float) -> Array:
        """The leaves are a quarter of the coarse cells, the fine ones, and the last quarter."""
        q, stages = self.cells // 4, len(self.program)
        fine = u[q:-q]
        weights = run(self.program, np.zeros(stages), 1.0, lambda s, _: np.eye(stages)[s])[-1]
        excess = np.zeros((2, u.shape[2]))

        def coarse_rate(stage: int, v: Array) -> Array:
            flux = self.fluxes(v, self.end(1) @ v[-1], self.end(-1) @ v[0])
            excess[:] -= weights[stage] * flux[[q, 3 * q]]
            return self.rate(v, flux)

        start = np.concatenate([u[:q], self.restrict(fine), u[-q:]])
        states = np.array(run(self.program, start, courant, coarse_rate))
        for blend in np.split(blends(self.program), 2):

            def fine_rate(stage: int, v: Array, blend: Array = blend) -> Array:
                coarse = np.tensordot(blend[stage], states, 1)
                flux = self.fluxes(v, self.end(1) @ coarse[q - 1], self.end(-1) @ coarse[3 * q])
                excess[:] += weights[stage] / 2 * flux[[0, -1]]
                return self.rate(v, flux)

            fine = run(self.program, fine, courant, fine_rate)[-1]
        result = np.concatenate([states[-1][:q], fine, states[-1][-q:]])
        result[[q - 1, -q], 0] += courant * excess * [[-1], [1]]
        return result

    def sizes(self) -> Array:
        return np.repeat([1.0, 0.5, 1.0], [self.cells // 4, self.cells, self.cells // 4])

    def global_steps(self, u: Array, courant: float) -> Array:
        def rate(_: int, v: Array) -> Array:
            flux = self.fluxes(v, self.end(1) @ v[-1], self.end(-1) @ v[0])
            return self.rate(v, flux) / self.sizes()[:, None, None]

        for _ in range(2):
            u = run(self.program, u, courant / 2, rate)[-1]
        return u

    def matrix(self, step: Callable[[Array, float], Array], courant: float) -> Array:
        unknowns = len(self.sizes()) * self.order
        return step(np.eye(unknowns).reshape(-1, self.order, unknowns), courant).reshape(
            unknowns, -1
        )

    def error(self, step: Callable[[Array, float], Array], courant: float) -> float:
        """The L1 norm of the change of a sine wave's means and modes, after one period."""
        sizes = self.sizes() / self.cells
        centres = np.cumsum(sizes) - sizes / 2
        wave = self.project(lambda x: np.sin(2 * np.pi * (centres + np.outer(x, sizes / 2)))).T
        steps = int(np.ceil(self.cells / courant))
        period = np.linalg.matrix_power(self.matrix(step, self.cells / steps), steps)
        change = (period @ wave.ravel()).reshape(wave.shape) - wave
        return float(sizes @ np.linalg.norm(change, axis=1))


def main() -> None:
    print("| Order | Integrator | Growth | Convergence | Error over one global step's |")
    print("| --- | --- | --- | --- | --- |")
    for order, name, number in SCHEMES:
        courant, program = number / (2 * order - 1), program_of(name)
        growth = max(
            np.abs(np.linalg.eigvals(model.matrix(model.local_step, share * courant))).max() - 1
            for cells in (4, 8, 24)
            for upwinding, share in ((1.0, 1.0), (1.0, 0.5), (0.5, 1.0), (0.25, 0.9), (1.6, 0.62))
            for model in [Model(order, program, cells, upwinding)]
        )
        coarse, fine = Model(order, program, 24), Model(order, program, 48)
        error = fine.error(fine.local_step, courant)
        slope = np.log2(coarse.error(coarse.local_step, courant) / error)
        ratio = error / fine.error(fine.global_steps, courant)
        print(f"| {order} | {name.lower()} | {growth:.1e} | {slope:.2f} | {ratio:.2f} |")


if __name__ == "__main__":
    main()
