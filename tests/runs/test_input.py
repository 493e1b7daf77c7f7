"""Commands and parameter files: what is accepted, and how the rest is refused."""

import re

import h5py
import pytest
from harness import PARAMS, lodestone, overrides
from lodestone.tables import parse_parameters

pytestmark = pytest.mark.short

CLEAN = """\
[problem]
name = blast
outer_pressure = 0.001
[mesh]
cells = 16 16
[physics]
gamma = 1.25
[scheme]
positivity = true
[output]
directory = two words
"""

SAVED_AS = {
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no-last-newline": CLEAN.strip(),
    "bom": CLEAN.encode("utf-8-sig"),
    "other-scripts": "; 磁場 поле\n" + CLEAN,
    "tabs": CLEAN.replace(" = ", "\t=\t").replace("16 16", "16\t16"),
    "indented": CLEAN.replace("\n", "\n    "),
    "spaced-section": CLEAN.replace("[mesh]", "[ mesh ]  # grid"),
    "capitals": CLEAN.upper().replace("TWO WORDS", "two words"),
    "quotes": CLEAN.replace("blast", '"blast"').replace("two words", "'two words' # here"),
    "typeset": CLEAN.replace("blast", "\u201cblast\u201d").replace(" = ", "\u00a0=\u00a0"),
    "trailing-comments": CLEAN.replace("\n", " ; a = b\n", 4).replace("1.25", "1.25 # five: four"),
    "long-lines": "#" + "x" * 5000 + "\n" + CLEAN.replace("16 16", "16" + " " * 5000 + "16"),
    "fortran-exponent": CLEAN.replace("0.001", "1d-3"),
    "fraction": CLEAN.replace("1.25", "5/4"),
    "commas": CLEAN.replace("16 16", "16, 16"),
    "colons": CLEAN.replace(" =", ":"),
    "yes": CLEAN.replace("true", "Yes"),
    "on": CLEAN.replace("true", "on"),
    "key-after-section": CLEAN.replace("]\n", "] "),
}


@pytest.mark.parametrize(
    ("encoding", "line"), [("utf-16", 1), ("utf-16-le", 1), ("utf-32", 1), ("latin-1", 3)]
)
def test_another_encoding_is_refused_with_its_line(ini, encoding, line):
    file = ini(("#\r\n\r\n# Alfvén\n" + CLEAN).encode(encoding))
    process = lodestone("check", "--quick", file)
    assert process.returncode == 2
    assert process.stderr.startswith(f"{file}:{line}: this is not text in UTF-8; save")


@pytest.mark.parametrize("variant", SAVED_AS)
def test_a_file_reads_the_same_however_it_was_saved(ini, variant):
    process = lodestone("check", "--quick", ini(SAVED_AS[variant]))
    assert process.returncode == 0, process.stderr
    lines = process.stdout.splitlines()
    for line in CLEAN.replace("two words", '"two words"').splitlines():
        assert line in lines


ROTOR = "[problem]\nname = rotor\n"
FORMULA = "[problem]\nname = formula\n"
STIRRED = "[problem] name = turbulence\n[driving]\n"
TUBE = "[problem]\nname = shock_tube\n"

