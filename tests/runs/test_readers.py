"""Sampled grids in the readers that people use: yt, and the VTK reader behind ParaView."""

import numpy as np
import pytest
import yt
from harness import ROOT, Grid, lodestone
from states import EXTRAS, POLYNOMIAL, SHOCKED
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOHDF import vtkHDFReader
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader


@pytest.mark.parametrize("case", ["1d", "2d", "3d"])
def test_yt_finds_the_mass_and_magnetic_energy(run, report, case):
    """Averaging loses the field's variance within a sample, so that energy is a little lower."""
    result = run(SHOCKED[case][0], output__grid_interval=1, **SHOCKED[case][1])
    data = yt.load(result.grids[-1].path)
    assert (data.dimensionality, data.current_time) == (int(case[0]), result.summary["time"])
    everything = data.all_data()
    mass = everything["gas", "mass"].sum().to_value("g")
    energy = everything["gas", "magnetic_energy_density"] * everything["index", "volume"]
    assert report("mass error", abs(mass / result.history["mass"][-1] - 1)) < 1e-7
    lost = 1 - energy.sum().to_value("erg") / result.history["magnetic"][-1]
    assert -1e-7 < report("magnetic energy lost", lost) < 1e-3


@pytest.mark.parametrize("across", [None, 0, 1, 2])
def test_yt_has_boxes_and_slices_the_right_way_round(run, ini, sample, across):
    lower, upper = [-1, 0, 1], [1, 1.5, 2]
    if across is not None:
        lower[across] = upper[across] = lower[across] + 0.3
    grid = sample(run(ini(POLYNOMIAL)).snapshots[0], cells=8, lower=lower, upper=upper)
    data = yt.load(grid.path)
    for part in (data.all_data(), data.slice(across or 0, data.domain_center[across or 0])):
        x, y, z = (part["index", axis].value for axis in "xyz")
        assert x.size >= 24
        assert part["gas", "density"].value == pytest.approx(2 + x / 4 + y / 8 - z / 16)


def test_yt_has_every_field(run, ini, sample):
    grid = sample(run(ini(POLYNOMIAL)).snapshots[0], cells=(7, 5, 3), fields=EXTRAS)
    data = yt.load(grid.path)
    assert {name for _, name in data.field_list} == set(grid.fields)
    for name, values in grid.fields.items():
        assert np.array_equal(data.index.grids[0]["athena_pp", name].value, values), name


PARSEC, MEGAYEAR, HYDROGEN, BOLTZMANN = 3.0857e18, 3.15576e13, 1.6735575e-24, 1.380649e-16


@pytest.mark.parametrize(
    "units", [(1, 1, 1), (PARSEC, MEGAYEAR, HYDROGEN)], ids=["cgs", "interstellar"]
)
def test_yt_has_kelvin_and_gauss_with_the_manuals_units(run, ini, units):
    """Gas at 8000 K, with a particle of 1.27 hydrogen masses in each cubic centimetre."""
    length, time, density = units
    unit_of_pressure = density * (length / time) ** 2
    gas = {
        "rho": 1.27 * HYDROGEN / density,
        "pressure": BOLTZMANN * 8000 / unit_of_pressure,
        "v_x": 1e6 * time / length,
        "b_y": 5e-6 / np.sqrt(4 * np.pi * unit_of_pressure),
    }
    lines = "".join(f"{name} = {value:.17g}\n" for name, value in gas.items())
    file = ini(f"[problem]\nname = formula\n{lines}")
    result = run(file, mesh__cells=(2, 2, 2), time__end=0, output__grid_interval=1)
    overrides = {
        "length_unit": (length, "cm"),
        "time_unit": (time, "s"),
        "mass_unit": (density * length**3, "g"),
    }
    data = yt.load(
        result.grids[0].path, units_override=overrides, unit_system="cgs", parameters={"mu": 1.27}
    ).all_data()
    for name, unit, value in [
        ("temperature", "K", 8000),
        ("density", "g/cm**3", 1.27 * HYDROGEN),
        ("velocity_x", "km/s", 10),
        ("magnetic_field_y", "gauss", 5e-6),
    ]:
        assert data["gas", name].to_value(unit) == pytest.approx(value, rel=2e-4, abs=0), name


def test_yt_opens_a_grid_of_the_first_release():
    data = yt.load(ROOT / "tests" / "data" / "grid_1.athdf")
    assert data.all_data()["gas", "density"].value.mean() == pytest.approx(1)


@pytest.mark.parametrize("ending", [".xdmf", ".athdf"])
@pytest.mark.parametrize("precision", ["single", "double"])
@pytest.mark.parametrize("cells", [(7, 5, 3), (7, 1, 3)])
def test_vtk_has_the_axes_the_right_way_round(run, ini, sample, tmp_path, precision, cells, ending):
    snapshot = run(ini(POLYNOMIAL)).snapshots[0]
    grid = sample(snapshot, cells=cells, fields=EXTRAS, precision=precision)
    (tmp_path / "moved").mkdir()
    for path in (grid.path, grid.path.with_suffix(".xdmf")):
        moved = path.rename(tmp_path / "moved" / path.name)
    reader = vtkXdmfReader() if ending == ".xdmf" else vtkHDFReader()
    reader.SetFileName(str(moved.with_suffix(ending)))
    reader.Update()
    mesh = reader.GetOutputDataObject(0)
    assert mesh.GetBounds() == pytest.approx((-1, 1, 0, 1.5, 1, 2), abs=1e-15)
    bounds = [mesh.GetCell(n).GetBounds() for n in range(mesh.GetNumberOfCells())]
    x, y, z = np.reshape(bounds, (-1, 3, 2)).mean(axis=2).T
    arrays = {name: vtk_to_numpy(mesh.GetCellData().GetArray(name)) for name in grid.fields}
    assert arrays["rho"] == pytest.approx(2 + x / 4 + y / 8 - z / 16)
    assert arrays["Bcc3"] == pytest.approx(x - y, abs=1e-6)
    for name, values in grid.fields.items():
        assert np.array_equal(arrays[name], values.T.ravel()), name


@pytest.mark.parametrize("name", ["t=12:30", "größe", " a & b", "a%3Ab"])
def test_vtk_opens_a_grid_of_any_name(run, ini, tmp_path, name):
    snapshot = run(ini(POLYNOMIAL)).snapshots[0]
    for _ in range(2):
        target = tmp_path / f"{name}.athdf"
        process = lodestone("sample", snapshot, target, "output.grid_cells=4", "--overwrite")
        assert (process.returncode, process.stderr) == (0, "")
    reader = vtkXdmfReader()
    reader.SetFileName(str(tmp_path / f"{name}.xdmf"))
    reader.Update()
    density = vtk_to_numpy(reader.GetOutputDataObject(0).GetCellData().GetArray("rho"))
    assert np.array_equal(density, Grid(tmp_path / f"{name}.athdf")["rho"].T.ravel())


@pytest.mark.parametrize("is_link", [False, True])
def test_what_has_the_name_of_a_grids_link_is_kept(run, ini, tmp_path, is_link):
    """The XDMF file would show it, in place of the grid."""
    other, link = ini("mine", "other"), tmp_path / "a%3Ab.athdf.link"
    link.symlink_to(other) if is_link else other.rename(link)
    process = lodestone("sample", run(ini(POLYNOMIAL)).snapshots[0], tmp_path / "a:b.athdf")
    assert (process.returncode, process.stderr.count("\n")) == (4, 1)
    assert "give the grid a name in ASCII" in process.stderr
    assert link.read_text() == "mine"
    assert not (tmp_path / "a:b.xdmf").exists()
