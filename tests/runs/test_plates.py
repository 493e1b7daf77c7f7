"""Plates, and super-steps beside every side that holds the gas."""

import numpy as np
import pytest
from harness import CASES
from lodestone import Snapshot

FULL = pytest.mark.full
GAMMA = 5 / 3
PLATES = "[problem] name = formula\n[mesh] boundary_x_low = plate\nboundary_x_high = plate\n"


@pytest.mark.short
@pytest.mark.parametrize("precision", ["double", "single"])
def test_a_hot_plate_heats_the_gas_and_lets_none_out(run, precision):
    result = run(CASES / "hot_plate_leak.ini", mesh__cells=8, machine__precision=precision)
    assert result.drift("mass") < (1e-12 if precision == "double" else 1e-4)
    assert result.history["min_pressure"][-1] == pytest.approx(4, rel=1e-3)


def couette(speed, hot, prandtl):
    """Gives x, v and T. The stress rho nu v' is uniform, and T is a parabola in v (Crocco)."""
    v = np.linspace(0, speed, 20001)
    heat = 1 + (hot - 1) * v / speed + prandtl * (GAMMA - 1) / (2 * GAMMA) * v * (speed - v)
    x = np.concatenate([[0], np.cumsum(2 / (heat[1:] + heat[:-1]))])
    return x / x[-1], v, heat


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"scheme__super_stages": 0},
        {"machine__precision": "single", "physics__magnetic": "true", "problem__b_z": 0.01},
        {"mesh__cells": 8, "amr__levels": 1, "amr__box_lower": 0.7, "amr__box_upper": 1},
        pytest.param({"scheme__order": 4, "mesh__cells": (8, 2)}, marks=FULL),
        pytest.param({"mesh__cells": (12, 2, 2)}, marks=FULL),
    ],
    ids=str,
)
def test_compressible_couette_flow(run, ini, report, settings):
    file = ini(
        PLATES + "cells = 12\n[problem] v_y = 4 * x\nrho = 1 / (1 + x)\n[time] end = 8\n"
        "[physics] magnetic = false\nviscosity = 0.3\nconduction = 0.4"
    )
    result = run(file, **settings)
    assert (result.summary["split_steps"] > 0) == ("scheme__super_stages" not in settings)
    x, v, heat = (values[500:-500:500] for values in couette(4, 2, 0.75))
    state = Snapshot(result.snapshots[-1])
    points = np.stack([x, *[0 * x + 0.01] * (len(state.cells) - 1)], -1)
    assert report("error of v", abs(state.at("v_y", points) - v).max() / 4) < 1e-3
    found = state.at("pressure", points) / state.at("rho", points)
    assert report("error of T", abs(found / heat - 1).max()) < 2e-3

    budget = result.table("budget.csv")
    work, friction = (np.diff(budget[name][[-10, -1]]) for name in ("kinetic_outflow", "viscous"))
    assert -work == pytest.approx(friction, rel=0.01)


def test_convection_sets_in_at_the_critical_rayleigh_number(run, ini, report):
    """Between rigid plates it is 1707.8, for rolls of wave number 3.117 (Chandrasekhar 1961)."""
    gravity, excess = 0.05, 0.05
    fall = excess + gravity * (GAMMA - 1) / GAMMA
    file = ini(
        PLATES + f"cells = 6 12\n[constants] heat = 1 - {fall} * (x - 0.5)\n"
        f"[problem] rho = heat^{gravity / fall - 1}\npressure = heat^{gravity / fall}\n"
        "v_x = 1e-4 * sin(pi * x)^2 * cos(pi * y)\nv_y = -1e-4 * sin(2 * pi * x) * sin(pi * y)\n"
        f"[physics] magnetic = false\ngravity = {-gravity} 0\n[time] end = 160\n[scheme] order = 4"
    )
    numbers, rates = (1600, 1800), []
    for number in numbers:
        nu = (gravity * excess / number) ** 0.5
        late = run(file, physics__viscosity=nu, physics__conduction=nu).history[50:]
        rates.append(np.polyfit(late["time"], np.log(late["kinetic"]), 1)[0] / nu)
    assert rates[0] < 0 < rates[1]
    assert report("onset", np.interp(0, rates, numbers)) == pytest.approx(1707.8, rel=0.01)


def test_a_moving_plate_drags_the_field_lines_that_thread_it(run, ini):
    """It launches an Alfven wave with the plate's velocity, and B_y = -v_y."""
    file = ini(PLATES + "cells = 64\n[problem] b_x = 1\nv_y = x > 0 ? 0 : 0.01\n[time] end = 0.6")
    last = run(file).last
    assert last.means("mom_y")[:28] == pytest.approx(0.01, rel=0.01)
    assert last.means("b_y")[:28] == pytest.approx(-0.01, rel=0.01)
    assert abs(last.means("mom_y")[50:]).max() < 1e-5


CAVITY = """
[problem] name = formula
v_x = y < 1 ? 0 : sin(pi * x)^2
rho = 1 + 0.5 * x
b_y = 0.2
scalar_1 = x
[mesh] cells = 6 6
boundary = plate
[physics] scalars = 1
viscosity = 0.2
resistivity = 0.02
conduction = 0.1
scalar_diffusion = 0.05
[amr] levels = 1
threshold = 0.003
[time] max_steps = 40
"""


@pytest.mark.parallel
def test_a_driven_cavity_keeps_its_gas_and_its_bits(run, resume, ini):
    whole = run(ini(CAVITY), threads=2, output__checkpoint_steps=17)
    assert whole.summary["split_steps"] > 0 < whole.summary["amr"]["meshes"]
    assert max(whole.drift("mass"), whole.drift("scalar_1")) < 1e-13
    rest = resume(whole.checkpoints[0], ranks=3, elsewhere=True)
    assert rest.last.is_identical_to(whole.last)
    assert rest.summary["budget"] == whole.summary["budget"]


@pytest.mark.parametrize("side", ["wall", "plate", "fixed"])
def test_super_steps_follow_a_flow_that_starts_beside_a_held_side(run, ini, report, side):
    """Under a uniform force, v is the sum of 4 g (1 - exp(-nu k^2 t)) sin(k x) / nu k^3."""
    file = ini(
        "[problem] name = formula\n[time] end = 0.4\n"
        "[physics] eos = isothermal\nmagnetic = false\nviscosity = 0.3\ngravity = 0 0.01 0"
    )
    result = run(file, mesh__boundary=side)
    plain = run(file, mesh__boundary=side, scheme__super_stages=0)
    assert result.summary["steps"] < plain.summary["steps"] / 8
    x, k = np.linspace(0.01, 0.99, 50), np.pi * np.arange(1, 400, 2)[:, None]
    exact = (0.04 * (1 - np.exp(-0.12 * k**2)) * np.sin(k * x) / (0.3 * k**3)).sum(0)
    error = abs(Snapshot(result.snapshots[-1]).at("v_y", x) - exact).max() / exact.max()
    assert report("error", error) < 1e-3
