"""Viscosity, resistivity, conduction and the scalars' diffusion, against exact solutions."""

import itertools

import numpy as np
import pytest
from harness import order_between
from numpy.polynomial.legendre import Legendre, leggauss

GAMMA = 5 / 3
K = 2 * np.pi * np.sqrt(5)  # of the wave with the phase below
PHASE = "2 * pi * (x + 2 * y)"
ALONG, ACROSS = np.array([1, 2]) / np.sqrt(5), np.array([-2, 1]) / np.sqrt(5)
SQUARE = f"[problem] name = formula\n[constants] f = {PHASE}\n[mesh] cells = 8 8\n"
BOX = {"amr__levels": 1, "amr__threshold": "none", "amr__box_lower": (0.25, 0.25)}
BOX["amr__box_upper"] = (0.75, 0.5)


def sampled(state, variable):
    """The coordinates, the values and the weights of Gauss points in every cell."""
    axes = len(state.cells)
    lower, upper = state.attrs["lower"], state.attrs["upper"]
    size = (upper[0] - lower[0]) / (state.cells[0] << state.level.astype(int))
    nodes, weights = leggauss(7)
    which = np.array(list(itertools.product(range(7), repeat=axes)))
    phi = np.array([np.sqrt(2 * n + 1) * Legendre.basis(n)(nodes) for n in range(6)])
    basis = np.prod([phi[state.modes[:, a]][:, which[:, a]] for a in range(axes)], axis=0)
    x = [
        lower[a] + size[:, None] * (state.index[:, a, None] + (1 + nodes[which[:, a]]) / 2)
        for a in range(axes)
    ]
    volume = np.outer(size**axes, weights[which].prod(axis=1))
    return x, state.of(variable) @ basis, volume / volume.sum()


def error_of(state, variable, exact):
    x, values, weights = sampled(state, variable)
    return np.sqrt((weights * (values - exact(*x)) ** 2).sum())


def evolved(matrix, start, time):
    rates, vectors = np.linalg.eig(matrix)
    return vectors @ (np.exp(rates * time) * np.linalg.solve(vectors, start))


def wave(amplitude, offset=0.0):
    return lambda x, y: offset + np.real(amplitude * np.exp(2j * np.pi * (x + 2 * y)))


def vector(name, along="0", across="0", z="0"):
    parts = (f"{ALONG[a]} * ({along}) + {ACROSS[a]} * ({across})" for a in range(2))
    return "".join(f"{name}_{a} = {part}\n" for a, part in zip("xyz", (*parts, z), strict=True))


def shear_wave(nu, time):
    """It drifts along its own direction."""
    text = f"{vector('v', '0.5', '0.1 * cos(f)')}[physics] eos = isothermal\nviscosity = {nu}"
    amplitude = 0.1 * ACROSS[0] * np.exp(-(nu * K + 0.5j) * K * time)
    return text, "mom_x", wave(amplitude, 0.5 * ALONG[0])


def alfven_wave(nu, time):
    """Circularly polarised, so that it heats the gas evenly and is exact at any amplitude."""
    eta, twist = 0.4 * nu, ("0.1 * cos(f)", "0.1 * sin(f)")
    text = vector("v", "0", *twist) + vector("b", "1", *twist)
    _, field = evolved([[-nu * K**2, 1j * K], [1j * K, -eta * K**2]], [0.1, 0.1], time)
    return (
        f"{text}[physics] viscosity = {nu}\nresistivity = {eta}",
        "b_x",
        wave(ACROSS[0] * field, ALONG[0]),
    )


def sound_wave(chi, time, size=1e-6):
    """Linear, in the density, the velocity and the temperature."""
    text = f"rho = 1 + {size} * cos(f)\npressure = 1 + {GAMMA * size} * cos(f)\n"
    text += vector("v", f"{np.sqrt(GAMMA) * size} * cos(f)")
    matrix = -1j * K * np.array([[0, 1, 0], [1, 0, 1], [0, GAMMA - 1, -1j * GAMMA * chi * K]])
    rho, _, _ = evolved(matrix, size * np.array([1, np.sqrt(GAMMA), GAMMA - 1]), time)
    return f"{text}[physics] magnetic = false\nconduction = {chi}", "rho", wave(rho, 1.0)


