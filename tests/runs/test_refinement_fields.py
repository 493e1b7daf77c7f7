"""Refinement on the pressure, the scalars, the vorticity and the current."""

import numpy as np
import pytest

# Each field has a layer of its own, and the density a fifth, in which nothing else changes.
LAYERS = """[problem] name = formula
rho = 2 + tanh((x - 0.9) / width)
pressure = 2 + tanh((x - 0.1) / width)
v_y = 5 + 0.1 * tanh((x - 0.3) / width)
b_z = 0.1 * tanh((x - 0.5) / width)
scalar_1 = 0.7
scalar_2 = 3 + 0.01 * tanh((x - 0.7) / width)
[constants] width = 0.01
[mesh] cells = 40
boundary = outflow
[physics] scalars = 2
[amr] levels = 2
interval = 1
[time] end = 1e-3"""

PLACES = {"pressure": 0.1, "vorticity": 0.3, "current": 0.5, "scalar_2": 0.7}


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"scheme__order": 1},
        pytest.param({"machine__precision": "single"}, marks=pytest.mark.full),
    ],
    ids=str,
)
@pytest.mark.parametrize("field", PLACES)
def test_each_refines_its_own_layer(run, ini, field, keys):
    for state in run(ini(LAYERS), amr__fields=field, **keys).states:
        distance = np.abs(state.centres(0) - PLACES[field])
        levels = state.spread(state.level)
        assert np.all(levels[distance < 0.005] == 2)
        assert np.all(levels[distance > 0.1] == 0)


def test_a_uniform_scalar_and_a_flow_with_no_curl_refine_nothing(run, ini):
    keys = {"problem__v_x": "sin(2 * pi * x)", "problem__v_y": "sin(2 * pi * y)"}
    keys |= {"mesh__cells": (8, 8), "mesh__boundary": "periodic", "problem__b_z": 1}
    keys |= {"problem__pressure": 1, "problem__rho": "2 + sin(2 * pi * x)"}
    assert run(ini(LAYERS), amr__fields="scalar_1,vorticity,current", **keys).last.level.max() == 0
    assert run(ini(LAYERS), amr__fields="mom", **keys).last.level.max() > 0


@pytest.mark.parametrize(("share", "level"), [(0.9, 1), (1.1, 0)])
def test_a_curl_counts_as_its_change_across_a_cell(run, ini, share, level):
    """v_y = x on 16 cells, whose means have the variance (1 - 1/16^2) / 12."""
    indicator = 0.5 / 16**2 / ((1 - 1 / 16**2) / 12)
    keys = {"problem__v_y": "x", "problem__rho": 1, "mesh__cells": 16, "amr__levels": 1}
    result = run(ini(LAYERS), amr__fields="vorticity", amr__threshold=share * indicator / 2, **keys)
    assert np.all(result.first.level == level)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"amr__fields": "rho,scalar_3"}, "scalar_3, which needs physics.scalars = 3"),
        ({"amr__fields": "rho,current", "physics__magnetic": False}, "names current"),
    ],
)
def test_what_a_run_lacks_is_refused(run, ini, keys, words):
    assert words in run(ini(LAYERS), status=2, **keys).process.stderr
