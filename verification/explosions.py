"""The rotor and the blasts."""

from collections.abc import Iterator, Mapping, Sequence

from lodestone.plot import Region, draw_profile, view_of
from matplotlib.figure import Figure
from page import Row, Section, percent, row, size
from panels import LINES, divergence_figure, divergence_row, last_states, maps, panels, symmetry_row
from refined import refined_section
from runs import Run, Runs, density_error

SHOWN = ("rho", "magnetic_pressure", "mach")


def profiles(pair: Mapping[str, Run], cuts: Sequence[tuple[str, str, float]]) -> Figure:
    """Each cut is a field, and the axis and the place at which it is taken."""
    figure, (line,) = panels(1, len(cuts))
    for axes, (field, axis, place) in zip(line, cuts, strict=True):
        for name, run in pair.items():
            region = Region({axis: place}, cells=int(run.last.cells[0]))
            draw_profile(axes, view_of(run.last, field, 1, region), name, ls=LINES[name], lw=1)
        axes.legend()
    return figure


def floor_row(where: str, claim: str, pair: Mapping[str, Run]) -> Row:
    return row(
        f"cell means floored{where}", claim, pair, lambda r: f"{r.history['floor_count'][-1]:.0f}"
    )


def rotor(runs: Runs) -> Iterator[Section]:
    cells = runs.cells(512)
    pair = runs.both("rotor", cells)
    rows = [
        row(
            "density error",
            "agrees with Athena",
            pair,
            lambda r: percent(density_error(r.last, "rotor")),
        ),
        symmetry_row("round contours at the centre", pair),
        divergence_row(pair, "alike in both schemes"),
    ]
    pictures = {
        "rotor": maps(last_states(pair), SHOWN),
        "rotor_profiles": profiles(pair, [("b_y", "y", 0.5), ("b_x", "x", 0.5)]),
        "rotor_divergence": divergence_figure(pair, pair),
    }
    yield Section("Rotor", f"{size(cells, 512)}, at t = 0.15.", rows, pictures)
    yield refined_section(runs, "rotor", "Rotor", pair, "3.5")


def flat_blast(runs: Runs) -> Iterator[Section]:
    cells = runs.cells(256)
    pair = runs.both("blast_2d", cells)
    strong = runs.both("blast_2d", cells, problem__field=f"{50**0.5},{50**0.5},0")
    rows = [
        symmetry_row("very well kept", pair),
        floor_row("", "", pair),
        floor_row(", B = 10", "Powell runs it", strong),
    ]
    text = f"{size(cells, 256)}, at t = 0.2. The last row has ten times the field."
    pictures = {
        "blast_2d": maps(last_states(pair), SHOWN),
        "blast_2d_profiles": profiles(pair, [("b_x", "y", 2 / 3), ("b_y", "y", 2 / 3)]),
    }
    yield Section("Blast in 2D", text, rows, pictures)


def solid_blast(runs: Runs) -> Iterator[Section]:
    cells = runs.cells(128, 48)
    pair = runs.both("blast_3d", cells, 3)
    rows = [
        floor_row("", "Powell stays positive; cleaning floors much", pair),
        symmetry_row("", pair),
    ]
    picture = maps(last_states(pair), ("rho", "v", "b"), logs=["rho"])
    text = (
        f"{size(cells, 128, 3)}, at t = 0.01. The density behind the outer front is noisy, as the "
        "paper also reports. Floors are a total over the run."
    )
    yield Section("Blast in 3D", text, rows, {"blast_3d": picture})
