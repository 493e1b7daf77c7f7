#!/usr/bin/env python3
"""Plans chosen ranks of a large uniform run, and models the time of its step.

The sizes come from the solver's own planning, and the kernels' times are measured here. The
network is only a model, with one core to a rank and no overlap of messages with arithmetic:

    stage = arithmetic + 2 neighbours latency + bytes / bandwidth
    step  = stages stage + 2 log2(ranks) latency
"""

import argparse
import json
import math
import subprocess

from runner import BUILD, kernel_benchmarks

FACES_PER_CELL = 3


def kernel_seconds(isa: str) -> dict[str, float]:
    """Per cell, at order 3 in 3D."""
    results = kernel_benchmarks(f"(stage|faces_hlld|halo_packing)/3d/order3/{isa}")
    return {result["name"].split("/")[0]: 1e-9 * result["ns_per_cell"] for result in results}


def modelled_step(
    plan: dict[str, int], kernel: dict[str, float], options: argparse.Namespace
) -> float:
    """Unpacking a trace is taken to cost as much as packing it."""
    extra_faces = plan["faces_solved"] / FACES_PER_CELL - plan["cells"]
    arithmetic = (
        plan["cells"] * kernel["stage"]
        + extra_faces * kernel["faces_hlld"]
        + 2 * plan["links"] * kernel["halo_packing"]
    )
    latency: float = 1e-6 * options.latency
    bandwidth: float = 1e9 * options.bandwidth
    network = 2 * plan["neighbours"] * latency + plan["bytes_per_stage"] / bandwidth
    return plan["stages"] * (arithmetic + network) + 2 * math.log2(options.ranks) * latency


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=1024, help="along each axis")
    parser.add_argument("--ranks", type=int, default=100_000)
    parser.add_argument("--samples", type=int, default=50, help="ranks to plan, evenly spread")
    parser.add_argument("--latency", type=float, default=2.0, help="microseconds per message")
    parser.add_argument("--bandwidth", type=float, default=0.2, help="GB/s for each rank")
    options = parser.parse_args()

    chosen = sorted(
        {n * (options.ranks - 1) // options.samples for n in range(options.samples + 1)}
    )
    command = [BUILD / "bench" / "scale" / "lodestone-plan", options.cells, options.ranks, *chosen]
    output = subprocess.check_output([str(word) for word in command])
    plans = [json.loads(line) for line in output.splitlines()]
    print(f"Planned: the least and the most of {len(plans)} ranks")
    for name in ("cells", "neighbours", "links", "bytes_per_stage", "memory_bytes"):
        sizes = [plan[name] for plan in plans]
        print(f"  {name:<16} {min(sizes):>10} {max(sizes):>10}")

    kernel = kernel_seconds(plans[0]["isa"])
    print("Measured, ns per cell:", ", ".join(f"{k} {1e9 * v:.0f}" for k, v in kernel.items()))
    step = max(modelled_step(plan, kernel, options) for plan in plans)
    ideal = plans[0]["stages"] * options.cells**3 / options.ranks * kernel["stage"]
    print(f"Modelled: {1e3 * step:.3g} ms for a step, an efficiency of {100 * ideal / step:.0f} %")


if __name__ == "__main__":
    main()
