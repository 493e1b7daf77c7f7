"""Shock problems at order 3. The bounds come from Athena++, exact solutions and the paper."""

import numpy as np
import pytest
from harness import jump_width, reference_density

full = pytest.mark.full
POWELL = {"scheme__divergence": "powell"}
UNDAMPED = {**POWELL, "scheme__jump_damping": 0}


def case(name, *values, marks=()):
    return pytest.param(*values, id=name, marks=marks)


@pytest.mark.parametrize(
    ("file", "cells", "settings", "width"),
    [
        case("brio_wu", "brio_wu", 512, {}, 4),
        case("shu_osher-128", "shu_osher", 128, {}, 2),
        case("shu_osher-256", "shu_osher", 256, {}, 2),
        case("orszag_tang-64", "orszag_tang", (64, 64), {}, 1),
        case("orszag_tang-128", "orszag_tang", (128, 128), {}, 1, marks=full),
        case("orszag_tang-128-powell", "orszag_tang", (128, 128), POWELL, 1, marks=full),
        case("advected-64", "orszag_tang_advected", (64, 64), {}, 2.5, marks=full),
        case("rotor-128", "rotor", (128, 128), {}, 2, marks=full),
    ],
)
def test_density(run, report, file, cells, settings, width):
    """The slope limiter keeps the jumps within `width` cells, and the modal one is sharper."""
    modal, slopes = (
        jump_width(
            run(file, mesh__cells=cells, scheme__limiter=limiter, **settings).last.means("rho"),
            reference_density(file.removesuffix("_advected")),
        )
        for limiter in ("modal", "characteristic")
    )
    assert report("modal width", modal) < report("slope limiter's width", slopes) < width


@full
@pytest.mark.parametrize(
    ("file", "cells", "end", "papers", "gain"),
    [("orszag_tang", 128, 1, 0.006, 2), ("current_sheet", 64, 10, 0.03, 10)],
)
def test_jump_damping_lessens_powells_energy_drift(run, report, file, cells, end, papers, gain):
    """Guillet et al. (2019), who have no damping, give drifts of at most 0.6 % and 3 %."""
    damped, undamped = (
        run(file, mesh__cells=(cells, cells), time__end=end, **settings).drift("energy")
        for settings in (POWELL, UNDAMPED)
    )
    assert report("undamped drift", undamped) < 1.5 * papers
    assert report("damped drift", damped) < min(undamped, papers) / gain


@full
def test_cleaning_conserves_energy(run, report):
    result = run("orszag_tang", mesh__cells=(128, 128), time__end=1)
    assert report("energy drift", result.drift("energy")) < 2e-13


@pytest.mark.parametrize(
    ("order", "width"), [pytest.param(2, 5, marks=full), (3, 1.5), pytest.param(4, 1, marks=full)]
)
def test_field_loop_keeps_its_energy(run, report, order, width):
    """The exact loop keeps it all. One of radius R whose rim is a ramp of width w loses w / 3R."""
    magnetic = run("field_loop", mesh__cells=(64, 64), scheme__order=order).history["magnetic"]
    radius_in_cells = 0.3 * 64 / 2
    lost = 1 - magnetic[-1] / magnetic[0]
    assert 0 < report("width of the rim", 3 * radius_in_cells * lost) < width
    assert magnetic.max() == magnetic[0]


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
def test_every_option_captures_orszag_tang(run, report, option):
    """A jump may take the room of three coefficients, which at order 3 is one cell."""
    density = run("orszag_tang", mesh__cells=(32, 32), **option).last.means("rho")
    width = jump_width(density, reference_density("orszag_tang"))
    assert report("width of the jumps", width) < 3 / option.get("scheme__order", 3)
