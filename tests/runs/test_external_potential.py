"""gravity.potential against exact solutions."""

import math

import numpy as np
import pytest
from harness import order_between

UNIFORM = "[problem] name = formula\nrho = 1\npressure = 1\n"
BOX = {"amr__levels": 2, "amr__threshold": "none", "amr__box_lower": 0.4, "amr__box_upper": 0.45}


@pytest.mark.parametrize(("order", "cells"), [(2, 24), (3, 12)])
def test_a_cloud_swings_rigidly_in_a_harmonic_well(run, ini, report, order, cells):
    """Until the sides are heard, every point moves by v sin t."""
    file = ini(
        "[problem] name = formula\nrho = exp(-phi)\npressure = exp(-phi)\nv_x = 0.3\nv_y = -0.2\n"
        "[constants] phi = (x^2 + y^2) / 2\n[gravity] potential = phi\n"
        "[mesh] lower = -3 -3\nupper = 3 3\nboundary = outflow\n[time] end = 0.6"
    )
    erf = np.vectorize(math.erf)
    errors = []
    for n in (cells, 2 * cells):
        state = run(file, mesh__cells=(n, n), scheme__order=order).last
        edges = np.linspace(-3, 3, n + 1)
        along = [
            np.diff(erf((edges - v * np.sin(0.6)) / 2**0.5)) * (np.pi / 2) ** 0.5 * n / 6
            for v in (0.3, -0.2)
        ]
        inner = (slice(n // 4, -n // 4),) * 2
        errors.append(np.abs(state.means("rho") - np.outer(*along))[inner].mean())
    assert report("order", order_between(*errors)) > order - 0.3


@pytest.mark.short
@pytest.mark.parametrize("precision", ["double", "single"])
def test_a_changing_potential_shakes_all_levels_alike(run, resume, ini, precision):
    file = ini(f"{UNIFORM}[gravity] potential = -x * sin(3 * t)\n[mesh] cells = 32")
    settings = {"machine__precision": precision, "output__snapshot_interval": 0.5, **BOX}
    result = run(file, time__end=1, **settings)
    speed = result.last.means("mom_x") / result.last.means("rho")
    assert speed == pytest.approx((1 - np.cos(3)) / 3, rel=2e-5)
    assert result.history["potential_energy"][-1] == pytest.approx(-np.sin(3) / 2, rel=2e-5)
    assert resume(result.snapshots[1], ranks=2, elsewhere=True).last.is_identical_to(result.last)


@pytest.mark.parametrize(("potential", "speed"), [("-x", 1), ("-x * (1 + t^2)", 4 / 3)])
def test_a_dense_slab_of_cold_gas_falls_unchanged(run, ini, potential, speed):
    file = ini(
        "[problem] name = formula\nrho = abs(x - 0.5) < 0.1 ? 100 : 1\npressure = 1e-4\n"
        f"[physics] magnetic = false\n[gravity] potential = {potential}\n[mesh] cells = 64"
    )
    result = run(file, time__end=1)
    history = result.history
    assert history["momentum_x"][-1] == pytest.approx(speed * history["mass"][0], rel=1e-6)
    assert history["min_pressure"][-1] == pytest.approx(1e-4, rel=0.01)
    assert result.drift("thermal") < 0.01


def test_the_energy_in_both_potentials_is_conserved(run, ini, report):
    file = ini(
        f"{UNIFORM}[gravity] potential = 0.5 * cos(2 * pi * x) + 2\nself = true\n"
        "[mesh] cells = 32\n[time] end = 0.3"
    )
    history = run(file).history
    assert history["potential_energy"][0] == pytest.approx(2, rel=1e-12)
    total = history["energy"] + history["potential_energy"]
    assert report("drift", np.ptp(total) / np.ptp(history["energy"])) < 1e-3


def test_a_sink_swings_in_a_harmonic_well(run, ini):
    file = ini(
        "[problem] name = formula\nrho = 1e-8\n[physics] eos = isothermal\nmagnetic = false\n"
        "sound_speed = 3\n[gravity] self = true\npotential = 2 * (z - 0.5)^2\n[time] end = 0.5\n"
        "[mesh] cells = 6 6 6\nboundary = wall\n[sinks] initial = 0.01 0.5 0.5 0.7 0 0 0"
    )
    result = run(file)
    assert result.table("sinks.csv")["z"][-1] == pytest.approx(0.5 + 0.2 * np.cos(1), abs=1e-4)
    assert result.history["potential_energy"][0] == pytest.approx(0.01 * 2 * 0.2**2, rel=1e-3)


@pytest.mark.parametrize(
    ("formula", "status", "words"),
    [
        ("x +* 2", 2, "cannot read the formula of gravity.potential"),
        ("g * x", 2, "cannot read the formula of gravity.potential"),
        ("z^2 / 2", 2, "depends on no axis of the mesh; write it in x,"),
        ("sqrt(0.5 - x)", 2, "gravity.potential is not finite at t = 0, in the cell at x = 0.53"),
        ("x * sqrt(0.1 - t)", 3, "gravity.potential is not finite at t = 0.1"),
    ],
)
def test_a_bad_potential_is_refused(run, ini, formula, status, words):
    file = ini(f"{UNIFORM}[gravity] potential = {formula}\n[mesh] cells = 16\n[time] end = 1")
    assert words in run(file, status=status).process.stderr
