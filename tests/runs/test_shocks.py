"""Shock problems at order 3. Bounds are margins on a separate prototype of the same scheme."""

import numpy as np
import pytest
from harness import density_error, reference_density

full = pytest.mark.full
POWELL = {"scheme__divergence": "powell"}
UNDAMPED = {**POWELL, "scheme__jump_damping": 0}


def case(name, *values, marks=()):
    return pytest.param(*values, id=name, marks=marks)


@pytest.mark.parametrize(
    ("file", "cells", "settings", "expected"),
    [
        case("brio_wu", "brio_wu", 512, {}, 0.0030),
        case("shu_osher-128", "shu_osher", 128, {}, 0.0144),
        case("shu_osher-256", "shu_osher", 256, {}, 0.0075),
        case("orszag_tang-64", "orszag_tang", (64, 64), {}, 0.0216),
        case("orszag_tang-128", "orszag_tang", (128, 128), {}, 0.0088, marks=full),
        case("orszag_tang-128-powell", "orszag_tang", (128, 128), POWELL, 0.0085, marks=full),
        case("advected-64", "orszag_tang_advected", (64, 64), {}, 0.048, marks=full),
        case("rotor-128", "rotor", (128, 128), {}, 0.034, marks=full),
    ],
)
@pytest.mark.parametrize("limiter", ["modal", "characteristic"])
def test_density(run, report, file, cells, settings, expected, limiter):
    density = run(file, mesh__cells=cells, scheme__limiter=limiter, **settings).last.means("rho")
    error = density_error(density, reference_density(file.removesuffix("_advected")))
    assert report("density error", error) <= 1.25 * expected


@full
@pytest.mark.parametrize(
    ("file", "cells", "end", "settings", "expected"),
    [
        case("orszag_tang", "orszag_tang", 128, 1, POWELL, 0.0031),
        case("orszag_tang-undamped", "orszag_tang", 128, 1, UNDAMPED, 0.0058),
        case("orszag_tang-cleaning", "orszag_tang", 128, 1, {}, 1e-13),
        case("current_sheet", "current_sheet", 64, 10, POWELL, 0.00045),
        case("current_sheet-undamped", "current_sheet", 64, 10, UNDAMPED, 0.021),
    ],
)
def test_energy_drift(run, report, file, cells, end, settings, expected):
    result = run(file, mesh__cells=(cells, cells), time__end=end, **settings)
    assert report("energy drift", result.drift("energy")) <= 2 * expected


@pytest.mark.parametrize(
    ("order", "expected"),
    [pytest.param(2, 0.860, marks=full), (3, 0.961), pytest.param(4, 0.980, marks=full)],
)
def test_field_loop_keeps_its_energy(run, report, order, expected):
    magnetic = run("field_loop", mesh__cells=(64, 64), scheme__order=order).history["magnetic"]
    assert report("energy kept", magnetic[-1] / magnetic[0]) == pytest.approx(expected, abs=0.01)


def plateau_offset(snapshot):
    """The largest relative error of B along the tube, averaged over each plateau between waves."""
    x, y = np.meshgrid(snapshot.centres(0), snapshot.centres(1), indexing="ij")
    along, across = (x + 2 * y) / 5**0.5, (y - 2 * x) / 5**0.5
    field = (snapshot.means("b_x") + 2 * snapshot.means("b_y")) / 5**0.5
    error = field / (5 / np.sqrt(4 * np.pi)) - 1
    plateaus = [(-0.14, -0.04), (0.07, 0.14)]
    return max(
        abs(error[(along > start) & (along < end) & (abs(across) < 0.2)].mean())
        for start, end in plateaus
    )


@pytest.mark.parametrize(
    ("settings", "bound"),
    [
        case("coarse", {"mesh__cells": (96, 96)}, 0.01),
        case("damped", POWELL, 0.05, marks=full),
        case("undamped", UNDAMPED, 0.05, marks=full),
        case("cleaning", {}, 0.001, marks=full),
    ],
)
def test_rotated_tube(run, report, settings, bound):
    assert report("offset", plateau_offset(run("rotated_tube", **settings).last)) <= bound


@pytest.mark.parametrize(
    ("file", "settings"),
    [
        case("3d", "blast_3d", {"mesh__cells": (32, 32, 32)}, marks=full),
        case("3d-coarse", "blast_3d", {"mesh__cells": (16, 16, 16)}),
        case(
            "2d-strong-field",
            "blast_2d",
            {"mesh__cells": (128, 128), "problem__field": (50**0.5, 50**0.5, 0)},
            marks=full,
        ),
        case("low-beta", "blast_low_beta", {"mesh__cells": (64, 64)}),
    ],
)
def test_blast_needs_no_floor_or_retry(run, file, settings):
    result = run(file, **settings)
    history = result.history
    assert result.summary["retries"] == history["floor_count"][-1] == 0
    assert history["min_density"].min() > 0
    assert history["min_pressure"].min() > 0


