"""Sampled grids, during a run and from `lodestone sample`."""

import shutil
import zlib

import h5py
import numpy as np
import pytest
from harness import PARAMS, ROOT, coarsen, lodestone
from lodestone import SampledGrid, Snapshot
from states import CURLS, EXTRAS, PACKAGE_NAMES, POLYNOMIAL, SHOCKED, polynomial_fields

VORTEX = {"mesh__cells": (8, 8), "time__end": 0.1}


@pytest.fixture
def polynomial(run, ini):
    return run(ini(POLYNOMIAL)).snapshots[0]


@pytest.mark.short
def test_a_sample_is_the_mean_over_its_brick(polynomial, sample):
    """The samples straddle cells of both levels. The mean of x^2 is centre^2 + width^2 / 12."""
    box = {"lower": (-0.9, 0.1, 1), "upper": (0.7, 1.5, 1.8)}
    grid = sample(polynomial, cells=(7, 5, 3), fields=EXTRAS, **box)
    assert [edges[0] for edges in grid.edges] == list(box["lower"])
    assert [edges[-1] for edges in grid.edges] == list(box["upper"])
    exact = polynomial_fields(*np.meshgrid(*grid.centres, indexing="ij"))
    exact["b_y"] += 3 * (1.6 / 7) ** 2 / 12
    for name in ("rho", "Bcc1", "Bcc2", "Bcc3", "current_x", "current_y", "current_z"):
        assert grid[name] == pytest.approx(exact[PACKAGE_NAMES.get(name, name)], abs=1e-12)
    assert abs(grid["div_b"]).max() < 1e-12
    assert (grid["level"][0, 0, 0], grid["level"][-1, -1, -1]) == pytest.approx((1, 0))


@pytest.mark.parametrize("point", [(-0.8, 0.3, 1.2), (0, 0.5, 1.5), (1, 1.5, 2), (-1, 0, 1)])
def test_a_grid_of_no_size_is_a_point(run, ini, sample, point):
    snapshot = run(ini(POLYNOMIAL), scheme__order=5).snapshots[0]
    grid = sample(snapshot, lower=point, upper=point, fields=CURLS)
    exact = polynomial_fields(*point)
    for name, values in grid.fields.items():
        assert values.item() == pytest.approx(
            exact[PACKAGE_NAMES.get(name, name.removeprefix("interior_"))], abs=1e-10
        )


def test_beta_entropy_and_the_alfven_mach_number(run, ini, sample):
    snapshot, point = run(ini(POLYNOMIAL), scheme__order=5).snapshots[0], (-0.8, 0.3, 1.2)
    gas = polynomial_fields(*point)
    v, b = (np.linalg.norm([gas[f"{vector}_{axis}"] for axis in "xyz"]) for vector in "vb")
    exact = {
        "beta": gas["pressure"] / (b**2 / 2),
        "entropy": gas["pressure"] * gas["rho"] ** (-5 / 3),
        "alfven_mach": v / (b / np.sqrt(gas["rho"])),
    }
    stored, plain = (
        sample(snapshot, lower=point, upper=point, fields=f) for f in ([*exact], "none")
    )
    for name, value in exact.items():
        assert stored[name].item() == pytest.approx(value, rel=1e-10)
        assert SampledGrid(plain.path).read(name).item() == pytest.approx(value, rel=1e-10)
        assert Snapshot(snapshot).at(name, point) == pytest.approx(value, rel=1e-10)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("speed", "mach"), [(0, 0), (1, np.inf)])
def test_the_ratios_where_the_field_vanishes(run, ini, speed, mach):
    file = ini(f"[problem] name = uniform\nstate = 1 {speed} 0 0 1 0 0 0\n[mesh] cells = 4")
    result = run(file, time__end=0, output__grid_interval=1, output__grid_fields="beta,alfven_mach")
    assert result.process.stderr == ""
    for name, value in {"beta": np.inf, "alfven_mach": mach}.items():
        assert np.all(result.grids[0][name] == value)
        assert np.all(Snapshot(result.snapshots[0]).on_grid(name, 7) == value)


