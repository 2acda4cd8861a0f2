"""A fitted model as a call to secr.fit."""

import re
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import shapely

from secr_widgets.engine.common.display import RCall, joined
from secr_widgets.inference.model.formulas import Factor
from secr_widgets.inference.model.names import RESPONSES
from secr_widgets.inference.model.predictors import Predictor
from secr_widgets.inference.results.fitted import FittedModel
from secr_widgets.io.surveys.r_calls import in_r, r_call
from secr_widgets.report.r.paths import Noneuc, can_limit_costs, distance_function
from secr_widgets.report.r.spelling import Spelling

START = (
    "# The starting values are rough ones near the report's, on the link scale. secr then "
    "maximises its own likelihood. If you change the model, take start out."
)
TRAPS = ("multi", "single")
ARITHMETIC = {r"np\.sqrt": "sqrt", r" \*\* ": "^", r"(?<=\d)\.0\b": ""}
CURVE = re.compile(r"(?P<kind>poly|bs|cr)\((?P<inner>.*), (?:degree|df)=(?P<size>\d+)(, .*)?\)")


def obstacles(fit: FittedModel) -> Iterator[str]:
    """Why secr cannot fit this model; nothing if it can."""
    model = fit.model
    if model.having("lognormal"):
        yield "It has no lognormal random effect. Its nearest model is the finite mixture, h2."
    if len(responses := [term for term in RESPONSES if model.having(term)]) > 1:
        yield f"It allows only one behavioural response, and this model has {joined(responses)}."
    for name in sorted(model.fixed.keys() & {"D", "pmix"}):
        yield f"Its version 5.5.0 does not maximise this likelihood when {name} is fixed."
    if len(fit.masks) > 1 and any(model.variables(p, "varying") for p in model.parameters):
        yield (
            "With several sessions, its version 5.5.0 gives the values of a time-varying detector "
            "covariate to the wrong detectors and occasions."
        )
    if np.isfinite(distance := _safe_distance(fit)) and not _can_trim(fit):
        yield (
            f"With traps, its version 5.5.0 miscounts cells more than {distance:,.0f} m from them, "
            "where detection rounds to zero. Use a smaller mask, or a hazard function such as HHN."
        )
    if model.distance == "path" and not can_limit_costs(fit):
        yield (
            "With traps, its version 5.5.0 miscounts cells that are so costly to reach that "
            "detection rounds to zero. Use a smaller mask, or a hazard function such as HHN."
        )
    timed = any(model.variables(p, "occasion", "varying") for p in model.parameters)
    if any(map(len, _idle_occasions(fit))) and (timed or {"B", "Bk"} & set(responses)):
        yield (
            "Its version 5.5.0 fails if no trap was set on some occasion, and leaving that "
            "occasion out would change a model that depends on time."
        )
    shapes = [shape for session in fit.survey.sessions for shape in session.detectors.shapes]
    if shapes and responses:
        yield "Its version 5.5.0 stops with an error if a search has a behavioural response."
    if shapely.get_num_interior_rings(shapes).any():
        yield "It cannot search a polygon that has a hole. Cut the polygon into pieces."
    if len({s.detectors.detector.replace("single", "multi") for s in fit.survey.sessions}) > 1:
        yield "It reads one type of detector for all the sessions. Fit each type separately."


def _idle_occasions(fit: FittedModel) -> list[list[int]]:
    """For each session of traps, the occasions on which none was set, counted from 1."""
    return [
        (np.flatnonzero(~s.effort.any(axis=0)) + 1).tolist() * (s.detectors.detector in TRAPS)
        for s in fit.survey.sessions
    ]


def _safe_distance(fit: FittedModel) -> float:
    """How far from traps secr can use a cell, if some are farther than that; otherwise infinity.

    secr 5.5.0 miscounts any cell in which the hazard at every multi-catch trap rounds to zero.
    Paths may cross such cells, so they are kept, and `greatest_cost` limits the distances instead.
    """
    pairs = zip(fit.survey.sessions, fit.masks, strict=True)
    traps = [(s.detectors, mask) for s, mask in pairs if s.detectors.detector in TRAPS]
    if not (traps and fit.optimum.converged) or fit.model.distance == "path":
        return np.inf
    farthest = max(detectors.distance_to(mask.xy).max() for detectors, mask in traps)
    distances, narrowest = np.linspace(0, farthest, 500), fit.narrowest
    least = 1e-250 if narrowest.g0 is None else 1e-14
    usable = distances[narrowest.hazard(distances) > least]
    return np.inf if usable[-1] == farthest else float(usable[-1])


