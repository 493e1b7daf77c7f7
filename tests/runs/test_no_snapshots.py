"""output.snapshots = false."""

import numpy as np
import pytest
from harness import Snapshot

SMALL = {"mesh__cells": (8, 8), "time__end": 0.1, "output__snapshot_interval": 0.03}
NONE = {"output__snapshots": "false"}


def test_only_the_snapshots_are_missing(run, resume):
    usual, bare = run("orszag_tang", **SMALL), run("orszag_tang", **SMALL, **NONE)
    assert len(usual.snapshots) == 5
    assert bare.names == ["history.csv", "parameters.ini", "summary.json"]
    assert np.array_equal(bare.history, usual.history)
    assert "output.snapshots = false" in resume(bare.directory, status=2).process.stderr


@pytest.mark.parallel
def test_a_stop_saves_the_state(run, resume):
    refined = SMALL | {"amr__levels": 1, "time__end": 0.04}
    whole = run("orszag_tang_amr", **refined)
    stopped = run("orszag_tang_amr", 2, status=75, time__wall_limit=1e-6, **refined, **NONE)
    (checkpoint,) = stopped.checkpoints
    bare = resume(checkpoint, elsewhere=True, time__wall_limit="none")
    assert not bare.snapshots
    assert np.array_equal(bare.history, whole.history)
    again = resume(checkpoint, time__wall_limit="none", output__snapshots="true")
    assert again.last.is_identical_to(whole.last)


def test_every_checkpoint_resumes_to_the_same_history(run, resume):
    for steps in range(1, 6):  # among them those that land on a snapshot's time
        keys = {"output__checkpoint_steps": steps, "time__max_steps": steps}
        part = run("orszag_tang", output__history_interval=0, **keys, **SMALL, **NONE)
        assert len(part.checkpoints) == 1
        rest = resume(part.directory, time__max_steps="none", output__checkpoint_steps="none")
        if steps == 1:
            whole = run("orszag_tang", output__history_interval=0, **SMALL)
            assert 0.03 in whole.history["time"][:6]
        assert np.array_equal(rest.history, whole.history)
        assert rest.checkpoints


def test_a_failure_saves_the_last_good_state(run):
    keys = {
        "status": 3,
        "scheme__limiter": "none",
        "scheme__positivity": "false",
        "scheme__retries": 0,
    }
    usual = run("brio_wu", **keys)
    bare = run("brio_wu", **keys, **NONE)
    (checkpoint,) = bare.checkpoints
    assert not bare.snapshots
    assert "the state is saved" in bare.process.stderr
    assert Snapshot(checkpoint).is_identical_to(usual.last)


@pytest.mark.parametrize("elsewhere", [False, True])
def test_a_projected_state_is_saved_as_a_checkpoint(run, resume, elsewhere):
    coarse = run("orszag_tang", time__max_steps=1, **SMALL)
    keys = {"mesh__cells": (16, 16), "time__max_steps": 2}
    fine = resume(coarse.directory, elsewhere=elsewhere, **keys, **NONE)
    assert len(fine.snapshots) == (0 if elsewhere else 2)
    assert resume(fine.directory, time__max_steps=3).summary["cells"] == 256


def test_a_run_that_was_killed_before_any_checkpoint_starts_again(run, resume):
    killed = run("orszag_tang", **SMALL, **NONE)
    history = killed.history
    (killed.directory / "summary.json").unlink()
    again = resume(killed.directory)
    assert "starts again" in again.process.stderr
    assert np.array_equal(again.history, history)