@full
@pytest.mark.parametrize("scheme", ["powell", "cleaning"])
def test_orszag_tang_survives_to_t_5(run, report, scheme):
    result = run("orszag_tang", mesh__cells=(64, 64), time__end=5, scheme__divergence=scheme)
    history = result.history
    assert history["time"][-1] == 5
    assert history["div_b"][-1] < history["div_b"][history["time"] < 2].max()
    assert report("mass drift", result.drift("mass")) < 1e-12


# Ryu and Jones (1995), test 2a: the speeds of the seven waves and the eight states between them,
# as rho, v_x, v_y, v_z, p, and B_y and B_z times sqrt(4 pi).
RYU_JONES_SPEEDS = [-0.9579, 0.1437, 0.2597, 0.5754, 0.9021, 1.0274, 2.2638]
RYU_JONES_STATES = np.array(
    [
        [1.08, 1.2, 0.01, 0.5, 0.95, 3.6, 2],
        [1.4903, 0.60588, 0.11235, 0.55686, 1.6558, 5.0987, 2.8326],
        [1.4903, 0.60588, 0.22157, 0.30125, 1.6558, 5.5713, 1.7264],
        [1.6343, 0.57538, 0.047601, 0.24734, 1.9317, 5.0074, 1.5517],
        [1.4735, 0.57538, 0.047601, 0.24734, 1.9317, 5.0074, 1.5517],
        [1.3090, 0.53432, -0.18411, 0.17554, 1.5844, 5.7083, 1.7689],
        [1.3090, 0.53432, -0.094572, -0.047286, 1.5844, 5.3452, 2.6726],
        [1, 0, 0, 0, 1, 4, 2],
    ]
)


def ryu_jones_errors(snapshot):
    """Each cell's largest error of any variable, and the state that it lies in."""
    rho = snapshot.means("rho")
    v = np.array([snapshot.means(f"mom_{axis}") for axis in "xyz"]) / rho
    b = np.array([snapshot.means(f"b_{axis}") for axis in "xyz"])
    pressure = (snapshot.means("energy") - (rho * v**2 + b**2).sum(axis=0) / 2) * 2 / 3
    region = np.searchsorted(RYU_JONES_SPEEDS, (snapshot.centres(0) - 0.5) / 0.2)
    exact = RYU_JONES_STATES[region].T.copy()
    exact[5:] /= np.sqrt(4 * np.pi)
    return abs(np.array([rho, *v, pressure, *b[1:]]) - exact).max(axis=0), region


@pytest.mark.parametrize("settings", [case("cleaning", {}), case("powell", POWELL, marks=full)])
def test_ryu_jones_converges_to_the_exact_states(run, report, settings):
    coarse, _ = ryu_jones_errors(run("ryu_jones_2a", mesh__cells=256, **settings).last)
    fine, region = ryu_jones_errors(run("ryu_jones_2a", mesh__cells=2048, **settings).last)
    assert report("gain from 8 times the cells", coarse.mean() / fine.mean()) > 4
    worst = max(np.median(fine[region == state]) for state in range(8))
    assert report("worst plateau", worst) < 1e-3


@pytest.mark.parametrize(
    "option",
    [
        {"scheme__riemann": "hll"},
        {"scheme__riemann": "llf"},
        {"scheme__limiter": "characteristic"},
        {"scheme__limiter": "conserved"},
        {"scheme__limiter": "conserved", **POWELL},
        {"scheme__powell_state": "interpolated", **POWELL},
        {"scheme__cleaning_upwinding": 1},
        {"scheme__normal_field": "arithmetic"},
        {"scheme__cleaning_basis": "divergence_free"},
        {"scheme__cleaning_speed": 8},
        {"scheme__order": 2},
        {"scheme__order": 4},
    ],
    ids=lambda option: "-".join(map(str, option.values())),
)
def test_every_option_captures_orszag_tang(run, option):
    """At half the resolution the slope limiter's 0.0216 doubles; allow half as much again."""
    density = run("orszag_tang", mesh__cells=(32, 32), **option).last.means("rho")
    assert density_error(density, reference_density("orszag_tang")) < 3 * 0.0216
