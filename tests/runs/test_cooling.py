"""Cooling and heating, against exact solutions and invariants."""

import numpy as np
import pytest
from harness import order_between
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

GAMMA = 5 / 3
HYDROGEN, BOLTZMANN = 1.6735575e-24, 1.380649e-16
UNITS = {"length": 3e18, "density": 2e-24, "velocity": 1e5, "mean_molecular_weight": 1.27}
CGS = {f"units__{key}": value for key, value in UNITS.items()}
KELVIN = 1.27 * HYDROGEN * 1e10 / BOLTZMANN
STEPS_TO_COOL = [100, 10, 1, 0.1, 1e-2, 1e-4]

UNIFORM = """[problem] name = uniform
state = 2 0.3 0 0 2 0.5 0.2 0
[mesh] cells = 4
[output] history_interval = 0"""

STIRRED = """[problem] name = formula
rho = 1 + 0.5 * sin(2 * pi * x) * cos(2 * pi * y) + 3 * (hypot(x - 0.5, y - 0.5) < 0.2)
v_x = sin(2 * pi * y)
a_z = 0.1 * cos(2 * pi * (x + y))
scalar_1 = x < 0.5
[mesh] cells = 12 12
[physics] scalars = 1
[scheme] divergence = cleaning
[cooling] lambda = 3 * sqrt(T)
heating = 1
min_temperature = 0.1
[time] end = 0.15"""


def temperature(result):
    return (GAMMA - 1) * result.history["thermal"] / result.history["mass"]


@pytest.fixture
def uniform(run, ini):
    """Gas of density 2 and T = 1."""
    return lambda **keys: run(ini(UNIFORM), **{"time__end": 1e3, **keys})


@pytest.fixture
def step(uniform):
    return uniform(time__max_steps=1).history["dt"][1]


def full(*values):
    return pytest.param(*values, marks=pytest.mark.full)


@pytest.mark.parametrize(
    ("power", "precision"),
    [
        (-1, "double"),
        (0.5, "single"),
        full(0.5, "double"),
        full(2, "double"),
        full(-1, "single"),
        full(2, "single"),
    ],
)
def test_uniform_gas_follows_a_power_law(uniform, step, report, power, precision):
    worst, least = 0, 0.02
    for steps in STEPS_TO_COOL:
        time = steps * step
        result = uniform(
            cooling__lambda=f"{0.75 / time} * T^({power})",
            cooling__min_temperature=least,
            time__max_steps=int(2 * steps) + 4,
            machine__precision=precision,
        )
        left = np.maximum(1 - (1 - power) * result.history["time"] / time, 0)
        exact = np.maximum(left ** (1 / (1 - power)), least)
        worst = max(worst, np.abs(temperature(result) / exact - 1).max())
        assert temperature(result).min() > least * (1 - (1e-13 if precision == "double" else 2e-5))
        assert result.history["floor_count"][-1] == 0
    assert report("error", worst) < 1e-4


def integrate(rate, first, times, least=0.0):
    def stop(_, value):
        return value[0] - least

    stop.terminal = True
    found = solve_ivp(
        rate, (0, times[-1]), [first], "LSODA", dense_output=True, events=stop, rtol=1e-10, atol=0
    )
    return found.sol(np.minimum(times, found.t[-1]))[0]


@pytest.mark.full
def test_uniform_gas_follows_a_jagged_table(uniform, step, report, tmp_path):
    log_t = np.linspace(-2, 0.2, 45)
    worst = 0
    for steps in STEPS_TO_COOL:
        log_lambda = np.log10(0.75 / (steps * step)) + 0.8 * log_t + 0.1 * np.sin(23 * log_t)
        np.savetxt(tmp_path / "table.txt", np.c_[log_t, log_lambda])
        result = uniform(cooling__table=tmp_path / "table.txt", time__max_steps=int(2 * steps) + 4)

        def rate(_, value, log_lambda=log_lambda):
            return -(GAMMA - 1) * 2 * 10 ** np.interp(np.log10(abs(value)), log_t, log_lambda)

        exact = integrate(rate, 1.0, result.history["time"], 0.01)
        worst = max(worst, np.abs(temperature(result) / exact - 1).max())
    assert report("error", worst) < 1e-4


