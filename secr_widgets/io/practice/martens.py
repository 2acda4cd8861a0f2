"""A made-up camera survey of pine martens beside a fjord, with the maps that a GIS would give."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from secr_widgets.engine.common.arrays import BoolArray, FloatArray, Seed
from secr_widgets.engine.common.display import FilePath
from secr_widgets.engine.data.detectors import Detectors, grid
from secr_widgets.engine.data.mask import Mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.io.maps.rasters import geotiff
from secr_widgets.io.tables.atomic import write_missing

SIDE, CELL, PIXEL = 10_800, 300, 100
"""The width of the map, of a cell of the mask and of a pixel of the rasters, in metres."""
MARTEN, WEEKS = Detection("HHN", lambda0=0.25, sigma=700), 10
OPEN_DENSITY, FOREST_EFFECT, RUGGED_EFFECT = 0.005, 1.6, 1.4
"""Density per hectare without forest, and the slopes of log density and of log resistance."""
WOODS = ((2700, 7800, 1500), (7600, 2600, 1500), (9300, 9600, 1100), (600, 1500, 1000))
"""The middle and the radius of each wood, in metres."""


def forest(x: FloatArray, y: FloatArray) -> FloatArray:
    """The share of the ground that is under trees."""
    closeness = sum(np.exp(-0.5 * (np.hypot(x - a, y - b) / r) ** 2) for a, b, r in WOODS)
    return np.asarray(1 / (1 + np.exp(-9 * (closeness - 0.5))))


def rugged(x: FloatArray, y: FloatArray) -> FloatArray:
    """From 0 on level ground to 1 on the crest of the ridge."""
    crest = 6000 + 0.25 * (y - 5400) + 400 * np.sin(y / 1300)
    return np.asarray(np.exp(-(((x - crest) / 1100) ** 4)))


def is_land(x: FloatArray, y: FloatArray) -> BoolArray:
    """The fjord runs in from the west, and its head is east of the ridge."""
    return np.asarray((np.abs(y - 5400 - 300 * np.sin(x / 1100)) > 300) | (x > 8100))


def cells(spacing: float) -> Mask:
    """The whole map, in squares of this width."""
    count = round(SIDE / spacing)
    return Mask(spacing * (np.indices((count, count)).reshape(2, -1).T + 0.5), spacing)


@cache
def layout() -> tuple[Detectors, Mask]:
    """The cameras, and the land with its true covariates."""
    xy = cells(CELL).xy
    land = Mask(xy[is_land(*xy.T)], CELL).with_covariates(forest=forest, rugged=rugged)
    sites = grid(8, 8, 900, origin=(2250, 2250)).xy
    return Detectors(sites[land.contains(sites)], "proximity"), land


def simulate(seed: Seed) -> Survey:
    """One survey of the martens."""
    cameras, land = layout()
    return simulate_survey(
        cameras,
        MARTEN,
        WEEKS,
        density=OPEN_DENSITY * np.exp(FOREST_EFFECT * land.covariate("forest")),
        mask=land,
        distance="path",
        resistance=np.exp(RUGGED_EFFECT * land.covariate("rugged")),
        seed=seed,
    )


def landscape_study(folder: FilePath, *, seed: Seed = 1) -> Path:
    """Write a simulated camera survey of pine martens beside a fjord, with maps as GeoTIFFs.

    There are 59 cameras, 900 m apart, which ran for 10 weekly occasions. The files are
    `captures.csv`, `cameras.csv`, and three rasters. `land.tif` has cells of 300 m, and no data on
    the fjord. `forest.tif` is the share of the ground under trees, and `rugged.tif` runs from 0 on
    level ground to 1 on a ridge. Both have pixels of 100 m. Coordinates are metres on a local grid.

    The true density is 0.005 exp(1.6 forest) per hectare. Distance is the least-cost path over the
    land, with a resistance of exp(1.4 rugged). The detection function is the hazard half-normal,
    with λ0 = 0.25 and σ = 700 m.

    Parameters
    ----------
    folder : str or path
        Where to write the files. The folder is made if necessary. A file that is already there is
        left as it is, so use a new folder for each seed.
    seed : int or numpy.random.Generator, default 1
        Chooses the population and its detections. The maps and the cameras are always the same.

    Returns
    -------
    pathlib.Path
        The folder.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> folder = sw.datasets.landscape_study("martens")
    >>> land = sw.read_mask(folder / "land.tif").with_covariates(forest=folder / "forest.tif")
    >>> len(land), round(float(land.covariate("forest").mean()), 2)
    (1242, 0.28)
    """
    (cameras, land), pixels = layout(), cells(PIXEL)
    captures = simulate(seed).to_frame()[["animal", "occasion", "detector"]]
    sites = pd.DataFrame({"detector": cameras.ids, "x": cameras.xy[:, 0], "y": cameras.xy[:, 1]})
    contents = {
        "captures.csv": captures.to_csv(index=False).encode(),
        "cameras.csv": sites.to_csv(index=False).encode(),
        "land.tif": geotiff(land, np.ones(len(land)), "land"),
        "forest.tif": geotiff(pixels, forest(*pixels.xy.T), "forest"),
        "rugged.tif": geotiff(pixels, rugged(*pixels.xy.T), "rugged"),
    }
    return write_missing(folder, contents)[0].parent
