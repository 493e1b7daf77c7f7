"""Makes up set-ups from a seed, and writes each as another observer would describe it."""

from dataclasses import dataclass, replace

import numpy as np

AXES = "xyz"
SOLID = ("reflect", "wall", "plate")
OPEN = ("outflow", "diode", "fixed")
BUILT_IN = {  # the dimensions of each, and a time in which something happens
    "orszag_tang": (2, 0.15),
    "rotor": (2, 0.08),
    "blast": (2, 0.05),
    "current_sheet": (2, 0.4),
    "field_loop": (2, 0.1),
    "shock_tube": (1, 0.08),
}


@dataclass(frozen=True)
class View:
    """The observer's units, axes and motion. Its axis `order[a]` is the set-up's axis a."""

    density: float = 1.0
    speed: float = 1.0
    length: float = 1.0
    order: tuple = (0, 1, 2)
    signs: tuple = (1, 1, 1)
    shift: tuple = (0, 0, 0)  # the cells that the whole flow drifts by, along each axis


PLAIN = View()


@dataclass(frozen=True)
class Setup:
    """The formulas are in X, Y and Z, which run from 0 to 1 across the box."""

    name: str
    cells: tuple
    sides: tuple  # (low, high) for each axis
    end: float
    keys: dict  # those without units
    state: dict
    gravity: tuple = (0, 0, 0)
    diffusion: tuple = ()
    cooling: tuple = ()  # lambda at T = 1, the heating, and the least temperature
    sound_speed: float = 0.0

    @property
    def is_periodic(self):
        return all(low == "periodic" for low, _ in self.sides)

    def has_side(self, *kinds):
        return any(side in kinds for pair in self.sides for side in pair)

    @property
    def is_driven(self):
        return "driving.mach" in self.keys

    @property
    def lengths(self):
        return np.array(self.cells) / max(self.cells)

    def finer(self):
        return replace(self, cells=tuple(2 * n for n in self.cells))

    def drift(self, view):
        return np.array(view.shift) / max(self.cells) / self.end

    def file(self, view=PLAIN):
        time = view.length / view.speed
        keys = {"problem.name": self.name, "time.end": self.end * time, **self.keys}
        keys |= self._box(view) | self._gas(view) | self._terms(view)
        lines = ("[{}] {} = ".format(*key.split(".")) + str(value) for key, value in keys.items())
        return "\n".join(lines) + "\n"

    def _box(self, view):
        own = np.argsort(view.order)[: len(self.cells)]
        keys = {"mesh.cells": words(self.cells[a] for a in own)}
        if self.name != "formula":
            return keys
        keys["mesh.upper"] = words(view.length * self.lengths[own])
        for a, pair in enumerate(self.sides):
            for end, side in zip(("low", "high"), pair[:: view.signs[a]], strict=True):
                keys[f"mesh.boundary_{AXES[view.order[a]]}_{end}"] = side
        return keys

    def _gas(self, view):
        keys = {}
        for name, formula in self.state.items():
            for a, capital in enumerate("XYZ"):
                along = "0.5"
                if a < len(self.cells):
                    along = f"{AXES[view.order[a]]} / {view.length * self.lengths[a]}"
                place = along if view.signs[a] > 0 else f"1 - {along}"
                formula = formula.replace(capital, f"({place})")
            unit = unit_of(name, view)
            if name[-1] in AXES:
                a = AXES.index(name[-1])
                formula += f" + {self.drift(view)[a]}" if name[0] == "v" else ""
                name, unit = name[:-1] + AXES[view.order[a]], unit * view.signs[a]
            keys[f"problem.{name}"] = f"{unit} * ({formula})"
        return keys

    def _terms(self, view):
        time = view.length / view.speed
        pull = np.multiply(self.gravity, view.signs)[np.argsort(view.order)]
        keys = {"physics.gravity": words(pull * view.speed / time)}
        keys |= {f"physics.{k}": v * view.length * view.speed for k, v in self.diffusion}
        if self.sound_speed:
            keys["physics.sound_speed"] = self.sound_speed * view.speed
        if self.cooling:
            loss, heating, least = self.cooling
            power = view.speed**2 / time
            keys["cooling.lambda"] = f"{loss * power / view.density} * T / {view.speed**2}"
            keys["cooling.heating"] = heating * power
            keys["cooling.min_temperature"] = least * view.speed**2
        return keys


