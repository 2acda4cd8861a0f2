"""The one canvas: a map that the kernel describes and the browser draws.

The scene lives in traits, so that a late view or a reloaded page draws correctly. Messages carry
only gestures, requests and frames. `static/types.js` spells out the shape of each.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import anywidget
import numpy as np
import shapely
import traitlets
from matplotlib.colors import Colormap
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import Bounds, FloatArray
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.regions import outlines
from secr_widgets.plots.style import DETECTOR, RAMPS, WATER
from secr_widgets.widgets.base import STATIC

MODULES = (
    "player",
    "markers",
    "trails",
    "visits",
    "labels",
    "backdrop",
    "painter",
    "throttle",
    "gestures",
    "view",
    "canvas",
)
PAGE = "clamp(340px, 62vh, 640px)"
"""A map's usual width: as much as leaves room for a row of controls on one screen."""
OPACITY = 0.75
"""Shading is this much thinner than in a plot, so that markers of any colour show on it."""
Layer = dict[str, Any]
Frames = tuple[Sequence[float], list[bytes]]
"""The time of each frame; and their packed positions, then any flags."""


def _bundle() -> str:
    """anywidget takes one module, so join ours, without their imports of each other."""
    sources = ((STATIC / f"{name}.js").read_text(encoding="utf-8") for name in MODULES)
    return re.sub(r'^import [^;]+ from "\./\w+\.js";$', "", "\n".join(sources), flags=re.M)


@dataclass(frozen=True)
class Gesture:
    """A click or a drag, by mouse or keyboard, at `x` and `y` metres.

    `layer` and `index` name the marker under it, if there is one.
    """

    x: float
    y: float
    layer: str | None = None
    index: int | None = None
    drag: bool = False

    def within(self, bounds: Bounds) -> FloatArray:
        """The nearest point to the gesture that is inside `bounds`."""
        return np.clip((self.x, self.y), bounds[:2], bounds[2:])

    def on(self, xy: FloatArray, side: float) -> bool:
        """Whether marker `index` of `xy` is still under the click, on a map `side` metres wide."""
        if self.index is None or self.index >= len(xy):
            return False
        return bool(np.hypot(*(xy[self.index] - (self.x, self.y))) < side / 25)


class Canvas(anywidget.AnyWidget):
    """A square map of an overlay, layers of markers and paths, and moving animals."""

    _esm = _bundle()
    _css = (STATIC / "canvas.css").read_text(encoding="utf-8")

    scene = traitlets.Dict().tag(sync=True)
    layers = traitlets.List[Layer]().tag(sync=True)
    overlay = traitlets.Dict().tag(sync=True)
    animals = traitlets.Dict().tag(sync=True)
    positions = traitlets.Bytes().tag(sync=True)
    flashes = traitlets.Dict().tag(sync=True)
    playback = traitlets.Dict().tag(sync=True)
    ticking = traitlets.Int().tag(sync=True)
    """If not 0, a view that is on screen calls `on_tick` at most once in so many milliseconds."""

    def __init__(self, size: int | None = None) -> None:
        super().__init__()
        self.add_class("sw-slot")
        self.layout.width = f"{size}px" if size else PAGE
        self.layout.max_width = "100%"
        self.layout.flex = "0 0 auto"
        self.on_gesture: Callable[[Gesture], None] = lambda _: None
        self.on_request: Callable[[dict[str, Any]], None] = lambda _: None
        self.on_tick: Callable[[], None] = lambda: None
        self._origin = np.zeros(2)
        self.on_msg(self._receive)

    def frame(
        self,
        bounds: Bounds,
        description: str,
        units: str = "m",
        hint: str = "",
        *,
        brush: bool = False,
    ) -> None:
        """Show a square that holds `bounds`. A `hint` says what a click does, and allows one.

        With a `brush`, a press on bare ground is sent at once as a click, and can go on as a drag.
        """
        west, south, east, north = bounds
        side = max(east - west, north - south)
        self._origin = np.array([west + east - side, south + north - side]) / 2
        self.scene = {
            "origin": self._origin.tolist(),
            "side": side,
            "units": units,
            "description": description,
            "hint": hint,
            "brush": brush,
        }

    def shade(
        self,
        mask: Mask,
        values: FloatArray,
        legend: str,
        colours: Colormap = RAMPS["detection"],
        **options: Any,
    ) -> None:
        """Overlay a value from 0 to 1 for each cell of `mask`, in one of the `RAMPS`.

        If `readable`, the value under the cursor is shown; a string says what the value is.
        If `crisp`, cells are not blended.
        """
        self.paint(mask.bounds, mask.raster(values), legend, colours, **options)

    def paint(
        self,
        bounds: Bounds,
        picture: FloatArray,
        legend: str,
        colours: Colormap,
        *,
        readable: bool | str = False,
        crisp: bool = False,
    ) -> None:
        """The same for a `picture` of values, whose first row is the lowest."""
        picture = np.nan_to_num(picture[::-1])
        readings = {
            "hundredths": np.rint(100 * picture).astype("u1").tobytes(),
            "reading": readable if isinstance(readable, str) else "Probability",
        }
        self.overlay = {
            "bounds": bounds,
            "columns": picture.shape[1],
            "rgba": (colours(picture) * [255, 255, 255, 255 * OPACITY]).astype("u1").tobytes(),
            "legend": legend,
            "ramp": (colours(np.linspace(0, 1, 5)) * [255, 255, 255, OPACITY]).round(2).tolist(),
            "crisp": crisp,
            **(readings if readable else {}),
        }

    def pack(self, xy: FloatArray) -> bytes:
        """Positions as little-endian float32, from the scene's corner: UTM needs more digits."""
        return (xy - self._origin).astype("<f4").tobytes()

    def answer(self, request: dict[str, Any], frames: Callable[[float], Frames]) -> bool:
        """Reply with any `frames(after)` that were asked for. False if the request is stale."""
        epoch = self.playback["epoch"]
        current = bool(request["epoch"] == epoch)
        wanted = current and request["after"] is not None
        times, buffers = frames(request["after"]) if wanted else ([], [])
        self.send({"id": request["id"], "epoch": epoch, "times": times}, buffers)
        return current

    def close(self) -> None:
        """Stop listening, so that nothing is kept alive through the callbacks."""
        self.on_msg(self._receive, remove=True)
        self.on_gesture, self.on_request, self.on_tick = (
            lambda _: None,
            lambda _: None,
            lambda: None,
        )
        super().close()

    def _receive(self, _: object, message: dict[str, Any], __: object) -> None:
        if message["type"] == "request":
            self.on_request(message)
            return
        try:
            if message["type"] == "tick":
                self.on_tick()
            else:
                self.on_gesture(Gesture(**message["gesture"]))
        finally:
            self.send({"id": "done"})  # The browser holds back the next drag or tick until now.

    def __repr__(self) -> str:
        return "Canvas()"


