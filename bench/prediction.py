#!/usr/bin/env python3
"""What `lodestone check` predicts for the turbulence examples, against whole runs on one core.

The time is the processor's, with set-up and output.
"""

import argparse
import os
import re
import resource
import subprocess
from collections.abc import Sequence

from runner import EXECUTABLE, PARAMS, run_lodestone

FILES = ["turbulence_subsonic", "turbulence_supersonic", "dynamo"]


def predict(name: str, overrides: Sequence[str]) -> tuple[int, float]:
    """The steps and the seconds."""
    command = [EXECUTABLE, "check", str(PARAMS / f"{name}.ini"), *overrides]
    text = subprocess.check_output(command, env=os.environ | {"OMP_NUM_THREADS": "1"}, text=True)
    found = dict(re.findall(r"^#   (steps|time) +about ([\d.e+-]+)", text, re.M))
    if "time" not in found:
        raise SystemExit(f"check gives no time for {name}: {text.splitlines()[-1]}")
    return int(found["steps"]), 3600 * float(found["time"])


def seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(name: str, overrides: Sequence[str]) -> tuple[int, float]:
    start = seconds_of_children()
    steps = run_lodestone(name, overrides)["steps"]
    return steps, seconds_of_children() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", default=FILES, help="names in params/, without .ini")
    parser.add_argument("--cells", type=int, help="along a side; by default the file's")
    parser.add_argument("--turnovers", type=float, help="by default the file's")
    parser.add_argument("--set", nargs="+", default=[], metavar="KEY=VALUE", help="overrides")
    options = parser.parse_args()
    overrides = list(options.set)
    if options.cells:
        overrides.append(f"mesh.cells={options.cells},{options.cells},{options.cells}")
    if options.turnovers:
        overrides.append(f"problem.turnovers={options.turnovers}")
    print("| File | Steps, predicted | Measured | Error | Seconds, predicted | Measured | Error |")
    print("| --- | --- | --- | --- | --- | --- | --- |", flush=True)
    for name in options.files:
        pairs = zip(predict(name, overrides), measure(name, overrides), strict=True)
        columns = [f"{p:.5g} | {m:.5g} | {100 * (p / m - 1):+.0f} %" for p, m in pairs]
        print(f"| `{name}` | {' | '.join(columns)} |", flush=True)


if __name__ == "__main__":
    main()
