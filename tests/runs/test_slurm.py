"""The job scripts under a real Slurm."""

import os
import signal
import tempfile
from pathlib import Path

import pytest
from harness import EXECUTABLE, PARAMS, Run
from slurm import running_slurm, wait_until

pytestmark = [pytest.mark.full, pytest.mark.parallel]

VORTEX = PARAMS / "orszag_tang.ini"
ENDLESS = ["mesh.cells=16,16", "time.end=1e4", "output.snapshot_interval=none"]


@pytest.fixture(scope="module")
def slurm():
    with tempfile.TemporaryDirectory() as home, running_slurm(Path(home)) as cluster:
        cluster.env["LODESTONE"] = str(EXECUTABLE)
        yield cluster


@pytest.fixture
def job(slurm, tmp_path):
    """A production run that is under way."""
    number = slurm.submit("production", VORTEX, tmp_path, *ENDLESS)
    wait_until((tmp_path / "snapshot_00000.h5").exists)
    yield number
    slurm.call("scancel", number)


def test_a_study_runs_on_a_default_slurm(slurm, tmp_path):
    job = slurm.submit("strong_scaling", VORTEX, "mesh.cells=8,8", RESULTS=str(tmp_path))
    assert slurm.wait(job) == ("COMPLETED", 0)
    summary = Run(tmp_path / "strong_scaling" / "2x1").summary
    assert (summary["ranks"], summary["warnings"]) == (2, [])


def test_a_bare_srun_is_told_the_remedy(slurm):
    process = slurm.call("srun", "--ntasks=2", EXECUTABLE, "check", VORTEX)
    assert process.returncode == 2
    assert "SLURM_MPI_TYPE=pmi2" in process.stderr


def test_a_rank_that_dies_ends_the_job(slurm, job):
    lines = slurm.call("scontrol", "listpids", f"{job}.0").stdout.splitlines()[1:]
    ids = [int(line.split()[0]) for line in lines]
    os.kill(max(i for i in ids if Path(f"/proc/{i}/exe").resolve() == EXECUTABLE), signal.SIGKILL)
    state, status = slurm.wait(job)
    assert state == "FAILED"
    assert status not in (0, 75)


def test_slurms_signal_requeues_the_job_and_a_stop_file_ends_it(slurm, job, tmp_path):
    slurm.call("scancel", "--signal=USR1", job)
    wait_until(lambda: slurm.show(job, "JobState") == "PENDING")
    steps = Run(tmp_path).summary["steps"]
    slurm.call("scontrol", "update", f"job={job}", "StartTime=now")
    wait_until(lambda: not (tmp_path / "summary.json").exists(), 180)
    (tmp_path / "STOP").touch()
    assert slurm.wait(job) == ("FAILED", 75)
    assert Run(tmp_path).summary["steps"] > steps


def test_a_cancelled_job_leaves_a_checkpoint_and_stays_cancelled(slurm, job, tmp_path):
    slurm.call("scancel", job)
    assert slurm.wait(job)[0] == "CANCELLED"
    assert Run(tmp_path).summary["status"] == 75
    assert Run(tmp_path).checkpoints
