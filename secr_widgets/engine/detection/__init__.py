"""From distance to the probability of being detected, and the area that a survey samples.

Read `functions.py` first, then `esa.py`. `cues.py`, and `overlap.py` after it, give the hazard of
a searched area or transect. `strip.py` is the older way to an area, with no detection function.
"""
