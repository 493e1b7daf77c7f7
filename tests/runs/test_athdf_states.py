"""An .athdf file as problem.file."""

import itertools

import h5py
import numpy as np
import pytest
from harness import lodestone

PRIMITIVE = ["rho", "press", "vel1", "vel2", "vel3", "r0"]
CONSERVED = ["dens", "Etot", "mom1", "mom2", "mom3", "s0"]
SIDE = 4  # of a block


def leaves(dimensions, levels):
    """Two base blocks along each axis. The one at the low corner splits, again and again."""
    places = list(itertools.product(range(2), repeat=dimensions))
    return [(n, p) for n in range(levels + 1) for p in places if n == levels or any(p)]


def write(path, dimensions=2, levels=2, conserved=False, ghosts=0, precision="f8"):
    """Random gas in the unit box. Gives its mean conserved state on the finest level."""
    random = np.random.default_rng(1)
    blocks = leaves(dimensions, levels)
    random.shuffle(blocks)
    absent = [1] * (3 - dimensions)
    stored = [SIDE + 2 * ghosts] * dimensions
    data = np.full((9, len(blocks), *stored), np.nan)
    finest = np.zeros((9, *[2 * SIDE << levels] * dimensions))
    for row, (level, place) in enumerate(blocks):
        gas = (1 + 0.1 * random.random((9, *[SIDE] * dimensions))).astype(precision).astype(float)
        rho, pressure, v, dye, b = gas[0], gas[1], gas[2:5], gas[5], gas[6:]
        energy = 1.5 * pressure + (rho * (v**2).sum(0) + (b**2).sum(0)) / 2
        means = np.array([rho, energy, *(rho * v), rho * dye, *b])
        data[(slice(None), row, *[slice(ghosts, ghosts + SIDE)] * dimensions)] = (
            means if conserved else gas
        )
        for axis in range(dimensions):
            means = means.repeat(1 << levels - level, axis + 1)
        width = means.shape[1]
        finest[(slice(None), *(slice(n * width, (n + 1) * width) for n in place))] = means
    data = data.reshape(9, len(blocks), *stored, *absent).transpose(0, 1, 4, 3, 2).astype(precision)
    names = (CONSERVED if conserved else PRIMITIVE) + ["Bcc1", "Bcc2", "Bcc3"]
    with h5py.File(path, "w") as file:
        file["gas"], file["B"] = data[:6], data[6:]
        file["Levels"] = np.array([level for level, _ in blocks], ">i4")
        file["LogicalLocations"] = np.array([[*p, 0, 0][:3] for _, p in blocks], ">i8")
        file.attrs.update({f"RootGridX{n}": np.array([0, 1, 1], precision) for n in (1, 2, 3)})
        file.attrs.update(
            Coordinates=np.bytes_("cartesian"),
            RootGridSize=[2 * SIDE] * dimensions + absent,
            MeshBlockSize=stored + absent,
            NumMeshBlocks=len(blocks),
            NumVariables=[6, 3],
            DatasetNames=np.array(["gas", "B"], "S21"),
            VariableNames=np.array(names, "S21"),
        )
    ours = ["rho", "energy", "mom_x", "mom_y", "mom_z", "scalar_1", "b_x", "b_y", "b_z"]
    return dict(zip(ours, finest, strict=True))


@pytest.fixture
def case(ini):
    return ini(
        "[problem] name = arrays\nfile = state.athdf\nmonopoles = true\n[physics] scalars = 1\n"
        "gamma = 5/3\n"
        "[mesh] cells = 8 8\n[time] max_steps = 0"
    )


@pytest.mark.parametrize(
    ("dimensions", "levels", "options"),
    [
        (1, 3, {"ghosts": 2}),
        (2, 0, {"precision": "f4"}),
        (2, 2, {"conserved": True}),
        (3, 1, {"conserved": True, "ghosts": 3}),
    ],
)
def test_every_cell_arrives(run, case, tmp_path, dimensions, levels, options):
    finest = write(tmp_path / "state.athdf", dimensions, levels, **options)
    same = run(case, mesh__cells=[2 * SIDE << levels] * dimensions, scheme__order=1).first
    askew = run(case, mesh__cells=[5] * dimensions).first
    for name, values in finest.items():
        assert same.means(name) == pytest.approx(values, rel=1e-13)
        assert askew.means(name).mean() == pytest.approx(values.mean(), rel=1e-14)


