"""The number of animals in a region: density, added up over it."""

import warnings
from collections.abc import Mapping

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import M2_PER_HA
from secr_widgets.engine.common.validation import DataWarning, InputError
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.regions import RegionLike, as_region, inside, origin_of
from secr_widgets.inference.results.estimates import Estimator, table

MOSTLY = 0.9


def abundance_table(
    estimator: Estimator,
    session: int,
    regions: Mask | RegionLike | Mapping[str, Mask | RegionLike] | None,
) -> pd.DataFrame:
    """A row a region: the estimate, se and 95% limits, and the hectares that were counted."""
    if regions is None:
        regions = {"mask": estimator.masks[session]}
    elif not isinstance(regions, Mapping):
        regions = {"region": regions}
    if not regions:
        raise InputError("Give at least one region.")
    if not estimator.summit.converged:
        warnings.warn("The fit failed, so do not use this abundance.", DataWarning, stacklevel=3)
    rows, areas = {}, []
    for name, region in regions.items():
        cells, area = _habitat_in(name, region, estimator, session)
        rows[name] = estimator.mean_density([(cells, session)])
        areas.append(area)
    return table(rows).mul(areas, axis=0).assign(area_ha=areas)


def _habitat_in(
    name: str, region: Mask | RegionLike, estimator: Estimator, session: int
) -> tuple[Mask, float]:
    """Cells whose mean density is the region's, and the area of habitat in it."""
    if isinstance(region, Mask):
        return region, region.area
    mask = estimator.masks[session]
    polygon = as_region(name, region, mask.crs or estimator.survey.crs)
    for doubt in origin_of(polygon).account.doubts:
        warnings.warn(doubt, DataWarning, stacklevel=4)
    area = polygon.area / M2_PER_HA
    if mask.buffer and not estimator.model.predictors.names:
        if estimator.model.distribution == "binomial" and area > mask.area:
            fixed = "A binomial fit's interval is too narrow beyond its mask: use the Poisson."
            warnings.warn(fixed, DataWarning, stacklevel=4)
        return mask, area  # Flat density on open ground holds beyond the mask too.
    advice = "To go beyond the fitted mask, pass a Mask of the region's habitat and covariates."
    if not np.any(inside(polygon, mask.xy)):
        raise InputError(f"No cell of the fitted mask is in {name!r}. {advice}")
    cells = mask.clip(polygon)
    if cells.area < MOSTLY * area:
        counted = f"Only the {cells.area:,.4g} ha of {name!r} that are on the mask were counted"
        warnings.warn(f"{counted}, of {area:,.4g} ha. {advice}", DataWarning, stacklevel=4)
    return cells, cells.area
