"""What the axes call each field, and its unit."""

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


def literal(text: str) -> str:
    """The user's text, which Matplotlib must not take for mathematics or choke on."""
    return text.encode(errors="replace").decode().replace("$", r"\$")


def name_of(name: str, unit: Unit = PURE) -> str:
    if unit.powers and name in PHYSICAL_LABELS:
        return PHYSICAL_LABELS[name]
    vector, _, axis = name.rpartition("_")
    if vector in VECTORS and axis in ("x", "y", "z"):
        return f"${VECTORS[vector]}_{axis}$"
    return LABELS.get(name, literal(name).replace("_", " "))


def symbol_of(unit: Unit) -> str:
    return unit.symbol.replace("M☉", r"$\mathrm{M}_\odot$")


def with_unit(text: str, unit: Unit) -> str:
    return f"{text} [{symbol_of(unit)}]" if unit.symbol else text


def label_of(name: str, unit: Unit = PURE) -> str:
    return with_unit(name_of(name, unit), unit)
