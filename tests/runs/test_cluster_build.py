"""Configuring and building as on a cluster: compiler wrappers, modules, conda-forge and Intel."""

import json
import os
import platform
import re
import shutil
import subprocess
from pathlib import Path

import harness
import pytest
from harness import PARAMS, ROOT, lodestone

FEW_KERNELS = ["-Disas=generic", "-Dprecisions=double", "-Dunit_tests=disabled"]
MPICH = shutil.which("mpicc.mpich")
debian_mpich = pytest.mark.skipif(not MPICH, reason="needs Debian's MPICH")


def configure(directory, *options, prefix=(), **variables):
    """Gives Meson's status and what it printed."""
    command = [*prefix, "meson", "setup", directory, ROOT, *FEW_KERNELS, *options]
    variables = os.environ | {name: str(value) for name, value in variables.items()}
    process = subprocess.run(command, env=variables, capture_output=True, text=True, check=False)
    return process.returncode, process.stdout + process.stderr


def command_of(build, source):
    commands = json.loads((build / "compile_commands.json").read_text())
    return next(entry["command"] for entry in commands if entry["file"].endswith(source))


def conda_environment(directory, *arguments):
    if not shutil.which("micromamba"):
        pytest.skip("needs micromamba")
    channel = ["--channel", "conda-forge", "--override-channels"]
    command = ["micromamba", "create", "--yes", "--quiet", "--prefix", directory, *channel]
    subprocess.run([*command, *arguments], check=True)
    return directory


def given_or_new(variable, factory, *arguments):
    """The variable may name an environment that is already there."""
    if variable in os.environ:
        return Path(os.environ[variable])
    return conda_environment(factory.mktemp("conda") / "prefix", *arguments)


@pytest.fixture(scope="module")
def open_mpi(tmp_path_factory):
    """It stands for a site's modules of another MPI and its HDF5."""
    packages = ["openmpi", "hdf5=*=mpi_openmpi_*"]
    return given_or_new("OPEN_MPI_PREFIX", tmp_path_factory, *packages)


@debian_mpich
def test_a_wrapper_gets_no_other_mpi_and_hdf5_may_have_only_h5pcc(tmp_path):
    for name in ("muparser", "fftw3", "zlib", "jansson", "mpich"):
        folder = subprocess.check_output(["pkg-config", "--variable=pcfiledir", name], text=True)
        shutil.copy(Path(folder.strip()) / f"{name}.pc", tmp_path)
    status, log = configure(tmp_path / "build", CC=MPICH, PKG_CONFIG_LIBDIR=tmp_path)
    assert status == 0, log
    assert re.search(r"HDF5 *: \S*h5pcc", log)
    command = command_of(tmp_path / "build", "src/util/files/h5.c")
    assert re.findall(r"-isystem(\S*mpich)", command) == ["/usr/include/hdf5/mpich"]


@pytest.mark.parametrize(
    ("option", "message"),
    [("-Dc_args=-ffast-math", "wrong results with -ffast-math"), ("-Disas=", "leave no kernels")],
)
def test_a_build_that_could_not_work_is_refused(tmp_path, option, message):
    status, log = configure(tmp_path, option)
    assert status != 0
    assert message in log


@pytest.mark.full
@pytest.mark.parametrize("has_h5pcc", [True, False])
def test_a_modules_mpi_and_hdf5_come_before_the_systems(tmp_path, open_mpi, has_h5pcc):
    module = {"PATH": f"{open_mpi}/bin:{os.environ['PATH']}"}
    if not has_h5pcc:
        shutil.copy(open_mpi / "lib" / "pkgconfig" / "hdf5.pc", tmp_path)
        module = {"PKG_CONFIG_PATH": tmp_path}
    build = tmp_path / "build"
    status, log = configure(build, CC=open_mpi / "bin" / "mpicc", OMPI_CC="gcc", **module)
    assert status == 0, log
    assert re.search(rf"MPI *: .*\({open_mpi}/lib/libmpi\.so[.\d]*\)", log)
    assert "mpich" not in command_of(build, "src/util/files/h5.c")


