"""A run that could never end, or whose outputs could not be kept, is refused before it starts."""

import resource

import pytest
from harness import PARAMS, Run, lodestone


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (2, 2))


PAST = [
    (["output.snapshot_interval=1e-12"], "output.snapshot_interval = 1e-12 gives 5e+11 outputs"),
    (["grid.cut.interval=1e-300"], "grid.cut.interval = 1e-300 gives"),
    (["output.snapshots=false", "output.snapshot_interval=1e-12"], "the outputs' intervals"),
    (["physics.viscosity=1e12"], "because of diffusion"),
    (["time.end=1e15", "output.snapshot_interval=none"], "because of the sound speed"),
    (["output.grid_interval=1e-6", "output.grid_cells=4000"], "the disk of output.directory has"),
    (["output.disk_limit=1e-6"], "output.disk_limit allows 1 kB"),
]


@pytest.mark.parametrize("command", ["run", "check", "resume"])
@pytest.mark.parametrize(("keys", "words"), PAST, ids=str)
def test_past_a_limit(run, tmp_path, command, keys, words):
    source = PARAMS / "orszag_tang.ini"
    if command == "resume":
        source = run("orszag_tang", mesh__cells=(8, 8), time__max_steps=0).directory
    keys = ["mesh.cells=8,8", "time.max_steps=none", f"output.directory={tmp_path}/out", *keys]
    process = lodestone(command, source, *keys, preexec_fn=cap)
    assert process.returncode == 2
    (message,) = process.stderr.splitlines()
    assert words in message
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("keys", [keys for keys, _ in PAST[:-1]], ids=str)
def test_a_few_steps_of_such_a_run_are_allowed(tmp_path, keys):
    keys = [key.replace("4000", "40") for key in keys]
    keys += ["mesh.cells=4,4", "time.max_steps=2", f"output.directory={tmp_path}"]
    process = lodestone("run", PARAMS / "orszag_tang.ini", *keys)
    assert process.returncode == 0, process.stderr


def test_a_run_for_another_machine_is_not_held_to_this_disk():
    keys = ["mesh.cells=4096,4096,4096", "machine.check_ranks=100000"]
    assert lodestone("check", "--quick", PARAMS / "turbulence_subsonic.ini", *keys).returncode == 0


def test_check_counts_a_step_for_each_output():
    keys = ["mesh.cells=8,8", "output.snapshot_interval=0.0001"]
    text = lodestone("check", "--quick", PARAMS / "orszag_tang.ini", *keys).stdout
    assert "steps    about 5000, one for each output" in text


@pytest.mark.parametrize("term", ["x", "x*x/x", "(x>=x)*x", "x*1e-0"])
def test_the_longest_formula_is_read_within_the_cap(ini, tmp_path, term):
    terms = 15980 // (len(term) + 1)
    formula = "+".join([term] * terms)
    file = ini(f"[problem] name = formula\nrho = 1+{formula}\n[time] end = 0")
    process = lodestone("run", file, f"output.directory={tmp_path}/out", preexec_fn=cap)
    assert process.returncode == 0, process.stderr
    assert Run(tmp_path / "out").history["mass"][0] == pytest.approx(1 + terms / 2)
