"""Driven runs. The small ones repeat the long ones' checks on a coarse mesh."""

import shutil

import numpy as np
import pytest

TINY = {"mesh__cells": (6, 6, 6), "time__max_steps": 12}

FLOWS = {
    "mach-0.3": ("turbulence_subsonic", {}),
    "mach-2": ("turbulence_supersonic", {"driving__mach": 2, "problem__beta": 200}),
    "mach-10": ("turbulence_supersonic", {}),
    "mach-50": ("turbulence_supersonic", {"driving__mach": 50}),
    "mach-10-strong-field": ("turbulence_supersonic", {"problem__beta": 0.02}),
    "mach-10-compressive": ("turbulence_supersonic", {"driving__solenoidal": 0}),
}


def mean_speed(history):
    return np.sqrt(sum(history[f"momentum_{axis}"] ** 2 for axis in "xyz")) / history["mass"]


@pytest.mark.parametrize("cells", [8, pytest.param(32, marks=pytest.mark.full)])
@pytest.mark.parametrize("flow", FLOWS)
def test_steady_turbulence(run, report, flow, cells):
    name, settings = FLOWS[flow]
    target = float(flow.split("-")[1])
    every_step = {"output__history_interval": 0} if cells == 8 else {}
    result = run(name, mesh__cells=(cells,) * 3, problem__turnovers=5, **settings, **every_step)
    history, statistics = result.history, result.table("statistics.csv")
    turnover = 0.5 / target
    steady = history["time"] > 2 * turnover
    mach = history["mach_rms"][steady].mean()
    assert history["time"][-1] == pytest.approx(5 * turnover)
    assert report("mass drift", result.drift("mass")) < 1e-11
    assert report("Mach / target", mach / target) == pytest.approx(1, abs=0.1)
    assert report("mean / rms velocity", mean_speed(history).max() / mach) < 0.01
    assert history["floor_count"][-1] == 0
    assert result.summary["retries"] == 0
    report("mended cells", result.summary["mended_cells"])
    report("steps", result.summary["steps"])
    report("least density", history["min_density"].min())
    steps = result.whole_steps()
    assert report("shortest / median step", steps.min() / np.median(steps)) > 0.03
    if flow == "mach-2":
        variance = statistics["ln_density_variance"][steady].mean()
        assert 0.25 < report("b", np.sqrt(np.expm1(variance)) / mach) < 0.45


@pytest.mark.parametrize(
    ("cells", "turnovers"),
    [((16, 16), 1), ((8, 8, 8), 1), pytest.param((32, 32, 32), 1, marks=pytest.mark.full)],
    ids=str,
)
def test_a_fixed_power_heats_an_ideal_gas_by_power_times_time(run, report, cells, turnovers):
    """The total energy is an independent account, since cleaning conserves it."""
    settings = {"driving__power": 3, "physics__eos": "ideal", "problem__turnovers": turnovers}
    result = run("turbulence_supersonic", mesh__cells=cells, driving__end=0.2, **settings)
    history = result.history
    expected = 3 * np.minimum(history["time"], 0.2)
    assert history["time"][-1] > 0.25
    assert history["injected_energy"] == pytest.approx(expected, rel=1e-12)
    gain = history["energy"] - history["energy"][0]
    assert report("error of the energy gained", np.abs(gain - expected).max() / 0.6) < 1e-12
    assert mean_speed(history).max() < 1e-14
    assert history["kinetic"][-1] < 0.9 * history["kinetic"].max()


def test_an_isothermal_gas_gains_what_was_injected(run):
    """While the flow is smooth, the kinetic and magnetic energy and c^2 rho ln(rho) add up."""
    settings = {"mesh__cells": (12, 12, 12), "driving__power": 0.02, "time__end": 0.1}
    result = run("turbulence_subsonic", **settings)
    history = result.history
    compression = 0.5 * result.table("statistics.csv")["ln_density_variance"][-1]
    gain = history["energy"][-1] - history["energy"][0] + compression
    assert gain == pytest.approx(0.02 * 0.1, rel=0.01)


def test_one_seed_gives_one_field_at_16_and_32_cubed(run):
    """From rest, one kick of a given energy is the force itself."""

    def kicked(cells, seed):
        settings = {"time__end": 1e-6, "driving__power": 1, "output__spectrum_interval": "none"}
        return run("dynamo", mesh__cells=(cells,) * 3, driving__seed=seed, **settings).last

    coarse, fine, other = kicked(16, 5), kicked(32, 5), kicked(16, 6)
    for name in ("mom_x", "mom_y", "mom_z"):
        merged = fine.means(name).reshape(16, 2, 16, 2, 16, 2).mean(axis=(1, 3, 5))
        assert np.abs(coarse.means(name) - merged).max() < 1e-4 * merged.std()
        assert np.abs(other.means(name) - merged).max() > merged.std()


