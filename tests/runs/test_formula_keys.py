"""Formulas and physical constants in numeric keys."""

import numpy as np
import pytest
from astropy import constants, units
from harness import PARAMS, lodestone
from lodestone.tables import numbers_in, parse_parameters

CLOUD = PARAMS / "molecular_cloud.ini"
PC, MYR = units.pc.to("cm"), units.Myr.to("s")

pytestmark = pytest.mark.short


def check(file, *overrides):
    return lodestone("check", file, "--quick", "mesh.cells=4,4,4", *overrides)


def resolved(file, *overrides):
    process = check(file, *overrides)
    assert process.returncode == 0, process.stderr
    return parse_parameters(process.stdout)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("pc", PC),
        ("kpc", 1e3 * PC),
        ("au", units.au.to("cm")),
        ("km", 1e5),
        ("yr", units.yr.to("s")),
        ("Myr", MYR),
        ("msun", constants.M_sun.cgs.value),
        ("kb", constants.k_B.cgs.value),
        ("microgauss", 1e-6 / np.sqrt(4 * np.pi)),
        ("mh", pytest.approx((constants.m_p + constants.m_e).cgs.value, rel=2e-5, abs=0)),
        ("2.5 km/s", 2.5e5),
        ("3myr", 3 * MYR),
        ("max(1, side / pc) ^ 2", 100),
    ],
)
def test_the_constants(formula, value):
    found = float(resolved(CLOUD, f"driving.end={formula}")["driving.end"])
    assert found == (pytest.approx(value, rel=1e-12, abs=0) if np.isscalar(value) else value)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1*pc 2*pc -3*pc", [PC, 2 * PC, -3 * PC]),
        ("1 pc, 2 * pc, (1 - 4) * pc", [PC, 2 * PC, -3 * PC]),
        ("1 - 2 -3 min(4, 5)", [-1, -3, 4]),
    ],
)
def test_a_list_of_formulas(text, values):
    parameters = resolved(CLOUD, f"physics.gravity={text}")
    assert numbers_in(parameters, "physics.gravity") == pytest.approx(values)


def test_formulas_among_words():
    parameters = resolved(
        CLOUD,
        "statistics.ranges=vel1:linear:-2*speed:2*km/s",
        "gravity.self=true",
        "sinks.initial=3 side/2 pc 2 pc 0 -speed 1e-3",
    )
    assert parameters["statistics.ranges"] == "vel1:linear:-300000:200000"
    assert numbers_in(parameters, "sinks.initial") == pytest.approx(
        [3, 5 * PC, PC, 2 * PC, 0, -1.5e5, 1e-3]
    )


def test_the_users_constant_wins(ini):
    file = ini("[problem]\nname = formula\n[constants]\npc = 2\n[time]\nend = 3 * pc")
    assert resolved(file)["time.end"] == "6"


def test_an_overridden_constant_reaches_the_keys():
    parameters = resolved(CLOUD, "constants.side=3 pc")
    assert float(parameters["time.end"]) == pytest.approx(3 * 1.5 * PC / 1.5e5)


def test_the_record_repeats_and_resumes_the_run(run, resume):
    small = {"mesh__cells": (4, 4, 4), "output__spectrum_interval": "none"}
    whole = run("molecular_cloud", time__end="2 myr", output__snapshot_interval="myr", **small)
    assert run(whole.directory / "parameters.ini").last.is_identical_to(whole.last)
    half = run("molecular_cloud", time__end="1 myr", output__snapshot_interval="myr", **small)
    assert resume(half.directory, time__end="2 myr").last.is_identical_to(whole.last)


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("mesh.upper=10 parsec", '"parsec"'),
        ("time.end=3*gyr", "knows [constants], pi, cm, km, au, pc"),
        ("time.end=2*x", "must not depend on x"),
        ("time.end=1/0", "the formula gives inf"),
        ("time.end=-1*km", "the formula gives -100000"),
        ("time.end=1/2 myr", "as a formula"),
        ("time.end=1,5*myr", "decimals with a point"),
        ("scheme.order=sqrt(5)", "the formula gives 2.236"),
        ("statistics.ranges=rho:log:mh:mp", '"mp"'),
        ("constants.sid=5 pc", "constants.sid"),
        ("constants.side=5 ly", "constants.side"),
        ("units.length=none", "units.length is missing"),
        ("units.velocity=km/h", "units.velocity"),
    ],
)
def test_a_bad_formula_is_refused(override, message):
    process = check(CLOUD, override)
    assert process.returncode == 2
    assert message in process.stderr


def test_cgs_values_among_other_units_are_doubted():
    assert "pc is in cm, so divide by units.length" in check(CLOUD, "units.length=pc").stderr
    assert check(CLOUD).stderr == ""