def dye(diffusion, time):
    """A spot, as the sum of its Fourier modes."""
    text = "v_x = 1\nv_y = 0.5\nv_z = 0 * f\n"
    text += "scalar_1 = (1 + cos(2 * pi * x))^2 * (1 + cos(2 * pi * y))^2 / 16\n"

    def line(x):
        terms = enumerate((3 / 8, 1 / 2, 1 / 8))
        return sum(
            a * np.cos(2 * np.pi * n * x) * np.exp(-diffusion * (2 * np.pi * n) ** 2 * time)
            for n, a in terms
        )

    text += f"[physics] magnetic = false\nscalars = 1\nscalar_diffusion = {diffusion}"
    return text, "scalar_1", lambda x, y: line(x - time) * line(y - 0.5 * time)


@pytest.mark.parametrize("mesh", ["uniform", "refined"])
@pytest.mark.parametrize("order", [2, 3, 4])
@pytest.mark.parametrize("case", [shear_wave, alfven_wave, sound_wave, dye])
@pytest.mark.parametrize(("coefficient", "time"), [(1e-3, 0.1), (0.1, 0.01)], ids=["weak", "stiff"])
def test_order(run, ini, report, case, order, mesh, coefficient, time):
    text, variable, exact = case(coefficient, time)
    file = ini(f"{SQUARE}[problem] {text}")
    settings = {"scheme__order": order, "time__end": time, **(BOX if mesh == "refined" else {})}
    coarsest = 16
    runs = [run(file, mesh__cells=(n, n), **settings) for n in (coarsest, 2 * coarsest)]
    errors = [error_of(each.last, variable, exact) for each in runs]
    assert coefficient < 0.1 or runs[1].summary["split_steps"] > 0
    assert report("order", order_between(*errors)) > order - 0.5


@pytest.mark.parametrize("divergence", ["powell", "cleaning"])
def test_hartmann_flow(run, ini, report, divergence):
    """Between perfect conductors the electric field is zero, so j = v B / eta."""
    nu, eta, force, number = 0.2, 0.05, 0.01, 5.0
    file = ini(
        f"[problem] name = formula\nb_x = {number * np.sqrt(nu * eta)}\n"
        "[mesh] cells = 16\nlower = -1\nupper = 1\nboundary = wall\n"
        f"[physics] eos = isothermal\nviscosity = {nu}\nresistivity = {eta}\ngravity = 0 {force} 0"
    )
    last = run(file, time__end=40, scheme__order=4, scheme__divergence=divergence).last
    (x,), momentum, _ = sampled(last, "mom_y")
    exact = force / (nu * number**2) * (1 - np.cosh(number * x) / np.cosh(number))
    assert report("error", abs(momentum - exact).max() / exact.max()) < 1e-3


@pytest.mark.parametrize("dimensions", [1, 2, pytest.param(3, marks=pytest.mark.full)])
def test_beckers_shock(run, ini, report, dimensions):
    """At a Prandtl number of 3/4 the total enthalpy is uniform. With a constant nu, v is a tanh.

    The gas drifts along the shock, since nothing else damps the density's modes in that direction.
    """
    nu, fast, mach = 0.02, 1.0, 3.0
    slow = fast * (GAMMA - 1 + 2 / mach**2) / (GAMMA + 1)
    steepness = 3 * (GAMMA + 1) * (fast - slow) / (16 * GAMMA * nu)
    enthalpy = fast**2 * (0.5 + 1 / ((GAMMA - 1) * mach**2))
    file = ini(
        f"[constants] v = {(fast + slow) / 2} - {(fast - slow) / 2} * tanh({steepness} * x)\n"
        f"[problem] name = formula\nrho = 1 / v\nv_x = v\nv_y = 0.5\nv_z = -0.4\n"
        f"pressure = {(GAMMA - 1) / GAMMA} * ({enthalpy} - v^2 / 2) / v\n"
        "[mesh] boundary_x_low = fixed\nboundary_x_high = fixed\n"
        f"[physics] magnetic = false\nviscosity = {nu}\nconduction = {4 * nu / 3}\n[time] end = 2"
    )

    def density(x, *_):
        return 1 / ((fast + slow) / 2 - (fast - slow) / 2 * np.tanh(steepness * x))

    def error(n):
        mesh = {"cells": (n, 1, 1), "lower": (-1, 0, 0), "upper": (1, 2 / n, 2 / n)}
        settings = {f"mesh__{key}": value[:dimensions] for key, value in mesh.items()}
        return error_of(run(file, **settings).last, "rho", density)

    errors = [error(64), error(128)]
    assert report("error", errors[1]) < 2e-4
    assert report("order", order_between(*errors)) > 2.5


