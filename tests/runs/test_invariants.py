"""What must hold whatever the resolution: conservation, symmetry, and freedom from units."""

import numpy as np
import pytest
from harness import CASES, lodestone
from lodestone import Snapshot

SCHEMES = pytest.mark.parametrize("scheme", ["powell", "cleaning"])


@SCHEMES
@pytest.mark.parametrize(
    ("file", "settings"),
    [
        ("orszag_tang", {"mesh__cells": (32, 32), "problem__bulk_velocity": (0.3, 0.2, 0.1)}),
        ("orszag_tang", {"mesh__cells": (16, 16), "scheme__order": 4, "time__end": 2}),
        (
            "blast_2d",
            {
                "mesh__cells": (10, 10, 10),
                "problem__radius": 0.25,
                "time__end": 0.1,
                "problem__outer_pressure": 1,
            },
        ),
    ],
    ids=["order3", "order4", "3d"],
)
def test_periodic_runs_conserve(run, report, scheme, file, settings):
    result = run(file, scheme__divergence=scheme, **settings)
    history = result.history
    assert history["floor_count"][-1] == 0
    assert history["limited_fraction"].max() > 0
    assert report("mass drift", result.drift("mass")) < 1e-12
    if scheme == "powell":
        divergence = result.summary["div_b"]
        assert divergence["interior"] < 1e-13 * divergence["l1"]
        return
    assert report("momentum drift", result.momentum_drift()) < 1e-12
    assert report("energy drift", result.drift("energy")) < 1e-12


def field_drift(result):
    """Of the mean field, over the rms field."""
    names = [name for name in ("b_x", "b_y", "b_z") if name in result.first.variables]
    states = [Snapshot(result.snapshots[n]) for n in (0, -1)]
    shape = np.array(states[0].on_grid("rho").shape) // int(states[0].parameters["scheme.order"])
    gains = [np.ptp([s.on_grid(name, shape).mean() for s in states]) for name in names]
    return max(gains, default=0) / np.sqrt(result.history["magnetic"].max() or 1)


FLAT = ["alfven_2d", "blast_2d", "blast_low_beta", "current_sheet", "field_loop", "rotor", "vortex"]
FLAT += ["kelvin_helmholtz", "orszag_tang", "orszag_tang_advected", "rotated_tube"]
PERIODIC = dict.fromkeys(FLAT, (16, 16)) | dict.fromkeys(["orszag_tang_amr", "rotor_amr"], (4, 4))
PERIODIC |= {"alfven_3d": (4, 4, 4), "blast_3d": (12, 12, 12), "kelvin_helmholtz": (8, 16)}


@pytest.mark.parametrize("file", PERIODIC)
@pytest.mark.parametrize("finer", [1, pytest.param(2, marks=pytest.mark.full)])
def test_the_periodic_examples_conserve(run, report, file, finer):
    result = run(file, mesh__cells=tuple(finer * n for n in PERIODIC[file]))
    drifts = result.drift("mass"), result.drift("energy"), result.momentum_drift()
    assert report("largest drift", max(*drifts, field_drift(result))) < 1e-12


@pytest.mark.parametrize("cells", [12, pytest.param(64, marks=pytest.mark.full)])
def test_driven_and_cooled_gas_keeps_its_mean_field(run, report, cells):
    result = run(CASES / "driven_formula.ini", mesh__cells=(cells, cells))
    history = result.history
    budget = history["energy"] - history["injected_energy"] + history["cooled_energy"]
    assert report("drift of the mean field", field_drift(result)) < 1e-12
    assert np.ptp(budget) < 1e-10 * history["energy"].max()
    assert not result.process.stderr


