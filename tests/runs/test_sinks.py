"""Sink particles. G is 1 unless it is set."""

import re

import h5py
import numpy as np
import pytest
from harness import CASES, PARAMS, ROOT, Run, lodestone
from lodestone.plot.cli import main as draw

MASS, POSITION, VELOCITY, SPIN = 1, slice(2, 5), slice(5, 8), slice(8, 11)


def sinks_in(path):
    with h5py.File(path) as file:
        return file["restart/sinks"][...] if "restart/sinks" in file else np.empty((0, 11))


@pytest.fixture
def gas(ini):
    def write(rho, **state):
        lines = "".join(f"{name} = {formula}\n" for name, formula in state.items())
        return ini(
            f"[problem]\nname = formula\nrho = {rho}\n{lines}[gravity]\nself = true\n"
            "[physics]\neos = isothermal\nmagnetic = false\n[mesh]\ncells = 8 8 8\n"
            "[output]\nhistory_interval = 0\n"
        )

    return write


@pytest.mark.parametrize(
    ("a", "rate"),
    [
        (3, 3.186),
        *(
            pytest.param(*p, marks=pytest.mark.full)
            for p in [(2.2, 1.454), (2.6, 2.311), (4, 5.591)]
        ),
    ],
)
def test_shus_accretion_rates(run, report, a, rate):
    """Near balance, a cusp that the mesh has smoothed rebounds unless it has a seed."""
    seed = {"sinks__initial": (1e-3, 0, 0, 0, 0, 0, 0)} if a < 2.5 else {}
    history = run(CASES / "shu.ini", constants__a=a, **seed).history
    late = history[history["time"] > 0.1]
    assert set(late["sink_count"]) == {1}
    found = np.polyfit(late["time"], late["sink_mass"], 1)[0]
    assert report("error of the rate", abs(found / rate - 1)) < 0.05


@pytest.mark.parametrize("separation", [0.04, pytest.param(0.3, marks=pytest.mark.full)])
def test_a_binary_keeps_its_separation(run, gas, report, separation):
    speed = 0.5 / np.sqrt(separation)
    pair = [
        n for s in (-1, 1) for n in (0.5, 0.51 + s * separation / 2, 0.48, 0.5, 0, s * speed, 0)
    ]
    period = np.pi * separation / speed
    result = run(
        gas(1e-8),
        sinks__initial=pair,
        mesh__boundary="wall",
        physics__sound_speed=3,
        time__end=20 * period,
        output__snapshot_interval=1.3 * period,
    )
    gaps = [np.linalg.norm(np.diff(sinks_in(p)[:, POSITION], axis=0)) for p in result.snapshots]
    assert report("change", np.abs(np.array(gaps) / separation - 1).max()) < 0.01
    if separation < 0.1:
        assert np.median(result.history["dt"]) > period / 20


SQUARED = " + ".join(f"sin(pi * ({offset}))^2" for offset in ("x - 0.9", "y - 0.45", "z - 0.55"))
CLUMP = f"0.5 + 150 * exp(-({SQUARED}) / 0.2)"
DRIFTING = {"v_x": "1.5 - 0.3 * sin(2 * pi * (y - 0.45))", "v_y": "0.3 * sin(2 * pi * (x - 0.9))"}
COLLAPSE = {"amr__levels": 2, "physics__sound_speed": 0.6, "time__end": 0.13, "amr__jeans_cells": 4}


@pytest.mark.parametrize(
    ("settings", "round_off"),
    [
        ({}, 1e-13),
        ({"machine__precision": "single"}, 1e-5),
        ({"physics__eos": "ideal", "physics__gamma": 1.01, "physics__magnetic": "true"}, 1e-13),
    ],
    ids=["isothermal", "single", "magnetised"],
)
def test_a_clump_becomes_one_sink_that_crosses_the_side(run, gas, settings, round_off):
    state = {"pressure": f"0.36 * ({CLUMP})", "b_z": 1} if "physics__eos" in settings else {}
    result = run(gas(CLUMP, **DRIFTING, **state), **COLLAPSE, **settings)
    (sink,) = sinks_in(result.snapshots[-1])
    first, last = result.history[[0, -1]]
    assert sink[MASS] > 0.2 * first["mass"]
    assert last["mass"] + sink[MASS] == pytest.approx(first["mass"], rel=round_off)
    for axis, speed in zip("xyz", sink[VELOCITY], strict=True):
        gained = last[f"momentum_{axis}"] + sink[MASS] * speed - first[f"momentum_{axis}"]
        assert abs(gained) < round_off * first["momentum_x"]
    assert sink[POSITION] == pytest.approx([0.9 + 1.5 * 0.13 - 1, 0.45, 0.55], abs=0.01)
    assert sink[SPIN][2] > 5 * np.abs(sink[SPIN][:2]).max()


@pytest.mark.parallel
def test_the_same_bits_on_any_ranks_and_across_a_resume(run, resume, gas):
    file = gas(CLUMP, **DRIFTING)
    settings = {**COLLAPSE, "sinks__initial": (0.3, 0.4, 0.1, 0.5, 0, 2, 1), "time__end": 0.1}
    whole = run(file, output__checkpoint_steps=2, **settings)
    assert whole.history["sink_count"][[0, -1]].tolist() == [1, 2]
    for other in run(file, ranks=2, **settings), resume(whole.checkpoints[0], elsewhere=True):
        assert other.last.is_identical_to(whole.last)
        assert np.array_equal(sinks_in(other.snapshots[-1]), sinks_in(whole.snapshots[-1]))
    refusal = resume(whole.directory, status=2, time__end=1, sinks__enabled="false")
    assert "holds sinks" in refusal.process.stderr
    refusal = resume(whole.directory, status=2, time__end=1, sinks__initial=(1, 0, 0, 0, 0, 0, 0))
    assert "sinks.initial cannot change" in refusal.process.stderr


