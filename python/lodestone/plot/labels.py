"""What the axes call each field."""

LABELS = {
    "rho": "density",
    "v": "speed",
    "b": "field strength",
    "mach": "Mach number",
    "temperature": "pressure / density",
    "div_b": "|div B|",
    "level": "refinement level",
}
VECTORS = {"v": "v", "b": "B", "mom": r"\rho v", "vorticity": r"\omega", "current": "j"}


def label_of(name: str) -> str:
    vector, _, axis = name.rpartition("_")
    if vector in VECTORS:
        return f"${VECTORS[vector]}_{axis}$"
    return LABELS.get(name, name.replace("_", " "))
