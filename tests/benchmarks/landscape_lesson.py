"""What each mistake of lesson 17 costs. From `tests`: python -m benchmarks.landscape_lesson"""

import tempfile
from contextlib import chdir
from functools import cache
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd

import secr_widgets as sw
from secr_widgets.io.practice import martens

CAMERAS, LAND = martens.layout()
FOREST = LAND.covariate("forest").to_numpy()
DENSITY = martens.OPEN_DENSITY * np.exp(martens.FOREST_EFFECT * FOREST)
RESISTANCE = np.exp(martens.RUGGED_EFFECT * LAND.covariate("rugged"))
STEEP = LAND.at(CAMERAS.xy, LAND.covariate("rugged").to_numpy())
REGIONS = {
    "N": np.ones(len(LAND), bool),
    "Wood": (abs(LAND.xy - (2700, 7800)) < 1200).all(axis=1),
    "Moor": (abs(LAND.xy - (3300, 3300)) < 1200).all(axis=1),
}
TRUTH = {name: DENSITY[cells].sum() * LAND.cell_area for name, cells in REGIONS.items()}
MODELS = {
    "Full": ("path", {"D": "forest", "resistance": "rugged"}),
    "Even density": ("path", {"resistance": "rugged"}),
    "Round the water": ("path", {"D": "forest"}),
    "Straight lines": ("euclidean", {"D": "forest"}),
}


def described(survey, distance, model):
    """Abundance and σ relative to the truth, and the ratio of densities in wood and moor."""
    fit = sw.fit(survey, "HHN", mask=LAND, distance=distance, model=model, warn=False)
    number = fit.density_surface().covariate("D").to_numpy() * LAND.cell_area
    row = {name: number[cells].sum() / TRUTH[name] - 1 for name, cells in REGIONS.items()}
    total = fit.abundance().iloc[0]
    row |= {
        "sigma": fit.detection.sigma / martens.MARTEN.sigma - 1,
        "failed": float(not fit.converged),
    }
    row["N covered"] = float(total.lcl < TRUTH["N"] < total.ucl)
    truths = {"D.forest": martens.FOREST_EFFECT, "resistance.rugged": martens.RUGGED_EFFECT}
    for name, slope in fit.coefficients.iterrows():
        if name in truths:
            row |= {
                name: slope.estimate,
                f"{name} covered": float(slope.lcl < truths[name] < slope.ucl),
            }
    return row


def omissions(seeds):
    """Each of `MODELS`, fitted to the same surveys."""
    rows = {
        (name, seed): described(survey, *arguments)
        for seed, survey in enumerate(map(martens.simulate, range(seeds)))
        for name, arguments in MODELS.items()
    }
    return pd.DataFrame(rows).T


def cameras_in_woods(seeds):
    """Even density, fitted to surveys that have only the cameras in the woods."""
    cameras = sw.Detectors(CAMERAS.xy[LAND.at(CAMERAS.xy, FOREST) > 0.5], "proximity")
    truth = {"density": DENSITY, "mask": LAND, "distance": "path", "resistance": RESISTANCE}
    surveys = (
        sw.simulate_survey(cameras, martens.MARTEN, martens.WEEKS, **truth, seed=seed)
        for seed in range(seeds)
    )
    return pd.DataFrame(described(survey, *MODELS["Even density"]) for survey in surveys)


@cache
def hazards():
    """For three truths that the model lacks, each cell's density and its hazard at each camera."""

    def kernel(points, resistance):
        costs = sw.path_distances(points, LAND, resistance)
        return martens.MARTEN.lambda0 * np.exp(-0.5 * (costs / martens.MARTEN.sigma) ** 2)

    level = np.ones(len(LAND))
    shrinkage = kernel(LAND.xy, RESISTANCE).sum(axis=1) / kernel(LAND.xy, level).sum(axis=1)
    return {
        "Same time in a smaller range": (DENSITY, kernel(CAMERAS, RESISTANCE) / shrinkage),
        "Poor cameras on the ridge": (DENSITY, kernel(CAMERAS, level) * 0.3 ** STEEP[:, None]),
        "Only a ridge": (0.0093 * level, kernel(CAMERAS, RESISTANCE)),
    }


