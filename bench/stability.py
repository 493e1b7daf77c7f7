#!/usr/bin/env python3
"""The linear stability limit of each order and integrator, by Fourier analysis of advection.

C is that of dt = C / (2 order - 1) dx / speed, in 1D. With several axes, the speed is the largest
plus `overlap` times the others. A scheme with no stable step shows the one at which a mode grows
by a factor e in 100000 steps.
"""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

Eigenvalues = NDArray[np.complex128]

TAYLOR = [1 / math.factorial(n) for n in range(5)]
GROWTH_POLYNOMIALS = {
    "rk1": TAYLOR[:2],
    "rk2": TAYLOR[:3],
    "rk3": TAYLOR[:4],
    "rk4": [*TAYLOR, 0.0044777183],
    "dg63": [*TAYLOR[:4], 0.03540344316, 0.004390974662, 0.0002392157436],
    "dg83": [
        *TAYLOR[:4],
        0.03795935283,
        0.005880760995,
        5.930210079e-4,
        3.506364898e-5,
        9.20708e-7,
    ],
    "dg74": [*TAYLOR[:5], 0.007342181618, 0.0007969871098, 3.946194091e-05],
}
DIRECTIONS = [(1, 0.5), (1, 1), (1, 0.5, 0.5), (1, 1, 0.5), (1, 1, 1)]


def eigenvalues(
    order: int, speeds: tuple[float, ...], samples: int, slowed: float = 1.0
) -> Eigenvalues:
    """Of the upwind scheme, and of one whose flux damps faster than it advects, as LLF does."""
    degrees = np.arange(order)
    modes = np.array([m for m in np.ndindex((order,) * len(speeds)) if sum(m) < order])
    high = np.sqrt(2 * degrees + 1)
    low = high * (-1) ** degrees
    lower_and_odd = (degrees[:, None] > degrees) & ((degrees[:, None] - degrees) % 2 == 1)
    phases = np.array(list(itertools.product(range(samples), repeat=len(speeds))))
    operator = np.zeros((len(phases), len(modes), len(modes)), complex)
    for axis, speed in enumerate(speeds):
        upwind = np.exp(-2j * np.pi * phases[:, axis] / samples)[:, None, None]
        line = np.outer(high, high) * (2 * lower_and_odd - 1) + upwind * np.outer(low, high)
        others = np.delete(modes, axis, 1)
        on_one_line = (others[:, None] == others).all(axis=2)
        operator += speed * line[:, modes[:, axis, None], modes[:, axis]] * on_one_line
    damping = (operator + operator.conj().transpose(0, 2, 1)) / 2
    both = np.concatenate([operator, 0.4 * damping + 0.6 * operator])
    both *= np.where(modes.sum(axis=1) > 0, slowed, 1.0)[:, None]
    return np.linalg.eigvals(both).ravel().astype(np.complex128)


def longest_step(polynomial: list[float], values: Eigenvalues) -> float:
    stable, unstable = 0.0, 6.0
    for _ in range(20):
        step = (stable + unstable) / 2
        grows = np.abs(np.polyval(polynomial[::-1], step * values)).max() > 1 + 1e-5
        stable, unstable = (stable, step) if grows else (step, unstable)
    return stable


# By order and integrator: C, the overlap, and the limit of C at order 1, as in courant.c.
SLOWED_SCHEMES = {
    (2, "dg63"): (0.75 * 3.16, 0.28, 3.37),
    (3, "dg63"): (0.9 * 2.72, 0.22, 3.37),
    (3, "dg83"): (0.9 * 3.71, 0.15, 5.1),
    (4, "dg74"): (0.9 * 2.46, 0.15, 3.45),
}


def slowed_margin(order: int, name: str, dimensions: int, share: float) -> float:
    """The stable step of cells whose higher modes have a `share` of their rate, over the step that
    the solver gives them."""
    number, overlap, of_means = SLOWED_SCHEMES[order, name]
    usual = number / (2 * order - 1) / (1 + overlap * (dimensions - 1))
    means = usual * dimensions / (0.9 * of_means)
    values = eigenvalues(order, (1,) * dimensions, (60, 10, 4)[dimensions - 1], slowed=share)
    return longest_step(GROWTH_POLYNOMIALS[name], values) * (means + (1 - means) * share) / usual


def main() -> None:
    print("order  integrator      C  C per stage  overlap")
    for order in range(1, 7):
        line = eigenvalues(order, (1,), 200)
        oblique = [eigenvalues(order, s, 16 if len(s) == 2 else 6) for s in DIRECTIONS]
        for name, polynomial in GROWTH_POLYNOMIALS.items():
            step = longest_step(polynomial, line)
            overlap = max(
                (step / longest_step(polynomial, values) - 1) / (sum(speeds) - 1)
                for speeds, values in zip(DIRECTIONS, oblique, strict=True)
            )
            limit = step * (2 * order - 1)
            per_stage = limit / (len(polynomial) - 1)
            print(f"{order:5}  {name:10} {limit:6.3f} {per_stage:12.3f} {overlap:8.2f}")
    print("\norder  integrator  least margin with slowed modes, in 1D, 2D and 3D")
    for order, name in SLOWED_SCHEMES:
        shares = (0.02, 0.08, 0.15, 0.25, 0.35, 0.5, 0.7)
        margins = [min(slowed_margin(order, name, n, s) for s in shares) for n in (1, 2, 3)]
        print(f"{order:5}  {name:10}", *(f"{margin:6.2f}" for margin in margins))


if __name__ == "__main__":
    main()
