"""The rules of a field season: plan, survey once, fit, commit, and only then see the truth."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from secr_widgets.design.cost import Costs
from secr_widgets.design.design import Design
from secr_widgets.design.replicates import Job
from secr_widgets.design.season.island import Pilot, Truth, hide_population, make_island
from secr_widgets.engine.common.arrays import BoolArray
from secr_widgets.engine.common.validation import (
    InputError,
    NotEstimable,
    choice,
    instance,
    integer,
    points,
    positive,
    reject_unknown,
)
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.session import animal_name
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.engine.simulation.variation import ALIKE, Variation
from secr_widgets.inference.fitting import OPTIONS, fit
from secr_widgets.inference.results.fit import Fit

BUDGET = 6000
COSTS = Costs(detector=50, visit=10)
MOST_OCCASIONS, MOST_TRAPS = 15, 500
FORMULAE = {
    "Null": {},
    "σ by sex": {"sigma": "h2"},
    "Trap response": {"g0": "b"},
    "Both": {"sigma": "h2", "g0": "b"},
}
MODELS = {name: {"model": formula, "classes": "sex"} for name, formula in FORMULAE.items()}
"""Arguments for `fit`. All take sex as data, so that AIC can compare them."""
OWN = "Your own"
"""The name of any other model."""
MOST_CHARACTERS = 20_000
"""Of anything that a player writes."""
ISLAND, POPULATION, CAPTURES, RERUNS = range(4)
"""Each has its own stream of random numbers."""


@dataclass(frozen=True)
class Submission:
    """A density and its 95% limits, per hectare, and the arguments of the fit behind them."""

    estimate: float
    lcl: float
    ucl: float
    fit_options: dict[str, Any]
    reasons: str = ""

    @property
    def model(self) -> str:
        """The model's name."""
        return next((name for name in MODELS if MODELS[name] == self.fit_options), OWN)

    def error(self, density: float) -> float:
        """The estimate's error, as a share of the true `density`."""
        return self.estimate / density - 1

    def covers(self, density: float) -> bool:
        """Whether the confidence interval covers the true `density`."""
        return self.lcl <= density <= self.ucl

    def share_further_off(self, replicates: pd.DataFrame) -> float:
        """The share of fitted replicates that were further from the truth; NaN if none fitted."""
        fitted = replicates[~replicates["failed"].astype(bool)]
        truth = fitted["true_D"]
        return float(((fitted["D"] - truth).abs() > (self.estimate - truth).abs()).mean())


def writing(name: str, text: str) -> str:
    """Return a player's text, or refuse it if it is too long to save."""
    if len(instance(name, text, str)) > MOST_CHARACTERS:
        raise InputError(f"Shorten your {name} to {MOST_CHARACTERS:,} characters or fewer.")
    return text


@lru_cache(maxsize=8)
def _island(seed: int) -> tuple[Mask, BaseGeometry]:
    """Seasons on one island share one mask."""
    return make_island(np.random.default_rng([seed, ISLAND]))


