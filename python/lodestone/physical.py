"""The gas as samples show it: a rough cell is scaled towards its mean until all of it is physical.

Values are convex combinations of the control points, so bounds that hold at those hold everywhere.
src/diagnostics/physical.c does the same, and gives the reasons for the numbers.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .basis import Basis
from .cells import Cells
from .common import AXES, Floats, Integers

LEAST_SHARE = 1 / 32  # of the density and the pressure of the cell's mean
MOST_DROP = 1 - LEAST_SHARE
VELOCITY_MARGIN, SCALAR_MARGIN, SCALAR_SLACK = 0.5, 1.0, 1e-3
MOST_POINTS = 1 << 16  # control points in memory at once


@dataclass(frozen=True)
class Gas:
    """An isothermal gas has gamma = 1."""

    variables: list[str]
    gamma: float
    sound_speed: float

    @property
    def pressure_is_a_difference(self) -> bool:
        return "energy" in self.variables and "thermal_energy" not in self.variables

    def pressure(self, get: Callable[[str], Floats]) -> Floats:
        if "energy" not in self.variables:
            return self.sound_speed**2 * get("rho")
        if "thermal_energy" in self.variables:
            return (self.gamma - 1) * get("thermal_energy")
        momentum, field = (
            sum(get(f"{vector}_{axis}") ** 2 for axis in AXES if f"{vector}_x" in self.variables)
            for vector in ("mom", "b")
        )
        return (self.gamma - 1) * (get("energy") - (momentum / get("rho") + field) / 2)


class ScaledCells:
    """Each cell is read and scaled once, however often it is listed."""

    def __init__(self, cells: Cells, basis: Basis, gas: Gas) -> None:
        _, first, self._again = np.unique(cells.rows, return_index=True, return_inverse=True)
        self._cells, self._basis, self._gas = cells[first], basis, gas

    def weights(self, variable: str) -> Floats:
        """As (cell, mode)."""
        is_field = variable.startswith("b_")
        if variable == "psi" or (is_field and not self._gas.pressure_is_a_difference):
            return self._cells.weights(self._gas.variables.index(variable))[self._again]
        stored = self._stored[variable]
        weights = stored * self._factor[:, None]
        if variable.startswith("scalar"):
            loss = (self._factor - self._scalars_factor) * self._mean("rho")
            weights -= loss[:, None] * self._carried(variable)
        weights[:, 0] = stored[:, 0]
        return weights[self._again]

    @cached_property
    def _stored(self) -> dict[str, Floats]:
        rows = np.moveaxis(self._cells.weights(slice(None)), 1, 0)
        return dict(zip(self._gas.variables, rows, strict=True))

    def _mean(self, variable: str) -> Floats:
        return self._stored[variable][:, 0]

    def _varying(self, variable: str) -> Floats:
        return self._stored[variable] * (np.arange(len(self._basis.modes)) > 0)

    def _per_mass(self, variable: str) -> Floats:
        return (self._mean(variable) / self._mean("rho"))[:, None]

    def _carried(self, variable: str) -> Floats:
        """The part beyond what the mean gas would carry, over the mean density."""
        beyond = self._varying(variable) - self._per_mass(variable) * self._varying("rho")
        return beyond / self._mean("rho")[:, None]

    @cached_property
    def _density(self) -> Floats:
        return self._varying("rho") / self._mean("rho")[:, None]

    def _linear_pressure(self, field: list[str]) -> Floats:
        if "energy" not in self._gas.variables:
            return np.zeros_like(self._density)
        if not self._gas.pressure_is_a_difference:
            return (self._gas.gamma - 1) * self._varying("thermal_energy")
        heat = self._varying("energy")
        for name in (f"mom_{axis}" for axis in AXES):
            v = self._per_mass(name)
            heat -= v * (self._varying(name) - v * self._varying("rho") / 2)
        for name in field:
            heat -= self._mean(name)[:, None] * self._varying(name)
        return (self._gas.gamma - 1) * heat

    def _drop(self, cells: Integers | slice, at: Floats, factor: Floats) -> Floats:
        """Of the pressure below the mean's, for departures `at` as (departure, cell, point)."""
        drop: Floats = -factor * at[4]
        if self._gas.pressure_is_a_difference:
            flow = self._mean("rho")[cells, None] * (at[1:4] ** 2).sum(axis=0)
            energy = flow / np.maximum(1 + factor * at[0], LEAST_SHARE) + (at[5:] ** 2).sum(axis=0)
            drop += (self._gas.gamma - 1) / 2 * factor**2 * energy
        return drop

    def _in_groups(self, chosen: np.ndarray) -> Iterator[Integers]:
        cells, step = np.flatnonzero(chosen), MOST_POINTS // len(self._basis.at_control_points) + 1
        return (cells[first : first + step] for first in range(0, len(cells), step))

    def _range(
        self, cells: Integers, carried: Floats, margin: float, slack: Floats
    ) -> tuple[Floats, Floats]:
        """What a carried row may span per unit mass, about its mean."""
        table = self._basis.at_gauss_points.T
        values = carried @ table / np.maximum(1 + self._density[cells] @ table, LEAST_SHARE)
        low, high = values.min(axis=-1, keepdims=True), values.max(axis=-1, keepdims=True)
        more = margin * (high - low) + slack[cells, None]
        return low - more, high + more

    @cached_property
    def _factor(self) -> Floats:
        pressure = np.maximum(self._gas.pressure(self._mean), 0)
        sound = np.sqrt(self._gas.gamma * pressure / self._mean("rho"))
        has_field = self._gas.pressure_is_a_difference and "b_x" in self._gas.variables
        field = [f"b_{axis}" for axis in AXES if has_field]
        flow = [self._carried(f"mom_{axis}") for axis in AXES]
        departures = np.array(
            [self._density, *flow, self._linear_pressure(field), *map(self._varying, field)]
        )
        worst = -abs(departures) @ self._basis.peaks
        is_smooth = (
            (-worst[0] <= MOST_DROP)
            & (-worst[1:4].min(axis=0) <= sound * (1 + worst[0]))
            & (self._drop(slice(None), worst[..., None], np.ones(1))[:, 0] <= MOST_DROP * pressure)
        )
        factor: Floats = np.where(pressure > 0, 1.0, 0.0)
        for cells in self._in_groups(~is_smooth & (pressure > 0)):
            at = departures[:, cells] @ self._basis.at_control_points.T
            low, high = self._range(cells, departures[1:4, cells], VELOCITY_MARGIN, sound)
            for_flow = np.maximum(at[1:4] / low, at[1:4] / high).max(axis=0) - at[0]
            stretch = np.maximum(for_flow, at[0] / -MOST_DROP).max(axis=1, initial=1)
            drop = self._drop(cells, at, 1 / stretch[:, None]).max(axis=1)
            factor[cells] = 1 / (stretch * np.maximum(drop / (MOST_DROP * pressure[cells]), 1))
        return factor

    @cached_property
    def _scalars_factor(self) -> Floats:
        factor, table = self._factor.copy(), self._basis.at_control_points.T
        for name in (name for name in self._gas.variables if name.startswith("scalar")):
            carried, slack = self._carried(name), SCALAR_SLACK * abs(self._per_mass(name)[:, 0])
            for cells in self._in_groups(abs(carried).max(axis=1) > 0):
                low, high = self._range(cells, carried[cells], SCALAR_MARGIN, slack)
                at = carried[cells] @ table
                density = 1 + self._factor[cells, None] * (self._density[cells] @ table)
                room = np.where(at < 0, -low, high) * density
                shares = np.divide(room, abs(at), np.ones_like(at), where=abs(at) > room)
                factor[cells] = np.minimum(factor[cells], shares.min(axis=1))
        return factor