def test_the_same_bits_on_a_refined_mesh_and_any_ranks(run, resume, case, tmp_path):
    mass = write(tmp_path / "state.athdf")["rho"].mean()
    keys = {"mesh__cells": (6, 6), "amr__levels": 2, "amr__threshold": 0.01, "time__max_steps": 2}
    keys |= {"mesh__boundary": "fixed", "output__checkpoint_steps": 1}
    alone = run(case, **keys)
    assert alone.first.level.max() > 0
    assert alone.history["mass"][0] == pytest.approx(mass, rel=1e-14)
    assert run(case, ranks=2, threads=2, **keys).last.is_identical_to(alone.last)
    assert resume(alone.checkpoints[0], elsewhere=True).last.is_identical_to(alone.last)


def test_a_grid_of_our_own(run, sample, case):
    source = run("orszag_tang", mesh__cells=(8, 8), time__max_steps=3)
    grid = sample(source.snapshots[-1], cells=(80, 80))
    loaded = run(case, problem__file=grid.path, physics__scalars=0).first
    assert loaded.means("rho") == pytest.approx(source.last.means("rho"), rel=1e-13)
    line = sample(source.snapshots[-1], lower=(0, 0.5), upper=(1, 0.5))
    assert "slice" in run(case, problem__file=line.path, status=2).process.stderr


def replace(file, name, values):
    del file[name]
    file[name] = values


DAMAGE = {
    "Cartesian": lambda f: f.attrs.update(Coordinates=np.bytes_("cylindrical")),
    "unequal width": lambda f: f.attrs.update(RootGridX2=[0, 1, 1.02]),
    "mesh.upper=2,1": lambda f: f.attrs.update(RootGridX1=[0, 2, 1]),
    "slice or a sum": lambda f: f.attrs.update(MeshBlockSize=[SIDE, 1, 1]),
    "exactly once": lambda f: replace(f, "Levels", np.minimum(f["Levels"], 1)),
    "LogicalLocations": lambda f: replace(f, "LogicalLocations", -f["LogicalLocations"][...]),
    "quantised": lambda f: replace(f, "gas", f["gas"][...].astype("u1")),
    "its shape": lambda f: replace(f, "B", f["B"][:, 1:]),
    "physics.eos": lambda f: f.attrs.update(
        VariableNames=np.char.replace(f.attrs["VariableNames"], b"press", b"phi")
    ),
}


@pytest.mark.parametrize("words", DAMAGE)
def test_refusals(case, tmp_path, words):
    write(tmp_path / "state.athdf")
    with h5py.File(tmp_path / "state.athdf", "r+") as file:
        DAMAGE[words](file)
    process = lodestone("check", "--quick", case)
    assert process.returncode == 2
    assert words in process.stderr


def test_conserved_variables_need_their_gamma(run, ini, tmp_path):
    write(tmp_path / "state.athdf", conserved=True)
    file = ini("[problem] name = arrays\nfile = state.athdf\n[mesh] cells = 8 8")
    assert "set physics.gamma" in run(file, status=2).process.stderr


def test_an_import_takes_the_state_of_any_generator(run, ini, tmp_path):
    state = tmp_path / 'my "state" #1.athdf'
    mass = write(state, dimensions=1)["rho"].mean()
    axes = [f"nx{n}={c}\nx{n}min=0\nx{n}max=1" for n, c in ((1, 8), (2, 1), (3, 1))]
    text = "<mesh>\n" + "\n".join(axes) + "\nix1_bc=outflow\nox1_bc=outflow\n"
    source = ini(text + "<time>\ntlim=0\n<hydro>\ngamma=1.4\n", "athinput")
    done = lodestone("import", source, tmp_path / "mine.ini", f"--state={state}", "-b")
    assert done.returncode == 0, done.stderr
    assert run(tmp_path / "mine.ini", problem__monopoles="true").history["mass"][
        0
    ] == pytest.approx(mass, rel=1e-14)
