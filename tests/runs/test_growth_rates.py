"""The fit of a dynamo's growth."""

import lodestone
import numpy as np
import pytest
from figures import figure_of, words_on


def test_the_rate_of_ohmic_decay(run, ini):
    """A force-free field's energy falls as exp(-2 eta k^2 t)."""
    file = ini("[problem]\nname = formula\nb_y = 1e-3*sin(2*pi*x)\nb_z = 1e-3*cos(2*pi*x)")
    decay = run(file, physics__resistivity=0.01)
    growth = lodestone.fit_growth(decay.directory, until=1)
    assert growth.rate == pytest.approx(-2 * 0.01 * (2 * np.pi) ** 2, rel=1e-4)
    figure = figure_of("growth", decay.directory, "--until", "1")
    assert any(word.startswith(r"$\Gamma$ = -0.79 ±") for word in words_on(figure))
    times, fitted = figure.axes[0].lines[-1].get_data()
    assert fitted == pytest.approx(0.5e-6 * np.exp(growth.rate * times), rel=1e-4)


def test_the_fit_keeps_to_the_kinematic_phase(run):
    """A made-up history: a fast start, growth at 0.7 to a turnover of 1, and saturation."""
    directory = run("dynamo", mesh__cells=(4, 4, 4), time__end=0).directory
    time = np.linspace(0, 60, 601)
    weak = 1e-12 * np.exp(0.7 * time + 3 * np.minimum(time, 1.5))
    columns = {"step": np.arange(601), "time": time, "mass": 1, "kinetic": 0.125}
    columns |= {"magnetic": 1 / (1 / weak + 1 / 0.05), **{f"momentum_{a}": 0 for a in "xyz"}}
    rows = np.column_stack(np.broadcast_arrays(*columns.values()))
    np.savetxt(
        directory / "history.csv", rows, delimiter=",", header=",".join(columns), comments=""
    )
    growth = lodestone.fit_growth(directory)
    assert (growth.rate, growth.turnover) == pytest.approx((0.7, 1), rel=2e-3)
    assert growth.error < 0.01
    with pytest.raises(lodestone.Error, match="rows of history to fit"):
        lodestone.fit_growth(directory, since=50)
