"""Draws Lodestone's results, and prints the picture's path. With no command, it draws a state."""

import sys
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path

from matplotlib import colormaps

from ..common import AXES
from . import pictures

BAD_INPUT, FILE_ERROR = 2, 4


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


def colour_map(name: str) -> str:
    if name not in colormaps:
        raise ArgumentTypeError("Matplotlib has no such colour map; try viridis or magma")
    return name


def shared_options() -> tuple[ArgumentParser, ...]:
    """For every picture, for those of a region, for those of a field, and for those of columns."""
    every, region, field, columns = (ArgumentParser(add_help=False) for _ in range(4))
    every.add_argument("path", type=Path, help="a run's directory, or a file in it")
    every.add_argument("-o", "--output", type=Path, help="the picture; by default, beside the data")
    several = {"action": "append", "default": []}
    region.add_argument("--at", type=cut, metavar="z=0.5", help="where to cut", **several)  # type: ignore[arg-type]
    region.add_argument("--range", type=extent, metavar="x=0:1", help="a part", **several)  # type: ignore[arg-type]
    field.add_argument("--field", default="rho", help="such as pressure, b_x, mach or current_z")
    field.add_argument("--cells", type=count, help="samples along the longest side")
    field.add_argument("--log", action="store_true", help="a logarithmic scale")
    field.add_argument("--limits", type=float, nargs=2, metavar=("LOW", "HIGH"))
    field.add_argument("--colours", type=colour_map, help="a colour map of Matplotlib's")
    columns.add_argument("--columns", nargs="+", metavar="NAME")
    return every, region, field, columns


def build_parsers() -> tuple[ArgumentParser, dict[str, ArgumentParser]]:
    every, region, field, columns = shared_options()
    parser = ArgumentParser(prog="lodestone-plot", description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    of_field = [every, region, field]
    for name, purpose, parents, draw, rank in [
        ("state", "a profile in 1D, a map in 2D, a slice in 3D", of_field, pictures.state, None),
        ("map", "a field on a plane", of_field, pictures.state, 2),
        ("slice", "the same; --at chooses the plane", of_field, pictures.state, 2),
        ("profile", "a field along a line", of_field, pictures.state, 1),
        ("mesh", "the cells and their levels", [every, region], pictures.mesh, None),
        ("history", "columns of a table against time", [every, columns], pictures.history, None),
        ("spectrum", "the mean of a run's spectra", [every, columns], pictures.spectrum, None),
        ("animation", "a field through a run's states", of_field, pictures.film, None),
    ]:
        command = commands.add_parser(name, help=purpose, description=purpose, parents=parents)
        command.set_defaults(draw=draw, rank=rank)
    named = commands.choices
    named["profile"].add_argument(
        "--reference", type=Path, help="another state, or a CSV file of positions and values"
    )
    named["history"].add_argument("--log", action="store_true", help="a logarithmic scale")
    named["spectrum"].add_argument(
        "--compensate", type=Fraction, default=Fraction(0), metavar="5/3", help="a power of k"
    )
    named["spectrum"].add_argument("--since", type=float, help="a time; by default, half the run")
    named["animation"].add_argument("--fps", type=count, default=10, help="frames per second")
    return parser, named


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    parser, commands = build_parsers()
    if words and words[0] not in (*commands, "-h", "--help"):
        words.insert(0, "state")
    options = parser.parse_args(words)
    try:
        print(options.draw(options))
    except (ValueError, OSError, MemoryError) as error:
        print(f"lodestone-plot: {error}", file=sys.stderr)
        return FILE_ERROR if isinstance(error, OSError) else BAD_INPUT
    return 0
