"""The job scripts' logic: on this machine, and with stand-ins for Slurm's and LIKWID's commands."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from harness import EXECUTABLE, PARAMS, ROOT, Run, lodestone, signal_production

VORTEX = [PARAMS / "orszag_tang.ini", "mesh.cells=8,8"]
JOB = {"SLURM_JOB_ID": "7", "SLURM_JOB_NUM_NODES": "2", "SLURM_NTASKS": "4"}

# It logs its arguments. If Lodestone is among them, it runs that as one rank.
STAND_IN = """#!/bin/sh
echo "$(basename "$0") $* $OMP_PROC_BIND" >> "$RESULTS/calls"
while [ $# -gt 0 ] && [ "$1" != "$LODESTONE" ]; do shift; done
OMP_NUM_THREADS=1 OMP_PROC_BIND=false exec "${@:-true}"
"""


@pytest.fixture
def script(tmp_path):
    """Runs a job script, and gives the calls that it made to the stand-ins."""
    for name in ("srun", "scontrol", "likwid-perfctr"):
        (tmp_path / name).write_text(STAND_IN)
        (tmp_path / name).chmod(0o755)

    def run(name, *arguments, status=0, **env):
        script = name if isinstance(name, Path) else ROOT / "jobscripts" / f"{name}.sh"
        (tmp_path / "calls").write_text("")
        env |= {"PATH": f"{tmp_path}:{os.environ['PATH']}", "RESULTS": str(tmp_path)}
        env = {**os.environ, **env, "LODESTONE": str(EXECUTABLE)}
        process = subprocess.run([script, *arguments], cwd=tmp_path, env=env, check=False)
        assert process.returncode == status
        return (tmp_path / "calls").read_text().splitlines()

    return run


def test_strong_scaling_fills_a_rank_then_doubles_the_ranks(script):
    calls = script("strong_scaling", *VORTEX, SLURM_CPUS_PER_TASK="3", **JOB)
    shapes = [(1, 1, 1), (1, 1, 2), (1, 1, 3), (1, 2, 3), (2, 4, 3)]
    for call, (nodes, ranks, threads) in zip(calls, shapes, strict=True):
        assert (
            f"--nodes={nodes} --ntasks={ranks} --cpus-per-task={threads} --cpu-bind=cores" in call
        )
        assert call.endswith(" close")


def test_weak_scaling_gives_each_core_one_copy(script, tmp_path):
    script("weak_scaling", *VORTEX, "time.max_steps=2", SLURM_CPUS_PER_TASK="3", **JOB)
    one = Run(tmp_path / "weak_scaling" / "1x1")
    for ranks in (1, 2, 4):
        many = Run(tmp_path / "weak_scaling" / f"{ranks}x3")
        assert many.summary["cells"] == 64 * 3 * ranks
        assert many.history["kinetic"] == pytest.approx(
            3 * ranks * one.history["kinetic"], rel=0.02
        )


@pytest.mark.parametrize("study", ["strong_scaling", "weak_scaling"])
def test_a_study_starts_at_any_size_and_writes_no_state(script, tmp_path, study):
    job = JOB | {"SLURM_NTASKS": "12", "SLURM_CPUS_PER_TASK": "2"}
    script(study, *VORTEX, "time.max_steps=1", FIRST_RANKS="3", **job)
    points = sorted((tmp_path / study).iterdir())
    assert [point.name for point in points] == ["12x2", "3x2", "6x2"]
    assert all(Run(p).names == ["history.csv", "parameters.ini", "summary.json"] for p in points)
    for first in ("13", "0", "two"):
        assert script(study, *VORTEX, status=2, FIRST_RANKS=first, **job) == []


@pytest.mark.parametrize(
    "keys",
    [
        ["driving.mach=2"],
        ["driving.power=5", "problem.field=random", "problem.field_k_max=2"],
        ["amr.levels=1", "amr.threshold=1e-4", "amr.interval=2"],
    ],
)
def test_weak_scaling_keeps_each_copy_of_turbulence_the_same(script, tmp_path, keys):
    """The time is too short for psi's damping, which goes by the whole box, to tell."""
    problem = [PARAMS / "turbulence_supersonic.ini", "mesh.cells=4,4,4", "time.max_steps=4", *keys]
    script("weak_scaling", *problem, **JOB | {"SLURM_NTASKS": "2", "SLURM_CPUS_PER_TASK": "6"})
    one, many = (Run(tmp_path / "weak_scaling" / name) for name in ("1x1", "2x6"))
    assert one.history["mach_rms"][-1] > 0.1
    for column, copies in {"time": 1, "mach_rms": 1, "cells": 12, "injected_energy": 12}.items():
        assert many.history[column] == pytest.approx(copies * one.history[column], rel=1e-3)


def test_copies_must_divide_the_mesh():
    for copies in ("2,2", "2,2,3"):
        process = lodestone("check", "--quick", PARAMS / "dynamo.ini", f"problem.copies={copies}")
        assert (process.returncode, "divides its mesh.cells" in process.stderr) == (2, True)


@pytest.mark.parallel
def test_a_study_runs_on_this_machine(script, tmp_path):
    assert script("strong_scaling", *VORTEX, OMP_NUM_THREADS="1") == []
    for directory in (tmp_path / "strong_scaling").iterdir():
        assert directory.name == "{ranks}x{threads}".format(**Run(directory).summary)


def test_the_table_of_efficiencies(tmp_path):
    for ranks, stages, seconds in ((1, 1e6, 1.0), (4, 1e6, 0.5), (16, 16e6, 1.25)):
        timers = {"halo": 0.1, "reduce": 0.025}
        run = {"ranks": ranks, "threads": 2, "cells": 3200, "timers": timers}
        (tmp_path / f"{ranks}").mkdir()
        summary = run | {"cell_stages": stages, "step_seconds": seconds}
        (tmp_path / f"{ranks}" / "summary.json").write_text(json.dumps(summary))
    table = subprocess.check_output(
        [sys.executable, ROOT / "bench" / "scaling.py", tmp_path], text=True
    )
    assert "| 4 | 2 | 400 | 500 | 50 % | 25 % |\n| 16 | 2 | 100 | 78.12 | 80 % | 10 % |" in table
    assert (tmp_path / "efficiency.png").read_bytes().startswith(b"\x89PNG")


def test_production_requeues_until_it_is_done_or_told_to_stop(script, tmp_path):
    directory = tmp_path / "long run"
    job = [VORTEX[0], directory, VORTEX[1], "time.max_steps=4", "time.wall_limit=1e-6"]
    first = script("production", *job, status=75, **JOB)
    assert (" run " in first[0], first[1].strip()) == (True, "scontrol requeue 7")
    assert len(script("production", *job, status=75, **JOB)) == 2
    (directory / "STOP").touch()
    assert len(script("production", *job, status=75, **JOB)) == 1
    assert len(script("production", *job, **JOB)) == 1
    assert Run(directory).summary["steps"] == 4


def test_production_does_not_relabel_a_finished_run(script, tmp_path):
    job = [PARAMS / "turbulence_supersonic.ini", tmp_path / "run", "mesh.cells=4,4,4"]
    script("production", *job, "time.max_steps=2", "driving.mach=8", **JOB)
    script("production", *job, "time.max_steps=2", "driving.mach=16", status=2, **JOB)
    assert "\nmach = 8\n" in (tmp_path / "run" / "parameters.ini").read_text()


def test_slurms_copy_of_a_script_finds_the_checkout(script, tmp_path):
    (tmp_path / "spool").mkdir()
    copy = Path(shutil.copy(ROOT / "jobscripts" / "production.sh", tmp_path / "spool" / "script"))
    (tmp_path / "scontrol").write_text(f"#!/bin/sh\necho '  Command={ROOT}/jobscripts/x.sh a/b'")
    script(copy, VORTEX[0], "here", VORTEX[1], "time.end=0", **JOB)
    assert Run(tmp_path / "here").summary["status"] == 0


@pytest.mark.parametrize(
    ("variables", "shapes"),
    [
        ({"SLURM_NTASKS": "30"}, [(4, 30)]),
        ({"SLURM_TASKS_PER_NODE": "8(x2),7(x2)"}, [(4, 30)]),
        ({"SLURM_TASKS_PER_NODE": "2,6(x3)", "FIRST_RANKS": "4"}, [(2, 4), (2, 8), (4, 16)]),
        ({}, [(4, 4)]),
    ],
)
def test_a_step_fits_into_its_job(script, variables, shapes):
    job = {"SLURM_JOB_ID": "7", "SLURM_JOB_NUM_NODES": "4"} | variables
    if "FIRST_RANKS" in job:
        calls = script("strong_scaling", *VORTEX, "time.end=0", **job)
    else:
        calls = script("production", VORTEX[0], "run", VORTEX[1], "time.end=0", **job)
    assert [call.split()[1:3] for call in calls] == [
        [f"--nodes={nodes}", f"--ntasks={ranks}"] for nodes, ranks in shapes
    ]


def test_a_scan_gives_each_line_its_own_run(script, ini, tmp_path):
    lines = "\ufeff# gas\r\nphysics.gamma = 7/5\r\n\r\nphysics.gamma=2 mesh.cells=4, 4 # stiff"
    job = [VORTEX[0], "scan", ini(lines, "scan.txt"), VORTEX[1], "time.end=0"]
    script("scan", *job, SLURM_ARRAY_TASK_ID="2", **JOB)
    (second,) = (tmp_path / "scan").iterdir()
    assert (second.name, Run(second).summary["cells"]) == ("physics.gamma=2+mesh.cells=4,4", 16)
    for task in ("0", "3"):
        assert script("scan", *job, status=2, SLURM_ARRAY_TASK_ID=task, **JOB) == []
    assert len(script("scan", *job, **JOB)) == 2
    assert "gamma = 1.4\n" in Run(tmp_path / "scan" / "physics.gamma=7%5").first.parameters


def test_the_likwid_run_measures_each_group(script, tmp_path):
    calls = script("likwid_node", *VORTEX, SLURM_CPUS_PER_TASK="4", LIKWID_GROUPS="L2 MEM")
    assert [re.sub(r":1:\d+", "", call).split()[1:6] for call in calls] == [
        ["-C", "E:N:4", "-g", g, "-m"] for g in ("L2", "MEM")
    ]
    assert Run(tmp_path / "likwid" / "MEM").summary["steps"] == 20
    (tmp_path / "likwid" / "L2.csv").write_text("mine")
    assert script("likwid_node", *VORTEX, status=2, LIKWID_GROUPS="L2") == []


def test_the_banner_gives_the_cores_and_warns_if_threads_share_one():
    core = min(os.sched_getaffinity(0))
    for threads in (1, 2):
        pinned = {"threads": threads, "preexec_fn": lambda: os.sched_setaffinity(0, {core})}
        process = lodestone("check", "--quick", *VORTEX, **pinned)
        assert f"cores    {core}\n" in process.stdout
        assert ("threads share a core" in process.stderr) == (threads == 2)


@pytest.mark.parallel
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGUSR1])
def test_a_signal_to_a_scripts_group_gives_a_checkpoint_and_75(tmp_path, number):
    assert signal_production(tmp_path, number, EXECUTABLE) == 75
    assert Run(tmp_path).checkpoints


