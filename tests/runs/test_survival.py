"""Signals, kills, damaged files, full disks and failing steps lose no run."""

import ctypes
import os
import random
import re
import resource
import shutil
import signal
import time

import h5py
import numpy as np
import pytest
from harness import (
    PARAMS,
    ROOT,
    Run,
    Snapshot,
    build_plugin,
    lodestone,
    overrides,
    rank_ids,
    start,
    wait_for,
)

BUSY = {
    "mesh__cells": (16, 16),
    "amr__levels": 1,
    "time__max_steps": 60,
    "output__snapshot_interval": 0.01,
    "output__history_interval": 0.002,
    "output__checkpoint_steps": 4,
}
ENDLESS = {"mesh__cells": (16, 16), "time__end": 1e4, "output__snapshot_interval": "none"}


def start_vortex(directory, ranks=1, **settings):
    arguments = overrides({"output__directory": directory, **settings})
    return start("run", PARAMS / "orszag_tang.ini", *arguments, ranks=ranks)


def finish(process):
    """Gives the messages. A process that hangs is killed, and fails its test."""
    try:
        return process.communicate(timeout=60)[1]
    finally:
        process.kill()


@pytest.mark.parallel
@pytest.mark.parametrize(
    ("number", "ranks"), [(signal.SIGTERM, 3), (signal.SIGUSR1, 2), (signal.SIGINT, 2)]
)
def test_a_signal_to_one_rank_stops_all_at_a_checkpoint(run, resume, tmp_path, number, ranks):
    directory = tmp_path / "stopped"
    process = start_vortex(directory, ranks, **ENDLESS)
    wait_for(directory, "snapshot_00000.h5", process)
    os.kill(rank_ids(process.pid)[-1], number)
    assert "stopped by a signal" in finish(process)
    assert process.returncode == 75
    steps = Run(directory).summary["steps"] + 3
    whole = run("orszag_tang", time__max_steps=steps, **ENDLESS)
    resume(directory, time__max_steps=steps).assert_same_as(whole)


def test_the_wall_limit_stops_each_job_at_a_checkpoint(run, resume):
    first = run("orszag_tang", status=75, time__wall_limit=0.3, **ENDLESS)
    assert "stopped by time.wall_limit" in first.process.stderr
    steps = [first.summary["steps"]]
    steps += [resume(first.directory, status=75).summary["steps"] for _ in range(2)]
    assert steps[0] < steps[1] < steps[2]
    assert [Snapshot(path).attrs["step"] for path in first.checkpoints] == steps[1:]
    assert len(first.snapshots) == 1


@pytest.mark.parallel
def test_30_kills_lose_nothing(run, resume, tmp_path, report):
    whole = run("orszag_tang", **BUSY)
    choices = random.Random(4)
    within_writes = 0
    for trial in range(30):
        directory = tmp_path / f"killed{trial}"
        process = start_vortex(directory, ranks=1 + (trial % 5 == 0), **BUSY)
        wait_for(directory, "parameters.ini", process)
        victims = rank_ids(process.pid)
        time.sleep(choices.uniform(0, 0.8 * whole.summary["step_seconds"]) * (trial > 1))
        if trial % 2:
            wait_for(directory, "*.h5.*.part", process)
        if process.poll() is None:
            os.kill(victims[0], signal.SIGKILL)
        finish(process)
        within_writes += any(directory.glob("*.h5.*.part"))
        resume(directory).assert_same_as(whole)
    assert report("kills within a write", within_writes) >= 5


def flip_in(dataset):
    def flip(path):
        with h5py.File(path) as file:
            offset = file[dataset].id.get_offset() + 9
        content = bytearray(path.read_bytes())
        content[offset] ^= 1
        path.write_bytes(content)

    return flip


DAMAGE = {
    "cut": lambda path: os.truncate(path, path.stat().st_size - 100),
    "empty": lambda path: os.truncate(path, 0),
    "zeros": lambda path: path.write_bytes(
        path.read_bytes()[:2000].ljust(path.stat().st_size, b"\0")
    ),
    **{name: flip_in(name) for name in ("weights", "level", "index", "modes", "parameters")},
}


