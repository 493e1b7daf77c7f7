"""Ambipolar diffusion, against linear waves, a steady C-shock and a self-similar front."""

import numpy as np
import pytest
from harness import lodestone, order_between
from test_diffusion import ACROSS, ALONG, BOX, SQUARE, K, error_of, evolved, vector, wave
from test_side_flows import has_local_steps

IONS = "ion_drag = 20\nion_density = 0.5\n"


def oblique_alfven_wave(law, diffusivity, time, size=1e-5, rho=4.0):
    """At 60 degrees to a field of strength 2. Only the current across it decays: a quarter."""
    text = f"rho = {rho}\n" + vector("b", "1", "sqrt(3)", f"{size} * cos(f)")
    matrix = [[0, 1j * K / rho], [1j * K, -0.25 * diffusivity * K**2]]
    return f"{SQUARE}[problem] {text}[physics] {law}", evolved(matrix, [0, size], time)[1]


@pytest.mark.parametrize(
    ("law", "diffusivity", "settings"),
    [
        ("ambipolar = 0.005", 0.02, {}),
        (IONS, 4 / (10 * 4**1.5), {"physics__eos": "isothermal", **BOX}),
        (IONS + "ion_exponent = 0.3", 4 / (10 * 4**1.3), {"scheme__divergence": "powell"}),
        ("ambipolar = 1\nambipolar_limit = 0.03", 0.03, {"scheme__super_stages": 0}),
    ],
    ids=["constant", "ions, refined", "any power", "limited, unsplit"],
)
def test_an_alfven_wave_is_damped(run, ini, report, law, diffusivity, settings):
    period = 4 * np.pi / K
    text, field = oblique_alfven_wave(law, diffusivity, period)
    result = run(ini(text), mesh__cells=(24, 24), time__end=period, **settings)
    x = result.last.centres(0)[:, None] + 2 * result.last.centres(1)
    mode = np.exp(-2j * np.pi * x)
    found = (result.last.means("b_z") * mode).sum() / (result.first.means("b_z") * mode).sum()
    assert report("error of the rate", abs(np.log(found) / np.log(field / 1e-5) - 1)) < 0.01
    assert error_of(result.last, "b_z", wave(field)) < 0.01 * abs(field)


def twisted_wave(coefficient, time, size=0.5):
    """Circularly polarised, so exact at any amplitude, with the mean field's diffusivity."""
    twist = (f"{size} * cos(f)", f"{size} * sin(f)")
    text = vector("v", "0", *twist) + vector("b", "1", *twist)
    field = evolved([[0, 1j * K], [1j * K, -coefficient * K**2]], [size, size], time)
    return f"{SQUARE}[problem] {text}[physics] ambipolar = {coefficient}", field


@pytest.mark.parametrize("order", [2, 3, 4])
def test_order(run, ini, report, order):
    text, (_, field) = twisted_wave(0.005, 0.03, size=0.02)
    file = ini(text)
    runs = [run(file, mesh__cells=(n, n), scheme__order=order, time__end=0.03) for n in (12, 24)]
    errors = [error_of(each.last, "b_x", wave(ACROSS[0] * field, ALONG[0])) for each in runs]
    assert report("order", order_between(*errors)) > order - 0.3


def c_shock(exponent, speed=5.0, sound=0.1, field=0.125**0.5):
    """Mach 50 and Alfven Mach 10 at 45 degrees. The steady fluxes tie all else to b_y."""
    head = speed**2 + sound**2 + field**2 / 2

    def gas(b):
        rest = head - b**2 / 2
        v_x = (rest + np.sqrt(rest**2 - 4 * (speed * sound) ** 2)) / (2 * speed)
        return speed / v_x, v_x, field * (b - field) / speed

    def slope(b):
        rho, v_x, v_y = gas(b)
        return (
            (v_x * b - v_y * field - speed * field) * 2 * rho ** (1 + exponent) / (b**2 + field**2)
        )

    b = np.linspace(field, np.sqrt(2 * head - 4 * speed * sound), 400000)[1:-1]
    b = b[slope(b) > 0]
    x = np.cumsum(np.gradient(b) / slope(b))
    x -= np.interp(b.mean(), b, x)
    width = (b[-1] - b[0]) / slope(b).max()
    text = f"""[problem] name = formula
        rho = {speed} / u
        v_x = u
        v_y = {field} * (b - {field}) / {speed}
        b_x = {field}
        b_y = b
        [constants] b = {field} + {b[-1] - field} * (1 + tanh(x / {0.4 * width})) / 2
        rest = {head} - b^2 / 2
        u = (rest + sqrt(rest^2 - {4 * (speed * sound) ** 2})) / {2 * speed}
        [physics] eos = isothermal
        sound_speed = {sound}
        ion_drag = 1
        ion_density = 2
        ion_exponent = {exponent}
        [mesh] lower = {-2 * width}
        upper = {2.5 * width}
        boundary_x_low = fixed
        boundary_x_high = outflow
        [time] end = {70 * width / speed}"""
    return text, x, dict(zip(("rho", "v_x", "v_y", "b_y"), (*gas(b), b), strict=True))


