"""A test of closure, adapted from Otis, Burnham, White and Anderson (1978).

An animal that arrives late or leaves early has its detections bunched in time. Their statistic
first averages over the animals that were detected equally often. Ours gives every animal the same
weight, which has more power in a small survey, so its z differs from that of secr's closure.test.
Their test also takes all occasions to be alike. Ours is judged against surveys simulated from the
fitted model, which allows for uneven effort, and for the model's time effects and responses.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from secr_widgets.engine.common.arrays import Seed
from secr_widgets.engine.common.display import facts_html
from secr_widgets.engine.common.signatures import hide_private_fields
from secr_widgets.engine.common.validation import InputError, generator
from secr_widgets.inference.results.fitted import FittedModel
from secr_widgets.inference.results.goodness import RECHECKS, real_then_simulated
from secr_widgets.inference.results.remedies import LEVEL, advice, candidates
from secr_widgets.inference.results.summaries import Detections

TITLE = "Test of closure, adapted from Otis and others (1978)"
BUNCHING_TERMS = ("b", "B", "bk", "Bk", "T", "t")
MOST_BATCHES = 5
"""A refined test simulates up to so many batches, until p is clearly above or below `LEVEL`."""
UNDECIDED = (0.03, 0.1)
"""A p-value in this range is described as too near to `LEVEL` to settle the question."""


@hide_private_fields
@dataclass(frozen=True, eq=False, repr=False)
class ClosureTest:
    """A test of whether the population was closed, as returned by `Fit.closure_test`.

    Attributes
    ----------
    z : float
        The test statistic. It is low if each animal's first and last detections are close together
        in time. Compare it with `expected_z`, and not with zero.
    p_value : float
        The share of surveys, counting the real one and those simulated from the fitted model, whose
        z is at least as low. The test fails if this is 0.05 or less.
    expected_z : float
        The mean of z in the simulated surveys, whose populations are closed.

    References
    ----------
    Otis, D. L., Burnham, K. P., White, G. C. and Anderson, D. R. (1978). Statistical inference from
    capture data on closed animal populations. Wildlife Monographs 62.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> truth = sw.Detection(g0=0.3, sigma=25)
    >>> survey = sw.simulate_survey(sw.grid(7, 7, 30), truth, 5, density=10, seed=1)
    >>> fit = sw.fit(survey)
    >>> test = fit.closure_test(seed=1, replicates=99)
    >>> round(test.z, 2), test.p_value > 0.05
    (-1.05, True)
    """

    z: float
    p_value: float
    expected_z: float
    _fitted: FittedModel
    _seed: int

    @cached_property
    def verdict(self) -> str:
        """The outcome in words.

        If the test fails, models with a behavioural response or a time effect are fitted, and the
        verdict says whether one of them explains the result. That can take some time.
        """
        p, (low, high) = f"(p = {self.p_value:.3f})", UNDECIDED
        near = (
            " The p-value comes from simulation and varies a little between runs, so treat a "
            f"value this near to {LEVEL} as undecided."
        ) * (low <= self.p_value <= high)
        if self.p_value > LEVEL:
            return (
                f"The test passes {p}: there is no clear sign that animals arrived or left.{near} "
                "The test is weak, so judge by the species' biology too."
            )

        def recheck(other: FittedModel) -> float:
            return closure_test(other, RECHECKS, self._seed).p_value

        options = list(candidates(self._fitted.model, BUNCHING_TERMS))
        return (
            f"The test fails {p}: each animal's detections are closer together in time than the "
            f"model expects.{near} {advice(self._fitted, options, recheck, True)} "
            "If animals may have arrived or left, use shorter sessions, because no model of "
            "detection corrects for that."
        )

    @property
    def _statistic(self) -> str:
        return f"{self.z:.2f}, where the fitted model expects {self.expected_z:.2f}"

    def __repr__(self) -> str:
        return f"{TITLE}: z = {self._statistic}. {self.verdict}"

    def _repr_html_(self) -> str:
        facts = [("z", self._statistic), ("p", f"{self.p_value:.3f}"), ("Verdict", self.verdict)]
        return facts_html(TITLE, facts)


def closure_test(fitted: FittedModel, count: int, seed: Seed, refine: bool = False) -> ClosureTest:
    """A one-sided Monte Carlo test of z, against batches of `count` simulated surveys."""
    lengths, rng = [session.occasions for session in fitted.survey.sessions], generator(seed)
    simulated = np.empty(0)
    for _ in range(MOST_BATCHES if refine else 1):
        surveys = real_then_simulated(fitted, count, rng)
        if np.isnan(z := _otis(next(surveys), lengths)):
            raise InputError(
                "A test of closure needs animals that were detected on two or more occasions, but "
                "not on all. Read the survey with three or more occasions."
            )
        simulated = np.append(simulated, [_otis(one, lengths) for one in surveys])
        simulated = simulated[np.isfinite(simulated)]
        p_value = (1 + (simulated <= z).sum()) / (1 + len(simulated))
        if abs(p_value - LEVEL) > 2 * np.sqrt(LEVEL * (1 - LEVEL) / (1 + len(simulated))):
            break
    expected = simulated.sum() / max(len(simulated), 1)
    return ClosureTest(z, float(p_value), float(expected), fitted, int(rng.integers(2**32)))


def _otis(sessions: Sequence[Detections], lengths: list[int]) -> float:
    """The statistic z = Σ_i (Q_i - E(Q_i)) / √Σ_i var(Q_i).

    Q_i is the number of occasions from the first detection of animal i to its last. Its mean and
    variance are those of the range of f_i occasions that are drawn at random from the session's t.
    """
    excess = variance = 0.0
    for (rows, _), t in zip(sessions, lengths, strict=True):
        animal, occasion = np.divmod(np.unique(rows[:, 0] * t + rows[:, 1]), t)
        _, first, f = np.unique(animal, return_index=True, return_counts=True)
        q = occasion[first + f - 1] - occasion[first]  # (animals,)
        excess += (q - (f - 1) * (t + 1) / (f + 1)).sum()
        variance += (2 * (t - f) * (f - 1) * (t + 1) / ((f + 2) * (f + 1) ** 2)).sum()
    return float(excess / np.sqrt(variance)) if variance else np.nan
