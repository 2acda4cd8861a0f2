"""How far apart an animal's captures were, beside how far apart a detection function expects."""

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
    esa = effective_sampling_area(
        detectors, detection, instance("mask", mask, Mask), session.occasions
    )
    g, nights = to_probability(hazards(detectors, detection, mask.xy)), session.effort.sum(axis=1)
    chances = np.outer(nights, nights) - np.diag(nights)  # A capture is no pair with itself.
    expected = session.n_animals / esa * mask.cell_area * chances * (g @ g.T)
    y = np.zeros((session.n_animals, len(detectors)))
    np.add.at(y, (session.animal, session.detector), 1)
    observed = y.T @ y - np.diag(y.sum(axis=0))
    steps = (
        np.rint(distances(detectors.xy, detectors.xy) / detectors.spacing).astype(np.intp).ravel()
    )
    table = {
        "observed": added_up(steps, observed.ravel()),
        "expected": added_up(steps, expected.ravel()),
    }
    return (
        pd.DataFrame(
            table, pd.Index(np.arange(steps.max() + 1) * detectors.spacing, name="distance")
        )
        / 2
    )
