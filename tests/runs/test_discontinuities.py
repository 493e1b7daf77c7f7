"""Contacts make no new extremes, and slow shocks in a soft gas leave no noise."""

import numpy as np
import pytest
from harness import CASES, order_between
from lodestone import Snapshot

CONTACT = CASES / "contact_undershoot.ini"
STREAMS = CASES / "isothermal_shock_noise.ini"
ORDERS = pytest.mark.parametrize("order", [2, 3, 4])
HOLE = {"problem__rho": "max(abs(x - 0.5), abs(y - 0.5)) < 0.23 ? 1 : 100", "time__end": 0.5}
HOLE |= {"physics__magnetic": "true", "problem__b_x": 0.3, "problem__b_z": 1}
BALL = {"problem__rho": "(x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2 < 0.1 ? 100 : 1"}
BALL |= {"mesh__cells": (10, 10, 10), "problem__v_z": -0.7, "time__end": 0.4}


@ORDERS
@pytest.mark.parametrize(
    "more",
    [{}, HOLE, BALL, {"mesh__cells": (12, 12), "amr__levels": 1, "machine__precision": "single"}],
    ids=["disc", "magnetised hole", "ball", "refined"],
)
def test_a_contact_makes_no_new_extremes(run, report, order, more):
    result = run(CONTACT, scheme__order=order, output__snapshot_interval=0.1, **more)
    means = np.concatenate([state.of("rho")[:, 0] for state in result.states])
    assert report("least density", means.min()) > (0.85 if more is BALL and order == 2 else 0.9)
    assert report("largest density", means.max()) < 105
    assert not result.process.stderr


@ORDERS
def test_a_smooth_wave_of_density_keeps_its_order(run, report, order):
    x = np.linspace(0, 1, 2001)
    keys = {"problem__rho": "1 + 0.5 * sin(2*pi*x)", "problem__v_y": 0, "time__end": 1}
    states = [
        Snapshot(run(CONTACT, mesh__cells=n, scheme__order=order, **keys).snapshots[-1])
        for n in (32, 64)
    ]
    errors = [abs(state.at("rho", x) - 1 - 0.5 * np.sin(2 * np.pi * x)).max() for state in states]
    assert report("order", order_between(*errors)) > order - 0.15


@ORDERS
@pytest.mark.parametrize(
    ("mach", "more"),
    [
        (10, {}),
        (3, {"time__end": 1}),
        (10, {"physics__magnetic": "true", "problem__b_x": 1, "machine__precision": "single"}),
        (6, {"physics__eos": "ideal", "physics__gamma": 1.0001, "time__end": 1}),
    ],
    ids=["Mach 10", "Mach 3", "along a field", "nearly isothermal"],
)
def test_colliding_streams_leave_a_quiet_layer(run, report, order, mach, more):
    result = run(STREAMS, problem__v_x=f"x < 0.5 ? {mach} : -{mach}", scheme__order=order, **more)
    density, x = result.last.means("rho"), result.last.centres(0)
    speed = (np.hypot(mach, 2) - mach) / 2
    layer = density[abs(x - 0.5) < speed * result.summary["time"] - 3 / 128] * speed**2
    assert report("noise", abs(layer - 1).max()) < 0.03
    assert density == pytest.approx(density[::-1], abs=0.02 * density.max())
    assert not result.process.stderr


@ORDERS
@pytest.mark.parametrize("drift", [0.4, 1.4, 2, 4])
def test_so_do_streams_whose_layer_drifts(run, report, order, drift):
    """Both shocks then move the same way, and one of them recedes into its own wake."""
    speed = (np.hypot(5, 2) - 5) / 2
    end, cells = 12 / speed, 40 + round(12 * drift / speed)
    box = {"mesh__cells": cells, "mesh__lower": -20, "mesh__upper": cells - 20}
    flow = f"(x < 0 ? 5 : -5) + {drift}"
    last = run(STREAMS, problem__v_x=flow, scheme__order=order, time__end=end, **box).last
    layer = last.means("rho")[abs(last.centres(0) - drift * end) < 8] * speed**2
    assert report("noise", abs(layer - 1).max()) < 0.02


@pytest.mark.parametrize(
    "gas", [{}, {"physics__eos": "ideal", "physics__gamma": 1.05}], ids=["isothermal", "soft"]
)
def test_refinement_follows_their_shocks(run, gas):
    """Flattened cells have no modes that would show the shock."""
    result = run(STREAMS, mesh__cells=32, amr__levels=2, time__end=1, **gas)
    state = Snapshot(result.snapshots[-1])
    steps = abs(np.diff(np.log(state.on_grid("rho", 128))))
    assert state.on_grid("level", 128)[steps.argmax()] == 2


def test_a_cold_contact_makes_no_new_extremes_either(run):
    slab = {"problem__rho": "abs(x - 0.5) < 0.2 ? 100 : 1", "problem__pressure": 1e-6}
    result = run(CONTACT, mesh__cells=64, machine__precision="single", **slab)
    assert result.summary["dual_energy_steps"] > 0
    assert 0.98 < result.last.means("rho").min() < result.last.means("rho").max() < 101


@pytest.mark.parametrize("tilt", [0.03, 0.25, pytest.param(1, marks=pytest.mark.full)])
def test_a_tilted_slow_shock_is_quiet_too(run, report, tilt):
    """Sound from the sides has not yet reached the middle."""
    speed = f"(x + {tilt} * y < 0 ? 0 : -10 / {np.hypot(1, tilt)})"
    gas = {"rho": f"x + {tilt} * y < 0 ? 101.99 : 1", "v_x": speed, "v_y": f"{tilt} * {speed}"}
    box = {"cells": (48, 48), "lower": (-24, -24), "upper": (24, 24), "boundary": "fixed"}
    keys = {f"problem__{k}": v for k, v in gas.items()} | {f"mesh__{k}": v for k, v in box.items()}
    last = run(STREAMS, time__end=20, **keys).last
    x, y = np.meshgrid(last.centres(0), last.centres(1), indexing="ij")
    behind = 0.099 * 20 - (x + tilt * y) / np.hypot(1, tilt)
    layer = last.means("rho")[(behind > 3) & (behind < 10) & (abs(y) < 3)]
    assert report("noise", abs(layer / 101.99 - 1).max()) < 0.03
