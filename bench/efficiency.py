#!/usr/bin/env python3
"""Efficiency on two cores: by threads and by ranks, strong and weak, uniform and refined.

It is the work per core and second against that of one core, in runs that take turns. Two separate
one-core runs at the same time show how much of the loss is the machine's own.
"""

import argparse
from concurrent.futures import ThreadPoolExecutor

from runner import nanoseconds_per_cell_stage, print_rows, run_lodestone


def uniform(boxes: int) -> tuple[str, list[str]]:
    box = [f"mesh.cells=32,32,{32 * boxes}", f"mesh.upper=1,1,{boxes}"]
    return "orszag_tang", [*box, "mesh.lower=0,0,0", "time.max_steps=12"]


def refined(boxes: int) -> tuple[str, list[str]]:
    """The low threshold gives the smooth start three levels, which then adapt."""
    box = [f"mesh.cells=128,{128 * boxes}", f"mesh.upper=1,{boxes}"]
    return "orszag_tang_amr", [*box, "amr.levels=2", "amr.threshold=5e-4", "time.max_steps=12"]


MESHES = {"uniform": uniform, "refined": refined}


def cost(mesh: str, boxes: int = 1, ranks: int = 1, threads: int = 1) -> float:
    """Core-nanoseconds per cell and stage. The limiter's threshold is per longest side."""
    name, overrides = MESHES[mesh](boxes)
    common = [f"scheme.limiter_threshold={5 * boxes}", "output.history_interval=1"]
    summary = run_lodestone(name, [*overrides, *common], ranks, threads)
    return ranks * threads * nanoseconds_per_cell_stage(summary)


def measure_round(mesh: str) -> dict[str, float]:
    before = cost(mesh)
    costs = {}
    for study, boxes in [("strong", 1), ("weak", 2)]:
        costs[f"{study}, threads"] = cost(mesh, boxes, threads=2)
        costs[f"{study}, ranks"] = cost(mesh, boxes, ranks=2)
    with ThreadPoolExecutor() as pool:
        costs["two separate runs"] = sum(pool.map(cost, [mesh] * 2)) / 2
    alone = (before + cost(mesh)) / 2
    return {f"{mesh}, {name}, %": 100 * alone / both for name, both in costs.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("meshes", nargs="*", default=list(MESHES))
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    for mesh in options.meshes:
        print_rows([measure_round(mesh) for _ in range(options.rounds)])


if __name__ == "__main__":
    main()
