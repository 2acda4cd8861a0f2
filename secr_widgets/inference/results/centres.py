"""The posterior distribution of an animal's activity centre x, given its detection history ω.

By Bayes' rule, Pr(x | ω) is proportional to D(x) Pr(ω | x).
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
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
    """The chance that one animal's centre is in each cell of `mask`.

    `captures` lists its detections as (occasion from 1, detector ID); at every other place and
    time it was missed. With none, this is where an undetected animal is likely to live.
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
    cells = np.searchsorted(np.cumsum(np.sort(posterior)[::-1]), 0.95) + 1
    return posterior @ mask.xy, float(cells * mask.cell_area)


def centres_table(xy: FloatArray, posterior: FloatArray, animals: Iterable[str]) -> pd.DataFrame:
    """Each centre's posterior mean and root-mean-square error. `posterior` is (animals, cells)."""
    offset = xy - xy.mean(axis=0)
    mean = posterior @ offset
    variance = posterior @ (offset**2).sum(axis=1) - (mean**2).sum(axis=1)
    columns = np.column_stack([mean + xy.mean(axis=0), np.sqrt(np.maximum(variance, 0))])
    return pd.DataFrame(columns, pd.Index(list(animals), name="animal"), ["x", "y", "error"])
