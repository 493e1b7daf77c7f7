"""The shape of the source, and the manual's example of a new term."""

import graphlib
import itertools
import json
import re
import shlex
import shutil
import subprocess
from collections import Counter

import harness
import numpy as np
import pytest
from harness import EXECUTABLE, ROOT

BUILD = EXECUTABLE.parent
SOURCES = sorted((ROOT / "src").rglob("*.[ch]"))
KERNELS = sorted((ROOT / "kernels").rglob("*.[ch]"))


def test_no_calls_between_source_files_go_in_a_circle():
    """A build directory keeps the objects of files that have gone, so it asks which are in use."""
    targets = ("src/libcore.a.p/", "lodestone.p/", "kernels/libgeneric.a.p/")
    targets += ("kernels/libgeneric_ideal_mhd.a.p/",)
    commands = json.loads((BUILD / "compile_commands.json").read_text())
    objects = [BUILD / entry["output"] for entry in commands if entry["output"].startswith(targets)]
    objects = [path for path in objects if path.suffix == ".o"]
    assert len(objects) > 100
    owner, needs = {}, {path: set() for path in objects}
    for path in objects:
        for line in subprocess.check_output(["nm", "-g", path], text=True).splitlines():
            kind, name = line.split()[-2:]
            if kind == "U":
                needs[path].add(name)
            elif kind == "T":
                owner[name] = path
    calls = {path: {owner[name] for name in needs[path] & owner.keys()} for path in objects}
    graphlib.TopologicalSorter(calls).prepare()


def test_no_folder_has_more_than_a_dozen_modules():
    modules = {path.with_suffix("") for path in SOURCES + KERNELS}
    assert max(Counter(module.parent for module in modules).values()) <= 12


def code_of(path):
    return re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.S)


def test_only_the_equations_know_which_gas_it_is():
    knowing = {path for path in KERNELS if re.search("isothermal", code_of(path), re.I)}
    assert {path.parent.name for path in knowing} == {"isothermal_mhd", "isothermal_hydro"}


def test_the_discretisation_names_no_physics():
    """But for the passive scalars, which move with the mass."""
    physics = re.compile(r"\b(RHO|MOM_[XYZ]|B_[XYZ]|(HAS_)?ENERGY|pressure|gamma|momentum)\b")
    general = [path for path in KERNELS if path.parent.name in ("operator", "dg", "basis", "simd")]
    assert [path.name for path in general if physics.search(code_of(path))] == ["scalars.c"]


def test_only_the_commands_and_the_time_loop_know_a_whole_run():
    knowing = {path.parent.name for path in SOURCES if re.search(r"struct run\b", path.read_text())}
    assert knowing == {"app", "run", "forecast"}


def test_the_layers_make_a_dozen_folders():
    """test_docs.py checks that includes point down this table, and so down these folders."""
    page = (ROOT / "docs" / "architecture.md").read_text()
    tops = re.findall(r"^\| `src/(\w+)", page, re.M)
    assert len(list(itertools.groupby(tops))) == len(set(tops)) <= 12
    assert set(tops) == {path.name for path in (ROOT / "src").iterdir() if path.is_dir()}


def follow_the_manual(copy):
    """It copies one folder, and the line of its diff that begins with + goes into one list."""
    page = (ROOT / "docs" / "extending.md").read_text()
    ((name, anchor, added),) = re.findall(r"^```diff\n--- (\S+)\n (.*)\n\+(.*)\n```", page, re.M)
    shutil.copytree(ROOT / "docs" / "examples" / "drag", copy / "src" / "physics" / "drag")
    text = (copy / name).read_text()
    assert text.count(anchor + "\n") == 1
    (copy / name).write_text(text.replace(anchor + "\n", f"{anchor}\n{added}\n"))


def build(copy):
    """All else comes from the usual build, so it cannot have needed a change."""
    listed = (copy / "src" / "physics" / "meson.build").read_text().split("]")[0]
    physics = " ".join(f"X({name})" for name in re.findall(r"^  '(\w+)'", listed, re.M))
    packages = ["mpich", "hdf5-mpich", "muparser", "fftw3", "zlib", "jansson"]
    flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", *packages], text=True)
    command = ["cc", "-std=c11", "-Wall", "-Wextra", "-Werror", "-fopenmp", "-D_GNU_SOURCE"]
    command += [f"-I{copy}", f"-I{ROOT}", '-DLODESTONE_VERSION=""', f"-DEACH_PHYSICS(X)={physics}"]
    for pattern in ("physics/drag/*.c", "physics/terms.c", "params/keys.c", "app/*.c"):
        command += (copy / "src").glob(pattern)
    command += [BUILD / "src" / "libcore.a", BUILD / "kernels" / "libkernels.a", "-lm", "-ldl"]
    subprocess.run([*command, *shlex.split(flags), "-o", copy / "lodestone"], check=True)
    return copy / "lodestone"


def test_the_example_of_a_term(run, resume, ini, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "src", tmp_path / "copy" / "src")
    follow_the_manual(tmp_path / "copy")
    monkeypatch.setattr(harness, "EXECUTABLE", build(tmp_path / "copy"))
    file = ini("[problem] name = uniform\nstate = 1 2 0 0 1 0 1 0\n[mesh] cells = 4")
    settings = {"time__end": 0.05, "output__history_interval": 0, "output__checkpoint_steps": 20}
    whole = run(file, drag__time=0.01, **settings)
    history = whole.history
    assert history["dt"].max() == pytest.approx(0.001)
    assert history["momentum_x"] == pytest.approx(2 * np.exp(-100 * history["time"]), rel=1e-3)
    assert history["dragged_momentum_x"] == pytest.approx(2 - history["momentum_x"], rel=2e-3)
    assert np.array_equal(resume(whole.checkpoints[0], elsewhere=True).history, history)
    assert "dragged_momentum_x" not in run(file, **settings).history.dtype.names
