"""When each detector was working, and when it detected something."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from secr_widgets.engine.common.display import counted
from secr_widgets.engine.common.validation import instance
from secr_widgets.engine.data.calendar import Calendar
from secr_widgets.engine.data.survey import Survey
from secr_widgets.plots.style import CAPTURE, DETECTOR, TRUTH, axes, legend_beside, literal, title

MOST_NAMES = 25


def effort_calendar(survey: Survey, *, session: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw a bar for each period in which a detector worked, with its detections on top.

    A survey from `read_cameras` is drawn by date, and any other by occasion. A ring marks a
    photograph taken when its camera was recorded as off. If its date is far outside the survey, a
    triangle points off the end of the axis, and the legend gives the date.

    Parameters
    ----------
    survey : Survey
        The survey to draw.
    session : str, optional
        The name of the session to draw. A survey of one session needs none.
    ax : matplotlib Axes, optional
        The axes to draw on. By default a new figure is made.

    Returns
    -------
    matplotlib Axes
        The axes that were drawn on.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection(g0=0.2, sigma=20)
    >>> survey = sw.simulate_survey(sw.grid(), detection, 5, density=10, seed=1)
    >>> ax = sw.plots.effort_calendar(survey)
    >>> ax.get_title()
    '180 detector-occasions at 36 detectors'
    """
    data = instance("survey", survey, Survey).session(session)
    ax, calendar, ids = axes(ax, (7, 4.2)), data.calendar, data.detectors.ids
    if calendar:
        zero = dates.date2num(calendar.start.to_datetime64())  # type: ignore[no-untyped-call]
        spells, seen = calendar.spells, calendar.detections
        locator = dates.AutoDateLocator(minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
        ax.xaxis.set_major_locator(locator)
        corner = ["", "%Y", "%Y", "%d %b %Y", "%d %b %Y", "%d %b %Y %H:%M"]
        formatter = dates.ConciseDateFormatter(locator, offset_formats=corner)  # type: ignore[no-untyped-call]
        ax.xaxis.set_major_formatter(formatter)
        effort = f"{data.effort.sum():,.0f} working days at {len(ids):,} stations"
    else:
        edges = np.argwhere(np.diff(data.effort > 0, axis=1, prepend=False, append=False))
        zero, spells = 0.5, np.column_stack([edges[::2], edges[1::2, 1]])
        seen = np.column_stack([data.detector, data.occasion + 0.5])
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
        ax.set_xlabel("Occasion")
        unit = "detector-occasions" if np.isin(data.effort, (0, 1)).all() else "units of effort"
        effort = f"{data.effort.sum():,.0f} {unit} at {len(ids):,} detectors"
    corners = np.stack([zero + spells[:, [1, 2, 2, 1]], spells[:, :1] + [-0.4, -0.4, 0.4, 0.4]], -1)
    ax.add_collection(PolyCollection(list(corners), fc=DETECTOR, alpha=0.3, lw=0, label="Working"))
    size = 3.5 if len(seen) < 1000 else 1
    ax.plot(zero + seen[:, 1], seen[:, 0], "o", ms=size, mew=0, color=CAPTURE, label="Detection")
    ax.autoscale_view()
    if calendar:
        _mark_left_out(ax, calendar, zero)
    named = range(0, len(ids), len(ids) // MOST_NAMES + 1)
    ax.set_yticks(named, [literal(ids[k][:14]) for k in named], size=8)
    ax.set_ylim(len(ids) - 0.4, -0.6)
    legend_beside(ax, fontsize=8, handlelength=1)
    title(ax, effort)
    return ax


def _mark_left_out(ax: Axes, calendar: Calendar, zero: float) -> None:
    """Mark the photographs taken while a camera was off. `zero` is the survey's start on `ax`."""
    (station, day), (first, last) = calendar.left_out.T, ax.get_xlim()
    # A camera's clock that has gone back to 2000 must not squeeze the survey into a corner.
    early, late = zero + day < first - (last - first) / 10, zero + day > last + (last - first) / 10
    if (near := ~early & ~late).any():
        ring = {"ms": 6, "mfc": "none", "mew": 1.5, "label": "Photograph while off"}
        ax.plot(zero + day[near], station[near], "o", color=TRUTH, **ring)  # type: ignore[arg-type]
    for far, end, marker, side in [(early, 0.012, "<", "before"), (late, 0.988, ">", "after")]:
        if far.any():
            ends = calendar.start + pd.to_timedelta([day[far].min(), day[far].max()], "D")
            months = " to ".join(dict.fromkeys(ends.strftime("%b %Y")))
            label = f"{counted(int(far.sum()), 'photograph')} dated\n{months},\n{side} this axis"
            rows, edge = np.unique(station[far]), ax.get_yaxis_transform()
            ax.plot([end] * len(rows), rows, marker, ms=8, color=TRUTH, transform=edge, label=label)
