"""The dimensions of the formulas in `output.integrals`, where they are beyond doubt."""

import re

from .unit import Powers

# A volume integral of each variable. Any other name or number may hide a unit.
INTEGRALS: dict[str, Powers] = {
    "1": {"length": 3},
    "rho": {"mass": 1},
    "pressure": {"energy": 1},
}
WEIGHTS: dict[str, Powers] = {
    r"1|scalar_\d": {},
    "[xyz]": {"length": 1},
    "v_[xyz]|speed": {"speed": 1},
    "b_[xyz]|field_strength": {"field": 1},
    "temperature": {"temperature": 1},
}


def _split(text: str, separator: str) -> list[str]:
    """At the separators outside parentheses."""
    parts, depth = [""], 0
    for letter in text:
        depth += (letter == "(") - (letter == ")")
        if letter == separator and depth == 0:
            parts.append("")
        else:
            parts[-1] += letter
    return [part.strip() for part in parts]


def _is_condition(text: str) -> bool:
    """Whether its outermost operator gives 0 or 1."""
    outer, count = text, 1
    while count:
        outer, count = re.subn(r"\([^()]*\)", "#", outer)
    if outer.strip() == "#" and "(" in text:
        return _is_condition(text.strip()[1:-1])
    return "?" not in outer and re.search(r"[<>]|[=!]=|&&|\|\||\b(and|or)\b", outer) is not None


def _powers_of(formula: str) -> Powers | None:
    factors = [formula] if _is_condition(formula) else _split(formula, "*")
    names = [factor for factor in factors if not _is_condition(factor)]
    amount = next((name for name in names if name in INTEGRALS and name != "1"), "1")
    if amount in names:
        names.remove(amount)
    powers = dict(INTEGRALS[amount])
    for name in names:
        weight = next((w for pattern, w in WEIGHTS.items() if re.fullmatch(pattern, name)), None)
        if weight is None:
            return None
        powers |= {base: powers.get(base, 0) + power for base, power in weight.items()}
    return powers


def powers_of_integrals(integrals: str) -> dict[str, Powers | None]:
    """By column, in a 3D box. They are known for a product of variables and conditions."""
    pairs = (item.partition("=") for item in _split(integrals, ","))
    return {
        name.strip(): _powers_of(formula.strip().lower()) for name, _, formula in pairs if formula
    }