@pytest.mark.parametrize(("ends", "bump"), [("periodic", 0.05), ("outflow", 0), ("diode", 0)])
@pytest.mark.parametrize("along", ["x", "y"])
def test_couette_flow_between_fixed_sides(run, ini, along, ends, bump):
    """The stress on open ends must be that inside."""
    across = "y" if along == "x" else "x"
    file = ini(
        f"[problem] name = formula\nv_{along} = 0.1 * {across} + {bump} * sin(pi * {across})\n"
        f"[mesh] cells = 4 4\nboundary = fixed\nboundary_{along}_high = {ends}\n"
        f"boundary_{along}_low = {ends.replace('diode', 'fixed')}\n"
        "[physics] viscosity = 0.1\neos = isothermal\n[time] end = 20"
    )
    last = run(file).last
    assert error_of(last, f"mom_{along}", lambda x, y: 0.1 * (y if along == "x" else x)) < 1e-8


EVERY_TERM = {"physics__scalars": 1, "problem__scalar_1": "x > 0.5"}
EVERY_TERM |= {"cooling__lambda": "3 * sqrt(T)", "cooling__min_temperature": 0.1}
EVERY_TERM |= {"mesh__cells": (12, 12), "amr__levels": 2, "time__max_steps": 12}


def every_term(size):
    terms = enumerate(("viscosity", "resistivity", "conduction", "scalar_diffusion"))
    return EVERY_TERM | {f"physics__{name}": size * (1 + 0.2 * n) for n, name in terms}


@pytest.mark.short
@pytest.mark.parametrize("size", [1e-4, 0.02])
@pytest.mark.parametrize("divergence", ["powell", "cleaning"])
def test_conservation_and_the_divergence(run, size, divergence):
    result = run("orszag_tang", scheme__divergence=divergence, **every_term(size))
    assert result.summary["amr"]["meshes"] > 1
    assert (result.summary["split_steps"] > 0) == (size > 1e-3)
    assert max(result.drift("mass"), result.drift("scalar_1")) < 1e-13
    if divergence == "cleaning":
        history = result.history
        assert history["cooled_energy"][-1] > 1e-4
        assert np.ptp(history["energy"] + history["cooled_energy"]) < 1e-13
        assert result.momentum_drift() < 1e-13
    else:
        assert result.summary["div_b"]["interior"] < 1e-12


WALLS = {"machine__precision": "single", "mesh__boundary": "wall"}
OPEN = {
    "mesh__boundary": "outflow",
    "scheme__divergence": "powell",
    "scheme__powell_state": "interpolated",
    "scheme__order": 4,
}
CUBE = {"mesh__cells": (4, 4, 4), "mesh__upper": (1, 1, 1), "mesh__lower": (0, 0, 0)}


@pytest.mark.parallel
@pytest.mark.parametrize(
    ("size", "settings"),
    [
        pytest.param(1e-4, {}, id="periodic", marks=pytest.mark.short),
        pytest.param(0.02, {}, id="periodic-split", marks=pytest.mark.full),
        pytest.param(1e-4, WALLS, id="walls", marks=pytest.mark.short),
        pytest.param(1e-4, OPEN, id="open"),
        pytest.param(0.02, OPEN, id="open-split", marks=pytest.mark.short),
        pytest.param(1e-4, CUBE | {"amr__levels": 1}, id="3d"),
        pytest.param(0.02, CUBE | {"amr__levels": 1}, id="3d-split", marks=pytest.mark.full),
    ],
)
def test_the_same_bits_on_any_ranks_and_across_a_resume(run, resume, size, settings):
    settings = every_term(size) | settings | {"output__checkpoint_steps": 5}
    settings["output__history_interval"] = 0
    whole = run("orszag_tang", **settings)
    run("orszag_tang", ranks=3, machine__block_cells=16, **settings).assert_same_as(whole)
    run("orszag_tang", threads=2, **settings).assert_same_as(whole)
    rest = resume(whole.checkpoints[0], ranks=2, elsewhere=True)
    assert rest.last.is_identical_to(whole.last)
    for table in ("history.csv", "statistics.csv"):
        assert (rest.directory / table).read_text() == (whole.directory / table).read_text()


