"""Levels that take their own steps."""

import re

import numpy as np
import pytest
from harness import (
    CASES,
    PARAMS,
    ROOT,
    build_plugin,
    density_error,
    lodestone,
    order_between,
    overrides,
)
from test_parallel import mpi_flags

TOGETHER = {"time__local_steps": "false"}


def box(levels, lower, upper):
    return {
        "amr__levels": levels,
        "amr__threshold": "none",
        "amr__box_lower": lower,
        "amr__box_upper": upper,
    }


def formulas(ini, **state):
    lines = "".join(f"{name} = {formula}\n" for name, formula in state.items())
    return ini(f"[problem]\nname = formula\n{lines}")


def finest_steps_in_one(result):
    return result.summary["amr"]["finest_steps"] / result.summary["steps"]


@pytest.mark.parametrize("order", [2, 3, 4])
def test_a_wave_crosses_four_levels_at_the_schemes_order(run, report, order):
    def error(cells, **settings):
        fine = box(3, (0.5, 0.5), (0.6, 0.6))
        result = run(
            "alfven_2d",
            mesh__cells=(cells, cells),
            scheme__order=order,
            time__end=0.5,
            **fine,
            **settings,
        )
        assert settings or finest_steps_in_one(result) > 3
        assert max(result.drift("mass"), result.drift("energy")) < 1e-14
        return result.summary["errors"]["l1"]["b_y"]

    fine = error(32)
    assert report("order", order_between(error(16), fine)) > order - 0.25
    assert report("error over one step's", fine / error(32, **TOGETHER)) < 1.5


def test_a_sound_wave_converges_at_third_order_in_every_cell(run, ini, report):
    """In 1D the steps' error is as large as the mesh's, so this tells of the order in time."""
    wave = "1e-7 * sin(2 * pi * x)"
    file = formulas(ini, rho=f"1 + {wave}", pressure=f"0.6 + {wave}", v_x=wave)

    def error(cells):
        result = run(file, mesh__cells=cells, **box(2, 0.5, 0.5625))
        assert finest_steps_in_one(result) > 3
        return np.abs(result.last.of("rho") - result.first.of("rho")).max()

    assert report("order", order_between(error(32), error(64))) > 2.8


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"scheme__riemann": "llf"},
        {"scheme__order": 2},
        {"scheme__order": 4},
        {"problem__v_x": "8 + 1e-6 * noise(200 * x, 200 * y, 0, 3)", "problem__v_y": 6},
        {"physics__viscosity": 3e-3, "physics__resistivity": 3e-3, "scheme__super_stages": 1},
    ],
    ids=["default", "llf", "order2", "order4", "fast", "diffusive"],
)
def test_noise_dies_on_a_ragged_mesh(run, ini, settings):
    """A scalar's specks leave lone coarse cells among fine ones, which is the worst case."""
    noise = "1e-6 * noise(200 * x, 200 * y, 0, {})".format
    file = formulas(
        ini,
        rho=f"1 + {noise(1)}",
        pressure=f"1 + {noise(2)}",
        v_x=noise(3),
        b_x=0.5,
        b_z=f"0.3 + {noise(4)}",
        scalar_1="noise(13 * x, 13 * y, 0, 9) > 2",
    )
    mesh = {
        "mesh__cells": (12, 12),
        "amr__levels": 2,
        "amr__fields": "scalar_1",
        "amr__interval": 10**6,
    }
    result = run(file, physics__scalars=1, time__end=100, time__max_steps=50, **mesh, **settings)
    assert finest_steps_in_one(result) > 1.9
    first, last = (np.abs(state.of("mom_x")[:, 1:]).max() for state in (result.first, result.last))
    assert last < 0.5 * first


BLAST = {
    "problem__radius": 0.012,
    "problem__inner_pressure": 1000,
    "problem__outer_pressure": 1e-5,
    "problem__field": (0, 0, 0),
    "physics__magnetic": "false",
    "mesh__cells": (64, 64),
    "amr__levels": 3,
    "time__end": 0.002,
}