REFUSED = [
    (
        ROTOR + "[scheme]\noder = 2",
        "case.ini:4: unknown key scheme.oder; did you mean scheme.order?",
    ),
    (
        ROTOR + "[mesh]\ngamma = 2",
        "case.ini:4: unknown key mesh.gamma; did you mean physics.gamma?",
    ),
    (ROTOR + "[shceme] cfl = 1", "case.ini:3: unknown key shceme.cfl; did you mean scheme.cfl?"),
    (ROTOR + "[scheme]\nqqqq = 1", "case.ini:4: unknown key scheme.qqqq; `lodestone keys` lists"),
    ("[problem]\nname = roter", r"case.ini:2: bad value .* did you mean rotor\?"),
    (ROTOR + "[scheme]\norder = 7", "case.ini:4: .* expected a whole number from 1 to 6"),
    (ROTOR + "[scheme]\norder = 2.5", "case.ini:4: .* expected a whole number"),
    (ROTOR + "[scheme]\norder =", "case.ini:4: bad value"),
    (ROTOR + "[scheme]\ncfl = nan", "case.ini:4: bad value"),
    (ROTOR + "[scheme]\ncfl = 1/0", "case.ini:4: bad value"),
    (ROTOR + "[time]\nend = 1e999", "case.ini:4: bad value"),
    (ROTOR + "[time]\nend = 1 s", "case.ini:4: bad value"),
    (ROTOR + "[physics]\ngamma = 1", "case.ini:4: .* above 1"),
    (ROTOR + "[physics]\ngamma = 1,4", "case.ini:4: .* point, not a comma"),
    (ROTOR + "bulk_velocity = 0,5 1", "case.ini:3: .* point, not a comma"),
    (TUBE + "[mesh]\ncells = 1,024", "case.ini:4: .* no thousands marks"),
    (ROTOR + "[mesh]\ncells = 8;8", "case.ini:4: bad value"),
    (ROTOR + "[mesh]\ncells = 8 8 8 8", "case.ini:4: .* 1 to 3 whole numbers"),
    (ROTOR + "[mesh]\ncells = 20 12", "case.ini:4: cells must be cubes.* mesh.upper = 1 0.6"),
    (ROTOR + "[mesh]\nupper = 1 2", "case.ini:4: cells must be cubes"),
    (ROTOR + "[mesh]\nupper = 1", "case.ini:4: mesh.upper has 1 numbers, but mesh.cells has 2"),
    (ROTOR + "[mesh]\nlower = 2 2", "case.ini:4: mesh.upper must lie above mesh.lower"),
    (ROTOR + "[mesh]\ncells = 64", "case.ini:4: .* at least 2 counts"),
    (ROTOR + "[mesh]\ncells = 2e6 2e6 2e6", "case.ini:4: .* at most 1048576 cells"),
    (ROTOR + "[mesh]\ncells = 1e5 1e5 1e5", "the mesh needs .* GB on each rank"),
    (ROTOR + "[mesh]\nboundary_x_low = fixed", "case.ini:4: .* both periodic or neither"),
    (ROTOR + "[mesh]\nboundary_z_low = fixed", "case.ini:4: .* not a side of a 2D mesh"),
    (ROTOR + "angle = 30", "case.ini:3: problem.angle belongs to the problem vortex"),
    (ROTOR + "name = blast", "case.ini:3: problem.name is repeated; .*case.ini:2"),
    (ROTOR + "[mesh\ncells = 8 8", "case.ini:3: cannot read"),
    (ROTOR + "[mesh]\ncells = 8\n  8", "case.ini:5: cannot read"),
    (ROTOR + "[output]\ndirectory = 'open", "case.ini:4: the quotes must enclose"),
    (ROTOR + "[amr]\nfields = rho entropy", "case.ini:4: .* one or more of rho, mom, energy, b, "),
    (ROTOR + "[mesh]\ncells = 8 8 8\n[amr]\nlevels = 18", "case.ini:6: .* at most 1048576 cells"),
    (
        ROTOR + "[amr]\nlevels = 1\nbox_lower = 0 0",
        "case.ini:5: a pinned box needs amr.box_lower and",
    ),
    (ROTOR + "[amr]\nbox_lower = 0 0\nbox_upper = 1 1", "case.ini:4: .* amr.levels of 1 or more"),
    (ROTOR + "[amr]\nbox_lower = 2 2\nbox_upper = 3 3", "case.ini:4: .* holds none of the mesh"),
    (ROTOR + "[amr]\nmax_cells = 100", "case.ini:4: amr.max_cells is below the base grid's 16384"),
    (ROTOR + "[amr]\nlevels = 2\nmax_cells = 16400", "at t = 0 the mesh needs .* amr.max_cells"),
    (TUBE + "left = 1 0 0 0 -1 0.75 1 0", "case.ini:3: problem.left needs a positive"),
    (TUBE + "right = 1 0 0 0 1 0.5 1 0", "case.ini:3: div B = 0 needs the same B_x"),
    (TUBE + "interface = 2", "case.ini:3: problem.interface must lie in the box"),
    (TUBE + "axis = y", "case.ini:3: .* at least 2 counts"),
    (TUBE + "[scheme]\ndivergence = cleaning\ncleaning_speed = 1", "exceeds scheme.cleaning_speed"),
    ("[problem]\nname = uniform\nstate = 1 1e200 0 0 1 0 0 0", "the initial state has"),
    (ROTOR + "[time]\nwall_limit = 10:00", "case.ini:4: .* seconds, HH:MM:SS"),
    (ROTOR + "[time]\nwall_limit = 1:75:00", "case.ini:4: bad value"),
    (ROTOR + "[physics]\ngravity = 1", "case.ini:4: physics.gravity needs three numbers"),
    (ROTOR + "[physics]\nscalars = 9", "case.ini:4: .* from 0 to 8"),
    (ROTOR + "scalar_1 = x", "case.ini:3: problem.scalar_1 needs physics.scalars = 1"),
    (ROTOR + "[mesh]\nboundary = problem", "the problem rotor defines none"),
    ("[problem] name = blast\n[physics] eos = isothermal", "case.ini:2: .* needs an ideal gas"),
    ("[problem] name = arrays", "case.ini:1: the problem arrays needs problem.file"),
    (FORMULA + "rho = 1,5", "case.ini:3: .* problem.rho: .* write decimals with a point"),
    (FORMULA + "rho = 1 + r", 'case.ini:3: .* problem.rho: Unexpected token "r'),
    (FORMULA + "rho = " + "q" * 9000, "case.ini:3: cannot read the formula of problem.rho"),
    (FORMULA + "rho = (1 + x", "case.ini:3: .* parenthesis"),
    (FORMULA + "rho = 1 + (0.4 <= sin(x) < 0.6)", "case.ini:3: .* comparisons do not chain"),
    (FORMULA + "rho = x = 2", "case.ini:3: .* compare with =="),
    (FORMULA + "rho = 2 + π", "case.ini:3: .* plain characters"),
    (FORMULA + "rho = x - 0.5", "the initial state has rho = -0.4.* at x = 0.001"),
    (FORMULA + "v_y = sqrt(0.5 - x)", "the initial state has v_y = -?nan at x = 0.50"),
    (FORMULA + "b_x = 1\na_z = y", "case.ini:3: problem.b_x and problem.a_z both give B_x"),
    (FORMULA + "[constants]\na = b\nb = 1", "case.ini:4: .* formula of constants.a"),
    (FORMULA + "[constants]\na = 1\nA = 2", "case.ini:5: constants.a is repeated"),
    (FORMULA + "[constants]\npi = 3", "case.ini:4: pi is built in"),
    (FORMULA + "[constants]\n2a = 3", "case.ini:4: a constant's name is a letter"),
    (STIRRED + "mach = 1\npower = 1", "case.ini:4: set driving.mach or driving.power, not both"),
    (STIRRED + "k_min = 3.1", "case.ini:3: no wave of this box lies between"),
    (STIRRED + "k_max = 9\n[mesh] cells = 8 8", "case.ini:3: .* shorter than a cell"),
    (STIRRED + "mach = none", "case.ini:3: with no driving, set time.end"),
    (TUBE + "[driving] mach = 1", "case.ini:3: driving.mach needs a box in 2D or 3D"),
    (TUBE + "[output] spectrum_interval = 1", "case.ini:3: .* needs a periodic box"),
    ("", "case.ini: problem.name is missing"),
    (b"\x89HDF\r\n\x1a\n\0\0\0", "case.ini:1: this is not text in UTF-8"),
    ("#" * (2**20 + 1), "case.ini: .* at most 1 MiB"),
]


