"""Hydrostatic states stay at rest, waves on them converge, and other flows come to no harm."""

import numpy as np
import pytest
from harness import order_between

GAMMA = 5 / 3
FALL = (1 - np.exp(-4)) / 10  # of a polytrope's temperature per height, for ten scale heights
OFF = {"gravity__balance": "false"}

# The density, the pressure and the gravity, in the height Z from 0 to 10.
ATMOSPHERES = {
    "isothermal": ("exp(-Z)", "exp(-Z)", "[physics] gravity = UP -1"),
    "polytropic": (
        f"(1 - {FALL} * Z)^1.5",
        f"(1 - {FALL} * Z)^2.5 / {2.5 * FALL}",
        "[physics] gravity = UP -1",
    ),
    "disc": (
        "exp(-phi)",
        "exp(-phi)",
        "[constants] phi = 2.4 * sqrt((Z - 5)^2 + 1)\n[gravity] potential = phi",
    ),
    "magnetised": (
        "exp(-Z)",
        None,
        "[problem] b_x = exp(-Z / 2)\n[physics] gravity = UP -1.5\neos = isothermal",
    ),
}


@pytest.fixture
def atmosphere(ini):
    """Its last axis is the height, and any other has four cells."""

    def write(name, cells=32, dimensions=1, top="reflect", more_rho="", more_pressure=""):
        rho, pressure, gravity = ATMOSPHERES[name]
        text = (
            f"[problem] name = formula\nrho = {rho}{more_rho}\n"
            + (f"pressure = {pressure}{more_pressure}\n" if pressure else "")
            + f"{gravity}\n[mesh] cells = {'4 ' * (dimensions - 1)}{cells}\nlower = UP 0\n"
            f"upper = {f'{40 / cells} ' * (dimensions - 1)}10\n"
            f"boundary_Z_low = wall\nboundary_Z_high = {top}\n"
        )
        return ini(text.replace("UP ", "0 " * (dimensions - 1)).replace("Z", "xyz"[dimensions - 1]))

    return write


def mach(result):
    """The largest rms of any cell in any snapshot."""
    most = 0
    for state in result.states:
        rho = state.of("rho")[:, 0]
        has_heat = "energy" in state.variables
        sound2 = GAMMA * (GAMMA - 1) * state.of("energy")[:, 0] / rho if has_heat else 1
        momentum2 = sum((state.of(f"mom_{axis}") ** 2).sum(axis=1) for axis in "xyz")
        most = max(most, np.sqrt(momentum2 / rho**2 / sound2).max())
    return most


def lasting(time):
    return {"time__end": time, "output__snapshot_interval": time / 2}


def refined(dimensions, levels=2):
    """Around a point near the top, so that levels meet along every axis."""
    return {
        "amr__levels": levels,
        "amr__threshold": "none",
        "amr__box_lower": [0] * (dimensions - 1) + [8],
        "amr__box_upper": [0.01] * (dimensions - 1) + [8.1],
    }


@pytest.mark.parametrize(
    ("name", "top", "order"),
    [
        ("isothermal", "diode", 2),
        ("isothermal", "outflow", 3),
        ("isothermal", "fixed", 4),
        ("polytropic", "diode", 3),
        ("polytropic", "reflect", 4),
        pytest.param("disc", "diode", 3, marks=pytest.mark.short),
    ],
)
def test_an_atmosphere_stays_at_rest(run, atmosphere, report, name, top, order):
    result = run(atmosphere(name, top=top), scheme__order=order, **lasting(50))
    assert report("Mach", mach(result)) < 1e-8


@pytest.mark.parametrize(
    ("name", "dimensions", "cells", "is_local"),
    [
        pytest.param("polytropic", 2, 32, True, marks=pytest.mark.short),
        ("polytropic", 2, 32, False),
        ("isothermal", 2, 12, True),
        ("magnetised", 2, 32, True),
        ("disc", 3, 32, True),
    ],
)
def test_it_stays_at_rest_across_levels(run, atmosphere, report, name, dimensions, cells, is_local):
    """A term that is zero makes the formula depend on every axis, as that of a blast would."""
    file = atmosphere(name, cells, dimensions, "diode", more_rho=" + 0 * x * y")
    settings = {"time__local_steps": str(is_local).lower(), **lasting(2), **refined(dimensions)}
    result = run(file, **settings)
    assert set(result.last.level) == {0, 1, 2}
    assert report("Mach", mach(result)) < 1e-8


def test_it_stays_at_rest_while_the_mesh_changes(run, resume, atmosphere):
    begun = run(atmosphere("disc", dimensions=2), **lasting(1), **refined(2))
    moved = resume(begun.directory, time__end=3, amr__box_lower=(0, 3), amr__box_upper=(0.01, 3.1))
    assert not np.array_equal(moved.first.index, moved.last.index)
    assert mach(moved) < 1e-8


@pytest.mark.parametrize("name", ["isothermal", "disc"])
def test_it_stays_at_rest_while_cold_gas_far_above_needs_the_dual_energy(run, atmosphere, name):
    file = atmosphere(name, 64, top="outflow", more_pressure=" * (Z > 9.5 ? 1e-6 : 1)")
    result = run(file, problem__v_x="x > 9.5 ? x - 9.5 : 0", time__end=0.5)
    assert result.summary["dual_energy_steps"] > 5
    assert np.abs(result.last.means("mom_x") / result.last.means("rho"))[:32].max() < 1e-8