@pytest.mark.parametrize(
    ("exponent", "settings"),
    [
        (0, {"mesh__cells": 40, "scheme__super_stages": 40, "machine__precision": "single"}),
        (
            0.5,
            {
                "mesh__cells": 24,
                "amr__levels": 1,
                "amr__threshold": 0.06,
                "scheme__super_stages": 16,
            },
        ),
    ],
    ids=["constant ions, single", "recombining, adaptive"],
)
def test_a_c_shock_relaxes_to_its_steady_profile(run, ini, report, exponent, settings):
    text, x, exact = c_shock(exponent)
    result = run(ini(text), **settings)

    def worst_error(state):
        """Of the cell means, over the jump. The shock lies where its flux of field puts it."""
        count = state.cells[0] << state.level.astype(int)
        size = (state.attrs["upper"] - state.attrs["lower"])[0] / count
        parts = state.index[:, :1] + (np.arange(32) + 0.5) / 32
        points = state.attrs["lower"][0] + size[:, None] * parts
        shift, jump = 0.0, np.ptp(exact["b_y"])
        for _ in range(4):
            means = np.interp(points + shift, x, exact["b_y"]).mean(axis=1)
            shift += size @ (state.of("b_y")[:, 0] - means) / jump
        wanted = {"rho": exact["rho"], "mom_y": exact["rho"] * exact["v_y"], "b_y": exact["b_y"]}
        return max(
            np.abs(np.interp(points + shift, x, u).mean(axis=1) - state.of(name)[:, 0]).max()
            / np.ptp(u)
            for name, u in wanted.items()
        )

    assert worst_error(result.first) > 0.1
    assert report("worst error", worst_error(result.last)) < 0.01


def test_flux_spreads_into_unmagnetised_gas_as_barenblatt_found(run, ini, report):
    """In gas too heavy to move, dB/dt = div(B^2 grad B). The diffusivity is 0 beyond the front."""
    file = ini(
        """[problem] name = formula
        rho = 1e8
        b_z = sqrt(max(0, 0.1 - (x^2 + y^2) / 6))
        [physics] ambipolar = 1
        [mesh] cells = 16 16
        upper = 1.6 1.6
        boundary = reflect
        [time] end = 15"""
    )

    def exact(x, y, t=16):
        return t ** (-1 / 3) * np.sqrt(np.maximum(0, 0.1 - (x**2 + y**2) / (6 * t ** (1 / 3))))

    result = run(file)
    assert report("error", error_of(result.last, "b_z", exact) / exact(0, 0)) < 0.02
    assert result.last.means("b_z")[0, 0] == pytest.approx(exact(0.05, 0.05), rel=0.005)


