"""The manual's commands and snippets work, on small meshes and for a few steps."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import list_keys
import pytest
from harness import EXECUTABLE, LAUNCHER, ROOT, lodestone
from lodestone import read_history, steady_since
from lodestone.plot.cli import main as draw

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL, CLOUDS = STUDIES = ROOT / "docs" / "tutorial.md", ROOT / "docs" / "clouds.md"

# These take minutes, or an Athena++. Other tests run them: test_install and test_verification, and
# for the benchmarks here, only as far as their options.
ELSEWHERE = ("meson ", "pip ", "tests/run.sh", "verification/run.sh")
BENCHMARK = re.compile(r"^(python bench/(?!scaling)\S+|build/bench/\S+).*", re.M)
CUBE = re.compile(r"mesh\.cells=(\d+),\1,\1")

STAND_INS = {
    "build/lodestone": f"""case $1 in
        run) set -- "$@" time.max_steps=2;;
        resume) set -- "$@" time.max_steps=4;;
    esac; exec '{EXECUTABLE}' "$@" """,
    "jobscripts/local.sh": 'lodestone run "$@"',
    "build/mpiexec": f'exec {" ".join(LAUNCHER)} "$@"',
    "build/sbatch": 'shift; LODESTONE=$PWD/build/lodestone "$@" mesh.cells=4,4,4',
}


def blocks_of(page, language=r"\w+"):
    return re.findall(rf"^```({language})\n(.*?)^```", page.read_text(), re.M | re.S)


def environment_of(checkout):
    path = f"{checkout / 'build'}:{os.path.dirname(sys.executable)}:{os.environ['PATH']}"
    return os.environ | {"PATH": path}


@pytest.fixture
def checkout(tmp_path):
    for name in ("params", "examples", "include", "jobscripts", "bench"):
        shutil.copytree(ROOT / name, tmp_path / name)
    (tmp_path / "build").mkdir()
    (tmp_path / "build" / "bench").symlink_to(ROOT / "build" / "bench")
    for name, script in STAND_INS.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    return tmp_path


@pytest.mark.parallel
@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if blocks_of(p, "sh|python") and p not in STUDIES],
    ids=lambda p: p.name,
)
def test_commands(page, checkout):
    for language, code in blocks_of(page, "sh|python"):
        lines = [line for line in code.splitlines() if not line.startswith(ELSEWHERE)]
        script = BENCHMARK.sub(lambda found: found[0].split(" #")[0] + " --help", "\n".join(lines))
        command = ["bash", "-ec", script] if language == "sh" else [sys.executable, "-c", code]
        subprocess.run(command, cwd=checkout, env=environment_of(checkout), check=True)


def follow(page, checkout, monkeypatch, coarsening):
    """It draws in this process, which saves a start of Python for each figure."""
    monkeypatch.chdir(checkout)
    script = "".join(code for _, code in blocks_of(page, "sh")).replace("\\\n", "")
    for line in script.splitlines():
        if line.startswith("lodestone-plot "):
            assert draw(shlex.split(line, comments=True)[1:]) == 0, line
        else:
            command = CUBE.sub(
                lambda n: "mesh.cells=" + ",".join([f"{int(n[1]) // coarsening}"] * 3), line
            )
            subprocess.run(["bash", "-ec", command], env=environment_of(checkout), check=True)
    for _, code in blocks_of(page, "python"):
        exec(code, {})
    shown = re.findall(rf"\(pictures/{page.stem}_(\S+)\)", page.read_text())
    assert shown
    assert all((checkout / name).is_file() for name in shown)


@pytest.mark.parallel
def test_the_tutorial_for_a_few_steps(checkout, monkeypatch):
    follow(TUTORIAL, checkout, monkeypatch, coarsening=4)


def test_the_cloud_for_a_few_steps(checkout, monkeypatch):
    follow(CLOUDS, checkout, monkeypatch, coarsening=8)
    assert len(list(checkout.rglob("*.fits"))) == 4


@pytest.mark.full
@pytest.mark.parallel
def test_the_tutorial_as_it_is_written(checkout, monkeypatch, capsys, report):
    (checkout / "build" / "lodestone").unlink()
    (checkout / "build" / "lodestone").symlink_to(EXECUTABLE)
    follow(TUTORIAL, checkout, monkeypatch, coarsening=1)
    assert "warning" not in capsys.readouterr().err
    history = read_history("output/fine")
    mach = history["mach_rms"][history["time"] > steady_since("output/fine")].mean()
    assert report("Mach number", mach) == pytest.approx(5, rel=0.05)


@pytest.mark.parametrize("snippet", [code for page in PAGES for _, code in blocks_of(page, "ini")])
def test_parameter_snippets(run, ini, snippet):
    problem = "" if "[problem]" in snippet else "[problem]\nname = orszag_tang\n"
    result = run(ini(problem + snippet), time__max_steps=2)
    assert (result.summary["steps"], result.process.stderr) == (2, "")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_keys_exist(page):
    text = page.read_text()
    assert not re.search(
        r"\n\n {4}\S", re.sub(r"\n {4}[^\n]* = [^\n]*|```.*?```", "", text, flags=re.S)
    )
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w-]", "", t.lower().replace(" ", "-")) for t in titles]
    keys = re.findall(r"^\S+", lodestone("keys").stdout, re.M)
    sections = "|".join({key.split(".")[0] for key in keys} - {"constants"})
    assert set(re.findall(rf"`((?:{sections})\.(?!c`|csv`)\w+)[` =]", text)) <= set(keys)


def test_the_tables_of_keys_are_current():
    assert list_keys.page_for(EXECUTABLE) == list_keys.PAGE.read_text(), "run docs/list_keys.py"


def test_the_man_page_and_the_manual_have_every_command():
    command = ["groff", "-man", "-Tascii", "-ww", "-P-cbou", ROOT / "docs" / "lodestone.1"]
    page = subprocess.run(command, capture_output=True, text=True, check=True)
    assert page.stderr == ""
    names = re.findall(r"^  lodestone (\S+)", lodestone("--help").stdout, re.M)
    assert "sample" in names
    assert set(names) <= set(page.stdout.partition("COMMANDS")[2].replace(",", "").split())
    assert set(names) <= set(re.findall(r"`([\w-]+)", (ROOT / "docs" / "commands.md").read_text()))


def test_the_versions_agree():
    version = lodestone("--version").stdout.split()[1]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()
    assert f'\nversion = "{version}"\n' in (ROOT / "python" / "pyproject.toml").read_text()


def test_includes_point_down_the_table_of_folders():
    """The table of kernels alone looks up. The sets of equations count as one folder."""
    table = (ROOT / "docs" / "architecture.md").read_text().partition("## Data")[0]
    folders = re.findall(r"^\| `((?:src|kernels|include)\S*)`", table, re.M)

    def rank_of(folder):
        return folders.index(re.sub(r"(?<=^kernels/equations)/.*", "", folder))

    sources = [path for top in ("src", "kernels") for path in (ROOT / top).rglob("*.[ch]")]
    for path in set(sources) - {ROOT / "kernels" / name for name in ("table.c", "batch_kernels.h")}:
        own = rank_of(str(path.parent.relative_to(ROOT)))
        for folder in re.findall(r'#include "(include|[\w/]+)/', path.read_text()):
            assert rank_of(folder) >= own, (path, folder)
