"""The isothermal gas against linear theory and a fine finite-volume run."""

import numpy as np
import pytest
from harness import ROOT, coarsen, order_between

AMPLITUDE = 1e-7
FIELD = np.array([1, np.sqrt(2), 0.5])  # along the wave, across it in the plane, and along z
SOUND = 0.8


def eigenmode(wave):
    """The speed, and the change of (rho, v, B) in the wave's frame, from the linear equations."""
    b_x, b_y, b_z = FIELD
    matrix = np.zeros((7, 7))
    matrix[0, 1], matrix[1, 0] = 1, SOUND**2
    matrix[1, 5:] = matrix[5:, 1] = b_y, b_z
    matrix[2, 5] = matrix[5, 2] = matrix[3, 6] = matrix[6, 3] = -b_x
    speeds, vectors = np.linalg.eig(matrix)
    chosen = np.argsort(speeds)[{"slow": 4, "alfven": 5, "fast": 6}[wave]]
    return speeds[chosen], vectors[:, chosen]


def wave_error(run, ini, wave, cells, order, divergence):
    """The change of the weights after one period of a wave along (1, 2), per unit amplitude."""
    speed, change = eigenmode(wave)
    turn = np.array([[1, -2, 0], [2, 1, 0], [0, 0, np.sqrt(5)]]) / np.sqrt(5)
    means = [1, 0, 0, 0, *turn @ FIELD]
    changes = AMPLITUDE * np.r_[change[0], turn @ change[1:4], turn @ change[4:]]
    names = ("rho", "v_x", "v_y", "v_z", "b_x", "b_y", "b_z")
    lines = (f"{n} = {m} + {c} * wave\n" for n, m, c in zip(names, means, changes, strict=True))
    file = ini(f"[problem] name = formula\n{''.join(lines)}[constants] wave = sin(2*pi*(x+2*y))")
    result = run(
        file,
        mesh__cells=(2 * cells, cells),
        physics__eos="isothermal",
        physics__sound_speed=SOUND,
        scheme__order=order,
        scheme__divergence=divergence,
        time__end=1 / np.sqrt(5) / speed,
    )
    assert "energy" not in result.last.variables
    return np.sqrt(((result.last.weights - result.first.weights)[:, :7] ** 2).mean()) / AMPLITUDE


@pytest.mark.parametrize("divergence", ["powell", "cleaning"])
@pytest.mark.parametrize("order", [2, 3, 4])
@pytest.mark.parametrize("wave", ["fast", "alfven", "slow"])
def test_linear_waves_converge_at_design_order(run, ini, report, wave, order, divergence):
    errors = [wave_error(run, ini, wave, cells, order, divergence) for cells in (8, 16)]
    assert report("order", order_between(*errors)) > order - 0.3


@pytest.mark.parametrize(
    "settings",
    [{}, {"scheme__divergence": "cleaning"}, {"mesh__cells": 64, "amr__levels": 3}],
    ids=["powell", "cleaning", "refined"],
)
def test_a_shock_tube_agrees_with_the_reference(run, report, settings):
    gauss = 1 / np.sqrt(4 * np.pi)
    tube = {
        "problem__left": (1.08, 1.2, 0.01, 0.5, 1, 2 * gauss, 3.6 * gauss, 2 * gauss),
        "problem__right": (1, 0, 0, 0, 1, 2 * gauss, 4 * gauss, 2 * gauss),
        "physics__eos": "isothermal",
        "amr__threshold": 1e-4,
        "time__end": 0.2,
    }
    last = run("brio_wu", **tube, **settings).last
    path = ROOT / "tests" / "reference" / "isothermal_tube.csv"
    reference = np.genfromtxt(path, delimiter=",", names=True)
    errors = [
        np.abs(coarsen(last.means(name), (64,)) - reference[name]).mean() / np.ptp(reference[name])
        for name in reference.dtype.names
    ]
    assert report("worst error / range", max(errors)) < 0.002


def test_the_speed_limit_keeps_a_void_in_check(run):
    """Gas flies apart at Mach 12. In the fan, v = x / t - 1 and rho = exp(v - 12)."""
    apart = {
        "problem__left": (1, -12, 0, 0, 1, 0, 0, 0),
        "problem__right": (1, 12, 0, 0, 1, 0, 0, 0),
    }
    settings = {"physics__eos": "isothermal", "mesh__cells": 256, "time__end": 0.03}
    result = run("brio_wu", **apart, **settings)
    speed = np.abs(result.last.centres(0) - 0.5) / 0.03 - 1
    exact = np.exp(np.minimum(speed, 12) - 12)
    assert np.abs(result.last.means("rho") - exact).mean() < 0.005
    assert result.history["min_density"].min() > 0
    assert result.history["floor_mass"][-1] < 1e-12
    assert result.summary["steps"] < 1.3 * 0.03 * 13 * 256 * 5 / (0.9 * 1.53)
