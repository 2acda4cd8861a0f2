"""From the maximum of the likelihood to estimates, confidence intervals, checks and warnings.

`fit.py` has the public `Fit`, whose methods hand their work to the other files. To follow the
statistics, read these in order:

1. `delta.py`: standard errors by the delta method, and Wald intervals.
2. `density.py`: mean density, the effective sampling area, and the Horvitz-Thompson estimator.
3. `estimates.py`: the rows of `Fit.estimates`.
4. `fitted.py`: `FittedModel`, through which the rest of the library reads a fit.

Each other file has one method: abundance in a region, the posterior of a centre, the profile
likelihood, AIC, model averaging, or a check by parametric bootstrap (`goodness.py`, `closure.py`).
"""
