"""A survey that is simulated one occasion at a time: the simulator without its widget."""

from array import array
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import (
    HA_PER_KM2,
    FloatArray,
    IntArray,
    Seed,
    frozen,
)
from secr_widgets.engine.common.limits import MAX_OCCASIONS
from secr_widgets.engine.common.validation import InputError, generator, integer, number
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.session import animal_name, simulated_session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.distance import centre_distances
from secr_widgets.engine.detection.esa import hazards
from secr_widgets.engine.detection.functions import Detection, to_probability
from secr_widgets.engine.simulation.arena import Arena
from secr_widgets.engine.simulation.deployment import Deployment
from secr_widgets.engine.simulation.readout import Readout
from secr_widgets.engine.simulation.sampling import draw_detections
from secr_widgets.engine.simulation.settings import ON_RESET, Settings
from secr_widgets.engine.simulation.variation import Traits

STREAMS = ("centres", "detectors", "captures", "movement", "seeds", "traits")
SEEDS = 100_000
"""A seed that is chosen for the user is below this, to be short enough to note down."""

CHANGED = "g0 or σ changed during this survey, but a fit takes each as constant."


class LiveSurvey:
    """A simulated survey that advances one occasion at a time: `Simulator` without its picture.

    Animals live in a square arena and are sampled by proximity detectors. Density is estimated as
    n / ESA, where the effective sampling area (ESA) is calculated with the true g0 and σ.

    Parameters
    ----------
    seed : int or numpy.random.Generator, optional
        The same seed gives the same animals and captures. By default one is chosen at random.
    detectors : Detectors, optional
        A layout of your own. The arena then fits itself round it, and σ starts at its spacing.
        By default the arena is 2 km square.
    **settings
        Any of those below.

    Other Parameters
    ----------------
    n_animals : int, default 10
        The number of animals in the arena, N, from 1 to 500.
    occasions : int, default 10
        The number of occasions in a run, S.
    g0 : float, default 0.2
        The probability of detection on one occasion, at a detector on the activity centre.
    sigma_km : float, default 0.15
        The scale σ of the half-normal detection function, in km.
    tau : float, default 5
        The time that an animal takes to cross its range, in occasions. It affects only the picture.
    fidelity : float, default 1
        How closely an animal keeps to its centre. The scale of detection is σ/√fidelity.
    detector_layout : {"grid", "random", "custom"}, default "grid"
        With "custom", you place the detectors with `add_detector`.
    grid_size : int, default 4
        The number of detectors along each side of the grid, from 3 to 7.
    detector_preset : {"Default", "Camera trap", "Live trap", "Acoustic"}, optional
        Sets `g0` and `sigma_km` together.
    movement_preset : {"Resident", "Sedentary", "Wide-ranging", "Nomad"}, optional
        Sets `tau` and `fidelity` together.
    variation : Variation or str, default "All alike"
        How the animals differ from each other. The ESA takes no account of the differences.

    Examples
    --------
    >>> live = LiveSurvey(seed=7, n_animals=40)
    >>> live.step(10)
    >>> live.readout.occasion, live.readout.true_density_km2
    (10, 10.0)
    """

    def __init__(
        self, *, seed: Seed = None, detectors: Detectors | None = None, **settings: Any
    ) -> None:
        if seed is None or isinstance(seed, np.random.Generator):
            seed = int(generator(seed).integers(SEEDS))
        self.settings = _defaults_for(detectors).changed({**settings, "seed": seed})
        self.arena = Arena()
        self._custom = Detectors(np.zeros((0, 2)), "proximity")
        if detectors is not None:
            self.arena = Arena.around(detectors, self.detection.sigma)
            self._custom = Detectors(detectors.xy, "proximity", detectors.ids)
        self._named_detectors = detectors is not None
        self.applied = self.settings
        self._run = -1
        self.reset()

    def update(self, **settings: Any) -> None:
        """Change settings: all of them or, if one is bad, none. See `pending`."""
        self.settings = self.settings.changed(settings)

    @property
    def pending(self) -> tuple[str, ...]:
        """The changed settings that are waiting for `reset`."""
        return tuple(n for n in ON_RESET if getattr(self.settings, n) != getattr(self.applied, n))

    def reset(self) -> None:
        """Start again with any pending settings: the same layout, and fresh captures."""
        self._run = 0 if "seed" in self.pending else self._run + 1
        self.applied = self.settings
        walls, size = self.arena.bounds, (self.settings.n_animals, 2)
        self.centres: FloatArray = frozen(self.rng("centres").uniform(walls[:2], walls[2:], size))
        self._traits = self.settings.variation.draw(len(self.centres), self.rng("traits"))
        self.deployment = Deployment(self._layout())
        self.target_occasions = self.settings.occasions
        self._rng = self.rng("captures", self._run)
        self._detections = array("i")  # animal, occasion and detector, end to end
        self._history = array("d")  # individuals, captures and ESA in km², end to end
        self._caught = np.zeros(len(self.centres), dtype=bool)
        self._cumulative_hazard = np.zeros(len(self.mask))
        self._regimes: dict[int, Detection] = {}  # by the occasion from which each held

    def new(self) -> None:
        """Reset with another seed, and so another population and random layout."""
        jump = int(self.rng("seeds", self._run).integers(1, SEEDS))
        self.update(seed=(self.applied.seed + jump) % SEEDS)
        self.reset()

    def step(self, occasions: int = 1) -> None:
        """Sample that many more occasions with the settings and detectors now in force."""
        occasions = integer("occasions", occasions, 0, MAX_OCCASIONS)
        if self.occasion + occasions > MAX_OCCASIONS:
            raise InputError(f"A run holds at most {MAX_OCCASIONS:,} occasions: reset it.")
        detection, detectors = self.detection, self.detectors
        apart = centre_distances(detectors, self.centres)
        at_cells = hazards(detectors, detection, self.mask.xy).sum(axis=0)
        for _ in range(occasions):
            if detection != next(reversed(self._regimes.values()), None):
                self._regimes[self.occasion] = detection
            at_animals = self.traits.hazard(detection, apart)
            found = draw_detections(at_animals, detectors.effort(1), "proximity", self._rng)
            found[:, 1] = self.occasion
            found[:, 2] = self.deployment.active[found[:, 2]]
            self._detections.extend(found.ravel().tolist())
            self._caught[found[:, 0]] = True
            # Each occasion adds its own hazard, so a later change never rewrites the past.
            self._cumulative_hazard += at_cells
            esa = to_probability(self._cumulative_hazard).sum() * self.mask.cell_area / HA_PER_KM2
            self._history.extend([self._caught.sum(), len(self._detections) // 3, esa])
        while self.target_occasions < self.occasion:
            self.extend()

    def extend(self) -> None:
        """Lengthen the run by another S occasions, where S is the setting `occasions`."""
        self.target_occasions = min(self.target_occasions + self.applied.occasions, MAX_OCCASIONS)

    def add_detector(self, x: float, y: float) -> None:
        """Place a detector at `x` and `y` metres. It works from the next occasion."""
        self._require_custom()
        if not self.arena.in_study_area(number("x", x), number("y", y)):
            west, south, east, north = self.arena.study_area
            raise InputError(
                "Place detectors inside the dashed box: x from "
                f"{west:.0f} to {east:.0f} m, y from {south:.0f} to {north:.0f} m."
            )
        self.deployment.add(x, y, self.occasion)
        self._custom = self.detectors

    def remove_detector(self, name: str) -> None:
        """Take away the detector with that ID. What it caught stays in the survey."""
        self._require_custom()
        self.deployment.remove(str(name), self.occasion)
        self._custom = self.detectors

    def clear_detectors(self) -> None:
        """Take away every detector."""
        for name in self.detectors.ids:
            self.remove_detector(name)

    @property
    def occasion(self) -> int:
        """Occasions completed."""
        return len(self._history) // 3

    @property
    def detectors(self) -> Detectors:
        """The detectors now standing."""
        return self.deployment.current

    @property
    def detection(self) -> Detection:
        """The detection function now in force."""
        return self.settings.detection

    @property
    def mask(self) -> Mask:
        """The cells of the arena."""
        return self.arena.mask

    @property
    def detections(self) -> IntArray:
        """A row a capture: indices into `centres`, the occasions and `survey.detectors`."""
        return np.array(self._detections, dtype=np.intp).reshape(-1, 3)

    @property
    def traits(self) -> Traits:
        """Each animal's class, and the factors now in force on its g0 and σ."""
        return self._traits.after(self._caught)

    @property
    def caught(self) -> IntArray:
        """The index in `centres` of each animal of the survey, in order of first capture."""
        return np.array(list(dict.fromkeys(self._detections[::3])), dtype=np.intp)

    @property
    def survey(self) -> Survey:
        """The captures so far. Detectors that came or went in mid-run are given usage."""
        return self.survey_after(self.occasion)

    def survey_after(self, occasions: int) -> Survey:
        """The survey as it stood after that many occasions."""
        occasions = integer("occasions", occasions, 0, self.occasion)
        found = self.detections[self.detections[:, 1] < occasions]
        detectors = self.deployment.with_usage(occasions)
        session = simulated_session(detectors, occasions, found, second=self._traits.second)
        changed = any(0 < start < occasions for start in self._regimes)
        return Survey((session,), (CHANGED,) if changed else ())

    def centre_posterior(self, animal: str) -> FloatArray:
        """The probability that this animal's centre is in each cell, given its captures and misses.

        It uses the g0 and σ that were set on each occasion, without any variation.
        """
        names = [animal_name(index) for index in range(len(self.centres))]
        if animal not in names:
            raise InputError(f"The animals are {names[0]!r} to {names[-1]!r}; got {animal!r}.")
        _, occasion, detector = self.detections[self.detections[:, 0] == names.index(animal)].T
        detectors = self.deployment.with_usage(self.occasion)
        log_posterior = -self._cumulative_hazard  # as if it were always missed
        spells = pairwise([*self._regimes, self.occasion])
        for (start, end), detection in zip(spells, self._regimes.values(), strict=True):
            sites, times = np.unique(
                detector[(start <= occasion) & (occasion < end)], return_counts=True
            )
            odds = np.expm1(hazards(detectors.subset(sites), detection, self.mask.xy))
            log_posterior = log_posterior + times @ np.log(np.maximum(odds, 1e-300))
        posterior: FloatArray = np.exp(log_posterior - log_posterior.max())
        return posterior / float(posterior.sum())

    @property
    def history(self) -> pd.DataFrame:
        """The individuals, captures, ESA and estimate after each occasion."""
        individuals, captures, esa = np.array(self._history).reshape(-1, 3).T
        return pd.DataFrame(
            {
                "individuals": individuals.astype(int),
                "captures": captures.astype(int),
                "esa_km2": esa,
                "density_km2": individuals / np.where(esa > 0, esa, np.nan),
            },
            index=pd.RangeIndex(1, self.occasion + 1, name="occasion"),
        )

    @property
    def readout(self) -> Readout:
        """The figures after the latest occasion."""
        individuals, captures, esa = self._history[-3:] or (0, 0, 0.0)
        return Readout(
            occasion=self.occasion,
            target_occasions=self.target_occasions,
            individuals=int(individuals),
            captures=int(captures),
            esa_km2=esa,
            density_km2=individuals / esa if esa else np.nan,
            true_density_km2=len(self.centres) / (self.arena.side / 1000) ** 2,
            home_range_km2=np.pi * (self.detection.sigma / 1000) ** 2,
            recapture_rate=captures / (individuals * self.occasion) if individuals else np.nan,
            coverage=individuals / len(self.centres),
        )

    def rng(self, stream: str, run: int = 0) -> np.random.Generator:
        """A generator of its own for each of `STREAMS`, so that none disturbs another."""
        return np.random.default_rng([self.applied.seed, STREAMS.index(stream), run])

    def _layout(self) -> Detectors:
        match self.settings.detector_layout:
            case "grid":
                return Detectors(self.arena.grid_sites(self.settings.grid_size), "proximity")
            case "random":
                return Detectors(self.arena.random_sites(self.rng("detectors")), "proximity")
            case _:
                return self._custom if self._named_detectors else replace(self._custom, ids=())

    def _require_custom(self) -> None:
        if self.applied.detector_layout != "custom":
            raise InputError(
                'To place or remove detectors, set detector_layout="custom" and reset.'
            )

    def __repr__(self) -> str:
        return f"LiveSurvey(seed={self.applied.seed})"


def _defaults_for(detectors: object) -> Settings:
    if detectors is None:
        return Settings()
    if not isinstance(detectors, Detectors):
        raise InputError(
            f"detectors must come from sw.read_detectors or sw.grid; got {type(detectors).__name__}"
            ". To choose a built-in layout, use detector_layout."
        )
    detectors.require_points("The simulator")
    if np.isnan(detectors.spacing):
        return Settings(detector_layout="custom")
    return Settings(detector_layout="custom", sigma_km=float(f"{detectors.spacing / 1000:.2g}"))
