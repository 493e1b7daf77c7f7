"""From when a run's statistics may be averaged."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

import numpy as np

from .common import AXES, Error, PathLike
from .snapshot import Snapshot
from .tables import Table, numbered, numbers_in, read_history, read_parameters, read_table, sides_of

Output = TypeVar("Output")

TURNOVERS_TO_SETTLE = 2  # from rest, or under other physics
TURNOVERS_TO_FILL = 1  # for the cascade to reach the scales that a finer mesh adds

RESOLUTION = ("mesh.cells", "scheme.order")
PHYSICS = ("driving.", "physics.", "cooling.", "amr.levels")
WITHOUT_EFFECT_SO_FAR = ("driving.end", "driving.seed", "cooling.table")


def is_driven(parameters: dict[str, str]) -> bool:
    return any(numbers_in(parameters, f"driving.{key}").size for key in ("mach", "power"))


def turnover_time(parameters: dict[str, str], history: Table) -> float:
    """The middle wavelength of the force, over the rms speed in the later half of its action."""
    longest = sides_of(parameters).max()
    band = float(parameters["driving.k_min"]) + float(parameters["driving.k_max"])
    bulk = sum(history[f"momentum_{axis}"] ** 2 for axis in AXES) / history["mass"] ** 2
    squares = 2 * history["kinetic"] / history["mass"] - bulk
    end = numbers_in(parameters, "driving.end").min(initial=np.inf)
    forced = squares[: max(1, np.count_nonzero(history["time"] <= end))]
    square = forced[len(forced) // 2 :].mean()
    return float(2 * longest / band / np.sqrt(square)) if square > 0 else np.inf


def readable(paths: Iterable[Path], read: Callable[[Path], Output]) -> Iterator[Output]:
    """Damage to a file matters only to a figure that shows it."""
    for path in paths:
        with suppress(Error):
            yield read(path)


def snapshots_in(directory: PathLike) -> Iterator[Snapshot]:
    return readable(numbered(directory, "snapshot", ".h5"), Snapshot)


def differs(snapshot: Snapshot, parameters: dict[str, str], starts: tuple[str, ...]) -> bool:
    return any(
        value != parameters.get(key, value)
        for key, value in snapshot.parameters.items()
        if key.startswith(starts) and key not in WITHOUT_EFFECT_SO_FAR
    )


def is_coarser(table: Table, last: Table) -> bool:
    stated = [name for name in ("side_cells", "order") if name in table and name in last]
    return any(table[name][0] < last[name][0] for name in stated)


def last_refinement(directory: Path, parameters: dict[str, str], history: Table) -> float:
    """When a resume last raised the cells or the order, or 0. Any of its traces may be missing."""
    times = [history["time"][0]]  # in another directory, the history starts anew
    times += list(history["time"][history["cells"] < numbers_in(parameters, "mesh.cells").prod()])
    pairs = pairwise(snapshots_in(directory))
    times += [new.time for old, new in pairs if differs(old, parameters, RESOLUTION)]
    for kind in ("spectrum", "pdf"):
        tables = readable(reversed(numbered(directory, kind, ".csv")), read_table)
        last = next(tables, {})
        times += [table["time"][0] for table in tables if is_coarser(table, last)]
    return float(max(times))


def steady_since(directory: PathLike) -> float:
    """The start of the run's second half, or the end of its spin-up if that is later.

    It may lie beyond the last output. A run without driving has no turnover time, so it gets the
    second half of what it did at its last resolution.
    """
    parameters, history = read_parameters(directory), read_history(directory)
    refined = last_refinement(Path(directory), parameters, history)
    snapshots = snapshots_in(directory)
    changed = max((s.time for s in snapshots if differs(s, parameters, PHYSICS)), default=0.0)
    end = float(history["time"][-1])
    if not is_driven(parameters):
        return (max(refined, changed) + end) / 2
    turnover = turnover_time(parameters, history)
    settled = changed + TURNOVERS_TO_SETTLE * turnover
    return max(end / 2, settled, refined + TURNOVERS_TO_FILL * turnover)
