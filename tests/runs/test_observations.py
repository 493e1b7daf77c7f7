"""Synthetic observations of states whose answer is known, on a refined mesh."""

import lodestone
import numpy as np
import pytest
import unyt
from astropy import units
from astropy.io import fits
from astropy.wcs import WCS
from figures import figure_of
from lodestone import dust_polarization, line_cube, rotation_measure
from lodestone.plot.cli import main
from scipy.special import ndtr

PC = units.pc.to("cm")

# Lengths are in pc, densities in cm^-3, speeds in km/s, and `field` is a microgauss.
BOX = """
[constants]
field = microgauss / sqrt(0.6 * mh) / km
[problem]
name = formula
scalar_1 = field
[mesh]
cells = 4 2 3
upper = 4 2 3
boundary = outflow
[physics]
eos = isothermal
sound_speed = 0.5
scalars = 1
[amr]
levels = 1
threshold = none
box_lower = 0 0 0
box_upper = 1 1 1
box_level = 1
[units]
length = pc
density = 0.6 * mh
velocity = km
mean_molecular_weight = 0.6
[time]
end = 0
"""


@pytest.fixture
def state(run, ini):
    def make(**formulas):
        result = run(ini(BOX), **{f"problem__{name}": text for name, text in formulas.items()})
        assert set(result.first.level) == {0, 1}
        return result.snapshots[0]

    return make


def middles(seen):
    return np.meshgrid(*((e[1:] + e[:-1]) / 2 for e in seen.sight.edges.values()), indexing="ij")


@pytest.mark.parametrize(
    ("along", "east", "north", "depth"), [("x", -2, 3, 4), ("y", -1, 3, 2), ("z", -1, 2, 3)]
)
def test_dust_in_a_uniform_field(state, along, east, north, depth):
    seen = dust_polarization(state(rho=5, b_x=1, b_y=2, b_z=3), along, fraction=0.15)
    column, in_sky = 5 * depth * PC, (east**2 + north**2) / 14
    angle = np.arctan(east / north)
    assert seen["column_density"] == pytest.approx(column)
    assert seen["I"] == pytest.approx(column * (1 - 0.15 * (in_sky - 2 / 3)))
    stokes = 0.15 * column * in_sky * np.exp(2j * (angle + np.pi / 2))
    assert seen["Q"] + 1j * seen["U"] == pytest.approx(stokes)
    assert seen["field_angle"] == pytest.approx(np.degrees(angle))


def test_a_twisted_field_depolarizes(state):
    """A quarter turn leaves 2 / pi of the polarization, along the middle direction."""
    seen = dust_polarization(state(b_x="cos(pi*z/6)", b_y="sin(pi*z/6)"))
    assert seen["fraction"] == pytest.approx(0.2 / (1 - 0.2 / 3) * 2 / np.pi, rel=6e-3)
    assert seen["field_angle"] == pytest.approx(-45, abs=0.1)


def test_the_drawn_lines_follow_the_field(state):
    axes = figure_of("polarization", state(b_x=3, b_y=1, b_z=1)).axes[0]
    (lines,) = axes.collections
    assert pytest.approx(1 / 3) == lines.V / lines.U


@pytest.mark.parametrize(("along", "towards"), [("x", 1), ("y", -2), ("z", 3)])
def test_faraday_rotation(state, along, towards):
    """It is 0.812 rad/m^2 for an electron per cm^3, a microgauss and a parsec."""
    path = state(rho="1+x/4+y/8", b_x="field", b_y="2*field", b_z="3*field")
    seen = rotation_measure(path, along, electrons=0.5)
    place = {"x": 2, "y": 1} | dict(zip(seen.sight.edges, middles(seen), strict=True))
    column = (1 + place["x"] / 4 + place["y"] / 8) * {"x": 4, "y": 2, "z": 3}[along]
    assert seen["RM"] == pytest.approx(0.8119 * 0.5 * towards * column, rel=1e-4)


def test_an_ionised_gas_gives_its_own_electrons(state):
    """With 70 % hydrogen, there are 0.85 electrons to a hydrogen mass."""
    seen = rotation_measure(state(b_z="field"))
    assert seen["RM"] == pytest.approx(0.8119 * 0.85 * 0.6 * 3, rel=0.06)


@pytest.mark.parametrize(("mass", "width"), [(None, 0.5), (2.4, 0.25)])
def test_a_thermal_line(state, mass, width):
    seen = line_cube(state(rho=2, v_z=1), mass=mass, velocities=(-4, 2) * unyt.km / unyt.s)
    edges = np.linspace(-4, 2, 65)
    profile = 2 * 3 * PC * np.diff(ndtr((edges + 1) / width)) / np.diff(edges)
    assert seen.velocities == pytest.approx(edges)
    assert abs(seen["cube"] - profile).max() < 1e-5 * profile.max()


