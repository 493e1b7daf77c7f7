"""PDFs and joint histograms. Along logarithmic bins, a density is per unit of the logarithm."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm

from ..common import Error, Floats
from ..tables import Table
from .curves import ALONE
from .labels import label_of
from .means import draw_mean
from .runs import Pen

JOINT_DECADES = 6
LEAST_NOTED = 1e-5  # share outside the bins
ROUND_OFF = 1e-9  # of a sum of shares


def bins_of(edges: Floats, is_log: bool) -> tuple[Floats, Floats]:
    """The middles and the widths."""
    if is_log:
        return np.sqrt(edges[:-1]) * np.sqrt(edges[1:]), np.diff(np.log(edges))
    return (edges[:-1] + edges[1:]) / 2, np.diff(edges)


def outside_note(shares: Floats) -> str:
    outside = 1 - shares.sum() / len(shares)
    if outside > 1 - ROUND_OFF:
        raise Error("all of the gas lies outside the bins; choose others with statistics.ranges")
    return f" ({100 * outside:.2g} % outside the bins)" if outside > LEAST_NOTED else ""


def filled(shares: Floats) -> slice:
    first, last = np.flatnonzero(shares)[[0, -1]]
    return slice(first, last + 1)


def draw_pdf(axes: Axes, pdfs: Table, field: str, by: str = "volume", pen: Pen = ALONE) -> None:
    """That of ln_density comes with the normal distribution of the same mean and variance."""
    is_log, shares = bool(pdfs["log"]), pdfs[by]
    middles, widths = bins_of(pdfs["edges"], is_log)
    style = pen.style(f"by {by}", 0, 1)
    style["label"] += outside_note(shares)
    mean = shares.mean(axis=0)
    part = filled(mean)
    axes.set(xscale="log" if is_log else "linear", yscale="log", xlabel=label_of(field))
    axes.set_ylabel("probability density" + ", per unit of ln" * is_log)
    marker = "o" if np.count_nonzero(mean) < 5 else ""
    line = draw_mean(axes, middles[part], (shares / widths)[:, part], marker=marker, **style)
    if field == "ln_density" and not marker:
        centre = mean @ middles
        width = np.sqrt(mean @ (middles - centre) ** 2)
        normal = np.exp(-(((middles - centre) / width) ** 2) / 2) / (width * np.sqrt(2 * np.pi))
        shown = normal >= (mean / widths)[mean > 0].min()
        label = rf"lognormal, $\langle s\rangle$ = {centre:.2g}, $\sigma_s$ = {width:.3g}"
        colour = line.get_color() if pen.run else "black"
        axes.plot(middles[shown], normal[shown], "--", color=colour, linewidth=0.9, label=label)
    axes.legend()


def joint_density(joint: Table, by: str) -> Floats:
    widths = (bins_of(joint[f"{axis}_edges"], bool(joint[f"{axis}_log"]))[1] for axis in "xy")
    return np.asarray(joint[by].mean(axis=0) / np.outer(*widths))


def joint_scale(joints: list[Table], by: str) -> LogNorm:
    for joint in joints:
        outside_note(joint[by])
    densities = np.concatenate([joint_density(joint, by).ravel() for joint in joints])
    most = densities.max()
    return LogNorm(
        np.clip(densities[densities > 0].min(), most / 10**JOINT_DECADES, most / 10), most
    )


def draw_trend(axes: Axes, joint: Table, by: str, label: str) -> None:
    """The mean of y in each bin of x that every output fills."""
    x, y = (bins_of(joint[f"{axis}_edges"], bool(joint[f"{axis}_log"]))[0] for axis in "xy")
    common = joint[by].any(axis=2).all(axis=0)
    shares = joint[by][:, common]
    if common.any():
        draw_mean(axes, x[common], shares @ y / shares.sum(axis=2), color="C3", label=label)
        axes.legend(loc="lower left", fontsize="small")


def draw_joint_histogram(
    axes: Axes, joint: Table, x: str, y: str, by: str = "volume", scale: LogNorm | None = None
) -> QuadMesh:
    scale = scale or joint_scale([joint], by)
    density = joint_density(joint, by)
    x_part, y_part = filled(density.sum(axis=1)), filled(density.sum(axis=0))
    axes.set(**{f"{axis}scale": "log" if joint[f"{axis}_log"] else "linear" for axis in "xy"})
    mesh = axes.pcolormesh(
        joint["x_edges"][x_part.start : x_part.stop + 1],
        joint["y_edges"][y_part.start : y_part.stop + 1],
        np.ma.masked_equal(density[x_part, y_part].T, 0),
        norm=scale,
        rasterized=True,
    )
    axes.set(xlabel=label_of(x), ylabel=label_of(y))
    draw_trend(axes, joint, by, f"mean {label_of(y)}{outside_note(joint[by])}")
    return mesh
