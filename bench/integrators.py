#!/usr/bin/env python3
"""Designs the integrators dg63, dg83 and dg74, in the form of src/time/integrator.c.

Each takes the longest step that is stable for the spectrum of its order's basis, after Kubatko,
Yeager and Ketcheson (2014). Unlike theirs, a stage mixes its input with only one earlier state,
so that three registers suffice, or four at order 4. The optimum is not unique, so the coefficients
may differ from the solver's.
"""

from dataclasses import dataclass

import numpy as np
import stability
from lodestone.common import Floats
from scipy.optimize import minimize

STARTS = 40

# How many of the products of a Butcher tableau each order fixes, and their values.
CONDITIONS = {3: 4, 4: 8}
EXACT = np.array([1, 1 / 2, 1 / 3, 1 / 6, 1 / 4, 1 / 8, 1 / 12, 1 / 24])


@dataclass(frozen=True)
class Design:
    """`mixes` lists the input and the base of each new state; state 0 starts the step. A stage is
    the base mixed with an Euler step from the input, whose C is at most `longest_euler`."""

    order: int
    overlap: float
    longest_euler: float
    mixes: tuple[tuple[int, int | None], ...]

    @property
    def stages(self) -> list[int]:
        return sorted({state for state, _ in self.mixes})


DESIGNS = {
    "dg63": Design(3, 0.22, 1.25, ((0, None), (1, None), (2, 0), (3, None), (4, 0), (5, 4))),
    "dg83": Design(
        3,
        0.15,
        1.2,
        ((0, None), (1, None), (2, 1), (3, 0), (4, None), (5, None), (6, 5), (7, 6)),
    ),
    "dg74": Design(
        4,
        0.15,
        1.25,
        ((0, None), (1, 0), (2, None), (3, 0), (3, 2), (4, None), (6, 0), (7, 5)),
    ),
}


def outline(design: Design) -> stability.Eigenvalues:
    """The outermost eigenvalues of flows in all directions, for a step of C = 1."""
    flows = [((1.0,), 200), *((s, 24 if len(s) == 2 else 8) for s in stability.DIRECTIONS)]
    values = np.concatenate(
        [
            stability.eigenvalues(design.order, speeds, samples)
            / (1 + design.overlap * (sum(speeds) - 1))
            for speeds, samples in flows
        ]
    )
    values = values[(values.imag >= 0) & (abs(values) > 0.3)] / (2 * design.order - 1)
    spokes = values - values.real.min() / 2
    sector = (np.angle(spokes) * 19).astype(int)
    return np.array([values[np.argmax(abs(spokes) * (sector == n))] for n in np.unique(sector)])


def tableau(design: Design, x: Floats) -> tuple[Floats, Floats]:
    """Butcher's A and b. x is C, and then the two weights of each mix."""
    rows = [np.zeros(len(design.stages))]
    for (state, base), (mixed, step) in zip(design.mixes, x[1:].reshape(-1, 2), strict=True):
        rows.append(rows[state] + mixed * (rows[base or 0] - rows[state]))
        rows[-1][design.stages.index(state)] += step
    return np.array([rows[state] for state in design.stages]), rows[-1]


def growth_polynomial(a: Floats, b: Floats) -> list[float]:
    return [1.0, *(float(b @ np.linalg.matrix_power(a, n).sum(axis=1)) for n in range(len(b)))]


def judge(design: Design, values: stability.Eigenvalues, x: Floats) -> tuple[Floats, Floats]:
    """What must be zero, and what must not be negative."""
    a, b = tableau(design, x)
    growth = np.polyval(growth_polynomial(a, b)[::-1], x[0] * values)
    margins = design.longest_euler * (1 - x[1::2]) - x[0] * x[2::2]
    c = a.sum(axis=1)
    products = [c**0, c, c**2, a @ c, c**3, c * (a @ c), a @ c**2, a @ a @ c]
    errors = (np.array(products) @ b - EXACT)[: CONDITIONS[design.order]]
    return errors, np.concatenate([-np.log(0.1 + 0.9 * abs(growth) ** 2), margins, 1 - c])


def optimise(design: Design, values: stability.Eigenvalues, start: Floats) -> Floats:
    weights = [bound for _, base in design.mixes for bound in ((0, base is not None), (0, 1))]
    bounds = np.array([(0.1, 9), *weights], float)
    found: Floats = minimize(
        lambda x: -x[0],
        np.clip(start, *bounds.T),
        method="SLSQP",
        bounds=bounds,
        constraints=[
            {"type": "eq", "fun": lambda x: judge(design, values, x)[0]},
            {"type": "ineq", "fun": lambda x: judge(design, values, x)[1]},
        ],
        options={"ftol": 1e-15, "maxiter": 100},
    ).x
    errors, margins = judge(design, values, found)
    return found if abs(errors).max() < 1e-14 and margins.min() > -1e-9 else 0 * found


def main() -> None:
    for name, design in DESIGNS.items():
        generator = np.random.default_rng(1)
        values = outline(design)
        starts = generator.uniform(0.05, 0.4, (STARTS, 1 + 2 * len(design.mixes)))
        best = max((optimise(design, values, start) for start in starts), key=lambda x: x[0])
        print(f"{name}: C = {best[0]:.4f}; input, base, base weight, step weight")
        for (state, base), (mixed, step) in zip(design.mixes, best[1:].reshape(-1, 2), strict=True):
            print(f"    {state}, {base}, {mixed:.17g}, {step:.17g}")
        print(f"    growth polynomial: {growth_polynomial(*tableau(design, best))}")


if __name__ == "__main__":
    main()
