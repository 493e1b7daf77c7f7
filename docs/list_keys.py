#!/usr/bin/env python3
"""Rewrites the tables at the end of parameters.md from `lodestone keys`."""

import itertools
import re
import subprocess
from pathlib import Path

DOCS = Path(__file__).resolve().parent
PAGE = DOCS / "parameters.md"
MARK = "<!-- docs/list_keys.py writes the rest of this page. -->\n"


def table_row(description: str) -> tuple[str, str]:
    """The section and the row of one key."""
    name, meaning, *details = (
        line.strip().replace("|", r"\|") for line in description.splitlines()
    )
    section, key = name.rsplit(".", 1)
    given = dict(detail.split(":", 1) for detail in details if not detail.startswith("only"))
    conditions = (
        f"{detail[0].upper()}{detail[1:]}." for detail in details if detail.startswith("only")
    )
    cells = [
        f"`{key}`",
        given.get("default", ""),
        given["values"],
        " ".join([meaning, *conditions]),
    ]
    return section, "| " + " | ".join(cell.strip() for cell in cells) + " |\n"


def page_for(executable: Path) -> str:
    listing = subprocess.check_output([executable, "keys"], text=True)
    rows = map(table_row, re.split(r"\n(?=\S)", listing))
    text = PAGE.read_text().partition(MARK)[0] + MARK
    for section, group in itertools.groupby(rows, key=lambda row: row[0]):
        text += (
            f"\n## [{section}]\n\n| Key | Default | Values | Meaning |\n| --- | --- | --- | --- |\n"
        )
        text += "".join(row for _, row in group)
    return text


if __name__ == "__main__":
    PAGE.write_text(page_for(DOCS.parent / "build" / "lodestone"))
