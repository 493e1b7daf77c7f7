"""One page about a run, from whatever it has written so far."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from matplotlib.figure import Figure

from ..common import Error
from ..states import State, axes_of, open_state, streams_in
from ..statistics import keys_of
from ..tables import Table, numbered, read_history, read_progress, read_summary, read_table
from ..unit import PURE, Unit
from ..units import Units
from . import sink_figures, table_figures
from .budget import REYNOLDS, TERMS, budget_figure, budget_of, budget_of_part
from .canvas import LOG_CONTRAST
from .page import Page, add, add_figure, add_table
from .projections import projection_of
from .runs import Pen, Run, warn
from .state_figures import Look, Scene, scene_of, scenes_figure
from .views import Region, view_of

OUTCOMES = {0: "finished", 75: "stopped, and can be resumed"}
NO_SUMMARY = "The run has written no summary.json: it is in progress, or was killed."


@contextmanager
def excused(section: Element) -> Iterator[None]:
    """A file that is damaged, or that the run has just removed, costs only its part of the page."""
    try:
        yield
    except (ValueError, OSError) as error:
        add(section, "p", f"Left out: {error}", class_="warning")
        warn(f"left out of the report: {error}")


def add_drawn(section: Element, description: str, draw: Callable[..., Figure], *of: Any) -> None:
    with excused(section):
        add_figure(section, draw(*of), description)


def text_of(value: object, unit: Unit = PURE) -> str:
    if isinstance(value, float) and unit.symbol:
        return unit.text(value, 6)
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() and abs(value) < 1e15 else f"{value:.6g}"
    return str(value)


def has(run: Run, kind: str) -> bool:
    return bool(numbered(run.path, kind, ".csv"))


def add_state(section: Element, run: Run) -> None:
    summary = read_summary(run.path)
    if summary is None:
        add(section, "p", NO_SUMMARY)
    else:
        status = summary.get("status", "unknown")
        outcome = f"Status {status}: {OUTCOMES.get(status, 'failed')}. {summary.get('message', '')}"
        add(section, "p", outcome, class_="outcome" if status in OUTCOMES else "warning")
    history = read_history(run.path)
    time, end = run.units.of("time"), float(run.parameters["time.end"])
    rows = [("time", f"{history['time'][-1] * time.factor:.6g} of {time.text(end, 6)}")]
    shown = ("step", "dt", "cells", "mach_rms", "min_density", "div_b", "floor_count", "floor_mass")
    further = ("mass",) * bool(run.units) + ("sink_count", "sink_mass")
    names = (name for name in (*shown, *further) if name in history)
    rows += [(name, text_of(history[name][-1], run.units.of_column(name))) for name in names]
    add_table(section, rows, "The history's last row")
    if summary:
        shown_too = ("version", "ranks", "threads", "isa", "precision", "mended_cells", "retries")
        add_table(section, [(n, text_of(summary[n])) for n in shown_too if n in summary], "The run")


def add_warnings(section: Element, run: Run) -> None:
    summary = read_progress(run.path)
    if "warnings" not in summary:
        add(section, "p", "No file lists them yet; see the run's standard error.", class_="note")
    elif not summary["warnings"]:
        add(section, "p", "None since the run started, or was last resumed.")
    else:
        items = add(section, "ul", class_="warning")
        for warning in summary["warnings"]:
            add(items, "li", str(warning))


def add_budget(section: Element, run: Run) -> None:
    history, energy = read_history(run.path), run.units.of_column("energy")
    budget = budget_of(history, run.parameters.get("physics.eos") == "isothermal")
    add_drawn(section, "energies against time", table_figures.history_figure, [run])
    add_drawn(section, "the budget against time", budget_figure, history["time"], budget, run.units)
    if "mach_rms" in history:
        add_drawn(section, "the Mach number", table_figures.history_figure, [run], ["mach_rms"])
    tables = add(section, "div")
    parts = [name for name in ("energy", "kinetic", "magnetic", "thermal") if history[name].any()]
    rows = [(name, *(text_of(v, energy) for v in history[name][[0, -1]])) for name in parts]
    add_table(tables, rows, "First and last")
    add_table(
        tables, [(name, text_of(each[-1], energy)) for name, each in budget.items()], "Budget"
    )
    others = (
        "“Any other” is what crossed the sides, or came from gravity, a plug-in or Powell's term."
    )
    add(section, "p", others, class_="note")
    if (run.path / "budget.csv").exists():
        add_dissipation(section, read_table(run.path / "budget.csv"), run.units)


def add_dissipation(section: Element, table: Table, units: Units) -> None:
    budgets = {e: budget_of_part(table, e) for e in TERMS if np.any(table.get(e, 0))}
    for energy, budget in budgets.items():
        add_drawn(section, f"the {energy} budget", budget_figure, table["time"], budget, units)
    tables = add(section, "div")
    for energy, budget in budgets.items():
        rows = [(name, text_of(each[-1], units.of_column(energy))) for name, each in budget.items()]
        add_table(tables, rows, f"{energy.capitalize()} budget")
    rows = [(label, text_of(table[name][-1])) for name, label in REYNOLDS.items() if name in table]
    add_table(tables, rows, "Effective Reynolds numbers")


def newest_state(directory: Path) -> State | None:
    """A snapshot or a checkpoint; failing those, a sampled grid."""
    whole = [*numbered(directory, "snapshot", ".h5")[-1:], *directory.glob("checkpoint_*.h5")]
    grids = [numbered(directory, name, ".athdf")[-1] for name in streams_in(directory)]
    states = [open_state(path) for path in whole or grids]
    return max(states, key=lambda state: (len(axes_of(state)), state.time), default=None)


def scene_figure(scene: Scene) -> Figure:
    values = scene.view.values
    least = float(np.percentile(values, 1))  # so that a few voids do not decide
    look = Look(log=scene.view.name != "v" and 0 < LOG_CONTRAST * least < float(values.max()))
    return scenes_figure([scene], [Pen()], look)


def add_slices(section: Element, run: Run) -> None:
    state = newest_state(run.path)
    if state is None or not axes_of(state):
        add(section, "p", "The run has written no snapshot, checkpoint or grid.", class_="note")
        return
    add(section, "p", f"From {state.path.name}.", class_="note")
    rank, region = min(2, len(axes_of(state))), Region(in_code_units=run.in_code_units)
    has_heat = run.parameters.get("physics.eos") != "isothermal"
    for field in ("rho", "v", "b", *["pressure", *["kelvin"] * bool(run.units)] * has_heat):
        if field in state.fields:
            lines = "b" if field == "b" and rank == 2 else None
            scene = scene_of(lambda name: view_of(state, name, rank, region), field, lines, state)
            add_drawn(section, f"a slice of {field}", scene_figure, scene)
    if len(axes_of(state)) == 3:
        scene = scene_of(partial(projection_of, state, region=region), "rho", None, state)
        add_drawn(section, "the column density", scene_figure, scene)
    if np.any(read_history(run.path).get("sink_count", 0)):
        add_drawn(section, "the star formation rate", sink_figures.star_formation_figure, [run])
        add_drawn(section, "the mass function", sink_figures.mass_function_figure, [run])


def add_spectra(section: Element, run: Run) -> None:
    if not has(run, "spectrum"):
        add(section, "p", "The run has written none; see output.spectrum_interval.", class_="note")
        return
    draw = table_figures.spectrum_figure
    add_drawn(section, "spectra of energy", draw, [run])
    add_drawn(section, "spectra of velocity", draw, [run], ["velocity", "compressive"])
    if all("density" in read_table(path) for path in numbered(run.path, "spectrum", ".csv")):
        add_drawn(section, "the spectrum of density", draw, [run], ["density"])
    if has(run, "structure"):
        add_drawn(section, "structure functions", table_figures.structure_figure, [run])


def add_pdfs(section: Element, run: Run) -> None:
    if not has(run, "pdf"):
        add(section, "p", "The run has written none; see statistics.interval.", class_="note")
        return
    add_drawn(section, "the PDF of ln density", table_figures.pdf_figure, [run])
    for path in numbered(run.path, "histogram", ".csv")[-1:]:
        for field in sorted({"v", "b", "temperature"} & set(keys_of(read_table(path), "field"))):
            add_drawn(section, f"the PDF of {field}", table_figures.pdf_figure, [run], field)
    for pair in table_figures.joint_pairs(run) if has(run, "joint") else ():
        add_drawn(section, " against ".join(pair[::-1]), table_figures.joint_figure, [run], pair)


def add_timers(section: Element, run: Run) -> None:
    summary = read_progress(run.path)
    if "timers" not in summary:
        add(section, "p", "The run has written none yet.", class_="note")
        return
    timers = sorted(summary["timers"].items(), key=lambda timer: -timer[1])
    total = sum(seconds for _, seconds in timers)
    rows = [(name, f"{s:.3f} s", f"{100 * s / total:.1f} %") for name, s in timers if s > 0]
    add_table(section, rows, "Phases")
    costs = ("steps", "wall_seconds", "step_seconds", "cell_stages", "peak_memory_bytes")
    add_table(section, [(n, text_of(summary[n])) for n in costs if n in summary], "In all")
    add(section, "p", "After a resume, these cover only the last part.", class_="note")


def add_parameters(section: Element, run: Run) -> None:
    for name, keys in groupby(run.parameters, lambda key: key.rpartition(".")[0]):
        rows = [(key.rpartition(".")[2], run.parameters[key]) for key in keys]
        add_table(section, rows, f"[{name}]")


SECTIONS = {
    "State": add_state,
    "Warnings": add_warnings,
    "Energy budget": add_budget,
    "Slices": add_slices,
    "Spectra": add_spectra,
    "PDFs": add_pdfs,
    "Timers": add_timers,
    "Parameters": add_parameters,
}


def page_of(run: Run) -> str:
    if not run.path.is_dir():
        raise Error(f"{run.path} is not a run's directory")
    page = Page(f"{run.path.resolve().name}: {run.parameters.get('problem.name', 'a run')}")
    for title, fill in SECTIONS.items():
        section = page.section(title)
        with excused(section):
            fill(section, run)
    return page.text()