@pytest.mark.short
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_newest_checkpoint_is_reported_and_passed_over(
    run, resume, tmp_path, monkeypatch, damage
):
    whole = run("orszag_tang", **{**BUSY, "time__max_steps": 9, "output__snapshot_interval": 0})
    copy = Run(shutil.copytree(whole.directory, tmp_path / "copy"))
    copy.snapshots[-1].unlink()
    older, newest = copy.checkpoints
    DAMAGE[damage](newest)
    if damage == "zeros":  # HDF5 1.10 leaks its copy of an object header that it cannot parse
        (tmp_path / "leaks").write_text("leak:H5O_protect\n")
        monkeypatch.setenv("LSAN_OPTIONS", f"suppressions={tmp_path}/leaks:print_suppressions=0")
        monkeypatch.setenv("ASAN_OPTIONS", "fast_unwind_on_malloc=0")
    assert str(newest) in resume(newest, status=2 if damage == "empty" else 4).process.stderr
    rest = resume(copy.directory)
    assert re.search(rf"{newest} is .*; trying the one before", rest.process.stderr)
    assert f"resumed  {older}" in rest.process.stdout
    rest.assert_same_as(whole)


def test_no_flipped_bit_goes_unnoticed_or_crashes(run, tmp_path):
    whole = run(
        "brio_wu",
        mesh__cells=4,
        scheme__order=2,
        time__end=9,
        time__max_steps=4,
        output__checkpoint_steps=3,
    )
    content = whole.checkpoints[0].read_bytes()
    places = random.Random(1).sample([n for n, byte in enumerate(content) if byte], 40)
    for n, place in enumerate(places):
        path = tmp_path / f"flipped{n}" / "state.h5"
        path.parent.mkdir()
        path.write_bytes(content[:place] + bytes([content[place] ^ 16]) + content[place + 1 :])
        process = lodestone("resume", path, timeout=20)
        if process.returncode == 0:  # a part that a resume does not read
            assert Run(path.parent).last.is_identical_to(whole.last)
        else:
            assert process.returncode in (2, 4)
            assert process.stderr.count("\n") == 1


def set_attribute(name, value, owner="/"):
    return lambda file: file[owner].attrs.create(name, value)


def replace(name, change):
    def edit(file):
        values = change(file.pop(name)[...])
        file[name] = values

    return edit


@pytest.mark.short
@pytest.mark.parametrize(
    ("edit", "status", "message"),
    [
        (lambda file: file.attrs.pop("format_version"), 2, "is not a Lodestone snapshot"),
        (set_attribute("format_version", 3), 2, "has format version 3, but this Lodestone reads"),
        (set_attribute("time", np.nan), 4, "time or step is impossible"),
        (set_attribute("order", 4), 4, "disagree with its parameters"),
        (set_attribute("cells", [1] * 9), 4, '"cells" is missing or corrupt'),
        (
            set_attribute("powell_cell", [70, 0, 0, 0], "restart"),
            4,
            "restart values are impossible",
        ),
        (lambda file: file.pop("weights"), 4, '"weights" is missing'),
        (replace("weights", lambda w: w[1:]), 4, "shapes of its level, index and weights"),
        (replace("weights", lambda w: w * np.nan), 2, "is not finite"),
        (replace("level", lambda level: level + 60), 4, "outside the mesh"),
        (replace("index", lambda index: index[::-1]), 4, "do not fill the box"),
    ],
)
def test_a_foreign_or_edited_file_is_refused_clearly(run, resume, edit, status, message):
    path = run("orszag_tang", mesh__cells=(4, 4), time__max_steps=1).snapshots[-1]
    with h5py.File(path, "r+") as file:
        edit(file)
    refused = resume(path, status=status, elsewhere=True)
    assert message in refused.process.stderr
    assert not refused.directory.exists()


