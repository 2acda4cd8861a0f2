"""Surveys simulated from a fitted model, on the same detectors and with the same covariates."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray, FloatArray, IntArray, distinct_rows
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.import_log import ImportLog
from secr_widgets.engine.data.session import Session, simulated_session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.distance import centre_distances
from secr_widgets.engine.detection.functions import Detection, shape, to_hazard
from secr_widgets.engine.simulation.cue_sampling import draw_cues, in_order
from secr_widgets.engine.simulation.occasions import History, simulate_occasions
from secr_widgets.engine.simulation.population import simulate_population
from secr_widgets.engine.simulation.sampling import Found, first_of_each, stacked
from secr_widgets.inference.model.links import inverse_logit
from secr_widgets.inference.model.matrices import Mixture
from secr_widgets.inference.model.responses import BIT, STATES
from secr_widgets.inference.results.density import Density


class Drawn(NamedTuple):
    """Rows of (animal, occasion, detector) and their places; then an entry for every animal."""

    rows: IntArray
    xy: FloatArray
    removed: BoolArray
    stratum: IntArray
    animal_type: IntArray
    second: IntArray


class FittedSimulator:
    """Simulates surveys from a fit. Unless `competing`, single-catch traps act as multi-catch."""

    def __init__(self, survey: Survey, density: Density, competing: bool = True) -> None:
        if not density.optimum.converged:
            raise InputError("The fit failed, so there is no model to simulate: try a simpler one.")
        self._survey, self._model = survey, density.model
        self._strata = [
            [
                _Stratum(density, at, shares, competing)
                for at, shares in density.shares(index).items()
            ]
            for index in range(len(survey.sessions))
        ]

    def draw(self, rng: np.random.Generator) -> list[Drawn]:
        """The detections of each session."""
        sessions = []
        for strata in self._strata:
            parts = [stratum.draw(rng) for stratum in strata]
            for at, part in enumerate(parts):
                part.rows[:, 0] += sum(len(earlier.animal_type) for earlier in parts[:at])
            whole = Drawn(*(np.concatenate(column) for column in zip(*parts, strict=True)))
            order = np.argsort(whole.rows[:, 1], kind="stable")
            sessions.append(whole._replace(rows=whole.rows[order], xy=whole.xy[order]))
        return sessions

    def survey(self, rng: np.random.Generator) -> Survey:
        """A whole survey, to which the same model can be fitted."""
        pairs = zip(self._survey.sessions, self.draw(rng), strict=True)
        return Survey(tuple(self._session(real, drawn, rng) for real, drawn in pairs))

    def _session(self, real: Session, drawn: Drawn, rng: np.random.Generator) -> Session:
        model = self._model
        made = simulated_session(real.detectors, real.occasions, drawn.rows, drawn.xy)
        caught = drawn.rows[first_of_each(drawn.rows[:, 0]), 0]
        owners = list(zip(drawn.stratum[caught], drawn.animal_type[caught], strict=True))
        table: dict[str, Any] = {}
        for v in (v for p in model.parameters for v in model.variables(p, "animal")):
            values = [
                model.design_data[at].values[v.name][animal_type] for at, animal_type in owners
            ]
            table[v.name] = [v.levels[int(value)] for value in values] if v.levels else values
        if model.group_column:
            table[model.group_column] = [model.strata[at].group for at, _ in owners]
        if model.class_column:
            share = np.concatenate([each.mixture.known >= 0 for each in model.matrices]).mean()
            classes = np.array(model.classes, dtype=object)[drawn.second[caught]]
            table[model.class_column] = pd.Series(classes).where(rng.random(len(caught)) < share)
        return replace(
            real,
            **{name: getattr(made, name) for name in ("animals", "animal", "occasion", "detector")},
            removed=drawn.removed[caught],
            covariates=pd.DataFrame(table),
            locations=drawn.xy if real.detectors.searched else None,
            calendar=None,
            account=ImportLog(),
            _origin=None,
        )


class _Stratum:
    """Simulates one population: a session, or one group in it.

    `_eta` holds the linear predictors η of the detection parameters, for every combination that
    could arise. A combination is a distinct row of the design data (see `model/exposure.py`).
    """

    def __init__(self, density: Density, at: int, shares: FloatArray, competing: bool) -> None:
        model, beta = density.model, density.optimum.beta
        self._model, self._at, self._own = model, at, model.strata[at]
        own, matrices, session = model.design_data[at], model.matrices[at], self._own.session
        if model.conditional:
            self._density = np.exp([density.in_session(self._own.index).link]) * shares.sum()
        else:
            self._density = np.exp(density.rows(at)(beta))
        self._types = shares / shares.sum() if shares.any() else np.ones(len(shares)) / len(shares)
        log_odds = matrices.mixture.log_odds
        self._second = float(inverse_logit(log_odds(beta)[0])) if log_odds else 0
        self._random_sd = np.array([model.random_sd(name) @ beta for name in model.parameters])
        self._landscape = model.landscape(self._own, beta)
        self._responses = [name for name in BIT if model.having(name)]
        used = np.arange(STATES) & sum(BIT[name] for name in self._responses)
        states, self._state = np.unique(used, return_inverse=True)
        self._groups = own.exposure.detector_occasions
        self._shape = len(shares), len(states), len(self._groups.detector)
        animal_type, state, group = np.indices(self._shape).reshape(3, -1)
        every = self._groups.decode(self._groups.code(animal_type, states[state], group))
        classes = Mixture.of(log_odds, matrices.mixture.known, random_effects=0)
        detection, index = model.detection(own, every, classes)
        self._eta = detection(beta)[:, index].swapaxes(0, 1)
        # Animals are removed at the rate at which they were on each occasion.
        seen_on, _ = np.unique([session.occasion, session.animal], axis=1)
        removed = np.bincount(session.last_at_risk, session.removed, session.occasions)
        self._removal = removed / np.maximum(np.bincount(seen_on, None, session.occasions), 1)
        timed = any(variable.axis in ("occasion", "varying") for variable in own.variables)
        self._stepwise = bool(self._responses or timed or model.trials or session.removed.any())
        # An exclusive search is drawn as an ordinary one, and then thinned in `_cues`.
        drawn_as = session.detectors.detector.removesuffix("X")
        drawn_as = "multi" if drawn_as == "single" and not competing else drawn_as
        self._detectors = replace(session.detectors, detector=drawn_as)

    def draw(self, rng: np.random.Generator) -> Drawn:
        session, fixed = self._own.session, self._model.distribution == "binomial"
        centres = simulate_population(self._own.mask, self._density, fixed=fixed, seed=rng)
        size, d = len(centres), centre_distances(session.detectors, centres, self._landscape)
        animal_type = rng.choice(len(self._types), size, p=self._types)
        second = (rng.random(size) < self._second).astype(np.intp)
        individual = self._random_sd[:, None] * rng.standard_normal((len(self._random_sd), size))
        # For each detector and animal: its combination in `_eta`, its parameters and its hazard.
        combination, eta = np.full(d.shape, -1), np.zeros((len(individual), *d.shape))
        h = np.zeros(d.shape)

        def update(now: IntArray, history: History) -> tuple[IntArray, IntArray]:
            """Bring `eta` up to date, and return the detectors and animals that changed."""
            state = self._state[sum(BIT[name] * getattr(history, name) for name in self._responses)]
            group = self._groups.index[:, now].max(axis=1)[:, None]
            new = (animal_type * self._shape[1] + state) * self._shape[2] + group
            k, i = np.nonzero(
                (new != combination) & session.effort[:, now].any(axis=1, keepdims=True)
            )
            combination[k, i] = new[k, i]
            eta[:, k, i] = self._eta[:, second[i], combination[k, i]] + individual[:, i]
            return k, i

        def hazard(now: IntArray, history: History) -> FloatArray:
            k, i = update(now, history)
            h[k, i] = self._hazard(eta[:, k, i], d[k, i])
            return h * ~history.removed

        def search(now: IntArray, history: History) -> Found:
            update(now, history)
            present = np.flatnonzero(~history.removed)
            return self._cues(eta, centres, present, session.effort[:, now], rng)

        history = History(*d.shape)
        rows, xy = simulate_occasions(
            self._detectors,
            session.occasions,
            history,
            rng,
            hazard,
            search,
            stepwise=self._stepwise,
            trials=self._model.trials,
            removal=self._removal,
        )
        return Drawn(rows, xy, history.removed, np.full(size, self._at), animal_type, second)

    def _hazard(self, eta: FloatArray, d: FloatArray) -> FloatArray:
        """Give the hazard at distances `d`, from detection parameters on their link scales."""
        f = shape(self._model.detectfn, d, *np.exp(eta[1:]))
        if self._model.parameters[0] == "lambda0":
            return np.asarray(np.exp(eta[0]) * f)
        return to_hazard(inverse_logit(eta[0]) * f)

    def _cues(
        self,
        eta: FloatArray,
        centres: FloatArray,
        present: IntArray,
        effort: FloatArray,
        rng: np.random.Generator,
    ) -> Found:
        """Draw the cues of a search, taking together the animals whose parameters are equal."""
        model, found = self._model, []
        examples, alike = distinct_rows(eta.transpose(2, 0, 1)[present])
        for number, example in enumerate(present[examples]):
            animals, values = present[alike == number], np.exp(eta[:, :, example])
            for scales in np.unique(values[1:, effort.any(axis=1)].T, axis=0):
                unit = Detection(
                    model.detectfn, **dict(zip(model.parameters, (1, *scales), strict=True))
                )
                rate = effort * (values[0] * (scales == values[1:].T).all(axis=1))[:, None]
                rows, xy = draw_cues(self._detectors, unit, centres[animals], rate, rng)
                rows[:, 0] = animals[rows[:, 0]]
                found.append((rows, xy))
        rows, xy = stacked(found)
        return in_order(self._own.session.detectors, rows, xy, rng.permutation(len(rows)))
