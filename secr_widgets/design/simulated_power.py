"""Power by simulation: make pairs of surveys, and test each pair as the real ones will be."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from secr_widgets.design.batches import Batches, Row, numbered
from secr_widgets.design.power import assumption, change_in_words, critical_value
from secr_widgets.engine.common.display import counted, facts_html, percent, warnings_html
from secr_widgets.engine.common.validation import NotEstimable
from secr_widgets.engine.data.survey import Survey
from secr_widgets.inference.model.links import Z_95

if TYPE_CHECKING:
    from secr_widgets.design.design import Design

PAIR_COLUMNS = ("n_before", "n_after", "ratio", "se_log", "problem")
MOST_FAILED = 0.1
LOOKS_FOR = {"two-sided": "any change", "decrease": "a decrease", "increase": "an increase"}


@dataclass(frozen=True, eq=False, repr=False)
class SimulatedPower:
    """The result of `Design.simulate_power`.

    Attributes
    ----------
    pairs : pandas.DataFrame
        A row for each simulated pair of surveys. `n_before` and `n_after` are the numbers of
        animals detected, `ratio` is the estimated ratio of densities, and `se_log` is the standard
        error of its logarithm. Where the fit failed, those two are NaN and `problem` says why.
    ratio : float
        The true later density, divided by the earlier one.
    shared_detection : bool
        Whether the two surveys shared their detection parameters in each fit.
    test : str
        The change that the test looked for: "two-sided", "decrease" or "increase".
    alpha : float
        The significance level.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
    >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 10, detection)
    >>> result = design.simulate_power(0.5, replicates=10, seed=1)
    >>> result.power, round(result.se, 2), result.failed
    (0.8, 0.13, 0)
    """

    pairs: pd.DataFrame
    ratio: float
    shared_detection: bool
    test: str = "two-sided"
    alpha: float = 0.05

    @property
    def replicates(self) -> int:
        """The number of pairs that were simulated."""
        return len(self.pairs)

    @property
    def failed(self) -> int:
        """The number of pairs that could not be fitted. Each counts as showing no change."""
        return int(self.pairs["ratio"].isna().sum())

    @property
    def significant(self) -> pd.Series[bool]:
        """For each pair, whether the confidence interval of the ratio leaves out 1.

        A one-sided test looks at only one confidence limit, and gives it the whole of `alpha`.
        """
        z = self.pairs["ratio"].map(np.log) / self.pairs["se_log"]
        critical = critical_value(self.alpha, 2 if self.test == "two-sided" else 1)
        return {"two-sided": z.abs(), "decrease": -z, "increase": z}[self.test] > critical

    @property
    def power(self) -> float:
        """The share of all pairs, failed ones included, in which the test found a change."""
        return float(self.significant.mean())

    @property
    def se(self) -> float:
        """The Monte Carlo standard error of `power`, which more replicates make smaller."""
        return float(np.sqrt(self.power * (1 - self.power) / max(self.replicates, 1)))

    @property
    def warnings(self) -> list[str]:
        """Reasons to be careful with this figure, in plain words."""
        if self.failed <= MOST_FAILED * self.replicates:
            return []
        commonest = self.pairs["problem"][self.pairs["ratio"].isna()].mode().iloc[0]
        return [f"{self.failed:,} of the {self.replicates:,} fits failed. For example: {commonest}"]

    def __repr__(self) -> str:
        return (
            f"<SimulatedPower: {self.power:.1%} (SE {self.se:.1%}) for "
            f"{change_in_words(self.ratio)}, with {assumption(self.shared_detection)}; "
            f"{counted(self.replicates, 'pair')} of surveys, {self.failed:,} failed>"
        )

    def _repr_html_(self) -> str:
        name = "Rate of false alarms" if self.ratio == 1 else "Power"
        facts = [
            (name, f"{self.power:.0%}"),
            ("Monte Carlo standard error", f"{100 * self.se:.1f} percentage points"),
            ("Analysis", f"A density for each survey, with {assumption(self.shared_detection)}"),
            (
                "Test",
                f"For {LOOKS_FOR[self.test]}, at the {percent(self.alpha)} significance level",
            ),
            ("Pairs of surveys", f"{self.replicates:,}"),
            ("Fits that failed", f"{self.failed:,}" + ", counted as no change" * bool(self.failed)),
        ]
        title = f"Simulated power for {change_in_words(self.ratio)} in density"
        return facts_html(title, facts) + warnings_html("Warning", self.warnings)


def pairs_table(rows: Iterable[Row]) -> pd.DataFrame:
    """The rows that `Pairs` makes, as `SimulatedPower` holds them."""
    return numbered(rows, PAIR_COLUMNS).astype({"ratio": float, "se_log": float})


@dataclass(frozen=True)
class Pairs(Batches):
    """Pairs of independent surveys. The first of pair i is replicate i of `replicate`."""

    after: Design
    shared_detection: bool

    def row(self, index: int) -> Row:
        """Simulate one pair, and estimate the ratio of its densities."""
        rng = np.random.default_rng([self.entropy, index])
        before, after = self.design.simulate(rng), self.after.simulate(rng)
        row: Row = {"n_before": before.n_animals, "n_after": after.n_animals}
        try:
            return row | self._estimate(before, after) | {"problem": ""}
        except NotEstimable as reason:
            return row | {"ratio": np.nan, "se_log": np.nan, "problem": str(reason)}

    def _estimate(self, before: Survey, after: Survey) -> Row:
        for when, survey in (("before", before), ("after", after)):
            if not survey.n_animals:
                raise NotEstimable(f"No animal was detected in the survey {when} the change.")
        if self.shared_detection:
            both = self.fit(_joined(before, after), self.mask, {"model": {"D": "survey"}})
            ratio, se_log = _with_log_se(both.density_ratio("after 1", "before 1"))
        else:
            # With no parameter in common, two small fits give the answer of one large one, sooner.
            (first, se_first), (later, se_later) = (
                _with_log_se(self.fit(survey, self.mask, {}).estimates)
                for survey in (before, after)
            )
            ratio, se_log = later / first, float(np.hypot(se_first, se_later))
        if not 0 < se_log < np.inf:
            raise NotEstimable("The ratio of the densities has no confidence interval.")
        return {"ratio": ratio, "se_log": se_log}


def _with_log_se(estimates: pd.DataFrame) -> tuple[float, float]:
    """The estimate in the first row, and the standard error of its logarithm."""
    estimate, _, low, high = estimates.to_numpy()[0]
    with np.errstate(all="ignore"):
        return float(estimate), float(np.log(high / low) / (2 * Z_95))


def _joined(before: Survey, after: Survey) -> Survey:
    """Both surveys as one, with a session for each array and the session covariate `survey`."""
    sessions = (
        replace(session, name=f"{name} {array}", session_covariates={"survey": name})
        for name, survey in (("before", before), ("after", after))
        for array, session in enumerate(survey.sessions, 1)
    )
    return Survey(tuple(sessions))
