"""From a survey to estimates. Read `fitting.py` first.

It takes a survey once through `model`, `likelihood`, `optimiser` and `results`, each of which uses
only those before it. `bayes` is the other way to fit, by data augmentation.
"""
