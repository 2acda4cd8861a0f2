"""Signs of data errors in the columns of the table of stations that were given no role."""

import itertools
import re

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray, FloatArray
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.data.harm import Harm
from secr_widgets.io.cameras.deployments import Deployments
from secr_widgets.io.tables.cells import MISSING, yes_or_no
from secr_widgets.io.tables.columns import LIKE_A_DATE
from secr_widgets.io.tables.dates import DAY, days_of
from secr_widgets.io.tables.forms import word
from secr_widgets.io.tables.log import warn

DATE_IN_TEXT = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}")
METRES_IN_DEGREE = 111_000


def warn_of_downtime(deployments: Deployments, span: FloatArray, records: pd.DataFrame) -> None:
    """Warn of columns that may say when cameras were not working, but changed no effort.

    `records` has the `station` and the `time` of each photograph.
    """
    columns, length = deployments.unused(), np.diff(span)[:, 0] / DAY
    dated = _dates_within(columns, span, deployments.options.dayfirst)
    times = {name: np.sort(own) for name, own in records.groupby("station")["time"]}

    def quiet(start: FloatArray, end: FloatArray) -> bool:
        """Whether there are fewer records between these dates than the cameras usually made."""
        rows = np.flatnonzero(end - start > DAY / 2)
        own = [times.get(deployments.station[row], np.zeros(0)) for row in rows]
        seen = sum(
            int(((t > start[r] + DAY) & (t < end[r])).sum()) for r, t in zip(rows, own, strict=True)
        )
        usual = len(records) / max(length.sum(), 1) * np.sum(end[rows] - start[rows]) / DAY
        return bool(len(rows) and seen <= usual / 5)

    pairs = [
        (one, other)
        for one, other in itertools.pairwise(dated)
        if (both := ~np.isnan(dated[one] + dated[other])).any()
        and (dated[one] <= dated[other])[both].all()
        and quiet(dated[one], dated[other] + DAY)
    ]
    paired = [name for pair in pairs for name in pair]
    ends = [name for name in dated if name not in paired and quiet(dated[name], span[:, 1])]
    stated = {"effort", "days_off"} & deployments.records.roles.keys() or deployments.calendar
    counts = [] if stated else [n for n, texts in columns.items() if _counts_days(texts, length)]
    worded = [
        name
        for name, texts in columns.items()
        if re.search("problem|fault|fail|malfunc", word(name)) and _troubled(texts).any()
    ]
    remarks = [
        n for n, texts in columns.items() if n not in dated and quiet(*_dates_in(texts, span))
    ]
    if pairs:
        starts, stops = ([pair[i] for pair in pairs] if pairs[1:] else pairs[0][i] for i in (0, 1))
        fix = f"pass columns={{'fault_from': {starts!r}, 'fault_to': {stops!r}}}"
    elif ends:
        role = "fault_from" if np.isnan(dated[ends[0]]).any() else "retrieval"
        fix = f"pass columns={{{role!r}: {ends[0]!r}}}"
    elif remarks and not counts:
        fix = "put the dates in two columns of their own, headed Problem1_from and Problem1_to"
    else:
        name = next(iter(counts), "...")
        fix = (
            f"pass columns={{'days_off': {name!r}}} for a number of days that were lost, or "
            f"columns={{'effort': {name!r}}} for the days that were worked"
        )
    if names := list(dict.fromkeys([*paired, *ends, *counts, *remarks, *worded])):
        warn(
            f"{deployments.records.table.name}: {listed(names)} may say when cameras were not "
            "working, but changed no effort. Counting idle days as effort makes the rate of "
            "detection too low, and can bias density if the failures were in one part of the "
            f"array. If so, {fix}. If not, pass columns={{'other': {names!r}}}."
        )


def _dates_within(
    columns: dict[str, list[str]], span: FloatArray, dayfirst: bool | None
) -> dict[str, FloatArray]:
    """The columns of dates that mostly lie within the rows' own deployments."""
    found = {}
    for name, texts in columns.items():
        known = [text for text in texts if text not in MISSING]
        dated = [bool(LIKE_A_DATE.fullmatch(t) or re.fullmatch(r"\d{5}", t)) for t in known]
        if np.mean(dated) > 0.5:
            readings = [days_of(texts, order) for order in {dayfirst} - {None} or (True, False)]
            within = [((days >= span[:, 0]) & (days <= span[:, 1])).sum() for days in readings]
            if max(within) > len(known) / 2:
                found[name] = readings[int(np.argmax(within))]
    return found


def _dates_in(texts: list[str], span: FloatArray) -> tuple[FloatArray, FloatArray]:
    """From the first date in each remark to the second, or else to the end of the deployment."""
    found = [[*DATE_IN_TEXT.findall(text), "", ""][:2] for text in texts]
    start, end = days_of([date for pair in found for date in pair]).reshape(-1, 2).T
    start = np.where((start >= span[:, 0]) & (start <= span[:, 1]), start, np.nan)
    return start, np.fmin(end + DAY, span[:, 1])


def _counts_days(texts: list[str], length: FloatArray) -> bool:
    """Whether these may be days that were lost, or days that were worked."""
    numbers = pd.to_numeric(
        pd.Series(texts).mask(np.isin(texts, list(MISSING)), "0"), errors="coerce"
    )
    values = numbers.to_numpy(dtype=float)
    if not ((values >= 0) & (values <= length) & (values % 0.5 == 0)).all():
        return False
    # Most cameras lose nothing. A column of classes such as 0, 1 and 2 has no gaps in its values.
    lost = values[values > 0]
    if (values == 0).mean() >= 0.4 and len(lost) and lost.max() >= len(np.unique(values)):
        return bool(lost.sum() >= 0.02 * length.sum() and (lost / length[values > 0]).max() > 0.15)
    short = length - values
    return bool((short <= 2).mean() >= 0.4 and short[short > 2].sum() >= 0.02 * length.sum())


def _troubled(texts: list[str]) -> BoolArray:
    return np.array([yes_or_no(text) is not False for text in texts])


def warn_of_stated_limits(deployments: Deployments, rounding: float, spacing: float) -> None:
    """Repeat what Camtrap DP says about its own clocks and places. `rounding` is in degrees."""
    table = deployments.records.table
    columns = {word(name): texts for name, texts in deployments.unused().items()}
    table.warn(
        deployments.records.rows_where(_troubled(columns.get("timestampissues", []))),
        "the times of this deployment are marked as unreliable (timestampIssues), so its records "
        "may be on the wrong occasions, or be left out as if the camera was off. Correct the "
        "times, or leave out these deployments with keep={'timestampIssues': ['false', '']}.",
        Harm.SLIGHT,
    )
    stated = pd.to_numeric(pd.Series(columns.get("coordinateuncertainty", ["0"])), errors="coerce")
    error = max(float(stated.fillna(0).median()), rounding * METRES_IN_DEGREE / 2)
    if error >= spacing / 4:
        warn(
            f"{table.name}: the places were rounded, or are uncertain, by about {error:,.0f} m, "
            f"and the stations are only {spacing:,.0f} m apart. Errors in the places lengthen the "
            "movements, which makes σ too large and density too low. Ask the owner of the data "
            "for the exact coordinates."
        )
