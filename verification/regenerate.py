"""Repeats the results of Guillet et al. (2019), and writes the verification page."""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path

import currents
import explosions
import orszag_tang
import smooth
import tubes
from page import Section, write_page
from runs import ROOT, Runs

PARTS: list[Callable[[Runs], Iterator[Section]]] = [
    smooth.vortex,
    smooth.alfven_waves,
    tubes.brio_wu,
    tubes.shu_osher,
    orszag_tang.orszag_tang,
    orszag_tang.advected,
    explosions.rotor,
    explosions.flat_blast,
    explosions.solid_blast,
    currents.field_loop,
    currents.current_sheet,
    tubes.rotated_tube,
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    settings = parser.add_mutually_exclusive_group()
    for name, meaning in (("quick", "coarse grids"), ("paper", "the paper's grids throughout")):
        settings.add_argument(
            f"--{name}", dest="setting", action="store_const", const=name, help=meaning
        )
    parser.add_argument(
        "--papers-scheme", action="store_true", help="their limiter and step, and no jump damping"
    )
    parser.add_argument("--only", nargs="+", choices=[part.__name__ for part in PARTS])
    parser.add_argument(
        "--directory", type=Path, default=ROOT / "output" / "verification", help="of the runs"
    )
    options = parser.parse_args()
    directory = options.directory / ("papers_scheme" if options.papers_scheme else "")
    runs = Runs(directory, options.setting or "standard", options.papers_scheme)
    is_partial = options.only or runs.setting == "quick" or options.papers_scheme
    page = (directory if is_partial else ROOT / "docs") / "verification.md"
    parts = [part for part in PARTS if not options.only or part.__name__ in options.only]
    sections = (section for part in parts for section in part(runs))
    write_page(sections, page, options.papers_scheme)
    print(page)


if __name__ == "__main__":
    main()
