"""`lodestone import`, on input files in Athena++'s format. Values that are said to be
Athena++'s were measured with its release 24, on its default scheme."""

import configparser

import numpy as np
import pytest
from harness import Grid, build_plugin, lodestone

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


@pytest.mark.parametrize("eos", ["adiabatic", "isothermal"])
def test_an_unstable_jeans_wave_grows_at_its_rate(imported, run, eos):
    text = athinput("--prob=jeans --grav=mg", "amp=1e-6 njeans=1.5 ang_2=0 ang_3=0", (32, 1, 1))
    result = run(imported(text, f"--eos={eos}"), time__end=0.2)
    rate = 2 * np.pi * (0.8 if eos == "isothermal" else 1) * np.sqrt(1.5**2 - 1)
    first, last = (state.means("rho").std() for state in (result.first, result.last))
    assert last / first == pytest.approx(np.exp(0.2 * rate), rel=1e-3)


def test_self_gravity_needs_the_option_its_strength_and_matching_sides(imported):
    text = athinput("--prob=shock_tube", f"{TUBE} four_pi_G={8 * np.pi}")
    assert "suggests self-gravity" in imported(text, status=2)
    assert "gravity.self" not in keys_of(imported(text, "--grav=none"))
    assert float(keys_of(imported(text, "--grav=fft"))["gravity.constant"]) == pytest.approx(2)
    assert "its strength" in imported(text, "--grav=mg", "problem/four_pi_G=", status=2)
    assert "gravity/ox1_bc" in imported(text, "--grav=mg", "gravity/ox1_bc=zerofixed", status=2)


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


BAND = "nlow=1 nhigh=3 expo=2 tcorr=0.5 dedt=0.02"
LAYOUTS = {
    "19": f"turb_flag=3 {BAND}",
    "21 and 24": f"turb_flag=3 <turbulence> {BAND}",
    "later": f"<turbulence> turb_flag=3 {BAND}",
}


def turbulence(keys=LAYOUTS["21 and 24"], cells=(8, 8, 8)):
    return athinput("--prob=turb -fft", keys, cells)


@pytest.mark.parametrize("release", LAYOUTS)
def test_every_release_drives_with_its_dedt(imported, run, release):
    file = imported(turbulence(LAYOUTS[release]))
    energy = run(file, time__end=0.2).history["energy"]
    assert energy[0] == pytest.approx(1)
    assert energy[-1] - energy[0] == pytest.approx(0.02 * 0.2, rel=1e-3)
    keys = keys_of(file)
    assert 1 < float(keys["driving.k_min"]) < 1.4
    assert 2.9 < float(keys["driving.k_max"]) < 3


def test_a_slab_is_driven_only_by_a_force_in_its_plane(imported, run):
    text = turbulence(cells=(16, 16, 1))
    assert "along x3" in imported(text, status=2)
    file = imported(text, "mesh/x3max=4", "turbulence/f_shear=0")
    energy = run(file, time__end=0.2).history["energy"]
    assert 4 * (energy[-1] - energy[0]) == pytest.approx(0.02 * 0.2, rel=1e-3)


def test_decaying_turbulence_starts_with_dedt_in_its_band(imported, run):
    text = turbulence(cells=(12, 12, 12)) + "f_shear=1\n<output1>\nfile_type=vtk\ndt=0.001\n"
    result = run(imported(text, "problem/turb_flag=1", "time/tlim=0.002"))
    assert result.history["energy"][-1] == pytest.approx(1.02)
    velocity = np.array([result.grids[1][f"vel{n}"] for n in (1, 2, 3)])
    assert 0.5 * (velocity**2).sum(0).mean() == pytest.approx(0.02, rel=0.12)
    waves = np.fft.fftn(velocity, axes=(1, 2, 3))
    k = np.array(np.meshgrid(*[np.fft.fftfreq(12, 1 / 12)] * 3, indexing="ij"))
    power, k2 = (abs(waves) ** 2).sum(0), (k**2).sum(0)
    assert power[(k2 > 1.5) & (k2 < 8.5)].sum() > 0.99 * power.sum()
    assert (abs((k * waves).sum(0)) ** 2).sum() < 0.01 * (k2 * power).sum()


def test_kicks_become_a_force_only_if_they_are_frequent(imported):
    """Independent kicks have the memory of half their pause."""
    kicks = [turbulence(), "problem/turb_flag=2", "turbulence/tcorr=0"]
    assert keys_of(imported(*kicks, "turbulence/dtdrive=0.1"))["driving.correlation_time"] == "0.05"
    assert "turnover" in imported(*kicks, "turbulence/dtdrive=0.3", status=2)


