"""Exact means of the cells' polynomials over bricks inside them. A point is a brick of no size."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.polynomial import legendre

from .cells import Cells
from .common import Floats, Integers


def legendre_means(low: Floats, high: Floats, order: int, derivative: bool) -> Floats:
    """Of each sqrt(2 i + 1) P_i or its slope, between places from 0 to 1 across the cell."""
    series = np.diag(np.sqrt(2 * np.arange(order) + 1.0))
    series = legendre.legder(series, scl=2) if derivative else series
    nodes, weights = legendre.leggauss((order + 1) // 2)
    xi = (low + high - 1)[..., None] + (high - low)[..., None] * nodes
    means: Floats = np.moveaxis(legendre.legval(xi, series) @ (weights / 2), 0, -1)
    return means


@dataclass
class Pieces:
    """Along each axis, `spans` has the (cell, piece) places where pieces start and end."""

    cells: Cells
    spans: Sequence[tuple[Floats, Floats]]
    modes: Integers
    variables: Sequence[str]
    base_size: float
    known: dict[tuple[str, int | None], Floats] = field(default_factory=dict)

    def per_cell(self, values: np.ndarray) -> Floats:
        return values.astype(float).reshape(-1, *[1] * len(self.spans))

    def mean(self, variable: str, along: int | None = None) -> Floats:
        """Of a conserved variable or its derivative, as (cell, piece along x, along y, ...)."""
        if along is not None and along >= len(self.spans):
            return self.per_cell(np.zeros(len(self.cells.rows)))
        if (variable, along) not in self.known:
            order = int(self.modes.max()) + 1
            values = np.zeros((len(self.cells.rows), *[order] * len(self.spans)))
            weights = self.cells.weights(self.variables.index(variable))
            values[(slice(None), *self.modes.T)] = weights
            for axis, (low, high) in enumerate(self.spans):
                table = legendre_means(low, high, order, axis == along)
                values = np.einsum("ci...,cpi->c...p", values, table)
            if along is not None:
                values /= self.per_cell(self.base_size * self.cells.size)
            self.known[variable, along] = values
        return self.known[variable, along]
