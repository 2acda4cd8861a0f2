"""Exercises of lesson 12, The field season."""

from typing import Any

import numpy as np

from secr_widgets.course.exercise import Exercise, Function
from secr_widgets.plots import style


def _draw_average(averaged_density: Function, ax: Any) -> None:
    leads = np.linspace(-12, 12, 49)
    D = [averaged_density(np.array([300, 300 - lead]), np.array([2.0, 3.0])) for lead in leads]
    ax.plot(leads, D, color=style.MODEL)
    ax.set(xlabel="AIC of a model with D = 2, minus AIC of one with D = 3", ylabel="Averaged D")


EXERCISES = [
    Exercise(
        name="unfair_aic",
        kind="fault",
        solution=lambda: ("A", "Y"),
        replies={
            "B": "Each extra parameter adds only 2 to the AIC, which cannot explain this gap.",
            "C": (
                "The second model can do all that the first can, so it should not fit far worse. "
                "What else differs between the two calls?"
            ),
            "X": "Both fits use the same buffer, so it cannot cause the difference in AIC.",
            "Z": "You cannot choose a model until both AICs are calculated from the same data.",
        },
        nudge="Compare the two calls of sw.fit, one argument at a time.",
        hint="Run sw.aic_table(null, by_sex) in a new cell, and read its message.",
        praise=(
            "With classes=, the likelihood also includes the sex of each animal. These extra "
            "data raise the AIC. When both fits include them, σ by sex has the lower AIC."
        ),
    ),
    Exercise(
        name="skill_or_luck",
        kind="judgement",
        solution=lambda: ("C", "X"),
        replies={
            "A": "One close estimate can be luck. A sound method has a coverage near 95%, not 40%.",
            "B": "More traps would improve the precision, but they would not remove this bias.",
            "Y": "That is only one survey. The reruns show that this method seldom comes so close.",
            "Z": "Reruns always differ by chance. What matters here is where they are centred.",
        },
        nudge="Which tells you more about a method: one survey, or many surveys?",
        hint="Find the row of the table above that matches these reruns.",
        praise=(
            "A biased method can come close to the true density in one survey by chance. "
            "The reruns show what it usually does."
        ),
    ),
    Exercise(
        name="traps_affordable",
        retired=True,
        solution=lambda budget, K: budget // (50 + 10 * (K + 1)),
        cases=[(6000, 5), (6000, 10), (2500, 3)],
        mistakes={
            "Setting a trap is a visit too, so there are K + 1 visits.": (
                lambda budget, K: budget // (50 + 10 * K)
            ),
            "You cannot buy part of a trap. Round down, with //.": (
                lambda budget, K: budget / (50 + 10 * (K + 1))
            ),
            "Rounding up would break the budget. Round down, with //.": (
                lambda budget, K: round(budget / (50 + 10 * (K + 1)))
            ),
        },
        hint="One trap costs 50 + 10 * (K + 1). Divide the budget by that, and round down.",
        praise="Every extra occasion is paid for with traps.",
    ),
    Exercise(
        name="averaged_density",
        nudge="Work in three steps: first delta, then the weights, and then the average.",
        picture=_draw_average,
        solution=lambda aic, D: np.average(D, weights=np.exp((aic.min() - aic) / 2)),
        cases=[
            (np.array([300.0, 302.0]), np.array([2.0, 3.0])),
            (np.array([514.0, 510.5, 511.0]), np.array([1.4, 2.2, 1.9])),
            (np.array([2436.3, 2439.0]), np.array([14.9, 16.2])),
        ],
        mistakes={
            "That treats all models equally. Multiply each density by its weight.": lambda aic, D: (
                D.mean()
            ),
            "The weights must add up to 1, so divide them by their sum.": (
                lambda aic, D: np.sum(D * np.exp((aic.min() - aic) / 2))
            ),
            "That favours the worst model. A lower AIC is better, so use -delta.": (
                lambda aic, D: np.average(D, weights=np.exp((aic - aic.min()) / 2))
            ),
            "With a large AIC, exp(-aic / 2) rounds to 0. Subtract the lowest AIC first.": (
                lambda aic, D: np.sum(D * np.exp(-aic / 2)) / np.sum(np.exp(-aic / 2))
            ),
            "Halve delta before you take the exponential, because AIC is -2 times a log.": (
                lambda aic, D: np.average(D, weights=np.exp(aic.min() - aic))
            ),
        },
        hint="Find np.exp(-delta / 2), divide it by its sum to get w, and add up w * D.",
        praise=(
            "The average lies between the estimates. A model whose AIC is 10 above the lowest "
            "has almost no effect on it."
        ),
    ),
    Exercise(
        name="luck",
        retired=True,
        solution=lambda D_hat, mine, D: np.mean(np.abs(D_hat - D) > np.abs(mine - D)),
        cases=[
            (np.array([1.0, 1.9, 2.1, 2.8]), 2.3, 2.0),
            (np.array([2.0, 2.9, 3.3, 3.7, 4.5]), 2.5, 3.0),
        ],
        mistakes={
            "That is the share that were closer than you. Turn the comparison round.": (
                lambda D_hat, mine, D: np.mean(np.abs(D_hat - D) < np.abs(mine - D))
            ),
            "An estimate can be far out on either side. Take np.abs of both errors.": (
                lambda D_hat, mine, D: np.mean(D_hat > mine)
            ),
            "That is a count. Use np.mean for a share.": (
                lambda D_hat, mine, D: np.sum(np.abs(D_hat - D) > np.abs(mine - D))
            ),
        },
        hint="Compare np.abs(D_hat - D) with np.abs(mine - D), and take the mean.",
        praise="Near 1 you were lucky, and near 0 unlucky. Neither says that the method is good.",
    ),
]
