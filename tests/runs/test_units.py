"""A run with [units]: its log, its fields, its figures and its datasets in yt."""

import subprocess
import sys

import lodestone
import numpy as np
import pytest
import unyt
from astropy import constants, units
from figures import figure_of, numbers_on, words_on
from harness import PARAMS, Run, overrides
from harness import lodestone as solver
from lodestone.plot.cli import main

CLOUD = PARAMS / "molecular_cloud.ini"
PARTICLE = 2.33 * 1.6735575e-24  # g
PC = units.pc.to("cm")
SOLAR_MASSES = 100 * PARTICLE * (10 * PC) ** 3 / constants.M_sun.cgs.value
SOUND = np.sqrt(constants.k_B.cgs.value * 10 / PARTICLE)

# The same cloud, with its side, density and sound speed as the units.
SCALED = {
    "units__length": "side",
    "units__density": "100*particle",
    "units__velocity": "sound",
    "mesh__upper": (1, 1, 1),
    "physics__sound_speed": 1,
    "problem__rho": 1,
    "problem__b_x": "5*microgauss/sqrt(100*particle)/sound",
    "time__end": "myr*sound/side",
}
TOLERANCES = {"double": 1e-8, "single": 1e-3}
FIGURES = [
    "slice --field b --at z=2 --range x=1:10",
    "profile --field v_x",
    "projection --log",
    "mesh",
    "history",
    "history --columns mass min_density current_squared",
    "spectrum --since 0.9",
    "pdf --field v_y --since 0.9",
    "joint --since 0.9",
    "structure --since 0.9 --orders 2",
    "planes --field pressure --log --since 0.9",
    "growth --since 0.15 --until 0.95",
    "polarization",
    "faraday --electrons 1e-4",
    "ppv --velocities -3 3 --least-density 20 --mass 29",
]


def ranges_in(speed, density):
    """Automatic bins are rounded in code units."""
    n, v, b = PARTICLE / density, 1e5 / speed, 1e-6 / np.sqrt(4 * np.pi * density) / speed
    return f"rho:log:{n}:{999 * n} vel2:linear:{-4 * v}:{5 * v} field_strength:log:{b}:{99 * b}"


@pytest.fixture(scope="module")
def clouds(tmp_path_factory):
    """By whether they are scaled, and by their precision."""
    runs = {}
    for is_scaled, precision in [(s, p) for s in (False, True) for p in ("double", "single")]:
        directory = tmp_path_factory.mktemp("cloud")
        settings = {
            "mesh__cells": (4, 4, 4),
            "time__end": "myr",
            "machine__precision": precision,
            "output__directory": directory,
            "output__snapshot_interval": "none",
            "output__spectrum_interval": "myr",
            "output__history_interval": 0,
            "statistics__profiles": "press",
            "statistics__ranges": ranges_in(*((SOUND, 100 * PARTICLE) if is_scaled else (1, 1))),
        } | (SCALED if is_scaled else {})
        process = solver("run", CLOUD, *overrides(settings))
        assert process.returncode == 0, process.stderr
        runs[is_scaled, precision] = Run(directory, process)
    return runs


@pytest.mark.parametrize("command", FIGURES)
def test_the_figures_do_not_depend_on_the_code_units(clouds, command):
    name, *options = command.split()
    usual = figure_of(name, clouds[False, "double"].directory, *options)
    assert any("[" in word for word in words_on(usual))
    assert not any("code units" in word for word in words_on(usual))
    others = [(True, "double")]
    if name in ("slice", "projection", "history"):
        others += [(False, "single"), (True, "single")]
    for key in others:
        other, error = figure_of(name, clouds[key].directory, *options), TOLERANCES[key[1]]
        assert words_on(other) == words_on(usual)
        for mine, theirs in zip(numbers_on(other), numbers_on(usual), strict=True):
            scale = np.nanmax(abs(theirs), initial=0)
            assert mine == pytest.approx(theirs, abs=error * scale, nan_ok=True)


@pytest.mark.parametrize(
    ("words", "label", "value"),
    [
        (["slice"], "number density [cm⁻³]", 100),
        (["slice", "--field", "temperature"], "temperature [K]", 10),
        (["slice", "--field", "kelvin"], "temperature [K]", 10),
        (["slice", "--field", "b_x"], "$B_x$ [μG]", 5),
        (["slice", "--field", "pressure"], r"pressure / $k_\mathrm{B}$ [K cm⁻³]", 1000),
        (["projection"], "column density [cm⁻²]", 100 * 10 * PC),
        (["projection", "--field", "number_density"], "column density [cm⁻²]", 100 * 10 * PC),
        (
            ["projection", "--field", "b", "--weight", "rho"],
            "field strength, mean by density [μG]",
            5,
        ),
    ],
)
def test_maps_show_the_cloud_as_it_was_given(clouds, words, label, value):
    axes = figure_of(*words[:1], clouds[True, "double"].snapshots[0], *words[1:]).axes[0]
    image = axes.images[0]
    assert (axes.get_xlabel(), image.colorbar.ax.get_ylabel()) == ("x [pc]", label)
    assert image.get_extent() == pytest.approx([0, 10, 0, 10])
    assert np.asarray(image.get_array()) == pytest.approx(value)


