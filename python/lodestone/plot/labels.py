"""What the axes call each field, and its unit."""

import re
from collections.abc import Iterable

from ..unit import PURE, Unit

LABELS = {
    "rho": "density",
    "ln_density": r"$s = \ln(\rho/\langle\rho\rangle)$",
    "v": "speed",
    "b": "field strength",
    "mach": "Mach number",
    "mach_rms": "rms Mach number",
    "alfven_mach": "Alfvén Mach number",
    "beta": "plasma β",
    "temperature": "pressure / density",
    "div_b": "|div B|",
    "level": "refinement level",
    "kelvin": "temperature",
    "potential": "gravitational potential",
}
# With units, a density counts particles, and a pressure is over Boltzmann's constant.
PHYSICAL_LABELS = {
    "rho": "number density",
    "temperature": "temperature",
    "pressure": r"pressure / $k_\mathrm{B}$",
    "magnetic_pressure": r"magnetic pressure / $k_\mathrm{B}$",
    "min_density": "min number density",
    "min_pressure": r"min pressure / $k_\mathrm{B}$",
}
VECTORS = {"v": "v", "b": "B", "mom": r"\rho v", "vorticity": r"\omega", "current": "j"}
SIDE_FLOW = re.compile(r"(mass|energy)_out_([xyz])_(low|high)")


def literal(text: str) -> str:
    """The user's text, which Matplotlib must not take for mathematics or choke on."""
    return text.encode(errors="replace").decode().replace("$", r"\$")


def name_of(name: str, unit: Unit = PURE) -> str:
    if unit.powers and name in PHYSICAL_LABELS:
        return PHYSICAL_LABELS[name]
    if flow := SIDE_FLOW.fullmatch(name):
        return f"{flow[1]} lost at {flow[3]} {flow[2]}"
    vector, _, axis = name.rpartition("_")
    if vector in VECTORS and axis in ("x", "y", "z"):
        return f"${VECTORS[vector]}_{axis}$"
    return LABELS.get(name, literal(name).replace("_", " "))


def common_name(names: Iterable[str]) -> str | None:
    """What several columns are, if they are one quantity's flows through different sides."""
    flows = [SIDE_FLOW.fullmatch(name) for name in names]
    kinds = {flow and flow[1] for flow in flows}
    is_shared = len(flows) > 1 and len(kinds) == 1 and all(flows)
    return f"cumulative {kinds.pop()} lost" if is_shared else None


def symbol_of(unit: Unit) -> str:
    return unit.symbol.replace("M☉", r"$\mathrm{M}_\odot$")


def with_unit(text: str, unit: Unit) -> str:
    return f"{text} [{symbol_of(unit)}]" if unit.symbol else text


def label_of(name: str, unit: Unit = PURE) -> str:
    return with_unit(name_of(name, unit), unit)
