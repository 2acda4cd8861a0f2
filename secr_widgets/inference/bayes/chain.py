"""One Markov chain for density by data augmentation.

The n animals that were detected are joined by ghosts with no detections, to make M in all. Each
has a centre and a switch, `real`, which is on with chance `psi`. N is the number that are on.
"""

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, distances
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.detection.distance import centre_distances
from secr_widgets.engine.detection.functions import Detection, to_probability
from secr_widgets.inference.bayes.priors import Priors

LEAP = 0.05
"""The chance that a centre tries anywhere on the mask, which lets it cross gaps in habitat."""


class Chain:
    """The sampler's present state: `centres`, `real`, `psi` and `detection`. Call `step`."""

    def __init__(
        self,
        session: Session,
        mask: Mask,
        detection: Detection,
        ghosts: int,
        priors: Priors,
        rng: np.random.Generator,
    ) -> None:
        self.session, self.mask, self.priors, self.rng = session, mask, priors, rng
        self.n, self.M = session.n_animals, session.n_animals + ghosts
        self.detection, self.psi = detection, rng.uniform(0.2, 0.8)
        self.real = (np.arange(self.M) < self.n) | (rng.random(self.M) < self.psi)
        self.centres = self.anywhere()
        self.sites = session.mean_locations
        self.centres[: self.n] = mask.xy[distances(self.sites, mask.xy).argmin(axis=1)]
        # The more often an animal was seen, the better its centre is known, so the less it moves.
        seen = np.bincount(session.animal, minlength=self.M)
        self.strides = 1.6 * detection.sigma / np.sqrt(np.maximum(seen, 1))[:, None]
        self.steps = dict.fromkeys(detection.parameters, 2 / np.sqrt(session.n_detections))
        self.effort = session.effort  # (detectors, occasions)
        self.exposure = self.effort.cumsum(axis=1).T[session.last_at_risk]  # (n, detectors)
        self.log_p = self.log_chance(self.centres, detection)

    def log_chance(self, centres: FloatArray, detection: Detection) -> FloatArray:
        """The log chance of each history, were its animal real. The first n rows were detected."""
        data, n = self.session, self.n
        h = detection.hazard(centre_distances(data.detectors, centres).T)  # (animals, detectors)
        log_p = -np.einsum("ik,k->i", h, self.effort.sum(axis=1))  # the chance of all misses
        log_p[:n] = -np.einsum("ik,ik->i", h[:n], self.exposure)  # removal ends the exposure
        here = self.effort[data.detector, data.occasion] * h[data.animal, data.detector]
        term = np.log(np.maximum(here, 1e-300))
        if data.detectors.detector != "count":
            load = here
            if data.detectors.exclusive:
                load = np.einsum("jk,kj->j", h[data.animal], self.effort[:, data.occasion])
            load = np.maximum(load, 1e-300)
            term += load + np.log(to_probability(load) / load)  # log(expm1(load) / load)
        log_p[:n] += np.bincount(data.animal, term)
        return np.asarray(log_p)

    def step(self, tune: bool = False) -> None:
        """Update everything once. In the warm-up, `tune` adjusts the size of the steps."""
        self.move_centres()
        a, b = self.priors.psi
        for _ in range(3):  # These two hold each other back, and cost little to repeat.
            self.flip_switches()
            self.psi = self.rng.beta(a + self.real.sum(), b + self.M - self.real.sum())
        for name in self.steps:
            accepted = self.change_detection(name)
            self.steps[name] *= np.exp(0.1 * tune * (accepted - 0.44))

    def move_centres(self) -> None:
        """Propose a move for each centre. A ghost that is off has no data to object."""
        tried = self.centres + self.strides * self.rng.standard_normal((self.M, 2))
        tried = np.where(self.rng.random((self.M, 1)) < LEAP, self.anywhere(), tried)
        tried = np.where(self.mask.contains(tried)[:, None], tried, self.centres)
        log_p = self.log_chance(tried, self.detection)
        accepted = ~self.real | (np.log(self.rng.random(self.M)) < log_p - self.log_p)
        self.centres = np.where(accepted[:, None], tried, self.centres)
        self.log_p = np.where(accepted, log_p, self.log_p)

    def chance_real(self) -> FloatArray:
        """A ghost is real in proportion to psi times its chance of being missed where it is."""
        real_and_missed = self.psi * np.exp(self.log_p[self.n :])
        return real_and_missed / (real_and_missed + 1 - self.psi)

    def flip_switches(self) -> None:
        """Toss a coin for each ghost, weighted by `chance_real`."""
        self.real[self.n :] = self.rng.random(self.M - self.n) < self.chance_real()

    def change_detection(self, name: str) -> bool:
        """Propose to multiply one parameter by a factor, and judge that on the real animals."""
        old, n, centres = self.detection.parameters, self.n, self.centres.copy()
        factor = np.exp(self.steps[name] * self.rng.standard_normal())
        new, log_ratio = old | {name: old[name] * factor}, 0.0
        if name == "sigma":
            # σ alone could barely move. So keep the rate of detection, and each centre's distance
            # from its captures in units of σ. Stretching n centres has a Jacobian of factor ** 2n.
            new[next(iter(old))] /= factor**2
            centres[:n] = self.sites + factor * (centres[:n] - self.sites)
            log_ratio = 2 * n * np.log(factor)
        for key in old:  # Steps are even in the logarithm, which new / old allows for.
            prior = getattr(self.priors, key)
            log_ratio += (
                prior.logpdf(new[key]) - prior.logpdf(old[key]) + np.log(new[key] / old[key])
            )
        if log_ratio == -np.inf or new.get("g0", 0) > 1 or not self.mask.contains(centres).all():
            return False
        detection = Detection(self.detection.detectfn, **new)
        log_p = self.log_chance(centres[self.real], detection)
        if np.log(self.rng.random()) >= log_ratio + log_p.sum() - self.log_p[self.real].sum():
            return False
        self.detection, self.centres, self.log_p[self.real] = detection, centres, log_p
        return True

    def anywhere(self) -> FloatArray:
        """M places, uniform over the mask."""
        cells = self.mask.xy[self.rng.integers(len(self.mask), size=self.M)]
        return cells + self.rng.uniform(-0.5, 0.5, (self.M, 2)) * self.mask.spacing

    @property
    def draw(self) -> dict[str, float]:
        """The present values: D per hectare, the detection parameters, N and psi."""
        size = int(self.real.sum())
        return {"D": size / self.mask.area, **self.detection.parameters, "N": size, "psi": self.psi}
