"""Checks of a fit: whether the real survey looks like those that the fitted model gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray, IntArray, Seed
from secr_widgets.engine.common.display import Plottable, cautions_html, facts_html
from secr_widgets.engine.common.progress import progress_bar
from secr_widgets.engine.common.validation import generator, integer
from secr_widgets.engine.data.survey import Survey
from secr_widgets.inference.results.density import Density
from secr_widgets.inference.results.imitation import Imitator

LEVEL, BINS = 0.05, 12
ADVICE = {
    "animal": "Animals differ in how often they were detected, in a way that the model does not "
    "allow for. Try h2, lognormal or a response such as bk; density may be too low.",
    "detector": "Detections are more uneven among the detectors than the model allows. Try a "
    "covariate of the detectors, or of density.",
    "occasion": "Detections are more uneven among the occasions than the model allows. Try t, T "
    "or b, and check the usage.",
    "distance": "The mix of short and long moves is not the model's. Try another detection "
    "function, bk, or h2 on sigma, and look for a misread tag.",
}
Detections = tuple[IntArray, FloatArray]
"""A session's rows of (animal, occasion, detector), and their places."""


@dataclass(frozen=True, eq=False, repr=False)
class GoodnessOfFit(Plottable):
    """The result of `fit.goodness_of_fit`.

    `p_value` is the chance that a survey from the model looks as odd, in any of the four ways in
    `p_values`. For each of those, `tables` has the observed counts beside the expected ones.
    """

    label: str
    p_value: float
    p_values: dict[str, float]
    tables: dict[str, pd.DataFrame]

    @property
    def warnings(self) -> list[str]:
        """If the model is rejected, what is wrong and what to try."""
        worst = max(min(self.p_values.values()), LEVEL / 2)
        odd = sorted((p, by) for by, p in self.p_values.items() if p <= worst)
        return [ADVICE[by] for _, by in odd] if self.p_value <= LEVEL else []

    @property
    def verdict(self) -> str:
        """The outcome in words."""
        if self.warnings:
            return f"The model does not fit (p = {self.p_value:.3f})."
        return (
            f"No sign that the model is wrong (p = {self.p_value:.2f}). That is no proof: a small "
            "survey can hide a poor model."
        )

    def __repr__(self) -> str:
        each = ", ".join(f"{by} {p:.3f}" for by, p in self.p_values.items())
        return "\n".join([f"{self.label}: {self.verdict}", f"p by {each}", *self.warnings])

    def _repr_html_(self) -> str:
        facts = [
            ("Overall", self.verdict),
            *((f"By {by}", f"p = {p:.3f}") for by, p in self.p_values.items()),
        ]
        return facts_html(f"Goodness of fit of {self.label}", facts) + cautions_html(
            "Warning", self.warnings
        )


def real_then_simulated(
    survey: Survey, density: Density, count: int, seed: Seed
) -> Iterator[Sequence[Detections]]:
    """The survey's own detections, then those of `count` surveys from the fitted model."""
    count, rng = integer("replicates", count, 19, 100_000), generator(seed)
    imitator = Imitator(survey, density, competing=False)
    yield [(np.column_stack([s.animal, s.occasion, s.detector]), s.xy) for s in survey.sessions]
    with progress_bar("Simulating", "surveys", count) as progress:
        for _ in range(count):
            yield [(drawn.rows, drawn.xy) for drawn in imitator.draw(rng)]
            progress.update()


