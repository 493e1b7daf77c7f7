"""The mesh starts with the state that was asked for, however small its features."""

import h5py
import numpy as np
import pytest
from harness import CASES

FORMULA = "[problem] name = formula\n[time] end = 0\n[problem]\n"


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"mesh__cells": (9, 9, 9), "amr__levels": 0},
        {"mesh__cells": (4, 4, 4), "amr__levels": 0, "scheme__order": 2},
        {"mesh__cells": (5, 5, 5), "amr__levels": 4, "machine__precision": "single"},
        {"mesh__cells": (6, 6, 6), "amr__levels": 4, "scheme__order": 1},
    ],
    ids=str,
)
def test_a_small_blast_has_its_energy_and_is_refined(run, report, settings):
    if settings.get("machine__precision"):
        settings = {**settings, "problem__outer_pressure": 1e-3}
    result = run(CASES / "small_blast.ini", **settings)
    assert report("energy", result.history["energy"][0]) == pytest.approx(1, rel=0.02)
    hottest = result.first.of("energy")[:, 0].argmax()
    assert result.first.level[hottest] == settings.get("amr__levels", 3)


@pytest.mark.parametrize("seed", range(9))
def test_a_ball_of_the_finest_cells_is_found_anywhere(run, ini, report, seed):
    """Its radius is half of one of the finest cells."""
    rng, rank = np.random.default_rng(seed), 1 + seed % 3
    cells, levels = int(rng.integers(4, 8)), 7 - rank - (rank == 3)
    radius, centre = 0.5 / (cells << levels), rng.uniform(0.1, 0.9, rank)
    distance2 = " + ".join(f"({axis} - {c})^2" for axis, c in zip("xyz", centre, strict=False))
    name, total = ("rho", "mass") if seed % 2 else ("pressure", "thermal")
    file = ini(f"{FORMULA}{name} = {distance2} < {radius}^2 ? 3 : 1")
    result = run(file, mesh__cells=(cells,) * rank, amr__levels=levels)
    volume = (2, np.pi, 4 * np.pi / 3)[rank - 1] * radius**rank
    excess = result.history[total][0] / (1 if name == "rho" else 1.5) - 1
    assert report("of its own", excess / (2 * volume)) == pytest.approx(1, rel=0.03)
    assert result.first.level.max() == levels


def test_a_narrow_peak_in_noise_keeps_its_energy(run, ini):
    file = ini(
        FORMULA + "pressure = 1 + 1e6 * exp(-((x - 0.5)^2 + (y - 0.25)^2) / 1e-6)\n"
        "rho = 1 + 0.01 * noise(900 * x, 900 * y, 0, 1)\n[mesh] cells = 4 4"
    )
    assert run(file).history["thermal"][0] == pytest.approx(1.5 * (1 + np.pi), rel=0.01)


@pytest.mark.parallel
@pytest.mark.parametrize("width", [0.002, 0.003, 0.011])
def test_a_thin_sheet_has_its_mass(run, ini, width):
    file = ini(FORMULA + f"rho = 1 + (abs(y - 0.5) < {width / 2}) / {width}")
    assert run(file, mesh__cells=(16, 16)).history["mass"][0] == pytest.approx(2, abs=0.03)


def test_noise_finer_than_a_cell_keeps_its_mean(run, ini):
    file = ini(FORMULA + "rho = 1 + 0.1 * periodic_noise(x, y, z, 1, 60)")
    assert run(file, mesh__cells=(8, 8, 8)).history["mass"][0] == pytest.approx(1, abs=2e-3)


def test_a_jump_in_a_vector_potential_gives_no_field(run, ini):
    file = ini(FORMULA + "a_z = hypot(x - 0.5, y - 0.5) < 0.3 ? 0.5 - hypot(x - 0.5, y - 0.5) : 0")
    energy = run(file, mesh__cells=(32, 32)).history["magnetic"][0]
    assert energy == pytest.approx(0.5 * np.pi * 0.3**2, rel=0.04)


def test_a_plugins_ball_is_found_on_any_ranks(run, features):
    settings = {"mesh__cells": (8, 8), "amr__levels": 5, "constants__radius": 0.002}
    result = run(features, **settings)
    assert result.history["mass"][0] - 1 == pytest.approx(1000 * np.pi * 0.002**2, rel=0.01)
    assert run(features, ranks=3, **settings).first.is_identical_to(result.first)


