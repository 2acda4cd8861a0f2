"""The precision that a survey would give, without fitting it."""

import numpy as np

from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.likelihood.total import Likelihood
from secr_widgets.inference.model.building import build_model
from secr_widgets.inference.model.links import natural, to_links
from secr_widgets.inference.model.specification import Specification
from secr_widgets.inference.optimiser.newton import covariance_from, observed_information


def se_at_truth(
    survey: Survey, mask: Mask, detection: Detection, density: float, distribution: str
) -> float:
    """The standard error of D from the Hessian at the true values; NaN if that is singular."""
    masks = [mask] * len(survey.sessions)
    spec = Specification(detectfn=detection.detectfn, distribution=distribution)
    model = build_model(survey, masks, spec)
    beta = np.append(np.log(density), to_links(detection))
    covariance = covariance_from(observed_information(Likelihood(model), beta))
    return float(natural("D", beta[0], np.sqrt(covariance[0, 0]))[1])
