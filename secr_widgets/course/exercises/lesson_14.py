"""Exercises of lesson 14, Covariates and model choice."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets.course.exercise import Exercise, Function
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.mask import make_mask
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.baiting import baited_session
from secr_widgets.engine.simulation.population import simulate_population
from secr_widgets.inference.candidates import fit_models
from secr_widgets.inference.fitting import fit
from secr_widgets.inference.results.averaging import model_average
from secr_widgets.plots import style

_MODELS = [{}, {"lambda0": "bk"}]


def _survey(appeal: float, response: float = 1, side: int = 7, seed: int = 1) -> Survey:
    """Every other camera is on a trail, where it has `appeal` times the visits."""
    rng, trail = np.random.default_rng(seed), np.arange(side**2) % 2 == 0
    covariates = pd.DataFrame({"trail": np.where(trail, "on", "off")})
    cameras = replace(grid(side, side, 1000, "proximity"), covariates=covariates)
    centres = simulate_population(make_mask(cameras, 3000, spacing=500), 0.0035, seed=rng)
    cat = Detection("HHN", lambda0=0.1, sigma=700)
    return Survey(
        (baited_session(cameras, cat, 8, centres, rng, np.where(trail, appeal, 1), response),)
    )


def _rates(survey: Survey) -> tuple[float, float]:
    """λ0 on trails, and off them."""
    fitted = fit(survey, "HHN", model={"lambda0": "trail"}, warn=False)
    on, off = (fitted.predict(trail=level)["estimate"]["lambda0"] for level in ("on", "off"))
    return on, off


def _effect(survey: Survey) -> float:
    on, off = _rates(survey)
    return on / off


def _averaged(survey: Survey, models: list[Any], *, criterion: str = "aicc") -> float:
    fits = fit_models(survey, models, detectfn="HHN", warn=False)
    return float(10_000 * model_average(fits, criterion=criterion)["estimate"]["D"])


def _draw_effects(function: Function, ax: Any) -> None:
    truths = [1, 2, 4]
    ax.plot(truths, truths, color=style.TRUTH, ls="--", label="Truth")
    style.mark(ax, "estimate", [(x, function(_survey(x))) for x in truths], 8, label="Yours")
    ax.set(xlabel="True effect of a trail", ylabel="Your ratio", title="Three simulated surveys")
    ax.legend(frameon=False)


def _draw_average(function: Function, ax: Any) -> None:
    sets = {"Constant": _MODELS[:1], "Averaged": _MODELS, "bk": _MODELS[1:]}
    heights = [function(_SMALL, models) for models in sets.values()]
    ax.bar_label(ax.bar(list(sets), heights, color=style.ESTIMATE), fmt="%.1f", color=style.INK)
    ax.set(ylabel="Animals per 100 km²", title="The average lies between its models")


_SMALL = _survey(1, response=2.5, side=6, seed=2)

EXERCISES = [
    Exercise(
        name="trail_effect",
        kind="library",
        solution=_effect,
        cases=[(_survey(3),)],
        mistakes={
            "You have divided off by on. Swap the two.": lambda survey: 1 / _effect(survey),
            "That is the difference. Divide one λ0 by the other.": lambda survey: np.subtract(
                *_rates(survey)
            ),
            "That is β, which is on the log scale. The ratio is np.exp(β).": lambda survey: np.log(
                _effect(survey)
            ),
        },
        nudge="Which parameter does a trail change? Predict its value for each kind of camera.",
        hint='Start with fit = sw.fit(survey, "HHN", model={"lambda0": "trail"}). Then λ0 on a '
        'trail is fit.predict(trail="on").loc["lambda0", "estimate"].',
        praise="This ratio is e to the power of the trail's coefficient. A ratio of 1 would mean "
        "that trails make no difference.",
        tolerance=1e-2,
        picture=_draw_effects,
    ),
    Exercise(
        name="different_data",
        kind="judgement",
        solution=lambda: ("C", "X"),
        replies={
            "A": "She fitted the same model as you did. What else has changed?",
            "B": "Her estimate may be worse or better. Can these values of AICc tell you which?",
            "Z": "A lower AICc is better only when both models explain the same detections.",
            "Y": "That may be true, but it does not explain why her AICc is lower by hundreds.",
        },
        nudge="Every detection contributes to the log-likelihood. Do you both have the same ones?",
        hint="With fewer detections there is less to explain, so AICc falls whatever the model is.",
        praise="AICc compares only fits to the same data, and sw.aic_table refuses any others. Her "
        "fit is still useful, because it shows how much the density depends on one animal.",
    ),
    Exercise(
        name="density_to_report",
        kind="library",
        solution=lambda survey, models: _averaged(survey, models),
        cases=[(_SMALL, _MODELS)],
        mistakes={
            'Those weights are by AIC. Pass criterion="aicc".': lambda survey, models: _averaged(
                survey, models, criterion="aic"
            ),
            "That is per hectare. There are 10,000 hectares in 100 km².": lambda survey, models: (
                _averaged(survey, models) / 10_000
            ),
        },
        nudge="Fit all the models in one call, and then average the fits.",
        hint='Use fits = sw.fit_models(survey, models, detectfn="HHN"). The density per hectare '
        'is then sw.model_average(fits, criterion="aicc").loc["D", "estimate"].',
        praise="Report this average with its confidence interval, and with the table of all the "
        "models that you fitted.",
        tolerance=1e-2,
        picture=_draw_average,
    ),
]
