import os

import pytest
from browser.lab import NO_BROWSER, Lab, find_browser
from playwright.sync_api import expect

expect.set_options(timeout=60_000)  # As long as the page waits for anything else.


@pytest.fixture(scope="session")
def lab(tmp_path_factory):
    if not find_browser():
        (pytest.fail if os.environ.get("SECR_WIDGETS_REQUIRE_BROWSER") else pytest.skip)(NO_BROWSER)
    with Lab.start(tmp_path_factory.mktemp("lab")) as lab:
        yield lab


@pytest.fixture
def open_notebook(lab):
    """Opens notebooks, and afterwards checks that the console showed no error."""
    opened = []

    def open_one(source, **options):
        opened.append(lab.open(source, **options))
        return opened[-1]

    yield open_one
    errors = [error for notebook in opened for error in notebook.errors]
    for notebook in opened:
        notebook.close()
    assert errors == []
