"""Draws Lodestone's results, and prints the picture's path. With no command, the path decides.

If a run has [units], figures and options are in pc, Myr, km/s, K, cm^-3, microgauss and Msun.
"""

import sys
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from matplotlib import colormaps

from ..common import AXES, Error
from ..statistics import SHARES
from ..tables import KINDS
from . import observing, pictures
from .increments import ORDERS, VECTORS
from .saving import check_free

BAD_INPUT, FILE_ERROR = 2, 4
RANKS = {"map": 2, "slice": 2, "profile": 1}
TABLE_COMMANDS = {"histogram": "pdf", "profile": "planes"}  # other tables are named as theirs


def on_axis(text: str, count: int, example: str) -> tuple[str, list[float]]:
    letter, _, numbers = text.partition("=")
    try:
        values = [float(number) for number in numbers.split(":")]
    except ValueError:
        values = []
    if letter not in list(AXES) or len(values) != count:
        raise ArgumentTypeError(f"write it like {example}")
    return letter, values


def cut(text: str) -> tuple[str, float]:
    letter, (position,) = on_axis(text, 1, "z=0.5")
    return letter, position


def extent(text: str) -> tuple[str, tuple[float, float]]:
    letter, (low, high) = on_axis(text, 2, "x=0.2:0.4")
    return letter, (low, high)


def count(text: str) -> int:
    if not text.isdigit() or int(text) < 1:
        raise ArgumentTypeError("it must be a positive whole number")
    return int(text)


def positive(text: str) -> float:
    if not 0 < float(text) < float("inf"):
        raise ArgumentTypeError("it must be a positive number")
    return float(text)


def colour_map(name: str) -> str:
    if name not in colormaps:
        raise ArgumentTypeError("Matplotlib has no such colour map; try viridis or magma")
    return name


def power(text: str) -> Fraction:
    try:
        return Fraction(text)
    except (ValueError, ZeroDivisionError):
        raise ArgumentTypeError("write it like 2 or 5/3") from None


def shared_options() -> dict[str, ArgumentParser]:
    """Groups of options, by what they are for."""
    names = ("run", "runs", "region", "field", "sight", "columns", "mean", "shares", "sky")
    run, runs, region, field, sight, columns, mean, shares, sky = groups = [
        ArgumentParser(add_help=False) for _ in names
    ]
    run.add_argument("path", type=Path, help="a run's directory")
    runs.add_argument(
        "paths", type=Path, nargs="+", metavar="path", help="runs' directories, or files in them"
    )
    runs.add_argument("--labels", nargs="+", metavar="NAME", help="one for each path")
    sky.add_argument("path", type=Path, help="a run's directory, a snapshot or a grid")
    for group in (run, runs):
        group.add_argument(
            "--code-units", action="store_true", help="draw and read options as if without [units]"
        )
    for group in (run, runs, sky):
        group.add_argument("-o", "--output", type=Path, help="by default, beside the data")
        group.add_argument(
            "--overwrite", action="store_true", help="replace whatever file -o names"
        )
    several = {"action": "append", "default": []}
    region.add_argument("--at", type=cut, metavar="z=0.5", help="where to cut", **several)  # type: ignore[arg-type]
    for group in (region, sky):
        group.add_argument("--range", type=extent, metavar="x=0:1", help="a part", **several)  # type: ignore[arg-type]
    field.add_argument("--field", default="rho", help="such as pressure, b_x, mach or current_z")
    for group in (field, sky):
        group.add_argument("--grid", metavar="NAME", help="a stream of grids, not snapshots")
        group.add_argument("--cells", type=count, help="samples along the longest side")
        group.add_argument("--no-sinks", dest="sinks", action="store_false", help="hide them")
    sky.add_argument("--along", choices=list(AXES), default="z", help="the line of sight")
    sky.add_argument("--distance", type=positive, help="in pc; by default, 100 widths of the map")
    field.add_argument("--log", action="store_true", help="a logarithmic scale")
    field.add_argument("--limits", type=float, nargs=2, metavar=("LOW", "HIGH"))
    field.add_argument("--colours", type=colour_map, help="a colour map of Matplotlib's")
    lines = field.add_mutually_exclusive_group()
    for flag, vector in (("--field-lines", "b"), ("--streamlines", "v")):
        purpose = f"lines of {vector} in the plane"
        lines.add_argument(flag, dest="lines", action="store_const", const=vector, help=purpose)
    sight.add_argument("--along", choices=list(AXES), help="the line of sight of a projection")
    sight.add_argument("--weight", metavar="rho", help="a mean, weighted by a field or by volume")
    columns.add_argument("--columns", nargs="+", metavar="NAME")
    mean.add_argument("--since", type=float, help="a time; by default, past half and the spin-up")
    shares.add_argument("--by", choices=SHARES, default="volume")
    return dict(zip(names, groups, strict=True))


