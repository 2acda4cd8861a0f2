"""Made-up populations and surveys of them.

Read `simulate.py` first: it places a `population`, then draws detections by `sampling` (or, for a
search, `cue_sampling`). `live.py` does the same an occasion at a time, for the simulator.
"""
