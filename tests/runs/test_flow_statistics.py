"""Structure functions, helicity, fixed-bin histograms and profiles, against closed forms."""

import math
import re

import numpy as np
import pytest
from harness import PARAMS, lodestone, overrides

STILL = """\
[problem]
name = formula
[physics]
eos = isothermal
[scheme]
order = 5
limiter = none
[time]
end = 0
"""
SPECTRA = {"output__spectrum_interval": 1}
NO_TABLES = {f"statistics__{key}": "none" for key in ("pdfs", "joint", "profiles")}
TABLES = ("spectrum", "structure", "pdf", "histogram", "joint", "profile")


def pinned(dimensions, levels=2):
    box = {"amr__box_lower": (0.1, 0.2, 0.3), "amr__box_upper": (0.3, 0.4, 0.4)}
    return {"amr__levels": levels, "amr__threshold": "none"} | {
        key: corner[:dimensions] for key, corner in box.items()
    }


def read(result, kind, number=0):
    path = result.directory / f"{kind}_{number:05}.csv"
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="ascii")


def mean_of_cosine(power):
    return math.gamma((power + 1) / 2) / (math.sqrt(math.pi) * math.gamma(power / 2 + 1))


@pytest.mark.short
@pytest.mark.parametrize(
    "box",
    [
        {"mesh__cells": (12, 12)},
        {"mesh__cells": (12, 12), **pinned(2)},
        {"mesh__cells": (10, 10, 10)},
    ],
    ids=["2d", "refined", "3d"],
)
def test_structure_functions_of_plane_waves(run, ini, report, box):
    """Each component is one wave, whose difference is 2 A sin(pi k l) times a cosine."""
    dimensions = len(box["mesh__cells"])
    solenoidal = (0.5, -0.5, 0.7) if dimensions == 2 else (0.7, -0.2, -0.5)
    waves = {
        "velocity": [(0.4, (1, 0, 1)), (0.3, (1, 1, 0)), (0.2, (0, 1, 1))],
        "magnetic": [(size, (1, 1, 1)) for size in solenoidal],
    }
    formulas = {
        f"problem__{letter}_{axis}": f"{size} * sin(0.3 + 2 * pi * ({i} * x + {j} * y + {k} * z))"
        for letter, vector in zip("vb", waves.values(), strict=True)
        for axis, (size, (i, j, k)) in zip("xyz", vector, strict=True)
    }
    result = run(ini(STILL), problem__rho=3, **formulas, **box, **SPECTRA, **NO_TABLES)
    table = read(result, "structure")
    samples = 5 * box["mesh__cells"][0]
    lengths = np.array([1, 2, 3, 4, 6, 8, 12, 16, 24, samples / 2]) / samples
    worst = np.zeros(6)
    for axis in range(dimensions):
        rows = table[table["axis"] == axis]
        assert rows["separation"] == pytest.approx(lengths)
        for name, vector in waves.items():
            steps = np.array([2 * size * np.sin(np.pi * k[axis] * lengths) for size, k in vector])
            across = [other for other in range(dimensions) if other != axis]
            for power in range(1, 7):
                exact = np.abs(steps) ** power * mean_of_cosine(power)
                for kind, values in {
                    "longitudinal": exact[axis],
                    "transverse": exact[across].mean(axis=0),
                }.items():
                    error = np.abs(rows[f"{name}_{kind}_{power}"] - values)
                    worst[power - 1] = max(worst[power - 1], (error / exact.max(axis=0)).max())
    assert report("first order, whose |cos| has kinks", worst[0]) < 2e-3
    assert report("higher orders", worst[1:].max()) < 2e-4


def test_the_signed_third_order_of_a_steepened_wave(run, ini):
    wave = "0.4 * sin(2 * pi * y) - 0.1 * sin(4 * pi * y)"
    box = {"mesh__cells": (3, 24), "mesh__upper": (0.125, 1)}
    table = read(run(ini(STILL), **box, problem__v_y=wave, **SPECTRA), "structure")
    rows = table[table["axis"] == 1]
    phase = np.pi * rows["separation"]
    exact = 0.75 * (0.8 * np.sin(phase)) ** 2 * -0.2 * np.sin(2 * phase)
    assert exact.min() < -0.05
    assert rows["velocity_longitudinal_signed_3"] == pytest.approx(exact, abs=1e-6)


