"""The first stage of a field season: the controls of the plan, and its forecast."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets

from secr_widgets.design.season.rules import MOST_OCCASIONS, Season
from secr_widgets.widgets.base import Action, labelled, row, set_visible, slider
from secr_widgets.widgets.canvas import Gesture
from secr_widgets.widgets.season import texts
from secr_widgets.widgets.season.traps import Traps

ONE, GRID = "One trap", "A grid"


class Planner:
    """Its `parts` edit a season's plan. It calls `changed` after each edit, and `go` to survey.

    `button` is the app's, so that errors reach the status line.
    """

    def __init__(
        self,
        season: Season,
        button: Callable[..., Any],
        changed: Action,
        go: Action,
    ) -> None:
        self._changed, self._go = changed, go
        self.controls = made = {
            "click": labelled(ipywidgets.Dropdown, "A click adds", options=[ONE, GRID]),
            "spacing": slider("Spacing (m)", 100, 20, 200, 5),
            "across": slider("Traps across a grid", 5, 2, 12),
            "occasions": slider("Occasions (S)", season.occasions, 1, MOST_OCCASIONS),
        }
        spacing, across = made["spacing"], made["across"]
        edits: dict[str, Callable[[Traps], None]] = {
            "Lay a grid": lambda traps: traps.place(traps.square(across.value, spacing.value)),
            "Fill the island": lambda traps: traps.place(traps.everywhere(spacing.value)),
            "Undo": Traps.undo,
            "Clear": lambda traps: traps.place([]),
        }
        self._run = button("Run the survey", self._ask, "You can do this only once")
        self._change = button("Change the plan", self._think_again)
        self._run.style.font_weight = self._change.style.font_weight = "bold"
        self._forecast, self._question = ipywidgets.HTML(), ipywidgets.HTML()
        self._asked = ipywidgets.VBox(
            [self._question, row(self._change, button("Spend it anyway", go))]
        )
        self._onward = row(self._run)
        self.parts = [
            ipywidgets.HTML(texts.brief(season)),
            spacing,
            across,
            row(*(button(label, partial(self._edit, edit)) for label, edit in edits.items())),
            made["click"],
            made["occasions"],
            self._forecast,
            self._onward,
            self._asked,
        ]
        self.take_up(season)

    def take_up(self, season: Season) -> None:
        """Edit this `season` from now on."""
        self._season, self.traps = season, Traps(season)
        self.controls["occasions"].value = season.occasions
        self.show()

    def show(self) -> None:
        """Bring the forecast up to date. Any question was about the old plan, so it goes."""
        self._forecast.value = texts.forecast(self._season)
        self._asking(on=False)

    def set_occasions(self) -> None:
        """Follow the slider."""
        self._season.plan(self.traps.xy, self.controls["occasions"].value)
        self._changed()

    def touch(self, gesture: Gesture) -> None:
        """Follow a click or a drag on the map."""
        made = self.controls
        block = (made["across"].value, made["spacing"].value)
        self.traps.touch(gesture, block if made["click"].value == GRID else None)
        self._changed()

    def _edit(self, edit: Callable[[Traps], None]) -> None:
        edit(self.traps)
        self._changed()

    def _ask(self) -> None:
        if self._season.is_red():
            self._question.value = texts.second_thoughts(self._season)
            self._asking(on=True)
            self._change.focus()
        else:
            self._go()

    def _think_again(self) -> None:
        self._asking(on=False)
        self._run.focus()

    def _asking(self, *, on: bool) -> None:
        set_visible(self._onward, not on)
        set_visible(self._asked, on)
