"""The field season, without its widget. Read `rules.py` first; `island.py` hides the animals."""
