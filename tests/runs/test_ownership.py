"""No command deletes or replaces a file that it did not write, and the record of a run is true."""

import os
import random
import shutil
import subprocess
import time

import pytest
from harness import EXECUTABLE, PARAMS, ROOT, Run, build_plugin, lodestone, start, wait_for

VORTEX = """[problem] name = orszag_tang
[mesh] cells = 6 6
[time] end = 0.2
[output] snapshot_interval = 0.05
checkpoint_steps = 4
"""
ENDLESS = ["mesh.cells=8,8", "time.end=1e4", "output.snapshot_interval=none"]
LEDGER, LOCK = ".lodestone_files", ".lodestone_lock"
TEMPTING = [
    *("parameters.ini", "history.csv", "summary.json", "progress.json", "budget.csv", ".lock"),
    *("parameters.ini.part", "snapshot_00002.h5.part", "statistics.csv", "replaced_1"),
    *(f"{kind}_{n:05}.csv" for kind in ("profile", "pdf", "spectrum") for n in (0, 1, 7)),
    *(f"{s}_{n:05}.{e}" for s in ("grid", "cut") for e in ("athdf", "xdmf") for n in (0, 3, 90)),
    *(f"snapshot_{n:05}.h5" for n in (0, 3, 6, 500)),
    *(f"checkpoint_{n:010}{end}.h5" for n in (1, 4, 8, 12, 999) for end in ("", "_stop")),
]


def contents(directory):
    return {path: path.read_bytes() for path in directory.iterdir() if path.is_file()}


def random_command(rng, file, directory):
    states = sorted(directory.glob("*.h5")) or [directory / "none.h5"]
    more = ["output.grid_interval=0.07", "output.spectrum_interval=0.1", "grid.cut.interval=0.1"]
    more += ["output.overwrite=true", "time.end=0.3", "scheme.cfl=0.3", "time.wall_limit=1e-6"]
    keys = [*rng.sample(more, rng.randrange(3)), f"output.directory={directory}"]
    return rng.choice(
        [
            ["run", file, *keys],
            ["run", file, "output.overwrite=true", *keys],
            ["run", "--resume", file, *keys],
            ["resume", directory, *keys],
            ["resume", rng.choice(states), *keys],
            ["sample", rng.choice(states), directory / f"grid_{rng.choice([0, 3]):05}.athdf"],
        ]
    )


@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(n, marks=pytest.mark.full) for n in range(6, 100))]
)
def test_foreign_files_outlast_any_commands_and_kills(ini, tmp_path, seed):
    rng, file, directory = random.Random(seed), ini(VORTEX), tmp_path / "out"
    directory.mkdir()
    foreign, statuses = {}, []
    while len(statuses) < (16 if 0 in statuses else 64):
        taken = (directory / LEDGER).read_text() if (directory / LEDGER).exists() else ""
        last = {line.split()[0]: line.split()[1] for line in taken.splitlines()}
        path = directory / rng.choice(TEMPTING)
        if not path.exists() and last.get(path.name, "-1") == "-1":
            foreign[path] = rng.randbytes(rng.choice([0, 40]))
            path.write_bytes(foreign[path])
        command = random_command(rng, file, directory)
        process = start(*command)
        if rng.random() < 0.3:
            wait_for(directory, "*.lodestone.part", process)
            time.sleep(rng.random() * 0.02)
            process.kill()
        message = process.communicate()[1]
        statuses.append(process.returncode)
        assert process.returncode in (0, 2, 4, 75, -9), message
        assert {path: path.read_bytes() for path in foreign} == foreign, command
        if command[0] == "sample" and process.returncode == 0:
            foreign |= {p: p.read_bytes() for p in (command[2], command[2].with_suffix(".xdmf"))}
        pleas = ("{} is not as a run", "{}: a file that is not the run's")
        for path in [p for p in foreign if any(plea.format(p) in message for plea in pleas)]:
            path.unlink()  # as the message asks
            del foreign[path]
    assert 0 in statuses


