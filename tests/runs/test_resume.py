"""A resumed run is the run that was never stopped, unless an override changes it."""

import shutil
import zlib

import h5py
import numpy as np
import pytest
from harness import ROOT, Run, Snapshot, lodestone

OUTPUTS = {
    "output__snapshot_interval": 0.011,
    "output__history_interval": 0.004,
    "output__checkpoint_steps": 5,
    "time__max_steps": 17,
}
BLAST = {"mesh__cells": (12, 12), "problem__radius": 0.2, **OUTPUTS}
REFINED = {
    "amr__fields": "energy",
    "amr__levels": 2,
    "amr__interval": 2,
    "output__snapshot_interval": 0.002,
}
POWELL = {"scheme__divergence": "powell"}
CLEANING = {"scheme__divergence": "cleaning"}
CASES = {
    "powell": {**BLAST, **POWELL},
    "cleaning": {**BLAST, **CLEANING, "mesh__boundary": "fixed"},
    "refined-powell": {
        **BLAST,
        **POWELL,
        **REFINED,
        "physics__scalars": 1,
        "problem__scalar_1": "x",
    },
    "refined-cleaning": {**BLAST, **REFINED, **CLEANING, "mesh__boundary": "reflect"},
}


def stopped_at_first_step(run, tmp_path, name, **settings):
    directory = tmp_path / "stopped"
    directory.mkdir()
    (directory / "STOP").touch()
    return Run(directory, run(name, status=75, output__directory=directory, **settings).process)


@pytest.mark.short
@pytest.mark.parametrize("case", CASES)
def test_every_file_resumes_to_the_same_run(run, resume, tmp_path, case):
    whole = run("blast_2d", **CASES[case])
    assert [path.name for path in whole.checkpoints] == [
        "checkpoint_0000000010.h5",
        "checkpoint_0000000015.h5",
    ]
    for n, file in enumerate([*whole.snapshots[:2], whole.checkpoints[0], whole.snapshots[-1]]):
        copy = shutil.copytree(whole.directory, tmp_path / f"copy{n}")
        resume(copy / file.name).assert_same_as(whole)


@pytest.mark.parallel
@pytest.mark.parametrize("case", CASES)
def test_written_on_3_ranks_and_read_on_1_2_and_5(run, resume, tmp_path, case):
    settings = {**CASES[case], "time__max_steps": 6, "output__snapshot_interval": "none"}
    whole = run("blast_2d", **settings)
    stopped = stopped_at_first_step(run, tmp_path, "blast_2d", ranks=3, **settings)
    assert "stopped by a STOP file" in stopped.process.stderr
    assert (stopped.summary["status"], stopped.summary["steps"]) == (75, 1)
    for ranks in (1, 2, 5):
        copy = shutil.copytree(stopped.directory, tmp_path / f"copy{ranks}")
        resume(copy, ranks=ranks, threads=1 + (ranks == 1)).assert_same_as(whole)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("jet", {"mesh__cells": (10, 30), "amr__levels": 1, "scheme__order": 1}),
        ("jet", {"mesh__cells": (10, 30), "physics__scalars": 1}),
        ("blast_low_beta", {"mesh__cells": (16, 16), **CLEANING}),
        ("blast_low_beta", {"mesh__cells": (16, 16), "scheme__powell_step_limit": 1e-5, **POWELL}),
        ("alfven_3d", {"mesh__cells": (3, 3, 3), "scheme__order": 4, "physics__eos": "isothermal"}),
    ],
    ids=["hook-at-order-1", "hook", "floors", "powell-limit", "isothermal"],
)
def test_hidden_state_survives(run, resume, name, settings):
    every = {"output__history_interval": 0, "output__checkpoint_steps": 7, "time__max_steps": 20}
    whole = run(name, **settings, **every)
    rest = resume(whole.checkpoints[0], elsewhere=True)
    assert rest.last.is_identical_to(whole.last)
    assert rest.history.tobytes() == whole.history.tobytes()
    assert rest.summary["retries"] == whole.summary["retries"]


def test_checkpoints_do_not_alter_the_run(run):
    plain = run("blast_2d", **{**BLAST, "output__checkpoint_steps": "none"})
    timed = run(
        "blast_2d", **{**BLAST, "output__checkpoint_steps": 0}, output__checkpoint_wall=1e-9
    )
    assert [Snapshot(path).attrs["step"] for path in timed.checkpoints] == [16, 17]
    assert not plain.checkpoints
    assert timed.last.is_identical_to(plain.last)


def test_a_changed_interval_takes_effect_at_once(run, resume):
    settings = {"mesh__cells": (8, 8), "output__snapshot_interval": 0.2, "time__max_steps": 2}
    first = run("orszag_tang", **settings)
    stop = first.last.attrs["time"]
    assert 0.02 < stop < 0.06
    changes = {"output__snapshot_interval": 0.02, "output__history_interval": 0}
    rest = resume(first.directory, time__max_steps="none", time__end=0.1, **changes)
    times = [Snapshot(path).attrs["time"] for path in rest.snapshots[2:]]
    assert times == pytest.approx([t for t in (0.04, 0.06, 0.08, 0.1) if t > stop])
    steps = rest.history["step"]
    assert list(steps[steps >= 2]) == list(range(2, rest.summary["steps"] + 1))


