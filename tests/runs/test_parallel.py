"""The result does not depend on how the work is divided."""

import os

import pytest
from harness import PARAMS, lodestone

pytestmark = pytest.mark.parallel

# Runs with more ranks than cores are slow, so each takes few steps. A low threshold sets the
# limiter to work at once.
CASES = {
    "20x12": ("orszag_tang", {"mesh__cells": (20, 12), "mesh__upper": (1, 0.6)}),
    "3d-cleaning-walls": (
        "blast_3d",
        {
            "mesh__cells": (6, 5, 7),
            "mesh__upper": (0.6, 0.5, 0.7),
            "problem__radius": 0.2,
            "scheme__divergence": "cleaning",
            "mesh__boundary_x_low": "reflect",
            "mesh__boundary_x_high": "outflow",
            "mesh__boundary_z_low": "fixed",
            "mesh__boundary_z_high": "fixed",
        },
    ),
    "order4-two-sided": (
        "rotor",
        {"mesh__cells": (18, 18), "scheme__order": 4, "scheme__powell_state": "interpolated"},
    ),
    "more-ranks-than-blocks": ("brio_wu", {"mesh__cells": 11, "machine__isa": "generic"}),
}


@pytest.mark.parametrize("case", CASES)
def test_same_bits_on_any_ranks_threads_and_blocks(run, case):
    file, settings = CASES[case]
    settings = {
        "time__max_steps": 6,
        "scheme__limiter_threshold": 0.5,
        "output__history_interval": 0,
        **settings,
    }
    serial = run(file, **settings)
    assert serial.history["limited_fraction"].max() > 0
    for ranks, threads, block in [
        (1, 2, 8),
        (2, 1, "auto"),
        (2, 2, 24),
        (3, 1, 16),
        (5, 1, "auto"),
    ]:
        split = run(file, ranks, threads, machine__block_cells=block, **settings)
        assert (split.summary["ranks"], split.summary["threads"]) == (ranks, threads)
        assert split.last.is_identical_to(serial.last)
        assert split.history.tobytes() == serial.history.tobytes()


def test_same_bits_through_the_shocks(run):
    serial, *others = (
        run("orszag_tang", ranks, threads, mesh__cells=(40, 40))
        for ranks, threads in [(1, 1), (1, 2), (2, 1)]
    )
    assert all(other.last.is_identical_to(serial.last) for other in others)


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_ranks_share_the_cores_by_default(run, ranks):
    summary = run("brio_wu", ranks, None, time__max_steps=0).summary
    assert summary["threads"] == max(1, len(os.sched_getaffinity(0)) // ranks)


def test_a_failure_ends_all_ranks_with_one_message(run):
    result = run("brio_wu", 3, status=3, mesh__cells=64, scheme__cfl=10, scheme__positivity=False)
    assert result.process.stderr.count("in the cell at x = ") == 1
    assert result.last.attrs["step"] == result.summary["steps"]


def test_bad_input_ends_all_ranks_with_one_message():
    process = lodestone("run", PARAMS / "rotor.ini", "scheme.oder=2", ranks=3)
    assert process.returncode == 2
    assert process.stderr.count("unknown key") == 1


def test_an_unwritable_directory_ends_all_ranks(run, ini):
    result = run("brio_wu", 3, status=4, output__directory=ini("") / "below_a_file")
    assert result.process.stderr.count("Not a directory") == 1
