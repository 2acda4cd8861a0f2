"""What to know when reading a fit's estimates."""

from secr_widgets.inference.model.coefficients import Model

NOTES = {
    "single": "Single-catch traps are fitted as multi-catch. Density is little affected, but "
    "{intercept} is too low if many traps were full.",
    "polygon": "lambda0 is the cues expected of one animal on one occasion, if all its range were "
    "searched.",
    "transect": "lambda0 is the cues expected of one animal on one occasion, on an endless "
    "straight transect through its centre.",
}


def notes_on(model: Model) -> list[str]:
    """What the parameters mean for these detectors, and which animal the plain rows are for."""
    kinds = {stratum.session.detectors.detector.rstrip("X") for stratum in model.strata}
    intercept = "g0" if "g0" in model.parameters else "lambda0"
    notes = [text.format(intercept=intercept) for kind, text in NOTES.items() if kind in kinds]
    if model.classes and not model.having("h2"):
        notes.append(
            "Both classes share one detection function, so pmix is only the share among the "
            'animals caught. To let them differ, add "h2" to model.'
        )
    animal = [f"of class {model.classes[0]}"] if model.having("h2") else []
    animal += ["of median detectability"] if model.having("lognormal") else []
    animal += (
        ["before its first capture"]
        if any(model.variables(p, "response") for p in model.parameters)
        else []
    )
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
        notes.append(f"The plain detection rows are for {'; '.join(parts)}.{others}")
    if model.fixed:
        notes.append(
            f"The intervals take {' and '.join(model.fixed)} as known, and are too narrow if not."
        )
    return notes
