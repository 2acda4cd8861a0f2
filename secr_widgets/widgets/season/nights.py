"""A survey shown night by night. It is already made, so the browser's clock only reveals it."""

import ipywidgets

from secr_widgets.design.season.rules import Season
from secr_widgets.widgets.season import texts
from secr_widgets.widgets.season.scene import Map

SEASON_MS, QUICKEST_MS, SLOWEST_MS = 12_000, 1200, 2000
"""How long all the nights take to pass, and the limits for one."""


class Nights(ipywidgets.HTML):  # type: ignore[misc]
    """The news of each night, in step with the `canvas`."""

    def __init__(self, canvas: Map) -> None:
        super().__init__()
        self._canvas, self._night = canvas, 0

    def begin(self, season: Season) -> None:
        """Show the eve of the first night, and ask the browser for ticks."""
        self._night = -1
        self._canvas.ticking = min(max(SEASON_MS // season.occasions, QUICKEST_MS), SLOWEST_MS)
        self.advance(season)

    def advance(self, season: Season) -> bool:
        """Show the next night. False if the last has passed."""
        assert season.survey
        self._night += 1
        if self._night > season.occasions:
            return False
        self._canvas.update(season, self._night)
        self.value = texts.nightfall(season.survey, self._night)
        return True
