"""The world of a survey, with no files and no fitting. Each folder uses only those before it:

`common` (errors, limits, display), `data` (detectors, masks, surveys), `detection` (the probability
of being detected) and `simulation`. Read `data/survey.py` first.
"""
