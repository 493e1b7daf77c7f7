"""Formulas, arrays and plug-ins, with the examples of each."""

import shutil
import subprocess
import sys

import h5py
import numpy as np
import pytest
from harness import ROOT, build_plugin, coarsen, lodestone, order_between

EXAMPLES = ROOT / "examples"

ORSZAG_TANG = """\
[problem]
name = formula
rho = 25 / (36 * pi)
pressure = 5 / (12 * PI)
v_x = -sin(ky)
v_y = sin(kx)
a_z = B0 * (cos(2 * kx) / 2 + cos(ky)) / k
[constants]
k = 2 * pi
kx = k * x
ky = k * y
b0 = (4 * pi)**-0.5
[mesh]
cells = 16 16
"""


@pytest.mark.short
def test_formulas_repeat_a_built_in_problem(run, ini):
    own = run(ini(ORSZAG_TANG), threads=2, time__max_steps=3, time__end=9)
    built_in = run(
        "orszag_tang",
        mesh__cells=(16, 16),
        time__max_steps=3,
        time__end=9,
        output__snapshot_interval="none",
    )
    assert np.abs(own.last.weights - built_in.last.weights).max() < 1e-11
    assert "divergence" not in own.process.stderr
    assert run(own.directory / "parameters.ini").last.is_identical_to(own.last)


def test_a_potential_gives_its_curl_in_3d(run, ini):
    file = ini("[problem] name = formula\n[mesh] cells = 2 2 2\nboundary = fixed\n[time] end = 0")
    potential = run(file, problem__a_x="y*z^2", problem__a_y="3*x*z", problem__a_z="x^2*y+y")
    field = run(file, problem__b_x="x^2+1-3*x", problem__b_y="2*y*z-2*x*y", problem__b_z="3*z-z^2")
    assert np.abs(potential.first.weights - field.first.weights).max() < 1e-11


@pytest.mark.short
@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("1d-3 + 2.D1 + d1 + 1e1", 0.001 + 20 + 7 + 10),
        ("5/3", 5 / 3),
        ("-2^2 + 2^3^2 + 2**2", -4 + 512 + 4),
        ("pi", np.pi),
        ("(x > -1) * (x < 2) + (x < 2 ? x > -1 : 0) + max(x < 2, x > 2)", 3),
        ("log(10) + log10(100) + atan2(1, 1) + max(1,5)", np.log(10) + 7 + np.pi / 4),
        ("x >= 0 && x != 7 ? 2 : 3  # a comment", 2),
        ('"1 - (2 - 3 * (x - 1)) * 2 - 6 * x"', -9),
        ("0" + " + 1" * 3900, 3900),
    ],
    ids=lambda value: str(value)[:20],
)
def test_formulas_mean_what_they_say(run, ini, formula, value):
    file = ini(
        f"[problem] name = formula\nv_y = {formula}\nv_z = d1\n[constants] d1 = 7\n[time] end = 0"
    )
    assert run(file).first.means("mom_y") == pytest.approx(value, rel=1e-15)


@pytest.mark.parametrize(
    ("field", "is_refused"),
    [
        ({"problem__b_x": "1 + 1e-3 * sin(2 * pi * x)"}, True),
        ({"problem__b_x": "x < 0.5 ? 1 : 0"}, True),
        ({"problem__b_x": "x", "problem__b_y": "-y"}, True),
        ({"problem__b_x": "sin(2 * pi * y) + 0.2 * sin(2 * pi * x)"}, True),
        ({"problem__b_x": "x", "problem__b_y": "-y", "mesh__boundary": "fixed"}, False),
        ({"problem__b_x": "y < 0.3 ? 1 : -1"}, False),
        ({"problem__b_x": "1/3", "problem__rho": "2 + sin(2 * pi * x)"}, False),
        ({"problem__a_z": "max(0, 0.3 - sqrt((x - 0.5)^2 + (y - 0.5)^2))"}, False),
    ],
)
def test_a_field_with_divergence_is_refused(run, ini, field, is_refused):
    file = ini("[problem] name = formula\n[mesh] cells = 24 24")
    result = run(file, status=2 * is_refused, time__end=0, **field)
    assert ("not divergence-free" in result.process.stderr) == is_refused


