"""Putting practice files into a learner's folder."""

import os
from collections.abc import Mapping
from pathlib import Path

from secr_widgets.engine.common.display import FilePath
from secr_widgets.engine.common.validation import InputError
from secr_widgets.io.tables.atomic import as_path, write_files


def made_folder(folder: FilePath) -> Path:
    """The path of `folder`, which is made if it does not exist."""
    folder = as_path(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from None
    return folder


def write_missing(folder: FilePath, contents: Mapping[str, bytes]) -> list[Path]:
    """Write each named file that is not in `folder` yet, and return the paths of them all."""
    home = made_folder(folder)
    files = {home / name: content for name, content in contents.items()}
    write_files(pair for pair in files.items() if not os.path.lexists(pair[0]))
    return list(files)
