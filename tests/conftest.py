import os
from pathlib import Path

import matplotlib
import pytest
from hypothesis import settings
from matplotlib import pyplot

from secr_widgets.course import own_code
from secr_widgets.course.checking import forget_tries
from secr_widgets.course.record import forget_records

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def field():
    """The folder of published field data, which this repository may not hold."""
    folder = os.environ.get("SECR_WIDGETS_DATA")
    if not folder:
        pytest.skip("Set SECR_WIDGETS_DATA to the folder of published field data.")
    return Path(folder)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


@pytest.fixture
def new_kernel():
    """Call it to forget all that the course holds in memory."""

    def forget():
        forget_records()
        forget_tries()
        own_code.passed.clear()

    return forget


@pytest.fixture(autouse=True)
def new_learner(tmp_path, monkeypatch, new_kernel):
    """Each test starts with no progress, and leaves its progress file outside the repository."""
    monkeypatch.chdir(tmp_path)
    new_kernel()
