"""Single precision: the same results to its round-off, in any units."""

import shutil

import h5py
import numpy as np
import pytest
from harness import CASES, PARAMS, ROOT, lodestone, overrides
from lodestone import Snapshot as Reader

SINGLE = {"machine__precision": "single"}
DYE = {"physics__scalars": 1, "problem__scalar_1": "0.5+0.4*sin(6.3*x)"}
BOX = {"amr__levels": 1, "amr__threshold": "none", "amr__box_lower": 0.3, "amr__box_upper": 0.6}
FLOW = """
[problem] name = formula
rho = d * (1 + 0.3 * wave)
v_x = u * (0.4 + wave)
v_y = u * cos(2 * pi * x / l)
pressure = d * u^2 * (1 + 0.2 * wave)
b_x = sqrt(d) * u * 0.7
b_z = sqrt(d) * u * wave
scalar_1 = 0.5 + 0.4 * wave
[constants]
d = {density}
u = {speed}
l = {length}
wave = sin(2 * pi * (x + y) / l)
[mesh] cells = 8 8
upper = {length} {length}
[physics] scalars = 1
[time] end = {end}
"""
FEATURES = {
    "plain": {},
    "cleaning, open, falling": {"scheme__divergence": "cleaning", "mesh__boundary": "outflow"},
    "slope limiter": {"scheme__limiter": "characteristic", "amr__levels": 1},
    "driven": {"driving__mach": 1, "scheme__divergence": "cleaning"},
    "isothermal, diodes": {"physics__eos": "isothermal", "mesh__boundary": "diode"},
    "no field, walls": {"physics__magnetic": False, "mesh__boundary": "wall"},
}


def flow_in(run, ini, features, density=1.0, speed=1.0, length=1.0, **settings):
    end = 0.08 * length / speed
    file = ini(FLOW.format(density=density, speed=speed, length=length, end=end))
    settings |= FEATURES[features] | {"physics__sound_speed": speed}
    if "falling" in features:
        settings["physics__gravity"] = (0, -(speed**2) / length)
    if "driven" in features:
        settings["output__spectrum_interval"] = end
    return run(file, **settings)


def assert_close(single, double, share=2e-4):
    """Each variable and each column, against its own size."""
    for name in double.last.variables:
        size = abs(double.last.of(name)).max()
        assert single.last.of(name) == pytest.approx(double.last.of(name), abs=share * size), name
    for name in double.names:
        if name.endswith(".csv") and not name.startswith(("pdf", "histogram", "joint")):
            found, wanted = single.table(name), double.table(name)
            if name == "budget.csv":  # its numerical losses are small differences
                found, wanted = (t[["kinetic", "injected", "transfer"]] for t in (found, wanted))
            for column in set(wanted.dtype.names) - {"limited_fraction"}:
                size = abs(wanted[column.replace("signed_", "")]).max()  # signed means may cancel
                if f"{column}_deviation" in wanted.dtype.names:
                    size = max(size, wanted[f"{column}_deviation"].max())
                if not column.startswith(("momentum", "mean_b")):
                    assert abs(found[column] - wanted[column]).max() <= 10 * share * size, column


@pytest.mark.short
@pytest.mark.parametrize("features", FEATURES)
def test_cgs_units_give_what_double_precision_gives(run, ini, features):
    units = {"density": 1.7e-24, "speed": 2e4, "length": 3e19}
    single, double = (flow_in(run, ini, features, **units, **keys) for keys in (SINGLE, {}))
    assert (single.summary["precision"], double.summary["precision"]) == ("single", "double")
    assert_close(single, double)


@pytest.mark.parametrize("features", FEATURES)
def test_units_beyond_the_range_of_a_float_change_no_bit(run, ini, features):
    plain = flow_in(run, ini, features, **SINGLE).last
    far = flow_in(run, ini, features, 2.0**-200, 2.0**70, 2.0**150, **SINGLE).last
    assert np.array_equal(far.of("rho") * 2.0**200, plain.of("rho"))
    assert np.array_equal(far.of("mom_y") * 2.0**130, plain.of("mom_y"))


