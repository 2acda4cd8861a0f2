"""What every widget of the course shares: a lock, a status line, styles and a clean close."""

import logging
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from html import escape
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets
from IPython.core.getipython import get_ipython

from secr_widgets.design.traffic_light import TrafficLight
from secr_widgets.engine.common.validation import InputError, choice

STATIC = Path(__file__).parent / "static"
STALLED = """<style>
.sw-app:has(.sw-slot:empty, .jupyter-widgets-error-widget) .sw-stalled {
  display: flex !important; animation: sw-wait 0s 3s both
}
@keyframes sw-wait { from { visibility: hidden; height: 0 } }
</style><span role="status">The picture has not started. The computer may be busy.</span>"""
"""It brings its own style, since whatever stopped the canvas may have stopped the stylesheet."""


Action = Callable[[], object]
Facts = list[tuple[str, str]]


class Mute:
    """True within its `with` block, where the code moves controls and observers must not react."""

    _depth = 0

    def __enter__(self) -> None:
        self._depth += 1

    def __exit__(self, *_: object) -> None:
        self._depth -= 1

    def __bool__(self) -> bool:
        return self._depth > 0


class _Styles(anywidget.AnyWidget):
    """An invisible child that brings the stylesheet, and makes the controls accessible."""

    _esm = (STATIC / "access.js").read_text(encoding="utf-8")
    _css = "".join((STATIC / name).read_text("utf-8") for name in ("widgets.css", "upload.css"))


class App(ipywidgets.VBox):  # type: ignore[misc]
    """A column of widgets above a status line.

    JupyterLab may run callbacks on another thread, beside a cell, so they all hold `_lock`. Their
    errors go to `status`, because a learner never reads the log.
    """

    def __init__(self) -> None:
        super().__init__()
        self._lock = threading.RLock()
        self._muted = Mute()
        self._status = ""
        self._status_line = ipywidgets.HTML()
        self._styles = ipywidgets.VBox([_Styles()])
        self._parts: list[Any] = []
        self.add_class("sw-app")

    @property
    def status(self) -> str:
        """The problem that the status line shows; empty when all is well."""
        return self._status

    def _show(self, *children: Any) -> None:
        """Lay out `children`, with the status line last unless one of them holds it."""
        placed = any(self._status_line in descendants(child) for child in children)
        status = () if placed else (self._status_line,)
        self.children = (self._styles, *children, *status)

    def _report(self, problem: str) -> None:
        self._status = problem
        alert = f'<div class="sw-alert" role="alert">{escape(problem)}</div>'
        self._status_line.value = alert if problem else ""

    @contextmanager
    def _guarded(self, *, clear: bool = True) -> Iterator[None]:
        """Hold the lock and show any error. `clear` first wipes the last one.

        What this returns also serves as a decorator.
        """
        with self._lock:
            if clear:
                self._report("")
            try:
                yield
            except InputError as error:
                self._report(str(error))
            except Exception as error:
                logging.getLogger(__name__).exception("A widget callback failed")
                self._report(f"Something went wrong: {type(error).__name__}: {error}")

    def _callback(self, action: Action, *, clear: bool = True) -> Callable[..., None]:
        """`action`, guarded, in a form that `observe` and `on_click` accept."""

        def callback(*_: object) -> None:
            with self._guarded(clear=clear):
                action()

        return callback

    def _listen(self, canvas: Any, action: Callable[..., Any]) -> None:
        """Have each click or drag on `canvas` call `action` with its `Gesture`, guarded."""
        canvas.on_gesture = self._guarded()(action)

    def _button(self, label: str, action: Action, tooltip: str = "") -> Any:
        button = ipywidgets.Button(description=label, tooltip=tooltip, layout={"width": "auto"})
        button.on_click(self._callback(action))
        return button

    def close(self) -> None:
        """Remove the widget from the page, and free the memory that it and its parts use.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> sim = sw.Simulator(panels=[])
        >>> sim.close()
        """
        for child in (*self.children, *getattr(self, "_parts", ())):
            _close_tree(child)
        self.layout.close()
        super().close()

    def _repr_mimebundle_(self, **options: Any) -> Any:
        """Beside the widget go words for when its kernel is gone, and a note of which kernel."""
        with self._lock:
            has_canvas = any(part.has_trait("scene") for part in descendants(self))
            if has_canvas and len(self._styles.children) == 1:
                retry = self._button("Try again", self._start_again)
                notice = ipywidgets.HBox(
                    [ipywidgets.HTML(STALLED), retry], layout={"display": "none"}
                )
                self._styles.children += (notice.add_class("sw-stalled"),)
        asleep = f"<p><i>Run this cell to start its widget.</i> {escape(repr(self))}</p>"
        data = super()._repr_mimebundle_(**options) | {"text/html": asleep}
        return data, {"secr_widgets": {"kernel": _kernel_id(), "pids": [os.getpid(), os.getppid()]}}

    def _start_again(self) -> None:
        """Give the browser a new model of each canvas, since one that failed never recovers."""
        for parent in list(descendants(self)):
            scripted = [
                w for w in getattr(parent, "children", ()) if isinstance(w, anywidget.AnyWidget)
            ]
            for widget in scripted:
                ipywidgets.Widget.close(widget)
                widget._model_id = None  # noqa: SLF001
                widget.open()
            if scripted:
                parent.send_state("children")

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


