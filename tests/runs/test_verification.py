"""The command that writes the verification page."""

import re
import subprocess
import sys

import pytest
from harness import ROOT


def regenerate(directory, *options):
    command = [sys.executable, ROOT / "verification" / "regenerate.py", "--directory", directory]
    started = subprocess.check_output([*command, "--quick", *options], text=True).splitlines()[:-1]
    return started, (directory / "verification.md").read_text()


@pytest.mark.parallel
def test_it_resumes_and_repeats_nothing(tmp_path):
    started, page = regenerate(tmp_path, "--only", "shu_osher", "rotated_tube")
    assert len(started) == 10
    for name in ("summary.json", "snapshot_00001.h5"):
        (tmp_path / started[3] / name).unlink()
    assert regenerate(tmp_path, "--only", "shu_osher", "rotated_tube") == ([started[3]], page)


@pytest.mark.parallel
def test_it_can_use_the_papers_own_scheme(tmp_path):
    script = [sys.executable, ROOT / "verification" / "regenerate.py", "--directory", tmp_path]
    subprocess.run([*script, "--quick", "--papers-scheme", "--only", "brio_wu"], check=True)
    directory = tmp_path / "papers_scheme"
    assert "The scheme is theirs" in (directory / "verification.md").read_text()
    used = (directory / "brio_wu_powell_32" / "parameters.ini").read_text().splitlines()
    assert {"limiter = characteristic", "cfl = 0.8", "jump_damping = 0"} <= set(used)


@pytest.mark.full
@pytest.mark.parallel
def test_the_quick_page_has_all_of_the_manuals(tmp_path):
    def outline(page):
        return re.findall(r"^(?:## |!\[).*", page, re.M)

    _, page = regenerate(tmp_path)
    assert outline(page) == outline((ROOT / "docs" / "verification.md").read_text())
    assert "nan" not in page
