"""Goodness of fit by parametric bootstrap: is the real survey like those that the model gives?

The simulated surveys are not refitted. `summaries.py` computes the statistics, and adjusts them for
that. Each statistic gets a Monte Carlo p-value, and the overall test is of a weighted sum of
1 / p.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray, Seed
from secr_widgets.engine.common.display import Axes, facts_html, warnings_html
from secr_widgets.engine.common.progress import progress_bar
from secr_widgets.engine.common.signatures import hide_private_fields
from secr_widgets.engine.common.validation import generator, integer
from secr_widgets.inference.results.fitted import FittedModel
from secr_widgets.inference.results.remedies import LEVEL, advice, candidates
from secr_widgets.inference.results.simulation import FittedSimulator
from secr_widgets.inference.results.summaries import (
    Detections,
    freeman_tukey,
    inverse_p,
    monte_carlo_p,
    residuals_given_size,
    summarise,
)

BINS, RECHECKS = 12, 99


class Statistic(NamedTuple):
    """What it measures, and what it means when it is `high` or `low`.

    It is tested on one side only if there is no meaning for low. Those that are aimed at the
    commonest causes of bias in density have more `weight` in the overall test.
    """

    title: str
    high: str
    low: str = ""
    weight: float = 1


STATISTICS = {
    "animal": Statistic(
        "Variation among animals in their number of detections",
        "Animals differ more in how often they were detected than the model allows.",
        "Animals are more alike in how often they were detected than the model allows.",
    ),
    "detector": Statistic(
        "Unevenness of detections among detectors",
        "Detections are more uneven among the detectors than the model allows. Check that the "
        "usage records every detector that was not working.",
    ),
    "occasion": Statistic(
        "Unevenness of detections among occasions",
        "Detections are more uneven among the occasions than the model allows. Check that the "
        "usage records every occasion on which detectors were not working.",
    ),
    "distance": Statistic(
        "Variation in the distance between successive detections",
        "There are more very short and very long moves than the model allows. Check the identity "
        "of the animals that moved farthest.",
        "The moves are more alike in length than the model allows.",
    ),
    "once": Statistic(
        "Share of animals detected only once",
        "More animals were detected only once than the model predicts. Some animals may be hard to "
        "detect, or some identities may be wrong. Check the identities before you try a model with "
        "classes, because it would take false animals for real ones that are hard to detect, and "
        "could raise the density much further.",
    ),
    "range": Statistic(
        "Variation among animals in the spread of their detections",
        "Animals differ more in the spread of their detections than the model allows, as they "
        "would if their home ranges differed in size.",
        weight=3,
    ),
    "response": Statistic(
        "Rate of detection after first capture, relative to before",
        "Animals were detected more often after their first capture than the model predicts, as "
        "trap-happy animals would be.",
        "Animals were detected less often after their first capture than the model predicts, as "
        "trap-shy animals would be.",
        weight=3,
    ),
    "return": Statistic(
        "Share of recaptures at a detector that the animal had already used",
        "Animals returned to the same detectors more often than the model predicts.",
        "Animals returned to the same detectors less often than the model predicts.",
    ),
}


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False)
class GoodnessOfFit:
    """A check of a model against simulated surveys, as returned by `Fit.goodness_of_fit`.

    Attributes
    ----------
    label : str
        The model that was checked.
    p_value : float
        The probability that a survey from the model would be as extreme as the real one, over all
        eight statistics together. The model is rejected if this is 0.05 or less. The eight are
        combined by a modified harmonic mean of their p-values, which is calibrated by simulation.
    p_values : dict of float
        The p-value of each statistic. "animal" measures the variation in detections per animal, and
        "once" is the share of animals detected only once. "detector" and "occasion" measure how
        unevenly the detections are spread. "distance" measures the variation in the length of
        moves, and "range" the variation among animals in the spread of their detections. "response"
        compares the rates of detection after and before first capture, and "return" is the share of
        recaptures at a detector that the animal had already used.
    tables : dict of pandas.DataFrame
        Counts by "animal", "detector", "occasion" and "distance". The column `observed` is from the
        real survey. `expected` is the mean of the simulated surveys, and 95% of them lie between
        `lcl` and `ucl`.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> truth = sw.Detection(g0=0.3, sigma=25)
    >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
    >>> fit = sw.fit(survey)
    >>> check = fit.goodness_of_fit(seed=1, replicates=99)
    >>> list(check.p_values)
    ['animal', 'detector', 'occasion', 'distance', 'once', 'range', 'response', 'return']
    >>> check.tables["occasion"]["observed"].tolist()
    [41, 50, 44, 57, 49]
    """

    label: str
    p_value: float
    p_values: dict[str, float]
    tables: dict[str, pd.DataFrame]
    _findings: dict[str, str]
    _fitted: FittedModel
    _seed: int

    @cached_property
    def warnings(self) -> list[str]:
        """A list that says what is wrong with a rejected model. It is empty if the model passed.

        The last entry comes from fitting the usual extensions of the model, and names the best.
        That can take some time.
        """
        if self.p_value > LEVEL:
            return []
        worst = max(min(self.p_values.values()), LEVEL / 2)
        extreme = sorted((p, name) for name, p in self.p_values.items() if p <= worst)

        def recheck(other: FittedModel) -> float:
            return goodness_of_fit(other, RECHECKS, self._seed).p_value

        remedy = advice(self._fitted, list(candidates(self._fitted.model)), recheck)
        return [*(self._findings[name] for _, name in extreme), remedy]

    @property
    def verdict(self) -> str:
        """The outcome in words."""
        if self.p_value <= LEVEL:
            return f"The model does not fit (p = {self.p_value:.3f})."
        return (
            f"The check does not reject the model (p = {self.p_value:.3f}). That does not prove "
            "it right, because a small survey can hide a poor model."
        )

    def plot(self, by: str | None = None, *, ax: Axes | None = None) -> Axes:
        """Draw the observed counts against those simulated from the fitted model.

        This is the same as `sw.plots.goodness_of_fit`.

        Parameters
        ----------
        by : {"animal", "detector", "occasion", "distance"}, optional
            The counts to draw. By default each of the four gets a panel, and the first panel is
            returned. If only `ax` is given, the counts by animal are drawn.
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
        >>> check = sw.fit(survey).goodness_of_fit(seed=1)
        >>> check.plot(by="distance").get_title()[:11]
        'By distance'
        """
        from secr_widgets.plots.models import goodness_of_fit

        return goodness_of_fit(self, by, ax=ax)

    def __repr__(self) -> str:
        each = (f"{title}: {p}" for title, p in p_value_facts(self))
        return "\n".join([f"{self.label}: {self.verdict}", *each, *self.warnings])

    def _repr_html_(self) -> str:
        facts = [("All eight statistics together", self.verdict), *p_value_facts(self)]
        table = facts_html(f"Goodness of fit of {self.label}", facts)
        return table + warnings_html("Warning", self.warnings)


def p_value_facts(check: GoodnessOfFit) -> list[tuple[str, str]]:
    """The title and the p-value of each statistic, as text."""
    return [(f"{STATISTICS[n].title} ({n})", f"p = {p:.3f}") for n, p in check.p_values.items()]


def real_then_simulated(
    fitted: FittedModel, count: int, seed: Seed
) -> Iterator[Sequence[Detections]]:
    """The survey's own detections, then those of `count` surveys from the fitted model."""
    count, rng = integer("replicates", count, 19, 100_000), generator(seed)
    simulator = FittedSimulator(fitted.survey, fitted.density, competing=False)
    yield [
        (np.column_stack([s.animal, s.occasion, s.detector]), s.xy) for s in fitted.survey.sessions
    ]
    with progress_bar("Simulating", "surveys", count) as progress:
        for _ in range(count):
            yield [(drawn.rows, drawn.xy) for drawn in simulator.draw(rng)]
            progress.update()


