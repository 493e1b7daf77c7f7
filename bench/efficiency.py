#!/usr/bin/env python3
"""Efficiency on two cores: by threads and by ranks, strong and weak, uniform and refined.

It is the work per core and second, against that of two separate one-core runs at the same time. All
runs take turns. One core alone shows what sharing the machine costs by itself.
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
    """Core-nanoseconds per cell and stage."""
    name, overrides = MESHES[mesh](boxes)
    common = ["output.history_interval=1", "output.snapshots=false"]
    summary = run_lodestone(name, [*overrides, *common], ranks, threads)
    return ranks * threads * nanoseconds_per_cell_stage(summary)


def cost_side_by_side(mesh: str) -> float:
    with ThreadPoolExecutor() as pool:
        return sum(pool.map(cost, [mesh] * 2)) / 2


def measure_round(mesh: str) -> dict[str, float]:
    before = cost_side_by_side(mesh)
    costs = {}
    for study, boxes in [("strong", 1), ("weak", 2)]:
        costs[f"{study}, threads"] = cost(mesh, boxes, threads=2)
        costs[f"{study}, ranks"] = cost(mesh, boxes, ranks=2)
    separate = (before + cost_side_by_side(mesh)) / 2
    costs["one core alone"] = cost(mesh)
    return {f"{mesh}, {name}, %": 100 * separate / own for name, own in costs.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("meshes", nargs="*", default=list(MESHES))
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    for mesh in options.meshes:
        print_rows([measure_round(mesh) for _ in range(options.rounds)])


if __name__ == "__main__":
    main()
