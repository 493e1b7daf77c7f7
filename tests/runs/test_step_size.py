"""The step obeys every term, so the answer does not depend on when the outputs fall."""

import h5py
import numpy as np
import pytest
from harness import CASES, build_plugin


@pytest.mark.parametrize("interval", ["none", 0.1, 0.003])
@pytest.mark.parametrize("order", [3, 4])
def test_heated_gas_expands(run, report, interval, order):
    """0.248 is the limit of short steps and fine cells."""
    result = run(
        CASES / "heating_step.ini", output__snapshot_interval=interval, scheme__order=order
    )
    assert report("kinetic energy", result.history["kinetic"][-1]) == pytest.approx(
        0.248, rel=0.015
    )
    assert not result.process.stderr


@pytest.mark.parametrize(
    "mesh", [{}, {"amr__levels": 2, "amr__threshold": 1e-4}], ids=["uniform", "refined"]
)
def test_falling_gas_lands_where_it_should(run, mesh):
    result = run(CASES / "free_fall.ini", physics__gravity=30, time__end=0.3, **mesh)
    exact = 1 + 0.5 * np.sin(2 * np.pi * (result.last.centres(0) - 15 * 0.3**2))
    assert result.last.means("rho") == pytest.approx(exact, abs=0.02)
    assert result.summary["retries"] == result.summary["mended_cells"] == 0


@pytest.mark.short
def test_a_stiff_drag_reaches_its_terminal_speed(run, sources):
    history = run(
        sources,
        mesh__cells=8,
        constants__pull=500,
        constants__drag=1000,
        output__history_interval=0,
        time__end=0.1,
    ).history
    assert history["momentum_x"] == pytest.approx(
        0.5 * (1 - np.exp(-1000 * history["time"])), abs=1e-4
    )


def test_a_fast_rotation_keeps_its_phase(run, sources):
    last = run(sources, mesh__cells=8, constants__speed=1e-3, constants__spin=100).history[-1]
    found = [last["momentum_x"], last["momentum_y"]]
    assert found == pytest.approx([1e-3 * np.cos(50), -1e-3 * np.sin(50)], abs=1e-5)


def test_a_plugins_heating_shortens_the_step_before_it_is_too_late(run, sources):
    """No step may be longer than the sound at its end allows, by more than a fifth."""
    keys = {"constants__pressure": 1e-8, "constants__heating": 100, "output__history_interval": 0}
    history = run(sources, mesh__cells=32, **keys).history
    courant = history["dt"] * np.sqrt(5 / 3 * history["min_pressure"]) * 32 * 5
    assert 2 < courant.max() < 1.2 * 0.9 * 2.72


def test_a_force_with_a_short_memory_does_not_depend_on_the_outputs(run):
    keys = {"mesh__cells": (8, 8), "driving__correlation_time": 0.004, "time__end": 0.4}
    usual, often = (
        run("turbulence_subsonic", output__snapshot_interval=interval, **keys).history["kinetic"][
            -1
        ]
        for interval in ("none", 0.002)
    )
    assert usual == pytest.approx(often, rel=0.05)


def test_an_attempt_that_is_thrown_away_leaves_the_scalars_bounds(run, ini):
    """The first step is taken again, far shorter. The dye at the side is the time."""
    source = """#include <lodestone/plugin.h>
    static void initial(const double x[3], struct lodestone_gas *gas) {
        gas->rho = 1 + x[0], gas->pressure = 1e-6;
    }
    static void side(int n, const double x[3], double time, struct lodestone_gas *gas) {
        gas->scalars[0] = time + 0 * n * x[0];
    }
    const struct lodestone_plugin lodestone_plugin = {
        .version = LODESTONE_PLUGIN_VERSION, .initial = initial, .boundary = side};"""
    file = ini("[problem] name = plugin\nlibrary = own.so\n[mesh] boundary = problem")
    build_plugin(ini(source, "own.c"), file.with_name("own.so"))
    result = run(file, physics__scalars=1, cooling__heating=100, time__max_steps=1)
    assert result.summary["cell_stages"] > 6 * 32
    with h5py.File(result.snapshots[-1]) as snapshot:
        assert 0 < snapshot["restart"].attrs["scalar_bounds"][1] <= result.summary["time"]