@pytest.mark.parametrize("case", SHOCKED)
def test_any_grid_keeps_the_integrals_of_the_history(run, sample, case):
    result = run(SHOCKED[case][0], **SHOCKED[case][1])
    for cells in ("auto", 1, 7, 50):
        grid = sample(result.snapshots[-1], cells=cells, fields="div_b")
        volume = np.prod([edges[-1] - edges[0] for edges in grid.edges])
        assert volume * grid["rho"].mean() == pytest.approx(result.history["mass"][-1], rel=1e-13)
        assert grid["div_b"].mean() == pytest.approx(result.history["div_b"][-1], rel=1e-12)


def test_a_coarser_grid_is_the_mean_of_the_cells(run, sample):
    result = run("rotor", mesh__cells=(16, 16), time__max_steps=5)
    speed = result.last.means("mom_x") / result.last.means("rho")
    assert np.array_equal(sample(result.snapshots[-1], cells=16)["vel1"][..., 0], speed)
    coarse = sample(result.snapshots[-1], cells=(4, 2))["vel1"][..., 0]
    assert coarse == pytest.approx(coarsen(speed, (4, 2)), abs=1e-15)


@pytest.mark.parametrize(
    ("settings", "shape"),
    [
        ({}, (32, 24, 16)),
        ({"cells": 10}, (10, 8, 5)),
        ({"lower": (-1, 0.75, 1), "upper": (0, 0.75, 2)}, (16, 1, 16)),
    ],
)
def test_the_default_shows_the_finest_polynomials(polynomial, sample, settings, shape):
    assert sample(polynomial, **settings)["rho"].shape == shape


def test_single_precision_is_the_default(run, sample):
    result = run("orszag_tang", output__grid_interval=1, **VORTEX)
    double = sample(result.snapshots[-1])
    for name, values in result.grids[-1].fields.items():
        assert values.dtype == np.float32
        assert np.array_equal(values, double[name].astype(np.float32))


@pytest.mark.parametrize(
    ("gas", "kind"),
    [
        ("rho = 1e-24\npressure = 1e-12\nb_y = 1e-6 * exp(-200 * x)", np.float32),
        ("rho = x < 0.5 ? 1e-36 : 1e-46\npressure = 1e-24\nb_y = 1e-12", np.float64),
        ("pressure = 1e40\nb_y = 1e20", np.float64),
        ("b_y = 1\nv_y = 1e-50", np.float64),
        ("rho = 1e-30\npressure = 1e-8\nb_y = 1e-4", np.float64),
    ],
    ids=["cgs", "thin", "hot", "slow", "entropy"],
)
@pytest.mark.parametrize("ranks", [1, pytest.param(2, marks=pytest.mark.parallel)])
def test_what_floats_cannot_hold_is_written_in_doubles(run, ini, sample, gas, kind, ranks):
    file = ini(f"[problem]\nname = formula\n{gas}\n[mesh]\ncells = 8\n[time]\nend = 0")
    result = run(file, ranks, output__grid_interval=1, output__grid_fields="entropy")
    assert "precision" not in result.process.stderr
    (grid,), double = result.grids, sample(result.snapshots[0])
    for name, values in grid.fields.items():
        assert values.dtype == kind
        assert np.array_equal(values, double[name].astype(kind))
    assert f'Precision="{kind().itemsize}" Format="HDF">grid_00000.athdf:/VTKHDF' in (
        grid.path.with_suffix(".xdmf").read_text()
    )
    assert not list(result.directory.glob("*.part"))


@pytest.mark.short
def test_grids_land_on_their_times(run):
    """3 * 0.1 is not 0.3, but no sliver of a step may lie between them."""
    times = {"output__grid_interval": 0.1, "time__end": 0.45, "output__history_interval": 0}
    result = run("orszag_tang", mesh__cells=(4, 4), output__snapshot_interval=0.3, **times)
    grid_times = [grid.attrs["Time"] for grid in result.grids]
    assert grid_times == [0, 0.1, 0.2, 0.3, 0.4, 0.45]
    assert result.history["dt"][1:].min() > 1e-6


