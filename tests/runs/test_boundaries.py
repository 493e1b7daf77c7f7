"""Open sides, diodes, mirrors and walls."""

import h5py
import numpy as np
import pytest
from harness import CASES, ROOT, Snapshot, order_between

SCHEMES = ["powell", "cleaning"]
LINE = "[problem] name = formula\n[mesh] cells = 64\nboundary = outflow"
FULL = pytest.mark.full


@pytest.mark.parametrize("divergence", SCHEMES)
@pytest.mark.parametrize(
    ("cells", "settings"),
    [
        ((12, 12), {}),
        ((32, 32), {"scheme__order": 1}),
        *(pytest.param((16, 16), {"scheme__order": n}, marks=FULL) for n in (1, 2, 3, 4)),
        *(pytest.param((8, 8), {"scheme__order": n}, marks=FULL) for n in (5, 6)),
        pytest.param((16, 16), {"scheme__limiter": "characteristic"}, marks=FULL),
        pytest.param((8, 8), {"amr__levels": 1}, marks=FULL),
        pytest.param((16, 16), {"mesh__boundary": "diode"}, marks=FULL),
        pytest.param(
            (8, 8, 8), {"problem__radius": 0.2, "problem__field": (0.6, 0.6, 0.5)}, marks=FULL
        ),
    ],
    ids=str,
)
def test_the_box_calms_down_after_a_blast(run, report, divergence, cells, settings):
    """For twenty crossings of the ambient fast wave."""
    settings = {"mesh__boundary": "outflow", "scheme__divergence": divergence, **settings}
    result = run("blast_2d", mesh__cells=cells, time__end=20, time__max_steps=40000, **settings)
    history = result.history
    assert history["time"][-1] == 20
    for total in ("mass", "energy"):
        assert report(f"most {total}", history[total].max() / history[total][0]) < 1.05
    assert report("kinetic left", history["kinetic"][-1] / history["kinetic"].max()) < 0.03
    assert history["magnetic"][-1] == pytest.approx(history["magnetic"][0], rel=0.3)
    assert history["floor_count"][-1] == history["floor_count"][1]


@FULL
@pytest.mark.parametrize("divergence", SCHEMES)
def test_a_blast_in_a_weak_field_leaves_the_ambient_energy(run, report, divergence):
    history = run(CASES / "outflow_blast_field.ini", scheme__divergence=divergence).history
    assert report("energy", history["energy"][-1]) == pytest.approx(0.24, rel=0.15)


def test_a_blast_leaves_as_it_would_a_larger_box(run, report):
    small = run("blast_2d", mesh__cells=(16, 16), mesh__boundary="outflow", time__end=0.7)
    box = {"mesh__lower": (-0.75, -0.75), "mesh__upper": (1.75, 1.75)}
    large = run("blast_2d", mesh__cells=(40, 40), time__end=0.7, **box)
    expected = large.last.means("rho")[12:28, 12:28]
    assert report("error", abs(small.last.means("rho") - expected).mean() / expected.mean()) < 0.06


@pytest.mark.short
@pytest.mark.parametrize("divergence", SCHEMES)
@pytest.mark.parametrize("eos", ["ideal", "isothermal"])
@pytest.mark.parametrize("flow", [(0, 0, 0), (0.3, -0.2, 0.1), (4, 3, -5)], ids=str)
def test_a_uniform_flow_stays_exact(run, ini, divergence, eos, flow):
    result = run(
        ini("[problem] name = uniform\nscalar_1 = 0.3\n[physics] scalars = 1"),
        problem__state=(1, *flow, 1, 0.7, 0.5, -0.3),
        mesh__cells=(3, 3, 3),
        mesh__boundary="outflow",
        physics__eos=eos,
        scheme__divergence=divergence,
        time__max_steps=30,
    )
    assert abs(result.last.weights - result.first.weights).max() < 1e-12


@pytest.mark.parametrize("kind", ["outflow", "diode"])
@pytest.mark.parametrize("order", [1, 2, 3, 4, 5, 6])
def test_a_supersonic_outflow_is_exact(run, ini, kind, order):
    """Nothing beyond the side can matter, so a longer box holds the same cells."""
    bump = "0.2 * exp(-((x - 0.7) / 0.1)^2)"
    file = ini(f"{LINE}\n[problem] rho = 1 + {bump}\nv_x = 5\nv_y = {bump}\nb_x = 1\nb_y = 0.5")
    settings = {"scheme__order": order, "scheme__limiter": "none", "time__end": 0.06}
    settings |= {"output__snapshot_interval": 2e-4, "mesh__boundary_x_high": kind}
    short, long = (
        run(file, mesh__cells=16 * n, mesh__upper=n, **settings, time__max_steps=100)
        for n in (1, 2)
    )
    assert abs(short.last.weights - long.last.weights[:16]).max() < 1e-12


