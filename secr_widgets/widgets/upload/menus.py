"""A menu for each role, which shows the column that was taken for it and can change that."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import ipywidgets

from secr_widgets.engine.data.import_log import IGNORED, Column
from secr_widgets.io.tables.sheets import SHEET
from secr_widgets.widgets.base import Action, Mute, column, row, set_visible
from secr_widgets.widgets.upload.kinds import TRAPPING, Kind, tables_of
from secr_widgets.widgets.upload.previews import Preview, best_for

TABLES = ("captures", "detectors", "effort")
JOINED = ("session", "occasion", "date", "animal", "other", "fault_from", "fault_to")
"""The roles for which the form offers more than one menu."""
MOST_JOINED = 3
NONE = "(none)"
Columns = list[tuple[str, str]]
"""Each heading of a table, with its role."""


class ColumnMenus:
    """`menus` has a list for each table and role. `changed` is called when the user picks one."""

    def __init__(self, changed: Action) -> None:
        self._changed, self._muted = changed, Mute()
        self._picked: dict[tuple[str, str], list[str]] = {}
        self.menus: dict[tuple[str, str], list[Any]] = {}
        self._lines: dict[tuple[str, str], Any] = {}
        self._titles = {table: ipywidgets.HTML() for table in TABLES}
        self._tables = {table: column(self._titles[table]) for table in TABLES}
        advice = (
            "<p>If a column was misread, choose it here. “And” joins two columns, as when a plot "
            "and a month together make a session. The role “other” says that a column needs no "
            "warning.</p>"
        )
        self.page = [ipywidgets.HTML(advice), row(*self._tables.values())]

    def chosen(self, kind: Kind) -> dict[str, Any]:
        """The argument `columns` that the user's picks make."""
        named: dict[str, list[str]] = {}
        for (_, role), headings in self._picked.items():
            named[role] = [*dict.fromkeys([*named.get(role, []), *headings])]
        if kind is TRAPPING and named.get("session"):
            named["plot"] = []  # Otherwise the reader would add a plot that the menus do not show.
        return {role: one[0] if len(one) == 1 else one or None for role, one in named.items()}

    def forget(self, *tables: str) -> None:
        """Drop what was picked for those tables, or for all."""
        self._picked = {k: v for k, v in self._picked.items() if k[0] not in (tables or TABLES)}

    def show(self, kind: Kind, columns: Sequence[Columns]) -> None:
        """Offer the `columns` of each of the tables."""
        with self._muted:
            for table, form, roles, own in zip(
                TABLES, kind.forms, kind.roles, columns, strict=True
            ):
                self._titles[table].value = f"<b>Columns of the {form.kind}</b>"
                set_visible(self._tables[table], own)
                shown = [self._line(table, role, own) for role in roles.split() if own]
                spare = [v for k, v in self._lines.items() if k[0] == table and v not in shown]
                for line in (*shown, *spare):
                    set_visible(line, line in shown)
                self._tables[table].children = [self._titles[table], *shown, *spare]

    def _line(self, table: str, role: str, columns: Columns) -> Any:
        """The row of menus for one role. Each further menu appears once the last has been used."""
        if (key := (table, role)) not in self.menus:
            labels = [role, *["and"] * (MOST_JOINED - 1) * (role in JOINED)]
            self.menus[key] = [ipywidgets.Dropdown(description=label) for label in labels]
            self._lines[key] = ipywidgets.HBox(self.menus[key]).add_class("sw-role")
            for menu in self.menus[key]:
                menu.observe(lambda _: self._pick(key), "value")
        headings = list(dict.fromkeys(heading for heading, _ in columns))
        picked = [heading for heading in self._picked.get(key, ()) if heading in headings]
        taken = picked or [*dict.fromkeys(h for h, own in columns if _menu_of(h, own) == role)]
        for at, menu in enumerate(self.menus[key]):
            menu.options = [NONE, *headings]
            menu.value = taken[at] if at < len(taken) else NONE
            set_visible(menu, at <= len(taken))
        return self._lines[key]

    def _pick(self, key: tuple[str, str]) -> None:
        if not self._muted:
            picked = [menu.value for menu in self.menus[key] if menu.value != NONE]
            # A column has only one role, so it leaves any other for which it was picked.
            for other, old in list(self._picked.items()):
                if other[0] == key[0] and set(old) & set(picked):
                    del self._picked[other]
            self._picked[key] = picked
            self._changed()


def _menu_of(heading: str, role: str) -> str:
    """Each plot is a session, and the import log gives one role to both ends of a fault."""
    if role == "fault":
        return "fault_from" if re.search("from|start", heading.lower()) else "fault_to"
    return "session" if role == "plot" else role


def columns_read(columns: Iterable[Column]) -> list[Columns]:
    """The columns of each table, as the reader took them."""
    found: list[Columns] = [[] for _ in TABLES]
    for one in columns:
        if not one.heading.startswith("column "):
            table = {"captures": 0, "records": 0, "effort": 2}.get(one.kind, 1)
            found[table].append((one.heading, one.role))
    return found


def columns_seen(
    kind: Kind, files: Sequence[list[Preview]], chosen: dict[str, Any]
) -> list[Columns]:
    """The same for tables that could not be read, from the start of each one's files."""
    previews = [*tables_of(kind, files[0], files[1]), best_for(kind.forms[2], files[2])]
    named = {r: (h,) if isinstance(h, str) else tuple(h or ()) for r, h in chosen.items()}
    found = []
    for form, table in zip(kind.forms, previews, strict=True):
        header, own = table.header if table else [], form.choosing(named)
        roles = {at: role for role, at in own.loosened.roles(header).items()}
        roles |= {at: role for role in named for at in own.named(role, header)}
        found.append([(text, roles.get(at, IGNORED)) for at, text in enumerate(header) if text])
    sheets = [table for table in files[0] if previews[0] and table.header == previews[0].header]
    if kind is TRAPPING and len(sheets) > 1:
        found[0].insert(0, (SHEET, IGNORED if "session" in named else "session"))
    return found