def misled(truth, seeds, distance, model, name):
    """The coefficient `name` and its confidence limits, in surveys of one of `hazards`."""
    (density, hazard), rows = hazards()[truth], []
    cameras = pd.DataFrame(CAMERAS.xy, columns=["x", "y"]).assign(detector=CAMERAS.ids, steep=STEEP)
    for random in map(np.random.default_rng, range(seeds)):
        homes = np.repeat(np.arange(len(LAND)), random.poisson(density * LAND.cell_area))
        p = -np.expm1(-hazard[:, homes].T[:, :, None])
        i, k, s = np.nonzero(random.random((len(homes), len(CAMERAS), martens.WEEKS)) < p)
        captures = {"animal": i, "occasion": s + 1, "detector": np.array(CAMERAS.ids)[k]}
        survey = sw.read_survey(pd.DataFrame(captures), cameras, detector="proximity")
        fit = sw.fit(survey, "HHN", mask=LAND, distance=distance, model=model, warn=False)
        rows.append(fit.coefficients.loc[name, ["estimate", "lcl", "ucl"]])
    return pd.DataFrame(rows).astype(float)


def misleading_cases(seeds):
    """The median ratio, and how many confidence intervals are above 1 or contain the true 4.1."""
    full, slope = MODELS["Full"], "resistance.rugged"
    for arguments in [
        ("Same time in a smaller range", seeds, *full, slope),
        ("Poor cameras on the ridge", seeds, *full, slope),
        ("Poor cameras on the ridge", seeds, "path", full[1] | {"lambda0": "steep"}, slope),
        ("Only a ridge", 60, *MODELS["Straight lines"], "D.forest"),
    ]:
        found, true = misled(*arguments), martens.RUGGED_EFFECT
        covered = ((found.lcl < true) & (found.ucl > true)).sum()
        print(arguments, np.exp(found.estimate.median()), (found.lcl > 0).sum(), covered)


@cache
def lesson():
    """The names that the lesson's setup cells define."""
    path, names = Path(__file__).parents[2] / "notebooks" / "17_landscapes.ipynb", {}
    cells = nbformat.read(path, 4).cells
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for cell in cells:
            if "setup" in cell.metadata.get("tags", ()):
                exec(cell.source, names)
    return names


def confusion(cause, seeds):
    """What the density model reports when forest acts through `cause`, and what AIC chooses."""
    rows, names = [], lesson()
    options = {"detectfn": "HHN", "mask": names["land"], "distance": "path", "warn": False}
    for seed in range(seeds):
        fits = sw.fit_models(names["survey_where"](cause, seed), names["causes"], **options)
        slope = fits["density"].coefficients.loc["D.forest"]
        truth = (0.012 * 5 ** ((cause == "density") * (FOREST - 0.4))).mean() * LAND.area
        rows.append(
            {
                "D.forest": slope.estimate,
                "above 1": slope.lcl > 0,
                "N": fits["density"].abundance().estimate.iloc[0] / truth - 1,
                "chosen": min(fits, key=lambda name: fits[name].aic) == cause,
            }
        )
    return pd.DataFrame(rows).astype(float)


if __name__ == "__main__":
    misleading_cases(16)
    tables = dict(list(omissions(100).groupby(level=0, sort=False)))
    tables["Cameras in woods"] = cameras_in_woods(100)
    tables |= {cause: confusion(cause, 100) for cause in lesson()["causes"]}
    for name, table in tables.items():
        print(
            name, table.dropna(axis=1).agg(["mean", "sem", "median"]).round(3).to_string(), sep="\n"
        )
