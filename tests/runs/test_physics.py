"""Gravity, passive scalars, and flows far faster than sound."""

import numpy as np
import pytest
from harness import order_between

BALL = """\
[problem]
name = formula
rho = (x - 0.5)^2 + (y - 0.5)^2 < 0.2^2 ? 1000 : 1
pressure = 0.6
v_x = 300 * 0.8
v_y = 300 * 0.6
b_x = 1
[time]
end = 1/300
"""


def assert_positive(result):
    assert result.history["min_density"].min() > 0
    assert result.history["min_pressure"].min() > 0


def test_a_wave_in_free_fall_converges(run):
    falling = {"physics__gravity": (3, -2, 1), "time__end": 0.3}
    errors = [
        run("alfven_2d", mesh__cells=(n, n), **falling).summary["errors"]["l2"] for n in (12, 24)
    ]
    for name in ("b_x", "v_z", "pressure"):
        assert order_between(errors[0][name], errors[1][name]) > 2.7


def test_without_the_balance_an_atmosphere_rests_to_the_schemes_order(run, ini):
    file = ini(
        "[problem] name = formula\nrho = exp(-x)\npressure = exp(-x)\n[physics] gravity = -1"
    )
    settings = {"mesh__boundary": "reflect", "gravity__balance": "false"}
    kinetic = [run(file, mesh__cells=n, **settings).history["kinetic"].max() for n in (8, 16)]
    assert kinetic[0] < 1e-9
    assert order_between(*np.sqrt(kinetic)) > 2.7


@pytest.mark.short
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("blast_low_beta", {"mesh__cells": (12, 12)}),
        ("rotor", {"mesh__cells": (12, 12), "scheme__divergence": "cleaning"}),
        ("brio_wu", {"mesh__cells": 16, "physics__eos": "isothermal", "scheme__riemann": "hll"}),
        (
            "blast_3d",
            {
                "mesh__cells": (4, 4, 4),
                "scheme__order": 2,
                "problem__radius": 0.3,
                "time__end": 0.05,
            },
        ),
    ],
)
def test_scalars_are_passive_and_a_uniform_one_stays_uniform(run, report, name, settings):
    settings = {**settings, "amr__levels": 2, "amr__interval": 2, "time__max_steps": 30}
    dyes = {"problem__scalar_1": "x>0.4", "problem__scalar_8": 0.3}
    dyed, plain = run(name, physics__scalars=8, **dyes, **settings), run(name, **settings)
    for variable in plain.last.variables:
        assert dyed.last.of(variable).tobytes() == plain.last.of(variable).tobytes()
    assert dyed.summary["amr"]["meshes"] > 1
    assert dyed.history["limited_fraction"].max() > 0
    rho = dyed.last.of("rho")
    departure = np.abs((dyed.last.of("scalar_8") - 0.3 * rho) / rho[:, :1]).max()
    assert report("departure from uniform", departure) < 1e-13
    assert not dyed.last.of("scalar_2").any()


def test_a_scalar_is_carried_at_full_order_and_conserved(run):
    errors = []
    for n in (16, 32):
        settings = {
            "physics__scalars": 1,
            "problem__scalar_1": "sin(2*pi*(x+y))",
            "time__end": 0.25,
        }
        state = (2, 3, 1, 0, 1, 0, 0, 0)
        flow = {"problem__name": "uniform", "problem__state": state, "mesh__cells": (n, n)}
        result = run("alfven_2d", **flow, **settings)
        errors.append(np.abs(result.last.of("scalar_1") - result.first.of("scalar_1")).mean())
        assert result.drift("scalar_1", scale=1) < 1e-14
    assert order_between(*errors) > 2.8


def test_a_dye_stays_within_its_bounds_through_shocks(run):
    last = run("brio_wu", mesh__cells=256, physics__scalars=1, problem__scalar_1="x<0.5").last
    dye = last.means("scalar_1") / last.means("rho")
    assert -1e-10 < dye.min() < dye.max() < 1 + 1e-10
    assert ((dye > 0.05) & (dye < 0.95)).sum() < 8


@pytest.mark.parametrize("cells", [(20, 60), pytest.param((100, 300), marks=pytest.mark.full)])
def test_the_jet_finishes(run, report, cells):
    result = run("jet", mesh__cells=cells)
    assert_positive(result)
    assert result.summary["retries"] == result.history["floor_count"][-1] == 0
    # Ram pressure drives the head at 800 / (1 + sqrt(0.14 / 1.4)) = 608, or a little faster.
    head = result.last.centres(1)[result.last.means("rho")[0] > 0.2].max()
    assert 600 * 0.002 < report("head", head) < 1.5


@pytest.mark.parametrize("divergence", ["powell", "cleaning"])
@pytest.mark.parametrize("cells", [24, pytest.param(64, marks=pytest.mark.full)])
def test_a_dense_ball_at_mach_300(run, ini, report, divergence, cells):
    result = run(ini(BALL), mesh__cells=(cells, cells), scheme__divergence=divergence)
    assert_positive(result)
    assert result.drift("mass") < 1e-13
    report("floored means", result.history["floor_count"][-1])
    rho = result.last.means("rho")
    for axis, travel in enumerate((0.8, 0.6)):
        turn = (rho.sum(axis=1 - axis) * np.exp(2j * np.pi * result.last.centres(axis))).sum()
        assert np.angle(turn) / (2 * np.pi) % 1 == pytest.approx(travel - 0.5, abs=0.003)
