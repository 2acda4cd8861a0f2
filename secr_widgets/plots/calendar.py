"""When each detector was working, and when it detected something."""

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from secr_widgets.engine.common.validation import instance
from secr_widgets.engine.data.survey import Survey
from secr_widgets.plots.style import CAPTURE, DETECTOR, TRUTH, axes, literal, title

MOST_NAMES = 25


def effort_calendar(survey: Survey, *, session: str | None = None, ax: Axes | None = None) -> Axes:
    """A bar for each spell in which a detector worked, with its detections on top.

    A survey from `read_cameras` is drawn by date, and any other by occasion.
    """
    data = instance("survey", survey, Survey).session(session)
    ax, calendar, ids = axes(ax, (7, 4.2)), data.calendar, data.detectors.ids
    if calendar:
        zero = dates.date2num(calendar.start.to_datetime64())  # type: ignore[no-untyped-call]
        spells, seen, lost = calendar.spells, calendar.detections, calendar.left_out
        locator = dates.AutoDateLocator(minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
        effort = f"{data.effort.sum():,.0f} camera-days at {len(ids):,} stations"
    else:
        edges = np.argwhere(np.diff(data.effort > 0, axis=1, prepend=False, append=False))
        zero, spells, lost = 0.5, np.column_stack([edges[::2], edges[1::2, 1]]), np.zeros((0, 2))
        seen = np.column_stack([data.detector, data.occasion + 0.5])
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        ax.set_xlabel("Occasion")
        effort = f"Effort of {data.effort.sum():,.0f} at {len(ids):,} detectors"
    corners = np.stack([zero + spells[:, [1, 2, 2, 1]], spells[:, :1] + [-0.4, -0.4, 0.4, 0.4]], -1)
    ax.add_collection(PolyCollection(list(corners), fc=DETECTOR, alpha=0.3, lw=0, label="Working"))
    size = 3.5 if len(seen) < 1000 else 1
    ax.plot(zero + seen[:, 1], seen[:, 0], "o", ms=size, mew=0, color=CAPTURE, label="Detection")
    ax.autoscale_view()
    # A camera's clock that has gone back to 2000 must not squeeze the survey into a corner.
    first, last = ax.get_xlim()
    if len(lost):
        when = np.clip(zero + lost[:, 1], first - (last - first) / 10, last + (last - first) / 10)
        ax.plot(
            when, lost[:, 0], "o", ms=6, mfc="none", mew=1.5, color=TRUTH, label="Picture when off"
        )
    named = range(0, len(ids), len(ids) // MOST_NAMES + 1)
    ax.set_yticks(named, [literal(ids[k][:14]) for k in named], size=8)
    ax.set_ylim(len(ids) - 0.4, -0.6)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8, handlelength=1)
    title(ax, effort)
    return ax
