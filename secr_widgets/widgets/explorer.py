"""The base of the small widgets that each teach one idea."""

from collections.abc import Callable, Mapping
from typing import Any

from secr_widgets.widgets.base import App
from secr_widgets.widgets.canvas import Canvas, Gesture


class Explorer(App):
    """Named `controls`, any change of which calls `_refresh`.

    A subclass builds its parts, calls `_show` to lay them out, then `_start` with its controls.
    """

    _setting = False

    def _start(self, controls: Mapping[str, Any]) -> None:
        self.controls = dict(controls)
        self._parts += self.controls.values()
        for control in self.controls.values():
            control.observe(self._changed, "value")
        with self._lock:
            self._refresh()

    def _changed(self, *_: object) -> None:
        with self._lock:
            if not self._setting:
                self._callback(self._refresh)()

    def _set(self, exactly: bool = False, /, **values: Any) -> None:
        """Move some controls, sliders to their nearest stops unless `exactly`, and refresh once."""
        with self._lock:
            self._setting = True
            try:
                for name, value in values.items():
                    step = None if exactly else getattr(self.controls[name], "step", None)
                    self.controls[name].value = (
                        round(round(value / step) * step, 9) if step else value
                    )
            finally:
                self._setting = False
            self._refresh()

    def _listen(self, canvas: Canvas, action: Callable[[Gesture], object]) -> None:
        """Have each click or drag on `canvas` call `action`, guarded."""

        def listener(gesture: Gesture) -> None:
            with self._guarded():
                action(gesture)

        canvas.on_gesture = listener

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

    def _refresh(self) -> None:
        """Bring everything shown up to date with the controls."""
        raise NotImplementedError
