"""Writes sections as a Markdown page, with their pictures beside it."""

import io
import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from matplotlib.figure import Figure
from PIL import Image

Case = TypeVar("Case")
Row = tuple[str, ...]  # what is measured, the paper's claim, and a figure for each scheme

INTRODUCTION = """\
# Verification

```sh
verification/run.sh                   # writes this page, in about half an hour on one core
verification/run.sh --quick           # a coarse copy in output/verification, in a minute
verification/run.sh --paper           # the paper's resolution throughout, in some hours
verification/run.sh --papers-scheme   # a copy with the paper's own scheme
```

This page repeats each result of Guillet et al. (2019) with both divergence schemes, at order 3
unless stated. Most runs have half their cells along an axis.
{scheme}
Runs are kept in `output/verification`, so the command resumes where it was stopped; delete them
after changing the solver. [The tests](tests.md) measure invariants, refined meshes and turbulence.

A difference is mean |a − b| / mean |b|. An error is the difference from a
[fine Athena++ run](../tests/reference/README.md).
"""  # noqa: RUF001
DEFAULT_SCHEME = """\
The scheme is the default one, which [departs from theirs](method.md) in its modal limiter, its jump
damping and its longer step."""
PAPERS_SCHEME = """\
The scheme is theirs, with the characteristic limiter, their step and no jump damping. The remarks
between the tables are about the default one."""


@dataclass(frozen=True)
class Section:
    title: str
    text: str
    rows: list[Row]
    pictures: dict[str, Figure]


def row(what: str, claim: str, cases: Mapping[str, Case], measure: Callable[[Case], str]) -> Row:
    return (what, claim, *map(measure, cases.values()))


def percent(share: float) -> str:
    return f"{100 * share:.2g} %" if share > 1e-6 else number(share)


def number(value: float) -> str:
    if value == 0 or 0.01 <= abs(value) < 1000:
        return f"{value:.3g}"
    return f"{value:.1e}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def size(cells: int, paper: int, axes: int = 2) -> str:
    power = {1: " cells", 2: "²", 3: "³"}[axes]
    return f"{cells}{power}" + (f" (the paper has {paper}{power})" if cells != paper else "")


def save_picture(figure: Figure, path: Path) -> None:
    """With a palette, which keeps the repository small. This kind keeps rare colours true."""
    full = io.BytesIO()
    figure.savefig(full, format="png", dpi=80)
    picture = Image.open(full).convert("RGB")
    small = picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    small.save(path, optimize=True)


def write_page(sections: Iterable[Section], path: Path, is_papers_scheme: bool) -> None:
    (path.parent / "pictures").mkdir(parents=True, exist_ok=True)
    lines = [INTRODUCTION.format(scheme=PAPERS_SCHEME if is_papers_scheme else DEFAULT_SCHEME)]
    for section in sections:
        lines += [f"## {section.title}", "", textwrap.fill(section.text, 100), ""]
        table = [("", "The paper", "Powell", "Cleaning"), ("---",) * 4, *section.rows]
        lines += [*("| " + " | ".join(cells) + " |" for cells in table), ""]
        for name, figure in section.pictures.items():
            save_picture(figure, path.parent / "pictures" / f"{name}.png")
            lines += [f"![{name.replace('_', ' ')}](pictures/{name}.png)", ""]
    path.write_text("\n".join(lines))