@pytest.mark.parametrize(
    ("launcher", "status"),
    [('"$@"; exit 0', 75), ('"$@"; exit 137', 75), ("exit 0", 1), ("exit 137", 137)],
)
def test_the_summary_overrules_the_launcher_only_if_it_is_new(script, tmp_path, launcher, status):
    job = [VORTEX[0], tmp_path / "run", VORTEX[1], "time.wall_limit=1e-6"]
    script("production", *job, status=75, **JOB)
    (tmp_path / "srun").write_text(STAND_IN.replace('exec "${@:-true}"', launcher))
    calls = script("production", *job, status=status, **JOB)
    assert ("requeue" in calls[-1]) == (status == 75)


@pytest.mark.parametrize(
    ("library", "variables", "expected"),
    [
        ("MPICH Version: 4.0.2", {}, "-n 1 -bind-to core:1"),
        ("Open MPI v4.1.4", {}, "-n 1 --map-by slot:PE=1 --bind-to core"),
        ("MPICH Version: 4.0.2", JOB, "--kill-on-bad-exit=1 pmi2"),
        ("Open MPI v4.1.4", JOB, "--kill-on-bad-exit=1 pmix"),
        ("Open MPI v4.1.4", JOB | {"SLURM_MPI_TYPE": "own"}, "--kill-on-bad-exit=1 own"),
        ("MPI VERSION : CRAY MPICH", JOB, "--kill-on-bad-exit=1"),
    ],
)
def test_the_launcher_suits_the_mpi_library(tmp_path, library, variables, expected):
    (tmp_path / "lodestone").write_text(f"#!/bin/sh\necho '{library}'\n")
    (tmp_path / "lodestone").chmod(0o755)
    command = (
        'source jobscripts/launch.sh; choose_launcher 1 1; echo "${launcher[*]} $SLURM_MPI_TYPE"'
    )
    env = {"PATH": os.environ["PATH"], "LODESTONE": str(tmp_path / "lodestone"), **variables}
    words = subprocess.check_output(["bash", "-c", command], cwd=ROOT, env=env, text=True)
    assert words.strip().endswith(expected)


@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="needs two cores")
def test_likwid_gives_each_thread_its_own_core():
    cores = sorted(os.sched_getaffinity(0))[:2]
    command = ["likwid-pin", "-q", "-c", "{},{}".format(*cores), EXECUTABLE, "check", *VORTEX]
    env = {**os.environ, "OMP_NUM_THREADS": "2"}
    assert "cores    {} {}\n".format(*cores) in subprocess.check_output(command, env=env, text=True)


@pytest.mark.parallel
def test_a_job_outlives_the_reader_of_its_log(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = ["jobscripts/production.sh", VORTEX[0], tmp_path, VORTEX[1]]
    env = {**os.environ, "LODESTONE": str(EXECUTABLE), "OMP_NUM_THREADS": "1"}
    subprocess.run(command, cwd=ROOT, env=env, stdout=writer, stderr=writer, check=True)
    os.close(writer)
    assert Run(tmp_path).summary["status"] == 0
