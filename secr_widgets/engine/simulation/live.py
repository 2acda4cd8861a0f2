"""A survey that is simulated one occasion at a time: the simulator without its widget."""

from __future__ import annotations

from array import array
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import HA_PER_KM2, FloatArray, IntArray, Seed, frozen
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
    >>> import secr_widgets as sw
    >>> live = sw.LiveSurvey(seed=7, n_animals=40)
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
        """Change some settings. If any value is refused, none is changed.

        `g0`, `sigma_km`, `tau`, `fidelity` and the presets act from the next occasion. The other
        settings wait for `reset`, and `pending` lists them until then.

        Parameters
        ----------
        **settings
            `seed`, or any of the settings that `LiveSurvey` takes.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> live = sw.LiveSurvey(seed=7)
        >>> live.update(g0=0.4, n_animals=40)
        >>> live.detection.g0, live.pending
        (0.4, ('n_animals',))
        """
        self.settings = self.settings.changed(settings)

    @property
    def pending(self) -> tuple[str, ...]:
        """The changed settings that are waiting for `reset`."""
        return tuple(n for n in ON_RESET if getattr(self.settings, n) != getattr(self.applied, n))

    def reset(self) -> None:
        """Discard the captures and start the survey again, with any pending settings.

        Unless the settings have changed, the animals and detectors stay where they were. The
        captures are drawn afresh, so this shows how much one survey differs from the next.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> live = sw.LiveSurvey(seed=7, n_animals=40)
        >>> live.step(10)
        >>> live.readout.captures
        39
        >>> live.reset()
        >>> live.step(10)
        >>> live.readout.captures
        33
        """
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
        """Start again with another seed, which gives new animals and a new random layout.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> live = sw.LiveSurvey(seed=7)
        >>> before = live.centres
        >>> live.new()
        >>> bool((live.centres == before).any())
        False
        """
        jump = int(self.rng("seeds", self._run).integers(1, SEEDS))
        self.update(seed=(self.applied.seed + jump) % SEEDS)
        self.reset()

    def step(self, occasions: int = 1) -> None:
        """Simulate more occasions, with the settings and detectors that are now in force.

        The run is extended if this takes it past its planned length.

        Parameters
        ----------
        occasions : int, default 1
            The number of occasions to add.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> live = sw.LiveSurvey(seed=7, n_animals=40)
        >>> live.step(3)
        >>> live.history["individuals"].tolist()
        [4, 7, 9]
        """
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
        """Lengthen the planned run by the setting `occasions`, without simulating them yet.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> live = sw.LiveSurvey(seed=7, occasions=10)
        >>> live.extend()
        >>> live.occasion, live.target_occasions
        (0, 20)
        """
        self.target_occasions = min(self.target_occasions + self.applied.occasions, MAX_OCCASIONS)

    def add_detector(self, x: float, y: float) -> None:
        """Place a detector, which works from the next occasion.

        The layout must be "custom", and the place must be inside the study area, which the
        simulator draws as a dashed box.

        Parameters
        ----------
        x, y : float
            The position of the detector, in metres.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> live = sw.LiveSurvey(seed=7, detector_layout="custom")
        >>> live.add_detector(1000, 1000)
        >>> live.detectors.ids
        ('1',)
        """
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
        """Take a detector away from a "custom" layout. Its captures stay in the survey.

        Parameters
        ----------
        name : str
            The ID of the detector, which is one of `detectors.ids`.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> live = sw.LiveSurvey(seed=7, detectors=sw.grid(2, 2, spacing=200))
        >>> live.remove_detector("3")
        >>> live.detectors.ids
        ('1', '2', '4')
        """
        self._require_custom()
        self.deployment.remove(str(name), self.occasion)
        self._custom = self.detectors

    def clear_detectors(self) -> None:
        """Take every detector away from a "custom" layout. Their captures stay in the survey.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> live = sw.LiveSurvey(seed=7, detectors=sw.grid(2, 2, spacing=200))
        >>> live.clear_detectors()
        >>> len(live.detectors)
        0
        """
        for name in self.detectors.ids:
            self.remove_detector(name)

    @property
    def occasion(self) -> int:
        """The number of occasions completed."""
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
        """The habitat mask, which covers the whole arena."""
        return self.arena.mask

    @property
    def detections(self) -> IntArray:
        """An array with one row per capture, which holds its animal, occasion and detector.

        All three count from zero. They index `centres`, the occasions and `survey.detectors`.
        """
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
        """Give the survey as it stood after some of its occasions.

        Parameters
        ----------
        occasions : int
            The number of occasions to keep, which is at most the number completed.

        Returns
        -------
        Survey
            The captures of those occasions, ready for `sw.fit`.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> live = sw.LiveSurvey(seed=7, n_animals=40)
        >>> live.step(10)
        >>> live.survey_after(3)
        <Survey: 9 animals, 12 detections, 1 session>
        >>> live.survey
        <Survey: 13 animals, 39 detections, 1 session>
        """
        occasions = integer("occasions", occasions, 0, self.occasion)
        found = self.detections[self.detections[:, 1] < occasions]
        detectors = self.deployment.with_usage(occasions)
        session = simulated_session(detectors, occasions, found, second=self._traits.second)
        changed = any(0 < start < occasions for start in self._regimes)
        return Survey((session,), (CHANGED,) if changed else ())

    def centre_posterior(self, animal: str) -> FloatArray:
        """Calculate the probability that an animal's activity centre is in each cell of the arena.

        The probabilities are conditional on where the animal was detected and where it was missed.
        They use the true g0 and σ of each occasion, and ignore any variation between animals.

        Parameters
        ----------
        animal : str
            The name of the animal, such as "A". It need not have been detected.

        Returns
        -------
        numpy.ndarray
            A probability for each cell of `mask`. They add up to 1.

        Examples
        --------
        Compare the most probable cell with the true centre of the first animal caught.

        >>> import secr_widgets as sw
        >>> live = sw.LiveSurvey(seed=7, n_animals=40)
        >>> live.step(10)
        >>> posterior = live.centre_posterior(live.survey.session().animals[0])
        >>> live.mask.xy[posterior.argmax()].round(), live.centres[live.caught[0]].round()
        (array([850., 483.]), array([881., 479.]))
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
        """A table of the animals, captures, ESA (km²) and density (per km²) after each occasion."""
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
        """Make the random number generator for one part of the simulation.

        Each part has its own stream of numbers, so that changing the detectors, for example, does
        not move the animals.

        Parameters
        ----------
        stream : {"centres", "detectors", "captures", "movement", "seeds", "traits"}
            The part of the simulation.
        run : int, default 0
            The number of the run with this seed, counting from zero.

        Returns
        -------
        numpy.random.Generator
            A generator at the start of that stream.

        Examples
        --------
        >>> import secr_widgets as sw
        >>> live = sw.LiveSurvey(seed=7)
        >>> live.rng("centres").random() == live.rng("centres").random()
        True
        """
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