def test_the_band_of_a_long_box_depends_on_the_release(imported):
    """The wave (0, 1, 0) has two periods per longest side, but one per its own."""
    box = ["mesh/nx1=16", "mesh/x1max=2"]
    assert "no cube" in imported(turbulence(LAYOUTS["19"]), *box, status=2)
    assert "driving.k_max" in keys_of(imported(turbulence(), *box))
    seeded = [turbulence(), *box, "turbulence/rseed=5"]
    assert "--release=" in imported(*seeded, status=2)
    assert "rseed=-1" in imported(*seeded, "--release=24", status=2)
    assert keys_of(imported(*seeded, "--release=21"))["driving.seed"] == "5"
    assert "too coarse" in imported(turbulence(), "mesh/nx3=2", status=2)


def test_a_state_keeps_its_kick_and_its_generators_keys_are_unknown(imported, run):
    text = turbulence(LAYOUTS["19"]) + "<output1>\nfile_type=hdf5\ndt=1\n"
    state = f"--state={run(imported(text), time__max_steps=0).grids[0].path}"
    mine = [text, state, "--prob=mine", "problem/turb_flag=1"]
    assert "driving.power" not in keys_of(imported(*mine))
    assert "problem/heating=" in imported(*mine, "problem/heating=3", status=2)
    assert "box" in imported(*mine, "mesh/x1max=2", status=2)


SOD = "dl=1 pl=1 ul=0 vl=0 wl=0 dr=0.125 pr=0.1 ur=0 vr=0 wr=0 xshock=0.5 shock_dir=1"


def test_an_outflow_copies_the_gas(imported, run):
    """Sod's tube falls through its box, which keeps a mass of 0.410 in Athena++. Sides that
    remember the gas beyond them would keep 0.460."""
    text = athinput("--prob=shock_tube", SOD, (64, 1, 1), "<hydro> grav_acc1=-1", "outflow")
    assert run(imported(text)).history["mass"][-1] == pytest.approx(0.410, abs=0.01)


def test_a_mirror_that_a_field_threads_is_the_users_choice(imported):
    blast = "radius=0.1 prat=10 b0=1 angle=90"
    text = athinput("-b --prob=blast", blast, (8, 8, 1), boundary="reflecting")
    assert "mesh/ix2_bc = reflecting: a field threads" in imported(text, status=2)
    keys = keys_of(imported(text, "mesh/ix2_bc=wall", "mesh/ox2_bc=periodic", "mesh/ox2_bc=wall"))
    assert (keys["mesh.boundary_x_low"], keys["mesh.boundary_y_high"]) == ("reflect", "wall")


@pytest.mark.parametrize("cells", [64, 16])
def test_random_seeds_have_the_power_of_white_noise(imported, run, cells):
    """Athena++ draws one number of variance 1/12 for each of its cells."""
    text = athinput("--prob=kh", "iprob=1 amp=0.01 drat=1 vflow=0", (128, 128, 1))
    seeds = run(imported(text, f"--cells={cells}"), time__max_steps=0).first.means("mom_y")
    k = np.fft.fftfreq(cells, 1 / cells)
    power = abs(np.fft.fft2(seeds) / seeds.size)[np.hypot(k[:, None], k) < cells / 4] ** 2
    assert np.sqrt(power.mean() * 12) * 128 == pytest.approx(0.01, rel=0.25)


def test_the_seeds_of_rt_repeat_in_each_mesh_block(imported, run):
    text = athinput("--prob=rt", "iprob=2 amp=0.01 <meshblock> nx1=8", (16, 16, 1))
    seeds = run(imported(text), time__max_steps=0).first.means("mom_y")
    assert seeds.std() > 1e-3
    assert seeds[:4] == pytest.approx(seeds[4:], abs=1e-5)


@pytest.mark.parametrize(("release", "side"), [("24", 0.5 + 1 / 64), ("later", 0.15 + 1 / 64)])
def test_the_diagonal_of_the_implosion_depends_on_the_release(imported, run, release, side):
    text = athinput("--prob=lw_implode", "d_in=2 p_in=1 d_out=1 p_out=1", (32, 32, 1))
    assert "--release=" in imported(text, status=2)
    mass = run(imported(text, f"--release={release}"), time__max_steps=0).history["mass"][0]
    assert mass - 1 == pytest.approx(side**2 / 2, rel=0.01)


def test_an_upright_wave_has_one_period_along_y(imported, run):
    """In a cube it also leans along z, where it has half a period."""
    text = athinput("--prob=linear_wave", "wave_flag=3 amp=0.1 ang_3_vert=true", (16, 16, 16))
    state = run(imported(text), time__max_steps=0).first
    wave = np.sin(2 * np.pi * (state.centres(1)[:, None] + state.centres(2) / 2))
    assert state.means("rho")[0] == pytest.approx(1 + 0.1 * wave, abs=0.004)