@pytest.mark.short
@pytest.mark.parametrize("integrator", ["rk2", "rk3", "rk4", "dg63", "dg83", "dg74"])
@pytest.mark.parametrize(
    "scheme", [{"scheme__limiter": "characteristic"}, {"scheme__mending_rounds": 0}], ids=str
)
def test_floors_account_for_all_they_inject(run, integrator, scheme):
    """Two flows part and leave a void. In 1D only the floors can change the totals."""
    history = run(
        "brio_wu",
        problem__left=(1, -4, 0, 0, 0.2, 0, 0, 0),
        problem__right=(1, 4, 0, 0, 0.2, 0, 0, 0),
        mesh__cells=64,
        mesh__boundary="periodic",
        scheme__integrator=integrator,
        scheme__floor=0.1,
        scheme__floor_limit="none",
        scheme__order=2,
        physics__gamma=1.1,
        **scheme,
    ).history
    for total in ("mass", "energy"):
        injected = history[f"floor_{total}"]
        assert injected[-1] > 1e-6 * history[total][0]
        change = history[total] - history[total][0]
        assert abs(change - (injected - injected[0])).max() < 1e-12 * history[total][0]


def turned(state, shift):
    """Moves the x components of rho, v, p, B to the axis `shift`, cyclically."""
    return (state[0], *np.roll(state[1:4], shift), state[4], *np.roll(state[5:], shift))


@SCHEMES
def test_a_tube_gives_one_answer_along_x_y_and_z(run, report, scheme):
    left = (1.08, 1.2, 0.01, 0.5, 0.95, 0.56, 1.02, 0.56)
    right = (1, 0, 0, 0, 1, 0.56, 1.13, 0.56)
    profiles = []
    for axis in range(3):
        snapshot = run(
            "ryu_jones_2a",
            problem__axis="xyz"[axis],
            problem__left=turned(left, axis),
            problem__right=turned(right, axis),
            mesh__cells=np.roll((48, 2, 1), axis),
            scheme__divergence=scheme,
        ).last
        names = [f"{vector}_{'xyz'[(axis + k) % 3]}" for vector in ("mom", "b") for k in range(3)]
        fields = [snapshot.means(name) for name in ("rho", "energy", *names)]
        profiles.append([np.moveaxis(field, axis, 0).reshape(48, 2) for field in fields])
    assert np.ptp(profiles[0][0]) > 0.5
    assert report("largest difference", np.ptp(profiles, axis=0).max()) < 1e-11


def test_a_tube_gives_one_answer_in_1d_2d_and_3d(run):
    """The snapshot interval forces the same steps on all three."""
    settings = {"time__end": 0.02, "output__snapshot_interval": 2e-4}
    profiles = [
        run("brio_wu", mesh__cells=cells, **settings).last.means("rho").ravel()
        for cells in (32, (32, 1), (32, 1, 1))
    ]
    assert np.ptp(profiles, axis=0).max() < 1e-11


@SCHEMES
@pytest.mark.parametrize("limiter", ["modal", "characteristic", "conserved"])
def test_cgs_units_give_the_same_run(run, report, scheme, limiter):
    def blast(density, length, speed):
        pressure = density * speed**2
        result = run(
            "blast_2d",
            mesh__cells=(32, 32),
            mesh__upper=(length, length),
            problem__radius=0.2 * length,
            problem__density=density,
            problem__inner_pressure=10 * pressure,
            problem__outer_pressure=0.1 * pressure,
            problem__field=np.array([0.8, 0.5, 0.3]) * pressure**0.5,
            time__end=0.1 * length / speed,
            scheme__divergence=scheme,
            scheme__limiter=limiter,
        )
        field = pressure**0.5
        units = np.array([density, *[density * speed] * 3, pressure, *[field] * 3, field * speed])
        weights = result.last.weights
        return result.summary["steps"], weights / units[: weights.shape[1], None]

    (steps, code), (cgs_steps, cgs) = blast(1, 1, 1), blast(1e-24, 3e19, 1e6)
    assert cgs_steps == steps
    assert report("largest difference", abs(cgs - code).max() / abs(code).max()) < 1e-9


