"""A dynamo's magnetic energy, with the exponential that fits it."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from ..growth import Growth, fit_growth
from ..tables import read_history
from ..unit import Unit
from .canvas import new_axes
from .labels import label_of
from .runs import Run


def rate_text(growth: Growth, time: Unit) -> str:
    def text(factor: float) -> str:
        return f"{growth.rate * factor:.3g} ± {growth.error * factor:.2g}"

    rate = time**-1
    turnovers = f" = {text(growth.turnover)} per turnover" if np.isfinite(growth.turnover) else ""
    return rf"$\Gamma$ = {text(rate.factor)} {rate.symbol}".strip() + turnovers


def growth_figure(runs: Sequence[Run], until: float | None = None) -> Figure:
    figure, axes = new_axes()
    for run in runs:
        since, end = (None if t is None else run.code_time(t) for t in (run.since, until))
        growth, history = fit_growth(run.directory, since, end), read_history(run.directory)
        time, energy = run.units.of("time"), run.units.of_column("magnetic")
        times, colour = history["time"] * time.factor, f"C{run.pen.number}"
        for name, dashes in (("kinetic", ":"), ("magnetic", "-")):
            values = np.where(history[name] > 0, history[name] * energy.factor, np.nan)
            axes.plot(times, values, dashes, color=colour, label=run.pen.prefixed(name))
        ends = np.array([growth.since, growth.until])
        fitted = growth.energy * np.exp(growth.rate * (ends - growth.since)) * energy.factor
        label = run.pen.prefixed(rate_text(growth, time))
        axes.plot(ends * time.factor, fitted, "k--|", linewidth=1, markersize=10, label=label)
        axes.set(xlabel=label_of("time", time), ylabel=label_of("energy", energy), yscale="log")
    axes.set_title(r"fit of $E_\mathrm{mag} \propto e^{\Gamma t}$")
    axes.legend()
    return figure
