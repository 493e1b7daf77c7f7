"""Spoiled cell means are cured where they are, and scalars stay within their bounds."""

import shutil

import numpy as np
import pytest
from harness import CASES, order_between

full = pytest.mark.full

# Flows part at x = 0.5, and drain the cells on both sides to below a high floor.
APART = """
[problem]
name = formula
v_x = x < 0.5 ? -9 : 9
v_y = 0.1 * sin(2 * pi * y)
pressure = 0.01
b_y = 0.3
scalar_1 = abs(x - 0.5) < 0.05
[mesh]
cells = 16 4
upper = 1 0.25
[physics]
scalars = 1
[scheme]
floor = 0.1
floor_limit = none
[time]
max_steps = 8
[output]
checkpoint_steps = 1
history_interval = 0
"""


# An expansion cools the corners to below a high floor.
EXPANDING = """
[problem]
name = formula
v_x = 0.6 * sin(2 * pi * x)
v_y = 0.6 * sin(2 * pi * y)
pressure = 0.05
b_z = 0.1
[mesh]
cells = 8 8
[amr]
levels = 1
[scheme]
floor = 0.1
floor_limit = none
[time]
end = 0.34
"""


def box_from(edge):
    box = {"amr__box_lower": (edge, 0), "amr__box_upper": (0.75, 0.25)}
    return {"amr__levels": 1, "amr__threshold": "none", **box}


def stray(result, least=0, most=1):
    """The most by which any cell mean of the dye has left its bounds."""
    means = np.concatenate([s.of("scalar_1")[:, 0] / s.of("rho")[:, 0] for s in result.states])
    return max(least - means.min(), means.max() - most)


@pytest.mark.short
@pytest.mark.parallel
@pytest.mark.parametrize("mesh", [{}, box_from(0.5)], ids=["rank-boundary", "hanging-face"])
def test_the_cure_conserves_and_gives_the_same_bits(run, resume, ini, tmp_path, mesh):
    """Two ranks share the uniform mesh at x = 0.5, and the fine box begins there."""
    file = ini(APART)
    uncured = run(file, scheme__mending_rounds=0, **mesh)
    assert uncured.summary["retries"] > 0

    cured = run(file, **mesh)
    assert cured.summary["mended_cells"] > 0
    assert f"mended in place: {cured.summary['mended_cells']}." in cured.process.stdout
    assert cured.summary["retries"] == cured.history["floor_count"][-1] == 0
    assert cured.history["min_density"].min() > 0
    assert cured.history["min_pressure"].min() > 0
    assert max(map(cured.drift, ("mass", "energy", "scalar_1"))) < 1e-14
    assert cured.momentum_drift() < 1e-14
    assert stray(cured) < 1e-10
    for ranks, threads in ((2, 1), (3, 1), (1, 2)):
        run(file, ranks, threads, machine__block_cells=16, **mesh).assert_same_as(cured)
    copy = shutil.copytree(cured.directory, tmp_path / "copy")
    rest = resume(copy / cured.checkpoints[0].name, ranks=2)
    rest.assert_same_as(cured)
    assert rest.summary["mended_cells"] == cured.summary["mended_cells"]


@pytest.mark.parallel
@pytest.mark.parametrize("order", [2, 3, 4])
def test_the_cure_spares_the_floor_of_the_pressure(run, ini, order):
    file, settings = ini(EXPANDING), {"scheme__order": order}
    cured = run(file, **settings)
    floored = run(file, scheme__mending_rounds=0, scheme__retries=0, **settings)
    assert floored.history["floor_count"][-1] > 0
    assert cured.summary["retries"] == cured.history["floor_count"][-1] == 0
    assert cured.drift("energy") < 1e-14
    run(file, ranks=3, **settings).assert_same_as(cured)


