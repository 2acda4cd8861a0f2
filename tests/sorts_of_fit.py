"""One small fit of every sort, for the table of methods and for the R scripts."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import shapely

import secr_widgets as sw

TRUTH, RATE = sw.Detection(g0=0.3, sigma=25), sw.Detection("HHN", lambda0=0.3, sigma=25)
PLOT = shapely.box(-10, -10, 110, 170)
"""A region that cuts through the detectors, along the edges of the mask's cells."""


def cameras(kind="proximity", side=5, **changes):
    rng, size = np.random.default_rng(1), side * side
    covariates = {
        "trail": np.where(np.arange(size) % 3, "off", "on"),
        "elev": rng.normal(1500, 200, size).round(),
        "cover": pd.Categorical(np.resize([1, 2, 3, 1, 3], size)),
        "wet": np.arange(size) % 2 == 0,
    }
    grid = sw.grid(side, side, 40, kind)
    return replace(grid, **{"covariates": pd.DataFrame(covariates)} | changes)


def ground(detectors, buffer=90):
    return sw.make_mask(detectors, buffer, spacing=20).with_covariates(
        forest=lambda x, y: np.clip(1.5 - np.hypot(x - 80, y - 80) / 110, 0, 1).round(3),
        height=lambda x, y: (900 + 2 * x + y).round(),
        zone=lambda x, y: np.where(y > 80, "north side", "south"),
    )


MASK = ground(cameras())


def survey(detectors=None, truth=TRUTH, occasions=5, density=10, seed=1, **options):
    detectors = detectors or cameras()
    options = {"mask": MASK} | options
    return sw.simulate_survey(detectors, truth, occasions, density=density, seed=seed, **options)


def sexed(seed=1, density=14, known=1.0, kind="proximity"):
    """Males range farther. Each animal also has a mass, which has no effect."""
    variation = sw.Variation(share=0.5, sigma_ratio=0.55)
    session = survey(cameras(kind), density=density, seed=seed, variation=variation).session()
    rng = np.random.default_rng(seed)
    sex = np.where(session.covariates["class"] == "1", "M", "F")
    table = {
        "sex": np.where(rng.random(len(sex)) < known, sex, "U"),
        "mass": rng.normal(450, 60, len(sex)).round(),
    }
    return sw.Survey([replace(session, covariates=pd.DataFrame(table))])


def joined(**surveys):
    return sw.Survey([replace(one.session(), name=name) for name, one in surveys.items()])


def seasons():
    """The sessions are not in alphabetical order."""
    return joined(before=survey(density=18), after=survey(density=6, seed=2))


def sites():
    """Each session has its own detectors, occasions and mask."""
    small = cameras(side=4)
    masks = {"west": MASK, "East": ground(small)}
    east = survey(small, occasions=6, density=14, seed=2, mask=masks["East"])
    return joined(west=survey(), East=east), masks


def with_an_empty_session():
    return joined(first=survey(), none=survey(density=0), last=survey(seed=2))


def wooded(seed=1):
    return survey(density=5 * np.exp(MASK.covariates["forest"].to_numpy()), seed=seed)


INLET = MASK.clip(exclude=shapely.box(50, 50, 70, 300))
"""A strip of water, one cell wide, runs in from the north between two columns of detectors."""
RIDGED = MASK.with_covariates(rough=lambda x, y: np.exp(-(((x - y) / 50) ** 2)).round(3))


def by_paths(seed=1, detectors=None, mask=INLET, **options):
    options = {"density": 14, "mask": mask, "distance": "path"} | options
    return survey(detectors, seed=seed, **options)


def over_a_ridge(seed=1, detectors=None):
    """Travel is hard along the diagonal of the grid."""
    resistance = np.exp(0.9 * RIDGED.covariates["rough"].to_numpy())
    truth = replace(TRUTH, sigma=40)
    return by_paths(seed, detectors, RIDGED, truth=truth, resistance=resistance)


def resisted(data, *arguments, model=None, **options):
    model = {"resistance": "rough"} | (model or {})
    return fitted(data, *arguments, model=model, distance="path", **{"mask": RIDGED} | options)


def searched(kind):
    shapes = (
        sw.polygons([shapely.box(0, 0, 70, 160), shapely.box(90, 0, 160, 160)])
        if kind.startswith("polygon")
        else sw.transects([[(0, y), (160, y)] for y in (0, 50, 110, 160)])
    )
    return survey(replace(shapes, detector=kind), replace(RATE, lambda0=0.8), 4)


def fitted(data, *arguments, **options):
    return sw.fit(data, *arguments, **{"mask": MASK, "warn": False} | options)


BY_SEX = {"D": "g", "sigma": "g"}
SORTS = {
    "null": lambda: fitted(survey()),
    "traps": lambda: fitted(survey(cameras("multi")), level=0.9),
    "conditional": lambda: fitted(survey(), conditional=True),
    "binomial": lambda: fitted(survey(), distribution="binomial"),
    "conditional-binomial": lambda: fitted(survey(), conditional=True, distribution="binomial"),
    "sessions-alike": lambda: fitted(seasons()),
    "sessions": lambda: fitted(seasons(), model={"D": "session", "sigma": "session"}, level=0.8),
    "sessions-binomial": lambda: fitted(seasons(), model={"D": "session"}, distribution="binomial"),
    "conditional-sessions": lambda: fitted(seasons(), conditional=True),
    "conditional-sites": lambda: fitted(sites()[0], mask=sites()[1], conditional=True),
    "groups": lambda: fitted(sexed(), groups="sex", model=BY_SEX),
    "groups-sessions": lambda: fitted(
        joined(b=sexed(), a=sexed(2, 8)), groups="sex", model=BY_SEX | {"D": "g + session"}
    ),
    "conditional-groups": lambda: fitted(
        sexed(), groups="sex", model={"sigma": "g"}, conditional=True
    ),
    "conditional-covariate": lambda: fitted(
        joined(b=sexed(), a=sexed(2, 8)), model={"sigma": "sex"}, conditional=True
    ),
    "known-classes": lambda: fitted(sexed(known=0.8), classes="sex", model={"sigma": "h2"}),
    "latent-classes": lambda: fitted(sexed(density=25), model={"sigma": "h2"}),
    "surface": lambda: fitted(wooded(), model={"D": "forest"}),
    "surface-binomial": lambda: fitted(wooded(), model={"D": "forest"}, distribution="binomial"),
    "surface-sites": lambda: fitted(sites()[0], mask=sites()[1], model={"D": "session + forest"}),
    "surface-groups": lambda: fitted(sexed(), groups="sex", model=BY_SEX | {"D": "g + forest"}),
    "polygon": lambda: fitted(searched("polygon")),
    "transect": lambda: fitted(searched("transect"), conditional=True),
    "paths": lambda: fitted(by_paths(), mask=INLET, distance="path"),
    "resistance": lambda: resisted(over_a_ridge()),
}


@cache
def fit_of(sort):
    return SORTS[sort]()
