"""Structure functions, and their exponents by extended self-similarity."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes

from ..common import Error, Floats
from ..series import Series
from ..units import CODE, Units
from .curves import ALONE
from .labels import with_unit
from .means import Samples, deviation_of, draw_mean, fade_unresolved, mean_of
from .runs import Pen

VECTORS = {"v": "velocity", "b": "magnetic"}
DIRECTIONS = ("longitudinal", "transverse")
ORDERS = (1, 2, 3, 4, 5, 6)
LEAST_FITTED = 3  # separations


def function_of(functions: Series, field: str, direction: str, order: int) -> Samples:
    name = f"{VECTORS[field]}_{direction}_{order}"
    if name not in functions:
        raise Error(f"the run wrote no structure function {name}")
    samples: Samples = functions[name]
    return samples


def draw_structure_functions(
    axes: Axes,
    functions: Series,
    field: str = "v",
    direction: str = "longitudinal",
    orders: Sequence[int] = ORDERS,
    resolved: float = 0.0,
    pen: Pen = ALONE,
    units: Units = CODE,
) -> None:
    """The p-th root of each mean, so that they share an axis; dotted below a separation."""
    separation, symbol = functions["separation"], field.replace("b", "B")
    unit, length = units.of(field), units.of("length")
    axes.set(xscale="log", yscale="log", xlabel=with_unit(r"separation $\ell$", length))
    axes.set_ylabel(with_unit(rf"$\langle|\delta {symbol}|^p\rangle^{{1/p}}$, {direction}", unit))
    x = separation * length.factor
    for index, order in enumerate(orders):
        samples = function_of(functions, field, direction, order)
        style = pen.style(f"p = {order}", index, len(orders))
        line = draw_mean(axes, x, samples, root=order, factor=unit.factor, marker=".", **style)
        fade_unresolved(axes, line, separation >= resolved)


def relative_exponents(
    functions: Series, field: str, direction: str, fitted: tuple[float, float]
) -> tuple[Floats, Floats] | None:
    """The slopes of ln S_p against ln S_3 for the mean, and the scatter of those of each time."""
    inside = (functions["separation"] >= fitted[0]) & (functions["separation"] <= fitted[1])
    columns = [function_of(functions, field, direction, p) for p in ORDERS]

    def samples() -> Iterator[Floats]:
        return (np.array(by_order)[:, inside] for by_order in zip(*columns, strict=True))

    if inside.sum() < LEAST_FITTED or any(s.min() <= 0 or np.ptp(s[2]) == 0 for s in samples()):
        return None

    def slopes(by_order: Floats) -> Floats:
        return np.asarray(np.polyfit(np.log(by_order[2]), np.log(by_order).T, 1)[0])

    return slopes(mean_of(samples())), deviation_of(map(slopes, samples()))


def draw_exponent_models(axes: Axes) -> None:
    p = np.linspace(0, ORDERS[-1])
    for label, dashes, exponents in (
        ("Kolmogorov", "-", p / 3),
        ("She–Leveque, filaments", "--", p / 9 + 2 * (1 - (2 / 3) ** (p / 3))),  # noqa: RUF001
        ("Boldyrev, sheets", ":", p / 9 + 1 - (1 / 3) ** (p / 3)),
    ):
        axes.plot(p, exponents, dashes, color="0.4", linewidth=0.9, label=label)
    axes.set(xlabel="order p", ylabel=r"$\zeta_p/\zeta_3$")
