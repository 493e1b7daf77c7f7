"""Figures of one or more panels."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, ScalarFormatter

PANELS_IN_A_ROW = 3
MOST_DECADES_IN_PLAIN = 2.5
LOG_CONTRAST = 30  # a field that spans more gets a logarithmic scale


def new_panels(count: int) -> tuple[Figure, list[Axes]]:
    columns = 2 if count == 4 else min(count, PANELS_IN_A_ROW)
    rows = -(-count // columns)
    size = (6.8, 5.4) if count == 1 else (4.4 * columns + 0.8, 4.2 * rows)
    figure = Figure(size, layout="constrained")
    return figure, [figure.add_subplot(rows, columns, 1 + n) for n in range(count)]


def new_axes() -> tuple[Figure, Axes]:
    figure, (axes,) = new_panels(1)
    return figure, axes


def new_stack(count: int) -> tuple[Figure, list[Axes]]:
    """Panels above each other, which share their horizontal axis."""
    figure = Figure((6.8, max(5.4, 2.4 * count)), layout="constrained")
    return figure, list(figure.subplots(count, sharex=True, squeeze=False)[:, 0])


def tick_text(value: float) -> str:
    digits, _, power = f"{value:g}".partition("e")
    times = rf"{digits}\times" * (digits != "1")
    return rf"$\mathdefault{{{times}10^{{{int(power)}}}}}$" if power else digits


def tidy_ticks(figure: Figure) -> None:
    """Over few decades, Matplotlib's labels of a logarithmic axis are too few, or collide."""
    for axes in (each for panel in figure.axes for each in (panel, *panel.child_axes)):
        for axis in (axes.xaxis, axes.yaxis):
            if isinstance(formatter := axis.get_major_formatter(), ScalarFormatter):
                formatter.set_useMathText(True)
            if axis.get_scale() != "log":
                continue
            if np.ptp(np.log10(axis.get_view_interval())) < MOST_DECADES_IN_PLAIN:
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
                axis.set_major_formatter(lambda value, _: tick_text(value))
                axis.set_minor_formatter(NullFormatter())
