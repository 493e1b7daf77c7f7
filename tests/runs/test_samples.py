"""Every output shows a physical gas, though the scheme keeps it so at quadrature points only."""

import zlib

import h5py
import harness
import numpy as np
import pytest
from harness import CASES, coarsen, order_between
from lodestone import Snapshot, read_pdfs, read_profiles, read_spectra
from numpy.polynomial import legendre
from states import PACKAGE_NAMES

LEAST_SHARE = 1 / 32


def unscaled(state, variable, places):
    """At the same reference places along each axis of every cell, as (cell, point)."""
    order, dimensions = state.attrs["order"], state.modes.shape[1]
    along = legendre.legvander(places, order - 1) * np.sqrt(2 * np.arange(order) + 1)
    points = np.indices([len(places)] * dimensions).reshape(dimensions, -1).T
    return state.of(variable) @ along[points[:, None], state.modes].prod(axis=2).T


def at_gauss_points(state, variable):
    return unscaled(state, variable, legendre.leggauss(state.attrs["order"])[0])


def fastest_gas(state):
    momentum = [at_gauss_points(state, f"mom_{axis}") for axis in "xyz"]
    return (np.linalg.norm(momentum, axis=0) / at_gauss_points(state, "rho")).max()


@pytest.mark.parametrize(
    ("cells", "end"), [(8, 2e14), pytest.param(16, 4.1e14, marks=pytest.mark.full)]
)
def test_a_cloud_has_its_mach_number_between_the_points_too(run, sample, report, cells, end):
    settings = {"mesh__cells": [cells] * 3, "time__end": end, "scheme__divergence": "cleaning"}
    result = run(CASES / "cloud_samples.ini", **settings)
    assert unscaled(result.last, "rho", np.array([-1.0, 0, 1])).min() < 0
    snapshot, sound = Snapshot(result.snapshots[-1]), 1.88e4
    points = np.random.default_rng(1).uniform(snapshot.lower, snapshot.upper, (200_000, 3))
    mach = snapshot.at("mach", points)
    assert snapshot.at("rho", points).min() > 0
    own = report("rms Mach number of the run", result.table("statistics.csv")["mach_rms"][-1])
    assert 0.9 * own < report("that of random points", np.sqrt(np.mean(mach**2))) < own
    grid = sample(snapshot.path, cells=8 * cells)
    speeds = np.linalg.norm([grid[f"vel{n}"] for n in (1, 2, 3)], axis=0)
    fastest = report("Mach number of the fastest Gauss point", fastest_gas(result.last) / sound)
    assert report("that of any sample", max(mach.max(), speeds.max() / sound)) < 1.1 * fastest
    assert grid["rho"].min() > 0
    variance = at_gauss_points(result.last, "rho") ** 2 @ snapshot._basis.gauss_weights
    mean = grid["rho"].mean()
    report("density's variance kept", grid["rho"].var() / (variance.mean() - mean**2))


GASES = {
    "ideal": {},
    "isothermal": {"physics__eos": "isothermal"},
    "hydro": {"physics__magnetic": "false"},
    "cold": {},
}


def roughened(run, ini, gas, dimensions, order, precision):
    """A snapshot whose modes are noise, from far below each cell's mean to far above it."""
    lines = ["[problem]", "name = formula", "v_x = 3 + sin(2 * pi * x)", "scalar_1 = x"]
    lines += ["scalar_2 = 1 - x", "scalar_3 = 0.3"] + ["b_y = 1"] * (gas != "hydro")
    lines += ["pressure = 1e-6"] * (gas == "cold")
    path = run(
        ini("\n".join(lines)),
        mesh__cells=[{1: 64, 2: 8, 3: 4}[dimensions]] * dimensions,
        physics__scalars=3,
        scheme__order=order,
        machine__precision=precision,
        time__max_steps=1,
        **GASES[gas],
    ).snapshots[-1]
    random = np.random.default_rng(3)
    with h5py.File(path, "r+") as file:
        weights, names = file["weights"][...], list(file.attrs["variables"])
        assert ("thermal_energy" in names) == (gas == "cold")
        noise = random.normal(size=weights.shape) * 10 ** random.uniform(
            -4, 0, (len(weights), 1, 1)
        )
        weights[..., 1:] = noise[..., 1:].astype(np.float32)
        if gas == "cold":
            weights[:, names.index("thermal_energy"), 1:] *= 2.0**-17
        if precision == "double":
            one, two, three = (weights[:, names.index(f"scalar_{n}")] for n in (1, 2, 3))
            two[:], three[:] = weights[:, 0] - one, 0.3 * weights[:, 0]
        file["weights"][...] = weights
        file["weights"].attrs["crc32"] = zlib.crc32(weights.tobytes())
    return path


