"""`lodestone-plot report`: what its page says, as a parser and a real browser see it."""

import json
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pytest
from harness import PARAMS, lodestone, start, wait_for
from lodestone.plot.cli import main
from PIL import Image

MARKUP = '<img src=x><b id="mine">&amp; $\\x$ é'


class Parsed(HTMLParser):
    """The text of each section, every tag, and the description of each picture."""

    def __init__(self, text):
        super().__init__()
        self.texts, self.tags, self.pictures = {"head": []}, set(), []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.tags.add(tag)
        assert attributes.get("href", "#").startswith("#")
        assert attributes.get("src", "data:").startswith("data:")
        if tag == "section":
            self.texts[attributes["id"]] = []
        if tag == "img":
            self.pictures.append(attributes["alt"])

    def handle_data(self, data):
        self.texts[next(reversed(self.texts))].append(data)

    def beside(self, section, name):
        return self.texts[section][self.texts[section].index(name) + 1]


def report_of(directory):
    assert main(["report", str(directory)]) == 0
    return Parsed((directory / "report.html").read_text())


def with_markup(result):
    """Moves a run to a name that looks like HTML, and gives it such a warning."""
    warnings = [*result.summary["warnings"], MARKUP]
    directory = result.directory.rename(result.directory.with_name(MARKUP))
    (directory / "summary.json").write_text(json.dumps(result.summary | {"warnings": warnings}))
    return directory


def test_the_budget_closes_and_the_users_text_stays_text(run, ini):
    """Under a constant Lambda, a unit density loses Lambda in unit time."""
    gas = "[problem]\nname = formula\nrho = 1\npressure = x < 2 ? 1 : 0\n[cooling]\nlambda = 0.5"
    result = run(ini(gas), mesh__cells=4, time__end=0.5, output__snapshots="false")
    page = report_of(with_markup(result))
    assert float(page.beside("energy-budget", "added by heating, less cooling")) == -0.25
    assert float(page.beside("energy-budget", "any other")) == pytest.approx(0, abs=1e-13)
    assert page.beside("parameters", "pressure") == "x < 2 ? 1 : 0"
    assert page.beside("timers", "update") == f"{result.summary['timers']['update']:.3f} s"
    assert page.texts["warnings"][-1] == MARKUP
    assert f"{MARKUP}: formula" in page.texts["head"]
    assert "b" not in page.tags
    assert "no snapshot" in page.texts["slices"][1]


def test_a_run_in_progress_with_a_damaged_file(run, capsys):
    result = run("orszag_tang", mesh__cells=(4, 4), time__end=0.1)
    time = result.history["time"][-1]
    (result.directory / "summary.json").unlink()
    (result.directory / "spectrum_00000.csv").write_text("k,velocity\n1")
    with (result.directory / "history.csv").open("a") as history:
        history.write("99,0.3,0.0")
    page = report_of(result.directory)
    assert "in progress" in page.texts["state"][1]
    assert page.beside("state", "time") == f"{time:g} of 0.1"
    assert {"a slice of rho", "a slice of b", "the budget against time"} <= set(page.pictures)
    assert "spectrum_00000.csv is not a table" in page.texts["spectra"][1]
    assert len(capsys.readouterr().err.splitlines()) == 1


@pytest.mark.short
def test_a_live_run_shows_its_warnings_and_timers(tmp_path):
    keys = [
        "mesh.cells=16,16",
        "time.end=1e6",
        "output.snapshot_interval=none",
        "amr.threshold=0.1",
    ]
    process = start("run", PARAMS / "orszag_tang.ini", *keys, f"output.directory={tmp_path}")
    try:
        wait_for(tmp_path, "progress.json", process)
        page = report_of(tmp_path)
        assert process.poll() is None
    finally:
        process.kill()
        process.communicate()
    assert "amr.threshold has no effect" in page.texts["warnings"][-1]
    assert page.beside("timers", "update").endswith(" s")
    assert lodestone("resume", tmp_path, "time.max_steps=2").returncode == 0
    assert not (tmp_path / "progress.json").exists()


PEAK = """
import sys
from pathlib import Path
from lodestone.plot.cli import main
main(["report", *sys.argv[1:]])
print(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])
"""


@pytest.mark.parametrize("counts", [(10, 30), pytest.param((20, 200), marks=pytest.mark.full)])
def test_its_memory_does_not_grow_with_the_outputs(run, report, counts):
    """To keep only the numbers of two joint histograms would take 0.13 MB for each output."""
    peaks, every_step = [], {"output__spectrum_interval": 1e-9, "output__snapshots": "false"}
    for outputs in counts:
        result = run(
            "orszag_tang",
            mesh__cells=(8, 8),
            time__end=99,
            time__max_steps=outputs - 1,
            **every_step,
        )
        assert len(list(result.directory.glob("joint_*"))) == outputs
        command = [sys.executable, "-c", PEAK, result.directory, "--since", "0"]
        kilobytes = subprocess.check_output(command, text=True).split()[-1]
        peaks.append(report(f"MB for {outputs} outputs", int(kilobytes) / 1000))
    assert peaks[1] - peaks[0] < 10


def test_what_is_no_run_is_refused(tmp_path, capsys):
    assert main(["report", str(tmp_path)]) == 2
    assert "has no parameters.ini" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.full
def test_a_browser_shows_the_page_alone(run, tmp_path):
    result = run("turbulence_supersonic", mesh__cells=(8, 8, 8), problem__turnovers=4)
    directory = with_markup(result)
    alone = tmp_path / "alone.html"
    assert main(["report", str(directory), "-o", str(alone)]) == 0

    def chromium(option):
        offline = [
            "--disable-background-networking",
            "--disable-component-update",
            "--no-first-run",
        ]
        window = ["--headless", "--no-sandbox", "--disable-gpu", "--window-size=1280,4000"]
        own = [f"--user-data-dir={tmp_path / 'profile'}", "--enable-logging=stderr", option]
        command = ["chromium", *offline, *window, *own, alone.as_uri()]
        done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=300)
        assert "CONSOLE" not in done.stderr  # where it tells of anything that it refused to load
        return done.stdout

    page = Parsed(chromium("--dump-dom"))
    assert page.texts["warnings"][-1] == MARKUP
    assert not {"b", "script"} & page.tags
    wanted = {"the column density", "spectra of energy", "structure functions", "b against rho"}
    assert wanted | {"the PDF of ln density"} <= set(page.pictures)
    assert not any("Left out" in text for texts in page.texts.values() for text in texts)

    # Only the maps are green, so the browser has decoded the pictures.
    chromium(f"--screenshot={tmp_path / 'page.png'}")
    red, green, blue = np.asarray(Image.open(tmp_path / "page.png").convert("RGB"), int).T
    assert np.count_nonzero((green > red + 40) & (green > blue)) > 50_000
