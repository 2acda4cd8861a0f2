"""What the null-model explorer draws on its map and its two charts."""

import numpy as np

from secr_widgets.engine.common.arrays import BoolArray, FloatArray, IntArray
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.plots.style import ESTIMATE, MODEL, MUTED, TRUTH
from secr_widgets.widgets.base import Facts
from secr_widgets.widgets.canvas import Layer, handle, markers, texts
from secr_widgets.widgets.chart import Chart, bars, curve, paired_bars

FARTHEST = 80
"""The end of the distance axis, in metres."""


def centre_layers(centres: FloatArray, detections: IntArray, second: BoolArray) -> list[Layer]:
    """Every activity centre, hollow if its animal was missed. Class 2 are triangles."""
    missed = detections == 0
    if second.any():
        kinds = [
            ("Class 1, detected", ~second & ~missed, "centre", "ink"),
            ("Class 1, missed", ~second & missed, "hollow centre", "ink"),
            ("Class 2, detected", second & ~missed, "wedge", MODEL),
            ("Class 2, missed", second & missed, "hollow wedge", MODEL),
        ]
    else:
        kinds = [
            ("Missed", missed, "hollow centre", "ink"),
            ("Detected once", detections == 1, "centre", "ink"),
            ("Recaptured", detections > 1, "wedge", MODEL),
        ]
    return [
        markers(name, centres[chosen], shape, colour, size=4)
        for name, chosen, shape, colour in kinds
    ]


def show_curves(
    chart: Chart, usual: Detection, changed: Detection, fitted: Detection, *, classes: bool
) -> None:
    """The two true detection functions, with handles on the second, and the fitted one."""
    names = ("Class 1", "Class 2") if classes else ("Up to the first capture", "After it")
    d = np.linspace(0, FARTHEST, 41)
    handles = [handle("g0", (0, changed.parameters["g0"]), MODEL)]
    if classes:
        at_sigma = float(changed.probability(changed.sigma))
        handles.append(handle("σ", (changed.sigma, at_sigma), MODEL))
    chart.axes(
        ("Distance d from the centre (m)", (-3, FARTHEST)),
        ("g(d)", (0, 0.46 if classes else 0.33)),
        "Two true detection functions, and the single one that the null model fits.",
        title="Detection functions",
        hint="Drag g0 up and down" + ", or σ from side to side" * classes + ".",
    )
    chart.layers = [
        curve(names[0], d, usual.probability(d), "ink"),
        curve(names[1], d, changed.probability(d), MODEL),
        curve("Null model", d, fitted.probability(d), ESTIMATE, dashed=True, width=2.5),
        *handles,
    ]


def show_areas(chart: Chart, first: float, second: float, true: float, fitted: float) -> None:
    """A bar for the ESA of each class, of the population, and of the null model."""
    areas = {"Class 1": first, "Class 2": second, "True ESA (mean)": true, "Null model": fitted}
    colours = (MUTED, MODEL, TRUTH, ESTIMATE)
    chart.axes(
        ("", (-0.5, 3.5)),
        ("ESA (ha)", (0, 8.5)),
        "; ".join(f"{name}: {area:.1f} ha" for name, area in areas.items()),
        title="Effective sampling areas",
        xticks=dict(enumerate(areas)),
    )
    chart.layers = [
        layer
        for at, (area, colour) in enumerate(zip(areas.values(), colours, strict=True))
        for layer in (
            bars("_ESA", at - 0.35, at + 0.35, area, colour),
            texts((at, area + 0.8), [f"{area:.1f} ha"]),
        )
    ]


def show_occasions(chart: Chart, survey: Survey) -> None:
    """Bars of the first captures and the recaptures on each occasion."""
    counts = survey.by_occasion()
    first = counts["new_animals"].to_numpy()
    again, at = counts["detections"].to_numpy() - first, np.arange(1, len(first) + 1)
    top = max(60, 1.2 * first.max(), 1.2 * again.max())
    chart.axes(
        ("Occasion", (0.4, len(at) + 0.6)),
        ("Detections", (0, top)),
        f"First captures by occasion: {first.tolist()}. Recaptures: {again.tolist()}.",
        title="What the cameras recorded",
        xticks={occasion: str(occasion) for occasion in at.tolist()},
    )
    chart.layers = paired_bars(
        at, 0.09 * top, ("First captures", first, MUTED), ("Recaptures", again, MODEL)
    )


def shares(detections: IntArray, second: BoolArray) -> Facts:
    """Class 2's share of the animals detected and of the recaptures."""
    recaptures = np.maximum(detections - 1, 0)
    return [
        ("Class 2's share of n", f"{second[detections > 0].mean():.0%}"),
        ("Class 2's share of r", f"{recaptures[second].sum() / recaptures.sum():.0%}"),
    ]
