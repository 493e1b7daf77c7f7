"""A set-up that is wrong is refused, one that may be says so, and a sound one says nothing."""

import re

import h5py
import numpy as np
import pytest
from harness import CASES, PARAMS, ROOT, build_plugin, lodestone, overrides
from stability import GROWTH_POLYNOMIALS, eigenvalues, longest_step

FORMULA = "[problem] name = formula\n[mesh] cells = 8 8\n"
DRIVEN = FORMULA + "[driving] mach = 1\n"
POWELL = DRIVEN + "[scheme] divergence = powell\n"
MIRRORS = FORMULA + "boundary = reflect\n"


@pytest.mark.short
@pytest.mark.parametrize(
    ("text", "words"),
    [
        (FORMULA + "[scheme] cfl = 1", None),
        (FORMULA + "[scheme] integrator = rk3\norder = 6", None),
        (POWELL + "[problem] b_x = 1", "scheme.divergence = cleaning conserves"),
        (POWELL + "[problem] a_z = y", "scheme.divergence = cleaning conserves"),
        (DRIVEN + "[problem] b_x = 1", None),
        (POWELL, None),
        (FORMULA + "boundary = outflow\n[physics] gravity = 0 -1", None),
        (MIRRORS + "[problem] b_x = 1e-5", None),
        (MIRRORS + "[problem] a_z = sin(pi * x) * sin(pi * y)\nb_z = 1", None),
    ],
)
def test_run_and_check_warn_alike(run, ini, text, words):
    result = run(ini(text), time__max_steps=0)
    for stderr in (result.process.stderr, lodestone("check", ini(text)).stderr):
        assert words in stderr if words else not stderr
    printed = [line.removeprefix("warning: ") for line in result.process.stderr.splitlines()]
    assert result.summary["warnings"] == printed


@pytest.mark.parametrize("file", sorted(PARAMS.glob("*.ini")), ids=lambda path: path.stem)
def test_no_example_is_doubtful(file):
    process = lodestone("check", "--quick", file)
    assert (process.returncode, process.stderr) == (0, "")
    assert "#   steps" in process.stdout


@pytest.mark.parametrize("order", [1, 2, 3, 4, 5, 6])
def test_the_refusal_begins_at_the_limit_of_the_fourier_analysis(order):
    values = eigenvalues(order, (1,), 200)
    for name, polynomial in GROWTH_POLYNOMIALS.items():
        limit = longest_step(polynomial, values) * (2 * order - 1)
        for share in (0.94, 1.06):
            keys = {
                "scheme__order": order,
                "scheme__integrator": name,
                "scheme__cfl": share * limit,
            }
            process = lodestone("check", "--quick", CASES / "unstable_step.ini", *overrides(keys))
            assert ("stability limit" in process.stderr) == (share > 1), (name, share)
            assert process.returncode == 2 * (share > 1)


@pytest.mark.short
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[scheme] cfl = 5", "scheme.cfl = 5 is past 1.04, the stability limit"),
        ("[scheme] integrator = rk2", "scheme.integrator = rk2 is unstable at order 3"),
        ("[scheme] integrator = rk1\norder = 2", "scheme.integrator = rk1 is unstable at order 2"),
        ("[physics] viscosity = 1\n[scheme] diffusive_cfl = 2", "diffusive_cfl = 2 is past 1"),
    ],
)
def test_run_and_check_refuse_what_is_unstable(run, ini, text, words):
    result = run(ini(FORMULA + text), status=2)
    assert not result.directory.exists()
    for stderr in (result.process.stderr, lodestone("check", ini(FORMULA + text)).stderr):
        assert words in stderr
        assert stderr.count("\n") == 1


