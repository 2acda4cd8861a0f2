"""The chance of the data, given the coefficients. Nothing here knows a term by name.

Read `histories.py` first. The path is `hazards` (at each mask cell), `histories` (of each animal),
`integrals` (over the mask and the classes), then the `total`. The gradient goes back the same way.
"""