def koyama_inutsuka(t):
    return 2e-26 * (1e7 * np.exp(-118400 / (t + 1000)) + 0.014 * t**0.5 * np.exp(-92 / t))


@pytest.mark.parametrize(("rho", "kelvin"), [(30, 8000), (0.3, 100), full(0.5, 2e4)])
@pytest.mark.parametrize("length", [3e18, 3e23])
def test_interstellar_gas_finds_its_balance(uniform, report, rho, kelvin, length):
    """Each balance is a stable one; in the others, round-off would grow into clouds."""
    result = uniform(
        **CGS | {"units__length": length},
        problem__state=(rho, 0, 0, 0, rho * kelvin / KELVIN, 0, 0, 0),
        cooling__curve="koyama_inutsuka",
        cooling__heating=2e-26,
        time__max_steps=100,
    )
    n = rho * 2e-24 / (1.27 * HYDROGEN)
    exact = integrate(
        lambda _, t: (GAMMA - 1) / BOLTZMANN * (2e-26 - n * koyama_inutsuka(t)),
        kelvin,
        result.history["time"] * length / 1e5,
    )
    assert report("error", np.abs(KELVIN * temperature(result) / exact - 1).max()) < 1e-4
    if length > 1e20:
        balance = brentq(lambda t: 2e-26 - n * koyama_inutsuka(t), 10, 1e4)
        assert KELVIN * temperature(result)[-50:] == pytest.approx(balance, rel=1e-5)
        assert np.ptp(temperature(result)[-50:]) < 1e-12 * temperature(result)[-1]


@pytest.mark.parametrize(
    ("densities", "pair", "heated"),
    [
        ("particles", 1 / 1.27**2, 1 / 1.27),
        ("hydrogen", 0.6 * 0.6, 0.6),
        ("electron_hydrogen", 0.8 * 0.6, 0.6),
        ("electron_ion", 0.8 * 0.7, 0.6),
    ],
)
def test_the_densities_that_multiply_lambda(uniform, densities, pair, heated):
    """With 0.6 hydrogen and 0.1 helium nuclei in the mass of a hydrogen atom."""
    keys = {"cooling__densities": densities, "cooling__hydrogen_fraction": 0.6}
    if "electron" in densities:
        keys["units__mean_molecular_weight"] = 2 / 3
    result = uniform(**CGS | keys, cooling__lambda=2e-26, cooling__heating=1e-26, time__end=0.01)
    atoms = 2 * 2e-24 / HYDROGEN
    lost = (pair * atoms**2 * 2e-26 - heated * atoms * 1e-26) * 0.01 * 3e13
    assert result.history["cooled_energy"][-1] * 2e-24 * 1e10 == pytest.approx(
        lost, rel=1e-9, abs=0
    )


def test_heating_goes_on_below_the_least_temperature(uniform):
    keys = {"cooling__lambda": 100, "cooling__heating": 1.5, "cooling__min_temperature": 1.5}
    result = uniform(**keys, time__end=1)
    assert temperature(result) == pytest.approx(np.minimum(1 + result.history["time"], 1.5), 1e-12)


def test_a_curve_that_is_cut_off(uniform):
    result = uniform(cooling__lambda="T > 0.3 ? 1e6 : 0", time__max_steps=3)
    assert temperature(result)[1:] == pytest.approx(0.3, rel=3e-3)


def condensation(strength, power):
    """Field's (1965) growing mode at k = 2 pi, in gas of rho = p = 1 that loses strength T^power.

    Gives its rate, and its velocity and pressure over its density."""
    k, cooling = 2 * np.pi, (GAMMA - 1) * strength
    cubic = [1, cooling * power, GAMMA * k**2, cooling * (power - 1) * k**2]
    rate = max(root.real for root in np.roots(cubic) if root.imag == 0)
    return rate, -rate / k, -((rate / k) ** 2)


@pytest.mark.parametrize(("strength", "power"), [(1, 0.5), (10, -0.5), (100, 0.5)])
def test_thermal_instability_grows_at_fields_rate(run, ini, report, strength, power):
    rate, velocity, pressure = condensation(strength, power)
    result = run(
        ini("[problem] name = formula"),
        problem__rho="1 + 1e-4 * cos(2 * pi * x)",
        problem__v_x=f"{1e-4 * velocity} * sin(2 * pi * x)",
        problem__pressure=f"1 + ({1e-4 * pressure}) * cos(2 * pi * x)",
        cooling__lambda=f"{strength} * T^({power})",
        cooling__heating=strength,
        time__end=2 / rate,
    )
    first, last = (abs(np.fft.rfft(s.means("rho"))[1]) for s in (result.first, result.last))
    assert report("error", abs(np.log(last / first) / 2 - 1)) < 0.02