PULSE = "1e-4 * exp(-((x - 0.5) / 0.08)^2)"
SOUND = f"rho = 1 + {PULSE}\npressure = 0.6 + {PULSE}\nv_x = {PULSE}"


@pytest.mark.parametrize("divergence", SCHEMES)
@pytest.mark.parametrize(
    ("state", "momentum"),
    [
        pytest.param(SOUND, "mom_x", id="sound"),
        pytest.param(f"{SOUND}\nb_x = 3", "mom_x", id="sound along a strong field"),
        pytest.param(f"b_x = 1\nb_y = 0.5\nv_z = {PULSE}\nb_z = {PULSE}", "mom_z", id="alfven"),
    ],
)
def test_a_pulse_is_not_reflected(run, ini, report, divergence, state, momentum):
    file = ini(f"{LINE}\n[problem]\n{state}\n[time] end = 0.9")
    left = abs(run(file, scheme__divergence=divergence).last.means(momentum)).max()
    assert report("reflected amplitude", left / 1e-4) < 1e-3


def test_a_round_pulse_is_little_reflected(run, ini, report):
    """It meets the sides at up to 45 degrees. The reference is a box that it has not crossed."""
    pulse = "1e-4 * exp(-((x - 0.5)^2 + (y - 0.5)^2) / 0.1^2)"
    file = ini(f"{LINE}\n[problem] rho = 1 + {pulse}\npressure = 0.6 + {pulse}")
    small = run(file, mesh__cells=(16, 16), time__end=0.9)
    box = {"mesh__cells": (32, 32), "mesh__lower": (-0.5, -0.5), "mesh__upper": (1.5, 1.5)}
    large = run(file, time__end=0.9, output__snapshot_interval=0.45, **box)
    error = small.last.means("rho") - large.last.means("rho")[8:24, 8:24]
    arriving = abs(Snapshot(large.snapshots[1]).means("rho") - 1).max()
    assert report("reflected amplitude", abs(error).max() / arriving) < 0.2


def test_sods_shock_leaves(run, report):
    """What it leaves depends on where in a step it meets the side."""
    sod = {
        "problem__left": (1, 0, 0, 0, 1, 0, 0, 0),
        "problem__right": (0.125, 0, 0, 0, 0.1, 0, 0, 0),
    }
    settings = {"mesh__boundary": "outflow", "physics__gamma": 1.4, "time__end": 0.4}
    states = [run("brio_wu", mesh__cells=n, **sod, **settings).last for n in range(180, 231, 10)]
    left = [abs(state.means("rho")[-15:] / 0.26557 - 1).max() for state in states]
    assert report("reflected, mean", np.mean(left)) < 0.01
    assert report("reflected, most", max(left)) < 0.02


@pytest.mark.parametrize(("low", "end", "density"), [(0.5, 2, 0.7758), (0.125, 5, 0.4263)])
def test_gas_that_a_rarefaction_draws_in_keeps_its_entropy(run, ini, low, end, density):
    """The densities are those of the exact solution, behind the contact."""
    state = {
        "problem__rho": f"x<0.5?1:{low}",
        "problem__pressure": f"x<0.5?1:{0.1 if low < 0.5 else low}",
    }
    last = run(ini(LINE), physics__gamma=1.4, time__end=end, **state).last
    assert last.means("rho") == pytest.approx(density, rel=0.03)


def pressure_after_a_strong_blast(run, ini, kind, end):
    """Over the ambient one."""
    file = ini("[problem] name = formula\npressure = 0.6 + 1000 * (hypot(x - 0.5, y - 0.5) < 0.1)")
    history = run(file, mesh__cells=(16, 16), mesh__boundary=kind, time__end=end).history
    return history["thermal"][-1] / 1.5 / 0.6


def test_the_box_returns_to_the_ambient_pressure_after_a_strong_blast(run, ini):
    assert pressure_after_a_strong_blast(run, ini, "outflow", 10) == pytest.approx(1, abs=0.08)


@FULL
def test_a_diode_keeps_the_suction_that_follows_a_strong_blast(run, ini):
    """Behind a blast the pressure falls below the ambient one, and no gas may come back."""
    assert 0.75 < pressure_after_a_strong_blast(run, ini, "diode", 30) < 1