@pytest.mark.full
@debian_mpich
@pytest.mark.parametrize("hdf5", ["of_open_mpi", "of_mpich", "static_of_mpich"])
def test_an_hdf5_for_another_mpi_is_refused(tmp_path, open_mpi, hdf5):
    compiler, tool = open_mpi / "bin" / "mpicc", shutil.which("h5pcc.mpich")
    if hdf5 == "of_open_mpi":
        compiler, tool = MPICH, tmp_path / "h5pcc"
        # Only HDF5's headers, as a module of its own would have.
        for header in [*open_mpi.glob("include/H5*.h"), open_mpi / "include" / "hdf5.h"]:
            shutil.copy(header, tmp_path)
        (tmp_path / "libhdf5.so").symlink_to((open_mpi / "lib" / "libhdf5.so").resolve())
        flags = f"-I{tmp_path} -L{tmp_path} -Wl,-rpath,{open_mpi}/lib -lhdf5"
        tool.write_text(f"#!/bin/sh\necho mpicc {flags}\n")
    elif hdf5 == "static_of_mpich":
        tool = tmp_path / "h5pcc"
        tool.write_text('#!/bin/sh\n[ "$1" != -shlib ] || shift\nexec h5pcc.mpich "$@"\n')
    if hdf5 != "of_mpich":
        tool.chmod(0o755)
    status, log = configure(tmp_path / "build", f"-Dhdf5={tool}", CC=compiler, OMPI_CC="gcc")
    assert status != 0
    assert "No parallel HDF5 suits the MPI" in log
    assert re.search(rf"The HDF5 of {tool} (was built for another|does not \w+ with this) MPI", log)


def assert_agrees(program, launcher, run, resume, monkeypatch):
    """With the usual build to round-off, and with itself to the bit."""
    keys = {"mesh__cells": (8, 8, 8), "amr__levels": 1, "time__max_steps": 6}
    keys |= {"machine__isa": "auto", "output__checkpoint_steps": 3, "amr__threshold": 0.003}
    usual = run("turbulence_supersonic", **keys)
    monkeypatch.setattr(harness, "EXECUTABLE", program)
    monkeypatch.setattr(harness, "LAUNCHER", launcher)
    alone, together = (run("turbulence_supersonic", ranks, ranks, **keys) for ranks in (1, 2))
    assert together.summary["ranks"] == 2
    together.assert_same_as(alone)
    assert resume(together.checkpoints[0], elsewhere=True).last.is_identical_to(alone.last)
    assert alone.last.weights == pytest.approx(usual.last.weights, abs=1e-6)  # the force is floats


@pytest.mark.full
@pytest.mark.parallel
def test_conda_forge_has_every_dependency(run, resume, monkeypatch, tmp_path, tmp_path_factory):
    conda = given_or_new("CONDA_FORGE_PREFIX", tmp_path_factory, "--file", ROOT / "environment.yml")
    inside = ["micromamba", "run", "--prefix", conda]
    status, log = configure(tmp_path / "build", prefix=inside, CC="mpicc")
    assert status == 0, log
    subprocess.run([*inside, "ninja", "-C", tmp_path / "build"], check=True)
    program = tmp_path / "build" / "lodestone"
    libraries = dict(re.findall(r"(\w+)\.so\S* => (\S+)", subprocess.getoutput(f"ldd {program}")))
    for name in ("libmpi", "libhdf5", "libmuparser", "libfftw3", "libz", "libjansson", "libgomp"):
        assert Path(libraries[name]).resolve().is_relative_to(conda.resolve())
    assert_agrees(program, [str(conda / "bin" / "mpiexec")], run, resume, monkeypatch)

    left_out = ["machine.precision=single"] + ["machine.isa=avx2"] * has_avx2()
    for setting in left_out:
        process = lodestone("check", PARAMS / "rotor.ini", setting)
        assert process.returncode == 2
        assert "this build lacks " + setting.replace("=", " = ") in process.stderr


def has_avx2():
    return platform.machine() == "x86_64" and " avx2" in Path("/proc/cpuinfo").read_text()


@pytest.mark.full
@pytest.mark.parallel
@pytest.mark.skipif(not has_avx2(), reason="needs an x86-64 CPU with AVX2")
def test_intels_compiler_keeps_the_same_bits(run, resume, monkeypatch, tmp_path, tmp_path_factory):
    intel = given_or_new("INTEL_PREFIX", tmp_path_factory, "dpcpp_linux-64", "llvm-openmp")
    build = tmp_path / "build"
    flags = {"CC": intel / "bin" / "icx", "CFLAGS": f"-idirafter{intel}/include"}  # for omp.h
    flags["LDFLAGS"] = f"-Wl,-rpath,{intel}/lib -L{intel}/lib"
    status, log = configure(build, "-Disas=avx2", "-Dwerror=true", **flags)
    assert status == 0, log
    assert "intel-llvm" in log
    subprocess.run(["ninja", "-C", build], check=True)
    assert_agrees(build / "lodestone", harness.LAUNCHER, run, resume, monkeypatch)
