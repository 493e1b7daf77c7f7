"""Sinks, tracers and the potential in Python, and their figures."""

import h5py
import lodestone
import numpy as np
import pytest
from astropy import constants, units
from figures import figure_of, words_on
from harness import Run, overrides
from harness import lodestone as solver
from lodestone.plot.cli import main

KM_PER_S = (units.km / units.s).to("pc/Myr")
MASSES = np.array([0.11, 0.12, 1.5]) * 1e-6
PLACES = np.array([(1, 1, 1), (3, 3, 1), (1, 3, 3)])
SINKS = ["{}*msun {}*pc {}*pc {}*pc km 0 0".format(*row) for row in np.c_[MASSES, PLACES]]

# Thin gas drifts along x with three sinks, which are too light to pull.
DRIFT = f"""
[problem]
name = formula
rho = 1e-8 * mh
v_x = km/s
b_y = 1e-4 * microgauss
[mesh]
cells = 8 8 8
upper = 4 pc, 4 pc, 4 pc
[physics]
eos = isothermal
sound_speed = km/s
[scheme]
order = 2
[gravity]
self = true
[sinks]
initial = {" ".join(SINKS)}
[tracers]
count = 3000
interval = 0.25 myr
[units]
length = 1
density = 1
velocity = 1
mean_molecular_weight = 1
[time]
end = 0.5 myr
[output]
grid_interval = 1 myr
"""


@pytest.fixture(scope="module")
def drift(tmp_path_factory):
    file = tmp_path_factory.mktemp("drift") / "drift.ini"
    file.write_text(DRIFT)
    process = solver("run", file, *overrides({"output__directory": file.parent / "run"}))
    assert process.returncode == 0, process.stderr
    return Run(file.parent / "run", process)


def test_the_table_and_the_snapshot_have_the_same_sinks(drift):
    last = lodestone.read_sinks(drift.directory, np.inf)
    assert last["x"] / units.pc.to("cm") == pytest.approx(PLACES[:, 0] + 0.5 * KM_PER_S, rel=1e-4)
    for name, values in lodestone.Snapshot(drift.snapshots[-1]).sinks().items():
        assert np.array_equal(values, last[name])
    assert len(lodestone.read_sinks(drift.directory)["id"]) == 3 * len(drift.history)


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        ("projection", [0, 1, 2]),
        ("projection --grid grid", [0, 1, 2]),
        ("projection --range z=0:2 --range y=2:4", [1]),
        ("slice --at z=3", [2]),
        ("slice --at z=2", []),
        ("projection --no-sinks", []),
        ("faraday --electrons 1", [0, 1, 2]),
    ],
)
def test_maps_mark_the_sinks_in_view(drift, words, shown):
    name, *options = words.split()
    marks = figure_of(name, drift.directory, *options).axes[0].collections
    places = np.reshape([each.get_offsets() for each in marks], (-1, 2))
    assert places == pytest.approx(PLACES[shown, :2] + (0.5 * KM_PER_S, 0), rel=1e-4)


def test_the_mass_function(drift):
    figure = figure_of("mass-function", drift.directory, "--bins", 2, "--time", 0)
    values, edges, _ = figure.axes[0].patches[0].get_data()
    assert (list(values), edges) == ([4, 0, 2], pytest.approx(np.logspace(-7, -5.5, 4)))
    assert r"3 sinks, 1.73e-06 $\mathrm{M}_\odot$ in all" in words_on(figure)


def test_the_star_formation_rate(run):
    """A made-up history, in which the sinks gain 3 solar masses per Myr from 2 Myr on."""
    directory = run("molecular_cloud", mesh__cells=(4, 4, 4), time__end=0).directory
    myr, msun = units.Myr.to("s"), constants.M_sun.cgs.value
    time = np.linspace(0, 6, 61)
    stars = 3 * np.maximum(time - 2, 0)
    rows = np.column_stack([time * myr, (48 - stars) * msun, stars > 0, stars * msun])
    header = "time,mass,sink_count,sink_mass"
    np.savetxt(directory / "history.csv", rows, delimiter=",", header=header, comments="")
    figure = figure_of("star-formation", directory)
    rates, edges, _ = figure.axes[1].patches[0].get_data()
    assert (rates, edges[[0, -1]]) == (pytest.approx(3, rel=1e-5), pytest.approx([2, 6]))
    assert "1 sink, 25 % of the mass" in words_on(figure)


