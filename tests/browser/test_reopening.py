"""A saved lesson, reopened under `secr-widgets lab`."""

import pytest
from browser.lab import PANEL, Lab
from playwright.sync_api import expect

from secr_widgets.course.reopening import WIDGET

pytestmark = pytest.mark.slow

CELLS = [
    "import ipywidgets, secr_widgets as sw",
    "question = sw.predict('Which?', ['This', 'That']); question",
    "ipywidgets.IntSlider()",
]


@pytest.fixture(scope="module")
def own_lab(lab, tmp_path_factory):
    with Lab.start(tmp_path_factory.mktemp("own"), own_command=True, browser=lab.browser) as own:
        yield own


def test_a_reload_keeps_a_live_widget_and_a_dead_one_becomes_words(own_lab):
    notebook = own_lab.open(CELLS)
    page, path = notebook.page, notebook.page.evaluate(f"{PANEL}.context.path")

    def served():
        cells = own_lab.api(f"contents/{path}")["content"]["cells"]
        return [WIDGET in cell["outputs"][0]["data"] for cell in cells[1:3]]

    notebook.run_all()
    notebook.button("Commit to this answer").wait_for()
    page.evaluate(f"() => {PANEL}.context.save()")
    saved = (own_lab.folder / path).read_bytes()
    address = f"{own_lab.url}/lab/tree/{path}?token={own_lab.token}"

    page.goto(address)
    notebook.wait_until_ready()
    page.get_by_role("radiogroup", name="Which?").get_by_label("That").check()
    notebook.button("Commit to this answer").click()
    notebook.wait_for("question.answer == 'That'")
    assert served() == [True, True]

    page.goto("about:blank")
    (session,) = own_lab.api("sessions")
    own_lab.api(f"kernels/{session['kernel']['id']}/restart", "POST")
    assert served() == [False, True]
    own_lab.api(f"sessions/{session['id']}", "DELETE")
    assert served() == [False, False]
    assert (own_lab.folder / path).read_bytes() == saved

    notebook.errors.clear()
    page.goto(address)
    notebook.wait_until_ready()
    expect(page.get_by_text("Run this cell to start its widget")).to_have_count(2)
    expect(page.get_by_text("Error displaying widget")).to_have_count(0)
    notebook.run_all()
    expect(page.get_by_text("You predicted: That")).to_be_visible()
    assert notebook.errors == []
    notebook.close()