def add_own_options(named: dict[str, ArgumentParser]) -> None:
    named["profile"].add_argument(
        "--reference", type=Path, help="another state, or a CSV file of positions and values"
    )
    for name in ("history", "planes"):
        named[name].add_argument("--log", action="store_true", help="a logarithmic scale")
    named["spectrum"].add_argument(
        "--compensate", type=power, default=Fraction(0), metavar="5/3", help="a power of k"
    )
    named["pdf"].add_argument("--field", help="one of statistics.pdfs; by default, ln_density")
    named["joint"].add_argument(
        "--fields", nargs=2, metavar=("X", "Y"), help="by default, the first of statistics.joint"
    )
    named["structure"].add_argument("--field", choices=list(VECTORS), default="v")
    named["structure"].add_argument("--orders", type=int, nargs="+", choices=ORDERS)
    named["structure"].add_argument("--along", choices=list(AXES), help="by default, all axes")
    named["planes"].add_argument("--field", default="rho", help="one of statistics.profiles")
    named["planes"].add_argument("--along", choices=list(AXES), help="the axis across the planes")
    named["animation"].add_argument("--fps", type=count, default=10, help="frames per second")
    named["growth"].add_argument("--since", type=float, help="a time; by default, past the spin-up")
    named["growth"].add_argument("--until", type=float, help="by default, while the field is weak")


def add_particle_options(named: dict[str, ArgumentParser]) -> None:
    masses, tracers = named["mass-function"], named["tracers"]
    masses.add_argument("--time", type=float, help="by default, the last")
    masses.add_argument("--bins", type=count, default=4, help="to a decade")
    tracers.add_argument("--fields", nargs="+", metavar="NAME", help="such as rho, b or x")
    tracers.add_argument("--count", type=count, default=8, help="how many to follow")
    chosen = tracers.add_mutually_exclusive_group()
    chosen.add_argument("--ids", type=int, nargs="+", metavar="ID", help="which to follow")
    chosen.add_argument("--sink", type=int, metavar="ID", help="those that end in this sink")


def add_observing_options(named: dict[str, ArgumentParser]) -> None:
    named["polarization"].add_argument(
        "--fraction", type=float, default=0.2, help="the grains' own polarization fraction"
    )
    named["faraday"].add_argument(
        "--electrons", type=float, help="free ones per particle; by default, those of ionised gas"
    )
    add = named["ppv"].add_argument
    add("--channels", type=count, default=64)
    add("--velocities", type=float, nargs=2, metavar=("LOW", "HIGH"), help="by default, all")
    add("--mass", type=positive, help="the molecule's, in hydrogen atoms, for its thermal width")
    add("--least-density", type=float, default=0.0, help="below which the gas is dark")


def build_parsers() -> tuple[ArgumentParser, dict[str, ArgumentParser]]:
    groups = shared_options()
    parser = ArgumentParser(prog="lodestone-plot", description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    of_field = "runs region field"
    for name, purpose, wanted, draw in [
        ("state", "a profile in 1D, a map in 2D, a slice in 3D", of_field, pictures.state),
        ("map", "a field on a plane", of_field, pictures.state),
        ("slice", "the same; --at chooses the plane", of_field, pictures.state),
        ("profile", "a field along a line", of_field, pictures.state),
        ("projection", "a field summed along an axis", f"{of_field} sight", pictures.projection),
        ("mesh", "the cells and their levels", "runs region", pictures.mesh),
        ("history", "columns of a table against time", "runs columns", pictures.history),
        ("spectrum", "the mean of a run's spectra", "runs columns mean", pictures.spectrum),
        ("pdf", "the mean PDF of a field", "runs mean shares", pictures.pdf),
        ("joint", "the mean joint histogram of two fields", "runs mean shares", pictures.joint),
        ("structure", "structure functions, and their exponents", "runs mean", pictures.structure),
        ("planes", "a field's mean over planes and time", "runs mean", pictures.planes),
        ("growth", "a dynamo's growth rate, fitted", "runs", pictures.growth),
        ("mass-function", "the sinks' masses", "runs", pictures.mass_function),
        ("star-formation", "the sinks' total mass, and its rate", "runs", pictures.star_formation),
        ("tracers", "the histories of a few tracers", "run", pictures.tracers),
        ("polarization", "Stokes I, Q and U of dust, also as FITS", "sky", observing.polarization),
        ("faraday", "the rotation measure, also as FITS", "sky", observing.faraday),
        ("ppv", "a thin line's moments, and its cube as FITS", "sky", observing.ppv),
        ("animation", "a field through a run's states", "run region field sight", pictures.film),
        ("report", "one HTML page about a run", "run mean", pictures.report),
    ]:
        parents = [groups[group] for group in wanted.split()]
        command = commands.add_parser(name, help=purpose, description=purpose, parents=parents)
        command.set_defaults(draw=draw, rank=RANKS.get(name))
    for add_options in (add_own_options, add_particle_options, add_observing_options):
        add_options(commands.choices)
    return parser, commands.choices


def command_for(words: list[str]) -> str:
    """By the name of the first path, if that is a table."""
    first = Path(words[0])
    if first.suffix != ".csv" or first.is_dir():
        return "state"
    kind, _, number = first.stem.rpartition("_")
    return TABLE_COMMANDS.get(kind, kind) if kind in KINDS and number.isdigit() else "history"


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    parser, commands = build_parsers()
    if words and words[0] not in (*commands, "-h", "--help"):
        words.insert(0, command_for(words))
    options = parser.parse_args(words)
    try:
        if options.output:
            check_free(options.output, options.overwrite)
        elif options.overwrite:
            raise Error("--overwrite needs -o, to name the file that it may replace")
        print(options.draw(options))
    except (ValueError, OSError, MemoryError) as error:
        print(f"lodestone-plot: {error}", file=sys.stderr)
        return FILE_ERROR if isinstance(error, OSError) else BAD_INPUT
    return 0
