"""What a few tracers have met on their way."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..common import AXES, Error
from ..statistics import own_name
from ..tables import Table
from ..tracers import read_tracers
from ..units import CODE, PHYSICAL_FIELDS, Units
from .canvas import LOG_CONTRAST, new_stack
from .labels import label_of
from .runs import Run

USUAL_FIELDS = ("rho", "temperature", "v", "b")
MOST_NAMED = 10  # tracers, which is as many as there are colours


def fields_of(tracers: Table, units: Units) -> Table:
    """The stored ones, and those that follow from them."""
    fields = {n: values for n, values in tracers.items() if values.ndim == 2 and n != "sink"}
    fields |= dict(zip(AXES, np.moveaxis(tracers["position"], -1, 0), strict=False))
    for vector in ("v", "b"):
        if vector not in fields and all(f"{vector}_{axis}" in fields for axis in AXES):
            fields[vector] = np.sqrt(sum(fields[f"{vector}_{axis}"] ** 2 for axis in AXES))
    if "temperature" not in fields and {"pressure", "rho"} <= set(fields):
        fields["temperature"] = fields["pressure"] / fields["rho"]
    for name, source in PHYSICAL_FIELDS.items() if units else ():
        if source in fields:
            fields[name] = fields[source] * units.of(source).factor
    return fields


def draw_tracers(axes: Axes, tracers: Table, field: str = "rho", units: Units = CODE) -> None:
    """A line for each of those that `read_tracers` gave. A star marks its last time in the gas."""
    fields = fields_of(tracers, units)
    if field not in fields:
        known = ", ".join(fields)
        raise Error(f"the tracers have no field {field}, only {known}; see tracers.fields")
    unit, time = units.of(field), units.of("time")
    times, values = tracers["time"] * time.factor, fields[field] * unit.factor
    is_in_sink = tracers.get("sink", np.full(values.shape, -1)) >= 0
    if field not in AXES:
        values = np.where(is_in_sink, np.nan, values)
    style = "." if field in AXES or len(times) == 1 else "-"  # a place jumps at periodic sides
    for number, own, is_in in zip(tracers["id"], values.T, is_in_sink.T, strict=True):
        (line,) = axes.plot(times, own, style, linewidth=1, markersize=3, label=str(number))
        last = np.flatnonzero(is_in[1:] & ~is_in[:-1])
        if len(last):
            axes.plot(times[last], own[last], "*", color=line.get_color(), markersize=9)
    shown = values[np.isfinite(values)]
    is_wide = shown.size > 0 and 0 < LOG_CONTRAST * shown.min() < shown.max()
    axes.set_yscale("log" if is_wide and field not in AXES else "linear")
    axes.set(xlabel=label_of("time", time), ylabel=label_of(field, unit))


def tracer_figure(
    run: Run,
    fields: Sequence[str] | None = None,
    ids: Sequence[int] | None = None,
    count: int = 8,
    sink: int | None = None,
) -> Figure:
    tracers = read_tracers(run.path, ids, None, count, sink)
    usual = [name for name in USUAL_FIELDS if name in fields_of(tracers, run.units)]
    names = list(map(own_name, fields or usual or AXES[: tracers["position"].shape[-1]]))
    figure, panels = new_stack(len(names))
    for axes, name in zip(panels, names, strict=True):
        draw_tracers(axes, tracers, name, run.units)
        axes.label_outer()
    if len(tracers["id"]) <= MOST_NAMED:
        handles, labels = panels[0].get_legend_handles_labels()
        figure.legend(handles, labels, title="tracer", loc="outside right upper", fontsize="small")
    return figure
