"""Judging a design as green, amber or red."""

from collections.abc import Sequence
from dataclasses import dataclass

from secr_widgets.engine.common.display import facts_html
from secr_widgets.engine.common.validation import InputError, number, positive

MOST_FAILED = 0.1


@dataclass(frozen=True)
class TrafficLight:
    """The result of `Design.traffic_light`.

    Attributes
    ----------
    colour : str
        One of "green", "amber" and "red".
    reason : str
        Why the design has that colour, in plain words.

    Examples
    --------
    >>> import secr_widgets as sw
    >>> detection = sw.Detection("HHN", lambda0=0.2, sigma=20)
    >>> design = sw.Design(sw.grid(6, 6, 30, "proximity"), 2, detection)
    >>> light = design.traffic_light()
    >>> light.colour, light.reason
    ('red', 'The predicted RSE, 35.8%, is above 20%.')
    """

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
    *,
    source: str = "predicted",
    failed: float = 0,
    warnings: Sequence[str] = (),
) -> TrafficLight:
    """The verdict, given a design's figures and then the thresholds.

    `source` says where the RSE came from, and `failed` is the share of simulated surveys that could
    not be fitted. Any `warnings` rule out green.
    """
    if positive("green", green) > positive("amber", amber):
        raise InputError(f"The green limit, {green:g}, must not be above the amber one, {amber:g}.")
    faults = []
    if movements < number("least_movements", least_movements, 0):
        faults.append(
            f"Only {movements:.1f} movements are expected, and it takes at least "
            f"{least_movements:g} to estimate σ."
        )
    if span_in_ranges < number("least_span", least_span, 0):
        faults.append(
            f"Each array or cluster spans only {span_in_ranges:.2f} of the width of a 95% home "
            "range, which is too little to estimate σ well."
        )
    if failed > MOST_FAILED:
        faults.append(f"{failed:.0%} of the simulated surveys could not be fitted.")
    predicted = f"The {source} RSE, {rse:.1%}," if rse < 10 else f"The {source} RSE"
    if rse > amber:
        faults.append(f"{predicted} is above {100 * amber:g}%.")
    if faults:
        return TrafficLight("red", " ".join(faults))
    if warnings:
        return TrafficLight("amber", " ".join(warnings))
    if rse > green:
        return TrafficLight("amber", f"{predicted} is above the target of {100 * green:g}%.")
    return TrafficLight("green", f"{predicted} meets the target of {100 * green:g}%.")
