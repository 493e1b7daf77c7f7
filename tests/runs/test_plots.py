"""`lodestone-plot`: what it puts on its axes, and what it refuses."""

from pathlib import Path

import numpy as np
import pytest
from lodestone import read_spectra
from lodestone.plot.cli import main
from matplotlib.figure import Figure
from PIL import Image
from states import POLYNOMIAL


@pytest.fixture
def plot(monkeypatch, capsys):
    """Runs the command, checks its picture, and gives the axes."""
    figures, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda f, *a, **k: (figures.append(f), save(f, *a, **k)))

    def draw(*words):
        assert main([str(word) for word in words]) == 0
        with Image.open(Path(capsys.readouterr().out.strip())) as picture:
            assert len(picture.convert("RGB").getcolors(1 << 24)) > 20
        return figures[-1].axes[0]

    return draw


@pytest.fixture
def box(run, ini):
    return run(ini(POLYNOMIAL), output__grid_interval=1, output__grid_precision="double")


@pytest.mark.parametrize("name", ["snapshot_00000.h5", "grid_00000.athdf"])
def test_a_slice_has_its_axes_the_right_way_round(plot, box, name):
    axes = plot("slice", box.directory / name, "--at", "y=0.28125", "--range", "x=0:1")
    image = axes.images[0]
    assert (axes.get_xlabel(), axes.get_ylabel(), image.origin) == ("x", "z", "lower")
    assert (list(image.get_extent()), image.cmap.name) == ([0, 1, 1, 2], "viridis")
    assert image.colorbar.ax.get_ylabel() == "density"
    z, x = (np.mgrid[16:32, :16] + 0.5) / 16
    assert np.asarray(image.get_array()) == pytest.approx(2 + x / 4 + 0.28125 / 8 - z / 16)


def test_a_signed_field_is_centred_on_zero(plot, box):
    image = plot(box.directory, "--field", "b_z").images[0]
    assert (image.cmap.name, image.norm.vmin) == ("coolwarm", -image.norm.vmax)


def test_a_profile_with_references(plot, box, ini):
    table = ini("# a comment\nposition,b_z\n0,1\n1,2", "exact.csv")
    words = ["profile", box.directory, "--field", "b_z", "--at", "x=0.5", "--reference"]
    axes = plot(*words, table)
    y, values = axes.lines[0].get_data()
    assert (axes.get_xlabel(), values) == ("y", pytest.approx(0.5 - y))
    assert list(axes.lines[1].get_ydata()) == [1, 2]
    assert plot(*words, box.directory).lines[1].get_ydata() == pytest.approx(values)


def test_the_mesh_shows_each_cell_of_its_plane(plot, box, run):
    levels = plot("mesh", box.directory, "--at", "z=1.1").collections[0].get_array()
    assert list(np.bincount(levels)) == [4 * 3 - 2, 2 * 4]
    tube = run("brio_wu", mesh__cells=16, amr__levels=2, time__max_steps=3)
    assert list(plot("mesh", tube.directory).patches[0].get_data().values) == list(tube.last.level)


def test_histories_spectra_and_animations(plot, run):
    outputs = {"output__spectrum_interval": 0.1, "output__grid_interval": 0.05}
    result = run("orszag_tang", mesh__cells=(8, 8), time__end=0.2, **outputs)
    line = plot("history", result.directory, "--columns", "div_b", "--log").lines[0]
    assert np.array_equal(line.get_ydata(), result.history["div_b"])

    axes = plot("spectrum", result.directory, "--compensate", "5/3", "--since", 0)
    k, shown = axes.lines[1].get_data()
    assert list(k) == list(range(1, 13))  # the whole shells of 24 samples
    mean = read_spectra(result.directory)["magnetic"].mean(axis=0)
    assert shown == pytest.approx(mean[1:13] * k ** (5 / 3))

    plot("animation", result.directory, "--field", "pressure")
    with Image.open(result.directory / "pressure.gif") as film:
        assert film.n_frames == 5


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["map", "--field", "heat"], 2, "no field heat"),
        (["map", "--at", "z=7"], 2, "z must lie from 1 to 2"),
        (["map", "--at", "z=1", "--at", "x=0"], 2, "needs 2 free axes"),
        (["map", "--field", "vorticity_x", "--log"], 2, "no positive values"),
        (["history", "--columns", "heat"], 2, "no column heat"),
        (["spectrum"], 2, "no spectra"),
        (["mesh", "-o", "missing/mesh.png"], 4, "No such file"),
    ],
)
def test_a_bad_request_gets_one_line(box, capsys, words, status, message):
    assert main([words[0], str(box.directory), *words[1:]]) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
