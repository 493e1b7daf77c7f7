"""What must hold for any set-up, on set-ups that nobody has tuned the scheme on."""

from dataclasses import replace

import numpy as np
import pytest
from harness import coarsen
from lodestone import Snapshot
from setups import AXES, OPEN, PLAIN, make_setup, make_views, unit_of

QUICK, ALL = 24, 500

# Shares of what twice the cells change. In a scheme of first order, as at a shock, that is half of
# the error. Other units and axes change only the round-off, which a limiter can amplify.
BOUNDS = {"outputs": 3, "step": 3, "frame": 3, "units": 0.3, "axes": 0.3}
VECTORS = [f"{vector}_{axis}" for vector in "vb" for axis in AXES]


# They have shown faults, so the quick sample has them too.
TELLING = (123, 310, 456)

KNOWN_FAULTS = {459: "the cells beside a vacuum that opens at a wall depend on round-off"}


def seeds(quick, faults=()):
    slow = set(range(quick, ALL)) - set(TELLING)
    marks = {n: [pytest.mark.full] * (n in slow) for n in range(ALL)}
    for n in faults:
        marks[n].append(pytest.mark.xfail(reason=faults[n]))
    return [pytest.param(n, marks=marks[n]) for n in range(ALL)]


def round_off(setup):
    return 1e-4 if setup.keys["machine.precision"] == "single" else 1e-11


def seen(result, setup, view=PLAIN):
    """The last state on the base cells, in the set-up's own units, axes and frame."""
    state, axes = Snapshot(result.snapshots[-1]), range(len(setup.cells))
    fields = {}
    for name in ("rho", "pressure", "scalar_1", *VECTORS):
        if name not in state.fields:
            continue
        a = AXES.find(name[-1])
        stored = name if a < 0 else name[:-1] + AXES[view.order[a]]
        values = state.on_grid(stored, 2 * np.take(setup.cells, np.argsort(view.order)[axes]))
        values = np.flip(
            values.transpose(view.order[: len(axes)]), [n for n in axes if view.signs[n] < 0]
        )
        values = values / unit_of(name, view) * (1 if a < 0 else view.signs[a])
        values -= setup.drift(view)[a] if name[0] == "v" else 0
        fields[name] = np.roll(
            coarsen(values, setup.cells), [-view.shift[n] for n in axes], tuple(axes)
        )
    return fields


def distance(state, other):
    """Over all variables, each as a share of its scale."""
    stress = other["pressure"].mean() + sum(
        (other[name] ** 2 * (other["rho"] if name[0] == "v" else 1)).mean()
        for name in VECTORS
        if name in other
    )
    scales = {"r": other["rho"].mean(), "p": other["pressure"].mean(), "s": 1, "b": stress**0.5}
    scales["v"] = (stress / scales["r"]) ** 0.5
    return sum(abs(state[name] - other[name]).mean() / scales[name[0]] for name in other)


def assert_budgets_close(result, setup):
    history, tolerance = result.history, round_off(setup)
    first, time = history[0], history["time"]
    assert history["min_density"].min() > 0
    assert history["min_pressure"].min() > 0
    assert history["floor_count"][-1] == 0
    if setup.has_side(*OPEN):
        return
    assert result.drift("mass") < tolerance
    if "scalar_1" in setup.state:
        assert result.drift("scalar_1") < tolerance

    energy = history["energy"].copy()
    scale = energy.max() + first["mass"] * setup.sound_speed**2
    for a, axis in enumerate(AXES):
        momentum, pull = history[f"momentum_{axis}"], setup.gravity[a]
        if setup.is_periodic:
            gain = momentum - momentum[0] - first["mass"] * pull * time
            assert abs(gain).max() < tolerance * (scale * first["mass"]) ** 0.5
            energy -= pull * time * (momentum[0] + 0.5 * first["mass"] * pull * time)
        if setup.is_periodic and f"b_{axis}" in result.last.variables:
            gain = result.last.means(f"b_{axis}").mean() - result.first.means(f"b_{axis}").mean()
            assert abs(gain) < tolerance * scale**0.5
    for column, sign in (("injected_energy", -1), ("cooled_energy", 1)):
        if column in history.dtype.names:
            energy += sign * history[column]
            scale += abs(history[column]).max()
    is_isolated = not setup.has_side("plate") and (setup.is_periodic or not any(setup.gravity))
    if not setup.sound_speed and is_isolated:
        assert np.ptp(energy) < tolerance * scale


def assert_the_mesh_makes_no_motion(result):
    """What the budgets leave over is a loss, to the truncation error of their terms."""
    budget = {name: value or 0.0 for name, value in result.summary["budget"].items()}
    scale = sum(abs(value) for name, value in budget.items() if "reynolds" not in name)
    assert budget["kinetic_numerical"] + budget["magnetic_numerical"] > -0.05 * scale


@pytest.mark.parametrize("seed", seeds(QUICK, KNOWN_FAULTS))
def test_the_answer_is_the_same_however_it_is_asked_for(run, ini, seed):
    """The truncation error is taken from a run with twice the cells."""
    setup = make_setup(seed)
    print(setup.file())
    file = ini(setup.file())
    usual = run(file)
    assert_budgets_close(usual, setup)
    assert_the_mesh_makes_no_motion(usual)
    answer = seen(usual, setup)

    def truncation_error(state, view=PLAIN):
        doubled = replace(view, shift=tuple(2 * n for n in view.shift))
        finer = run(ini(setup.finer().file(doubled), "finer.ini"))
        return distance(state, seen(finer, setup, view)) + round_off(setup)

    error = truncation_error(answer)
    integrator = Snapshot(usual.snapshots[0]).parameters["scheme.integrator"]
    others = {
        "outputs": run(file, output__snapshot_interval=setup.end / 7.3),
        "step": run(file, scheme__cfl=1, scheme__integrator=integrator),
    }
    shares = {what: distance(seen(other, setup), answer) / error for what, other in others.items()}
    for what, view in make_views(seed, setup).items():
        other = seen(run(ini(setup.file(view), f"{what}.ini")), setup, view)
        own_error = truncation_error(other, view) if what == "frame" else 0
        shares[what] = distance(other, answer) / (error + own_error)
    assert {what: share for what, share in shares.items() if not share < BOUNDS[what]} == {}


@pytest.mark.parallel
@pytest.mark.parametrize("seed", seeds(QUICK // 2))
def test_the_bits_are_the_same_on_other_ranks_and_across_a_resume(run, resume, ini, seed):
    setup = make_setup(seed)
    print(setup.file())
    file = ini(setup.file())
    whole = run(file, threads=1 + seed % 2, machine__block_cells=16)
    half = run(file, ranks=2, time__max_steps=whole.summary["steps"] // 2)
    rest = resume(half.directory, ranks=1 + seed % 2, time__max_steps="none")
    assert rest.last.is_identical_to(whole.last)
    for table in ("history.csv", "budget.csv"):
        assert rest.table(table)[-1].tobytes() == whole.table(table)[-1].tobytes()
