"""Tick boxes that pick out rows by their values, for the arguments `keep` and `removed`."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets

from secr_widgets.engine.common.display import counted
from secr_widgets.engine.common.validation import InputError
from secr_widgets.widgets.base import Action, Mute, row, set_visible
from secr_widgets.widgets.upload.options import BLANK

MOST_VALUES, FILTERS = 60, 3
UNSET = ("(choose a column)", BLANK)
Counts = Callable[[str], Mapping[str, int]]


class ValuePicker:
    """A menu of columns, above a tick box for each value of the chosen column.

    The boxes all start as `ticked`, and the picker asks for nothing until one of them is changed.
    """

    def __init__(self, title: str, ticked: bool, counts: Counts, changed: Action):
        self._ticked, self._counts, self._changed = ticked, counts, changed
        self._muted = Mute()
        self.menu = ipywidgets.Dropdown(description=title, options=[UNSET])
        self.menu.observe(self._chosen, "value")
        self.boxes: dict[str, Any] = {}
        self._spare: list[Any] = []
        self._hint, self._list = ipywidgets.HTML(), ipywidgets.VBox()
        self.box = ipywidgets.VBox([self.menu, self._hint, self._list]).add_class("sw-filter")

    @property
    def argument(self) -> dict[str, list[str]]:
        """The chosen column with its ticked values, or nothing."""
        if all(box.value == self._ticked for box in self.boxes.values()):
            return {}
        return {self.menu.value: [value for value, box in self.boxes.items() if box.value]}

    def offer(self, headings: Sequence[str]) -> None:
        """List these columns. The choice stays as it is, if its column is one of them."""
        chosen = self.menu.value
        with self._muted:
            self.menu.options = [UNSET, *((heading, heading) for heading in headings)]
            self.menu.value = chosen if chosen in headings else BLANK
        if self.menu.value != chosen:
            self.list_values(afresh=True)

    def list_values(self, *, afresh: bool = False) -> None:
        """Make a box for each value that the files now have. Unless `afresh`, keep their ticks."""
        before = {} if afresh else {value: box.value for value, box in self.boxes.items()}
        counts = self._counts(self.menu.value) if self.menu.value else {}
        many = len(counts) > MOST_VALUES
        self._hint.value = many * (
            f"<p>This column has {len(counts):,} different values, which is too many to list.</p>"
        )
        counts = {} if many else counts
        while len(self._spare) < len(counts):
            self._spare.append(ipywidgets.Checkbox(indent=False, layout={"width": "auto"}))
            self._spare[-1].observe(self._toggled, "value")
        self.boxes = dict(zip(counts, self._spare, strict=False))
        with self._muted:
            for value, box in self.boxes.items():
                box.description = f"{value or '(blank)'} ({counted(counts[value], 'row')})"
                box.value = before.get(value, self._ticked)
        for box in self._spare:
            set_visible(box, box in self.boxes.values())
        self._list.children = self._spare

    def _chosen(self, _: object) -> None:
        if not self._muted:
            self.list_values(afresh=True)
            self._changed()

    def _toggled(self, _: object) -> None:
        if not self._muted:
            self._changed()


class RowFilters:
    """Several pickers of rows to keep, and one of the rows that mark a death."""

    def __init__(self, counts: Counts, changed: Action) -> None:
        self.keep = [ValuePicker("Keep rows by", True, counts, changed) for _ in range(FILTERS)]
        self.removed = ValuePicker("Deaths are marked in", False, counts, changed)
        self._all = [*self.keep, self.removed]
        advice = (
            "<p>To leave out some rows, such as young animals or traps that were not set, choose a "
            "column and untick their values.</p>"
        )
        self.page = [ipywidgets.HTML(advice), row(*(picker.box for picker in self._all))]

    def chosen(self) -> dict[str, Any]:
        """The arguments `keep` and `removed`, where they are needed."""
        keep: dict[str, list[str]] = {}
        for heading, values in (pair for own in self.keep for pair in own.argument.items()):
            keep[heading] = [value for value in keep.get(heading, values) if value in values]
            if not keep[heading]:
                raise InputError(f"No rows are left. In the Rows tab, tick a value of {heading}.")
        return {k: v for k, v in (("keep", keep), ("removed", self.removed.argument)) if v}

    def offer(self, headings: Sequence[str], *, deaths: bool) -> None:
        """List these columns. Only some readers know of `deaths`."""
        set_visible(self.removed.box, deaths)
        for picker in self._all:
            picker.offer(headings)

    def list_values(self) -> None:
        """Bring the tick boxes up to date with files that have changed."""
        for picker in self._all:
            picker.list_values()
