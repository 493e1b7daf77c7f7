#!/usr/bin/env python3
"""Plots kernel benchmarks under one core's roofline, whose peaks likwid-bench measures.

It needs no hardware counters.
"""

import argparse
import re
import subprocess
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from runner import kernel_benchmarks

PEAK_KERNELS = {
    "avx512": ("peakflops_avx512_fma", "copy_avx512"),
    "avx2": ("peakflops_avx_fma", "copy_avx"),
    "generic": ("peakflops_sse", "copy_sse"),
}


def widest_instruction_set() -> str:
    flags = Path("/proc/cpuinfo").read_text().split()
    return "avx512" if "avx512f" in flags else "avx2" if "avx2" in flags else "generic"


def likwid_rate(kernel: str, size: str, figure: str) -> float:
    command = ["likwid-bench", "-t", kernel, "-w", f"N:{size}:1"]
    log = subprocess.check_output(command, text=True, stderr=subprocess.STDOUT)
    rate = re.search(rf"{figure}:\s+(\S+)", log)
    if rate is None:
        raise SystemExit(f"likwid-bench did not report {figure}:\n{log}")
    return 1e6 * float(rate[1])


def draw(results: list[dict[str, Any]], peak: float, bandwidth: float, path: Path) -> None:
    figure, axes = plt.subplots(figsize=(9, 6), layout="constrained")
    intensity = np.geomspace(0.03, 100, 200)
    roof = f"{peak / 1e9:.0f} Gflop/s; {bandwidth / 1e9:.0f} GB/s from memory"
    axes.loglog(intensity, np.minimum(peak, bandwidth * intensity) / 1e9, "k", label=roof)
    for n, result in enumerate(results):
        place = (
            result["flops_per_cell"] / result["bytes_per_cell"],
            result["flops_per_second"] / 1e9,
        )
        axes.plot(*place, "os^Dv"[n // 10 % 5], label=result["name"])
    axes.set(xlabel="flops per byte", ylabel="Gflop/s", title="Only the stage runs out of cache")
    figure.legend(loc="outside right upper", fontsize="small")
    figure.savefig(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--isa", choices=PEAK_KERNELS, default=widest_instruction_set())
    parser.add_argument("--kernels", default="/3d/order3", help="a pattern for their names")
    parser.add_argument("--picture", type=Path, default=Path("roofline.png"))
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--single", action="store_true", help="in single precision")
    options = parser.parse_args()

    arithmetic, copy = PEAK_KERNELS[options.isa]
    if options.single:
        arithmetic = arithmetic.replace("peakflops", "peakflops_sp")
    vectors = options.isa + ("/single" if options.single else "")
    peaks = [likwid_rate(arithmetic, "16kB", "MFlops/s")]
    results = kernel_benchmarks(f"({options.kernels}).*/{vectors}/real_time", options.rounds)
    peaks.append(likwid_rate(arithmetic, "16kB", "MFlops/s"))
    # A copy also reads its target, which likwid-bench does not count and the stage's bytes do.
    bandwidth = 1.5 * likwid_rate(copy, "1GB", "MByte/s")

    print(f"Peak: {min(peaks) / 1e9:.1f} to {max(peaks) / 1e9:.1f} Gflop/s, before and after")
    for result in results:
        name = result["name"]
        share = 100 * result["flops_per_second"] / max(peaks)
        cost = f"{result['ns_per_cell']:9.1f} ns {result['flops_per_cell']:8.0f} flops per cell"
        print(f"{name:<36} {cost} {share:5.1f} % of the peak")
    draw(results, max(peaks), bandwidth, options.picture)
    print(options.picture)


if __name__ == "__main__":
    main()
