"""The commands that observe a state. Each writes a FITS file and a picture, and names both."""

from argparse import Namespace
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..observations import Observation, dust_polarization, line_cube, rotation_measure
from ..states import State, axes_of, last_state, open_state
from . import observed
from .pictures import save
from .saving import check_free, replacing
from .views import Region


def observe(
    options: Namespace,
    kind: str,
    measure: Callable[..., Observation],
    draw: Callable[[Observation, bool], Figure],
    settings: Callable[[State], dict[str, Any]],
) -> str:
    """-o names either file, and the other lies beside it."""
    state = open_state(last_state(options.path, options.grid))
    named = options.output or state.path.with_name(f"{state.path.stem}_{kind}_{options.along}.png")
    fits = named.with_suffix(".fits")
    picture = named.with_suffix(".png") if named == fits else named
    # --overwrite frees only the file that the user has named.
    may_replace = {path: options.overwrite and path == named for path in (fits, picture)}
    for path, is_free in may_replace.items():
        check_free(path, is_free)
    lower, upper = Region(ranges=dict(options.range)).corners(
        state, axes_of(state), len(axes_of(state))
    )
    seen = measure(
        state, options.along, cells=options.cells, lower=lower, upper=upper, **settings(state)
    )
    hdus = seen.hdus(options.distance and options.distance / state.units.of("length").factor)
    save(
        draw(seen, options.sinks),
        Namespace(output=picture, overwrite=may_replace[picture]),
        picture,
    )
    with replacing(fits, may_replace[fits]) as draft:
        hdus.writeto(draft)
    return f"{picture}\n{fits}"


def polarization(options: Namespace) -> str:
    return observe(
        options,
        "polarization",
        dust_polarization,
        observed.polarization_figure,
        lambda _: {"fraction": options.fraction},
    )


def faraday(options: Namespace) -> str:
    return observe(
        options,
        "faraday",
        rotation_measure,
        observed.faraday_figure,
        lambda _: {"electrons": options.electrons},
    )


def ppv(options: Namespace) -> str:
    def settings(state: State) -> dict[str, Any]:
        speed, density = (state.units.of(name).factor for name in ("v", "rho"))
        return {
            "channels": options.channels,
            "velocities": options.velocities and np.divide(options.velocities, speed),
            "mass": options.mass,
            "least_density": options.least_density / density,
        }

    return observe(options, "ppv", line_cube, observed.ppv_figure, settings)
