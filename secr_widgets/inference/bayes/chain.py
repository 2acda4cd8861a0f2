"""One Markov chain for the SECR model with data augmentation (Royle and Young 2008).

The n detected animals are joined by M - n augmented individuals, which have no detections. For each
individual i, with activity centre s_i, inclusion indicator z_i and detection history ω_i:

    s_i ~ Uniform(state space)                  `centres`
    z_i ~ Bernoulli(ψ)                          `real` and `psi`
    ω_i ~ Pr(ω | s_i) if z_i = 1                `log_p`
    N = Σ z_i, and D = N / (area of the state space)

An individual with z_i = 0 is never detected. The sampler is Metropolis within Gibbs: z and ψ are
drawn from their full conditional distributions, and the rest are updated by Metropolis-Hastings.
"""

from __future__ import annotations

import numpy as np

from secr_widgets.engine.common.arrays import FloatArray, distances
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.detection.distance import centre_distances
from secr_widgets.engine.detection.functions import Detection, to_probability
from secr_widgets.inference.bayes.priors import Priors

INDEPENDENCE_RATE = 0.05
"""The share of independence proposals, from the prior, which let a centre cross non-habitat."""
TARGET_ACCEPTANCE = 0.44
"""The burn-in tunes each detection parameter's proposals towards this rate of acceptance."""


