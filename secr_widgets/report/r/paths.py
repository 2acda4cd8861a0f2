"""Least-cost paths in R: a distance function for secr, and resistance as its parameter noneuc."""

from collections.abc import Iterator

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import RCall
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.detection.paths import FULL_SUPPORT
from secr_widgets.inference.model.strata import Stratum
from secr_widgets.inference.results.fitted import FittedModel
from secr_widgets.inference.results.sampled_area import extreme_detections
from secr_widgets.report.r.spelling import Spelling, words_for

FUNCTION = """\
# Distance is the cost of the cheapest path over the mask, found by the same rule as in the \
report. This needs the package igraph. The first function lists the steps that a path may take.
network_of <- function(xy1, mask) {{
  size <- spacing(mask)
  cells <- seq_len(nrow(mask))
  column <- round((mask$x - min(mask$x)) / size)
  row <- round((mask$y - min(mask$y)) / size)
  cell_at <- function(x, y) match(x + 1e6 * y, column + 1e6 * row)

  # A step goes to one of 16 neighbours: the 8 that touch, and 8 a knight's move away.
  moves <- expand.grid(x = -2:2, y = -2:2)
  moves <- moves[(moves$x^2 + moves$y^2) %in% c(1, 2, 5), ]
  steps <- do.call(rbind, Map(function(x, y) {{
    # The two cells that the step passes must also be on the mask.
    first <- if (x^2 + y^2 == 5) trunc(c(x, y) / 2) else c(x, 0)
    passed <- cell_at(column + first[1], row + first[2]) +
      cell_at(column + x - first[1], row + y - first[2])
    to <- cell_at(column + x, row + y)
    cbind(from = cells, to, span = sqrt(x^2 + y^2))[!is.na(passed + to), , drop = FALSE]
  }}, moves$x, moves$y))

  # A detector lies between the centres of four cells, and gives each a bilinear weight.
  # It is joined to them and to their neighbours. A join that has little weight is made
  # longer, so that no distance jumps when a detector crosses the edge of a cell.
  points <- nrow(mask) + seq_len(nrow(xy1))
  weights <- matrix(0, nrow(xy1), nrow(mask))
  for (k in seq_along(points)) {{
    x <- (xy1[k, 1] - min(mask$x)) / size
    y <- (xy1[k, 2] - min(mask$y)) / size
    across <- floor(x) + c(0, 1, 0, 1)
    up <- floor(y) + c(0, 0, 1, 1)
    near <- cell_at(across, up)
    weight <- (1 - abs(x - across)) * (1 - abs(y - up)) * !is.na(near)
    # It must not link two cells that touch only at a corner.
    alone <- is.na(near[c(2, 1, 1, 2)]) & is.na(near[c(3, 4, 4, 3)])
    kept <- weight > 1e-9 & (!alone | 1:4 == which.max(weight))
    near <- near[kept]
    weight <- weight[kept] / sum(weight[kept])
    weights[k, near] <- weight
    onward <- steps[steps[, "from"] %in% near, , drop = FALSE]
    shares <- c(weight, weight[match(onward[, "from"], near)])
    support <- tapply(shares, as.integer(c(near, onward[, "to"])), sum)
    to <- as.integer(names(support))
    span <- sqrt((column[to] - x)^2 + (row[to] - y)^2) / pmin(support / {support:g}, 1)
    steps <- rbind(steps, cbind(points[k], to, span))
  }}
  ends <- steps[, c("from", "to")]
  graph <- igraph::make_graph(c(t(ends)), n = max(points))
  list(graph = graph, ends = ends, metres = size * steps[, "span"], weights = weights)
}}

# secr calls this function many times, with the detectors and the cells, so each network is kept.
networks <- list()
least_cost <- function(xy1, xy2, mask) {{
  if (missing(xy1)) return({needs})
  key <- toString(c(as.matrix(xy1), nrow(mask), sum(mask$x), sum(mask$y)))
  if (is.null(networks[[key]])) networks[[key]] <<- network_of(xy1, mask)
  network <- networks[[key]]
  resistance <- {resistance}
  resistance <- c(resistance, network$weights %*% resistance)
  # A step costs its length times the mean of the resistance at its two ends.
  cost <- network$metres * (resistance[network$ends[, 1]] + resistance[network$ends[, 2]]) / 2
  points <- nrow(mask) + seq_len(nrow(xy1))
  d <- igraph::distances(network$graph, points, mode = "out", weights = cost)
  d <- d[, nearesttrap(xy2, mask), drop = FALSE]
  # {why}
  pmin(d, {most:.3g})
}}"""
UNREACHED = 1e12
NEGLIGIBLE = 1e-9
"""A hazard so small that giving it to every distant cell changes no figure."""


