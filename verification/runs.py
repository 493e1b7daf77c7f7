"""Runs Lodestone and compares its states. A finished run is reused, and a stopped one resumed."""

import json
import os
import subprocess
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from lodestone import SampledGrid, Snapshot, read_history
from lodestone.common import Floats
from lodestone.tables import Table, numbered

ROOT = Path(__file__).resolve().parents[1]
EXECUTABLE = os.environ.get("LODESTONE", ROOT / "build" / "lodestone")
SCHEMES = {"powell": "Powell", "cleaning": "cleaning"}

# The threshold implies the characteristic limiter, except where a file asks for none.
PAPERS_SCHEME = {"scheme__cfl": "0.8", "scheme__limiter": "characteristic"}


def call(*arguments: str | Path) -> None:
    status = subprocess.call([EXECUTABLE, *arguments], stdout=subprocess.DEVNULL)
    if status != 0:
        raise SystemExit(status)


@dataclass(frozen=True)
class Run:
    directory: Path

    @property
    def summary(self) -> dict[str, Any]:
        path = self.directory / "summary.json"
        return json.loads(path.read_text()) if path.exists() else {}

    @cached_property
    def history(self) -> Table:
        return read_history(self.directory)

    @cached_property
    def last(self) -> Snapshot:
        return Snapshot(numbered(self.directory, "snapshot", ".h5")[-1])

    def drift(self, column: str) -> float:
        return float(abs(self.history[column] / self.history[column][0] - 1).max())

    def divergence(self) -> SampledGrid:
        """The last state on its finest cells, with div B and the level."""
        path, cells = self.directory / "divergence.athdf", self.last.cells[0] << self.last.levels
        keys = [f"output.grid_cells={cells}", "output.grid_fields=div_b,level"]
        call("sample", "--overwrite", self.last.path, path, *keys)
        return SampledGrid(path)


@dataclass(frozen=True)
class Runs:
    directory: Path
    setting: str  # quick, standard or paper
    is_papers_scheme: bool

    def cells(self, paper: int, standard: int | None = None) -> int:
        """The standard is half the paper's, unless given."""
        sizes = {"paper": paper, "standard": standard or paper // 2, "quick": max(8, paper // 16)}
        return sizes[self.setting]

    def run(self, file: str, scheme: str, cells: int, axes: int = 2, **settings: object) -> Run:
        """A setting is a key with __ for its dot."""
        keys = {"scheme__divergence": scheme, "mesh__cells": ",".join([str(cells)] * axes)}
        if self.is_papers_scheme:
            keys |= PAPERS_SCHEME | (
                {"scheme__jump_damping": "0"}
                if scheme == "powell"
                else {"scheme__cleaning_upwinding": "1"}
            )
        overrides = [f"{k.replace('__', '.')}={v}" for k, v in (keys | settings).items()]
        details = (f"{key.split('__')[1]}={value}" for key, value in settings.items())
        run = Run(self.directory / "_".join([file, scheme, str(cells), *details]))
        if run.summary.get("status") != 0:
            print(run.directory.name, flush=True)
            if (run.directory / "parameters.ini").exists():
                call("resume", run.directory)
            else:
                where = [f"output.directory='{run.directory}'", "output.checkpoint_wall=60"]
                call("run", ROOT / "params" / f"{file}.ini", *overrides, *where)
        return run

    def both(self, file: str, cells: int, axes: int = 2, **settings: object) -> dict[str, Run]:
        """By the name of the divergence scheme."""
        return {name: self.run(file, key, cells, axes, **settings) for key, name in SCHEMES.items()}


def reference_density(problem: str) -> Floats:
    return np.loadtxt(ROOT / "tests" / "reference" / f"{problem}_density.csv", delimiter=",").T


def relative_difference(values: Floats, reference: Floats) -> float:
    return float(abs(values - reference).mean() / abs(reference).mean())


def density_error(state: Snapshot, problem: str) -> float:
    """Against a fine run of Athena++, on the coarser of the two grids."""
    reference = reference_density(problem)
    cells = min(len(reference), int(state.cells[0]) << state.levels)
    split = (cells, len(reference) // cells) * reference.ndim
    means = reference.reshape(split).mean(axis=tuple(range(1, len(split), 2)))
    return relative_difference(state.on_grid("rho", cells), means)


def difference(first: Snapshot, second: Snapshot, field: str = "rho") -> float:
    """On the coarser of the two finest grids, and at most 128 cells across."""
    cells = min(128, *(int(state.cells[0]) << state.levels for state in (first, second)))
    return relative_difference(first.on_grid(field, cells), second.on_grid(field, cells))


def asymmetry(state: Snapshot) -> float:
    """How far the density is from its image through the centre of the box."""
    density = state.on_grid("rho", state.cells)
    return relative_difference(np.flip(density), density)
