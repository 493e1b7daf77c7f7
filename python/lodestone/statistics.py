"""A run's PDFs, joint histograms, structure functions and means over planes, through time.

Each reader takes a run's directory, or one of its tables. If a resume changed the bins or the
separations, it gives only the outputs that have the last ones.
"""

import numpy as np

from .athdf import OWN_NAMES
from .common import AXES, Error, Floats, PathLike
from .tables import Table, stacked, tables_of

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


def rows_about(tables: list[Table], key: str, what: str, *columns: str) -> list[Table]:
    masks = [np.array(keys_of(table, *columns)) == key for table in tables]
    if not any(mask.any() for mask in masks):
        known = ", ".join(dict.fromkeys(keys_of(tables[-1], *columns)))
        raise Error(f"the run wrote no {what} {key}, only {known}")
    return [
        {name: column[mask] for name, column in table.items()}
        for table, mask in zip(tables, masks, strict=True)
        if mask.any()
    ]


def edges_around(centres: Floats) -> Floats:
    half = (centres[-1] - centres[0]) / (len(centres) - 1) / 2
    return np.linspace(centres[0] - half, centres[-1] + half, len(centres) + 1)


def on_common_bins(tables: list[Table]) -> Table:
    """The bins of ln_density follow its range, so each is shared out among the common ones."""
    own = [edges_around(table["ln_density"]) for table in tables]
    edges = np.linspace(min(e[0] for e in own), max(e[-1] for e in own), len(own[0]))
    pdfs = {"time": np.array([table["time"][0] for table in tables]), "edges": edges}
    for share in SHARES:
        below = [
            np.interp(edges, e, np.append(0, np.cumsum(table[f"by_{share}"] * np.diff(e))))
            for table, e in zip(tables, own, strict=True)
        ]
        pdfs[share] = np.diff(below)
    return pdfs | {"log": np.array(False)}


def read_pdfs(path: PathLike, field: str = "ln_density", since: float = 0.0) -> Table:
    """The shares of `volume` and `mass` as [time, bin], with `time`, `edges` and `log`.

    What they lack of 1 lies outside the edges.
    """
    if field == "ln_density":
        return on_common_bins(tables_of(path, "pdf", since))
    tables = rows_about(tables_of(path, "histogram", since), own_name(field), "PDF of", "field")
    series = stacked(tables, "low", "log")
    return {
        "time": series["time"],
        "edges": series["low"][1:],
        "log": np.array(bool(series["log"][0])),
        **{share: series[share][:, 1:-1] for share in SHARES},
    }


def read_joint_histograms(path: PathLike, x: str, y: str, since: float = 0.0) -> Table:
    """`volume` and `mass` as [time, x, y], with `time`, `x_edges`, `x_log` and those of y."""
    pair = f"{own_name(x)}:{own_name(y)}"
    tables = tables_of(path, "joint", since)
    tables = rows_about(tables, pair, "joint histogram of", "x_field", "y_field")
    series = stacked(tables, "x_low", "y_low", "x_log", "y_log")
    joint = {"time": series["time"]}
    for axis in "xy":
        joint[f"{axis}_edges"] = np.unique(series[f"{axis}_low"])[1:]
        joint[f"{axis}_log"] = np.array(bool(series[f"{axis}_log"][0]))
    shape = (-1, len(joint["y_edges"]) + 1, len(joint["x_edges"]) + 1)
    return joint | {s: series[s].reshape(shape).swapaxes(1, 2)[:, 1:-1, 1:-1] for s in SHARES}


def read_structure_functions(path: PathLike, along: str | None = None, since: float = 0.0) -> Table:
    """Each column as [time, separation]: along one axis, or the mean over those that reach it."""
    tables = tables_of(path, "structure", since)
    if along:
        tables = rows_about(tables, along, "structure functions along", "axis")
    series = stacked(tables, "separation", "axis")
    lengths = series.pop("separation")
    _, first, group = np.unique(np.round(lengths / lengths.max(), 9), True, True)
    members = group[:, None] == np.arange(len(first))
    means = {
        name: np.stack([column[:, rows].mean(axis=1) for rows in members.T], axis=1)
        for name, column in series.items()
        if column.ndim == 2
    }
    return means | {"time": series["time"], "separation": lengths[first]}


def read_profiles(path: PathLike, along: str | None = None, since: float = 0.0) -> Table:
    """Each field and its `_deviation` as [time, position]; by default along the last axis."""
    tables = tables_of(path, "profile", since)
    along = along or AXES[int(tables[-1]["axis"].max())]
    series = stacked(rows_about(tables, along, "means over planes along", "axis"), "position")
    fields = {
        own_name(name.removesuffix("_deviation")) + "_deviation" * name.endswith("_deviation"): each
        for name, each in series.items()
    }
    return fields | {"axis": np.array(along)}
