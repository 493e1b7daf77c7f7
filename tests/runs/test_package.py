"""The Python package's readers."""

import shutil
import zlib

import h5py
import lodestone
import numpy as np
import pytest
from harness import PARAMS, ROOT
from lodestone.plot import projection_of
from states import CURLS, EXTRAS, PACKAGE_NAMES, POLYNOMIAL, SHOCKED, polynomial_fields


@pytest.fixture(autouse=True)
def _small_chunks(monkeypatch):
    monkeypatch.setattr(lodestone.cells, "CHUNK", 37)
    monkeypatch.setattr(lodestone.raster, "MOST_PIECES", 5000)
    monkeypatch.setattr(lodestone.checksums, "MOST_BYTES", 3000)


@pytest.fixture
def polynomial(run, ini):
    return lodestone.Snapshot(run(ini(POLYNOMIAL), scheme__order=5).snapshots[0])


def test_points_give_the_polynomials(polynomial):
    points = np.random.default_rng(1).uniform(polynomial.lower, polynomial.upper, (20, 10, 3))
    points[0, :3] = polynomial.lower, polynomial.upper, (0, 0.5, 1.5)
    exact = polynomial_fields(*np.moveaxis(points, -1, 0))
    speed = np.sqrt(sum(exact[f"v_{axis}"] ** 2 for axis in "xyz"))
    exact["mach"] = speed / np.sqrt(5 / 3 * exact["pressure"] / exact["rho"])
    exact["magnetic_pressure"] = sum(exact[f"b_{axis}"] ** 2 for axis in "xyz") / 2
    for name, values in exact.items():
        assert polynomial.at(name, points) == pytest.approx(values, abs=1e-10), name


def random_grids(snapshot):
    """The default, then boxes and slices whose samples are coarser and finer than the cells."""
    yield {}
    random = np.random.default_rng(2)
    for most in (4, 30, 30):
        lower, upper = np.sort(
            random.uniform(snapshot.lower, snapshot.upper, (2, snapshot.cells.size)), 0
        )
        cells = random.integers(1, most, len(lower))
        yield {"cells": cells, "lower": lower, "upper": upper}
    upper[0] = lower[0] = (snapshot.lower[0] + snapshot.upper[0]) / 2
    yield {"cells": 11 if len(lower) > 1 else 1, "lower": lower, "upper": upper}


@pytest.mark.parametrize("case", SHOCKED)
def test_the_package_and_the_solver_sample_alike(run, sample, report, case):
    snapshot = lodestone.Snapshot(run(SHOCKED[case][0], **SHOCKED[case][1]).snapshots[-1])
    worst, scales = 0, {}
    for settings in random_grids(snapshot):
        grid = sample(snapshot.path, fields=(*CURLS, "level"), **settings)
        for name, values in grid.fields.items():
            own = snapshot.on_grid(PACKAGE_NAMES.get(name, name), **settings)
            assert own.shape == values.shape[: own.ndim]
            scale = scales.setdefault(name, max(1, abs(values).max()))
            worst = np.maximum(worst, abs(own.ravel() - values.ravel()).max() / scale)
    assert report("largest difference", worst) < 1e-13


def test_unverified_only_the_needed_weights_are_read(run, monkeypatch):
    path = run("rotor", mesh__cells=(64, 64), time__end=0).snapshots[0]
    snapshot = lodestone.Snapshot(path, verify=False)
    read, sizes = h5py.Dataset.__getitem__, []

    def counted(dataset, selection, **options):
        values = read(dataset, selection, **options)
        sizes.append(values.size)
        return values

    monkeypatch.setattr(h5py.Dataset, "__getitem__", counted)
    assert snapshot.at("rho", (0.5, 0.5)) == pytest.approx(10)
    assert snapshot.on_grid("rho", 3, (0.47, 0.47), (0.53, 0.53)) == pytest.approx(10)
    assert 0 < sum(sizes) < 5 * 64**2  # of 51 numbers for each cell


def test_the_mesh_fills_the_box(polynomial):
    corners, sizes, levels = polynomial.mesh()
    assert (sizes**3).sum() == pytest.approx(3)
    assert np.array_equal(polynomial.at("level", corners + sizes[:, None] / 2), levels)


def test_a_sampled_grid_has_the_same_names(polynomial, sample):
    grid = lodestone.SampledGrid(sample(polynomial.path, fields=EXTRAS).path)
    for name in ("pressure", "scalar_1", "b_z", "mach", "current"):
        assert grid.read(name) == pytest.approx(polynomial.on_grid(name), abs=1e-12)


@pytest.mark.parametrize(
    ("settings", "derives"),
    [
        ({"cells": (8, 6, 4)}, True),
        ({"cells": (16, 12, 1), "lower": (-1, 0, 1.3), "upper": (1, 1.5, 1.3)}, True),
        ({"cells": 20, "lower": (-0.7, 0.1, 1.1), "upper": (0.3, 0.3, 1.2)}, True),
        ({"cells": (4, 3, 2)}, False),
        ({"cells": (33, 24, 16)}, False),
        ({"cells": (16, 12, 1)}, False),
    ],
    ids=["finest cells", "slice", "part", "base cells", "straddling", "column"],
)
def test_a_grid_derives_only_what_sampling_would_give(polynomial, sample, settings, derives):
    grid = lodestone.SampledGrid(sample(polynomial.path, fields="beta", **settings).path)
    assert grid.read("beta") == pytest.approx(polynomial.on_grid("beta", **settings))
    for name in ("v", "magnetic_pressure", "temperature", "mach", "entropy"):
        assert (name in grid.fields) == derives
        if derives:
            assert grid.read(name) == pytest.approx(polynomial.on_grid(name, **settings), rel=1e-9)
        else:
            with pytest.raises(lodestone.Error, match=f"{name} does not follow"):
                grid.read(name)
    if not derives and settings["cells"][2] > 1:
        with pytest.raises(lodestone.Error, match="weighted by rho does not follow"):
            projection_of(grid, "pressure", weight="rho")


