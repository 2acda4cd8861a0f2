"""Finding the top of the likelihood, and its curvature there.

Read `maximise.py` first. It begins at one of the `starts`, and calls `climb` on ever finer cells.
"""
