"""Give each lesson a Binder button, once the repository has an address."""

from typing import Any

from repository import address, binder_url
from sources import LESSONS
from sphinx.application import Sphinx

NAMES = {f"lessons/{lesson.stem}": lesson.stem for lesson in LESSONS}


def add_button(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    if app.config.repository and page in NAMES:
        context["binder_url"] = binder_url(app.config.repository, NAMES[page])


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("repository", address() or "", "env")
    app.connect("html-page-context", add_button, priority=400)  # The theme drops empty templates.
    return {"parallel_read_safe": True}
