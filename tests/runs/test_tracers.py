"""Tracers stay a fair sample of the mass. Also sinks.csv, and what a resume may add."""

import re
import shutil

import h5py
import numpy as np
import pytest
from harness import lodestone, overrides

WIND = """
[problem] name = formula
rho = 2
pressure = 1
v_x = 1.3
v_y = -0.7
v_z = 0.4
[time] end = 0.4
[tracers] count = 2000
"""
TUBE = """
[problem] name = shock_tube
left = 1 0 0 0 1 0 0 0
right = 0.125 0 0 0 0.1 0 0 0
[mesh] cells = 32
lower = 0
upper = 1
boundary = reflect
[time] end = 0.4
[tracers] count = 20000
"""
BLAST = """
[problem] name = formula
rho = 1 + 0.5 * sin(2 * pi * y)
pressure = 0.1 + 2 * exp(-((x - 0.4)^2 + (y - 0.55)^2) / 0.002)
v_x = 0.8
b_y = 0.2
[mesh] cells = 16 16
boundary_x_low = fixed
boundary_x_high = outflow
[amr] levels = 2
[time] end = 0.08
[output] snapshot_interval = 0.04
[tracers] count = 40000
interval = 0.03
"""
STARS = """
[problem] name = formula
rho = 1
v_x = 0.2
[mesh] cells = 8 8 8
[physics] eos = isothermal
magnetic = false
sound_speed = 1
[scheme] order = 2
[gravity] self = true
[sinks] initial = 0.6 0.3 0.45 0.5 0 0.1 0  0.3 0.8 0.6 0.45 0 0 0
[time] end = 0.12
[output] snapshot_interval = 0.06
history_interval = 0.02
[tracers] count = 40000
"""
# It has a dual energy, whose rows follow the scalars'.
COLD = {"problem__pressure": 1e-9, "problem__v_x": "1.3+1e-3*sin(2*pi*x)"}


def box(dimensions, cells, levels):
    return {
        "mesh__cells": [cells] * dimensions,
        "amr__levels": levels,
        "amr__threshold": "none",
        "amr__box_lower": [0.4] * dimensions,
        "amr__box_upper": [0.45] * dimensions,
    }


def in_gas(tracers):
    return tracers["position"][tracers.datasets.get("sink", -1 - tracers["id"]) < 0]


def counts_and_shares(state, tracers):
    """The tracers in each leaf, by their positions, and its mass in theirs."""
    leaf = state.spread(np.arange(len(state.level))).astype(int)
    lower, lengths = state.attrs["lower"], state.attrs["upper"] - state.attrs["lower"]
    index = np.minimum((in_gas(tracers) - lower) / lengths * leaf.shape, np.array(leaf.shape) - 1)
    counts = np.bincount(leaf[tuple(index.astype(int).T)], minlength=len(state.level))
    volumes = np.prod(lengths / state.cells) / 2.0 ** (leaf.ndim * state.level)
    return counts, state.of("rho")[:, 0] * volumes / tracers.attrs["mass"]


def noise(result):
    """The last scatter about the gas's density, where Poisson's is 1."""
    counts, shares = counts_and_shares(result.last, result.tracers[-1])
    return np.sqrt(np.mean((counts - shares) ** 2 / shares))


def ids_from_the_left(tracers):
    return tracers["id"][np.argsort(tracers["position"][:, 0])]


def took_local_steps(result):
    return result.summary["amr"]["finest_steps"] > result.summary["steps"]


@pytest.mark.parametrize(
    "mesh",
    [
        {"mesh__cells": (16, 16, 16)},
        pytest.param(box(3, 12, 2) | {"amr__box_upper": [0.55] * 3}, marks=pytest.mark.full),
    ],
    ids=["uniform", "refined"],
)
def test_they_have_the_density_of_the_gas_at_mach_10(run, report, mesh):
    result = run(
        "turbulence_supersonic",
        problem__turnovers=2,
        output__spectrum_interval="none",
        output__snapshot_interval="none",
        tracers__count=100_000,
        tracers__fields="none",
        **mesh,
    )
    density = result.last.of("rho")[:, 0]
    assert density.max() > 300 * density.min()
    assert report("over the Poisson noise", noise(result)) < 1.1


