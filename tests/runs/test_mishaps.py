"""Ordinary accidents with files, names and pipes."""

import json
import os
import shutil
import subprocess

import h5py
import lodestone as package
import numpy as np
import pytest
from harness import PARAMS, Grid, Run, command_line, lodestone, start, wait_for

VORTEX = [PARAMS / "orszag_tang.ini", "mesh.cells=8,8"]


@pytest.mark.parametrize(("extra", "status"), [([], 0), (["time.wall_limit=1e-6"], 75)])
@pytest.mark.parametrize("stream", ["broken pipe", "full", "closed"])
def test_a_lost_log_changes_neither_the_run_nor_its_status(tmp_path, stream, extra, status):
    reader, writer = os.pipe()
    os.close(reader)
    with open("/dev/full", "w") as full:
        options = {
            "broken pipe": {"stdout": writer, "stderr": writer},
            "full": {"stdout": full},
            "closed": {"preexec_fn": lambda: os.close(1)},
        }[stream]
        command = command_line("run", *VORTEX, f"output.directory={tmp_path}", *extra)
        env = {**os.environ, "OMP_NUM_THREADS": "1"}
        assert subprocess.run(command, env=env, check=False, **options).returncode == status
    os.close(writer)
    assert Run(tmp_path).summary["status"] == status
    assert (tmp_path / "history.csv").read_text().startswith("step,")


def test_a_listing_may_be_cut_off_but_not_lost():
    reader, writer = os.pipe()
    os.close(reader)
    with open("/dev/full", "w") as full:
        for stream, status in ((writer, 0), (full, 4)):
            assert (
                subprocess.run(command_line("keys"), stdout=stream, check=False).returncode
                == status
            )
    os.close(writer)


def test_a_deleted_history_comes_back_with_its_names(tmp_path):
    settings = ["time.end=1e4", "output.history_interval=0", f"output.directory={tmp_path}"]
    process = start("run", *VORTEX, *settings)
    try:
        wait_for(tmp_path, "snapshot_00000.h5", process)
        (tmp_path / "history.csv").unlink()
        wait_for(tmp_path, "history.csv", process)
    finally:
        (tmp_path / "STOP").touch()
        stderr = process.communicate(timeout=60)[1]
    assert "history.csv was removed" in stderr
    assert package.read_history(tmp_path)["step"][-1] == Run(tmp_path).summary["steps"]


def test_a_table_without_names_is_refused(tmp_path):
    (tmp_path / "history.csv").write_text("3,0.5\n4,0.6\n")
    with pytest.raises(package.Error, match="lost its first line"):
        package.read_history(tmp_path)


@pytest.mark.parametrize("mode", ["r", "r+"])
@pytest.mark.parametrize("locking", [None, True, False, "best-effort"])
def test_a_file_that_is_open_already_can_be_read(run, mode, locking):
    path = run("orszag_tang", mesh__cells=(4, 4), time__max_steps=0).snapshots[0]
    with h5py.File(path, mode, locking=locking) as held:
        assert package.Snapshot(path).on_grid("rho", 4) == pytest.approx(25 / 36 / np.pi)
        assert held.attrs["step"] == 0


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        (b"my run's #1", "my run's #1"),
        (b'a "b"', 'a "b"'),
        ("größe€".encode(), "größe€"),
        ("größe".encode("latin-1"), "größe"),
        (b"\xed\xa0\x80\xe2\x82", "\xed\xa0\x80\xe2\x82"),
    ],
)
def test_any_directory_name_survives(tmp_path, name, shown):
    directory = tmp_path / os.fsdecode(name)
    settings = [f"output.directory={directory}", "time.wall_limit=1e-6"]
    assert lodestone("run", *VORTEX, *settings).returncode == 75
    assert shown in json.loads((directory / "summary.json").read_bytes().decode())["message"]
    stored = package.Snapshot(directory / "snapshot_00000.h5").parameters["output.directory"]
    assert stored == str(directory)


