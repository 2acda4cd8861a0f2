"""A map of a survey, with the records that its data check flagged."""

import numpy as np
from matplotlib.axes import Axes

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.data.check import DataCheck
from secr_widgets.engine.data.findings import MOST_DESCRIBED, FlaggedRecord
from secr_widgets.engine.data.survey import Survey
from secr_widgets.plots.maps import map_axes, shade_habitat, survey_map
from secr_widgets.plots.style import INK, TRUTH, title

MOST_NUMBERED, MOST_RINGED = 15, 300
LINE_HEIGHT = 0.085
"""The least distance between two numbers, as a share of the map's longer side."""


def flagged_map(check: DataCheck, *, ax: Axes | None = None) -> Axes:
    """The detections, with a ring round each flagged place and the number of its warning."""
    ax = map_axes(ax)
    for mask in dict.fromkeys(check.masks):
        shade_habitat(ax, mask)
    ax.use_sticky_edges = False
    ax.autoscale()
    survey_map(Survey(check.sessions), ax=ax)
    flagged = [record for record in check.suspects if len(record.xy)]
    for record in flagged[:MOST_RINGED]:
        line = "--" if record.kind == "long move" else "none"
        ax.plot(*record.xy.T, "o", ls=line, ms=11, mfc="none", mew=1.6, color=TRUTH, zorder=4)
    numbers = _numbers(flagged[:MOST_RINGED], check.warnings)
    if numbers:
        _number_at_the_sides(ax, np.array(list(numbers)), [", ".join(n) for n in numbers.values()])
    ax.margins(0.1)
    if flagged:
        overlaid = f"{len(check.sessions)} sessions overlaid\n" * (len(check.sessions) > 1)
        title(ax, f"{overlaid}Flagged records (○), numbered by warning")
    return ax


def _numbers(
    flagged: list[FlaggedRecord], warnings: list[str]
) -> dict[tuple[float, ...], list[str]]:
    """The numbers to show at each place: those of the first few records of each warning."""
    numbers: dict[tuple[float, ...], list[str]] = {}
    for number, warning in enumerate(warnings[:MOST_NUMBERED], 1):
        records = [record for record in flagged if record.warning == warning]
        # The symptoms of a cause, such as the movements to a stray detector, have only their rings.
        for record in [one for one in records if one.kind == records[0].kind][:MOST_DESCRIBED]:
            free = [xy for xy in dict.fromkeys(map(tuple, record.xy)) if xy not in numbers]
            ends = 2 if record.kind in ("long move", "reused names") else 1
            for place in free[:ends] or [tuple(record.xy[0])]:
                if str(number) not in numbers.setdefault(place, []):
                    numbers[place].append(str(number))
    return numbers


def _number_at_the_sides(ax: Axes, places: FloatArray, labels: list[str]) -> None:
    """Put the labels in a column at each side of the map, where close places cannot crowd them."""
    west, south, east, north = ax.dataLim.extents
    gap = LINE_HEIGHT * (max(east - west, north - south) or 1)
    halves = np.array_split(np.argsort(places[:, 0], kind="stable"), 2)
    for half, x, align in zip(halves, (west - gap, east + gap), ("right", "left"), strict=True):
        y = -np.inf
        for at in half[np.argsort(places[half, 1], kind="stable")]:
            y = max(places[at, 1], y + gap)
            leader = {"arrowstyle": "-", "color": INK, "lw": 0.7, "shrinkA": 1, "shrinkB": 6}
            ax.annotate(
                labels[at],
                tuple(places[at]),
                (x, y),
                ha=align,
                va="center",
                color=TRUTH,
                weight="bold",
                arrowprops=leader,
            )
            ax.update_datalim([(x, y)])
