"""The activity centres of a simulated population."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from secr_widgets.engine.common.arrays import M2_PER_HA, FloatArray, Seed
from secr_widgets.engine.common.limits import MAX_ANIMALS, within_limit
from secr_widgets.engine.common.validation import choice, flag, generator, instance, number
from secr_widgets.engine.data.mask import Mask, cell_centres

PATTERNS = ("poisson", "clustered", "even")
IN_HECTARES = "Density is in animals per hectare: divide a figure per km² by 100."


@dataclass(frozen=True)
class Population:
    """The spatial pattern of the activity centres in a simulated population.

    Pass it to `sw.simulate_population`, to study surveys of animals that live in groups or keep
    apart.

    Parameters
    ----------
    pattern : {"poisson", "clustered", "even"}, default "poisson"
        With "poisson", each centre is placed independently, as the SECR model assumes. With
        "clustered", the centres come in groups (a Neyman-Scott process). With "even", the ground is
        divided into equal squares, and each square has one centre at a random place.
    mu : float, default 5
        The mean number of animals per group, if the pattern is "clustered".
    hsigma : float, default 10
        The standard deviation, in metres, of a centre's x and y about the middle of its group, if
        the pattern is "clustered".

    Examples
    --------
    >>> import secr_widgets as sw
    >>> mask = sw.make_mask(sw.grid(6, 6, spacing=20), buffer=80)
    >>> families = sw.Population("clustered", mu=4, hsigma=5)
    >>> len(sw.simulate_population(mask, density=10, population=families, seed=1))
    47
    """

    pattern: str = "poisson"
    mu: float = 5
    hsigma: float = 10

    def __post_init__(self) -> None:
        object.__setattr__(self, "pattern", choice("pattern", self.pattern, PATTERNS))
        number("mu", self.mu, 0.1, 1000)
        number("hsigma", self.hsigma, 0, 1e6)


def simulate_population(
    mask: Mask,
    density: ArrayLike | str,
    *,
    population: Population | None = None,
    fixed: bool = False,
    seed: Seed = None,
) -> FloatArray:
    """Simulate the activity centres of a population on a habitat mask.

    A centre may lie anywhere within a cell. Pass the result to `sw.simulate_survey` as `centres` to
    survey the same animals more than once.

    Parameters
    ----------
    mask : Mask
        The habitat mask on which the animals live.
    density : float, array_like or str
        The density in animals per hectare. Give one number, a value for each cell, or the name of a
        mask covariate that holds those values.
    population : Population, optional
        The spatial pattern. By default the centres are independent, and their number has a Poisson
        distribution.
    fixed : bool, default False
        Whether to fix the number of animals at its expected value, which is rounded up or down at
        random. It has no effect on an even pattern, whose number hardly varies.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same result. By default each call gives a different one.

    Returns
    -------
    numpy.ndarray of shape (animals, 2)
        The x and y of each activity centre, in metres.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> mask = sw.make_mask(sw.grid(6, 6, spacing=20), buffer=50, shape="rectangle")
    >>> mask.area
    4.0
    >>> sw.simulate_population(mask, density=10, fixed=True, seed=1).shape
    (40, 2)
    """
    rng = generator(seed)
    per_ha = instance("mask", mask, Mask).density(density)
    population = instance("population", population or Population(), Population)
    expected = np.cumsum(per_ha) * mask.cell_area
    within_limit("animals", expected[-1], MAX_ANIMALS, IN_HECTARES)
    count = int(expected[-1] + rng.random()) if flag("fixed", fixed) else rng.poisson(expected[-1])
    if population.pattern == "poisson" or not expected[-1]:
        cells = np.searchsorted(expected, rng.uniform(0, expected[-1], count), side="right")
        return mask.xy[cells] + rng.uniform(-0.5, 0.5, (count, 2)) * mask.spacing

    def draw_centres() -> FloatArray:
        """The pattern at the highest density all round the mask, thinned to each cell's own."""
        make = _clustered if population.pattern == "clustered" else _even
        xy = make(mask, population, per_ha.max() / M2_PER_HA, rng)
        return np.asarray(xy[rng.random(len(xy)) * per_ha.max() < mask.at(xy, per_ha)])

    centres = draw_centres()
    if fixed and population.pattern == "clustered":
        while len(centres) < count:
            centres = np.vstack([centres, draw_centres()])
        return centres[:count]
    return centres


def _clustered(
    mask: Mask, population: Population, per_m2: float, rng: np.random.Generator
) -> FloatArray:
    margin = 4 * population.hsigma
    low, high = np.array(mask.bounds[:2]) - margin, np.array(mask.bounds[2:]) + margin
    animals = per_m2 * np.prod(high - low)
    within_limit("animals round the mask", animals, 20 * MAX_ANIMALS, "Lower hsigma or density.")
    groups = rng.uniform(low, high, (rng.poisson(animals / population.mu), 2))
    centres = np.repeat(groups, rng.poisson(population.mu, len(groups)), axis=0)
    return centres + rng.normal(0, population.hsigma, centres.shape)


def _even(mask: Mask, _: Population, per_m2: float, rng: np.random.Generator) -> FloatArray:
    side = per_m2**-0.5
    west, south, east, north = mask.bounds
    across, up = rng.uniform(0, side, 2)
    squares = cell_centres((west - across, south - up, east + side, north + side), side)
    return np.asarray(squares + rng.uniform(-0.5, 0.5, squares.shape) * side)
