from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

LESSONS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))
OUTPUTS = """() => window.jupyterapp.shell.currentWidget.content.model.toJSON().cells
    .map((cell) => cell.outputs ?? [])"""
WIDGET = "application/vnd.jupyter.widget-view+json"


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_lesson_renders(open_notebook, lesson):
    notebook = open_notebook(lesson)
    notebook.run_all()
    cells = notebook.page.evaluate(OUTPUTS)
    assert len(cells) == len(nbformat.read(lesson, 4).cells)
    assert [out for cell in cells for out in cell if out["output_type"] == "error"] == []
    widgets = [i for i, cell in enumerate(cells) if any(WIDGET in o.get("data", ()) for o in cell)]
    assert widgets
    for index in widgets:
        output = notebook.show_output(index)
        expect(output.locator(".jupyter-widgets").first).to_be_visible()
        expect(output.locator(".sw-alert, .jupyter-widgets-error-widget")).to_have_count(0)
