#!/usr/bin/env python3
"""Models a step of a large uniform run of driven turbulence, with one core to a rank.

The solver itself plans and steps the ranks of a few nodes here, with no messages. The network is a
formula. What a stage's early part does not hide of an exchange is added to the slowest rank's time:

    exchange  = latency + the slower of the node's link and the largest message inside the node
    step      = arithmetic + stages max(0, exchange - early part) + two reductions

The efficiency is against a lone rank with as many cells.
"""

import argparse
import json
import math
import os
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from network import Network, add_network_options, network_of
from runner import BUILD

Plan = dict[str, Any]

REDUCED_BYTES = (300, 7000)  # the step's findings, and the driving's exact sums
RANKS_AT_ONCE = 64


def planned(cells: int, ranks: int, chosen: Sequence[int]) -> list[Plan]:
    command = [BUILD / "bench" / "scale" / "lodestone-plan", cells, ranks, *chosen]
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    output = subprocess.check_output([str(word) for word in command], env=environment)
    return [json.loads(line) for line in output.splitlines()]


def early_share(plan: Plan) -> float:
    """Of a stage's flops. Those of a cell are about those of its three faces."""
    early, whole = (3 * plan["early_cells"] + plan["early_faces"]), 3 * plan["cells"]
    return float(early / (whole + plan["faces_solved"]))


def reduction_seconds(ranks: int, network: Network) -> float:
    """By recursive doubling, which has two more rounds unless the ranks are a power of two."""
    rounds = int(math.log2(ranks)) + 2 * (ranks & (ranks - 1) != 0)
    inner = min(rounds, int(math.log2(network.node_ranks)))
    return sum(
        inner * (network.inner_latency + size / network.inner_bandwidth)
        + (rounds - inner) * (network.latency + size * network.node_ranks / network.node_bandwidth)
        for size in REDUCED_BYTES
    )


def step_of_node(plans: Sequence[Plan], network: Network) -> float:
    inside = {str(plan["rank"]) for plan in plans}
    messages = [(peer in inside, size) for plan in plans for peer, size in plan["bytes_to"].items()]
    leaving = sum(size for is_inside, size in messages if not is_inside)
    largest = max((size for is_inside, size in messages if is_inside), default=0)
    exchange = network.latency + max(
        leaving / network.node_bandwidth, largest / network.inner_bandwidth
    )
    return float(
        max(
            p["step_seconds"] + max(0, p["stages"] * exchange - p["in_flight_seconds"])
            for p in plans
        )
    )


def model(
    cells: int, ranks: int, samples: int, network: Network
) -> tuple[list[Plan], float, float]:
    """Gives the plans, the seconds of a step, and the efficiency in %."""
    size = network.node_ranks
    nodes, wanted = math.ceil(ranks / size), math.ceil(samples / size)
    starts = sorted({(2 * n + 1) * nodes // (2 * wanted) * size for n in range(wanted)})
    chosen = [rank for start in starts for rank in range(start, min(start + size, ranks))]
    side = round(cells / ranks ** (1 / 3))
    plans, alone = [], planned(side, 1, [0])
    for first in range(0, len(chosen), RANKS_AT_ONCE):
        plans += planned(cells, ranks, chosen[first : first + RANKS_AT_ONCE])
        alone += planned(side, 1, [0])
    by_node = [[plan for plan in plans if plan["rank"] // size * size == n] for n in starts]
    step = max(step_of_node(node, network) for node in by_node) + reduction_seconds(ranks, network)
    ideal = min(plan["step_seconds"] for plan in alone) * (cells / side) ** 3 / ranks
    return plans, step, 100 * ideal / step


def compare(path: Path, samples: int, network: Network) -> None:
    rows = [r for r in json.loads(path.read_text()) if r["study"] + r["mesh"] == "weakuniform"]
    print("ranks  simulated, %  modelled, %")
    for row in rows[1:]:
        simulated = 100 * rows[0]["timing"]["step"] / row["timing"]["step"]
        modelled = model(row["cells"] * row["copies"], row["ranks"], samples, network)[2]
        print(f"{row['ranks']:>5}{simulated:>14.1f}{modelled:>13.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=1024, help="along each axis")
    parser.add_argument("--ranks", type=int, default=100_000)
    parser.add_argument("--samples", type=int, default=128, help="ranks to plan, in whole nodes")
    parser.add_argument("--compare", type=Path, help="with simulated_scaling.py's timings.json")
    add_network_options(parser)
    options = parser.parse_args()
    network = network_of(options)
    if options.compare:
        compare(options.compare, options.samples, network)
        return

    plans, step, efficiency = model(options.cells, options.ranks, options.samples, network)
    print(f"Planned: the least and the most of {len(plans)} ranks")
    for name in ("cells", "neighbours", "links", "bytes_per_stage", "memory_bytes"):
        sizes = [plan[name] for plan in plans]
        print(f"  {name:<16} {min(sizes):>10} {max(sizes):>10}")
    shares = [100 * early_share(plan) for plan in plans]
    print(f"  {'early flops, %':<16} {min(shares):>10.1f} {max(shares):>10.1f}")
    times = [1e3 * plan["step_seconds"] for plan in plans]
    print(f"Measured: {min(times):.3g} to {max(times):.3g} ms for a step's arithmetic")
    print(f"Modelled, with {network}:")
    print(f"  {1e3 * step:.3g} ms for a step, an efficiency of {efficiency:.0f} %")


if __name__ == "__main__":
    main()
