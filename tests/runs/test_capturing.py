"""The default shock capturing: its accuracy, and the flows on which such schemes go wrong."""

import numpy as np
import pytest
import race_errors
from harness import (
    CASES,
    ROOT,
    coarsen,
    density_error,
    jump_width,
    order_between,
    reference_density,
)
from lodestone import Snapshot

full = pytest.mark.full
MODAL = {"scheme__limiter": "modal", "scheme__positivity": True}


def polynomials(result):
    return Snapshot(result.snapshots[-1])


def variation(values):
    return np.abs(np.diff(values)).sum()


@pytest.mark.parametrize(
    ("name", "cells"), [("orszag_tang", (32, 32)), ("rotor", (32, 32)), ("shu_osher", 128)], ids=str
)
def test_shocks_are_sharp_and_converge_at_first_order(run, report, name, cells):
    """A cell has three coefficients along an axis, and a shock may take the room of two."""
    reference = reference_density(name)
    coarse, fine = (run(name, mesh__cells=np.multiply(cells, n)).last.means("rho") for n in (1, 2))
    assert report("width of the jumps", jump_width(fine, reference)) < 2 / 3
    order = order_between(density_error(coarse, reference), density_error(fine, reference))
    assert report("order", order) > 0.8


def test_brio_wu_is_sharp_and_rings_little(run, report):
    """Its contact does not steepen itself as a shock does, so its jumps may take two cells."""
    density = run("brio_wu", mesh__cells=256).last.means("rho")
    reference = coarsen(reference_density("brio_wu"), [256])
    assert report("width of the jumps", jump_width(density, reference)) < 2
    assert report("variation / reference's", variation(density) / variation(reference)) <= 1.3


@full
def test_decay_from_mach_5(run, report):
    """Athena++ with PLM has an error of 0.119 on twice the cells along each axis."""
    state = polynomials(run(ROOT / "bench" / "races" / "decay_mach5.ini"))
    assert report("density error", race_errors.decay_mach5(state.on_grid)) < 0.119


@pytest.mark.parametrize("order", [2, 4])
@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("brio_wu", 256),
        ("shu_osher", 128),
        ("rotor", (32, 32)),
        pytest.param("orszag_tang", (64, 64), marks=full),
    ],
    ids=str,
)
def test_other_orders_beat_the_slope_limiter(run, report, order, name, cells):
    modal, slopes = (
        density_error(
            run(name, mesh__cells=cells, scheme__order=order, scheme__limiter=n).last.means("rho"),
            reference_density(name),
        )
        for n in ("modal", "characteristic")
    )
    assert report("error / slope limiter's", modal / slopes) <= 1


@pytest.mark.parametrize("order", range(2, 7))
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("alfven_2d", {"mesh__cells": (8, 8), "time__end": 1}),
        ("vortex", {"mesh__cells": (20, 20), "time__end": 2, "scheme__divergence": "cleaning"}),
        pytest.param("vortex", {"mesh__cells": (32, 32)}, marks=full),
        pytest.param("alfven_3d", {"mesh__cells": (6, 6, 6), "time__end": 0.1}, marks=full),
    ],
    ids=["alfven_2d", "vortex-brief", "vortex", "alfven_3d"],
)
def test_smooth_flow_is_left_alone(run, report, order, name, settings):
    captured, free = (
        run(name, scheme__order=order, **settings, **keys).summary["errors"]["l2"]["b_x"]
        for keys in (MODAL, {})
    )
    assert report("error / that with no limiter", captured / free) == pytest.approx(1, abs=0.05)


NARROW = {"mesh__cells": (320, 2), "mesh__upper": (4, 0.025)}


@pytest.mark.parametrize("settings", [NARROW, pytest.param({}, marks=full)], ids=["narrow", "wide"])
def test_a_plane_shock_grows_no_stripes(run, report, settings):
    result = run(CASES / "quirk.ini", **settings)
    spread = max(np.ptp(state.means("rho"), axis=1).max() for state in result.states)
    assert report("spread of the density", spread) < 1e-3
    assert np.median(result.last.means("rho")) == pytest.approx(5.268, rel=0.01)


