"""What the field season puts on its map."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from secr_widgets.design.season.clues import SEXES, sex_of_captures
from secr_widgets.design.season.island import SIDE
from secr_widgets.design.season.rules import Season
from secr_widgets.engine.common.display import counted
from secr_widgets.engine.data.mask import cell_centres
from secr_widgets.engine.data.regions import outlines
from secr_widgets.engine.data.session import Session
from secr_widgets.plots.season import SEX_COLOURS, capture_places, tracks
from secr_widgets.plots.style import LAND, MUTED, TRUTH
from secr_widgets.widgets.canvas import Canvas, Layer, detector_markers, markers, paths, water

TRAP = "Trap"
HINT = "Click to add traps. Click a trap to remove it, or drag it."
SEA = 20
"""Metres of it beyond the square that holds the island."""
SEX_SHAPES = {"F": "dot", "M": "triangle"}


class Map(Canvas):
    """The island of a `season`, with as much as the learner may yet know."""

    def __init__(self, season: Season) -> None:
        super().__init__(430)
        self._ground = _ground(season.land, np.random.default_rng(season.seed))

    def update(self, season: Season, night: int | None = None) -> None:
        """Show the `season` as it now stands; or that `night` of it, where 0 is the eve."""
        truth, planning = season.truth, season.survey is None
        description = f"Map of an island with lakes, and {counted(len(season.detectors), 'trap')}."
        style = {"drag": True} if planning else {"size": 3}
        layers = [detector_markers(TRAP, season.detectors, **style)]
        if truth:
            caught = season.caught()
            layers += [
                markers(
                    "Centre of an animal never caught",
                    truth.centres[~caught],
                    "hollow centre",
                    MUTED,
                    size=4,
                ),
                markers(
                    "Centre of a caught animal", truth.centres[caught], "centre", TRUTH, size=4.5
                ),
            ]
            description += f" Of its {len(caught)} animals, {caught.sum()} were caught."
        elif season.survey and night is None:
            session = season.survey.session()
            layers += _captures(session, session.occasions)
            males = int((session.covariates["sex"] == "M").sum())
            description += (
                f" They caught {counted(session.n_animals - males, 'female')}, shown as circles, "
                f"and {counted(males, 'male')}, shown as triangles."
            )
        elif season.survey and night is not None:
            layers = self._night(season.survey.session(), night, layers)
            description += f" It is night {max(night, 1)} of {season.occasions}."
        with self.hold_sync():
            self.frame(
                (-SEA, -SEA, SIDE + SEA, SIDE + SEA), description, hint=HINT if planning else ""
            )
            self.layers = [*self._ground, *layers]

    def _night(self, session: Session, night: int, traps: list[Layer]) -> list[Layer]:
        """The dark, the captures so far, and tonight's, which arrive one by one."""
        label = f"Night {night} of {session.occasions}" if night else "Dusk"
        dark = {"name": "_Night", "colours": ["ink"], "night": label, "lasts": self.ticking}
        tonight = np.flatnonzero(session.occasion == night - 1)
        xy, sexes = capture_places(session)[tonight], sex_of_captures(session)[tonight]
        arrivals = [
            _sex_markers(f"_{sex} tonight", xy[sexes == sex], sex) | {"lasts": self.ticking}
            for sex in SEXES
        ]
        return [dark, *traps, *_captures(session, night - 1), *arrivals]


def _captures(session: Session, nights: int) -> list[Layer]:
    xy, sexes, seen = capture_places(session), sex_of_captures(session), session.occasion < nights
    lines = [
        paths(f"_{sex} tracks", tracks(session, sex, nights), f"{colour}a0", width=1.2)
        for sex, colour in SEX_COLOURS.items()
    ]
    dots = [_sex_markers(name, xy[seen & (sexes == sex)], sex) for sex, name in SEXES.items()]
    dots.reverse()  # A triangle would hide a dot that lay under it.
    return [*lines, *dots, paths("Same animal", [], MUTED)]


def _sex_markers(name: str, xy: np.ndarray, sex: str) -> Layer:
    return markers(name, xy, SEX_SHAPES[sex], SEX_COLOURS[sex], size=3.5)


def _ground(land: BaseGeometry, rng: np.random.Generator) -> list[Layer]:
    """Land and sea. The bushes are spread evenly, as the animals are: they hold no clue."""
    sea = shapely.box(-SIDE, -SIDE, 2 * SIDE, 2 * SIDE) - land

    def jittered_grid(within: BaseGeometry, spacing: float) -> np.ndarray:
        xy = cell_centres((0, 0, SIDE, SIDE), spacing)
        xy = xy + rng.uniform(-0.4, 0.4, xy.shape) * spacing
        return np.asarray(xy[shapely.contains_xy(within, *xy.T)].round())

    offshore = shapely.shortest_line(land.buffer(45), shapely.Point(0.9 * SIDE, 0))
    boat = shapely.Point(shapely.get_coordinates(offshore)[0].clip(35, SIDE - 35))
    scenery = {
        "bush": jittered_grid(land.buffer(-22), 88),
        "wave": jittered_grid(sea.buffer(-35) - boat.buffer(55), 100),
        "boat": shapely.get_coordinates(boat),
    }
    return [
        paths("_Land", outlines(land), LAND, width=0, closed=True, filled=0.2),
        water("Water, which is not habitat", sea),
        *(markers(f"_{kind}", xy, kind, LAND, scenery=True) for kind, xy in scenery.items()),
    ]