@pytest.mark.parametrize(("content", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_bad_input_gets_one_message_and_writes_nothing(ini, tmp_path, content, message):
    file = ini(content)
    process = lodestone("run", file, cwd=tmp_path)
    assert process.returncode == 2
    assert re.search(message, process.stderr), process.stderr
    assert process.stderr.count("\n") == 1
    assert list(tmp_path.iterdir()) == [file]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ([], 2, "--help"),
        (["rnu"], 2, "did you mean run?"),
        (["run"], 2, "usage: lodestone run FILE.ini"),
        (["run", "missing.ini"], 4, "cannot read missing.ini: No such file"),
        (["run", PARAMS], 4, "Is a directory"),
        (["check", PARAMS / "rotor.ini", "mesh.cells=8", "8"], 2, "as in mesh.cells=64,64"),
        (
            ["check", PARAMS / "rotor.ini", "cfl=1"],
            2,
            "command line: unknown key cfl; did you mean scheme.cfl?",
        ),
        (["keys", "meshes"], 2, "the sections are problem, mesh,"),
    ],
)
def test_misuse_of_a_command(arguments, status, message):
    process = lodestone(*arguments)
    assert process.returncode == status
    assert message in process.stderr


def test_a_foreign_launcher_is_noticed():
    process = lodestone("check", PARAMS / "rotor.ini", env={"SLURM_STEP_NUM_TASKS": "4"})
    assert process.returncode == 2
    assert "MPI sees only one" in process.stderr
    shell = {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PTY_PORT": "1", "SLURM_TASK_PID": "1"}
    assert lodestone("check", "--quick", PARAMS / "rotor.ini", env=shell).returncode == 0


def test_help_and_version():
    assert "lodestone run FILE.ini" in lodestone("--help").stdout
    assert re.fullmatch(r"lodestone \d+\.\d+\.\d+\n", lodestone("--version").stdout)


def test_a_name_alone_is_a_valid_file_and_its_keys_are_listed(ini, probe, tmp_path):
    with h5py.File(tmp_path / "state.h5", "w") as file:
        file["rho"] = file["pressure"] = 1.0
    needs = {
        "arrays": [f"problem.file={tmp_path}/state.h5"],
        "plugin": [f"problem.library={probe.with_suffix('.so')}"],
        "formula": ["physics.scalars=8"],
    }
    listed = set(re.findall(r"(?m)^\w+\.[a-z_0-9]+$", lodestone("keys").stdout))
    resolved = set()
    for name in re.findall(r"(?m)^\w+", lodestone("problems").stdout):
        process = lodestone("check", ini(f"[problem] name = {name}"), *needs.get(name, []))
        assert process.returncode == 0, process.stderr
        for section, body in re.findall(r"\[(\w+)\]\n([^\[]*)", process.stdout):
            resolved |= {f"{section}.{key}" for key in re.findall(r"(?m)^(\w+) =", body)}
    assert resolved == listed


def test_keys_describes_one_section():
    text = lodestone("keys", "physics").stdout
    assert text.startswith("physics.eos\n")
    assert "default: 5/3" in text
    assert "scheme." not in text


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        (["scheme.powell_state=interpolated"], "no effect without a field and scheme.divergence"),
        (["physics.eos=isothermal", "physics.gamma=2"], "physics.gamma has no effect"),
        (["amr.threshold=0.1"], "amr.threshold has no effect without amr.levels"),
        (["physics.eos=isothermal", "scheme.divergence=cleaning"], ""),
    ],
)
def test_a_key_with_no_effect_is_pointed_out(settings, warning):
    process = lodestone("check", "--quick", PARAMS / "rotor.ini", *settings)
    assert process.returncode == 0
    assert warning in process.stderr
    assert process.stderr.count("\n") == bool(warning)