def test_the_splitting_is_of_second_order(run, ini, report):
    file = ini(
        "[problem] name = formula\nrho = 1 + 0.3 * sin(2 * pi * x)\nv_x = cos(2 * pi * x) / 4"
    )
    keys = {"cooling__lambda": "T^2", "time__end": 0.2, "scheme__limiter": "none"}
    keys |= {"scheme__integrator": "rk4", "mesh__cells": 16}
    states = [run(file, scheme__cfl=cfl, **keys).last.weights for cfl in (0.8, 0.4, 0.2)]
    errors = [np.abs(states[n] - states[n + 1]).max() for n in (0, 1)]
    assert report("order", order_between(*errors)) > 1.8


@pytest.mark.parametrize("side", ["periodic", "wall"])
def test_it_is_so_with_super_steps_too(run, ini, report, side):
    file = ini("[problem] name = formula\nrho = 1 + 0.3 * cos(2 * pi * x)")
    keys = {"cooling__lambda": "3 * T", "physics__conduction": 0.05, "time__end": 0.1}
    keys |= {"mesh__cells": 64, "mesh__boundary": side, "scheme__limiter": "none"}
    exact = run(file, scheme__super_stages=0, **keys).last.weights
    runs = [run(file, scheme__cfl=cfl, **keys) for cfl in (0.8, 0.4)]
    assert all(each.summary["split_steps"] == each.summary["steps"] for each in runs)
    errors = [np.abs(each.last.weights - exact).max() for each in runs]
    assert report("order", order_between(*errors)) > 1.8


@pytest.mark.parametrize(
    ("keys", "tolerance"),
    [
        ({}, 1e-13),
        ({"cooling__lambda": "1e4 * sqrt(T)"}, 1e-13),
        ({"amr__levels": 1, "driving__power": 1}, 1e-13),
        ({"physics__magnetic": False, "problem__a_z": "none", "scheme__order": 4}, 1e-13),
        ({"scheme__limiter": "characteristic", "scheme__order": 2}, 1e-13),
        ({"machine__precision": "single"}, 2e-6),
    ],
    ids=str,
)
def test_the_energy_budget_closes(run, ini, report, keys, tolerance):
    history = run(ini(STIRRED), **keys).history
    injected = history["injected_energy"] if "driving__power" in keys else 0
    total = history["energy"] + history["cooled_energy"] - injected
    assert history["cooled_energy"][-1] > 0.1 * total[0]
    assert report("drift", np.ptp(total) / total[0]) < tolerance
    assert history.dtype.names[-3:] == ("scalar_1", "cooled_energy", "slowed_fraction")


def test_its_column_follows_a_plug_ins(run, probe):
    names = run(probe, time__max_steps=1).history.dtype.names
    cooled = run(probe, time__max_steps=1, cooling__lambda=1).history.dtype.names
    assert cooled == (*names[:-1], "cooled_energy", "slowed_fraction")


@pytest.mark.parallel
@pytest.mark.parametrize("precision", ["double", full("single")])
def test_the_same_bits_everywhere(run, resume, ini, precision):
    keys = {"amr__levels": 1, "amr__fields": "pressure,vorticity,current,scalar_1"}
    keys |= {"mesh__boundary_x_low": "outflow", "mesh__boundary_x_high": "diode"}
    keys |= {"time__max_steps": 12, "output__checkpoint_steps": 7, "machine__precision": precision}
    keys |= {"cooling__lambda": "30 * sqrt(T)", "output__history_interval": 0}
    whole = run(ini(STIRRED), **keys)
    run(ini(STIRRED), ranks=2, **keys).assert_same_as(whole)
    run(ini(STIRRED), threads=2, machine__block_cells=16, **keys).assert_same_as(whole)
    resumed = resume(whole.checkpoints[0], ranks=2, elsewhere=True)
    assert resumed.last.is_identical_to(whole.last)
    assert np.array_equal(resumed.history, whole.history)


