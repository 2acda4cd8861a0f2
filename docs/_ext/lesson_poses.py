"""Use each widget as a learner would, before its picture is taken. This runs in the kernel.

A pose is a generator. Each time that it yields a caption, the widget is ready for a picture.
"""

import os
from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import ipywidgets
import pooch

from secr_widgets.widgets.base import App, descendants
from secr_widgets.widgets.explorers.repeats import ENOUGH

Pose = Callable[[Any], Iterator[str]]


def hide_field_data() -> None:
    """Have the lessons simulate every published survey, since those may not be redistributed."""
    os.environ.pop("SECR_WIDGETS_DATA", None)
    os.environ["SECR_WIDGETS_OFFLINE"] = "1"
    pooch.os_cache = lambda _: Path("no-downloads")


def kind(model: str) -> str:
    """The class of the widget with this model id, or "" if it is not one of the course's."""
    widget = find(model)
    return type(widget).__name__ if isinstance(widget, App) else ""


def summary(model: str) -> str:
    """One sentence that says what the widget is for."""
    return str(type(find(model)).__doc__).partition("\n")[0]


def next_pose(model: str) -> str | None:
    """Prepare the widget for its next picture, and give the caption. None follows the last."""
    return next(_poses(model), None)


def find(model: str) -> Any:
    """The widget with this model id."""
    return ipywidgets.widget_serialization["from_json"](f"IPY_MODEL_{model}", None)


@cache
def _poses(model: str) -> Iterator[str]:
    if kind(model) not in POSES:
        raise LookupError(f"Add a pose for {kind(model)} to POSES in {__file__}.")
    return POSES[kind(model)](find(model))


def _press(widget: Any, label: str) -> None:
    buttons = [part for part in descendants(widget) if isinstance(part, ipywidgets.Button)]
    {button.description: button for button in buttons}[label].click()


def _move(widget: Any, **values: Any) -> list[str]:
    """Set those of the named controls that the lesson shows, and say what was done."""
    shown, done = list(descendants(widget)), []
    for name, value in values.items():
        control = widget.controls.get(name)
        if control in shown:
            control.value = value
            setting = "ticked" if value is True else f"set to {control.value}"
            done.append(f"“{control.description}” {setting}")
    return done


def _using(*buttons: str, **values: Any) -> Pose:
    """The pose that sets some controls, and then presses some buttons."""

    def pose(widget: Any) -> Iterator[str]:
        done = _move(widget, **values)
        for label in buttons:
            _press(widget, label)
            done.append(f"“{label}” pressed")
        if not done:
            raise LookupError(f"{widget!r} shows none of the controls {list(values)}.")
        yield f"With {' and '.join(done)}."

    return pose


def _sweeping(name: str, *values: float) -> Pose:
    """The pose for a widget whose chart gains a point at each stop of a slider."""

    def pose(widget: Any) -> Iterator[str]:
        done = [_move(widget, **{name: value}) for value in values]
        yield f"After trying several values, with {done[-1][0]}."

    return pose


def _simulator(widget: Any) -> Iterator[str]:
    _move(widget, show_centres=True)
    if not len(widget.detectors):
        for x, y in product((950, 1050), repeat=2):
            widget.add_detector(x, y)
    widget.step(10)
    yield "The simulator after 10 occasions."


def _repeats(widget: Any) -> Iterator[str]:
    widget.add(ENOUGH - 1)
    yield f"After {ENOUGH} simulated surveys."


def _ghosts(widget: Any) -> Iterator[str]:
    widget.step(1000)
    yield "After 1,000 draws of the chain."


def _esa(widget: Any) -> Iterator[str]:
    widget.controls["cells"].value = widget.controls["cells"].max // 2
    yield "After “Add them up” has counted half of the cells."


def _padded_matrix(widget: Any) -> Iterator[str]:
    for _ in range(8):
        widget.next_ghost()
    yield "After “Next ghost” has been pressed 8 times."


def _triangulation(widget: Any) -> Iterator[str]:
    if done := _move(widget, occasions=20):
        yield f"With {done[0]}."
    else:
        widget.capture("7")
        widget.capture("10")
        yield "After captures at cameras 7 and 10."


def _search(widget: Any) -> Iterator[str]:
    yield from (_using(sigma=30) if _move(widget, sigma=30) else _using("Fit"))(widget)


def _who_is_that(widget: Any) -> Iterator[str]:
    rate = widget.controls["rate"]
    yield from _using(rate=rate.value or rate.max)(widget)


def _designer(widget: Any) -> Iterator[str]:
    tabs = next(part for part in descendants(widget) if isinstance(part, ipywidgets.Tab))
    yield "The Designer, with the plan and its predicted precision."
    tabs.selected_index = tabs.titles.index("Costing")
    yield "The cost of the same plan, in the “Costing” tab."


def _field_season(widget: Any) -> Iterator[str]:
    _move(widget, spacing=65, across=7)
    _press(widget, "Lay a grid")
    yield "Planning the season, with a grid of traps laid on the island."
    widget.run()
    widget.fit("Null")
    widget.fit("σ by sex")
    yield "After the survey, with two models fitted. The truth is left for you to find."


def _upload(widget: Any) -> Iterator[str]:
    """The browser has already chosen the files."""
    menus = {getattr(part, "description", ""): part for part in descendants(widget)}
    menus["Species"].value = "Leopardus pardalis"
    menus["Starting at (hour)"].value = "12"
    yield "The upload form, after it has read the two tables of the ocelot study."


POSES: dict[str, Pose] = {
    "BestSpacing": _using(spacing=50, show_best=True),
    "Buffer": _sweeping("buffer", 60, 100, 200, 400, 300),
    "Curvature": _using("Match exactly"),
    "Designer": _designer,
    "DetectionCurve": _using(distance=300, occasions=10),
    "Esa": _esa,
    "ExpectedCounts": _using(density=12),
    "FieldSeason": _field_season,
    "Ghosts": _ghosts,
    "Hazard": _using(lambda0=2),
    "History": _using(show_all=True),
    "HomeRange": _using(occasions=2000, radius=150, tau=10),
    "Likelihood": _using("Maximise the likelihood"),
    "ManyAnimals": _using(animals=64),
    "Metropolis": _using("100 whole steps"),
    "NullModel": _using(g0=0.05),
    "Occasions": _sweeping("days", 3, 14, 7),
    "OneAnimal": _sweeping("sigma", 18, 24, 40, 50, 60, 70, 32),
    "Overlap": _using(ratio=0.6),
    "PaddedMatrix": _padded_matrix,
    "PatchyWood": _using("Place 100 times"),
    "Power": _using(rse=14, decline=50),
    "Repeats": _repeats,
    "Search": _search,
    "Shore": _sweeping("shore", 200, 100, 0, 40),
    "Simulator": _simulator,
    "Spacing": _sweeping("spacing", 10, 25, 80, 50),
    "Strip": _using(width=250, show_truth=True),
    "SurveyUpload": _upload,
    "Terrain": _using("Mountain pass"),
    "Thinning": _using(density=9.7),
    "Trail": _using("Trails in the west"),
    "Triangulation": _triangulation,
    "WhoIsThat": _who_is_that,
}
