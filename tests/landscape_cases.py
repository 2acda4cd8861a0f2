"""Surveys in which distance is a least-cost path: secr's answers, and simulated studies."""

import json
from functools import cache

import numpy as np
import pandas as pd
from model_cases import ModelCase
from reference_cases import SIMULATED

import secr_widgets as sw

TRUTH = sw.Detection("HHN", lambda0=0.5, sigma=40)


class LandscapeCase(ModelCase):
    @property
    def folder(self):
        return SIMULATED / "landscape" / self.name

    @property
    def options(self):
        return super().options | {"distance": "path"}

    def gaps(self, fit):
        """The largest gap from secr in a coefficient, in its SEs; and the relative gap in an SE."""
        theirs = pd.DataFrame(self.expected["coefficients"]).T
        ours = fit.coefficients.loc[theirs.index.str.replace("noneuc", "resistance")]
        assert len(ours) == len(fit.coefficients)
        ours = ours.set_axis(theirs.index)
        errors = (ours.se / theirs.se - 1).drop(self.expected.get("unsettled", []))
        return ((ours.estimate - theirs.estimate) / theirs.se).abs().max(), errors.abs().max()


def landscape_cases():
    return [
        LandscapeCase(path.parent.name, index)
        for path in sorted(SIMULATED.glob("landscape/*/expected.json"))
        for index in range(len(json.loads(path.read_text())["fits"]))
    ]


def ridges(x, y):
    """Winding ridges, from 0 in the valleys to 1 on the crests."""
    return 0.5 + 0.5 * np.sin(y / 20 + np.sin(x / 45))


@cache
def hills(side=6, spacing=13):
    """Cameras that are not at the centres of cells, and their mask."""
    cameras = sw.grid(side, side, 33, "count")
    mask = sw.make_mask(cameras, 110, spacing=spacing, shape="rectangle")
    return cameras, mask.with_covariates(rough=ridges)


def hill_survey(slope, seed, density=8, **layout):
    cameras, mask = hills(**layout)
    resistance = np.exp(slope * mask.covariate("rough"))
    options = {"mask": mask, "distance": "path", "resistance": resistance, "seed": seed}
    return sw.simulate_survey(cameras, TRUTH, 5, density=density, **options), mask


def recovered(slope, replicates):
    """A row for each seed: the estimates of the slope and of D, and whether each was covered."""
    rows = []
    for seed in range(replicates):
        survey, mask = hill_survey(slope, seed)
        model = {"resistance": "rough"}
        fit = sw.fit(survey, "HHN", mask=mask, distance="path", model=model, warn=False)
        beta, D = fit.coefficients.loc["resistance.rough"], fit.estimates.loc["D"]
        covered = beta.lcl < slope < beta.ucl, D.lcl < 8 < D.ucl
        rows.append((fit.converged, beta.estimate, beta.se, covered[0], D.estimate, covered[1]))
    return pd.DataFrame(rows, columns=["converged", "slope", "se", "covered", "D", "D_covered"])


def on_open_ground(offset, spacing, seed=1):
    """D from paths over D from straight lines, with the cells moved by `offset` of their width."""
    cameras, truth = sw.grid(6, 6, 3 * spacing, "proximity"), sw.Detection(g0=0.3, sigma=25)
    survey = sw.simulate_survey(cameras, truth, 5, density=8, seed=seed)
    reach = np.arange(-(110 // spacing), 16 + 110 // spacing)
    xy = (np.stack(np.meshgrid(reach, reach), -1).reshape(-1, 2) + offset) * spacing
    path, straight = (
        sw.fit(survey, mask=sw.Mask(xy, spacing), distance=distance, warn=False)
        for distance in ("path", "euclidean")
    )
    return path.estimates.estimate["D"] / straight.estimates.estimate["D"]
