"""Repeated surveys build up a histogram of estimates and a stack of confidence intervals."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import ipywidgets
import numpy as np
import pandas as pd

from secr_widgets.design.design import Design
from secr_widgets.design.replicates import replicate
from secr_widgets.engine.common.display import figure
from secr_widgets.engine.common.validation import (
    InputError,
    NotEstimable,
    choice,
    integer,
    positive,
)
from secr_widgets.inference.model.links import Z_95
from secr_widgets.inference.results.fit import Fit
from secr_widgets.plots.style import ESTIMATE, MUTED, TRUTH
from secr_widgets.widgets.base import column, facts, row
from secr_widgets.widgets.canvas import markers, paths
from secr_widgets.widgets.chart import Chart, bars, curve
from secr_widgets.widgets.explorers.base import Explorer
from secr_widgets.widgets.explorers.trials import density_and_limits

BATCH, BINS, ENOUGH = 100, 40, 50
HISTOGRAM = 0.36
"""The share of a chart's height that the histogram has. The intervals are above it."""


class Repeats(Explorer):
    """Try one to three methods on survey after survey, to show their bias, precision and coverage.

    Each method has a chart, with a histogram of its estimates and a dashed line at the true value.
    Above the histogram are the confidence intervals of the latest 100 surveys, and those that miss
    the truth are marked. Press Run to add surveys up to the next hundred, or click a chart to add
    one. Every method gets the same seeds, which count up from 0.

    Parameters
    ----------
    methods : dict
        One to three methods, by name. A method can be a `Design`, which is simulated and fitted, or
        a pair of a `Design` and a dict of arguments for `fit`. It can also be a function that takes
        a seed and returns an estimate, an estimate and its two limits, or a `Fit`.
    truth : float or dict of float, optional
        The true value, or one for each method's name. It is needed for a function. For a `Design`,
        the default is its mean density per hectare.
    unit : str, default "per ha"
        The unit that is written beside the estimates. It is only a label, and converts nothing.
    top : float, optional
        The upper end of the axis, in the same unit. By default it is 2.5 times the truth.
    interval : {"confidence", "credible"}, default "confidence"
        What the legend calls the 95% intervals.
    missing : dict of str, optional
        A label for the count of surveys that gave no estimate, by the name of the method. Such a
        count is shown from the start. Otherwise it appears only once a survey has failed.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> design = sw.Design(sw.grid(6, 6, 40), 8, sw.Detection(g0=0.2, sigma=25), 5)
    >>> repeats = sw.explorers.Repeats({"SECR": design})
    >>> repeats.add(2)
    >>> repeats.table.round(1)
      method  seed  estimate  lcl   ucl
    0   SECR     0       6.1  4.2   8.8
    1   SECR     1       6.3  4.5   8.9
    2   SECR     2      10.1  7.6  13.4
    """

    def __init__(
        self,
        methods: Mapping[str, Any],
        truth: float | Mapping[str, float] | None = None,
        unit: str = "per ha",
        top: float | None = None,
        interval: str = "confidence",
        missing: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__()
        if not isinstance(methods, Mapping) or not 1 <= len(methods) <= 3:
            raise InputError(
                "methods must be a dict of one to three names, each to a Design or a function."
            )
        if not isinstance(missing, Mapping | None) or set(missing or ()) - set(methods):
            raise InputError("missing must be a dict from the name of a method to a label.")
        self._missing = {name: str(label) for name, label in (missing or {}).items()}
        self._draw, self._truth = {}, {}
        for name, method in methods.items():
            self._draw[name], own = _drawing(name, method)
            given = truth.get(name) if isinstance(truth, Mapping) else truth
            self._truth[name] = positive(f"The truth for {name!r}", own if given is None else given)
        self._unit, self._seed = unit, 0
        self._interval = f"95% {choice('interval', interval, ('confidence', 'credible'))} interval"
        self._top = {
            name: positive("top", top or 2.5 * value) for name, value in self._truth.items()
        }
        self._rows: list[tuple[Any, ...]] = []
        width = {1: 640, 2: 430, 3: 300}[len(methods)]
        self._charts = {name: Chart(width, 310) for name in methods}
        self._summaries, self._count = (
            {name: ipywidgets.HTML() for name in methods},
            ipywidgets.HTML(),
        )
        for chart in self._charts.values():
            self._listen(chart, lambda _: self.add())
        first = next(iter(self._charts.values()))
        buttons = (
            self._player(first, "Run", 120, self._next),
            self._button("One more", self.add),
            self._button("Start again", self._start_afresh),
        )
        panels = [
            column(row(self._charts[n]), self._summaries[n]).add_class("sw-beside") for n in methods
        ]
        self._survey(1)
        self._start(row(*buttons, self._count), row(*panels))

    @property
    def table(self) -> pd.DataFrame:
        """One row per method and survey, with `method`, `seed`, `estimate`, `lcl` and `ucl`.

        The estimate is NaN if the survey gave none, and so are the limits of a method without any.
        """
        return pd.DataFrame(self._rows, columns=["method", "seed", "estimate", "lcl", "ucl"])

    def add(self, surveys: int = 1) -> None:
        """Run more surveys with every method.

        Parameters
        ----------
        surveys : int, default 1
            The number of surveys to add.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> def count(seed):
        ...     live = sw.LiveSurvey(seed=seed, n_animals=40)
        ...     live.step(10)
        ...     return live.survey.n_animals
        >>> repeats = sw.explorers.Repeats({"Count": count}, truth=40, unit="animals")
        >>> repeats.add(3)  # It starts with one survey.
        >>> repeats.table["estimate"].tolist()
        [16.0, 13.0, 24.0, 16.0]
        """
        with self._change():
            self._survey(integer("surveys", surveys, 1, 100_000))

    def _survey(self, times: int) -> None:
        for _ in range(times):
            self._rows += [
                (name, self._seed, *_figures(draw, self._seed)) for name, draw in self._draw.items()
            ]
            self._seed += 1

    def _next(self) -> bool:
        self.add()
        return bool(len(self._rows) // len(self._draw) % BATCH)

    def _start_afresh(self) -> None:
        self._rows.clear()
        self.add()

    def _refresh(self) -> None:
        surveys = len(self._rows) // len(self._draw)
        early = ". That is too few to judge the method." * (surveys < ENOUGH)
        self._count.value = f'<p style="margin:6px 0">Surveys so far: <b>{surveys}</b>{early}</p>'
        for name, truth in self._truth.items():
            estimate, low, high = np.array([own[2:] for own in self._rows if own[0] == name]).T
            good, bounded = estimate[np.isfinite(estimate)], np.isfinite(low)
            mean = good.mean() if len(good) else np.nan
            covered = ((low <= truth) & (truth <= high)).sum()
            coverage = f"{covered / max(bounded.sum(), 1):.0%} ({covered} of {bounded.sum()})"
            # Both RSEs are relative to the estimates, so that a bias in those affects neither.
            with np.errstate(all="ignore"):
                on_log_scale = pd.Series(np.log(high / low)).dropna().median() / (2 * Z_95)
                estimated = figure(100 * np.sqrt(np.expm1(on_log_scale**2)), "%", 2)
            empirical = f"{good.std(ddof=1) / mean:.0%}" if len(good) > 1 and mean else "–"
            pairs = [
                ("Mean estimate", figure(mean, f" {self._unit}")),
                ("Bias", f"{mean / truth - 1:+z.0%}" if len(good) else "–"),
                ("Empirical RSE", empirical),
                *[("Estimated RSE", estimated), ("Coverage", coverage)] * bool(bounded.any()),
            ]
            if len(good) < surveys or name in self._missing:
                pairs.append((self._missing.get(name, "No estimate"), f"{surveys - len(good)}"))
            self._summaries[name].value = facts(*pairs, spacing="medium")
            self._chart(name, estimate, low, high, "; ".join(map(" ".join, pairs)))

    def _chart(self, name: str, estimate: Any, low: Any, high: Any, summary: str) -> None:
        chart, truth, top = self._charts[name], self._truth[name], self._top[name]
        x, edges = np.minimum(estimate, 0.999 * top), np.linspace(0, top, BINS + 1)
        counts = np.histogram(x[np.isfinite(x)], edges)[0]
        heights = HISTOGRAM * counts / max(counts.max(), 10)
        latest = np.flatnonzero(np.isfinite(x))[-BATCH:]
        y = (
            HISTOGRAM
            + 0.03
            + (0.95 - HISTOGRAM) * (np.arange(len(latest)) + 1) / max(len(latest), 20)
        )
        miss, size = ((low > truth) | (high < truth))[latest], 3 if len(latest) <= 30 else 1.6
        intervals = np.stack(
            [np.column_stack([np.minimum(end[latest], 2 * top), y]) for end in (low, high)], 1
        )
        drawn, at = np.isfinite(intervals).all(axis=(1, 2)), np.column_stack([x[latest], y])
        newest = [(x[-1], heights[int(x[-1] / top * BINS)] + 0.02)] if np.isfinite(x[-1]) else []
        label = f"Estimate ({self._unit})" + ". Larger ones are at the edge." * bool(
            (estimate > top).any()
        )
        chart.axes(
            (label, (0, top)),
            ("", (0, 1)),
            f"{name}: {summary}.",
            title=name,
            yticks={},
            hint="Click for one more survey.",
        )
        chart.layers = [
            bars("_Estimates", edges[:-1], edges[1:] - top / 400, heights, ESTIMATE),
            *[paths(self._interval, list(intervals[drawn & ~miss]), MUTED, width=1.6)]
            * bool(drawn.any()),
            *[paths("Misses the truth", list(intervals[miss]), TRUTH, width=2)] * bool(drawn.any()),
            markers("Estimate", at, "estimate", ESTIMATE, size=size),
            curve("Truth", truth, [0, 1], TRUTH, dashed=True, width=1.5),
            markers("_Newest", newest, "estimate", ESTIMATE, size=5, fall=True),
        ]


def _drawing(name: str, method: Any) -> tuple[Callable[[int], Any], float | None]:
    """A method as a function of a seed, and the truth if it knows one."""
    design, options = method if isinstance(method, tuple) and len(method) == 2 else (method, {})
    if isinstance(design, Design) and isinstance(options, Mapping):
        return partial(_replicated, design, options), design.mean_density
    if not callable(method):
        raise InputError(
            f"{name!r} must be a sw.Design, a pair of one and a dict for sw.fit, or a function "
            "of a seed."
        )
    return method, None


def _replicated(design: Design, options: Mapping[str, Any], seed: int) -> Any:
    return replicate(design, 1, seed=seed, **options)[["D", "lcl", "ucl"]].to_numpy(float)[0]


def _figures(draw: Callable[[int], Any], seed: int) -> list[float]:
    """An estimate and its limits, with NaN for what there is not."""
    try:
        found = draw(seed)
    except NotEstimable:
        found = np.nan
    if isinstance(found, Fit):
        found = density_and_limits(found)
    if np.size(found) not in (1, 3):
        raise InputError(
            "A method must give an estimate, or an estimate and its two limits, or a sw.Fit."
        )
    return [*np.asarray(found, dtype=float).ravel().tolist(), np.nan, np.nan][:3]
