"""A model: which coefficients there are, and how they set density and detection."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, IntArray, distinct_values
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.session import subset_animals
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.cues import require_hazard
from secr_widgets.engine.detection.functions import PARAMETERS
from secr_widgets.inference.model.classes import class_names, known_classes
from secr_widgets.inference.model.design_data import DesignData, design_data_of
from secr_widgets.inference.model.estimable import checked_trials, require_detections
from secr_widgets.inference.model.matrices import DesignMatrices, Linear, components
from secr_widgets.inference.model.names import Names
from secr_widgets.inference.model.predictors import Predictor, Table
from secr_widgets.inference.model.strata import Stratum, strata_of
from secr_widgets.inference.model.terms import Formulas, by_parameter, predictor_of
from secr_widgets.inference.model.variables import Variable


@dataclass(frozen=True, eq=False)
class Model:
    """The `predictors` are in the order in which the optimiser holds their coefficients."""

    detectfn: str
    predictors: dict[str, Predictor]
    strata: tuple[Stratum, ...]
    design_data: Sequence[DesignData]
    conditional: bool
    distribution: str
    classes: tuple[str, ...]
    """The names of the two classes, if there are any."""
    class_column: str | None
    group_column: str | None
    fixed: dict[str, Any]
    trials: int | str | None

    @classmethod
    def build(
        cls,
        survey: Survey,
        masks: Sequence[Mask],
        detectfn: str,
        formulas: Formulas | None = None,
        conditional: bool = False,
        distribution: str = "poisson",
        class_column: str | None = None,
        groups: str | None = None,
        fixed: Mapping[str, float] | None = None,
        trials: int | str | None = None,
    ) -> "Model":
        """Check the arguments of `fit`, and make the columns of each parameter."""
        if any(session.detectors.searched for session in survey.sessions):
            require_hazard(detectfn)
        if groups is not None and groups == class_column:
            raise InputError(f"{groups} cannot give both the groups and the classes: choose one.")
        strata, trials = strata_of(survey, masks, groups), checked_trials(survey, trials)
        keys, names = ("D", *PARAMETERS[detectfn], "pmix"), Names.of(strata, conditional)
        given = by_parameter("model", formulas, detectfn, keys, '{"D": "session"}')
        held = by_parameter("fixed", fixed, detectfn, keys, '{"sigma": 25}')
        if conditional and (
            "D" in held or given.get("D", "") not in ("", "1", "~1", "~ 1", [], ())
        ):
            raise InputError(
                "The conditional likelihood has no density to model: drop conditional=True, or "
                'take "D" out of model.'
            )
        found = {p: predictor_of(p, given.get(p, ""), held.get(p), names, strata) for p in keys}
        variables = {n: v for p in PARAMETERS[detectfn] for n, v in found[p].variables.items()}
        stepping = [name for name, variable in variables.items() if variable.axis == "response"]
        if stepping and max(session.occasions for session in survey.sessions) < 2:
            raise InputError(
                f'A trap response needs two occasions or more: take "{stepping[0]}" out of model.'
            )
        classes: tuple[str, ...] = ("1", "2") if "h2" in variables else ()
        classes = classes if class_column is None else class_names(survey, class_column)
        if not classes and (found.pop("pmix").formula.text or "pmix" in held):
            raise InputError(
                'pmix is the share of the second class: add "h2" to model, or give classes=.'
            )
        if conditional:
            found["D"] = Predictor("D", offset=0)
        design_data = design_data_of(strata, list(variables.values()), trials)
        options = conditional, distribution, classes, class_column, groups, held, trials
        model = cls(detectfn, found, strata, design_data, *options)
        model = replace(model, predictors={p: model._trained(p) for p in found})
        if not model.names:
            raise InputError(
                "Every parameter is fixed, so there is nothing to fit: see sw.log_likelihood."
            )
        return model

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the detection parameters."""
        return PARAMETERS[self.detectfn]

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names of the coefficients."""
        return tuple(name for predictor in self.predictors.values() for name in predictor.names)

    def having(self, name: str) -> list[str]:
        """The detection parameters that have this term."""
        own = ((p, self.predictors[p]) for p in self.parameters)
        return [
            p for p, its in own if name in its.variables or (name == "lognormal" and its.random)
        ]

    def variables(self, parameter: str, *axes: str) -> list[Variable]:
        """Those of a parameter's variables that vary over any of these axes."""
        return [v for v in self.predictors[parameter].variables.values() if v.axis in axes]

    def pick(self, *names: str) -> FloatArray:
        """The vector that adds up those coefficients that exist among `names`."""
        return np.array([name in names for name in self.names], dtype=float)

    def spread(self, parameter: str) -> FloatArray:
        """The vector that picks out the standard deviation of a parameter's random effect."""
        return self.pick(f"{parameter}.lognormal") * self.predictors[parameter].random

    def rows(self, parameter: str, table: Table, rows: int = 1) -> Linear:
        """A parameter on its link scale, in each row of a table of its variables."""
        predictor = self.predictors[parameter]
        matrix = np.zeros((rows, len(self.names)))
        matrix[:, self._columns(parameter)] = predictor.matrix(table, rows)
        return Linear(matrix, predictor.offset or 0.0)

    def values_in(
        self, parameter: str, stratum: Stratum, mask: Mask | None = None
    ) -> dict[str, FloatArray]:
        """A parameter's variables of the session, and of the cells: the stratum's, or `mask`'s."""
        return {
            v.name: v.values(stratum, mask) for v in self.variables(parameter, "session", "cell")
        }

    def density(self, table: Table) -> Linear:
        """log D in the cells of `values_in`, or in one row if it is flat."""
        return self.rows("D", table, max((np.size(values) for values in table.values()), default=1))

    def without(self, stratum: int, animal: int) -> "Model":
        """The same coefficients, for the survey without one animal of one stratum."""
        strata, own = list(self.strata), self.strata[stratum]
        rest = np.delete(np.arange(own.session.n_animals), animal)
        strata[stratum] = replace(
            own, session=subset_animals(own.session, rest), members=own.members[rest]
        )
        design_data = design_data_of(strata, self.design_data[0].variables, self.trials)
        return replace(self, strata=tuple(strata), design_data=design_data)

    def reporting_matrix(self) -> FloatArray:
        """Turns the optimiser's coefficients into those of the covariates as given."""
        matrix = np.zeros((len(self.names),) * 2)
        for parameter, predictor in self.predictors.items():
            matrix[self._columns(parameter), self._columns(parameter)] = predictor.basis
        return matrix

    def detection(
        self, table: Table, size: int
    ) -> tuple[list[FloatArray], FloatArray, IntArray, IntArray]:
        """The different rows that the detection parameters need in some cases.

        It gives each class's matrix of them, their offsets, whose each is, and then the row of
        each parameter in each case.
        """
        matrices, offsets, index, owners = [], [], [], list[int]()
        for at, parameter in enumerate(self.parameters):
            names = [name for name in self.predictors[parameter].variables if name != "h2"]
            first, row = distinct_values([table[name] for name in names], size)
            count, classes = len(first), 1 + bool(self.classes)
            both = {name: np.tile(table[name][first], classes) for name in names}
            rows = self.rows(
                parameter, both | {"h2": np.arange(classes * count) // count}, classes * count
            )
            index.append(row + len(owners))
            matrices.append(rows.matrix.reshape(classes, count, -1))
            offsets += [rows.offset] * count
            owners += [at] * count
        return list(np.hstack(matrices)), np.array(offsets), np.array(owners), np.array(index)

    @cached_property
    def matrices(self) -> list[DesignMatrices]:
        """What the likelihood needs in each stratum."""
        made: dict[object, Linear] = {}
        found = []
        for stratum, own in zip(self.strata, self.design_data, strict=True):
            cases, table = own.exposure, self.values_in("D", stratum)
            by_class, offset, owner, index = self.detection(
                own.table(cases.kind, cases.state, cases.slot), len(cases.slot)
            )
            spreads = [
                np.outer(owner == self.parameters.index(p), self.spread(p))
                for p in self.having("lognormal")
            ]
            stacked, second, weight = components(by_class, spreads)
            key = stratum.mask, *(table[v.name][0] for v in self.variables("D", "session"))
            made[key] = made.get(key) or self.density(table)
            mix = self.rows("pmix", self.values_in("pmix", stratum)) if self.classes else None
            known = known_classes(stratum.session, self.class_column, self.classes)
            scalable = self.parameters[0] == "lambda0"
            detection = Linear(stacked, offset)
            found.append(
                DesignMatrices(
                    cases,
                    detection,
                    index,
                    scalable,
                    second,
                    weight,
                    mix,
                    known,
                    own.kind,
                    made[key],
                )
            )
        return found

    def _columns(self, parameter: str) -> slice:
        before = list(self.predictors)[: list(self.predictors).index(parameter)]
        start = sum(len(self.predictors[other].names) for other in before)
        return slice(start, start + len(self.predictors[parameter].names))

    def _trained(self, parameter: str) -> Predictor:
        """A predictor with the columns of all that was surveyed, if they can all be estimated."""
        predictor = self.predictors[parameter]
        if not (names := list(predictor.variables)):
            return predictor.trained({}, 1)
        tables, counts = zip(*self._surveyed(parameter), strict=True)
        whole = {
            name: np.concatenate(
                [
                    np.broadcast_to(t.get(name, 0), len(c))
                    for t, c in zip(tables, counts, strict=True)
                ]
            )
            for name in names
        }
        require_detections(predictor, whole, detections := np.concatenate(counts))
        first = distinct_values(list(whole.values()), len(detections))[0]
        if self.variables(parameter, "cell"):  # A spline's knots follow the ground that it covers.
            first = np.arange(len(detections))
        table = {name: values[first] for name, values in whole.items()}
        if self.variables(parameter, "class"):
            table = {name: np.tile(values, 2) for name, values in table.items()}
            table["h2"] = np.repeat([0.0, 1.0], len(first))
        predictor = predictor.trained(table, len(table[names[0]]))
        # A sum of the mask's own covariates is fitted all the same, and then fails with the reason.
        simple = all(len(t) == 1 and t[0].plain for t in predictor.formula.terms)
        on_mask = all(
            v.name == "session" or (v.axis == "cell" and v.covariate)
            for v in predictor.variables.values()
        )
        if predictor.aliased and not (simple and on_mask):
            raise InputError(predictor.aliased)
        return predictor

    def _surveyed(self, parameter: str) -> Iterator[tuple[Table, IntArray]]:
        """For each stratum: a table of a parameter's variables, and the detections in each row."""
        for stratum, own in zip(self.strata, self.design_data, strict=True):
            if parameter in self.parameters:
                cases = own.exposure
                yield own.table(cases.kind, cases.state, cases.slot), cases.detections
            else:
                rows = len(stratum.mask) if self.variables(parameter, "cell") else 1
                yield self.values_in(parameter, stratum), np.full(rows, stratum.session.n_animals)

    def __str__(self) -> str:
        parts = [
            f"{p} ~ {its.formula.text}" for p, its in self.predictors.items() if its.formula.text
        ]
        parts += [f"{name} = {value:g}" for name, value in self.fixed.items()]
        parts += [f"known {self.class_column}"] if self.class_column else []
        parts += [f"groups by {self.group_column}"] if self.group_column else []
        parts += [f"trials = {self.trials}"] if self.trials else []
        return ", ".join([self.detectfn, *parts])
