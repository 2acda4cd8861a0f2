"""What the field season puts on its map."""

import numpy as np
import shapely

from secr_widgets.design.season.island import SIDE, shoreline
from secr_widgets.design.season.rules import Season
from secr_widgets.engine.common.display import counted
from secr_widgets.engine.data.session import Session
from secr_widgets.plots.style import MUTED, TRUTH, animal_colour
from secr_widgets.widgets.canvas import Canvas, Layer, detector_markers, markers, paths, water

TRAP = "Trap"
HINT = "Click to add traps. Click a trap to remove it, or drag it."
NUDGE = 11
"""Each animal's captures are drawn this many metres to one side, so that all can be seen."""


class Map(Canvas):
    """The island, with as much as the learner may yet know."""

    def __init__(self, season: Season) -> None:
        super().__init__(430)
        self._season = season
        land = shoreline(season.mask).simplify(0.75 * season.mask.spacing)  # no steps of cells
        sea = shapely.box(-SIDE, -SIDE, 2 * SIDE, 2 * SIDE) - land
        self._ground = [water("Water, which is not habitat", sea)]

    def update(self) -> None:
        """Show the season as it now stands."""
        season, truth = self._season, self._season.truth
        xy, planning = season.detectors.xy, season.survey is None
        description = f"Map of an island with lakes, and {counted(len(xy), 'trap')}."
        if planning:
            layers = [detector_markers(TRAP, season.detectors, drag=True)]
        else:
            layers = [detector_markers(TRAP, season.detectors, size=3)]
        if truth:
            caught = season.caught()
            layers += [
                markers(
                    "Centre, never caught", truth.centres[~caught], "hollow centre", MUTED, size=4
                ),
                markers("Centre, caught", truth.centres[caught], "centre", TRUTH, size=4.5),
            ]
            description += f" Of its {len(caught)} animals, {caught.sum()} were caught."
        elif season.survey:
            layers += _captures(season.survey.session())
            description += f" They caught {counted(season.survey.n_animals, 'animal')}."
        with self.hold_sync():
            self.frame((0, 0, SIDE, SIDE), description, hint=HINT if planning else "")
            self.layers = [*self._ground, *layers]


def _captures(session: Session) -> list[Layer]:
    angle = 2.4 * session.animal  # The golden angle spreads any number of animals evenly.
    xy = session.xy + NUDGE * np.column_stack([np.cos(angle), np.sin(angle)])
    tracks = [xy[session.animal == index] for index in range(session.n_animals)]
    colours = [animal_colour(index) for index in session.animal.tolist()] or ["ink"]
    return [
        paths("Same animal", tracks, "#888c", width=1),
        markers("Capture", xy, "dot", colours, size=3),
    ]
