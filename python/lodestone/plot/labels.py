"""What the axes call each field."""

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
}
VECTORS = {"v": "v", "b": "B", "mom": r"\rho v", "vorticity": r"\omega", "current": "j"}


def literal(text: str) -> str:
    """The user's text, which Matplotlib must not take for mathematics or choke on."""
    return text.encode(errors="replace").decode().replace("$", r"\$")


def label_of(name: str) -> str:
    vector, _, axis = name.rpartition("_")
    if vector in VECTORS and axis in ("x", "y", "z"):
        return f"${VECTORS[vector]}_{axis}$"
    return LABELS.get(name, literal(name).replace("_", " "))
