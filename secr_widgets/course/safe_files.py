"""Share a small file between kernels: a lock, and a write that is whole or nothing."""

import os
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

STALE_SECONDS = 5.0


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold a lock file beside `path`. One left behind by a killed kernel soon goes stale."""
    lock = path.with_name(f"{path.name}.lock")
    first_seen: dict[float, float] = {}
    while True:
        try:
            lock.touch(exist_ok=False)
            break
        except FileExistsError:
            with suppress(FileNotFoundError):
                made = lock.lstat().st_mtime
                # A file server's clock may run ahead of ours, so time our own wait as well.
                since = first_seen.setdefault(made, min(made, time.time()))
                if time.time() - since >= STALE_SECONDS:
                    lock.unlink()
            time.sleep(0.005)
    try:
        yield
    finally:
        with suppress(OSError):
            lock.unlink()


def replace(path: Path, content: bytes) -> None:
    """Write `path` so that a reader sees all of the old content or all of the new."""
    draft = path.with_name(f"{path.name}.{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        try:
            draft.replace(path)
        except PermissionError:  # Windows refuses while another kernel is reading the file.
            time.sleep(0.1)
            draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
