"""Profiles, histories and spectra."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes

from ..common import Error
from ..series import Series
from ..tables import Table, require
from .labels import label_of
from .means import draw_mean, fade_unresolved, mean_of
from .runs import Pen
from .views import View

ALONE = Pen()
NOT_MEASURES = ("time", "side_cells", "order")
SPECTRUM_SYMBOLS = {"density": r"P_\rho", "kinetic_helicity": "H", "magnetic_helicity": "H"}


def draw_profile(axes: Axes, view: View, label: str = "Lodestone", **style: object) -> None:
    ((letter, edges),) = view.edges.items()
    axes.plot((edges[:-1] + edges[1:]) / 2, view.values, label=label)[0].set(**style)
    axes.set(xlabel=letter, ylabel=view.quantity, title=view.title, xlim=edges[[0, -1]])


def draw_history(
    axes: Axes, history: Table, columns: Sequence[str] | None = None, pen: Pen = ALONE
) -> None:
    """Against time; a table of one moment, against its first column."""
    require(history, ["time"])
    is_one_moment = "step" not in history and np.ptp(history["time"]) == 0
    x = next(iter(history)) if is_one_moment else "time"
    energies = [n for n in ("kinetic", "magnetic", "thermal") if np.any(history.get(n, 0))]
    names = columns or energies or [n for n in history if n not in (x, "step", *NOT_MEASURES)]
    require(history, names)
    for index, name in enumerate(names):
        axes.plot(history[x], history[name], **pen.style(label_of(name), index, len(names)))
    usual = "energy" if energies else ""
    axes.set(xlabel=label_of(x), ylabel=", ".join(map(label_of, names)) if columns else usual)
    axes.legend()


def usual_columns(spectra: Series) -> list[str]:
    return [name for name in ("kinetic", "magnetic") if mean_of(spectra[name])[1:].any()]


def draw_spectrum(
    axes: Axes,
    spectra: Series,
    dimensions: int,
    columns: Sequence[str] | None = None,
    power: Fraction = Fraction(0),
    resolved: float = np.inf,
    pen: Pen = ALONE,
) -> None:
    """The mean over time and its scatter, times k to a power, and dotted beyond k = `resolved`.

    It leaves out the shells that the grid cuts. Helicities have a sign, so their axis is linear.
    """
    names = columns or usual_columns(spectra)
    require(spectra, names)
    if {"k", "time"} & set(names):
        raise Error("k and time are the axes of the spectra, and cannot be drawn as one")
    k, times = spectra["k"], spectra["time"]
    shown = (k > 0) & (k <= np.round(k[-1] / np.sqrt(dimensions)))
    is_signed = any(name.endswith("helicity") for name in names)
    axes.set(xscale="log", yscale="linear" if is_signed else "log")
    lines = [
        draw_mean(
            axes,
            k[shown],
            spectra[name],
            lambda spectrum: spectrum[shown] * k[shown] ** float(power),
            **pen.style(label_of(name), index, len(names)),
        )
        for index, name in enumerate(names)
    ]
    for line in lines if resolved < k[shown].max() else ():
        fade_unresolved(axes, line, k[shown] <= resolved)
    factor = f"k^{{{power}}}\\," if power else ""
    symbols = dict.fromkeys(SPECTRUM_SYMBOLS.get(name, "E") for name in names)
    axes.set(
        xlabel="k, periods per box",
        ylabel=", ".join(f"${factor}{symbol}(k)$" for symbol in symbols),
        title=f"mean of {len(times)} spectra, t = {times[0]:.4g} to {times[-1]:.4g}",
    )
    if lines:
        axes.legend()


def draw_planes(axes: Axes, profiles: Series, field: str, pen: Pen = ALONE) -> None:
    """The means over planes, and dotted, the rms deviation within a plane."""
    fields = [name for name in profiles if f"{name}_deviation" in profiles]
    if field not in fields:
        raise Error(f"the run wrote no means over planes of {field}, only {', '.join(fields)}")
    x = profiles["position"]
    line = draw_mean(axes, x, profiles[field], **pen.style("mean", 0, 1))
    spread = np.sqrt(mean_of(map(np.square, profiles[f"{field}_deviation"])))
    for sign, label in ((1, "_below"), (-1, "_above" if pen.number else "± deviation in a plane")):
        y = mean_of(profiles[field]) - sign * spread
        axes.plot(x, y, ":", color=line.get_color(), linewidth=1, label=label)
    axes.set(xlabel=str(profiles["axis"]), ylabel=f"{label_of(field)}, mean over planes")
    axes.legend()
