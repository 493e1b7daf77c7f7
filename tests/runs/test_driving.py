"""The driving gives the Mach number that was asked for, in a box of any shape."""

import numpy as np
import pytest
from harness import CASES, lodestone
from lodestone import read_spectra

FULL = pytest.mark.full
STIRRED = "[problem] name = turbulence\n[physics] magnetic = false\n[output] snapshots = false\n"
STEADY = STIRRED + "spectrum_interval = none\nhistory_interval = 0\n"
COOLINGS = {
    "isothermal": "",
    "fast": "[physics] eos = ideal\n[cooling] lambda = 1e9 * sqrt(T)\nmin_temperature = 0.6",
    "slow": "[physics] eos = ideal\n[cooling] lambda = {mach}^3 * T^2\nmin_temperature = 0.6",
}


def late_mach(result):
    late = result.history[result.history["time"] > 0.5 * result.history["time"][-1]]
    return np.average(late["mach_rms"], weights=late["dt"])


def targets():
    quick = [((12, 12), 0.3, 0, "isothermal"), ((12, 12), 10, 1, "slow")]
    quick += [((6, 6, 6), 1, 0, "isothermal"), ((6, 6, 6), 30, 1, "fast")]
    every = [
        (cells, mach, solenoidal, cooling)
        for cells in ((24, 24), (10, 10, 10))
        for mach in (0.1, 1, 10, 30)
        for solenoidal in (1, 0)
        for cooling in COOLINGS
    ]
    return quick + [pytest.param(*case, marks=FULL) for case in every]


@pytest.mark.parametrize(("cells", "mach", "solenoidal", "cooling"), targets(), ids=str)
def test_the_mach_number_is_met(run, ini, report, cells, mach, solenoidal, cooling):
    file = ini(STEADY + COOLINGS[cooling].format(mach=mach))
    result = run(file, mesh__cells=cells, driving__mach=mach, driving__solenoidal=solenoidal)
    assert report("of the target", late_mach(result) / mach) == pytest.approx(1, abs=0.05)


