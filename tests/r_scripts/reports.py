"""The fits whose reports' R scripts are run: every sort of fit, and what has misled R before."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely
from sorts_of_fit import (
    BY_SEX,
    INLET,
    MASK,
    RATE,
    SORTS,
    by_paths,
    cameras,
    fitted,
    ground,
    joined,
    over_a_ridge,
    resisted,
    searched,
    seasons,
    sexed,
    sites,
    survey,
    with_an_empty_session,
    wooded,
)

import secr_widgets as sw

BY_SESSION = {"D": "session", "sigma": "h2", "pmix": "session"}
IDS = list(cameras().ids)
OFF_CENTRE = cameras(xy=cameras().xy + np.random.default_rng(3).uniform(-9, 9, (25, 2)))
ISLAND = MASK.clip(exclude=shapely.box(-100, 190, 300, 210))
"""No path reaches the cells to the north of this channel."""


def random(*shape):
    return np.random.default_rng(2).random(shape)


def timed(data):
    nights = pd.DataFrame({"rain": [0, 120, 30, 5, 64], "moon": list("FTFTT")}, range(1, 6))
    lure = pd.DataFrame((20 * random(25, 5)).round(1), IDS, range(1, 6))
    bait = pd.DataFrame(np.where(random(25, 5) < 0.5, "fish oil", "meat"), IDS, range(1, 6))
    return data.with_covariates(occasions=nights, varying={"lure": lure, "bait": bait})


def with_removals(kind="multi"):
    session = survey(cameras(kind)).session()
    return sw.Survey([replace(session, removed=random(session.n_animals) < 0.2)])


def odd_names():
    """Names with spaces, accents and quotes, and names that R or secr has its own use for."""
    table = {
        "tipo de hábitat": np.resize(["bosque seco", "río/lago", "NA"], 25),
        "k": np.resize(["01", "1"], 25),
        "unused": np.resize([np.nan, 2.5], 25),
    }
    detectors = cameras(ids=('#1 "a"', *IDS[1:]), covariates=pd.DataFrame(table))
    data = joined(**{"año 2": survey(detectors), "Año 10": survey(detectors, seed=2)})
    first = replace(data.sessions[0], animals=("NA", "M 1", *data.sessions[0].animals[2:]))
    model = {"g0": "tipo de hábitat + k", "D": "session"}
    return fitted(sw.Survey([first, data.sessions[1]]), model=model)


def years():
    surveys = {
        str(year): survey(cameras("multi"), density=year, seed=year) for year in range(8, 12)
    }
    table = pd.DataFrame({"mast": [310, 20, 150, 95], "crew": list("bbaa")}, list(surveys))
    return joined(**surveys).with_covariates(sessions=table)


def binomial_counts(trials, usage=None):
    data = fitted(survey(cameras("count", usage=usage), replace(RATE, lambda0=0.2)), "HHN")
    rows = data.survey.to_frame().groupby(["animal", "occasion", "detector"]).head(2)
    detectors = data.survey.detectors
    return fitted(
        sw.read_survey(rows[["animal", "occasion", "detector"]], detectors), trials=trials
    )


def sexed_search():
    session = searched("polygon").session()
    sex = pd.DataFrame({"sex": np.resize(list("FM"), session.n_animals)})
    return sw.Survey([replace(session, covariates=sex)])


def with_a_hole():
    ring = sw.polygons(shapely.box(0, 0, 160, 160).difference(shapely.box(60, 60, 100, 100)))
    return fitted(survey(ring, replace(RATE, lambda0=0.8), 4))


def shifted():
    """Coordinates as large as those of UTM, and a density that is reported per km²."""
    far = cameras("multi", xy=10 * cameras().xy + (612_345.6, 7_654_321.9))
    mask = sw.make_mask(far, 900, spacing=200).clip(
        exclude=shapely.Point(far.xy[0] - 500).buffer(400)
    )
    data = survey(far, sw.Detection(g0=0.3, sigma=250), density=0.1, mask=mask)
    return fitted(data, mask=mask, model={"D": "x * y"})


def model(data, *arguments, **formulas):
    return lambda: fitted(data(), *arguments, model=formulas)


def traps(**changes):
    return survey(cameras("multi", **changes))


FITS = SORTS | {
    "single-catch": lambda: fitted(survey(cameras("single"))),
    "counts": lambda: fitted(survey(cameras("count"), RATE), "HHN"),
    "removals": model(with_removals, g0="b"),
    "weekly-effort": lambda: fitted(
        survey(cameras(usage=np.full((25, 5), 7.0)), sw.Detection(g0=0.05, sigma=25))
    ),
    "uneven-effort": lambda: fitted(traps(usage=(3 * random(25, 5)).round()), "HHN"),
    "one-occasion-effort": lambda: fitted(
        survey(cameras("count", usage=(30 * random(25, 1)).round()), replace(RATE, lambda0=0.1), 1),
        "HHN",
    ),
    "trials": lambda: binomial_counts(3),
    "trials-from-usage": lambda: binomial_counts("usage", 2 + (2 * random(25, 5)).round()),
    "wide-mask": lambda: fitted(traps(), mask=ground(cameras(), 300)),
    "wide-surface": lambda: fitted(traps(), mask=ground(cameras(), 300), model={"D": "forest"}),
    "wide-surface-hazard": lambda: fitted(
        traps(), "HHN", mask=ground(cameras(), 300), model={"D": "forest"}
    ),
    "trap-classes": lambda: fitted(sexed(kind="multi"), classes="sex", model={"sigma": "h2"}),
    "a-night-off": lambda: fitted(traps(usage=np.tile([1.0, 1, 0, 1, 1], (25, 1)))),
    "exponential": model(traps, "EX"),
    "hazard-rate": model(traps, "HHR"),
    "annular": model(traps, "HAN"),
    "variable-power": model(traps, "HVP"),
    "cumulative-gamma": model(traps, "HCG"),
    "fixed-sigma": lambda: fitted(traps(), fixed={"sigma": 25}),
    "fixed-density": lambda: fitted(traps(), fixed={"D": 10}),
    "coded-classes": model(traps, g0="cover"),
    "raw-covariate": model(survey, g0="elev", sigma="trail"),
    "raw-square": model(traps, g0="elev + I(elev^2)"),
    "arithmetic": model(traps, "HHN", lambda0="log(elev) * trail", sigma="sqrt(elev + 9)"),
    "logical": model(traps, g0="wet"),
    "nested-slopes": model(traps, g0="wet:elev"),
    "response": model(survey, g0="bk", sigma="bk"),
    "two-responses": model(survey, g0="bk + B"),
    "groups-binomial": lambda: fitted(sexed(), groups="sex", model=BY_SEX, distribution="binomial"),
    "fixed-mix": lambda: fitted(sexed(), classes="sex", model={"sigma": "h2"}, fixed={"pmix": 0.4}),
    "camera-removals": lambda: fitted(with_removals("proximity")),
    "transient-response": model(lambda: survey(cameras("count"), RATE), "HHN", lambda0="Bk"),
    "times": model(traps, g0="t", sigma="T"),
    "occasion-covariates": model(lambda: timed(survey()), g0="rain + moon"),
    "varying-covariates": model(lambda: timed(survey()), g0="lure + bait"),
    "varying-sessions": model(lambda: timed(seasons()), g0="lure"),
    "covariates-sessions": model(lambda: timed(seasons()), g0="rain + trail"),
    "animal-covariates": lambda: fitted(sexed(), model={"g0": "mass + sex"}, conditional=True),
    "class-interaction": lambda: fitted(sexed(), classes="sex", model={"g0": "h2 * trail"}),
    "classes-alike": lambda: fitted(sexed(known=0.7), classes="sex"),
    "conditional-classes": lambda: fitted(
        sexed(), classes="sex", model={"sigma": "h2"}, conditional=True
    ),
    "classes-sessions": lambda: fitted(
        joined(b=sexed(), a=sexed(2, 8)), classes="sex", model={"sigma": "h2", "D": "session"}
    ),
    "classes-one-density": lambda: fitted(
        joined(b=sexed(), a=sexed(2)), classes="sex", model={"sigma": "h2"}
    ),
    "conditional-classes-sessions": lambda: fitted(
        joined(b=sexed(), a=sexed(2, 8)), classes="sex", model={"sigma": "h2"}, conditional=True
    ),
    "changing-mix": lambda: fitted(joined(b=sexed(), a=sexed(2)), classes="sex", model=BY_SESSION),
    "polynomial": model(wooded, D="poly(x, 2)"),
    "raw-surface": model(wooded, D="poly(height, 2) + zone"),
    "b-spline": model(wooded, D="bs(height, df=4)"),
    "natural-spline": model(traps, D="cr(height, df=3)", g0="cr(T, df=2)"),
    "projected": shifted,
    "trend-on-sites": lambda: fitted(sites()[0], mask=sites()[1], model={"D": "x"}),
    "trend-over-sessions": model(years, D="Session"),
    "session-covariates": model(years, D="mast", g0="crew"),
    "trend-out-of-order": model(seasons, D="Session"),
    "empty-session": lambda: fitted(with_an_empty_session()),
    "conditional-empty-session": lambda: fitted(with_an_empty_session(), conditional=True),
    "odd-names": odd_names,
    "exclusive-polygon": lambda: fitted(searched("polygonX")),
    "exclusive-transect": lambda: fitted(searched("transectX"), model={"lambda0": "T"}),
    "search-response": lambda: fitted(searched("polygon"), model={"lambda0": "b"}),
    "search-classes": lambda: fitted(sexed_search(), classes="sex", model={"lambda0": "h2"}),
    "search-groups": lambda: fitted(sexed_search(), groups="sex", model={"D": "g", "sigma": "g"}),
    "search-covariate": lambda: fitted(sexed_search(), model={"sigma": "sex"}, conditional=True),
    "wider-region": lambda: fitted(wooded(), model={"D": "forest + x"}),
    "lognormal": model(traps, g0="lognormal"),
    "polygon-with-a-hole": with_a_hole,
    "fjord": lambda: fitted(by_paths(1, OFF_CENTRE), mask=INLET, distance="path"),
    "paths-to-an-island": lambda: fitted(traps(), mask=ISLAND, distance="path"),
    "resistance-terms": lambda: resisted(
        over_a_ridge(1, OFF_CENTRE), model={"resistance": "zone + I(height - 1100)", "D": "forest"}
    ),
    "resistance-sites": lambda: resisted(
        sites()[0], mask=sites()[1], model={"resistance": "forest"}, conditional=True
    ),
    "resistance-classes": lambda: resisted(sexed(), classes="sex", model={"sigma": "h2"}),
    "mixed-detectors": lambda: fitted(joined(a=traps(), b=survey())),
}
WIDE = ground(cameras(), 120)
REGIONS = {"wider-region": {"wide": WIDE, "own": MASK}, "resistance-terms": {"wide": WIDE}}
