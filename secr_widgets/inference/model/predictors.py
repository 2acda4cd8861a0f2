"""A parameter's linear predictor: from a table of its variables to rows of a design matrix."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.display import listed
from secr_widgets.engine.common.limits import within_limit
from secr_widgets.engine.common.validation import InputError
from secr_widgets.inference.model.formulas import Factor, Formula
from secr_widgets.inference.model.variables import INDICATORS, Variable

Table: TypeAlias = Mapping[str, Any]
"""By name, the values of some variables in each row. One value stands for all the rows."""
ALIASED = 1e-11
MAX_COEFFICIENTS = 200


@dataclass(frozen=True, eq=False)
class Predictor:
    """The linear predictor of one parameter. A fixed parameter has an `offset` and no columns.

    The optimiser works with columns that are centred, scaled and uncorrelated, so that a
    covariate's units make no difference to it. `basis` turns its coefficients into the user's.
    """

    parameter: str
    formula: Formula = field(default_factory=Formula)
    variables: dict[str, Variable] = field(default_factory=dict)
    random: bool = False
    """Whether the last coefficient is the standard deviation of a random effect."""
    offset: float | None = None
    names: tuple[str, ...] = ()
    basis: FloatArray = field(default_factory=lambda: np.zeros((0, 0)))
    aliased: str = ""
    """A message, if one column is a linear combination of the others."""
    means: FloatArray = field(default_factory=lambda: np.zeros(0))
    """For resistance, the mean of each column of `matrix` over the masks."""
    _spec: Any = None

    def with_columns(self, table: Table, rows: int) -> "Predictor":
        """Return a copy that knows its columns, which are found from the rows to be fitted."""
        if self.offset is not None:
            return self
        columns, spec, labels = np.ones((rows, 1)), None, []
        if self.formula.terms:
            columns, spec = self._materialised(table, rows)
            labels = [self._label(name) for name in spec.column_names[1:]]
        first = "pmix.h2" if self.parameter == "pmix" else self.parameter
        names = (
            first,
            *(f"{self.parameter}.{text}" for text in labels + ["lognormal"] * self.random),
        )
        if len(set(names)) < len(names):
            raise InputError(
                f"Two of the coefficients {listed(names)} have one name: rename a covariate."
            )
        within_limit(
            f"coefficients of {self.parameter}",
            len(names),
            MAX_COEFFICIENTS,
            self._fewer(),
        )
        basis, aliased = np.eye(len(names)), ""
        if labels:
            size = columns.shape[1]
            basis[:size, :size], aliased = _standardising(columns, names)
        made = replace(self, names=names, basis=basis, aliased=aliased, _spec=spec)
        if self.parameter == "resistance":  # It has no intercept, which σ would be confounded with.
            means = columns[:, 1:].mean(axis=0) @ basis[1:, 1:]
            return replace(made, names=names[1:], basis=basis[1:, 1:], means=means)
        return made

    def matrix(self, table: Table, rows: int) -> FloatArray:
        """Return the design matrix X, as (rows, coefficients), with any random effect at zero."""
        if self._spec is None:
            return np.tile(np.eye(1, len(self.names)), (rows, 1))
        columns = self._materialised(table, rows)[0][:, int(self.parameter == "resistance") :]
        return columns @ self.basis[: columns.shape[1]]

    def knots(self, spline: Factor) -> list[float]:
        """The distinct knots of one of its splines, from the lower boundary to the upper."""
        return sorted(set(map(float, self._spec.transform_state[spline.code]["knots"])))

    def _fewer(self) -> str:
        """How to get fewer coefficients, by way of the factor that has the most levels."""
        name = max(self.variables, key=lambda n: len(self.variables[n].levels), default="")
        if trend := {"t": "T", "session": "Session"}.get(name):
            what = "occasion" if name == "t" else "session"
            return (
                f"The term {name} needs a coefficient for every {what}. Use the trend {trend}, a "
                f"spline such as cr({trend}, df=4), or a covariate of the {what}s."
            )
        return "Take out some interactions, or merge the levels of a factor."

    def _materialised(self, table: Table, rows: int) -> tuple[FloatArray, Any]:
        import formulaic

        frame: dict[str, Any] = {}
        for name, symbol in self.formula.symbols.items():
            values, levels = np.broadcast_to(table[name], rows), self.variables[name].levels
            frame[symbol] = values.astype(float)
            if levels:
                frame[symbol] = pd.Categorical.from_codes(
                    values.astype(int), pd.RangeIndex(len(levels))
                )
        terms = (":".join(factor.code for factor in term) for term in self.formula.terms)
        spec = self._spec or formulaic.ModelSpec(
            formula=formulaic.Formula(" + ".join(terms), _ordering="none"),
            output="numpy",
            na_action="ignore",
        )
        try:
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                made = spec.get_model_matrix(pd.DataFrame(frame), context={})
                columns = np.array(made, dtype=float)
        except (formulaic.errors.FormulaicError, ValueError, TypeError, ArithmeticError):
            raise InputError(
                f"{self.parameter} ~ {self.formula.text} cannot be computed. Check its numbers, "
                "and that the covariate of a spline has more different values than its df."
            ) from None
        if len(bad := np.flatnonzero(~np.isfinite(columns).all(axis=0))):
            raise InputError(
                f"{self._label(made.model_spec.column_names[bad[0]])} is not a finite number "
                "everywhere. A log needs values above 0, as in log(a + 1), and a polynomial or a "
                "spline needs several different values."
            )
        return columns, made.model_spec

    def _label(self, column: str) -> str:
        """Translate the name of a column, such as v0[T.1]:v1, to the user's: trailon:height."""
        factors = {factor.code: factor for term in self.formula.terms for factor in term}
        parts = []
        for part in column.split(":"):
            code, _, number = re.sub(r"\[(?:T\.)?(\d+)\]$", r"@\1", part).partition("@")
            factor = factors[code]
            variable = self.variables[factor.names[0]]
            if variable.axis in INDICATORS:
                parts.append(factor.label if number == "1" else f"not {factor.label}")
            else:
                parts.append(
                    factor.label + (variable.levels[int(number)] if variable.levels else number)
                )
        return ":".join(parts)