@pytest.mark.parametrize(
    ("gas", "dimensions", "order", "precision"),
    [
        pytest.param("ideal", 3, 3, "double", marks=pytest.mark.short),
        ("ideal", 1, 6, "double"),
        ("ideal", 2, 4, "single"),
        ("isothermal", 3, 2, "double"),
        ("hydro", 2, 5, "double"),
        ("cold", 2, 3, "double"),
        pytest.param("hydro", 3, 6, "double", marks=pytest.mark.short),
    ],
)
def test_any_polynomials_are_physical_and_keep_their_means(
    run, ini, sample, gas, dimensions, order, precision
):
    path = roughened(run, ini, gas, dimensions, order, precision)
    state, snapshot = harness.Snapshot(path), Snapshot(path)
    assert at_gauss_points(state, "rho").min() < 0
    grid = sample(path, cells=9 * state.cells, fields="vorticity,interior_vorticity")
    fine = {name: values.reshape(9 * state.cells) for name, values in grid.fields.items()}
    for name, values in fine.items():
        own = snapshot.on_grid(PACKAGE_NAMES.get(name, name), 9 * state.cells)
        assert abs(own - values).max() <= 1e-11 * abs(values).max(), name

    rho, v, b = fine["rho"], *([fine.get(f"{s}{n}", 0) for n in "123"] for s in ("vel", "Bcc"))
    kept = {"rho": rho, "mom_x": rho * v[0], "b_y": b[1], "scalar_1": rho * fine["r0"]}
    heat = "thermal_energy" if gas == "cold" else "energy"
    kept[heat] = 1.5 * fine["press"]
    if gas != "cold":
        kept[heat] += (rho * sum(map(np.square, v)) + sum(map(np.square, b))) / 2
    for name in kept.keys() & set(state.variables):
        assert coarsen(kept[name], state.cells) == pytest.approx(state.means(name), rel=1e-11), name
    if precision == "double":
        assert fine["r0"] + fine["r1"] == pytest.approx(1, abs=1e-11)

    # The corners and faces are the worst places.
    places = np.linspace(0, 1 - 1e-12, 7)
    within = places[np.indices([7] * dimensions).reshape(dimensions, -1).T]
    points = (state.index[:, None] + within) / state.cells
    means = {
        name: snapshot.on_grid(name, state.cells)[tuple(state.index.T)][:, None]
        for name in ("rho", "pressure", "v_x", "scalar_1")
    }
    for name in ("rho", "pressure"):
        assert (snapshot.at(name, points) / means[name]).min() > LEAST_SHARE * (1 - 1e-9)
    gamma = 1 if gas == "isothermal" else 5 / 3
    sound = np.sqrt(gamma * means["pressure"] / means["rho"])
    gauss_rho = at_gauss_points(state, "rho")
    for name, row, margin, slack in (
        ("v_x", "mom_x", 0.5, sound),
        ("scalar_1", "scalar_1", 1, 1e-3 * means["scalar_1"]),
    ):
        beyond = at_gauss_points(state, row) - means[name] * gauss_rho
        values = beyond / np.maximum(gauss_rho, LEAST_SHARE * means["rho"])
        middle = means[name] + (values.min(axis=1) + values.max(axis=1))[:, None] / 2
        allowed = (0.5 + margin) * np.ptp(values, axis=1)[:, None] + slack
        assert (abs(snapshot.at(name, points) - middle) / allowed).max() < 1 + 1e-9


@pytest.mark.parametrize("order", [2, 3, 5])
@pytest.mark.parametrize("pressure", [1, 1e-6])
def test_smooth_data_are_left_alone(run, ini, order, pressure):
    """With a contrast of 20 in density, and at up to Mach 1000."""
    wave = "sin(2 * pi * x)"
    gas = f"rho = 1 + 0.9 * {wave}\nv_x = cos(2 * pi * x)\nscalar_1 = {wave}^2"
    file = ini(f"[problem]\nname = formula\n{gas}\npressure = {pressure}\n[physics]\nscalars = 1")
    result = run(file, mesh__cells=32, scheme__order=order, time__max_steps=1)
    state, places = result.last, np.linspace(-1, 1 - 1e-13, 9)
    points = (state.index + (places + 1) / 2) / 32
    for name in ("rho", "mom_x", "scalar_1"):
        own = Snapshot(result.snapshots[-1]).at(name, points[..., None])
        per = unscaled(state, "rho", places) if name == "scalar_1" else 1
        assert own == pytest.approx(unscaled(state, name, places) / per, abs=1e-12), name