@pytest.mark.parallel
@pytest.mark.parametrize("ranks", [1, 3])
def test_an_unbalanced_tree_is_refused(run, resume, ranks):
    settings = {"amr__levels": 3, "amr__threshold": "none", "time__max_steps": 0}
    path = run("brio_wu", mesh__cells=3, **settings).snapshots[-1]
    with h5py.File(path, "r+") as file:  # the two jumps in level lie inside a rank and between two
        replace("level", lambda _: [3] * 8 + [0, 0])(file)
        replace("index", lambda _: np.c_[[*range(8), 1, 2]])(file)
        replace("weights", lambda w: w[[0] * 10])(file)
    assert "more than one level" in resume(path, ranks=ranks, status=4).process.stderr


def test_weights_edited_on_purpose_resume(run, resume):
    first = run("orszag_tang", mesh__cells=(8, 8), time__max_steps=1)
    with h5py.File(first.snapshots[-1], "r+") as file:
        file["weights"][:, 0, 0] *= 2
        del file["weights"].attrs["crc32"]
    mass = resume(first.directory, time__max_steps=2).history["mass"]
    assert mass[-1] == pytest.approx(2 * mass[0], rel=1e-14)


def test_a_newer_format_in_a_directory_is_not_passed_over(run, resume):
    first = run("orszag_tang", mesh__cells=(4, 4), time__max_steps=1)
    with h5py.File(first.snapshots[-1], "r+") as file:
        file.attrs["format_version"] = 3
    assert "format version 3" in resume(first.directory, status=2).process.stderr
    assert len(first.snapshots) == 2


def test_a_directory_with_no_run_is_refused(resume, tmp_path):
    assert "holds no run" in resume(tmp_path, status=2).process.stderr
    assert not list(tmp_path.iterdir())


def obey_permissions():
    """Drops CAP_DAC_OVERRIDE, by which root may write anywhere."""
    ctypes.CDLL(None).prctl(24, 1, 0, 0, 0)


def test_an_unwritable_directory_gives_status_4(run):
    first = run("orszag_tang", mesh__cells=(8, 8), time__max_steps=1)
    before = {path: path.read_bytes() for path in first.directory.iterdir()}
    first.directory.chmod(0o555)
    for arguments in (
        ["resume", first.directory, "time.max_steps=2"],
        ["run", PARAMS / "brio_wu.ini", f"output.directory={first.directory}/new"],
    ):
        process = lodestone(*arguments, preexec_fn=obey_permissions)
        assert process.returncode == 4
        assert "Permission denied" in process.stderr
    first.directory.chmod(0o755)
    assert {path: path.read_bytes() for path in first.directory.iterdir()} == before


@pytest.fixture(scope="session")
def full_disk(tmp_path_factory):
    """An environment in which the directories called "small" hold only 700 kB."""
    library = tmp_path_factory.mktemp("disk") / "full_disk.so"
    return {
        "LD_PRELOAD": str(
            build_plugin(ROOT / "tests" / "runs" / "full_disk.c", library, "-D_GNU_SOURCE")
        )
    }


@pytest.mark.parallel
@pytest.mark.parametrize(("ranks", "reserves"), [(1, True), (2, True), (1, False), (2, False)])
def test_a_full_disk_gives_status_4_and_leaves_files_whole(
    run, resume, tmp_path, full_disk, ranks, reserves
):
    settings = {**BUSY, "amr__levels": 0, "time__max_steps": 30}
    directory = tmp_path / "small"
    arguments = overrides({"output__directory": directory, **settings})
    env = {**full_disk, "FULL_DISK_RESERVES": str(int(reserves))}
    process = lodestone(
        "run", PARAMS / "orszag_tang.ini", *arguments, ranks=ranks, env=env, timeout=60
    )
    assert process.returncode == 4
    assert f"cannot write {directory}" in process.stderr
    assert len(Run(directory).snapshots) >= 2
    assert not list(directory.glob("*.part"))
    rest = resume(directory)
    assert "damaged" not in rest.process.stderr
    rest.assert_same_as(run("orszag_tang", **settings))


