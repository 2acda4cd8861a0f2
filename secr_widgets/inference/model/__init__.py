"""What is to be estimated: from `model=` to named coefficients on their link scales.

Read `coefficients.py` first.
"""
