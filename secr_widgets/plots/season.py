"""Pictures of a field season, which its widget and its report share."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from secr_widgets.design.season import clues
from secr_widgets.design.season.island import SIDE
from secr_widgets.design.season.rules import Season
from secr_widgets.design.season.verdict import Reruns
from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.data.regions import outlines
from secr_widgets.engine.data.session import Session
from secr_widgets.plots.intervals import replicate_intervals
from secr_widgets.plots.maps import map_axes, offset_detections
from secr_widgets.plots.style import (
    CAPTURE,
    LAND,
    MODEL,
    WATER,
    legend_beside,
    literal,
    mark,
    title,
)

SEX_COLOURS = {"F": CAPTURE, "M": MODEL}
NUDGE = 13
"""Each animal's captures are drawn this many metres to one side, so that all can be seen."""


def capture_places(session: Session) -> FloatArray:
    """Where to draw each capture."""
    return offset_detections(session, NUDGE)


def tracks(session: Session, sex: str, nights: int) -> list[FloatArray]:
    """For each animal of that sex that was recaught in the first `nights`, its places in order."""
    order = np.argsort(session.occasion, kind="stable")
    order = order[(clues.sex_of_captures(session) == sex)[order]]
    order = order[session.occasion[order] < nights]
    xy, animal = capture_places(session)[order], session.animal[order]
    return [track for one in np.unique(animal) if len(track := xy[animal == one]) > 1]


def island_map(season: Season, session: Session, ax: Axes) -> None:
    """The island with its traps, and the captures of each sex."""
    map_axes(ax).set(xlim=(0, SIDE), ylim=(0, SIDE))
    rings = [Path(ring, closed=True) for ring in outlines(season.land.normalize())]
    ax.axhspan(0, SIDE, color=WATER, alpha=0.25, lw=0)
    for colour in ("white", (LAND, 0.3)):
        ax.add_patch(PathPatch(Path.make_compound_path(*rings), fc=colour, ec=LAND))
    mark(ax, "detector", season.detectors.xy, 3.5, label="Trap")
    xy, sexes = capture_places(session), clues.sex_of_captures(session)
    for (sex, colour), shape in zip(SEX_COLOURS.items(), "o^", strict=True):
        lines = tracks(session, sex, session.occasions)
        ax.add_collection(LineCollection(lines, colors=colour, linewidths=0.8, alpha=0.6))
        mark(ax, "capture", xy[sexes == sex], 5, marker=shape, color=colour, label=clues.SEXES[sex])
    legend_beside(ax)


def plot_reruns(replicates: pd.DataFrame, model: str, ax: Axes) -> None:
    """Each rerun's confidence interval, under the coverage, which counts failed fits too."""
    replicate_intervals(replicates, top=2.5 * replicates["true_D"].iloc[0], ax=ax)
    reruns = Reruns.of(replicates)
    failed = f" ({reruns.failed} failed)" * bool(reruns.failed)
    count = (
        f"{reruns.covered} of {reruns.count} confidence intervals cover the true density{failed}"
    )
    title(ax, f"Reruns of your design with the model “{literal(model)}”\n{count}")
