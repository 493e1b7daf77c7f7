"""An HTML page that needs no other file. It is built as a tree, so all text is escaped."""

import base64
import io
from collections.abc import Iterable, Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

from matplotlib.figure import Figure

from .canvas import tidy_ticks

DOTS_PER_INCH = 110
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: white;
       max-width: 76rem; margin: 1.5rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h2 { border-bottom: 1px solid #ccc; margin-top: 2rem }
nav a { margin-right: 1rem; display: inline-block }
table { border-collapse: collapse; display: inline-table; vertical-align: top;
        margin: 0 2rem 1rem 0; font-variant-numeric: tabular-nums }
caption { text-align: left; font-weight: bold }
td { padding: 0.1rem 1.2rem 0.1rem 0; border-top: 1px solid #eee; white-space: pre-wrap }
li { white-space: pre-wrap }
img { width: 24.5rem; max-width: 100%; vertical-align: top; margin: 0.3rem }
img.wide { width: 100% }
.note { color: #666 }
.warning { color: #a11 }
#parameters table { width: 22rem }
"""


def add(parent: Element, tag: str, text: str | None = None, **attributes: str) -> Element:
    child = SubElement(parent, tag, {name.rstrip("_"): v for name, v in attributes.items()})
    child.text = text
    return child


def add_table(parent: Element, rows: Iterable[Sequence[str]], caption: str | None = None) -> None:
    table = add(parent, "table")
    if caption:
        add(table, "caption", caption)
    for cells in rows:
        row = add(table, "tr")
        for cell in cells:
            add(row, "td", cell)


def add_figure(parent: Element, figure: Figure, description: str) -> None:
    is_wide = figure.get_figwidth() > 1.5 * figure.get_figheight()
    if not is_wide:
        figure.set_size_inches(5, 4.2)  # three to a row, with letters that can still be read
    tidy_ticks(figure)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=DOTS_PER_INCH, bbox_inches="tight")
    source = "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
    add(parent, "img", src=source, alt=description, class_="wide" if is_wide else "narrow")


class Page:
    def __init__(self, title: str) -> None:
        self._root = Element("html", lang="en")
        head = add(self._root, "head")
        add(head, "meta", charset="utf-8")
        add(head, "meta", content=POLICY, **{"http-equiv": "Content-Security-Policy"})
        add(head, "meta", name="viewport", content="width=device-width, initial-scale=1")
        add(head, "title", title)
        add(head, "style", STYLE)
        self._body = add(self._root, "body")
        add(self._body, "h1", title)
        self._contents = add(self._body, "nav")

    def section(self, title: str) -> Element:
        name = title.lower().replace(" ", "-")
        add(self._contents, "a", title, href=f"#{name}")
        section = add(self._body, "section", id=name)
        add(section, "h2", title)
        return section

    def text(self) -> str:
        return f"<!DOCTYPE html>\n{tostring(self._root, 'unicode', method='html')}\n"
