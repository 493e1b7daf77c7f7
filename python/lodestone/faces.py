"""The velocity and the field as polynomials, and what their jumps on faces add to their slopes."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from .basis import Basis, gauss_rule, legendre_values
from .cells import Cells, Finder
from .common import Floats, Integers
from .physical import Gas, ScaledCells


@dataclass(frozen=True)
class Faces:
    """`sides` has the kinds of the box's low and high side, for each axis."""

    finder: Finder
    basis: Basis
    gas: Gas
    sides: list[list[str]]

    @property
    def modes(self) -> Integers:
        return self.basis.modes

    @property
    def order(self) -> int:
        return self.basis.order

    def weights(self, cells: Cells, component: str) -> Floats:
        """Of one such as b_x or v_x, as (cell, mode). The velocity is projected by Gauss's rule."""
        _, first, again = np.unique(cells.rows, return_index=True, return_inverse=True)
        cells = cells[first]
        place, table = self.gas.variables.index, self.basis.at_gauss_points
        if component in self.gas.variables:
            return cells.weights(place(component))[again]
        names = component.replace("v", "mom"), "rho"
        momentum, rho = (cells.weights(place(name)) @ table.T for name in names)
        if (faulty := rho.min(axis=1) <= 0).any():
            scaled = ScaledCells(cells[faulty], self.basis, self.gas)
            momentum[faulty], rho[faulty] = (scaled.weights(name) @ table.T for name in names)
        velocity: Floats = (momentum / rho * self.basis.gauss_weights) @ table
        return velocity[again]

    def sheets(self, cells: Cells, component: str, axis: int) -> Floats:
        """The weights that half of each jump across an axis adds to the change over the cell.

        A sheet is spread as (n + 1) s^n, where s runs from 0 on the opposite face to 1, and n is as
        high as the basis allows. That never changes sign, so it adds no false return current.
        """
        _, first, again = np.unique(cells.rows, return_index=True, return_inverse=True)
        cells = cells[first]
        own = self.weights(cells, component)
        along_face = np.delete(self.modes, axis, axis=1)
        n = (self.order - 1 - along_face.sum(axis=1))[:, None]
        nodes, shares = gauss_rule(self.order)
        phi = legendre_values(nodes, self.order)[:, self.modes[:, axis]].T
        total = np.zeros_like(own)
        for side, s in enumerate((1 - nodes, nodes)):
            jump = self._jump(cells, own, component, axis, side)
            spread = ((n + 1) * s**n * phi) @ shares
            total += (
                (side - 0.5) * spread * jump[(slice(None), *along_face.T)].reshape(len(own), -1)
            )
        return total[again]

    def _trace(self, weights: Floats, axis: int, side: int) -> Floats:
        """As (cell, degree along each of the other axes)."""
        full = np.zeros((len(weights), *[self.order] * self.modes.shape[1]))
        full[(slice(None), *self.modes.T)] = weights
        on_face: Floats = legendre_values(np.array([side]), self.order)[0]
        return np.moveaxis(full, 1 + axis, -1) @ on_face

    def _jump(self, cells: Cells, own: Floats, component: str, axis: int, side: int) -> Floats:
        """Outside less inside. Of the box's sides only a wall has one: it holds the gas at rest."""
        inside = self._trace(own, axis, side)
        count = self.finder.file.attrs["cells"][axis] << cells.level
        kind = self.sides[axis][side]
        ends = (cells.index[:, axis] == side * (count - 1)) & (kind != "periodic")
        outside = -inside if kind == "wall" and component.startswith("v") else inside.copy()
        if not ends.all():
            outside[~ends] = self._across(cells[~ends], component, axis, side)
        return outside - inside

    def _across(self, cells: Cells, component: str, axis: int, side: int) -> Floats:
        """The neighbours' traces, projected onto the cells' faces. One cell lies beyond a part."""
        others = [other for other in range(self.modes.shape[1]) if other != axis]
        parts = 2 if self.finder.levels else 1
        corners = np.array(list(product(range(parts), repeat=len(others)))) / parts
        owner = np.repeat(np.arange(len(cells.rows)), len(corners))
        low = np.tile(np.insert(corners, axis, 1 if side else -1 / parts, 1), (len(cells.rows), 1))
        index, size = cells.index[owner], cells.size[owner]
        probes = (index + low + 0.5 / parts) * size % self.finder.file.attrs["cells"]
        nodes, shares = gauss_rule(self.order)
        total = np.zeros((len(cells.rows), *[self.order] * len(others)))
        for group, beyond in self.finder.holding(probes):
            trace = self._trace(self.weights(beyond, component), axis, 1 - side)
            ratio = size[group] / beyond.size
            for other in others:
                here = low[group, other, None] + nodes / parts
                there = index[group, other, None] * ratio - beyond.index[:, [other]] + here * ratio
                mine, theirs = (legendre_values(places, self.order) for places in (here, there))
                table = np.swapaxes(mine, 1, 2) * (shares / parts) @ theirs
                trace = np.einsum("cj...,cij->c...i", trace, table)
            np.add.at(total, owner[group], trace)
        return total
