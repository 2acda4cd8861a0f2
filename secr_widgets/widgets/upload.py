"""A form in which learners upload their own survey."""

import warnings
from dataclasses import replace
from io import BytesIO
from typing import Any

import ipywidgets

from secr_widgets.engine.common.display import facts_html
from secr_widgets.engine.common.validation import DataWarning, InputError, choice
from secr_widgets.engine.data.detectors import DETECTOR_TYPES
from secr_widgets.engine.data.survey import Survey
from secr_widgets.io.surveys.capthist import holds_capthist
from secr_widgets.io.surveys.reading import read_survey
from secr_widgets.io.tables.rfiles import is_r_file
from secr_widgets.widgets.base import App, labelled, note, row
from secr_widgets.widgets.panel import Panel
from secr_widgets.widgets.picker import FilePicker

_MEANINGS = {
    "multi": "traps that hold several animals",
    "single": "traps that hold one animal",
    "proximity": "seen or not, each occasion",
    "count": "every visit counted",
    "polygon": "plots, every cue counted",
    "polygonX": "plots, once an occasion",
    "transect": "lines, every cue counted",
    "transectX": "lines, once an occasion",
}
_TYPED = {
    "occasions": ("Occasions", "from the files"),
    "tolerance": ("Tolerance (m)", "1"),
    "name": ("R object (name)", "the only capthist"),
    "no_capture": ("Nothing caught is", "NONE"),
}
_OPTIONS: dict[str, tuple[str, list[tuple[str, str]]]] = {
    "units": ("Units", [("metres", "m"), ("kilometres", "km"), ("feet", "ft")]),
    "when_off": ("Caught when off", [("leave out (drop)", "drop"), ("count (keep)", "keep")]),
    "fmt": ("Captures give (fmt)", [("a detector ID (trapID)", "trapID"), ("x and y (XY)", "XY")]),
    "decimal": ("Decimal mark", [("point", "."), ("comma", ",")]),
    "encoding": (
        "Encoding",
        [(e, e) for e in ("cp1250", "cp1251", "cp1252", "cp932", "cp949", "gb18030")],
    ),
}