@pytest.mark.parametrize(
    "settings",
    [
        box(1, 16, 3),
        pytest.param(box(2, 8, 2), marks=pytest.mark.short),
        box(3, 4, 1),
        box(2, 8, 2) | {"time__local_steps": False},
        box(2, 8, 2) | {"machine__precision": "single"},
    ],
)
def test_a_wind_carries_them_straight(run, ini, settings):
    result = run(ini(WIND), **settings)
    assert took_local_steps(result) == settings.get("time__local_steps", True)
    first, last = result.tracers
    assert np.array_equal(last["id"], np.arange(2000))
    way = 0.4 * np.array([1.3, -0.7, 0.4])[: last["position"].shape[1]]
    miss = (last["position"] - first["position"] - way + 0.5) % 1 - 0.5
    assert np.abs(miss).max() < (1e-5 if "machine__precision" in settings else 1e-10)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        box(1, 32, 3) | {"amr__box_lower": 0.6, "amr__box_upper": 0.65},
        {"scheme__order": 4, "scheme__limiter": "characteristic"},
        {"physics__viscosity": 0.1, "physics__conduction": 0.1},
    ],
)
def test_each_keeps_the_mass_to_its_left_through_shocks(run, ini, settings):
    result = run(ini(TUBE), **settings)
    assert (result.summary.get("split_steps", 0) > 0) == ("physics__viscosity" in settings)
    first, last = result.tracers
    x = first["position"][:, 0]
    to_the_left = np.sort(np.minimum(x, 0.5) + 0.125 * np.maximum(x - 0.5, 0)) / last.attrs["mass"]
    counts, shares = counts_and_shares(result.last, last)
    assert np.array_equal(np.cumsum(counts), np.searchsorted(to_the_left, np.cumsum(shares)))
    assert np.array_equal(ids_from_the_left(first), ids_from_the_left(last))


@pytest.mark.short
def test_fields_are_those_at_the_tracer(run, ini):
    tracers = run(
        ini(WIND),
        mesh__cells=(4, 4),
        time__end=0,
        problem__rho="1+x",
        problem__v_y="y",
        tracers__fields="rho,vel2,temperature",
    ).tracers[0]
    x, y = tracers["position"].T
    assert set(tracers.datasets) == {"id", "position", "rho", "vel2", "temperature"}
    assert tracers.attrs["mass"] == pytest.approx(1.5 / 2000)
    assert tracers["rho"] == pytest.approx(1 + x)
    assert tracers["vel2"] == pytest.approx(y)
    assert tracers["temperature"] == pytest.approx(1 / (1 + x), rel=1e-3)


@pytest.mark.short
def test_inflow_brings_new_ones_and_outflow_takes_the_old(run, ini):
    result = run(ini(WIND), mesh__cells=16, mesh__boundary="outflow", tracers__count=20000)
    first, last = result.tracers
    is_old, x = last["id"] < 20000, last["position"][:, 0]
    assert np.array_equal(last["id"][is_old], first["id"][first["position"][:, 0] < 1 - 0.52])
    assert x[~is_old].max() < 0.52 < x[is_old].min()
    assert (~is_old).sum() == pytest.approx(0.52 * 20000, abs=result.summary["steps"])
    assert noise(result) < 1.5