def _standardising(columns: FloatArray, names: tuple[str, ...]) -> tuple[FloatArray, str]:
    """A matrix that standardises the columns, and a message if one is aliased.

    The matrix comes from a QR decomposition. Indicator columns stay as they are, so that changing
    one session's coefficient does not make the likelihood of the other sessions be computed again.
    """
    indicators = np.isin(columns, (0, 1)).all(axis=0)
    order = np.argsort(~indicators, kind="stable")
    sizes = np.sqrt((columns**2).mean(axis=0)) + 1e-300
    scaled = (columns / sizes)[:, order] / np.sqrt(len(columns))
    upper: Any = np.linalg.qr(np.vstack([scaled, np.zeros((len(order),) * 2)]), mode="r")
    basis = np.zeros_like(upper)
    if not len(weak := np.flatnonzero(np.abs(upper.diagonal()) < ALIASED)):
        basis[np.ix_(order, order)] = np.linalg.inv(upper * np.sign(upper.diagonal())[:, None])
        return np.where(indicators, np.eye(len(order)), basis / sizes[:, None]), ""
    share = np.linalg.lstsq(scaled[:, : weak[0]], scaled[:, weak[0]])[0]
    others = [names[at] for at in order[np.flatnonzero(np.abs(share) > 1e-6)] if at]
    why = (
        f"says nothing that {listed(others, 6)} and the intercept do not"
        if others
        else "never varies"
    )
    return np.diag(1 / np.maximum(sizes, 1e-30)), (
        f"The column {names[order[weak[0]]]!r} is aliased: in this survey it {why}, so its effect "
        "cannot be told apart. Take a term out of the model."
    )
