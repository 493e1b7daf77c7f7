#!/usr/bin/env python3
"""What `lodestone check` predicts for the turbulence examples, against whole runs.

The time is the processor's, with set-up and output. A shared machine's speed wavers, so `check` is
asked again and again during the run.
"""

import argparse
import contextlib
import json
import os
import re
import resource
import signal
import statistics
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from runner import EXECUTABLE, PARAMS

FILES = ["turbulence_subsonic", "turbulence_supersonic", "dynamo"]
ONE_THREAD = os.environ | {"OMP_NUM_THREADS": "1"}

Cost = tuple[int, float]  # steps and seconds


def predict(name: str, overrides: Sequence[str]) -> Cost:
    command = [EXECUTABLE, "check", str(PARAMS / f"{name}.ini"), *overrides]
    text = subprocess.check_output(command, env=ONE_THREAD, text=True)
    found = dict(re.findall(r"^#   (steps|time) +about ([\d.e+-]+)", text, re.M))
    if "time" not in found:
        raise SystemExit(f"check gives no time for {name}: {text.splitlines()[-1]}")
    return int(found["steps"]), 3600 * float(found["time"])


def predict_in_a_pause(run: subprocess.Popen[bytes], name: str, overrides: Sequence[str]) -> Cost:
    """`check` times by the wall clock, so it must not share a core with the run."""
    os.kill(run.pid, signal.SIGSTOP)  # send_signal may reap the run, and lose its time
    try:
        return predict(name, overrides)
    finally:
        os.kill(run.pid, signal.SIGCONT)


def seconds_of_children() -> float:
    """Of those that have been waited for."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(
    name: str, overrides: Sequence[str], interval: float, threads: int
) -> tuple[Cost, list[Cost]]:
    """The run's steps and seconds, and what `check` said every `interval` seconds meanwhile."""
    # A thread that spins while it waits would count as work.
    environment = os.environ | {"OMP_NUM_THREADS": str(threads), "OMP_WAIT_POLICY": "passive"}
    with tempfile.TemporaryDirectory() as scratch:
        command = [EXECUTABLE, "run", str(PARAMS / f"{name}.ini"), *overrides]
        command.append(f"output.directory={scratch}")
        with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as run:
            predictions = [predict_in_a_pause(run, name, overrides)]
            while True:
                before = seconds_of_children()
                with contextlib.suppress(subprocess.TimeoutExpired):
                    if run.wait(interval) != 0:
                        raise SystemExit(f"the run of {name} failed")
                    break
                predictions.append(predict_in_a_pause(run, name, overrides))
        steps = json.loads(Path(scratch, "summary.json").read_text())["steps"]
        return (steps, seconds_of_children() - before), predictions


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", default=FILES, help="names in params/, without .ini")
    parser.add_argument("--cells", type=int, help="along a side; by default the file's")
    parser.add_argument("--turnovers", type=float, help="by default the file's")
    parser.add_argument("--set", nargs="+", default=[], metavar="KEY=VALUE", help="overrides")
    parser.add_argument("--interval", type=float, default=240, help="seconds between checks")
    parser.add_argument("--threads", type=int, default=1, help="of the run; their times are summed")
    options = parser.parse_args()
    overrides = list(options.set)
    if options.cells:
        overrides.append(f"mesh.cells={options.cells},{options.cells},{options.cells}")
    if options.turnovers:
        overrides.append(f"problem.turnovers={options.turnovers}")
    print("| File | Steps, predicted | Taken | Seconds taken | Predicted: median | Least | Most |")
    print("| --- | --- | --- | --- | --- | --- | --- |", flush=True)
    for name in options.files:
        (steps, seconds), predictions = measure(name, overrides, options.interval, options.threads)
        errors = [100 * (predicted / seconds - 1) for _, predicted in predictions]
        spread = " | ".join(f"{of(errors):+.0f} %" for of in (statistics.median, min, max))
        print(
            f"| `{name}` | {predictions[0][0]} | {steps} | {seconds:.0f} | {spread} |", flush=True
        )


if __name__ == "__main__":
    main()
