"""The distances between pairs of captures of one animal, observed and expected."""

from __future__ import annotations

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import added_up, distances
from secr_widgets.engine.common.validation import InputError, instance
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.esa import effective_sampling_area, hazards
from secr_widgets.engine.detection.functions import Detection, to_probability


def capture_pairs(survey: Survey, detection: Detection, mask: Mask) -> pd.DataFrame:
    """Count pairs of captures of the same animal by their distance apart, observed and expected.

    The distances between an animal's captures are what tell us about σ. If σ is too small, the
    detection function expects too few distant pairs, and if it is too large it expects too many.
    The expected counts take density to be n / ESA, the number of animals detected divided by the
    effective sampling area.

    Parameters
    ----------
    survey : Survey
        One session of proximity detectors, whose usage on each occasion is 0 or 1.
    detection : Detection
        The detection function from which to calculate the expected counts.
    mask : Mask
        The cells in which activity centres may lie.

    Returns
    -------
    pandas.DataFrame
        The columns `observed` and `expected`, indexed by distance in metres. Distances are rounded
        to multiples of the detectors' spacing, so the first row is for pairs at the same detector.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> cameras, truth = sw.grid(7, 7, 30, "proximity"), sw.Detection(g0=0.3, sigma=25)
    >>> survey = sw.simulate_survey(cameras, truth, 5, density=10, seed=1)
    >>> sw.capture_pairs(survey, truth, sw.make_mask(cameras, 100)).head(4).round()
              observed  expected
    distance
    0.0           97.0     102.0
    30.0         460.0     486.0
    60.0         181.0     189.0
    90.0          30.0      40.0
    """
    session = instance("survey", survey, Survey).session()
    detectors = session.detectors
    if detectors.detector != "proximity" or not np.isin(session.effort, (0, 1)).all():
        raise InputError("capture_pairs needs proximity detectors that are either on or off.")
    instance("mask", mask, Mask)
    esa = effective_sampling_area(detectors, detection, mask, session.occasions)
    g = to_probability(hazards(detectors, detection, mask.xy))  # (detectors, cells)
    y = np.zeros((session.n_animals, len(detectors)))  # Each animal's captures at each detector.
    np.add.at(y, (session.animal, session.detector), 1)

    # These are (detectors, detectors). They count each pair twice, but no capture with itself.
    used = session.effort.sum(axis=1)
    opportunities = np.outer(used, used) - np.diag(used)
    expected = session.n_animals / esa * mask.cell_area * opportunities * (g @ g.T)
    observed = y.T @ y - np.diag(y.sum(axis=0))
    steps = np.rint(distances(detectors.xy, detectors.xy) / detectors.spacing).astype(np.intp)
    pairs = {"observed": observed, "expected": expected}
    table = {name: added_up(steps.ravel(), counts.ravel()) / 2 for name, counts in pairs.items()}
    metres = np.arange(steps.max() + 1) * detectors.spacing
    return pd.DataFrame(table, pd.Index(metres, name="distance"))