class Chain:
    """The current state of one Markov chain. Each call of `step` moves it on by one draw.

    `sw.sample_posterior` makes and runs several chains for you. This class is public so that you
    can read how the sampler works, and run its updates one at a time, in any order.

    Parameters
    ----------
    session : Session
        The data, from point detectors.
    mask : Mask
        The state space, in which the activity centres lie.
    detection : Detection
        The starting values of the detection parameters.
    ghosts : int
        The number of augmented individuals, which have no detections.
    priors : Priors
        The priors. That of σ must be given, and so must that of lambda0 for a hazard function.
    rng : numpy.random.Generator
        The source of random numbers.

    Attributes
    ----------
    n, M : int
        The number of detected animals, and that number plus the augmented individuals.
    centres : numpy.ndarray
        The activity centres in metres, with shape (M, 2). The detected animals come first.
    real : numpy.ndarray of bool
        The inclusion indicators z, with shape (M,). Those of the detected animals are always True.
    psi : float
        The inclusion probability ψ.

    References
    ----------
    Royle and Young (2008). Ecology 89: 2281-2289.

    Examples
    --------
    >>> import numpy as np
    >>> import secr_widgets as sw
    >>> traps, truth = sw.grid(4, 4, 30), sw.Detection(g0=0.3, sigma=20)
    >>> session = sw.simulate_survey(traps, truth, 5, density=10, seed=1).session()
    >>> priors, rng = sw.Priors(sigma=(0, 100)), np.random.default_rng(1)
    >>> chain = Chain(session, sw.make_mask(traps, 80), truth, 80, priors, rng)
    >>> chain.step()
    >>> chain.n, chain.M, list(chain.draw)
    (26, 106, ['D', 'g0', 'sigma', 'N', 'psi'])
    """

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
        self.mean_xy = session.mean_locations
        self.centres[: self.n] = mask.xy[distances(self.mean_xy, mask.xy).argmin(axis=1)]
        # The more detections an animal has, the better its centre is known, so the less it moves.
        seen = np.bincount(session.animal, minlength=self.M)
        self.centre_sd = 1.6 * detection.sigma / np.sqrt(np.maximum(seen, 1))[:, None]
        self.proposal_sd = dict.fromkeys(detection.parameters, 2 / np.sqrt(session.n_detections))
        self.effort = session.effort  # (detectors, occasions)
        self.exposure = self.effort.cumsum(axis=1).T[session.last_at_risk]  # (n, detectors)
        self.log_p = self.log_chance(self.centres, detection)
        self._outdated = False  # Whether log_p is for an earlier detection function where z = 0.

    def log_chance(self, centres: FloatArray, detection: Detection) -> FloatArray:
        """Calculate the log-likelihood of each individual's history, if it is in the population.

        Parameters
        ----------
        centres : numpy.ndarray
            Activity centres in metres, with shape (individuals, 2). The first n rows are for the
            detected animals. The rest are for individuals that were never detected.
        detection : Detection
            The detection function.

        Returns
        -------
        numpy.ndarray
            One value per individual, without the terms that depend only on the data.

        Examples
        --------
        An individual that lives very far from the traps is certain to be missed:

        >>> import numpy as np
        >>> import secr_widgets as sw
        >>> traps, truth = sw.grid(4, 4, 30), sw.Detection(g0=0.3, sigma=20)
        >>> session = sw.simulate_survey(traps, truth, 5, density=10, seed=1).session()
        >>> priors, rng = sw.Priors(sigma=(0, 100)), np.random.default_rng(1)
        >>> chain = Chain(session, sw.make_mask(traps, 80), truth, 80, priors, rng)
        >>> centres = np.vstack([chain.centres[: chain.n], [(1000, 1000)]])
        >>> float(np.exp(chain.log_chance(centres, truth)[-1]))
        1.0
        """
        data, n = self.session, self.n
        h = detection.hazard(centre_distances(data.detectors, centres).T)  # (animals, detectors)
        # Start from minus the cumulative hazard, which is the log probability of no detection.
        # An animal's removal ends its exposure.
        log_p = -np.einsum("ik,k->i", h, self.effort.sum(axis=1))
        log_p[:n] = -np.einsum("ik,ik->i", h[:n], self.exposure)
        # Each detection then adds log(uh) for a count, where u is the effort. Otherwise it adds
        # log(uh (exp(H) - 1) / H), where H is the sum of uh over the detectors that compete for the
        # animal on that occasion: all the traps, or just the one proximity detector.
        uh = self.effort[data.detector, data.occasion] * h[data.animal, data.detector]
        term = np.log(np.maximum(uh, 1e-300))  # (detections,)
        if data.detectors.detector != "count":
            total = uh
            if data.detectors.exclusive:
                total = np.einsum("jk,kj->j", h[data.animal], self.effort[:, data.occasion])
            total = np.maximum(total, 1e-300)
            term += total + np.log(to_probability(total) / total)  # This form cannot overflow.
        log_p[:n] += np.bincount(data.animal, term)
        return np.asarray(log_p)

    def step(self, tune: bool = False) -> None:
        """Make one draw, by updating the centres, then z and ψ, then the detection parameters.

        Parameters
        ----------
        tune : bool, default False
            Whether to adjust the size of the proposals for the detection parameters. Do this only
            during the burn-in.

        Examples
        --------
        >>> import numpy as np
        >>> import secr_widgets as sw
        >>> traps, truth = sw.grid(4, 4, 30), sw.Detection(g0=0.3, sigma=20)
        >>> session = sw.simulate_survey(traps, truth, 5, density=10, seed=1).session()
        >>> priors, rng = sw.Priors(sigma=(0, 100)), np.random.default_rng(1)
        >>> chain = Chain(session, sw.make_mask(traps, 80), truth, 80, priors, rng)
        >>> for _ in range(20):
        ...     chain.step(tune=True)
        >>> chain.n <= chain.draw["N"] <= chain.M
        True
        """
        self.move_centres()
        a, b = self.priors.psi
        for _ in range(3):  # z and psi are strongly correlated, and cost little to repeat.
            self.flip_switches()
            self.psi = self.rng.beta(a + self.real.sum(), b + self.M - self.real.sum())
        for name in self.proposal_sd:
            accepted = self.change_detection(name)
            self.proposal_sd[name] *= np.exp(0.1 * tune * (accepted - TARGET_ACCEPTANCE))

    def move_centres(self) -> None:
        """Update every activity centre by one Metropolis step.

        A proposed centre is accepted with probability min(1, likelihood ratio). An individual that
        is not in the population has no likelihood, so it accepts any move within the mask.

        Examples
        --------
        >>> import numpy as np
        >>> import secr_widgets as sw
        >>> traps, truth = sw.grid(4, 4, 30), sw.Detection(g0=0.3, sigma=20)
        >>> session = sw.simulate_survey(traps, truth, 5, density=10, seed=1).session()
        >>> priors, rng = sw.Priors(sigma=(0, 100)), np.random.default_rng(1)
        >>> chain = Chain(session, sw.make_mask(traps, 80), truth, 80, priors, rng)
        >>> before = chain.centres
        >>> chain.move_centres()
        >>> int((chain.centres != before).any(axis=1).sum()), chain.M
        (67, 106)
        """
        proposed = self.centres + self.centre_sd * self.rng.standard_normal((self.M, 2))
        from_prior = self.rng.random((self.M, 1)) < INDEPENDENCE_RATE
        proposed = np.where(from_prior, self.anywhere(), proposed)
        proposed = np.where(self.mask.contains(proposed)[:, None], proposed, self.centres)
        log_p = self.log_chance(proposed, self.detection)
        accepted = ~self.real | (np.log(self.rng.random(self.M)) < log_p - self.log_p)
        self.centres = np.where(accepted[:, None], proposed, self.centres)
        self.log_p = np.where(accepted, log_p, self.log_p)
        self._outdated = False

    def chance_real(self) -> FloatArray:
        """Calculate the probability that each augmented individual is in the population.

        By Bayes' rule it is ψq / (ψq + 1 - ψ), where q is the probability that an animal with that
        activity centre is never detected. This is the full conditional distribution of z.

        Returns
        -------
        numpy.ndarray
            One probability per augmented individual.

        Examples
        --------
        It is nearly 0 among the traps, and nearly ψ far from them:

        >>> import numpy as np
        >>> import secr_widgets as sw
        >>> traps, truth = sw.grid(4, 4, 30), sw.Detection(g0=0.3, sigma=20)
        >>> session = sw.simulate_survey(traps, truth, 5, density=10, seed=1).session()
        >>> priors, rng = sw.Priors(sigma=(0, 100)), np.random.default_rng(1)
        >>> chain = Chain(session, sw.make_mask(traps, 80), truth, 80, priors, rng)
        >>> chain.psi = 0.5
        >>> p = chain.chance_real()
        >>> round(float(p.min()), 1), round(float(p.max()), 1)
        (0.0, 0.5)
        """
        if self._outdated:
            self.log_p, self._outdated = self.log_chance(self.centres, self.detection), False
        psi_q = self.psi * np.exp(self.log_p[self.n :])
        return psi_q / (psi_q + 1 - self.psi)

    def flip_switches(self) -> None:
        """Draw each augmented individual's inclusion indicator z, with probability `chance_real`.

        This is the Gibbs update of z, from its full conditional distribution.

        Examples
        --------
        >>> import numpy as np
        >>> import secr_widgets as sw
        >>> traps, truth = sw.grid(4, 4, 30), sw.Detection(g0=0.3, sigma=20)
        >>> session = sw.simulate_survey(traps, truth, 5, density=10, seed=1).session()
        >>> priors, rng = sw.Priors(sigma=(0, 100)), np.random.default_rng(1)
        >>> chain = Chain(session, sw.make_mask(traps, 80), truth, 80, priors, rng)
        >>> chain.flip_switches()
        >>> int(chain.real[chain.n :].sum())
        27
        """
        self.real[self.n :] = self.rng.random(self.M - self.n) < self.chance_real()

    def change_detection(self, name: str) -> bool:
        """Update one detection parameter by a Metropolis-Hastings step on the log scale.

        Only the individuals that are in the population contribute to the likelihood ratio. A
        proposal for σ also rescales g0 or lambda0, and the detected animals' centres, because these
        are strongly correlated with it.

        Parameters
        ----------
        name : {"g0", "lambda0", "sigma"}
            A parameter of the chain's detection function.

        Returns
        -------
        bool
            Whether the proposal was accepted.

        Examples
        --------
        >>> import numpy as np
        >>> import secr_widgets as sw
        >>> traps, truth = sw.grid(4, 4, 30), sw.Detection(g0=0.3, sigma=20)
        >>> session = sw.simulate_survey(traps, truth, 5, density=10, seed=1).session()
        >>> priors, rng = sw.Priors(sigma=(0, 100)), np.random.default_rng(1)
        >>> chain = Chain(session, sw.make_mask(traps, 80), truth, 80, priors, rng)
        >>> sum(chain.change_detection("sigma") for _ in range(20))
        10
        """
        old, n, centres = self.detection.parameters, self.n, self.centres.copy()
        factor = np.exp(self.proposal_sd[name] * self.rng.standard_normal())
        new, log_ratio = old | {name: old[name] * factor}, 0.0
        if name == "sigma":
            # σ alone could barely move. So keep the rate of detection, and each centre's distance
            # from its captures in units of σ. Stretching n centres has a Jacobian of factor ** 2n.
            new[next(iter(old))] /= factor**2
            centres[:n] = self.mean_xy + factor * (centres[:n] - self.mean_xy)
            log_ratio = 2 * n * np.log(factor)
        for key in old:  # new / old is the Hastings ratio of a proposal on the log scale.
            prior = getattr(self.priors, key)
            log_prior_ratio = prior.logpdf(new[key]) - prior.logpdf(old[key])
            log_ratio += log_prior_ratio + np.log(new[key] / old[key])
        if log_ratio == -np.inf or new.get("g0", 0) > 1 or not self.mask.contains(centres).all():
            return False
        detection = Detection(self.detection.detectfn, **new)
        log_p = self.log_chance(centres[self.real], detection)
        if np.log(self.rng.random()) >= log_ratio + log_p.sum() - self.log_p[self.real].sum():
            return False
        self.detection, self.centres, self.log_p[self.real] = detection, centres, log_p
        self._outdated = True
        return True

    def anywhere(self) -> FloatArray:
        """Draw M points from the prior of the activity centres, which is uniform over the mask.

        Returns
        -------
        numpy.ndarray
            Positions in metres, with shape (M, 2).

        Examples
        --------
        >>> import numpy as np
        >>> import secr_widgets as sw
        >>> traps, truth = sw.grid(4, 4, 30), sw.Detection(g0=0.3, sigma=20)
        >>> session = sw.simulate_survey(traps, truth, 5, density=10, seed=1).session()
        >>> priors, rng = sw.Priors(sigma=(0, 100)), np.random.default_rng(1)
        >>> chain = Chain(session, sw.make_mask(traps, 80), truth, 80, priors, rng)
        >>> bool(chain.mask.contains(chain.anywhere()).all())
        True
        """
        cells = self.mask.xy[self.rng.integers(len(self.mask), size=self.M)]
        return cells + self.rng.uniform(-0.5, 0.5, (self.M, 2)) * self.mask.spacing

    @property
    def draw(self) -> dict[str, float]:
        """The current values of D (animals per hectare), the detection parameters, N and psi."""
        size = int(self.real.sum())
        return {"D": size / self.mask.area, **self.detection.parameters, "N": size, "psi": self.psi}