def test_overrides_outlive_a_stop(run, resume, tmp_path):
    stopped = stopped_at_first_step(run, tmp_path, "blast_2d", **BLAST)
    (stopped.directory / "STOP").touch()
    resume(stopped.directory, status=75, time__max_steps=9)
    assert resume(stopped.directory).summary["steps"] == 9


def test_later_results_are_kept_aside(run, resume):
    whole = run("blast_2d", **BLAST)
    before = {name: (whole.directory / name).read_bytes() for name in whole.names}
    branch = resume(whole.snapshots[0], scheme__riemann="llf", time__max_steps=3)
    attic = whole.directory / "replaced_1"
    assert str(attic) in branch.process.stderr
    for name, content in before.items():
        assert (
            (attic if name != "snapshot_00000.h5" else attic.parent) / name
        ).read_bytes() == content
    assert branch.history["step"][-1] == 3
    resume(whole.snapshots[0], output__overwrite=True, time__max_steps=2)
    assert not (whole.directory / "replaced_2").exists()


def test_a_lost_history_starts_afresh(run, resume):
    whole = run("blast_2d", **BLAST)
    (whole.directory / "history.csv").write_text("step,time\n")
    rest = resume(whole.directory, time__max_steps=19)
    assert (rest.history["step"][0], rest.history["step"][-1]) == (17, 19)
    assert (whole.directory / "replaced_1" / "history.csv").read_text() == "step,time\n"


@pytest.mark.short
@pytest.mark.parametrize(
    "changes",
    [
        {"scheme__order": 5},
        {"mesh__cells": (16, 16)},
        {"mesh__cells": (32, 32), "scheme__order": 4, **CLEANING},
    ],
    ids=["order", "cells", "all"],
)
@pytest.mark.parametrize("levels", [0, 1])
def test_a_projection_keeps_the_polynomials(run, resume, changes, levels):
    """Both are exact, so the error against the wave and every integral stay as they were."""
    box = {"amr__box_lower": (0.5, 0.5), "amr__box_upper": (1, 1.5), "amr__threshold": "none"}
    settings = {"amr__levels": 1, **box} if levels else {}
    cheap = run("alfven_2d", mesh__cells=(8, 8), time__max_steps=4, **settings)
    seeded = resume(cheap.directory, elsewhere=True, **changes)
    ratio = changes.get("mesh__cells", (8, 8))[0] // 8
    assert seeded.summary["cells"] == cheap.summary["cells"] * ratio**2
    assert seeded.first.attrs["order"] == changes.get("scheme__order", 3)
    assert seeded.summary["errors"]["l2"]["b_x"] == pytest.approx(
        cheap.summary["errors"]["l2"]["b_x"], rel=1e-3
    )
    for column in ("time", "mass", "energy", "magnetic"):
        assert seeded.history[column][0] == pytest.approx(cheap.history[column][-1], rel=1e-13)
    integrator = "dg74" if "scheme__order" in changes else "dg63"
    assert f"integrator = {integrator}" in seeded.first.parameters


@pytest.mark.parallel
def test_a_projection_in_place_is_what_resumes_next(run, resume, tmp_path):
    cheap = run("blast_2d", **{**BLAST, **REFINED, "time__max_steps": 5})
    copy = shutil.copytree(cheap.directory, tmp_path / "copy")
    changes = {"mesh__cells": (24, 24), "scheme__order": 4}
    resume(cheap.directory, ranks=2, **changes)
    found = resume(cheap.directory, time__max_steps=6).last
    assert found.attrs["order"] == 4
    assert found.is_identical_to(resume(copy, time__max_steps=6, **changes).last)


@pytest.mark.short
@pytest.mark.parametrize(
    "override",
    [
        "problem.name=rotor",
        "problem.radius=0.3",
        "constants.a=2",
        "mesh.cells=18,18",
        "mesh.cells=6,6",
        "mesh.cells=24,24,24",
        "mesh.upper=2,2",
        "mesh.boundary=reflect",
        "physics.gamma=1.4",
        "physics.eos=isothermal",
        "scheme.order=2",
        "amr.levels=1",
        "amr.max_cells=150",
        "time.end=1e-9",
        "time.max_steps=1",
    ],
)
def test_an_override_that_cannot_apply_is_refused_by_name(run, override):
    first = run("blast_2d", **{**BLAST, **REFINED, "time__max_steps": 2})
    before = {path: path.read_bytes() for path in first.directory.iterdir()}
    process = lodestone("resume", first.directory, override)
    assert process.returncode == 2
    assert override.split("=")[0] in process.stderr
    assert process.stderr.count("\n") == 1
    assert {path: path.read_bytes() for path in first.directory.iterdir()} == before


