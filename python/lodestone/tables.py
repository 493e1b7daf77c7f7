"""The text files of a run: its parameters, and its tables as columns by name."""

import configparser
import glob
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .common import Error, Floats, PathLike

Table = dict[str, NDArray[Any]]

TEXT_COLUMNS = ("field", "x_field", "y_field")
GROWING = ("step,", "time,id,")  # how the tables start to which a run adds rows

# By the start of a numbered table's name: what it holds, and a column that only it has.
KINDS = {
    "spectrum": ("spectra", "k"),
    "structure": ("structure functions", "separation"),
    "pdf": ("PDFs of ln_density", "ln_density"),
    "histogram": ("PDFs on fixed bins", "field"),
    "joint": ("joint histograms", "x_field"),
    "profile": ("means over planes", "position"),
}


def _unquoted(value: str) -> str:
    is_quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "'\""
    return value[1:-1] if is_quoted else value


def _is_number(text: str) -> bool:
    return re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text) is not None


def parse_parameters(text: str) -> dict[str, str]:
    parser = configparser.ConfigParser(interpolation=None)
    parser.read_string(text)
    return {
        f"{name}.{key}": _unquoted(value) for name in parser for key, value in parser[name].items()
    }


def read_parameters(directory: PathLike) -> dict[str, str]:
    path = Path(directory) / "parameters.ini"
    if not path.is_file():
        raise Error(f"{directory} is not a run's directory: it has no parameters.ini")
    try:
        return parse_parameters(path.read_text("utf-8", errors="surrogateescape"))
    except configparser.Error as error:
        raise Error(f"{path} is damaged: {error.message.splitlines()[0]}") from error


def numbers_in(parameters: dict[str, str], key: str) -> Floats:
    """There are none in `none` or `auto`, or if the run's version lacked the key."""
    return np.array([float(word) for word in parameters.get(key, "").split() if _is_number(word)])


def sides_of(parameters: dict[str, str]) -> Floats:
    return numbers_in(parameters, "mesh.upper") - numbers_in(parameters, "mesh.lower")


def read_summary(directory: PathLike) -> dict[str, Any] | None:
    """None if the run has not ended, or was killed."""
    return _read_json(Path(directory) / "summary.json")


def read_progress(directory: PathLike) -> dict[str, Any]:
    """The summary, or as much of it as a run has written on the way."""
    return read_summary(directory) or _read_json(Path(directory) / "progress.json") or {}


def _read_json(path: Path) -> dict[str, Any] | None:
    try:
        return dict(json.loads(path.read_text("utf-8", errors="surrogateescape")))
    except FileNotFoundError:
        return None
    except (ValueError, TypeError) as error:
        raise Error(f"{path} is damaged: {error}") from error


def read_table(path: PathLike, may_be_empty: bool = False) -> Table:
    """A CSV file with a line of names, after any comments. A half-written row is left out."""
    try:
        lines = Path(path).read_text().splitlines(keepends=True)
    except (OSError, UnicodeDecodeError) as error:
        raise Error(f"cannot read {path} as a table: {error}") from error
    lines = [line for line in lines if line.strip() and not line.startswith("#")]
    if len(lines) > 1 and not lines[-1].endswith("\n") and lines[0].startswith(GROWING):
        lines.pop()
    if len(lines) < 2 - may_be_empty:
        raise Error(f"{path} has no rows")
    names = [name.strip() for name in lines[0].split(",")]
    if _is_number(names[0]):
        raise Error(f"{path} has lost its first line, which names the columns")
    if len(lines) == 1:
        return {name: np.empty(0) for name in names}
    try:
        kinds = np.dtype([("", "U32" if name in TEXT_COLUMNS else float) for name in names])
        rows = np.loadtxt(lines[1:], kinds, delimiter=",", ndmin=1)
        return {name: rows[f"f{n}"].copy() for n, name in enumerate(names)}
    except ValueError as error:
        raise Error(f"{path} is not a table of numbers with named columns: {error}") from error


def require(table: Mapping[str, Any], names: Iterable[str]) -> None:
    for name in names:
        if name not in table:
            raise Error(f"there is no column {name}; there are {', '.join(table)}")


def read_history(directory: PathLike) -> Table:
    return read_table(Path(directory) / "history.csv")


def numbered(directory: PathLike, start: str, ending: str) -> list[Path]:
    """A run's files of one kind, in order."""
    paths = Path(directory).glob(f"{glob.escape(start)}_*{ending}")
    digits = {path: path.stem.removeprefix(f"{start}_") for path in paths}
    return sorted((path for path in digits if digits[path].isdigit()), key=lambda p: int(digits[p]))


def newest_first(path: PathLike, kind: str) -> Iterator[Table]:
    """A run's numbered tables of one kind; at least one. A file stands for itself."""
    plural, column = KINDS[kind]
    paths = [Path(path)] if Path(path).is_file() else numbered(path, kind, ".csv")
    if not paths:
        raise Error(f"{path} holds no {plural}: it has no {kind}_00000.csv")
    for each in reversed(paths):
        table = read_table(each)
        if column not in table or "time" not in table:
            raise Error(f"{each} holds no {plural}; those are in {kind}_00000.csv and so on")
        yield table


def last_table(path: PathLike, kind: str) -> Table:
    return next(newest_first(path, kind))


def tables_since(path: PathLike, kind: str, since: float = 0.0) -> Iterator[Table]:
    """Newest first; at least one."""
    for number, table in enumerate(newest_first(path, kind)):
        if table["time"][0] >= since:
            yield table
        elif number:
            return
        else:
            raise Error(f"{path} holds no {KINDS[kind][0]} from t = {since:g} on")