def test_a_blast_stays_in_its_fine_cells_and_leaves_the_cold_gas_alone(run, report):
    local = run("blast_2d", output__snapshot_interval=0.0005, **BLAST)
    together = run("blast_2d", **BLAST, **TOGETHER)
    assert finest_steps_in_one(local) > 3
    for state in local.states:
        coarse = state.of("rho")[state.level < 3, 0]
        assert coarse.max() < 1.01  # the shell is six times as dense
    assert local.summary["cells"] < 1.2 * together.summary["cells"]
    assert local.summary["cell_stages"] < 0.7 * together.summary["cell_stages"]
    assert max(local.drift("mass"), local.drift("energy")) < 1e-14
    assert local.summary["floors"]["count"] == 0
    assert (
        report("difference", density_error(local.last.means("rho"), together.last.means("rho")))
        < 1e-4
    )


@pytest.mark.parametrize("precision", ["double", "single"])
def test_a_shock_that_crosses_the_levels_conserves_and_keeps_a_scalars_bounds(run, ini, precision):
    file = formulas(
        ini,
        rho="(x - 0.6)^2 + (y - 0.5)^2 < 0.01 ? 0.01 : 1",
        pressure="abs(x - 0.2) < 0.1 ? 1000 : 0.01",
        b_y=0.3,
        scalar_1="x > 0.55",
    )
    settings = {"mesh__cells": (32, 32), "physics__scalars": 1, "machine__precision": precision}
    result = run(file, time__end=0.03, **settings, **box(2, (0.5, 0.45), (0.6, 0.55)))
    tolerance = 1e-13 if precision == "double" else 2e-6
    assert finest_steps_in_one(result) > 2
    assert result.summary["floors"]["count"] == 0
    assert max(result.drift("mass"), result.drift("energy"), result.momentum_drift()) < tolerance
    scalar = result.last.of("scalar_1")[:, 0] / result.last.of("rho")[:, 0]
    assert np.abs(scalar - 0.5).max() < 0.5 + 1e-5


@pytest.mark.parametrize(("left", "right", "end"), [(11, -9, 0.09), (6, -3, 0.08), (15, -5, 0.02)])
def test_a_dense_layer_leaves_no_clump_at_the_levels(run, ini, left, right, end):
    """Two isothermal streams collide, and the layer between them drifts through a fine box."""
    file = formulas(ini, v_x=f"x < 0.56 ? {left} : {right}")
    settings = {"mesh__cells": 100, "mesh__boundary": "outflow", "time__end": end}
    gas = {"physics__eos": "isothermal", "physics__magnetic": "false"}
    local, together = (
        run(file, **settings, **gas, **box(3, 0.6, 0.61), **more) for more in ({}, TOGETHER)
    )
    speed = local.last.of("mom_x")[:, 0] / local.last.of("rho")[:, 0]
    assert finest_steps_in_one(local) > 3
    assert np.diff(speed).max() < 0.02 * (left - right)  # the exact speed only falls
    assert density_error(local.last.means("rho"), together.last.means("rho")) < 0.03


@pytest.mark.short
def test_cold_gas_falls_freely_through_the_levels(run, ini):
    file = formulas(ini, rho="1 + 0.5 * sin(2 * pi * x)", pressure=1e-8, v_x=1)
    result = run(
        file, mesh__cells=64, physics__gravity=(3, 0, 0), time__end=0.3, **box(3, 0.5, 0.52)
    )
    state, history = result.last, result.history
    assert finest_steps_in_one(result) > 3
    assert history["momentum_x"] == pytest.approx(1 + 3 * history["time"], rel=1e-13)
    assert state.of("mom_x")[:, 0] / state.of("rho")[:, 0] == pytest.approx(1.9, rel=1e-6)


