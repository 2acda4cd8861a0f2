"""A seed gives the same survey as it did in the last release, since lessons quote its figures.

The digests were recorded from that release. Never record them again from later code.
"""

import hashlib
from dataclasses import replace

import numpy as np
import pytest

import secr_widgets as sw
from secr_widgets.engine.simulation.baiting import baited_session

DETECTION = sw.Detection("HHN", lambda0=0.4, sigma=15)
SQUARE = [(0, 0), (80, 0), (80, 80), (0, 80)]
USAGE = np.arange(125).reshape(25, 5) % 3
DETECTORS = {kind: sw.grid(5, 5, 20, kind) for kind in ("multi", "single", "proximity", "count")}
DETECTORS |= {
    "usage": replace(DETECTORS["proximity"], usage=USAGE),
    "polygon": sw.polygons(SQUARE),
    "polygonX": sw.polygons(SQUARE, exclusive=True),
    "transect": sw.transects(SQUARE),
    "transectX": sw.transects(SQUARE, exclusive=True),
}
VARIED = sw.Variation(share=0.5, g0_ratio=4, sigma_ratio=1.2, trap_response=2)


def digest(*surveys):
    columns = ["animal", "occasion", "detector"]
    rows = [survey.to_frame()[columns].to_numpy().tolist() for survey in surveys]
    return hashlib.sha256(repr(rows).encode()).hexdigest()[:10]


def simulated(kind, **options):
    detectors = DETECTORS[kind]
    return sw.simulate_survey(detectors, DETECTION, 5, density=25, buffer=50, seed=1, **options)


@pytest.mark.parametrize(
    ("kind", "released"),
    [
        ("multi", "b4896831fc"),
        ("single", "d746796e20"),
        ("proximity", "13026dbfe7"),
        ("count", "b5bfa0c543"),
        ("usage", "e412f35fa7"),
        ("polygon", "a55f9a9c2b"),
        ("polygonX", "7a302e7beb"),
        ("transect", "7a2d8477ce"),
        ("transectX", "d1d50f5671"),
    ],
)
def test_a_simulated_survey(kind, released):
    assert digest(simulated(kind), simulated(kind, variation=VARIED)) == released


def test_a_baited_survey():
    rng = np.random.default_rng(1)
    centres, appeal = rng.uniform(-30, 110, (60, 2)), np.linspace(0.5, 2, 25)
    session = baited_session(DETECTORS["usage"], DETECTION, 5, centres, rng, appeal, 4)
    assert digest(sw.Survey([session])) == "e6649a54b2"


@pytest.mark.parametrize(
    ("kind", "options", "released"),
    [
        ("single", {}, "29742bacdd"),
        ("multi", {"model": {"lambda0": "b + Bk"}}, "5b680f4556"),
        ("usage", {"model": {"lambda0": "bk + B"}}, "e8c6245e52"),
        ("proximity", {"model": {"lambda0": "h2"}}, "fca106714f"),
        ("count", {"trials": 20}, "3436c3e49f"),
        ("polygonX", {}, "bc9926f553"),
    ],
)
@pytest.mark.filterwarnings("ignore::secr_widgets.DataWarning")  # Few animals, on coarse cells.
def test_a_survey_from_a_fit_with_removals(kind, options, released):
    session = simulated(kind, variation=VARIED).session()
    survey = sw.Survey([replace(session, removed=np.arange(session.n_animals) % 5 == 0)])
    fit = sw.fit(survey, "HHN", mask=sw.make_mask(session.detectors, 50, nx=14), **options)
    assert digest(fit.simulate(seed=1)) == released
