"""Run a lesson's code in real JupyterLab, and take pictures of its widgets."""

import re
import sys
import tempfile
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from io import BytesIO
from pathlib import Path
from typing import Any, TypedDict

from PIL import Image
from sphinx.errors import ExtensionError

HERE = Path(__file__).parent
sys.path.append(str(HERE.parents[1] / "tests"))
driver = import_module("browser.lab")

WIDGET = "application/vnd.jupyter.widget-view+json"
SETUP = f"""__import__("sys").path.append({str(HERE)!r})
import lesson_poses as _poses
_poses.hide_field_data()"""
REPORT_LINK = re.compile(r'href="([\w-]+\.html)"')
FAULTS = ".sw-alert:visible, .sw-stalled:visible, .jupyter-widgets-error-widget"
DRAWN = """(app) => app.querySelector(".jupyter-widgets")
  && [...app.querySelectorAll("img")].every((image) => image.complete)
  && [...app.querySelectorAll(".sw-front")].every((canvas) => canvas.view)"""
WORDS = """(app) => [...app.querySelectorAll(".sw-front, img, .sw-facts > div")]
  .filter((part) => part.checkVisibility())
  .map((part) => part.view?.model.get("scene").description ?? part.alt
    ?? [...part.children].map((child) => child.textContent).join(": "))"""
SETTLING_MS = 500


class Picture(TypedDict):
    """A widget in use. `png` is in base 64."""

    png: str
    width: int
    caption: str
    alternative: str


class Result(TypedDict):
    """What one cell gave. `report` is the web page that it wrote, or is empty."""

    outputs: list[dict[str, Any]]
    pictures: list[Picture]
    report: str


def require_browser() -> None:
    """Stop the build if there is no Chromium to take the pictures with."""
    if not driver.find_browser():
        raise ExtensionError(f"The pictures of the widgets need a browser. {driver.NO_BROWSER}")


@contextmanager
def laboratory() -> Iterator[Any]:
    """A JupyterLab and a browser for this thread, in an empty folder."""
    with tempfile.TemporaryDirectory() as folder, driver.Lab.start(folder) as lab:
        yield lab


def run(lab: Any, name: str, cells: list[str]) -> list[Result]:
    """Run the cells in a new kernel. A widget is used before the next cell, which may read it."""
    notebook = lab.open(["_shown"])  # Only widgets are drawn, each in turn in this cell.
    notebook.page.set_viewport_size({"width": 1366, "height": 820})
    notebook.page.emulate_media(reduced_motion="reduce")
    results = []
    for code in [SETUP, *cells]:
        try:
            results.append(_run_cell(notebook, code))
        except Exception as error:
            raise ExtensionError(f"{name} failed in this cell:\n{code}\n\n{error}") from error
    notebook.close()
    return results[1:]


def _run_cell(notebook: Any, code: str) -> Result:
    result = Result(outputs=[], pictures=[], report="")
    for output in notebook.execute(code):
        data = output.get("data", {})
        if output["output_type"] == "error":
            raise RuntimeError(f"{output['ename']}: {output['evalue']}")
        if WIDGET in data:
            result["pictures"] += _pictures(notebook, data[WIDGET]["model_id"])
            continue
        if link := REPORT_LINK.search("".join(data.get("text/html", ""))):
            result["report"] = (notebook.lab.folder / link[1]).read_text(encoding="utf-8")
        result["outputs"].append(output)
    return result


def _pictures(notebook: Any, model: str) -> Iterator[Picture]:
    kind = notebook.value(f"_poses.kind({model!r})")
    if not kind:  # It is a progress bar.
        return
    notebook.execute(f"_shown = _poses.find({model!r})")
    notebook.run_cell(0)
    app = notebook.widget(0)
    if kind == "SurveyUpload":
        _choose_files(notebook, app)
    purpose = notebook.value(f"_poses.summary({model!r})")
    while caption := notebook.value(f"_poses.next_pose({model!r})"):
        notebook.page.wait_for_function(DRAWN, arg=app.element_handle())
        notebook.page.wait_for_timeout(SETTLING_MS)
        if faults := app.locator(FAULTS).all_inner_texts():
            raise RuntimeError(f"{kind} shows an error: {faults}")
        png = app.screenshot()
        yield Picture(
            png=b64encode(png).decode(),
            width=Image.open(BytesIO(png)).width,
            caption=caption,
            alternative=_paragraph([purpose, caption, *app.evaluate(WORDS)]),
        )


def _paragraph(parts: list[str]) -> str:
    """The parts as sentences, less any figure that a chart's description has already given."""
    paragraph = ""
    for part in parts:
        sentence = " ".join(part.split()).rstrip(".")
        if sentence.replace(":", "") not in paragraph:
            paragraph += f"{sentence}. "
    return paragraph.strip()


def _choose_files(notebook: Any, form: Any) -> None:
    """Give the upload form the tables that lesson 13 has written."""
    pickers, folder = form.locator("input[type=file]"), notebook.lab.folder / "ocelots"
    pickers.nth(0).set_input_files(folder / "records.csv")
    form.get_by_text("records.csv").first.wait_for()
    pickers.nth(1).set_input_files(folder / "stations.csv")
    form.get_by_text("several species").first.wait_for()
