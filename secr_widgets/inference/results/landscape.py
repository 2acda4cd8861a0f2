"""What a fit says about the landscape: use of space, connectivity, and warnings about paths."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, distances
from secr_widgets.engine.common.densities import area_text
from secr_widgets.engine.common.display import figure
from secr_widgets.engine.common.progress import progress_bar
from secr_widgets.engine.data.harm import Harm, ranked
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.detection.distance import Landscape, path_distances
from secr_widgets.engine.detection.functions import Detection, shape
from secr_widgets.engine.detection.paths import costs_between_cells, network_of
from secr_widgets.inference.model.coefficients import Model

FAR_FROM_ONE = 30
"""There is a warning if the typical resistance is this many times above or below 1."""
THIN = 0.25
"""There is a warning if paths can step over more than this share of the costly cells."""
PAIRS_AT_ONCE = 2_000_000


def space_use(
    mask: Mask, landscape: Landscape | None, detection: Detection, centre: FloatArray
) -> FloatArray:
    """Return the share of an animal's use that is in each cell, in proportion to k(d)."""
    if landscape is None:
        d = distances(centre[None], mask.xy)[0]
    else:
        d = path_distances(centre[None], mask, landscape.resistance)[0]
    use = _kernel(detection, d)
    return np.asarray(use / max(use.sum(), 1e-300))


def connectivity(
    mask: Mask, landscape: Landscape | None, detection: Detection, density: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Return Σ_x a k(d(x, y)) for each cell y, and the same sum weighted by D(x)."""
    sums, weights = np.empty((len(mask), 2)), np.column_stack([np.ones(len(mask)), density])
    blocks = np.array_split(np.arange(len(mask)), 1 + len(mask) ** 2 // PAIRS_AT_ONCE)
    with progress_bar("Connecting", "blocks", len(blocks)) as progress:
        for cells in blocks:
            if landscape is None:
                d = distances(mask.xy[cells], mask.xy)
            else:
                d = costs_between_cells(mask, landscape.resistance, cells, 1.25 * detection.reach)
            sums[cells] = _kernel(detection, d) @ weights
            progress.update()
    return mask.cell_area * sums[:, 0], mask.cell_area * sums[:, 1]


def _kernel(detection: Detection, d: FloatArray) -> FloatArray:
    _, *scales = detection.parameters.values()
    k, reached = np.zeros(d.shape), np.isfinite(d)
    k[reached] = shape(detection.detectfn, d[reached], *scales)
    return k


def costs_per_metre(model: Model, beta: FloatArray) -> tuple[float, float]:
    """Return a low and a high cost of one metre, to convert σ from units of cost to metres.

    The low one is the lower quartile of the cost per straight metre, from each cell to its
    cheapest detector. It says how wide the buffer must be. The high one is the upper quartile of
    the cells' resistance. It says how small the cells must be.
    """
    low, high = [], []
    for stratum in model.strata:
        if (landscape := model.landscape(stratum, beta)) is None:
            return 1, 1
        cost = model.path_distances(stratum)(beta[model.of_resistance])[0].min(axis=0)
        metres = stratum.session.detectors.distance_to(stratum.mask.xy)
        usable = np.isfinite(cost) & (metres > 0)
        low.append(np.quantile(cost[usable] / metres[usable], 0.25) if usable.any() else 1)
        high.append(np.quantile(landscape.resistance, 0.75))
    return float(min(low)), float(max(high))


def in_metres(detection: Detection, cost_per_metre: float) -> Detection:
    """Return the detection function for straight lines over ground of this resistance."""
    w = detection.w and detection.w / cost_per_metre
    return replace(detection, sigma=detection.sigma / cost_per_metre, w=w)


def path_warnings(model: Model, beta: FloatArray) -> Iterator[str]:
    """Warn of cells that no path reaches, of thin barriers, and of a σ that is hard to read."""
    distinct = {(each.session.detectors, each.mask): each for each in model.strata}
    for stratum in distinct.values() if model.distance == "path" else ():
        if cells := np.count_nonzero(~model.path_distances(stratum).reached.any(axis=0)):
            yield ranked(
                f"No path reaches {cells:,} of the mask's cells "
                f"({area_text(cells * stratum.mask.cell_area)}) from any detector. The model says "
                "that animals there can never be detected, so the survey tells you nothing about "
                "them, although the fitted density is applied there too. If that ground is really "
                "cut off, clip it off the mask. If animals can cross the gap, put the gap on the "
                "mask, or use a finer spacing.",
                Harm.SLIGHT,
            )
        log_resistance = model.log_resistance(stratum, stratum.mask)
        terms = (log_resistance.matrix * np.sign(beta)).T[model.of_resistance]
        if any(_is_thin(stratum.mask, term) for term in terms):
            yield ranked(
                "Much of the costly ground is in strips or patches that are only one cell wide, as "
                "a river or a road often is. A path can step over such a cell without paying for "
                "it, so the estimate of resistance may be much too low. Make the cells small "
                "enough for each strip to be at least three cells wide. If animals never cross it, "
                "clip it off the mask instead.",
                Harm.MODERATE,
            )
        typical = float(log_resistance(beta).mean())
        if abs(typical) > np.log(FAR_FROM_ONE):
            yield ranked(
                "σ is given for ground where every covariate of resistance is zero, and this mask "
                f"is far from that: its typical resistance is {figure(np.exp(min(typical, 700)))}. "
                "Density is not affected, but σ is hard to interpret. Subtract a typical value "
                'from the covariate, as in "I(elevation - 900)".',
                Harm.SLIGHT,
            )


def _is_thin(mask: Mask, term: FloatArray) -> bool:
    """Whether paths can step over many of the cells in the upper half of a term's range."""
    half = np.ptp(term) / 2
    stepped_over = network_of(mask).stepped_over(term, half)
    return bool(stepped_over.sum() > THIN * np.count_nonzero(term > term.min() + half))