@pytest.mark.parametrize("isa", ["avx512", "avx2", "generic"])
@pytest.mark.parametrize("order", [1, 2, 3, 5])
def test_every_instruction_set_in_3d(run, isa, order):
    if lodestone("check", "--quick", PARAMS / "rotor.ini", f"machine.isa={isa}").returncode:
        pytest.skip(f"This CPU has no {isa}.")
    box = {key: (value,) * 3 if "box" in key else value for key, value in BOX.items()}
    keys = {"mesh__cells": (5, 5, 5), "scheme__order": order, "time__max_steps": 2, **box, **DYE}
    single = run("alfven_3d", machine__isa=isa, **keys, **SINGLE).last
    assert single.weights == pytest.approx(run("alfven_3d", **keys).last.weights, abs=2e-4)


@pytest.mark.parametrize("way", [0, 1, 2])
def test_a_plugins_source(run, cooling, way):
    keys = {"constants__way": way, "constants__flow": 1, "mesh__boundary": "outflow"}
    single, double = (run(cooling, time__max_steps=5, **keys, **more) for more in (SINGLE, {}))
    assert single.last.weights == pytest.approx(double.last.weights, abs=1e-4)


@pytest.mark.parallel
@pytest.mark.parametrize("features", FEATURES)
def test_the_same_bits_on_any_ranks_and_across_a_resume(run, resume, ini, features):
    keys = {**SINGLE, "output__checkpoint_steps": 2, "amr__levels": 1, "amr__threshold": 0.1}
    alone = flow_in(run, ini, features, 1.7e-24, 2e4, 3e19, **keys)
    flow_in(run, ini, features, 1.7e-24, 2e4, 3e19, ranks=2, **keys).assert_same_as(alone)
    resumed = resume(alone.checkpoints[0], threads=2, elsewhere=True, machine__block_cells=16)
    assert resumed.last.is_identical_to(alone.last)
    assert np.array_equal(resumed.history, alone.history)


@pytest.mark.parametrize("is_bare", [False, True])
@pytest.mark.parametrize(("first", "then"), [("single", "double"), ("double", "single")])
def test_either_precision_resumes_in_the_other(run, resume, ini, first, then, is_bare):
    units = {"density": 1e-60, "speed": 1e20, "length": 1e30, "output__checkpoint_steps": 3}
    whole = flow_in(run, ini, "plain", machine__precision=first, **units)
    if is_bare:
        with h5py.File(whole.checkpoints[0], "r+") as file:
            del file["restart"]
    rest = resume(whole.checkpoints[0], elsewhere=True, machine__precision=then)
    assert rest.summary["precision"] == then
    found, wanted = (Reader(r.snapshots[-1]).on_grid("pressure") for r in (rest, whole))
    assert found == pytest.approx(wanted, rel=1e-2 if is_bare else 1e-4, abs=0)


def test_a_released_checkpoint_goes_on_in_single_precision(resume, tmp_path):
    file = shutil.copy(ROOT / "tests" / "data" / "format_1.h5", tmp_path)
    single, double = (
        resume(tmp_path / file, elsewhere=True, time__max_steps="none", **keys)
        for keys in (SINGLE, {})
    )
    assert single.last.weights == pytest.approx(double.last.weights, abs=1e-3)


@pytest.mark.parametrize("cells", [8, pytest.param(24, marks=pytest.mark.full)])
def test_driven_turbulence_keeps_its_mass(run, report, cells):
    keys = {"mesh__cells": (cells,) * 3, "problem__turnovers": 10, **DYE, **SINGLE}
    result = run("turbulence_supersonic", **keys)
    assert report("mass drift", result.drift("mass")) < 1e-5
    assert (result.summary["retries"], result.summary["floors"]["count"]) == (0, 0)
    assert not result.summary["warnings"]
    dye = result.last.means("scalar_1") / result.last.means("rho")
    assert 0.1 - 1e-4 < dye.min() < dye.max() < 0.9 + 1e-4


