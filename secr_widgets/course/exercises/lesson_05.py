"""Exercises of lesson 05, Fitting the model."""

from typing import Any

import numpy as np

from secr_widgets.course.exercise import Exercise, Function
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.data.survey import Survey
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.engine.simulation.simulate import simulate_survey
from secr_widgets.inference.fitting import fit
from secr_widgets.plots import style


def _survey(nights: int) -> Survey:
    cameras, truth = grid(6, 6, 40, "proximity"), Detection(g0=0.2, sigma=25)
    return simulate_survey(cameras, truth, nights, density=8, seed=1)


def _limits(survey: Survey, table: str = "estimates", row: str = "D") -> tuple[float, float]:
    limits = getattr(fit(survey, warn=False), table).loc[row]
    return float(limits["lcl"]), float(limits["ucl"])


def _draw_likelihood(function: Function, ax: Any) -> None:
    densities, P = np.linspace(2, 20, 60), np.full((40, 2), 0.05)
    ax.plot(densities, [function(D, P, 1.0, 5.0) for D in densities], color=style.MODEL)
    ax.axvline(40 / 5, color=style.ESTIMATE, ls=":", label="n ÷ ESA")
    ax.set(
        xlabel="Density D (per ha)", ylabel="Your log L", title="40 animals, with an ESA of 5 ha"
    )
    ax.legend(frameon=False)


def _draw_limits(function: Function, ax: Any) -> None:
    nights = [4, 8, 16]
    lcl, ucl = np.transpose([function(_survey(S)) for S in nights])
    ax.vlines(nights, lcl, ucl, color=style.ESTIMATE, lw=4, label="Your 95% CI")
    ax.axhline(8, color=style.TRUTH, ls="--", label="True density")
    ax.set(xlabel="Nights", ylabel="Animals per ha", xticks=nights, ylim=(0, None))
    ax.legend(frameon=False)


EXERCISES = [
    Exercise(
        name="log_likelihood",
        solution=lambda D, P, a, ESA: np.sum(np.log(D * a * P.sum(axis=1))) - D * ESA,
        cases=[
            (2.0, np.array([[0.1, 0.3, 0.1], [0.05, 0.05, 0.15]]), 1.0, 1.5),
            (8.0, np.array([[0.02, 0.01], [0.3, 0.1], [0.001, 0.004]]), 0.25, 0.4),
        ],
        mistakes={
            "Subtract D * ESA. Without it, a higher density would always look better.": (
                lambda D, P, a, ESA: np.sum(np.log(D * a * P.sum(axis=1)))
            ),
            "You added over animals. Each animal is a row: add over its cells with axis=1.": (
                lambda D, P, a, ESA: np.sum(np.log(D * a * P.sum(axis=0))) - D * ESA
            ),
            "Take the log for each animal first, and then add the logs.": (
                lambda D, P, a, ESA: np.log(np.sum(D * a * P)) - D * ESA
            ),
            "A cell holds D * a animals: you left out its area, a.": (
                lambda D, P, a, ESA: np.sum(np.log(D * P.sum(axis=1))) - D * ESA
            ),
        },
        hint="Add each row of P, multiply by D * a, take logs, add those, and subtract D * ESA.",
        praise="You have written the SECR log-likelihood. Its maximum is at D = n ÷ ESA.",
        nudge="Work from the inside out. How many values should there be before the log?",
        picture=_draw_likelihood,
    ),
    Exercise(
        name="interval",
        solution=lambda beta, se: np.exp([beta - 1.96 * se, beta + 1.96 * se]),
        cases=[(2.0, 0.25), (-1.4, 0.6), (0.4, 0.13)],
        mistakes={
            "Those limits are still on the log scale. Bring them back with np.exp.": (
                lambda beta, se: np.array([beta - 1.96 * se, beta + 1.96 * se])
            ),
            "se is on the log scale, so step out from beta first, and take np.exp last.": (
                lambda beta, se: np.exp(beta) + np.array([-1.96 * se, 1.96 * se])
            ),
            "One standard error each way covers only 68%. Use 1.96 of them.": (
                lambda beta, se: np.exp([beta - se, beta + se])
            ),
        },
        hint="The limits are np.exp(beta - 1.96 * se) and np.exp(beta + 1.96 * se), in that order.",
        praise="However large se is, the lower limit stays above zero.",
        retired=True,
    ),
    Exercise(
        name="coverage",
        solution=lambda lcl, ucl, D: np.mean((lcl <= D) & (ucl >= D)),
        cases=[
            (np.array([6.0, 8.5, 5, 7]), np.array([10.0, 12, 7.5, 11]), 8.0),
            (np.array([1.0, 1.2, 1.6, 0.7, 0.9]), np.array([1.9, 2.0, 2.4, 1.4, 1.7]), 1.5),
        ],
        mistakes={
            "An interval must pass both tests. Join them with &, not |.": (
                lambda lcl, ucl, D: np.mean((lcl <= D) | (ucl >= D))
            ),
            "An interval can also lie wholly below D. Test ucl too.": (
                lambda lcl, ucl, D: np.mean(lcl <= D)
            ),
            "That is a count. Use np.mean for a share.": (
                lambda lcl, ucl, D: np.sum((lcl <= D) & (ucl >= D))
            ),
        },
        hint="An interval covers D where (lcl <= D) & (D <= ucl). Keep the brackets.",
        praise="This is how to test whether any method's intervals are honest.",
        retired=True,
    ),
    Exercise(
        name="density_limits",
        kind="library",
        solution=lambda survey: _limits(survey),
        cases=[(_survey(5),), (_survey(8),)],
        mistakes={
            "Those are on the log scale. Use the estimates, not the coefficients.": lambda survey: (
                _limits(survey, "coefficients")
            ),
            "Those are the limits for σ. Density is the row D.": lambda survey: _limits(
                survey, row="sigma"
            ),
        },
        nudge="Fit the survey that your function is given. Which row and columns do you need?",
        hint='Take sw.fit(survey).estimates, then .loc["D", "lcl"] and .loc["D", "ucl"].',
        praise="Extra nights narrow the interval only slowly, as they add few new animals.",
        tolerance=1e-2,  # Any mask that is wide and fine enough will do.
        picture=_draw_limits,
    ),
    Exercise(
        name="denning_females",
        kind="judgement",
        solution=lambda: ("A", "Z"),
        replies={
            "B": "The confidence interval allows for chance. Does it allow for the females?",
            "C": "More cameras would give a narrower interval around the same wrong answer.",
            "X": "Converged means only that a maximum was found. A precise result can be biased.",
            "Y": "It allows for animals missed by chance, which behave like the detected ones.",
        },
        nudge="Which of the two fits above is this one like?",
        hint="The fit estimates the density of animals that could be detected.",
        praise="Report it as the density of active animals, or survey in another season.",
    ),
]
