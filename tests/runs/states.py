"""Small states for the tests of sampling, reading and drawing."""

import numpy as np

EXTRAS = ("vorticity", "current", "div_b", "level")
CURLS = ("vorticity", "current", "interior_vorticity", "interior_current")

# Orders 3 and above hold these exactly, in a box that is no cube and on two levels.
POLYNOMIAL = """
[problem]
name = formula
rho = 2 + x / 4 + y / 8 - z / 16
v_x = y - 3 * z
v_y = 2 * z
v_z = x / 2
pressure = 5 + x * y
b_x = y * z
b_y = 3 * x^2
b_z = x - y
scalar_1 = 1 + z
[physics]
scalars = 1
[mesh]
cells = 4 3 2
lower = -1 0 1
upper = 1 1.5 2
boundary = outflow
[scheme]
order = 4
limiter = none
[amr]
levels = 1
threshold = none
box_lower = -1 0 1
box_upper = 0 0.5 1.5
[time]
end = 0
"""


def polynomial_fields(x, y, z):
    """By the Python package's names."""
    fields = {
        "rho": 2 + x / 4 + y / 8 - z / 16,
        "v_x": y - 3 * z,
        "v_y": 2 * z,
        "v_z": x / 2,
        "pressure": 5 + x * y,
        "b_x": y * z,
        "b_y": 3 * x**2,
        "b_z": x - y,
        "scalar_1": 1 + z,
        "vorticity_x": -2,
        "vorticity_y": -3.5,
        "vorticity_z": -1,
        "current_x": -1,
        "current_y": y - 1,
        "current_z": 6 * x - z,
    }
    return {name: value + np.zeros(np.broadcast(x, y, z).shape) for name, value in fields.items()}


# From the names in a sampled grid's file to the Python package's.
PACKAGE_NAMES = {
    "press": "pressure",
    **{f"r{n}": f"scalar_{n + 1}" for n in range(3)},
    **dict(zip(["vel1", "vel2", "vel3"], ["v_x", "v_y", "v_z"], strict=True)),
    **dict(zip(["Bcc1", "Bcc2", "Bcc3"], ["b_x", "b_y", "b_z"], strict=True)),
}

# Refined runs with shocks: the file, and its settings.
SHOCKED = {
    "1d": ("brio_wu", {"mesh__cells": 20, "amr__levels": 3, "scheme__order": 5}),
    "2d": ("rotor", {"mesh__cells": (12, 12), "amr__levels": 2, "time__max_steps": 10}),
    "3d": (
        "blast_2d",
        {
            "mesh__cells": (6, 5, 4),
            "mesh__upper": (1.2, 1, 0.8),
            "mesh__lower": (0, 0, 0),
            "problem__radius": 0.25,
            "amr__levels": 1,
            "amr__fields": "energy",
            "scheme__divergence": "cleaning",
            "time__max_steps": 3,
        },
    ),
    "isothermal": (
        "orszag_tang",
        {"mesh__cells": (10, 10), "physics__eos": "isothermal", "scheme__order": 2},
    ),
}