@pytest.mark.parallel
def test_structure_functions_of_a_rough_field_are_numpys(run, ini):
    """The sides are odd, and four ranks cut the lines both ways."""
    rough = {
        f"problem__b_{axis}": f"sin({n} * x * y + 9 * z * z)"
        for n, axis in enumerate("xyz", start=20)
    }
    box = {"mesh__cells": (9, 7, 5), "mesh__upper": (1.8, 1.4, 1), "scheme__order": 3}
    result = run(ini(STILL), ranks=4, problem__monopoles="true", **rough, **box, **SPECTRA)
    state, table = result.last, read(result, "structure")
    phi = np.polynomial.legendre.legvander(np.array([-2, 0, 2]) / 3, 2) * np.sqrt([1, 3, 5])
    at_points = np.einsum("im,jm,km->mijk", *(phi[:, degrees] for degrees in state.modes.T))
    field = np.zeros((3, 9, 7, 5, 3, 3, 3))
    for component, axis in enumerate("xyz"):
        field[component][tuple(state.index.T)] = np.tensordot(state.of(f"b_{axis}"), at_points, 1)
    field = field.transpose(0, 1, 4, 2, 5, 3, 6).reshape(3, 27, 21, 15)
    place = np.indices(field.shape[1:])
    assert len(table) == 8 + 7 + 6
    for row in table:
        axis = row["axis"]
        steps = np.roll(field, -round(15 * row["separation"]), axis + 1) - field
        steps = steps[:, (place.sum(axis=0) - place[axis]) % 3 == 0]
        assert row["magnetic_longitudinal_signed_3"] == pytest.approx((steps[axis] ** 3).mean())
        for power in range(1, 7):
            means = (np.abs(steps) ** power).mean(axis=1)
            assert row[f"magnetic_longitudinal_{power}"] == pytest.approx(means[axis], rel=1e-11)
            across = np.delete(means, axis).mean()
            assert row[f"magnetic_transverse_{power}"] == pytest.approx(across, rel=1e-11)


@pytest.mark.short
@pytest.mark.parametrize("mesh", [{}, pinned(3, 1)], ids=["uniform", "refined"])
def test_helicity_and_the_spectrum_of_density(run, ini, mesh):
    """v is an ABC flow with curl v = pi v, and B - (1, 0, 0) a helix with curl B = -2 pi B."""
    fields = {
        "rho": "2 + 0.2 * cos(pi * x) + 0.1 * sin(2 * pi * z)",
        "v_x": "0.3 * sin(pi * z) + 0.1 * cos(pi * y)",
        "v_y": "0.2 * sin(pi * x) + 0.3 * cos(pi * z)",
        "v_z": "0.1 * sin(pi * y) + 0.2 * cos(pi * x)",
        "b_x": "1 + 0.5 * cos(2 * pi * z)",
        "b_y": "0.5 * sin(2 * pi * z)",
    }
    box = {"mesh__cells": (8, 8, 8), "mesh__upper": (2, 2, 2), **mesh}
    formulas = {f"problem__{name}": formula for name, formula in fields.items()}
    spectrum = read(run(ini(STILL), **formulas, **box, **SPECTRA, **NO_TABLES), "spectrum")
    expected = {
        "density": {0: 4, 1: 0.02, 2: 0.005},
        "kinetic_helicity": {1: 0.14 * np.pi},
        "magnetic_helicity": {2: -0.25 / (2 * np.pi)},
    }
    for name, shells in expected.items():
        exact = [shells.get(k, 0) for k in spectrum["k"]]
        assert spectrum[name] == pytest.approx(exact, rel=2e-4, abs=1e-7)
    released = ("k", "velocity", "compressive", "kinetic", "magnetic", "waves", "time")
    assert spectrum.dtype.names[:7] == released
    assert (spectrum["side_cells"][0], spectrum["order"][0]) == (8, 5)


def shares_of_sine(low, high):
    """Of the places where a sine lies between two values; and the sine's integral over them."""
    low, high = np.clip(low, -1, 1), np.clip(high, -1, 1)
    volume = (np.arcsin(high) - np.arcsin(low)) / np.pi
    return volume, (np.sqrt(1 - low**2) - np.sqrt(1 - high**2)) / np.pi


