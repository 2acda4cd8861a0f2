"""The posterior distribution of an animal's activity centre x, given its detection history ω.

By Bayes' rule, Pr(x | ω) is proportional to D(x) Pr(ω | x).
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray, highest_region
from secr_widgets.engine.common.validation import choice, integer
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.session import simulated_session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.esa import hazards
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.model.building import build_model
from secr_widgets.inference.model.links import to_links
from secr_widgets.inference.model.specification import Specification
from secr_widgets.inference.results.density import Density, integrator


def normalised(log_weight: FloatArray) -> FloatArray:
    """Probabilities in proportion to `exp(log_weight)`, which add up to 1 along the last axis."""
    weight = np.exp(log_weight - log_weight.max(axis=-1, keepdims=True))
    return np.asarray(weight / weight.sum(axis=-1, keepdims=True))


def centre_posterior(
    detectors: Detectors,
    detection: Detection,
    mask: Mask,
    occasions: int,
    captures: Iterable[tuple[int, str]] = (),
) -> FloatArray:
    """Find the probability that an animal's activity centre is in each cell of a mask.

    Before the survey, every cell is taken to be equally probable. By Bayes' rule, the posterior
    probability of a cell is then proportional to the probability of the animal's detection history
    if its centre were there. Each detection favours the cells near that detector, and each miss
    counts against them. For an animal in a fitted survey, use `Fit.centre_posterior` instead.

    Parameters
    ----------
    detectors : Detectors
        The detectors. They must be points, not searched areas or transects.
    detection : Detection
        The detection function, which is taken as known.
    mask : Mask
        The cells in which the centre may lie.
    occasions : int
        The number of occasions in the survey.
    captures : list of (int, str), default ()
        The animal's detections, each as an occasion (counted from 1) and a detector's ID. At every
        other detector and occasion it was missed. With no detections, the result shows where an
        undetected animal is likely to live.

    Returns
    -------
    numpy.ndarray
        One probability for each cell, in the order of `mask.xy`. They add up to 1.

    References
    ----------
    Borchers, D. L. and Efford, M. G. (2008). Spatially explicit maximum likelihood methods for
    capture-recapture studies. Biometrics 64: 377-385.

    Examples
    --------
    An animal that was caught only at a corner of the grid probably lives outside it:

    >>> import secr_widgets as sw
    >>> traps, detection = sw.grid(4, 4, 30), sw.Detection(g0=0.3, sigma=25)
    >>> mask, corner = sw.make_mask(traps, 100), traps.ids[0]
    >>> posterior = sw.centre_posterior(traps, detection, mask, 5, [(1, corner), (4, corner)])
    >>> traps.xy[0].tolist(), (posterior @ mask.xy).round().tolist()
    ([0.0, 0.0], [-12.0, -12.0])
    """
    detectors.require_points("A history of detector IDs")
    effort = detectors.effort(integer("occasions", occasions, 1))
    rows = []
    for occasion, name in captures:
        s = integer("occasion", occasion, 1, occasions) - 1
        rows.append((0, s, detectors.ids.index(choice("detector", str(name), detectors.ids))))
    if not rows:
        return normalised(-effort.sum(axis=1) @ hazards(detectors, detection, mask.xy))
    session = simulated_session(detectors, occasions, np.array(rows))
    model = build_model(Survey((session,)), [mask], Specification(detectfn=detection.detectfn))
    beta = np.append(0, to_links(detection))  # Density is flat, so its value has no effect.
    return normalised(integrator(model, 0).by_cell(beta)[0][0])


def fitted_posteriors(density: Density, session: int) -> FloatArray:
    """The probability that each animal's centre is in each cell, as (animals, cells)."""
    model, strata = density.model, density.strata(session)
    logs = np.vstack([integrator(model, at).by_cell(density.optimum.beta)[0] for at in strata])
    return normalised(logs[np.argsort(np.concatenate([model.strata[at].members for at in strata]))])


def posterior_summary(mask: Mask, posterior: FloatArray) -> tuple[FloatArray, float]:
    """The posterior mean centre, and the hectares in the 95% highest posterior density region."""
    return posterior @ mask.xy, len(highest_region(posterior)) * mask.cell_area


def centres_table(xy: FloatArray, posterior: FloatArray, animals: Iterable[str]) -> pd.DataFrame:
    """Each centre's posterior mean and root-mean-square error. `posterior` is (animals, cells)."""
    offset = xy - xy.mean(axis=0)
    mean = posterior @ offset
    variance = posterior @ (offset**2).sum(axis=1) - (mean**2).sum(axis=1)
    columns = np.column_stack([mean + xy.mean(axis=0), np.sqrt(np.maximum(variance, 0))])
    return pd.DataFrame(columns, pd.Index(list(animals), name="animal"), ["x", "y", "error"])
