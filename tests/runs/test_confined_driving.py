"""Driving in boxes that are not periodic, and within an envelope."""

import numpy as np
import pytest
from harness import lodestone
from test_side_flows import has_local_steps, outflow

DISC = """[problem] name = formula
    rho = exp(-abs(y))
    [mesh] cells = 8 24
    lower = 0 -1.5
    upper = 1 1.5
    boundary_y_low = outflow
    boundary_y_high = wall
    [constants] height = 0.3
    [driving] envelope = exp(-y^2 / (2 * height^2))
    """


@pytest.mark.parametrize(
    "settings",
    [
        {"driving__envelope": "none"},
        {"amr__levels": 1, "amr__threshold": 0.01, "problem__b_x": 0.3},
        {"machine__precision": "single", "driving__envelope": "1e60 * (abs(y) < height)"},
    ],
    ids=["everywhere", "adaptive", "single"],
)
@pytest.mark.short
def test_the_box_gets_the_power(run, ini, settings):
    history = run(ini(DISC), driving__power=0.2, time__end=0.4, **settings).history
    gained = history["energy"] - history["energy"][0] + outflow(history, "energy")
    round_off = 2e-6 if "machine__precision" in settings else 1e-13
    assert history["injected_energy"] == pytest.approx(0.2 * history["time"], abs=1e-14)
    assert gained == pytest.approx(0.2 * history["time"], abs=round_off)


def test_an_impulse_stays_in_the_envelope_and_adds_no_momentum(run, ini):
    settings = {"driving__envelope": "(y > 0) * (y < 0.5) * (1 + x)", "time__max_steps": 1}
    result = run(ini(DISC), driving__power=0.2, problem__pressure=1, **settings)
    state = result.last
    is_inside = (state.centres(1) > 0) & (state.centres(1) < 0.5)
    for name in ("mom_x", "mom_y"):
        momentum = state.means(name)
        assert np.abs(momentum[:, is_inside]).mean() > 1e-3
        assert np.abs(momentum[:, ~is_inside]).max() < 1e-14
        assert abs(momentum.mean()) < 1e-14


STRATIFIED = {"problem__rho": "exp(-y)", "physics__gravity": (0, -1, 0)}
STRATIFIED |= {"mesh__boundary_y_low": "reflect", "mesh__boundary_y_high": "diode"}


@pytest.mark.parametrize(
    ("mach", "settings"),
    [
        (0.5, {"mesh__boundary": "wall", "mesh__boundary_y_low": "wall"}),
        (2, STRATIFIED),
        (1, {"mesh__boundary_y_high": "outflow", "driving__envelope": "none"}),
    ],
    ids=["closed", "stratified", "open"],
)
def test_the_mach_number_is_held(run, ini, report, mach, settings):
    gas = {"physics__eos": "isothermal", "physics__magnetic": "false", "problem__rho": 1}
    result = run(ini(DISC), driving__mach=mach, time__end=6 / mach, **gas | settings)
    history = result.history[35:]
    found = history["mach_rms" if "driving__envelope" in settings else "driven_mach"]
    assert report("Mach over the target", np.sqrt(np.mean(found**2)) / mach) == pytest.approx(
        1, abs=0.03
    )


def test_the_mach_number_is_weighted_by_the_envelope(run, ini):
    settings = {"driving__envelope": "max(0, y)", "problem__v_x": "y", "problem__rho": 1}
    result = run(ini(DISC), driving__mach=1, problem__pressure=2.4, time__max_steps=0, **settings)
    assert result.history["driven_mach"][0] == pytest.approx(1.5 / np.sqrt(2) / 2, rel=1e-6)


@pytest.mark.parametrize("target", ["power", pytest.param("mach", marks=pytest.mark.full)])
@pytest.mark.parallel
def test_ranks_and_a_resume_keep_the_bits(run, resume, ini, target):
    settings = {f"driving__{target}": 0.5, "amr__levels": 2, "amr__threshold": 0.02}
    settings |= {"time__max_steps": 16, "output__checkpoint_steps": 8}
    one = run(ini(DISC), **settings)
    assert np.ptp(one.history["cells"]) > 0
    assert has_local_steps(one)
    run(ini(DISC), ranks=2, **settings).assert_same_as(one)
    again = resume(one.checkpoints[0], elsewhere=True, threads=2)
    assert again.last.is_identical_to(one.last)
    assert np.array_equal(again.history, one.history)


@pytest.mark.parametrize(
    ("envelope", "message"),
    [
        ("exp(-y^2", "cannot read the formula of driving.envelope"),
        ("rho", "cannot read the formula of driving.envelope"),
        ("y", "is negative"),
        ("sqrt(y)", "is not finite"),
        ("0", "covers less than a cell"),
        ("hypot(x - 0.56, y - 0.06) < 0.02", "covers less than a cell"),
    ],
)
def test_a_bad_envelope_is_refused(ini, tmp_path, envelope, message):
    keys = [f"driving.envelope={envelope}", f"output.directory={tmp_path / 'out'}"]
    process = lodestone("run", ini(DISC), "driving.power=1", *keys)
    assert process.returncode == 2
    assert message in process.stderr