@pytest.mark.short
@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("2 + sin (pi / 2) + abs  (-1)", 4),
        ("pow(2, 3) + pow (4, 0.5)", 10),
        ("1 + (0 < x and x < 1) + (x > 2 or x < 3) + (x > 2 OR (x < 0))", 3),
        ("1 + (x > 0 and(x > 2)) + not(x > 2)", 2),
        ("mod(-1, 3) + floor(2.5) + ceil(0.1) + hypot(3, 4)", 10),
        ("arctan2(1, 1) + arctan(1) + arcsin(1) + arccos(0) + erf(0) + fabs(0)", 1.5 * np.pi),
    ],
)
def test_formulas_read_as_in_other_languages(run, ini, formula, value):
    result = run(ini(f"[problem] name = formula\nrho = {formula}"), time__end=0)
    assert result.first.means("rho") == pytest.approx(value)


def test_constants_keep_names_that_formulas_now_know(run, ini):
    text = "[problem] name = formula\nrho = pow(pow, or) + floor\n"
    text += "[constants] pow = 2\nor = 3\nfloor = 1"
    assert run(ini(text), time__end=0).first.means("rho") == pytest.approx(9)


def test_the_memory_refusal_names_its_cause(run):
    spectra = {"output__spectrum_interval": 1, "output__spectrum_samples": 1024}
    stderr = run("turbulence_subsonic", status=2, mesh__cells=(16,) * 3, **spectra).process.stderr
    assert "lower output.spectrum_samples" in stderr
    assert "mesh.cells" not in stderr


@pytest.mark.parametrize("side", ["periodic", "fixed", "problem"])
def test_a_snapshot_is_sampled_without_its_plugin(run, sample, probe, inflow, tmp_path, side):
    probe = inflow if side == "problem" else probe
    library = tmp_path / shutil.copy(probe.with_suffix(".so"), tmp_path)
    settings = {"constants__wave": 0.2, "mesh__boundary": side, "time__max_steps": 2}
    snapshot = run(probe, problem__library=library, mesh__cells=(4, 4), **settings).snapshots[-1]
    before = sample(snapshot, fields="div_b")
    library.unlink()
    assert np.array_equal(sample(snapshot)["rho"], before["rho"])
    process = lodestone("sample", snapshot, tmp_path / "a.athdf", "output.grid_fields=div_b")
    assert ("div_b is approximate" in process.stderr) == (side != "periodic")
    assert Grid(tmp_path / "a.athdf")["rho"] == pytest.approx(before["rho"])


def write_arrays(path, **options):
    rng = np.random.default_rng(2)
    arrays = {"rho": rng.uniform(1, 2, (8, 40, 40)), "scalar_1": rng.random((8, 40, 40)) < 0.5}
    with h5py.File(path, "w") as file:
        file.update({"pressure": 1, "v_x": True})
        for name, values in arrays.items():
            file.create_dataset(name, data=values, **options)
    return arrays


@pytest.mark.short
@pytest.mark.parametrize("options", [{}, {"chunks": (1, 40, 40), "compression": "gzip"}], ids=str)
def test_arrays_may_be_boolean_or_packed_by_plane(run, sample, ini, tmp_path, options):
    arrays = write_arrays(tmp_path / "state.h5", **options)
    file = ini("[problem] name = arrays\nfile = state.h5\n[physics] scalars = 1\n[time] end = 0")
    result = run(file, mesh__cells=(8, 40, 40), mesh__boundary="fixed", scheme__order=1)
    assert result.first.means("scalar_1") == pytest.approx(arrays["rho"] * arrays["scalar_1"])
    assert result.first.means("mom_x") == pytest.approx(arrays["rho"])
    (tmp_path / "state.h5").unlink()
    assert sample(result.snapshots[0])["rho"] == pytest.approx(arrays["rho"])
