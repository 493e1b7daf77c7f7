"""Where a run's energy came from and went, by its history and its budgets."""

import numpy as np
from matplotlib.figure import Figure

from ..common import Floats
from ..tables import Table, require
from ..units import Units
from .canvas import new_axes
from .labels import label_of, with_unit

# Running totals, with the sign of what each adds to the energy.
SOURCES = {
    "injected_energy": ("added by driving", 1),
    "cooled_energy": ("added by heating, less cooling", -1),
    "floor_energy": ("added by floors", 1),
}

# The columns of budget.csv, with the sign of what each adds to an energy.
TERMS = {
    "kinetic": {
        "injected": 1,
        "expansion": 1,
        "transfer": -1,
        "viscous": -1,
        "kinetic_numerical": -1,
        "kinetic_outflow": -1,
    },
    "magnetic": {"transfer": 1, "ohmic": -1, "magnetic_numerical": -1, "magnetic_outflow": -1},
}
OPTIONAL_TERMS = {"magnetic": {"ambipolar": -1}}
REYNOLDS = {"effective_reynolds": "Re", "effective_magnetic_reynolds": "Rm"}


def budget_of(history: Table, is_isothermal: bool) -> dict[str, Floats]:
    """Changes since the first row. The first is the sum of the others."""
    require(history, ["time", "energy"])
    change = history["energy"] - history["energy"][0]
    terms = {
        label: sign * (history[name] - history[name][0])
        for name, (label, sign) in SOURCES.items()
        if np.any(history.get(name, 0))
    }
    outflow = sum(history[n] - history[n][0] for n in history if n.startswith("energy_out_"))
    if np.any(outflow):
        terms["added through the sides"] = -np.asarray(outflow)
    rest = "lost as heat, and any other" if is_isothermal else "any other"
    return {"change of the total": change, **terms, rest: change - sum(terms.values())}


def budget_of_part(table: Table, energy: str) -> dict[str, Floats]:
    """The same for the kinetic or the magnetic energy, from budget.csv."""
    require(table, ["time", energy, *TERMS[energy]])
    terms = {
        name.removeprefix(f"{energy}_"): sign * (table[name] - table[name][0])
        for name, sign in (TERMS[energy] | OPTIONAL_TERMS.get(energy, {})).items()
        if np.any(table.get(name, 0))
    }
    return {f"change of the {energy} energy": table[energy] - table[energy][0], **terms}


def budget_figure(time: Floats, budget: dict[str, Floats], units: Units) -> Figure:
    along, energy = units.of("time"), units.of_column("energy")
    figure, axes = new_axes()
    for number, (label, values) in enumerate(budget.items()):
        axes.plot(time * along.factor, values * energy.factor, "--" if number else "-", label=label)
    axes.set(xlabel=label_of("time", along), ylabel=with_unit("energy, since the start", energy))
    axes.legend()
    return figure