class Season:
    """One season on the island of that `seed`. A step out of turn raises `InputError`."""

    def __init__(self, seed: int) -> None:
        self.seed = integer("seed", seed)
        self.mask, self.land = _island(self.seed)
        self._truth, self.pilot = hide_population(self.mask, self._stream(POPULATION))
        self.detectors, self.occasions = Detectors(np.zeros((0, 2))), 5
        self.survey: Survey | None = None
        self.fits: dict[str, Fit] = {}
        self.own_fit: Fit | None = None
        self.report: Submission | None = None
        self._caught: tuple[str, ...] = ()

    def plan(self, xy: ArrayLike, occasions: int) -> None:
        """Put multi-catch traps at these places, which must be on land. It may be over budget."""
        self._require_unsurveyed()
        xy = points("Trap positions", xy)
        occasions = integer("occasions", occasions, 1, MOST_OCCASIONS)
        if len(xy) > MOST_TRAPS:
            raise InputError(f"{len(xy):,} traps are far beyond the budget: use a wider spacing.")
        if len(wet := xy[~self.mask.contains(xy)]):
            x, y = wet[0]
            raise InputError(f"There is water at {x:.0f}, {y:.0f} m: traps must go on land.")
        self.detectors, self.occasions = Detectors(xy), occasions

    @property
    def design(self) -> Design | None:
        """The plan under the pilot's values; None while there are no traps."""
        return self._design_for(self.pilot) if len(self.detectors) else None

    @property
    def cost(self) -> float:
        """What the plan costs. It does not depend on what is caught."""
        return design.cost(COSTS).total if (design := self.design) else 0.0

    def is_red(self) -> bool:
        """Whether the plan's light is red. A plan that cannot be run at all is refused."""
        self._require_runnable()
        assert self.design
        return self.design.traffic_light().colour == "red"

    def run(self) -> Survey:
        """Make the one survey that the budget allows."""
        self._require_runnable()
        truth = self._truth
        session = simulate_survey(
            self.detectors,
            truth.detection,
            self.occasions,
            centres=truth.centres,
            variation=truth.variation,
            seed=self._stream(CAPTURES),
        ).session()
        self._caught = session.animals
        # Simulated animals are named by their place in the population, which hints at its size.
        tags = tuple(str(tag + 1) for tag in range(session.n_animals))
        classes = session.covariates.get("class", ["1"] * len(tags))
        sex = pd.DataFrame({"sex": ["F" if value == "1" else "M" for value in classes]})
        self.survey = Survey((replace(session, animals=tags, covariates=sex),))
        return self.survey

    def fit(self, name: str) -> Fit:
        """Fit one of `MODELS`, and keep it in `fits`."""
        name = choice("The model", name, MODELS)
        if name not in self.fits:
            self.fits[name] = self._fit(MODELS[name])
        return self.fits[name]

    def commit(
        self,
        estimate: float,
        lcl: float,
        ucl: float,
        fit_options: dict[str, Any],
        reasons: str = "",
    ) -> None:
        """Make the report, which cannot be changed."""
        self._surveyed()
        if self.report:
            raise InputError("You have made your report. For another season, use another seed.")
        estimate = positive("The estimate", estimate)
        lcl, ucl = positive("The lower limit", lcl), positive("The upper limit", ucl)
        if not lcl <= estimate <= ucl or lcl == ucl:
            raise InputError(
                f"The interval, {lcl:g} to {ucl:g}, must run from below the estimate of "
                f"{estimate:g} to above it."
            )
        reject_unknown("commit", fit_options, OPTIONS)
        reasons = writing("reasons", reasons)
        if fit_options.get("mask") is self.mask:
            fit_options = {name: value for name, value in fit_options.items() if name != "mask"}
        if fit_options not in MODELS.values():
            with suppress(NotEstimable):  # Find a mistake now, while it can still be put right.
                self.own_fit = self._fit(fit_options)
        self.report = Submission(estimate, lcl, ucl, fit_options, reasons)

    @property
    def truth(self) -> Truth | None:
        """The hidden population; None until the report is made."""
        return self._truth if self.report else None

    def caught(self) -> BoolArray:
        """Which of the true centres are those of animals that were caught."""
        names = [animal_name(index) for index in range(len(self._revealed().centres))]
        return np.isin(names, self._caught)

    def reruns(self, fit_options: dict[str, Any]) -> Job:
        """The same traps and occasions on new populations like the true one, fitted this way."""
        truth = self._revealed()
        design = self._design_for(truth, truth.variation)
        if fit_options.get("classes") == "sex":
            fit_options = fit_options | {"classes": "class"}
        return Job.checked(design, self._stream(RERUNS), "fit", fit_options)

    def _design_for(self, animals: Pilot | Truth, variation: Variation = ALIKE) -> Design:
        plan = self.detectors, animals.density, animals.detection, self.occasions
        return Design(*plan, mask=self.mask, variation=variation)

    def _fit(self, options: dict[str, Any]) -> Fit:
        if not {"buffer", "spacing"} & options.keys():
            options = {"mask": self.mask} | options
        return fit(self._surveyed(), warn=False, **options)

    def _stream(self, purpose: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, purpose])

    def _require_unsurveyed(self) -> None:
        if self.survey is not None:
            raise InputError("The survey has been run and the money spent, so the plan is fixed.")

    def _require_runnable(self) -> None:
        self._require_unsurveyed()
        if not len(self.detectors):
            raise InputError("There are no traps yet: place some on the island first.")
        if (excess := self.cost - BUDGET) > 0:
            raise InputError(
                f"The plan is ${excess:,.0f} over budget: use fewer traps or fewer occasions."
            )

    def _surveyed(self) -> Survey:
        if self.survey is None:
            raise InputError("There are no captures yet: run the survey first.")
        return self.survey

    def _revealed(self) -> Truth:
        if self.truth is None:
            raise InputError("The truth is hidden until you commit to an estimate.")
        return self.truth
