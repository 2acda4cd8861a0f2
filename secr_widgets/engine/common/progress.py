"""The progress line of a long calculation."""

import sys
import threading
from multiprocessing import parent_process
from typing import Any

AFTER_SECONDS = 2


def progress_bar(label: str, unit: str, total: int | None = None) -> Any:
    """A tqdm bar that shows only if the work is slow, and goes when it is done."""
    from tqdm import tqdm

    timing: dict[str, Any] = {"delay": AFTER_SECONDS, "mininterval": 0.5, "leave": False}
    # Nobody is watching a worker or a background thread, whose lines would land among others.
    unseen = bool(parent_process()) or threading.current_thread() is not threading.main_thread()
    return tqdm(desc=label, unit=f" {unit}", total=total, file=sys.stdout, disable=unseen, **timing)
