"""The exponential growth of a dynamo's magnetic energy."""

from dataclasses import dataclass

import numpy as np

from .common import Error, Floats, PathLike
from .spin_up import TURNOVERS_TO_SETTLE, is_driven, turnover_time
from .tables import read_history, read_parameters

KINEMATIC_RATIO = 0.01  # of magnetic to kinetic energy, below which the field does not act back
LEAST_ROWS = 4
STRETCHES = (3, 10)  # the least and the most that the error is found from


@dataclass(frozen=True)
class Growth:
    """From `since` to `until`, the energy is `energy` exp(`rate` (t - `since`)), in code units.

    The field's strength grows at half the rate. `turnover` is NaN without driving.
    """

    rate: float
    error: float
    energy: float
    since: float
    until: float
    turnover: float


def error_of_slope(times: Floats, logs: Floats, turnover: float) -> float:
    """Rows are correlated, but the growth in one turnover hardly depends on that in the last."""
    turnovers = np.nan_to_num(np.ptp(times) / turnover)
    count = min(int(np.clip(turnovers, *STRETCHES)), len(times) - 1)
    ends = np.linspace(times[0], times[-1], count + 1)
    slopes = np.diff(np.interp(ends, times, logs)) / np.diff(ends)
    return float(slopes.std(ddof=1) / np.sqrt(count))


def fit_growth(
    directory: PathLike, since: float | None = None, until: float | None = None
) -> Growth:
    """By default from the end of the spin-up, until the field has 1 % of the kinetic energy."""
    parameters, history = read_parameters(directory), read_history(directory)
    times, magnetic = history["time"], history["magnetic"]
    if not (magnetic > 0).all():
        raise Error(f"{directory} has no magnetic energy to fit; a dynamo needs a seed field")
    turnover = turnover_time(parameters, history) if is_driven(parameters) else np.nan
    if since is None:
        since = TURNOVERS_TO_SETTLE * turnover if is_driven(parameters) else times[0]
    if until is None:
        is_strong = (times >= since) & (magnetic > KINEMATIC_RATIO * history["kinetic"])
        until = times[is_strong].min(initial=np.inf)
    inside = (times >= since) & (times <= until)
    if inside.sum() < LEAST_ROWS:
        raise Error(
            f"{directory} has only {inside.sum()} rows of history to fit, from t = {since:.4g} to "
            f"{min(until, times[-1]):.4g}; by default the fit starts after the spin-up and needs a "
            "weak field, so give the times `since` and `until`"
        )
    times, logs = times[inside], np.log(magnetic[inside])
    span = times[-1] - times[0]
    slope, start = np.polyfit((times - times[0]) / span, logs, 1)
    error = error_of_slope(times, logs, turnover)
    return Growth(float(slope / span), error, float(np.exp(start)), times[0], times[-1], turnover)