def _can_trim(fit: FittedModel) -> bool:
    """Whether the cells beyond that distance can be left out with no effect on any figure."""
    model, places = fit.model, {s.detectors.xy.tobytes() for s in fit.survey.sessions}
    flat = not model.variables("D", "cell") and model.distribution == "poisson"
    one_layout = len(places) == len(set(fit.masks)) == 1
    return flat and one_layout and _safe_distance(fit) > fit.widest.reach


class Call:
    """`lines` fit the model to `ch` and `mask`, and leave it in `fit`."""

    def __init__(
        self,
        fit: FittedModel,
        spelling: Spelling,
        covariates: Mapping[str, RCall],
        noneuc: Noneuc | None,
    ) -> None:
        self._fit, self._spelling, model = fit, spelling, fit.model
        self._comments: list[str] = []
        self._noneuc = noneuc
        self._predictors = {p: its for p, its in model.predictors.items() if p != "resistance"}
        formulas = [self._formula(its) for its in self._predictors.values() if its.formula.terms]
        if noneuc:
            formulas.append(noneuc.formula)
            self._comments += noneuc.comments()
        details: dict[str, object] = {"fastproximity": False}
        details |= {"userdist": RCall("least_cost")} if model.distance == "path" else {}
        details |= {"distribution": "binomial"} if model.distribution == "binomial" else {}
        groups = None if model.conditional else model.group_column
        converged = fit.optimum.converged
        options: dict[str, Any] = {
            "mask": RCall("mask"),
            "detectfn": model.detectfn,
            "model": formulas and r_call("list", *formulas),
            "CL": model.conditional,
            "hcov": model.class_column and spelling.covariates["animal", model.class_column],
            "groups": groups and spelling.covariates["animal", groups],
            "fixed": model.fixed
            and r_call("list", **{k: float(v) for k, v in model.fixed.items()}),
            "binomN": 1 if model.trials == "usage" else model.trials,
            **covariates,
            "start": converged and [round(value, 1) + 0 for value in self._start()],
            "details": r_call("list", **details),
        }
        given = [f"  {name} = {in_r(value)}," for name, value in options.items() if value]
        self.lines = [
            *distance_function(fit),
            *(f"# {comment}" for comment in dict.fromkeys(self._comments)),
            *self._trimming(),
            *[START] * converged,
            "# Without fastproximity = FALSE, secr would add up the occasions, which changes the "
            "model if effort or detection varies among them.",
            "fit <- secr.fit(",
            "  ch,",
            *given,
            "  verify = FALSE, trace = FALSE",
            ")",
        ]

    def _trimming(self) -> Iterator[str]:
        if any(idle := _idle_occasions(self._fit)):
            yield "# secr 5.5.0 fails if no trap was set on some occasion, so those are left out."
        for at, occasions in enumerate(idle, 1):
            own = f"ch[[{at}]]" if len(idle) > 1 else "ch"
            kept = f"setdiff(1:ncol({own}), {in_r(occasions)})"
            yield from [f"{own} <- subset({own}, occasions = {kept})"] * bool(occasions)
        if np.isfinite(distance := _safe_distance(self._fit)):
            traps = "traps(ch)" if len(self._fit.masks) == 1 else "traps(ch[[1]])"
            yield (
                "# secr 5.5.0 miscounts cells so far from every trap that detection rounds to "
                "zero. No animal could be caught from them, so they can be left out."
            )
            yield f"mask <- subset(mask, distancetotrap(mask, {traps}) < {distance:.3g})"

    def _start(self) -> Iterator[float]:
        """The intercepts and the effects of factors, rounded. Most slopes start at zero.

        Those of resistance do not, because σ depends on them. In secr, they come before pmix.
        """
        yield from self._starts([p for p in self._predictors if p != "pmix"])
        yield from self._noneuc.start if self._noneuc else ()
        yield from self._starts([p for p in self._predictors if p == "pmix"])

    def _starts(self, parameters: list[str]) -> Iterator[float]:
        estimator = self._fit.estimator
        for parameter in parameters:
            predictor = self._predictors[parameter]
            if not predictor.names:
                continue
            baseline = estimator.baseline(parameter)
            points = [baseline]
            terms = predictor.formula.terms
            for term in terms if all(len(term) == 1 for term in terms) else ():
                variable = predictor.variables[term[0].names[0]]
                codes = range(1, len(variable.levels))
                curve = CURVE.fullmatch(term[0].code)
                slopes = [baseline] * (int(curve["size"]) if curve else 1)
                points += [baseline | {variable.name: code} for code in codes] or slopes
            first, *others = (value.link for value in estimator.at(parameter, points))
            yield first
            yield from (float(np.clip(other - first, -5, 5)) for other in others)
            yield from [0.0] * (len(predictor.names) - len(points))

    def _formula(self, predictor: Predictor) -> RCall:
        terms = [
            ":".join(parts)
            for term in predictor.formula.terms
            for parts in product(*(self._columns(predictor, factor) for factor in term))
        ]
        if predictor.parameter == "pmix":  # Ours is already the contrast of the classes.
            terms = ["h2", *terms]
        return RCall(f"{predictor.parameter} ~ {' + '.join(terms)}")

    def _columns(self, predictor: Predictor, factor: Factor) -> list[str]:
        """The terms in R that span the same columns as one factor of ours."""
        terms = set(map(frozenset, predictor.formula.terms)) | {frozenset[Factor]()}
        # Subtracting a constant changes the model, unless a lower term can take that constant up.
        centre = all(term - {factor} in terms for term in terms if factor in term)
        if predictor.variables[factor.names[0]].levels:
            return [self._in_r(predictor, factor.code)]
        if curve := CURVE.fullmatch(factor.code):
            if not centre and curve["kind"] != "bs":
                self._comments.append(
                    f"R centres {factor.label} in another way. That changes this model, because "
                    "it is in an interaction without its main effects, so the results will differ."
                )
            if curve["kind"] != "poly":
                return [self._spline(predictor, factor, curve["kind"], curve["inner"])]
            powers = range(1, int(curve["size"]) + 1)
            self._comments.append(
                "secr does not accept poly(), so each power is written out. That gives the same "
                "curve, but other coefficients than the report's."
            )
            return [self._power(predictor, factor, curve["inner"], n, True) for n in powers]
        square = re.fullmatch(r"I\((v\d+) \*\* 2\.0\)", factor.code)
        alone = [term[0].code for term in predictor.formula.terms if len(term) == 1]
        if square and square[1] in alone and sum(factor in term for term in terms) == 1 and centre:
            return [self._power(predictor, factor, square[1], 2, True)]
        return [self._power(predictor, factor, factor.code, 1, centre)]

    def _power(self, predictor: Predictor, factor: Factor, code: str, n: int, centre: bool) -> str:
        """A power of some arithmetic, standardised if its raw values would stall the optimiser."""
        low, high = _span(predictor, factor, code)
        middle, scale = (low + high) / 2, (high - low) / 4 if centre else max(-low, high) / 2
        text = self._in_r(predictor, code)
        if 0.2 <= scale <= 3 and abs(middle) <= 3 * scale:
            return text if n == 1 else f"I({text if text.isidentifier() else f'({text})'}^{n})"
        self._comments.append(
            "secr's optimiser stops short of the maximum on very large or very small values, so "
            "the formula standardises them. That changes the coefficients, but not the estimates."
        )
        scale = float(f"{scale:.1g}")
        middle = round(middle, 1 - int(np.floor(np.log10(scale)))) if centre else 0
        inner = re.sub(r"^I(?=\()", "", text)
        inner = inner if re.fullmatch(r"[\w.]*(\([^()]*\))?", inner) else f"({inner})"
        shifted = f"({inner} {'-+'[middle < 0]} {abs(middle):.10g})" if middle else inner
        return f"I({shifted} / {scale:g})" if n == 1 else f"I(({shifted} / {scale:g})^{n})"

    def _spline(self, predictor: Predictor, factor: Factor, kind: str, inner: str) -> str:
        self._comments.append(
            "Each spline has the report's knots. That gives the same curve, though it may have "
            "other coefficients. You can ignore secr's warning about a smooth term."
        )
        first, *knots, last = (RCall(f"{knot:.9g}") for knot in predictor.knots(factor))
        return r_call(
            "splines::bs" if kind == "bs" else "splines::ns",
            RCall(self._in_r(predictor, inner)),
            **{"knots": knots, "Boundary.knots": [first, last]},
        )

    def _in_r(self, predictor: Predictor, code: str) -> str:
        names = {
            symbol: self._spelling.name(predictor.variables[name])
            for name, symbol in predictor.formula.symbols.items()
        }
        for ours, theirs in ARITHMETIC.items():
            code = re.sub(ours, theirs, code)
        return re.sub(r"\bv\d+\b", lambda symbol: names[symbol[0]], code)


def _span(predictor: Predictor, factor: Factor, code: str) -> tuple[float, float]:
    """About the least and the greatest value of some arithmetic, over its variables' spans."""
    import formulaic

    steps = np.random.default_rng(0).integers(0, 11, (len(factor.names), 500)) / 10
    frame = {
        predictor.formula.symbols[name]: np.interp(own, (0, 1), predictor.variables[name].span)
        for name, own in zip(factor.names, steps, strict=True)
    }
    with np.errstate(all="ignore"):
        values = np.asarray(
            formulaic.model_matrix(f"0 + I({code})", pd.DataFrame(frame), context={})
        )
    values = values[np.isfinite(values)]
    return float(values.min()), float(values.max())
