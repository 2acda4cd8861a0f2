"""The R that prints a report's figures from secr's fit, under the report's labels."""

from collections.abc import Iterator

import numpy as np

from secr_widgets.engine.common.densities import HECTARES_IN
from secr_widgets.engine.common.display import RCall
from secr_widgets.inference.results.abundance import habitat_in
from secr_widgets.inference.results.fitted import FittedModel
from secr_widgets.io.surveys.r_calls import in_r, r_call
from secr_widgets.report.r.data import Data
from secr_widgets.report.r.spelling import Spelling, level_words
from secr_widgets.report.tables import Tables

EACH_SESSION = """\
if (!is.null(region)) region <- structure(rep(list(region), length(ch)), class = c("mask", "list"))
  surfaces <- predictDsurface(fit, region)"""
HELPERS = {
    "predicted": """\
# A parameter at the baseline, or with some variables at other values.
predicted <- function(parameter, ...) {{
  values <- baseline
  values[...names()] <- list(...)
  found <- predict(fit, newdata = values, realnames = parameter, alpha = alpha)
  unlist(found[parameter, c("estimate", "SE.estimate", "lcl", "ucl")])
}}""",
    "share": """\
# The share of the animals that are of the second class. secr needs a row for each class.
share <- function(...) {{
  values <- baseline
  values[...names()] <- list(...)
  values <- values[c(1, 1), , drop = FALSE]
  values$h2 <- factor(levels(values$h2), levels(values$h2))
  found <- predict(fit, newdata = values, alpha = alpha)[[2]]
  unlist(found["pmix", c("estimate", "SE.estimate", "lcl", "ucl")])
}}""",
    "resistance_at": """\
# The resistance of ground on which the covariates of noneuc have these values.
resistance_at <- function(beta, ...) exp(sum(beta[fit$parindx$noneuc] * c(...)))""",
    "mean_density": """\
# The mean fitted density over the masks of some sessions, added up over some groups.
mean_density <- function(beta, sessions = {sessions}, groups = {groups}, region = NULL) {{
  fit$fit$par <- beta
  {surfaces}
  animals <- sapply(surfaces[sessions], function(one) {{
    sum(covariates(one)[paste0("D.", groups)]) * attr(one, "area")
  }})
  sum(animals) / sum(sapply(surfaces[sessions], maskarea))
}}""",
    "by_animal": """\
# Each animal that was detected stands for 1 / ESA animals per hectare.
by_animal <- function(beta, session{group_argument}) {{
  {moved}each <- 1 / {areas}
  {chosen}
}}""",
    "counting": """\
# The squared CV of such a density that comes from chance in the number of animals detected.
counting <- function(...) {{
  each <- by_animal(fit$fit$par, ...)
  {variance} / sum(each)^2
}}""",
    "with_limits": """\
# A function of the coefficients, with its SE and confidence limits by the delta method.
with_limits <- function(figure, counting = 0) {{
  beta <- fit$fit$par
  slopes <- sapply(seq_along(beta), function(at) {{
    step <- 1e-4 * (seq_along(beta) == at)
    log(figure(beta + step) / figure(beta - step)) / 2e-4
  }})
  variance <- c(slopes %*% vcov(fit) %*% slopes)
  if (counting > 0) variance <- log1p(variance + counting)
  margin <- qnorm(1 - alpha / 2) * sqrt(variance)
  figure(beta) * c(1, sqrt(expm1(variance)), exp(-margin), exp(margin))
}}""",
}


