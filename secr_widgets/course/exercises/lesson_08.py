"""Exercises of lesson 08, Power and cost."""

from typing import Any

import numpy as np

from secr_widgets.course.exercise import Exercise, Function
from secr_widgets.design.cost import Costs
from secr_widgets.design.design import Design
from secr_widgets.design.power import power
from secr_widgets.engine.data.detectors import grid
from secr_widgets.engine.detection.functions import Detection
from secr_widgets.plots import style


def _offer(detector: str = "proximity", checks: int = 8, **test: Any) -> tuple[float, float]:
    """The bill for the ranger's plan, and its power for a halving."""
    plan = Design(
        grid(7, 7, 450, detector), 0.05, Detection("HHN", lambda0=0.15, sigma=250), checks
    )
    costs = Costs(detector=40, visit=4, detection=25, travel_km=10)
    return plan.cost(costs).total, float(power(0.5, plan.rse, **test))


def _draw_rse_needed(rse_needed: Function, ax: Any) -> None:
    declines = np.arange(10, 81, 2)
    ax.plot(declines, [100 * rse_needed(1 - d / 100) for d in declines], color=style.MODEL)
    ax.set(xlabel="Decline to detect (%)", ylabel="RSE needed (%)", ylim=(0, None))


EXERCISES = [
    Exercise(
        name="price_a_plan",
        kind="library",
        solution=_offer,
        tolerance=0.01,
        mistakes={
            'Those are traps, which hold an animal. A snag is a "proximity" detector.': lambda: (
                _offer("multi")
            ),
            "That is for 6 checks, and the ranger offers 8.": lambda: _offer(checks=6),
            "Give the power as a fraction, not a percentage.": lambda: (
                _offer()[0],
                100 * _offer()[1],
            ),
        },
        nudge="Make the plan as in lesson 07. What does sw.Design need to know?",
        hint="Give sw.Design the grid, 0.05, detection and 8. Then use sw.power(0.5, plan.rse).",
        praise="It is within budget, and the formula gives 84% power with separate detection.",
    ),
    Exercise(
        name="tell_the_manager",
        kind="judgement",
        solution=lambda: ("C", "Z"),
        replies={
            "A": "Failing to show a change is not the same as showing that there was none.",
            "B": "That is your best guess, but these data could well arise with no fall at all.",
            "X": "It does include zero, but look at its other end too.",
            "Y": "It is the most likely value, but others fit the data nearly as well.",
        },
        nudge="Which true changes would be consistent with these surveys?",
        hint="Read both confidence limits. Your conclusion must allow for each of them.",
        praise="Report the confidence interval, and say that it includes a serious decline.",
    ),
    Exercise(
        name="rse_needed",
        tolerance=1e-3,  # 2.8 is itself rounded, from 1.96 + 0.8416.
        nudge="Work out the top and the bottom of the fraction separately.",
        picture=_draw_rse_needed,
        solution=lambda R: np.abs(np.log(R)) / (2.8 * np.sqrt(1 + 1 / R)),
        cases=[(0.5,), (0.8,), (1.5,)],
        mistakes={
            "The log of a decline is negative. Take its size, with np.abs.": (
                lambda R: np.log(R) / (2.8 * np.sqrt(1 + 1 / R))
            ),
            "Both surveys are uncertain. Divide by np.sqrt(1 + 1 / R) as well.": (
                lambda R: np.abs(np.log(R)) / 2.8
            ),
            "A change of 1.96 standard errors is detected only half the time. Use 2.8.": (
                lambda R: np.abs(np.log(R)) / (1.96 * np.sqrt(1 + 1 / R))
            ),
            "Use the natural logarithm, np.log.": (
                lambda R: np.abs(np.log10(R)) / (2.8 * np.sqrt(1 + 1 / R))
            ),
            "That multiplies by the square root. Put brackets round all that you divide by.": (
                lambda R: np.abs(np.log(R)) / 2.8 * np.sqrt(1 + 1 / R)
            ),
        },
        hint="Divide np.abs(np.log(R)) by 2.8, and then by np.sqrt(1 + 1 / R).",
        praise="The smaller the change that you must detect, the smaller the RSE that you need.",
    ),
    Exercise(
        name="survey_cost",
        retired=True,
        solution=lambda detectors, K, n, r: 40 * detectors + 4 * detectors * (K + 1) + 25 * (n + r),
        cases=[(10, 4, 12, 8), (64, 6, 41.5, 55.2)],
        mistakes={
            "You left out the visit to set the detectors: there are K + 1 visits.": (
                lambda detectors, K, n, r: 40 * detectors + 4 * detectors * K + 25 * (n + r)
            ),
            "The laboratory charges for recaptures too: there are n + r detections.": (
                lambda detectors, K, n, r: 40 * detectors + 4 * detectors * (K + 1) + 25 * n
            ),
            "Every detector is visited each time: multiply the visits by the detectors.": (
                lambda detectors, K, n, r: 40 * detectors + 4 * (K + 1) + 25 * (n + r)
            ),
        },
        hint="Add $40 a detector, $4 a detector for each of K + 1 visits, and $25 a detection.",
        praise="The expected counts predict the laboratory's bill as well as the precision.",
    ),
    Exercise(
        name="total_error",
        retired=True,
        solution=lambda D_hat, D: np.sqrt(np.mean((D_hat - D) ** 2)) / D,
        cases=[(np.array([11.0, 17.0]), 10), (np.array([0.4, 0.7, 0.55, 0.9]), 0.5)],
        mistakes={
            "That is the spread about the estimates' own mean. Measure from the truth, D.": (
                lambda D_hat, D: np.std(D_hat) / D
            ),
            "That is the bias alone. Square each error before you take the mean.": (
                lambda D_hat, D: np.abs(np.mean(D_hat - D)) / D
            ),
            "That is in animals per hectare. Divide by D to make it relative.": (
                lambda D_hat, D: np.sqrt(np.mean((D_hat - D) ** 2))
            ),
            "Take the square root of the mean, before you divide by D.": (
                lambda D_hat, D: np.mean((D_hat - D) ** 2) / D
            ),
        },
        hint="Square each of D_hat - D, take the mean, take its square root, and divide by D.",
        praise="An RSE reports the standard deviation alone. This counts the bias too.",
    ),
]
