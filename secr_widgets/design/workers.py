"""Other cores to simulate on, which are safe to start from a notebook and leave nothing behind.

`multiprocessing` would either fork a kernel that has threads, or run a script's top level again and
keep a helper process alive. These workers are plain Python processes, which end with their pipe.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from secr_widgets.engine.common.validation import InputError

ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
START_SECONDS = 2.0
"""About how long the workers take to start."""


def usable_cores() -> int:
    """The number of cores that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


class Workers(ThreadPoolExecutor):
    """An executor of `count` processes. `shutdown` ends them at once, even in mid-task."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
        settings = os.environ | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(sys.path)}
        self._processes = [
            subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=settings)
            for _ in range(count)
        ]
        self._idle: queue.SimpleQueue[Any] = queue.SimpleQueue()
        for process in self._processes:
            self._idle.put(process)

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        """Have the next idle process make the call."""
        return super().submit(self._ask, (fn, args, kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End the processes, and drop the work that is left."""
        for process in self._processes:
            process.kill()
        super().shutdown(cancel_futures=True)
        while self._processes:
            with suppress(OSError), self._processes.pop():  # Closes its pipes, and waits for it.
                pass

    def _ask(self, call: object) -> Any:
        process = self._idle.get()
        try:
            process.stdin.write(pickle.dumps(call))
            process.stdin.flush()
            result, error = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise InputError(
                "A core stopped working, perhaps for lack of memory: use fewer cores."
            ) from None
        finally:
            self._idle.put(process)
        if error:
            raise error
        return result


def serve() -> None:
    """Run in a worker process: answer each call, until the other end of the pipe is closed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Interrupting a cell reaches every child.
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    with suppress(EOFError, OSError):
        while True:
            function, args, kwargs = pickle.load(sys.stdin.buffer)
            try:
                reply = pickle.dumps((function(*args, **kwargs), None))
            except Exception as error:
                reply = pickle.dumps((None, error))
            replies.write(reply)
            replies.flush()
