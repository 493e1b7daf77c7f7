"""The figures that come from the tables of one run, or of several."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from ..common import Error
from ..series import spectrum_outputs
from ..statistics import (
    joint_outputs,
    keys_of,
    own_name,
    pdf_outputs,
    profile_outputs,
    structure_outputs,
)
from ..tables import TEXT_COLUMNS, last_table, read_history, read_table
from .canvas import new_axes, new_panels
from .curves import draw_history, draw_planes, draw_spectrum, usual_columns
from .distributions import draw_joint_histogram, draw_pdf, in_units, joint_scale
from .increments import (
    DIRECTIONS,
    ORDERS,
    draw_exponent_models,
    draw_structure_functions,
    relative_exponents,
)
from .means import shade_unresolved
from .runs import Run

LONGEST_FITTED = 1 / 4  # of the box's shortest side, beyond which its period flattens them
SLACK = 1e-9  # so that a separation on a limit is inside, whatever its round-off


def history_figure(
    runs: Sequence[Run], columns: Sequence[str] | None = None, log: bool = False
) -> Figure:
    figure, axes = new_axes()
    for run in runs:
        table = (read_history if run.path.is_dir() else read_table)(run.path)
        if {"axis", *TEXT_COLUMNS} & set(table):
            raise Error(f"{run.path} is not a history; give no command, and it is drawn as it is")
        statistics = run.path / "statistics.csv"
        if run.path.is_dir() and set(columns or ()) - set(table) and statistics.is_file():
            more = read_table(statistics)
            _, mine, theirs = np.intersect1d(table["step"], more["step"], return_indices=True)
            table = {n: c[mine] for n, c in table.items()} | {n: c[theirs] for n, c in more.items()}
        draw_history(axes, table, columns, run.pen, run.units)
    axes.set_yscale("log" if log else "linear")
    return figure


def spectrum_figure(
    runs: Sequence[Run], columns: Sequence[str] | None = None, power: Fraction = Fraction(0)
) -> Figure:
    figure, axes = new_axes()
    means = [run.averaged("spectrum", spectrum_outputs) for run in runs]
    columns = columns or max((usual_columns(spectra) for spectra, _ in means), key=len)
    if not columns:
        raise Error("the spectra are empty: the gas is at rest, and has no field that varies")
    limits = [run.resolved_waves(spectra) for run, (spectra, _) in zip(runs, means, strict=True)]
    for run, (spectra, _), limit in zip(runs, means, limits, strict=True):
        draw_spectrum(axes, spectra, len(run.sides), columns, power, limit, run.pen, run.units)
    shade_unresolved(axes, max(limits), is_above=True)
    axes.set_title("\n".join(line for _, line in means), fontsize="medium")
    axes.legend()
    return figure


def pdf_figure(runs: Sequence[Run], field: str | None = None, by: str = "volume") -> Figure:
    if field is None:
        is_fixed = runs[0].path.is_file() and "field" in read_table(runs[0].path)
        field = str(read_table(runs[0].path)["field"][0]) if is_fixed else "ln_density"
    figure, axes = new_axes()
    kind = "pdf" if field == "ln_density" else "histogram"
    means = [run.averaged(kind, partial(pdf_outputs, field=field)) for run in runs]
    if len({bool(pdfs["log"]) for pdfs, _ in means}) > 1:
        raise Error(f"the bins of {field} are logarithmic in some of the runs, and not in others")
    for run, (pdfs, _) in zip(runs, means, strict=True):
        draw_pdf(axes, pdfs, own_name(field), by, run.pen, run.units)
    axes.set_title("\n".join(line for _, line in means), fontsize="medium")
    return figure


def joint_pairs(run: Run) -> list[list[str]]:
    last = last_table(run.path, "joint")
    return [pair.split(":") for pair in dict.fromkeys(keys_of(last, "x_field", "y_field"))]


def joint_figure(
    runs: Sequence[Run], fields: Sequence[str] | None = None, by: str = "volume"
) -> Figure:
    x, y = map(own_name, fields or joint_pairs(runs[0])[0])
    means = [run.averaged("joint", partial(joint_outputs, x=x, y=y)) for run in runs]
    joints = [in_units(joint, x, y, run.units) for run, (joint, _) in zip(runs, means, strict=True)]
    scale = joint_scale(joints, by)
    figure, panels = new_panels(len(runs))
    for axes, run, (joint, line) in zip(panels, runs, means, strict=True):
        if axes is not panels[0] and all(joint[n] == means[0][0][n] for n in ("x_log", "y_log")):
            axes.sharex(panels[0])
            axes.sharey(panels[0])
        mesh = draw_joint_histogram(axes, joint, x, y, by, scale, run.units)
        axes.set_title(line.replace(": mean", "\nmean"), fontsize="medium")
    figure.colorbar(mesh, ax=panels, label=f"probability density, by {by}")
    return figure


def planes_figure(
    runs: Sequence[Run], field: str = "rho", along: str | None = None, log: bool = False
) -> Figure:
    figure, axes = new_axes()
    axes.set_yscale("log" if log else "linear")
    means = [run.averaged("profile", partial(profile_outputs, along=along)) for run in runs]
    if len({str(profiles["axis"]) for profiles, _ in means}) > 1:
        raise Error("the runs' planes lie across different axes; choose one with --along")
    for run, (profiles, _) in zip(runs, means, strict=True):
        draw_planes(axes, profiles, own_name(field), run.pen, run.units)
    axes.set_title("\n".join(line for _, line in means), fontsize="medium")
    return figure


def structure_figure(
    runs: Sequence[Run],
    field: str = "v",
    orders: Sequence[int] | None = None,
    along: str | None = None,
) -> Figure:
    """A panel for each direction, and one of exponents if the mesh is fine enough to fit them."""
    orders = orders or (ORDERS if len(runs) == 1 else (2,))
    means = [run.averaged("structure", partial(structure_outputs, along=along)) for run in runs]
    shortest, exponents = [], []
    for run, (functions, _) in zip(runs, means, strict=True):
        shortest.append(run.sides.max() / run.resolved_waves(functions) * (1 - SLACK))
        fitted = shortest[-1], LONGEST_FITTED * run.sides.min() * (1 + SLACK)
        for direction, marker in zip(DIRECTIONS, "os", strict=True):
            if fit := relative_exponents(functions, field, direction, fitted):
                label = ", ".join(filter(None, (direction, run.pen.run)))
                exponents.append((fit, marker, f"C{run.pen.number}", label))
    figure, panels = new_panels(2 + bool(exponents))
    panels[1].sharey(panels[0])
    lengths = [run.units.of("length").factor for run in runs]
    for axes, direction in zip(panels, DIRECTIONS, strict=False):
        for run, (functions, _), limit in zip(runs, means, shortest, strict=True):
            draw_structure_functions(
                axes, functions, field, direction, orders, limit, run.pen, run.units
            )
        shade_unresolved(axes, min(np.multiply(shortest, lengths)), is_above=False)
    panels[0].legend(fontsize="small")
    for (slopes, scatter), marker, colour, label in exponents:
        fill = colour if marker == "o" else "none"
        panels[2].errorbar(ORDERS, slopes, scatter, fmt=marker, c=colour, mfc=fill, label=label)
    if exponents:
        draw_exponent_models(panels[2])
        panels[2].legend(fontsize="small")
    figure.suptitle("\n".join(line for _, line in means), fontsize="medium")
    return figure
