from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.special import betaln, gammaln, logsumexp

import secr_widgets as sw
from secr_widgets.inference.bayes.chain import Chain

TRUTH = sw.Detection("HN", g0=0.4, sigma=20)


def small_case(kind):
    """Uneven effort, and a mask with a lake in it."""
    usage = np.random.default_rng(1).choice([0, 1, 1, 2], (9, 4))
    detectors = replace(sw.grid(3, 3, 25, kind), usage=usage)
    mask = sw.make_mask(
        detectors, 60, spacing=4, exclude=[(30, -70), (45, -70), (45, 40), (30, 40)]
    )
    return sw.simulate_survey(detectors, TRUTH, 4, density=9, mask=mask, seed=1), mask


def by_quadrature(survey, mask, ghosts, sigma_prior, psi):
    """Posterior means, summing over a grid of g0 and σ, the mask's cells, and every N."""
    n, size = survey.n_animals, np.arange(survey.n_animals, survey.n_animals + ghosts + 1)
    ways = -gammaln(size - n + 1) - gammaln(size[-1] - size + 1)
    log_prior = ways + betaln(psi[0] + size, psi[1] + size[-1] - size)
    g0, sigma = np.linspace(0, 1, 49)[1::2], np.linspace(9, 42, 23)
    table = np.empty((len(g0), len(sigma), len(size)))
    for i, j in np.ndindex(table.shape[:2]):
        detection = sw.Detection(g0=g0[i], sigma=sigma[j])
        esa = sw.effective_sampling_area(survey.detectors, detection, mask, 4)
        histories = sw.log_likelihood(survey, detection, mask, density=1) + esa
        table[i, j] = (
            histories + (size - n) * np.log1p(-esa / mask.area) + sigma_prior.logpdf(sigma[j])
        )
    chance = np.exp(table + log_prior - logsumexp(table + log_prior))
    grids = np.meshgrid(g0, sigma, size, indexing="ij")
    return {
        name: (chance * grid).sum() for name, grid in zip(("g0", "sigma", "N"), grids, strict=True)
    }


@pytest.mark.parametrize("kind", ["proximity", "multi", "count"])
@pytest.mark.slow
def test_the_sampler_agrees_with_quadrature(kind):
    survey, mask = small_case(kind)
    priors = sw.Priors(psi=(2, 3), sigma=stats.lognorm(0.25, scale=22))
    options = {"mask": mask, "ghosts": 50, "priors": priors, "chains": 2, "draws": 3500}
    posterior = sw.sample_posterior(survey, seed=1, warn=False, **options)
    for name, exact in by_quadrature(survey, mask, 50, priors.sigma, priors.psi).items():
        error = posterior.diagnostics.mc_error[name]
        assert abs(posterior.estimates.estimate[name] - exact) < 3.5 * error < 0.08 * exact
    assert mask.contains(posterior.centres.reshape(-1, 2)).all()
    assert posterior.real[:, : survey.n_animals].all()
    assert "lognorm(0.25, scale=22)" in repr(posterior)


@pytest.fixture(scope="module")
def survey():
    return sw.simulate_survey(sw.grid(4, 4, 25), TRUTH, 5, density=15, seed=1)


def test_it_chooses_enough_ghosts_and_one_seed_gives_one_answer(survey):
    first, second = (
        sw.sample_posterior(survey, "HHN", draws=200, warmup=100, seed=2, warn=False) for _ in "ab"
    )
    assert first.draws.equals(second.draws)
    assert not any("ghosts" in warning for warning in first.warnings)
    fit = sw.fit(survey, "HHN").estimates
    assert first.estimates.columns.equals(fit.columns)
    assert (abs(first.estimates.estimate[fit.index] - fit.estimate) < fit.se).all()
    assert first.plot().patches[0].get_data().values.sum() == len(first.draws)
    assert len(sw.plots.trace(first, "sigma").lines) == 4


def test_too_few_ghosts_and_chains_that_disagree_are_warned_of(survey):
    with pytest.warns(sw.DataWarning) as caught:
        sw.sample_posterior(survey, ghosts=5, draws=8, warmup=0, seed=1)
    messages = " ".join(str(warning.message) for warning in caught)
    assert "Too few ghosts" in messages
    assert "chains disagree" in messages


def test_an_interruption_keeps_the_draws(survey, monkeypatch):
    calls, step = iter(range(999)), Chain.step

    def interrupted(chain, tune):
        if next(calls) == 2 * (5 + 20) + 1:
            raise KeyboardInterrupt
        step(chain, tune)

    monkeypatch.setattr(Chain, "step", interrupted)
    posterior = sw.sample_posterior(survey, chains=2, warmup=5, seed=1, warn=False)
    assert len(posterior.draws) == 2 * 20
    assert any("stopped after 20 of" in warning for warning in posterior.warnings)


def test_a_prior_that_excludes_the_best_fit_is_obeyed(survey):
    priors = sw.Priors(sigma=(30, 31))
    draws = sw.sample_posterior(
        survey, priors=priors, draws=20, warmup=20, warn=False, seed=1
    ).draws
    assert draws.sigma.between(30, 31).all()


@pytest.mark.parametrize(
    "prior", [{"g0": (0, 2)}, {"sigma": (5, 1)}, {"psi": (0, 1)}, {"sigma": 3}]
)
def test_bad_priors(prior):
    with pytest.raises(sw.InputError, match=next(iter(prior))):
        sw.Priors(**prior)


def test_z_has_its_full_conditional_straight_after_an_update_of_detection():
    survey, mask = small_case("multi")
    priors, rng = sw.Priors(sigma=(0, 100)), np.random.default_rng(1)
    chain = Chain(survey.session(), mask, TRUTH, 40, priors, rng)
    for _ in range(10):
        chain.change_detection("g0")
        chain.change_detection("sigma")
        psi_q = chain.psi * np.exp(chain.log_chance(chain.centres, chain.detection)[chain.n :])
        assert chain.chance_real() == pytest.approx(psi_q / (psi_q + 1 - chain.psi))
        chain.step()
    assert chain.detection.sigma != TRUTH.sigma
