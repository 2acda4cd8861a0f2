"""The verdict on a field season: a grade for its design, its model and its confidence interval."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from secr_widgets.design.season.island import Truth
from secr_widgets.design.season.rules import BUDGET, Season, Submission
from secr_widgets.design.season.score import method_points, points
from secr_widgets.engine.common.display import counted, facts_html
from secr_widgets.inference.model.names import RESPONSES

SOUND, WEAK, POOR, UNJUDGED = "Sound", "Weak", "Poor", "Not judged"
DESIGN_LIMITS = {SOUND: (0.2, 0.05), WEAK: (0.35, 0.2)}
"""The highest median RSE, and the largest share of failed reruns, that earn each grade."""
WIDE, USELESS = 2.5, 4
"""An interval's upper limit over its lower. They match RSEs of about 24% and 36%."""
ENOUGH_RERUNS = 20
RANGES, LEARNING = "σ by sex", "Trap response"
FEATURES = {RANGES: "a difference in σ between the sexes", LEARNING: "a trap response"}


@dataclass(frozen=True)
class Finding:
    """A `grade` ("Sound", "Weak", "Poor" or "Not judged"), and the `words` that explain it."""

    grade: str
    words: str


@dataclass(frozen=True)
class Verdict:
    """The result of `FieldSeason.verdict`: three findings, and a score out of 100.

    Each finding has a `grade`, which is "Sound", "Weak", "Poor" or "Not judged", and the `words`
    that explain it.

    Attributes
    ----------
    design : Finding
        Whether the traps and occasions give a precise enough estimate.
    model : Finding
        Whether the reported model allows for the way that these animals differ.
    interval : Finding
        Whether the reported confidence interval covers the true density, and is usefully narrow.
    interval_points : float
        The points for the reported confidence interval, from 0 to 100.
    method_points : float
        The mean points of the reruns' confidence intervals, or NaN if there are no reruns.
    reruns : int
        The number of times that the survey was repeated on a new population.
    failed : int
        The number of reruns that gave no fit. Each of them gets 0 points.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> season = sw.FieldSeason(seed=2, reruns=2, resume=False)
    >>> season.place(season.mask.xy[500:900:8], occasions=6)
    >>> season.run()
    >>> season.commit(2.0, 1.5, 2.7)
    >>> verdict = season.verdict()
    >>> verdict.interval.grade, round(verdict.interval_points)
    ('Sound', 85)
    >>> season.close()
    """

    design: Finding
    model: Finding
    interval: Finding
    interval_points: float
    method_points: float
    reruns: int
    failed: int

    @property
    def score(self) -> float:
        """The score out of 100, which is the mean of `interval_points` and `method_points`."""
        return (self.interval_points + self.method_points) / 2

    @property
    def findings(self) -> dict[str, Finding]:
        """The three findings, under the keys "Design", "Model" and "Interval"."""
        return {"Design": self.design, "Model": self.model, "Interval": self.interval}

    @property
    def headline(self) -> str:
        """The score and how it was reached, in plain words."""
        own = f"{self.interval_points:.0f} for your confidence interval"
        if not self.reruns:
            return (
                f"No score yet. Your confidence interval earns {self.interval_points:.0f} of 100 "
                "points, which count for half of your score. The other half comes from the reruns, "
                "which repeat your survey on new populations."
            )
        failed = f", with 0 for the {self.failed} that failed" * bool(self.failed)
        rough = " So few reruns give only a rough verdict." * (self.reruns < ENOUGH_RERUNS)
        return (
            f"Score {self.score:.0f} of 100. This is the mean of {own} and "
            f"{self.method_points:.0f} for your method in {counted(self.reruns, 'rerun')}{failed}. "
            f"The best plans get about 85.{rough}"
        )

    def __repr__(self) -> str:
        lines = (f"{name}: {f.grade}. {f.words}" for name, f in self.findings.items())
        return "\n".join([self.headline, *lines])

    def _repr_html_(self) -> str:
        rows = ((name, f"{f.grade}. {f.words}") for name, f in self.findings.items())
        return facts_html(self.headline, rows)