@pytest.mark.parallel
@pytest.mark.parametrize("stride", [7, pytest.param(1, marks=pytest.mark.full)])
@pytest.mark.parametrize("rank", [0, 1])
def test_no_failed_write_on_one_rank_hangs_the_other(tmp_path, rank, stride):
    source = ROOT / "tests" / "runs" / "failing_writes.c"
    library = build_plugin(source, tmp_path / "failing.so", "-D_GNU_SOURCE")
    settings = ["mesh.cells=8,8", "mesh.boundary=outflow", "time.end=0", "output.grid_interval=1"]
    statuses = []
    while 0 not in statuses:
        call, directory = stride * len(statuses), tmp_path / str(len(statuses))
        env = {"LD_PRELOAD": str(library), "FAILING_RANK": str(rank), "FAILING_CALL": str(call)}
        arguments = ["run", PARAMS / "rotor.ini", *settings, f"output.directory={directory}"]
        statuses.append(lodestone(*arguments, ranks=2, env=env, timeout=60).returncode)
        assert not list(directory.glob("*.part"))
    assert set(statuses[:-1]) == {4}


def test_two_runs_cannot_share_a_directory(run, resume, tmp_path):
    directory = tmp_path / "busy"
    process = start_vortex(directory, **ENDLESS)
    try:
        wait_for(directory, "snapshot_00000.h5", process)
        second = run("rotor", status=2, output__directory=directory, output__overwrite=True)
        assert "another run is writing" in second.process.stderr
        assert "another run is writing" in resume(directory, status=2).process.stderr
    finally:
        (directory / "STOP").touch()
        finish(process)
    assert process.returncode == 75
    assert "orszag_tang" in Run(directory).first.parameters


@pytest.mark.parallel
@pytest.mark.short
def test_a_nan_on_one_rank_of_three_ends_all(run, resume, probe):
    failed = run(probe, ranks=3, status=3, constants__poison_time=0.002)
    message = failed.process.stderr
    assert re.search(r"not finite at t = 0.00.* x = 0.984375 on rank 2; the last good", message)
    assert 0.0018 < failed.last.attrs["time"] < 0.0021  # no stage samples the very end of a step
    assert np.isfinite(failed.last.weights).all()
    assert "Retries of steps" in failed.process.stdout
    resume(failed.directory, constants__poison_time=9, time__end=0.01)


def test_retries_come_before_floors(run):
    """A whole step drains the middle of a strong rarefaction to below a high floor."""
    apart = {"problem__left": (1, -9, 0, 0, 1, 0, 0, 0), "problem__right": (1, 9, 0, 0, 1, 0, 0, 0)}
    settings = {"mesh__cells": 64, "scheme__order": 1, "scheme__cfl": 1, "time__max_steps": 2}
    settings |= {"scheme__floor": 0.1, "scheme__floor_limit": "none"}
    floored = run("brio_wu", scheme__retries=0, time__min_step_ratio=0, **apart, **settings)
    retried = run("brio_wu", **apart, **settings)
    assert floored.history["floor_count"][-1] > 0
    assert retried.history["floor_count"][-1] == 0
    assert f"spoiled a cell mean: {retried.summary['retries']}." in retried.process.stdout


def cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


def cpu_seconds():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "at most 1 MiB"),
        ("rho = 1" + "+x" * 8000, "a formula of 1 to 16000"),
        ("[constants]\n" + "".join(f"a{n} = 1\n" for n in range(65)), "at most 64 constants"),
        ("[amr] levels = 21", "from 0 to 20"),
        ("[mesh] cells = 100 100 100", "needs 2.* GB on each rank, but a rank has 1.07 GB"),
        (
            "[mesh] cells = 8 8\n[amr] levels = 20\nbox_lower = 0 0\nbox_upper = 1 1",
            "amr.box_level",
        ),
    ],
    ids=["file", "formula", "constants", "levels", "memory", "pinned-box"],
)
def test_limits_are_refused_under_a_memory_cap(ini, tmp_path, report, content, message):
    file = ini(f"[problem] name = formula\n{content}") if content else "/dev/zero"
    before = cpu_seconds()
    process = lodestone("run", file, cwd=tmp_path, preexec_fn=cap_memory, timeout=30)
    report("CPU seconds to refuse", cpu_seconds() - before)
    assert process.returncode == 2
    assert re.search(message, process.stderr), process.stderr
