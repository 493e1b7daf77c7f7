"""physics.magnetic = false, against exact solutions and against MHD with no field."""

import numpy as np
import pytest
from harness import CASES, PARAMS, lodestone, order_between, overrides
from lodestone import Error, SampledGrid
from lodestone import Snapshot as Reader

HYDRO = {"physics__magnetic": False}
FLOW = """
[problem] name = formula
rho = 1 + 0.5 * (wave > 0.3)
v_x = 0.4 + 2 * wave
v_y = cos(2 * pi * x)
v_z = wave
scalar_1 = wave > 0
[constants] wave = sin(2 * pi * (x + y + z))
[mesh] cells = 8 8
[physics] scalars = 1
[time] max_steps = 8
"""
FEATURES = [
    {"mesh__cells": (4, 4, 4), "amr__levels": 1},
    {"mesh__cells": 16, "scheme__order": 5, "scheme__riemann": "hll"},
    {"scheme__order": 1, "scheme__riemann": "llf", "mesh__boundary": "fixed"},
    {"scheme__order": 2, "mesh__boundary": "reflect", "physics__gravity": (1, -2)},
    {"mesh__boundary": "outflow", "machine__isa": "generic"},
    {"scheme__limiter": "conserved", "mesh__boundary": "wall"},
    {"scheme__limiter": "characteristic", "scheme__limiter_threshold": 0},
    {"driving__mach": 3, "output__spectrum_interval": 0.01, "statistics__joint_bins": 4}
    | {"statistics__pdfs": "rho", "statistics__joint": "rho:speed", "statistics__profiles": "vel1"},
]


@pytest.mark.short
@pytest.mark.parametrize("eos", ["ideal", "isothermal"])
@pytest.mark.parametrize("keys", FEATURES, ids=str)
def test_it_is_mhd_with_no_field(run, ini, eos, keys):
    hydro, mhd = (run(ini(FLOW), physics__eos=eos, **keys, **more) for more in (HYDRO, {}))
    assert hydro.last.variables == [name for name in mhd.last.variables if name[0] not in "bp"]
    for name in hydro.last.variables:
        assert hydro.last.of(name) == pytest.approx(mhd.last.of(name), abs=1e-9), name
    assert hydro.names == mhd.names
    for name in (name for name in hydro.names if name.endswith(".csv")):
        found, wanted = hydro.table(name), mhd.table(name)
        for column in set(wanted.dtype.names) - {"alfven_mach", "field", "x_field", "y_field"}:
            is_absent = name.startswith("structure") and column.startswith("magnetic")
            values = np.zeros(len(found)) if is_absent else found[column]
            expected = pytest.approx(wanted[column], abs=1e-7, rel=1e-8, nan_ok=True)
            assert values == expected, (name, column)


def sod(x, time):
    """The density of Sod's tube for gamma = 1.4. The star state is that of Toro's table 4.3."""
    speed, sound, star = (x - 0.5) / time, 1.4**0.5, 0.92745
    fan = (np.maximum(sound - 0.2 * speed, 0) / (1.2 * sound)) ** 5
    edges = [-sound, 1.2 * star - sound, star, star / (1 - 0.125 / 0.26557)]
    return np.select([speed < edge for edge in edges], [1, fan, 0.42632, 0.26557], 0.125)


@pytest.mark.parametrize("precision", ["double", "single"])
def test_sod(run, report, precision):
    states = {
        "problem__left": (1, 0, 0, 0, 1, 0, 0, 0),
        "problem__right": (0.125, *[0] * 3, 0.1, *[0] * 3),
    }
    keys = {"mesh__cells": 200, "physics__gamma": 1.4, "time__end": 0.2}
    last = run("brio_wu", **states, **keys, **HYDRO, machine__precision=precision).last
    exact = sod((np.arange(20000) + 0.5) / 20000, 0.2).reshape(200, -1).mean(axis=1)
    assert report("density error", abs(last.means("rho") - exact).mean()) < 1.5e-3