@pytest.mark.parametrize("divergence", SCHEMES)
def test_a_plane_shock_runs_along_an_open_side(run, divergence):
    settings = {"mesh__cells": (64, 4), "scheme__divergence": divergence}
    open_sides = run(
        "brio_wu", mesh__boundary_y_low="outflow", mesh__boundary_y_high="outflow", **settings
    )
    periodic = run("brio_wu", **settings)
    assert abs(open_sides.last.weights - periodic.last.weights).max() < 1e-8


SHOCK_AND_CLOUD = """
[problem] name = formula
rho = x < 0.3 ? 2.2857 : 1 + 4 * ((x - 0.6)^2 + (y - 0.5)^2 < 0.15^2)
pressure = x < 0.3 ? 4.75 : 1
v_x = x < 0.3 ? 1.4524 : 0
b_x = 0.5
[mesh] boundary = outflow
[time] end = 1.3
"""


def test_a_shock_that_a_cloud_has_bent_does_not_drain_the_box(run, ini, report):
    small = run(ini(SHOCK_AND_CLOUD), mesh__cells=(36, 12), mesh__upper=(3, 1))
    box = {"mesh__cells": (60, 48), "mesh__lower": (-1, -1.5), "mesh__upper": (4, 2.5)}
    expected = run(ini(SHOCK_AND_CLOUD), **box).last.means("rho")[12:48, 18:30]
    assert report("error", abs(small.last.means("rho") - expected).mean() / expected.mean()) < 0.03


@pytest.mark.parametrize(
    "settings",
    [
        {"mesh__cells": (24, 8)},
        {"mesh__cells": (12, 4), "amr__levels": 1, "machine__precision": "single"},
        {"mesh__cells": (18, 6), "physics__magnetic": "true", "problem__b_x": 0.2},
        pytest.param({}, marks=FULL),
        pytest.param({"mesh__cells": (24, 8), "physics__eos": "isothermal"}, marks=FULL),
        pytest.param({"mesh__cells": (24, 8), "mesh__boundary": "outflow"}, marks=FULL),
        pytest.param({"mesh__cells": (24, 8), "mesh__boundary_x_high": "diode"}, marks=FULL),
        pytest.param({"mesh__cells": (24, 8), "scheme__order": 2}, marks=FULL),
    ],
    ids=str,
)
def test_an_outlet_forgets_the_cloud_that_has_left(run, report, settings):
    result = run(CASES / "outlet_scar.ini", time__end=90, **settings)
    speed = result.last.means("mom_x") / result.last.means("rho")
    assert report("error of v", abs(speed / 0.5 - 1).max()) < 0.03
    assert result.history["min_pressure"][-1] == pytest.approx(1, abs=0.03)


@pytest.mark.parametrize(
    "state",
    [
        "rho = exp(-3 * x)\npressure = 0.7 * exp(-3 * x)",
        "rho = exp(-3 * x)\npressure = 1.3 * exp(-3 * x)",
        "rho = exp(-3 * x)\npressure = exp(-3 * x)\nv_x = -0.3 * sin(pi * x)",
        "rho = 1",
        "rho = exp(-2 * x)\nb_y = 0.2\n[physics] eos = isothermal",
    ],
)
def test_gas_out_of_balance_settles_under_an_open_top(run, ini, report, state):
    """Its pressure at the top is then what it was."""
    file = ini(f"{LINE}\nboundary_x_low = reflect\n[problem] {state}\n[physics] gravity = -3")
    result = run(file, mesh__cells=24, time__end=60)
    history = result.history
    assert not result.process.stderr
    assert report("late drift", np.ptp(history["mass"][-30:]) / history["mass"][-1]) < 0.01
    assert history["kinetic"][-1] < 1e-4 * history["mass"][-1]
    assert history["min_pressure"][-1] == pytest.approx(history["min_pressure"][0], rel=0.1)


def test_a_uniform_source_acts_beyond_an_open_side_too(run, probe):
    """The gas is at rest, and is heated by 0.2 sin(10 t) everywhere."""
    settings = {"constants__heating": 2, "problem__bulk_velocity": (-3, 0, 0), "time__end": 0.3}
    history = run(probe, mesh__cells=8, mesh__boundary="outflow", **settings).history
    assert history["thermal"] == pytest.approx(1.5 + 0.2 * np.sin(10 * history["time"]), abs=1e-5)


