"""The budgets of the kinetic and the magnetic energy.

Where a flow is resolved, what they leave over as numerical is small. That checks every other term.
"""

import numpy as np
import pytest
from harness import CASES
from lodestone import Snapshot

FULL = pytest.mark.full
SMOOTH = """
[problem] name = formula
rho = 1 + 0.2 * sin(2 * pi * (x + y))
v_x = 0.3 * sin(pi * x) * cos(2 * pi * y) + {wind}
v_y = 0.2 * sin(pi * x)^2 + 0.1 * sin(pi * x) * sin(2 * pi * y)
a_z = 0.05 * sin(pi * x)^2 * cos(2 * pi * y) + 0.3 * y
b_z = 0.3 * cos(2 * pi * x)
[mesh] cells = 16 16
[physics] viscosity = 0.01
resistivity = 0.02
[time] end = 0.3
"""
KINETIC = {"injected": 1, "expansion": 1, "transfer": -1, "viscous": -1, "kinetic_outflow": -1}
MAGNETIC = {"transfer": 1, "ohmic": -1, "magnetic_outflow": -1}


def sides(kind):
    return {"mesh__boundary_x_low": kind, "mesh__boundary_x_high": kind}


@pytest.mark.parametrize(
    ("wind", "settings"),
    [
        (0, sides("wall")),
        (0, sides("wall") | {"physics__eos": "isothermal", "physics__gravity": (1, 0.5)}),
        (0, sides("plate") | {"problem__bulk_velocity": (0, 0.3, 0.2), "scheme__order": 4}),
        (0.5, sides("fixed") | {"mesh__boundary_x_high": "outflow"}),
        (3, sides("fixed") | {"mesh__boundary_x_high": "diode", "machine__precision": "single"}),
        (0, sides("wall") | {"amr__levels": 1, "amr__threshold": 0.002}),
    ],
    ids=str,
)
def test_both_budgets_of_a_smooth_flow_close(run, ini, report, wind, settings):
    result = run(ini(SMOOTH.format(wind=wind)), **settings)
    budget = result.table("budget.csv")
    for energy, terms in (("kinetic", KINETIC), ("magnetic", MAGNETIC)):
        assert budget[energy] == pytest.approx(result.history[energy], rel=1e-6)
        gain = sum(sign * budget[name] for name, sign in terms.items())
        lost = gain - (budget[energy] - budget[energy][0])
        scale = max(abs(budget[name]).max() for name in terms)
        assert lost == pytest.approx(budget[f"{energy}_numerical"], abs=1e-12 * scale)
        assert report(f"{energy} left over", abs(lost).max() / scale) < (0.04 if wind else 0.015)
    assert result.summary["budget"]["transfer"] == budget["transfer"][-1]


def test_a_plate_that_starts_suddenly_does_the_work_of_stokes_first_problem(run, ini, report):
    """Super-steps damp the sudden start slowly, which adds an error of first order."""
    file = ini("[problem] name = formula\nv_y = x >= 1\n[mesh] boundary = plate")
    keys = {"physics__eos": "isothermal", "physics__viscosity": 0.01, "time__end": 1}

    def error(**more):
        work = -run(file, **keys, **more).summary["budget"]["kinetic_outflow"]
        return report(str(more), abs(work / (2 * np.sqrt(0.01 / np.pi)) - 1))

    assert error(mesh__cells=16, scheme__super_stages=0) < 0.02
    assert error(mesh__cells=64) < 0.6 * error(mesh__cells=32)


def test_a_plugins_force_is_counted(run, sources):
    result = run(sources, constants__pull=2, constants__drag=1, statistics__budget_steps=1)
    exact = 0.5 * (2 * (1 - np.exp(-0.5))) ** 2
    assert result.summary["budget"]["injected"] == pytest.approx(exact, rel=1e-4)


def test_the_effective_reynolds_numbers_of_a_resolved_flow_are_the_stated_ones(run, ini):
    file = ini(
        "[problem] name = formula\nv_y = 0.01 * sin(2 * pi * x)\nb_z = 0.01 * cos(2 * pi * x)\n"
        "[physics] viscosity = 0.01\nresistivity = 0.002"
    )
    result = run(file)
    rate = 2 * 0.01 * (2 * np.pi) ** 2
    speed = 0.01 * np.sqrt(0.5 * (1 - np.exp(-rate)) / rate)
    budget = result.summary["budget"]
    assert budget["effective_reynolds"] == pytest.approx(speed / 0.01, rel=1e-3)
    assert budget["effective_magnetic_reynolds"] == pytest.approx(speed / 0.002, rel=1e-3)
    assert f"the effective Re is {speed / 0.01:.2g}"[:-1] in result.process.stdout


