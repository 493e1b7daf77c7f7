"""The potential of self-gravity, against exact solutions. G is 1."""

import itertools

import h5py
import numpy as np
import pytest
from harness import order_between
from scipy.special import erf, erfc, eval_legendre, exp1

WIDTH = 0.08  # of the Gaussians, which end within the unit box
BOX = {"amr__levels": 2, "amr__threshold": "none", "amr__jeans_cells": "none"}


def ripple(x, y, z):
    k = 2 * np.pi
    shape = np.sin(k * x + 1) * np.cos(k * y) * np.cos(k * z)
    return -2 * np.pi * shape / (k**2 * sum(np.ndim(a) > 0 for a in (x, y, z)))


def sheet(x, y, z):
    s = (x - 0.47) / (np.sqrt(2) * WIDTH)
    return 4 * np.pi * WIDTH**2 * (np.sqrt(np.pi) * s * erf(s) + np.exp(-s * s))


def line(x, y, z):
    s = ((x - 0.47) ** 2 + (y - 0.52) ** 2) / (2 * WIDTH**2)
    return 2 * np.pi * WIDTH**2 * (np.log(s) + exp1(s))


def balls(x, y, z):
    r = [np.sqrt((x - c) ** 2 + (y - c) ** 2 + (z - 0.5) ** 2) for c in (0.42, 0.58)]
    return -((2 * np.pi) ** 1.5) * WIDTH**3 * sum(erf(a / (np.sqrt(2) * WIDTH)) / a for a in r)


def rippled_sheet(x, y, z):
    k, d = 2 * np.pi, x - 0.47
    sides = [np.exp(s * k * d) * erfc((k * WIDTH**2 + s * d) / (2**0.5 * WIDTH)) for s in (1, -1)]
    depth = 2 * np.pi / k * np.sqrt(np.pi / 2) * WIDTH * np.exp((k * WIDTH) ** 2 / 2) * sum(sides)
    return sheet(x, y, z) - 0.5 * depth * np.cos(k * y)


def gaussian(*squares):
    return f"exp(-({' + '.join(f'({s})^2' for s in squares)}) / {2 * WIDTH**2})"


RIPPLE = "1 + 0.5 * sin(2 * pi * x + 1) * cos(2 * pi * y) * cos(2 * pi * z)"
BALLS = " + ".join(gaussian(f"x - {c}", f"y - {c}", "z - 0.5") for c in (0.42, 0.58))
CASES = {  # the density, its potential, and how many axes are isolated
    "ripple": (RIPPLE, ripple, 0),
    "sheet": (gaussian("x - 0.47"), sheet, 1),
    "rippled sheet": (gaussian("x - 0.47") + " * (1 + 0.5 * cos(2 * pi * y))", rippled_sheet, 1),
    "line": (gaussian("x - 0.47", "y - 0.52"), line, 2),
    "balls": (BALLS, balls, 3),
}


@pytest.fixture
def solve(run, ini):
    def start(case, dimensions, cells, refined=False, **settings):
        density, _, isolated = CASES[case]
        density = density.replace(" * cos(2 * pi * z)", "") if dimensions < 3 else density
        density = density.replace(" * cos(2 * pi * y)", "") if dimensions < 2 else density
        file = ini(f"[problem]\nname = formula\nrho = 1e-9 + {density}\npressure = 100\n")
        for axis, side in itertools.product("xyz"[:isolated], ("low", "high")):
            settings[f"mesh__boundary_{axis}_{side}"] = "outflow"
        if refined:
            corners = {
                "amr__box_lower": [0.376] * dimensions,
                "amr__box_upper": [0.49] * dimensions,
            }
            settings = BOX | corners | settings
        settings |= {"physics__magnetic": "false", "gravity__self": "true", "time__end": 0}
        settings["gravity__tolerance"] = 1e-6 if settings.get("scheme__order") == 6 else 1e-3
        return run(file, mesh__cells=[cells] * dimensions, **settings)

    return start


def error_of(result, case):
    """The rms error over the potential's rms. Only around a finite mass has it a natural zero."""
    state, (_, exact, isolated) = result.last, CASES[case]
    with h5py.File(result.snapshots[-1]) as file:
        weights = file["fields/potential"][:, 0]
    axes = len(state.cells)
    nodes, shares = np.polynomial.legendre.leggauss(state.attrs["order"] + 1)
    points = np.array(list(itertools.product(nodes, repeat=axes)))
    size = 0.5 ** state.level[:, None] / state.cells[0]
    volumes = size**axes * np.prod(list(itertools.product(shares, repeat=axes)), axis=1)
    degrees = state.modes[:, None, :axes]
    found = weights @ np.prod(np.sqrt(2 * degrees + 1) * eval_legendre(degrees, points), axis=2)
    places = [(state.index[:, [a]] + (1 + points[:, a]) / 2) * size for a in range(axes)]
    wanted = exact(*places, *[0.0] * (3 - axes))
    error = found - wanted
    error -= 0 if isolated == 3 else np.average(error, weights=volumes)
    return np.sqrt(np.average(error**2, weights=volumes)) / wanted.std()


@pytest.mark.parametrize(
    ("case", "dimensions", "cells", "order", "refined"),
    [
        ("ripple", 1, 15, 6, True),
        ("ripple", 2, 16, 2, True),
        ("ripple", 2, 13, 3, False),
        ("ripple", 2, 16, 4, True),
        ("ripple", 2, 8, 5, False),
        ("ripple", 3, 8, 3, True),
        ("sheet", 1, 24, 3, True),
        ("rippled sheet", 2, 24, 3, True),
        ("rippled sheet", 2, 17, 4, False),
        ("rippled sheet", 3, 12, 3, False),
        ("line", 2, 32, 2, False),
        ("line", 2, 24, 3, True),
        ("line", 2, 24, 4, False),
        ("line", 3, 12, 3, False),
        ("balls", 3, 11, 3, False),
        pytest.param("balls", 3, 16, 3, True, marks=pytest.mark.full),
    ],
)
def test_it_converges_at_the_schemes_order(solve, report, case, dimensions, cells, order, refined):
    coarse, fine = (
        error_of(solve(case, dimensions, n, refined, scheme__order=order), case)
        for n in (cells, 2 * cells)
    )
    report("error", fine)
    assert report("order", order_between(coarse, fine)) > order - 0.3


@pytest.mark.parametrize("largest", [32, pytest.param(64, marks=pytest.mark.full)])
@pytest.mark.parametrize("case", ["ripple", "balls"])
def test_the_cycles_do_not_grow_with_the_mesh(solve, report, case, largest):
    few, many = (solve(case, 3, cells).history["gravity_cycles"][0] for cells in (16, largest))
    assert report("cycles", many) <= report("cycles at 16", few) < 25