def test_a_file_with_an_unstable_step_opens_and_resumes_with_a_stable_one(run, resume, sample):
    """The release let such a run go on."""
    file = run("brio_wu", mesh__cells=16, scheme__cfl=1, time__max_steps=1).snapshots[-1]
    with h5py.File(file, "r+") as opened:
        text = opened.pop("parameters").asstr()[()]
        opened["parameters"] = text.replace("\ncfl = 1\n", "\ncfl = 5\n")
    assert sample(file)["rho"].mean() == pytest.approx(0.5625)
    assert "stability limit" in resume(file, status=2, time__max_steps=2).process.stderr
    assert resume(file, scheme__cfl=0.8, time__max_steps=2).summary["steps"] == 2


VOID = {"problem__left": (1, -4, 0, 0, 0.2, 0, 0, 0), "problem__right": (1, 4, 0, 0, 0.2, 0, 0, 0)}
VOID |= {
    "mesh__cells": 64,
    "mesh__boundary": "periodic",
    "scheme__mending_rounds": 0,
    "time__end": 0.1,
}


@pytest.mark.short
@pytest.mark.parallel
@pytest.mark.parametrize("ranks", [1, 3])
def test_floors_that_add_too_much_end_the_run(run, resume, ranks):
    result = run("brio_wu", ranks, status=3, scheme__floor=0.1, output__history_interval=0, **VOID)
    share = result.history["floor_mass"] / result.history["mass"]
    assert share[-2] <= 1e-3 < share[-1]
    message = result.process.stderr.splitlines()[-1]
    assert abs(float(re.search(r"in the cell at x = (\S+)", message)[1]) - 0.5) < 0.02
    assert "raise scheme.floor_limit" in message
    assert result.last.attrs["step"] == result.summary["steps"]
    assert resume(result.directory, status=3).summary["steps"] == result.summary["steps"]
    whole = run("brio_wu", scheme__floor=0.1, scheme__floor_limit=0.5, **VOID)
    assert resume(result.directory, scheme__floor_limit=0.5).last.is_identical_to(whole.last)


@pytest.mark.parametrize(("floor", "warns"), [(0.1, True), (1e-12, False)])
def test_floors_are_reported(run, resume, floor, warns):
    result = run("brio_wu", scheme__floor=floor, scheme__floor_limit="none", **VOID)
    last = result.history[-1]
    assert result.summary["floors"] == {k: last[f"floor_{k}"] for k in ("count", "mass", "energy")}
    assert (last["floor_mass"] > 1e-4 * last["mass"]) == warns
    assert result.process.stderr.count("floors have added") == warns
    assert (f"raised to a floor: {last['floor_count']:.0f}," in result.process.stdout) == warns
    assert ("floors have added" in resume(result.directory, time__end=0.11).process.stderr) == warns


@pytest.mark.short
@pytest.mark.parametrize(("way", "tolerance"), [(0, 1e-4), (1, 1e-5), (2, 1e-14)])
def test_a_stiff_source_can_limit_the_step_or_take_all_of_it(run, cooling, way, tolerance):
    result = run(cooling, constants__way=way, output__history_interval=0)
    exact = 0.5 + 0.5 * np.exp(-400 * result.history["time"])
    assert result.history["thermal"] / 1.5 == pytest.approx(exact, abs=tolerance)
    assert not result.process.stderr


def test_a_plugin_that_allows_no_step_is_named(run, cooling):
    assert "plug-in's longest_step" in run(cooling, status=3, constants__way=-1).process.stderr


@pytest.mark.parallel
@pytest.mark.parametrize("way", [1, 2])
def test_step_hooks_give_the_same_bits_refined_and_resumed(run, resume, cooling, way):
    settings = {"constants__way": way, "constants__flow": 1, "constants__rate": 40}
    settings |= {"mesh__cells": (8, 8), "amr__levels": 1, "amr__threshold": 0.003}
    settings |= {"mesh__boundary": "outflow"}
    whole = run(cooling, threads=2, output__checkpoint_steps=6, time__end=0.2, **settings)
    assert whole.summary["amr"]["meshes"] > 0
    assert resume(whole.checkpoints[0], ranks=2, elsewhere=True).last.is_identical_to(whole.last)