@pytest.mark.short
def test_a_resume_leaves_the_users_files_and_names_one_in_its_way(run, resume, ini, tmp_path):
    whole = run(ini(VORTEX))
    folder = tmp_path / "mine"
    folder.mkdir()
    seed = folder / shutil.copy(whole.checkpoints[0], folder)
    for name in ("parameters.ini", "profile_00001.csv", "grid_00000.athdf"):
        (folder / name).write_text("mine")
    before = contents(folder)
    assert "parameters.ini is not as a run wrote it" in resume(folder, status=2).process.stderr
    assert contents(folder) == before
    (folder / "parameters.ini").unlink()
    before = contents(folder)
    assert resume(folder, time__wall_limit=100).last.is_identical_to(whole.last)
    assert before.items() <= contents(folder).items()
    assert seed in before


def test_an_edited_record_is_neither_replaced_nor_ignored(run, resume, ini):
    record = run(ini(VORTEX), time__max_steps=2).directory / "parameters.ini"
    edited = record.read_text().replace("max_steps = 2", "max_steps = 9")
    record.write_text(edited)
    assert "run --resume" in resume(record.parent, status=2, time__max_steps=3).process.stderr
    assert record.read_text() == edited


def test_a_sample_replaces_a_grid_only_if_asked_and_then_outlasts_the_run(run, resume, ini):
    whole = run(ini(VORTEX))
    grid = whole.directory / "grid_00000.athdf"
    assert lodestone("sample", whole.snapshots[0], grid).returncode == 0
    first = grid.read_bytes()
    assert "add --overwrite" in lodestone("sample", whole.snapshots[1], grid).stderr
    assert grid.read_bytes() == first
    assert lodestone("sample", "--overwrite", whole.snapshots[1], grid).returncode == 0
    second = grid.read_bytes()
    resume(whole.snapshots[0])
    run(ini(VORTEX), output__directory=whole.directory, output__overwrite=True)
    assert grid.read_bytes() == second != first
    grid.with_suffix(".xdmf").write_text("mine")
    assert lodestone("sample", "--overwrite", whole.snapshots[1], grid).returncode == 2


def test_overwriting_spares_the_runs_own_input(run, ini):
    old = run(ini(VORTEX), output__grid_interval=0.1).directory
    source = old / "grid_00001.athdf"
    before = source.read_bytes()
    file = ini(f"[problem] name = arrays\nfile = {source}\nmonopoles = true\n[mesh] cells = 6 6")
    keys = {"output__directory": old, "output__overwrite": True, "time__max_steps": 1}
    refused = run(file, status=2, output__grid_interval=0.1, **keys)
    assert "grid_00001.athdf is problem.file" in refused.process.stderr
    run(file, **keys)
    run(ini(VORTEX), **keys)
    assert [path.read_bytes() for path in old.glob("grid_*")] == [before]


@pytest.mark.parametrize("name", ["parameters.ini.part", "parameters.ini.lodestone.part"])
def test_an_unfinished_file_blocks_no_run(run, ini, tmp_path, name):
    (tmp_path / name).write_text("[prob")
    run(ini(VORTEX), output__directory=tmp_path, time__end=0)
    assert (tmp_path / name).exists() == ("lodestone" not in name)


def test_a_file_that_turns_up_in_the_way_stops_the_run_with_its_state_saved(resume, tmp_path):
    process = start("run", PARAMS / "orszag_tang.ini", *ENDLESS, f"output.directory={tmp_path}")
    wait_for(tmp_path, "snapshot_00000.h5", process)
    (tmp_path / "summary.json").write_text("mine")
    (tmp_path / "STOP").touch()
    process.communicate()
    assert (tmp_path / "summary.json").read_text() == "mine"
    assert Run(tmp_path).checkpoints