@pytest.mark.short
@pytest.mark.parametrize("mesh", [{}, pinned(1)], ids=["uniform", "refined"])
def test_pdfs_of_a_sine_in_a_box_with_walls(run, ini, report, mesh):
    wave = "sin(2 * pi * x)"
    settings = {
        "problem__rho": f"2 + {wave}",
        "problem__v_y": wave,
        "problem__b_z": f"exp({wave})",
        "problem__pressure": f"(2 + {wave}) * (3 + {wave})",
        "physics__eos": "ideal",
        "physics__gamma": 2,
        "mesh__cells": 4000,
        "mesh__boundary": "reflect",
        "statistics__interval": 1,
        "statistics__bins": 20,
        "statistics__pdfs": "rho vel2 field_strength temperature entropy",
        "statistics__ranges": "rho:log:1.2:4 vel2:linear:-2:0.5 field_strength:log:0.5:2",
    }
    result = run(ini(STILL), **settings, **mesh)
    table = read(result, "histogram")
    grid = np.linspace(-1, 1, 10001)
    sine_at = {
        "rho": lambda value: value - 2,
        "vel2": lambda value: value,
        "field_strength": lambda value: np.log(np.maximum(value, 1e-9)),
        "temperature": lambda value: value - 3,
        "entropy": lambda value: np.interp(value, ((3 + grid) / (2 + grid))[::-1], grid[::-1]),
    }
    assert list(table["field"]) == list(np.repeat(list(sine_at), 22))
    for name, sine in sine_at.items():
        rows = table[table["field"] == name]
        volume, moment = shares_of_sine(*np.sort([sine(rows["low"]), sine(rows["high"])], axis=0))
        errors = [rows["volume"] - volume, rows["mass"] - (volume + moment / 2)]
        assert report(f"{name}, error of a share", np.abs(errors).max()) < 2e-4
        assert (rows["volume"].sum(), rows["mass"].sum()) == pytest.approx((1, 1), abs=1e-14)
    assert table["high"][:21] == pytest.approx(np.geomspace(1.2, 4, 21))
    assert table["low"][23:44] == pytest.approx(np.linspace(-2, 0.5, 21))
    assert not {"spectrum_00000.csv", "structure_00000.csv"} & set(result.names)


@pytest.mark.short
def test_a_joint_histogram_of_two_sines(run, ini, report):
    """They are independent, so the shares are products."""
    settings = {
        "problem__rho": "2 + sin(2 * pi * x)",
        "problem__b_z": "3 + sin(2 * pi * y)",
        "mesh__cells": (96, 96),
        "statistics__interval": 1,
        "statistics__joint_bins": 4,
        "statistics__ranges": "rho:log:1.1:2.5 field_strength:linear:2.5:5",
    }
    table = read(run(ini(STILL), **settings, **pinned(2, 1)), "joint")
    assert (table["x_field"][0], table["y_field"][0], len(table)) == ("rho", "field_strength", 36)
    x, moment = shares_of_sine(table["x_low"] - 2, table["x_high"] - 2)
    y, _ = shares_of_sine(table["y_low"] - 3, table["y_high"] - 3)
    errors = [table["volume"] - x * y, table["mass"] - (x + moment / 2) * y]
    assert report("error of a share", np.abs(errors).max()) < 3e-3


@pytest.mark.short
@pytest.mark.parametrize("layers", ["auto", 5, 37])
def test_profiles_of_waves(run, ini, report, layers):
    """Layers may be cells, or cut them."""
    settings = {
        "problem__rho": "2 + 0.5 * sin(2 * pi * z) + 0.25 * cos(2 * pi * x)",
        "problem__v_y": "0.3 * cos(2 * pi * y)",
        "mesh__cells": (8, 8, 8),
        "mesh__lower": (0, 0, -0.25),
        "mesh__upper": (1, 1, 0.75),
        "statistics__interval": 1,
        "statistics__profiles": "vel2 rho",
        "statistics__profile_axes": "x y z",
        "statistics__profile_layers": layers,
    }
    table = read(run(ini(STILL), **settings, **pinned(3, 1)), "profile")
    count = 8 if layers == "auto" else layers
    x, y, z = (table[table["axis"] == axis] for axis in range(3))
    assert z["position"] == pytest.approx((np.arange(count) + 0.5) / count - 0.25)
    sine = np.sin(2 * np.pi * z["position"]) * np.sinc(1 / count)
    cosine = np.cos(2 * np.pi * x["position"]) * np.sinc(1 / count)
    sine_squared = 0.5 - 0.5 * np.cos(4 * np.pi * z["position"]) * np.sinc(2 / count)
    errors = [
        z["rho"] - (2 + 0.5 * sine),
        x["rho"] - (2 + 0.25 * cosine),
        y["vel2"] - 0.3 * cosine,
        z["vel2"],
        z["vel2_deviation"] - 0.3 / np.sqrt(2),
        z["rho_deviation"] - np.sqrt(0.25 * (sine_squared - sine**2) + 0.25**2 / 2),
    ]
    assert report("error", np.abs(errors).max()) < 1e-4