def test_an_isothermal_shock_grows_no_stripes(run, ini):
    text = (CASES / "quirk.ini").read_text().replace("gamma = 1.4", "eos = isothermal")
    lines = [line for line in text.splitlines() if not line.startswith(("pressure", "p2"))]
    density = run(ini("\n".join(lines)), constants__r2=36, time__end=0.3, **NARROW).last.means(
        "rho"
    )
    assert np.ptp(density, axis=1).max() < 1e-4 * 36


def test_noh_is_round_and_its_inflow_undisturbed(run, report):
    last = run(CASES / "noh.ini").last
    density = last.means("rho")
    x, y = np.meshgrid(last.centres(0), last.centres(1), indexing="ij")
    radius, angle = np.hypot(x, y), np.arctan2(y, x)
    ahead = (radius > 0.46) & (radius < 0.75)
    assert report("error ahead", abs(density / (1 + 1.2 / radius) - 1)[ahead].max()) < 0.03

    def shock_radius(direction):
        """Where the means nearest a ray pass halfway between 4 and 16."""
        near = (radius * abs(np.sin(angle - direction)) < 0.011) & (abs(radius - 0.45) < 0.2)
        order = np.argsort(radius[near])
        r, rho = radius[near][order], density[near][order]
        inner = np.flatnonzero(rho > 10)[-1]
        return np.interp(10, rho[[inner + 1, inner]], r[[inner + 1, inner]])

    radii = np.array([shock_radius(a) for a in np.linspace(0, np.pi / 2, 31)])
    assert report("error of the shock's radius", abs(radii / 0.4 - 1).max()) < 0.05


def test_smooth_cold_flow_is_not_heated(run, report):
    result = run(CASES / "cold_squeeze.ini")
    state, x = polynomials(result), result.last.centres(0)
    entropy = state.at("pressure", x) / state.at("rho", x) ** (5 / 3) / 6e-5
    assert report("least entropy", entropy.min()) > 0.5
    assert report("largest entropy", entropy.max()) < 2


def test_a_slow_shock_leaves_little_noise(run, report):
    behind = polynomials(run(CASES / "slow_shock.ini")).on_grid("rho", 280, 0, 0.7)
    assert report("noise, from peak to peak", np.ptp(behind) / 3.857) < 0.03


def test_a_shock_leaves_a_fine_box_without_a_dip(run, report):
    """Between the slow wave and the fast shock, B_y is flat."""
    state = polynomials(run(CASES / "level_crossing.ini"))
    fine = {"mesh__cells": 1024, "amr__levels": 1, "amr__box_level": 0}
    level = np.median(
        polynomials(run(CASES / "level_crossing.ini", **fine)).on_grid("b_y", 64)[45:52]
    )
    assert report("dip", 1 - state.on_grid("b_y", 64)[45:52].min() / level) < 0.02
    assert state.on_grid("b_z", 64) == pytest.approx(0.5 * state.on_grid("b_y", 64))


@pytest.mark.parametrize("cells", [24, pytest.param(64, marks=full)])
def test_voids_at_mach_50_leave_the_step_alone(run, report, cells):
    result = run(CASES / "mach50_2d.ini", mesh__cells=(cells, cells))
    steps = result.whole_steps()
    assert report("shortest / median step", steps.min() / np.median(steps)) > 0.2
    assert result.summary["retries"] == 0


def test_order_2_drains_no_voids(run):
    """Their Alfven waves would set the step."""
    flow = {"mesh__cells": (28, 28), "driving__mach": 7, "problem__turnovers": 3.5}
    modal, slopes = (
        run("turbulence_supersonic", scheme__order=2, scheme__limiter=n, **flow).summary["steps"]
        for n in ("modal", "characteristic")
    )
    assert modal < 1.5 * slopes


def test_a_threshold_alone_does_not_choose_the_limiter(run):
    idle = run("brio_wu", mesh__cells=32, scheme__limiter_threshold=2)
    assert "scheme.limiter_threshold has no effect" in idle.process.stderr
    assert idle.last.is_identical_to(run("brio_wu", mesh__cells=32).last)
