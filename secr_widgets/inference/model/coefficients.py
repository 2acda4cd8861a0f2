"""A model: its coefficients β, and the design matrices that give each parameter from them."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from secr_widgets.engine.common.arrays import BoolArray, FloatArray, IntArray, distinct_values
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.session import subset_animals
from secr_widgets.engine.detection.distance import Landscape
from secr_widgets.engine.detection.functions import PARAMETERS
from secr_widgets.inference.model.classes import known_classes
from secr_widgets.inference.model.design_data import DesignData, design_data_of
from secr_widgets.inference.model.exposure import Combinations
from secr_widgets.inference.model.matrices import DesignMatrices, Linear, Mixture
from secr_widgets.inference.model.predictors import Predictor, Table
from secr_widgets.inference.model.resistance import PathDistances, resistance_from
from secr_widgets.inference.model.specification import Specification
from secr_widgets.inference.model.strata import Stratum
from secr_widgets.inference.model.variables import Variable


@dataclass(frozen=True, eq=False, kw_only=True)
class Model(Specification):
    """A specification applied to one survey and its masks. `build_model` makes it.

    Throughout, `beta` is the optimiser's vector of coefficients, for covariates that have been
    centred and scaled. `reporting_matrix` converts it to the coefficients that users see.
    """

    predictors: dict[str, Predictor]
    """The linear predictor of each parameter, in the order of their coefficients in `beta`."""
    strata: tuple[Stratum, ...]
    design_data: list[DesignData]
    """For each stratum, the values of the variables in the formulae for detection."""
    classes: tuple[str, ...]
    """The names of the two classes of a finite mixture, if the model has one."""
    refinement: int = 0
    """Which of the quadrature rules in `ORDERS` integrates any random effects."""
    _paths: dict[tuple[Detectors, Mask], PathDistances] = field(default_factory=dict)

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the detection parameters."""
        return PARAMETERS[self.detectfn]

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names of the coefficients."""
        return tuple(name for predictor in self.predictors.values() for name in predictor.names)

    def having(self, name: str) -> list[str]:
        """Return the detection parameters whose formula has this term."""
        own = ((p, self.predictors[p]) for p in self.parameters)
        return [
            p for p, its in own if name in its.variables or (name == "lognormal" and its.random)
        ]

    def variables(self, parameter: str, *axes: str) -> list[Variable]:
        """Return the variables of a parameter that vary over any of these axes."""
        return [v for v in self.predictors[parameter].variables.values() if v.axis in axes]

    def pick(self, *names: str) -> FloatArray:
        """Return a vector with 1 for each of the named coefficients, and 0 for the others."""
        return np.array([name in names for name in self.names], dtype=float)

    def random_sd(self, parameter: str) -> FloatArray:
        """Return the vector that picks the standard deviation of a random effect out of β."""
        return self.pick(f"{parameter}.lognormal") * self.predictors[parameter].random

    def rows(self, parameter: str, table: Table, rows: int = 1) -> Linear:
        """Return a parameter's linear predictor Xβ, for each row of a table of its variables."""
        predictor = self.predictors[parameter]
        matrix = np.zeros((rows, len(self.names)))
        matrix[:, self._columns(parameter)] = predictor.matrix(table, rows)
        if parameter in self._scaled_by_resistance:
            matrix[:, self._columns("resistance")] = self.predictors["resistance"].means
        return Linear(matrix, predictor.offset or 0.0)

    def values_in(
        self, parameter: str, stratum: Stratum, mask: Mask | None = None
    ) -> dict[str, FloatArray]:
        """Return a parameter's session and habitat covariates, on its own mask or on `mask`."""
        return {
            v.name: v.values(stratum, mask) for v in self.variables(parameter, "session", "cell")
        }

    def density(self, table: Table) -> Linear:
        """Return log D in each cell of a table from `values_in`; it has one row if D is flat."""
        return self.rows("D", table, max((np.size(values) for values in table.values()), default=1))

    @property
    def of_resistance(self) -> BoolArray:
        """Which of the coefficients are those of resistance."""
        return np.array([name.startswith("resistance.") for name in self.names], dtype=bool)

    def log_resistance(self, stratum: Stratum, mask: Mask) -> Linear:
        """Return the linear predictor of log resistance in each cell of a mask (equation 18)."""
        if "resistance" not in self.predictors:
            return Linear(np.zeros((len(mask), len(self.names))))
        return self.rows("resistance", self.values_in("resistance", stratum, mask), len(mask))

    def landscape(self, stratum: Stratum, beta: FloatArray) -> Landscape | None:
        """Return the stratum's mask with its resistance, or None if distances are straight."""
        if self.distance != "path":
            return None
        log = self.log_resistance(stratum, stratum.mask)(beta)
        return Landscape(stratum.mask, resistance_from(log))

    def path_distances(self, stratum: Stratum, mask: Mask | None = None) -> PathDistances:
        """Return the fast form of those distances. Sessions with the same detectors share it."""
        detectors, mask = key = stratum.session.detectors, mask or stratum.mask
        if key not in self._paths:
            covariates = self.log_resistance(stratum, mask).matrix[:, self.of_resistance]
            self._paths[key] = PathDistances(detectors, mask, covariates)
        return self._paths[key]

    def without(self, stratum: int, animal: int) -> "Model":
        """Return the same model for the survey without one animal of one stratum."""
        strata, own = list(self.strata), self.strata[stratum]
        rest = np.delete(np.arange(own.session.n_animals), animal)
        strata[stratum] = replace(
            own, session=subset_animals(own.session, rest), members=own.members[rest]
        )
        design_data = design_data_of(strata, self.design_data[0].variables, self.trials)
        return replace(self, strata=tuple(strata), design_data=design_data)

    def reporting_matrix(self) -> FloatArray:
        """Return the matrix that converts `beta` to coefficients of the covariates as given."""
        matrix = np.zeros((len(self.names),) * 2)
        for parameter, predictor in self.predictors.items():
            matrix[self._columns(parameter), self._columns(parameter)] = predictor.basis
            if parameter in self._scaled_by_resistance:
                intercept = self.names.index(parameter)
                matrix[intercept, self._columns("resistance")] = self.predictors["resistance"].means
        return matrix

    @property
    def _scaled_by_resistance(self) -> list[str]:
        """The parameters that are in units of cost, and so rise with the mean resistance.

        The optimiser's own intercept for each is for ground of mean log resistance, which makes
        it nearly independent of the coefficients of resistance.
        """
        lengths = {"sigma", "w"} & set(self.parameters) - set(self.fixed)
        return sorted(lengths) if "resistance" in self.predictors else []

    @cached_property
    def matrices(self) -> list[DesignMatrices]:
        """The design matrices of each stratum."""
        log_density: dict[object, Linear] = {}  # Sessions with the same density share one.
        found = []
        for stratum, data in zip(self.strata, self.design_data, strict=True):
            table = self.values_in("D", stratum)
            key = stratum.mask, *(table[v.name][0] for v in self.variables("D", "session"))
            log_density[key] = log_density.get(key) or self.density(table)
            mixture = Mixture.of(
                self.rows("pmix", self.values_in("pmix", stratum)) if self.classes else None,
                known_classes(stratum.session, self.class_column, self.classes),
                random_effects=len(self.having("lognormal")),
                refinement=self.refinement,
            )
            detection, index = self.detection(data, data.exposure.combinations, mixture)
            for picks in np.eye(len(self.names))[self.of_resistance]:
                # To the likelihood, each coefficient of resistance is one more detection parameter.
                index = np.vstack([index, np.full(index.shape[1], np.size(detection.offset))])
                row = np.broadcast_to(picks, (len(mixture.weight), 1, len(picks)))
                detection = Linear(
                    np.hstack([detection.matrix, row]), np.append(detection.offset, 0)
                )
            found.append(
                DesignMatrices(
                    exposure=data.exposure,
                    detection=detection,
                    index=index,
                    has_lambda0=self.parameters[0] == "lambda0",
                    mixture=mixture,
                    density=log_density[key],
                )
            )
        return found

    def detection(
        self, data: DesignData, combinations: Combinations, mixture: Mixture
    ) -> tuple[Linear, IntArray]:
        """Make `DesignMatrices.detection` and `DesignMatrices.index` for these combinations."""
        effects = dict(zip(self.having("lognormal"), mixture.nodes.T, strict=False))
        table, classes = data.table(combinations), 1 + bool(self.classes)
        blocks, offsets, index = [], list[float](), []
        for parameter in self.parameters:
            names = [name for name in self.predictors[parameter].variables if name != "h2"]
            first, row = distinct_values([table[name] for name in names], len(combinations))
            distinct = {name: np.tile(table[name][first], classes) for name in names}
            distinct["h2"] = np.repeat(np.arange(classes), len(first))
            rows = self.rows(parameter, distinct, classes * len(first))
            block = rows.matrix.reshape(classes, len(first), -1)[mixture.in_class]
            if parameter in effects:
                block += effects[parameter][:, None, None] * self.random_sd(parameter)
            index.append(row + len(offsets))
            blocks.append(block)
            offsets += [float(rows.offset)] * len(first)
        return Linear(np.hstack(blocks), np.array(offsets)), np.array(index)

    def _columns(self, parameter: str) -> slice:
        before = list(self.predictors)[: list(self.predictors).index(parameter)]
        start = sum(len(self.predictors[other].names) for other in before)
        return slice(start, start + len(self.predictors[parameter].names))

    def __str__(self) -> str:
        parts = [f"{parameter} ~ {text}" for parameter, text in self.formulas.items()]
        parts += [f"{name} = {value:g}" for name, value in self.fixed.items()]
        parts += [f"known {self.class_column}"] if self.class_column else []
        parts += [f"groups by {self.group_column}"] if self.group_column else []
        parts += [f"trials = {self.trials}"] if self.trials else []
        parts += ["least-cost paths"] if self.distance == "path" else []
        return ", ".join([self.detectfn, *parts])
