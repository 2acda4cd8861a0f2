"""The likelihood of one session with flat density, split into factors for lesson 05."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.likelihood.total import Likelihood
from secr_widgets.inference.model.building import build_model
from secr_widgets.inference.model.links import to_links
from secr_widgets.inference.model.specification import Specification


class Factors:
    """Each animal's factor in the likelihood of a `survey` by proximity detectors, on `mask`."""

    def __init__(self, survey: Survey, mask: Mask, detectfn: str = "HN") -> None:
        model = build_model(survey, [mask], Specification(detectfn=detectfn))
        (stratum,) = Likelihood(model).strata
        self._integrator, self._cell_area = stratum.integrator, mask.cell_area

    def by_cell(self, detection: Detection) -> tuple[FloatArray, FloatArray]:
        """Return Pr(ω_i | x) as (animals, cells), and p(x) with one value for each cell."""
        log_weighted, (p,) = self._integrator.by_cell(np.append(0, to_links(detection)))
        return np.exp(log_weighted) / self._cell_area, p

    def log_likelihoods(self, detection: Detection) -> tuple[FloatArray, FloatArray]:
        """The log probability of each history, if its centre is equally likely to be in any cell.

        The first array is unconditional. The second is given that the animal was detected.
        """
        histories, p = self.by_cell(detection)
        unconditional = np.log(histories.mean(axis=1))
        return unconditional, unconditional - np.log(p.mean())


def count_probability(n: ArrayLike, expected: ArrayLike) -> FloatArray:
    """The Poisson probability of detecting `n` animals, when the mean count is `expected`."""
    n, expected = np.asarray(n, float), np.asarray(expected, float)
    log = scipy.special.xlogy(n, expected) - expected - scipy.special.gammaln(n + 1)
    return np.asarray(np.exp(log))
