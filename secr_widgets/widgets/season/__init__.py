"""The field season's widget. `widget.py` takes each step, and `screen.py` shows it.

The rules are in `secr_widgets.design.season`.
"""
