"""Further streams of sampled grids, from sections [grid.NAME]."""

import re
import shutil

import pytest
from harness import Grid, lodestone

STREAMS = """
[problem]
name = orszag_tang
[mesh]
cells = 4 4
[time]
end = 0.45
[output]
grid_interval = 0.3
history_interval = 0
[grid.line]
interval = 0.1
lower = 0 0.3
upper = 1 0.3
fields = current beta
[grid.Mean-y]
interval = 0.15
cells = 5 1
precision = double
"""


def grids_of(result, name):
    return [Grid(path) for path in sorted(result.directory.glob(f"{name}_?????.athdf"))]


def times_of(result, name):
    return [grid.attrs["Time"] for grid in grids_of(result, name)]


@pytest.mark.short
def test_each_stream_has_its_own_times_and_samples(run, ini, sample):
    """3 * 0.1 is not 2 * 0.15, but no sliver of a step may lie between them."""
    result = run(ini(STREAMS))
    assert times_of(result, "grid") == [0, 0.3, 0.45]
    assert times_of(result, "line") == [0, 0.1, 0.2, 0.3, 0.4, 0.45]
    assert times_of(result, "Mean-y") == [0, 0.15, 0.3, 0.45]
    assert result.history["dt"][1:].min() > 1e-6
    last = result.snapshots[-1]
    line = sample(last, lower=(0, 0.3), upper=(1, 0.3), fields="current,beta", precision="single")
    assert grids_of(result, "line")[-1].bits == line.bits
    assert grids_of(result, "Mean-y")[-1].bits == sample(last, cells=(5, 1)).bits
    run(result.directory / "parameters.ini").assert_same_as(result)


@pytest.mark.parallel
def test_a_resume_on_other_ranks_writes_the_same_grids(run, resume, ini):
    keys = {"output__checkpoint_steps": 3, "time__end": 0.21}
    whole, again = (run(ini(STREAMS), **keys) for _ in range(2))
    resume(again.checkpoints[0], ranks=2).assert_same_as(whole)
    assert (again.directory / "replaced_1" / "line_00003.athdf").exists()
    assert not (again.directory / "replaced_1" / "line_00000.athdf").exists()


@pytest.mark.short
def test_a_resume_adds_changes_and_pauses_streams(run, resume, ini):
    first = run(ini(STREAMS), time__end=0.2)
    start = first.snapshots[-1]
    (first.directory / "late_00007.athdf").write_text("the user's own")
    changes = {"grid__late__interval": 0.25, "grid__LINE__interval": 0.125, "grid__line__cells": 7}
    resume(first.directory, time__end=0.4, **changes, **{"grid__mean-y__interval": "none"})
    result = resume(first.directory, time__end=0.5)
    assert (first.directory / "late_00007.athdf").read_text() == "the user's own"
    (first.directory / "late_00007.athdf").unlink()
    assert times_of(result, "late") == [0.2, 0.25, 0.4, 0.5]
    assert times_of(result, "line") == [0, 0.1, 0.2, 0.25, 0.375, 0.4, 0.5]
    assert times_of(result, "Mean-y") == [0, 0.15, 0.2]
    assert [grid["rho"].size for grid in grids_of(result, "line")] == [12] * 3 + [7] * 4

    result = resume(start, time__end=0.3)  # from before there was a stream called late
    assert times_of(result, "late") == []
    assert len(list(first.directory.glob("replaced_1/late_*"))) == 8
    assert times_of(result, "line") == [0, 0.1, 0.2, 0.3]


def test_overwriting_deletes_the_old_streams_but_not_the_users_samples(run, ini):
    old = run(ini(STREAMS), time__end=0).directory
    shutil.copy(old / "line_00000.athdf", old / "mine_00000.athdf")
    keys = {"output__directory": old, "mesh__cells": (4, 4), "time__end": 0}
    run("orszag_tang", output__overwrite=True, **keys)
    assert [path.name for path in old.glob("*_00000.[ax]*")] == ["mine_00000.athdf"]
    for path in set(old.iterdir()) - {old / "mine_00000.athdf"}:
        path.unlink()
    refusal = run("orszag_tang", status=2, grid__mine__interval=1, **keys).process.stderr
    assert "mine_00000.athdf is not as a run wrote it" in refusal


def test_check_counts_their_files(run, ini):
    keys = ["grid.cube.interval=0.2", "grid.cube.cells=200", "grid.cube.fields=level"]
    text = lodestone("check", "--quick", ini(STREAMS), *keys).stdout
    assert "6 line grids" in text
    assert "4 cube grids" in text
    result = run(ini(text))
    written = sum(path.stat().st_size for path in result.directory.iterdir())
    assert 1e6 * float(re.search(r"disk +about (\S+) MB", text)[1]) == pytest.approx(written, 0.03)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        *(
            ([f"grid.{name}.interval=1"], "a letter or digit")
            for name in ("../up", "/tmp/a", "", "é")
        ),
        ([f"grid.{'n' * 49}.interval=1"], "up to 47"),
        *(
            ([f"grid.{name}.interval=1"], "other results")
            for name in ("grid", "Snapshot", "grid_x")
        ),
        ([f"grid.n{n}.interval=1" for n in range(15)], "at most 16 sections"),
        (["grid.interval=1"], "[grid.NAME] has the keys interval, cells"),
        (["grid.line.cell=1"], "unknown key grid.line.cell;"),
        (["grid.lien.cells=4"], "command line: grid.lien.interval is missing"),
        (["grid.line.interval=-1"], 'bad value "-1" for grid.line.interval'),
        (["grid.line.cells=4,4"], "so grid.line.cells must be 1 there"),
        (["grid.line.lower=0,0.4"], "case.ini:14: grid.line.upper lies below grid.line.lower"),
        (["physics.magnetic=false"], "grid.line.fields cannot have current"),
    ],
)
def test_a_bad_stream_is_refused(ini, tmp_path, keys, message):
    process = lodestone("run", ini(STREAMS), f"output.directory={tmp_path / 'out'}", *keys)
    assert (process.returncode, process.stderr.count("\n")) == (2, 1)
    assert message in process.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["case.ini"]
