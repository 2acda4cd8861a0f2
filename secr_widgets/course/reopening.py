"""A Jupyter server extension, so that a reopened lesson shows plain words and not an error.

A saved widget output names a model that lived in a kernel. Once that kernel is gone JupyterLab
shows "model not found", and it turns to the output's other forms only if the widget's is absent.
So the server leaves the widget's form out of what it sends. The file is not changed.
"""

import inspect
from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from typing import Any

WIDGET = "application/vnd.jupyter.widget-view+json"

_verbatim: ContextVar[bool] = ContextVar("verbatim", default=False)


def retire_widgets(
    notebook: dict[str, Any], kernels: dict[str, int | None], has_session: bool
) -> None:
    """Drop the widget from each output whose kernel is gone.

    `kernels` maps the id of each live kernel to its process, or to None if that is elsewhere. A
    restart keeps the id and changes the process. An output that does not name its kernel is kept
    only if the notebook `has_session`.
    """
    for cell in notebook.get("cells", ()):
        for output in cell.get("outputs", ()):
            data = output.get("data", {})
            if WIDGET not in data:
                continue
            origin = output.get("metadata", {}).get("secr_widgets")
            if isinstance(origin, dict):
                kernel, pids = origin.get("kernel"), origin.get("pids", ())
                if kernel not in kernels or kernels[kernel] not in (None, *pids):
                    del data[WIDGET]
            elif not has_session:
                del data[WIDGET]
                data["text/plain"] = "Run this cell to start its widget."


def _live_kernels(server: Any) -> dict[str, int | None]:
    kernels = {}
    for name in server.kernel_manager.list_kernel_ids():
        provisioner = getattr(server.kernel_manager.get_kernel(name), "provisioner", None)
        process = getattr(provisioner, "process", None)
        if process is None or process.poll() is None:
            kernels[name] = getattr(provisioner, "pid", None)
    return kernels


def _serve(server: Any, model: dict[str, Any]) -> dict[str, Any]:
    if model.get("type") == "notebook" and model.get("content") and not _verbatim.get():
        try:
            kernels = _live_kernels(server)
            # The session manager's methods are coroutines, and `get` may not be one.
            query = "SELECT kernel_id FROM session WHERE path=?"
            sessions = server.session_manager.cursor.execute(query, (model["path"],)).fetchall()
            retire_widgets(model["content"], kernels, any(row[0] in kernels for row in sessions))
        except Exception:  # The notebook must open, whatever is in it.
            server.log.warning("Could not check the widgets of %s", model["path"], exc_info=True)
    return model


def _filtered(get: Callable[..., Any], server: Any) -> Callable[..., Any]:
    def now(*arguments: Any, **options: Any) -> Any:
        return _serve(server, get(*arguments, **options))

    async def later(*arguments: Any, **options: Any) -> Any:
        return _serve(server, await get(*arguments, **options))

    return wraps(get)(later if inspect.iscoroutinefunction(get) else now)


def _unfiltered(method: Callable[..., Any]) -> Callable[..., Any]:
    def now(*arguments: Any, **options: Any) -> Any:
        token = _verbatim.set(True)
        try:
            return method(*arguments, **options)
        finally:
            _verbatim.reset(token)

    async def later(*arguments: Any, **options: Any) -> Any:
        token = _verbatim.set(True)
        try:
            return await method(*arguments, **options)
        finally:
            _verbatim.reset(token)

    return wraps(method)(later if inspect.iscoroutinefunction(method) else now)


def install(server: Any) -> None:
    """Have a Jupyter `server` leave dead widgets out of the notebooks that it sends."""
    contents = server.contents_manager
    contents.get = _filtered(contents.get, server)
    # These two call `get`, and need the file as it is: a signature of anything else never matches.
    contents.trust_notebook = _unfiltered(contents.trust_notebook)
    contents.copy = _unfiltered(contents.copy)


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


_load_jupyter_server_extension = install
