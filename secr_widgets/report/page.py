"""One HTML page that needs no other file. Whatever is put on it as text stays text."""

import re
from collections.abc import Callable, Iterable
from html import escape
from pathlib import Path

import pandas as pd

from secr_widgets.engine.common.display import figure
from secr_widgets.engine.common.html_tables import Number, table_html
from secr_widgets.engine.common.validation import InputError
from secr_widgets.io.tables.atomic import as_path, write_files
from secr_widgets.plots.alternatives import picture_html

POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
STYLE = """
body{font:16px/1.5 system-ui,sans-serif;color:#1c1c1c;background:#fff;max-width:58rem;
margin:2rem auto;padding:0 1rem;overflow-wrap:break-word}
h2{margin-top:2rem;border-bottom:1px solid #ccc}
table{border-collapse:collapse;margin:1rem 0;font-size:.9rem;font-variant-numeric:tabular-nums}
@media screen and (max-width:60rem){table{display:block;overflow-x:auto}}
caption{text-align:left;font-weight:600}
th,td{padding:.2rem .55rem;border-bottom:1px solid #e2e2e2;text-align:left;vertical-align:top}
.number{text-align:right;white-space:nowrap}
p{white-space:pre-line}
.lead{font-size:1.25rem}
.warning{border-left:4px solid #f57c00;padding:.3rem .7rem;background:#fff6ea}
figure{display:inline-block;vertical-align:top;margin:.6rem 0;max-width:100%;text-align:center}
figcaption{font-size:.85rem;color:#555;padding:0 1rem}
pre{background:#f5f5f5;padding:.7rem;white-space:pre-wrap;font-size:.85rem}
figure,table,pre{break-inside:avoid}
"""


class Page:
    """Each method adds to the foot of the page."""

    def __init__(self, title: str) -> None:
        self._title, self._parts = escape(title), [f"<h1>{escape(title)}</h1>"]

    def heading(self, text: str) -> None:
        """Start a section."""
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def paragraphs(self, *texts: str, look: str = "plain") -> None:
        """A blank line starts a paragraph too. The `look` is "plain", "lead" or "warning"."""
        parts = (part.strip() for text in texts for part in re.split(r"\n\s*\n", text))
        self._parts += [f'<p class="{look}">{escape(part)}</p>' for part in parts if part]

    def bullets(self, items: Iterable[str]) -> None:
        """A list, unless it is empty."""
        if rows := "".join(f"<li>{escape(item)}</li>" for item in items):
            self._parts.append(f"<ul>{rows}</ul>")

    def code(self, text: str) -> None:
        """Lines to copy."""
        self._parts.append(f"<pre><code>{escape(text)}</code></pre>")

    def facts(self, facts: Iterable[tuple[str, object]]) -> None:
        """Labels, each with its value."""
        if rows := list(facts):
            self._parts.append(table_html(rows, row_headings=True))

    def table(self, table: pd.DataFrame, caption: str) -> None:
        """The index heads the rows. Fractions get three significant figures."""
        headings = [
            Number(name) if pd.api.types.is_numeric_dtype(column) else name
            for name, column in table.items()
        ]
        rows = ([name, *map(_cell, values)] for name, *values in table.itertuples(name=None))
        self._parts.append(
            table_html(rows, [table.index.name, *headings], row_headings=True, caption=caption)
        )

    def figure(
        self, draw: Callable[..., object], caption: str, size: tuple[float, float] = (4.7, 3.6)
    ) -> None:
        """What `draw(ax=...)` draws, at a `size` in inches. Two of the usual size fit in a row."""
        picture = picture_html(lambda ax: draw(ax=ax), caption, size).partition("<style>")[0]
        inside = f"{picture}<figcaption>{escape(caption)}</figcaption>"
        self._parts.append(f'<figure style="width:{6 * size[0]:.1f}rem">{inside}</figure>')

    def html(self) -> str:
        """The whole document."""
        head = (
            '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
            f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">'
            f"<title>{self._title}</title><style>{STYLE}</style>"
        )
        body = "\n".join(["<body><main>", *self._parts, "</main></body>"])
        return f'<!doctype html>\n<html lang="en"><head>{head}</head>{body}</html>\n'

    def write(self, path: object, overwrite: bool = False) -> Path:
        """Save the page, and give its path."""
        target = page_path(path)
        write_files([(target, self.html().encode(errors="replace"))], overwrite)
        return target


def page_path(path: object) -> Path:
    """`path`, if it is the name of a web page."""
    target = as_path(path)
    if target.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"A report is a web page: end the name {target.name!r} with .html. For a PDF, print "
            "the page from a browser."
        )
    return target


def _cell(value: object) -> object:
    if isinstance(value, int):
        return Number(f"{value:,}")
    return Number(figure(value)) if isinstance(value, float) else value