def words(values):
    return " ".join(str(value) for value in values)


def unit_of(name, view):
    units = {"r": view.density, "v": view.speed, "p": view.density * view.speed**2, "s": 1.0}
    return units.get(name[0], view.density**0.5 * view.speed)


def choose(rng, *options):
    return options[rng.integers(len(options))]


def between(rng, low, high):
    return float(f"{np.exp(rng.uniform(np.log(low), np.log(high))):.3g}")


def wave(rng, capitals="XYZ"):
    """Of one period across the box, along some of its axes."""
    phase = " + ".join(f"{choose(rng, -1, 0, 1, 1)} * {capital}" for capital in capitals)
    return f"sin(2 * pi * ({phase} + {rng.uniform():.2f}))"


def make_flow(rng):
    """Gives the formulas, the typical p / rho, and about the fastest signal."""
    kind = choose(rng, "waves", "cold", "blast", "spark", "cloud", "streams", "shear")
    ball = f"(X - 0.47)^2 + (Y - 0.52)^2 + (Z - 0.49)^2 < {rng.uniform(0.2, 0.3):.3f}^2"
    slab = f"abs({choose(rng, 'X', 'X', 'Y')} - 0.48) < 0.263"
    speed, heat = between(rng, 0.03, 0.3), 1.0
    if kind in ("waves", "cold"):
        speed, heat = (
            (between(rng, 0.1, 2), 1.0) if kind == "waves" else (1.0, between(rng, 1e-7, 1e-3))
        )
    state = {f"v_{axis}": f"{speed} * {wave(rng)}" for axis in AXES}
    state |= {"rho": f"1 + 0.3 * {wave(rng)}", "pressure": f"{heat}"}
    strength = between(rng, 3, 300)
    if kind == "blast":
        state["pressure"], speed = f"{ball} ? {strength} : 1", strength**0.5
    elif kind == "spark":  # far smaller than a cell, and on a corner, an edge or the middle of one
        spark = "(X - 0.5)^2 + (Y - 0.5)^2 + (Z - 0.5)^2 < 0.004^2"
        state["pressure"], speed = f"{spark} ? {10 * strength} : 1", 1
    elif kind == "cloud":
        state["rho"] = f"{ball} ? {strength} : 1"
        state["v_x"], speed = f"{state['v_x']} + 1", 1
    elif kind in ("streams", "shear"):
        speed, along = between(rng, 0.5, 8), "v_x" if kind == "streams" else "v_z"
        state[along] += f" + ({slab} ? {speed} : -{speed})"
    return state, heat, speed + 1.5 * heat**0.5


def make_field(rng, sides, strength):
    """No component varies along its own axis. Half of the mirrors are threaded."""
    field = {}
    for a, axis in enumerate(AXES):
        others = "XYZ".replace(axis.upper(), "")
        mean = rng.normal()
        size = 0 if a < len(sides) and "reflect" in sides[a] and mean < 0 else strength
        field[f"b_{axis}"] = f"{size} * ({mean:.2f} + 0.3 * {wave(rng, others)})"
    return field


def make_sides(rng, dimensions):
    kinds = choose(rng, (), (), SOLID, (*SOLID, *OPEN))
    return tuple(
        (choose(rng, *kinds), choose(rng, *kinds))
        if kinds and rng.uniform() < 0.7
        else ("periodic", "periodic")
        for _ in range(dimensions)
    )


def make_scheme(rng, dimensions):
    keys = {"scheme.order": choose(rng, 2, 3, 3, 3, 4), "statistics.budget_steps": 1}
    keys["machine.precision"] = choose(rng, "double", "double", "single")
    if dimensions < 3 and rng.uniform() < 0.25:
        keys["amr.levels"] = 1
    return keys


