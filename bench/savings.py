#!/usr/bin/env python3
"""What single precision and pure hydrodynamics save on the races' flows, on one core.

The runs take turns. A mesh's memory is the process's peak less that of a run with a few cells.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from comparison import RACES, Race, run_own
from runner import launch, print_rows

SINGLE = ["machine.precision=single"]
NO_FIELD = ["problem.b_x=0"]
HYDRO = [*NO_FIELD, "physics.magnetic=false"]
IDEAL = ["physics.eos=ideal", "scheme.divergence=powell"]

# The race, its cells along an axis, and the settings of the dear run and of the cheap one.
PAIRS = {
    "single, decay_mach5": ("decay_mach5", 32, [], SINGLE),
    "single, decay_subsonic": ("decay_subsonic", 24, [], SINGLE),
    "hydrodynamics, decay_mach5": (
        "decay_mach5_hydro",
        32,
        [*NO_FIELD, "physics.magnetic=true"],
        HYDRO,
    ),
    "hydrodynamics, ideal gas": ("decay_mach5", 24, [*NO_FIELD, *IDEAL], [*HYDRO, *IDEAL]),
}


def peak_memory(race: Race, cells: int, settings: Sequence[str]) -> float:
    keys = [f"mesh.cells={cells},{cells},{cells}", "time.max_steps=1", *settings]
    with TemporaryDirectory() as scratch:
        return float(launch(["run", race.parameters, *keys], Path(scratch))["peak_memory_bytes"])


def compare_memory(race: Race, cells: int, *settings: Sequence[str]) -> dict[str, float]:
    whole = [peak_memory(race, cells, keys) for keys in settings]
    mesh = [peak - peak_memory(race, 2, keys) for peak, keys in zip(whole, settings, strict=True)]
    return {
        f"memory of the mesh at {cells}^3, share": mesh[1] / mesh[0],
        "memory of the process, share": whole[1] / whole[0],
        "memory of the dearer process, bytes per cell": whole[0] / cells**3,
    }


def compare_time(race: Race, cells: int, *settings: Sequence[str]) -> dict[str, float]:
    dear, cheap = (run_own(race, keys, cells, with_error=True) for keys in settings)
    return {"time, share": cheap.seconds / dear.seconds, "error, ratio": cheap.error / dear.error}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--memory-cells", type=int, default=80)
    parser.add_argument("--cells", type=int, help="for the times, in place of each race's own")
    parser.add_argument("--set", nargs="+", default=[], metavar="KEY=VALUE", help="for every run")
    options = parser.parse_args()
    for name, (race, cells, *own) in PAIRS.items():
        print(name)
        settings = [[*keys, *options.set] for keys in own]
        size = options.cells or cells
        print_rows([compare_time(RACES[race], size, *settings) for _ in range(options.rounds)])
        print_rows([compare_memory(RACES[race], options.memory_cells, *settings)])


if __name__ == "__main__":
    main()
