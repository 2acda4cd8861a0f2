"""`sample_posterior`: several chains, set up from the data and run side by side."""

from __future__ import annotations

import warnings
from dataclasses import replace
from inspect import signature

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import Seed
from secr_widgets.engine.common.limits import MAX_ANIMALS, within_limit
from secr_widgets.engine.common.progress import progress_bar
from secr_widgets.engine.common.validation import (
    DataWarning,
    InputError,
    UnknownArgumentError,
    choice,
    generator,
    instance,
    integer,
    reject_unknown,
)
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.distance import uses_paths
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.inference.bayes.chain import Chain
from secr_widgets.inference.bayes.posterior import Posterior
from secr_widgets.inference.bayes.priors import Priors
from secr_widgets.inference.fitting import OPTIONS, fit
from secr_widgets.inference.optimiser.starts import first_guess
from secr_widgets.inference.results.fitted import fitted_model

HEADROOM = 1.4
"""M is this many times the upper 95% limit of N from maximum likelihood."""
MOST_AUGMENTED_PER_ANIMAL = 50
MAX_CHAIN_PAIRS = 20_000_000
KEPT_CENTRES = 100
"""Each chain keeps every centre and inclusion indicator of this many draws, evenly spread."""


def sample_posterior(
    survey: Survey,
    detectfn: str = "HN",
    *,
    buffer: float | None = None,
    mask: Mask | None = None,
    ghosts: int | None = None,
    priors: Priors | None = None,
    chains: int = 4,
    draws: int = 1600,
    warmup: int = 250,
    seed: Seed = None,
    warn: bool = True,
    **others: object,
) -> Posterior:
    """Estimate density by Bayesian data augmentation, using Markov chain Monte Carlo (MCMC).

    The detected animals are joined by augmented individuals, which have no detections, to make M in
    all. The sampler repeatedly draws an activity centre for each, and whether it is part of the
    population. N is the number that are, and density is N divided by the area of the habitat mask,
    which Bayesian papers call the state space.

    Density is flat in this model, and detection is the same for every animal, detector and
    occasion. For other models, use `fit`. The credible interval describes the realised N on the
    mask, so it is narrower than the default confidence interval of `fit`, and is like that of
    `distribution="binomial"`. If you press the kernel's stop button, you get the draws made so far.

    Parameters
    ----------
    survey : Survey
        One session of point detectors.
    detectfn : {"HN", "HHN", "EX", "HEX"}, default "HN"
        The detection function: half-normal or exponential. The added H marks the hazard form.
    buffer : float, optional
        How far the state space extends from the detectors, in metres. With neither a buffer nor a
        mask, a wide enough buffer is found as in `fit`.
    mask : Mask, optional
        The state space, instead of a buffer.
    ghosts : int, optional
        The number of augmented individuals. By default M is about 1.4 times the upper 95%
        confidence limit of N from maximum likelihood. There is a warning if N comes close to M.
    priors : Priors, optional
        The prior distributions. The default is `Priors()`.
    chains : int, default 4
        The number of chains. Each starts from different values, so that R-hat can compare them.
    draws : int, default 1600
        The number of draws to keep from each chain.
    warmup : int, default 250
        The number of steps of burn-in in each chain. They tune the sampler, and are discarded.
    seed : int or numpy.random.Generator, optional
        Sets the random numbers, so that the result can be repeated.
    warn : bool, default True
        Whether to issue the result's `warnings` as `DataWarning`.
    **others : dict
        No other argument is accepted. An option that only `fit` has, such as `model`, gets an error
        that explains why.

    Returns
    -------
    Posterior
        The `draws`, with their summary in `estimates` and their `diagnostics`.

    References
    ----------
    Royle and Young (2008). Ecology 89: 2281-2289.

    Royle, Chandler, Sollmann and Gardner (2014). Spatial capture-recapture.

    Examples
    --------
    This run is kept short for speed. A real analysis needs at least the default number of draws.

    >>> import secr_widgets as sw
    >>> truth = sw.Detection(g0=0.3, sigma=20)
    >>> survey = sw.simulate_survey(sw.grid(4, 4, 30), truth, 5, density=10, seed=1)
    >>> posterior = sw.sample_posterior(survey, chains=2, draws=100, warmup=50, seed=1, warn=False)
    >>> density = posterior.estimates.loc["D"]
    >>> bool(density["lcl"] < 10 < density["ucl"])
    True
    """
    if uses_paths(others.pop("distance", "euclidean"), has_resistance=False):
        raise UnknownArgumentError(
            'The sampler does not support distance="path": it measures distance in straight lines. '
            "Use sw.fit for least-cost paths."
        )
    for name, value in others.items():
        if name in OPTIONS and name not in ("spacing", "start"):
            raise UnknownArgumentError(
                f"The sampler cannot fit {name}={value!r}: it takes density to be flat, and "
                "detection to be the same for every animal, detector and occasion. Use sw.fit "
                "for that."
            )
    reject_unknown("sample_posterior", others, list(signature(sample_posterior).parameters)[:-1])
    draws, warmup = integer("draws", draws, 4, 1_000_000), integer("warmup", warmup, 0, 1_000_000)
    chains = integer("chains", chains, 1, 64)
    running, messages = start_chains(survey, detectfn, buffer, mask, ghosts, priors, chains, seed)
    rows, centres, real = [], [], []
    try:
        with progress_bar("Sampling", "steps", warmup + draws) as progress:
            for index in range(-warmup, draws):
                for chain in running:
                    chain.step(tune=index < 0)
                if index >= 0 and index % max(draws // KEPT_CENTRES, 1) == 0:
                    centres.append([chain.centres for chain in running])
                    real.append([chain.real.copy() for chain in running])
                if index >= 0:
                    rows.append([list(chain.draw.values()) for chain in running])
                progress.update()
    except KeyboardInterrupt:
        if not rows:
            raise
        messages.append(f"Sampling was stopped after {len(rows):,} of {draws:,} draws per chain.")
    first, values = running[0], np.array(rows).swapaxes(0, 1)  # (chains, draws, quantities)
    labels = pd.MultiIndex.from_product([range(chains), range(len(rows))], names=["chain", "draw"])
    table = pd.DataFrame(values.reshape(len(labels), -1), labels, list(first.draw)).astype(
        {"N": int}
    )
    kept = np.concatenate(centres[: len(real)]), np.concatenate(real)
    result = Posterior(survey, first.mask, first.priors, table, *kept, tuple(messages))
    for message in result.warnings if warn else ():
        warnings.warn(message, DataWarning, stacklevel=2)
    return result


def start_chains(
    survey: Survey,
    detectfn: str = "HN",
    buffer: float | None = None,
    mask: Mask | None = None,
    ghosts: int | None = None,
    priors: Priors | None = None,
    chains: int = 1,
    seed: Seed = None,
) -> tuple[list[Chain], list[str]]:
    """Chains that start near the maximum likelihood estimate, and the warnings about the data."""
    if len(instance("survey", survey, Survey).sessions) > 1:
        raise InputError("The sampler takes one session: pass sw.Survey((survey.session(name),)).")
    session, rng = survey.session(), generator(seed)
    session.detectors.require_points("The sampler")
    priors = instance("priors", priors or Priors(), Priors)
    detectfn = choice("detectfn", detectfn, ("HN", "HHN", "EX", "HEX"))
    best = fit(survey, detectfn, buffer=buffer, mask=mask, warn=False)
    mask, n = best.mask, session.n_animals
    if ghosts is None:
        upper = best.estimates["ucl"].iloc[0] * mask.area if best.converged else np.inf
        ghosts = int(np.clip(HEADROOM * upper - n, 30, MOST_AUGMENTED_PER_ANIMAL * n))
    ghosts = integer("ghosts", ghosts, 1, MAX_ANIMALS)
    pairs = (n + ghosts) * len(session.detectors)
    within_limit("pairs of animal and detector", pairs, MAX_CHAIN_PAIRS, "Use a narrower buffer.")
    west, south, east, north = mask.bounds
    priors = replace(
        priors,
        sigma=priors.sigma or (0, max(east - west, north - south)),
        lambda0=priors.lambda0 or (0, 100 / session.effort[session.effort > 0].mean()),
    )
    estimate = best.detection if best.converged else first_guess(survey, detectfn)
    started = [
        Chain(session, mask, _overdispersed(estimate, priors, own), ghosts, priors, own)
        for own in rng.spawn(chains)
    ]
    return started, list(fitted_model(best).data_warnings)


def _overdispersed(detection: Detection, priors: Priors, rng: np.random.Generator) -> Detection:
    """A different starting point for each chain, which R-hat needs to detect poor mixing."""
    values = {}
    for name, value in detection.parameters.items():
        prior, value = getattr(priors, name), value * np.exp(rng.uniform(-0.3, 0.3))
        value = min(value, 0.95) if name == "g0" else value
        values[name] = value if np.isfinite(prior.logpdf(value)) else float(prior.median())
    return Detection(detection.detectfn, **values)