@dataclass(frozen=True)
class Reruns:
    """What a table of replicates shows. No failed rerun is left out of `rse` or `covered`.

    `rse` is the median of the fits' own, where a failure's is infinite. `error` is the median
    relative error, and `ratio` the median of upper limit over lower, of those that were fitted.
    """

    count: int
    failed: int
    covered: int
    rse: float
    error: float
    ratio: float

    @classmethod
    def of(cls, replicates: pd.DataFrame) -> Reruns:
        """Summarise a table of replicates that has at least one row."""
        failed = replicates["failed"].to_numpy(bool)
        fitted = replicates.loc[~failed, ["D", "se", "lcl", "ucl", "true_D"]].astype(float)
        covered = (fitted["lcl"] <= fitted["true_D"]) & (fitted["true_D"] <= fitted["ucl"])
        rses = [*(fitted["se"] / fitted["D"]).fillna(np.inf), *[np.inf] * int(failed.sum())]
        error, ratio = fitted["D"] / fitted["true_D"] - 1, fitted["ucl"] / fitted["lcl"]
        medians = (np.median(rses), error.median(), ratio.median())
        return cls(len(failed), int(failed.sum()), int(covered.sum()), *map(float, medians))

    @property
    def grade(self) -> str:
        """The grade of the design, from its median RSE and its share of failed fits."""
        for grade, (rse, failures) in DESIGN_LIMITS.items():
            if round(self.rse, 2) <= rse and self.failed <= failures * self.count:
                return grade
        return POOR

    @property
    def miss_too_often(self) -> bool:
        """Whether the coverage is significantly below 95%, by a binomial test at the 1% level."""
        fitted = self.count - self.failed
        return bool(fitted and scipy.special.bdtr(self.covered, fitted, 0.95) < 0.01)


def judge(season: Season, replicates: pd.DataFrame) -> Verdict:
    """The verdict on a revealed `season`, given reruns of the model that it reported."""
    report, truth = season.report, season.truth
    assert report
    assert truth
    own = float(points(report.lcl, report.ucl, truth.density))
    if replicates.empty:
        waiting = Finding(UNJUDGED, "This needs the reruns.")
        return Verdict(waiting, waiting, _interval(report, truth, None), own, np.nan, 0, 0)
    reruns = Reruns.of(replicates)
    return Verdict(
        _design(season, truth, reruns, replicates),
        _model(report, truth, reruns),
        _interval(report, truth, reruns),
        own,
        method_points(replicates),
        reruns.count,
        reruns.failed,
    )


def _design(season: Season, truth: Truth, reruns: Reruns, replicates: pd.DataFrame) -> Finding:
    failures = f"{reruns.failed} of {counted(reruns.count, 'rerun')} gave no fit"
    typical = (
        f"the median estimated RSE is {f'{reruns.rse:.0%}' if reruns.rse < 1 else 'over 100%'}"
    )
    evidence = f"{failures}, and {typical}" if reruns.failed else typical
    evidence = failures if np.isinf(reruns.rse) else evidence
    evidence = f"with your model, {evidence}"
    if reruns.grade == SOUND:
        return Finding(SOUND, f"It is precise enough to act on: {evidence}.")
    opening = "It gives only a rough density" if reruns.grade == WEAK else "It cannot be relied on"
    return Finding(reruns.grade, f"{opening}: {evidence}. {_remedy(season, truth, replicates)}")


def _remedy(season: Season, truth: Truth, replicates: pd.DataFrame) -> str:
    """Advice on the change to the design that would help most."""
    n, r = replicates[["n", "r"]].astype(float).mean()
    sigmas = season.detectors.spacing / truth.detection.sigma
    unspent = BUDGET - season.cost
    advice = [f"You left ${unspent:,.0f} unspent."] * (unspent > BUDGET / 5)
    if season.occasions == 1:
        advice += ["One occasion allows no recaptures: trap for several."]
    elif sigmas > 2.5 and r < n:
        advice += [f"Traps {sigmas:.1f}σ apart give few recaptures. Try between 1σ and 2σ."]
    elif sigmas < 1 and n < r:
        advice += [f"Traps {sigmas:.1f}σ apart catch few animals. Try between 1σ and 2σ."]
    elif r < n:
        advice += [f"It gives only about {r:.0f} recaptures. Add occasions, or set traps closer."]
    else:
        advice += [f"It detects only about {n:.0f} animals. Cover more ground with more traps."]
    return " ".join(advice)


