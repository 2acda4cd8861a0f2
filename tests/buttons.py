"""Pressing a widget's button from Python."""

from secr_widgets.widgets.base import descendants


def press(explorer, label):
    next(w for w in descendants(explorer) if getattr(w, "description", "") == label).click()
