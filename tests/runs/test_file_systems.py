"""What a parallel file system is told, and the sizes and places of what is written."""

import re

import h5py
import pytest
from harness import PARAMS, ROOT, Run, build_plugin, lodestone, overrides
from test_parallel import mpi_flags

MIB = 1 << 20
HINTS = "romio_ds_write=disable  access_style=write_once,sequential"
TUNED = {"machine__stripe_count": 5, "machine__stripe_size": 2, "machine__io_hints": HINTS}
TOLD = {"striping_factor=5", f"striping_unit={2 * MIB}", *HINTS.split()}
VORTEX = {"mesh__cells": (160, 160), "time__end": 0, "scheme__order": 3}


@pytest.fixture(scope="module")
def traced(tmp_path_factory):
    """Runs a command on two ranks. Gives a function that lists one rank's calls of one kind."""
    library = tmp_path_factory.mktemp("trace") / "trace_file_calls.so"
    build_plugin(ROOT / "tests" / "runs" / "trace_file_calls.c", library, *mpi_flags())

    def launch(*command, **settings):
        env = {"LD_PRELOAD": str(library)}
        process = lodestone(*command, *overrides(settings), ranks=2, env=env, timeout=120)
        assert process.returncode == 0, process.stderr
        return lambda kind, rank: re.findall(rf"^{kind} {rank} (\S+)", process.stderr, re.M)

    return launch


@pytest.mark.parallel
def test_stripes_hints_and_rounds(run, traced, tmp_path):
    tuned = Run(tmp_path / "tuned")
    settings = VORTEX | {"output__grid_interval": 1, "output__grid_cells": 360}
    calls = traced(
        "run", PARAMS / "orszag_tang.ini", output__directory=tuned.directory, **settings | TUNED
    )
    assert sorted(calls("create", 0)) == sorted(2 * list(TOLD))  # a snapshot and a grid
    assert set(calls("to_write", 1)) == TOLD
    own_bytes = tuned.last.weights.nbytes // 2
    assert max(map(int, calls("write", 1))) == own_bytes > 4 * MIB

    plain = run("orszag_tang", **settings)
    tuned.assert_same_as(plain)
    for result, alignment in ((tuned, 2 * MIB), (plain, MIB)):
        with h5py.File(result.snapshots[0]) as snapshot, h5py.File(result.grids[0].path) as grid:
            assert snapshot.attrs["format_version"] == 1
            assert snapshot["weights"].id.get_offset() % alignment == 0
            assert grid["prim"].id.get_offset() % alignment == 0

    copy = Run(tmp_path / "copy")
    small_rounds = {"machine__io_buffer": 1, "output__directory": copy.directory}
    calls = traced("resume", tuned.snapshots[0], time__end=1e-9, **small_rounds)
    assert set(calls("to_read", 1)) == TOLD
    for kind in ("read", "write"):
        assert 0.99 * MIB < max(map(int, calls(kind, 1))) <= MIB
    assert abs(copy.last.weights - plain.last.weights).max() < 1e-6


@pytest.mark.parallel
def test_one_rank_reads_the_metadata_and_chunks_do_not_hang_it(run, traced, tmp_path):
    """Each rank's rows of the mesh are read twice, and its weights once."""
    snapshot = run("orszag_tang", **VORTEX).snapshots[0]

    def sample(name):
        calls = traced("sample", snapshot, tmp_path / name, output__grid_cells=8)
        with h5py.File(tmp_path / name) as file:
            return len(calls("read", 1)), file["prim"][...].tobytes()

    reads, plain = sample("plain.athdf")
    assert reads == 5
    with h5py.File(snapshot, "r+") as file:
        weights, checksum = file["weights"][...], file["weights"].attrs["crc32"]
        del file["weights"]
        packed = file.create_dataset("weights", data=weights, chunks=(64, *weights.shape[1:]))
        packed.attrs["crc32"] = checksum
    assert sample("chunked.athdf")[1] == plain


@pytest.mark.parametrize("hints", ["cb_nodes", "=4", "a=1 b=", "a" * 300 + "=1", "a=é"])
def test_a_malformed_hint_is_refused(hints):
    process = lodestone("check", PARAMS / "rotor.ini", f"machine.io_hints={hints}")
    assert process.returncode == 2
    assert "machine.io_hints; expected words of the form NAME=VALUE" in process.stderr


@pytest.mark.parallel
def test_a_hint_that_mpi_io_cannot_follow_is_named(run, tmp_path):
    snapshot = run("rotor", mesh__cells=(8, 8), time__end=0).snapshots[0]
    hint = "machine.io_hints=cb_config_list=not_a_rank:1"
    process = lodestone("sample", snapshot, tmp_path / "a.athdf", hint, ranks=2, timeout=60)
    assert process.returncode == 4
    assert "check machine.io_hints" in process.stderr


def test_a_missing_directory_is_not_blamed_on_the_stripes(run, tmp_path):
    snapshot = run("rotor", mesh__cells=(8, 8), time__end=0).snapshots[0]
    process = lodestone("sample", snapshot, tmp_path / "gone" / "a.athdf", *overrides(TUNED))
    assert process.returncode == 4
    assert "No such file or directory" in process.stderr
