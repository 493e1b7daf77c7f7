"""The pressure is right where the heat is a tiny part of the energy, which is conserved."""

import shutil

import numpy as np
import pytest
from harness import CASES, ROOT
from lodestone import Snapshot

SQUEEZE = CASES / "cold_squeeze.ini"
FALL = CASES / "free_fall.ini"
X = np.linspace(0, 1, 1001)
SINGLE = {"machine__precision": "single"}
REFINED = {"amr__levels": 2, "amr__threshold": 1e-4, "mesh__cells": 48}


def last(result):
    return Snapshot(result.snapshots[-1])


def assert_adiabatic(result, entropy, tolerance):
    assert last(result).on_grid("entropy") == pytest.approx(entropy, rel=tolerance)
    assert not result.process.stderr


@pytest.mark.parametrize("order", [2, 3, 4])
@pytest.mark.parametrize("pressure", [6e-5, 1e-9])
@pytest.mark.parametrize("more", [{}, SINGLE, REFINED], ids=["plain", "single", "refined"])
def test_a_cold_squeeze_is_adiabatic(run, order, pressure, more):
    result = run(SQUEEZE, constants__p0=pressure, scheme__order=order, **more)
    assert_adiabatic(result, pressure, 0.2 if more is REFINED and order == 2 else 0.03)
    assert result.drift("energy") < (1e-6 if more is SINGLE else 1e-14)


@pytest.mark.short
def test_so_is_an_oblique_one_that_drifts(run):
    flow = {"problem__v_x": "1 + sin(2*pi*(x+y)) / 2", "problem__v_y": "sin(2*pi*(x+y)) / 2"}
    assert_adiabatic(run(SQUEEZE, mesh__cells=(24, 24), constants__p0=1e-7, **flow), 1e-7, 0.01)


@pytest.mark.parametrize("order", [2, 3, 4])
@pytest.mark.parametrize("cells", [32, 128])
def test_the_pressure_of_cold_gas_is_as_accurate_as_its_density(run, order, cells):
    """Until the caustic, gas from q moves at sin(2 pi q). An error in rho is 5/3 as large in p."""
    place = np.clip(X + 0.05 * np.sin(2 * np.pi * X), 0, 1)
    density = 1 / (1 + 0.1 * np.pi * np.cos(2 * np.pi * X))
    state = last(
        run(SQUEEZE, mesh__cells=cells, constants__p0=1e-12, time__end=0.05, scheme__order=order)
    )
    of_pressure = abs(state.at("pressure", place) / (1e-12 * density ** (5 / 3)) - 1).mean()
    assert of_pressure < 2 * abs(state.at("rho", place) / density - 1).mean()


def test_a_force_free_field_stays_as_it_is(run, report):
    result = run(CASES / "cold_force_free.ini")
    magnetic = result.history["magnetic"]
    assert last(result).on_grid("rho") == pytest.approx(1, abs=0.05)
    assert report("field energy lost", 1 - magnetic[-1] / magnetic[0]) < 1e-3
    assert np.ptp(result.history["energy"] + result.history["cooled_energy"]) < 1e-14
    assert not result.process.stderr


@pytest.mark.parametrize("order", [2, 3, 4])
@pytest.mark.parametrize("pressure", [1e-4, 1e-9])
def test_falling_gas_keeps_its_pressure(run, order, pressure):
    result = run(FALL, scheme__order=order, problem__pressure=pressure)
    assert last(result).at("pressure", X) == pytest.approx(pressure, rel=0.01)
    assert not result.process.stderr


SLAB = {"problem__rho": "abs(x - 0.5) < 0.2 ? 100 : 1"}


@pytest.mark.parametrize("order", [2, 3, 4])
@pytest.mark.parametrize("pressure", [0.1, 1e-3, 1e-6])
@pytest.mark.parametrize("more", [{}, SINGLE], ids=["double", "single"])
def test_so_does_a_falling_slab(run, order, pressure, more):
    result = run(FALL, scheme__order=order, problem__pressure=pressure, **SLAB, **more)
    assert last(result).at("pressure", X) == pytest.approx(pressure, rel=0.02)
    assert 0.95 < result.last.means("rho").min() < result.last.means("rho").max() < 103


