"""Runs Lodestone for a benchmark, and sums up repeated measurements."""

import json
import os
import shlex
import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
PARAMS = ROOT / "params"
BUILD = ROOT / "build"
EXECUTABLE = os.environ.get("LODESTONE", str(BUILD / "lodestone"))
LAUNCHER = shlex.split(os.environ.get("MPIEXEC", shutil.which("mpiexec.mpich") or "mpiexec"))

Summary = dict[str, Any]


@dataclass(frozen=True)
class Run:
    """Of either code. The time leaves out set-up and output."""

    seconds: float
    cell_stages: int
    error: float


def launch(
    arguments: Sequence[str | Path], directory: Path, ranks: int = 1, threads: int = 1
) -> Summary:
    """Runs one command of Lodestone's into a directory, and returns its summary."""
    launcher = [*LAUNCHER, "-n", str(ranks)] if ranks > 1 else []
    subprocess.run(
        [*launcher, EXECUTABLE, *arguments, f"output.directory={directory}"],
        env={**os.environ, "OMP_NUM_THREADS": str(threads)},
        stdout=subprocess.DEVNULL,
        check=True,
    )
    summary: Summary = json.loads((directory / "summary.json").read_text())
    return summary


def run_lodestone(name: str, overrides: Sequence[str], ranks: int = 1, threads: int = 1) -> Summary:
    """Runs params/NAME.ini in a temporary directory."""
    with tempfile.TemporaryDirectory() as scratch:
        return launch(["run", PARAMS / f"{name}.ini", *overrides], Path(scratch), ranks, threads)


def kernel_benchmarks(pattern: str, rounds: int = 5) -> list[dict[str, Any]]:
    """The median of each kernel benchmark whose name matches. They take turns."""
    options = {"filter": pattern, "repetitions": rounds, "enable_random_interleaving": "true"}
    flags = [
        f"--benchmark_{name}={value}" for name, value in (options | {"format": "json"}).items()
    ]
    output = subprocess.check_output([BUILD / "bench" / "kernels" / "lodestone-bench", *flags])
    return [
        result | {"name": result["run_name"].removesuffix("/real_time")}
        for result in sorted(json.loads(output)["benchmarks"], key=lambda r: r["family_index"])
        if rounds == 1 or result.get("aggregate_name") == "median"
    ]


def nanoseconds_per_cell_stage(summary: Summary) -> float:
    return float(1e9 * summary["step_seconds"] / summary["cell_stages"])


def print_rows(rounds: Sequence[dict[str, float]]) -> None:
    """Prints the median and the range of each figure over the rounds."""
    for name in rounds[0]:
        values = [figures[name] for figures in rounds]
        middle = statistics.median(values)
        spread = f"   ({min(values):.4g} to {max(values):.4g})" if len(values) > 1 else ""
        print(f"{name:<52} {middle:8.4g}{spread}", flush=True)
