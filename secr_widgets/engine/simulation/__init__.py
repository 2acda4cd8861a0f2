"""Made-up populations and surveys of them.

Read `simulate.py` first: it places a `population`, and gives the hazards to the loop in
`occasions.py`. That draws detections by `sampling` (or, for a search, `cue_sampling`). `live.py`
is the simulator's survey, whose detectors and settings can change between any two occasions.
`misidentify.py` adds errors of identity to a survey, and gives its `identities`.
"""
