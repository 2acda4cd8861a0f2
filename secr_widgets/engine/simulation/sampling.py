"""Drawing detections.

Animals meet detectors at random moments, at a rate given by the hazard. The detector types differ
only in which of those encounters they record.
"""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, IntArray
from secr_widgets.engine.common.limits import within_limit
from secr_widgets.engine.detection.functions import to_probability

MAX_ENCOUNTERS = 5_000_000
Found: TypeAlias = tuple[IntArray, FloatArray]
"""Detections as rows of (animal, occasion, detector), and the x and y of each."""


def draw_detections(
    hazard: FloatArray, effort: FloatArray, detector_type: str, rng: np.random.Generator
) -> IntArray:
    """Detections as rows of (animal, occasion, detector), sorted by occasion and then by time.

    `hazard` is (detectors, animals), per unit of effort; `effort` is (detectors, occasions).
    """
    encounters = _encounters(hazard, effort, rng)
    animal, occasion, detector = encounters.T
    n_detectors, n_animals = hazard.shape
    animal_day = occasion * n_animals + animal
    match detector_type:
        case "proximity":
            return encounters[first_of_each(animal_day * n_detectors + detector)]
        case "multi":
            return encounters[first_of_each(animal_day)]
        case "single":
            return encounters[_first_come(animal_day, occasion * n_detectors + detector)]
        case _:
            return encounters


def draw_binomial(
    hazard: FloatArray, effort: FloatArray, trials: int | str, rng: np.random.Generator
) -> IntArray:
    """Draw one occasion's binomial counts. With `trials="usage"`, effort is the number of them."""
    if isinstance(trials, str):
        counts = rng.binomial(effort.astype(int), to_probability(hazard))
    else:
        counts = rng.binomial(trials, to_probability(effort * hazard))
    detector, animal = np.nonzero(counts)
    rows = np.column_stack([animal, np.zeros_like(animal), detector])
    return np.repeat(rows, counts[detector, animal], axis=0)


def stacked(parts: Iterable[Found]) -> Found:
    """Join several lots of detections, or none, end to end."""
    rows, xy = zip((np.zeros((0, 3), dtype=np.intp), np.zeros((0, 2))), *parts, strict=True)
    return np.concatenate(rows), np.concatenate(xy)


def _encounters(hazard: FloatArray, effort: FloatArray, rng: np.random.Generator) -> IntArray:
    expected = np.cumsum(hazard * effort.sum(axis=1)[:, None])
    total = expected[-1] if expected.size else 0.0
    within_limit("expected encounters", total, MAX_ENCOUNTERS, "Lower the density or detection.")
    count = rng.poisson(total)
    if not count:
        return np.zeros((0, 3), dtype=np.intp)
    pair = np.searchsorted(expected, rng.uniform(0, total, count), side="right")
    detector, animal = np.divmod(pair, hazard.shape[1])
    # Lay each detector's effort end to end, and drop each encounter on its detector's stretch.
    elapsed = np.concatenate([[0], np.cumsum(effort)])
    occasions = effort.shape[1]
    moment = rng.uniform(elapsed[detector * occasions], elapsed[(detector + 1) * occasions])
    occasion = np.searchsorted(elapsed, moment, side="right") - 1 - detector * occasions
    # The draws are independent, so a stable sort leaves each occasion in a random order of time.
    return np.column_stack([animal, occasion, detector])[np.argsort(occasion, kind="stable")]


def first_of_each(key: IntArray) -> IntArray:
    """Where each value of `key` first appears, in order."""
    return np.sort(np.unique(key, return_index=True)[1])


def _first_come(animal_day: IntArray, trap_day: IntArray) -> list[int]:
    """The encounters at which both the animal and the trap were still free."""
    held: set[int] = set()
    sprung: set[int] = set()
    caught = []
    for index, (animal, trap) in enumerate(
        zip(animal_day.tolist(), trap_day.tolist(), strict=True)
    ):
        if animal not in held and trap not in sprung:
            held.add(animal)
            sprung.add(trap)
            caught.append(index)
    return caught
