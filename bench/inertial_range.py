#!/usr/bin/env python3
"""Draws the velocity spectra of driven Mach 7 turbulence at orders 2 and 3, on one mesh."""

import argparse
import os
from pathlib import Path

import numpy as np
from lodestone import read_spectra
from matplotlib.figure import Figure
from runner import PARAMS, ROOT, launch

MACH = 7
TURNOVER = 0.5 / MACH
STEADY_AFTER = 2 * TURNOVER
PLATEAU = slice(3, 6)  # the shells just past the driving, where k^2 E(k) should be level


def compensated_spectrum(order: int, options: argparse.Namespace) -> tuple[np.ndarray, np.ndarray]:
    """Up to half the cells along a side, sampled alike at both orders. A finished run is reused."""
    directory = options.directory / f"order{order}_{options.cells}"
    settings = {
        "driving.mach": MACH,
        "mesh.cells": ",".join([str(options.cells)] * 3),
        "scheme.order": order,
        "problem.turnovers": options.turnovers,
        "output.spectrum_interval": TURNOVER / 8,
        "output.spectrum_samples": 3,
        "output.snapshot_interval": "none",
    }
    if not (directory / "summary.json").exists():
        command = ["run", str(PARAMS / "turbulence_supersonic.ini")]
        command += [f"{key}={value}" for key, value in settings.items()]
        launch(command, directory, threads=len(os.sched_getaffinity(0)))
    spectra = read_spectra(directory, since=STEADY_AFTER)
    k = spectra["k"][: options.cells // 2 + 1]
    return k, k**2 * spectra["velocity"].mean(axis=0)[: len(k)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=40)
    parser.add_argument("--turnovers", type=float, default=4)
    parser.add_argument("--directory", type=Path, default=ROOT / "output" / "inertial_range")
    options = parser.parse_args()
    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    for order in (2, 3):
        k, spectrum = compensated_spectrum(order, options)
        last = k[spectrum > 0.5 * spectrum[PLATEAU].mean()].max()
        print(f"order {order}: k^2 E(k) stays above half its plateau up to k = {last:.0f}")
        axes.loglog(k[1:], spectrum[1:], "o-", ms=3, label=f"order {order}")
    axes.set(xlabel="k", ylabel="k² E(k) of the velocity")
    axes.set_title(f"Mach {MACH}, {options.cells}³ cells")
    axes.legend()
    figure.savefig(options.directory / "inertial_range.png", dpi=80)
    print(options.directory / "inertial_range.png")


if __name__ == "__main__":
    main()
