"""Simulated surveys."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import FloatArray, IntArray, Seed
from secr_widgets.engine.common.limits import MAX_OCCASIONS
from secr_widgets.engine.common.validation import (
    DataWarning,
    InputError,
    generator,
    instance,
    integer,
    points,
)
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask, make_mask
from secr_widgets.engine.data.session import Session, simulated_session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.cues import require_hazard
from secr_widgets.engine.detection.distance import Landscape, centre_distances, uses_paths
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.cue_sampling import draw_cues
from secr_widgets.engine.simulation.occasions import History, simulate_occasions
from secr_widgets.engine.simulation.population import simulate_population
from secr_widgets.engine.simulation.sampling import Found, stacked
from secr_widgets.engine.simulation.variation import ALIKE, Traits, Variation


def simulate_survey(
    detectors: Detectors,
    detection: Detection,
    occasions: int,
    *,
    density: ArrayLike | str | None = None,
    buffer: float | None = None,
    mask: Mask | None = None,
    centres: ArrayLike | None = None,
    variation: Variation = ALIKE,
    distance: str = "euclidean",
    resistance: ArrayLike | str | None = None,
    seed: Seed = None,
) -> Survey:
    """Simulate one session of a survey of a closed population.

    Give `density` to survey a new random population, or `centres` to survey animals that you have
    placed. Each animal meets each detector at random moments, at a rate that the detection function
    gives. The type of detector decides which of those encounters are recorded. A single-catch trap
    holds the first free animal that reaches it, so animals compete for such traps.

    Parameters
    ----------
    detectors : Detectors
        The detectors, with any usage.
    detection : Detection
        The true detection function. A search needs a hazard function, such as "HHN".
    occasions : int
        The number of occasions. It must agree with any usage that the detectors have.
    density : float, array_like or str, optional
        The true density in animals per hectare. Give one number, a value for each cell of `mask`,
        or the name of a covariate of `mask`.
    buffer : float, optional
        How far from the detectors the new population extends, in metres. The default is
        `detection.reach`, which is 4σ for the half-normal, or more if `variation` gives some
        animals wider ranges.
    mask : Mask, optional
        The habitat mask on which the new population lives, in place of `buffer`.
    centres : array_like of shape (animals, 2), optional
        The x and y of each animal's activity centre in metres, in place of `density`.
    variation : Variation, optional
        Individual heterogeneity, or a behavioural response to capture. By default all animals are
        alike.
    distance : {"euclidean", "path"}, default "euclidean"
        Whether detection depends on the straight-line distance, or on the least-cost path over
        `mask`. Paths need a `mask`, even if you give `centres`. Each animal then has the distances
        of the cell in which it lives.
    resistance : float, array_like or str, optional
        For least-cost paths, the cost of one metre of travel. Give one number, a value for each
        cell of `mask`, or the name of a covariate of `mask`. The default is 1.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same result. By default each call gives a different one.

    Returns
    -------
    Survey
        The detections, in one session. The animals are named A, B, C and so on by their order in
        the population, and those that were never detected are left out.

    References
    ----------
    .. [1] Efford (2004). Oikos 106: 598–610.
    .. [2] Borchers and Efford (2008). Biometrics 64: 377–385.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> traps = sw.grid(6, 6, spacing=20, detector="multi")
    >>> detection = sw.Detection("HN", g0=0.2, sigma=20)
    >>> sw.simulate_survey(traps, detection, occasions=5, density=10, seed=1)
    <Survey: 23 animals, 68 detections, 1 session>

    Survey two animals, of which one lives far from the traps.

    >>> survey = sw.simulate_survey(traps, detection, 5, centres=[(50, 50), (300, 50)], seed=1)
    >>> survey.session().animals
    ('A',)
    """
    rng = generator(seed)
    instance("detection", detection, Detection)
    instance("variation", variation, Variation)
    occasions = integer("occasions", occasions, 1, MAX_OCCASIONS)
    instance("detectors", detectors, Detectors).effort(occasions)  # Any usage must match.
    extents, landscape = {"centres": centres, "mask": mask, "buffer": buffer}, None
    if uses_paths(distance, resistance is not None):
        if mask is None:
            raise InputError('distance="path" needs a mask, over which the paths are found.')
        landscape = Landscape.of(mask, resistance)
        extents["mask"] = mask if centres is None else None
    used, *unused = [name for name, value in extents.items() if value is not None] or [""]
    if unused:
        warnings.warn(
            f"{' and '.join(unused)} had no effect, because {used} already says where the animals "
            "live. Give only one of centres, mask and buffer.",
            DataWarning,
            stacklevel=2,
        )
    if centres is not None and density is None:
        xy = points("centres", centres)
    elif density is not None and centres is None:
        if mask is None:
            mask = make_mask(
                detectors, variation.widest(detection).reach if buffer is None else buffer
            )
        xy = simulate_population(mask, density, seed=rng)
    else:
        raise InputError("Give either density (animals per hectare) or centres, and not both.")
    return Survey((_session(detectors, detection, occasions, xy, variation, landscape, rng),))


def _session(
    detectors: Detectors,
    detection: Detection,
    occasions: int,
    centres: FloatArray,
    variation: Variation,
    landscape: Landscape | None,
    rng: np.random.Generator,
) -> Session:
    """Survey animals with these centres, each with its own traits if there is any variation."""
    traits = None if variation == ALIKE else variation.draw(len(centres), rng)
    distance = centre_distances(detectors, centres, landscape)

    def hazard(_: IntArray, history: History) -> FloatArray:
        if traits is None:
            return detection.hazard(distance)
        return traits.after(history.b).hazard(detection, distance)

    def search(now: IntArray, history: History) -> Found:
        effort = detectors.effort(occasions)[:, now]
        if traits is None:
            return draw_cues(detectors, detection, centres, effort, rng)
        own = traits.after(history.b)
        return stacked(_cues_by_kind(detectors, detection, centres, own, effort, rng))

    history, stepwise = History(*distance.shape), variation.trap_response != 1
    found = simulate_occasions(
        detectors, occasions, history, rng, hazard, search, stepwise=stepwise
    )
    return simulated_session(detectors, occasions, *found, traits.second if traits else None)


def _cues_by_kind(
    detectors: Detectors,
    detection: Detection,
    centres: FloatArray,
    traits: Traits,
    effort: FloatArray,
    rng: np.random.Generator,
) -> Iterator[Found]:
    """Draw cues for each set of animals that have the same λ0 and σ."""
    require_hazard(detection.detectfn)
    own = np.column_stack([traits.intercepts(detection), detection.sigma * traits.sigma])
    for lambda0, sigma in np.unique(own, axis=0):
        animals = np.flatnonzero((own == (lambda0, sigma)).all(axis=1))
        kind = replace(detection, lambda0=lambda0, sigma=sigma)
        rows, xy = draw_cues(detectors, kind, centres[animals], effort, rng)
        rows[:, 0] = animals[rows[:, 0]]
        yield rows, xy
