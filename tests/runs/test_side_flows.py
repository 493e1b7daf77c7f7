"""What the history says crosses each side of the box, and the user's own integrals."""

import numpy as np
import pytest
from harness import lodestone
from lodestone import read_history
from lodestone.plot.budget import budget_of, budget_of_part

BLAST = """[problem] name = formula
    rho = 1 + 0.5 * x
    pressure = 1 + 20 * exp(-((x - 0.8)^2 + (y - 0.3)^2) / 0.02)
    v_y = 0.5 * sin(6 * x)
    b_x = 0.5
    [mesh] cells = 12 12
    boundary_x_low = wall
    boundary_x_high = outflow
    boundary_y_low = diode
    boundary_y_high = fixed
    [time] end = 0.1
    """
COLD = {"problem__pressure": "1e-6", "problem__v_x": 10, "problem__b_x": 0}
COLD |= {"mesh__boundary_x_low": "fixed", "time__end": 0.02}
ADAPTIVE = {"amr__levels": 2, "amr__threshold": 0.02}
STIFF = {"physics__conduction": 0.1, "physics__viscosity": 0.05, "physics__ambipolar": 0.1}
OPEN = {"mesh__boundary_x_low": "outflow", "mesh__boundary_y_high": "reflect"}


def outflow(history, what):
    return sum(history[name] for name in history.dtype.names if name.startswith(f"{what}_out_"))


def has_local_steps(result):
    return result.summary["amr"]["finest_steps"] > result.summary["steps"]


@pytest.mark.parametrize(
    ("settings", "has_happened"),
    [
        ({}, "steps"),
        (ADAPTIVE, "steps"),
        ({**ADAPTIVE, "physics__resistivity": 1e-4, "machine__precision": "single"}, "steps"),
        ({**STIFF, "mesh__boundary_x_low": "plate"}, "split_steps"),
        ({**STIFF, **OPEN}, "split_steps"),
        ({**COLD, "physics__conduction": 0.1}, "dual_energy_steps"),
        ({"mesh__cells": (5, 5, 5), "mesh__boundary": "outflow", "scheme__order": 2}, "steps"),
    ],
    ids=["plain", "local steps", "single", "plate", "split", "cold", "3D"],
)
def test_the_totals_close(run, ini, report, settings, has_happened):
    result = run(ini(BLAST), **settings)
    history = result.history
    assert result.summary[has_happened] > 0
    assert "amr__levels" not in settings or has_local_steps(result)
    for what in ("mass", "energy"):
        lost = outflow(history, what) - history[f"floor_{what}"]
        error = np.abs(history[what] + lost - history[what][0]).max() / history[what][0]
        assert np.abs(lost).max() > 1e-3 * history[what][0]
        assert report(what, error) < (1e-6 if "machine__precision" in settings else 1e-14)


def test_the_figures_of_the_budgets_leave_nothing_over(run, ini):
    result = run(ini(BLAST), physics__ambipolar=0.01)
    total = budget_of(read_history(result.directory), is_isothermal=False)
    assert np.abs(total["any other"]).max() < 1e-12 * np.abs(total["added through the sides"]).max()
    table = result.table("budget.csv")
    change, *terms = budget_of_part({n: table[n] for n in table.dtype.names}, "magnetic").values()
    assert sum(terms) == pytest.approx(change, abs=1e-12)


def test_each_side_has_the_flux_of_a_uniform_wind(run, ini):
    rho, pressure, v, b = 2.0, 3.0, np.array([0.3, -0.5, 0.7]), np.array([0.2, 0.4, -0.6])
    state = " ".join(map(str, [rho, *v, pressure, *b]))
    text = f"[problem] name = uniform\nstate = {state}\n[mesh] cells = 2 4 6\nupper = 1 2 3\n"
    last = run(ini(text), mesh__boundary="outflow", time__end=0.5).history[-1]
    energy = (2.5 * pressure + 0.5 * rho * v @ v + b @ b) * v - (v @ b) * b
    for what, flux in (("mass", rho * v), ("energy", energy)):
        for axis, through in zip("xyz", 0.5 * flux * [6, 3, 2], strict=True):
            assert last[f"{what}_out_{axis}_high"] == pytest.approx(through, rel=1e-12)
            assert last[f"{what}_out_{axis}_low"] == pytest.approx(-through, rel=1e-12)