@pytest.mark.parametrize("resistivity", [0, 0.02])
@pytest.mark.parametrize("stages", ["auto", 0])
def test_the_heat_is_what_the_wave_loses(run, ini, resistivity, stages):
    """Along a mean field of 1, a twist of strength b heats by Q k^2 b^2, and eta by eta k^2 b^2."""
    text, _ = twisted_wave(0.01, 0)
    settings = {"physics__resistivity": resistivity, "scheme__super_stages": stages}
    result = run(ini(text), mesh__cells=(24, 24), time__end=0.05, **settings)
    total = 0.01 + resistivity
    lost = 0.25 - np.sum(np.abs(twisted_wave(total, 0.05)[1]) ** 2) / 2
    history, budget = result.history[-1], result.table("budget.csv")[-1]
    assert (result.summary["split_steps"] > 0) == (stages == "auto")
    assert history["ambipolar_heating"] == pytest.approx(lost * 0.01 / total, rel=0.005)
    assert budget["ambipolar"] == history["ambipolar_heating"]
    assert budget["ohmic"] == pytest.approx(lost * resistivity / total, rel=0.005)
    assert abs(budget["magnetic_numerical"]) < 0.01 * lost
    assert history["thermal"] - result.history[0]["thermal"] == pytest.approx(lost, rel=0.01)
    assert result.drift("energy") < 1e-13


def test_the_budget_counts_the_field_that_drifts_through_a_side(run, ini):
    """B^3 is linear in a steady state, and the energy's flux is -B^3 dB/dx."""
    file = ini(
        """[problem] name = formula
        rho = 1e10
        b_y = (1 + 7 * x)^(1/3)
        [physics] ambipolar = 1
        eos = isothermal
        sound_speed = 1e-4
        [mesh] cells = 24
        boundary = fixed
        [time] end = 0.01"""
    )
    budget = run(file).table("budget.csv")[-1]
    assert budget["ambipolar"] == pytest.approx(0.01 * 7 / 3, rel=0.002)
    assert budget["magnetic_outflow"] == pytest.approx(-0.01 * 7 / 3, rel=0.01)


@pytest.mark.short
def test_a_cloud_in_cgs_and_single_precision_is_the_one_in_code_units(run, ini):
    text = """[problem] name = formula
        rho = d * (1 + 0.5 * sin(2 * pi * x / l))
        b_y = c * sqrt(d) * (1 + cos(2 * pi * x / l))
        [physics] eos = isothermal
        sound_speed = c
        ion_drag = 100 * c / (l * sqrt(d))
        ion_density = d^0.1
        ion_exponent = 0.4
        [mesh] upper = l
        [time] end = 0.1 * l / c
        [constants] """
    code = run(ini(text + "d = 1\nl = 1\nc = 1"))
    cgs = run(ini(text + "d = 4e-22\nl = 10 pc\nc = 2e4"), machine__precision="single")
    assert cgs.last.means("b_y") / 4e-7 == pytest.approx(code.last.means("b_y"), abs=2e-5)
    heat = [
        each.history["ambipolar_heating"][-1] / each.history["magnetic"][0] for each in (code, cgs)
    ]
    assert heat[1] == pytest.approx(heat[0], rel=1e-4)
    assert heat[0] > 0.02


@pytest.mark.parametrize("drag", [300, 5], ids=["local steps", "super-steps"])
@pytest.mark.parallel
def test_ranks_and_a_resume_keep_the_bits(run, resume, drag):
    settings = {"mesh__cells": (12, 12), "amr__levels": 2, "amr__threshold": 0.1}
    settings |= {
        "physics__ion_drag": drag * 10,
        "physics__ion_density": 1,
        "time__max_steps": 10 if drag > 5 else 6,
    }
    one = run("blast_2d", output__checkpoint_steps=4, **settings)
    assert one.history["ambipolar_heating"][-1] > 0
    assert one.summary["split_steps"] > 0 if drag == 5 else has_local_steps(one)
    run("blast_2d", ranks=2, output__checkpoint_steps=4, **settings).assert_same_as(one)
    again = resume(one.checkpoints[0], elsewhere=True, threads=2)
    assert again.last.is_identical_to(one.last)
    for name in ("history.csv", "budget.csv"):
        assert (again.directory / name).read_text() == (one.directory / name).read_text()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("ambipolar = 1\nmagnetic = false", "physics.ambipolar needs a field"),
        (IONS + "[scheme] order = 1", "physics.ion_drag needs scheme.order = 2"),
        (IONS + "ambipolar = 1", "not both"),
        ("ion_drag = 1", "needs physics.ion_density"),
    ],
)
def test_refusals(ini, keys, message):
    process = lodestone("check", ini(f"[problem] name = formula\n[physics] {keys}"))
    assert process.returncode == 2
    assert message in process.stderr
