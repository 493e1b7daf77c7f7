"""`lodestone-plot`: what it puts on its axes, and what it refuses."""

import re
from pathlib import Path

import numpy as np
import pytest
from lodestone import read_spectra, steady_since
from lodestone.plot import projections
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


@pytest.mark.parametrize("name", ["snapshot_00000.h5", "grid_00000.athdf"])
def test_projections_meet_their_integrals(plot, box, monkeypatch, name):
    monkeypatch.setattr(projections, "MOST_SAMPLES", 5000)  # several slabs, and a short last one
    words = ["projection", box.directory / name, "--along", "y"]
    axes = plot(*words)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("x", "z")
    assert axes.images[0].colorbar.ax.get_ylabel() == "column density"
    z, x = (np.mgrid[16:32, -16:16] + 0.5) / 16
    base = 2 + x / 4 - z / 16
    column = 1.5 * base + 1.5**2 / 16
    assert np.asarray(axes.images[0].get_array()) == pytest.approx(column)
    weighted = plot(*words, "--field", "b_x", "--weight", "rho").images[0].get_array()
    exact = z * (base * 1.5**2 / 2 + 1.5**3 / 24) / column
    assert np.asarray(weighted) == pytest.approx(exact, rel=1e-4)  # the weights move it by 1.5 %


def test_a_flat_grid_says_where_it_lies(plot, run, ini):
    deep = run(ini(POLYNOMIAL), output__grid_interval=1, output__grid_cells=(8, 1, 4)).directory
    assert plot(deep, "--grid", "grid").get_title().endswith(", from means over y = 0 to 1.5")
    column = plot("projection", deep, "--grid", "grid").images[0].get_array()
    assert column.mean() == pytest.approx(1.5 * (2 + 0.75 / 8 - 1.5 / 16))
    assert main(["projection", str(deep), "--grid", "grid", "--weight", "rho"]) == 2
    corners = {"output__grid_lower": (-1, 0, 1.25), "output__grid_upper": (1, 1.5, 1.25)}
    thin = run(ini(POLYNOMIAL), output__grid_interval=1, **corners).directory
    assert plot(thin, "--grid", "grid").get_title().endswith(", z = 1.25")


def test_field_lines_follow_the_field_in_their_plane(plot, box):
    """At y = 1, (b_x, b_z) = (z, x - 1), whose lines keep z^2 - (x - 1)^2."""
    axes = plot("slice", box.directory, "--at", "y=1", "--field-lines")
    lines = axes.collections[0].get_segments()
    assert len(lines) > 10
    assert max(np.ptp(z**2 - (x - 1) ** 2) for x, z in map(np.transpose, lines)) < 0.02
    assert axes.get_xlim() == (-1, 1)


def test_several_states_share_a_scale_or_an_axis(plot, run):
    tubes = [run("brio_wu", mesh__cells=n, time__max_steps=1).directory for n in (8, 16)]
    axes = plot(*tubes, "--labels", "_coarse", r"$\fine$")
    assert [len(line.get_xdata()) for line in axes.lines] == [24, 48]
    assert len(axes.get_legend().get_texts()) == 2
    result = run("orszag_tang", mesh__cells=(8, 8), time__end=0.1)
    first, last = (panel.images[0] for panel in plot(*result.snapshots).figure.axes)
    assert np.ptp(first.get_array()) < 1e-12 < np.ptp(last.get_array())
    assert first.get_clim() == last.get_clim() == (last.get_array().min(), last.get_array().max())


TURNOVER = 0.1
STIRRED = {"mesh__cells": (8, 8), "driving__mach": 5, "problem__turnovers": 6}


def band_of(axes):
    """The lower and the upper edge."""
    low, high = np.split(axes.collections[0].get_paths()[0].vertices[:-1, 1], 2)
    return low, high[::-1]


def test_spectra_show_their_scatter_and_what_each_run_resolves(plot, run):
    runs = [run("turbulence_supersonic", **STIRRED, scheme__order=order) for order in (3, 2)]
    axes = plot("spectrum", *(r.directory for r in runs), "--columns", "velocity", "--since", 0.29)
    samples = [runs[0].table(f"spectrum_{n:05}.csv")["velocity"][1:13] for n in range(6, 13)]
    assert band_of(axes)[1] == pytest.approx(np.mean(samples, 0) + np.std(samples, 0, ddof=1))
    ends = [(line.get_linestyle(), line.get_xdata()[-1]) for line in axes.lines]
    assert ends == [(":", 12), ("-", 4), (":", 8), ("-", 2)]
    assert [t.get_text() for t in axes.get_legend().get_texts()] == ["run0", "run1", "not resolved"]


@pytest.mark.parametrize(
    ("settings", "change", "turnovers"),
    [
        ({}, {}, 2),
        ({}, {"mesh__cells": (16, 16)}, 3.5),
        ({"output__spectrum_samples": 2}, {"scheme__order": 4}, 3.5),
        ({"amr__levels": 1, "scheme__order": 2}, {"mesh__cells": (16, 16)}, 3.5),
        ({}, {"mesh__cells": (16, 16), "elsewhere": True}, 3.5),
        ({}, {"driving__solenoidal": 0.5}, 4.5),
    ],
)
def test_means_leave_out_the_spin_up_after_a_resume(run, resume, settings, change, turnovers):
    first = run("turbulence_supersonic", **STIRRED | {"problem__turnovers": 2.5}, **settings)
    result = resume(first.directory, time__end=0.28, **change)
    expected = pytest.approx(
        turnovers * TURNOVER, abs=0.45 * TURNOVER
    )  # the flow is not yet at speed
    assert steady_since(result.directory) == expected
    if "driving__solenoidal" not in change:
        for path in result.snapshots:
            path.unlink()
        assert steady_since(result.directory) == expected


