import itertools
import signal

import pytest
from harness import PARAMS, ROOT, Grid, Run, build_plugin, lodestone, overrides

# A shell starts a background job with SIGINT ignored, and every child would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--full", action="store_true", help="also run the long tests")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--full"):
        config.hook.pytest_deselected(items=[i for i in items if "full" in i.keywords])
        items[:] = [item for item in items if "full" not in item.keywords]


def pytest_terminal_summary(terminalreporter):
    results = terminalreporter.getreports("passed") + terminalreporter.getreports("failed")
    lines = [
        f"{r.head_line}: {what} {value:.4g}" for r in results for what, value in r.user_properties
    ]
    if lines:
        terminalreporter.section("measured")
        terminalreporter.line("\n".join(sorted(lines)))


@pytest.fixture
def report(record_property):
    """Lists a figure at the end of the test run, and hands it back."""

    def note(what, value):
        record_property(what, float(value))
        return value

    return note


@pytest.fixture
def run(tmp_path):
    """Runs a file of params/, or any other path, into a fresh directory."""
    numbers = itertools.count()

    def start(name, ranks=1, threads=1, status=0, **settings):
        file = PARAMS / f"{name}.ini" if isinstance(name, str) else name
        directory = tmp_path / f"run{next(numbers)}"
        arguments = overrides({"output__directory": directory, **settings})
        process = lodestone("run", file, *arguments, ranks=ranks, threads=threads)
        assert process.returncode == status, process.stderr
        return Run(directory, process)

    return start


@pytest.fixture
def resume(tmp_path):
    """Resumes a file or a directory: in place, or `elsewhere` in a fresh directory."""
    numbers = itertools.count()

    def go_on(path, ranks=1, threads=1, status=0, elsewhere=False, **settings):
        directory = path if path.is_dir() else path.parent
        if elsewhere:
            directory = settings["output__directory"] = tmp_path / f"resumed{next(numbers)}"
        process = lodestone("resume", path, *overrides(settings), ranks=ranks, threads=threads)
        assert process.returncode == status, process.stderr
        return Run(directory, process)

    return go_on


@pytest.fixture
def sample(tmp_path):
    """Samples a snapshot, in double precision unless told otherwise. Keys lack "output.grid_"."""
    numbers = itertools.count()

    def take(snapshot, ranks=1, threads=1, **settings):
        path = tmp_path / f"sample{next(numbers)}.athdf"
        keys = {f"output__grid_{k}": v for k, v in {"precision": "double", **settings}.items()}
        process = lodestone(
            "sample", snapshot, path, *overrides(keys), ranks=ranks, threads=threads
        )
        assert process.returncode == 0, process.stderr
        return Grid(path)

    return take


def probe_file(tmp_path_factory, *flags):
    directory = tmp_path_factory.mktemp("probe")
    build_plugin(ROOT / "tests" / "runs" / "probe.c", directory / "probe.so", *flags)
    (directory / "probe.ini").write_text("[problem]\nname = plugin\nlibrary = probe.so\n")
    return directory / "probe.ini"


@pytest.fixture(scope="session")
def probe(tmp_path_factory):
    """A parameter file for the plug-in probe.c."""
    return probe_file(tmp_path_factory)


@pytest.fixture(scope="session")
def inflow(tmp_path_factory):
    """The same with its boundary hook, which a side must then use."""
    return probe_file(tmp_path_factory, "-DBOUNDARY=boundary")


def plugin_file(tmp_path_factory, name, end):
    """Builds the plug-in NAME.c, and gives a parameter file for it."""
    directory = tmp_path_factory.mktemp(name)
    build_plugin(ROOT / "tests" / "runs" / f"{name}.c", directory / f"{name}.so")
    file = directory / f"{name}.ini"
    file.write_text(f"[problem] name = plugin\nlibrary = {name}.so\n[time] end = {end}")
    return file


@pytest.fixture(scope="session")
def cooling(tmp_path_factory):
    return plugin_file(tmp_path_factory, "cooling", 0.1)


@pytest.fixture(scope="session")
def sources(tmp_path_factory):
    return plugin_file(tmp_path_factory, "sources", 0.5)


@pytest.fixture(scope="session")
def features(tmp_path_factory):
    return plugin_file(tmp_path_factory, "features", 0)


@pytest.fixture
def ini(tmp_path):
    """Writes a parameter file."""

    def write(content, name="case.ini"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