def test_a_flow_that_hardly_dissipates_does_not_overshoot(run):
    mach = run(CASES / "mach_overshoot.ini", mesh__cells=(12, 12)).history["mach_rms"]
    assert mach.max() < 1.05 * 0.3
    assert mach[len(mach) // 2 :].min() > 0.95 * 0.3


def test_fast_cooling_makes_a_run_isothermal(run):
    history = run(CASES / "stiff_cooling_mach.ini").history
    assert history["thermal"].mean() == pytest.approx(0.6 * 1.5, rel=0.01)
    assert history["mach_rms"][-20:].mean() == pytest.approx(30, rel=0.05)


def test_a_gas_that_heats_is_held_at_its_mach_number(run, ini):
    result = run(ini(STEADY), mesh__cells=(6, 6, 6), physics__eos="ideal", driving__mach=0.55)
    assert result.history["thermal"][-1] > 4 * result.history["thermal"][0]
    assert late_mach(result) == pytest.approx(0.55, rel=0.05)


def test_a_thermal_runaway_ends_the_run(run, resume, ini):
    result = run(ini(STEADY), status=3, mesh__cells=(8, 8), physics__eos="ideal", driving__mach=2)
    assert "driving.mach = 2 cannot be held" in result.process.stderr
    assert f"reached Mach {result.history['mach_rms'][-1]:.1f}"[:-1] in result.process.stderr
    resume(result.directory, driving__power=1, time__max_steps=result.summary["steps"] + 3)


def test_a_mach_number_that_was_not_met_is_no_success(run, ini):
    """In 2D the initial vortices outlast the run."""
    flow = "[problem] name = formula\nv_x = 0.5 * sin(2 * pi * y)\nv_y = 0.5 * sin(2 * pi * x)\n"
    file = ini(flow + "[physics] eos = isothermal\nmagnetic = false\n[mesh] cells = 8 8")
    result = run(file, status=3, driving__mach=0.25, time__end=14)
    reached = float(result.process.stderr.split("had Mach ")[1].split(";")[0])
    assert reached == pytest.approx(result.history["mach_rms"][-40:].mean(), rel=0.03)


def test_nor_is_a_run_that_cooling_has_left_too_short(run, resume, ini):
    """The gas cools to a twentieth of its sound speed, so seven turnovers shrink as much."""
    keys = {"mesh__cells": (8, 8), "physics__eos": "ideal", "driving__mach": 3}
    keys |= {"cooling__lambda": "1e4 * sqrt(T)", "cooling__min_temperature": 0.6 / 20**2}
    result = run(ini(STEADY), status=3, problem__turnovers=7, **keys)
    assert "cooled to 0.05 of its first sound speed" in result.process.stderr
    longer = resume(result.directory, time__end=25 * result.summary["time"])
    assert late_mach(longer) == pytest.approx(3, rel=0.05)


@FULL
@pytest.mark.parametrize("mach", [0.5, 10])
def test_the_spectra_are_those_of_a_fixed_power(run, ini, report, mach):
    settings = {"mesh__cells": (12, 12, 12), "problem__turnovers": 30}
    held = run(ini(STIRRED), driving__mach=mach, **settings)
    time, work = held.history["time"][20:], held.history["injected_energy"][20:]
    fixed = run(ini(STIRRED), driving__power=np.ptp(work) / np.ptp(time), **settings)
    assert late_mach(fixed) == pytest.approx(mach, rel=0.05)
    one, other = (read_spectra(r.directory)["velocity"][10:, 1:13].mean(0) for r in (held, fixed))
    assert report("largest difference", abs(one / other - 1).max()) < 0.15


@pytest.mark.parametrize(
    "cells", [(4, 4, 16), (64, 4, 4), (8, 128), pytest.param((8, 8, 32), marks=FULL)], ids=str
)
def test_a_long_box_is_stirred_along_all_axes(run, report, cells):
    box = {"mesh__cells": cells, "mesh__lower": (0,) * len(cells)}
    box |= {"mesh__upper": np.divide(cells, min(cells)), "output__snapshot_interval": 0.1}
    result = run(CASES / "tall_box_driving.ini", output__spectrum_interval="none", **box)
    assert late_mach(result) == pytest.approx(2, rel=0.05)
    axes = "xyz"[: len(cells)]
    squares = [[(s.of(f"mom_{a}") ** 2).sum() for a in axes] for s in list(result.states)[3:]]
    shares = len(axes) * np.sum(squares, axis=0) / np.sum(squares)
    assert report("anisotropy", abs(shares - 1).max()) < 0.25


def test_a_band_with_no_wave_along_an_axis_must_be_asked_for(run, resume):
    band = {"driving__k_min": 1, "driving__k_max": 3, "time__max_steps": 3}
    refused = run(CASES / "tall_box_driving.ini", status=2, **band)
    assert "driving.anisotropic = true" in refused.process.stderr
    last = run(CASES / "tall_box_driving.ini", driving__anisotropic="true", **band).last
    assert np.ptp(last.means("mom_x"), axis=0).max() < 1e-12 * np.ptp(last.means("mom_x"))


def test_a_band_of_only_its_edge_is_driven(run, ini):
    result = run(ini(STIRRED), mesh__cells=(8, 8), driving__k_max=1.4, problem__turnovers=0.02)
    spectrum = read_spectra(result.directory)["velocity"][-1]
    assert spectrum[1] > 0.99 * spectrum.sum() > 0


def test_a_band_past_its_limit_is_refused(ini):
    file = ini(STIRRED + "[mesh] cells = 64 128\nupper = 1 2\nlower = 0 0")
    assert lodestone("check", "--quick", file, "driving.k_max=64").returncode == 0
    assert "32 periods per shortest side" in lodestone("check", file, "driving.k_max=65").stderr
