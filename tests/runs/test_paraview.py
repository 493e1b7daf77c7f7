"""Sampled grids in ParaView itself: the one that PVPYTHON names, or else conda-forge's."""

import json
import os
import shutil
import subprocess

import numpy as np
import pytest
from harness import ROOT, Grid, lodestone
from matplotlib.image import imread
from states import EXTRAS, POLYNOMIAL

pytestmark = pytest.mark.full

XDMF_READERS = ["XDMFReader", "Xdmf3ReaderS", "Xdmf3ReaderT"]


@pytest.fixture(scope="module")
def pvpython():
    """Debian's ParaView would bring Open MPI, which takes over mpiexec."""
    if "PVPYTHON" in os.environ:
        return os.environ["PVPYTHON"]
    home = ROOT / "build" / "paraview"
    if not (home / "bin" / "pvpython").exists():
        if not shutil.which("micromamba"):
            pytest.skip("install micromamba, or set PVPYTHON to ParaView's pvpython")
        source = ["--override-channels", "--channel", "conda-forge", "paraview"]
        subprocess.run(["micromamba", "create", "-qy", "--prefix", home, *source], check=True)
    return home / "bin" / "pvpython"


@pytest.fixture
def paraview(pvpython, tmp_path):
    def states_in(reader, grids, picture="none"):
        display = [] if picture == "none" else ["xvfb-run", "--auto-servernum"]
        files = [grid.path.with_suffix(".xdmf") for grid in grids]
        script, out = ROOT / "tests" / "runs" / "in_paraview.py", tmp_path / "seen.json"
        environment = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "PYTHONPATH")}
        command = [*display, pvpython, script, reader, out, picture, *files]
        subprocess.run(command, env=environment, check=True, timeout=600)
        return json.loads(out.read_text())

    return states_in


def assert_same(state, grid):
    assert state["time"] == grid.attrs["Time"]
    assert state["fields"] == {name: list(array.T.ravel()) for name, array in grid.fields.items()}


@pytest.mark.parametrize("reader", XDMF_READERS)
def test_a_grid(run, ini, sample, paraview, reader):
    grid = sample(run(ini(POLYNOMIAL)).snapshots[0], cells=(7, 5, 3), fields=EXTRAS)
    (state,) = paraview(reader, [grid])
    assert_same(state, grid)
    assert sorted({x for brick in state["bricks"] for x in brick[:2]}) == list(grid.edges[0])
    x, y, z = np.reshape(state["bricks"], (-1, 3, 2)).mean(axis=2).T
    assert state["fields"]["rho"] == pytest.approx(2 + x / 4 + y / 8 - z / 16)
    assert state["fields"]["current_z"] == pytest.approx(6 * x - z)


@pytest.mark.parametrize("reader", XDMF_READERS[:2])
def test_a_slice_of_any_name(run, ini, paraview, tmp_path, reader):
    path, keys = tmp_path / "größe 12:30 & b.athdf", ["output.grid_cells=4,1,3"]
    assert lodestone("sample", run(ini(POLYNOMIAL)).snapshots[0], path, *keys).returncode == 0
    assert_same(*paraview(reader, [Grid(path)]), Grid(path))


@pytest.mark.parametrize("reader", ["XDMFReader", "Xdmf3ReaderT"])
def test_a_time_series_and_its_picture(run, paraview, tmp_path, report, reader):
    """Xdmf3ReaderS takes several files for the parts of one state."""
    result = run("orszag_tang", mesh__cells=(32, 32), grid__map__interval=0.2)
    grids = [Grid(path) for path in sorted(result.directory.glob("map_*.athdf"))]
    states = paraview(reader, grids, tmp_path / "density.png")
    assert [state["time"] for state in states] == [0, 0.2, 0.4, 0.5]
    for state, grid in zip(states, grids, strict=True):
        assert_same(state, grid)
    rho = grids[-1]["rho"][..., 0]
    greys = imread(tmp_path / "density.png")[::-1, :, 0].T[2::4, 2::4]
    assert (
        report("largest error of a grey", abs(greys - (rho - rho.min()) / np.ptp(rho)).max()) < 0.01
    )