def test_smooth_samples_converge_at_the_order(run, ini, sample, report):
    file = ini("[problem]\nname = formula\nrho = 1 + 0.99 * sin(2 * pi * x)\nv_x = 10")
    errors = []
    for cells in (32, 64):
        grid = sample(run(file, mesh__cells=cells, time__end=0).snapshots[0], cells=8 * cells)
        edges = 2 * np.pi * grid.edges[0]
        exact = 1 - 0.99 * np.diff(np.cos(edges)) / np.diff(edges)
        errors.append(abs(grid["rho"].ravel() - exact).max())
    assert report("order of the largest error", order_between(*errors)) > 2.9


# Each cell of a row has a dense sheet at its low face, so its polynomial dips below zero.
SHEETS = """
[problem]
name = formula
rho = 4 * x - floor(4 * x) < 0.2 ? 100 : 1
pressure = 4 * x - floor(4 * x) < 0.2 ? 100 : 1
v_y = 4 * x - floor(4 * x) < 0.2 ? 0 : 1
[mesh]
cells = 4 4
[scheme]
limiter = none
[time]
end = 0
[output]
spectrum_interval = 1
spectrum_samples = 16
[statistics]
ranges = rho:linear:0:200 press:linear:0:200
profiles = rho press temperature speed
profile_axes = x
profile_layers = 64
"""


@pytest.mark.parametrize("positivity", ["true", "false"])
def test_statistics_see_no_negative_gas(run, ini, positivity):
    result = run(ini(SHEETS), scheme__positivity=positivity)
    assert (at_gauss_points(result.last, "rho").min() < 0) == (positivity == "false")
    profiles = read_profiles(result.directory)
    for name in ("rho", "pressure", "temperature", "v"):
        assert profiles[name].min() > 0, name
    assert profiles["rho"].mean() == pytest.approx(result.history["mass"][0], rel=1e-13)
    for name in ("rho", "pressure"):
        assert read_pdfs(result.directory, name)["volume"].sum() == pytest.approx(1)
    for name in ("spectrum_00000", "structure_00000", "pdf_00000", "profile_00000"):
        assert "nan" not in (result.directory / f"{name}.csv").read_text()

    # The lattice has the polynomial, scaled by at least as much as its positivity takes.
    lattice = unscaled(result.last, "rho", np.arange(-15, 16, 2) / 16)
    assert lattice.min() < 0
    most = (lattice.mean() / (lattice.mean() - lattice.min())) ** 2 * lattice.var()
    assert 0.3 * most < read_spectra(result.directory)["density"][0, 1:].sum() < most


def test_the_lattice_has_no_speed_far_beyond_those_at_the_gauss_points(run, ini):
    """Those of 100 xi^2 run from 0 to 60, so with a sound speed of 1 a sample may reach 91."""
    parabolas = "v_z = 100 * (2 * (4 * x - floor(4 * x)) - 1)^2"
    result = run(
        ini(f"[problem]\nname = formula\n{parabolas}\n[physics]\neos = isothermal"),
        mesh__cells=(4, 4),
        scheme__limiter="none",
        time__end=0,
        output__spectrum_interval=1,
        output__spectrum_samples=32,
    )
    speeds = 100 * (np.arange(-31, 32, 2) / 32) ** 2
    factor = (91 - 100 / 3) / (speeds.max() - 100 / 3)
    energy = read_spectra(result.directory)["velocity"][0, 1:].sum()
    assert energy == pytest.approx(factor**2 * speeds.var() / 2, rel=1e-9)


@pytest.mark.parallel
def test_scaled_cells_have_the_same_bits_on_any_ranks(run, ini):
    settings = {"output__grid_interval": 1, "output__grid_fields": "vorticity"}
    one, three = (
        run(ini(SHEETS), ranks, scheme__positivity="false", **settings) for ranks in (1, 3)
    )
    one.assert_same_as(three)