def _model(report: Submission, truth: Truth, reruns: Reruns) -> Finding:
    variation = truth.variation
    present = {RANGES: variation.sigma_ratio != 1, LEARNING: variation.trap_response != 1}
    needed = {name for name in FEATURES if present[name]}
    allowed = _allowed_for(report.fit_options)
    lacks = "".join(
        f"It leaves out {FEATURES[name]}, which these animals had. “{name}” suits them. "
        for name in needed - allowed
    )
    if reruns.grade == POOR:
        return Finding(UNJUDGED, f"{lacks}The design is too weak to test a model.")
    evidence = (
        f"In the reruns, the median error is {reruns.error:+z.0%} and the coverage is "
        f"{reruns.covered} of {reruns.count}."
    )
    if lacks:
        return Finding(POOR if reruns.miss_too_often else WEAK, f"{lacks}{evidence}")
    if reruns.miss_too_often:
        advice = "Its confidence intervals miss too often, so check its other assumptions."
        return Finding(WEAK, f"{advice} {evidence}")
    spare = " or ".join(FEATURES[name] for name in FEATURES if name in allowed - needed)
    extra = f" It did not need {spare}." * bool(spare)
    return Finding(SOUND, f"It suits these animals. {evidence}{extra}")


def _allowed_for(fit_options: dict[str, Any]) -> set[str]:
    """Which of the `FEATURES` a model has terms for."""
    allowed = set()
    for parameter, formula in (fit_options.get("model") or {}).items():
        terms = set(re.findall(r"\w+", str(formula)))
        if parameter == "sigma" and terms & {"h2", "g", "sex", "lognormal"}:
            allowed.add(RANGES)
        if parameter in ("g0", "lambda0") and terms & set(RESPONSES):
            allowed.add(LEARNING)
    return allowed


def _interval(report: Submission, truth: Truth, reruns: Reruns | None) -> Finding:
    ratio, covers = report.ucl / report.lcl, report.covers(truth.density)
    span = f"the upper limit is {ratio:,.{int(ratio < 10)}f} times the lower limit"
    missed = f"The true density is {'below' if truth.density < report.lcl else 'above'} it"
    if ratio > USELESS:
        start = "It is" if covers else f"{missed}. It is also"
        return Finding(POOR, f"{start} too wide to be of any use: {span}.")
    hopeless = reruns is not None and reruns.grade == POOR
    narrow = reruns is not None and np.log(ratio) < 0.6 * np.log(reruns.ratio)
    if covers and (hopeless or narrow):
        reason = "A survey like yours seldom supports such a narrow interval."
        return Finding(WEAK, f"It covers the true density only by luck. {reason}")
    if covers and ratio > WIDE:
        return Finding(WEAK, f"It covers the true density, but it is wide: {span}.")
    if covers:
        return Finding(SOUND, "It covers the true density, and is narrow enough to be useful.")
    if reruns is None:
        return Finding(POOR, f"{missed}.")
    if hopeless or narrow:
        return Finding(POOR, f"{missed}. It is narrower than a survey like yours can support.")
    if reruns.miss_too_often:
        return Finding(POOR, f"{missed}, as it often is with this model.")
    # Bad luck is a miss by a little. A sound method is this far out once in 500 seasons.
    gap = max(report.lcl / truth.density, truth.density / report.ucl)
    if np.log(gap) < 0.3 * np.log(reruns.ratio):
        return Finding(
            WEAK, f"{missed}. That can be bad luck: even a valid interval misses 1 time in 20."
        )
    return Finding(POOR, f"{missed}, by more than luck explains. Check the numbers you gave.")
