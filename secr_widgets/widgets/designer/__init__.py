"""The Designer: controls and pictures for the functions of `secr_widgets.design`.

Read `fields.py` (the settings), `scenario.py` (the design that they give), `workbench.py` (what can
be done with it) and then `widget.py`, which joins those to `form.py` and `views.py`.
"""