@pytest.mark.parametrize("is_killed", [False, True])
def test_a_directory_with_no_ledger_is_known_by_its_files(run, resume, ini, tmp_path, is_killed):
    """Release 0.1.0 kept none."""
    keys = {"output__grid_interval": 0.03, "output__spectrum_interval": 0.1}
    whole = run(ini(VORTEX), **keys)
    old = shutil.copytree(whole.directory, tmp_path / "old")
    (old / LEDGER).unlink()
    if is_killed:
        for path in [old / "summary.json", *Run(old).checkpoints, *Run(old).snapshots[2:]]:
            path.unlink()
    mine = [old / "profile_00030.csv", old / "cut_00000.athdf", old / "snapshot_00077.h5"]
    for path in mine:
        path.write_text("mine")
    shutil.copy(old / "snapshot_00000.h5", old / "snapshot_00100.h5")
    resume(old if is_killed else old / "snapshot_00001.h5")
    run(ini(VORTEX), output__directory=shutil.copytree(old, tmp_path / "new"), output__overwrite=1)
    assert [path.name for path in (tmp_path / "new").glob("*_000*.csv")] == [mine[0].name]
    assert [path.name for path in (tmp_path / "new").glob("*.athdf")] == [mine[1].name]
    for path in mine:
        assert path.read_text() == "mine"
        path.unlink()
    (old / "snapshot_00100.h5").unlink()
    assert list((tmp_path / "new").glob("replaced_*/grid_00000.athdf"))
    Run(old).assert_same_as(whole)


def test_a_state_of_another_run_does_not_relabel_the_results(run, resume, ini):
    directory = run(ini(VORTEX)).directory
    before = {path.name: content for path, content in contents(directory).items()}
    other = run("rotor", mesh__cells=(4, 4), time__max_steps=1).snapshots[-1]
    resume(directory / shutil.copy(other, directory / "seed.h5"), time__max_steps=2)
    kept = {path.name: content for path, content in contents(directory / "replaced_1").items()}
    assert kept | {LEDGER: before[LEDGER]} == before


@pytest.mark.short
def test_the_record_tells_what_a_resume_changed(run, resume, ini):
    first = run(ini(VORTEX), physics__viscosity=0.01)
    before = contents(first.directory)
    refused = resume(first.directory, status=2, physics__viscosity=0.02)
    assert "finished with another physics.viscosity" in refused.process.stderr
    assert contents(first.directory) == before
    note = f"# Until t = 0.2 (step {first.summary['steps']}), physics.viscosity was 0.01\n"
    resume(first.directory, physics__viscosity=0.02, time__end=0.25)
    later = resume(first.directory, time__end=0.3)
    assert (first.directory / "parameters.ini").read_text().endswith(note)
    assert later.last.parameters.endswith(note)
    resume(first.snapshots[1])
    assert "# Until" not in (first.directory / "parameters.ini").read_text()


@pytest.mark.short
def test_run_resume_takes_up_the_changes_in_its_file(resume, ini, tmp_path):
    def go(text, *keys):
        return lodestone("run", "--resume", ini(text), f"output.directory={tmp_path}/out", *keys)

    def record():
        return (tmp_path / "out" / "parameters.ini").read_text()

    assert go(VORTEX + "grid_interval = 1\n[grid.cut] interval = 1").returncode == 0
    longer = VORTEX.replace("0.2", "0.3") + "[physics] viscosity = 0.01\n"
    assert go(longer, "time.max_steps=30").returncode == 0
    assert "physics.viscosity was 0\n" in record()
    assert "grid_interval = none" in record()
    assert "[grid.cut]\ninterval = none" in record()
    resume(tmp_path / "out", time__end=0.35, time__max_steps="none", scheme__cfl=0.3)
    assert go(longer.replace("0.3", "0.4")).returncode == 0
    assert "cfl = 0.3\n" in record()
    refused = go(longer.replace("0.3", "0.5") + "gamma = 1.4")
    assert "physics.gamma cannot change" in refused.stderr
    assert "end = 0.4\n" in record()


