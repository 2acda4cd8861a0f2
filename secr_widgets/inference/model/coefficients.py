"""A model: which coefficients there are, and how they set density and detection."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.common.validation import InputError, choice
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.cues import require_hazard
from secr_widgets.engine.detection.functions import PARAMETERS
from secr_widgets.inference.model.classes import class_names
from secr_widgets.inference.model.estimable import NotEstimable
from secr_widgets.inference.model.predictors import Predictors

Formulas: TypeAlias = Mapping[str, str | Sequence[str]]
INDIVIDUAL_TERMS = ("b", "h2", "lognormal")


@dataclass(frozen=True)
class Model:
    """The coefficients, `names`, in the order in which the optimiser holds them."""

    detectfn: str
    terms: dict[str, tuple[str, ...]]
    sessions: tuple[str, ...]
    predictors: Predictors
    conditional: bool
    distribution: str
    names: tuple[str, ...]
    classes: tuple[str, ...] = ()
    """The names of the two classes, if there are any."""
    class_column: str | None = None

    @classmethod
    def build(
        cls,
        survey: Survey,
        masks: Sequence[Mask],
        detectfn: str,
        formulas: Formulas | None,
        conditional: bool,
        distribution: str,
        class_column: str | None = None,
    ) -> "Model":
        """Check the `model=` argument of `fit`, and name its coefficients."""
        if any(session.detectors.searched for session in survey.sessions):
            require_hazard(detectfn)
        terms = _terms(formulas, detectfn)
        if conditional and terms["D"]:
            raise InputError(
                "The conditional likelihood has no density to model: drop conditional=True, or "
                'take "D" out of model.'
            )
        sessions = tuple(session.name for session in survey.sessions)
        if len(sessions) == 1 and any("session" in used for used in terms.values()):
            raise InputError('The survey has one session: take "session" out of model.')
        empty = [session.name for session in survey.sessions if not session.n_animals]
        if empty and any("session" in used for used in terms.values()):
            raise NotEstimable(
                f"Session {empty[0]!r} has no animals, so it cannot have parameters of its own: "
                'leave it out of the survey, or take "session" out of model.'
            )
        predictors = Predictors.of(masks, [term for term in terms["D"] if term != "session"])
        names = []
        for parameter, used in terms.items():
            if parameter == "D" and conditional:
                continue
            levels = [f"session{name}" for name in sessions[1:]] if "session" in used else []
            individual = [term for term in INDIVIDUAL_TERMS if term in used]
            levels += predictors.names if parameter == "D" else individual
            names += [parameter, *(f"{parameter}.{level}" for level in levels)]
        stepping = any(name.endswith(".b") and name != "D.b" for name in names)
        if stepping and max(session.occasions for session in survey.sessions) < 2:
            raise InputError('A trap response needs two occasions or more: take "b" out of model.')
        classes = ("1", "2") if any("h2" in terms[p] for p in PARAMETERS[detectfn]) else ()
        known = classes if class_column is None else class_names(survey, class_column)
        names += ["pmix.h2"] if known else []
        options = conditional, distribution, tuple(names), known, class_column
        return cls(detectfn, terms, sessions, predictors, *options)

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of the detection parameters."""
        return PARAMETERS[self.detectfn]

    def having(self, term: str) -> list[str]:
        """The detection parameters that have this term."""
        return [name for name in self.parameters if term in self.terms[name]]

    def pick(self, *names: str) -> FloatArray:
        """The vector that adds up those coefficients that exist among `names`."""
        return np.array([name in names for name in self.names], dtype=float)

    def baseline(self, parameter: str, session: int) -> FloatArray:
        """The vector that gives `parameter` in a session, on its link scale."""
        return self.pick(parameter, f"{parameter}.session{self.sessions[session]}")

    def detection_matrix(self, session: int) -> FloatArray:
        """(detection parameters, coefficients): multiplying by it gives a session's links."""
        return np.array([self.baseline(name, session) for name in self.parameters])

    def density_matrix(self) -> FloatArray:
        """(predictors, coefficients): picks out the density predictors' coefficients."""
        rows = [self.pick(f"D.{name}") for name in self.predictors.names]
        return np.reshape(rows, (len(rows), len(self.names)))

    def reporting_matrix(self) -> FloatArray:
        """Turns coefficients of standardised predictors into those of the covariates as given."""
        picked, scale = self.density_matrix(), self.predictors.scale
        rescale = picked.T @ ((1 / scale - 1)[:, None] * picked)
        recentre = np.outer(self.pick("D"), (self.predictors.centre / scale) @ picked)
        return np.asarray(np.eye(len(self.names)) + rescale - recentre)

    def __str__(self) -> str:
        parts = [f"{name} ~ {' + '.join(used)}" for name, used in self.terms.items() if used]
        known = [f"known {self.class_column}"] if self.class_column else []
        return ", ".join([self.detectfn, *parts, *known])


def _terms(formulas: Formulas | None, detectfn: str) -> dict[str, tuple[str, ...]]:
    terms: dict[str, tuple[str, ...]] = dict.fromkeys(("D", *PARAMETERS[detectfn]), ())
    if not isinstance(formulas, Mapping | None):
        raise InputError(f'model must be a dict such as {{"D": "session"}}; got {formulas!r}.')
    for given, formula in (formulas or {}).items():
        parameter = choice(f"With {detectfn}, each key of model", given, terms)
        words = re.split(r"[~+]", formula) if isinstance(formula, str) else formula
        if not isinstance(words, Sequence) or not all(isinstance(word, str) for word in words):
            raise InputError(f'model[{given!r}] must be text such as "a + b"; got {formula!r}.')
        used = [word.strip() for word in words if word.strip() not in ("", "1")]
        if parameter != "D":
            allowed = ("session", *(() if parameter in ("z", "w") else INDIVIDUAL_TERMS))
            if unknown := [word for word in used if word not in allowed]:
                raise InputError(
                    f"Each term for {parameter} must be one of {', '.join(map(repr, allowed))};"
                    f" got {unknown[0]!r}. Terms are case-sensitive."
                )
        terms[parameter] = tuple(dict.fromkeys(used))
    return terms
