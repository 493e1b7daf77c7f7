"""Spectra, the density PDF and the flow's means, for fields whose answers are known."""

import numpy as np
import pytest

MODES = """\
[problem]
name = formula
rho = 4
v_x = 0.4 * sin(2 * pi * (3 * x + 4 * y))
v_y = 0.2 * cos(2 * pi * 2 * y) + 0.1
b_z = 0.6 * sin(2 * pi * x)
[physics]
eos = isothermal
sound_speed = 2
[scheme]
order = 5
limiter = none
[time]
end = 0
[output]
spectrum_interval = 1
"""

BOXES = {
    "2d": {"mesh__cells": (24, 24)},
    "half-box": {"mesh__cells": (24, 12), "output__spectrum_samples": 3},
    "3d": {"mesh__cells": (24, 12, 2), "output__spectrum_samples": 4},
    "refined": {
        "mesh__cells": (24, 24),
        "amr__levels": 3,
        "amr__threshold": "none",
        "amr__box_lower": (0.1, 0.2),
        "amr__box_upper": (0.2, 0.3),
    },
}


@pytest.mark.short
@pytest.mark.parametrize("box", BOXES)
def test_known_modes_land_in_their_bins(run, ini, box):
    result = run(ini(MODES), **BOXES[box])
    spectrum = result.table("spectrum_00000.csv")
    expected = {
        "velocity": {0: 0.005, 2: 0.01, 5: 0.04},
        "compressive": {2: 0.01, 5: 0.04 * 9 / 25},
        "kinetic": {0: 0.02, 2: 0.04, 5: 0.16},
        "magnetic": {1: 0.09},
    }
    for name, shells in expected.items():
        exact = [shells.get(k, 0) for k in spectrum["k"]]
        assert spectrum[name] == pytest.approx(exact, rel=1e-4, abs=1e-8)
    samples = BOXES[box].get("output__spectrum_samples", 5) * np.array(BOXES[box]["mesh__cells"])
    assert spectrum["waves"].sum() == samples.prod()

    flow = result.table("statistics.csv")[0]
    assert flow["mach_rms"] == pytest.approx(np.sqrt(0.11) / 2, rel=1e-6)
    assert flow["alfven_mach"] == pytest.approx(np.sqrt(0.22 / 0.09), rel=1e-6)
    assert flow["vorticity_squared"] == pytest.approx((0.4 * 8 * np.pi) ** 2 / 2, rel=1e-4)
    assert flow["current_squared"] == pytest.approx((0.6 * 2 * np.pi) ** 2 / 2, rel=1e-6)


def test_a_wave_inside_the_cells_is_seen(run, ini):
    """It has two cells per period, and a phase at which every cell's mean is zero."""
    result = run(ini(MODES), mesh__cells=(8, 8), problem__b_z="cos(2 * pi * 4 * x)")
    assert np.abs(result.last.means("b_z")).max() < 1e-9
    assert result.table("spectrum_00000.csv")["magnetic"][4] == pytest.approx(0.25, rel=0.01)


def test_spectra_of_turbulence_obey_parseval(run, report):
    """Exactly for the sampled field, and closely for the history's integrals."""
    settings = {"driving__mach": 2, "problem__turnovers": 1, "output__spectrum_interval": 9}
    result = run("turbulence_supersonic", mesh__cells=(12, 12, 12), **settings)
    spectrum, last = result.table("spectrum_00001.csv"), result.last
    xi = np.array([-2, 0, 2]) / 3
    phi = np.polynomial.legendre.legvander(xi, 2) * np.sqrt([1, 3, 5])
    at_points = np.einsum("im,jm,km->mijk", *(phi[:, degrees] for degrees in last.modes.T))
    field = np.tensordot(last.weights[:, 4:7], at_points, 1)
    assert spectrum["magnetic"].sum() == pytest.approx(1.5 * (field**2).mean(), rel=1e-12)
    for name in ("kinetic", "magnetic"):
        ratio = spectrum[name].sum() / result.history[name][-1]
        assert report(f"{name} / history", ratio) == pytest.approx(1, abs=0.02)
    assert 2 * spectrum["velocity"].sum() == pytest.approx(
        result.history["mach_rms"][-1] ** 2, 0.02
    )
    assert (spectrum["compressive"] <= spectrum["velocity"]).all()


@pytest.mark.parallel
def test_more_ranks_than_planes(run, ini):
    settings = {"mesh__cells": (24, 1), "output__spectrum_samples": 2}
    run(ini(MODES), ranks=3, **settings).assert_same_as(run(ini(MODES), **settings))


def test_the_pdf_of_a_known_density(run, ini):
    """ln(rho) is uniform on [0, 2], so the PDF by volume is flat and by mass exponential."""
    result = run(ini(MODES), mesh__cells=(1000, 1), problem__rho="exp(4 * min(x, 1 - x))")
    pdf, flow = result.table("pdf_00000.csv"), result.table("statistics.csv")[0]
    s, shift = pdf["ln_density"], np.log(np.expm1(2) / 2)
    assert s == pytest.approx(np.linspace(0.01, 1.99, 100) - shift, abs=1e-3)
    assert pdf["by_volume"] == pytest.approx(0.5, rel=0.03)
    assert pdf["by_mass"] == pytest.approx(0.5 * np.exp(s), rel=0.03)
    assert pdf["by_mass"].sum() * (s[1] - s[0]) == pytest.approx(1, rel=1e-10)
    assert (flow["ln_density_mean"], flow["ln_density_variance"]) == pytest.approx(
        (1 - shift, 1 / 3)
    )
