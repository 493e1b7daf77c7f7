"""The result does not depend on how the work is divided."""

import os
import re
import subprocess

import numpy as np
import pytest
from harness import EXECUTABLE, PARAMS, ROOT, Run, build_plugin, lodestone, overrides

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
        {
            "mesh__cells": (18, 18),
            "scheme__order": 4,
            "scheme__divergence": "powell",
            "scheme__powell_state": "interpolated",
        },
    ),
    "refined-2d": (
        "rotor_amr",
        {"mesh__cells": (10, 10), "amr__interval": 1, "amr__threshold": 0.1},
    ),
    "refined-3d-cleaning": (
        "blast_2d",
        {
            "mesh__cells": (4, 3, 3),
            "problem__radius": 0.2,
            "mesh__upper": (1, 0.75, 0.75),
            "mesh__boundary_y_low": "reflect",
            "mesh__boundary_y_high": "fixed",
            "scheme__divergence": "cleaning",
            "amr__levels": 2,
            "amr__interval": 2,
            "amr__fields": "energy",
        },
    ),
    "refined-1d-two-sided": (
        "shu_osher",
        {
            "mesh__cells": 24,
            "amr__levels": 4,
            "amr__interval": 1,
            "scheme__divergence": "powell",
            "scheme__powell_state": "interpolated",
        },
    ),
    "more-ranks-than-blocks": ("brio_wu", {"mesh__cells": 11, "machine__isa": "generic"}),
}


@pytest.mark.parametrize(
    ("case", "limiter"),
    [
        *((case, "modal") for case in CASES),
        *((case, "characteristic") for case in list(CASES)[::3]),
    ],
)
def test_same_bits_on_any_ranks_threads_and_blocks(run, case, limiter):
    file, settings = CASES[case]
    settings = {
        "time__max_steps": 6,
        "scheme__limiter": limiter,
        "scheme__limiter_threshold": 0.5,
        "output__history_interval": 0,
        **settings,
    }
    serial = run(file, **settings)
    assert serial.history["limited_fraction"].max() > 0
    for ranks, threads, block, overlap in [
        (1, 2, 8, "auto"),
        (2, 1, "auto", 1),
        (2, 2, 24, "auto"),
        (3, 1, 16, 0.6),
        (5, 1, "auto", "auto"),
    ]:
        machine = {"machine__block_cells": block, "machine__overlap": overlap}
        split = run(file, ranks, threads, **machine, **settings)
        assert (split.summary["ranks"], split.summary["threads"]) == (ranks, threads)
        assert split.last.is_identical_to(serial.last)
        assert split.history.tobytes() == serial.history.tobytes()


@pytest.mark.parametrize(("cells", "levels"), [(40, 0), (10, 2)])
def test_same_bits_through_the_shocks(run, cells, levels):
    serial, *others = (
        run("orszag_tang", ranks, threads, mesh__cells=(cells, cells), amr__levels=levels)
        for ranks, threads in [(1, 1), (1, 2), (2, 1)]
    )
    assert all(other.last.is_identical_to(serial.last) for other in others)


def test_repartitioning_keeps_the_ranks_even(run):
    """The shock starts in the first rank's half and moves into the second's."""
    kept, drifting = (
        run("shu_osher", 2, mesh__cells=128, amr__levels=3, time__end=0.3, amr__imbalance=tolerance)
        for tolerance in (0.05, 10)
    )
    assert kept.last.is_identical_to(drifting.last)
    assert drifting.summary["amr"]["repartitions"] == 0 < kept.summary["amr"]["repartitions"]
    assert (
        kept.summary["amr"]["largest_imbalance"]
        < 0.12
        < drifting.summary["amr"]["largest_imbalance"]
    )
    assert "largest imbalance" in kept.process.stdout


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_ranks_share_the_cores_by_default(run, ranks):
    summary = run("brio_wu", ranks, None, time__max_steps=0).summary
    assert summary["threads"] == max(1, len(os.sched_getaffinity(0)) // ranks)


@pytest.mark.short
@pytest.mark.parametrize("case", CASES)
def test_two_ranks_match_two_threads(run, case):
    file, settings = CASES[case]
    ranks, threads = (
        run(file, *split, time__max_steps=3, **settings) for split in [(2, 1), (1, 2)]
    )
    assert ranks.last.is_identical_to(threads.last)


def test_a_failure_ends_all_ranks_with_one_message(run):
    unstable = {"scheme__limiter": "none", "scheme__positivity": False, "scheme__retries": 0}
    result = run("brio_wu", 3, status=3, mesh__cells=64, **unstable)
    assert result.process.stderr.count("in the cell at x = ") == 1
    assert result.last.attrs["step"] == result.summary["steps"]


def test_bad_input_ends_all_ranks_with_one_message():
    process = lodestone("run", PARAMS / "rotor.ini", "scheme.oder=2", ranks=3)
    assert process.returncode == 2
    assert process.stderr.count("unknown key") == 1


def test_an_unwritable_directory_ends_all_ranks(run, ini):
    result = run("brio_wu", 3, status=4, output__directory=ini("") / "below_a_file")
    assert result.process.stderr.count("Not a directory") == 1


@pytest.mark.parametrize(
    ("name", "settings", "per_step"),
    [
        (
            "orszag_tang",
            {"mesh__cells": (16, 16), "output__checkpoint_wall": 1000, "scheme__cfl": 0.8},
            1,
        ),
        ("orszag_tang_amr", {"mesh__cells": (8, 8), "amr__interval": 1000}, 1),
        ("turbulence_supersonic", {"mesh__cells": (4, 4, 4), "scheme__cfl": 0.01}, 2),
        ("dynamo", {"mesh__cells": (8, 8, 8), "output__spectrum_interval": 100}, 2),
    ],
)
def test_a_step_has_one_exchange_a_stage_and_at_most_two_reductions(
    tmp_path, name, settings, per_step
):
    source = ROOT / "tests" / "runs" / "count_collectives.c"
    counter = build_plugin(source, tmp_path / "counter.so", *mpi_flags())

    def calls(steps):
        quiet = {"output__history_interval": 100, "output__directory": tmp_path / str(steps)}
        arguments = overrides({**settings, **quiet, "time__max_steps": steps})
        env = {"LD_PRELOAD": str(counter)}
        process = lodestone("run", PARAMS / f"{name}.ini", *arguments, ranks=2, env=env)
        counts = re.findall(r"calls: (\d+), exchanges: (\d+), messages: (\d+)", process.stdout)
        return np.array(counts, int).mean(axis=0)

    stages = 3 if "scheme__cfl" in settings else 6
    assert list(calls(12) - calls(2)) == [10 * per_step, 10 * stages, 0]


def test_ranks_with_different_vectors_agree_on_the_narrowest(run, tmp_path):
    settings = {"mesh__cells": (12, 12), "time__max_steps": 3}
    words = [
        "run",
        PARAMS / "orszag_tang.ini",
        *overrides(settings | {"output__directory": tmp_path / "mixed"}),
    ]
    mixed = lodestone(*words, ":", "-n", "1", EXECUTABLE, *words, "machine.isa=generic", ranks=2)
    assert mixed.returncode == 0, mixed.stderr
    narrow = run("orszag_tang", machine__isa="generic", **settings)
    assert Run(tmp_path / "mixed", mixed).last.is_identical_to(narrow.last)


def mpi_flags():
    """The launcher and the shell also load the counter, so it must bring its own MPI."""
    flags = subprocess.check_output(["pkg-config", "--cflags", "mpich"], text=True).split()
    return [*flags, "-Wl,--no-as-needed", "-lmpich"]