@pytest.mark.parametrize(("way", "rate"), [(0, 4), (0, 0.5), (1, 400), (2, 400)])
def test_the_gas_outside_cools_while_waves_pass(run, cooling, way, rate):
    """Were it to keep its pressure, it would press in and raise the mass several times over."""
    settings = {"constants__way": way, "constants__rate": rate, "constants__flow": 0.1}
    result = run(cooling, mesh__boundary="outflow", time__end=10, **settings)
    assert result.drift("mass") < 0.15
    assert result.history["kinetic"][-1] < 1e-3


@pytest.mark.parametrize("gravity", [(0, -1, 0), (-1, 0, 0)], ids=str)
@pytest.mark.parametrize("start", [0, 0.1])
def test_gas_with_a_pattern_falls_freely_between_open_sides(run, ini, gravity, start):
    file = ini(f"{LINE}\n[problem] rho = 1 + 0.1 * sin(2 * pi * x)\nb_x = 0.5\n[time] end = 2")
    last = run(
        file, physics__gravity=gravity, problem__bulk_velocity=[start * g for g in gravity]
    ).last
    for axis, pull in zip("xyz", gravity, strict=True):
        assert last.means(f"mom_{axis}") / last.means("rho") == pytest.approx(
            (2 + start) * pull, abs=0.01
        )


@pytest.mark.parametrize(
    "settings",
    [
        {},
        pytest.param({"scheme__order": 2}, marks=FULL),
        pytest.param({"scheme__order": 4, "problem__b_x": 0.3}, marks=FULL),
        pytest.param(
            {"mesh__cells": (32, 4), "mesh__upper": (1, 0.125), "mesh__lower": (0, 0)}, marks=FULL
        ),
    ],
    ids=str,
)
def test_an_atmosphere_rests_under_a_diode(run, report, settings):
    settings = {"physics__gravity": (-3, 0, 0), "mesh__boundary_x_low": "wall", **settings}
    result = run(CASES / "atmosphere.ini", output__snapshot_interval=1, **settings)
    assert not result.process.stderr
    assert report("mass drift", result.drift("mass")) < 0.01
    speed = max(abs(s.means("mom_x") / s.means("rho")).max() for s in result.states)
    assert report("Mach", speed / np.sqrt(5 / 3)) < 0.01


@pytest.mark.short
@pytest.mark.parametrize("divergence", SCHEMES)
@pytest.mark.parametrize("eos", ["ideal", "isothermal"])
def test_a_diode_lets_gas_out_and_none_in(run, ini, divergence, eos):
    """The flow leaves through half of each side, and would come in through the other half."""
    result = run(
        ini("[problem] name = formula\nv_x = sin(2*pi*y)\nv_y = sin(2*pi*x)\nb_x = 0.5\nb_y = 0.2"),
        mesh__cells=(8, 8),
        mesh__boundary="diode",
        physics__eos=eos,
        scheme__divergence=divergence,
        output__history_interval=0,
        time__end=1.5,
    )
    mass = result.history["mass"]
    assert np.diff(mass).max() < 1e-14
    assert mass[-1] < 0.9 * mass[0]


@pytest.mark.short
@pytest.mark.parametrize("divergence", SCHEMES)
@pytest.mark.parametrize("cells", [(32, 8), (4, 1, 2)], ids=str)
@pytest.mark.parametrize("kind", ["wall", "reflect", "plate"])
def test_gas_rests_between_solid_sides_in_any_field(run, divergence, cells, kind):
    box = {"mesh__lower": (0,) * len(cells), "mesh__upper": np.divide(cells, cells[0])}
    result = run(
        CASES / "wall_field.ini",
        problem__state=(1, 0, 0, 0, 1, 1, 0.5, -2),
        mesh__cells=cells,
        mesh__boundary=kind,
        mesh__boundary_x_low=kind,
        mesh__boundary_x_high=kind,
        scheme__divergence=divergence,
        time__max_steps=40,
        **box,
    )
    assert not result.process.stderr
    assert abs(result.last.weights - result.first.weights).max() < 1e-13


@pytest.mark.parametrize("divergence", SCHEMES)
def test_a_mirror_that_the_field_threads_is_a_plane_of_symmetry(run, resume, ini, divergence):
    file = ini(
        "[problem] name = formula\npressure = 1 + 5 * exp(-(x^2 + (y - 0.5)^2) / 0.04)\nb_x = 1.5\n"
        "v_z = cos(pi * x)\n[physics] viscosity = 0.01\nresistivity = 0.01\n[time] end = 0.4"
    )
    keys = {"scheme__divergence": divergence, "mesh__upper": (1, 1)}
    whole = run(file, mesh__cells=(16, 8), mesh__lower=(-1, 0), **keys).last
    keys |= {"mesh__boundary_x_low": "reflect", "mesh__boundary_x_high": "reflect"}
    begun = run(file, mesh__cells=(8, 8), time__max_steps=5, **keys)
    half = resume(begun.directory, time__max_steps="none").last
    for name in ("rho", "mom_z", "b_x", "b_y"):
        assert half.means(name) == pytest.approx(whole.means(name)[8:], abs=2e-4)


