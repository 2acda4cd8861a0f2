"""The one builder of HTML tables, for notebooks, widgets and reports."""

from collections.abc import Iterable, Sequence
from html import escape

import pandas as pd

FULL_WIDTH = "width:100%;text-align:left"
"""The style of a table that fills a panel of a widget."""


class Markup(str):
    """The content of a cell that is HTML already. All other content is escaped."""


class Number(str):
    """The text of a cell that has the CSS class `number`, which a report aligns to the right."""


def table_html(
    rows: Iterable[Sequence[object]],
    *headings: Sequence[object],
    row_headings: bool = False,
    caption: str = "",
    style: str = "",
    cell_style: str = "",
    css_class: str = "",
) -> str:
    """Build a table from `rows` of cells, under any rows of column `headings`.

    With `row_headings`, the first cell of each row is its heading. A row that is only a string
    is the title of the rows below it. Each heading says what it heads, for screen readers.
    """

    def cell(value: object, scope: str = "", colspan: int = 0) -> str:
        kind = "number" if isinstance(value, Number) else ""
        content = value if isinstance(value, Markup) else escape(str(value))
        attributes = {"scope": scope, "colspan": colspan, "class": kind, "style": cell_style}
        return _element("th" if scope else "td", content, attributes)

    head = "".join(f"<tr>{''.join(cell(name, 'col') for name in row)}</tr>" for row in headings)
    groups = [""]
    for row in rows:
        if isinstance(row, str):
            groups.append(f"<tr>{cell(row, 'rowgroup', len(headings[0]))}</tr>")
        else:
            first = cell(row[0], "row" if row_headings else "")
            groups[-1] += f"<tr>{first}{''.join(map(cell, row[1:]))}</tr>"
    parts = [("caption", escape(caption)), ("thead", head), *(("tbody", each) for each in groups)]
    content = "".join(_element(tag, html, {}) for tag, html in parts if html)
    return _element("table", content, {"class": css_class, "style": style})


def frame_html(frame: pd.DataFrame, index: bool = True) -> str:
    """Lay out a data frame as pandas does in a notebook. Format any fractions as text first."""
    headings = [["", *frame.columns] if index else list(frame.columns)]
    if index and frame.index.name:
        headings.append([frame.index.name] + [""] * len(frame.columns))
    rows = frame.itertuples(index, name=None)
    return table_html(rows, *headings, row_headings=index, css_class="dataframe")


def _element(tag: str, content: str, attributes: dict[str, object]) -> str:
    given = "".join(f' {name}="{value}"' for name, value in attributes.items() if value)
    return f"<{tag}{given}>{content}</{tag}>"