@pytest.mark.parallel
def test_the_checksums_are_plain_crc32(run):
    with h5py.File(run("blast_2d", ranks=2, **BLAST).snapshots[-1]) as file:
        for name in ("level", "index", "weights"):
            assert file[name].attrs["crc32"] == zlib.crc32(file[name][...].tobytes())


@pytest.mark.short
@pytest.mark.parametrize("file", sorted((ROOT / "tests" / "data").glob("format_*.h5")), ids=str)
def test_each_format_version_opens_whole(resume, file):
    stored = Snapshot(file)
    step = int(stored.attrs["step"])
    rest = resume(file, elsewhere=True, time__max_steps=step + 1)
    assert rest.history["step"][-1] == step + 1
    assert rest.drift("mass") < 1e-15
    copy = resume(file, elsewhere=True, time__max_steps=step, scheme__order=4).first
    assert np.array_equal(copy.index, stored.index)
    # At another order, a dual energy shares the total out afresh.
    shared = ["energy", "residual_energy"] if "thermal_energy" in stored.variables else []
    for name in set(stored.variables) - set(shared):
        assert copy.of(name)[:, :3] == pytest.approx(stored.of(name), rel=0, abs=1e-15)
    totals = [sum(state.of(name)[:, 0] for name in shared) for state in (copy, stored)]
    assert totals[0] == pytest.approx(totals[1], rel=0, abs=1e-15)


@pytest.mark.parallel
def test_a_path_may_hold_colons_spaces_and_quotes(run, resume, tmp_path):
    directory = tmp_path / "Anne's run at 12:30 #2"
    run("brio_wu", ranks=2, time__max_steps=1, output__directory=f'"{directory}"')
    assert resume(directory, ranks=2, time__max_steps=2).summary["steps"] == 2


def test_results_whose_states_were_moved_away_are_not_lost(run, resume):
    whole = run("blast_2d", **BLAST)
    history = (whole.directory / "history.csv").read_text()
    for state in (*whole.checkpoints, *whole.snapshots[1:]):
        state.unlink()
    resume(whole.directory, time__max_steps=1)
    assert (whole.directory / "replaced_1" / "history.csv").read_text() == history
    for state in (*whole.checkpoints, *whole.snapshots):
        state.unlink()
    assert "no snapshot or checkpoint" in resume(whole.directory, status=2).process.stderr


def test_an_abandoned_override_does_not_come_back(run, resume):
    first = run("blast_2d", **BLAST)
    for overridden in ({"scheme__riemann": "llf"}, {}):
        (first.directory / "STOP").touch()
        resume(first.snapshots[0], status=75, **overridden)
        first.checkpoints[-1].unlink()  # as if it had been killed before writing that
    assert "riemann = hlld" in resume(first.directory).last.parameters


def test_a_finished_run_is_left_alone(run, resume):
    whole = run("blast_2d", **BLAST)
    before = {path: path.read_bytes() for path in whole.directory.iterdir()}
    assert "has finished" in resume(whole.directory).process.stderr
    assert {path: path.read_bytes() for path in whole.directory.iterdir()} == before


def test_only_an_automatic_integrator_follows_the_order(run, resume, tmp_path):
    chosen = run("alfven_2d", mesh__cells=(4, 4), scheme__integrator="rk3", time__max_steps=1)
    released = tmp_path / shutil.copy(ROOT / "tests" / "data" / "format_1.h5", tmp_path)
    resumed = resume(released, elsewhere=True, time__max_steps="none")
    for file, changes, integrator in (
        (chosen.snapshots[-1], {"scheme__order": 4}, "rk3"),
        (released, {}, "rk2"),
        (released, {"scheme__order": 4}, "dg74"),
        (resumed.snapshots[-1], {"scheme__order": 4}, "dg74"),
    ):
        rest = resume(file, elsewhere=True, time__max_steps="none", **changes)
        assert f"integrator = {integrator}" in rest.last.parameters


def test_an_override_changes_only_what_it_names(run, resume):
    """But for amr.interval, which is automatic and counts steps."""
    first = run("alfven_2d", mesh__cells=(4, 4), time__max_steps=1).snapshots[-1]

    def lines(**changes):
        rest = resume(changes.pop("file", first), elsewhere=True, time__max_steps=1, **changes)
        text = (rest.directory / "parameters.ini").read_text()
        return rest, {
            line
            for line in text.splitlines()
            if not line.startswith(("directory", "interval", "#"))
        }

    _, plain = lines()
    assert lines(scheme__cfl=0.5)[1] - plain == {"cfl = 0.5"}
    assert lines(scheme__riemann="hlld")[1] == plain
    there, changed = lines(scheme__limiter="characteristic")
    assert changed - plain == {"limiter = characteristic"}
    assert lines(file=there.directory, scheme__limiter="none")[1] == plain
