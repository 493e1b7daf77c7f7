"""The text files of a run: its parameters, and its tables as columns by name."""

import configparser
import re
from pathlib import Path

import numpy as np

from .common import Error, Floats, PathLike

Table = dict[str, Floats]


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
    return parse_parameters(path.read_text("utf-8", errors="surrogateescape"))


def read_table(path: PathLike) -> Table:
    """A CSV file with a line of names, after any comments. A half-written row is left out."""
    try:
        lines = Path(path).read_text().splitlines(keepends=True)
    except (OSError, UnicodeDecodeError) as error:
        raise Error(f"cannot read {path} as a table: {error}") from error
    lines = [line for line in lines if line.strip() and not line.startswith("#")]
    if len(lines) > 1 and not lines[-1].endswith("\n") and lines[0].startswith("step,"):
        lines.pop()
    if len(lines) < 2:
        raise Error(f"{path} has no rows")
    names = [name.strip() for name in lines[0].split(",")]
    if _is_number(names[0]):
        raise Error(f"{path} has lost its first line, which names the columns")
    try:
        return dict(zip(names, np.loadtxt(lines[1:], delimiter=",", ndmin=2).T, strict=True))
    except ValueError as error:
        raise Error(f"{path} is not a table of numbers with named columns: {error}") from error


def read_history(directory: PathLike) -> Table:
    return read_table(Path(directory) / "history.csv")


def numbered(directory: PathLike, start: str, ending: str) -> list[Path]:
    """A run's files of one kind, in order."""
    paths = Path(directory).glob(f"{start}_*{ending}")
    digits = {path: path.stem.removeprefix(f"{start}_") for path in paths}
    return sorted((path for path in digits if digits[path].isdigit()), key=lambda p: int(digits[p]))


def read_spectra(directory: PathLike, since: float = 0.0) -> Table:
    """Every spectrum from a time on, as [time, k]; `time` and `k` are the two axes.

    If a resume raised the resolution, it gives only those at the last one.
    """
    tables = [read_table(path) for path in numbered(directory, "spectrum", ".csv")]
    tables = [t for t in tables if t["time"][0] >= since and len(t["k"]) == len(tables[-1]["k"])]
    if not tables:
        raise Error(f"{directory} holds no spectra from t = {since:g} on")
    spectra = {name: np.array([table[name] for table in tables]) for name in tables[0]}
    return spectra | {"time": spectra["time"][:, 0], "k": spectra["k"][0]}
