"""The current and the vorticity of grids and snapshots, with the jumps on faces."""

import numpy as np
import pytest
from harness import order_between
from lodestone import Snapshot
from states import CURLS

STILL = """
[problem]
name = formula
pressure = 100
[time]
end = 0
"""


def pinned(lower, upper):
    box = {"amr__box_lower": lower, "amr__box_upper": upper}
    return {"amr__levels": 1, "amr__threshold": "none", **box}


@pytest.mark.parametrize("order", [1, 2, 3, 6])
@pytest.mark.parametrize("place", [0.5, 0.51, 0.56], ids=["on a face", "beside one", "inside"])
def test_a_thin_sheet_meets_amperes_law(run, ini, sample, report, order, place):
    """It is a tenth of a cell thick, and has hanging faces on half of its length. The density
    jumps tenfold across it, which the circulation of the velocity must not feel."""
    step = f"tanh((x-{place})*80)"
    keys = {"problem__b_y": step, "problem__v_y": f"2*{step}", "problem__rho": f"5.5+4.5*{step}"}
    mesh = {"mesh__cells": (8, 8), "mesh__boundary": "outflow", **pinned((0, 0), (0.5, 0.5))}
    snapshot = run(ini(STILL), scheme__order=order, **keys, **mesh).snapshots[0]
    window = {"cells": (11, 2), "lower": (0.2, 0), "upper": (0.9, 1)}
    grid = sample(snapshot, fields=CURLS, **window)
    for name, jump in {"current_z": 2, "vorticity_z": 4}.items():
        across = [0.7 * grid[name].mean(), 0.7 * Snapshot(snapshot).on_grid(name, **window).mean()]
        assert across == pytest.approx([jump, jump], rel=1e-9)
    if order == 3:
        report("error of Ampere's law", abs(0.35 * grid["current_z"].mean() - 1))
        report("share inside the cells", 0.35 * grid["interior_current_z"].mean())


def test_a_sheet_on_a_face_has_no_return_current(run, ini, sample):
    snapshot = run(ini(STILL), mesh__cells=4, problem__b_y="sign(x-0.5)").snapshots[0]
    grid = sample(snapshot, cells=40, fields=CURLS)
    assert abs(grid["interior_current_z"]).max() < 1e-12
    middle, ends = grid["current_z"][10:30], np.roll(grid["current_z"], 10)[:20]
    assert middle.min() > 0
    assert middle.sum() / 40 == pytest.approx(2)
    assert ends == pytest.approx(-middle)  # the box is periodic


def test_a_shocked_periodic_box_has_no_circulation(run, sample):
    keys = {"mesh__cells": (12, 12), "time__end": 0.25}
    result = run(
        "orszag_tang", problem__bulk_velocity=(0.3, 0.1, 0), **keys, **pinned((0, 0), (0.4, 0.6))
    )
    grid = sample(result.snapshots[-1], fields=CURLS)
    for name in ("current_z", "vorticity_z"):
        assert abs(grid[name].mean()) < 1e-13 * abs(grid[name]).mean()
        assert abs(grid[f"interior_{name}"].mean()) > 1e-5 * abs(grid[name]).mean()


@pytest.mark.parametrize(
    ("side", "sheet"), [("wall", 3), ("reflect", 0), ("outflow", 0), ("fixed", 0), ("diode", 0)]
)
def test_only_a_wall_has_a_sheet(run, ini, sample, side, sheet):
    keys = {"problem__v_y": 3, "problem__b_z": "2*x", "mesh__cells": 4, "mesh__boundary": side}
    snapshot = run(ini(STILL), scheme__limiter="none", **keys).snapshots[0]
    grid = sample(snapshot, cells=4, fields=CURLS)
    for name, exact in {
        "vorticity_z": [4 * sheet, 0, 0, -4 * sheet],
        "current_y": [-2] * 4,
    }.items():
        assert grid[name].ravel() == pytest.approx(exact, abs=1e-12)
        assert Snapshot(snapshot).on_grid(name, 4) == pytest.approx(exact, abs=1e-12)


@pytest.mark.parametrize("order", [2, 3, 4, 5])
def test_smooth_fields_keep_their_order(run, ini, report, order):
    """A derivative has one order less than the polynomials."""
    wave = "sin(2*pi*(x+y))"
    keys = {"problem__b_z": wave, "problem__v_z": wave, "problem__rho": "2+0.5*cos(2*pi*x)"}
    keys |= {"scheme__order": order, "scheme__limiter": "none", **pinned((0, 0), (0.5, 0.5))}
    points = np.random.default_rng(3).uniform(0, 1, (4000, 2))
    exact = 2 * np.pi * np.cos(2 * np.pi * points.sum(axis=1))
    states = [Snapshot(run(ini(STILL), mesh__cells=(n, n), **keys).snapshots[0]) for n in (12, 24)]
    for name in ("current_x", "vorticity_x"):
        coarse, fine = (abs(state.at(name, points) - exact).mean() for state in states)
        assert report(f"order of {name}", order_between(coarse, fine)) > order - 1.15
        assert fine < 1.05 * abs(states[1].at(f"interior_{name}", points) - exact).mean()