def test_an_atmosphere_stays_as_still_as_with_one_step(run, ini, report):
    file = formulas(ini, rho="exp(-2 * x)", pressure="exp(-2 * x)")
    settings = {"mesh__cells": 32, "mesh__boundary": "reflect", "physics__gravity": (-2, 0, 0)}
    settings["gravity__balance"] = "false"  # or only round-off would be compared
    local, together = (
        run(file, **settings, **box(3, 0.5, 0.52), **more) for more in ({}, TOGETHER)
    )
    assert finest_steps_in_one(local) > 3
    stirred = [np.abs(result.last.of("mom_x")).max() for result in (local, together)]
    assert report("momentum", stirred[0]) < 3 * stirred[1]


@pytest.mark.short
def test_a_shear_decays_into_the_heat_that_is_counted(run, ini):
    file = formulas(ini, v_y="0.01 * sin(2 * pi * x)")
    result = run(file, mesh__cells=32, physics__viscosity=1e-4, time__end=2, **box(2, 0.2, 0.25))
    history = result.history
    assert finest_steps_in_one(result) > 3
    lost = history["kinetic"][0] - history["kinetic"][-1]
    exact = history["kinetic"][0] * (1 - np.exp(-2 * 1e-4 * (2 * np.pi) ** 2 * 2))
    assert lost == pytest.approx(exact, rel=1e-3)
    assert history["viscous_heating"][-1] == pytest.approx(exact, rel=1e-3)


def test_cooling_acts_once_on_every_level(run, ini):
    """With dp/dt = -p. The cooled energy is what the gas has lost."""
    file = formulas(ini, v_x=1)
    result = run(file, mesh__cells=32, cooling__lambda="1.5 * T", **box(3, 0.5, 0.52))
    history = result.history
    assert finest_steps_in_one(result) > 3
    assert (result.last.of("energy")[:, 0] - 0.5) / 1.5 == pytest.approx(np.exp(-1), rel=1e-3)
    lost = history["energy"][0] - history["energy"][-1]
    assert history["cooled_energy"][-1] == pytest.approx(lost, rel=1e-12)


@pytest.mark.parametrize("rate", [3, 10, 30, 3000])
def test_a_sound_wave_in_cooling_gas_shows_no_mark_at_the_levels(run, ini, report, rate):
    wave = "1e-3 * sin(2 * pi * x)"
    file = formulas(ini, rho=f"1 + {wave}", pressure=f"1 + {wave}", v_x=wave)
    cooling = {"cooling__lambda": f"{1.5 * rate} * T", "cooling__heating": 1.5 * rate}
    local, together = (
        run(file, mesh__cells=32, time__end=0.5, **cooling, **box(3, 0.5, 0.55), **more).last.means(
            "mom_x"
        )
        for more in ({}, TOGETHER)
    )
    assert report("difference", np.abs(local - together).max() / np.abs(together).max()) < 0.01


def test_a_plugins_source_acts_in_each_levels_steps(run, sources):
    result = run(
        sources, mesh__cells=32, constants__speed=1, constants__drag=2, **box(3, 0.5, 0.52)
    )
    assert finest_steps_in_one(result) > 3
    assert result.last.of("mom_x")[:, 0] == pytest.approx(np.exp(-1), rel=1e-5)


def test_a_plugins_update_keeps_uniform_gas_uniform(run, cooling):
    result = run(cooling, mesh__cells=32, constants__way=2, constants__rate=10, **box(3, 0.5, 0.52))
    assert result.last.of("energy")[:, 0] == pytest.approx(0.75 * (1 + np.exp(-1)), rel=1e-12)


