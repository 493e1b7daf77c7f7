"""Gas under its own gravity. G is 1 unless it is set."""

import numpy as np
import pytest
from harness import CASES

AMPLITUDE = 1e-5


def formulas(ini, **state):
    lines = "".join(f"{name} = {formula}\n" for name, formula in state.items())
    return ini(f"[problem]\nname = formula\n{lines}[gravity]\nself = true\n")


def total_energy(result):
    return result.history["energy"] + result.history["potential_energy"]


@pytest.mark.parametrize("field", [0, 0.7])
@pytest.mark.parametrize("strength", [0.5, 3])
@pytest.mark.parametrize(
    "settings",
    [
        {"mesh__cells": 16},
        {
            "mesh__cells": (16, 16),
            "amr__levels": 2,
            "amr__box_lower": (0.3, 0.3),
            "amr__box_upper": (0.4, 0.4),
        },
    ],
    ids=["line", "oblique across levels"],
)
def test_jeans_waves(run, ini, report, settings, strength, field):
    """The strength is 4 pi G rho over (c k)^2, and the field lies across the wave."""
    axes = np.size(settings["mesh__cells"])
    squared_k = axes * (2 * np.pi) ** 2
    density = (
        f"(1 + {AMPLITUDE} * cos(2 * pi * (x + y)))"
        if axes > 1
        else f"(1 + {AMPLITUDE} * cos(2 * pi * x))"
    )
    file = formulas(
        ini, rho=density, pressure=f"0.6 * {density}^(5 / 3)", b_z=f"{field} * {density}"
    )
    rate = np.sqrt(abs(1 + field**2 - strength) * squared_k)
    result = run(
        file,
        gravity__constant=strength * squared_k / (4 * np.pi),
        time__end=1.5 / rate,
        **settings,
    )
    first, last = (state.means("rho") - 1 for state in (result.first, result.last))
    gain = (first * last).sum() / (first * first).sum()
    phase = np.arccosh(gain) if strength > 1 + field**2 else np.arccos(gain)
    assert report("error of the rate", abs(phase / 1.5 - 1)) < 0.005


def test_a_cold_sphere_collapses_in_the_free_fall_time(run, ini, report):
    density = "(1e-4 + (1 - tanh(60 * (sqrt((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2) - 0.44))) / 2)"
    free_fall, share = np.sqrt(3 * np.pi / 32), 0.8
    result = run(
        formulas(ini, rho=density, pressure=f"1e-5 * {density}"),
        mesh__cells=(20, 20, 20),
        mesh__boundary="outflow",
        physics__magnetic="false",
        amr__jeans_cells="none",
        sinks__enabled="false",
        time__end=share * free_fall,
    )
    angle = np.arccos(result.last.means("rho")[8:12, 8:12, 8:12].mean() ** (-1 / 6))
    reached = (2 * angle + np.sin(2 * angle)) / np.pi
    assert report("error of the time", abs(reached / share - 1)) < 0.01


@pytest.mark.parametrize(
    ("settings", "most"),
    [
        ({"time__end": 1.5}, 0.025),
        pytest.param({"mesh__cells": (32, 32, 32)}, 0.015, marks=pytest.mark.full),
    ],
)
def test_a_polytrope_stays_at_rest(run, report, settings, most):
    """With gamma = 2 the mean of rho c^2 is twice the heat."""
    result = run(CASES / "polytrope.ini", output__history_interval=0, **settings)
    mach = np.sqrt(result.history["kinetic"] / result.history["thermal"])
    assert report("Mach number", mach.max()) < most
    if result.history["time"][-1] == 10 and mach.max() >= 0.01:
        pytest.xfail("the aim is Mach 0.01")


@pytest.mark.full
def test_evrards_collapse_keeps_its_energy(run, report):
    energy = total_energy(run(CASES / "evrard.ini", output__history_interval=0))
    assert energy[0] == pytest.approx(-0.6167, rel=0.005)
    drift = report("drift", np.abs(energy / energy[0] - 1).max())
    assert drift < 0.007
    if drift >= 0.005:
        pytest.xfail("the aim is 0.5 %")