@pytest.mark.parametrize("order", [2, 3, 4])
def test_what_the_cure_leaves_is_floored_and_accounted_for(run, ini, order):
    cure = {"scheme__mending_rounds": 1, "scheme__retries": 0}
    result = run(ini(EXPANDING), scheme__order=order, time__end=0.5, **cure)
    energy, injected = result.history["energy"], result.history["floor_energy"]
    assert result.summary["mended_cells"] > 0
    assert injected[-1] - injected[0] > 1e-9 * energy[0]
    assert np.ptp(energy - injected) < 1e-13 * energy[0]


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("dense_slab_dye", {}),
        ("dense_slab_dye", {"amr__levels": 2}),
        ("dense_slab_dye", {"scheme__order": 2}),
        ("dense_slab_dye", {"scheme__order": 5}),
        ("scalar_bounds", {}),
        ("scalar_bounds", {"mesh__cells": (8, 8), "amr__levels": 2}),
        pytest.param("scalar_bounds", {"mesh__cells": (24, 24), "amr__levels": 2}, marks=full),
    ],
    ids=lambda value: value if isinstance(value, str) else "-".join(value),
)
def test_a_dye_stays_in_bounds(run, report, name, settings):
    often = {"output__snapshot_interval": 0.005} if name == "dense_slab_dye" else {}
    result = run(CASES / f"{name}.ini", **often, **settings)
    assert report("stray", stray(result)) < 1e-10
    if name == "dense_slab_dye":
        assert result.drift("scalar_1") < 1e-14


@pytest.mark.parametrize(
    ("cells", "levels"),
    [
        ((8, 8, 8), 0),
        ((6, 6), 2),
        pytest.param((24, 24, 24), 0, marks=full),
        pytest.param((10, 10, 10), 1, marks=full),
    ],
    ids=str,
)
def test_a_dye_stays_in_bounds_in_compressive_driving(run, report, cells, levels):
    dye = {"physics__scalars": 1, "problem__scalar_1": "x<0.5", "output__snapshot_interval": 0.005}
    flow = {"driving__solenoidal": 0, "problem__turnovers": 3, "amr__levels": levels}
    result = run("turbulence_supersonic", mesh__cells=cells, **dye, **flow)
    assert report("stray", stray(result)) < 1e-10
    assert result.drift("scalar_1") < 1e-13


@pytest.mark.parametrize("order", [2, 3, 4, 5])
def test_a_dye_that_touches_its_bounds_keeps_its_order(run, ini, report, order):
    file = ini("[problem]\nname = formula\nv_x = 1\nscalar_1 = sin(pi * x)^2")
    settings = {"physics__scalars": 1, "scheme__order": order, "time__end": 1}
    errors = []
    for cells in (16, 32):
        result = run(file, mesh__cells=cells, **settings)
        errors.append(abs(result.last.of("scalar_1") - result.first.of("scalar_1")).max())
        assert stray(result) < 1e-10
    assert report("order", order_between(*errors)) > order - 0.25


def test_what_flows_in_widens_the_bounds(run, ini):
    """The only dye lies on the fixed side itself."""
    file = ini("[problem]\nname = formula\nv_x = 3\nscalar_1 = x <= 0 ? 2 : 1")
    sides = {"mesh__boundary_x_low": "fixed", "mesh__boundary_x_high": "outflow"}
    result = run(file, mesh__cells=64, physics__scalars=1, time__end=0.2, **sides)
    dye = result.last.means("scalar_1")
    assert stray(result, 1, 2) < 1e-10
    assert dye[:32] == pytest.approx(2, abs=0.01)
    assert np.count_nonzero(abs(dye - 1.5) < 0.4) <= 3


def test_without_the_cure_a_low_density_is_floored(run, ini):
    settings = {"scheme__mending_rounds": 0, "scheme__retries": 0}
    assert run(ini(APART), **settings).history["floor_mass"][-1] > 0


def test_a_stop_does_not_widen_the_bounds(run, resume):
    """The slope limiter lets the dye stray. Only a change to the modal one takes that in."""
    settings = {"scheme__limiter": "characteristic"}
    whole, halves = (
        run(CASES / "dense_slab_dye.ini", time__max_steps=n, **settings) for n in (60, 10)
    )
    resume(halves.directory, time__max_steps=60)
    ends = [
        resume(r.directory, scheme__limiter="modal", time__max_steps=70, time__end=100)
        for r in (whole, halves)
    ]
    assert ends[0].summary["steps"] == 70
    assert ends[0].last.is_identical_to(ends[1].last)
