"""What is to be estimated: from `model=` to a matrix that gives each parameter from coefficients.

Read `coefficients.py` first. `formulas` reads the text, and `variables` says what its names mean.
`encounters` lists the circumstances in which animals met detectors, `predictors` makes a row of
the design matrix for each, and `matrices` gathers those rows for the likelihood.
"""
