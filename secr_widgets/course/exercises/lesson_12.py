"""Exercises of lesson 12, The field season."""

from collections.abc import Callable
from typing import Any

import numpy as np

from secr_widgets.course.exercise import Exercise
from secr_widgets.plots import style


def _draw_average(averaged_density: Callable[..., Any], ax: Any) -> None:
    leads = np.linspace(-12, 12, 49)
    D = [averaged_density(np.array([300, 300 - lead]), np.array([2.0, 3.0])) for lead in leads]
    ax.plot(leads, D, color=style.MODEL)
    ax.set(xlabel="Lead in AIC of a model with D = 3 over one with D = 2", ylabel="Averaged D")


EXERCISES = [
    Exercise(
        name="unfair_aic",
        kind="fault",
        solution=lambda: ("A", "Y"),
        replies={
            "B": "Each parameter costs only 2, which cannot explain so large a gap.",
            "C": "A model with more freedom should not fit far worse. What else differs?",
            "X": "Both fits have the same buffer, so that is not the difference.",
            "Z": "You cannot choose until both AICs score the same data.",
        },
        nudge="Read the two calls, argument by argument.",
        hint="Try sw.aic_table(null, by_sex), and read what it says.",
        praise="With classes=, a fit must explain the sexes too. On equal terms, σ by sex wins.",
    ),
    Exercise(
        name="skill_or_luck",
        kind="judgement",
        solution=lambda: ("C", "X"),
        replies={
            "A": "One close result can be luck. A sound method holds the truth 95% of the time.",
            "B": "More traps shrink the scatter. They would leave this bias as it is.",
            "Y": "In the field you never learn that, and the reruns show that it seldom happens.",
            "Z": "All reruns scatter. What matters here is where they are centred.",
        },
        nudge="Which tells you more about a method: one season, or many?",
        hint="Find the row of the table above that matches these reruns.",
        praise="A biased method can land on the truth once. Judge it by its reruns.",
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
        nudge="Take it in three steps: delta, then the weights, then the average.",
        picture=_draw_average,
        solution=lambda aic, D: np.average(D, weights=np.exp((aic.min() - aic) / 2)),
        cases=[
            (np.array([300.0, 302.0]), np.array([2.0, 3.0])),
            (np.array([514.0, 510.5, 511.0]), np.array([1.4, 2.2, 1.9])),
            (np.array([2436.3, 2439.0]), np.array([14.9, 16.2])),
        ],
        mistakes={
            "That trusts every model equally. Weight each density by w.": lambda aic, D: D.mean(),
            "The weights must add up to 1: divide them by their sum.": (
                lambda aic, D: np.sum(D * np.exp((aic.min() - aic) / 2))
            ),
            "That favours the worst model. A lower AIC is better, so use -delta.": (
                lambda aic, D: np.average(D, weights=np.exp((aic - aic.min()) / 2))
            ),
            "With a large AIC, exp(-aic / 2) rounds to 0. Subtract the lowest AIC first.": (
                lambda aic, D: np.sum(D * np.exp(-aic / 2)) / np.sum(np.exp(-aic / 2))
            ),
            "Halve delta before you take the exponential.": (
                lambda aic, D: np.average(D, weights=np.exp(aic.min() - aic))
            ),
        },
        hint="Find np.exp(-delta / 2), divide it by its sum to get w, and add up w * D.",
        praise="A model that is far behind gets almost no say.",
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
