"""A quick verdict on a design."""

from dataclasses import dataclass

from secr_widgets.engine.common.display import facts_html
from secr_widgets.engine.common.validation import InputError, number, positive


@dataclass(frozen=True)
class TrafficLight:
    """`colour` is "green", "amber" or "red"; `reason` says why."""

    colour: str
    reason: str

    def _repr_html_(self) -> str:
        return facts_html(self.colour.title(), [("Why", self.reason)])


def judge(
    rse: float,
    movements: float,
    span_in_ranges: float,
    green: float,
    amber: float,
    least_movements: float,
    least_span: float,
) -> TrafficLight:
    """The verdict, given a design's figures and then the thresholds."""
    if positive("green", green) > positive("amber", amber):
        raise InputError(f"The green limit, {green:g}, must not be above the amber one, {amber:g}.")
    faults = []
    if movements < number("least_movements", least_movements, 0):
        faults.append(
            f"Only {movements:.1f} movements are expected, and σ needs {least_movements:g} or more."
        )
    if span_in_ranges < number("least_span", least_span, 0):
        faults.append(
            f"Each array or cluster spans only {span_in_ranges:.2f} of a 95% range, too "
            "little to measure σ."
        )
    predicted = f"The predicted RSE, {rse:.1%}," if rse < 10 else "The predicted RSE"
    if rse > amber:
        faults.append(f"{predicted} is above {100 * amber:g}%: too few animals or recaptures.")
    if faults:
        return TrafficLight("red", " ".join(faults))
    if rse > green:
        return TrafficLight("amber", f"{predicted} is above the target of {100 * green:g}%.")
    return TrafficLight("green", f"{predicted} meets the target of {100 * green:g}%.")
