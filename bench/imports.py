"""Checks `lodestone import` and the reading of .athdf files against Athena++ itself.

Alone, it imports every file of inputs/hydro and inputs/mhd, and counts. With --builds it also
compares initial states, whole runs and loaded masses. That directory holds executables with HDF5
output in double precision, each named after its generator, with -b added if it has a field.
"""

import argparse
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from lodestone.common import Floats
from runner import EXECUTABLE, launch

CONSERVED = {"dens": "rho", "Etot": "energy", "s0": "scalar_1"} | {
    f"{theirs}{n + 1}": f"{ours}_{axis}"
    for theirs, ours in (("mom", "mom"), ("Bcc", "b"))
    for n, axis in enumerate("xyz")
}

NO_GRIDS = ["output.grid_interval=none", "output.grid_cells=auto"]
CUBE = "mesh/nx1=32 mesh/nx2=32 mesh/nx3=32"
FLAT = "mesh/nx3=1 mesh/nx1=128 mesh/nx2=128"

# The branches of the generators that their own input files do not reach.
VARIANTS = [
    ("mhd/blast", f"{FLAT} problem/radius=0.6 problem/ramp=0.4 problem/drat=3 problem/x2_0=0.2"),
    ("mhd/bw", "mesh/nx2=256 problem/shock_dir=2 problem/ul=1 problem/vl=2 problem/wr=3"),
    ("mhd/rj2a", f"{CUBE} problem/shock_dir=3"),
    ("mhd/rotor", "problem/r1=0.115"),
    ("mhd/cpaw2d", "problem/dir=2 problem/v_par=1"),
    ("mhd/magnoh2", "mesh/nx1=200 mesh/nx2=200 problem/perturb=0.1 problem/mphi=3"),
    ("mhd/resist", "mesh/nx2=128 mesh/x2min=-6 mesh/x2max=6 problem/iprob=1 problem/x20=1"),
    ("mhd/field_loop", "mesh/nx1=64 mesh/nx2=32 mesh/nx3=64 problem/iprob=3 problem/rad=0.9"),
    ("mhd/kh-shear-lecoanet", "problem/drho_rho0=1 problem/vboost=2"),
    ("mhd/kh-shear-lecoanet", "problem/iprob=3 mesh/nx1=256 mesh/nx2=512"),
    ("mhd/kh-shear-lecoanet", "problem/iprob=5 problem/a=0.1 problem/sigma=0.2 problem/drat=2"),
    ("hydro/rt3d", "-b mesh/nx1=32 mesh/nx2=32 mesh/nx3=64 problem/b0=0.1 problem/angle=40"),
    ("hydro/shk_cloud", "--no-b"),
    *(
        (f"{folder}/linear_wave2d", f"problem/wave_flag={n} problem/vflow=0.7 problem/amp=0.01")
        for folder, waves in (("hydro", 5), ("mhd", 7))
        for n in range(1, waves)
    ),
]

RUNS = [
    ("mhd/bw", ""),
    ("mhd/bw", "mesh/nx1=1024"),
    ("hydro/sod", ""),
    ("mhd/orszag-tang", "mesh/nx1=64 mesh/nx2=64 time/tlim=0.5"),
    ("mhd/orszag-tang", "mesh/nx1=128 mesh/nx2=128 time/tlim=0.5"),
    ("mhd/orszag-tang", "mesh/nx1=256 mesh/nx2=256 time/tlim=0.5"),
    ("mhd/blast", "mesh/nx3=1 time/tlim=0.2"),
    ("mhd/blast", f"{FLAT} time/tlim=0.2"),
    ("mhd/blast", "time/tlim=0.1"),
]

BLOCKS = f"{CUBE} meshblock/nx1=8 meshblock/nx2=8 meshblock/nx3=8 time/tlim=0.01 problem/drat=7.3"
BLOCKS += " problem/radius=0.3 problem/ramp=0.2"
REFINED = f"{BLOCKS} mesh/refinement=adaptive mesh/numlevel=2 problem/thr=0.5"
LOADS = [
    ("primitive", f"{BLOCKS} output1/variable=prim"),
    ("refined, conserved", REFINED),
    ("refined, primitive, ghosts", f"{REFINED} output1/variable=prim output1/ghost_zones=true"),
]


