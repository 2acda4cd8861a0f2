"""How activity centres are scattered."""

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
    """A `pattern` of centres.

    "poisson" centres are independent. "clustered" ones come in groups of `mu` on average, scattered
    with a standard deviation of `hsigma` metres (a Neyman-Scott process). "even" ones lie one to
    each square of a grid, anywhere within it.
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
    """Activity centres on `mask`, as (animals, 2).

    `density` is in animals per hectare: one number, one for each cell, or a covariate's name. With
    `fixed`, their number is its expectation, rounded at random; an even pattern's nearly is.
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