@pytest.mark.short
@SCHEMES
@pytest.mark.parametrize("isa", ["avx512", "avx2"])
@pytest.mark.parametrize(("file", "cells"), [("alfven_2d", (14, 14)), ("alfven_3d", (5, 5, 5))])
def test_instruction_sets_agree(run, report, scheme, isa, file, cells):
    refusal = lodestone(
        "check", "--quick", "/dev/null", "problem.name=uniform", f"machine.isa={isa}"
    ).stderr
    if "this CPU cannot" in refusal or "this build lacks" in refusal:
        pytest.skip(refusal)
    settings = {"mesh__cells": cells, "scheme__divergence": scheme, "time__max_steps": 60}
    vector, portable = (run(file, machine__isa=name, **settings) for name in (isa, "generic"))
    assert (vector.summary["isa"], portable.summary["isa"]) == (isa, "generic")
    difference = abs(vector.last.weights - portable.last.weights).max()
    assert report("largest difference", difference) < 1e-11


@pytest.mark.parametrize("boundary", ["periodic", "outflow", "fixed"])
@SCHEMES
def test_a_uniform_flow_stays_uniform(run, ini, boundary, scheme):
    result = run(
        ini("[problem]\nname = uniform\nstate = 2 0.4 -0.3 0.2 1 0.5 0.7 -0.6"),
        mesh__cells=(3, 5, 2),
        mesh__boundary=boundary,
        scheme__divergence=scheme,
    )
    assert abs(result.last.weights - result.first.weights).max() < 1e-12


@SCHEMES
@pytest.mark.parametrize("limiter", ["modal", "characteristic"])
def test_a_wall_is_a_mirror(run, scheme, limiter):
    """Colliding flows in a whole box, against the half of it behind a reflecting side."""
    left = (1, 1, 0.3, 0, 1, 0, 0.6, 0.2)
    right = (1, -1, *left[2:])
    common = {"problem__left": left, "scheme__divergence": scheme, "time__end": 0.15}
    common["scheme__limiter"] = limiter
    whole = run(
        "brio_wu", mesh__cells=64, problem__right=right, scheme__limiter_threshold=4, **common
    )
    half = run(
        "brio_wu",
        mesh__cells=32,
        mesh__upper=0.5,
        mesh__boundary_x_high="reflect",
        problem__right=left,
        scheme__limiter_threshold=2,
        **common,
    )
    assert half.last.means("rho").max() > 1.3
    assert abs(half.last.weights - whole.last.weights[:32]).max() < 1e-11


def test_a_closed_box_keeps_its_mass_and_energy(run):
    result = run(
        "blast_2d",
        mesh__cells=(24, 24),
        mesh__boundary="reflect",
        problem__field=(0, 0, 1),
        time__end=0.5,
    )
    assert result.drift("mass") < 1e-12
    assert result.drift("energy") < 1e-12


def test_a_shock_leaves_through_an_outflow(run):
    """By t = 0.4 Sod's shock has left, and the exact state behind it fills the last cells."""
    sod = {
        "problem__left": (1, 0, 0, 0, 1, 0, 0, 0),
        "problem__right": (0.125, 0, 0, 0, 0.1, 0, 0, 0),
    }
    result = run(
        "brio_wu",
        mesh__cells=200,
        mesh__boundary="outflow",
        physics__gamma=1.4,
        time__end=0.4,
        **sod,
    )
    assert result.last.means("rho")[-15:] == pytest.approx(0.26557, rel=0.04)


def test_a_fixed_side_feeds_a_supersonic_inflow(run):
    history = run("shu_osher", mesh__cells=100).history
    inflow = 3.5 * 5.8846 * 0.7
    assert history["mass"][-1] - history["mass"][0] == pytest.approx(inflow, rel=1e-3)