def test_default_refinement_follows_a_blast_in_pressure_alone(run):
    keys = {"mesh__cells": (8, 8), "amr__levels": 2, "physics__magnetic": "false", "time__end": 0}
    first = run("blast_2d", problem__field=(0, 0, 0), problem__radius=0.3, **keys).first
    x = first.centres(0) - 0.5
    on_edge = abs(np.hypot(*np.meshgrid(x, x)) - 0.3) < 0.01
    assert (first.spread(first.level)[on_edge] == 2).all()


def test_a_vector_potential_gives_one_field_in_all_three_ways(run, ini, features, tmp_path):
    x, y = np.meshgrid(*[(np.arange(256) + 0.5) / 256] * 2, indexing="ij")
    with h5py.File(tmp_path / "state.h5", "w") as file:
        file.update({"rho": 1, "pressure": 1, "a_z": 0.1 * np.sin(2 * np.pi * (x + y)) + 0.5 * y})
    arrays = ini("[problem] name = arrays\nfile = state.h5\n[time] end = 0", "arrays.ini")
    formula = ini(FORMULA + "a_z = 0.1 * sin(2 * pi * (x + y)) + 0.5 * y")
    for file, tolerance in ((formula, 1e-8), (features, 1e-8), (arrays, 2e-4)):
        first = run(file, mesh__cells=(8, 8)).first
        phase = 2 * np.pi * np.add.outer(first.centres(0), first.centres(1))
        wave = 0.2 * np.pi * np.cos(phase) * np.sinc(1 / 8) ** 2
        assert first.means("b_x") == pytest.approx(0.5 + wave, abs=tolerance)
        assert first.means("b_y") == pytest.approx(-wave, abs=tolerance)


@pytest.mark.parametrize(
    ("field", "is_refused"),
    [
        ("b_x = x\n[mesh] boundary = outflow", True),
        ("b_x = 1 + 1e-3 * sin(2 * pi * x)", True),
        ("b_x = sin(2 * pi * y) + 0.03 * sin(2 * pi * x)", True),
        ("b_x = x\nb_y = -y", True),
        ("b_x = hypot(x - 0.5, y - 0.5) < 0.3", True),
        ("b_x = x\nb_y = -y\n[mesh] boundary = outflow", False),
        ("a_z = max(0, 0.17 - hypot(x - 0.43, y - 0.52))", False),
        ("a_z = abs(mod(x + 2 * y, 1) - 0.5)", False),
        ("a_z = periodic_noise(x, y, 0, 1, 40)", False),
        ("b_x = y < 0.31 ? 1 : -1", False),
    ],
)
def test_only_a_true_divergence_is_refused(run, ini, field, is_refused):
    file = ini(FORMULA + field)
    result = run(file, status=2 * is_refused, mesh__cells=(12, 12))
    assert ("not divergence-free" in result.process.stderr) == is_refused
    assert not run(file, problem__monopoles="true", mesh__cells=(12, 12)).process.stderr


def test_arrays_with_a_divergence_are_refused(run, ini, tmp_path):
    b_x, b_y = np.random.default_rng(1).normal(size=(2, 16, 16))
    with h5py.File(tmp_path / "state.h5", "w") as file:
        file.update({"rho": 1, "pressure": 1, "b_x": b_x, "b_y": b_y})
    file = ini("[problem] name = arrays\nfile = state.h5\n[mesh] cells = 16 16")
    assert "not divergence-free" in run(file, status=2).process.stderr


@pytest.mark.parametrize("eos", ["ideal", "isothermal"])
@pytest.mark.parametrize(
    ("cells", "order"), [((6, 6, 6), 2), ((4, 4, 16), 3), ((12, 12), 1)], ids=str
)
def test_a_random_field_has_its_beta_on_a_coarse_mesh(run, eos, cells, order):
    box = {"mesh__cells": cells, "mesh__lower": (0,) * len(cells)}
    box |= {"mesh__upper": np.divide(cells, cells[0]), "scheme__order": order}
    keys = {"problem__field": "random", "problem__beta": 0.5, "physics__eos": eos}
    first = run("dynamo", time__max_steps=0, **box, **keys).history[0]
    pressure = first["thermal"] / 1.5 if eos == "ideal" else first["mass"]
    assert pressure / first["magnetic"] == pytest.approx(0.5, rel=0.005)


@pytest.mark.parametrize(
    ("text", "keys", "status"),
    [("pc = 3e18", {}, 0), ("pressure = 2", {}, 2), ("", {"constants__denisty": 3}, 2)],
)
def test_only_an_idle_constant_that_may_be_a_slip_is_refused(run, ini, text, keys, status):
    file = ini(FORMULA + f"rho = density\n[constants] density = 2\n{text}")
    assert ("nothing uses" in run(file, status=status, **keys).process.stderr) == bool(status)