def test_single_precision_in_cgs_units(run, ini):
    length, speed, rho, nu = 3e18, 1e6, 1e-24, 0.01
    file = ini(
        f"[problem] name = formula\nrho = {rho}\npressure = {rho * speed**2}\n"
        f"v_y = {0.1 * speed} * cos(2 * pi * x / {length})\n[mesh] cells = 16\nupper = {length}\n"
        f"[physics] viscosity = {nu * length * speed}\n[time] end = {length / speed}"
    )
    history = run(file, machine__precision="single").history
    lost = history["kinetic"][0] * (1 - np.exp(-2 * nu * (2 * np.pi) ** 2))
    assert history["viscous_heating"][-1] == pytest.approx(lost, rel=2e-3)


@pytest.mark.parametrize(("nu", "time"), [(1e-3, 0.3), (0.05, 0.05)])
def test_a_resolved_flow_has_its_stated_dissipation(run, ini, report, nu, time):
    file = ini(f"{SQUARE}[problem] {alfven_wave(nu, time)[0]}\n[time] end = {time}")
    limited, free = (run(file, mesh__cells=(32, 32), scheme__limiter=n) for n in ("modal", "none"))
    matrix = [[-nu * K**2, 1j * K], [1j * K, -0.4 * nu * K**2]]
    squares = [abs(evolved(matrix, [0.1, 0.1], t)) ** 2 for t in np.linspace(0, time, 2001)]
    exact = np.trapezoid(squares, dx=time / 2000, axis=0) * nu * K**2 * [1, 0.4]
    history = limited.history[-1]
    assert [history["viscous_heating"], history["ohmic_heating"]] == pytest.approx(exact, rel=2e-3)
    shares = [each.table("statistics.csv")["numerical_share"][-1] for each in (limited, free)]
    assert abs(report("numerical share", shares[0])) < 2e-3
    assert abs(report("of the shock capturing", shares[0] - shares[1])) < 1e-5
    assert "% numerical" in limited.process.stdout
    assert not limited.summary["warnings"]


@pytest.mark.parametrize("gas", ["ideal", "isothermal"])
def test_compression_is_not_taken_for_dissipation(run, ini, report, gas):
    """A standing sound wave, which ends with nearly all of its energy in the pressure."""
    file = ini("[problem] name = formula\nv_x = 0.1 * sin(2 * pi * x)\n[physics] viscosity = 0.002")
    result = run(file, physics__eos=gas, time__end=0.22)
    assert result.history["kinetic"][-1] < 0.1 * result.history["kinetic"][0]
    assert abs(report("share", result.table("statistics.csv")["numerical_share"][-1])) < 0.01


@pytest.mark.parametrize(("order", "cells", "nu"), [(2, 32, 1e-5), (3, 8, 1e-5), (4, 4, 1e-5)])
@pytest.mark.parametrize(("gas", "least"), [("ideal", 0.4), ("isothermal", 0.95)])
def test_the_numerical_loss_of_a_sound_wave(run, ini, report, gas, least, order, cells, nu):
    """After whole periods all that is left of the wave is kinetic again."""
    file = ini("[problem] name = formula\nv_x = 1e-3 * sin(2 * pi * x)\npressure = 0.6")
    settings = {"scheme__order": order, "mesh__cells": cells, "physics__viscosity": nu}
    result = run(file, physics__eos=gas, time__end=4, **settings)
    kinetic, viscous = result.history["kinetic"], result.history["viscous_heating"][-1]
    found = result.table("statistics.csv")["dissipated_energy"][-1] - viscous
    assert least < report("found / lost", found / (kinetic[0] - kinetic[-1] - viscous)) < 1.05