@pytest.mark.parallel
def test_a_resume_refuses_arrays_that_changed_on_a_fixed_side(run, resume, ini, tmp_path):
    density = np.random.default_rng(1).uniform(1, 2, (40, 40))
    with h5py.File(tmp_path / "state.h5", "w") as file:
        file.update({"rho": density, "pressure": 1})
    text = "[problem] name = arrays\nfile = state.h5\n[mesh] cells = 8 8\nboundary = fixed"
    half = run(ini(text), time__max_steps=2)
    for place, status in (((20, 20), 0), ((33, -1), 2)):
        with h5py.File(tmp_path / "state.h5", "r+") as file:
            file["rho"][place] *= 1 + 1e-15
        rest = resume(half.snapshots[-1], ranks=2, status=status, elsewhere=True, time__max_steps=4)
        assert ("has changed on the fixed sides" in rest.process.stderr) == bool(status)


def test_a_resume_refuses_a_plugin_that_changed_on_a_fixed_side(run, resume, probe):
    half = run(probe, mesh__cells=8, mesh__boundary="fixed", time__max_steps=2)
    assert not resume(half.directory, time__max_steps=3).process.stderr
    change = {"time__max_steps": 4, "constants__wave": 0.1}
    assert "on the fixed sides" in resume(half.directory, status=2, **change).process.stderr
    resume(half.directory, problem__library=probe.with_suffix(".so"), **change)


@pytest.mark.parametrize(
    ("hook", "old", "new"),
    [
        ("boundary", "(void)side;", "time += 0.1 * time * side;"),
        ("source", "heating * cos", "1e-3 + heating * cos"),
        (None, "+ time;", "+ 2 * time;"),
    ],
)
def test_a_resume_refuses_a_plugin_that_was_rebuilt_otherwise(run, resume, ini, hook, old, new):
    text = (ROOT / "tests" / "runs" / "probe.c").read_text()
    file = ini("[problem] name = plugin\nlibrary = own.so\n[constants] wave = 0.2")
    library = build_plugin(ini(text, "own.c"), file.with_name("own.so"), "-DBOUNDARY=boundary")
    half = run(file, mesh__boundary="problem", time__max_steps=2)
    build_plugin(ini(text.replace(old, new), "own.c"), library, "-DBOUNDARY=boundary", "-O0")
    rest = resume(half.directory, status=2 if hook else 0, time__max_steps=3)
    assert (f"has changed its {hook}" in rest.process.stderr) == bool(hook)
    assert resume(half.directory, problem__library=library, time__max_steps=4).summary["steps"] == 4


def test_a_plugin_in_exact_equilibrium_is_not_stiff(run, sources):
    balanced = run(sources, constants__pull=1, constants__drag=1, constants__speed=1)
    assert not balanced.process.stderr
    assert balanced.summary["steps"] == run(sources, constants__speed=1).summary["steps"]


def test_no_sliver_of_a_step_comes_before_a_snapshot(run):
    settings = {"output__snapshot_interval": 0.11, "output__history_interval": 0, "time__end": 0.55}
    steps = run("alfven_2d", mesh__cells=(16, 16), **settings).history["dt"][1:]
    assert steps.min() > 0.95 * steps.max()


@pytest.mark.full
@pytest.mark.parametrize("limiter", ["modal", "characteristic"])
def test_snapshots_do_not_bias_the_vorticity(run, report, limiter):
    """Each of a hundred snapshots is compared with the steps around it."""
    result = run(
        "turbulence_supersonic",
        mesh__cells=(8, 8, 8),
        scheme__limiter=limiter,
        problem__turnovers=40,
        output__snapshot_interval=0.02,
        output__history_interval=0,
    )
    steps = np.array([state.attrs["step"] for state in result.states])[4:-1]
    level = np.log(result.table("statistics.csv")["vorticity_squared"][1:])
    bias = (level[steps - 1] - (level[steps - 3] + level[steps + 1]) / 2).mean()
    assert abs(report("bias", bias)) < 0.015
