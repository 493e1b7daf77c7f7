"""`lodestone import`, on input files in Athena++'s format."""

import configparser

import numpy as np
import pytest
from harness import Grid, lodestone

TUBE = "dl=2 pl=3 ul=0.1 vl=0.2 wl=0.3 dr=1 pr=1 ur=0 vr=0 wr=0 xshock=0.25 shock_dir=1"
FIELD = "bxl=0.5 byl=0.6 bzl=0.7 bxr=0.5 byr=0 bzr=0"


def athinput(configure, problem="", cells=(16, 1, 1), more="", boundary="periodic"):
    text = f"# mine\n<comment>\nconfigure = {configure}\n" if configure else ""
    text += "<time>\ntlim = 1 # the end\ncfl_number = 0.3\n<mesh>\n"
    for n, count in enumerate(cells, 1):
        text += f"nx{n} = {count}\nx{n}min = 0\nx{n}max = 1\n"
        text += f"ix{n}_bc = {boundary}\nox{n}_bc = {boundary}\n"
    text += "<hydro>\ngamma = 1.4\niso_sound_speed = 0.8\n<problem>\n"
    return text + "\n".join(problem.split()) + "\n" + "\n".join(more.split()) + "\n"


@pytest.fixture
def imported(ini, tmp_path):
    """Gives the parameter file, or the message of a refusal."""

    def translate(text, *options, status=0, name="athinput.mine"):
        target = tmp_path / "imported.ini"
        target.unlink(missing_ok=True)
        process = lodestone("import", ini(text, name), target, *options)
        assert process.returncode == status, process.stderr
        assert target.exists() == (status == 0)
        return process.stderr if status else target

    return translate


def keys_of(path):
    parser = configparser.ConfigParser(interpolation=None)
    parser.read(path)
    return {f"{s}.{key}": value for s in parser.sections() for key, value in parser[s].items()}


def test_a_tube_along_y_turns_its_components(imported, run):
    text = athinput("-b --prob=shock_tube", f"{TUBE} {FIELD}", (8, 8, 1), boundary="outflow")
    state = run(imported(text, "problem/shock_dir=2"), time__max_steps=0).first
    left = {"rho": 2, "mom_y": 0.2, "mom_z": 0.4, "mom_x": 0.6, "b_y": 0.5, "b_z": 0.6, "b_x": 0.7}
    for name, value in left.items():
        assert state.means(name)[:, 0] == pytest.approx(value)
    assert state.means("rho")[:, 1:] == pytest.approx(1)


GASES = {"--no-b": (5, 4), "-b": (7, 6)}
WAVES = [
    (field, eos, flag)
    for field, counts in GASES.items()
    for eos, count in zip(("adiabatic", "isothermal"), counts, strict=True)
    for flag in range(count)
]


@pytest.mark.parametrize(("field", "eos", "flag"), WAVES)
def test_a_linear_wave_is_one_mode(imported, run, field, eos, flag):
    """A quarter of its period moves it by a quarter of the box, the way that its number says."""
    problem = f"wave_flag={flag} amp=1e-6 vflow=0.01 ang_2=0 ang_3=0 test=true"
    text = athinput("--prob=linear_wave", problem, (32, 1, 1))
    at_rest = (eos == "adiabatic" and flag == 3) or (field == "--no-b" and flag in (1, 2))
    flow = ["problem/vflow=1"] if at_rest else []
    result = run(imported(text, field, f"--eos={eos}", "time/tlim=0.25", *flow))
    before, after = result.first.weights[:, :, 0], result.last.weights[:, :, 0]
    shift = 4 if at_rest or flag >= 3 else -4
    assert np.abs(after - np.roll(before, shift, 0)).max() < 1e-3 * np.ptp(before, axis=0).max()


def test_conduction_has_the_same_heat_flux(imported, run):
    """The flux -kappa rho grad(p / rho) damps an entropy wave at kappa k^2 (gamma - 1) / gamma."""
    problem = "wave_flag=3 amp=1e-5 ang_2=0 ang_3=0 kappa_iso=0.004"
    result = run(imported(athinput("--prob=linear_wave", problem), "time/tlim=4"))
    decay = np.log(result.first.means("rho").std() / result.last.means("rho").std())
    assert decay == pytest.approx(4 * 0.004 * (2 * np.pi) ** 2 * 0.4 / 1.4, rel=0.02)


def test_driving_injects_dedt_into_a_slab(imported, run):
    more = "<turbulence> turb_flag=3 dedt=0.02 nlow=1 nhigh=3 expo=2 tcorr=0.5 f_shear=1 rseed=7"
    file = imported(athinput("--prob=turb -fft", "", (16, 16, 1), more), "mesh/x3max=4")
    energy = run(file, time__end=0.2).history["energy"]
    assert energy[0] == pytest.approx(1)
    assert 4 * (energy[-1] - energy[0]) == pytest.approx(0.02 * 0.2, rel=1e-3)
    keys = keys_of(file)
    assert 1 < float(keys["driving.k_min"]) < 1.4
    assert 2.9 < float(keys["driving.k_max"]) < 3


