"""The study of docs/discs.md: gravity, confined driving, cooling, open sides and units together."""

import re
import shlex

import numpy as np
import pytest
from astropy import constants, units
from figures import figure_of
from harness import ROOT, Run, lodestone, overrides
from lodestone.units import Units

PAGE = (ROOT / "docs" / "discs.md").read_text()
BLOCK = re.findall(r"^```console\n(.*?)^```", PAGE, re.M | re.S)[0]
RUN, *PLOTS = (shlex.split(line)[1:] for line in BLOCK.splitlines())
SUN, PC = constants.M_sun.cgs.value, units.pc.to("cm")
SOLAR = r"[$\mathrm{M}_\odot$]"

# So coarse a mesh needs a denser gas to make any of it cold.
TINY = {"mesh__cells": (6, 6, 12), "constants__midplane": "4*particle", "time__end": "40*myr"}
LAYER = {
    "amr__levels": 1,
    "amr__threshold": "none",
    "amr__box_lower": (0, 0, "-50*pc"),
    "amr__box_upper": ("side", "side", "50*pc"),
}


def lost(history, quantity):
    return history[f"{quantity}_out_z_low"] + history[f"{quantity}_out_z_high"]


def assert_mass_is_kept(history, tolerance=1e-13):
    assert lost(history, "mass")[-1] > 0
    total = history["mass"] + lost(history, "mass")
    assert total == pytest.approx(history["mass"][0], rel=tolerance)


@pytest.fixture(scope="module")
def disc(tmp_path_factory):
    directory = tmp_path_factory.mktemp("study")
    (directory / "params").symlink_to(ROOT / "params")
    process = lodestone(*RUN, *overrides(TINY), cwd=directory)
    assert (process.returncode, process.stderr) == (0, "")
    return Run(directory / "disc", process)


def test_the_disc_has_the_mass_that_the_page_gives(run):
    mass = run("galactic_disc", mesh__cells=(6, 6, 12), time__max_steps=0).history["mass"][0]
    assert f"holds {mass / SUN / 500**2:.0f} M☉/pc²" in PAGE


def test_the_budgets_close(disc, report):
    history = disc.history
    assert_mass_is_kept(history)
    held = history["energy"] + history["potential_energy"]
    gained = history["injected_energy"] - history["cooled_energy"] - lost(history, "energy")
    error = abs(held - held[0] - gained).max() / history["cooled_energy"][-1]
    assert report("energy's error over the cooled energy", error) < 0.05


def test_some_of_the_gas_turns_cold(disc):
    cold = disc.history["cold_mass"] / disc.history["mass"]
    assert cold[0] == 0
    assert 0.01 < cold.max() < 1


def test_the_figures_have_units(disc, monkeypatch):
    monkeypatch.chdir(disc.directory.parent)
    panels = [figure_of(*words).axes[0] for words in PLOTS]
    assert [(axes.get_xlabel(), axes.get_ylabel(), axes.get_yscale()) for axes in panels] == [
        ("z [pc]", "number density, mean over planes [cm⁻³]", "log"),
        ("z [pc]", "temperature, mean over planes [K]", "log"),
        ("time [Myr]", f"cold mass {SOLAR}", "linear"),
        ("time [Myr]", f"cumulative mass lost {SOLAR}", "linear"),
        ("time [Myr]", "cumulative energy lost [erg]", "linear"),
        ("x [pc]", "z [pc]", "linear"),
    ]
    for axes, column in zip(panels[2:4], ("cold_mass", "mass_out_z_low"), strict=True):
        assert axes.lines[0].get_ydata() == pytest.approx(disc.history[column] / SUN, rel=1e-3)
    z, density = panels[0].lines[0].get_data()
    assert abs(z[np.argmax(density)]) < 100
    assert density.max() > 100 * density[[0, -1]].max()


@pytest.mark.parametrize(
    ("formula", "symbol"),
    [
        ("rho * (kelvin < 200) * (max(z, 0) > pc)", "M☉"),
        ("((z > 0) and (v_z > 0)) * Rho * v_z", "M☉ km/s"),
        ("rho * scalar_1", "M☉"),
        ("pressure", "erg"),
        ("rho * z > 1", "pc³"),
        ("rho * (z > 0 ? v_z : 0)", "code units"),
        ("rho * (z > 0) + (z < 0)", "code units"),
        ("rho * (v_z * (z > 0))", "code units"),
        ("rho * rho", "code units"),
        ("rho / particle", "code units"),
        ("3e18 * rho", "code units"),
    ],
)
def test_an_integral_has_a_unit_only_beyond_doubt(formula, symbol):
    integrals = f"first = hypot(x, y), own = {formula}"
    assert Units(1, 1, 1, 1, integrals=integrals).of_column("own").symbol == symbol


def test_an_integral_in_2d_is_per_length():
    found = Units(PC, 1, 1, 1, dimensions=2, integrals="cold = rho * (z < 1), area = 1")
    assert found.of_column("cold") == found.of_column("mass")
    assert found.of_column("area").text(1) == "1 pc²"


@pytest.mark.parallel
def test_a_refined_layer_has_the_same_bits_on_two_ranks_and_across_a_resume(run, resume):
    settings = TINY | LAYER | {"time__end": "8*myr", "output__snapshot_interval": "4*myr"}
    one, two = (run("galactic_disc", ranks=ranks, **settings) for ranks in (1, 2))
    assert set(one.last.level) == {0, 1}
    assert_mass_is_kept(one.history)
    two.assert_same_as(one)
    resumed = resume(two.snapshots[1], elsewhere=True)
    assert resumed.last.is_identical_to(one.last)
    assert resumed.history[-1] == one.history[-1]


def test_the_balance_keeps_stirred_gas_positive_on_a_coarse_mesh(run):
    """A cell is about two scale heights, so the corrections are large."""
    assert run("galactic_disc", mesh__cells=(4, 4, 8)).summary["retries"] == 0
