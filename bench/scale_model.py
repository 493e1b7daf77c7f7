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
import statistics
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from network import Network, add_network_options, network_of
from runner import BUILD

Plan = dict[str, Any]

REDUCED_BYTES = (300, 7000)  # the step's findings, and the driving's exact sums
SUSPECTS, RETIMINGS = 4, 8  # the ranks that seemed slowest are timed afresh, so many times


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


def in_lone_steps(plans: Sequence[Plan], name: str) -> float:
    """The median time of one rank's plans, in steps of the lone rank."""
    return float(statistics.median(r[name] / r["lone"] for plan in plans for r in plan["rounds"]))


def exchange_seconds(node: Sequence[Plan], network: Network) -> float:
    inside = {str(plan["rank"]) for plan in node}
    messages = [(peer in inside, size) for plan in node for peer, size in plan["bytes_to"].items()]
    leaving = sum(size for is_inside, size in messages if not is_inside)
    largest = max((size for is_inside, size in messages if is_inside), default=0)
    return float(
        network.latency + max(leaving / network.node_bandwidth, largest / network.inner_bandwidth)
    )


def step_seconds(plans: Sequence[Plan], lone_seconds: float, exchange: float) -> float:
    """Of one rank, without the reductions."""
    step, hidden = (lone_seconds * in_lone_steps(plans, name) for name in ("step", "in_flight"))
    return float(step + max(0, plans[0]["stages"] * exchange - hidden))


def model(
    cells: int, ranks: int, samples: int, network: Network
) -> tuple[list[Plan], float, float]:
    """Gives the plans, the seconds of a step, and the efficiency in %."""
    size = network.node_ranks
    nodes, wanted = math.ceil(ranks / size), math.ceil(samples / size)
    starts = sorted({(2 * n + 1) * nodes // (2 * wanted) * size for n in range(wanted)})
    chosen = [rank for start in starts for rank in range(start, min(start + size, ranks))]
    plans = planned(cells, ranks, chosen)
    lone = statistics.median(r["lone"] for plan in plans for r in plan["rounds"])

    def step_of(timings: Sequence[Plan]) -> float:
        node = [plan for plan in plans if plan["rank"] // size == timings[0]["rank"] // size]
        return step_seconds(timings, lone, exchange_seconds(node, network))

    suspects = sorted(plans, key=lambda plan: step_of([plan]))[-SUSPECTS:]
    again = planned(cells, ranks, [plan["rank"] for plan in suspects] * RETIMINGS)
    slowest = max(step_of(again[n :: len(suspects)]) for n in range(len(suspects)))
    step = slowest + reduction_seconds(ranks, network)
    return plans, step, 100 * lone / plans[0]["lone_cells"] * cells**3 / ranks / step


def compare(path: Path, samples: int, network: Network) -> None:
    rows = [r for r in json.loads(path.read_text()) if r["study"] + r["mesh"] == "weakuniform"]
    rows = [row for row in rows if not row["keeps_caches"]]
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
    rates = [100 * p["cells"] / p["lone_cells"] / in_lone_steps([p], "step") for p in plans]
    print(
        f"Measured: the median rank works at {statistics.median(rates):.0f} % of a lone one's rate"
    )
    print(f"Modelled, with {network}:")
    print(f"  {1e3 * step:.3g} ms for a step, an efficiency of {efficiency:.0f} %")


if __name__ == "__main__":
    main()