@pytest.mark.parametrize(
    "name",
    [
        "level_crossing",
        "dense_slab_dye",
        *(pytest.param(n, marks=pytest.mark.full) for n in ("quirk", "noh")),
    ],
)
def test_strong_shocks(run, report, name):
    single, double = (run(CASES / f"{name}.ini", **keys) for keys in (SINGLE, {}))
    for column in ("mass", "kinetic"):
        assert single.history[column][-1] == pytest.approx(double.history[column][-1], rel=2e-3)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"problem__v_x": "1e-4*sin(6*x)"}, "uniform to"),
        ({"problem__b_x": 100}, None),
        ({"problem__v_x": 100, "scheme__dual_energy": "false"}, "initial pressure is as little as"),
        ({"problem__b_x": 100, "physics__eos": "isothermal"}, None),
        ({"driving__mach": 1e-4}, "driving.mach = 0.0001"),
        ({"driving__mach": 50, "scheme__dual_energy": "false"}, "driving.mach = 50"),
        ({"driving__mach": 50, "physics__eos": "isothermal"}, None),
        ({"amr__levels": 12}, "finest cells across the box"),
        ({"problem__v_x": "sin(6*x)"}, None),
    ],
    ids=str,
)
def test_check_warns_where_it_is_not_enough(ini, keys, words):
    file = ini("[problem] name = formula\n[mesh] cells = 8 8")
    assert not lodestone("check", "--quick", file, *overrides(keys)).stderr
    stderr = lodestone("check", "--quick", file, *overrides(keys | SINGLE)).stderr
    assert words in stderr if words else not stderr


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"problem__rho": "x<0.5?1:1e-8"}, "density falls to 2.1e-08 of its mean"),
        (
            {
                "problem__rho": "abs(x-0.5)<0.004?1e-12:1",
                "mesh__cells": (256, 2),
                "mesh__upper": (1, 1 / 128),
            },
            "initial density is below",
        ),
        ({"problem__pressure": "x<0.5?1:1e-10"}, "initial pressure is below"),
        ({"physics__scalars": 1, "problem__scalar_1": "1e-20*x"}, "scalar_1 is of the size"),
        ({"physics__scalars": 1, "problem__scalar_1": "1e50*x"}, "scalar_1 is of the size"),
    ],
    ids=str,
)
def test_values_outside_its_range_are_refused(run, ini, keys, words):
    file = ini("[problem] name = formula\n[mesh] cells = 8 8\n[time] max_steps = 0")
    assert not run(file, **keys).process.stderr
    refused = run(file, status=2, **keys, **SINGLE)
    assert words in refused.process.stderr
    assert "machine.precision = double" in refused.process.stderr


def test_a_resume_refuses_them_too(run, resume, ini):
    thin = run(ini("[problem] name = formula\nrho = x < 0.5 ? 1 : 1e-9\n[time] max_steps = 1"))
    resumed = resume(thin.directory, status=2, time__max_steps=2, **SINGLE)
    assert "range of single precision" in resumed.process.stderr


def test_a_floored_pressure_is_positive(run):
    apart = {
        "problem__left": (1, -9, 0, 0, 0.01, 0, 1, 0),
        "problem__right": (1, 9, 0, 0, 0.01, 0, 1, 0),
    }
    careless = {"scheme__floor": 0.1, "scheme__floor_limit": "none", "scheme__retries": 0}
    careless |= {"scheme__mending_rounds": 0, "scheme__dual_energy": "false"}
    steps = {"time__max_steps": 12, "output__history_interval": 0}
    history = run("brio_wu", mesh__cells=32, **apart, **careless, **steps, **SINGLE).history
    assert history["floor_count"][-1] > 0
    assert history["min_pressure"].min() > 0
