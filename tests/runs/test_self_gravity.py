"""Gas under its own gravity. G is 1 unless it is set."""

import numpy as np
import pytest
from harness import CASES

AMPLITUDE = 1e-5


def formulas(ini, **state):
    lines = "".join(f"{name} = {formula}\n" for name, formula in state.items())
    return ini(f"[problem]\nname = formula\n{lines}[gravity]\nself = true\n")


def total_energy(result):
    return result.history["energy"] + result.history["potential_energy"]


@pytest.mark.parametrize("field", [0, 0.7])
@pytest.mark.parametrize("strength", [0.5, 3])
@pytest.mark.parametrize(
    "settings",
    [
        {"mesh__cells": 16},
        {
            "mesh__cells": (16, 16),
            "amr__levels": 2,
            "amr__box_lower": (0.3, 0.3),
            "amr__box_upper": (0.4, 0.4),
        },
    ],
    ids=["line", "oblique across levels"],
)
def test_jeans_waves(run, ini, report, settings, strength, field):
    """The strength is 4 pi G rho over (c k)^2, and the field lies across the wave."""
    axes = np.size(settings["mesh__cells"])
    squared_k = axes * (2 * np.pi) ** 2
    density = (
        f"(1 + {AMPLITUDE} * cos(2 * pi * (x + y)))"
        if axes > 1
        else f"(1 + {AMPLITUDE} * cos(2 * pi * x))"
    )
    file = formulas(
        ini, rho=density, pressure=f"0.6 * {density}^(5 / 3)", b_z=f"{field} * {density}"
    )
    rate = np.sqrt(abs(1 + field**2 - strength) * squared_k)
    result = run(
        file,
        gravity__constant=strength * squared_k / (4 * np.pi),
        time__end=1.5 / rate,
        **settings,
    )
    first, last = (state.means("rho") - 1 for state in (result.first, result.last))
    gain = (first * last).sum() / (first * first).sum()
    phase = np.arccosh(gain) if strength > 1 + field**2 else np.arccos(gain)
    assert report("error of the rate", abs(phase / 1.5 - 1)) < 0.005


def test_a_cold_sphere_collapses_in_the_free_fall_time(run, ini, report):
    density = "((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2 < 0.16 ? 1 : 1e-4)"
    free_fall, share = np.sqrt(3 * np.pi / 32), 0.8
    result = run(
        formulas(ini, rho=density, pressure=f"1e-5 * {density}"),
        mesh__cells=(20, 20, 20),
        mesh__boundary="outflow",
        physics__magnetic="false",
        amr__jeans_cells="none",
        sinks__enabled="false",
        time__end=share * free_fall,
    )
    angle = np.arccos(result.last.means("rho")[9:11, 9:11, 9:11].mean() ** (-1 / 6))
    reached = (2 * angle + np.sin(2 * angle)) / np.pi
    assert report("error of the time", abs(reached / share - 1)) < 0.01