def test_mirrors_in_an_oblique_field_keep_its_flux_and_the_energy(run):
    result = run("blast_2d", mesh__cells=(12, 12), mesh__boundary="reflect", time__end=0.6)
    assert max(result.drift("mass"), result.drift("energy")) < 1e-13
    for name in ("b_x", "b_y"):
        assert result.last.means(name).mean() == pytest.approx(0.5**0.5, rel=1e-12)


def test_an_alfven_wave_stands_between_walls(run, ini):
    """Its field lines are tied: v_y = a sin(pi x) cos(pi t), and B_y = a cos(pi x) sin(pi t)."""
    file = ini(f"{LINE}\n[problem] b_x = 1\nv_y = 1e-7 * sin(pi * x)\n[time] end = 2.5")
    errors = []
    for n in (4, 8):
        last = run(file, mesh__cells=n, mesh__boundary="wall").last
        exact = np.cos(np.pi * last.centres(0)) * np.sinc(0.5 / n)
        errors.append(abs(1e7 * last.means("b_y") - exact).max())
    assert errors[1] < 1e-3
    assert order_between(*errors) > 2.7


def test_walls_keep_the_mass_and_the_energy(run):
    settings = {"mesh__boundary": "wall", "scheme__divergence": "cleaning", "time__end": 0.6}
    result = run("blast_2d", mesh__cells=(12, 12), **settings)
    assert max(result.drift("mass"), result.drift("energy")) < 1e-13


@pytest.mark.parallel
@pytest.mark.parametrize(
    ("cells", "levels", "divergence"),
    [((10, 10), 2, "powell"), ((5, 5, 5), 0, "cleaning")],
    ids=str,
)
def test_sides_give_the_same_bits_on_any_ranks_and_across_a_resume(
    run, resume, cells, levels, divergence
):
    settings = {
        "mesh__cells": cells,
        "amr__levels": levels,
        "problem__radius": 0.42,
        "mesh__boundary": "outflow",
        "mesh__boundary_x_low": "diode",
        "mesh__boundary_y_high": "wall",
        "scheme__divergence": divergence,
        "physics__scalars": 1,
        "problem__scalar_1": "x < 0.9",
        "time__max_steps": 30,
        "output__checkpoint_steps": 14,
    }
    whole = run("blast_2d", threads=2, **settings)
    run("blast_2d", ranks=2, **settings).assert_same_as(whole)
    assert resume(whole.checkpoints[0], ranks=3, elsewhere=True).last.is_identical_to(whole.last)


def test_a_damaged_memory_of_the_sides_is_refused(run, resume):
    path = run(
        "blast_2d", mesh__cells=(4, 4), mesh__boundary="outflow", time__max_steps=2
    ).snapshots[-1]
    with h5py.File(path, "r+") as file:
        file["restart/sides"][3, 2] += 1
    assert "open sides is corrupt" in resume(path, status=4, elsewhere=True).process.stderr


def test_a_released_checkpoint_with_open_sides_goes_on(resume, report):
    data = ROOT / "tests" / "data"
    assert (
        "outflow = characteristic" in resume(data / "open/half.h5", elsewhere=True).last.parameters
    )
    rest = resume(data / "open/half.h5", elsewhere=True, scheme__outflow="copy")
    expected = Snapshot(data / "open/end.h5")
    change = abs(rest.last.means("rho") - expected.means("rho")).max()
    assert report("change", change) < 1e-4


def test_cold_gas_that_leaves_a_diode_draws_no_field_in(run, ini):
    file = ini(
        "[problem] name = formula\nv_x = 1\nv_y = sin(2 * pi * x + 2)\n"
        "pressure = 5e-6\nb_x = 0.02\n"
        "[mesh] cells = 62\nboundary_x_low = diode\nboundary_x_high = reflect\n[time] end = 0.22\n"
        "[physics] gamma = 1.1\nviscosity = 0.0016\nresistivity = 0.03\n[scheme] order = 2"
    )
    result = run(file, time__max_steps=1000)
    assert result.summary["time"] == 0.22
    assert abs(result.last.means("b_y")[:8]).max() < 0.2
