"""`sample_posterior`: several chains, set up from the data and run side by side."""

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
"""Each chain keeps every centre and switch of this many draws, evenly spread."""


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
    """The posterior of N, density and detection, by data augmentation.

    It takes one session of point detectors, and HN, HHN, EX or HEX. `buffer` and `mask` set the
    state space, as for `fit`. It chooses the number of augmented individuals, `ghosts`, unless
    told. Each chain makes `warmup` steps of burn-in, which are discarded, and then `draws` that are
    kept. If interrupted, it gives the draws made so far.
    """
    for name, value in others.items():
        if name in OPTIONS and name not in ("spacing", "start"):
            raise UnknownArgumentError(
                f"The sampler cannot fit {name}={value!r}: it takes density to be flat, and "
                "detection "
                "to be the same for every animal, detector and occasion. Use sw.fit for that."
            )
    reject_unknown("sample_posterior", others, list(signature(sample_posterior).parameters)[:-1])
    draws, warmup = integer("draws", draws, 4, 1_000_000), integer("warmup", warmup, 0, 1_000_000)
    running, messages = start_chains(
        survey, detectfn, buffer, mask, ghosts, priors, integer("chains", chains, 1, 64), seed
    )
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
    table = pd.DataFrame(values.reshape(len(labels), -1), labels, list(first.draw))
    kept = np.concatenate(centres[: len(real)]), np.concatenate(real)
    result = Posterior(
        survey, first.mask, first.priors, table.astype({"N": int}), *kept, tuple(messages)
    )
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
    """Chains scattered round the maximum of the likelihood, and any doubts about data or mask."""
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
    centre = best.detection if best.converged else first_guess(survey, detectfn)
    started = [
        Chain(session, mask, _overdispersed(centre, priors, own), ghosts, priors, own)
        for own in rng.spawn(chains)
    ]
    return started, list(fitted_model(best).data_warnings)


def _overdispersed(detection: Detection, priors: Priors, rng: np.random.Generator) -> Detection:
    """A start of its own for each chain, without which R-hat would show nothing."""
    values = {}
    for name, value in detection.parameters.items():
        prior, value = getattr(priors, name), value * np.exp(rng.uniform(-0.3, 0.3))
        value = min(value, 0.95) if name == "g0" else value
        values[name] = value if np.isfinite(prior.logpdf(value)) else float(prior.median())
    return Detection(detection.detectfn, **values)
