"""How a changing mesh is shared among the ranks, and what they say to each other for it."""

import re
import subprocess

import pytest
from harness import PARAMS, ROOT, build_plugin, lodestone, overrides
from test_parallel import mpi_flags

MESH_SOURCES = """amr/cell_cost amr/new_owners util/abort util/comm util/memory util/room util/peers
mesh/balance mesh/border mesh/grid mesh/halo mesh/mesh mesh/neighbours mesh/partition"""

PLATFORM = """<?xml version='1.0'?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <cluster id="c" prefix="n" suffix="" radical="0-511" speed="1Gf" bw="10GBps" lat="1us"/>
</platform>
"""


@pytest.fixture(scope="module")
def simulate(tmp_path_factory):
    """Runs many_ranks.c under SimGrid, whose default collectives are too slow for it."""
    directory = tmp_path_factory.mktemp("many_ranks")
    (directory / "platform.xml").write_text(PLATFORM)
    sources = [ROOT / "src" / f"{name}.c" for name in MESH_SOURCES.split()]
    sources += [ROOT / "tests" / "runs" / "many_ranks.c"]
    flags = ["-O1", "-D_GNU_SOURCE", "-DSMPI_NO_OVERRIDE_MALLOC", f"-I{ROOT}"]
    subprocess.run(["smpicc", *flags, *sources, "-lm", "-o", directory / "program"], check=True)

    def run(ranks, trials, base_cells):
        command = ["smpirun", "-np", ranks, "-platform", "platform.xml"]
        command += ["--cfg=smpi/simulate-computation:no", "--cfg=smpi/allgather:bruck"]
        command += ["--cfg=smpi/allreduce:rdb", "./program", trials, base_cells]
        process = subprocess.run(
            list(map(str, command)), cwd=directory, capture_output=True, text=True, check=False
        )
        seen = {name: int(n) for name, n in re.findall(r"^(\w+) (\d+)$", process.stdout, re.M)}
        assert process.returncode == 0, process.stderr[-2000:]
        assert seen, process.stderr[-2000:]
        return seen

    return run


@pytest.mark.parametrize(
    ("ranks", "trials", "base_cells"),
    [(7, 6, 4000), (67, 6, 500), pytest.param(300, 6, 4000, marks=pytest.mark.full)],
)
def test_many_ranks_agree_with_one_on_random_meshes(simulate, report, ranks, trials, base_cells):
    seen = simulate(ranks, trials, base_cells)
    assert all(seen[case] > 0 for case in ("evened", "mended", "empty", "merges"))
    report("most owners that a rank knew", seen["owners"])
    assert seen["owners"] < 100


def test_an_adaptation_has_three_global_reductions(tmp_path):
    """For the indicator's units, the room, and the new state's signals. Its scan is its own."""
    source = ROOT / "tests" / "runs" / "count_collectives.c"
    env = {"LD_PRELOAD": str(build_plugin(source, tmp_path / "counter.so", *mpi_flags()))}
    settings = {"mesh__cells": (12, 12), "mesh__boundary": "outflow", "amr__levels": 2}
    settings |= {"time__max_steps": 7, "output__history_interval": 100, "scheme__cfl": 0.5}

    def count(interval):
        own = {"amr__interval": interval, "output__directory": tmp_path / str(interval)}
        arguments = overrides(settings | own)
        log = lodestone("run", PARAMS / "rotor_amr.ini", *arguments, ranks=2, env=env).stdout
        return [int(re.findall(rf"{words} (\d+)", log)[0]) for words in ("calls:", "mesh changed")]

    (calls, meshes), (calls_without, first_meshes) = count(1), count(1000)
    changed = meshes - first_meshes
    assert changed > 0
    assert calls - calls_without == 3 * changed + (6 - changed)


def test_a_pinned_box_is_shared_by_cost(run, resume):
    """The first rank's half of the curve has all the hanging faces, so it gets fewer cells."""
    box = {"amr__box_lower": (0, 0.25), "amr__box_upper": (1, 0.26), "amr__box_level": 2}
    static = {"mesh__cells": (64, 64), "amr__levels": 2, "amr__threshold": "none", **box}
    shared = run("orszag_tang", 2, time__max_steps=1, **static)
    amr = shared.summary["amr"]
    assert amr["largest_cost_imbalance"] < 0.01 < amr["largest_imbalance"]
    resumed = resume(shared.directory, 3, time__max_steps=2)
    assert resumed.last.is_identical_to(run("orszag_tang", time__max_steps=2, **static).last)


def test_open_sides_follow_their_cells_among_empty_ranks(run):
    settings = {"mesh__cells": (3, 3), "mesh__boundary": "outflow", "problem__radius": 0.4}
    settings |= {"amr__levels": 2, "amr__interval": 1, "amr__threshold": 0.1, "time__max_steps": 4}
    one, four = (run("blast_2d", n, **settings) for n in (1, 4))
    assert four.last.is_identical_to(one.last)