def goodness_of_fit(survey: Survey, density: Density, count: int, seed: Seed) -> GoodnessOfFit:
    """Each measure is of a pattern, and not of a total or a scale, which any fit would match."""
    sessions = survey.sessions
    sites = [
        [(name, *xy) for name, xy in zip(s.detectors.ids, s.detectors.xy.tolist(), strict=True)]
        for s in sessions
    ]
    site = {key: at for at, key in enumerate(dict.fromkeys(key for keys in sites for key in keys))}
    places = [np.array([site[key] for key in keys]) for keys in sites]
    starts = np.cumsum([0, *(session.occasions for session in sessions)])
    seen: dict[str, list[Any]] = {by: [] for by in ADVICE}
    for one in real_then_simulated(survey, density, count, seed):
        rows = [own for own, _ in one]
        seen["animal"].append(
            np.concatenate([np.unique(r[:, 0], return_counts=True)[1] for r in rows])
        )
        seen["detector"].append(
            sum(np.bincount(p[r[:, 2]], None, len(site)) for p, r in zip(places, rows, strict=True))
        )
        seen["occasion"].append(
            sum(
                np.bincount(s + r[:, 1], None, starts[-1])
                for s, r in zip(starts, rows, strict=False)
            )
        )
        seen["distance"].append(np.concatenate([_moves(*own) for own in one]))
    by_detector, by_occasion = np.array(seen["detector"]), np.array(seen["occasion"])
    oddness: dict[str, Any] = {
        "animal": _spread(seen["animal"]),
        "detector": _unevenness(by_detector),
        "occasion": sum(map(_unevenness, np.split(by_occasion, starts[1:-1], axis=1))),
        "distance": _spread(seen["distance"]),
    }
    # Every survey gets its own p for each measure, so that the least of the four can be judged too.
    p = np.array([1 - np.searchsorted(np.sort(odd), odd) / len(odd) for odd in oddness.values()])
    occasions = [
        f"{s.name}: " * (len(sessions) > 1) + str(at + 1)
        for s in sessions
        for at in range(s.occasions)
    ]
    tables = {
        "animal": _binned(seen["animal"], "detections", whole=True),
        "detector": _compared(by_detector, pd.Index([name for name, *_ in site], name="detector")),
        "occasion": _compared(by_occasion, pd.Index(occasions, name="occasion")),
        "distance": _binned(seen["distance"], "metres", whole=False),
    }
    overall = float((p.min(axis=0) <= p[:, 0].min()).mean())
    return GoodnessOfFit(
        str(density.model), overall, dict(zip(oddness, p[:, 0].tolist(), strict=True)), tables
    )


def _moves(rows: IntArray, xy: FloatArray) -> FloatArray:
    """The distance of each recapture from the animal's last detection."""
    order = np.lexsort(rows.T[::-1])
    return np.asarray(np.hypot(*np.diff(xy[order], axis=0).T)[np.diff(rows[order, 0]) == 0])


def _spread(samples: list[FloatArray]) -> FloatArray:
    """How far each sample's spread, in proportion to its mean, is from the usual one."""
    ratios = np.array([np.log(np.mean(s**2.0) / s.mean() ** 2) if s.any() else 0 for s in samples])
    return np.asarray(np.abs(ratios - np.median(ratios)))


def _unevenness(counts: FloatArray) -> FloatArray:
    """The Freeman-Tukey distance of each row from the usual shares of its own total."""
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0) / max(counts.sum(), 1))
    return np.asarray(((np.sqrt(counts) - np.sqrt(expected)) ** 2).sum(axis=1))


def _binned(samples: list[FloatArray], name: str, whole: bool) -> pd.DataFrame:
    """Counts in even bins, each labelled by its least value. The last has all the rest."""
    top = max(np.quantile(np.concatenate(samples), 0.995), np.quantile(samples[0], 0.98), 1)
    width = np.ceil(top / BINS) if whole else float(f"{top / BINS:.1g}")
    edges = np.arange(whole, top + width, width)
    counts = [np.bincount(np.searchsorted(edges, s + 1e-6) - 1, None, len(edges)) for s in samples]
    return _compared(np.array(counts), pd.Index(edges, name=name))


def _compared(counts: FloatArray, index: "pd.Index[Any]") -> pd.DataFrame:
    low, high = np.quantile(counts[1:], [0.025, 0.975], axis=0)
    columns = {"observed": counts[0], "expected": counts[1:].mean(axis=0), "lcl": low, "ucl": high}
    return pd.DataFrame(columns, index)