def _kernel_id() -> str:
    """Jupyter names a kernel's connection file after it."""
    settings = getattr(get_ipython(), "config", {}).get("IPKernelApp", {})
    return Path(settings.get("connection_file", "")).stem.removeprefix("kernel-")


def descendants(widget: Any) -> Iterator[Any]:
    """The widget itself, and every widget that is laid out within it."""
    yield widget
    for child in getattr(widget, "children", ()):
        yield from descendants(child)


def _close_tree(widget: Any) -> None:
    for child in getattr(widget, "children", ()):
        _close_tree(child)
    widget.unobserve_all()
    for part in (getattr(widget, "layout", None), getattr(widget, "style", None), widget):
        if isinstance(part, ipywidgets.Widget):
            part.close()


def row(*children: Any) -> Any:
    """Widgets side by side, wrapping when the page is narrow."""
    return ipywidgets.HBox(children).add_class("sw-row")


def column(*children: Any) -> Any:
    """Widgets one above another, sharing a row's spare width."""
    return ipywidgets.VBox(children).add_class("sw-column")


def set_visible(widget: Any, visible: object) -> None:
    """Show the widget, or hide it so that it takes no room."""
    widget.layout.display = None if visible else "none"


def labelled(kind: Any, label: str, **options: Any) -> Any:
    """An ipywidgets control of that `kind`, with room for its whole label."""
    return kind(
        description=label, style={"description_width": "140px"}, layout={"width": "auto"}, **options
    )


def slider(label: str, value: float, low: float, high: float, step: float = 1) -> Any:
    """A slider, of whole numbers if `step` is an int. Put the unit in the label."""
    limits = {"value": value, "min": min(low, value), "max": max(high, value), "step": step}
    if isinstance(step, int):
        return labelled(ipywidgets.IntSlider, label, **limits)
    decimals = len(f"{step:.8f}".rstrip("0").partition(".")[2])
    return labelled(ipywidgets.FloatSlider, label, readout_format=f".{decimals}f", **limits)


def facts(*pairs: tuple[str, ...], spacing: str = "") -> str:
    """HTML for a strip of labelled figures. A `spacing` of "medium" or "tight" closes them up."""
    items = ""
    for name, value, *footnotes in pairs:
        under = "".join(f" <small>{escape(text)}</small>" for text in footnotes)
        items += f"<div><small>{escape(name)}</small> <b>{escape(value)}</b>{under}</div>"
    classes = f"sw-facts sw-{spacing}" if spacing else "sw-facts"
    return f'<div class="{classes}">{items}</div>'


def note(*lines: str) -> str:
    """HTML for warnings in plain words, to put in an `ipywidgets.HTML`."""
    return "".join(f'<div class="sw-note" role="status">{escape(line)}</div>' for line in lines)


def selection(name: str, chosen: Iterable[str] | None, known: tuple[str, ...]) -> tuple[str, ...]:
    """The controls or panels that a lesson asked for; all of them by default."""
    if chosen is None:
        return known
    if isinstance(chosen, str) or not isinstance(chosen, Iterable):
        raise InputError(f"{name} must be a list of names, such as [{known[0]!r}]; got {chosen!r}.")
    return tuple(choice(f"Each of {name}", item, known) for item in chosen)


def light_html(light: TrafficLight) -> str:
    """The light, named in words as well as shown in colour."""
    label = f'<b class="sw-light sw-{light.colour}">{light.colour.title()}</b>'
    return f'<div role="status">{label} {escape(light.reason)}</div>'
