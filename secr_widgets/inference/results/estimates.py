"""From the coefficients to the rows of `Fit.estimates`, `coefficients` and `derived`."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.validation import InputError, choice, suggestion
from secr_widgets.engine.data.labels import label_of
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.links import wald
from secr_widgets.inference.model.variables import Variable
from secr_widgets.inference.optimiser.newton import OptimisationResult
from secr_widgets.inference.results.delta import LinkEstimate, Row, back_transformed, table
from secr_widgets.inference.results.density import Density

RESPONSES = {
    "b": "after capture",
    "B": "just after capture",
    "bk": "after capture there",
    "Bk": "just after capture there",
}


class Estimator:
    """Estimates the parameters with some variables at `given` values, and the rest at baseline.

    A *point* is a value for each variable in a parameter's formula, with a factor's level as
    its index.
    """

    def __init__(
        self,
        model: Model,
        optimum: OptimisationResult,
        level: float,
        given: Mapping[str, Any] | None = None,
    ) -> None:
        self.model, self.optimum, self.level = model, optimum, level
        self.sessions = list({stratum.session.name: 0 for stratum in model.strata})
        self.groups = list(filter(None, {stratum.group: 0 for stratum in model.strata}))
        self.given = self._by_formula_name(given or {})
        session = self.given.pop("session", None)
        group = self.given.pop("g", None) if self.groups else None
        if session is not None:
            session = self.sessions.index(choice("session", label_of(session), self.sessions))
        self.session: int | None = session
        self.group = None if group is None else choice("g", label_of(group), self.groups)
        self.density = Density(model, optimum, self.coded("D"))

    def coded(self, parameter: str) -> dict[str, float]:
        """Those of the given values that this parameter depends on."""
        own, classes = self.model.predictors[parameter].variables, self.model.classes
        return {
            name: classes.index(choice("h2", label_of(value), classes))
            if own[name].axis == "class"
            else own[name].coded(value)
            for name, value in self.given.items()
            if name in own
        }

    def baseline(
        self, parameter: str, session: int | None = None, group: str | None = None
    ) -> dict[str, float]:
        """The baseline point of a parameter, in the first session and group unless told."""
        session = self.session if session is None else session
        stratum = self.model.strata[self.density.strata(session, group or self.group)[0]]
        variables = self.model.predictors[parameter].variables.values()
        values = {
            v.name: v.values(stratum)[0] if v.axis == "session" else v.baseline for v in variables
        }
        return values | self.coded(parameter)

    def at(self, parameter: str, points: list[dict[str, float]]) -> list[LinkEstimate]:
        """A parameter on its link scale, at each of some points."""
        columns = {name: np.array([point[name] for point in points]) for name in points[0]}
        rows = self.model.rows(parameter, columns, len(points))
        return list(map(LinkEstimate, rows(self.optimum.beta).tolist(), rows.matrix))

    def coefficients(self) -> pd.DataFrame:
        """Every coefficient, with its Wald interval on the link scale."""
        values = self.coefficient_values().items()
        return table({name: wald(v.link, self.se(v), self.level) for name, v in values})

    def coefficient_values(self) -> dict[str, LinkEstimate]:
        """The coefficients of the covariates as given, not as the optimiser scales them."""
        rows = zip(self.model.names, self.model.reporting_matrix(), strict=True)
        return {name: LinkEstimate(row @ self.optimum.beta, row) for name, row in rows}

    def estimates(self) -> pd.DataFrame:
        """Mean density, then the detection parameters, with a row for each level that differs."""
        return table(
            {label: self.back_transformed(name, value) for label, name, value in self.link_values()}
        )

    def se(self, value: LinkEstimate) -> float:
        """A standard error on the link scale."""
        return value.se(self.optimum.covariance)

    def back_transformed(self, parameter: str, value: LinkEstimate) -> Row:
        """An estimate on its parameter's own scale, with its SE and confidence limits."""
        return back_transformed(parameter, value.link, self.se(value), self.level)

    def derived(self, session: int | None = None) -> Row:
        """The Horvitz-Thompson density of one session, or of all of them pooled."""
        return self.back_transformed(
            "D", self.density.horvitz_thompson(self.density.strata(session))
        )

    def density_rows(self) -> dict[str, list[int]]:
        """The label of each row of D, and the strata that it covers."""
        strata = self.density.strata
        rows = {"D": strata(self.session, self.group)}
        if self._by_session("D"):
            rows |= {
                f"D session {name}": strata(at, self.group) for at, name in enumerate(self.sessions)
            }
        return rows | {f"D group {name}": strata(self.session, name) for name in self.groups}

    def link_values(self) -> Iterator[tuple[str, str, LinkEstimate]]:
        """Each row of the estimates: its label, its parameter and its value on the link scale."""
        for label, strata in self.density_rows().items():
            yield label, "D", self.density.mean(strata)
        for name in list(self.model.predictors)[1:]:
            points = dict(self.points(name))
            for label, value in zip(points, self.at(name, list(points.values())), strict=True):
                yield label, name, value
            if (picks_sd := self.model.random_sd(name)).any():
                sd = abs(float(picks_sd @ self.optimum.beta))
                yield f"sd of {name}", "sd", LinkEstimate(sd, picks_sd)

    def points(self, parameter: str) -> list[tuple[str, dict[str, float]]]:
        """The label of each of a detection parameter's rows, and the values of its variables."""
        first = f"pmix class {self.model.classes[1]}" if parameter == "pmix" else parameter
        return [(f"{first} {label}".strip(), point) for label, point in self._points(parameter)]

    def _points(self, parameter: str) -> Iterator[tuple[str, dict[str, float]]]:
        """The baseline, and then each other level of each factor in turn."""
        model, baseline = self.model, self.baseline(parameter)
        yield "", baseline
        for at, name in list(enumerate(self.sessions))[1:] if self._by_session(parameter) else ():
            yield f"session {name}", self.baseline(parameter, session=at)
        for name in self.groups[1:] if "g" in baseline else ():
            yield f"group {name}", self.baseline(parameter, group=name)
        axes = "occasion", "detector", "varying", "animal", "response"
        for variable in model.variables(parameter, *axes) + model.variables(parameter, "class"):
            for code in range(1, len(variable.levels)):
                yield self.level_name(variable, code), baseline | {variable.name: code}

    def level_name(self, variable: Variable, code: int) -> str:
        """A level of a factor, in words."""
        if variable.axis == "response":
            return RESPONSES[variable.name] if code else "naive"
        if variable.axis == "class":
            return f"class {self.model.classes[code]}"
        return f"{variable.name} {variable.levels[code]}"

    def _by_session(self, parameter: str) -> bool:
        """Whether a parameter needs a row for each session."""
        if parameter == "D" and self.model.conditional:  # Each session has its own n / ESA.
            return len(self.sessions) > 1
        return any(v.covariate or v.name != "g" for v in self.model.variables(parameter, "session"))

    def _by_formula_name(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The given values, by the names that the formulae use."""
        model = self.model
        known = ["session", *["g"] * bool(self.groups)]
        known += [name for predictor in model.predictors.values() for name in predictor.variables]
        aliases = {model.class_column: "h2", model.group_column: "g"}
        values = {key if key in known else aliases.get(key, key): v for key, v in given.items()}
        for name in values:
            if name not in known:
                raise InputError(
                    f"{name!r} is not in the model, {model}.{suggestion(name, known)} Give values "
                    f"of {listed(list(dict.fromkeys(known)))}."
                )
        return values