@pytest.mark.parametrize(
    ("text", "seconds"), [("90", 90), ("01:02:03", 3723), ("36:00:00", 129600), ("2-1:0:0", 176400)]
)
def test_a_duration_is_seconds_or_a_clock(ini, text, seconds):
    process = lodestone("check", "--quick", ini(f"{ROTOR}[time]\nwall_limit = {text}"))
    assert f"wall_limit = {seconds}\n" in process.stdout


def test_check_notes_a_mesh_too_large_for_this_machine():
    process = lodestone("check", PARAMS / "blast_3d.ini", "mesh.cells=1e5,1e5,1e5")
    assert process.returncode == 0
    assert "here the mesh needs" in process.stdout


def test_a_tilde_is_the_home_directory():
    process = lodestone(
        "check",
        "--quick",
        PARAMS / "rotor.ini",
        "output.directory=~/runs",
        env={"HOME": "/some/one"},
    )
    assert "directory = /some/one/runs\n" in process.stdout


@pytest.mark.parametrize(
    "scheme", [{}, {"scheme__divergence": "cleaning", "scheme__cleaning_speed": 50}]
)
def test_check_estimates_the_step_and_runs_nothing(run, tmp_path, scheme):
    settings = {"mesh__cells": (32, 32), **scheme}
    process = lodestone("check", PARAMS / "orszag_tang.ini", *overrides(settings), cwd=tmp_path)
    assert not list(tmp_path.iterdir())
    estimate = float(re.search(r"first step of (\S+)", process.stdout)[1])
    step = run("orszag_tang", time__max_steps=1, **settings).history["dt"][-1]
    assert estimate == pytest.approx(step, rel=0.01)