def distance_function(fit: FittedModel) -> Iterator[str]:
    """The lines that define `least_cost`; none if distances are straight."""
    if fit.model.distance != "path":
        return
    varies, most = "resistance" in fit.model.predictors, greatest_cost(fit)
    yield FUNCTION.format(
        needs='"noneuc"' if varies else "character(0)",
        resistance="covariates(mask)$noneuc" if varies else "rep(1, nrow(mask))",
        support=FULL_SUPPORT,
        most=min(most, UNREACHED),
        why="With traps, secr 5.5.0 miscounts cells so distant that detection rounds to zero."
        if np.isfinite(most)
        else "A cell that no path reaches is given a distance that is very large, but finite.",
    )
    yield ""


def greatest_cost(fit: FittedModel) -> float:
    """The greatest distance that secr can use with traps, if a cell is beyond it; or infinity."""
    model, beta = fit.model, fit.optimum.beta
    traps = [s for s in model.strata if s.session.detectors.exclusive]
    if not (traps and fit.optimum.converged):
        return np.inf
    costs = (model.path_distances(s)(beta[model.of_resistance])[0] for s in traps)
    farthest = min(max(cost.min(axis=0).max() for cost in costs), UNREACHED)
    narrowest = min(extreme_detections(model, beta), key=lambda detection: detection.sigma)
    distances = np.geomspace(min(narrowest.sigma, farthest), farthest, 5000)
    least = 1e-250 if narrowest.g0 is None else 1e-14
    usable = distances[narrowest.hazard(distances) > least]
    return np.inf if usable[-1] == distances[-1] else float(usable[-1])


def can_limit_costs(fit: FittedModel) -> bool:
    """Whether every distance can be held down to `greatest_cost` with no effect on any figure."""
    most = greatest_cost(fit)
    return not np.isfinite(most) or all(
        each.hazard(most) < NEGLIGIBLE for each in extreme_detections(fit.model, fit.optimum.beta)
    )


class Noneuc:
    """Resistance, with one covariate of the mask for each of its coefficients.

    The terms cannot be left to R, which codes a factor differently when there is no intercept, and
    centres a curve differently. Either would change the ground for which σ is given.
    """

    def __init__(self, fit: FittedModel, spelling: Spelling) -> None:
        self._model = model = fit.model
        values = fit.estimator.coefficient_values()
        own = {name: value for name, value in values.items() if name.startswith("resistance.")}
        self._labels = [name.removeprefix("resistance.") for name in own]
        self._to_raw = np.linalg.inv(model.predictors["resistance"].basis)
        raw = np.vstack([self._raw(stratum, stratum.mask) for stratum in model.strata])
        # secr's optimiser stops short of the maximum on very large or very small values.
        self._scales = 10 ** np.round(np.log10(np.abs(raw).max(axis=0)))
        made = words_for((f"noneuc_{n}" for n in self._labels), spelling.covariates.values())
        plain = {
            label: spelling.covariates["cell", label]
            for label, scale in zip(self._labels, self._scales, strict=True)
            if scale == 1 and ("cell", label) in spelling.variables
        }
        self._plain = set(plain.values())
        self.names = [plain.get(n, word) for n, word in zip(self._labels, made, strict=True)]
        self.start = (self._scales * [value.link for value in own.values()]).tolist()
        self.formula = RCall(f"noneuc ~ {' + '.join(self.names)} - 1")

    def comments(self) -> Iterator[str]:
        """What the formula means."""
        yield (
            "secr calls resistance noneuc. Its formula has no intercept, because that could not "
            "be told apart from sigma."
        )
        for name, label, scale in zip(self.names, self._labels, self._scales, strict=True):
            if name not in self._plain:
                divided = f", divided by {scale:g}" * bool(scale != 1)
                yield f"{name} holds the report's term {label} for each cell{divided}."

    def columns(self, stratum: Stratum, mask: Mask) -> dict[str, FloatArray]:
        """The covariates of the formula that the mask does not already have."""
        every = zip(self.names, (self._raw(stratum, mask) / self._scales).T, strict=True)
        return {name: values for name, values in every if name not in self._plain}

    def at(self, gradient: FloatArray) -> list[RCall]:
        """The values of those covariates, for a row of the model's own design matrix."""
        values = gradient[self._model.of_resistance] @ self._to_raw / self._scales
        return [RCall(f"{round(value, 10) + 0:.8g}") for value in values]

    def _raw(self, stratum: Stratum, mask: Mask) -> FloatArray:
        matrix = self._model.log_resistance(stratum, mask).matrix[:, self._model.of_resistance]
        return np.asarray((matrix @ self._to_raw).round(10) + 0)
