"""Exact means of the cells' polynomials over bricks inside them. A point is a brick of no size."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from .basis import gauss_rule
from .cells import Cells
from .common import Floats
from .faces import Faces
from .physical import ScaledCells


def legendre_means(low: Floats, high: Floats, order: int, derivative: bool) -> Floats:
    """Of each sqrt(2 i + 1) P_i or its slope, between places from 0 to 1 across the cell."""
    series = np.diag(np.sqrt(2 * np.arange(order) + 1.0))
    series = legendre.legder(series, scl=2) if derivative else series
    nodes, weights = gauss_rule((order + 1) // 2)
    xi = 2 * (low[..., None] + (high - low)[..., None] * nodes) - 1
    means: Floats = np.moveaxis(legendre.legval(xi, series) @ weights, 0, -1)
    return means


@dataclass
class Pieces:
    """Along each axis, `spans` has the (cell, piece) places where pieces start and end."""

    cells: Cells
    spans: Sequence[tuple[Floats, Floats]]
    faces: Faces
    base_size: float
    known: dict[tuple[str, int | None], Floats] = field(default_factory=dict)

    @cached_property
    def _scaled(self) -> ScaledCells:
        return ScaledCells(self.cells, self.faces.basis, self.faces.gas)

    def per_cell(self, values: np.ndarray) -> Floats:
        return values.astype(float).reshape(-1, *[1] * len(self.spans))

    def mean(self, variable: str, along: int | None = None) -> Floats:
        """Of a conserved variable or its derivative, as (cell, piece along x, along y, ...)."""
        if along is not None and along >= len(self.spans):
            return self.per_cell(np.zeros(len(self.cells.rows)))
        if (variable, along) not in self.known:
            is_gas = variable != "potential"
            weights = self._scaled.weights(variable) if is_gas else self.cells.potential()
            values = self._average(weights, along)
            self.known[variable, along] = values if along is None else values / self._sizes
        return self.known[variable, along]

    def slope(self, component: str, along: int) -> Floats:
        """The mean derivative of one such as v_x or b_x, with its share of the jumps on faces."""
        if along >= len(self.spans):
            return self.per_cell(np.zeros(len(self.cells.rows)))
        inside = self._average(self.faces.weights(self.cells, component), along)
        sheets = self._average(self.faces.sheets(self.cells, component, along), None)
        return (inside + sheets) / self._sizes

    @property
    def _sizes(self) -> Floats:
        return self.per_cell(self.base_size * self.cells.size)

    def _average(self, weights: Floats, along: int | None) -> Floats:
        order = self.faces.order
        values = np.zeros((len(weights), *[order] * len(self.spans)))
        values[(slice(None), *self.faces.modes.T)] = weights
        for axis, (low, high) in enumerate(self.spans):
            table = legendre_means(low, high, order, axis == along)
            values = np.einsum("ci...,cpi->c...p", values, table)
        return values
