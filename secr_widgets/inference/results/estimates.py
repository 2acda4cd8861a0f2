"""From coefficients to estimates with intervals, by the delta method."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.model.links import COLUMNS, natural, wald
from secr_widgets.inference.optimiser.climb import Summit

Row = tuple[float, float, float, float]


class Estimator:
    """Functions of the fitted coefficients, each with its standard error and 95% limits."""

    def __init__(self, survey: Survey, masks: Sequence[Mask], model: Model, summit: Summit) -> None:
        self.survey, self.masks, self.model, self.summit = survey, masks, model, summit

    def coefficients(self) -> pd.DataFrame:
        """Every coefficient, on its link scale."""
        rows = zip(self.model.names, self.model.reporting_matrix(), strict=True)
        return table({name: wald(row @ self.summit.beta, self.se(row)) for name, row in rows})

    def estimates(self) -> pd.DataFrame:
        """Mean density, then the detection parameters, with a row for each level that differs."""
        model = self.model
        sessions = range(len(model.sessions))
        rows = {"D": self.mean_density([(self.masks[index], index) for index in sessions])}
        for index in sessions if "session" in model.terms["D"] else ():
            rows[f"D session {model.sessions[index]}"] = self.mean_density(
                [(self.masks[index], index)]
            )
        for name in model.parameters:
            vectors = {name: model.pick(name)}
            for index in sessions[1:] if "session" in model.terms[name] else ():
                vectors[f"{name} session {model.sessions[index]}"] = model.baseline(name, index)
            levels = {
                "b": "after capture",
                "h2": f"class {model.classes[-1:] and model.classes[1]}",
            }
            for term in (term for term in levels if term in model.terms[name]):
                vectors[f"{name} {levels[term]}"] = model.pick(name, f"{name}.{term}")
            rows |= {label: self._natural(name, vector) for label, vector in vectors.items()}
            if "lognormal" in model.terms[name]:
                spread = model.pick(f"{name}.lognormal")
                sd, se, low, high = wald(abs(float(spread @ self.summit.beta)), self.se(spread))
                rows[f"sd of {name}"] = sd, se, max(low, 0), high
        if model.classes:
            rows[f"pmix class {model.classes[1]}"] = self._natural("pmix", model.pick("pmix.h2"))
        return table(rows)

    def _natural(self, name: str, vector: FloatArray) -> Row:
        return natural(name, float(vector @ self.summit.beta), self.se(vector))

    def se(self, gradient: FloatArray) -> float:
        """The standard error of anything that has this gradient in the coefficients."""
        return float(np.sqrt(gradient @ self.summit.covariance @ gradient))

    def log_density(self, mask: Mask, session: int) -> tuple[FloatArray, FloatArray]:
        """log D in each cell, and its gradient as (cells, coefficients)."""
        model = self.model
        if model.conditional:
            top = self.summit.evaluation
            value, derivatives = (
                np.log(self.survey.n_animals / top.sampled),
                -top.sampled_gradient / top.sampled,
            )
            return np.full(len(mask), value), np.tile(derivatives, (len(mask), 1))
        derivatives = np.einsum("xq,qb->xb", model.predictors.columns(mask), model.density_matrix())
        derivatives += model.baseline("D", session)
        return np.einsum("xb,b->x", derivatives, self.summit.beta), derivatives

    def mean_density(self, places: Sequence[tuple[Mask, int]]) -> Row:
        """Density averaged over the cells of some masks, each in the session paired with it."""
        animals, gradient = 0.0, np.zeros(len(self.model.names))
        with np.errstate(all="ignore"):
            for mask, session in places:
                log_density, derivatives = self.log_density(mask, session)
                in_cells = mask.cell_area * np.exp(log_density)
                animals += in_cells.sum()
                gradient += np.einsum("x,xb->b", in_cells, derivatives)
            se = self.se(gradient / animals)
            if self.model.conditional:  # Add the chance variation in n, as a squared CV.
                of_n = 1 / self.survey.n_animals
                if self.model.distribution == "binomial":
                    of_n *= 1 - self.summit.evaluation.sampled / sum(m.area for m in self.masks)
                se = np.sqrt(np.log1p(se**2 + of_n))
            return natural("D", np.log(animals / sum(mask.area for mask, _ in places)), se)


def table(rows: dict[str, Row]) -> pd.DataFrame:
    """Named rows of estimate, se, lcl and ucl."""
    return pd.DataFrame(np.array(list(rows.values())), index=list(rows), columns=list(COLUMNS))
