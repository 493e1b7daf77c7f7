"""The runs that share a figure: what each is called, how it is drawn, and what it averages."""

import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..common import Error, Floats
from ..series import Output, Series, spooled
from ..spin_up import steady_since
from ..tables import last_table, numbers_in, read_parameters, sides_of
from ..units import CODE, Units, units_in
from .labels import literal

DASHES = ("-", "--", "-.", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 3)))
LEAST_CELLS_PER_WAVE = 2
LEAST_MODES_PER_WAVE = 6


@cache
def warn(message: str) -> None:
    """Once, however many figures meet it."""
    print(f"lodestone-plot: warning: {message}", file=sys.stderr)


@dataclass(frozen=True)
class Pen:
    """Colours tell quantities apart and dashes runs; with one quantity, colours tell the runs."""

    run: str = ""  # empty if it is alone on its figure
    number: int = 0

    def prefixed(self, text: str) -> str:
        return f"{self.run}: {text}" if self.run else text

    def style(self, quantity: str, index: int, count: int) -> dict[str, Any]:
        if self.run and count == 1:
            return {"label": self.run, "color": f"C{self.number}"}
        return {
            "label": f"{quantity}, {self.run}" if self.run else quantity,
            "color": f"C{index}",
            "linestyle": DASHES[self.number % len(DASHES)],
        }


@dataclass
class Run:
    """`path` is a run's directory, or one of its files. `since` is in the figure's units."""

    path: Path
    pen: Pen = field(default_factory=Pen)
    since: float | None = None
    in_code_units: bool = False

    @property
    def directory(self) -> Path:
        return self.path if self.path.is_dir() else self.path.parent

    @cached_property
    def parameters(self) -> dict[str, str]:
        return read_parameters(self.directory)

    @cached_property
    def units(self) -> Units:
        """A table that lies outside a run's directory has none."""
        is_known = (self.directory / "parameters.ini").is_file() and not self.in_code_units
        return units_in(self.parameters) if is_known else CODE

    def code_time(self, time: float) -> float:
        return time / self.units.of("time").factor

    @cached_property
    def steady(self) -> float:
        return steady_since(self.directory)

    def averaged(self, kind: str, read: Callable[..., Iterable[Output]]) -> tuple[Series, str]:
        """The tables of a kind that are to be averaged, and a line that says which they are."""
        since, remark = self.since and self.code_time(self.since), ""
        time = self.units.of("time")
        if since is None and self.path.is_dir():
            last = float(last_table(self.path, kind)["time"][0])
            since = min(self.steady, last)
            if last < self.steady:
                remark = ", still spinning up"
                end = (
                    f", which ends at t = {time.text(self.steady)}" if self.steady < np.inf else ""
                )
                warn(
                    f"{self.path} has no output past its spin-up{end}; only the last is drawn, "
                    "unless you give --since"
                )
        series = spooled(read(self.path, since=since or 0.0))
        times = series["time"]
        span = f"mean ± s.d. of {len(times)} outputs, t = {time.span(times[0], times[-1])}"
        line = (span if len(times) > 1 else f"t = {time.text(times[0])}") + remark
        return series, self.pen.prefixed(line)

    def resolved_waves(self, series: Series) -> float:
        """The most periods per longest side that the base mesh carries."""
        cells, order = (
            min(each.min() for each in series[column])
            if column in series
            else numbers_in(self.parameters, key).max()
            for column, key in (("side_cells", "mesh.cells"), ("order", "scheme.order"))
        )
        return float(cells * min(1 / LEAST_CELLS_PER_WAVE, order / LEAST_MODES_PER_WAVE))

    @property
    def sides(self) -> Floats:
        return sides_of(self.parameters)


def short_names(paths: Sequence[Path]) -> list[str]:
    """The fewest last parts of the paths that tell them apart."""
    parts = [path.absolute().parts for path in paths]
    lengths = range(1, max(map(len, parts)) + 1)
    distinct = [len({each[-length:] for each in parts}) for length in lengths]
    return [str(Path(*each[-lengths[int(np.argmax(distinct))] :])) for each in parts]


def require_same_units(are_physical: Iterable[bool]) -> None:
    if len(set(are_physical)) > 1:
        raise Error("only some of these runs have [units]; compare them with --code-units")


def runs_of(
    paths: Sequence[Path],
    labels: Sequence[str] | None = None,
    since: float | None = None,
    in_code_units: bool = False,
) -> list[Run]:
    for path in paths:
        if not path.exists():
            raise Error(f"{path} does not exist")
    if labels and len(labels) != len(paths):
        raise Error(f"--labels needs one for each of the {len(paths)} paths, not {len(labels)}")
    names = labels or (short_names(paths) if len(paths) > 1 else [""])
    # A legend drops a label that starts with an underscore.
    names = [literal(f" {name}" if name.startswith("_") else name) for name in names]
    return [Run(path, Pen(names[n], n), since, in_code_units) for n, path in enumerate(paths)]
