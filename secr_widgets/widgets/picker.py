"""A button for choosing files, which arrive in pieces. `static/picker.js` is the other end."""

from collections.abc import Callable
from io import BytesIO
from typing import Any

import anywidget
import traitlets

from secr_widgets.engine.common.limits import MAX_FILE_BYTES
from secr_widgets.widgets.base import STATIC


class FilePicker(anywidget.AnyWidget):
    """`value` has a dict with the `name` and `content` of each file, once all have arrived.

    `on_start` hears the names as they are chosen, and `on_failure` why they did not arrive.
    """

    _esm = (STATIC / "picker.js").read_text(encoding="utf-8")

    description = traitlets.Unicode().tag(sync=True)
    multiple = traitlets.Bool().tag(sync=True)
    limit = traitlets.Int(MAX_FILE_BYTES).tag(sync=True)
    value = traitlets.Any(())

    def __init__(self, description: str, *, multiple: bool = False) -> None:
        super().__init__(description=description, multiple=multiple)
        self.on_start: Callable[[list[str]], None] = lambda _: None
        self.on_failure: Callable[[str], None] = lambda _: None
        self._id = ""
        self._arriving: list[dict[str, Any]] = []
        self.on_msg(self._receive)

    def take(self) -> list[BytesIO]:
        """The files, in a form that the readers accept. The same ones can then be chosen again."""
        files = [BytesIO(item["content"]) for item in self.value]
        for file, item in zip(files, self.value, strict=True):
            file.name = item["name"]
        self._trait_values["value"] = ()  # Without telling the observers.
        return files

    def close(self) -> None:
        """Let go of the callbacks, and of any files."""
        self.on_start, self.on_failure = lambda _: None, lambda _: None
        self._arriving = []
        super().close()

    def _receive(self, _: object, message: dict[str, Any], buffers: list[memoryview]) -> None:
        try:
            if message["type"] == "start":
                self._start(message["id"], message["files"])
            elif message["id"] == self._id and message["type"] == "piece":
                self._arriving[message["index"]]["content"] += buffers[0]
            elif message["id"] == self._id:
                self._end()
        finally:
            self.send({"id": message["id"]})

    def _start(self, upload: str, files: list[dict[str, Any]]) -> None:
        self._id, self._arriving = "", []
        self.on_start([file["name"] for file in files])
        if (largest := max(files, key=lambda file: file["size"]))["size"] > self.limit:
            self.on_failure(
                f"{largest['name']} was not uploaded: it is {largest['size'] / 1e6:,.1f} MB, and "
                f"the limit is {self.limit / 1e6:g} MB. Check that it is the right file, or take "
                "out the rows and columns that are not needed."
            )
        else:
            self._id, self._arriving = upload, [file | {"content": bytearray()} for file in files]

    def _end(self) -> None:
        files, self._id, self._arriving = self._arriving, "", []
        if short := [file["name"] for file in files if len(file["content"]) != file["size"]]:
            self.on_failure(f"{short[0]} did not arrive whole: choose it again.")
        else:
            self.value = tuple(files)
