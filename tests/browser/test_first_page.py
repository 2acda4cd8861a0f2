"""What a new user sees when `secr-widgets lab` opens."""

import pytest
from browser.lab import Lab, Notebook
from playwright.sync_api import expect

from secr_widgets.course.announcements import PLUGIN

pytestmark = pytest.mark.slow

NEWS = "official Jupyter news"


def test_plain_jupyterlab_asks_about_news(lab):
    """The control: if this fails, JupyterLab has changed, and the next test shows nothing."""
    lab._set("@jupyterlab/apputils-extension/notification", {})
    with lab.browser.new_page() as page:
        page.goto(f"{lab.url}/lab/workspaces/news?token={lab.token}")
        expect(page.get_by_text(NEWS)).to_be_visible()
        assert page.evaluate("id => window.jupyterapp.hasPlugin(id)", PLUGIN)


def test_the_first_lesson_opens_with_no_pop_up_and_no_setting_is_saved(lab, tmp_path):
    with (
        Lab.start(tmp_path, own_command=True, browser=lab.browser) as own,
        lab.browser.new_page() as page,
    ):
        notebook = Notebook(own, page, reusable=False)
        page.goto(f"{own.url}/?token={own.token}")
        notebook.wait_until_ready()
        expect(page.get_by_role("heading", name="00 · Start here")).to_be_visible()
        assert not page.evaluate("id => window.jupyterapp.hasPlugin(id)", PLUGIN)
        expect(page.get_by_text(NEWS)).to_have_count(0)
    saved = [path for path in (tmp_path / ".jupyter").rglob("*") if path.is_file()]
    assert [path for path in saved if path.name.startswith(("notification.", "page_config."))] == []
