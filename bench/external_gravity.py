#!/usr/bin/env python3
"""What external gravity adds to a stage, on one core. Runs with and without it take turns."""

import argparse
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from runner import ROOT, launch, nanoseconds_per_cell_stage, print_rows

# A gentle flow in an isothermal atmosphere. Without gravity it has no time to move far.
GAS = """[mesh]
boundary_z_low = reflect
boundary_z_high = reflect
[time]
end = 1000
"""
FLOW = ["problem.name=formula", "problem.v_x=0.01*sin(2*pi*y)", "problem.b_x=0.1"]

PLANE = "sqrt((z - 0.5)^2 + 0.1)"
ROUND = "-0.3/sqrt((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2 + 0.1)"

PLUGIN = """#include <lodestone/plugin.h>
#include <math.h>

static void initial(const double x[3], struct lodestone_gas *gas)
{
    const double rho = exp(-sqrt((x[2] - 0.5) * (x[2] - 0.5) + 0.1));
    *gas = (struct lodestone_gas){rho, {0.01 * sin(2 * M_PI * x[1])}, rho, {0.1}};
}

static void source(const double x[3], double time, const struct lodestone_gas *gas,
                   struct lodestone_source *source)
{
    const double z = x[2] - 0.5;
    source->momentum[2] = -gas->rho * z / sqrt(z * z + 0.1);
    source->energy = gas->v[2] * source->momentum[2];
}

const struct lodestone_plugin lodestone_plugin = {
    .version = LODESTONE_PLUGIN_VERSION, .initial = initial, .source = source};
"""


def atmosphere(potential: str) -> list[str]:
    return [*FLOW, f"problem.rho=exp(-({potential}))", f"problem.pressure=exp(-({potential}))"]


def cases(library: Path) -> dict[str, list[str]]:
    return {
        "uniform gravity, in balance": [*atmosphere("z"), "physics.gravity=0,0,-1"],
        "a potential of z, in balance": [*atmosphere(PLANE), f"gravity.potential={PLANE}"],
        "one of x, y and z": [*atmosphere(PLANE), f"gravity.potential={ROUND}"],
        "one of x, y and z, in balance": [*atmosphere(ROUND), f"gravity.potential={ROUND}"],
        "one of z and t": [*atmosphere(PLANE), f"gravity.potential={PLANE}*(1 + t)"],
        "one of x, y, z and t": [*atmosphere(PLANE), f"gravity.potential={ROUND}*(1 + t)"],
        "a plug-in's potential of z": ["problem.name=plugin", f"problem.library={library}"],
    }


def time_stage(file: Path, overrides: Sequence[str]) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        return nanoseconds_per_cell_stage(launch(["run", file, *overrides], Path(scratch)))


def measure_round(file: Path, library: Path, overrides: Sequence[str]) -> dict[str, float]:
    figures = {}
    plain = [*atmosphere(PLANE), *overrides]
    before = time_stage(file, plain)
    for name, settings in cases(library).items():
        pulled = time_stage(file, [*settings, *overrides])
        after = time_stage(file, plain)
        figures[f"{name} adds, %"] = 200 * pulled / (before + after) - 100
        before = after
    return figures | {"without gravity, ns per cell and stage": before}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cells", type=int, default=32)
    parser.add_argument("--steps", type=int, default=20)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("overrides", nargs="*", help="such as machine.precision=single")
    options = parser.parse_args()
    size = ["mesh.cells=" + ",".join([str(options.cells)] * 3), f"time.max_steps={options.steps}"]
    with tempfile.TemporaryDirectory() as scratch:
        file, source, library = (Path(scratch) / name for name in ("gas.ini", "pull.c", "pull.so"))
        file.write_text(GAS)
        source.write_text(PLUGIN)
        compiler = ["cc", "-O2", "-shared", "-fPIC", f"-I{ROOT / 'include'}"]
        subprocess.run([*compiler, str(source), "-o", str(library), "-lm"], check=True)
        overrides = [*size, *options.overrides]
        print_rows([measure_round(file, library, overrides) for _ in range(options.rounds)])


if __name__ == "__main__":
    main()
