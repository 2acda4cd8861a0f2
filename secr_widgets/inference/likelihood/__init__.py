"""The chance of the data, given the coefficients.

Read `histories.py` first. The path is `hazards` (at each mask cell), `histories` (of each animal),
`integrals` (over the mask), then the `total`. `jets.py` carries the derivatives along.
"""
