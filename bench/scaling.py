#!/usr/bin/env python3
"""Turns the runs of a strong or weak scaling study into a table and a plot of their efficiency.

Efficiency is the work done per core and second, against that of the run on the fewest cores.
"""

import argparse
import json
from pathlib import Path

import matplotlib.pyplot as plt
from runner import Summary, nanoseconds_per_cell_stage


def cores(run: Summary) -> int:
    return int(run["ranks"] * run["threads"])


def efficiency(run: Summary, first: Summary) -> float:
    cost, first_cost = (cores(r) * nanoseconds_per_cell_stage(r) for r in (run, first))
    return 100 * first_cost / cost


def print_table(runs: list[Summary]) -> None:
    print("| Ranks | Threads | Cells per core | ns per cell-stage | Efficiency | Halo, reduction |")
    print("| --- | --- | --- | --- | --- | --- |")
    for run in runs:
        waiting = 100 * (run["timers"]["halo"] + run["timers"]["reduce"]) / run["step_seconds"]
        size = f"{run['ranks']} | {run['threads']} | {run['cells'] / cores(run):.0f}"
        speed = f"{nanoseconds_per_cell_stage(run):.4g} | {efficiency(run, runs[0]):.0f} %"
        print(f"| {size} | {speed} | {waiting:.0f} % |")


def draw(runs: list[Summary], path: Path) -> None:
    figure, axes = plt.subplots(layout="constrained")
    counts = [cores(run) for run in runs]
    axes.semilogx(counts, [efficiency(run, runs[0]) for run in runs], "o-", base=2)
    axes.axhline(100, color="grey", linestyle=":")
    axes.set_xticks(counts, map(str, counts))
    axes.set(xlabel="cores", ylabel="efficiency, %", ylim=(0, None), title=path.parent.name)
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="+", type=Path, help="each holds one directory per run")
    for study in parser.parse_args().studies:
        summaries = (json.loads(path.read_text()) for path in study.glob("*/summary.json"))
        runs = sorted((run for run in summaries if run["cell_stages"] > 0), key=cores)
        if not runs:
            raise SystemExit(f"{study} holds no run that took a step")
        print_table(runs)
        draw(runs, study / "efficiency.png")
        print(study / "efficiency.png")


if __name__ == "__main__":
    main()
