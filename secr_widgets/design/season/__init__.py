"""The field season, without its widget. Read `rules.py` first; `island.py` hides the animals.

`score` gives points to an interval, `verdict` judges a season in words, `clues` describes the
captures, and `saving` keeps a player's choices and replays them.
"""
