"""Seeded studies of models and their checks, for the tests and for `benchmarks.models`."""

from dataclasses import replace

import numpy as np
import pandas as pd

import secr_widgets as sw
from secr_widgets.engine.simulation.baiting import baited_session

GRID = sw.grid(7, 7, 40, "proximity")
TRAIL = np.abs(GRID.xy[:, 0] - GRID.xy[:, 1]) <= 40  # from one corner to the other
GRID = replace(GRID, covariates=pd.DataFrame({"trail": np.where(TRAIL, "on", "off")}))
MASK, DENSITY = sw.make_mask(GRID, 110, spacing=14), 12
EFFECTS = {"bk": {"trap_response": 8}, "trail": {"appeal": np.where(TRAIL, 10, 0.25)}}


def bias(effect, count):
    """For the null model and then the matching one: the bias in D, its error, and the coverage."""
    rng, truth, rows = np.random.default_rng(1), sw.Detection("HHN", lambda0=0.1, sigma=22), []
    for _ in range(count):
        centres = sw.simulate_population(MASK, DENSITY, seed=rng)
        survey = sw.Survey((baited_session(GRID, truth, 8, centres, rng, **EFFECTS[effect]),))
        fits = (
            sw.fit(survey, "HHN", mask=MASK, model=m, warn=False) for m in ({}, {"lambda0": effect})
        )
        rows.append([fit.estimates.loc["D"] / DENSITY - 1 for fit in fits])
    return [
        (d.mean(), d.std() / np.sqrt(count), np.mean((low < 0) & (high > 0)))
        for d, _, low, high in np.transpose(rows, (1, 2, 0))
    ]


POPULATIONS = {
    "alike": sw.Variation(),
    "differ": sw.Variation(g0_sd=1.2),
    "two ranges": sw.Variation(share=0.5, sigma_ratio=0.5),
    "trap-shy": sw.Variation(trap_response=0.3),
    "trap-happy": sw.Variation(trap_response=3),
}


def survey_of(population, rng, density):
    truth = sw.Detection(g0=0.2, sigma=25)
    if population == "turnover":  # Every animal is there for only the first half, or the second.
        halves = [
            sw.simulate_survey(GRID, truth, 4, density=density, mask=MASK, seed=rng).to_frame()
            for _ in "ab"
        ]
        halves[1] = halves[1].assign(
            animal="ZZ" + halves[1]["animal"], occasion=halves[1]["occasion"] + 4
        )
        captures = pd.concat(halves)[["animal", "occasion", "detector"]]
        return sw.read_survey(captures, GRID, "proximity", 8)
    west = GRID.xy[:, [0]] < 120
    usage = 1.0 * (west == (np.arange(8) < 4)) if population == "staggered" else None
    variation = POPULATIONS.get(population, sw.Variation())
    detectors = replace(
        GRID, usage=usage, detector="multi" if population == "traps" else "proximity"
    )
    return sw.simulate_survey(
        detectors, truth, 8, density=density, mask=MASK, variation=variation, seed=rng
    )


def checked(population, count, replicates, closure=False, density=8):
    """For each survey: whether a check rejects the null model, the animals, and the error in D."""
    rng, rows = np.random.default_rng(1), []
    for _ in range(count):
        fit = sw.fit(survey_of(population, rng, density), mask=MASK, warn=False)
        check = fit.closure_test if closure else fit.goodness_of_fit
        rejected = check(rng, replicates=replicates).p_value <= 0.05
        rows.append([rejected, fit.survey.n_animals, fit.estimates.estimate["D"] / density - 1])
    return np.array(rows)


def rejections(*arguments, **options):
    """The share of surveys in which a check rejects the null model."""
    return checked(*arguments, **options)[:, 0].mean()
