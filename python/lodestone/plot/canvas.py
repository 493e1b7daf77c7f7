"""Figures of one or more panels."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

PANELS_IN_A_ROW = 3


def new_panels(count: int) -> tuple[Figure, list[Axes]]:
    columns = 2 if count == 4 else min(count, PANELS_IN_A_ROW)
    rows = -(-count // columns)
    size = (6.8, 5.4) if count == 1 else (4.4 * columns + 0.8, 4.2 * rows)
    figure = Figure(size, layout="constrained")
    return figure, [figure.add_subplot(rows, columns, 1 + n) for n in range(count)]


def new_axes() -> tuple[Figure, Axes]:
    figure, (axes,) = new_panels(1)
    return figure, axes
