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


@pytest.mark.full
@pytest.mark.parallel
def test_the_quick_page_has_all_of_the_manuals(tmp_path):
    def outline(page):
        return re.findall(r"^(?:## |!\[).*", page, re.M)

    _, page = regenerate(tmp_path)
    assert outline(page) == outline((ROOT / "docs" / "verification.md").read_text())
    assert "nan" not in page
