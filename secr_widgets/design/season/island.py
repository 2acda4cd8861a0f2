"""The island of a field season, the animals that a seed hides on it, and a pilot's guess."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from secr_widgets.design.design import Design
from secr_widgets.engine.common.arrays import FloatArray
from secr_widgets.engine.data.detectors import Detectors
from secr_widgets.engine.data.mask import Mask, cell_centres
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.variation import Variation

SIDE, CELL = 1000, 20
"""Of the map and of a mask cell, in metres."""


@dataclass(frozen=True)
class Kind:
    """A kind of population: the range of its g0, and how many animals a good survey catches."""

    story: str
    variation: Variation
    g0: tuple[float, float]
    catch: tuple[float, float]


# Every population has two sexes, so that the record of sex gives nothing away. The catches are
# set so that every kind allows about the same precision, with the model that it needs.
SEXES = Variation(share=0.5)
PLAIN = Kind("The animals were all alike.", SEXES, (0.17, 0.22), (38, 45))
KINDS = (
    PLAIN,
    PLAIN,
    Kind(
        "Males ranged twice as far as females.",
        replace(SEXES, sigma_ratio=2),
        (0.17, 0.22),
        (46, 54),
    ),
    Kind(
        "The animals were trap-happy: a first capture tripled the odds of another.",
        replace(SEXES, trap_response=3),
        (0.15, 0.2),
        (62, 74),
    ),
    Kind(
        "The animals were trap-shy: a first capture cut the odds of another to a third.",
        replace(SEXES, trap_response=1 / 3),
        (0.24, 0.3),
        (44, 52),
    ),
)


@dataclass(frozen=True)
class Pilot:
    """Rough values from a small trial: `density` per hectare, and `detection`."""

    density: float
    detection: Detection


@dataclass(frozen=True, eq=False, repr=False)
class Truth:
    """The hidden population of a field season, as `FieldSeason.truth` reveals it.

    Attributes
    ----------
    density : float
        The true density, in animals per hectare.
    detection : Detection
        The detection function of a female that has not yet been caught.
    variation : Variation
        Any difference between the sexes, or behavioural response to capture.
    centres : numpy.ndarray
        The x and y of every activity centre, in metres. They come from a Poisson process, so their
        number is near `density` times the area of land, but seldom equal to it.
    story : str
        How the animals differed, in plain words.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> season = sw.FieldSeason(seed=2, reruns=2, resume=False)
    >>> season.place(season.mask.xy[500:900:8], occasions=6)
    >>> season.run()
    >>> season.commit(2.0, 1.5, 2.7)
    >>> season.truth.density, len(season.truth.centres)
    (2.37, 97)
    >>> season.close()
    """

    density: float
    detection: Detection
    variation: Variation
    centres: FloatArray
    story: str

    def __repr__(self) -> str:
        return f"<Truth: {self.density:g} per ha, {self.detection}. {self.story}>"


def make_island(rng: np.random.Generator) -> tuple[Mask, BaseGeometry]:
    """An island less two lakes: as cells of habitat, and as a smooth shape that holds them."""
    middle = np.full(2, SIDE / 2)
    bearings = rng.uniform(0, 2 * np.pi) + np.array([0, rng.uniform(2, 4)])
    places = middle + rng.uniform(170, 270, (2, 1)) * _directions(bearings)
    lakes = [_blob(place, radius, rng) for place, radius in zip(places, (115, 75), strict=True)]
    coast = _blob(middle, 490, rng)
    cells = Mask(cell_centres((0, 0, SIDE, SIDE), CELL), CELL).clip(coast, lakes)
    # Half a cell more takes in the cells' edges; going further and coming back rounds the bays.
    land = (coast - shapely.union_all(lakes)).buffer(CELL).buffer(-CELL / 2)
    return cells, land.simplify(0.5)


def compact_layout(island: Mask, spacing: float, count: int) -> Detectors:
    """The `count` points of a square grid that are on land and nearest the middle."""
    xy = cell_centres((0, 0, SIDE, SIDE), spacing)
    xy = xy[island.contains(xy)]
    return Detectors(xy[np.argsort(np.hypot(*(xy - SIDE / 2).T), kind="stable")[:count]])


def hide_population(island: Mask, rng: np.random.Generator) -> tuple[Truth, Pilot]:
    """A population, and a guess at it: up to about 40% out for D and g0, and 20% for σ."""
    kind = KINDS[rng.integers(len(KINDS))]
    g0, sigma = rng.uniform(*kind.g0), rng.uniform(34, 50)
    ratio = kind.variation.sigma_ratio
    female = Detection("HN", g0=round(g0, 2), sigma=round(sigma / np.cbrt(ratio)))
    male = replace(female, sigma=female.sigma * ratio)
    traps = compact_layout(island, 1.5 * sigma, 50)
    esa = np.mean([Design(traps, 1, sex, 6, mask=island).esa for sex in (female, male)])
    density = round(float(rng.uniform(*kind.catch) / esa), 2)
    centres = Design(traps, density, female, mask=island).centres(rng)
    guess = np.array([density, g0, sigma]) * np.array([1.4, 1.4, 1.2]) ** rng.uniform(-1, 1, 3)
    rough = Detection("HN", g0=round(float(guess[1]), 2), sigma=round(guess[2]))
    return (
        Truth(density, female, kind.variation, centres, kind.story),
        Pilot(round(float(guess[0]), 1), rough),
    )


def _directions(angles: FloatArray) -> FloatArray:
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _blob(middle: FloatArray, radius: float, rng: np.random.Generator) -> BaseGeometry:
    """A wavy outline, between 0.7 and 1 times `radius` from `middle`."""
    angles, waves = np.linspace(0, 2 * np.pi, 90, endpoint=False), np.arange(2, 7)[:, None]
    wobble = (np.sin(waves * angles + rng.uniform(0, 2 * np.pi, waves.shape)) / waves).sum(axis=0)
    reach = radius * (1 - 0.3 * (wobble.max() - wobble) / np.ptp(wobble))
    return shapely.Polygon(middle + reach[:, None] * _directions(angles))