class Results:
    """`lines` leave the report's figures in `results`, and print them."""

    def __init__(self, fit: FittedModel, tables: Tables, spelling: Spelling, data: Data) -> None:
        self._fit, self._model, self._tables = fit, fit.model, tables
        self._spelling, self._data = spelling, data
        self._names = [session.name for session in fit.survey.sessions]
        groups = fit.estimator.groups
        self._groups = dict(zip(groups, level_words(groups, "animal"), strict=True))
        self._scale = f"{HECTARES_IN[tables.unit]} * " * (tables.unit != "ha")
        self._setup: list[str] = []
        self._baseline = self._baseline_values()
        rows = {**dict(self._densities()), **dict(self._parameters()), **dict(self._others())}
        body = ",\n".join(f"  {in_r(label)} = {code}" for label, code in rows.items() if code)
        self.lines = [
            f"alpha <- {1 - fit.level:.6g}",
            *self._setup,
            *self._helpers(body),
            *self._differences([label for label, code in rows.items() if not code]),
            f"# The report's figures. Densities are in animals per {tables.unit}.",
            f"results <- rbind(\n{body}\n)",
            'colnames(results) <- c("estimate", "SE", "lcl", "ucl")',
            "print(coef(fit, alpha = alpha))",
            "print(signif(results, 6), width = 200)",
        ]

    def _baseline_values(self) -> dict[str, RCall]:
        estimator, values = self._fit.estimator, dict[str, RCall]()
        for parameter, predictor in self._model.predictors.items():
            if parameter == "resistance" and self._data.noneuc:  # secr needs a value for each.
                values = dict.fromkeys(self._data.noneuc.names, RCall("0")) | values
                continue
            for name, value in estimator.baseline(parameter).items():
                variable = predictor.variables[name]
                values[self._spelling.name(variable)] = self._spelling.value(variable, value)
        if self._model.classes:
            classes = level_words(self._model.classes, "animal")
            values["h2"] = r_call("factor", classes[0], levels=classes)
        return values

    def _helpers(self, body: str) -> Iterator[str]:
        model, several = self._model, len(self._names) > 1
        own = "ch[[session]]" if several else "ch"
        column = model.group_column and self._spelling.covariates["animal", model.group_column]
        groups = in_r(list(self._groups.values())) if self._groups else "0"
        area = f"maskarea({'mask[[..1]]' if len(set(self._fit.masks)) > 1 else 'mask'})"
        areas = "esa(fit, sessnum = session, beta = beta)"
        blanks = {
            # After a full likelihood, secr gives every session the first one's number of animals.
            "areas": areas if model.conditional else f"rep({areas}[1], nrow({own}))",
            "moved": "fit$fit$par <- beta  # esa takes noneuc from here.\n  "
            * bool(self._data.noneuc),
            "sessions": f"1:{len(self._names)}" if several else "1",
            "groups": groups,
            "surfaces": EACH_SESSION
            if several
            else "surfaces <- list(predictDsurface(fit, region))",
            "group_argument": f", groups = {groups}" * bool(column),
            "chosen": f"each[covariates({own})${column} %in% groups]" if column else "each",
            "variance": f"sum(each^2 - each / {area})"
            if model.distribution == "binomial"
            else "sum(each^2)",
        }
        if "predicted(" in body or "share(" in body:
            values = self._baseline or {"session": RCall("1")}
            yield f"baseline <- {r_call('data.frame', **values)}"
        yield from (code.format(**blanks) for name, code in HELPERS.items() if f"{name}(" in body)

    def _differences(self, missing: list[str]) -> Iterator[str]:
        if missing:
            yield f"# secr has no counterpart of the report's {', '.join(map(in_r, missing))}."
        model = self._model
        if model.class_column and not model.conditional:
            yield (
                "# secr takes the mix of known classes among the animals detected as fixed, so its "
                "SE of density may be a few per cent smaller than the report's."
            )
        known = np.concatenate([matrices.mixture.known >= 0 for matrices in model.matrices])
        free = [p for p in ("D", "pmix") if p in model.predictors and model.predictors[p].names]
        one_each = all("session" in model.predictors[p].variables for p in free)
        shared = len(self._names) > 1 and not one_each
        if model.class_column and model.having("h2") and (shared or not known.all()):
            yield (
                "# With known classes, secr gives each animal the ESA of its own class, whereas "
                "the report uses the ESA of the whole population. The estimates then differ "
                "slightly if some classes are unknown, or if the sessions share a density or a "
                "mix of classes."
            )
        if self._data.noneuc:
            yield (
                "# The likelihood has small kinks where the cheapest path switches. secr finds its "
                "Hessian with short steps, which feel them, whereas the report's steps are longer. "
                "So the SEs of sigma and of resistance may differ from the report's."
            )
        if self._fit.survey.sessions[0].detectors.searched:
            yield (
                "# For a search, secr's numerical integration is rough enough to disturb its "
                "Hessian, so its SEs may differ from the report's."
            )

    def _densities(self) -> Iterator[tuple[str, str]]:
        strata = self._model.strata
        for label, own in self._fit.estimator.density_rows().items():
            sessions = sorted({strata[at].index for at in own})
            groups = list(dict.fromkeys(strata[at].group for at in own))
            predictor = self._model.predictors["D"]
            if predictor.names == ("D",) and not self._groups:
                yield label, f'{self._scale}predicted("D")'
            else:
                yield label, self._limits(self._density(sessions, groups), self._scale)

    def _density(
        self, sessions: list[int], groups: list[str], region: str = "", *, derived: bool = False
    ) -> tuple[str, str] | None:
        """R for a density as a function of `beta`, and for any squared CV of its count."""
        chosen = len(groups) == 1 and self._groups.get(groups[0])
        group = f", groups = {in_r(chosen)}" if chosen else ""
        if derived or self._model.conditional:
            if (self._groups or self._model.class_column) and not self._model.conditional:
                return None  # secr gives no ESA for these models.
            strata = self._fit.density.strata(sessions[0], groups[0] if chosen else None)
            if len(sessions) > 1 or not any(self._model.strata[at].members.size for at in strata):
                return None
            which = f"{sessions[0] + 1}{group}"
            return f"sum(by_animal(beta, {which}))", f"counting({which})"
        session = f", sessions = {sessions[0] + 1}" * (len(sessions) < len(self._names))
        return f"mean_density(beta{session}{group}{region and f', region = {region}'})", ""

    def _limits(self, density: tuple[str, str] | None, scale: str = "") -> str:
        if density is None:
            return ""
        return f"{scale}with_limits(function(beta) {', '.join(filter(None, density))})"

    def _parameters(self) -> Iterator[tuple[str, str]]:
        for parameter, predictor in list(self._model.predictors.items())[1:]:
            for label, point in self._fit.estimator.points(parameter):
                if parameter == "resistance" and self._data.noneuc:
                    row = self._fit.estimator.at(parameter, [point])[0].gradient
                    call = r_call("resistance_at", RCall("beta"), *self._data.noneuc.at(row))
                    yield label, self._limits((call, ""))
                    continue
                values = {
                    self._spelling.name(variable): self._spelling.value(variable, point[name])
                    for name, variable in predictor.variables.items()
                }
                changed = {name: v for name, v in values.items() if v != self._baseline[name]}
                if parameter in self._model.fixed:
                    value = self._model.fixed[parameter]
                    yield label, f"c({value:.10g}, 0, {value:.10g}, {value:.10g})"
                elif parameter == "pmix":
                    yield label, r_call("share", **changed)
                else:
                    yield label, r_call("predicted", parameter, **changed)

    def _others(self) -> Iterator[tuple[str, str]]:
        tables, index = self._tables, self._names.index
        for name in tables.derived.index:
            density = self._density([index(name)], [], derived=True)
            yield f"n / ESA, session {name}", self._limits(density, self._scale)
        for label, name in zip(tables.ratios.index, tables.later_sessions, strict=True):
            top, bottom = self._density([index(name)], []), self._density([0], [])
            ratio = (
                top and bottom and (f"{top[0]} / {bottom[0]}", top[1] and f"{top[1]} + {bottom[1]}")
            )
            yield label, self._limits(ratio or None)
        for label, (session, region) in tables.regions.items():
            cells, area, _ = habitat_in(label, region, self._fit, session)
            name = ""
            if self._model.variables("D", "cell") and cells is not self._fit.masks[session]:
                name = f"region{sum(file.startswith('region') for file in self._data.files) + 1}"
                self._setup += self._data.mask(name, cells, session)
            density = self._density([session], [], name)
            yield f"N in {label}", self._limits(density, f"{area:.8g} * ")
