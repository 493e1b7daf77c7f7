"""Installing the program and the Python package, and the README's first command."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from harness import PARAMS, ROOT, Run, wait_for
from PIL import Image

# As a user would, with nothing but the prefix.
USE = """
export PATH=$prefix/bin:$PATH PKG_CONFIG_PATH=$prefix/share/pkgconfig
lodestone run "$prefix/share/lodestone/params/orszag_tang.ini" mesh.cells=16,16
cp "$prefix"/share/lodestone/examples/cloud_in_wind.* .
flags=$(pkg-config $relocation --cflags --libs lodestone)
cc -shared -fPIC cloud_in_wind.c -o cloud_in_wind.so $flags
lodestone run cloud_in_wind.ini mesh.cells=16,8
test -s "$prefix/share/man/man1/lodestone.1"
"""
SOURCES = {
    "tarball": """git clone -q "file://$root" clone
        meson setup clone/build clone && meson dist -C clone/build --no-tests
        mkdir source && tar -xf clone/build/meson-dist/*.tar.xz -C source --strip-components=1
        python -m pip wheel -q --no-deps -w wheel ./source/python
        venv/bin/pip install -q wheel/*.whl""",
    "clone": """git clone -q "file://$root" source
        venv/bin/pip install -q "git+file://$PWD/source#subdirectory=python" """,
}


def shell(script, directory, **variables):
    variables = os.environ | {name: str(value) for name, value in variables.items()}
    subprocess.run(["bash", "-ec", script], cwd=directory, env=variables, check=True)


def assert_both_ran(directory):
    assert Run(directory / "output" / "orszag_tang").summary["time"] == 0.5
    assert Run(directory / "output" / "cloud_in_wind").summary["time"] == 0.3


def test_an_install_serves_without_the_checkout(tmp_path):
    shell(f"meson install -C '{ROOT}/build' --no-rebuild --quiet --destdir $PWD/root", tmp_path)
    (program,) = tmp_path.glob("root/**/bin/lodestone")
    prefix = program.parents[1]
    shell(
        USE,
        tmp_path,
        prefix=prefix,
        relocation=f"--define-variable=prefix={prefix}",
        OMP_NUM_THREADS=1,
    )
    assert_both_ran(tmp_path)


@pytest.mark.full
@pytest.mark.parallel
@pytest.mark.parametrize("source", SOURCES)
def test_installing_from(source, tmp_path):
    """What is committed, by the manual's own commands."""
    manual = (ROOT / "docs" / "getting_started.md").read_text().splitlines()
    install = "\n".join(line for line in manual if line.startswith("meson "))
    shell(f"{sys.executable} -m venv venv\n{SOURCES[source]}", tmp_path, root=ROOT)
    shell(install, tmp_path / "source", HOME=tmp_path)
    for name in ("source", "clone", "wheel"):
        shutil.rmtree(tmp_path / name, ignore_errors=True)
    shell(
        USE + "venv/bin/lodestone-plot output/orszag_tang -o rho.png",
        tmp_path,
        prefix=tmp_path / ".local",
    )
    assert_both_ran(tmp_path)
    assert Image.open(tmp_path / "rho.png").width > 500
    assert list(tmp_path.glob("venv/lib/*/site-packages/lodestone/py.typed"))


def local(*settings):
    return [ROOT / "jobscripts" / "local.sh", PARAMS / "orszag_tang.ini", *settings]


@pytest.mark.parallel
def test_the_first_command_ends_with_a_picture(tmp_path):
    command = local("mesh.cells=16,16", "output.directory='a run'")
    last = subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()[-1]
    assert last == "The last state is drawn in a run/snapshot_00005_rho.png"
    assert Image.open(tmp_path / Path(last.partition(" in ")[2])).width > 500
    assert subprocess.run(command, cwd=tmp_path, check=False).returncode == 2
    resumed = subprocess.check_output([*command, "--resume"], cwd=tmp_path, text=True)
    assert resumed.splitlines()[-1] == last


@pytest.mark.full
@pytest.mark.parallel
def test_the_first_command_builds_single_precision_once_it_is_wanted(tmp_path):
    shell('git clone -q "file://$root" .', tmp_path, root=ROOT)
    command = "jobscripts/local.sh params/orszag_tang.ini mesh.cells=16,16 output.directory="
    shell(command + "double", tmp_path)
    assert not list(tmp_path.glob("build/kernels/*single*"))
    shell(command + "single machine.precision=single", tmp_path)
    for precision in ("double", "single"):
        assert Run(tmp_path / precision).summary["precision"] == precision
        assert list((tmp_path / precision).glob("*.png"))


@pytest.mark.parallel
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_the_first_command_passes_on_a_signal(tmp_path, number):
    process = subprocess.Popen(
        local("mesh.cells=32,32", "time.end=100", f"output.directory={tmp_path}")
    )
    wait_for(tmp_path, "snapshot_00000.h5", process)
    process.send_signal(number)
    assert process.wait(60) == 75
    assert Run(tmp_path).checkpoints