def test_and_one_that_falls_through_open_sides(run):
    box = {"mesh__boundary": "outflow", "mesh__upper": 2, "mesh__cells": 128}
    assert last(run(FALL, **SLAB, **box)).on_grid("pressure") == pytest.approx(1e-4, rel=0.02)


def test_a_cold_wind_enters_and_leaves(run):
    """It is steady, so its entropy is that of the inflow."""
    wind = {"problem__v_x": 1, "physics__gravity": 1, "constants__p0": 1e-8, "time__end": 2}
    sides = {"mesh__boundary_x_low": "fixed", "mesh__boundary_x_high": "outflow"}
    result = run(SQUEEZE, **wind, **sides)
    assert_adiabatic(result, 1e-8, 0.01)
    assert last(result).at("rho", X) == pytest.approx((1 + 2 * X) ** -0.5, rel=1e-4)


def test_shocks_into_cold_gas_keep_their_jump_conditions(run):
    """A shear keeps the inflow cold, and so the dual energy on. Noh's solution holds beside it."""
    flow = {"problem__v_x": "x < 0.5 ? 1 : -1", "problem__v_y": "0.01 * sin(2*pi*x)"}
    result = run(
        SQUEEZE,
        **flow,
        constants__p0=1e-9,
        mesh__cells=128,
        mesh__boundary="fixed",
        time__end=0.3,
    )
    assert result.summary["dual_energy_steps"] == result.summary["steps"]
    behind = {
        name: last(result).on_grid(name, 1, 0.42, 0.48).item() for name in ("rho", "pressure")
    }
    assert behind == pytest.approx({"rho": 4, "pressure": 4 / 3}, rel=0.01)
    assert last(result).on_grid("pressure", 8, 0.1, 0.25) == pytest.approx(1e-9, rel=0.01)


@pytest.mark.parametrize("sides", ["periodic", "wall"])
def test_viscosity_heats_cold_gas(run, sides):
    """A decaying shear leaves the heat nu v'^2, which the gas has no time to move."""
    flow = {"problem__v_x": 0, "problem__v_y": "sin(2*pi*x)", "constants__p0": 1e-8}
    result = run(SQUEEZE, **flow, physics__viscosity=1e-6, time__end=0.5, mesh__boundary=sides)
    heat = 1e-6 * 0.5 * (2 * np.pi * np.cos(2 * np.pi * X)) ** 2
    assert result.summary["dual_energy_steps"] > 0
    assert last(result).at("pressure", X) * 1.5 == pytest.approx(heat, abs=0.01 * heat.max())


@pytest.mark.parametrize("more", [{}, SINGLE], ids=["double", "single"])
def test_resistivity_heats_cold_gas(run, more):
    """A force-free field has the same current everywhere. A step's heat is 1e-7 of the energy."""
    field = {"problem__b_y": "sin(2*pi*x)", "problem__b_z": "cos(2*pi*x)", "problem__v_x": 0}
    gas = {"physics__magnetic": "true", "physics__resistivity": 1e-7, "constants__p0": 1e-6}
    result = run(SQUEEZE, time__end=1, **field, **gas, **more)
    heat = 1e-7 * (2 * np.pi) ** 2
    assert last(result).at("pressure", X) == pytest.approx(1e-6 + heat / 1.5, rel=0.002)


@pytest.mark.short
@pytest.mark.parametrize("more", [{}, SINGLE, REFINED], ids=["plain", "single", "refined"])
def test_weak_conduction_leaves_a_cold_squeeze_adiabatic(run, more):
    result = run(SQUEEZE, constants__p0=1e-9, physics__conduction=1e-6, **more)
    assert_adiabatic(result, 1e-9, 0.01)
    assert result.drift("energy") < (1e-6 if more is SINGLE else 1e-14)


