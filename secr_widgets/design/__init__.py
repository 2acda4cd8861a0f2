"""Before the survey: layouts, expected counts, precision, power, spacing, cost and replicates.

Read `design.py` first. `season` holds the rules of the field season, which uses them all.
"""
