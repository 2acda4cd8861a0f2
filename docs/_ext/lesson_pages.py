"""Put a lesson and its results together, as a notebook that can be read without a kernel."""

import json
import re
from base64 import b64decode
from collections.abc import Iterator
from typing import Any

import lesson_text as text
from lesson_runs import REPORT_LINK, Picture, Result

Cell = dict[str, Any]
ABOUT = (
    "Each widget appears here as a picture of it in use. To work the widgets and have your "
    "exercises checked, [install the course](../install.md)."
)
SIMULATED = (
    " We may not redistribute the published field data, so this page uses a simulated survey of "
    "the same design. Its results differ from those that the text quotes for the real data."
)
WARNING = re.compile(r"^.+\.py:\d+: (\w+Warning: .*\n)(?:  .*\n)?", re.MULTILINE)
METADATA = {
    "kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def source(cell: Cell) -> str:
    """A cell's text, which a notebook file may store as a list of lines."""
    return "".join(cell["source"])


def markdown(words: str) -> Cell:
    """A new Markdown cell."""
    return {"cell_type": "markdown", "metadata": {}, "source": words}


def code_to_run(cells: list[Cell]) -> list[str]:
    """The code whose results the page shows. An exercise is run without its check."""
    return [text.CHECK.split(source(cell))[0] for cell in cells if _is_run(cell)]


def page(name: str, cells: list[Cell], results: list[Result] | None) -> dict[str, bytes]:
    """The notebook, its pictures and its report, by their paths in the folder of lessons."""
    files: dict[str, bytes] = {}
    remaining, shown = iter(results or ()), []
    for cell in cells:
        if cell["cell_type"] == "markdown":
            shown.append(_prose(name, cell, files))
        elif _is_run(cell):
            result = next(remaining, Result(outputs=[], pictures=[], report=""))
            shown += _code(name, cell, result, files)
        else:
            shown.append(markdown(str(text.questions(source(cell)))))
    if name[0].isdigit():
        simulated = any("load_or_simulate" in code for code in code_to_run(cells))
        shown.insert(1, markdown(text.note(ABOUT + SIMULATED * simulated)))
    numbered = [cell | {"id": f"cell-{number}"} for number, cell in enumerate(shown)]
    notebook = {"cells": numbered, "metadata": METADATA, "nbformat": 4, "nbformat_minor": 5}
    return files | {f"{name}.ipynb": json.dumps(notebook, indent=1).encode()}


def _is_run(cell: Cell) -> bool:
    return cell["cell_type"] == "code" and text.questions(source(cell)) is None


def _prose(name: str, cell: Cell, files: dict[str, bytes]) -> Cell:
    words = text.prose(source(cell))
    for attached, data in cell.get("attachments", {}).items():
        path = f"pictures/{name[:2]}_{attached}"
        files[path] = b64decode("".join(data["image/png"]))
        words = words.replace(f"(attachment:{attached})", f"({path})")
    return markdown(words)


def _code(name: str, cell: Cell, result: Result, files: dict[str, bytes]) -> Iterator[Cell]:
    report = f"{name}_report.html"
    hidden = cell["metadata"].get("jupyter", {}).get("source_hidden")
    yield {
        "cell_type": "code",
        "metadata": {"tags": ["hide-input"] if hidden else []},
        "source": source(cell),
        "execution_count": None,
        "outputs": [_tidied(output, report) for output in result["outputs"]],
    }
    for picture in result["pictures"]:
        path = f"pictures/{name[:2]}_widget_{sum('_widget_' in file for file in files) + 1}.png"
        files[path] = b64decode(picture["png"])
        yield markdown(_figure(path, picture))
    if result["report"]:
        files[report] = result["report"].encode()
        yield markdown(
            f'<p><b><a href="{report}">Read the report that this cell wrote.</a></b></p>'
        )
    if "exercise" in cell["metadata"].get("tags", ()):
        yield markdown(text.hint(source(cell)))


def _tidied(output: dict[str, Any], report: str) -> dict[str, Any]:
    """The output, with no temporary path in a warning, and a link to our copy of any report."""
    if output.get("name") == "stderr":
        return output | {"text": WARNING.sub(r"\1", output["text"])}
    if "text/html" not in output.get("data", ()):
        return output
    html = REPORT_LINK.sub(f'href="{report}"', "".join(output["data"]["text/html"]))
    return output | {"data": output["data"] | {"text/html": html}}


def _figure(path: str, picture: Picture) -> str:
    """With a width, Sphinx links the picture to its file, which helps on a narrow screen."""
    alternative = json.dumps(picture["alternative"], ensure_ascii=False)
    options = f":alt: {alternative}\n:width: {picture['width']}px\n:figclass: widget-picture"
    return f"```{{figure}} {path}\n{options}\n\n{text.plain(picture['caption'])}\n```"
