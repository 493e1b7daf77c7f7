"""What `check` says of steps, disk and time, against real runs."""

import re

import h5py
import numpy as np
import prediction
import pytest
from harness import PARAMS, lodestone, overrides

UNITS = {"kB": 1e3, "MB": 1e6, "GB": 1e9}


def check(name, *flags, ranks=1, cwd=None, **settings):
    file = PARAMS / f"{name}.ini" if isinstance(name, str) else name
    process = lodestone("check", *flags, file, *overrides(settings), ranks=ranks, cwd=cwd)
    assert process.returncode == 0, process.stderr
    return process


def stirred(cells, turnovers, mach, beta, solenoidal=1, **more):
    """Seed 2 was in no fit."""
    keys = {"problem__turnovers": turnovers, "driving__mach": mach, "problem__beta": beta}
    keys |= {"mesh__cells": (cells,) * 3, "driving__solenoidal": solenoidal, "driving__seed": 2}
    return keys | {"machine__precision": "single", "output__spectrum_interval": "none", **more}


def long(*arguments, **more):
    return pytest.param(stirred(*arguments, **more), marks=pytest.mark.full)


@pytest.mark.parametrize(
    "settings",
    [
        stirred(10, 3, 10, 0.02),
        stirred(10, 4, 8, 0.5, 0),
        stirred(8, 3, 0.3, 200),
        stirred(8, 3, 0.7, 2, physics__eos="ideal"),
        stirred(8, 6, 5, 2, driving__end=0.2),
        stirred(8, 3, "none", 1, driving__power=30, problem__bulk_velocity=(9, 0, 0)),
        stirred(8, 3, 8, 1, mesh__cells=(20, 20)),
        long(20, 4, 10, 0.02),
        long(20, 5, 10, 2, 0),
        long(16, 5, 5, 1, scheme__order=2),
        long(12, 4, 5, 1, scheme__order=4),
    ],
)
def test_the_steps_of_driven_flow(run, report, settings):
    text = check("turbulence_supersonic", "--quick", **settings).stdout
    predicted = int(re.search(r"steps +about (\d+)", text)[1])
    taken = run("turbulence_supersonic", **settings).summary["steps"]
    assert report("predicted / taken", predicted / taken) == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"time__end": 4, "output__spectrum_interval": 0.5},
        {"output__snapshots": "false", "output__grid_interval": 0.004, "output__grid_cells": 40},
        {"physics__magnetic": "false", "scheme__order": 4, "output__snapshot_interval": 0.003},
        {"amr__levels": 1, "amr__threshold": "none", "amr__box_lower": (0, 0, 0)}
        | {"amr__box_upper": (1, 1, 0.5), "physics__scalars": 2},
    ],
)
def test_the_disk_space(run, settings):
    """The statistics' tables are shorter for gas at rest, so only a stirred flow has them."""
    brief = {"mesh__cells": (8, 8, 8), "time__end": 0.01, "output__spectrum_interval": "none"}
    settings = brief | settings
    text = check("turbulence_subsonic", "--quick", **settings).stdout
    number, unit = re.search(r"disk +about (\S+) (\w+)", text).groups()
    result = run("turbulence_subsonic", **settings)
    written = sum(path.stat().st_size for path in result.directory.iterdir())
    assert float(number) * UNITS[unit] == pytest.approx(written, rel=0.05)
    counts = {name: int(count) for count, name in re.findall(r"with (\d+) (snapshot|grid)", text)}
    assert counts.get("snapshot", 0) == len(result.snapshots)
    assert counts.get("grid", 0) == len(result.grids)