def test_powell_step_limit_shortens_the_step(run):
    settings = {"mesh__cells": (32, 32), "time__max_steps": 1, "scheme__divergence": "powell"}
    free, limited, halved = (
        run("field_loop", scheme__powell_step_limit=limit, **settings).history["dt"]
        for limit in ("none", 1e-11, 5e-12)
    )
    assert limited[-1] < 0.5 * free[-1]
    assert halved[-1] == pytest.approx(0.5 * limited[-1])


@pytest.mark.parametrize(("order", "cells"), [(1, 8), (3, (8, 4)), (6, (4, 2, 2))])
def test_the_step_follows_the_formula(run, ini, order, cells):
    file = ini("[problem]\nname = uniform\nstate = 2 0.4 -0.3 0.2 1.2 1 1 2")
    settings = {"mesh__cells": cells, "scheme__order": order, "time__max_steps": 1}
    papers, default = (run(file, scheme__cfl=cfl, **settings) for cfl in (0.8, "auto"))
    speeds = np.array([0.4, 0.3, 0.2][: np.size(cells)]) + np.sqrt((5 / 3 * 1.2 + 6) / 2)
    size = 1 / np.atleast_1d(cells)[0] / (2 * order - 1)
    expected = 0.8 * size / speeds.sum()
    assert papers.history["dt"][-1] == pytest.approx(expected, rel=1e-13)
    assert f"integrator = rk{min(order, 4)}" in papers.last.parameters
    if order == 3:
        expected = 0.9 * 2.72 * size / (0.78 * speeds.max() + 0.22 * speeds.sum())
    assert default.history["dt"][-1] == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("divergence", ["powell", "cleaning"])
@pytest.mark.parametrize(
    ("order", "integrator"),
    [
        *((n, "auto") for n in (2, 3, 4, 5)),
        (3, "rk3"),
        (3, "dg83"),
        (4, "rk4"),
    ],
    ids=str,
)
@pytest.mark.parametrize(
    ("cells", "flow"),
    [
        (8, (30, 0, 0)),
        ((4, 4), (30, 30, 0)),
        ((5, 5), (30, 0, 0)),
        ((4, 4), (2, 0, 0)),
        ((2, 2, 2), (0, 0, 0)),
        ((2, 2, 2), (30, 30, 30)),
    ],
    ids=str,
)
def test_the_automatic_step_is_stable_without_limiters(
    run, ini, divergence, order, integrator, cells, flow
):
    """Noise in every mode must not grow."""
    noise = "1e-8 * sin(1e4 * (x + 1.3 * y + 1.7 * z)^2)"
    state = f"rho = 1 + {noise}\nv_x = {noise}\nb_x = {noise}\nb_z = 0.1 + {noise}"
    file = ini(f"[problem] name = formula\n{state}")
    scheme = {"order": order, "integrator": integrator, "divergence": divergence, "limiter": "none"}
    settings = {f"scheme__{key}": value for key, value in scheme.items()}
    settings |= {"problem__bulk_velocity": flow, "time__end": 99, "time__max_steps": 300}
    result = run(file, mesh__cells=cells, scheme__retries=0, scheme__positivity=False, **settings)
    for name in ("rho", "b_x") if divergence == "cleaning" else ("rho",):
        first, last = (abs(state.of(name)[:, 1:]).max() for state in (result.first, result.last))
        assert last < 3 * first


@pytest.mark.parametrize("flow", [(2, 0, 0), (10, 0, 0), (10, 1, 0), (10, 10, 0)], ids=str)
def test_a_weak_field_in_a_fast_wind_does_not_grow(run, ini, flow):
    """Cleaning's waves resonate with gas that is as fast as they are."""
    file = ini("[problem]\nname = formula\na_z = 1e-3 * max(0.3 - hypot(x - 0.5, y - 0.5), 0)")
    keys = {"mesh__cells": (24, 24), "time__end": 10, "time__max_steps": 600}
    magnetic = run(file, problem__bulk_velocity=flow, **keys).history["magnetic"]
    assert (np.diff(magnetic) < 0).all()
    assert magnetic[-1] > 0.9 * magnetic[0]
