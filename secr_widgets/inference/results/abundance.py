"""The number of animals in a region: density, added up over it."""

import warnings
from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely

from secr_widgets.engine.common.arrays import M2_PER_HA, BoolArray
from secr_widgets.engine.common.validation import DataWarning, InputError
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.regions import RegionLike, as_region, inside, origin_of
from secr_widgets.inference.model.links import natural
from secr_widgets.inference.results.density import LinkValue, integrator
from secr_widgets.inference.results.estimates import Row, table
from secr_widgets.inference.results.fitted import FittedModel

MOSTLY = 0.9
FAR = (
    "The region {name!r} holds no detector and no cell of the fitted mask: it is {km:,.3g} km from "
    "the nearest detector. Its abundance assumes that density there is the same as where you "
    "sampled, which the data cannot check. If the region should contain the detectors, check that "
    "both are in the same coordinate system."
)


def abundance_table(
    fitted: FittedModel,
    session: int,
    regions: Mask | RegionLike | Mapping[str, Mask | RegionLike] | None,
    realised: bool,
) -> pd.DataFrame:
    """A row a region: the estimate, se and confidence limits, and the hectares counted."""
    density = fitted.density
    if regions is None:
        regions = {"mask": fitted.masks[session]}
    elif not isinstance(regions, Mapping):
        regions = {"region": regions}
    if not regions:
        raise InputError("Give at least one region.")
    if not density.optimum.converged:
        warnings.warn("The fit failed, so do not use this abundance.", DataWarning, stacklevel=3)
    rows, areas = {}, []
    for name, region in regions.items():
        cells, area, within = habitat_in(name, region, fitted, session)
        if not within.any() and (gap := _gap(region, fitted, session)):
            warnings.warn(FAR.format(name=name, km=gap / 1000), DataWarning, stacklevel=3)
        for message in fitted.extrapolation_warnings(session, cells):
            warnings.warn(message, DataWarning, stacklevel=3)
        mean = density.in_session(session, cells)
        expected = mean._replace(link=mean.link + np.log(area))
        rows[name] = (
            _realised(fitted, session, expected, within)
            if realised and np.isfinite(expected.link)
            else density.natural(expected)
        )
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
        return (
            region,
            region.area,
            np.ones(len(mask), bool) if region is mask else region.contains(mask.xy),
        )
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
    if cells.area < MOSTLY * area:
        counted = f"Only the {cells.area:,.4g} ha of {name!r} that are on the mask were counted"
        warnings.warn(f"{counted}, of {area:,.4g} ha. {advice}", DataWarning, stacklevel=4)
    return cells, cells.area, within


def _realised(fitted: FittedModel, session: int, expected: LinkValue, within: BoolArray) -> Row:
    """The animals caught that live in the region, and those expected to have been missed there.

    Only the second part is lognormal, so the interval stays above the first.
    """
    model, density, beta = fitted.model, fitted.density, fitted.optimum.beta
    missed = np.exp(expected.link)
    gradient, overall = missed * expected.gradient, density.in_session(session)
    for at, shares in density.shares(session).items() if within.any() else ():
        sums, level = integrator(model, at, only=within)(beta), overall
        if not model.conditional:
            rows, shares = density.rows(at), np.ones(1)
            level = LinkValue(rows(beta).mean(), rows.matrix.mean(axis=0))
        animals = np.exp(level.link) * shares
        missed -= animals @ sums.esa
        gradient -= animals @ sums.esa * level.gradient + animals @ sums.esa_gradient
    missed, resident = max(missed, 1e-9), fitted.centre_posteriors(session) @ within
    variance = gradient @ density.optimum.covariance @ gradient + expected.count_cv2 * missed**2
    variance += missed + resident @ (1 - resident)
    if model.distribution == "binomial":  # Its errors leave out chance in the number on the mask.
        variance += missed**2 / (np.exp(overall.link) * fitted.masks[session].area)
    # Where the region cuts through the ranges of those caught, part of their number is in doubt
    # too.
    doubtful = float(np.minimum(resident, 3 * resident * (1 - resident)).sum())
    rest, sure = missed + doubtful, resident.sum() - doubtful
    _, se, low, high = natural(
        "N", np.log(rest), np.sqrt(np.log1p(variance / rest**2)), density.level
    )
    return sure + rest, se, sure + low, sure + high
