"""The job scripts under a real Slurm."""

import os
import shlex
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


def test_a_serial_command_works_in_an_interactive_shell(slurm):
    typed = f"[ $SLURM_PROCID != 0 ] || {{ {EXECUTABLE} check --quick {VORTEX}; exit; }}"
    shell = shlex.join(["srun", "--ntasks=2", "--pty", "bash", "-c", typed])
    process = slurm.call("script", "--quiet", "--return", "--command", shell, "/dev/null")
    assert (process.returncode, "steps    about" in process.stdout) == (0, True)


def test_a_scan_is_a_job_array_submitted_from_anywhere(slurm, tmp_path):
    (tmp_path / "scan.txt").write_text("physics.gamma=1.4\nphysics.gamma=2\n")
    shape = ["--array=1-2", "--ntasks-per-node=2", "--cpus-per-task=1", f"--chdir={tmp_path}"]
    arguments = [VORTEX, "out", "scan.txt", "mesh.cells=8,8"]
    assert slurm.call("sbatch", "--wait", *shape, "jobscripts/scan.sh", *arguments).returncode == 0
    for gamma in ("1.4", "2"):
        summary = Run(tmp_path / "out" / f"physics.gamma={gamma}").summary
        assert (summary["status"], summary["ranks"]) == (0, 2)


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