@pytest.mark.parametrize("cells", [62, 64, (30, 2)], ids=str)
@pytest.mark.parametrize(
    ("energy", "heat", "settings"),
    [
        ("magnetic", "ohmic_heating", {}),
        (
            "kinetic",
            "viscous_heating",
            {"problem__v_y": "x<0.5?0.01:-0.01", "problem__b_y": 0, "physics__viscosity": 0.2},
        ),
    ],
    ids=["field", "flow"],
)
def test_super_steps_count_the_heat_of_a_sharp_sheet(run, report, cells, energy, heat, settings):
    result = run(CASES / "heat_overcount.ini", mesh__cells=cells, **settings)
    plain = run(CASES / "heat_overcount.ini", mesh__cells=cells, scheme__super_stages=0, **settings)
    assert result.summary["steps"] < plain.summary["steps"] / 2
    lost = -np.diff(result.history[energy][[0, -1]])[0]
    assert 0.96 < report("of the loss", result.history[heat][-1] / lost) < 1.001
    assert result.history[heat][-1] == pytest.approx(plain.history[heat][-1], rel=0.01)


def magnetic_rates(state, eta, samples):
    """The transfer, from Fourier derivatives of the velocity, and the Ohmic loss."""
    v, b = ([state.on_grid(f"{f}_{a}", samples) for a in "xyz"] for f in "vb")
    k = 2j * np.pi * np.fft.fftfreq(samples, 1 / samples)
    pressure, transfer = 0.5 * sum(each**2 for each in b), 0.0
    for i, j in np.ndindex(3, 3):
        slope = np.fft.ifft(np.fft.fft(v[i], axis=j) * k.reshape([-1] + [1] * (2 - j)), axis=j).real
        transfer += ((b[i] * b[j] - (i == j) * pressure) * slope).mean()
    current2 = sum((state.on_grid(f"current_{a}", samples) ** 2).mean() for a in "xyz")
    return transfer, eta * current2, pressure.mean()


@FULL
@pytest.mark.parametrize("prandtl", [1, 5, 1000])
def test_the_magnetic_budget_of_a_dynamo_is_that_of_its_snapshots(run, report, prandtl):
    eta = 0.0015 / prandtl
    settings = {"problem__turnovers": 3, "output__snapshot_interval": 0.2}
    result = run("dynamo_resolved", mesh__cells=(12,) * 3, physics__resistivity=eta, **settings)
    states = [Snapshot(path) for path in result.snapshots]
    rates = np.array([magnetic_rates(state, eta, 72) for state in states]).T
    transfer, ohmic = np.trapezoid(rates[:2], [state.time for state in states])
    numerical = transfer - ohmic - (rates[2, -1] - rates[2, 0])
    budget = result.summary["budget"]
    assert report("transfer", budget["transfer"] / transfer) == pytest.approx(1, abs=0.05)
    share = budget["magnetic_numerical"] / (budget["magnetic_numerical"] + budget["ohmic"])
    expected = report("numerical share of the snapshots", numerical / (numerical + ohmic))
    assert report("numerical share", share) == pytest.approx(expected, abs=0.05)
    report("effective Rm", budget["effective_magnetic_reynolds"])


def test_a_field_that_only_the_mesh_dissipates_is_reported(run):
    settings = {"problem__turnovers": 2, "physics__resistivity": 1.5e-6, "physics__viscosity": 5e-3}
    result = run("dynamo_resolved", mesh__cells=(6, 6, 6), **settings)
    budget = result.summary["budget"]
    assert budget["magnetic_numerical"] > 50 * budget["ohmic"]
    assert budget["kinetic_numerical"] < budget["viscous"]
    (warning,) = result.summary["warnings"]
    assert "magnetic dissipation was numerical" in warning


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("turbulence_supersonic", {"mesh__cells": (4, 4, 4), "time__max_steps": 40}),
        ("orszag_tang", {"mesh__cells": (6, 6), "amr__levels": 1, "mesh__boundary": "wall"}),
    ],
)
def test_the_squared_curls_are_those_of_the_sampled_ones(run, name, settings):
    result = run(name, physics__viscosity=1e-6, **settings)
    state, last = Snapshot(result.snapshots[-1]), result.table("statistics.csv")[-1]
    nodes, weights = np.polynomial.legendre.leggauss(3)
    cells, rank = state.cells[0] << result.last.level.max(), len(state.cells)
    x = ((np.arange(cells)[:, None] + 0.5 + 0.5 * nodes) / cells).ravel()
    points = np.stack(np.meshgrid(*[x] * rank, indexing="ij"), -1)
    shares = np.prod(np.meshgrid(*[np.tile(weights, cells) / (2 * cells)] * rank), axis=0)
    for curl in ("vorticity", "current"):
        square = sum(state.at(f"{curl}_{axis}", points) ** 2 for axis in "xyz")
        assert last[f"{curl}_squared"] == pytest.approx((shares * square).sum(), rel=1e-9)


def test_a_resume_that_ends_the_driving_keeps_the_budget(run, resume):
    first = run("turbulence_supersonic", mesh__cells=(4, 4, 4), time__max_steps=40)
    before = first.summary["budget"]
    keys = {"driving__mach": "none", "time__max_steps": 50, "statistics__budget_steps": 1}
    after = resume(first.directory, **keys).summary["budget"]
    assert after["injected"] == pytest.approx(before["injected"], rel=1e-12)
    assert before["kinetic_numerical"] < after["kinetic_numerical"] < before["injected"]
