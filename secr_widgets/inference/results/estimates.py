"""From coefficients to the rows of `estimates`, with intervals by the delta method."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.validation import InputError, choice, suggestion
from secr_widgets.engine.data.labels import label_of
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.links import COLUMNS, natural, wald
from secr_widgets.inference.model.variables import Variable
from secr_widgets.inference.optimiser.newton import OptimisationResult
from secr_widgets.inference.results.density import Density, LinkValue

Row = tuple[float, float, float, float]
RESPONSES = {
    "b": "after capture",
    "B": "just after capture",
    "bk": "after capture there",
    "Bk": "just after capture there",
}


class Estimator:
    """The parameters at some `given` values of the variables, and at the baseline of the rest."""

    def __init__(
        self,
        model: Model,
        optimum: OptimisationResult,
        level: float,
        given: Mapping[str, Any] | None = None,
    ) -> None:
        self.model, self.optimum = model, optimum
        self.sessions = list({stratum.session.name: 0 for stratum in model.strata})
        self.groups = list(filter(None, {stratum.group: 0 for stratum in model.strata}))
        self.given = self._understood(given or {})
        session, group = (
            self.given.pop("session", None),
            self.given.pop("g", None) if self.groups else None,
        )
        self.session = (
            None
            if session is None
            else self.sessions.index(choice("session", label_of(session), self.sessions))
        )
        self.group = None if group is None else choice("g", label_of(group), self.groups)
        self.density = Density(model, optimum, self.coded("D"), level)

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
        """A value for each of a parameter's variables. Those of a session are the first one's."""
        session = self.session if session is None else session
        stratum = self.model.strata[self.density.strata(session, group or self.group)[0]]
        variables = self.model.predictors[parameter].variables.values()
        values = {
            v.name: v.values(stratum)[0] if v.axis == "session" else v.baseline for v in variables
        }
        return values | self.coded(parameter)

    def at(self, parameter: str, points: list[dict[str, float]]) -> list[LinkValue]:
        """A parameter on its link scale, at each of some sets of values."""
        columns = {name: np.array([point[name] for point in points]) for name in points[0]}
        rows = self.model.rows(parameter, columns, len(points))
        return list(map(LinkValue, rows(self.optimum.beta).tolist(), rows.matrix))

    def coefficients(self) -> pd.DataFrame:
        """Every coefficient, on its link scale."""
        rows = zip(self.model.names, self.model.reporting_matrix(), strict=True)
        return table(
            {
                name: wald(*self._with_error(LinkValue(row @ self.optimum.beta, row)))
                for name, row in rows
            }
        )

    def estimates(self) -> pd.DataFrame:
        """Mean density, then the detection parameters, with a row for each level that differs."""
        return table({label: self.natural(name, figure) for label, name, figure in self.figures()})

    def derived(self) -> pd.DataFrame:
        """For each session: n / ESA with its error and limits, then n and the ESA."""
        density, each = self.density, range(len(self.sessions))
        rows = [density.natural(density.derived(density.strata(at))) for at in each]
        strata = [[self.model.strata[own] for own in density.strata(at)] for at in each]
        return (
            table(dict(zip(self.sessions, rows, strict=True)))
            .assign(animals=[sum(stratum.session.n_animals for stratum in own) for own in strata])
            .assign(esa_ha=list(map(density.esa, each)))
            .rename_axis("session")
        )

    def natural(self, parameter: str, figure: LinkValue) -> Row:
        """A figure on its parameter's own scale, with its error and limits."""
        if parameter != "sd":
            return natural(parameter, *self._with_error(figure))
        sd, se, low, high = wald(*self._with_error(figure))
        return sd, se, max(low, 0), high

    def density_rows(self) -> dict[str, list[int]]:
        """The label of each row of D, and the strata that it covers."""
        strata = self.density.strata
        rows = {"D": strata(self.session, self.group)}
        if self._by_session("D"):
            rows |= {
                f"D session {name}": strata(at, self.group) for at, name in enumerate(self.sessions)
            }
        return rows | {f"D group {name}": strata(self.session, name) for name in self.groups}

    def figures(self) -> Iterator[tuple[str, str, LinkValue]]:
        """Each row's label, its parameter and its figure."""
        model = self.model
        for label, strata in self.density_rows().items():
            yield label, "D", self.density.mean(strata)
        for name in list(model.predictors)[1:]:
            points = dict(self.points(name))
            for label, figure in zip(points, self.at(name, list(points.values())), strict=True):
                yield label, name, figure
            if (spread := model.spread(name)).any():
                yield (
                    f"sd of {name}",
                    "sd",
                    LinkValue(abs(float(spread @ self.optimum.beta)), spread),
                )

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
        factors = model.variables(
            parameter, "occasion", "detector", "varying", "animal", "response"
        )
        for variable in factors + model.variables(parameter, "class"):
            for code in range(1, len(variable.levels)):
                yield self.level(variable, code), baseline | {variable.name: code}

    def level(self, variable: Variable, code: int) -> str:
        """A level of a factor, in words."""
        if variable.axis == "response":
            return RESPONSES[variable.name] if code else "naive"
        if variable.axis == "class":
            return f"class {self.model.classes[code]}"
        return f"{variable.name} {variable.levels[code]}"

    def _by_session(self, parameter: str) -> bool:
        if parameter == "D" and self.model.conditional:  # Each session has its own n / ESA.
            return len(self.sessions) > 1
        return any(v.covariate or v.name != "g" for v in self.model.variables(parameter, "session"))

    def _with_error(self, figure: LinkValue) -> tuple[float, float, float]:
        return figure.link, self.density.se(figure), self.density.level

    def _understood(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The given values, by the names that the formulae use."""
        model = self.model
        known = ["session", *["g"] * bool(self.groups)]
        known += [name for predictor in model.predictors.values() for name in predictor.variables]
        aliases = {model.class_column: "h2", model.group_column: "g"}
        values = {
            name if name in known else aliases.get(name, name): v for name, v in given.items()
        }
        for name in values:
            if name not in known:
                raise InputError(
                    f"{name!r} is not in the model, {model}.{suggestion(name, known)} Give values "
                    f"of {listed(list(dict.fromkeys(known)))}."
                )
        return values


def table(rows: dict[str, Row]) -> pd.DataFrame:
    """Named rows of estimate, se, lcl and ucl."""
    return pd.DataFrame(np.array(list(rows.values())), index=list(rows), columns=_COLUMNS.copy())


_COLUMNS = pd.Index(COLUMNS)
