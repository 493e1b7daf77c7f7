"""The files that a run writes, and what it prints."""

import os
import pty
import re
import resource
import subprocess

import numpy as np
import pytest
from harness import PARAMS, Run, Snapshot, command_line, lodestone
from numpy.polynomial import legendre

SMALL = {"mesh__cells": (12, 12), "time__end": 0.1}


def test_snapshot_layout(run):
    """Evaluates the weights by the documented rules, against the analytic initial state."""
    snapshot = run(
        "orszag_tang", mesh__cells=(20, 12), mesh__upper=(1, 0.6), scheme__order=5, time__end=0
    ).last
    attrs = snapshot.attrs
    assert (attrs["format_version"], attrs["time"], attrs["step"], attrs["order"]) == (1, 0, 0, 5)
    assert (list(attrs["cells"]), list(attrs["lower"]), list(attrs["upper"])) == (
        [20, 12],
        [0, 0],
        [1, 0.6],
    )
    assert snapshot.variables == [
        "rho",
        "mom_x",
        "mom_y",
        "mom_z",
        "energy",
        "b_x",
        "b_y",
        "b_z",
        "psi",
    ]
    assert (snapshot.weights.shape, snapshot.weights.dtype) == ((240, 9, 15), np.float64)
    assert (snapshot.index.dtype, snapshot.level.max()) == (np.int64, 0)
    i, j = snapshot.index.T
    keys = sum((i >> bit & 1) << 2 * bit | (j >> bit & 1) << 2 * bit + 1 for bit in range(5))
    assert (np.diff(keys) > 0).all()

    xi = np.array([0.3, -0.8])
    phi = legendre.legvander(xi, 4) * np.sqrt(2 * np.arange(5) + 1)
    modes = phi[0, snapshot.modes[:, 0]] * phi[1, snapshot.modes[:, 1]]
    x, y = ((snapshot.index + 0.5 + xi / 2) / 20).T
    rho = 25 / (36 * np.pi)
    assert snapshot.of("mom_x") @ modes == pytest.approx(-rho * np.sin(2 * np.pi * y), abs=1e-6)
    assert snapshot.of("b_y") @ modes == pytest.approx(
        np.sin(4 * np.pi * x) / np.sqrt(4 * np.pi), abs=1e-5
    )


def test_history_holds_the_integrals(run):
    result = run("orszag_tang", mesh__cells=(32, 32), time__max_steps=2, output__history_interval=1)
    assert result.history.dtype.names == (
        *("step", "time", "dt", "cells", "mass", "momentum_x", "momentum_y", "momentum_z"),
        *("energy", "kinetic", "magnetic", "thermal", "div_b", "min_density", "min_pressure"),
        *("limited_fraction", "floor_count", "floor_mass", "floor_energy", "slowed_fraction"),
    )
    first = result.history[0]
    rho, pressure = 25 / (36 * np.pi), 5 / (12 * np.pi)
    exact = {
        "mass": rho,
        "kinetic": rho / 2,
        "magnetic": 1 / (8 * np.pi),
        "thermal": 1.5 * pressure,
    }
    assert {name: first[name] for name in exact} == pytest.approx(exact, rel=1e-6)
    assert (first["min_density"], first["min_pressure"]) == pytest.approx((rho, pressure), rel=1e-3)
    assert list(result.history["step"]) == [0, 2]


def test_summary_counts(run):
    summary = run("vortex", mesh__cells=(8, 8), scheme__order=4, time__max_steps=7).summary
    assert (summary["status"], summary["steps"], summary["cells"]) == (0, 7, 64)
    assert summary["cell_stages"] == 7 * 7 * 64
    assert 0 < summary["step_seconds"] < sum(summary["timers"].values()) <= summary["wall_seconds"]
    assert summary["peak_memory_bytes"] > 1e6
    l1, l2 = summary["errors"]["l1"], summary["errors"]["l2"]
    assert list(l1) == ["rho", "v_x", "v_y", "v_z", "pressure", "b_x", "b_y", "b_z"]
    assert all(l1[name] <= l2[name] for name in l1)


def test_snapshots_land_on_their_times(run):
    result = run("orszag_tang", mesh__cells=(8, 8), time__end=0.3, output__snapshot_interval=0.1)
    times = [Snapshot(path).attrs["time"] for path in result.snapshots]
    assert times == [0, 0.1, 0.2, 0.3]