def make_built_in(rng):
    name = choose(rng, *BUILT_IN)
    dimensions, end = BUILT_IN[name]
    cells = (int(rng.integers(24, 48)),) if dimensions == 1 else (int(rng.integers(10, 16)),) * 2
    sides = (("outflow",) * 2,) if name == "shock_tube" else (("periodic",) * 2,) * 2
    return Setup(name, cells, sides, end, make_scheme(rng, dimensions), {})


def add_terms(rng, setup, heat, signal):
    """Each changes the flow notably within the run."""
    keys, rate = dict(setup.keys), 1 / setup.end
    is_ideal, changes = not setup.sound_speed, {}
    if rng.uniform() < 0.25:
        changes["gravity"] = tuple(np.round(0.3 * signal * rate * rng.normal(size=3), 3))
    if rng.uniform() < 0.3:
        possible = {
            "viscosity": True,
            "resistivity": keys["physics.magnetic"],
            "conduction": is_ideal,
        }
        changes["diffusion"] = tuple(
            (term, between(rng, 1e-4, 3e-2) * signal)
            for term, can_act in possible.items()
            if can_act and rng.uniform() < 0.6
        )
    if is_ideal and rng.uniform() < 0.3:
        heating = choose(rng, 0, between(rng, 0.1, 3) * signal**2 * rate)
        changes["cooling"] = (between(rng, 0.3, 100) * rate, heating, 0.1 * heat)
    if setup.is_periodic and len(setup.cells) > 1 and rng.uniform() < 0.3:
        mach = between(rng, 0.3, 1) * signal / heat**0.5
        keys["driving.mach"] = min(mach, 1.5) if is_ideal else mach  # or its heat runs away
    return replace(setup, keys=keys, **changes)


def make_setup(seed):
    rng = np.random.default_rng(seed)
    if rng.uniform() < 0.12:
        return make_built_in(rng)
    dimensions = choose(rng, 1, 1, 2, 2, 2, 3)
    least, most = {1: (24, 64), 2: (8, 18), 3: (5, 8)}[dimensions]
    cells = tuple(int(n) for n in rng.integers(least, most, dimensions))
    sides = make_sides(rng, dimensions)
    state, heat, signal = make_flow(rng)
    keys = make_scheme(rng, dimensions) | {"physics.magnetic": bool(rng.uniform() < 0.65)}
    if keys["physics.magnetic"]:
        strength = between(rng, 0.03, 2) * signal
        state |= make_field(rng, sides, strength)
        signal += strength
    if rng.uniform() < 0.3:
        keys["physics.scalars"], state["scalar_1"] = 1, f"0.5 + 0.5 * {wave(rng)}"
    is_isothermal = rng.uniform() < 0.3 and heat == 1
    if is_isothermal:
        keys["physics.eos"] = "isothermal"
        del state["pressure"]
    else:
        keys["physics.gamma"] = choose(rng, 5 / 3, 5 / 3, 1.4, 1.1)
    end = float(f"{rng.uniform(0.08, 0.25) / signal:.3g}")
    setup = Setup("formula", cells, sides, end, keys, state, sound_speed=float(is_isothermal))
    return add_terms(rng, setup, heat, signal)


def make_views(seed, setup):
    """The random force is fixed to the box, so it neither turns nor drifts."""
    if setup.name != "formula":
        return {}
    rng, dimensions = np.random.default_rng([seed, 1]), len(setup.cells)
    views = {
        "units": View(between(rng, 1e-25, 1e3), between(rng, 1e-2, 1e7), between(rng, 1e-3, 1e20))
    }
    if setup.is_driven:
        return views
    order = (*rng.permutation(dimensions), *(dimensions + rng.permutation(3 - dimensions)))
    views["axes"] = View(order=order, signs=(-1, choose(rng, -1, 1), choose(rng, -1, 1)))
    shift = [choose(rng, -2, -1, 1, 2) * (low == "periodic") for low, _ in setup.sides]
    holding = ("wall", "plate", "fixed", *["reflect"] * setup.keys["physics.magnetic"])
    if any(shift) and not setup.has_side(*holding):
        views["frame"] = View(shift=(*shift, 0, 0)[:3])
    return views
