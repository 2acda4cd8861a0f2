"""The files that have been uploaded to the form, and the buttons that choose them."""

from collections.abc import Callable
from functools import cache
from io import BytesIO

import ipywidgets

from secr_widgets.engine.common.validation import InputError
from secr_widgets.widgets.base import Action, set_visible
from secr_widgets.widgets.picker import FilePicker
from secr_widgets.widgets.upload.previews import Preview, previews_of, value_counts

PICKERS = {
    "captures": (
        "Captures or workbook",
        "A trapping sheet, a table of captures or photographs, a Camtrap DP zip, or an R file",
    ),
    "detectors": (
        "Detector files",
        "A table or map (such as GPX) of the traps or stations, or one for each session",
    ),
    "effort": ("Effort table", "Optional: the effort of each detector, in total or by date"),
    "habitat": ("Habitat boundary", "A shapefile's parts, a GeoPackage, GeoJSON, KML or KMZ"),
    "exclude": ("Area to leave out", "Lakes or towns, in the same formats"),
    "rasters": ("Covariate rasters", "GeoTIFF files. Each covariate is named after its file"),
}
Guard = Callable[[Callable[..., None]], Callable[..., None]]


class Files:
    """`uploads`, `pickers` and `lines` are by the kind of file. Each line is a button and a label.

    `started` is called when files are chosen, and `arrived` once they are all here or are removed.
    """

    def __init__(self, guarded: Guard, started: Action, arrived: Callable[[str], None]) -> None:
        self._guarded, self._started, self._arrived = guarded, started, arrived
        self.uploads: dict[str, list[BytesIO]] = {}
        self._names = {kind: ipywidgets.Label() for kind in PICKERS}
        self._removers = {kind: ipywidgets.Button(description="Remove") for kind in PICKERS}
        self.pickers = {kind: self._picker(kind) for kind in PICKERS}
        self.lines = {
            kind: ipywidgets.HBox([picker, self._names[kind], self._removers[kind]])
            for kind, picker in self.pickers.items()
        }
        self.previews, self.counts = cache(self._previews), cache(self._counts)
        for kind, line in self.lines.items():
            line.add_class("sw-file")
            self.hold(kind, [])

    def hold(self, kind: str, files: list[BytesIO], label: str = "") -> None:
        """Replace the files of one kind."""
        self.uploads[kind] = files
        self._names[kind].value = label or ", ".join(f.name for f in files) or PICKERS[kind][1]
        set_visible(self._removers[kind], files)
        self.previews.cache_clear()
        self.counts.cache_clear()

    def _counts(self, heading: str, encoding: str | None) -> dict[str, int]:
        """The number of rows with each value of a column, in the captures and the detectors."""
        previews = self.previews("captures", encoding) + self.previews("detectors", encoding)
        return value_counts(previews, heading, encoding)

    def _previews(self, kind: str, encoding: str | None) -> list[Preview]:
        return previews_of(self.uploads[kind], encoding)

    def _picker(self, kind: str) -> FilePicker:
        picker = FilePicker(PICKERS[kind][0], multiple=kind not in ("captures", "effort"))

        def start(names: list[str]) -> None:
            self.hold(kind, [], f"Uploading {', '.join(names)}")
            self._started()

        def fail(reason: str) -> None:
            self.hold(kind, [], "Not uploaded")
            raise InputError(reason)

        def replace(files: list[BytesIO]) -> None:
            self.hold(kind, files)
            self._arrived(kind)

        def receive(_: object) -> None:
            if files := picker.take():
                replace(files)

        picker.on_start = self._guarded(start)
        picker.on_failure = self._guarded(fail)
        picker.observe(self._guarded(receive), "value")
        self._removers[kind].on_click(self._guarded(lambda _: replace([])))
        return picker
