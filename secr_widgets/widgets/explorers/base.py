"""The base of the small widgets that each teach one idea."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import ipywidgets

from secr_widgets.engine.common.validation import flag, integer, number
from secr_widgets.widgets.base import (
    App,
    column,
    descendants,
    facts,
    labelled,
    row,
    selection,
    slider,
)
from secr_widgets.widgets.canvas import Canvas


class Explorer(App):
    """Named `controls`, any change of which calls `_refresh`.

    A subclass adds its controls, builds its pictures, and passes its layout to `_start`. The layout
    may include `_facts`, a strip of labelled figures, and `_warnings`.
    """

    def __init__(self) -> None:
        super().__init__()
        self.controls: dict[str, Any] = {}
        self._facts, self._warnings = ipywidgets.HTML(), ipywidgets.HTML()
        self._parts += [self._facts, self._warnings]

    def _add_slider(
        self, name: str, label: str, value: float, low: float, high: float, step: float = 1
    ) -> None:
        """Check the argument called `name`, and give it a slider."""
        self.controls[name] = slider(label, number(name, value, low, high), low, high, step)

    def _add_integer(
        self, name: str, label: str, value: int, low: int, high: int, step: int = 1
    ) -> None:
        """Do the same for an argument that must be a whole number."""
        self._add_slider(name, label, integer(name, value, low, high), low, high, step)

    def _add_seed(self, seed: int, low: int = 0, high: int = 20, most: float = 99_999) -> None:
        """Add a slider from `low` to `high`, which stretches to hold a seed of up to `most`."""
        self.controls["seed"] = slider("Seed", integer("seed", seed, 0, most), low, high)

    def _add_box(self, name: str, label: str, value: bool, *, indent: bool = True) -> None:
        """Check the argument called `name`, and give it a tick box."""
        ticked = flag(name, value)
        self.controls[name] = labelled(ipywidgets.Checkbox, label, value=ticked, indent=indent)

    def _on_release(self, *names: str) -> None:
        """Have these sliders act only when they are let go, because their work is slow."""
        for name in names:
            self.controls[name].continuous_update = False

    def _values(self, *names: str) -> tuple[Any, ...]:
        """The values of these controls, or of all of them in the order that they were added."""
        return tuple(self.controls[name].value for name in names or self.controls)

    def _chosen(self, names: Iterable[str] | None = None, **substitutes: Any) -> Any:
        """Lay out the controls that a lesson asks for, or all of them, in two columns."""
        controls = self.controls | substitutes
        shown = [controls[name] for name in selection("controls", names, tuple(controls))]
        halves = [column(*half) for half in (shown[::2], shown[1::2]) if half]
        for half in halves:
            half.layout.flex = "1 1 380px"  # A narrower slider is too short to set exactly.
        return row(*halves)

    def _beside(self, canvas: Canvas, *children: Any) -> Any:
        """Lay out a map, with `children` and then the status line in a column beside it."""
        status = () if self._status_line in children else (self._status_line,)
        return row(canvas, column(*children, *status))

    def _show_facts(self, *pairs: tuple[str, ...], spacing: str = "") -> None:
        self._facts.value = facts(*pairs, spacing=spacing)

    def _start(self, *children: Any) -> None:
        """Show `children`, begin to follow the controls, and draw for the first time."""
        self._show(*children)
        self._canvases = [part for part in descendants(self) if isinstance(part, Canvas)]
        self._parts += self.controls.values()
        for control in self.controls.values():
            control.observe(self._changed, "value")
        with self._lock:
            self._redraw()

    @contextmanager
    def _change(self) -> Iterator[None]:
        """Hold the lock while the state is changed, and then show the result."""
        with self._lock:
            yield
            self._redraw()

    def _changed(self, *_: object) -> None:
        with self._lock:
            if not self._muted:
                self._callback(self._redraw)()

    def _set(self, exactly: bool = False, /, **values: Any) -> None:
        """Move some controls, sliders to their nearest stops unless `exactly`, and refresh once."""
        with self._change(), self._muted:
            for name, value in values.items():
                step = None if exactly else getattr(self.controls[name], "step", None)
                self.controls[name].value = round(round(value / step) * step, 9) if step else value

    def _player(
        self, canvas: Canvas, label: str, milliseconds: int, step: Callable[[], bool]
    ) -> Any:
        """A button that has `canvas` call `step` again and again, until that returns False."""

        def run(on: bool) -> None:
            canvas.ticking, button.description = milliseconds * on, "Pause" if on else label

        def tick() -> None:
            going = False
            with self._guarded(clear=False):
                going = bool(canvas.ticking) and step()
            run(going and bool(canvas.ticking))

        button = self._button(label, lambda: run(not canvas.ticking))
        button.button_style, canvas.on_tick = "primary", tick
        return button

    def _redraw(self) -> None:
        """Refresh, and send each canvas all its changes at once, so that none is half drawn."""
        with ExitStack() as stack:
            for canvas in self._canvases:
                stack.enter_context(canvas.hold_sync())
            self._refresh()

    def _refresh(self) -> None:
        """Bring everything shown up to date with the controls."""
        raise NotImplementedError
