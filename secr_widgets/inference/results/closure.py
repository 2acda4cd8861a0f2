"""A test of closure, after Otis, Burnham, White and Anderson (1978).

An animal that arrives late or leaves early has its detections bunched in time. Their test takes all
occasions to be alike. Here its statistic is judged against surveys from the fitted model, so that
uneven effort, time effects and responses are allowed for.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from secr_widgets.engine.common.arrays import Seed
from secr_widgets.engine.common.display import facts_html
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.survey import Survey
from secr_widgets.inference.results.density import Density
from secr_widgets.inference.results.goodness import LEVEL, Detections, real_then_simulated


@dataclass(frozen=True, repr=False)
class ClosureTest:
    """`z` is below 0 if animals' first and last detections are closer in time than by chance."""

    z: float
    p_value: float

    @property
    def verdict(self) -> str:
        """The outcome in words."""
        if self.p_value > LEVEL:
            return (
                "No sign that animals came or went, which would make z well below 0. The test is "
                "weak, so judge by their biology too."
            )
        return (
            "Animals' detections are bunched in time, as if some came or went, which makes density "
            "too high. Split the survey into shorter sessions, or try a response such as B or bk."
        )

    def __repr__(self) -> str:
        return f"Test of closure: z = {self.z:.2f}, p = {self.p_value:.3f}. {self.verdict}"

    def _repr_html_(self) -> str:
        facts = [("z", f"{self.z:.2f}"), ("p", f"{self.p_value:.3f}"), ("Verdict", self.verdict)]
        return facts_html("Test of closure", facts)


def closure_test(survey: Survey, density: Density, count: int, seed: Seed) -> ClosureTest:
    """The share of simulated surveys whose detections are at least as bunched."""
    lengths = [session.occasions for session in survey.sessions]
    surveys = real_then_simulated(survey, density, count, seed)
    if np.isnan(z := _otis(next(surveys), lengths)):
        raise InputError(
            "A test of closure needs animals that were detected on two or more occasions, but not "
            "on all. Read the survey with three or more occasions."
        )
    others = np.array([_otis(one, lengths) for one in surveys])
    return ClosureTest(z, float((1 + (others <= z).sum()) / (1 + np.isfinite(others).sum())))


def _otis(sessions: Sequence[Detections], lengths: list[int]) -> float:
    """The spans from first to last, against those of f occasions taken at random from t."""
    excess = variance = 0.0
    for (rows, _), t in zip(sessions, lengths, strict=True):
        animal, occasion = np.divmod(np.unique(rows[:, 0] * t + rows[:, 1]), t)
        _, first, f = np.unique(animal, return_index=True, return_counts=True)
        excess += (occasion[first + f - 1] - occasion[first] - (f - 1) * (t + 1) / (f + 1)).sum()
        variance += (2 * (t - f) * (f - 1) * (t + 1) / ((f + 2) * (f + 1) ** 2)).sum()
    return float(excess / np.sqrt(variance)) if variance else np.nan
