#!/usr/bin/env python3
"""What the statistics add to a run of driven turbulence, on one core.

It does not take a whole run. It times some steps and one output, and scales them to the steps that
`lodestone check` forecasts and to the outputs of the default cadence."""

import argparse
import re
import resource
import subprocess

from runner import EXECUTABLE, PARAMS, print_rows, run_lodestone

NO_SPECTRA = ["output.spectrum_interval=none"]


def cpu_seconds(name: str, overrides: list[str]) -> float:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    run_lodestone(name, overrides)
    return used() - before


def whole_run(name: str, overrides: list[str]) -> tuple[float, int]:
    """Its steps, and its outputs of statistics."""
    command = [EXECUTABLE, "check", "--quick", str(PARAMS / f"{name}.ini"), *overrides]
    text = subprocess.check_output(command, text=True)

    def number(label: str) -> float:
        return float(re.findall(rf"^{label} ([\d.e+-]+)", text, re.M)[0])

    return number("# +steps +about"), 1 + round(number("end =") / number("spectrum_interval ="))


def measure_round(name: str, overrides: list[str], steps: int) -> dict[str, float]:
    """Each time is the difference of two runs."""
    quiet = [*overrides, "output.snapshots=false"]
    start = cpu_seconds(name, [*quiet, "time.end=0", *NO_SPECTRA])
    output = cpu_seconds(name, [*quiet, "time.end=0"]) - start
    first, more = (
        cpu_seconds(name, [*quiet, f"time.max_steps={n}", *NO_SPECTRA]) for n in (1, 1 + steps)
    )
    step = (more - first) / steps
    all_steps, outputs = whole_run(name, overrides)
    return {
        "one step, CPU s": step,
        "one output of all statistics, with spectra, CPU s": output,
        "steps of a whole run, forecast": all_steps,
        "outputs of a whole run": outputs,
        "they add to its steps, scaled, %": 100 * outputs * output / (all_steps * step),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("overrides", nargs="*", help="such as machine.precision=single")
    parser.add_argument("--params", default="turbulence_subsonic")
    parser.add_argument("--cells", type=int, default=64)
    parser.add_argument("--steps", type=int, default=10)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    overrides = [f"mesh.cells={','.join([str(options.cells)] * 3)}", *options.overrides]
    print_rows(
        [measure_round(options.params, overrides, options.steps) for _ in range(options.rounds)]
    )


if __name__ == "__main__":
    main()
