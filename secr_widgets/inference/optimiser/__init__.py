"""Finding the maximum of the likelihood, and the Hessian there.

Read `maximise.py` first. It takes its starting values from `starts`, and calls the quasi-Newton
method in `newton` on finer and finer masks.
"""