def test_tracers_drift_with_the_gas(drift):
    figure = figure_of("tracers", drift.directory, "--fields", "x", "v", "b", "--ids", 7, 2900)
    for along, speed, field in zip(*(axes.lines for axes in figure.axes), strict=True):
        time, x = along.get_data()
        assert (x - x[0]) % 4 == pytest.approx(KM_PER_S * time, abs=1e-3)
        assert (speed.get_ydata(), field.get_ydata()) == pytest.approx((1, 1e-4), rel=1e-3)
    assert [axes.get_ylabel() for axes in figure.axes] == [
        "x [pc]",
        "speed [km/s]",
        "field strength [μG]",
    ]


def test_tracers_are_followed_by_id_through_files_that_lack_some(tmp_path, monkeypatch):
    monkeypatch.setattr(lodestone.tracers, "BLOCK", 4)
    for time in range(3):
        ids = np.arange(10 * time, 100, 2)
        with h5py.File(tmp_path / f"tracers_{time:05}.h5", "w") as file:
            file.attrs["time"] = time
            file["id"], file["position"], file["press"] = ids, ids[:, None] / 2, 1.0 * ids + time
            file["sink"] = np.where((ids > 90) & (time == 2), 5, -1)
    found = lodestone.read_tracers(tmp_path, [98, 4, 12])
    expected = [[98, 4, 12], [99, np.nan, 13], [100, np.nan, np.nan]]
    assert np.array_equal(found["pressure"], expected, equal_nan=True)
    assert list(lodestone.read_tracers(tmp_path, sink=5)["id"]) == [92, 94, 96, 98]
    with pytest.raises(lodestone.Error, match="has no tracer 5"):
        lodestone.read_tracers(tmp_path, [5])


def test_the_potential_of_a_wave(run, ini, sample):
    file = ini("[problem]\nname = formula\nrho = 1 + cos(2*pi*x)/2\n[gravity]\nself = true")
    refined = {"amr__levels": 1, "amr__box_lower": 0.2, "amr__box_upper": 0.4, "amr__box_level": 1}
    path = run(file, time__end=0, **refined).snapshots[0]
    grid = sample(path, fields="potential")
    exact = -np.diff(np.sin(2 * np.pi * grid.edges[0])) / np.diff(grid.edges[0]) / (2 * np.pi) ** 2
    in_yt = lodestone.to_yt(grid.path).all_data()["gas", "gravitational_potential"].d
    for found in (grid["potential"].ravel(), lodestone.Snapshot(path).on_grid("potential"), in_yt):
        assert found - found.mean() == pytest.approx(exact, abs=1e-4)


def test_the_potential_has_the_sinks_too(run, ini, sample):
    file = ini("[problem]\nname = formula\nrho = 1e-9\n[gravity]\nself = true")
    box = {"mesh__cells": (8, 8, 8), "mesh__boundary": "outflow", "time__end": 0}
    path = run(file, sinks__initial="2 0.5 0.5 0.5 0 0 0", **box).snapshots[0]
    snapshot = lodestone.Snapshot(path)
    assert snapshot.at("potential", (0.9, 0.8, 0.5)) == pytest.approx(-2 / 0.5, rel=0.01)
    grid = sample(path, fields="potential")
    assert grid["potential"] == pytest.approx(snapshot.on_grid("potential"))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("mass-function", "has no sinks.csv"),
        ("star-formation", "has no history of sinks"),
        ("tracers", "see tracers.count"),
        ("map --field potential", "needs gravity.self = true"),
    ],
)
def test_a_run_without_them(run, capsys, words, message):
    name, *options = words.split()
    directory = run("orszag_tang", mesh__cells=(4, 4), time__end=0).directory
    assert main([name, str(directory), *options]) == 2
    assert message in capsys.readouterr().err
