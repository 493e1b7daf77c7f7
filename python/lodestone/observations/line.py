"""An optically thin spectral line, as a cube of position, position and velocity."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..common import Error, Floats, Integers, PathLike
from ..states import State
from .observation import Observation
from .sight import Sight

WINGS = 5.0  # standard deviations, beyond which the rest of a profile joins its last channel

Emitters = tuple[Integers, Floats, Floats, Floats]  # pixel, column, velocity and width


def emitters_of(sight: Sight, lightness: float, least_density: float) -> Iterator[Emitters]:
    for parcels in sight.parcels():
        get = parcels.get
        emits = get("rho") >= least_density
        width = np.sqrt(lightness * get("pressure") / get("rho") + parcels.shear())
        receding = -sight.towards * get(f"v_{sight.along}")
        column = parcels.path * get("rho")
        if emits.any():
            yield parcels.pixel[emits], column[emits], receding[emits], width[emits]


def add_profiles(cube: Floats, edges: Floats, emitters: Emitters) -> None:
    """Each Gaussian is integrated over the channels, so a narrow one loses nothing."""
    from scipy.special import ndtr

    pixel, column, velocity, width = emitters
    channels, step = len(edges) - 1, edges[1] - edges[0]
    centre, sigma = (velocity - edges[0]) / step, width / step
    channel = np.clip(np.floor(centre - WINGS * sigma), -1, channels).astype(np.int64)
    last = np.floor(centre + WINGS * sigma)
    below = np.where(channel < 0, ndtr(-centre / sigma), 0.0)
    channel = np.maximum(channel, 0)
    while (goes_on := (channel <= last) & (channel < channels)).any():
        if not goes_on.all():
            pixel, column, centre, sigma, channel, last, below = (
                each[goes_on] for each in (pixel, column, centre, sigma, channel, last, below)
            )
        above = np.where(channel == last, 1.0, ndtr((channel + 1 - centre) / sigma))
        np.add.at(cube.reshape(-1), pixel * channels + channel, column * (above - below) / step)
        channel, below = channel + 1, above


def moments_of(cube: Floats, edges: Floats) -> tuple[Floats, Floats, Floats]:
    """The integral, and the velocity's mean and dispersion, which are NaN where nothing emits."""
    middles, total = (edges[:-1] + edges[1:]) / 2, cube.sum(axis=-1)
    with np.errstate(invalid="ignore"):
        offset = cube @ (middles - middles.mean()) / total
        variance = cube @ (middles - middles.mean()) ** 2 / total - offset**2
    return total * (edges[1] - edges[0]), middles.mean() + offset, np.sqrt(np.maximum(variance, 0))


def line_cube(
    source: State | PathLike,
    along: str = "z",
    channels: int = 64,
    velocities: Any = None,
    mass: float | None = None,
    least_density: Any = 0.0,
    cells: int | None = None,
    lower: Any = None,
    upper: Any = None,
) -> Observation:
    """Has `cube`, the column density per velocity, and its `moment_0`, `moment_1` and `moment_2`.

    Receding gas has a positive velocity, and `moment_2` is the dispersion. By default the channels
    span all the emission, or else the two `velocities`. The thermal width is that of a molecule of
    this `mass`, in hydrogen atoms, or of the mean particle. Gas below `least_density` is dark.
    """
    sight = Sight(source, along, cells, lower, upper)
    units, speed = sight.units, sight.units.of("v")
    if mass is not None and not (units and mass > 0):
        raise Error("a molecule's mass must be positive, and needs a run with [units]")
    lightness = units.mean_molecular_weight / mass if mass else 1.0
    least = units.of("rho").in_code(least_density)
    if velocities is None:
        ends = (abs(v) + WINGS * width for _, _, v, width in emitters_of(sight, lightness, least))
        reach = max((each.max() for each in ends), default=1.0)
        velocities = (-reach, reach)
    low, high = (speed.in_code(each) for each in velocities)
    if channels < 1 or not -np.inf < low < high < np.inf:
        raise Error("a cube needs at least one channel, and velocities that rise")
    edges, cube = np.linspace(low, high, channels + 1), np.zeros((*sight.shape, channels))
    for emitters in emitters_of(sight, lightness, least):
        add_profiles(cube, edges, emitters)
    if not cube.any():
        raise Error("no gas is that dense, or none of it moves at those velocities")
    column = units.of_integral("rho")
    result = Observation("ppv", sight, velocities=edges * speed.factor)
    result.add("cube", cube, column * units.product({"speed": -1}))
    kinds = [column, speed, speed]
    for order, (moment, unit) in enumerate(zip(moments_of(cube, edges), kinds, strict=True)):
        result.add(f"moment_{order}", moment, unit)
    return result
