"""PDFs and joint histograms. Along logarithmic bins, a density is per unit of the logarithm."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm

from ..common import Error, Floats
from ..series import Series
from ..units import CODE, Units
from .curves import ALONE
from .labels import label_of, name_of, with_unit
from .means import Samples, draw_mean, mean_of
from .runs import Pen

JOINT_DECADES = 6
LEAST_NOTED = 1e-5  # share outside the bins
ROUND_OFF = 1e-9  # of a sum of shares


def bins_of(edges: Floats, is_log: bool) -> tuple[Floats, Floats]:
    """The middles and the widths."""
    if is_log:
        return np.sqrt(edges[:-1]) * np.sqrt(edges[1:]), np.diff(np.log(edges))
    return (edges[:-1] + edges[1:]) / 2, np.diff(edges)


def outside_note(shares: Samples) -> str:
    outside = 1 - mean_of(shares).sum()
    if outside > 1 - ROUND_OFF:
        raise Error("all of the gas lies outside the bins; choose others with statistics.ranges")
    return f" ({100 * outside:.2g} % outside the bins)" if outside > LEAST_NOTED else ""


def filled(shares: Floats) -> slice:
    first, last = np.flatnonzero(shares)[[0, -1]]
    return slice(first, last + 1)


def draw_pdf(
    axes: Axes, pdfs: Series, field: str, by: str = "volume", pen: Pen = ALONE, units: Units = CODE
) -> None:
    """That of ln_density comes with the normal distribution of the same mean and variance."""
    is_log, shares = bool(pdfs["log"]), pdfs[by]
    unit = units.of(field)
    middles, widths = bins_of(pdfs["edges"] * unit.factor, is_log)
    style = pen.style(f"by {by}", 0, 1)
    style["label"] += outside_note(shares)
    mean = mean_of(shares)
    part = filled(mean)
    axes.set(xscale="log" if is_log else "linear", yscale="log", xlabel=label_of(field, unit))
    axes.set_ylabel(
        "probability density, per unit of ln"
        if is_log
        else with_unit("probability density", unit**-1)
    )
    marker = "o" if np.count_nonzero(mean) < 5 else ""
    line = draw_mean(
        axes, middles[part], shares, lambda each: (each / widths)[part], marker=marker, **style
    )
    if field == "ln_density" and not marker:
        centre = mean @ middles
        width = np.sqrt(mean @ (middles - centre) ** 2)
        normal = np.exp(-(((middles - centre) / width) ** 2) / 2) / (width * np.sqrt(2 * np.pi))
        shown = normal >= (mean / widths)[mean > 0].min()
        label = rf"lognormal, $\langle s\rangle$ = {centre:.2g}, $\sigma_s$ = {width:.3g}"
        colour = line.get_color() if pen.run else "black"
        axes.plot(middles[shown], normal[shown], "--", color=colour, linewidth=0.9, label=label)
    axes.legend()


def in_units(joint: Series, x: str, y: str, units: Units) -> Series:
    pairs = ("x_edges", x), ("y_edges", y)
    return {**joint, **{edges: joint[edges] * units.of(field).factor for edges, field in pairs}}


def joint_density(joint: Series, by: str) -> Floats:
    widths = (bins_of(joint[f"{axis}_edges"], bool(joint[f"{axis}_log"]))[1] for axis in "xy")
    return np.asarray(mean_of(joint[by]) / np.outer(*widths))


def joint_scale(joints: list[Series], by: str) -> LogNorm:
    for joint in joints:
        outside_note(joint[by])
    densities = np.concatenate([joint_density(joint, by).ravel() for joint in joints])
    most = densities.max()
    return LogNorm(
        np.clip(densities[densities > 0].min(), most / 10**JOINT_DECADES, most / 10), most
    )


def draw_trend(axes: Axes, joint: Series, by: str, label: str) -> None:
    """The mean of y in each bin of x that every output fills."""
    x, y = (bins_of(joint[f"{axis}_edges"], bool(joint[f"{axis}_log"]))[0] for axis in "xy")
    common = mean_of(shares.any(axis=1) for shares in joint[by]) == 1

    def trend(shares: Floats) -> Floats:
        return np.asarray(shares[common] @ y / shares[common].sum(axis=1))

    if common.any():
        draw_mean(axes, x[common], joint[by], trend, color="C3", label=label)
        axes.legend(loc="lower left", fontsize="small")


def draw_joint_histogram(
    axes: Axes,
    joint: Series,
    x: str,
    y: str,
    by: str = "volume",
    scale: LogNorm | None = None,
    units: Units = CODE,
) -> QuadMesh:
    joint = in_units(joint, x, y, units)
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
    axes.set(xlabel=label_of(x, units.of(x)), ylabel=label_of(y, units.of(y)))
    draw_trend(axes, joint, by, f"mean {name_of(y, units.of(y))}{outside_note(joint[by])}")
    return mesh
