"""The expected and the realised number of animals in a region (Efford and Fewster 2013).

The expected number is E(N) = ∫ D(x) dx over the region. Their realised number is n, the number of
animals detected, plus the number expected to have been missed. Ours departs from that so that a
region may be smaller than the sampled area: each detected animal counts only by r, the posterior
probability that its centre is in the region. The confidence interval is adapted to match, by a
rule that has no published source. If the region holds the whole mask, every r is 1, the estimate
is theirs, and the interval is lognormal above n.
"""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd
import shapely

from secr_widgets.engine.common.arrays import M2_PER_HA, BoolArray
from secr_widgets.engine.common.validation import DataWarning, InputError
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.regions import RegionLike, as_region, inside, origin_of
from secr_widgets.inference.results.delta import LinkEstimate, Row, back_transformed, table
from secr_widgets.inference.results.density import integrator
from secr_widgets.inference.results.fitted import FittedModel

Regions: TypeAlias = Mask | RegionLike | Mapping[str, Mask | RegionLike]
LEAST_COVERED = 0.9
"""There is a warning if the mask covers less than this share of a region."""
FAR = (
    "The region {name!r} holds no detector and no cell of the fitted mask: it is {km:,.3g} km from "
    "the nearest detector. Its abundance assumes that density there is the same as where you "
    "sampled, which the data cannot check. If the region should contain the detectors, check that "
    "both are in the same coordinate system."
)


def abundance_table(
    fitted: FittedModel,
    session: int,
    regions: Regions | None,
    realised: bool,
) -> pd.DataFrame:
    """One row per region: the estimate, its SE and confidence limits, and the hectares counted."""
    if regions is None:
        regions = {"mask": fitted.masks[session]}
    elif not isinstance(regions, Mapping):
        regions = {"region": regions}
    if not regions:
        raise InputError("Give at least one region.")
    if not fitted.optimum.converged:
        warnings.warn("The fit failed, so do not use this abundance.", DataWarning, stacklevel=3)
    rows, areas = {}, []
    for name, region in regions.items():
        cells, area, within = habitat_in(name, region, fitted, session)
        if not within.any() and (gap := _gap(region, fitted, session)):
            warnings.warn(FAR.format(name=name, km=gap / 1000), DataWarning, stacklevel=3)
        for message in fitted.extrapolation_warnings(session, cells):
            warnings.warn(message, DataWarning, stacklevel=3)
        mean = fitted.density.in_session(session, cells)
        expected = replace(mean, link=mean.link + np.log(area))
        if realised and np.isfinite(expected.link):
            rows[name] = _realised(fitted, session, expected, area, within)
        else:
            rows[name] = fitted.estimator.back_transformed("N", expected)
        areas.append(area)
    return table(rows).assign(area_ha=areas)


def _gap(region: Mask | RegionLike, fitted: FittedModel, session: int) -> float:
    """The metres from a region to the nearest detector, which are 0 if it contains one."""
    detectors = fitted.survey.sessions[session].detectors
    if isinstance(region, Mask):
        return max(float(detectors.distance_to(region.xy).min()) - region.spacing, 0)
    polygon = as_region("region", region, fitted.masks[session].crs or detectors.crs)
    return float(polygon.distance(shapely.multipoints(detectors.xy)))