def test_the_moments_of_a_flow_that_varies(state):
    """The velocities along the sight fill 3 km/s evenly, and each pixel adds its own shear."""
    seen = line_cube(state(v_z="z+x/2"), channels=256)
    pixel, channel = np.diff(seen.sight.edges["x"])[0], np.diff(seen.velocities)[0]
    assert seen["moment_0"] == pytest.approx(3 * PC)
    assert seen["moment_1"] == pytest.approx(-1.5 - middles(seen)[0] / 2, abs=1e-5)
    variance = 0.5**2 + (3**2 + (pixel / 2) ** 2 + channel**2) / 12
    assert seen["moment_2"] == pytest.approx(np.sqrt(variance), rel=1e-5)


def test_thin_gas_is_dark(state):
    seen = line_cube(state(rho="1+z"), least_density=3 / unyt.cm**3, upper=(2, 2, 3) * unyt.pc)
    assert seen["moment_0"] == pytest.approx(3.5 * PC)
    assert seen.sight.edges["x"][-1] == pytest.approx(2)


def test_a_grid_is_observed_like_its_snapshot(state, sample):
    path = state(rho="1+x*y", b_x="z", b_y=1, b_z="x")
    grid = sample(path).path
    for observe, name in ((dust_polarization, "U"), (rotation_measure, "RM")):
        assert observe(grid, "y")[name] == pytest.approx(observe(path, "y")[name], rel=2e-2)


@pytest.mark.filterwarnings("error")
def test_the_fits_cube_knows_its_sky_and_its_velocities(state, tmp_path, capsys):
    path, words = tmp_path / "line.fits", ["--distance", "400", "--velocities", "-4", "4"]
    command = ["ppv", str(state(rho="1+x", v_z=-1)), *words, "--channels", "12", "-o", str(path)]
    assert main(command) == 0
    assert capsys.readouterr().out.split() == [str(path.with_suffix(".png")), str(path)]
    with fits.open(path) as hdus:
        hdus.verify("exception")
        cube, header = hdus[0].data, hdus[0].header
        assert units.Unit(header["BUNIT"]) == units.cm**-2 / (units.km / units.s)
        peak = np.unravel_index(cube.argmax(), cube.shape)
        sky, velocity = WCS(header).array_index_to_world(*peak)
        assert velocity.to_value("km/s") == pytest.approx(1)
        # The densest gas is at the right, which is west.
        offset = 2 - 2 / cube.shape[2]
        assert sky.l.wrap_at("180d").radian == pytest.approx(-offset / 400, rel=1e-4)
        moment = hdus["moment_0"]
        x, y = WCS(moment.header, key="A").array_index_to_world(*np.indices(moment.shape))
        assert moment.data == pytest.approx((1 + x.to_value("pc")) * 3 * PC)
        assert y.mean().to_value("pc") == pytest.approx(1)


def test_only_its_own_fits_file_is_replaced(state, capsys):
    path = state(b_z=1)
    for _ in range(2):
        figure_of("faraday", path)
    result = path.with_name("snapshot_00000_faraday_z.fits")
    fits.setval(result, "OBSERVER", value="me")
    assert main(["faraday", str(path)]) == 2
    assert "is not as lodestone-plot left it" in capsys.readouterr().err
    assert fits.getval(result, "OBSERVER") == "me"


@pytest.mark.filterwarnings("error")
def test_a_run_without_units(run, tmp_path):
    box = run("blast_3d", mesh__cells=(2, 2, 2), time__end=0)
    seen = line_cube(box.directory)
    assert seen["moment_0"] == pytest.approx(1, rel=1e-5)
    seen.write(tmp_path / "cube.fits")
    assert WCS(fits.getheader(tmp_path / "cube.fits")).has_celestial


def test_bad_requests(state, run):
    path = state(b_x=1)
    flat = run("orszag_tang", mesh__cells=(4, 4), time__end=0).directory
    cloud = run("molecular_cloud", mesh__cells=(4, 4, 4), time__end=0).directory
    for ask, message in [
        (lambda: dust_polarization(flat), "needs a 3D state"),
        (lambda: dust_polarization(path, fraction=2), "polarization fraction"),
        (lambda: dust_polarization(path, "w"), "x, y or z"),
        (lambda: rotation_measure(cloud), "mostly neutral"),
        (lambda: line_cube(path, velocities=(1, -1)), "velocities that rise"),
        (lambda: line_cube(path, velocities=(0, 1) * unyt.pc), "cannot be converted to km/s"),
        (lambda: line_cube(path, least_density=1 / units.cm**3), "quantity of unyt's"),
        (lambda: line_cube(path, least_density=9), "no gas is that dense"),
        (lambda: line_cube(path, upper=(9, 1, 1)), "must lie in the box"),
        (lambda: rotation_measure(path).hdus(distance=1), "must exceed the map's width, 4 pc"),
    ]:
        with pytest.raises(lodestone.Error, match=message):
            ask()