@pytest.mark.parallel
@pytest.mark.parametrize(
    ("precision", "ranks"),
    [("double", 2), ("single", 2), pytest.param("double", 5, marks=pytest.mark.full)],
)
def test_the_same_bits_on_a_changing_mesh(run, resume, ini, precision, ranks, report):
    file, settings = ini(BLAST), {"machine__precision": precision}
    alone = run(file, **settings)
    assert took_local_steps(alone)
    assert alone.summary["amr"]["meshes"] > 3
    assert alone.tracers[-1]["id"].max() > 42000
    assert report("over the Poisson noise", noise(alone)) < 1.15
    begun = run(file, ranks=ranks, time__max_steps=alone.summary["steps"] // 2, **settings)
    resume(begun.directory, threads=2, time__max_steps="none")
    assert begun.tracers[-1].bits == alone.tracers[-1].bits
    with h5py.File(alone.snapshots[-1]) as one, h5py.File(begun.snapshots[-1]) as other:
        for name, dataset in one["tracers"].items():
            assert dataset[...].tobytes() == other["tracers"][name][...].tobytes()


def test_they_leave_the_gas_alone(run, ini):
    without = BLAST.partition("[tracers]")[0]
    assert run(ini(BLAST)).last.is_identical_to(run(ini(without)).last)


@pytest.mark.parallel
@pytest.mark.parametrize("levels", [0, 1])
def test_sinks_take_them_with_the_gas(run, resume, ini, levels, report):
    file = ini(STARS)
    result = run(file, amr__levels=levels, amr__threshold="none") if levels else run(file)
    assert not levels or took_local_steps(result)
    tracers, table = result.tracers[-1], result.table("sinks.csv")
    assert np.array_equal(tracers["id"], np.arange(40000))
    assert report("over the Poisson noise", noise(result)) < 1.15
    for before, sink in zip(table[:2], table[-2:], strict=True):
        riders = tracers["sink"] == sink["id"]
        share = (sink["mass"] - before["mass"]) / tracers.attrs["mass"]
        assert share > 200
        assert riders.sum() == pytest.approx(share, abs=3 * np.sqrt(share))
        assert np.all(tracers["position"][riders] == [sink[axis] for axis in "xyz"])
        assert np.array_equal(np.isnan(tracers["rho"]), tracers["sink"] >= 0)
    again = resume(result.snapshots[1], ranks=2, elsewhere=True)
    assert again.tracers[-1].bits == tracers.bits
    assert again.table("sinks.csv").tobytes() == table.tobytes()


def test_the_table_of_sinks_follows_the_history(run, resume, ini):
    result = run(ini(STARS.partition("[tracers]")[0]))
    path, table = result.directory / "sinks.csv", result.table("sinks.csv")
    text = path.read_text()
    assert text.startswith("time,id,mass,x,y,z,v_x,v_y,v_z,spin_x,spin_y,spin_z\n")
    assert list(table[0]) == [0, 0, 0.6, 0.3, 0.45, 0.5, 0, 0.1, 0, 0, 0, 0]
    assert np.array_equal(table["time"], result.history["time"].repeat(2))
    assert table["mass"].reshape(-1, 2).sum(axis=1) == pytest.approx(result.history["sink_mass"])
    resume(result.snapshots[1], output__overwrite=True)
    assert path.read_text() == text


def test_the_table_waits_for_the_first_sink(run, resume, ini):
    result = run(ini(STARS), sinks__initial="none", time__max_steps=1)
    assert resume(result.directory, time__max_steps=2).process.stderr == ""
    assert len((result.directory / "sinks.csv").read_text().splitlines()) == 1


@pytest.mark.short
def test_a_resume_adds_them_and_keeps_them_on_a_finer_mesh(run, resume, ini):
    begun = run(ini(TUBE.partition("[tracers]")[0]), time__end=0.1)
    traced = resume(begun.directory, time__end=0.2, tracers__count=5000)
    assert [tracers.attrs["time"] for tracers in traced.tracers] == [0.1, 0.2]
    finer = resume(traced.snapshots[-1], elsewhere=True, time__end=0.3, mesh__cells=128)
    assert np.array_equal(*map(ids_from_the_left, (traced.tracers[0], finer.tracers[-1])))
    assert noise(finer) < 1.15
    dropped = resume(traced.directory, time__end=0.3, tracers__count=0)
    assert len(dropped.tracers) == 2


@pytest.mark.parametrize(
    "settings",
    [
        pytest.param({}, marks=pytest.mark.short),
        COLD,
        {"mesh__boundary": "fixed"},
    ],
)
def test_a_resume_adds_a_scalar(run, resume, ini, settings):
    first = {"physics__scalars": 1, "problem__scalar_1": "sin(2*pi*x)", **settings}
    begun = run(ini(WIND), mesh__cells=32, time__end=0.1, **first)
    plain = resume(begun.snapshots[-1], elsewhere=True, time__end=0.2)
    dyed = resume(
        begun.directory,
        time__end=0.2,
        physics__scalars=2,
        problem__scalar_2="cos(wave_number*x)",
        constants__wave_number="2*pi",
    )
    assert ("thermal_energy" in dyed.last.variables) == (settings is COLD)
    for name in plain.last.variables:
        assert dyed.last.of(name) == pytest.approx(plain.last.of(name), abs=1e-12), name
    x = dyed.last.centres(0)
    exact = 2 * np.cos(2 * np.pi * (x - 0.13)) * np.sinc(1 / 32)
    assert dyed.last.means("scalar_2")[x > 0.3] == pytest.approx(exact[x > 0.3], abs=3e-3)
    resume(begun.directory, time__end=0.21)


@pytest.mark.short
@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"tracers__count": 7}, "tracers.count cannot change from 2000"),
        ({"tracers__fields": "density"}, "tracers.fields"),
        ({"physics__scalars": 0}, "physics.scalars can only rise, from 1"),
        ({"problem__scalar_1": "x"}, "problem.scalar_1 cannot change"),
        ({"physics__scalars": 2, "problem__scalar_2": "log(x-0.5)"}, "scalar_2 is not finite"),
    ],
)
def test_what_a_resume_refuses(run, resume, ini, settings, message):
    begun = run(ini(WIND), mesh__cells=4, time__end=0, physics__scalars=1)
    errors = resume(begun.directory, status=2, time__end=0.1, **settings).process.stderr
    assert message in errors
    assert len(errors.splitlines()) == 1


@pytest.mark.parallel
@pytest.mark.parametrize(
    ("name", "has_checksum"), [("id", True), ("count", False), ("place", False)]
)
def test_damaged_tracers_are_refused(run, resume, ini, tmp_path, name, has_checksum):
    path = tmp_path / "damaged.h5"
    shutil.copy(run(ini(WIND), mesh__cells=8, time__end=0).snapshots[0], path)
    with h5py.File(path, "r+") as file:
        file["tracers"][name][-1] -= 2
        if not has_checksum:
            del file["tracers"][name].attrs["crc32"]
    settings = {"elsewhere": True, "time__end": 0.01}
    assert "tracers are corrupt" in resume(path, ranks=2, status=4, **settings).process.stderr
    resume(path, tracers__count=0, **settings)


def test_check_forecasts_their_memory_and_disk(run, ini):
    settings = {"mesh__cells": (4, 4, 4), "time__max_steps": 1, "tracers__count": 500_000}
    result = run(ini(WIND), **settings)
    text = lodestone("check", "--quick", ini(WIND), *overrides(settings)).stdout
    disk = 1e6 * float(re.findall(r"tracer files? of ([\d.]+) MB", text)[0])
    assert disk == pytest.approx((result.directory / "tracers_00000.h5").stat().st_size, rel=0.02)
    memory = 1e6 * float(re.findall(r"fullest +about ([\d.]+) MB", text)[0])
    assert 0.7 * memory < result.summary["fullest_rank_bytes"] < 1.1 * memory
