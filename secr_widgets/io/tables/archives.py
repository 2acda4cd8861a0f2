"""Files that come together: several at once, a zip, or a shapefile's parts side by side."""

import zipfile
from collections.abc import Callable, Sequence
from io import BytesIO
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import TypeAlias

from secr_widgets.engine.common.limits import MAX_FILE_BYTES, within_limit
from secr_widgets.engine.common.validation import InputError
from secr_widgets.io.tables.sources import load

Files: TypeAlias = dict[str, bytes | str]
"""The content of each file, by its name."""


def gather(source: object, beside: Sequence[str] = ()) -> Files:
    """One file or several, with zips unpacked. A .shp brings the files `beside` it, by ending."""
    files: Files = {}
    for item in source if isinstance(source, list | tuple) else [source]:
        file = load(item)
        zipped = is_archive(file.content)
        files |= unzipped(file.name, file.content) if zipped else {file.name: file.content}
        if isinstance(item, str | PathLike) and file.name.lower().endswith(".shp"):
            ends = (spelt for end in beside for spelt in (end, end.upper()))
            paths = (Path(item).expanduser().with_suffix(end) for end in ends)
            files |= {path.name: load(path).content for path in paths if path.is_file()}
    return files


def is_archive(content: bytes | str) -> bool:
    """Whether this is a zip, and not a workbook, which is one too."""
    zipped = isinstance(content, bytes) and content.startswith(b"PK\3\4")
    return zipped and b"[Content_Types].xml" not in content


def unzipped(
    name: str,
    content: bytes | str,
    wanted: Callable[[str], object] = bool,
    limit: int = 2 * MAX_FILE_BYTES,
) -> Files:
    """The files in a zip whose names are `wanted`."""
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:  # type: ignore[arg-type]
            parts = [
                part
                for part in archive.infolist()
                if not (part.is_dir() or PurePosixPath(part.filename).name.startswith("."))
                and wanted(part.filename)
            ]
            size = sum(part.file_size for part in parts)
            within_limit(f"unpacked bytes in {name}", size, limit, "Zip only what is needed.")
            return {part.filename: archive.read(part) for part in parts}
    except InputError:
        raise
    except Exception as error:  # Damage, a password and rare compression each fail differently.
        raise InputError(f"{name} cannot be unzipped ({error}): zip the files again.") from None