def test_run_resume_does_not_drop_what_a_command_line_set(ini, tmp_path):
    command = ["run", "--resume", ini(VORTEX), f"output.directory={tmp_path}/out"]
    first = ["Physics.Viscosity=0.01", "mesh.cells=3,3", "time.max_steps=1"]
    assert lodestone(*command, *first).returncode == 0
    assert "a command line set mesh.cells = 3 3" in lodestone(*command).stderr
    assert lodestone(*command, "mesh.cells=3,3").returncode == 0
    assert "viscosity = 0.01\n" in Run(tmp_path / "out").last.parameters


def test_run_resume_leaves_a_finished_run_without_snapshots_alone(ini, tmp_path):
    command = ["run", "--resume", ini(VORTEX.replace("checkpoint_steps = 4", "snapshots = false"))]
    command += [f"output.directory={tmp_path}/out"]
    assert [lodestone(*command).returncode for _ in range(2)] == [0, 0]
    assert lodestone(*command, "time.end=1").returncode == 2


@pytest.mark.parametrize("line", [2, 99])
def test_a_table_with_a_note_in_it_is_kept(run, ini, line):
    history = run(ini(VORTEX)).directory / "history.csv"
    lines = history.read_text().splitlines(keepends=True)
    history.write_text(edited := "".join([*lines[:line], "# mine\n", *lines[line:]]))
    run(ini(VORTEX), output__directory=history.parent, output__overwrite=True)
    assert (history.parent / "replaced_1" / "history.csv").read_text() == edited


def test_a_backup_of_hard_links_stays_as_it_was(run, resume, ini, tmp_path):
    directory = run(ini(VORTEX)).directory
    backup = shutil.copytree(directory, tmp_path / "backup", copy_function=os.link)
    before = contents(backup)
    resume(directory, time__end=0.3)
    assert contents(backup) == before


@pytest.mark.parametrize("file", sorted(PARAMS.glob("*.ini")), ids=lambda file: file.stem)
def test_an_unchanged_file_changes_nothing(tmp_path, file):
    cells = lodestone("check", "--quick", file).stdout.partition("\ncells = ")[2].split("\n")[0]
    counts = [int(word) for word in cells.split()]
    while min(counts) > 8 and all(count % 2 == 0 for count in counts):
        counts = [count // 2 for count in counts]
    keys = [f"mesh.cells={','.join(map(str, counts))}", "time.max_steps=0"]
    keys += ["amr.levels=1"] if "self = true" in file.read_text() else []
    command = ["run", "--resume", file, *keys, f"output.directory={tmp_path}"]
    assert lodestone(*command).returncode == 0
    assert "has finished" in lodestone(*command).stderr


def test_without_locks_a_second_run_is_refused_and_a_dead_one_is_not_waited_for(tmp_path):
    source = ROOT / "tests" / "runs" / "no_locks.c"
    library = build_plugin(source, tmp_path / "no_locks.so", "-D_GNU_SOURCE")
    env = {"LD_PRELOAD": str(library), "OMP_NUM_THREADS": "1"}
    keys = [*ENDLESS, f"output.directory={tmp_path}"]
    command = [EXECUTABLE, "run", PARAMS / "orszag_tang.ini", *keys]
    with subprocess.Popen(command, env=os.environ | env, stdout=subprocess.DEVNULL) as first:
        try:
            wait_for(tmp_path, "snapshot_00000.h5", first)
            assert "another run is writing" in lodestone("resume", tmp_path, env=env).stderr
        finally:
            first.kill()
    again = lodestone("resume", tmp_path, "time.max_steps=1", env=env)
    assert (again.returncode, again.stderr) == (0, "")


@pytest.mark.parametrize("is_alive", [False, True])
def test_a_holder_on_another_host_is_known_by_its_pulse(ini, tmp_path, is_alive):
    lock = tmp_path / LOCK
    lock.write_text("1 another-host")
    os.utime(lock, (time.time() - 27,) * 2)
    process = start("run", ini(VORTEX), f"output.directory={tmp_path}")
    while is_alive and process.poll() is None:
        lock.touch()
        time.sleep(0.1)
    process.communicate()
    assert (process.returncode, lock.exists()) == (2 * is_alive, is_alive)