def test_conduction_evens_out_the_temperature_of_cold_gas(run):
    """The gas has no time to move, so its density stays, and the wave decays at gamma chi k^2."""
    gas = {"problem__rho": "1 / (1 + 0.01 * sin(2*pi*x))", "problem__v_x": 1, "constants__p0": 1e-6}
    result = run(SQUEEZE, physics__conduction=0.01, time__end=1, **gas, **SINGLE)
    wave = last(result).at("pressure", X) / last(result).at("rho", X) / 1e-6 - 1
    exact = 0.01 * np.exp(-5 / 3 * 0.01 * (2 * np.pi) ** 2) * np.sin(2 * np.pi * X)
    assert result.summary["dual_energy_steps"] > 0
    assert wave == pytest.approx(exact, abs=1e-4)


def test_a_plugins_force_and_heating_reach_cold_gas(run, sources):
    result = run(sources, constants__pressure=1e-8, constants__pull=2, constants__heating=3e-8)
    assert last(result).at("pressure", X) == pytest.approx(2e-8, rel=0.01)
    assert last(result).at("v_x", X) == pytest.approx(1)


COOLING = {"problem__v_x": "0.1 * sin(2*pi*x)", "time__end": 3, "mesh__cells": 32}
COOLING |= {"constants__p0": 1e-3, "cooling__lambda": "100 * T", "cooling__min_temperature": 1e-7}


@pytest.mark.short
@pytest.mark.parallel
@pytest.mark.parametrize(
    ("settings", "versions"),
    [
        (COOLING | {"time__end": 1}, [1, 2]),
        ({"cooling__heating": 1, "time__end": 0.4, "mesh__cells": 32}, [2, 1]),
    ],
    ids=["taken up", "given up"],
)
def test_the_dual_energy_comes_and_goes_with_the_same_bits(
    run, resume, tmp_path, settings, versions
):
    whole = run(SQUEEZE, output__checkpoint_steps=3, output__snapshot_interval=0.1, **settings)
    assert [state.attrs["format_version"] for state in (whole.first, whole.last)] == versions
    assert np.ptp(whole.history["energy"] + whole.history["cooled_energy"]) < 1e-14
    for n in (0, 1, 2):
        copy = shutil.copytree(whole.directory, tmp_path / f"copy{n}")
        resume(copy / whole.snapshots[n].name, ranks=1 + n % 2).assert_same_as(whole)


def test_warm_gas_does_without(run):
    result = run("orszag_tang", mesh__cells=(32, 32))
    assert result.summary["dual_energy_steps"] == 0
    assert "thermal_energy" not in result.last.variables


def test_a_sampled_grid_and_the_history_have_the_same_pressure(run, sample):
    result = run(SQUEEZE, constants__p0=1e-9)
    pressure = sample(result.snapshots[-1])["press"].ravel()
    assert pressure == pytest.approx(last(result).on_grid("pressure"), rel=1e-12, abs=0)
    assert result.history["thermal"][-1] == pytest.approx(1.5 * pressure.mean(), rel=1e-12, abs=0)
    assert result.history["min_pressure"][-1] == pytest.approx(pressure.min(), rel=0.01, abs=0)


@pytest.mark.parametrize(
    "changes", [{}, {"scheme__order": 4}, {"mesh__cells": 48}, SINGLE], ids=lambda c: "-".join(c)
)
def test_the_second_format_resumes(resume, tmp_path, changes):
    file = tmp_path / shutil.copy(ROOT / "tests" / "data" / "format_2.h5", tmp_path)
    assert_adiabatic(resume(file, elsewhere=True, time__max_steps="none", **changes), 1e-9, 0.02)


def test_a_resume_may_do_without_it(run, resume):
    half = run(SQUEEZE, time__max_steps=2)
    rest = resume(half.directory, scheme__dual_energy="false", time__max_steps=3)
    assert "thermal_energy" not in rest.last.variables
    assert rest.drift("energy") < 1e-6
