"""The progress line of a long calculation."""

import sys
import threading
from multiprocessing import parent_process
from typing import Any

AFTER_SECONDS = 2


class _Display:
    """A file for tqdm that keeps its latest line in one notebook output.

    A notebook does not always honour the carriage returns by which tqdm wipes a printed line.
    """

    encoding = "utf-8"

    def __init__(self) -> None:
        self._handle: Any = None

    def write(self, text: str) -> None:
        line = {"text/plain": text.strip()}
        if self._handle:
            self._handle.update(line, raw=True)
        elif text.strip():
            self._handle = sys.modules["IPython"].display.display(line, raw=True, display_id=True)

    def flush(self) -> None:
        """Nothing is held back."""


def _in_kernel() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def progress_bar(label: str, unit: str, total: int | None = None) -> Any:
    """A tqdm bar that shows only if the work is slow, and goes when it is done."""
    from tqdm import tqdm

    timing: dict[str, Any] = {"delay": AFTER_SECONDS, "mininterval": 0.5, "leave": False}
    # Nobody is watching a worker or a background thread, whose lines would land among others.
    unseen = bool(parent_process()) or threading.current_thread() is not threading.main_thread()
    where: dict[str, Any] = (
        {"file": _Display(), "position": 0} if _in_kernel() else {"file": sys.stdout}
    )
    return tqdm(desc=label, unit=f" {unit}", total=total, disable=unseen, **where, **timing)