def test_a_round_cloud_rests_between_open_sides(run, ini, report):
    file = ini(
        "[problem] name = formula\nrho = exp(-phi)\npressure = exp(-phi)\nscalar_1 = 0.3\n"
        "[constants] phi = 14 - 14 / sqrt(x^2 + y^2 + 1)\n[gravity] potential = phi\n"
        "[mesh] cells = 40 40\nlower = -3 -3\nupper = 3 3\nboundary = diode\n[physics] scalars = 1"
    )
    result = run(file, scheme__linear_faces="false", **lasting(1))
    assert report("Mach", mach(result)) < 1e-8
    assert result.last.means("scalar_1") == pytest.approx(0.3 * result.last.means("rho"), rel=1e-12)


def isothermal_wave(size):
    """The displacement size exp(Z / 2 - 5) sin(k Z), which stands between the walls."""
    k, size = 3 * np.pi / 10, size * np.exp(-5)
    sine, cosine = (f"{size} * exp(-Z / 2) * {f}({k} * Z)" for f in ("sin", "cos"))
    changes = (
        f" + {sine} / 2 - {k} * {cosine}",
        f" + {1 - GAMMA / 2} * {sine} - {GAMMA * k} * {cosine}",
    )
    return changes, np.sqrt(GAMMA * (k**2 + 0.25)), lambda z: size * np.exp(-z / 2) * np.sin(k * z)


def polytropic_wave(size):
    """With T = u^2, rho times the displacement is sin w - b u cos w, w = b u + phase."""
    top, b = np.exp(-2), 10.0
    for _ in range(100):
        b = (3 * np.pi + np.arctan(b) - np.arctan(b * top)) / (1 - top)
    phase, size = np.arctan(b) - b, size * top**3
    rho = f"{size * FALL * b**2 / 2} * sin({b} * sqrt(1 - {FALL} * Z) + {phase})"

    def moved_mass(z):
        u = np.sqrt(1 - FALL * z)
        return size * (np.sin(b * u + phase) - b * u * np.cos(b * u + phase))

    changes = f" + {rho}", f" + {GAMMA / 2.5 / FALL} * (1 - {FALL} * Z) * {rho}"
    return changes, b * np.sqrt(FALL * GAMMA / 10), moved_mass


@pytest.mark.parametrize(
    ("name", "wave", "order", "cells"),
    [
        ("isothermal", isothermal_wave, 2, 32),
        ("isothermal", isothermal_wave, 3, 32),
        ("isothermal", isothermal_wave, 4, 12),
        ("polytropic", polytropic_wave, 3, 32),
    ],
)
def test_a_faint_wave_converges(run, atmosphere, report, name, wave, order, cells):
    """It starts at rest, so a scheme that froze the initial state would fail."""
    (rho, pressure), frequency, moved_mass = wave(1e-6)
    nodes, weights = np.polynomial.legendre.leggauss(order + 3)
    basis = np.polynomial.legendre.legvander(nodes, order - 1) * np.sqrt(2 * np.arange(order) + 1)
    errors = []
    for n in (cells, 2 * cells):
        file = atmosphere(name, n, more_rho=rho, more_pressure=pressure)
        state = run(file, scheme__order=order, time__end=2.5 * np.pi / frequency).last
        exact = -frequency * moved_mass((state.index + 0.5 + 0.5 * nodes) * 10 / n)
        error = state.of("mom_x") @ basis.T - exact
        errors.append(np.sqrt((error**2 @ weights).sum() / (exact**2 @ weights).sum()))
    assert report("relative error", errors[1]) < 0.01
    assert report("order", order_between(*errors)) > order - 0.3


def test_gas_that_falls_from_a_wall_keeps_its_bits(run, ini):
    file = ini(
        "[problem] name = formula\nrho = 1 + 0.5 * sin(6 * x)\npressure = 1e-4\n[mesh] cells = 64\n"
        "boundary = reflect\n[gravity] potential = x + x^2\n[time] end = 0.5"
    )
    assert run(file).last.is_identical_to(run(file, **OFF).last)


BLAST = {"more_pressure": " + 30 * exp(-((x - 1.2)^2 + (y - 5)^2) / 0.1)"}


def test_a_blast_in_a_disc_conserves_and_is_as_without_the_balance(run, atmosphere, report):
    file = atmosphere("disc", 32, 2, **BLAST)
    settings = {"mesh__cells": (8, 32), "mesh__upper": (2.5, 10), "time__end": 0.5}
    balanced, plain = run(file, **settings), run(file, **settings, **OFF)
    assert balanced.drift("mass") < 1e-13
    change = np.abs(balanced.last.means("rho") / plain.last.means("rho") - 1)
    assert 0 < report("change of the density", change.mean()) < 0.01


@pytest.mark.parametrize("precision", ["double", "single"])
def test_the_bits_depend_on_no_ranks_and_no_resume(run, resume, atmosphere, precision):
    file = atmosphere("disc", 16, 2, "diode", **BLAST)
    settings = {"machine__precision": precision, "amr__levels": 2, "amr__threshold": 0.3}
    settings |= lasting(0.04)
    whole = run(file, **settings)
    assert not np.array_equal(whole.first.index, whole.last.index)
    whole.assert_same_as(run(file, ranks=2, machine__block_cells=32, **settings))
    assert resume(whole.snapshots[1], threads=2, elsewhere=True).last.is_identical_to(whole.last)


def test_single_precision_rests_to_its_round_off(run, atmosphere, report):
    settings = {"machine__precision": "single", "scheme__order": 2, **lasting(4), **refined(2)}
    assert report("Mach", mach(run(atmosphere("disc", dimensions=2), **settings))) < 1e-4