@pytest.mark.parametrize(
    ("name", "ranks", "settings"),
    [
        ("dynamo_resolved", 1, {"problem__turnovers": 2, "problem__field_k_max": 8}),
        ("rotor_amr", 1, {}),
        ("blast_3d", 1, {"mesh__cells": (999, 3, 1), "mesh__upper": (333, 1, 1 / 3)}),
        pytest.param("dynamo", 2, {"time__max_steps": 1}, marks=pytest.mark.parallel),
    ],
)
def test_the_calibration_only_adds_the_time(tmp_path, name, ranks, settings):
    timed = check(name, ranks=ranks, cwd=tmp_path, **settings)
    quick = check(name, "--quick", ranks=ranks, **settings)
    assert not list(tmp_path.iterdir())
    assert timed.stderr == quick.stderr
    before, _, time = timed.stdout.partition("#   time     about ")
    assert re.sub(r".*fullest.*", "", before) == re.sub(r".*fullest.*", "", quick.stdout)
    assert " core-hours" in time
    assert ("fully refined" in time) == name.endswith("amr")


def test_large_arrays_are_not_read_whole_for_a_trial(ini, tmp_path):
    """No cell's centre lies in the bad texel, so only a projection would meet it."""
    density = np.ones((1200, 1200), "f4")
    density[0, 0] = -1
    with h5py.File(tmp_path / "state.h5", "w") as file:
        file["rho"], file["pressure"] = density, 1.0
    file = ini("[problem] name = arrays\nfile = state.h5\n[mesh] cells = 8 8")
    assert "core-hours" in check(file).stdout
    assert "rho = -1" in lodestone("run", file, cwd=tmp_path).stderr


def test_a_trial_that_fails_is_only_a_note():
    last = check("dynamo", scheme__cleaning_speed=0.5).stdout.splitlines()[-1]
    assert last.startswith("#   time     unknown; in a trial")
    assert "exceeds scheme.cleaning_speed" in last


def test_the_flag_is_no_file():
    process = lodestone("check", "--quick")
    assert (process.returncode, process.stderr) == (2, "check --quick needs a parameter file\n")


def test_the_benchmark_compares_a_prediction_with_a_run(run, monkeypatch, capsys):
    options = ["--cells", "4", "--turnovers", "1", "--threads", "2"]
    monkeypatch.setattr("sys.argv", ["", "dynamo", *options])
    prediction.main()
    row = capsys.readouterr().out.splitlines()[-1].split(" | ")
    same = run("dynamo", mesh__cells=(4, 4, 4), problem__turnovers=1)
    assert int(row[2]) == same.summary["steps"]


@pytest.mark.parametrize(
    ("name", "settings", "share", "change"),
    [
        ("turbulence_supersonic", stirred(8, 6, 10, 2), 0.5, {}),
        ("turbulence_supersonic", stirred(8, 6, 10, 2), 0.1, {}),
        ("orszag_tang", {"mesh__cells": (16, 16), "time__end": 1}, 0.6, {}),
        ("orszag_tang", {"mesh__cells": (12, 12), "time__end": 1}, 0.6, {"mesh__cells": (24, 24)}),
        ("orszag_tang", {"mesh__cells": (4, 4)}, 0.01, {"output__snapshot_interval": 1}),
        ("rotor_amr", {"mesh__cells": (8, 8), "amr__levels": 2}, 0.5, {"scheme__order": 4}),
    ],
    ids=str,
)
def test_the_rest_of_a_run_lies_in_the_range(run, resume, report, name, settings, share, change):
    end = float(re.search(r"\[time]\nend = (\S+)", check(name, "--quick", **settings).stdout)[1])
    first = run(name, **settings, output__snapshot_interval=share * end)
    state = first.snapshots[1]
    text = check(state, **change).stdout
    least, most = map(int, re.search(r"more.*, by.*\n.*likely from (\d+) to (\d+)", text).groups())
    summary = resume(state, elsewhere=True, **change).summary
    with h5py.File(state) as file:
        before = file["restart"].attrs["finest_steps"][0]
    taken = summary.get("amr", {}).get("finest_steps", summary["steps"]) - before
    assert least <= taken <= most
    report("most / least", most / least)
    assert re.search(r"core-hours.*\n.*likely from", text)
    assert "about 0 more" in check(first.directory, "--quick").stdout
