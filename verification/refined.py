"""A refined run beside the uniform one of its finest resolution."""

from collections.abc import Mapping

from page import Section, percent, row
from panels import refinement_figure
from runs import Run, Runs, difference

LEVELS = 3


def refined_section(
    runs: Runs, problem: str, title: str, uniform: Mapping[str, Run], saving: str
) -> Section:
    cells = int(uniform["Powell"].last.cells[0])
    refined = runs.both(f"{problem}_amr", cells >> LEVELS)
    pairs = {name: (refined[name], uniform[name]) for name in uniform}
    rows = [
        row(
            "density difference from the uniform run",
            "very good agreement",
            pairs,
            lambda p: percent(difference(p[0].last, p[1].last)),
        ),
        row(
            "times fewer cells",
            f"{saving}, with Powell",
            pairs,
            lambda p: f"{p[1].summary['cells'] / p[0].summary['cells']:.1f}",
        ),
    ]
    text = f"From {cells >> LEVELS}² to {cells}². The time saved is [a benchmark](performance.md)."
    return Section(
        f"{title}, refined", text, rows, {f"{problem}_refined": refinement_figure(refined)}
    )
