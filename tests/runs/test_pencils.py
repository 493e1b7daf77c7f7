"""Spectra on tables of ranks, against NumPy's transform and against one rank."""

import numpy as np
import pytest

pytestmark = pytest.mark.parallel

ROUGH = """\
[problem]
name = formula
rho = 2 + sin(17 * x * y + 5 * z)
v_x = sin(23 * y * z + x)
v_z = cos(31 * x * z)
b_x = sin(19 * y + 7 * z * z)
b_y = cos(29 * x * z)
[time]
end = 0
[output]
spectrum_interval = 1
"""

PINNED = {
    "amr__levels": 2,
    "amr__threshold": "none",
    "amr__box_lower": (0.1, 0.1, 0.1),
    "amr__box_upper": (0.3, 0.3, 0.3),
}


def test_the_magnetic_spectrum_is_numpys(run, ini):
    """Four ranks make two rows and two columns, whose cuts pass through cells."""
    result = run(ini(ROUGH), ranks=4, mesh__cells=(7, 5, 3), mesh__upper=(1.4, 1, 0.6))
    state, xi = result.last, np.array([-2, 0, 2]) / 3
    phi = np.polynomial.legendre.legvander(xi, 2) * np.sqrt([1, 3, 5])
    at_points = np.einsum("im,jm,km->mijk", *(phi[:, degrees] for degrees in state.modes.T))
    shape, power = 3 * state.cells, 0
    for name in ("b_x", "b_y", "b_z"):
        by_cell = np.zeros((*state.cells, 3, 3, 3))
        by_cell[tuple(state.index.T)] = np.tensordot(state.of(name), at_points, 1)
        samples = by_cell.transpose(0, 3, 1, 4, 2, 5).reshape(shape)
        power += abs(np.fft.fftn(samples, norm="forward")) ** 2 / 2
    k = np.meshgrid(*(np.fft.fftfreq(n) * shape.max() for n in shape), indexing="ij")
    shells = np.floor(np.linalg.norm(k, axis=0) + 0.5).astype(int).ravel()
    spectrum = result.table("spectrum_00000.csv")
    assert np.array_equal(spectrum["waves"], np.bincount(shells, minlength=len(spectrum)))
    expected = np.bincount(shells, power.ravel(), len(spectrum))
    assert spectrum["magnetic"] == pytest.approx(expected, rel=1e-11, abs=1e-25)


@pytest.mark.parametrize(
    ("ranks", "settings"),
    [
        pytest.param(3, {"mesh__cells": (2, 2, 2), "output__spectrum_samples": 1}, id="two-planes"),
        pytest.param(5, {"mesh__cells": (4, 4, 4), **PINNED}, id="refined", marks=pytest.mark.full),
        pytest.param(
            7,
            {"mesh__cells": (5, 5, 5), "output__spectrum_samples": 1},
            id="five-planes",
            marks=pytest.mark.full,
        ),
    ],
)
def test_any_ranks_and_threads_give_the_same_bits(run, ini, ranks, settings):
    run(ini(ROUGH), ranks=ranks, **settings).assert_same_as(run(ini(ROUGH), threads=2, **settings))
