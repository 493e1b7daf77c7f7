#!/usr/bin/env python3
"""The spectrum of the diffusive terms on a uniform mesh, by Fourier analysis.

For each term it prints the least penalty that keeps it stable, and its fastest rate with the
solver's penalty. Penalties are in units of d (d + 1) / 2 for degree d, and rates in units of the
coefficient over the squared cell size.
"""

import argparse
import itertools

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.complex128]

# The flux of component j along axis a is the sum of TENSOR[a, j, b, k] d_b u_k.
UNIT = np.eye(3)
SAME = np.einsum("ab,jk->ajbk", UNIT, UNIT)
SWAPPED = np.einsum("ak,jb->ajbk", UNIT, UNIT)
TRACE = np.einsum("aj,bk->ajbk", UNIT, UNIT)
CURL = np.cross(UNIT[:, None], UNIT)


def across_field(*field: float) -> NDArray[np.float64]:
    """Resistivity that spares the current along a field."""
    along = CURL @ field / np.linalg.norm(field)
    return np.array(SAME - SWAPPED + TRACE - np.einsum("aj,bk->ajbk", along, along))


TERMS = {  # with the penalties of src/physics/diffusion/stability.c, at order 2 and above it
    "scalar": (SAME[:, :1, :, :1], (1.5, 1.5)),
    "viscosity": (SAME + SWAPPED - 2 / 3 * TRACE, (2.5, 2.0)),
    "resistivity": (SAME - SWAPPED + TRACE, (3.5, 2.0)),
    "ambipolar, oblique field": (across_field(1, 2, 3), (3.5, 2.0)),
    "ambipolar, field along z": (across_field(0, 0, 1), (3.5, 2.0)),  # the fastest
}


def forms(tensor: NDArray[np.float64], order: int, phases: tuple[float, ...]) -> list[Matrix]:
    """The operator is the first plus the penalty times the second."""
    n = np.arange(order)
    high = np.sqrt(2.0 * n + 1)
    low = high * (-1.0) ** n
    derivative = 2 * np.outer(high, high) * (n[:, None] < n) * ((n[:, None] + n) % 2)
    kept = np.indices([order] * len(phases)).sum(axis=0).ravel() < order

    def along(axis: int, matrix: Matrix) -> Matrix:
        before, after = np.eye(order**axis), np.eye(order ** (len(phases) - 1 - axis))
        return np.array(np.kron(np.kron(before, matrix), after)[kept][:, kept], complex)

    jumps = [np.exp(1j * phase) * low - high for phase in phases]
    means = [(np.exp(1j * phase) * low + high) / 2 for phase in phases]
    gradients = [along(a, derivative) for a in range(len(phases))]
    lifts = [along(a, np.outer(means[a].conj(), jumps[a])) for a in range(len(phases))]
    consistent = sum(
        np.kron(tensor[a, :, b], g.conj().T @ (h + lifts[b]) + lifts[a].conj().T @ h)
        for (a, g), (b, h) in itertools.product(enumerate(gradients), repeat=2)
    )
    penalty = sum(along(a, np.outer(jump.conj(), jump)) for a, jump in enumerate(jumps))
    return [
        np.array(consistent),
        order * (order - 1) / 2 * np.kron(np.eye(len(tensor[0])), penalty),
    ]


def analyse(name: str, dimensions: int, order: int, waves: int) -> tuple[float, float]:
    tensor, penalties = TERMS[name]
    penalty = penalties[order > 2]
    phases = itertools.combinations_with_replacement(np.linspace(0, np.pi, waves), dimensions)
    pairs = [forms(tensor, order, each) for each in phases]
    unstable, stable = 0.0, 4.0
    while stable - unstable > 0.01:
        trial = (unstable + stable) / 2
        if all(np.linalg.eigvalsh(a + trial * b)[0] > -1e-8 for a, b in pairs):
            stable = trial
        else:
            unstable = trial
    return stable, max(np.linalg.eigvalsh(a + penalty * b)[-1] for a, b in pairs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--waves", type=int, default=5, help="along each axis")
    options = parser.parse_args()
    for name, dimensions in itertools.product(TERMS, (1, 2, 3)):
        found = [analyse(name, dimensions, order, options.waves) for order in range(2, 7)]
        print(f"{name}, {dimensions}D, orders 2 to 6:", *(f" {p:.2f} {r:.1f}" for p, r in found))


if __name__ == "__main__":
    main()
