"""A Sphinx extension that writes the lessons to docs/lessons."""

import shutil
from pathlib import Path

import nbformat
from sphinx.application import Sphinx

ROOT = Path(__file__).parents[2]


def write_lessons(app: Sphinx) -> None:
    folder = Path(app.srcdir) / "lessons"
    folder.mkdir(exist_ok=True)
    for lesson in ROOT.glob("notebooks/[0-9][0-9]_*.ipynb"):
        shutil.copy(lesson, folder)
    title = nbformat.v4.new_markdown_cell("# A worked analysis")
    nbformat.write(nbformat.v4.new_notebook(cells=[title]), folder / "worked_analysis.ipynb")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", write_lessons)
    return {"parallel_read_safe": True}