def test_the_history_in_solar_masses_and_ergs(clouds):
    directory = clouds[True, "double"].directory
    time, mass = figure_of("history", directory, "--columns", "mass").axes[0].lines[0].get_data()
    assert (time[-1], mass) == (pytest.approx(1), pytest.approx(SOLAR_MASSES, rel=1e-5))
    axes = figure_of("history", directory, "--columns", "magnetic").axes[0]
    assert axes.get_ylabel() == "magnetic [erg]"
    assert axes.lines[0].get_ydata()[0] == pytest.approx(5e-6**2 / (8 * np.pi) * (10 * PC) ** 3)


def test_code_units_on_request(clouds, run, capsys):
    directory = clouds[True, "double"].directory
    axes = figure_of("slice", directory, "--code-units", "--range", "x=0:0.5").axes[0]
    assert (axes.get_xlabel(), axes.get_xlim()) == ("x", (0, 0.5))
    plain = run("orszag_tang", mesh__cells=(4, 4), time__max_steps=1).directory
    for command, message in [
        (["history", directory, plain], "compare them with --code-units"),
        (["slice", directory, plain], "compare them with --code-units"),
        (["slice", directory, "--at", "z=11"], "z must lie from 0 to 10 pc"),
        (["slice", plain, "--field", "kelvin"], "needs [units]"),
    ]:
        assert main(list(map(str, command))) == 2
        assert message in capsys.readouterr().err


def test_the_report_and_the_log(clouds):
    cloud = clouds[True, "double"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)
        assert main(["report", str(cloud.directory)]) == 0
    page = (cloud.directory / "report.html").read_text()
    assert all(text in page for text in ("1 of 1 Myr", f"{SOLAR_MASSES:.1f}"[:-1], " erg", " M☉"))
    assert "Left out" not in page
    assert "= 1 Myr in" in cloud.process.stdout
    text = solver("check", CLOUD, "--quick", *overrides(SCALED)).stdout
    assert "10 x 10 x 10 pc" in text
    assert f"{SOLAR_MASSES:.0f} solar masses, at a mean of 100 cm^-3 and 10 K" in text
    assert f"{SOUND / 1e5:.4g} km/s, and the rms field is 5 microgauss" in text


def test_units_are_unyts(clouds):
    found = lodestone.read_units(clouds[True, "double"].directory)
    assert float(found["time"] / (10 * unyt.pc / (SOUND * unyt.cm / unyt.s))) == pytest.approx(1)
    assert found["b"].to_value("G") == pytest.approx(np.sqrt(4 * np.pi * 100 * PARTICLE) * SOUND)


@pytest.mark.parametrize("kind", ["snapshot", "grid"])
def test_yt_has_the_cloud(clouds, sample, kind):
    path = clouds[True, "double"].snapshots[0]
    if kind == "grid":
        grid = sample(path, fields=("kelvin", "number_density"))
        assert (grid["kelvin"], grid["number_density"]) == (pytest.approx(10), pytest.approx(100))
        path = grid.path
    dataset = lodestone.to_yt(path)
    assert dataset.domain_width.to_value("pc") == pytest.approx(10)
    assert all(dataset.periodicity)
    gas = dataset.all_data()
    for name, unit, value in [
        ("temperature", "K", 10),
        ("number_density", "cm**-3", 100),
        ("magnetic_field_strength", "uG", 5),
        ("sound_speed", "cm/s", SOUND),
        ("alfven_speed", "cm/s", 5e-6 / np.sqrt(4 * np.pi * 100 * PARTICLE)),
    ]:
        assert gas["gas", name].to_value(unit) == pytest.approx(value), name
    assert gas["gas", "mass"].sum().to_value("Msun") == pytest.approx(SOLAR_MASSES, rel=1e-5)


def test_a_run_without_units_pays_for_no_library():
    code = "import sys, lodestone.plot.cli; assert not {'unyt', 'astropy'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_every_column_has_a_unit(run):
    cloud = run(
        "molecular_cloud",
        mesh__cells=(4, 4, 4),
        time__max_steps=1,
        gravity__self=True,
        physics__scalars=1,
        physics__viscosity=1e20,
        physics__resistivity=1e20,
    ).directory
    found = lodestone.read_units(cloud)
    for name in ("history", "statistics", "budget", "sinks"):
        columns = lodestone.read_table(cloud / f"{name}.csv", may_be_empty=True)
        assert [column for column in columns if found.of_column(column).is_unknown] == []
