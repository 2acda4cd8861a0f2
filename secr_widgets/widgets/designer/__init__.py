"""The Designer: controls and pictures for the functions of `secr_widgets.design`.

Read `fields.py` (the settings), `scenario.py` (the design that they give) and `workbench.py` (what
can be done with it). `screen.py` shows the workbench through `form.py` and `views.py`, and
`widget.py` responds to the user.
"""
