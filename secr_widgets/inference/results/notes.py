"""The notes that explain how to read the estimates of a fit."""

from collections.abc import Iterator

from secr_widgets.engine.common.densities import area_text, readable_unit
from secr_widgets.engine.common.display import listed
from secr_widgets.inference.model.coefficients import Model
from secr_widgets.inference.results.delta import density_text
from secr_widgets.inference.results.estimates import Estimator

NOTES = {
    "single": "Single-catch traps are fitted as multi-catch. This has little effect on density, "
    "but the estimate of {intercept} is too low if many traps were full.",
    "polygon": "lambda0 is the expected number of cues from one animal on one occasion, if the "
    "whole of its home range were searched.",
    "transect": "lambda0 is the expected number of cues from one animal on one occasion, along an "
    "endless straight transect through its activity centre.",
}


def density_notes(estimator: Estimator) -> Iterator[str]:
    """Which ground the row D describes, if density varies; and sessions with no estimate."""
    model = estimator.model
    if model.variables("D", "cell") and estimator.optimum.converged:
        sampled = estimator.derived()
        quoted = density_text(sampled, readable_unit(sampled[0]), estimator.level)
        masks = {stratum.mask for stratum in model.strata}
        whole = (
            f"the whole mask ({area_text(masks.pop().area)})" if len(masks) == 1 else "the masks"
        )
        yield (
            f"Density varies from place to place in this model, and D is its mean over {whole}. "
            "That mean changes with the buffer, because a wider buffer takes in different ground. "
            f"Within the effective sampling area, density is {quoted}. This is n / ESA, which does "
            "not depend on the buffer."
        )
    caught = {stratum.session.name for stratum in model.strata if stratum.session.n_animals}
    empty = [name for name in estimator.sessions if name not in caught]
    if model.conditional and empty:
        yield (
            f"No animal was detected in session {listed(empty)}, so n / ESA is 0 there, and has "
            "no confidence interval."
        )


def detection_notes(model: Model) -> list[str]:
    """What the parameters mean for these detectors, and which animal the baseline rows are for."""
    present = {stratum.session.detectors.detector.rstrip("X") for stratum in model.strata}
    intercept = "g0" if "g0" in model.parameters else "lambda0"
    notes = [text.format(intercept=intercept) for name, text in NOTES.items() if name in present]
    if model.classes and not model.having("h2"):
        notes.append(
            "Both classes share one detection function, so pmix is simply the share of each "
            'class among the animals detected. To let their detection differ, add "h2" to model.'
        )
    animal = [f"of class {model.classes[0]}"] if model.having("h2") else []
    animal += ["of median detectability"] if model.having("lognormal") else []
    if any(model.variables(p, "response") for p in model.parameters):
        animal.append("before its first capture")
    axes = ("occasion", "detector", "varying", "animal")
    values = {
        v.name: v.levels[0] if v.levels else f"{v.baseline:.4g}" + " (its mean)" * bool(v.covariate)
        for parameter in model.parameters
        for v in model.variables(parameter, *axes)
    }
    parts = [f"an animal {', '.join(animal)}"] * bool(animal)
    parts += [f"{name} = {value}" for name, value in values.items()]
    if parts:
        others = " For other values, use predict." * bool(values)
        notes.append(
            "Unless a row says otherwise, the detection parameters are for "
            f"{'; '.join(parts)}.{others}"
        )
    if resistance := model.predictors.get("resistance"):
        notes.append(
            "Distance is the cost of the cheapest path over the mask. σ is for ground with a "
            f"resistance of 1, where every term of {resistance.formula.text} is zero. "
            "Where the resistance is r, an animal ranges only 1/r as far. The row for resistance "
            "is at the mean, or the first level, of each covariate. For other values, use predict."
        )
    elif model.distance == "path":
        notes.append("Distance is the length of the shortest path that stays on the mask.")
    if model.fixed:
        notes.append(
            f"The confidence intervals treat the fixed value of {' and '.join(model.fixed)} as "
            "exactly known. If it is uncertain, they are too narrow."
        )
    return notes