def test_the_coarse_state_is_not_drawn_and_an_early_one_is_called_so(plot, run, resume, capsys):
    directory = run("turbulence_supersonic", **STIRRED).directory
    assert steady_since(directory) == pytest.approx(0.3)
    resume(directory, mesh__cells=(16, 16), time__end=0.66)
    assert main(["pdf", str(directory)]) == 0
    assert "no output past its spin-up" in capsys.readouterr().err
    resume(directory, time__end=0.85)
    assert "outputs, t = 0.75" in plot("pdf", directory).get_title()


RAMP = """
[problem]
name = formula
rho = 1 + x
b_z = 3 - 2 * x + 4 * y
pressure = 1
[mesh]
cells = 8 8
boundary = outflow
[scheme]
limiter = none
[time]
max_steps = 0
[statistics]
interval = 1
bins = 4
joint_bins = 2
joint = rho:field_strength rho:Bcc3
ranges = rho:linear:1:1.5 field_strength:log:0.1:10 Bcc3:linear:1:4
profile_axes = x y
"""


def test_pdfs_and_planes_of_a_ramp(plot, run, ini):
    directory = run(ini(RAMP)).directory
    axes = plot("pdf", directory, "--field", "rho", "--by", "mass")
    rho, density = axes.lines[0].get_data()
    assert (list(rho), density) == ([1.0625, 1.1875, 1.3125, 1.4375], pytest.approx(rho / 1.5))
    assert axes.lines[0].get_label() == "by mass (58 % outside the bins)"  # 7/12

    # With s = ln(rho / 1.5), the mean is 2 ln 2 - 1 - ln 1.5, and the variance 1 - 2 (ln 2)^2.
    axes = plot(directory / "pdf_00000.csv")
    moments = [float(number) for number in re.findall(r"-?0\.\d+", axes.lines[1].get_label())]
    assert moments == pytest.approx([-0.0192, 0.1977], abs=1e-3)  # a bin is 7e-3 wide
    s = plot("history", directory / "pdf_00000.csv").lines[0].get_xdata()
    assert s[[0, -1]] == pytest.approx(np.log([1 / 1.5, 2 / 1.5]), abs=0.02)

    mean, below, _ = plot("planes", directory, "--field", "b_z", "--along", "x").lines
    assert mean.get_ydata() == pytest.approx(5 - 2 * mean.get_xdata())
    assert mean.get_ydata() - below.get_ydata() == pytest.approx(np.sqrt((16 + 1 / 16) / 12))


def test_a_joint_histogram_has_its_axes_the_right_way_round(plot, run, ini):
    """b_z is 1.5 below y = 1/4 and 3.5 above, and rho is even between 1 and 2."""
    result = run(ini(RAMP), problem__b_z="y < 0.25 ? 1.5 : 3.5")
    axes = plot("joint", result.directory, "--fields", "rho", "b_z")
    assert (axes.get_xlim(), axes.get_ylim()) == ((1, 1.5), (1, 4))
    exact = np.array([[0.25, 0.25], [0.75, 0.75]]) / 1.5
    assert np.asarray(axes.collections[0].get_array()) == pytest.approx(exact)
    assert axes.lines[0].get_ydata() == pytest.approx(0.25 * 1.75 + 0.75 * 3.25)


def test_the_statistics_of_one_wave(plot, run, ini):
    wave = "[problem]\nname = formula\nrho = 1\npressure = 1\nv_x = sin(2 * pi * x)\n"
    settings = {"mesh__cells": (32, 32), "output__spectrum_interval": 1, "time__max_steps": 0}
    directory = run(
        ini(wave + "v_y = 2 * sin(2 * pi * x)\nv_z = -cos(2 * pi * x)"), **settings
    ).directory
    longitudinal, transverse, exponents = plot("structure", directory, "--orders", 2).figure.axes
    for axes, amplitude in ((longitudinal, 1), (transverse, 2)):
        length, root = axes.lines[0].get_data()  # nothing changes along y, which halves the mean
        assert root == pytest.approx(amplitude * np.sin(np.pi * length), rel=1e-3)
        assert axes.lines[1].get_xdata()[0] == pytest.approx(2 / 32)
    assert exponents.lines[0].get_ydata().astype(float) == pytest.approx(
        np.arange(1, 7) / 3, abs=0.01
    )
    axes = plot("spectrum", directory, "--columns", "kinetic_helicity")
    assert (axes.get_yscale(), axes.lines[0].get_ydata()[0]) == (
        "linear",
        pytest.approx(-4 * np.pi, rel=1e-3),
    )


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["map", "--field", "heat"], 2, "no field heat"),
        (["map", "--at", "z=7"], 2, "z must lie from 1 to 2"),
        (["map", "--at", "z=1", "--at", "x=0"], 2, "needs 2 free axes"),
        (["map", "--field", "vorticity_x", "--log"], 2, "no positive values"),
        (["history", "--columns", "heat"], 2, "no column heat"),
        (["spectrum"], 2, "no spectra"),
        (["pdf"], 2, "no PDFs of ln_density"),
        (["joint"], 2, "no joint histograms"),
        (["structure"], 2, "no structure functions"),
        (["map", "--grid", "face"], 2, "its streams of grids are: grid"),
        (["map", "--labels", "a", "b"], 2, "one for each of the 1 paths"),
        (["profile", "--field-lines"], 2, "need a plane"),
        (["projection", "--at", "z=1.5"], 2, "needs 3 free axes"),
        (["history", "nowhere"], 2, "nowhere does not exist"),
        (["mesh", "-o", "missing/mesh.png"], 4, "No such file"),
    ],
)
def test_a_bad_request_gets_one_line(box, capsys, words, status, message):
    assert main([words[0], str(box.directory), *words[1:]]) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
