"""Slowed voids lengthen turbulence's step, and change neither its statistics nor other flows."""

import numpy as np
import pytest
import stability
from harness import PARAMS, lodestone, overrides

FULL = pytest.mark.full
SQUEEZED = {"mesh__cells": (12, 12, 12), "problem__turnovers": 3, "driving__solenoidal": 0}
SQUEEZED |= {"driving__mach": 6, "output__spectrum_interval": "none"}
COOLED = {"physics__eos": "ideal", "cooling__lambda": "1e3 * T^2", "cooling__min_temperature": 1}


def pair(run, **settings):
    name = "turbulence_supersonic"
    return run(name, **settings), run(name, scheme__slow_voids="false", **settings)


def later_mean(result, column):
    table = result.table("statistics.csv")
    return table[column][len(table) // 2 :].mean()


@pytest.mark.parametrize(("order", "integrator"), stability.SLOWED_SCHEMES)
@pytest.mark.parametrize("share", [0.02, 0.15, 0.5])
def test_slowed_modes_are_stable(order, integrator, share):
    assert min(stability.slowed_margin(order, integrator, n, share) for n in (1, 3)) > 1


@pytest.mark.parametrize(
    "settings",
    [
        {"physics__scalars": 2, "problem__scalar_1": "x < 0.5", "problem__scalar_2": 0.3},
        {"scheme__integrator": "dg83", "mesh__cells": (16, 16, 16)},
        {"scheme__order": 2, "mesh__cells": (16, 16, 16), "machine__precision": "single"},
        pytest.param({"scheme__order": 4, "mesh__cells": (10, 10, 10)}, marks=FULL),
        pytest.param(
            {"amr__levels": 1, "mesh__cells": (8, 8, 8), "amr__threshold": 0.3}, marks=FULL
        ),
        pytest.param(COOLED, marks=FULL),
    ],
    ids=str,
)
def test_turbulence_takes_fewer_steps_to_the_same_flow(run, report, settings):
    slowed, plain = pair(run, **SQUEEZED | settings)
    assert report("steps", slowed.summary["steps"] / plain.summary["steps"]) < 0.9
    assert 0 < report("slowed", slowed.history["slowed_fraction"].max()) < 0.3
    assert not plain.history["slowed_fraction"].any()
    assert slowed.summary["floors"]["count"] == 0
    is_single = "machine__precision" in settings
    assert max(slowed.drift("mass"), slowed.momentum_drift()) < (1e-5 if is_single else 1e-13)
    widths = [later_mean(each, "ln_density_variance") ** 0.5 for each in (slowed, plain)]
    assert report("width", widths[0] / widths[1]) == pytest.approx(1, abs=0.05)
    if "physics__scalars" in settings:
        assert slowed.drift("scalar_1") < 1e-13
        assert slowed.last.of("scalar_2") == pytest.approx(0.3 * slowed.last.of("rho"), abs=1e-11)


@pytest.mark.parametrize(
    ("name", "cells"),
    [("blast_3d", (12, 12, 12)), ("turbulence_subsonic", (6, 6, 6)), ("alfven_3d", (4, 4, 4))],
)
def test_other_flows_have_no_slowed_cell(run, name, cells):
    keys = {"mesh__cells": cells, "output__history_interval": 0, "time__max_steps": 100}
    assert not run(name, **keys).history["slowed_fraction"].any()


@pytest.mark.parametrize("solver", ["hlld", "hll"])
def test_voids_in_a_fairly_strong_field_gain_no_speed_of_their_own(run, report, solver):
    """An unstable void shows in the Mach number, which is weighted by volume."""
    keys = {"problem__beta": 0.08, "driving__solenoidal": 0.2, "driving__k_max": 2}
    keys |= {"driving__seed": 17, "driving__mach": 10, "problem__turnovers": 4}
    result = run("turbulence_supersonic", scheme__riemann=solver, **SQUEEZED | keys)
    assert result.history["slowed_fraction"][-20:].mean() > 0.1
    assert report("highest Mach number", result.history["mach_rms"].max()) < 10.6


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, "dg83"),
        ({"mesh__cells": (24, 24, 24)}, "dg63"),
        ({"mesh__cells": (32, 32)}, "dg63"),
        ({"driving__correlation_time": 0.005}, "dg63"),
        ({"physics__viscosity": 0.1}, "dg63"),
        ({"scheme__order": 4}, "dg74"),
    ],
    ids=str,
)
def test_more_stages_are_taken_only_where_the_waves_limit_the_step(keys, expected):
    settings = overrides({"mesh__cells": (32, 32, 32)} | keys)
    process = lodestone("check", "--quick", PARAMS / "turbulence_supersonic.ini", *settings)
    assert f"integrator = {expected}" in process.stdout


@pytest.mark.parametrize(("chosen", "expected"), [("auto", "dg83"), ("rk3", "rk3")])
def test_an_automatic_integrator_follows_a_doubled_mesh(run, resume, chosen, expected):
    keys = {"mesh__cells": (8, 8, 8), "time__max_steps": 1, "output__spectrum_interval": "none"}
    coarse = run("turbulence_supersonic", scheme__integrator=chosen, **keys)
    fine = resume(coarse.directory, elsewhere=True, mesh__cells=(32, 32, 32))
    assert f"integrator = {expected}" in fine.last.parameters


def test_a_strong_mean_field_keeps_the_usual_step(run):
    slowed, plain = pair(run, mesh__cells=(6, 6, 6), problem__turnovers=2, problem__beta=0.02)
    assert slowed.last.is_identical_to(plain.last)


@pytest.mark.parallel
def test_the_bits_are_the_same_on_other_ranks_and_across_a_resume(run, resume):
    keys = SQUEEZED | {"time__max_steps": 80, "output__checkpoint_steps": 35}
    whole = run("turbulence_supersonic", threads=2, machine__block_cells=64, **keys)
    assert whole.history["slowed_fraction"][-1] > 0
    rest = resume(whole.checkpoints[0], ranks=2, elsewhere=True)
    assert rest.last.is_identical_to(whole.last)
    assert rest.history.tobytes() == whole.history.tobytes()


@FULL
def test_the_spectra_at_mach_10_stay(run, report):
    slowed, plain = pair(run, mesh__cells=(32, 32, 32), problem__turnovers=4)
    report("fewer steps", plain.summary["steps"] / slowed.summary["steps"])
    report("less time", plain.summary["step_seconds"] / slowed.summary["step_seconds"])
    report("slowed", slowed.history["slowed_fraction"][-20:].mean())
    for column in ("velocity", "magnetic"):
        means = [
            np.mean([r.table(f"spectrum_{n:05}.csv")[column][1:17] for n in range(4, 9)], axis=0)
            for r in (slowed, plain)
        ]
        assert report(column, abs(means[0] / means[1] - 1).max()) < 0.1
    widths = [later_mean(each, "ln_density_variance") ** 0.5 for each in (slowed, plain)]
    assert report("width", widths[0] / widths[1]) == pytest.approx(1, abs=0.03)
    assert (slowed.summary["floors"]["count"], slowed.summary["retries"]) == (0, 0)
