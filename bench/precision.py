#!/usr/bin/env python3
"""Where single precision is not enough: how far its results lie from those of double precision."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from lodestone import Snapshot
from runner import launch

EDDIES = """
[problem] name = formula
v_x = mach * sin(2 * pi * x) * cos(2 * pi * y)
v_y = -mach * cos(2 * pi * x) * sin(2 * pi * y)
rho = 1 + mach^2 / 4 * (cos(4 * pi * x) + cos(4 * pi * y))
[physics] eos = isothermal
magnetic = false
[mesh] cells = 16 16
[time] end = 2
[constants] mach = {}
"""
COLD_GAS = """
[problem] name = formula
pressure = {}
b_x = sqrt(2)
v_x = 0.01 * sin(2 * pi * x)
[mesh] cells = 64
[time] end = 1
"""
FINE_CELLS = """
[problem] name = formula
v_x = 0.5
rho = 1 + 0.5 * sin(2 * pi * x)
[mesh] cells = {}
[time] end = 0.01
"""


def departure(parameters: str, field: str, is_varying: bool) -> float:
    """The mean difference of a field, over its variation or else over its size."""
    found = []
    for precision in ("double", "single"):
        with TemporaryDirectory() as scratch:
            file, results = Path(scratch) / "case.ini", Path(scratch) / "results"
            file.write_text(parameters)
            launch(["run", file, f"machine.precision={precision}"], results)
            found.append(Snapshot(max(results.glob("snapshot_*.h5"))).on_grid(field))
    size = found[0] - found[0].mean() if is_varying else found[0]
    return float(np.abs(found[1] - found[0]).mean() / np.abs(size).mean())


def main() -> None:
    for mach in (0.1, 0.01, 1e-3, 1e-4):
        flow, pressure = (departure(EDDIES.format(mach), f, True) for f in ("v_x", "pressure"))
        print(f"eddies at Mach {mach:g}: velocity {flow:.1e}, pressure {pressure:.1e}")
    for beta in (1e-2, 1e-3, 1e-4, 1e-5):
        print(f"beta {beta:g}: pressure {departure(COLD_GAS.format(beta), 'pressure', False):.1e}")
    for cells in (256, 4096, 16384):
        print(f"{cells} cells: density {departure(FINE_CELLS.format(cells), 'rho', True):.1e}")


if __name__ == "__main__":
    main()
