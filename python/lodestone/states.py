"""Finds and opens the snapshots and sampled grids of a run."""

from pathlib import Path

import numpy as np

from .athdf import SampledGrid
from .common import Error, Floats, PathLike
from .snapshot import Snapshot
from .tables import numbered

State = Snapshot | SampledGrid


def open_state(path: Path) -> State:
    return SampledGrid(path) if path.suffix == ".athdf" else Snapshot(path)


def axes_of(state: State) -> list[int]:
    if isinstance(state, Snapshot):
        return list(range(len(state.cells)))
    return [axis for axis, edges in enumerate(state.edges) if len(edges) > 2]


def box_of(state: State) -> tuple[Floats, Floats]:
    if isinstance(state, Snapshot):
        return state.lower, state.upper
    return np.array([e[0] for e in state.edges]), np.array([e[-1] for e in state.edges])


def states_in(directory: Path, grid: str | None) -> list[Path]:
    """The grids of a stream, or else the snapshots."""
    if grid is None:
        return numbered(directory, "snapshot", ".h5")
    if paths := numbered(directory, grid, ".athdf"):
        return paths
    known = ", ".join(streams_in(directory)) or "none"
    raise Error(f"{directory} holds no {grid}_00000.athdf; its streams of grids are: {known}")


def streams_in(directory: Path) -> list[str]:
    names = {path.stem.rpartition("_")[0] for path in directory.glob("*_*.athdf")}
    return sorted(name for name in names if numbered(directory, name, ".athdf"))


def last_state(source: PathLike, grid: str | None = None) -> Path:
    """Of a directory. A file stands for itself."""
    path = Path(source)
    if not path.is_dir():
        if path.suffix == ".csv":
            raise Error(f"{path} is a table, not a state; draw it with no command")
        return path
    if states := states_in(path, grid):
        return states[-1]
    streams = " or ".join(streams_in(path))
    raise Error(f"{path} holds no snapshot" + (f"; try --grid {streams}" if streams else ""))
