"""The distances between pairs of captures of one animal, observed and expected."""

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import added_up, distances
from secr_widgets.engine.common.validation import InputError, instance
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.esa import effective_sampling_area, hazards
from secr_widgets.engine.detection.functions import Detection, to_probability


def capture_pairs(survey: Survey, detection: Detection, mask: Mask) -> pd.DataFrame:
    """Pairs of captures of one animal, observed and expected, by their distance apart in metres.

    It is for one session of proximity detectors, with density at n / ESA. Distances are rounded to
    multiples of the detectors' spacing, so the first row is for pairs at one detector.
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