@pytest.mark.parametrize("strength", [1, 1e3])
@pytest.mark.parametrize("side", ["outflow", full("diode")])
def test_uniform_gas_stays_at_rest_between_open_sides(uniform, side, strength):
    result = uniform(
        problem__state=(2, 0, 0, 0, 2, 0.5, 0.2, 0),
        mesh__boundary=side,
        cooling__lambda=f"{strength} * T^2",
        time__end=2,
    )
    assert result.drift("mass") < 1e-6  # as accurate as the cooling itself
    exact = 1 / (1 + 2 * (GAMMA - 1) * strength * result.history["time"])
    assert temperature(result) == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("strength", [0.5, 4])
def test_the_gas_outside_cools_while_waves_pass(run, ini, report, strength):
    """Against the middle of a box whose sides no wave reaches."""
    file = ini("[problem] name = formula\nv_x = 0.1 * sin(2 * pi * x) * (abs(x - 0.5) < 0.5)")
    keys = {"cooling__lambda": f"{strength} * T", "cooling__min_temperature": 0.1, "time__end": 8}
    small = run(file, mesh__boundary="outflow", **keys).last.means("rho")
    large = run(file, mesh__cells=32 * 15, mesh__lower=-7, mesh__upper=8, **keys).last.means("rho")
    assert report("error of the mass", abs(small.mean() - large[7 * 32 : 8 * 32].mean())) < 0.03


@pytest.mark.parametrize(
    "keys",
    [
        {"amr__levels": 1, "time__end": 6},
        full({}),
        full({"amr__levels": 2, "constants__mixed_cooling_time": 1e-3}),
    ],
    ids=str,
)
def test_the_cloud_needs_no_floor_and_no_retry(run, keys):
    result = run("cloud_cooling", **keys)
    assert (result.history["floor_count"][-1], result.summary["retries"]) == (0, 0)
    assert result.history["cooled_energy"][-1] > 1
    assert not result.process.stderr


def test_cooling_may_begin_and_end_on_a_resume(uniform, resume):
    plain = uniform(time__end=0.5)
    cooled = resume(plain.snapshots[-1], elsewhere=True, cooling__lambda=0.75, time__end=1)
    assert cooled.history["cooled_energy"][-1] == pytest.approx(1.5)
    again = resume(cooled.snapshots[-1], elsewhere=True, cooling__lambda="none", time__end=2)
    assert again.history["thermal"][-1] == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"cooling__lambda": 1, "physics__eos": "isothermal"}, "cooling.lambda needs physics.eos"),
        (
            {"cooling__heating": 1, "physics__eos": "isothermal"},
            "cooling.heating needs physics.eos",
        ),
        ({"cooling__heating": -1}, "for cooling.heating"),
        ({"cooling__lambda": 1, "cooling__table": "a"}, "both give Lambda"),
        ({"cooling__lambda": "T * x"}, "not on x, y or z"),
        ({"cooling__lambda": "rho"}, "formula of cooling.lambda"),
        ({"cooling__lambda": "T", "constants__t": 1}, "constants.t another name"),
        ({"cooling__lambda": "sqrt(T - 0.5)"}, "cooling.min_temperature"),
        ({"cooling__curve": "koyama_inutsuka"}, "needs units.length"),
        ({"cooling__lambda": 1, "units__length": 1}, "units.density is missing"),
    ],
    ids=str,
)
def test_refusals(run, ini, keys, words):
    (message,) = run(ini(UNIFORM), status=2, **keys).process.stderr.splitlines()
    assert words in message


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"cooling__lambda": "-T"}, "nowhere positive"),
        ({"cooling__min_temperature": 1}, "no effect"),
    ],
    ids=str,
)
def test_warnings(run, ini, keys, words):
    (message,) = run(ini(UNIFORM), time__max_steps=1, **keys).summary["warnings"]
    assert words in message