def test_history_interval_does_not_change_the_solution(run):
    dense, sparse = (
        run("orszag_tang", output__history_interval=step, **SMALL) for step in (0, 0.03)
    )
    assert dense.last.is_identical_to(sparse.last)
    assert list(dense.history["step"]) == list(range(dense.summary["steps"] + 1))
    assert list(sparse.history["time"] // 0.03) == [0, 1, 2, 3, 3]


@pytest.mark.short
@pytest.mark.parametrize("file", sorted(PARAMS.glob("*.ini")), ids=lambda path: path.stem)
def test_resolved_parameters_repeat_every_example(run, file):
    own = np.array(
        re.search(r"cells = (.*)", lodestone("check", "--quick", file).stdout)[1].split(), int
    )
    least = own // np.gcd.reduce(own)
    cells = least * (8 if least.max() == 1 else 4)
    shallow = {"amr__levels": 1} if "self = true" in file.read_text() else {}
    first = run(file, mesh__cells=cells, time__max_steps=3, **shallow)
    resolved = first.directory / "parameters.ini"
    assert first.last.parameters == resolved.read_text()
    assert run(resolved).last.is_identical_to(first.last)


@pytest.mark.short
def test_a_used_directory_is_refused_until_overwrite(run):
    first = run("orszag_tang", output__snapshot_interval=0.02, **SMALL)
    (first.directory / "notes.txt").write_text("mine")
    before = {path: path.read_bytes() for path in first.directory.iterdir()}
    again = {"output__directory": first.directory, **SMALL}
    assert "output.overwrite=true" in run("orszag_tang", status=2, **again).process.stderr
    assert {path: path.read_bytes() for path in first.directory.iterdir()} == before
    run("orszag_tang", output__overwrite=True, **again)
    assert len(first.snapshots) == 2
    assert (first.directory / "notes.txt").read_text() == "mine"
    assert lodestone("run", first.directory / "parameters.ini").returncode == 2


def test_default_directory_is_named_after_the_file(ini, tmp_path):
    file = ini("[problem] name = uniform", "my run.ini")
    assert lodestone("run", file, cwd=tmp_path).returncode == 0
    result = Run(tmp_path / "output" / "my run")
    assert result.summary["time"] == 1
    assert 'directory = "output/my run"' in result.last.parameters


def limit_files():
    """MPI's own shared-memory files need a few megabytes."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (16_000_000, 16_000_000))


def test_a_file_that_cannot_grow_gives_status_4(tmp_path):
    arguments = ["mesh.cells=256,256", f"output.directory={tmp_path}"]
    process = lodestone("run", PARAMS / "rotor.ini", *arguments, preexec_fn=limit_files)
    assert process.returncode == 4
    assert "snapshot_00000.h5" in process.stderr
    assert not list(tmp_path.glob("snapshot*"))


@pytest.mark.short
@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (
            {"scheme__limiter": "none", "scheme__positivity": False, "scheme__retries": 0},
            "is not finite",
        ),
        ({"time__min_step_ratio": 0.9}, "time step has collapsed"),
        (
            {"scheme__divergence": "cleaning", "scheme__cleaning_speed": 1.5},
            "exceeds scheme.cleaning_speed",
        ),
    ],
    ids=["nan", "collapse", "slow-cleaning"],
)
def test_a_failed_solution_says_when_and_where(run, settings, cause):
    sod = {
        "problem__left": (1, 0, 0, 0, 1, 0, 0, 0),
        "problem__right": (0.125, 0, 0, 0, 0.1, 0, 0, 0),
    }
    result = run("brio_wu", status=3, mesh__cells=64, **sod, **settings)
    message = result.process.stderr
    time, x = re.search(r"at t = (\S+) .* at x = (\S+) on rank 0", message).groups()
    assert cause in message
    assert abs(float(x) - 0.5) < 0.1
    assert result.last.attrs["time"] == pytest.approx(float(time))
    assert np.isfinite(result.last.weights).all()
    assert result.summary["status"] == 3


def test_the_state_is_saved_when_the_history_cannot_be(tmp_path):
    arguments = [
        "mesh.cells=8",
        "output.history_interval=0",
        "time.end=1e5",
        f"output.directory={tmp_path}",
    ]
    process = lodestone("run", PARAMS / "brio_wu.ini", *arguments, preexec_fn=limit_files)
    result = Run(tmp_path)
    assert process.returncode == result.summary["status"] == 4
    assert "history.csv" in process.stderr
    last_row = (tmp_path / "history.csv").read_text().splitlines()[-1].split(",")
    assert len(last_row) == 24
    assert Snapshot(result.checkpoints[-1]).attrs["step"] == int(last_row[0]) + 1


def test_a_batch_log_has_a_banner_and_plain_lines(run):
    result = run("orszag_tang", **SMALL, scheme__cfl=0.8)
    log = result.process.stdout
    assert f"1 rank x 1 thread, {result.summary['isa']}" in log
    assert re.search(r"memory +about \d+ kB", log)
    assert len(re.findall(r"(?m)^ *\d+% .* \d:\d\d:\d\d left$", log)) == 10
    assert "\033" not in log


def test_a_terminal_gets_a_bar(tmp_path):
    screen, terminal = pty.openpty()
    command = command_line(
        "run", PARAMS / "brio_wu.ini", "mesh.cells=32", f"output.directory={tmp_path}"
    )
    subprocess.run(command, stdout=terminal, check=True, timeout=60)
    os.close(terminal)
    shown = b""
    while b"Reached" not in shown:
        shown += os.read(screen, 4096)
    os.close(screen)
    assert b"\r[####################] 100%" in shown
