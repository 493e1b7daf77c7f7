"""Polynomials at a cell's Gauss points, and at control points that enclose all their values."""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from math import comb

import numpy as np
from numpy.polynomial import legendre

from .common import Floats, Integers

PARTS = 2  # along each axis, as in src/dg/hull.h


def legendre_values(places: Floats, order: int) -> Floats:
    """Of each sqrt(2 i + 1) P_i, at places from 0 to 1 across the cell."""
    norms = np.sqrt(2 * np.arange(order) + 1.0)
    values: Floats = legendre.legvander(2 * places - 1, order - 1) * norms
    return values


@cache
def gauss_rule(points: int) -> tuple[Floats, Floats]:
    """From 0 to 1."""
    nodes, weights = legendre.leggauss(points)
    return (nodes + 1) / 2, weights / 2


def modes_of(dimensions: int, order: int) -> Integers:
    """Each mode's degree along each axis, in a snapshot's order."""
    modes = [each for each in product(range(order), repeat=dimensions) if sum(each) < order]
    return np.array(sorted(modes, key=lambda each: [sum(each[n:]) for n in range(dimensions)]))


def control_values(order: int) -> Floats:
    """Bernstein's coefficients of each sqrt(2 i + 1) P_i on the parts of an axis, as (point, i).

    Each is the blossom at as many of its part's two ends as the degree.
    """
    degree = order - 1
    table = np.empty((PARTS * degree + 1, order))
    for point, i in np.ndindex(table.shape):
        part, highs = divmod(point, max(degree, 1))
        values = np.array([(-1.0) ** (i - k) * comb(i, k) for k in range(i + 1)])
        for n in range(i + 1, order):
            rise = np.arange(n + 1) / n
            values = rise * np.append(0, values) + (1 - rise) * np.append(values, 0)
        for n in range(degree):
            end = (part + (n < highs)) / PARTS
            values = (1 - end) * values[:-1] + end * values[1:]
        table[point, i] = np.sqrt(2 * i + 1) * values[0]
    return table


@dataclass(frozen=True)
class Basis:
    """`modes` has each mode's degree along each axis. Its tables are (point, mode)."""

    modes: Integers

    @cached_property
    def order(self) -> int:
        return int(self.modes.max()) + 1

    @cached_property
    def at_gauss_points(self) -> Floats:
        return self._along_all_axes(legendre_values(gauss_rule(self.order)[0], self.order))

    @cached_property
    def gauss_weights(self) -> Floats:
        return self._along_all_axes(np.tile(gauss_rule(self.order)[1], (self.order, 1)).T)[:, 0]

    @cached_property
    def at_control_points(self) -> Floats:
        return self._along_all_axes(control_values(self.order))

    @cached_property
    def peaks(self) -> Floats:
        """Each mode's largest size at any control point."""
        return np.asarray(abs(self.at_control_points).max(axis=0))

    def _along_all_axes(self, table: Floats) -> Floats:
        points = np.array(list(product(range(len(table)), repeat=self.modes.shape[1])))
        return np.asarray(table[points[:, None], self.modes].prod(axis=2))
