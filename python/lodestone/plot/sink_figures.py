"""The mass function of the sinks, and the rate at which they gain mass."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..common import Error, Floats, PathLike
from ..sinks import mass_function, nearest_time, read_sinks, sink_history, star_formation_rate
from ..units import CODE, Units
from .canvas import new_axes, new_stack
from .curves import ALONE
from .labels import symbol_of, with_unit
from .runs import Pen, Run

SALPETER = -1.35  # the slope of dN / dlog M


def draw_mass_function(
    axes: Axes, masses: Floats, bins_per_decade: int = 4, pen: Pen = ALONE, units: Units = CODE
) -> None:
    """With Poisson errors. The first run's also has Salpeter's slope, from its peak on."""
    unit = units.of("mass")
    edges, counts = mass_function(masses * unit.factor, bins_per_decade)
    middles, density = np.sqrt(edges[:-1] * edges[1:]), counts * bins_per_decade
    total = f"{masses.sum() * unit.factor:.4g} {symbol_of(unit)}".strip()
    label = f"{len(masses)} sink{'s' * (len(masses) > 1)}, {total} in all"
    colour, filled = f"C{pen.number}", counts > 0
    axes.set(xscale="log", yscale="log", ylabel=r"$\mathrm{d}N\,/\,\mathrm{d}\log_{10}M$")
    axes.set_xlabel(with_unit("sink mass $M$", unit))
    axes.stairs(density, edges, color=colour, linewidth=1.5, label=pen.prefixed(label))
    errors = np.sqrt(counts[filled]) * bins_per_decade
    axes.errorbar(middles[filled], density[filled], errors, fmt="o", color=colour, markersize=4)
    peak = int(np.argmax(density))
    if not pen.number and peak < len(counts) - 1:
        x = np.array([middles[peak], edges[-1]])
        y = density[peak] * (x / x[0]) ** SALPETER
        axes.plot(x, y, "--", color="0.3", linewidth=1, label="Salpeter's slope")
    most = max(2.5 * density.max(), axes.get_ylim()[1] if pen.number else 0)
    axes.set_ylim(0.4 * bins_per_decade, most)
    axes.legend()


def mass_function_figure(
    runs: Sequence[Run], time: float | None = None, bins_per_decade: int = 4
) -> Figure:
    figure, axes = new_axes()
    lines = []
    for run in runs:
        when = nearest_time(run.directory, np.inf if time is None else run.code_time(time))
        masses, moment = read_sinks(run.directory, when)["mass"], run.units.of("time").text(when)
        if not len(masses):
            raise Error(f"{run.directory} has no sinks at t = {moment}")
        draw_mass_function(axes, masses, bins_per_decade, run.pen, run.units)
        lines.append(run.pen.prefixed(f"t = {moment}"))
    axes.set_title("\n".join(lines), fontsize="medium")
    return figure


def draw_star_formation(
    above: Axes, below: Axes, directory: PathLike, pen: Pen = ALONE, units: Units = CODE
) -> None:
    """The mass in sinks, and its rate."""
    history, (edges, rates) = sink_history(directory), star_formation_rate(directory)
    time, mass, colour = units.of("time"), units.of("mass"), f"C{pen.number}"
    count, share = (
        history["sink_count"][-1],
        1 / (1 + history["mass"][-1] / history["sink_mass"][-1]),
    )
    label = pen.prefixed(
        f"{count:.0f} sink{'s' * int(count != 1)}, {100 * share:.3g} % of the mass"
    )
    above.plot(
        history["time"] * time.factor, history["sink_mass"] * mass.factor, colour, label=label
    )
    above.set_ylabel(with_unit("mass in sinks", mass))
    above.legend(loc="upper left")
    rate = mass * time**-1
    below.stairs(
        rates * rate.factor, edges * time.factor, baseline=None, color=colour, linewidth=1.5
    )
    below.update_datalim([(0, 0)], updatex=False)
    below.autoscale_view()
    below.set(xlabel=with_unit("time", time), ylabel=with_unit("star formation rate", rate))


def star_formation_figure(runs: Sequence[Run]) -> Figure:
    figure, (above, below) = new_stack(2)
    for run in runs:
        draw_star_formation(above, below, run.directory, run.pen, run.units)
    return figure
