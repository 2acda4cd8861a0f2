"""What the form shows of a survey that it has read: maps, warnings, the import log and the code."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from html import escape

import ipywidgets
from matplotlib.axes import Axes

from secr_widgets.engine.common.display import facts_html, verbatim
from secr_widgets.engine.common.html_tables import frame_html
from secr_widgets.engine.data.check import DataCheck
from secr_widgets.engine.data.import_log import TITLE, ImportLog
from secr_widgets.engine.data.overview import place_facts
from secr_widgets.engine.data.survey import Survey
from secr_widgets.plots.calendar import effort_calendar
from secr_widgets.plots.maps import mark_detectors, mask_map
from secr_widgets.widgets.base import Action, column, facts, labelled, note, row, set_visible
from secr_widgets.widgets.panel import Panel
from secr_widgets.widgets.recipe import Recipe
from secr_widgets.widgets.upload.options import with_directions

HEIGHT = 290
"""Of the pictures, in pixels. Text that is longer than they are scrolls."""


class Results:
    """The `pages` of results, by the title of their tab. `guarded` wraps a callback."""

    def __init__(self, guarded: Callable[[Action], Callable[..., None]]) -> None:
        self._survey: Survey | None = None
        self._check: DataCheck | None = None
        self.session = labelled(ipywidgets.Dropdown, "Show session")
        self.session.style.description_width = "initial"
        self.session.observe(guarded(self._redraw), "value")
        self.waiting, self.warnings, self.log = (ipywidgets.HTML() for _ in range(3))
        self.mask_map = Panel(300, HEIGHT - 30)
        self._map, self._calendar = Panel(370, HEIGHT), Panel(720, HEIGHT - 35)
        self._code = ipywidgets.Textarea(description="Python", layout={"width": "auto"})
        beside = column(self.session, self.warnings)
        contents = {
            "Check": row(self._map, beside),
            "Effort": self._calendar,
            TITLE: self.log,
            "Python": self._code.add_class("sw-code"),
        }
        self._shown = [ipywidgets.VBox([content]) for content in contents.values()]
        self.pages = {
            title: [self.waiting, shown] for title, shown in zip(contents, self._shown, strict=True)
        }

    @property
    def n_warnings(self) -> int:
        """How many warnings the Check tab lists."""
        return len(self._check.warnings) if self._check else 0

    def hide(self, advice: str) -> None:
        """Show nothing of the last survey, but only what to do next."""
        self.waiting.value = f"<p>{escape(advice)} The result appears here.</p>"
        self.waiting.layout.display = None
        for part in (*self._shown, self.mask_map, self.session):
            part.layout.display = "none"

    def show(self, recipe: Recipe) -> None:
        """Show what the recipe made."""
        survey: Survey = recipe.made["survey"]
        check = survey.check(recipe.made.get("mask"))
        names, before = [session.name for session in survey.sessions], self.session.value
        self._survey = self._check = None  # Nothing is drawn while the menu changes.
        self.session.options = names
        fullest = max(survey.sessions, key=lambda session: session.n_detections).name
        self.session.value = before if before in names else fullest
        self._survey, self._check = survey, check
        self._redraw()

        several = len(names) > 1
        warnings = _checked(survey, check)
        self.warnings.value = scrolling("Warnings", warnings, HEIGHT - 36 * several)
        self.log.value = scrolling(TITLE, _log(survey, check), HEIGHT)
        self._code.value = code = code_of(recipe)
        self._code.rows = min(code.count("\n") + 2, 14)
        wanted = {self.waiting: False, self.session: several, self.mask_map: bool(check.masks)}
        for part in (*self._shown, *wanted):
            set_visible(part, wanted.get(part, True))

    def _redraw(self) -> None:
        survey, check, name = self._survey, self._check, self.session.value
        if survey and check:
            at = survey.sessions.index(session := survey.session(name))
            own = replace(check, sessions=(session,), masks=check.masks[at : at + 1])
            self._map.draw(lambda ax: own.plot(ax=ax), key=(check, name))
            if own.masks:
                self.mask_map.draw(partial(_plot_mask, own), key=(check, name))
            self._calendar.draw(lambda ax: effort_calendar(survey, session=name, ax=ax), session)


def code_of(recipe: Recipe) -> str:
    """A whole script for the recipe, or nothing if it has no steps."""
    return f"import secr_widgets as sw\n\n{recipe}" if recipe.steps else ""


def scrolling(label: str, html: str, height: int) -> str:
    """A box of limited height, which the keyboard can scroll."""
    style = f"max-height:{height}px;overflow:auto;overflow-wrap:anywhere"
    box = f'<div role="region" aria-label="{label}" tabindex="0" style="{style}">{html}</div>'
    return html and verbatim(box)


def _plot_mask(check: DataCheck, ax: Axes) -> None:
    """The first session's habitat mask, under its detectors."""
    mask_map(check.masks[0], ax=ax)
    mark_detectors(ax, check.sessions[0].detectors, 2)
    ax.set_axis_off()  # The coordinates have no room, and the Check tab shows them.


def _checked(survey: Survey, check: DataCheck) -> str:
    """The survey's totals, its warnings numbered as on the map, and where it lies."""
    totals = facts(
        ("Animals detected (n)", f"{survey.n_animals:,}"),
        ("Recaptures (r)", f"{survey.n_recaptures:,}"),
        ("Warnings", f"{len(check.warnings)}"),
    )
    lines = [f"Warning {n}: {text}" for n, text in enumerate(check.warnings, 1)]
    lines += [f"Note: {text}" for text in check.notes]
    places = (f"<p>{name}: {escape(text)}.</p>" for name, text in place_facts(survey.sessions))
    return totals + note(*map(with_directions, lines)) + "".join(places)


def _log(survey: Survey, check: DataCheck) -> str:
    """The import log, and then the totals of each session."""
    table = frame_html(survey.summary().reset_index(), index=False)
    account = ImportLog.joined([survey.account, *(mask.account for mask in check.masks)])
    return f'<div class="jp-RenderedHTMLCommon">{facts_html(TITLE, account.facts())}{table}</div>'
