"""The network that the simulation and the model share: nodes on a fat tree that does not block."""

import argparse
import math
from dataclasses import dataclass

NODES_PER_SWITCH = 4  # few, so that a small machine still sends through the upper level
LINKS_ON_A_PATH = 4


@dataclass(frozen=True)
class Network:
    node_ranks: int = 64
    node_bandwidth: float = 25e9  # bytes a second, each way: 200 Gb/s
    latency: float = 2e-6  # between nodes
    inner_bandwidth: float = 5e9  # of one message inside a node
    inner_latency: float = 0.5e-6

    def __str__(self) -> str:
        return (
            f"{self.node_ranks} ranks and {self.node_bandwidth / 1e9:g} GB/s to a node, "
            f"{1e6 * self.latency:g} us between nodes"
        )

    def platform(self, ranks: int) -> str:
        """For SimGrid. Its cores do a flop a second, so that work is given as time."""
        switches = max(2, math.ceil(ranks / self.node_ranks / NODES_PER_SWITCH))
        return f"""<?xml version='1.0'?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <cluster id="tree" prefix="node" suffix="" radical="0-{switches * NODES_PER_SWITCH - 1}"
    speed="1f" core="{self.node_ranks}" sharing_policy="SPLITDUPLEX"
    bw="{self.node_bandwidth}Bps" lat="{self.latency / LINKS_ON_A_PATH}s"
    loopback_bw="{self.inner_bandwidth}Bps" loopback_lat="{self.inner_latency}s"
    topology="FAT_TREE"
    topo_parameters="2;{NODES_PER_SWITCH},{switches};1,{NODES_PER_SWITCH};1,1"/>
</platform>
"""

    def hosts(self, ranks: int) -> str:
        return "".join(f"node{rank // self.node_ranks}\n" for rank in range(ranks))


def add_network_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--latency", type=float, default=2.0, help="microseconds between nodes")
    parser.add_argument("--bandwidth", type=float, default=25 / 64, help="GB/s for each rank")
    parser.add_argument("--node-ranks", type=int, default=64, help="ranks on a node")


def network_of(options: argparse.Namespace) -> Network:
    bandwidth = 1e9 * options.bandwidth * options.node_ranks
    return Network(options.node_ranks, bandwidth, 1e-6 * options.latency)
