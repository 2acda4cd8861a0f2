"""The likelihood, written twice. The equation numbers are those of docs/model.md.

Read `plain.py` first. It is the whole likelihood in the published notation, and is slow.

The other files compute the same value quickly, together with its gradient, and tests hold the two
equal. They go from `hazards` in each mask cell, to the probabilities of the capture `histories`,
to `integrals` over the mask, and then to the `total`. `gradient` goes back through those steps.
"""
