#!/usr/bin/env python3
"""Writes clumps.h5 for clumps.ini: a log-normal density in a shear flow, with a uniform field."""

import sys
from pathlib import Path

import h5py
import numpy as np

POINTS = 192  # three for each cell of the mesh, which fills the higher modes too


def main() -> None:
    path = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_suffix(".h5")
    centres = (np.arange(POINTS) + 0.5) / POINTS
    _, y = np.meshgrid(centres, centres, indexing="ij")  # x is the first axis
    k = np.fft.fftfreq(POINTS, 1 / POINTS)
    noise = np.random.default_rng(1).normal(size=y.shape)
    smooth = np.fft.ifft2(np.fft.fft2(noise) * np.exp(-np.add.outer(k**2, k**2) / 32)).real
    with h5py.File(path, "w") as file:
        file["rho"] = np.exp(0.5 * smooth / smooth.std())
        file["v_x"] = np.sin(2 * np.pi * y)
        file["pressure"] = 1.0  # one number stands for a uniform array
        file["b_y"] = 0.3  # and a missing velocity or field is 0


if __name__ == "__main__":
    main()