def test_a_constant_that_nothing_uses_is_refused(run, resume, ini, probe):
    file = ini("[problem] name = formula\nrho = 1 + b\n[constants] a = 2\nb = a\n[time] end = 0")
    assert "constants.aa" in run(file, status=2, constants__aa=3).process.stderr
    assert "constants.wvae" in run(probe, status=2, constants__wvae=3).process.stderr
    begun = run(probe, time__max_steps=1).directory
    assert "constants.wvae" in resume(begun, status=2, constants__wvae=3).process.stderr
    overridden = run(file, problem__rho=2)
    assert run(overridden.directory / "parameters.ini").history["mass"][0] == 2


def test_a_boundary_that_no_side_uses_is_refused(run, inflow):
    assert "which no side uses" in run(inflow, status=2).process.stderr


def write_arrays(tmp_path, **arrays):
    with h5py.File(tmp_path / "my state.h5", "w") as file:
        file.update(arrays)
    (tmp_path / "own.ini").write_text("[problem] name = arrays\nfile = my state.h5\n[time] end = 0")
    return tmp_path / "own.ini"


@pytest.mark.short
@pytest.mark.parametrize(
    ("shape", "cells"),
    [((5000,), (5000,)), ((70, 140), (35, 70)), ((9, 6), (6, 4)), ((18, 6, 36), (6, 2, 12))],
)
def test_cell_means_are_the_arrays_means(run, tmp_path, shape, cells):
    rho, v_x, dye = np.random.default_rng(1).uniform(1, 2, (3, *shape))
    file = write_arrays(tmp_path, rho=rho, v_x=v_x.astype("f4"), pressure=2, scalar_1=dye)
    first = run(file, threads=2, mesh__cells=cells, physics__scalars=1).first
    v_x = v_x.astype("f4")
    for name, values in {"rho": rho, "mom_x": rho * v_x, "scalar_1": rho * dye}.items():
        doubled = np.kron(values, np.ones((2,) * len(shape)))
        assert first.means(name) == pytest.approx(coarsen(doubled, cells), rel=1e-14)


def test_a_finer_array_fills_the_higher_modes(run, tmp_path):
    file = write_arrays(tmp_path, rho=[1.0, 3.0], pressure=1)
    settings = {"mesh__cells": 1, "scheme__order": 4, "scheme__limiter": "none"}
    weights = run(file, **settings).first.of("rho")[0]
    assert weights == pytest.approx([2, np.sqrt(3) / 2, 0, -np.sqrt(7) / 8], abs=1e-15)


@pytest.mark.parallel
def test_arrays_are_the_same_on_any_ranks_and_not_needed_to_resume(run, resume, tmp_path):
    subprocess.run([sys.executable, EXAMPLES / "clumps.py", tmp_path / "clumps.h5"], check=True)
    file = tmp_path / shutil.copy(EXAMPLES / "clumps.ini", tmp_path)
    whole = run(file, time__max_steps=4)
    half = run(file, ranks=2, time__max_steps=2)
    with h5py.File(tmp_path / "clumps.h5") as arrays:
        assert whole.history["mass"] == pytest.approx(arrays["rho"][...].mean(), rel=1e-14)
    assert not whole.process.stderr
    (tmp_path / "clumps.h5").unlink()
    assert resume(half.directory, time__max_steps=4).last.is_identical_to(whole.last)


ONES = np.ones((8, 4))


@pytest.mark.short
@pytest.mark.parametrize(
    ("arrays", "status", "message"),
    [
        ({"rho": ONES}, 2, "has no dataset called pressure"),
        ({"rho": ONES.T, "pressure": 1}, 2, "with x as the first axis"),
        ({"rho": ONES[0], "pressure": 1}, 2, "rho has 1 axes, but mesh.cells has 2"),
        ({"rho": ONES, "pressure": np.ones((16, 8))}, 2, "pressure differs in shape"),
        ({"rho": "dense", "pressure": 1}, 2, "rho is not an array of real numbers"),
        ({"rho": ONES, "pressure": np.eye(8, 4)}, 2, "has pressure = 0 at x = 0.1875, y = 0.0625"),
        ({"rho": ONES, "pressure": 1, "vx": ONES}, 2, "the dataset vx is none of"),
        ({"rho": ONES, "pressure": 1, "x": ONES, "scalar_1": 1}, 0, "scalar_1 is not a variable"),
    ],
)
def test_faulty_arrays_are_named(run, tmp_path, arrays, status, message):
    result = run(write_arrays(tmp_path, **arrays), status=status, mesh__cells=(8, 4))
    assert message in result.process.stderr


