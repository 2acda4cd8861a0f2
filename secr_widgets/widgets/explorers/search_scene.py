"""What the search explorer puts on its map, and the figures beside it."""

import numpy as np
import shapely

from secr_widgets.engine.common.arrays import M2_PER_HA, FloatArray
from secr_widgets.engine.common.display import figure
from secr_widgets.engine.common.html_tables import FULL_WIDTH, Markup, table_html
from secr_widgets.engine.data.mask import Mask, cell_centres
from secr_widgets.engine.data.session import Session, animal_name
from secr_widgets.engine.detection.esa import expected_cues
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.results.fit import Fit
from secr_widgets.plots.style import CAPTURE, DETECTOR, MUTED, RAMPS, TRUTH
from secr_widgets.widgets.base import Facts
from secr_widgets.widgets.canvas import Canvas, Layer, markers, paths
from secr_widgets.widgets.sketch import SIDE, Sketch

CORNER, CENTRE = "_Corner", "Activity centre"
PIXEL = 2.5
"""Of the shading, in metres. The figures come from `expected_cues`, and do not depend on it."""


def outline_layers(sketch: Sketch) -> list[Layer]:
    """The shape, faint if another is being drawn, and the corners that can be dragged."""
    shape, draft = sketch.shape, sketch.draft
    colour, plot = "#8888" if draft else DETECTOR, shape.kind == "plot"
    layers = [paths(shape.kind.title(), [shape.corners], colour, closed=plot, width=2)]
    if draft:
        layers.append(paths(f"New {draft.kind}", [draft.corners], DETECTOR, dashed=True, width=2))
    return [*layers, markers(CORNER, sketch.active.corners, "handle", DETECTOR, drag=True)]


def hint(sketch: Sketch, mode: str) -> str:
    """What a click or a drag will do."""
    if sketch.draft:
        return f"Click each corner of the new {sketch.draft.kind} in turn, then press Finish."
    if mode == "overlap":
        return "Drag the red diamond, or click to move it. Drag a corner to change the shape."
    return "Drag a corner to change the shape."


def show_range(canvas: Canvas, sketch: Sketch, detection: Detection, centre: FloatArray) -> Facts:
    """Shade the part of one animal's range that is searched."""
    radius, plot = 4 * detection.sigma, sketch.shape.kind == "plot"
    west, south = np.floor((centre - radius) / PIXEL) * PIXEL
    xy = cell_centres((west, south, west + 2 * radius, south + 2 * radius), PIXEL)
    shape = sketch.detectors.shapes[0]
    searched = shapely.contains_xy(shape if plot else shape.buffer(2 * PIXEL), *xy.T)
    use = detection.hazard(np.hypot(*(xy - centre).T)) / detection.hazard(np.zeros(1))
    canvas.shade(Mask(xy, PIXEL), use * searched, "Cues found: few to many", RAMPS["detection"])
    angles = np.linspace(0, 2 * np.pi, 60)
    circle = np.column_stack([np.cos(angles), np.sin(angles)]) * detection.sigma
    canvas.layers = [
        *outline_layers(sketch),
        paths("σ, 2σ and 3σ", [centre + n * circle for n in (1, 2, 3)], MUTED, dashed=True),
        markers("_Rim", centre, "centre", "ink", size=10),
        markers(CENTRE, centre, "centre", TRUTH, size=8, drag=True),  # Last, to win over a corner.
    ]
    cues = expected_cues(sketch.detectors, detection, [centre]).item()
    return [
        size(sketch),
        (
            "Overlap" if plot else "Overlap (100% is a straight line through the centre)",
            f"{cues / detection.hazard(np.zeros(1)).item():.0%}",
        ),
        ("Expected cues", f"{cues:.2f} per occasion"),
    ]


def show_cues(
    canvas: Canvas, sketch: Sketch, centres: FloatArray, session: Session | None, searched: int
) -> Facts:
    """Map the cues of the first `searched` occasions of `session`, each joined to its centre."""
    owner, xy = np.zeros(0, dtype=np.intp), np.zeros((0, 2))
    if session is not None:
        index_of = {animal_name(index): index for index in range(len(centres))}
        seen = session.occasion < searched
        owner = np.array([index_of[name] for name in session.animals], dtype=np.intp)
        owner, xy = owner[session.animal[seen]], session.xy[seen]
    found = np.isin(np.arange(len(centres)), owner)
    visible = ((centres >= 0) & (centres <= SIDE)).all(axis=1)
    canvas.layers = [
        paths("_Owner", list(np.stack([centres[owner], xy], axis=1)), "#8889", width=1),
        markers("Cue", xy, "dot", CAPTURE, size=2.5),
        markers("Centre, not found", centres[visible & ~found], "hollow centre", MUTED, size=3.5),
        markers("Centre, found", centres[visible & found], "centre", TRUTH, size=4),
        *outline_layers(sketch),
    ]
    pairs = [size(sketch), ("Cues", f"{len(xy)}"), ("Animals detected (n)", f"{found.sum()}")]
    if sketch.shape.kind == "plot":
        plot = sketch.detectors.shapes[0]
        inside = shapely.contains_xy(plot, *centres.T)
        pairs += [
            ("Residents found", f"{(found & inside).sum()} of {inside.sum()}"),
            ("Neighbours found", f"{(found & ~inside).sum()}"),
            ("n ÷ plot area", f"{found.sum() * M2_PER_HA / plot.area:.1f} per ha"),
        ]
    return pairs


def size(sketch: Sketch) -> tuple[str, str]:
    """The area of the plot, or the length of the transect."""
    shape = sketch.detectors.shapes[0]
    if sketch.shape.kind == "plot":
        return "Plot area", f"{shape.area / M2_PER_HA:.2f} ha"
    return "Transect length", f"{shape.length:.0f} m"


def comparison(result: Fit, truth: dict[str, float]) -> str:
    """An HTML table of each estimate and its confidence interval, beside the truth."""
    labels = {"D": "Density (per ha)", "lambda0": "λ0 (cues)", "sigma": "σ (m)"}
    rows = []
    for name, label in labels.items():
        estimate, _, low, high = map(figure, np.ravel(result.estimates.loc[name]))
        rows.append([label, f"{truth[name]:g}", Markup(f"<b>{estimate}</b>"), f"{low} to {high}"])
    rows.append(["ESA (ha)", "", Markup(f"<b>{figure(result.esa)}</b>")])
    return table_html(rows, ["", "Truth", "Estimate", "95% confidence interval"], style=FULL_WIDTH)
