"""A menu for each role, which shows the column that was taken for it and can change that."""

from collections.abc import Callable, Iterable
from typing import Any

import ipywidgets

from secr_widgets.engine.data.account import Column
from secr_widgets.widgets.base import column, labelled, row

ROLES = {
    "captures": ("session", "animal", "occasion", "detector", "count"),
    "detectors": ("session", "detector", "x", "y"),
    "records": ("station", "species", "animal", "date", "time"),
    "stations": ("station", "session", "x", "y", "setup", "retrieval", "effort"),
}
NONE = "(none)"


class ColumnMenus:
    """`menus` are by kind of table and role. `changed` is called when the user picks a column."""

    def __init__(self, changed: Callable[..., None]) -> None:
        self._changed, self._showing = changed, False
        self._picked: dict[tuple[str, str], str] = {}
        self.menus: dict[tuple[str, str], Any] = {}
        self._tables = {}
        for kind, roles in ROLES.items():
            for role in roles:
                self.menus[kind, role] = menu = labelled(ipywidgets.Dropdown, role)
                menu.style.description_width = "80px"
                menu.observe(lambda change, key=(kind, role): self._pick(key, change), "value")
            heading = ipywidgets.HTML(f"<b>Columns of the {kind}</b>")
            self._tables[kind] = column(heading, *(self.menus[kind, role] for role in roles))
        self.box = row(*self._tables.values())
        self.forget()

    def chosen(self, dated: bool) -> dict[str, Any]:
        """The argument `columns` that the user's picks make."""
        by_role: dict[str, list[str]] = {}
        for (kind, role), heading in self._picked.items():
            if dated == (kind in ("records", "stations")):
                by_role[role] = [*dict.fromkeys([*by_role.get(role, []), heading])]
        named = {role: [h for h in picks if h != NONE] for role, picks in by_role.items()}
        return {role: one[0] if len(one) == 1 else one or None for role, one in named.items()}

    def forget(self, *kinds: str) -> None:
        """Hide the menus of those kinds of table, or of all, and drop what was picked in them."""
        for kind in kinds or ROLES:
            self._tables[kind].layout.display = "none"
            self._picked = {key: pick for key, pick in self._picked.items() if key[0] != kind}

    def show(self, columns: Iterable[Column], *, only: bool) -> None:
        """Offer these columns. Unless they are the `only` ones, other menus stay as they are."""
        columns, self._showing = list(columns), True
        try:
            for kind, roles in ROLES.items():
                own = [c for c in columns if c.kind == kind and not c.heading.startswith("column ")]
                if own or only:
                    self._tables[kind].layout.display = None if own else "none"
                for role in roles if own else ():
                    menu = self.menus[kind, role]
                    menu.options = [NONE, *dict.fromkeys(c.heading for c in own)]
                    taken = next((c.heading for c in own if c.role == role), None)
                    picked = self._picked.get((kind, role))
                    menu.value = taken or (picked if picked in menu.options else NONE)
        finally:
            self._showing = False

    def _pick(self, key: tuple[str, str], change: dict[str, Any]) -> None:
        if not self._showing:
            self._picked[key] = change["new"]
            self._changed()
