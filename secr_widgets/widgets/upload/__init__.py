"""The form for a learner's own files. `reading.py` makes the calls that `widget.py` shows."""