def goodness_of_fit(fitted: FittedModel, count: int, seed: Seed) -> GoodnessOfFit:
    """Compare the survey with `count` simulated ones. In every array here, it comes first.

    The overall statistic is Σ weight / p, a modified harmonic-mean p-value. Its weights and its
    treatment of extreme values (`inverse_p`) are this library's own. It is calibrated by ranking it
    among the same statistic of the simulated surveys, so those choices set the test's power.
    """
    sessions, rng = fitted.survey.sessions, generator(seed)
    # Detectors that have the same name and position in several sessions count as one site.
    sites = [
        [(name, *xy) for name, xy in zip(s.detectors.ids, s.detectors.xy.tolist(), strict=True)]
        for s in sessions
    ]
    site = {key: at for at, key in enumerate(dict.fromkeys(key for keys in sites for key in keys))}
    places = [np.array([site[key] for key in keys]) for keys in sites]
    starts = np.cumsum([0, *(session.occasions for session in sessions)])
    efforts = [session.effort.sum(axis=0) for session in sessions]
    summaries, at_sites, on_occasions = [], [], []
    for one in real_then_simulated(fitted, count, rng):
        summaries.append(summarise(one, efforts))
        where = [own[rows[:, 2]] for own, (rows, _) in zip(places, one, strict=True)]
        when = [start + rows[:, 1] for start, (rows, _) in zip(starts, one, strict=False)]
        at_sites.append(np.bincount(np.concatenate(where), None, len(site)))
        on_occasions.append(np.bincount(np.concatenate(when), None, starts[-1]))
    by_detector, by_occasion = np.array(at_sites, float), np.array(on_occasions, float)

    table = pd.DataFrame([summary.statistics for summary in summaries])
    residuals = residuals_given_size(
        table.to_numpy(), np.array([summary.size for summary in summaries])
    )
    values: dict[str, Any] = dict(zip(map(str, table), residuals.T, strict=True))
    values["detector"] = freeman_tukey(by_detector)
    values["occasion"] = sum(map(freeman_tukey, np.split(by_occasion, starts[1:-1], axis=1)))
    p_values, findings, combined = {}, {}, np.zeros(len(summaries))
    for name, statistic in STATISTICS.items():
        excess = values[name] - np.median(values[name])
        extremity = np.abs(excess) if statistic.low else excess
        p_values[name] = float(monte_carlo_p(extremity)[0])
        findings[name] = statistic.low if statistic.low and excess[0] < 0 else statistic.high
        combined += statistic.weight * inverse_p(extremity)

    occasions = [
        f"{s.name}: " * (len(sessions) > 1) + str(at + 1)
        for s in sessions
        for at in range(s.occasions)
    ]
    tables = {
        "animal": _binned([summary.counts for summary in summaries], "detections", whole=True),
        "detector": _compared(by_detector, pd.Index([name for name, *_ in site], name="detector")),
        "occasion": _compared(by_occasion, pd.Index(occasions, name="occasion")),
        "distance": _binned([summary.moves for summary in summaries], "metres", whole=False),
    }
    p_value, next_seed = float(monte_carlo_p(combined)[0]), int(rng.integers(2**32))
    return GoodnessOfFit(str(fitted.model), p_value, p_values, tables, findings, fitted, next_seed)


def _binned(samples: list[Any], name: str, whole: bool) -> pd.DataFrame:
    """Counts in even bins, each labelled by its least value. The last has all the rest."""
    largest = max(np.quantile(np.concatenate(samples), 0.995), np.quantile(samples[0], 0.98), 1)
    width = np.ceil(largest / BINS) if whole else float(f"{largest / BINS:.1g}")
    edges = np.arange(whole, largest + width, width)
    counts = [np.bincount(np.searchsorted(edges, s + 1e-6) - 1, None, len(edges)) for s in samples]
    return _compared(np.array(counts), pd.Index(edges, name=name))


def _compared(counts: FloatArray, index: pd.Index[Any]) -> pd.DataFrame:
    """The first row of `counts`, beside the mean and the central 95% of the simulated rows."""
    low, high = np.quantile(counts[1:], [0.025, 0.975], axis=0)
    columns = {"observed": counts[0].astype(int), "expected": counts[1:].mean(axis=0)}
    return pd.DataFrame(columns | {"lcl": low, "ucl": high}, index)