def habitat_in(
    name: str, region: Mask | RegionLike, fitted: FittedModel, session: int
) -> tuple[Mask, float, BoolArray]:
    """Cells whose mean density is the region's, its area of habitat, and the fitted cells in it."""
    model, mask = fitted.model, fitted.masks[session]
    if isinstance(region, Mask):
        within = np.ones(len(mask), bool) if region is mask else region.contains(mask.xy)
        return region, region.area, within
    polygon = as_region(name, region, mask.crs or fitted.survey.sessions[session].detectors.crs)
    for message in origin_of(polygon).account.doubts:
        warnings.warn(message, DataWarning, stacklevel=4)
    area, within = polygon.area / M2_PER_HA, inside(polygon, mask.xy)
    if mask.buffer and not model.variables("D", "cell"):
        if model.distribution == "binomial" and area > mask.area:
            fixed = "A binomial fit's interval is too narrow beyond its mask: use the Poisson."
            warnings.warn(fixed, DataWarning, stacklevel=4)
        return mask, area, within  # Flat density on open ground holds beyond the mask too.
    advice = "To go beyond the fitted mask, pass a Mask of the region's habitat and covariates."
    if not within.any():
        raise InputError(f"No cell of the fitted mask is in {name!r}. {advice}")
    cells = mask.clip(polygon)
    if cells.area < LEAST_COVERED * area:
        counted = f"Only the {cells.area:,.4g} ha of {name!r} that are on the mask were counted"
        warnings.warn(f"{counted}, of {area:,.4g} ha. {advice}", DataWarning, stacklevel=4)
    return cells, cells.area, within


def _realised(
    fitted: FittedModel, session: int, expected: LinkEstimate, area: float, within: BoolArray
) -> Row:
    """Realised N: the detected animals whose centres are in the region, plus those undetected.

    The number undetected is U = E(N) - ∫ D(x) p(x) dx over the region, which has `area` hectares.
    `expected` is log E(N), and `within` marks the cells of the fitted mask that are in the region.
    """
    model, density, beta = fitted.model, fitted.density, fitted.optimum.beta
    undetected, count_variance = np.exp(expected.link), 0.0
    gradient = undetected * expected.gradient
    for at in density.strata(session):
        # For each animal type, `seen` is ∫ p(x) dx over the region, weighted by D(x) / D.
        seen, seen_gradient = np.zeros(1), np.zeros((1, len(beta)))
        if within.any():
            *_, seen, seen_gradient = integrator(model, at, only=within)(beta)
        if model.conditional:  # Each detected animal adds (area - seen) / ESA to U.
            detected, esa, esa_gradient = density.animal_types(at)
            D, log_D_gradient = detected / esa, -esa_gradient / esa[:, None]
            count_variance += float(detected @ ((area - seen) / esa) ** 2)
        else:  # D is the geometric mean of D(x) over the mask.
            rows = density.rows(at)
            D, log_D_gradient = np.exp([rows(beta).mean()]), rows.matrix.mean(axis=0)
        undetected -= np.sum(D * seen)
        gradient -= D @ (seen[:, None] * log_D_gradient + seen_gradient)
    undetected = max(undetected, 1e-9)
    if model.distribution == "binomial" and not model.conditional:
        # This fit's covariance treats N, the number on the mask, as fixed. U² / N restores its
        # Poisson variation. On the whole mask, with p known, the total below is N (1 - p) / p.
        on_mask = np.exp(density.in_session(session).link) * fitted.masks[session].area
        count_variance = undetected**2 / on_mask
    r = fitted.centre_posteriors(session) @ within  # (animals,): Pr(centre in the region)

    # The prediction variance adds the error of estimating U, the Poisson variation of the number
    # undetected, and the Bernoulli variation in which centres are inside. For a conditional fit on
    # the whole mask, this is Huggins's variance: Σ (1 - p_i) / p_i² + gᵀ V g.
    variance = gradient @ fitted.optimum.covariance @ gradient + count_variance
    variance += undetected + r @ (1 - r)

    # The interval is lognormal above the number that are certainly inside. An animal counts
    # min(r, 3r(1 - r)) to the uncertain part: all of its r up to r = 2/3, falling to none at r = 1.
    # The 3 is a choice, and not derived. It affects the limits, but not the estimate or its SE.
    borderline = float(np.minimum(r, 3 * r * (1 - r)).sum())
    uncertain, certain = undetected + borderline, r.sum() - borderline
    log_se = np.sqrt(np.log1p(variance / uncertain**2))
    _, se, low, high = back_transformed("N", np.log(uncertain), log_se, fitted.level)
    return certain + uncertain, se, certain + low, certain + high
