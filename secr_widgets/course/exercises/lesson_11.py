"""Exercises of lesson 11, Ghost animals."""

from typing import Any

import numpy as np

from secr_widgets.course.exercise import Exercise, Function
from secr_widgets.plots import style


def _draw_chance_real(chance_real: Function, ax: Any) -> None:
    p = np.linspace(0, 1, 51)
    for psi, dashes in [(0.8, "-."), (0.5, "-"), (0.2, ":")]:
        ax.plot(p, chance_real(psi, p), dashes, color=style.MODEL, label=f"ψ = {psi}")
    ax.set(xlabel="p at the ghost's centre", ylabel="Probability of being real", ylim=(0, 1))
    ax.legend(frameon=False)


def _draw_chance_of_moving(chance_of_moving: Function, ax: Any) -> None:
    ratio = np.linspace(0.02, 2, 100)
    for real, dashes, label in [(True, "-", "Real"), (False, ":", "Switched off")]:
        probability = chance_of_moving(0.4 * ratio, np.full(100, 0.4), np.full(100, real))
        ax.plot(ratio, probability, dashes, color=style.MODEL, label=label)
    ax.set(xlabel="P new / P old", ylabel="Probability of moving", ylim=(0, 1.05))
    ax.legend(frameon=False)


EXERCISES = [
    Exercise(
        name="suspect_run",
        kind="fault",
        solution=lambda: ("B", "Z"),
        replies={
            "A": "The histogram of N falls to zero well below M, so she has enough ghosts.",
            "C": "The chains overlap in one band, so they agree. Look at the band's lower edge.",
            "X": "More draws would only describe the same wrong posterior more precisely.",
            "Y": "She already has ghosts to spare, because N never comes close to M.",
        },
        nudge="Check in turn whether N is well below M, the chains agree, and the priors are wide.",
        hint="Compare her estimate of σ with yours, and read the priors under her table.",
        praise="Her prior gives no probability to any σ below 30 m, so neither can her posterior. "
        "With too large a σ, she overestimates the ESA and underestimates density.",
    ),
    Exercise(
        name="chance_real",
        nudge="Which two parts of the bar in the diagram give a row of zeros?",
        picture=_draw_chance_real,
        solution=lambda psi, p: psi * (1 - p) / (psi * (1 - p) + 1 - psi),
        cases=[(0.5, np.array([0, 0.5, 1])), (0.2, np.array([0.1, 0.9, 0.4, 0.0]))],
        mistakes={
            "That is the probability of being real and missed. Divide it by the total.": (
                lambda psi, p: psi * (1 - p)
            ),
            "A ghost was never detected, so use its probability of being missed, 1 - p.": (
                lambda psi, p: psi * p / (psi * p + 1 - psi)
            ),
            "That is the probability that the ghost is not real. Put real_and_missed on top.": (
                lambda psi, p: (1 - psi) / (psi * (1 - p) + 1 - psi)
            ),
        },
        hint="Divide psi * (1 - p) by the sum of itself and 1 - psi. Put the sum in brackets.",
        praise="This is an example of Bayes' rule. Far from the detectors, p is 0, so the data say "
        "nothing about the ghost and its probability stays at the prior value, psi.",
    ),
    Exercise(
        name="chance_of_moving",
        nudge="Deal with the real animals first, and then with the ghosts that are off.",
        picture=_draw_chance_of_moving,
        solution=lambda P_new, P_old, real: np.where(real, np.minimum(1, P_new / P_old), 1),
        cases=[
            (np.array([0.1, 0.8, 0.1]), np.array([0.4, 0.4, 0.4]), np.array([True, True, False])),
            (np.array([0.02, 0.9, 0.3]), np.array([0.5, 0.3, 0.9]), np.array([False, True, True])),
        ],
        mistakes={
            "A ghost that is off always moves, so its probability is 1 wherever real is False.": (
                lambda P_new, P_old, real: np.minimum(1, P_new / P_old)
            ),
            "A probability cannot exceed 1. Use np.minimum to limit the ratio to 1.": (
                lambda P_new, P_old, real: np.where(real, P_new / P_old, 1)
            ),
            "The ratio is upside down, so a less probable position would always be accepted.": (
                lambda P_new, P_old, real: np.where(real, np.minimum(1, P_old / P_new), 1)
            ),
            "A ghost that is off has no captures to explain, so its probability is 1, not 0.": (
                lambda P_new, P_old, real: real * np.minimum(1, P_new / P_old)
            ),
        },
        hint="Where real is True, use np.minimum(1, P_new / P_old). Elsewhere use 1.",
        praise="You have written the Metropolis rule, which many MCMC samplers use.",
    ),
    Exercise(
        name="r_hat",
        retired=True,
        solution=lambda draws: np.sqrt(draws.var() / draws.var(axis=1).mean()),
        cases=[
            (np.array([[1.0, 3], [5, 7]]),),
            (np.array([[48.0, 55, 51, 46], [52, 47, 58, 50], [44, 53, 49, 60]]),),
        ],
        mistakes={
            "Each chain is a row, so its variance is taken with axis=1.": (
                lambda draws: np.sqrt(draws.var() / draws.var(axis=0).mean())
            ),
            "That is the ratio of the variances. Take its square root.": (
                lambda draws: draws.var() / draws.var(axis=1).mean()
            ),
            "The ratio is upside down: chains that disagree should give more than 1.": (
                lambda draws: np.sqrt(draws.var(axis=1).mean() / draws.var())
            ),
        },
        hint="pooled is np.var(draws), and within is the mean of np.var(draws, axis=1).",
        praise="Near 1, the chains agree. They could still all be using the wrong model.",
    ),
]
