"""Start an analysis of one's own: a notebook to keep, and example tables that it runs on."""

import os
from pathlib import Path

from secr_widgets.course.lessons import make_folder, write_new
from secr_widgets.engine.common.validation import InputError
from secr_widgets.io.datasets import camera_study

TEMPLATE = Path(__file__).with_name("analysis.ipynb")


def new_analysis(folder: str | Path) -> Path:
    """Make the notebook in `folder`, and give its path. No existing file is ever changed."""
    try:
        notebook = make_folder(folder) / TEMPLATE.name
        if os.path.lexists(notebook):
            raise InputError(
                f"{notebook} exists, and is left as it is. For a fresh one, choose another folder "
                "or rename yours."
            )
        camera_study(notebook.with_name("example"))
        write_new(notebook, TEMPLATE.read_bytes())
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. Choose a folder that you can write to."
        ) from error
    return notebook