def markers(name: str, xy: ArrayLike, shape: str, colours: str | list[str], **style: Any) -> Layer:
    """A layer of markers, in one of the shapes of markers.js. `name` is its entry in the legend.

    `style` may give `size` in pixels, `labels`, and whether they can be picked or dragged.
    """
    colours = [colours] if isinstance(colours, str) else colours
    return {"name": name, "shape": shape, "xy": _listed(xy), "colours": colours, **style}


def detector_markers(name: str, detectors: Detectors, **style: Any) -> Layer:
    """Point detectors, as cages if they hold an animal and otherwise as cameras."""
    size = 5.5 if len(detectors) < 60 else 4 if len(detectors) < 130 else 2.5
    shape = "cage" if detectors.exclusive else "camera"
    return markers(name, detectors.xy, shape, DETECTOR, **({"size": size} | style))


def handle(name: str, xy: ArrayLike, colour: str, shape: str = "handle", size: float = 8) -> Layer:
    """One marker to drag, with its name beside it."""
    return markers(f"_{name}", xy, shape, colour, size=size, drag=True, labels=[name])


def texts(
    xy: ArrayLike, labels: list[str], colours: str | list[str] = "ink", size: int = 12
) -> Layer:
    """Words, each centred on a point."""
    return markers("_Text", xy, "text", colours, labels=labels, size=size)


def water(name: str, geometry: Any) -> Layer:
    """A shapely geometry as water. Its shores are drawn with their corners rounded."""
    longest = max(np.ptp(np.reshape(geometry.bounds, (2, 2)), axis=0)) / 60
    rings = [ring[:-1] for ring in outlines(shapely.segmentize(geometry, longest))]
    return paths(name, rings, WATER, water=True)


def paths(name: str, lines: list[Any], colour: str, **style: Any) -> Layer:
    """A layer of lines. `style` may give `width`, and make them `closed`, `dashed` or `filled`."""
    return {"name": name, "paths": list(map(_listed, lines)), "colours": [colour], **style}


def corners(bounds: Bounds) -> list[tuple[float, float]]:
    """A rectangle as a path."""
    west, south, east, north = bounds
    return [(west, south), (east, south), (east, north), (west, north)]


def _listed(xy: ArrayLike) -> Any:
    return np.asarray(xy, dtype=float).reshape(-1, 2).round(4).tolist()