def test_a_grid_of_the_first_release_opens():
    grid = lodestone.SampledGrid(ROOT / "tests" / "data" / "grid_1.athdf")
    assert grid.read("rho").mean() == pytest.approx(1)
    assert "mach" not in grid.fields


def damage(path, dataset, share):
    """Flips one bit, some way through a dataset."""
    with h5py.File(path) as file:
        place = file[dataset].id.get_offset() + int(share * file[dataset].id.get_storage_size())
    data = bytearray(path.read_bytes())
    data[place] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize("dataset", ["weights", "level", "index", "modes", "parameters"])
def test_a_damaged_snapshot_is_refused(polynomial, dataset):
    damage(polynomial.path, dataset, 0.99)
    for ask in (lambda s: s.at("rho", s.lower), lambda s: s.on_grid("b_x", 2), lambda s: s.mesh()):
        with pytest.raises(lodestone.Error, match=f"is damaged: /{dataset}"):
            ask(lodestone.Snapshot(polynomial.path))


def test_an_added_field_is_read_in_the_order_of_the_mesh(run):
    """No built-in physics saves one, so the density stands in for it."""
    result = run("rotor_amr", mesh__cells=(8, 8), time__end=0)
    path = result.snapshots[0]
    with pytest.raises(lodestone.Error, match="no added field dust; it has none"):
        lodestone.Snapshot(path).added_field("dust")
    dust = result.first.of("rho")[:, None]
    with h5py.File(path, "r+") as file:
        file.create_dataset("fields/dust", data=dust).attrs["crc32"] = zlib.crc32(dust.tobytes())
    snapshot = lodestone.Snapshot(path)
    assert snapshot.added_fields == ["dust"]
    corners, sizes, _ = snapshot.mesh()
    means = result.first.means("rho")
    places = ((corners + sizes[:, None] / 2) * means.shape).astype(int)
    assert np.array_equal(snapshot.added_field("dust")[:, 0, 0], means[tuple(places.T)])
    damage(path, "fields/dust", 0.5)
    with pytest.raises(lodestone.Error, match="is damaged: /fields/dust"):
        lodestone.Snapshot(path).added_field("dust")


@pytest.mark.parametrize("precision", ["single", "double"])
@pytest.mark.parametrize(("dataset", "field"), [("prim", "scalar_1"), ("B", "b"), ("x2f", "rho")])
def test_a_damaged_grid_is_refused(polynomial, sample, precision, dataset, field):
    path = sample(polynomial.path, precision=precision).path
    lodestone.SampledGrid(path).read(field)
    damage(path, dataset, 0.99)
    with pytest.raises(lodestone.Error, match=f"is damaged: /{dataset}"):
        lodestone.SampledGrid(path).read(field, (slice(1),) * 3)


@pytest.mark.parametrize("name", ["format_1.h5", "format_1_bare.h5", "format_2.h5"])
def test_every_format_opens(name):
    snapshot = lodestone.Snapshot(ROOT / "tests" / "data" / name)
    assert snapshot.on_grid("rho", 1).item() == pytest.approx(1)


def test_histories_and_spectra(run):
    result = run("orszag_tang", mesh__cells=(8, 8), time__end=0.2, output__spectrum_interval=0.1)
    with (result.directory / "history.csv").open("a") as file:
        file.write("99,0.3,0.0")  # a row that is being written
    history = lodestone.read_history(result.directory)
    assert history["time"][-1] == 0.2
    spectra = lodestone.read_spectra(result.directory)
    assert spectra["magnetic"].shape == (3, len(spectra["k"]))
    assert spectra["magnetic"][0].sum() == pytest.approx(history["magnetic"][0], rel=0.01)
    assert lodestone.read_spectra(result.directory, since=0.15)["time"] == [0.2]


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda s: s.at("density", (0, 0, 1)), "no field density"),
        (lambda s: s.at("rho", (0, 0)), "3 coordinates"),
        (lambda s: s.at("rho", (0, 0, 0)), "z must lie in the box"),
        (lambda s: s.at("rho", (np.nan, 0, 1)), "x must lie in the box"),
        (lambda s: s.on_grid("rho", (4, 4)), "a count for each axis"),
        (lambda s: s.on_grid("rho", lower=s.upper, upper=s.lower), "lies below"),
        (lambda s: s.on_grid("rho", (2, 2, 2), upper=(1, 0, 2)), "across a slice"),
        (lambda s: lodestone.Snapshot(PARAMS / "rotor.ini"), "not a snapshot"),
        (lambda s: lodestone.SampledGrid(s.path), "not a sampled grid"),
        (lambda s: lodestone.read_spectra(s.path.parent), "no spectra"),
        (lambda s: lodestone.read_table(s.path), "cannot read"),
    ],
)
def test_bad_requests_name_their_cause(polynomial, ask, message):
    with pytest.raises(lodestone.Error, match=message):
        ask(polynomial)


def test_a_newer_format_is_refused(tmp_path):
    path = shutil.copy(ROOT / "tests" / "data" / "format_1.h5", tmp_path)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 3
    with pytest.raises(lodestone.Error, match="newer format"):
        lodestone.Snapshot(path)
