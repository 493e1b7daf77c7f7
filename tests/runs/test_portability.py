"""Other compilers, MPIs and CPUs."""

import json
import os
import platform
import signal
import subprocess

import harness
import pytest
from harness import EXECUTABLE, PARAMS, ROOT, Run

pytestmark = [pytest.mark.full, pytest.mark.parallel]
on_x86 = pytest.mark.skipif(platform.machine() != "x86_64", reason="needs an x86-64 machine")

SHORT = {"mesh__cells": (16, 16), "amr__levels": 1, "time__end": 0.05, "output__grid_interval": 1}

CROSS_FILE = """
[binaries]
c = 'aarch64-linux-gnu-gcc'
ar = 'aarch64-linux-gnu-ar'
strip = 'aarch64-linux-gnu-strip'
pkgconfig = 'pkg-config'
exe_wrapper = ['qemu-aarch64', '-L', '/usr/aarch64-linux-gnu', '-E', 'LD_LIBRARY_PATH={libraries}']
[properties]
sys_root = '{root}'
pkg_config_libdir = '{libraries}/pkgconfig'
[host_machine]
system = 'linux'
cpu_family = 'aarch64'
cpu = 'aarch64'
endian = 'little'
"""


def set_up(directory, *options, **variables):
    command = ["meson", "setup", directory, ROOT, "-Dwerror=true", *options]
    subprocess.run(command, env=os.environ | variables, check=True)


@pytest.mark.parametrize(
    ("compiler", "mpi", "launcher", "library"),
    [
        ("clang", "mpich", ["mpiexec.mpich"], "libmpich.so"),
        (
            "gcc",
            "other",
            ["mpiexec.openmpi", "--allow-run-as-root", "--oversubscribe"],
            "libmpi.so",
        ),
    ],
    ids=["clang", "open_mpi"],
)
def test_another_build_agrees(run, monkeypatch, tmp_path, compiler, mpi, launcher, library):
    usual = run("orszag_tang_amr", **SHORT)
    program = tmp_path / "build" / "lodestone"
    set_up(program.parent, f"-Dmpi={mpi}", CC=compiler)
    subprocess.run(["ninja", "-C", program.parent], check=True)
    assert library in subprocess.check_output(["ldd", program], text=True)
    monkeypatch.setattr(harness, "EXECUTABLE", program)
    monkeypatch.setattr(harness, "LAUNCHER", launcher)
    alone, together = run("orszag_tang_amr", **SHORT), run("orszag_tang_amr", 2, 2, **SHORT)
    assert together.summary["ranks"] == 2
    together.assert_same_as(alone)
    assert together.last.weights == pytest.approx(usual.last.weights, abs=1e-10)
    for name in ("OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"):
        monkeypatch.setenv(name, "1")
    assert harness.signal_production(tmp_path / "job", signal.SIGTERM, program) == 75
    assert Run(tmp_path / "job").summary["ranks"] > 1


@on_x86
@pytest.mark.parametrize(
    ("cpu", "isa"), [("qemu64", "generic"), ("SandyBridge", "generic"), ("Haswell", "avx2")]
)
def test_the_program_runs_on_an_old_cpu(run, tmp_path, cpu, isa):
    settings = {"mesh__cells": (8, 8), "time__max_steps": 3}
    arguments = harness.overrides({"output__directory": tmp_path / cpu, **settings})
    command = ["qemu-x86_64", "-cpu", cpu, EXECUTABLE, "run", PARAMS / "rotor.ini", *arguments]
    subprocess.run(command, check=True)
    emulated = Run(tmp_path / cpu)
    assert emulated.summary["isa"] == isa
    assert emulated.last.weights == pytest.approx(run("rotor", **settings).last.weights, abs=1e-9)


def unpack_for_aarch64(directory, *packages):
    """Debian's packages, without changing this system."""
    (directory / "lists" / "partial").mkdir(parents=True)
    places = {"Architecture": "arm64", "Architectures": "arm64"}
    options = [f"-oAPT::{key}={value}" for key, value in places.items()]
    options += [f"-oDir::State::Lists={directory}/lists", f"-oDir::Cache={directory}"]
    for action in (["update"], ["download", *(f"{name}:arm64" for name in packages)]):
        subprocess.run(["apt-get", "-qq", *options, *action], cwd=directory, check=True)
    for archive in directory.glob("*.deb"):
        subprocess.run(["dpkg", "-x", archive, directory], check=True)


def test_the_portable_kernels_on_aarch64(tmp_path):
    unpack_for_aarch64(tmp_path, "libcmocka0", "libcmocka-dev")
    libraries = tmp_path / "usr" / "lib" / "aarch64-linux-gnu"
    (tmp_path / "cross.ini").write_text(CROSS_FILE.format(root=tmp_path, libraries=libraries))
    build = tmp_path / "build"
    set_up(
        build, "--cross-file", tmp_path / "cross.ini", "-Dkernels_only=true", "-Dunit_tests=enabled"
    )
    subprocess.run(["meson", "test", "-C", build, "--print-errorlogs"], check=True)
    log = (build / "meson-logs" / "testlog.json").read_text().splitlines()
    passed = {test["name"] for test in map(json.loads, log) if test["result"] == "OK"}
    assert {"operator", "limiters", "transfer"} <= passed
    assert (build / "tests" / "unit" / "test_operator").read_bytes()[18] == 183  # ELF's AArch64
