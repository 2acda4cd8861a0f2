"""A form in which learners upload their own survey."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from html import escape

import ipywidgets

from secr_widgets.engine.common.display import counted
from secr_widgets.engine.common.validation import DataWarning, InputError, choice
from secr_widgets.engine.data.detectors import DETECTOR_TYPES
from secr_widgets.engine.data.import_log import TITLE, Column
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.io.records.species import SeveralSpecies
from secr_widgets.io.tables.columns import Dated, UnknownHeadings
from secr_widgets.io.tables.rfiles import is_r_file
from secr_widgets.widgets.base import App, column, note, row
from secr_widgets.widgets.recipe import Recipe
from secr_widgets.widgets.upload import options as settings
from secr_widgets.widgets.upload.controls import Controls
from secr_widgets.widgets.upload.files import Files
from secr_widgets.widgets.upload.filters import RowFilters
from secr_widgets.widgets.upload.kinds import NUMBERED, TRAPPING, kind_of
from secr_widgets.widgets.upload.menus import TABLES, ColumnMenus, columns_read, columns_seen
from secr_widgets.widgets.upload.previews import Preview
from secr_widgets.widgets.upload.reading import add_mask, survey_call
from secr_widgets.widgets.upload.results import Results, code_of, scrolling

TABS = ("Check", "Effort", TITLE, "Columns", "Rows", "Mask", "Options", "Python")
MAPS = ("habitat", "exclude", "rasters")


class SurveyUpload(App):
    """Read your own survey by pointing and clicking, and see the Python that does the same.

    The form takes trapping sheets, camera tables, Camtrap DP, secr's capture files and R files,
    with any maps. It works out which of these it has been given, and you can overrule it.

    Errors appear under the buttons, and warnings in the Check tab. If reading fails, the last good
    survey is kept. A note says so, and any fit of that survey repeats the note.

    Parameters
    ----------
    detector : str, default "multi"
        The detector type that is chosen at first. It can be changed in the form.

    Attributes
    ----------
    survey : Survey or None
        The last survey that was read without error.
    mask : Mask, dict of Mask, or None
        The habitat mask, once a buffer has been given in the Mask tab.
    code : str
        Python that reads the same files in the same way.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> upload = sw.SurveyUpload("proximity")
    >>> upload.survey is None
    True
    """

    def __init__(self, detector: str = "multi") -> None:
        super().__init__()
        self._recipe, self._source, self._last_error = Recipe(), "", ""
        self._current = self._dated = False
        self._kind = NUMBERED
        self._files = Files(self._guarded(), self._set_aside, self._arrived)
        self.pickers = self._files.pickers
        self.captures, self.detectors = self.pickers["captures"], self.pickers["detectors"]
        self._controls = own = Controls(choice("detector", detector, DETECTOR_TYPES), self._changed)
        self.kind, self.detector, self.options = own.kind, own.detector, own.options
        self._columns = ColumnMenus(self._changed)
        self._rows = RowFilters(self._counts, self._changed)
        self._results = Results(partial(self._callback, clear=False))
        self._notes = ipywidgets.HTML()
        self._lay_out()
        self._read()

    @property
    def survey(self) -> Survey | None:
        """The last survey that was read without error; None until there is one."""
        survey: Survey | None = self._recipe.made.get("survey")
        if survey is None or self._current:
            return survey
        return replace(survey, notes=(*survey.notes, self._stale))

    @property
    def mask(self) -> Mask | dict[str, Mask] | None:
        """For `fit`: the mask from the buffer and any maps, or one for each session; or None."""
        return self._recipe.made.get("mask")

    @property
    def code(self) -> str:
        """Python that reads the same files, if they are beside the notebook."""
        return code_of(self._recipe)

    @property
    def _stale(self) -> str:
        return f"Still using the survey read from {self._source}, and not the choices made since."

    def _lay_out(self) -> None:
        lines, results, above = self._files.lines, self._results, settings.ABOVE_THE_TABS
        advice = ipywidgets.HTML("<p>A mask needs a buffer, and maps are optional.</p>")
        masking = [advice, row(self.options["buffer"]), *(lines[kind] for kind in MAPS)]
        rest = [control for k, control in self.options.items() if settings.tab_for(k) == "Options"]
        pages = results.pages | {
            "Effort": [row(lines["effort"], results.session), *results.pages["Effort"]],
            "Columns": self._columns.page,
            "Rows": self._rows.page,
            "Mask": [row(column(*masking), results.mask_map)],
            "Options": [
                ipywidgets.HTML("<p>You need these only if a message asks for one.</p>"),
                row(*rest).add_class("sw-thirds"),
            ],
        }
        self._tabs = ipywidgets.Tab([ipywidgets.VBox(pages[title]) for title in TABS], titles=TABS)
        self.add_class("sw-upload")
        self._show(
            lines["captures"],
            lines["detectors"],
            row(self.kind, self.detector, self._button("Start again", self._start_afresh)),
            row(*(self.options[name] for name in above)).add_class("sw-thirds"),
            self._status_line,
            self._notes,
            self._tabs,
        )

    def _report(self, problem: str) -> None:
        super()._report(problem)
        self._status_line.value = scrolling("Error", self._status_line.value, 100)

    @contextmanager
    def _setting_controls(self) -> Iterator[None]:
        """While the form sets its own controls, their changes do not start another reading."""
        # The warnings are shown in a tab.
        with self._muted, warnings.catch_warnings(action="ignore", category=DataWarning):
            yield

    def _changed(self) -> None:
        with self._lock:
            if not self._muted:
                self._callback(self._read)()

    def _arrived(self, kind: str) -> None:
        if kind in TABLES:
            self._dated = False
            self._columns.forget(kind)
            self._tabs.selected_index = TABS.index("Effort" if kind == "effort" else "Check")
            with self._setting_controls():
                self._rows.list_values()
        self._read()

    def _start_afresh(self) -> None:
        with self._setting_controls():
            for kind in self.pickers:
                self._files.hold(kind, [])
            self._controls.clear()
        self._columns.forget()
        self._dated, self._tabs.selected_index = False, TABS.index("Check")
        self._read()

    def _previews(self) -> list[list[Preview]]:
        encoding = self.options["encoding"].value or None
        return [self._files.previews(kind, encoding) for kind in TABLES]

    def _counts(self, heading: str) -> dict[str, int]:
        with self._setting_controls():
            return self._files.counts(heading, self.options["encoding"].value or None)

    def _set_aside(self, advice: str = "") -> None:
        """Until the files have been read, show nothing of the survey before them."""
        self._current = False
        started = any(self._files.uploads.values())
        self._results.hide(f"{'Follow the message' if started else 'Choose your files'} above.")
        self._say(note(*filter(None, [advice]), *[self._stale] * bool(self._recipe.steps)))

    def _say(self, html: str) -> None:
        self._notes.value = scrolling("Notes", html, 66)

    def _read(self) -> None:
        self._current = False
        self._say("<div>Reading the files…</div>")
        try:
            with self._setting_controls():
                self._attempt()
        finally:
            if not self._current:
                self._set_aside(self._next_file())

    def _attempt(self) -> None:
        kind = self.kind.value or kind_of(*self._previews()[:2], dated=self._dated)
        if kind is not self._kind:
            self._columns.forget()
        self._kind, has = kind, {table: bool(own) for table, own in self._files.uploads.items()}
        self._controls.adopt(kind, has_captures=has["captures"], has_detectors=has["detectors"])
        captures, detectors, _ = self._previews()
        headings = [text for table in captures + detectors for text in table.header]
        self._rows.offer([*dict.fromkeys(filter(None, headings))], deaths=kind.takes("removed"))
        if not has["captures"] or self._next_file():
            return self._offer_columns()
        try:
            self._present(self._carry_out())
        except InputError as error:
            if isinstance(error, Dated) and not (self._dated or self.kind.value):
                self._dated = True
                return self._attempt()
            if isinstance(error, SeveralSpecies) and self.options["species"].value:
                self._controls.offer_species([])  # That species was chosen for an earlier file.
                return self._attempt()
            self._offer_columns(error.columns if isinstance(error, UnknownHeadings) else ())
            raise InputError(self._explained(error)) from None

    def _next_file(self) -> str:
        """Which file is still needed, if one is."""
        captures, detectors = (self._files.uploads[kind] for kind in TABLES[:2])
        if not captures:
            return "Now upload the captures." * bool(detectors)
        content = captures[0].getvalue()
        if detectors or self._kind is TRAPPING or is_r_file(content) or content.startswith(b"PK"):
            return ""
        if self._kind is NUMBERED:
            return "Now upload the detector file."
        return "Now upload the stations, with the button Detector files."

    def _carry_out(self) -> Recipe:
        given = self._controls.given() | self._rows.chosen()
        given |= {"columns": chosen} if (chosen := self._columns.chosen(self._kind)) else {}
        recipe, uploads = Recipe(), self._files.uploads
        recipe.add("survey", survey_call(uploads, self._kind, self.detector.value, given))
        if "buffer" in given:
            add_mask(recipe, uploads, given["buffer"])
        return recipe

    def _explained(self, error: InputError) -> str:
        """The error in terms of the form, whose tab for mending it is opened."""
        text, tab = settings.with_directions(str(error)), None
        if isinstance(error, SeveralSpecies):
            self._controls.offer_species(error.species)
            text = "The records hold several species: choose one under Species."
        elif type(error) is UnknownHeadings:
            text, tab = (
                f"{str(error).partition(' The columns are')[0]} Pick the columns below.",
                "Columns",
            )
        elif named := settings.arguments_in(str(error)):
            tab = settings.tab_for(named[0])
        if tab and text != self._last_error:
            self._tabs.selected_index = TABS.index(tab)
        self._last_error = text
        return text

    def _offer_columns(self, columns: Sequence[Column] = (), *, read: bool = False) -> None:
        """Fill the menus. Unless the files were `read`, the reader may have missed a table."""
        known = columns_read(columns)
        if not read:
            seen = columns_seen(self._kind, self._previews(), self._columns.chosen(self._kind))
            known = [ours or theirs for ours, theirs in zip(seen, known, strict=True)]
        self._columns.show(self._kind, known)

    def _present(self, recipe: Recipe) -> None:
        survey: Survey = recipe.made["survey"]
        self._results.show(recipe)
        self._recipe, self._current, self._last_error = recipe, True, ""
        detector, uploads = survey.sessions[0].detectors.detector, self._files.uploads
        self._source = f"{uploads['captures'][0].name} as {detector} detectors"
        self._offer_columns(survey.account.columns, read=True)
        species = [column.heading for column in survey.account.columns if column.role == "species"]
        if not species:
            self._controls.offer_species([])
        elif self._kind is NUMBERED:  # That reader only warns if there are several.
            names = list(filter(None, self._counts(species[0])))
            self._controls.offer_species(names)

        read = (
            f"The files were read as {self._kind.label}, with {detector} detectors and "
            f"{counted(len(survey.sessions), 'session')}."
        )
        read += f" The Check tab has {counted(self._results.n_warnings, 'warning')}."
        notes = []
        if "detector" not in recipe.steps["survey"].kwargs:
            notes.append("The file holds its own detectors, so those chosen above are not used.")
        if self.mask is None and any(uploads[kind] for kind in MAPS):
            notes.append("The maps are not used yet: type a Buffer of at least 4σ in the Mask tab.")
        self._say(f"<div>{escape(read)}</div>{note(*notes)}")
