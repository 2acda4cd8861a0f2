"""How results show themselves in a notebook, without the engine depending on matplotlib."""

import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from os import PathLike
from typing import TYPE_CHECKING, Any

import pandas as pd

from secr_widgets.engine.common.html_tables import frame_html, table_html

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes  # For the annotations of the `plot` methods.
else:
    Axes = Any

UNITS = {
    "D": "animals per ha",
    "sigma": "m",
    "w": "m",
    "g0": "probability",
    "lambda0": "per occasion",
    "pmix": "share",
    "psi": "probability",
    "N": "animals",
    "sd": "link scale",
    "resistance": "cost per metre",
}
FilePath = str | PathLike[str]


class RCall(str):
    """A line of R, which a notebook shows without quotes."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


def verbatim(html: str) -> str:
    """HTML in which a notebook will not take the text between two dollar signs for mathematics."""
    return html and f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'


def facts_html(title: str, facts: Iterable[tuple[str, object]]) -> str:
    """A titled two-column table. All text is escaped."""
    table = table_html(facts, row_headings=True, cell_style="text-align:left")
    return verbatim(f"<p><b>{escape(title)}</b></p>{table}")


def counted(count: int, noun: str) -> str:
    """'1 animal', '12 animals'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[object], most: int = 12) -> str:
    """Items as a phrase, with text in quotes; past `most` of them, the rest are only counted."""
    shown = [repr(item[:40]) if isinstance(item, str) else str(item) for item in items[:most]]
    shown += [f"{len(items) - most:,} more"] if len(items) > most else []
    return joined(shown)


def joined(parts: Sequence[str]) -> str:
    """'a, b and c'."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def figure(value: float, unit: str = "", digits: int = 3) -> str:
    """So many significant figures and a unit, or a dash for what is undefined."""
    if not math.isfinite(value):
        return "–"
    if 10 ** (digits - 1) * 0.9995 <= abs(value) < 1e9:
        return f"{value:,.0f}{unit}"
    return (f"{value:#.{digits}g}" if value else "0") + unit


def percent(level: float) -> str:
    """A confidence level, such as '95%' or '99.9%'."""
    return f"{100 * level:.6g}%"


def estimates_html(
    title: str,
    estimates: pd.DataFrame,
    footer: str,
    unit_of: Mapping[str, str],
    level: float = 0.95,
) -> str:
    """A table of estimates, with the unit of each row."""
    units = [unit_of.get(str(name).split()[0], "") for name in estimates.index]
    shown = estimates.map(lambda value: figure(float(value), digits=4)).assign(unit=units)
    limits = {"lcl": f"{percent(level)} from (lcl)", "ucl": "to (ucl)"}
    table = frame_html(shown.rename(columns=limits))
    return verbatim(f"<p><b>{escape(title)}</b></p>{table}<p>{escape(footer)}</p>")


def warnings_html(kind: str, texts: Iterable[str]) -> str:
    """Show each warning or note as a paragraph that stands out, headed by `kind`."""
    style = "border-left:4px solid #f57c00;padding-left:8px"
    each = (f'<p style="{style}"><b>{kind}:</b> {escape(text)}</p>' for text in texts)
    return verbatim("".join(each))
