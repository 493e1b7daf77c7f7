"""Profiles, histories and spectra."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes

from ..common import Error
from ..tables import Table
from .labels import label_of
from .views import View


def require(table: Table, names: Sequence[str]) -> None:
    for name in names:
        if name not in table:
            raise Error(f"there is no column {name}; there are {', '.join(table)}")


def draw_profile(axes: Axes, view: View, label: str = "Lodestone", **style: object) -> None:
    ((letter, edges),) = view.edges.items()
    axes.plot((edges[:-1] + edges[1:]) / 2, view.values, label=label)[0].set(**style)
    axes.set(xlabel=letter, ylabel=label_of(view.name), title=view.title, xlim=edges[[0, -1]])


def draw_history(axes: Axes, history: Table, columns: Sequence[str] | None = None) -> None:
    names = columns or [n for n in ("kinetic", "magnetic", "thermal") if np.any(history.get(n))]
    require(history, ["time", *names])
    for name in names:
        axes.plot(history["time"], history[name], label=label_of(name))
    axes.set(xlabel="time", ylabel=", ".join(map(label_of, names)) if columns else "energy")
    axes.legend()


def draw_spectrum(
    axes: Axes,
    spectra: Table,
    dimensions: int,
    columns: Sequence[str] | None = None,
    power: Fraction = Fraction(0),
) -> None:
    """The mean over time, times k to a power. It leaves out the shells that the grid cuts."""
    names = columns or [n for n in ("kinetic", "magnetic") if spectra[n][:, 1:].any()]
    require(spectra, names)
    k, times = spectra["k"], spectra["time"]
    shown = (k > 0) & (k <= np.round(k[-1] / np.sqrt(dimensions)))
    for name in names:
        axes.loglog(
            k[shown], spectra[name].mean(axis=0)[shown] * k[shown] ** float(power), label=name
        )
    axes.set(
        xlabel="k, periods per box",
        ylabel=f"$k^{{{power}}}\\,E(k)$" if power else "$E(k)$",
        title=f"mean of {len(times)} spectra, t = {times[0]:.4g} to {times[-1]:.4g}",
    )
    axes.legend()
