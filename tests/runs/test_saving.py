"""`lodestone-plot` replaces its own pictures and reports, and nothing else unless it is told to."""

import gzip
import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from lodestone.plot.cli import main
from PIL import Image


@pytest.fixture
def directory(run):
    return run("orszag_tang", mesh__cells=(4, 4), time__end=0.01).directory


def plot(*words):
    return main([str(word) for word in words])


def contents(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir()}


@pytest.mark.parametrize(
    ("command", "usual"),
    [
        ("report", "report.html"),
        ("history", "history.png"),
        ("map", "snapshot_00001_rho.png"),
        ("animation", "rho.gif"),
    ],
)
def test_a_file_of_the_users_is_kept(directory, capsys, command, usual):
    (directory / usual).write_text("mine")
    link = directory / f"link_{usual}"
    link.symlink_to("snapshot_00000.h5")
    before = contents(directory)
    for named in ([], ["-o", directory / "snapshot_00000.h5"], ["-o", link], ["--overwrite"]):
        assert plot(command, directory, *named) == 2
        (message,) = capsys.readouterr().err.splitlines()
        assert "--overwrite" in message
    assert contents(directory) == before
    assert plot(command, directory, "-o", directory / usual, "--overwrite") == 0
    assert plot(command, directory) == 0
    assert {name for name, data in contents(directory).items() if data != before[name]} == {usual}


@pytest.mark.parametrize("ending", ["png", "pdf", "eps", "svg", "svgz", "jpg", "tif", "webp"])
def test_a_picture_is_redrawn_until_someone_edits_it(directory, ending):
    path = directory / f"picture.{ending}"
    assert plot("history", directory, "-o", path) == plot("mesh", directory, "-o", path) == 0
    data = path.read_bytes()
    if ending.startswith("svg"):
        ElementTree.fromstring(gzip.decompress(data) if ending == "svgz" else data)
    elif ending not in ("pdf", "eps"):
        with Image.open(path) as picture:
            picture.verify()
    for edited in (data[:200] + bytes([data[200] ^ 1]) + data[201:], b"a paper with " + data):
        path.write_bytes(edited)
        assert plot("history", directory, "-o", path) == 2
        assert path.read_bytes() == edited


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
@pytest.mark.parametrize("ending", ["gif", "mp4", "avi"])
def test_a_film_plays_and_is_redrawn(directory, ending):
    path = directory / f"film.{ending}"
    assert [plot("animation", directory, "-o", path) for _ in range(2)] == [0, 0]
    command = ["ffmpeg", "-v", "warning", "-i", path, "-f", "framecrc", "-"]
    played = subprocess.run(command, capture_output=True, text=True, check=True)
    assert (played.stderr, played.stdout.count("\n0,")) == ("", 2)


def test_a_picture_that_fails_leaves_the_one_before(directory):
    assert plot("history", directory) == 0
    before = contents(directory)
    assert plot("history", directory, "-o", directory / "history") == 2
    assert plot("history", directory, "-o", directory / "history.csv", "--overwrite") == 2
    assert plot("report", directory, "-o", directory, "--overwrite") == 2
    assert contents(directory) == before