@pytest.mark.parametrize(
    ("configure", "keys", "variable"),
    [
        ("--prob=visc", "v0=0.3 nu_iso=0.01", "mom_y"),
        ("--prob=resist -b", "amp=0.3 x0=0.1 eta_ohm=0.01", "b_y"),
    ],
)
def test_release_19_has_its_own_gaussians(imported, run, configure, keys, variable):
    file = imported(athinput(f"{configure} --eos=isothermal", keys, (64, 1, 1)), "mesh/x1min=-1")
    state = run(file, time__max_steps=0).first
    assert 2 * state.means(variable).mean() == pytest.approx(0.3, rel=1e-4)
    centre = np.average(state.centres(0), weights=state.means(variable))
    assert centre == pytest.approx(0.1 if "x0" in keys else 0, abs=1e-4)


def test_eta_ad_is_the_ambipolar_diffusivity_over_the_squared_field(imported):
    keys = keys_of(imported(athinput("-b --prob=shock_tube", f"{TUBE} {FIELD} eta_ad=0.03")))
    assert float(keys["physics.ambipolar"]) == 0.03


def test_quirks_shock_disturbs_every_other_row(imported, run):
    file = imported(athinput("--prob=quirk (-b)", "bx=0", (10, 10, 1)), "--cells=10")
    rho = run(file, time__max_steps=0).first.means("rho")
    assert rho[2:5, :2] == pytest.approx(np.array([[3.692, 3.692], [3.557, 3.692], [1, 1]]))


NOZZLE = "d=1 p=0.006 vx=0 vy=0 vz=0 djet=0.1 pjet=0.006 vxjet=1 vyjet=0 vzjet=0 rjet=1 bx=0.1"
PLUG_INS = {
    "dmr": (
        "<mesh> nx1=52 x1max=3.25 nx2=16 ix1_bc=user ix2_bc=user ox2_bc=user <time> tlim=0.2",
        9.33,
        0.02,
    ),
    "noh": (
        "<mesh> ix1_bc=reflecting ix2_bc=reflecting ox1_bc=user ox2_bc=user <time> tlim=2 "
        "<hydro> gamma=1.6666667",
        7.656,
        0.005,
    ),
    "jet": (
        f"{NOZZLE} <mesh> x1max=12 x2max=12 ix1_bc=user <time> tlim=20 <hydro> gamma=1.6666667",
        1.046,
        0.005,
    ),
}


@pytest.mark.parametrize("name", PLUG_INS)
def test_boundaries_in_cpp_become_a_plug_in(imported, run, name):
    """The mean densities at the end are Athena++'s."""
    keys, density, tolerance = PLUG_INS[name]
    text = athinput(f"--prob={name}", keys, (24, 24, 1), boundary="outflow")
    source = imported(text).with_name(f"athena_{name}.c")
    build_plugin(source, source.with_suffix(".so"))
    assert run(imported(text)).last.means("rho").mean() == pytest.approx(density, rel=tolerance)
    source.write_text("mine")
    assert "--overwrite" in imported(text, status=2)
    assert source.read_text() == "mine"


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
    more = "dl=5 nu_iso=0.1 Nu_iso=7 eta_ohm=0 bxl=0 <mine> knob=1 <hydro> dfloor=1e-8"
    text = athinput("--prob=shock_tube", TUBE, more=more)
    removals = imported(text, status=2).split(" add ")[1].split()
    assert removals == ["problem/Nu_iso=", "mine/knob="]
    file = imported(text, *removals)
    listed = [line[6:] for line in file.read_text().splitlines() if line.startswith("#     ")]
    assert set(listed) == {
        *("time/cfl_number = 0.3", "hydro/iso_sound_speed = 0.8", "mine/knob = 1"),
        *("problem/dl = 2", "problem/Nu_iso = 7", "problem/eta_ohm = 0"),
        *("problem/bxl = 0", "hydro/dfloor = 1e-8"),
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
        ("--prob=shock_tube [-b]", FIELD, "--no-b"),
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
        ("--prob=shock_tube", "turb_flag=3", "does not read this key"),
        ("--prob=shock_tube", "dedt=1", "no turb_flag"),
        ("--prob=shock_tube", "turb_flag=0 <turbulence> turb_flag=3", "--release="),
        ("--prob=shock_tube", "Omega0=1", "shearing box"),
        ("--prob=shock_tube", "<hydro> pfloor=0.01", "hydro/pfloor="),
        ("--prob=shock_tube", "<hydro> grav_acc=1", "hydro/grav_acc="),
        ("--prob=shock_tube", "<output1> file_type=hst dt=1 dtt=2", "output1/dtt="),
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
    file = imported(odd.replace("\n", "\r\n").encode("utf-8-sig"), name="a\n[scheme] order = 1")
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