def test_dense_gas_that_is_not_bound_makes_no_sink(run):
    """The shocks of Mach 10 pass the threshold of density, 16 pi / G."""
    result = run(
        "turbulence_supersonic",
        mesh__cells=(16, 16, 16),
        problem__turnovers=1.5,
        physics__magnetic="false",
        driving__solenoidal=0,
        gravity__self="true",
        gravity__constant=1,
    )
    assert max(state.means("rho").max() for state in result.states) > 16 * np.pi
    assert result.history["sink_count"].max() == 0


@pytest.mark.full
def test_boss_and_bodenheimers_cloud_becomes_a_binary(run):
    one, other = sinks_in(run("boss_bodenheimer").snapshots[-1])
    assert one[MASS] == pytest.approx(other[MASS], rel=0.1)
    apart = np.linalg.norm(one[POSITION] - other[POSITION])
    assert apart > 4e15
    assert np.linalg.norm(one[POSITION] + other[POSITION]) < 0.1 * apart


@pytest.mark.parametrize(
    ("initial", "cause"),
    [
        ((1, 0.5, 0.5), "each sink needs seven"),
        ((0, 0.5, 0.5, 0.5, 0, 0, 0), "not positive"),
        ((1, 0.5, 2, 0.5, 0, 0, 0), "outside the box"),
    ],
)
def test_bad_initial_sinks_are_refused(run, gas, initial, cause):
    assert cause in run(gas(1), status=2, sinks__initial=initial).process.stderr


def test_the_manual_goes_from_driving_to_a_mass_function(tmp_path, monkeypatch):
    (script,) = re.findall(r"```console\n(.*?)```", (ROOT / "docs/gravity.md").read_text(), re.S)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "params").symlink_to(PARAMS)
    for line in script.replace("32,32,32", "10,10,10").replace("levels=3", "levels=1").splitlines():
        program, *arguments = line.split()
        status = (
            draw(arguments) if program == "lodestone-plot" else lodestone(*arguments).returncode
        )
        assert status == 0, line
    history = Run(tmp_path / "output" / "stars").history
    assert history["sink_count"][-1] > 0
    assert history["mass"] + history["sink_mass"] == pytest.approx(1, rel=1e-13)
    assert len(list(tmp_path.rglob("*.png"))) == 3


def test_the_collapsing_cloud_starts_and_warns_of_too_few_levels(run):
    result = run("collapsing_cloud", mesh__cells=(6, 6, 6), amr__levels=1, time__end=0.01)
    assert result.history["potential_energy"][0] == pytest.approx(-0.6 * 30 * 4.9**2, rel=0.25)
    assert "the mesh will set their number" in result.process.stderr


@pytest.mark.parametrize(
    "share", [0.125, *(pytest.param(s, marks=pytest.mark.full) for s in (0.5, 2))]
)
def test_bondi_accretion(run, gas, report, share):
    """The share is the Bondi radius over the accretion radius, which is 1 / 32."""
    mass = share / 32
    result = run(
        gas(1e-6),
        sinks__initial=(mass, 0.5, 0.5, 0.5, 0, 0, 0),
        mesh__boundary="fixed",
        amr__levels=3,
        time__end=0.3,
    )
    late = result.history[result.history["time"] > 0.2]
    rate = np.polyfit(late["time"], late["sink_mass"] - mass, 1)[0]
    assert report("over Bondi's", rate / (4 * np.pi * 1.12e-6 * mass**2)) == pytest.approx(
        1, abs=0.2
    )


def test_a_sink_goes_on_orbiting_beyond_the_box(run, gas, report):
    mass, start = 100 * (0.02 * np.pi) ** 1.5, 0.45
    result = run(
        gas("1e-6 + 100 * exp(-((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2) / 0.02)"),
        physics__sound_speed=1.9,
        sinks__initial=(1e-6, 0.5 + start, 0.5, 0.5, np.sqrt(mass / start), 0, 0),
        mesh__boundary="wall",
        mesh__boundary_x_high="outflow",
        time__end=0.3,
    )
    path = result.table("sinks.csv")
    beyond = path[path["x"] > 1.05]
    energy = beyond["v_x"] ** 2 / 2 - result.history["mass"][-1] / (beyond["x"] - 0.5)
    assert beyond["v_x"][-1] < 0.6 * beyond["v_x"][0]
    assert report("change of energy", np.ptp(energy) / np.abs(energy).max()) < 0.1


@pytest.mark.short
def test_a_sink_bounces_as_high_as_it_fell(run, gas):
    dropped = {"sinks__initial": (1e-9, 0.5, 0.5, 0.5, 0, 0, 0), "physics__gravity": (0, 0, -1)}
    settings = {"mesh__cells": (4, 4, 4), "mesh__boundary": "wall", "time__end": 6}
    path = run(gas(1e-12), **dropped, **settings).table("sinks.csv")
    assert np.count_nonzero(np.diff(np.sign(path["v_z"][1:])) > 0) == 3
    assert path["z"] + path["v_z"] ** 2 / 2 == pytest.approx(0.5, rel=0.01)
