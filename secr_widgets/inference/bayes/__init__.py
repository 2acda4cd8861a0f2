"""Fitting by data augmentation.

Read `chain.py` first. `sampler.py` runs several chains under the `priors`, and gives a `posterior`.
"""