def test_only_sides_that_can_be_crossed_have_columns(run, ini):
    def columns(**settings):
        names = run(
            ini(BLAST.replace("pressure =", "v_z =")), time__max_steps=1, **settings
        ).history.dtype.names
        return [name for name in names if "_out_" in name]

    assert columns(output__side_flows="false") == []
    sides = ["mass_out_x_high", "mass_out_y_low", "mass_out_y_high"]
    assert columns(physics__eos="isothermal") == sides


@pytest.mark.short
def test_integrals_of_position_and_state(run, ini):
    file = ini(
        """[problem] name = formula
        rho = 1 + x
        pressure = 3 * (1 + x)
        v_y = 2
        b_z = y
        scalar_1 = 0.25
        [physics] scalars = 1
        [constants] height = y - 1
        [units] length = 1
        density = 4 * mh
        velocity = 1e5
        mean_molecular_weight = 2
        [mesh] cells = 4 8
        upper = 1 2
        boundary = outflow
        [amr] levels = 1
        box_lower = 0 0
        box_upper = 0.5 0.5
        [output] integrals = """
        "Upper = rho * (height > 0), dye = rho * scalar_1, spin = rho * (x * v_y - y * v_x), "
        "thin = max(0, 1.5 - rho), area = 1, field = field_strength^2 + speed, "
        "heat = temperature, hot = kelvin, count = number_density, bad = sqrt(x - 0.5)"
    )
    first = run(file, time__max_steps=0).history[0]
    exact = {"upper": 1.5, "dye": 0.75, "spin": 10 / 3, "thin": 0.25, "area": 2, "heat": 6}
    exact |= {"field": 8 / 3 + 4, "count": 6}
    assert {name: first[name] for name in exact} == pytest.approx(exact, rel=1e-12)
    assert first["hot"] == pytest.approx(6 * 2 * 1.6735e-24 * 1e10 / 1.380649e-16, rel=1e-3)
    assert np.isnan(first["bad"])


@pytest.mark.parallel
def test_ranks_and_a_resume_keep_the_bits(run, resume, ini):
    file = ini(
        BLAST + "[output] integrals = hot = rho * (temperature > warm)\n[constants] warm = 2"
    )
    settings = {**ADAPTIVE, "time__max_steps": 10, "output__checkpoint_steps": 5}
    one = run(file, **settings)
    assert 0 < one.history["hot"][-1] < one.history["mass"][-1]
    run(file, ranks=2, **settings).assert_same_as(one)
    again = resume(one.checkpoints[0], elsewhere=True, threads=2)
    assert np.array_equal(again.history, one.history)


@pytest.mark.parametrize(
    ("integrals", "message"),
    [
        ("rho * (rho > 1)", "lists NAME = FORMULA"),
        ("a = rho,", "lists NAME = FORMULA"),
        ("a = 0,5", 'not "5"'),
        ("a =", "formula of a in output.integrals"),
        ("a = 1, cold = rho * (T < 1)", "formula of cold in output.integrals"),
        ("a = kelvin", "uses kelvin, which needs [units]"),
        ("a = scalar_1", "needs more physics.scalars"),
        ("a = speed", "also in [constants]"),
        ("mass = rho", "already has a column mass"),
        ("a = rho, a = 1", "already has a column a"),
        (", ".join(f"a{n} = 1" for n in range(17)), 'not "a16 = 1"'),
    ],
)
@pytest.mark.short
def test_a_bad_integral_is_refused(ini, tmp_path, integrals, message):
    text = "[problem] name = formula\nv_x = speed\n[constants] speed = 1\n"
    file = ini(f"{text}[output] integrals = {integrals}")
    process = lodestone("run", file, f"output.directory={tmp_path / 'out'}")
    assert process.returncode == 2
    assert message in process.stderr
    assert not list(tmp_path.glob("out/*.csv"))