class SurveyUpload(App):
    """Upload captures and detector files, or one workbook or R file. `survey` gives the result.

    Errors and doubts appear in place. If reading fails, the last good survey is kept, with a note
    that says so and that any fit of it repeats.
    """

    def __init__(self, detector: str = "multi") -> None:
        super().__init__()
        self._survey: Survey | None = None
        self._source, self._current = "", False
        self._files: dict[str, list[BytesIO]] = {"captures": [], "detectors": []}
        self._names = {kind: ipywidgets.Label() for kind in self._files}
        self.captures = self._picker("captures", "Captures or workbook", multiple=False)
        self.detectors = self._picker("detectors", "Detector files", multiple=True)
        types = [(f"{t}: {_MEANINGS[t]}" if t in _MEANINGS else t, t) for t in DETECTOR_TYPES]
        self.detector = labelled(
            ipywidgets.Dropdown,
            "Detector type",
            options=types,
            value=choice("detector", detector, DETECTOR_TYPES),
        )
        self.options = {
            name: labelled(ipywidgets.Text, label, placeholder=blank, continuous_update=False)
            for name, (label, blank) in _TYPED.items()
        }
        for name, (label, options) in _OPTIONS.items():
            choices = [("from the files", None), *options]
            self.options[name] = labelled(ipywidgets.Dropdown, label, options=choices)
        self._session = labelled(ipywidgets.Dropdown, "Map of session")
        self._notes, self._summary = ipywidgets.HTML(), ipywidgets.HTML()
        self._map = Panel(560, 340)
        for control in (self.detector, *self.options.values()):
            control.observe(self._callback(self._read), "value")
        self._session.observe(self._redraw, "value")
        more = ipywidgets.VBox(list(self.options.values()))
        self._result = ipywidgets.VBox([self._summary, row(self._session), self._map])
        self._show(
            row(self.captures, self._names["captures"]),
            row(self.detectors, self._names["detectors"]),
            row(self.detector, self._button("Forget files", self._forget)),
            ipywidgets.Accordion([more], titles=["Options, if a message asks for one"]),
            self._status_line,
            self._notes,
            self._result,
        )
        self._result.layout.display = "none"
        self._forget()

    @property
    def survey(self) -> Survey | None:
        """The last survey that was read without error; None until there is one."""
        if self._survey is None or self._current:
            return self._survey
        return replace(self._survey, notes=(*self._survey.notes, self._stale))

    @property
    def _stale(self) -> str:
        return f"Still using the survey read from {self._source}, and not the files chosen since."

    def _picker(self, kind: str, label: str, *, multiple: bool) -> FilePicker:
        picker = FilePicker(label, multiple=multiple)
        picker.layout.width = "220px"

        def start(names: list[str]) -> None:
            with self._guarded():
                self._files[kind], self._names[kind].value = [], f"Uploading {', '.join(names)}"
                self._set_aside()

        def fail(reason: str) -> None:
            with self._guarded():
                self._names[kind].value = "Not uploaded"
                raise InputError(reason)

        def receive() -> None:
            if files := picker.take():
                self._files[kind] = files
                self._names[kind].value = ", ".join(file.name for file in files)
                self._read()

        picker.on_start, picker.on_failure = start, fail
        picker.observe(self._callback(receive), "value")
        return picker

    def _set_aside(self, *advice: str) -> None:
        """Until the files have been read, show nothing of the survey before them."""
        self._current, self._result.layout.display = False, "none"
        self._notes.value = note(*advice, *[self._stale] * bool(self._survey))

    def _forget(self) -> None:
        self._files = {"captures": [], "detectors": []}
        self._names[
            "captures"
        ].value = "A table of detections, a workbook, or a secr capthist (RData, RDS)"
        self._names[
            "detectors"
        ].value = "A table of ID, x and y. Not needed with a workbook or a capthist"
        self._read()

    def _read(self) -> None:
        self._set_aside()
        captures, detectors = self._files.values()
        for file in (*captures, *detectors):
            file.seek(0)
        if not captures:
            if detectors:
                self._set_aside("Now upload the captures.")
            return
        content = captures[0].getvalue()
        in_r = is_r_file(content)
        from_r = in_r and holds_capthist(captures[0].name, content)
        if not (detectors or in_r or content.startswith(b"PK")):
            self._set_aside("Now upload the detector file.")
            return
        options = self._given()
        if from_r:
            options = {
                key: options[key] for key in ("name", "tolerance", "when_off") if key in options
            }
        else:
            options |= {"detector": self.detector.value} | ({} if in_r else {"name": None})
            options["detectors"] = detectors or None
        with warnings.catch_warnings(
            action="ignore", category=DataWarning
        ):  # They are shown below.
            survey = read_survey(captures[0], **options)
        self._survey, self._current = survey, True
        kind = survey.sessions[0].detectors.detector
        self._source = f"{captures[0].name} as {kind} detectors"
        notes = [f"{n}. {doubt}" for n, doubt in enumerate(survey.check().warnings, 1)]
        if from_r:
            notes.append(
                f"{captures[0].name} holds its own {kind} detectors, so the detector type and any "
                "detector files above are not used."
            )
        reminder = f"Read as {survey.sessions[0].detectors.detector} detectors: is that right?"
        self._notes.value = f"<p>{reminder}</p>{note(*notes)}"
        self._present(survey)

    def _given(self) -> dict[str, Any]:
        """The options that are not blank, as arguments of `read_survey`."""
        values = {name: (control.value or "").strip() for name, control in self.options.items()}
        given: dict[str, Any] = {name: text for name, text in values.items() if text}
        if text := given.get("occasions"):
            if not text.isdecimal():
                raise InputError(f"Occasions must be a whole number, or blank; got {text!r}.")
            given["occasions"] = int(text)
        if text := given.get("tolerance"):
            try:
                given["tolerance"] = float(text.replace(",", "."))
            except ValueError:
                raise InputError(
                    f"Tolerance must be a number of metres, or blank; got {text!r}."
                ) from None
        return given

    def _present(self, survey: Survey) -> None:
        table = survey.summary().reset_index().to_html(index=False, border=0, escape=True)
        read = facts_html("What was read", survey.account.facts())
        self._summary.value = f'<div class="jp-RenderedHTMLCommon">{table}{read}</div>'
        self._session.options = [session.name for session in survey.sessions]
        self._session.value = max(survey.sessions, key=lambda session: session.n_detections).name
        self._session.layout.display = None if len(survey.sessions) > 1 else "none"
        self._result.layout.display = None
        self._redraw()

    def _redraw(self, *_: object) -> None:
        with self._guarded(clear=False):
            if self._survey and self._session.value is not None:
                session, check = self._survey.session(self._session.value), self._survey.check()
                marked = any(len(suspect.xy) for suspect in check.suspects)
                shown = replace(check, sessions=(session,)) if marked else Survey((session,))
                self._map.draw(lambda ax: shown.plot(ax=ax), key=session)
