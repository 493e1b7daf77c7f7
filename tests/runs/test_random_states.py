"""The random field of the turbulence problem, and the noise of formulas."""

import numpy as np
import pytest
from harness import coarsen

RANDOM = """[problem] name = turbulence
field = random
beta = 8
[scheme] order = 4
[time] end = 0"""


def field_of(result):
    return np.array([result.first.means(f"b_{axis}") for axis in "xyz"])


@pytest.mark.parametrize(
    ("cells", "upper"), [((16, 16), (1, 1)), ((32, 16), (4, 2)), ((12, 12, 12), (1, 1, 1))]
)
def test_the_field_has_its_beta_and_band_and_no_flux_or_divergence(run, ini, cells, upper):
    result = run(ini(RANDOM), mesh__cells=cells, mesh__upper=upper, mesh__lower=[0] * len(cells))
    assert result.history["magnetic"][0] == pytest.approx(np.prod(upper) / 8, rel=1e-4)
    field = field_of(result)
    waves = np.array([np.fft.fftn(component) / component.size for component in field])
    k = np.array(np.meshgrid(*(np.fft.fftfreq(n) * cells[0] for n in cells), indexing="ij"))
    size = np.sqrt((k**2).sum(0))
    aspect = max(cells) / min(cells)
    band = (size > 0.99 * aspect) & (size < 3.01 * aspect)
    assert np.abs(waves[:, ~band]).max() < 1e-12
    assert np.linalg.norm(waves, axis=0)[band].min() > 0.01
    assert np.abs((k * waves[: len(cells)]).sum(0)).max() < 1e-6


@pytest.mark.parallel
def test_the_field_depends_only_on_the_seed(run, resume, ini):
    file = ini(RANDOM + "\n[mesh] cells = 16 16\nlower = 0 0\nupper = 1 1")
    result = run(file)
    field = field_of(result)
    assert run(file, ranks=2).first.is_identical_to(result.first)
    assert (
        np.abs(coarsen(field_of(run(file, mesh__cells=(48, 48))), field.shape) - field).max() < 1e-6
    )
    assert np.abs(field_of(run(file, problem__seed=2)) - field).max() > 0.3
    resume(result.snapshots[-1], elsewhere=True, problem__field="random", time__end=0.01)
    refused = resume(result.snapshots[-1], status=2, problem__field="uniform")
    assert "problem.field cannot change" in refused.process.stderr


@pytest.mark.parametrize(
    ("name", "keys", "words"),
    [
        ("blast_2d", {"problem__field": "random"}, "expected 3 numbers"),
        ("dynamo", {"problem__field": (1, 0, 0)}, "expected uniform or random"),
        ("rotor", {"problem__field": "random"}, "blast or turbulence, not rotor"),
        ("dynamo", {"problem__field": "random", "problem__field_k_min": 4}, "widen the band"),
    ],
)
def test_refusals(run, name, keys, words):
    assert words in run(name, status=2, **keys).process.stderr


@pytest.fixture
def noise(run, ini):
    """A formula's means on a mesh."""
    file = ini("[problem] name = formula\n[physics] scalars = 1\n[time] end = 0")

    def means(formula, cells, **keys):
        result = run(file, problem__scalar_1=formula, mesh__cells=cells, **keys)
        return result.first.means("scalar_1")

    return means


def test_noise_has_mean_0_and_variance_1_and_seeds_are_independent(noise):
    """With 2000 values drawn, of which about one in three counts as independent."""
    first, second = (noise(f"noise(2000 * x, 0.3, 0, {seed})", 8000) for seed in (1, 2))
    assert abs(first.mean()) < 0.15
    assert first.var() == pytest.approx(1, abs=0.15)
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.15


def test_noise_is_smooth_periodic_and_the_same_on_any_mesh(noise):
    formula = "periodic_noise(x, y, z, 5, 8)"
    fine = noise(formula, (64, 64))
    assert np.abs(noise(formula, (16, 16)) - coarsen(fine, (16, 16))).max() < 1e-6
    assert noise("periodic_noise(x - 1, y + 2, z, 5, 8)", (64, 64)) == pytest.approx(
        fine, abs=1e-12
    )
    waves = np.abs(np.fft.fft2(fine)) / fine.size
    assert max(waves[16:48].max(), waves[:, 16:48].max()) < 1e-4 < 0.1 < waves.max()


def test_a_seed_must_be_whole_and_a_constant_may_be_called_noise(run, ini, noise):
    assert noise("noise", 4, constants__noise=0.5) == pytest.approx(0.5)
    file = ini("[problem] name = formula\nv_x = noise(x, y, z, 0.5)", "half.ini")
    assert "v_x" in run(file, status=2).process.stderr
