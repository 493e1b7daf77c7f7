"""Errors on smooth problems, against figures from a separate prototype of the same scheme."""

import numpy as np
import pytest
from harness import order_between

SCHEMES = {
    "damped": {"scheme__divergence": "powell"},
    "undamped": {"scheme__divergence": "powell", "scheme__jump_damping": 0},
    "cleaning": {"scheme__cleaning_upwinding": 1},
}

# The L2 error of B_x with each of SCHEMES, by problem, cells and order.
EXPECTED = {
    ("alfven_2d", (16, 16), 2): (2.72e-3, 2.67e-3, 3.05e-3),
    ("alfven_2d", (16, 16), 3): (1.70e-4, 1.89e-4, 1.50e-4),
    ("alfven_2d", (16, 16), 4): (1.55e-5, 2.23e-5, 1.45e-5),
    ("alfven_2d", (16, 16), 5): (6.94e-7, 1.54e-6, 7.20e-7),
    ("alfven_2d", (32, 32), 2): (4.58e-4, 4.66e-4, 5.22e-4),
    ("alfven_2d", (32, 32), 3): (2.14e-5, 2.54e-5, 1.70e-5),
    ("alfven_2d", (32, 32), 4): (1.02e-6, 2.43e-6, 1.04e-6),
    ("alfven_2d", (32, 32), 5): (2.30e-8, 5.07e-8, 2.24e-8),
    ("vortex", (64, 64), 2): (1.71e-3, 1.04e-3, 2.33e-3),
    ("vortex", (64, 64), 3): (2.70e-5, 1.50e-4, 2.53e-5),
    ("vortex", (64, 64), 4): (1.12e-6, 5.33e-6, 9.56e-7),
    ("alfven_3d", (8, 8, 8), 3): (8.87e-4, 8.15e-4, 1.12e-3),
    ("alfven_3d", (8, 8, 8), 4): (4.46e-5, 8.34e-5, 4.75e-5),
}


def field_error(result):
    return result.summary["errors"]["l2"]["b_x"]


def table():
    for (problem, cells, order), errors in EXPECTED.items():
        marks = [pytest.mark.full] if problem != "alfven_2d" and order == 4 else []
        for scheme, error in zip(SCHEMES, errors, strict=True):
            name = f"{problem}-{cells[0]}-order{order}-{scheme}"
            yield pytest.param(problem, cells, order, scheme, error, marks=marks, id=name)


@pytest.mark.parametrize(("problem", "cells", "order", "scheme", "expected"), list(table()))
def test_error(run, report, problem, cells, order, scheme, expected):
    error = field_error(run(problem, mesh__cells=cells, scheme__order=order, **SCHEMES[scheme]))
    report("error / expected", error / expected)
    least = 0.75 if scheme == "cleaning" else 0.9  # the prototype's cleaning moves no energy
    assert least < error / expected < 1.1


@pytest.mark.parametrize("order", [2, 3, 4, 5])
@pytest.mark.parametrize(
    ("problem", "cells"), [("alfven_2d", 16), pytest.param("vortex", 48, marks=pytest.mark.full)]
)
def test_the_default_scheme_keeps_its_order(run, report, problem, cells, order):
    keys = {"scheme__order": order, "scheme__limiter": "modal", "scheme__positivity": True}
    errors = [field_error(run(problem, mesh__cells=(n, n), **keys)) for n in (cells, 2 * cells)]
    assert report("order", order_between(*errors)) > order - 0.25


@pytest.mark.parametrize("scheme", ["damped", pytest.param("cleaning", marks=pytest.mark.full)])
def test_order_6_converges_at_its_order(run, report, scheme):
    errors = [
        field_error(run("alfven_2d", mesh__cells=(n, n), scheme__order=6, **SCHEMES[scheme]))
        for n in (16, 32)
    ]
    assert report("order", order_between(*errors)) > 5.7