def test_an_isothermal_sheet_stays_as_it_is(run, ini, report):
    result = run(
        formulas(ini, rho="1 / cosh(x * sqrt(2 * pi))^2"),
        physics__eos="isothermal",
        mesh__cells=32,
        mesh__lower=-2,
        mesh__upper=2,
        mesh__boundary="reflect",
        amr__levels=2,
        amr__jeans_cells=40,
        time__end=10,
    )
    assert result.last.level.max() == 2
    assert (
        report("change", np.abs(result.last.means("rho") - result.first.means("rho")).max()) < 1e-3
    )


LUMPS = (
    "0.05 + 4 * exp(-((x - 0.3)^2 + (y - 0.4)^2) / 0.01) + exp(-((x - 0.7)^2 + (y - 0.9)^2) / 0.02)"
)


@pytest.fixture
def lumps(ini):
    file = formulas(ini, rho=LUMPS, pressure=f"0.02 * ({LUMPS})", v_x="0.3", b_x="0.05")
    rest = "[mesh]\ncells = 20 20\n[amr]\nlevels = 3\n[time]\nend = 0.3\n"
    return ini(file.read_text() + rest + "[output]\ncheckpoint_steps = 4\nhistory_interval = 0")


@pytest.mark.parallel
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"mesh__boundary_y_low": "diode", "mesh__boundary_y_high": "diode"},
        {"mesh__boundary": "outflow", "machine__precision": "single"},
        {"mesh__boundary": "outflow", "amr__levels": 0, "amr__jeans_cells": "none"},
        {"time__local_steps": "false", "mesh__cells": (21, 21), "time__end": 0.15},
    ],
    ids=["periodic", "mixed", "isolated in floats", "isolated and uniform", "odd and in step"],
)
def test_the_same_bits_on_any_ranks_and_across_a_resume(run, resume, lumps, settings):
    whole = run(lumps, **settings)
    assert whole.last.level.max() > 1 or settings["amr__levels"] == 0
    run(lumps, ranks=2, **settings).assert_same_as(whole)
    resumed = resume(whole.checkpoints[0], elsewhere=True, ranks=2)
    assert resumed.last.is_identical_to(whole.last)
    assert np.array_equal(resumed.history, whole.history)


@pytest.mark.parallel
def test_the_same_bits_on_any_threads(run, lumps):
    settings = {
        "mesh__cells": (96, 96),
        "amr__levels": 1,
        "amr__jeans_cells": 16,
        "time__end": 0.03,
    }
    run(lumps, threads=2, **settings).assert_same_as(run(lumps, **settings))


def test_momentum_is_conserved(run, lumps):
    assert run(lumps).momentum_drift() < 1e-14


def test_the_mesh_follows_the_jeans_length(run, lumps):
    state = run(
        lumps, physics__eos="isothermal", physics__sound_speed=0.25, amr__levels=6, time__end=0.25
    ).last
    cells = 0.25 * np.sqrt(np.pi / state.of("rho")[:, 0]) * 20 * 2.0**state.level
    assert 1 < state.level.max() < 6
    assert cells.min() > 6


def test_a_run_that_cannot_resolve_the_jeans_length_stops(run, resume, lumps):
    cold = {"physics__eos": "isothermal", "physics__sound_speed": 0.1, "time__end": 0.4}
    result = run(lumps, status=3, amr__levels=1, **cold)
    assert "the Jeans length spans only" in result.process.stderr
    assert resume(result.directory, amr__jeans_cells="none").last.attrs["time"] == 0.4


@pytest.mark.parametrize(
    "ranks", [pytest.param(1, marks=pytest.mark.short), pytest.param(2, marks=pytest.mark.parallel)]
)
def test_a_solve_that_does_not_converge_ends_the_run(run, resume, lumps, ranks):
    first = run(lumps, time__end=0.05)
    result = resume(
        first.directory,
        ranks=ranks,
        status=3,
        time__end=0.1,
        gravity__max_cycles=2,
        gravity__tolerance=1e-9,
    )
    assert result.process.stderr.count("the potential has not converged") == 1
    assert resume(result.directory, gravity__max_cycles=100).last.attrs["time"] == 0.1


