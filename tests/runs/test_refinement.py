"""Runs on adaptive meshes."""

import re

import numpy as np
import pytest
from harness import PARAMS, density_error, lodestone, order_between, reference_density

SCHEMES = pytest.mark.parametrize("scheme", ["powell", "cleaning"])


@SCHEMES
@pytest.mark.parametrize(
    ("file", "settings"),
    [
        (
            "orszag_tang",
            {
                "mesh__cells": (8, 8),
                "problem__bulk_velocity": (1, 0.6, 0),
                "amr__levels": 2,
                "amr__threshold": 0.2,
                "time__end": 0.9,
            },
        ),
        (
            "blast_2d",
            {
                "mesh__cells": (3, 3, 3),
                "problem__radius": 0.25,
                "problem__outer_pressure": 1,
                "problem__bulk_velocity": (5, 3, 2),
                "amr__levels": 2,
                "amr__threshold": 0.15,
                "time__end": 0.9,
            },
        ),
    ],
    ids=["2d", "3d"],
)
def test_hundreds_of_adaptations_conserve(run, report, scheme, file, settings):
    result = run(file, scheme__divergence=scheme, amr__interval=1, amr__fields="rho,b", **settings)
    history = result.history
    assert report("meshes", result.summary["amr"]["meshes"]) >= 200
    assert np.diff(history["cells"]).min() < 0 < np.diff(history["cells"]).max()
    assert history["floor_count"][-1] == 0
    assert report("mass drift", result.drift("mass")) < 1e-12
    if scheme == "powell":
        assert result.summary["div_b"]["interior"] < 1e-13 * result.summary["div_b"]["l1"]
    else:
        assert report("momentum drift", result.momentum_drift()) < 1e-12
        assert report("energy drift", result.drift("energy")) < 1e-12


@SCHEMES
@pytest.mark.parametrize("order", [2, 3, 4])
@pytest.mark.parametrize(
    ("file", "dimensions", "side", "sizes", "end"),
    [
        pytest.param("alfven_2d", 2, 5**0.5, (16, 32), 1, id="2d"),
        pytest.param("alfven_3d", 3, 1, (8, 16), 0.1, id="3d", marks=pytest.mark.full),
    ],
)
def test_a_wave_crosses_a_pinned_box_at_full_order(
    run, report, scheme, order, file, dimensions, side, sizes, end
):
    errors = []
    for cells in sizes:
        result = run(
            file,
            mesh__cells=(cells,) * dimensions,
            scheme__order=order,
            scheme__divergence=scheme,
            time__end=end,
            amr__levels=1,
            amr__threshold="none",
            amr__box_lower=(0.25 * side,) * dimensions,
            amr__box_upper=(0.625 * side,) * dimensions,
        )
        assert (result.last.level == 1).sum() == (0.75 * cells) ** dimensions
        errors.append(result.summary["errors"]["l2"]["b_x"])
    assert report("order", order_between(*errors)) > order - 0.5


def test_a_wholly_pinned_mesh_is_the_finer_uniform_one(run):
    pinned = run(
        "orszag_tang",
        mesh__cells=(4, 4),
        amr__levels=2,
        amr__box_lower=(0, 0),
        amr__box_upper=(1, 1),
    )
    assert (
        pinned.last.weights.tobytes()
        == run("orszag_tang", mesh__cells=(16, 16)).last.weights.tobytes()
    )