def test_outputs_and_a_refined_region(imported, run):
    more = "<output1> file_type=hst dt=0.005 <output2> file_type=vtk dt=0.01 x2_slice=0.3"
    more += " <output3> file_type=tab dt=0.001 x1_sum=true <output4> file_type=rst dt=0.01"
    more += " <output5> file_type=hdf5 dt=0.02 x1_slice=0.7"
    more += " <mesh> refinement=static <refinement1> level=1 x1min=0 x1max=0.5 x2min=0 x2max=0.25"
    file = imported(athinput("-b --prob=orszag_tang", "", (16, 16, 1), more), "time/tlim=0.02")
    result = run(file)
    assert np.bincount(result.last.level).tolist() == [56, 32]
    assert (len(result.snapshots), len(result.grids)) == (3, 3)
    assert result.grids[0].centres[1] == pytest.approx([0.3])
    further = sorted(result.directory.glob("output5_*.athdf"))
    assert [Grid(path).centres[0] for path in further] == [pytest.approx([0.7])] * 2
    assert "#     output3/x1_sum = true\n" in file.read_text()


def test_oblong_cells_become_cubes(imported):
    text = athinput("-b --prob=orszag_tang", "", (20, 40, 1))
    file = imported(text, "mesh/x1max=0.3333333")
    assert keys_of(file)["mesh.cells"] == "10 30"
    assert "not cubes" in file.read_text()
    assert "do not fill" in imported(text, "mesh/x1max=0.3", "--cells=4", status=2)


def test_every_key_that_is_left_out_is_listed(imported):
    more = "dl=5 nu_iso=0.1 Nu_iso=7 eta_ohm=0 <mine> knob=1"
    file = imported(athinput("--prob=shock_tube", TUBE, more=more))
    listed = [line[6:] for line in file.read_text().splitlines() if line.startswith("#     ")]
    assert set(listed) == {
        *("time/cfl_number = 0.3", "hydro/iso_sound_speed = 0.8", "mine/knob = 1"),
        *("problem/dl = 2", "problem/Nu_iso = 7", "problem/eta_ohm = 0"),
        *(f"mesh/{side}x{n}_bc = periodic" for side in "io" for n in (2, 3)),
    }
    keys = keys_of(file)
    assert (keys["problem.left"].split()[0], keys["physics.viscosity"]) == ("5", "0.1")


@pytest.mark.parametrize(
    ("configure", "more", "words"),
    [
        ("", "", "--prob=blast"),
        ("--prob=mine", "", "--state="),
        ("--prob=shock_tube", FIELD, "--no-b"),
        ("--prob=shock_tube [-b]", "", "--no-b"),
        ("--prob=shock_tube (--eos=isothermal)", "", "--eos=adiabatic"),
        ("--prob shock_tube --coord cylindrical", "", "Cartesian"),
        ("--prob=shock_tube -s", "", "relativity"),
        ("--prob=shock_tube -dust", "", "-dust"),
        ("--prob=shock_tube", "<hydro> gamma=5/3", "reads this as 5"),
        ("--prob=shock_tube", "<hydro> gamma=50", "physics.gamma"),
        ("--prob=shock_tube", "<mesh> nx1=1e2", "whole number"),
        ("--prob=shock_tube", "<mesh> x1rat=1.01", "stretched"),
        ("--prob=shock_tube", "<mesh> ix1_bc=user", "plug-in"),
        ("--prob=shock_tube", "kappa_aniso=1", "anisotropic"),
        ("--prob=shock_tube", "<turbulence> turb_flag=1", "initial velocity"),
        ("--prob=blast", "", "problem/radius is missing"),
    ],
)
def test_refusals_name_their_cause(imported, configure, more, words):
    assert words in imported(athinput(configure, TUBE, more=more), status=2)


def test_options_answer_what_the_file_leaves_open(imported):
    text = athinput("", f"{TUBE} {FIELD}")
    assert "--no-b" in imported(text, "--prob=shock_tube", status=2)
    assert "--eos=isothermal" in imported(text, "--prob=shock_tube", "-b", status=2)
    keys = keys_of(imported(text, "--prob=shock_tube", "--no-b", "--eos=isothermal"))
    assert (keys["physics.magnetic"], keys["physics.sound_speed"]) == ("false", "0.8")


def test_text_stays_text(imported):
    text = athinput("--prob=shock_tube", TUBE)
    plain = keys_of(imported(text))
    odd = text + "<job>\nproblem_id = %s{x}\x0b\x1b" + " [time] end = 9" * 20
    file = imported(odd.replace("\n", "\r\n").encode("utf-16"), name="a\n[scheme] order = 1")
    assert keys_of(file) == plain
    assert "%s{x}??" in file.read_text()


def test_nothing_is_overwritten_unasked(ini):
    source, target = ini(athinput("--prob=shock_tube", TUBE), "athinput"), ini("mine")
    assert "--overwrite" in lodestone("import", source, target).stderr
    assert lodestone("import", source, source, "--overwrite").returncode == 2
    assert target.read_text() == "mine"
    assert "<mesh>" in source.read_text()
    assert lodestone("import", source, target, "--overwrite", ranks=2).returncode == 0
    assert lodestone("check", "--quick", target).returncode == 0


@pytest.mark.parametrize("command", ["run", "check"])
def test_other_commands_say_to_import(ini, command):
    process = lodestone(command, ini(athinput("--prob=blast"), "athinput"))
    assert process.returncode == 2
    assert "lodestone import" in process.stderr
