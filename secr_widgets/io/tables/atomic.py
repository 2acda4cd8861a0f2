"""Writing files so that none is left half written, and none is replaced by accident."""

import os
import secrets
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from secr_widgets.engine.common.display import FilePath
from secr_widgets.engine.common.validation import InputError, flag


def as_path(path: object) -> Path:
    """`path` as a Path, with ~ expanded."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the name of a file to write; got {type(path).__name__}.")
    return Path(path).expanduser()


def write_files(files: Iterable[tuple[FilePath, str | bytes]], overwrite: bool = False) -> None:
    """Write each (path, content), text as UTF-8. All are complete before any takes its name."""
    overwrite = flag("overwrite", overwrite)
    contents: dict[Path, str | bytes] = {}
    drafts: dict[Path, Path] = {}
    claimed: list[Path] = []
    try:
        for name, content in files:
            path = as_path(name).resolve()
            if path in contents:
                raise InputError(f"{path} is named twice: give each file its own name.")
            if path.is_dir():
                raise InputError(f"{path} is a folder: give the name of a file.")
            contents[path] = content
        for path, content in contents.items():
            drafts[path] = path.with_name(f".{secrets.token_hex(8)}.part")
            with drafts[path].open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        for path in () if overwrite else contents:
            path.touch(exist_ok=False)  # Checks and takes the name in one step.
            claimed.append(path)
        for path, draft in drafts.items():
            draft.replace(path)
        claimed.clear()
    except FileExistsError:
        raise InputError(f"{path} exists: choose another name, or pass overwrite=True.") from None
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Check that its folder exists and is writable."
        ) from None
    finally:
        for leftover in (*drafts.values(), *claimed):
            with suppress(OSError):
                leftover.unlink()


def write_folder(
    folder: FilePath, contents: Mapping[str, str | bytes], overwrite: bool = False
) -> list[Path]:
    """Write each named file into `folder`, which is made if necessary, and return their paths."""
    home = as_path(folder)
    try:
        home.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"The folder {home} cannot be made ({error.strerror}). Choose another name."
        ) from None
    write_files([(home / name, content) for name, content in contents.items()], overwrite)
    return [home / name for name in contents]


def write_missing(folder: FilePath, contents: Mapping[str, bytes]) -> list[Path]:
    """Write each named file that is not in `folder` yet, and return the paths of them all."""
    home = as_path(folder)
    write_folder(home, {n: own for n, own in contents.items() if not os.path.lexists(home / n)})
    return [home / name for name in contents]
