#!/usr/bin/env python3
"""The most that local steps by signal speed could save in uniform, isothermal 3D turbulence.

Each family of 2^3 cells takes the longest step that it allows, in powers of two, and at most twice
that of its neighbours. The fastest cells are slowed as in the run itself, whose history gives the
step to beat. Nothing is charged for the faces between different steps.
"""

import argparse
from pathlib import Path

import numpy as np
from lodestone import Snapshot, read_history
from lodestone.common import Floats

COURANT = {"dg63": (0.9 * 2.72 / 5, 0.22, 6), "dg83": (0.9 * 3.71 / 5, 0.15, 8)}  # and the stages
STABLE_FRACTION = 0.8  # of dg63's step, beside cells with a shorter one


def crossing_rates(state: Snapshot, overlap: float) -> Floats:
    rho, pressure = (state.on_grid(name) for name in ("rho", "pressure"))
    flow = np.array([abs(state.on_grid(f"mom_{axis}")) / rho for axis in "xyz"])
    waves = np.sqrt((pressure + sum(state.on_grid(f"b_{axis}") ** 2 for axis in "xyz")) / rho)
    speeds = (
        (1 - overlap) * flow.max(axis=0) + overlap * flow.sum(axis=0) + (1 + 2 * overlap) * waves
    )
    return np.asarray(speeds * state.cells[0] / (state.upper[0] - state.lower[0]))


def least_work(rates: Floats, fastest: float, fraction: float) -> float:
    """Cell-steps for each cell, in units of those at the `fastest` rate."""
    families = rates.reshape([n for size in rates.shape for n in (size // 2, 2)]).max(
        axis=(1, 3, 5)
    )
    works = []
    for shortest in np.geomspace(1, 2, 12, endpoint=False):
        doublings = np.floor(np.log2(np.maximum(1, fraction * shortest * fastest / families)))
        for _ in range(4):
            around = [np.roll(doublings, shift, axis) for axis in range(3) for shift in (-1, 1)]
            doublings = np.minimum(doublings, np.min(around, axis=0) + 1)
        works.append(shortest * np.mean(0.5**doublings))
    return float(min(works))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("snapshots", type=Path, nargs="+", help="of a run with dg83")
    for path in parser.parse_args().snapshots:
        state, history = Snapshot(path), read_history(path.parent)
        step = np.median(history["dt"][np.argsort(abs(history["time"] - state.time))[:5]])
        number, overlap, stages = COURANT["dg83"]
        slowed = np.mean(crossing_rates(state, overlap) > number / step)
        own_number, own_overlap, own_stages = COURANT["dg63"]
        rates = crossing_rates(state, own_overlap)
        fastest = np.quantile(rates, 1 - slowed)
        unit = own_stages * fastest / own_number / (stages / step)
        savings = [100 * (1 - unit * least_work(rates, fastest, f)) for f in (STABLE_FRACTION, 1.0)]
        print(
            f"t = {state.time:.3g}: saves {savings[0]:.0f} %, or {savings[1]:.0f} % at full steps"
        )


if __name__ == "__main__":
    main()