def test_the_users_boundary_beats_the_problems():
    def sides(*settings):
        text = lodestone(
            "check", "--quick", PARAMS / "shu_osher.ini", "mesh.cells=40,2", *settings
        ).stdout
        return re.findall(r"boundary_\w+ = (\w+)", text)

    assert sides() == ["fixed", "outflow", "periodic", "periodic"]
    assert sides("mesh.boundary=reflect") == ["reflect"] * 4
    assert sides("mesh.boundary=reflect", "mesh.boundary_y_low=fixed")[2:] == ["fixed", "reflect"]


@pytest.mark.parametrize("override", ["mesh.boundary=reflect", "problem.turnovers=3"])
def test_an_override_that_the_file_shadows_is_pointed_out(ini, override):
    resolved = ini(lodestone("check", "--quick", PARAMS / "dynamo.ini").stdout)
    assert (
        f"warning: {override.split('=')[0]} "
        in lodestone("check", "--quick", resolved, override).stderr
    )


@pytest.mark.parametrize("name", ["dynamo_resolved", "thermal_instability"])
def test_a_default_that_is_written_out_changes_nothing(name):
    """Each key alone, as the file resolves it."""
    file = PARAMS / f"{name}.ini"

    def resolved(*keys):
        text = lodestone("check", "--quick", file, *keys).stdout
        return parse_parameters("\n".join(line for line in text.splitlines() if line[:1] != "#"))

    plain = resolved()
    keys = [key for key in plain if key.startswith(("scheme.", "driving.", "cooling.", "amr."))]
    assert [key for key in keys if resolved(f"{key}={plain[key]}") != plain] == []


@pytest.mark.parametrize(
    ("key", "kept", "gone"),
    [
        ("time__even_steps", "true", "false"),
        ("scheme__slow_top_modes", "false", "true"),
        ("scheme__integrator", "auto", "ssp43"),
    ],
)
def test_a_retired_setting_is_refused_only_if_it_asks_for_something(run, resume, key, kept, gone):
    small = {"mesh__cells": 8, "time__max_steps": 2}
    plain = run("brio_wu", **small)
    assert run("brio_wu", **{key: kept}, **small).last.is_identical_to(plain.last)
    assert f"= {gone}, which is gone" in run("brio_wu", status=2, **{key: gone}).process.stderr
    section, name = key.split("__")
    text = re.sub(rf"(?m)^{name} = .*\n", "", plain.first.parameters)
    with h5py.File(plain.snapshots[0], "r+") as file:
        del file["parameters"]
        file["parameters"] = text.replace(f"[{section}]", f"[{section}]\n{name} = {gone}")
    assert resume(plain.snapshots[0], elsewhere=True).last.is_identical_to(plain.last)
