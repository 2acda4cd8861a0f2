"""What a fit gives: estimates, abundance, centres, comparisons, checks and warnings.

Read `fit.py` first. Each method of `Fit` hands its work to another file here.
"""
