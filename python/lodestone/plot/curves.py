"""Profiles, histories and spectra."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np
from matplotlib.axes import Axes

from ..common import Error
from ..series import Series
from ..tables import Table, require
from ..unit import Unit
from ..units import CODE, Units
from .labels import common_name, label_of, name_of, with_unit
from .means import draw_mean, fade_unresolved, mean_of
from .runs import Pen
from .views import View

ALONE = Pen()
NOT_MEASURES = ("time", "side_cells", "order")
SPECTRUM_SYMBOLS = {"density": r"P_\rho", "kinetic_helicity": "H", "magnetic_helicity": "H"}


def draw_profile(axes: Axes, view: View, label: str = "Lodestone", **style: object) -> None:
    ((letter, edges),) = view.edges.items()
    axes.plot((edges[:-1] + edges[1:]) / 2, view.values, label=label)[0].set(**style)
    axes.set(xlabel=label_of(letter, view.length), xlim=edges[[0, -1]])
    axes.set(ylabel=view.quantity, title=view.title)


def legend_for(units: Mapping[str, Unit]) -> tuple[list[str], Unit]:
    """The names of some curves, and their axis's unit. If theirs differ, each names its own."""
    if len({unit.symbol for unit in units.values()}) == 1:
        return [name_of(*each) for each in units.items()], next(iter(units.values()))
    return [label_of(*each) for each in units.items()], Unit()


def draw_history(
    axes: Axes,
    history: Table,
    columns: Sequence[str] | None = None,
    pen: Pen = ALONE,
    units: Units = CODE,
) -> None:
    """Against time; a table of one moment, against its first column."""
    require(history, ["time"])
    is_one_moment = "step" not in history and np.ptp(history["time"]) == 0
    x = next(iter(history)) if is_one_moment else "time"
    energies = [n for n in ("kinetic", "magnetic", "thermal") if np.any(history.get(n, 0))]
    names = columns or energies or [n for n in history if n not in (x, "step", *NOT_MEASURES)]
    require(history, names)
    along, own = units.of_column(x), {name: units.of_column(name) for name in names}
    labels, shared = legend_for(own)
    for index, (name, unit) in enumerate(own.items()):
        style = pen.style(labels[index], index, len(own))
        axes.plot(history[x] * along.factor, history[name] * unit.factor, **style)
    quantity = (common_name(names) or ", ".join(labels)) if columns else "energy" * bool(energies)
    axes.set(xlabel=label_of(x, along), ylabel=with_unit(quantity, shared))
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
    units: Units = CODE,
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
    own = {name: units.of_spectrum(name) for name in names}
    labels, shared = legend_for(own)
    lines = [
        draw_mean(
            axes,
            k[shown],
            spectra[name],
            lambda spectrum: spectrum[shown] * k[shown] ** float(power),
            factor=unit.factor,
            **pen.style(labels[index], index, len(own)),
        )
        for index, (name, unit) in enumerate(own.items())
    ]
    for line in lines if resolved < k[shown].max() else ():
        fade_unresolved(axes, line, k[shown] <= resolved)
    factor = f"k^{{{power}}}\\," if power else ""
    symbols = dict.fromkeys(SPECTRUM_SYMBOLS.get(name, "E") for name in names)
    axes.set(
        xlabel="k, periods per box",
        ylabel=with_unit(", ".join(f"${factor}{symbol}(k)$" for symbol in symbols), shared),
        title=f"mean of {len(times)} spectra, t = {units.of('time').span(times[0], times[-1])}",
    )
    if lines:
        axes.legend()


def draw_planes(
    axes: Axes, profiles: Series, field: str, pen: Pen = ALONE, units: Units = CODE
) -> None:
    """The means over planes, and dotted, the rms deviation within a plane. Set the scale first."""
    fields = [name for name in profiles if f"{name}_deviation" in profiles]
    if field not in fields:
        raise Error(f"the run wrote no means over planes of {field}, only {', '.join(fields)}")
    unit, length = units.of(field), units.of("length")
    x, mean = profiles["position"] * length.factor, mean_of(profiles[field])
    is_log = axes.get_yscale() == "log"
    if is_log and not (mean > 0).any():
        raise Error(f"{field} has no positive means to draw on a logarithmic scale")
    line = draw_mean(axes, x, profiles[field], factor=unit.factor, **pen.style("mean", 0, 1))
    spread = np.sqrt(mean_of(map(np.square, profiles[f"{field}_deviation"])))
    for sign, label in ((1, "_below"), (-1, "_above" if pen.number else "± deviation in a plane")):
        y = (mean - sign * spread) * unit.factor
        y = np.where(y > 0, y, np.nan) if is_log else y
        axes.plot(x, y, ":", color=line.get_color(), linewidth=1, label=label)
    axes.set_xlabel(label_of(str(profiles["axis"]), length))
    axes.set_ylabel(with_unit(f"{name_of(field, unit)}, mean over planes", unit))
    axes.legend()