def test_an_unresolved_flow_is_warned_of(run, resume):
    settings = {"mesh__cells": (8, 8, 8), "problem__turnovers": 2, "physics__viscosity": 1e-6}
    result = run("turbulence_subsonic", output__spectrum_interval="none", **settings)
    assert "of the kinetic dissipation was numerical" in result.process.stderr
    share = result.table("statistics.csv")["numerical_share"][-1]
    assert 0.9 < share < 1
    decaying = resume(result.directory, driving__mach="none", time__end=4).table("statistics.csv")
    assert 0.9 < decaying["numerical_share"][-1] < 1


@pytest.mark.parametrize("stages", [0, 8])
@pytest.mark.parametrize(
    ("term", "cells", "order"),
    [
        ("viscosity", (4, 4, 4), 3),
        ("viscosity", (8,), 4),
        ("resistivity", (4, 4), 2),
        ("resistivity", (4, 4), 4),
        ("conduction", (4, 4, 4), 2),
        ("conduction", (4, 4), 5),
    ],
)
def test_diffusion_is_stable_up_to_its_limit(run, ini, term, cells, order, stages):
    noise = "1e-9 * sin(1e4 * (x + 0.7 * y + 0.3 * z + {})^2)"
    names = ("pressure = 1 +", "v_x =", "v_y =", "v_z =", "b_x =", "b_y =", "b_z =")
    text = "\n".join(f"{name} {noise.format(n)}" for n, name in enumerate(names))
    file = ini(f"[problem] name = formula\nmonopoles = true\n{text}\n[physics] {term} = 1000")
    settings = {"mesh__cells": cells, "scheme__order": order, "scheme__super_stages": stages}
    settings |= {"scheme__limiter": "none", "scheme__divergence": "cleaning", "time__max_steps": 12}
    result = run(file, scheme__diffusive_cfl=0.99, **settings)
    first, last = (np.linalg.norm(s.weights[:, :, 1:]) for s in (result.first, result.last))
    assert last < 1.5 * first
    refused = run(file, status=2, scheme__diffusive_cfl=1.01, **settings)
    assert "diffusive_cfl = 1.01 is past 1" in refused.process.stderr


@pytest.mark.parametrize("size", [0.002, 0.1])
def test_a_contrast_of_a_thousand_needs_no_retry(run, ini, size):
    file = ini(
        "[problem] name = formula\n[constants] cloud = hypot(x - 0.5, y - 0.5) < 0.2\n[problem]\n"
        "rho = 1 + 999 * cloud\nv_x = 1 - cloud\nb_y = 0.3\nscalar_1 = cloud\n[time] end = 0.1"
    )
    settings = every_term(size) | {
        "problem__scalar_1": "cloud",
        "cooling__lambda": "0",
        "time__max_steps": 60,
    }
    result = run(file, **settings | {"amr__levels": 1, "mesh__cells": (16, 16)})
    assert result.summary["retries"] == result.summary["floors"]["count"] == 0
    dye = result.last.means("scalar_1") / result.last.means("rho")
    assert -1e-12 < dye.min() < dye.max() < 1 + 1e-12


@pytest.mark.short
@pytest.mark.parametrize(
    ("key", "others"),
    [
        ("physics.viscosity", {"physics__viscosity": -1}),
        ("physics.resistivity", {"physics__resistivity": -1e-3}),
        ("physics.conduction", {"physics__conduction": -1}),
        ("physics.scalar_diffusion", {"physics__scalar_diffusion": -1, "physics__scalars": 1}),
        ("physics.conduction", {"physics__conduction": 1, "physics__eos": "isothermal"}),
        ("physics.resistivity", {"physics__resistivity": 1, "physics__magnetic": "false"}),
        ("physics.scalar_diffusion", {"physics__scalar_diffusion": 1}),
        ("physics.viscosity", {"physics__viscosity": 1, "scheme__order": 1}),
    ],
)
def test_what_cannot_act_is_refused_by_name(run, key, others):
    assert key in run("orszag_tang", status=2, **others).process.stderr


@pytest.mark.full
def test_taylor_green(run, report):
    """The peak is that of a spectral code on 512^3 points, for the High-Order CFD Workshop."""
    history = run("taylor_green", threads=2, time__end=10, machine__precision="single").history
    rate = -np.gradient(history["kinetic"], history["time"]) / np.pi**3
    assert report("peak", rate.max()) == pytest.approx(0.01286, rel=0.03)
    assert report("its time", history["time"][rate.argmax()]) == pytest.approx(8.97, abs=0.3)
