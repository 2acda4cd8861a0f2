"""What ground a fit covered: p(x), the reach of detection, and the covariates sampled."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray, distinct_rows
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.data.mask import Mask, make_mask
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.links import from_links
from secr_widgets.inference.model.variables import Variable
from secr_widgets.inference.results.density import Density, integrator

RARE = 0.02
EXTREMES = 5
SAMPLED = 0.01
"""A cell was sampled if its p(x) is at least this share of the highest."""
BEYOND = 0.2
"""A surface may go this share of a covariate's sampled range beyond it without a warning."""
FEW = 0.05
"""It may go farther in cells that are under this share of both its area and its animals."""


def detected(density: Density, session: int, mask: Mask) -> FloatArray:
    """p(x), for an animal taken at random from the session's population."""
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
    extra = Mask(other.xy[beyond], other.spacing)
    return extra.cell_area * float(detected(density, session, extra).sum()) / density.esa(session)


def plateau(
    density: Density, index: int, session: Session, mask: Mask, reach: float
) -> pd.DataFrame:
    """The effective area within each of many buffers, and the count divided by it."""
    if mask.buffer:  # On open ground, look beyond the buffer that was used.
        mask = make_mask(session.detectors, 1.3 * max(mask.buffer, reach), nx=100)
    distance = session.detectors.distance_to(mask.xy)
    buffers = np.linspace(0, distance.max(), 61)[1:]
    within = np.clip((buffers[:, None] - distance) / mask.spacing + 0.5, 0, 1)
    within[-1] = 1
    esa = within @ detected(density, index, mask) * mask.cell_area
    each = session.n_animals / np.where(esa > 0, esa, np.nan)
    return pd.DataFrame({"buffer": buffers, "esa": esa, "density": each})


def posteriors(density: Density, session: int) -> FloatArray:
    """The log chance that each animal's centre is in each cell, up to a constant for each."""
    model, strata = density.model, density.strata(session)
    logs = np.vstack([integrator(model, at).by_cell(density.optimum.beta)[0] for at in strata])
    return logs[np.argsort(np.concatenate([model.strata[at].members for at in strata]))]


def detections(model: Model, beta: FloatArray) -> list[Detection]:
    """The narrowest and the widest functions, before any capture, of all but the rarest animals."""
    links = []
    for matrices in model.matrices:
        shares, naive = (
            np.nan_to_num(np.exp(matrices.log_shares(beta)[0])),
            matrices.exposure.state == 0,
        )
        values = matrices.detection(beta)[~(shares < min(RARE, shares.max()))]
        links.append(values[:, matrices.index[:, naive].T].reshape(-1, len(model.parameters)))
    every = np.vstack(links)
    every = every[np.argsort(every[:, 1], kind="stable")]
    every = every[np.append(True, np.diff(every[:, 1:], axis=0).any(axis=1))]
    chosen = np.vstack([every[:EXTREMES], every[-EXTREMES:]])
    return [from_links(model.detectfn, row) for row in chosen[distinct_rows(chosen)[0]]]


def sampled_values(density: Density) -> dict[str, FloatArray]:
    """Each of density's covariates of the mask, in the cells from which animals could be caught."""
    model, found = density.model, dict[str, list[FloatArray]]()
    if not (variables := model.variables("D", "cell")):
        return {}
    for stratum in {(s.session.detectors, s.mask): s for s in model.strata}.values():
        p = np.nan_to_num(detected(density, stratum.index, stratum.mask))
        for variable in variables:
            found.setdefault(variable.name, []).append(
                variable.values(stratum)[p >= SAMPLED * p.max()]
            )
    return {name: np.concatenate(values) for name, values in found.items()}


def beyond_the_sample(
    model: Model, sampled: Mapping[str, FloatArray], table: Mapping[str, Any], fitted: Any = 1
) -> Iterator[str]:
    """Warnings that a `table` of density's variables has values unlike any that were sampled.

    `fitted` is the density in each row.
    """
    for variable in model.variables("D", "cell"):
        if variable.name not in table:
            continue
        name, values, seen = (
            variable.name,
            np.atleast_1d(table[variable.name]),
            sampled[variable.name],
        )
        slack = BEYOND * np.ptp(seen)
        far = (values < seen.min() - slack) | (values > seen.max() + slack)
        far = ~np.isin(values, seen) if variable.levels else far
        if max(far.mean(), np.sum(far * fitted) / np.sum(fitted)) > FEW:
            where = f" in {far.sum():,} of {len(far):,} cells" * (len(far) > 1)
            yield (
                f"Density is predicted beyond the sampled range of {name}{where}: "
                f"{_contrast(variable, values[far], seen)}. Such a prediction is an "
                "extrapolation, which the data cannot check. Report density only for the ground "
                "near the detectors."
            )


def _contrast(variable: Variable, far: FloatArray, seen: FloatArray) -> str:
    if variable.levels:
        return (
            f"no detector was near ground where {variable.name} is "
            f"{listed([variable.levels[int(code)] for code in np.unique(far)])}"
        )
    farthest = far[np.abs(far - seen.mean()).argmax()]
    return (
        f"{variable.name} reaches {farthest:,.4g}, whereas near the detectors it only runs from "
        f"{seen.min():,.4g} to {seen.max():,.4g}"
    )
