"""A form in which learners upload their own survey."""

import warnings
from io import BytesIO
from typing import Any

import ipywidgets

from secr_widgets.engine.common.validation import DataWarning, InputError, choice
from secr_widgets.engine.data.detectors import DETECTOR_TYPES
from secr_widgets.engine.data.survey import Survey
from secr_widgets.io.surveys.reading import read_survey
from secr_widgets.io.tables.rfiles import is_r_file
from secr_widgets.widgets.base import App, labelled, note, row, uploaded
from secr_widgets.widgets.panel import Panel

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
}
_OPTIONS: dict[str, tuple[str, list[tuple[str, str]]]] = {
    "units": ("Units", [("metres", "m"), ("kilometres", "km")]),
    "fmt": ("Captures give (fmt)", [("a detector ID (trapID)", "trapID"), ("x and y (XY)", "XY")]),
    "decimal": ("Decimal mark", [("point", "."), ("comma", ",")]),
    "encoding": (
        "Encoding",
        [(e, e) for e in ("cp1250", "cp1251", "cp1252", "cp932", "cp949", "gb18030")],
    ),
}


class SurveyUpload(App):
    """Upload captures and detector files, or one workbook or R file. `survey` gives the result.

    Errors and warnings appear in place. If reading fails, the last good survey is kept.
    """

    def __init__(self, detector: str = "multi") -> None:
        super().__init__()
        self._survey: Survey | None = None
        self._source = ""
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
        return self._survey

    def _picker(self, kind: str, label: str, *, multiple: bool) -> Any:
        picker = ipywidgets.FileUpload(
            description=label, multiple=multiple, layout={"width": "220px"}
        )

        def receive() -> None:
            if picker.value:
                self._files[kind] = uploaded(picker.value)
                self._names[kind].value = ", ".join(file.name for file in self._files[kind])
                self._read()

        picker.observe(self._callback(receive), "value")
        return picker

    def _forget(self) -> None:
        self._files = {"captures": [], "detectors": []}
        self.captures.value = self.detectors.value = ()
        self._names[
            "captures"
        ].value = "A table of detections, a workbook, or a secr capthist (RData, RDS)"
        self._names[
            "detectors"
        ].value = "A table of ID, x and y. Not needed with a workbook or a capthist"
        self._read()

    def _read(self) -> None:
        kept = [f"Still using the survey read from {self._source}."] if self._survey else []
        self._notes.value = note(*kept)
        captures, detectors = self._files.values()
        for file in (*captures, *detectors):
            file.seek(0)
        if not captures:
            if detectors:
                self._notes.value = note("Now upload the captures.", *kept)
            return
        content = captures[0].getvalue()
        from_r = is_r_file(content)
        if not (detectors or from_r or content.startswith(b"PK")):
            self._notes.value = note("Now upload the detector file.", *kept)
            return
        options = self._given()
        if from_r:
            options = {key: options[key] for key in ("name", "tolerance") if key in options}
        else:
            options |= {"name": None, "detector": self.detector.value}
            options["detectors"] = detectors or None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DataWarning)
            survey = read_survey(captures[0], **options)
        self._survey = survey
        kind = survey.sessions[0].detectors.detector
        self._source = f"{captures[0].name} as {kind} detectors"
        notes = [str(w.message) for w in caught if w.category is DataWarning]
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
        self._summary.value = f'<div class="jp-RenderedHTMLCommon">{table}</div>'
        self._session.options = [session.name for session in survey.sessions]
        self._session.value = max(survey.sessions, key=lambda session: session.n_detections).name
        self._session.layout.display = None if len(survey.sessions) > 1 else "none"
        self._result.layout.display = None
        self._redraw()

    def _redraw(self, *_: object) -> None:
        with self._guarded(clear=False):
            if self._survey and self._session.value is not None:
                one = Survey((session := self._survey.session(self._session.value),))
                self._map.draw(lambda ax: one.plot(ax=ax), key=session)