@pytest.mark.parametrize(("zeta", "compressive"), [(1, 0), (0, 1)])
def test_the_flow_starts_in_the_driven_band_and_parts(run, zeta, compressive):
    settings = {"driving__solenoidal": zeta, "driving__spectrum": "band", "driving__k_min": 2}
    result = run("dynamo", mesh__cells=(12, 12, 12), time__end=1e-4, **settings)
    spectrum = result.table("spectrum_00001.csv")
    total = spectrum["velocity"].sum()
    assert spectrum["velocity"][2:4].sum() > 0.999 * total
    assert spectrum["compressive"].sum() / total == pytest.approx(compressive, abs=1e-3)


@pytest.mark.parallel
@pytest.mark.parametrize(
    "settings",
    [
        pytest.param({}, marks=pytest.mark.short),
        {"physics__eos": "ideal", "scheme__divergence": "powell", "driving__power": 1e3},
        {"mesh__cells": (9, 9), "amr__levels": 2, "amr__threshold": 0.002, "amr__interval": 2},
    ],
    ids=["isothermal", "ideal", "refined"],
)
def test_driven_runs_are_the_same_on_any_ranks_and_across_a_resume(run, resume, tmp_path, settings):
    outputs = {"output__checkpoint_steps": 5, "output__spectrum_interval": 0.004}
    settings = {**TINY, **outputs, "output__history_interval": 0.004, **settings}
    whole = run("turbulence_supersonic", **settings)
    assert whole.summary.get("amr", {"meshes": 1})["meshes"] > 0
    run("turbulence_supersonic", ranks=3, **settings).assert_same_as(whole)
    copy = shutil.copytree(whole.directory, tmp_path / "copy")
    ticks = whole.history["time"][-1] / 0.005
    assert ticks > 1
    resume(copy / whole.checkpoints[0].name, threads=2).assert_same_as(whole)


def test_a_resume_can_start_change_and_stop_the_driving(run, resume):
    quiet = run("orszag_tang", mesh__cells=(8, 8), time__max_steps=2)
    driven = resume(quiet.directory, driving__power=1, time__max_steps=4).history
    assert driven["injected_energy"][-1] == pytest.approx(driven["time"][-1] - driven["time"][0])
    held = resume(quiet.directory, driving__mach=3, driving__k_max=4, time__max_steps=6)
    assert "power = none" in held.last.parameters
    injected = held.history["injected_energy"][-1]
    decaying = resume(quiet.directory, driving__end=0, time__max_steps=8)
    assert decaying.history["injected_energy"][-1] == injected > driven["injected_energy"][-1]
    free = resume(
        quiet.directory, driving__mach="none", output__spectrum_interval=9, time__max_steps=9
    )
    assert list(free.table("statistics.csv")["step"]) == list(free.history["step"]) == [8, 9]


@pytest.mark.full
@pytest.mark.parametrize("divergence", ["powell", "cleaning"])
def test_the_dynamo_grows_and_saturates(run, report, divergence):
    result = run("dynamo", mesh__cells=(16, 16, 16), scheme__divergence=divergence)
    history, statistics = result.history, result.table("statistics.csv")
    time, ratio = history["time"], history["magnetic"] / history["kinetic"][20:].mean()
    kinematic = (time > 3) & (time < time[np.argmax(ratio > 0.01)])
    rate, offset = np.polyfit(time[kinematic], np.log(ratio[kinematic]), 1)
    assert kinematic.sum() > 10
    assert np.abs(np.log(ratio) - rate * time - offset)[kinematic].max() < 0.7
    assert report("growth rate per turnover", rate) > 0.1  # a turnover lasts 1
    late = time > 0.8 * time[-1]
    assert abs(np.polyfit(time[late], np.log(ratio[late]), 1)[0]) < 0.2 * rate
    assert 0.03 < report("saturated magnetic / kinetic", ratio[late].mean()) < 2
    report("mean / rms velocity", mean_speed(history).max() / 0.5)
    drift = np.sqrt(sum((b - b[0]) ** 2 for b in (statistics[f"mean_b_{a}"] for a in "xyz")))
    report("drift of the mean / rms field", drift.max() / np.sqrt(2 * history["magnetic"][-1]))