def test_each_order_improves_on_the_last_in_3d(run, report):
    errors = [
        field_error(run("alfven_3d", mesh__cells=(6, 6, 6), scheme__order=order, time__end=0.03))
        for order in (4, 5, 6)
    ]
    assert report("gain of order 5", errors[0] / errors[1]) > 4
    assert report("gain of order 6", errors[1] / errors[2]) > 4


def test_order_1_converges(run):
    errors = [
        field_error(run("alfven_2d", mesh__cells=(n, n), scheme__order=1, time__end=0.1))
        for n in (64, 128)
    ]
    assert order_between(*errors) > 0.9


@pytest.mark.parametrize(
    "option",
    [
        {"scheme__riemann": "hll"},
        {"scheme__riemann": "llf"},
        {"scheme__divergence": "powell", "scheme__powell_state": "interpolated"},
        {
            "scheme__divergence": "powell",
            "scheme__powell_state": "interpolated",
            "scheme__riemann": "hll",
        },
        {"scheme__normal_field": "arithmetic"},
        {"scheme__divergence": "cleaning", "scheme__cleaning_speed": 3},
        {"problem__bulk_velocity": (3, -2, 1)},
    ],
    ids=lambda option: "-".join(map(str, option.values())),
)
def test_every_option_keeps_third_order(run, option):
    errors = [field_error(run("alfven_2d", mesh__cells=(n, n), **option)) for n in (24, 48)]
    assert order_between(*errors) > 2.6


def test_cleaning_on_the_divergence_free_basis_converges(run):
    """Guillet et al. (2019) find that this basis loses up to an order without jump damping."""
    option = {"scheme__divergence": "cleaning", "scheme__cleaning_basis": "divergence_free"}
    coarse, fine = (run("alfven_2d", mesh__cells=(n, n), **option) for n in (24, 48))
    assert order_between(field_error(coarse), field_error(fine)) > 2
    assert fine.summary["div_b"]["interior"] < 1e-14


@pytest.mark.parametrize(
    ("integrator", "order"),
    [
        ("rk1", 1),
        ("rk2", 2),
        ("rk3", 3),
        ("rk4", 4),
        ("dg63", 3),
        ("dg83", 3),
        ("dg74", 4),
    ],
)
def test_integrators_have_their_order(run, integrator, order):
    """On one mesh, halving the step shrinks the change in the solution by 2^order.

    A moving contact keeps the fluxes smooth in time, which their minima and maxima are not.
    """
    a, b, c = (
        run(
            "brio_wu",
            problem__left=(1, 1, 0, 0, 0.1, 0, 0, 0),
            problem__right=(0.8, 1, 0, 0, 0.1, 0, 0, 0),
            mesh__cells=8,
            mesh__boundary="periodic",
            scheme__order=2,
            scheme__limiter="none",
            scheme__integrator=integrator,
            scheme__cfl=0.039 if integrator == "rk1" else "auto",
            time__end=0.2,
            output__snapshot_interval=0.2 / steps,
        ).last.weights
        for steps in np.array([64, 128, 256]) * (4 if integrator == "rk1" else 1)
    )
    assert order_between(abs(a - b).max(), abs(b - c).max()) == pytest.approx(order, abs=0.2)


def test_div_b_converges(run):
    """A derivative loses one order; the signed measure, a cell average, loses none."""
    coarse, fine = (run("alfven_2d", mesh__cells=(n, n)).summary["div_b"] for n in (24, 48))
    assert order_between(coarse["l1"], fine["l1"]) > 1.8
    assert order_between(coarse["normalized"], fine["normalized"]) > 2.8
    assert order_between(coarse["signed"], fine["signed"]) > 2.7


@pytest.mark.parametrize("cells", [32, (32, 4)], ids=str)
def test_a_fast_shear_out_of_the_plane_is_carried_along(run, ini, cells):
    file = ini("[problem] name = formula\nv_x = 1\nv_z = 20 * sin(2 * pi * x)\n[time] end = 1")
    result = run(
        file, mesh__cells=cells, mesh__upper=np.divide(cells, 32), physics__eos="isothermal"
    )
    assert result.last.means("mom_z") == pytest.approx(result.first.means("mom_z"), abs=0.01)
