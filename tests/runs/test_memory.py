"""What check says of the fullest rank, and that a rank's memory does not follow the whole mesh."""

import re

import h5py
import numpy as np
import pytest
from harness import PARAMS, ROOT, Run, build_plugin, lodestone, overrides

UNITS = {"kB": 1e3, "MB": 1e6, "GB": 1e9, "TB": 1e12}
BYTES_PER_SHELL = 632
CUBE = {"mesh__cells": (32, 32, 32), "time__max_steps": 1}
NO_SPECTRA = {"output__spectrum_interval": "none"}
PINNED = {
    "mesh__cells": (24, 24, 24),
    "amr__levels": 1,
    "amr__threshold": "none",
    "amr__box_lower": (0, 0, 0),
    "amr__box_upper": (0.5, 0.5, 0.5),
}


def fullest(settings, ranks=1):
    """The bytes in the last such line of check."""
    file = PARAMS / "turbulence_subsonic.ini"
    text = lodestone("check", "--quick", file, *overrides(settings), ranks=ranks).stdout
    number, unit = re.findall(r"fullest +about (\S+) (\w+) on one rank", text)[-1]
    return float(number) * UNITS[unit]


def case(name, ranks, settings, *marks):
    marks += (pytest.mark.parallel,) * (ranks > 1)
    return pytest.param(ranks, settings, id=f"{name}-{ranks}", marks=marks)


FULL = pytest.mark.full


@pytest.mark.parametrize(
    ("ranks", "settings"),
    [
        case("plain", 1, NO_SPECTRA),
        case("spectra", 2, {"output__spectrum_samples": 4}),
        case("plain", 3, NO_SPECTRA, FULL),
        case("spectra", 1, {}, FULL),
        case("spectra", 4, {}, FULL),
        case("many-samples", 3, {"output__spectrum_samples": 6}, FULL),
        case("large", 2, {"mesh__cells": (64, 64, 64)}, FULL),
        case("single", 1, {"machine__precision": "single"}, FULL),
        case("diffusion", 2, {"physics__viscosity": 1e-3}, FULL),
        case("grids", 2, {"output__grid_interval": 1}, FULL),
        case("refined", 1, PINNED, FULL),
        case("refined", 3, PINNED, FULL),
    ],
)
def test_check_is_within_15_percent_of_the_fullest_rank(run, report, ranks, settings):
    result = run("turbulence_subsonic", ranks=ranks, **CUBE | settings)
    measured = report("measured, MB", result.summary["fullest_rank_bytes"] / 1e6)
    estimated = fullest(CUBE | settings, ranks)
    assert report("check / measured", estimated / 1e6 / measured) == pytest.approx(1, abs=0.15)


@pytest.mark.parallel
def test_check_on_one_rank_speaks_for_more():
    """The program's own pages differ a little with the launcher."""
    cells = {"mesh__cells": (256, 256, 256)}
    asked = fullest(cells | {"machine__check_ranks": 3})
    assert asked == pytest.approx(fullest(cells, ranks=3), rel=0.01)


def test_check_sees_a_spectrum_that_the_ranks_cannot_share():
    """A box one sample thick has a single line, and the first rank holds three copies of it."""
    line = {"mesh__cells": (1 << 22, 1), "output__spectrum_samples": 1, "machine__check_ranks": 1e5}
    line |= {"mesh__upper": (1 << 22, 1), "driving__k_min": 1, "driving__k_max": 3}
    line |= {"driving__anisotropic": "true"}
    assert fullest(line) - fullest(line | NO_SPECTRA) > 3 * 8 * (1 << 22)


@pytest.fixture(scope="module")
def heap_counter(tmp_path_factory):
    library = tmp_path_factory.mktemp("heap") / "count_heap.so"
    return build_plugin(ROOT / "tests" / "runs" / "count_heap.c", library, "-D_GNU_SOURCE")


def heaps_of_a_chain(ranks, directory, counter):
    """Each rank has a cube of 16^3 cells. Gives the largest peak and sum of each kind of run."""
    directory.mkdir()
    with h5py.File(directory / "state.h5", "w") as file:
        file["rho"] = np.random.default_rng(1).uniform(1, 2, (16, 16, 16 * ranks))
        file["pressure"] = 1.0
    box = {"mesh__cells": (16, 16, 16 * ranks), "mesh__upper": (1, 1, ranks), "scheme__order": 2}
    box |= {"time__max_steps": 1, "output__overwrite": "true", "output__directory": "out"}
    arrays = {"problem__name": "arrays", "problem__file": "state.h5"}
    driven = {"problem__name": "uniform", "driving__power": 1, "driving__k_max": 3}
    refined = {"amr__levels": 1, "amr__threshold": "none"}
    refined |= {"amr__box_lower": (0, 0, 0), "amr__box_upper": (0.25, 0.25, ranks)}
    spectra = {"problem__name": "uniform", "output__spectrum_interval": 1}
    spectra |= {"output__directory": "spectra"}
    spectra |= {"statistics__joint_bins": 4, "statistics__profile_layers": 4}  # or these peak
    commands = {
        "arrays": ["run", "/dev/null", *overrides(box | arrays)],
        "driving": ["run", "/dev/null", *overrides(box | driven)],
        "spectra": ["run", "/dev/null", *overrides(box | spectra)],
        "refined": ["run", "/dev/null", *overrides(box | refined), "problem.name=uniform"],
        "resume": ["resume", "out", "time.max_steps=2"],
        "one sample": ["sample", "out/snapshot_00000.h5", "a.athdf", "output.grid_cells=1,1,1"],
        "grid": ["sample", "out/snapshot_00000.h5", "b.athdf", f"output.grid_cells={32 * ranks}"],
    }
    heaps = {}
    for name, command in commands.items():
        process = lodestone(*command, ranks=ranks, cwd=directory, env={"LD_PRELOAD": str(counter)})
        assert process.returncode == 0, process.stderr
        found = re.findall(r"heap: peak (\d+), sum (\d+)", process.stdout)
        assert len(found) == ranks
        heaps[name] = np.array(found, int).max(axis=0)
    return heaps


@pytest.mark.full
@pytest.mark.parallel
def test_no_rank_of_a_whole_run_allocates_more_on_a_larger_mesh(tmp_path, heap_counter, report):
    """Not a byte for each cell. The sum of all requests shows what is freed before the peak.

    That sum depends on a rank's place in the chain, and four ranks have every kind of place.
    """
    small, large = (heaps_of_a_chain(n, tmp_path / str(n), heap_counter) for n in (4, 8))
    shells = [len(Run(tmp_path / n / "spectra").table("spectrum_00000.csv")) for n in "48"]
    for name in small:
        assert small[name][0] > 1e6
        peak, total = large[name] - small[name]
        if name == "spectra":  # the pencils differ in shape, and so in their number of transposes
            peak, total = peak - BYTES_PER_SHELL * (shells[1] - shells[0]), 0
        assert report(f"{name}, bytes for each added cell", max(peak, total) / (4 * 16**3)) < 1
