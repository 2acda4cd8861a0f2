"""Surveys simulated from a fitted model, on the same detectors and with the same covariates."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    distances,
    distinct_rows,
)
from secr_widgets.engine.common.validation import InputError
from secr_widgets.engine.data.import_log import ImportLog
from secr_widgets.engine.data.session import Session, simulated_session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import ALMOST_CERTAIN, Detection, shape
from secr_widgets.engine.simulation.cue_sampling import draw_cues
from secr_widgets.engine.simulation.population import simulate_population
from secr_widgets.engine.simulation.sampling import draw_detections, first_of_each
from secr_widgets.inference.model.exposure import BIT, STATES
from secr_widgets.inference.model.links import inverse_logit
from secr_widgets.inference.results.density import Density


class Drawn(NamedTuple):
    """Rows of (animal, occasion, detector) and their places; then an entry for every animal."""

    rows: IntArray
    xy: FloatArray
    removed: BoolArray
    stratum: IntArray
    kind: IntArray
    second: IntArray


class FittedSimulator:
    """What every simulated survey needs. Unless `competing`, traps are multi-catch."""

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
                part.rows[:, 0] += sum(len(earlier.kind) for earlier in parts[:at])
            whole = Drawn(*(np.concatenate(column) for column in zip(*parts, strict=True)))
            order = np.argsort(whole.rows[:, 1], kind="stable")
            sessions.append(whole._replace(rows=whole.rows[order], xy=whole.xy[order]))
        return sessions

    def survey(self, rng: np.random.Generator) -> Survey:
        """A whole survey, to which the same model can be fitted."""
        pairs = zip(self._survey.sessions, self.draw(rng), strict=True)
        return Survey(tuple(self._session(real, drawn, rng) for real, drawn in pairs))

    def _session(self, real: Session, drawn: Drawn, rng: np.random.Generator) -> Session:
        model, made = (
            self._model,
            simulated_session(real.detectors, real.occasions, drawn.rows, drawn.xy),
        )
        caught = drawn.rows[first_of_each(drawn.rows[:, 0]), 0]
        owners = list(zip(drawn.stratum[caught], drawn.kind[caught], strict=True))
        table: dict[str, Any] = {}
        for v in (v for p in model.parameters for v in model.variables(p, "animal")):
            values = [model.design_data[at].values[v.name][kind] for at, kind in owners]
            table[v.name] = [v.levels[int(value)] for value in values] if v.levels else values
        if model.group_column:
            table[model.group_column] = [model.strata[at].group for at, _ in owners]
        if model.class_column:
            share = np.concatenate([matrices.known >= 0 for matrices in model.matrices]).mean()
            classes = np.array(model.classes, dtype=object)[drawn.second[caught]]
            table[model.class_column] = pd.Series(classes).where(rng.random(len(caught)) < share)
        taken = {
            name: getattr(made, name) for name in ("animals", "animal", "occasion", "detector")
        }
        return replace(
            real,
            **taken,
            removed=drawn.removed[caught],
            covariates=pd.DataFrame(table),
            locations=drawn.xy if real.detectors.searched else None,
            calendar=None,
            account=ImportLog(),
            _origin=None,
        )


class _Stratum:
    """One population. `_links` has the detection parameters of every case that could arise."""

    def __init__(self, density: Density, at: int, shares: FloatArray, competing: bool) -> None:
        model, beta = density.model, density.optimum.beta
        self._model, self._at, self._own = model, at, model.strata[at]
        own, matrices, session = model.design_data[at], model.matrices[at], self._own.session
        if model.conditional:
            self._density = np.exp([density.in_session(self._own.index).link]) * shares.sum()
        else:
            self._density = np.exp(density.rows(at)(beta))
        self._kinds = shares / shares.sum() if shares.any() else np.ones(len(shares)) / len(shares)
        self._second = float(inverse_logit(matrices.mix(beta)[0])) if matrices.mix else 0
        self._spreads = np.array([model.spread(name) @ beta for name in model.parameters])
        self._bits = sum(bit for name, bit in BIT.items() if model.having(name))
        states = np.unique(np.arange(STATES) & self._bits)
        self._slots, self._state = (
            own.exposure.slots,
            np.searchsorted(states, np.arange(STATES) & self._bits),
        )
        self._shape = len(shares), len(states), len(self._slots.detector)
        kind, state, slot = np.indices(self._shape).reshape(3, -1)
        by_class, offset, _, index = model.detection(
            own.table(kind, states[state], slot), len(slot)
        )
        self._links = (np.array(by_class) @ beta + offset)[:, index].swapaxes(0, 1)
        # Animals are removed at the rate at which they were on each occasion.
        seen = np.bincount(
            np.unique([session.occasion, session.animal], axis=1)[0], None, session.occasions
        )
        self._removal = np.bincount(session.last_at_risk, session.removed, len(seen)) / np.maximum(
            seen, 1
        )
        timed = any(variable.axis in ("occasion", "varying") for variable in own.variables)
        self._stepwise = bool(self._bits or timed or model.trials or session.removed.any())
        self._type = (
            session.detectors.detector
            if competing
            else session.detectors.detector.replace("single", "multi")
        )
        self._open = replace(session.detectors, detector=self._type.rstrip("X"))

    def draw(self, rng: np.random.Generator) -> Drawn:
        session, fixed = self._own.session, self._model.distribution == "binomial"
        centres = simulate_population(self._own.mask, self._density, fixed=fixed, seed=rng)
        size, d = len(centres), distances(session.detectors.xy, centres)  # (detectors, animals)
        kind, second = (
            rng.choice(len(self._kinds), size, p=self._kinds),
            1 * (rng.random(size) < self._second),
        )
        own = self._spreads[:, None] * rng.standard_normal((len(self._spreads), size))
        state, removed = np.zeros(d.shape, dtype=np.intp), np.zeros(size, dtype=bool)
        case, links, hazard = (
            np.full(d.shape, -1),
            np.zeros((len(own), *d.shape)),
            np.zeros(d.shape),
        )
        found = []
        for spell in np.arange(session.occasions).reshape(
            session.occasions if self._stepwise else 1, -1
        ):
            slot = self._slots.index[:, spell].max(axis=1)[:, None]
            now = (kind * self._shape[1] + self._state[state]) * self._shape[2] + slot
            k, i = np.nonzero((now != case) & session.effort[:, spell].any(axis=1, keepdims=True))
            case[k, i] = now[k, i]
            links[:, k, i] = self._links[:, second[i], case[k, i]] + own[:, i]
            if session.detectors.searched:
                rows, xy = self._cues(
                    links, centres, np.flatnonzero(~removed), session.effort[:, spell], rng
                )
            else:
                hazard[k, i] = self._hazard(links[:, k, i], d[k, i])
                rows = self._detections(hazard * ~removed, session.effort[:, spell], rng)
                xy = session.detectors.xy[rows[:, 2]]
            rows[:, 1] += spell[0]
            found.append((rows, xy))
            seen = np.unique(rows[:, 0])
            removed[seen] = rng.random(len(seen)) < self._removal[spell[0]]
            state &= BIT["b"] + BIT["bk"]
            state[:, seen] |= BIT["b"] + BIT["B"]
            state[rows[:, 2], rows[:, 0]] |= BIT["bk"] + BIT["Bk"]
        rows, xy = (np.vstack(column) for column in zip(*found, strict=True))
        return Drawn(rows, xy, removed, np.full(size, self._at), kind, second)

    def _hazard(self, links: FloatArray, d: FloatArray) -> FloatArray:
        k = shape(self._model.detectfn, d, *np.exp(links[1:]))
        if self._model.parameters[0] == "lambda0":
            return np.asarray(np.exp(links[0]) * k)
        return -np.log1p(-np.minimum(inverse_logit(links[0]) * k, ALMOST_CERTAIN))

    def _detections(
        self, hazard: FloatArray, effort: FloatArray, rng: np.random.Generator
    ) -> IntArray:
        if not (trials := self._model.trials):
            return draw_detections(hazard, effort, self._type, rng)
        tries, load = (
            (effort.astype(int), hazard) if isinstance(trials, str) else (trials, effort * hazard)
        )
        counts = rng.binomial(tries, -np.expm1(-load))
        detector, animal = np.nonzero(counts)
        return np.repeat(
            np.column_stack([animal, 0 * animal, detector]), counts[detector, animal], axis=0
        )

    def _cues(
        self,
        links: FloatArray,
        centres: FloatArray,
        present: IntArray,
        effort: FloatArray,
        rng: np.random.Generator,
    ) -> tuple[IntArray, FloatArray]:
        """Animals that are alike are done together, for one width of range at a time."""
        model, found = self._model, [(np.zeros((0, 3), dtype=np.intp), np.zeros((0, 2)))]
        examples, alike = distinct_rows(links.transpose(2, 0, 1)[present])
        for number, example in enumerate(present[examples]):
            animals, values = present[alike == number], np.exp(links[:, :, example])
            for scales in np.unique(values[1:, effort.any(axis=1)].T, axis=0):
                unit = Detection(
                    model.detectfn, **dict(zip(model.parameters, (1, *scales), strict=True))
                )
                rate = effort * (values[0] * (scales == values[1:].T).all(axis=1))[:, None]
                rows, xy = draw_cues(self._open, unit, centres[animals], rate, rng)
                rows[:, 0] = animals[rows[:, 0]]
                found.append((rows, xy))
        rows, xy = (np.vstack(column) for column in zip(*found, strict=True))
        order = rng.permutation(len(rows))
        if self._own.session.detectors.exclusive:
            order = order[first_of_each(rows[order, 1] * len(centres) + rows[order, 0])]
        return rows[order], xy[order]