def test_sedov(run, ini, report):
    """In 2D at gamma = 1.4 the shock is at 1.004 (E t^2 / rho)^(1/4), and compresses sixfold."""
    file = ini("[problem] name = blast\nradius = 0.02\ninner_pressure = 300\nouter_pressure = 1e-5")
    mesh = {"mesh__cells": (16, 16), "amr__levels": 3, "amr__fields": "rho,energy"}
    result = run(file, physics__gamma=1.4, time__end=0.15, **mesh, **HYDRO)
    exact = 1.004 * (result.history["energy"][0] * 0.15**2) ** 0.25
    radii, angles = np.linspace(0.2, 0.49, 1000), np.linspace(0, np.pi / 2, 7)
    rays = 0.5 + radii[:, None, None] * np.stack([np.cos(angles), np.sin(angles)], -1)
    density = Reader(result.snapshots[-1]).at("rho", rays)
    fronts = np.array([radii[ray > 3].max() for ray in density.T])
    assert report("error of the radius", abs(fronts / exact - 1).max()) < 0.02
    assert 4.5 < report("compression", np.median(density.max(axis=0))) < 7
    assert result.drift("energy") < 1e-12
    assert (result.summary["retries"], result.summary["floors"]["count"]) == (0, 0)


@pytest.mark.parametrize("eos", ["ideal", "isothermal"])
@pytest.mark.parametrize("order", [2, 3, 4])
def test_an_oblique_sound_wave_converges(run, ini, report, eos, order):
    file = ini(
        "[problem] name = formula\nrho = 1 + wave\nv_x = wave / sqrt(2)\nv_y = wave / sqrt(2)\n"
        f"[constants] wave = 1e-7 * sin(2 * pi * (x + y))\n[time] end = {0.5**0.5}"
    )
    gas = {"problem__pressure": "0.6+wave"} if eos == "ideal" else {"physics__eos": eos}
    points = np.random.default_rng(1).random((2000, 2))
    errors = []
    for cells in (12, 24):
        result = run(file, mesh__cells=(cells, cells), scheme__order=order, **gas, **HYDRO)
        wave = (Reader(result.snapshots[-1]).at("rho", points) - 1) / 1e-7
        errors.append(abs(wave - np.sin(2 * np.pi * points.sum(axis=1))).mean())
    assert report("order", order_between(*errors)) > order - 0.3


def test_a_shock_along_the_mesh_has_no_stripes(run, report):
    density = run(CASES / "quirk.ini", **HYDRO).last.means("rho")
    assert report("spread", np.ptp(density, axis=1).max()) < 1e-3


@pytest.mark.parallel
@pytest.mark.parametrize("eos", ["ideal", "isothermal"])
def test_the_same_bits_on_any_ranks_and_across_a_resume(run, resume, ini, eos):
    keys = {"physics__eos": eos, "amr__levels": 2, "mesh__boundary": "diode", **HYDRO}
    alone = run(ini(FLOW), output__checkpoint_steps=3, **keys)
    run(ini(FLOW), ranks=2, output__checkpoint_steps=3, **keys).assert_same_as(alone)
    assert resume(alone.checkpoints[0], threads=2, elsewhere=True).last.is_identical_to(alone.last)


def test_no_field_is_written(run, ini):
    result = run(ini(FLOW), output__grid_interval=1, output__grid_fields="vorticity", **HYDRO)
    assert list(result.grids[-1].attrs["DatasetNames"]) == [b"prim", b"uov"]
    assert "Bcc" not in "".join(path.read_text() for path in result.directory.glob("*.xdmf"))
    snapshot, grid = Reader(result.snapshots[0]), SampledGrid(result.grids[0].path)
    assert grid.read("pressure")[..., 0] == pytest.approx(snapshot.on_grid("pressure"), rel=1e-5)
    for reader in (snapshot, grid):
        assert not {"b", "b_x", "current", "magnetic_pressure"} & set(reader.fields)
    for read in (snapshot.on_grid, grid.read):
        with pytest.raises(Error, match="has no field b"):
            read("b")


@pytest.mark.parametrize(
    ("keys", "status", "words"),
    [
        (HYDRO, 0, "has a field, which physics.magnetic = false leaves out"),
        ({"scheme__riemann": "hllc"}, 2, "hllc needs physics.magnetic = false"),
        ({"scheme__riemann": "hlld", **HYDRO}, 2, "hlld needs a field"),
        ({"amr__fields": "b", "amr__levels": 1, **HYDRO}, 2, "amr.fields names only b"),
        ({"output__grid_fields": "div_b", **HYDRO}, 2, "cannot have current or div_b"),
    ],
    ids=str,
)
def test_what_needs_a_field_is_named(keys, status, words):
    process = lodestone("check", "--quick", PARAMS / "orszag_tang.ini", *overrides(keys))
    assert process.returncode == status
    assert words in process.stderr


def test_a_resume_cannot_add_a_field(run, resume, ini):
    result = run(ini(FLOW), **HYDRO)
    refused = resume(result.directory, status=2, physics__magnetic=True)
    assert "physics.magnetic cannot change" in refused.process.stderr