@pytest.mark.parametrize("boundary", ["outflow", "diode", "fixed"])
def test_a_pulse_leaves_through_a_refined_boundary(run, ini, boundary):
    pulse = "1e-3 * exp(-((x - 0.5) / 0.08)^2)"
    file = formulas(ini, rho=f"1 + {pulse}", pressure=f"0.6 + {pulse}", v_x=pulse)
    result = run(file, mesh__cells=48, mesh__boundary=boundary, **box(3, 0.98, 1))
    assert finest_steps_in_one(result) > 3
    assert np.abs(result.last.of("rho")[:, 0] - 1).max() < 1e-5


@pytest.mark.parametrize(
    "settings",
    [
        TOGETHER,
        {"scheme__divergence": "powell"},
        {"scheme__limiter": "characteristic"},
        {"scheme__cfl": 0.8},
        {"scheme__order": 5},
    ],
    ids=["asked", "powell", "slopes", "cfl", "order5"],
)
def test_other_schemes_take_one_step(run, settings):
    result = run("brio_wu", mesh__cells=64, time__max_steps=20, **box(3, 0.8, 0.81), **settings)
    assert finest_steps_in_one(result) == 1


SPLITS = {
    "jet": (
        PARAMS / "jet.ini",
        {"mesh__cells": (12, 36), "amr__levels": 3, "time__max_steps": 24},
    ),
    "blast-3d-single": (
        CASES / "small_blast.ini",
        {
            "mesh__cells": (10, 10, 10),
            "problem__radius": 0.04,
            "amr__levels": 2,
            "machine__precision": "single",
            "time__end": 1,
            "time__max_steps": 8,
        },
    ),
    "cloud": (
        PARAMS / "cloud_cooling.ini",
        {
            "physics__viscosity": 1e-4,
            "physics__gravity": (0, 0.01, 0),
            "mesh__boundary_y_low": "wall",
            "machine__isa": "generic",
            "time__max_steps": 16,
        },
    ),
    "driven": (
        PARAMS / "turbulence_supersonic.ini",
        {
            "mesh__cells": (24, 24),
            "driving__mach": 0.5,
            "time__max_steps": 12,
            **box(2, (0.9, 0.4), (1, 0.5)),
        },
    ),
}


@pytest.mark.parallel
@pytest.mark.parametrize(
    "case", [pytest.param(case, marks=[pytest.mark.short] * (case == "cloud")) for case in SPLITS]
)
def test_same_bits_on_any_ranks_and_across_a_resume(run, resume, case):
    file, settings = SPLITS[case]
    settings = {"output__history_interval": 0, **settings}
    steps = settings["time__max_steps"]
    serial = run(file, **settings)
    assert finest_steps_in_one(serial) > 1.3
    threads = run(file, 1, 2, machine__block_cells=24, **settings)
    half = run(file, 2, **settings | {"time__max_steps": steps - 3})
    for other in (threads, resume(half.directory, 3, time__max_steps=steps)):
        assert other.last.is_identical_to(serial.last)
        assert other.history.tobytes() == serial.history.tobytes()


@pytest.mark.parallel
def test_the_finest_steps_need_no_reduction(tmp_path):
    source = ROOT / "tests" / "runs" / "count_collectives.c"
    counter = build_plugin(source, tmp_path / "counter.so", *mpi_flags())

    def calls(levels, steps):
        quiet = {
            "output__history_interval": 100,
            "output__directory": tmp_path / f"{levels}-{steps}",
        }
        keys = {"mesh__cells": (24, 24), "time__max_steps": steps, "amr__interval": 10**6, **quiet}
        arguments = overrides(keys | box(levels, (0.5, 0.5), (0.56, 0.56)))
        env = {"LD_PRELOAD": str(counter)}
        process = lodestone("run", PARAMS / "alfven_2d.ini", *arguments, ranks=2, env=env)
        return np.array(re.findall(r"calls: (\d+), exchanges: (\d+)", process.stdout), int)[0]

    reductions, exchanges = calls(3, 10) - calls(3, 6)
    assert (reductions, exchanges) == (4, 4 * 6 * (1 + 2 + 4 + 8))