@pytest.mark.short
@pytest.mark.parametrize("integrator", ["rk3", "rk4", "dg63", "dg83", "dg74"])
def test_sources_act_at_each_stages_own_time(run, probe, integrator):
    """Were the stages' times wrong, the heating would be of first order, and off by 1e-3."""
    settings = {"constants__heating": 2, "constants__decay": 3, "physics__scalars": 1}
    history = run(
        probe, mesh__cells=8, time__end=0.3, scheme__integrator=integrator, **settings
    ).history
    t = history["time"]
    bound = (
        1e-6 if integrator in ("dg63", "dg83") else 1e-8
    )  # the others integrate f(t) to fourth order
    assert history["thermal"] == pytest.approx(1.5 + 0.2 * np.sin(10 * t), abs=bound)
    assert history["scalar_1"] == pytest.approx(np.exp(-3 * t), rel=1e-6)
    assert history["moment"] == pytest.approx(history["thermal"] / 4.5 + t, rel=1e-12)


def test_a_wave_streams_in_through_the_boundary_hook_at_full_order(run, inflow):
    errors = []
    for n in (8, 16):
        sides = {"mesh__boundary": "problem", "mesh__boundary_x_high": "outflow"}
        settings = {"constants__wave": 0.2, "scheme__limiter": "none", "time__end": 0.4}
        last = run(inflow, mesh__cells=(n, n), **sides, **settings).last
        phase = 5 * (np.add.outer(last.centres(0), last.centres(1)) - 1.2)
        exact = 1 + 0.2 * np.sin(phase) * np.sinc(2.5 / n / np.pi) ** 2
        errors.append(np.abs(last.means("rho") - exact).mean())
    assert order_between(*errors) > 2.8


def test_faulty_plugins_are_named(run, probe, tmp_path):
    source = ROOT / "tests" / "runs" / "probe.c"
    for flag, message in (
        ("-DVERSION=7", "has plug-in version 7, not 1"),
        ("-fvisibility=hidden", "does not define lodestone_plugin"),
    ):
        library = build_plugin(source, tmp_path / "faulty.so", flag)
        assert message in run(probe, status=2, problem__library=library).process.stderr
    assert "the wave is too strong" in run(probe, status=2, constants__wave=2).process.stderr
    process = lodestone("check", probe, "problem.library=missing.so", cwd=tmp_path)
    assert process.returncode == 4
    assert f"{tmp_path}/missing.so" in process.stderr


@pytest.mark.parallel
def test_the_plugin_example(run, resume, tmp_path):
    build_plugin(EXAMPLES / "cloud_in_wind.c", tmp_path / "cloud_in_wind.so")
    file = tmp_path / shutil.copy(EXAMPLES / "cloud_in_wind.ini", tmp_path)
    settings = {"mesh__cells": (24, 12), "amr__levels": 1, "time__end": 0.1}
    cooled = run(file, output__checkpoint_steps=10, **settings)
    hot = run(file, constants__cooling_time=1e9, **settings)
    history = cooled.history
    assert not cooled.process.stderr
    assert history["thermal"][-1] < hot.history["thermal"][-1] - 0.002
    travel = np.trapezoid(history["cloud_momentum"], history["time"])
    assert history["cloud_moment"][-1] == pytest.approx(travel, rel=0.05)
    rest = resume(cooled.checkpoints[-1], ranks=2, elsewhere=True)
    assert rest.last.is_identical_to(cooled.last)


def test_the_formula_example(run):
    """The heavy gas sinks, and the energy changes by the work of gravity alone."""
    settings = {"mesh__cells": (8, 24), "time__end": 4, "scheme__divergence": "cleaning"}
    result = run(EXAMPLES / "rayleigh_taylor.ini", output__history_interval=0, **settings)
    history = result.history
    assert not result.process.stderr
    assert history["kinetic"][-1] > 10 * history["kinetic"][0]
    assert result.drift("scalar_1") < 1e-13
    work = np.trapezoid(-0.1 * history["momentum_y"], history["time"])
    assert history["energy"][-1] - history["energy"][0] == pytest.approx(work, rel=1e-3)
