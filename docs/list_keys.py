#!/usr/bin/env python3
"""Rewrites the lists at the end of parameters.md from `lodestone keys`."""

import itertools
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

DOCS = Path(__file__).resolve().parent
PAGE = DOCS / "parameters.md"
MARK = "<!-- docs/list_keys.py writes the rest of this page. -->\n"

# The page leaves out what its head says for all keys, and the ranges that only guard against slips.
ABRIDGEMENTS = [
    (r"(, or )?the problem's own", ""),
    (r"^true or false$", ""),
    (r"^a (formula|path) of .*(characters|line)", r"a \1"),
    (r",? with blanks.* between them", ""),
    (r" (from \S+ to|above 0, up to) (\d{5,}|1e\+\d+)| from 0 up| above 0(?!, up)", ""),
    (r"^a (whole )?number( from | |$)", ""),
    (r"scalar_2, .* or scalar_8", "… scalar_8"),
]


class Key(NamedTuple):
    section: str
    name: str
    default: str
    values: str
    meaning: str
    conditions: list[str]


def abridged(text: str) -> str:
    for pattern, replacement in ABRIDGEMENTS:
        text = re.sub(pattern, replacement, text)
    return text


def parsed(description: str) -> Key:
    name, meaning, *details = (line.strip() for line in description.splitlines())
    given = dict(re.split(r": +", line, maxsplit=1) for line in details if line[:4] != "only")
    default = abridged(given.get("default", ""))
    values = abridged(re.sub(rf", or {re.escape(default)}$", "", given["values"]))
    conditions = [line[0].upper() + line[1:] for line in details if line[:4] == "only"]
    section, own_name = name.rsplit(".", 1)
    return Key(section, own_name, default, values, meaning, conditions)


def grouped(keys: list[Key]) -> dict[str, list[Key]]:
    """By the condition that they share, or their problem. The others come first."""
    groups: dict[str, list[Key]] = {"": []}
    firsts = [key.conditions[0] if key.conditions else "" for key in keys]
    for key, first in zip(keys, firsts, strict=True):
        if first and (firsts.count(first) > 1 or first.startswith("Only for")):
            groups.setdefault(first, []).append(key._replace(conditions=key.conditions[1:]))
        else:
            groups[""].append(key)
    return {condition: group for condition, group in groups.items() if group}


def item_for(alike: list[Key], earlier: list[Key]) -> str:
    """One item for keys that differ only in name. A repeat of an earlier key points to that."""
    key = alike[0]
    names = ", ".join(f"`{each.name}`" for each in alike)
    for model in earlier:
        if (model.default, model.values, model.meaning) == (key.default, key.values, key.meaning):
            return f"- {names}: As `{model.section}.{model.name}`.\n"
    default = f" = {key.default}" if key.default else ""
    values = f" ({key.values})" if key.values else ""
    conditions = "".join(f" {condition}." for condition in key.conditions)
    return f"- {names}{default}{values}: {key.meaning}{conditions}\n"


def page_for(executable: Path) -> str:
    listing = subprocess.check_output([executable, "keys"], text=True)
    keys = map(parsed, re.split(r"\n(?=\S)", listing))
    text = PAGE.read_text().partition(MARK)[0] + MARK
    earlier: list[Key] = []
    for section, members in itertools.groupby(keys, key=lambda key: key.section):
        text += f"\n## [{section}]\n"
        for condition, group in grouped(list(members)).items():
            text += f"\n{condition}:\n\n" if condition else "\n"
            for _, alike in itertools.groupby(group, key=lambda key: key._replace(name="")):
                text += item_for(list(alike), earlier)
            earlier += group
    return text


if __name__ == "__main__":
    PAGE.write_text(page_for(DOCS.parent / "build" / "lodestone"))