@SCHEMES
@pytest.mark.parametrize("order", [1, 2, 3, 4, 5, 6])
def test_a_refined_tube_nears_the_fine_answer(run, scheme, order):
    settings = {"scheme__order": order, "scheme__divergence": scheme}
    refined = run("brio_wu", mesh__cells=32, amr__levels=3, amr__threshold=1e-4, **settings)
    coarse, fine = (run("brio_wu", mesh__cells=cells, **settings) for cells in (32, 256))
    refined_error, coarse_error, fine_error = (
        density_error(np.repeat(density, 256 // density.size), reference_density("brio_wu"))
        for density in (result.last.means("rho") for result in (refined, coarse, fine))
    )
    assert refined_error < fine_error + 0.35 * (coarse_error - fine_error)
    assert refined.summary["cells"] < 0.8 * 256


@SCHEMES
def test_a_refined_vortex_nears_the_fine_answer(run, scheme):
    result = run("orszag_tang_amr", mesh__cells=(16, 16), amr__levels=2, scheme__divergence=scheme)
    error = density_error(result.last.means("rho"), reference_density("orszag_tang"))
    assert error < 1.25 * 0.0216


def test_the_initial_state_is_projected_afresh_on_the_finest_cells(run):
    refined = run("rotor_amr", mesh__cells=(16, 16), time__end=0).last
    uniform = run("rotor", mesh__cells=(128, 128), time__end=0).last
    finest = refined.index[refined.level == 3]
    assert 0 < len(finest) < 128**2 / 10
    assert (refined.means("rho") == uniform.means("rho"))[tuple(finest.T)].all()


@pytest.mark.parametrize("cells", [8, pytest.param(16, marks=pytest.mark.full)])
def test_the_3d_blast_needs_no_floor(run, cells):
    duration = {"time__end": 0.01} if cells > 8 else {"time__end": 0.002, "amr__interval": 1}
    result = run(
        "blast_3d",
        mesh__cells=(cells,) * 3,
        amr__levels=2,
        amr__fields=("rho", "energy", "b"),
        **duration,
    )
    assert result.last.level.max() == 2
    assert result.history["floor_count"][-1] == 0
    assert result.history["min_pressure"].min() > 0


@pytest.mark.parametrize("cells", [16, pytest.param(32, marks=pytest.mark.full)])
def test_the_2d_blast_keeps_its_symmetry(run, cells):
    """The field lies along the diagonal, which is a mirror; so is the other diagonal."""
    snapshot = run("blast_2d", mesh__cells=(cells, cells), amr__levels=2).last
    levels = snapshot.spread(snapshot.level)
    assert set(np.unique(levels)) == {0, 1, 2}
    assert (levels == levels.T).all()
    assert (levels == levels[::-1, ::-1]).all()


@pytest.mark.parametrize("name", ["orszag_tang_amr", "rotor_amr", "blast_low_beta"])
def test_cleaning_takes_no_more_steps_than_powells_scheme(run, report, name):
    settings = {"mesh__cells": (16, 16) if "blast" in name else (8, 8), "amr__levels": 2}
    default, powells = (
        run(name, **settings, **more).summary["steps"]
        for more in ({}, {"scheme__divergence": "powell"})
    )
    assert report("steps / Powell's", default / powells) < 1.03


def test_cleaning_slows_down_once_the_fast_gas_has_left(run):
    """A cold flow pushes thin gas, with a sound speed of 4.5, out of the box."""
    settings = {
        "problem__left": (1, 1, 0, 0, 0.01, 0, 0, 0),
        "problem__right": (0.001, 1, 0, 0, 0.01, 0, 0, 0),
        "mesh__cells": 16,
        "mesh__boundary": "outflow",
        "amr__levels": 2,
        "scheme__divergence": "cleaning",
    }
    early, late = (run("brio_wu", time__end=end, **settings).summary for end in (1e-4, 0.7))
    assert late["cleaning_speed"] < 0.5 * early["cleaning_speed"]


def test_refinement_does_not_depend_on_units(run):
    def mesh(density, pressure):
        return run(
            "blast_2d",
            mesh__cells=(8, 8),
            amr__levels=2,
            amr__fields="rho mom energy b",
            amr__threshold=0.1,
            problem__density=density,
            problem__inner_pressure=10 * pressure,
            problem__outer_pressure=0.1 * pressure,
            problem__field=np.array([0.8, 0.5, 0.3]) * pressure**0.5,
            time__end=0.05 * (density / pressure) ** 0.5,
        ).last.level

    assert np.array_equal(mesh(1, 1), mesh(1e-24, 1e-12))


def test_outgrowing_the_cell_limit_saves_the_state(run):
    result = run(
        "orszag_tang_amr", status=3, mesh__cells=(16, 16), amr__threshold=0.25, amr__max_cells=600
    )
    assert "more than amr.max_cells = 600" in result.process.stderr
    assert result.last.attrs["time"] == result.summary["time"] > 0
    assert 256 < len(result.last.level) <= 600


def test_check_states_the_largest_size():
    def largest(*overrides):
        text = lodestone("check", "--quick", PARAMS / "rotor_amr.ini", *overrides).stdout
        return re.search(r"at most (\d+) cells and [\d.]+ MB", text)[1]

    assert largest() == str(512**2)
    assert largest("amr.max_cells=50000") == "50000"
