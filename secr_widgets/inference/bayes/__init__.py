"""Bayesian estimation by data augmentation and Markov chain Monte Carlo (MCMC).

Read `chain.py` first: it states the model. `sampler.py` runs several chains under the `priors`, and
gives a `posterior`.
"""
