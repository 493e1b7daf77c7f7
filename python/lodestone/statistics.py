"""A run's PDFs, joint histograms, structure functions and means over planes, through time.

Each reader takes a run's directory, or one of its tables. If a resume changed the bins or the
separations, it gives only the outputs that have the last ones. The functions that end in _outputs
yield the same one output at a time, newest first.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from .athdf import OWN_NAMES
from .common import AXES, Error, Floats, PathLike
from .series import Output, output_of, stacked
from .tables import Table, last_table, tables_since

FIELD_NAMES = {**OWN_NAMES, "speed": "v", "field_strength": "b"}
SHARES = ("volume", "mass")


def own_name(field: str) -> str:
    """The tables name fields as Athena++ does."""
    return FIELD_NAMES.get(field, field)


def keys_of(table: Table, *columns: str) -> list[str]:
    """For each row, what it is about: such as rho, rho:b or z."""
    if columns == ("axis",):
        return [AXES[int(axis)] for axis in table["axis"]]
    return [":".join(map(own_name, row)) for row in zip(*(table[c] for c in columns), strict=True)]


def rows_about(tables: Iterable[Table], key: str, what: str, *columns: str) -> Iterator[Table]:
    known, is_found = "", False
    for table in tables:
        keys = keys_of(table, *columns)
        known = known or ", ".join(dict.fromkeys(keys))
        if key in keys:
            is_found, mask = True, np.array(keys) == key
            yield {name: column[mask] for name, column in table.items()}
    if not is_found:
        raise Error(f"the run wrote no {what} {key}, only {known}")


def edges_around(centres: Floats) -> Floats:
    half = (centres[-1] - centres[0]) / (len(centres) - 1) / 2
    return np.linspace(centres[0] - half, centres[-1] + half, len(centres) + 1)


def on_common_bins(path: PathLike, since: float) -> Iterator[Output]:
    """The bins of ln_density follow its range, so each is shared out among the common ones."""
    low, high, count = np.inf, -np.inf, 0
    for table in tables_since(path, "pdf", since):
        own = edges_around(table["ln_density"])
        low, high, count = min(low, own[0]), max(high, own[-1]), len(own)
    edges = np.linspace(low, high, count)
    for table in tables_since(path, "pdf", since):
        own, values = edges_around(table["ln_density"]), {"time": table["time"][0]}
        for share in SHARES:
            below = np.append(0, np.cumsum(table[f"by_{share}"] * np.diff(own)))
            values[share] = np.diff(np.interp(edges, own, below))
        yield Output({"edges": edges, "log": np.array(False)}, values)


def pdf_outputs(path: PathLike, field: str = "ln_density", since: float = 0.0) -> Iterator[Output]:
    if field == "ln_density":
        yield from on_common_bins(path, since)
        return
    tables = tables_since(path, "histogram", since)
    for table in rows_about(tables, own_name(field), "PDF of", "field"):
        axes = {"edges": table["low"][1:], "log": np.array(bool(table["log"][0]))}
        yield Output(axes, {"time": table["time"][0], **{s: table[s][1:-1] for s in SHARES}})


def joint_outputs(path: PathLike, x: str, y: str, since: float = 0.0) -> Iterator[Output]:
    pair, tables = f"{own_name(x)}:{own_name(y)}", tables_since(path, "joint", since)
    for table in rows_about(tables, pair, "joint histogram of", "x_field", "y_field"):
        axes = {}
        for axis in "xy":
            axes[f"{axis}_edges"] = np.unique(table[f"{axis}_low"])[1:]
            axes[f"{axis}_log"] = np.array(bool(table[f"{axis}_log"][0]))
        shape = len(axes["y_edges"]) + 1, len(axes["x_edges"]) + 1
        shares = {share: table[share].reshape(shape).T[1:-1, 1:-1] for share in SHARES}
        yield Output(axes, {"time": table["time"][0], **shares})


def structure_outputs(
    path: PathLike, along: str | None = None, since: float = 0.0
) -> Iterator[Output]:
    tables = tables_since(path, "structure", since)
    if along:
        tables = rows_about(tables, along, "structure functions along", "axis")
    for table in tables:
        lengths = table["separation"]
        _, first, group = np.unique(np.round(lengths / lengths.max(), 9), True, True)
        means = {
            name: np.bincount(group, column) / np.bincount(group)
            for name, column in table.items()
            if name != "axis"
        }
        yield output_of(means | {"separation": lengths[first], "time": table["time"]}, "separation")


def profile_outputs(
    path: PathLike, along: str | None = None, since: float = 0.0
) -> Iterator[Output]:
    along = along or AXES[int(last_table(path, "profile")["axis"].max())]
    tables = tables_since(path, "profile", since)
    for table in rows_about(tables, along, "means over planes along", "axis"):
        fields = {}
        for name, column in table.items():
            field = name.removesuffix("_deviation")
            fields[own_name(field) + name.removeprefix(field)] = column
        yield output_of(fields | {"axis": np.array(along)}, "position", "axis")


def read_pdfs(path: PathLike, field: str = "ln_density", since: float = 0.0) -> Table:
    """The shares of `volume` and `mass` as [time, bin], with `time`, `edges` and `log`.

    What they lack of 1 lies outside the edges.
    """
    return stacked(pdf_outputs(path, field, since))


def read_joint_histograms(path: PathLike, x: str, y: str, since: float = 0.0) -> Table:
    """`volume` and `mass` as [time, x, y], with `time`, `x_edges`, `x_log` and those of y."""
    return stacked(joint_outputs(path, x, y, since))


def read_structure_functions(path: PathLike, along: str | None = None, since: float = 0.0) -> Table:
    """Each column as [time, separation]: along one axis, or the mean over those that reach it."""
    return stacked(structure_outputs(path, along, since))


def read_profiles(path: PathLike, along: str | None = None, since: float = 0.0) -> Table:
    """Each field and its `_deviation` as [time, position]; by default along the last axis."""
    return stacked(profile_outputs(path, along, since))
