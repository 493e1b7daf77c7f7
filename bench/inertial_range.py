#!/usr/bin/env python3
"""Draws the spectra of driven Mach 7 turbulence at orders 2 and 3, on one mesh."""

import argparse
import os
from pathlib import Path

from lodestone import read_spectra
from lodestone.tables import Table
from matplotlib.figure import Figure
from runner import PARAMS, ROOT, launch

MACH = 7
TURNOVER = 0.5 / MACH
STEADY_AFTER = 2 * TURNOVER
COLUMNS = ("kinetic", "magnetic", "velocity")
PLATEAU = slice(4, 10)  # the shells past the driving, where k^2 E(k) should be level


def compensated_spectra(order: int, options: argparse.Namespace) -> Table:
    """Up to the cells along a side, sampled alike at both orders. A finished run is reused."""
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
    k = spectra["k"][: options.cells + 1]
    return {"k": k} | {name: k**2 * spectra[name].mean(axis=0)[: len(k)] for name in COLUMNS}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=40)
    parser.add_argument("--turnovers", type=float, default=4)
    parser.add_argument("--directory", type=Path, default=ROOT / "output" / "inertial_range")
    options = parser.parse_args()
    figure = Figure(figsize=(12, 3.8), layout="constrained")
    panels = dict(zip(COLUMNS, figure.subplots(1, len(COLUMNS)), strict=True))
    for order in (2, 3):
        spectra = compensated_spectra(order, options)
        for name, axes in panels.items():
            k, spectrum = spectra["k"], spectra[name]
            last = k[spectrum > 0.5 * spectrum[PLATEAU].mean()].max()
            print(f"order {order}, {name}: above half its plateau up to k = {last:.0f}")
            axes.loglog(k[1:], spectrum[1:], "o-", ms=3, label=f"order {order}")
            axes.set(xlabel="k", ylabel="k² E(k)", title=name)
            axes.legend()
    figure.suptitle(f"Mach {MACH}, {options.cells}³ cells")
    figure.savefig(options.directory / "inertial_range.png", dpi=80)
    print(options.directory / "inertial_range.png")


if __name__ == "__main__":
    main()