def test_koyama_and_inutsukas_gas_finds_its_warm_phase(run, ini):
    """At n = 0.3 the published balance, n Lambda = Gamma, lies near 6900 K."""
    units = {"units__length": 3e21, "units__density": 0.3 * 1.27 * 1.6735575e-24}
    units |= {"units__velocity": 1e6, "units__mean_molecular_weight": 1.27}
    file = ini("[problem] name = uniform\n[mesh] cells = 4")
    last = run(file, cooling__curve="koyama_inutsuka", time__end=2, **units).history[-1]
    kelvin = last["min_pressure"] * 1.27 * 1.6735575e-24 * 1e12 / 1.380649e-16
    loss = 1e7 * np.exp(-118400 / (kelvin + 1000)) + 0.014 * kelvin**0.5 * np.exp(-92 / kelvin)
    assert 0.3 * loss == pytest.approx(1, rel=1e-3)
    cold = run(file, cooling__lambda=1e-20, **units).history[-1]["min_pressure"]
    assert cold / last["min_pressure"] * kelvin == pytest.approx(2.725, rel=1e-6)


def test_gas_that_cools_to_zero_ends_the_run(run, resume, ini):
    """T = 1 - 4 t"""
    result = run(ini(UNIFORM), status=3, cooling__lambda=3, time__end=1)
    assert "cooled to T = 0" in result.process.stderr
    assert 0.25 <= result.summary["time"] < 0.5
    assert resume(result.directory, cooling__min_temperature=0).summary["time"] == 1


@pytest.mark.parametrize("rate", [3e2, 1e4, 1e7])
def test_stiff_cooling_balances_the_heat_of_the_flow(run, ini, rate):
    """A force-free field gives the uniform heat eta k^2 B^2, whatever the step."""
    file = ini("[problem] name = formula\nb_y = sin(2 * pi * x)\nb_z = cos(2 * pi * x)")
    keys = {"physics__resistivity": 1e-3, "time__end": 0.2, "cooling__min_temperature": 1}
    last = run(file, cooling__lambda=f"{rate} * (T - 1)", **keys).history[-1]
    heating = 1e-3 * (2 * np.pi) ** 2 * 2 * last["magnetic"]
    assert last["thermal"] / 1.5 - 1 == pytest.approx(heating / rate, rel=0.01)


HOT_SLAB = """[problem] name = formula
pressure = 1 + 20 * exp(-((x - 0.5) / 0.1)^2)
[mesh] cells = 32
[physics] magnetic = false
[time] end = 0.01
[cooling] min_temperature = 1e-9
"""


def impulse_of_hot_slab(rate):
    """The kinetic energy from the pressure's gradient, which decays before any gas has moved."""
    x = np.linspace(-0.5, 0.5, 2001)
    gradient = np.gradient(20 * np.exp(-((x / 0.1) ** 2)), x)
    return 0.5 * np.mean((gradient / ((GAMMA - 1) * rate)) ** 2)


@pytest.mark.parametrize("rate", [2e3, 3e4, 1e6])
def test_gas_that_starts_too_hot_pushes_only_until_it_has_cooled(run, ini, report, rate):
    kinetic = run(ini(HOT_SLAB), cooling__lambda=f"{rate} * T").history["kinetic"][-1]
    assert report("speed", (kinetic / impulse_of_hot_slab(rate)) ** 0.5) == pytest.approx(
        1, abs=0.03
    )


@pytest.mark.parametrize("cells", [16, 64])
def test_so_does_gas_whose_pressure_starts_uniform(run, ini, report, cells):
    """The pressure decays at the rate (gamma - 1) rho 1e6, so its impulse is 1.5 / rho."""
    file = ini("[problem] name = formula\npressure = 1e6\nrho = 1 + 0.5 * sin(2 * pi * x)")
    keys = {"cooling__lambda": "1e6 * T", "cooling__min_temperature": 1, "time__end": 1e-3}
    kinetic = run(file, mesh__cells=cells, **keys).history["kinetic"][-1]
    phase = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    rho, slope = 1 + 0.5 * np.sin(phase), np.pi * np.cos(phase)
    expected = np.mean(0.5 * rho * (1.5 * slope / rho**3) ** 2)
    assert report("speed", (kinetic / expected) ** 0.5) == pytest.approx(1, abs=0.03)


def test_so_does_gas_that_begins_to_cool_on_a_resume(run, resume, ini):
    warm = run(ini(HOT_SLAB), cooling__lambda="1e-3 * T", time__end=1e-8)
    cooled = resume(warm.directory, cooling__lambda="3e4 * T", time__end=0.01)
    assert cooled.history["kinetic"][-1] == pytest.approx(impulse_of_hot_slab(3e4), rel=0.06)
