"""The ground that a survey sampled, from p(x): the probability of at least one detection."""

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray, distinct_rows
from secr_widgets.engine.data.mask import Mask, make_mask
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.links import from_links
from secr_widgets.inference.results.density import Density, integrator

RARE = 0.02
"""A mask need not suit a class, or a value of a random effect, that is rarer than this."""
EXTREMES = 5


def detected(density: Density, session: int, mask: Mask) -> FloatArray:
    """p(x) in each cell, for an animal taken at random from the session's population."""
    with np.errstate(all="ignore"):
        parts = [
            shares @ integrator(density.model, at, mask).by_cell(density.optimum.beta)[1]
            for at, shares in density.shares(session).items()
        ]
    return np.asarray(np.sum(parts, axis=0))


def share_beyond(density: Density, session: int, other: Mask) -> float:
    """How much the ground that only the `other` mask has would add to a session's ESA."""
    own = density.model.strata[density.strata(session)[0]].mask
    if not (beyond := ~own.contains(other.xy)).any():
        return 0
    if density.model.distance == "path":  # Paths cannot be extended, so all that ground counts.
        return float(beyond.mean())
    extra = Mask(other.xy[beyond], other.spacing)
    return extra.cell_area * float(detected(density, session, extra).sum()) / density.esa(session)


def buffer_plateau(density: Density, session: int, reach: float) -> pd.DataFrame:
    """The ESA within each of 60 buffers, and n / ESA, with detection held at its estimate."""
    strata = [density.model.strata[at] for at in density.strata(session)]
    detectors, mask = strata[0].session.detectors, strata[0].mask
    if mask.buffer and density.model.distance != "path":  # Look beyond the buffer that was used.
        mask = make_mask(detectors, 1.3 * max(mask.buffer, reach), nx=100)
    distance = detectors.distance_to(mask.xy)
    buffers = np.linspace(0, distance.max(), 61)[1:]
    within = np.clip((buffers[:, None] - distance) / mask.spacing + 0.5, 0, 1)
    within[-1] = 1  # (buffers, cells): the share of each cell that is within each buffer
    esa = within @ detected(density, session, mask) * mask.cell_area
    derived = sum(stratum.members.size for stratum in strata) / np.where(esa > 0, esa, np.nan)
    return pd.DataFrame({"buffer": buffers, "esa": esa, "density": derived})


def extreme_detections(model: Model, beta: FloatArray) -> list[Detection]:
    """The fitted detection functions with the smallest and largest σ, before any capture."""
    eta = []  # linear predictors
    for matrices in model.matrices:
        shares = np.nan_to_num(np.exp(matrices.mixture.log_proportions(beta)[0]))
        naive = matrices.exposure.combinations.state == 0
        values = matrices.detection(beta)[~(shares < min(RARE, shares.max()))]
        eta.append(
            values[:, matrices.index[: len(model.parameters), naive].T].reshape(
                -1, len(model.parameters)
            )
        )
    every = np.vstack(eta)  # (functions, parameters), with log σ in column 1
    every = every[np.argsort(every[:, 1], kind="stable")]
    every = every[np.append(True, np.diff(every[:, 1:], axis=0).any(axis=1))]
    chosen = np.vstack([every[:EXTREMES], every[-EXTREMES:]])
    return [from_links(model.detectfn, row) for row in chosen[distinct_rows(chosen)[0]]]
