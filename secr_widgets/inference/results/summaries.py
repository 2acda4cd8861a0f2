"""Summaries of a survey's detections, by which it is compared with simulated surveys."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, IntArray

Detections = tuple[IntArray, FloatArray]
"""A session's rows of (animal, occasion, detector), and their places."""


class Summary(NamedTuple):
    """One survey, over all of its sessions."""

    counts: IntArray
    """The number of detections of each animal."""
    moves: FloatArray
    """The distance of each recapture from the animal's last detection."""
    size: FloatArray
    """The logs of the animals, the detections and the pooled spatial variance."""
    statistics: dict[str, float]


def summarise(sessions: Sequence[Detections], efforts: Sequence[FloatArray]) -> Summary:
    """The statistics of one survey. `efforts` has the total on each occasion of each session."""
    parts = [_by_animal(*one, effort) for one, effort in zip(sessions, efforts, strict=True)]
    columns = map(np.concatenate, zip(*parts, strict=True))
    counts, squares, sites, later, before, after, moves = columns
    n, recaptures = max(len(counts), 1), max(counts.sum() - len(counts), 1)
    variance = squares.sum() / recaptures + 1  # The extra 1 m² keeps it above zero.
    ranges = squares / variance
    # Half a detection is added, so that a survey with no recaptures has a rate too.
    rates = (later.sum() + 0.5) / (after.sum() or 1), n / (before.sum() or 1)
    statistics = {
        "animal": _log1p_cv2(counts),
        "once": (counts == 1).sum() / n,
        # The log of the arithmetic over the geometric mean, as in Bartlett's test of variances.
        "range": np.log1p(ranges.sum() / n) - np.log1p(ranges).sum() / n,
        "distance": _log1p_cv2(moves),
        "response": np.log(rates[0] / rates[1]) if after.any() else 0,
        "return": (counts - sites).sum() / recaptures,
    }
    return Summary(counts, moves, np.log([n, n + recaptures, variance]), statistics)


def _by_animal(rows: IntArray, xy: FloatArray, effort: FloatArray) -> tuple[Any, ...]:
    """Six figures for each animal, and then the length of every move.

    They are its detections, their sum of squared distances from their mean, its detectors, its
    detections after the first occasion, and the effort up to that occasion and after it.
    """
    order = np.lexsort(rows.T[::-1])
    (_, occasion, detector), xy = rows[order].T, xy[order]
    _, starts, animal, counts = np.unique(rows[order, 0], True, True, True)
    means = np.column_stack([np.bincount(animal, along) / counts for along in xy.T])
    squares = np.bincount(animal, ((xy - means[animal]) ** 2).sum(axis=1))
    width = detector.max(initial=0) + 1
    sites = np.bincount(np.unique(animal * width + detector) // width)
    later = np.bincount(animal, occasion > occasion[starts][animal])
    elapsed = np.cumsum(effort)
    before = elapsed[occasion[starts]]
    moves = np.hypot(*np.diff(xy, axis=0).T)[np.diff(animal) == 0]
    return counts, squares, sites, later, before, elapsed[-1] - before, moves


def _log1p_cv2(values: FloatArray) -> float:
    """log(1 + CV²), which measures spread in proportion to the mean."""
    return float(np.log(np.mean(values**2.0) / values.mean() ** 2)) if values.any() else 0


def residuals_given_size(statistics: FloatArray, sizes: FloatArray) -> FloatArray:
    """What is left of each column of `statistics` after its regression on the surveys' `sizes`.

    The fit has matched the real survey's size, whereas simulated surveys vary in theirs. Left in,
    that variation would hide real misfit. Taking it out does nearly what refitting each one would.
    """
    design = np.column_stack([np.ones(len(sizes)), sizes])
    return np.asarray(statistics - design @ np.linalg.lstsq(design, statistics)[0]).round(10)


def freeman_tukey(counts: FloatArray) -> FloatArray:
    """The Freeman-Tukey statistic Σ (√observed - √expected)² of each row, given its own total."""
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0) / max(counts.sum(), 1))
    return np.asarray(((np.sqrt(counts) - np.sqrt(expected)) ** 2).sum(axis=1))


def monte_carlo_p(values: FloatArray) -> FloatArray:
    """The Monte Carlo p-value of each value: the share of them all that are at least as large."""
    return np.asarray(1 - np.searchsorted(np.sort(values), values) / len(values))


def inverse_p(values: FloatArray) -> FloatArray:
    """1 / p for each value. The largest gets more, by how far it lies beyond the next.

    A p-value from simulation cannot fall below 1 / (replicates + 1), however gross the misfit.
    Without the extra, one gross misfit could count for less than two mild ones. The factor
    exp(2 · beyond) extends the tail as if it were exponential. Its rate of 2 is a choice.
    """
    ordered = np.sort(values)
    scale = np.quantile(values, 0.9) - np.median(values) or values.std() or 1
    beyond = np.clip((values - ordered[-2]) / scale, 0, 50)
    return np.asarray(np.exp(2 * beyond) / monte_carlo_p(values))