def test_a_resumed_run_writes_the_same_grids(run, resume):
    settings = {"output__grid_interval": 0.02, "output__checkpoint_steps": 4, **VORTEX}
    whole = run("orszag_tang", output__grid_fields=EXTRAS, **settings)
    again = run("orszag_tang", output__grid_fields=EXTRAS, **settings)
    resume(again.checkpoints[0]).assert_same_as(whole)
    assert list(again.directory.glob("replaced_1/grid_*.xdmf"))


def test_grids_may_begin_on_a_resume_of_the_first_format(resume, tmp_path):
    old = shutil.copy(ROOT / "tests" / "data" / "format_1.h5", tmp_path / "old.h5")
    result = resume(old, elsewhere=True, output__grid_interval=1, time__max_steps="none")
    assert result.grids[0].path.name == "grid_00000.athdf"
    assert result.grids[-1].attrs["Time"] == result.summary["time"]


@pytest.mark.parallel
@pytest.mark.parametrize(
    "settings",
    [
        {"cells": (97, 83, 70)},
        {"cells": 1},
        {"cells": (50, 1, 1)},
        {"lower": (0, 0, 0.4), "upper": (1, 1, 0.4)},
    ],
    ids=["many tiles", "one sample", "line", "slice"],
)
def test_the_same_bits_on_any_ranks_and_threads(run, sample, settings):
    snapshot = run(SHOCKED["3d"][0], **SHOCKED["3d"][1]).snapshots[-1]
    grids = [
        sample(snapshot, *shape, fields=EXTRAS, **settings) for shape in [(1, 1), (1, 2), (3, 1)]
    ]
    assert grids[0].bits == grids[1].bits == grids[2].bits
    for grid in grids:
        with h5py.File(grid.path) as file:
            for name in grid.attrs["DatasetNames"]:
                assert list(file[name].attrs["crc32"]) == [zlib.crc32(f) for f in file[name]]


@pytest.mark.parametrize(
    ("name", "settings", "status", "message"),
    [
        ("out.h5", [], 2, "must end in .athdf"),
        ("missing/out.athdf", [], 4, "No such file or directory"),
        ("out.athdf", ["scheme.order=5"], 2, "scheme.order has no bearing"),
        ("out.athdf", ["grid.a.interval=1"], 2, "grid.a.interval has no bearing"),
        ("out.athdf", ["output.grid_cells=4,4"], 2, "a count for each axis"),
        ("out.athdf", ["output.grid_cells=1e6"], 2, "a grid may have at most"),
        ("out.athdf", ["output.grid_lower=0,0"], 2, "needs 3 numbers"),
        ("out.athdf", ["output.grid_lower=0,0,0"], 2, "outside the box, whose z"),
        ("out.athdf", ["output.grid_lower=0,1,1", "output.grid_upper=1,0,2"], 2, "below"),
        ("out.athdf", ["output.grid_upper=1,0,2", "output.grid_cells=2,2,2"], 2, "slice across y"),
        ("out.athdf", ["output.grid_lower=0,0,1.999999999999999"], 2, "too thin"),
        ("out.athdf", ["output.grid_fields=curl"], 2, "vorticity, current, div_b"),
    ],
)
def test_a_bad_request_writes_nothing(polynomial, tmp_path, name, settings, status, message):
    process = lodestone("sample", polynomial, tmp_path / name, *settings)
    assert (process.returncode, process.stderr.count("\n")) == (status, 1)
    assert message in process.stderr
    assert not list(tmp_path.glob("out*"))


def test_only_a_snapshot_is_sampled(tmp_path):
    process = lodestone("sample", PARAMS / "rotor.ini", tmp_path / "out.athdf")
    assert process.returncode == 2
    assert "not an HDF5 file" in process.stderr
