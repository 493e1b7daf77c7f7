"""A run's sink particles, and what they tell of its stars."""

from pathlib import Path

import numpy as np

from .common import AXES, Error, Floats, PathLike
from .tables import Table, read_history, read_table

COLUMNS = ("id", "mass", *AXES, *(f"{vector}_{a}" for vector in ("v", "spin") for a in AXES))
MOST_INTERVALS = 20  # over which a star formation rate is averaged


def table_of(rows: Floats) -> Table:
    """From a snapshot's array of (sink, column)."""
    table: Table = dict(zip(COLUMNS, rows.reshape(-1, len(COLUMNS)).T, strict=True))
    return table | {"id": table["id"].astype(np.int64)}


def read_sinks(directory: PathLike, time: float | None = None) -> Table:
    """The columns of sinks.csv; with a `time`, only its rows at the history's nearest time."""
    path = Path(directory) / "sinks.csv"
    if not path.is_file():
        raise Error(f"{directory} has no sinks.csv; sinks need gravity.self = true, in 3D")
    table = read_table(path, may_be_empty=True)
    if missing := [name for name in ("time", *COLUMNS) if name not in table]:
        raise Error(f"{path} is damaged: it has no column {missing[0]}")
    table["id"] = table["id"].astype(np.int64)
    if time is None:
        return table
    # Only the history has the times at which there were no sinks.
    is_then = np.isclose(table["time"], nearest_time(directory, time), rtol=1e-12, atol=0)
    return {name: column[is_then] for name, column in table.items()}


def nearest_time(directory: PathLike, time: float) -> float:
    """That of a row of the history."""
    times = read_history(directory)["time"]
    return float(times[np.argmin(abs(times - min(time, times[-1])))])


def mass_function(masses: Floats, bins_per_decade: int = 4) -> tuple[Floats, Floats]:
    """The edges of logarithmic bins, which include the powers of ten, and the count in each."""
    places = np.floor(np.log10(masses) * bins_per_decade).astype(int)
    counts = np.bincount(places - places.min())
    return 10 ** ((places.min() + np.arange(len(counts) + 1)) / bins_per_decade), counts.astype(
        float
    )


def sink_history(directory: PathLike) -> Table:
    history = read_history(directory)
    if "sink_mass" not in history:
        raise Error(f"{directory} has no history of sinks; they need gravity.self = true, in 3D")
    if not history["sink_mass"][-1] > 0:
        raise Error(f"{directory} has formed no sinks")
    return history


def star_formation_rate(directory: PathLike) -> tuple[Floats, Floats]:
    """The edges of intervals from just before the first sink, and the mean rate in each."""
    history = sink_history(directory)
    times, mass = history["time"], history["sink_mass"]
    first = max(0, int(np.argmax(mass > 0)) - 1)
    rows = np.unique(
        np.searchsorted(times, np.linspace(times[first], times[-1], MOST_INTERVALS + 1))
    )
    if len(rows) < 2:
        raise Error(f"the history of {directory} has only one time, so it gives no rate")
    return times[rows], np.diff(mass[rows]) / np.diff(times[rows])
