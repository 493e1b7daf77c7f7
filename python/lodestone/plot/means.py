"""A mean over time, in a band of one standard deviation."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from ..common import Floats
from ..series import Column

Samples = Floats | Column  # [time, ...]


def mean_of(samples: Iterable[Floats]) -> Floats:
    total, count = np.zeros(()), 0
    for sample in samples:
        total, count = total + sample, count + 1
    return total / count


def deviation_of(samples: Iterable[Floats]) -> Floats:
    """By Welford's recurrence. A single sample has no scatter."""
    mean, squares, count = np.zeros(()), np.zeros(()), 0
    for count, sample in enumerate(samples, 1):
        step = sample - mean
        mean = mean + step / count
        squares = squares + step**2 * ((count - 1) / count)
    return np.sqrt(squares / max(1, count - 1))


def draw_mean(
    axes: Axes,
    x: Floats,
    samples: Samples,
    shown: Callable[[Floats], Floats] = np.asarray,
    root: int = 1,
    factor: float = 1.0,
    **style: Any,
) -> Line2D:
    """Of what is `shown` of each time's sample. Set the axes' scales first.

    With a `root`, it draws that of the mean, and the scatter of that of each sample. The
    `factor` comes last.
    """
    middle = factor * mean_of(map(shown, samples)) ** (1 / root)
    deviation = factor * deviation_of(shown(sample) ** (1 / root) for sample in samples)
    low, high = middle - deviation, middle + deviation
    is_log = axes.get_yscale() == "log"
    (line,) = axes.plot(x, np.where(middle > 0, middle, np.nan) if is_log else middle, **style)
    if len(samples) > 1:
        outline = np.column_stack([np.append(x, x[::-1]), np.append(low, high[::-1])])
        band = PolyCollection([outline], facecolors=line.get_color(), alpha=0.2, linewidths=0)
        # On a logarithmic axis the band may reach down to zero, and must not set the limits.
        axes.add_collection(band, autolim=not is_log)
        axes.update_datalim(np.column_stack([x, high])[high > 0])
        axes.autoscale_view()
    return line


def fade_unresolved(axes: Axes, line: Line2D, is_resolved: NDArray[np.bool_]) -> None:
    """Leaves a dotted line, under a full one where it is resolved."""
    x, y = (np.asarray(values) for values in line.get_data())
    (firm,) = axes.plot(x[is_resolved], y[is_resolved])
    firm.update_from(line)
    line.set(linestyle=":", linewidth=1, marker="", label="_unresolved")


def shade_unresolved(axes: Axes, limit: float, is_above: bool) -> None:
    ends = axes.get_xlim()
    edge = ends[is_above]
    if (limit < edge) == is_above:
        axes.axvspan(limit, edge, color="0.92", zorder=0, label="not resolved")
        axes.set_xlim(ends)