TURBULENCE = {
    "mesh__cells": (8, 8, 8),
    "driving__mach": 3,
    "physics__eos": "ideal",
    "time__end": 0.004,
    "output__spectrum_interval": 0.0015,
    "output__snapshot_interval": 0.002,
    "statistics__joint_bins": 16,
}


@pytest.mark.parallel
def test_the_same_bits_on_any_ranks_and_across_a_resume(run, resume):
    settings = TURBULENCE | pinned(3, 1) | {"statistics__profile_layers": 11}
    whole = run("turbulence_supersonic", **settings)
    assert {f"{kind}_00002.csv" for kind in TABLES} <= set(whole.names)
    run("turbulence_supersonic", ranks=3, **settings).assert_same_as(whole)
    again = run("turbulence_supersonic", threads=2, machine__block_cells=40, **settings)
    again.assert_same_as(whole)
    resumed = resume(again.snapshots[1], ranks=2, output__overwrite="true")
    for name in whole.names:
        if name.endswith(".csv"):
            assert (resumed.directory / name).read_text() == (whole.directory / name).read_text()


def test_bins_outlast_a_finer_mesh_and_another_driving(run, resume):
    first = run("turbulence_supersonic", **TURBULENCE)
    changes = {"mesh__cells": (16, 16, 16), "driving__mach": 7, "time__end": 0.0041}
    later = resume(first.directory, **changes)
    last = len(list(later.directory.glob("histogram_*"))) - 1
    for kind, edges in {"histogram": ["low", "high"], "joint": ["x_low", "y_high"]}.items():
        before, after = read(later, kind), read(later, kind, last)
        assert np.array_equal(before[edges], after[edges])
        assert (before["side_cells"][0], after["side_cells"][0]) == (8, 16)


@pytest.mark.parametrize("mach", [0.3, 8])
def test_automatic_bins_suit_the_flow(run, report, mach):
    settings = {"mesh__cells": (16, 16), "driving__mach": mach, "problem__turnovers": 2}
    names = ("rho", "vel1", "speed", "field_strength", "Bcc1", "beta", "alfven_mach")
    settings |= {"output__spectrum_interval": 99, "statistics__pdfs": names}
    result = run("turbulence_supersonic", **settings)
    table = read(result, "histogram", 1)
    for name in names:
        volume = table["volume"][table["field"] == name]
        assert report(f"{name}, share outside", volume[0] + volume[-1]) < 0.01
        assert report(f"{name}, bins in use", np.count_nonzero(volume)) > 10


def test_check_knows_their_size_on_disk(run, report):
    settings = {"mesh__cells": (8, 8, 8), "problem__turnovers": 1, "output__snapshots": "false"}
    result = run("turbulence_supersonic", **settings)
    written = sum(path.stat().st_size for path in result.directory.iterdir())
    file = PARAMS / "turbulence_supersonic.ini"
    text = lodestone("check", "--quick", file, *overrides(settings)).stdout
    number, unit = re.search(r"disk +about (\S+) (\w+)", text).groups()
    estimate = float(number) * {"kB": 1e3, "MB": 1e6}[unit.rstrip(";,")]
    assert report("check / written", estimate / written) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("pdfs=density", "pdfs names density, but the fields of this run are rho, press"),
        ("pdfs=rho,rho", "pdfs has rho twice"),
        ("profiles=current_z", "profiles cannot have current_z, since part of it lies on"),
        ("joint=rho", 'bad word "rho" in statistics.joint; expected two fields'),
        ("joint=rho:r0", "joint names r0"),
        ("ranges=rho:log:0:1", 'bad word "rho:log:0:1"'),
        ("ranges=rho:linear:2:1", 'bad word "rho:linear:2:1"'),
        ("ranges=rho:0:1", 'bad word "rho:0:1"'),
        ("profile_axes=z", "an axis that the 2D mesh lacks"),
    ],
)
def test_bad_keys_are_named(setting, message):
    process = lodestone("check", "--quick", PARAMS / "orszag_tang.ini", f"statistics.{setting}")
    assert process.returncode == 2
    assert message in process.stderr