@pytest.mark.parametrize("precision", ["double", "single"])
def test_units_do_not_matter(run, ini, precision):
    def density(length, rho, speed):
        shape = f"{rho} * (1 + 0.3 * cos(2 * pi * x / {length}))"
        result = run(
            formulas(ini, rho=shape, pressure=f"{speed**2} * {shape}"),
            mesh__upper=length,
            gravity__constant=8 * (speed / length) ** 2 / rho,
            time__end=0.3 * length / speed,
            machine__precision=precision,
        )
        return result.last.means("rho") / rho

    assert density(3e18, 2e-22, 2e4) == pytest.approx(density(1, 1, 1), rel=1e-4)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"scheme__order": 1}, "gravity.self needs scheme.order = 2"),
        ({"sinks__enabled": "true"}, "sinks need a 3D mesh"),
        ({"gravity__constant": -1}, "gravity.constant"),
    ],
)
def test_refusals(run, lumps, settings, cause):
    assert cause in run(lumps, status=2, **settings).process.stderr


@pytest.mark.parametrize(
    ("centre", "kept"), [(0.5, 128), (0.12, 124)], ids=["far from the sides", "refined on a side"]
)
def test_the_sides_of_an_isolated_box_feel_the_same_pull_as_the_mesh_changes(
    run, ini, report, centre, kept
):
    """A wider box has the same gas, since that beyond the cloud is too thin to matter.

    Where the cloud meets the side, the gas there lacks its pressure, so only the cloud counts.
    """
    density = f"(1e-4 + 3 * exp(-((x - {centre})^2 + (y - 0.5)^2) / 0.004))"
    file = formulas(ini, rho=density, v_y=1)
    settings = {
        "physics__eos": "isothermal",
        "physics__sound_speed": 0.1,
        "amr__levels": 3,
        "amr__jeans_cells": 40,
        "mesh__boundary": "outflow",
        "time__end": 0.15,
    }
    narrow = run(file, mesh__cells=(16, 16), **settings)
    wide = run(file, mesh__cells=(24, 16), mesh__lower=(-0.5, 0), **settings)
    assert narrow.summary["amr"]["finest_steps"] > narrow.summary["steps"] > 3
    pair = np.array([r.last.means("mom_x")[-kept:] for r in (narrow, wide)])
    if kept == 128:
        pair /= [r.last.means("rho")[-kept:] for r in (narrow, wide)]
    assert report("difference", np.ptp(pair, axis=0).max() / np.abs(pair[1]).max()) < 0.02
    assert np.median(narrow.history["gravity_cycles"]) < 6


def test_local_steps_leave_a_steep_sheet_at_rest(run, ini, report):
    """Its density falls by a third along the faces between the levels."""
    file = formulas(ini, rho="1 / cosh(4 * x - 2)^2", pressure="0.3 / cosh(4 * x - 2)^2")
    settings = {"mesh__boundary_x_low": "reflect", "mesh__boundary_x_high": "reflect"}
    settings |= {"amr__box_lower": (0.26, 0.26), "amr__box_upper": (0.74, 0.49), "amr__levels": 2}
    settings |= {"mesh__cells": (8, 64), "mesh__upper": (1, 8), "amr__jeans_cells": "none"}
    settings |= {"amr__threshold": "none", "gravity__constant": 2.4 / np.pi, "time__end": 0.5}
    local, together = (run(file, time__local_steps=on, **settings) for on in ("true", "false"))
    assert local.summary["amr"]["finest_steps"] > 1.5 * local.summary["steps"]
    energies = [result.history["kinetic"].max() for result in (local, together)]
    assert report("kinetic energy over one step's", energies[0] / energies[1]) < 2


@pytest.mark.short
@pytest.mark.parallel
def test_three_ranks_give_the_same_bits_on_a_small_isolated_mesh(run, resume, lumps):
    settings = {"mesh__cells": (9, 9), "mesh__boundary": "outflow", "amr__levels": 2}
    whole = run(lumps, time__end=0.06, output__checkpoint_steps=1, **settings)
    assert resume(whole.checkpoints[0], elsewhere=True, ranks=3).last.is_identical_to(whole.last)