def lodestone(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    """Also builds any plug-in that an import writes."""
    done = subprocess.run([EXECUTABLE, *arguments], capture_output=True, text=True, check=False)
    if plugin := re.search(r"^Wrote (.*), and beside it (.*)", done.stdout, re.M):
        source = Path(plugin[1]).with_name(plugin[2])
        flags: list[str | Path] = [
            "-O2",
            "-shared",
            "-fPIC",
            "-I",
            Path(__file__).parents[1] / "include",
        ]
        subprocess.run(["cc", *flags, source, "-o", source.with_suffix(".so"), "-lm"], check=True)
    return done


@dataclass(frozen=True)
class Case:
    """One input file in a directory of its own, with one mesh block and only the last state."""

    source: Path
    changes: Sequence[str]
    directory: Path

    def write(self, *more: str) -> Path:
        text = re.sub(r"(?ms)^<(output|meshblock).*?(?=^<|\Z)", "", self.source.read_text())
        text = "<hydro>\ngamma=1.4\n" + text  # so that an adiabatic build serves any initial state
        text += "\n<output1>\nfile_type=hdf5\nvariable=cons\ndt=1e30\n"
        text += "<output2>\nfile_type=hst\ndata_format=%25.17e\ndt=1e30\n<job>\nproblem_id=a\n"
        for change in (*self.changes, *more):
            text += re.sub(r"^(\w+)/(.*)|^-.*", r"<\1>\n\2\n", change).replace("<>", "")
        (self.directory / "athinput").write_text(text)
        return self.directory / "athinput"

    def imported(self, *options: str) -> Path:
        flags = [change for change in self.changes if change.startswith("-")]
        target = self.directory / "case.ini"
        done = lodestone(
            "import", self.directory / "athinput", target, "--overwrite", *flags, *options
        )
        assert done.returncode == 0, done.stderr
        return target

    def run_athena(self, builds: Path) -> Path:
        found = re.search(r"--prob=(\w+)[ #\n]+(-b)?", self.imported().read_text())
        assert found
        name = found[1].replace("scalar_diffusion", "scalar_diff") + (found[2] or "")
        command: list[str | Path] = [builds.resolve() / name, "-i", "athinput"]
        subprocess.run(command, cwd=self.directory, stdout=subprocess.DEVNULL, check=True)
        return max(self.directory.glob("a.out1.*.athdf"))


def read_block(path: Path) -> dict[str, Floats]:
    """The fields of a file with one mesh block, indexed [x, y, z]."""
    with h5py.File(path) as file:
        arrays = [array[0].T for name in file.attrs["DatasetNames"] for array in file[name]]
        return dict(zip((n.decode() for n in file.attrs["VariableNames"]), arrays, strict=True))


def survey(inputs: Path, scratch: Path) -> list[str]:
    """Returns the names of the translated files."""
    counts: Counter[str] = Counter()
    translated = []
    for path in sorted(p for folder in ("hydro", "mhd") for p in (inputs / folder).iterdir()):
        name = f"{path.parent.name}/{path.name.removeprefix('athinput.')}"
        done = lodestone("import", path, scratch / "survey.ini", "--overwrite")
        verdict = {0: "translated", 2: "refused"}[done.returncode]
        if done.returncode == 0:
            done = lodestone("check", "--quick", scratch / "survey.ini")
            assert done.returncode == 0, done.stderr
            translated.append(name)
        counts[verdict] += 1
        print(f"{name:34} {verdict} {done.stderr.removeprefix(str(path)).strip()}")
    print(dict(counts))
    return translated


def varies(field: Floats) -> bool:
    return bool(np.ptp(field) > 1e-9 * np.abs(field).max())


def beside_jumps(field: Floats) -> Floats:
    jumps = np.zeros(field.shape)
    for axis in range(3 if varies(field) else 0):
        for shift in (-1, 1):
            jumps += np.abs(np.roll(field, shift, axis) - field) > 0.2 * np.ptp(field)
    return jumps


def compare_initial_state(case: Case, builds: Path) -> str:
    """The largest difference of a conserved variable, as a share of its range. Athena++ has point
    values and Lodestone means, so cells beside jumps do not count."""
    case.write()
    cells = re.findall(r"^cells = (.*)", case.imported().read_text(), re.M)[0].split()
    counts = [f"mesh/nx{axis + 1}={2 * int(count)}" for axis, count in enumerate(cells)]
    case.write(*counts, "mesh/refinement=none", "time/nlim=0", "time/correct_ic=false")
    theirs = read_block(case.run_athena(builds))
    file = case.imported(f"--cells={2 * int(cells[0])}")
    launch(["run", file, "scheme.order=2", *NO_GRIDS], case.directory / "out")
    with h5py.File(case.directory / "out" / "snapshot_00000.h5") as snapshot:
        names, means = list(snapshot.attrs["variables"]), snapshot["weights"][:, :, 0]
        index = tuple(np.pad(snapshot["index"][...], ((0, 0), (0, 3 - len(cells)))).T)
    shocks = sum(beside_jumps(theirs[name]) for name in ("dens", "Etot") if name in theirs)
    differences = {}
    for name in (name for name in theirs if CONSERVED.get(name) in names):
        field, ours = theirs[name], means[:, names.index(CONSERVED[name])]
        if name == "s0":  # Athena++ raises an empty scalar to its floor
            field = field * (field > 1e-15)
        scale = np.ptp(field) if varies(field) else np.abs(field).max() or 1.0
        if name == "Etot" and "Bcc3" in theirs:  # a circular wave's energy hardly varies
            scale = max(scale, np.ptp(theirs["Bcc3"]) ** 2)
        kept = (beside_jumps(field) + shocks == 0)[index]
        if "noise(" in file.read_text() and name != "dens" and np.ptp(field):
            differences[f"the deviation of {name}"] = abs(ours.std() / field.std() - 1)
        else:
            differences[name] = np.abs(ours - field[index])[kept].max() / scale
    worst = max(differences, key=lambda name: differences[name])
    return f"{differences[worst]:.1e} in {worst}"


def compare_run(case: Case, builds: Path, pictures: Path | None) -> str:
    """Mean differences on Athena++'s cells, over its mean departure from the box's mean."""
    case.write("output1/variable=prim")
    theirs = read_block(case.run_athena(builds))
    launch(["run", case.imported()], case.directory / "out")
    ours = read_block(max((case.directory / "out").glob("grid_*.athdf")))
    if pictures:
        np.savez(pictures / case.directory.name, theirs=theirs["rho"], ours=ours["rho"])
    parts = []
    for name in (name for name in ("rho", "press", "Bcc2") if name in ours):
        difference = np.abs(ours[name] - theirs[name]).mean()
        contrast = np.abs(theirs[name] - theirs[name].mean()).mean()
        mean = np.abs(theirs[name]).mean()
        parts.append(
            f"{name} {difference / mean:.2%} of mean, {difference / contrast:.1%} of contrast"
        )
    return "; ".join(parts)


def compare_mass(case: Case, builds: Path) -> str:
    """With Athena++'s own history, on cells that do not line up with the file's."""
    case.write()
    state = case.run_athena(builds)
    file = case.imported(f"--state={state}", "--cells=10")
    launch(["run", file, "time.max_steps=0", *NO_GRIDS], case.directory / "out")
    ours = np.genfromtxt(case.directory / "out" / "history.csv", delimiter=",", names=True)["mass"]
    theirs = np.loadtxt(case.directory / "a.hst")[-1, 2]
    with h5py.File(state) as blocks:
        levels = np.bincount(blocks["Levels"][...])
    return f"blocks on each level {levels}, mass off by {abs(ours / theirs - 1):.1e}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", type=Path, help="Athena++'s directory of input files")
    parser.add_argument("--builds", type=Path, help="the directory of its executables")
    parser.add_argument("--only", choices=["states", "runs", "masses"], help="one comparison")
    parser.add_argument("--keep", type=Path, help="a directory for the runs' last densities")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:

        def case_of(name: str, changes: str) -> Case:
            print(f"{name} {changes[:60]}:", end=" ", flush=True)
            source = options.inputs / name.replace("/", "/athinput.")
            directory = tempfile.mkdtemp(prefix=source.suffix[1:] + "_", dir=scratch)
            return Case(source, changes.split(), Path(directory))

        wanted = [options.only] if options.only else ["states", "runs", "masses"]
        translated = survey(options.inputs, Path(scratch)) if "states" in wanted else []
        if options.builds and "states" in wanted:
            for name, changes in [(name, "") for name in translated] + VARIANTS:
                print(compare_initial_state(case_of(name, changes), options.builds))
        if options.builds and "runs" in wanted:
            for name, changes in RUNS:
                print(compare_run(case_of(name, changes), options.builds, options.keep))
        if options.builds and "masses" in wanted:
            for label, changes in LOADS:
                print(compare_mass(case_of("mhd/blast", changes), options.builds), f"({label})")


if __name__ == "__main__":
    main()
