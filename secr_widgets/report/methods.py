"""A methods paragraph for a fit, with the references that it cites."""

import platform
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib.metadata import version

import pandas as pd

from secr_widgets.engine.common.display import counted, figure, joined, percent
from secr_widgets.engine.common.version import __version__
from secr_widgets.engine.data.mask import habitat_of
from secr_widgets.engine.data.overview import period_of
from secr_widgets.engine.data.projection import crs_name
from secr_widgets.engine.data.regions import Habitat
from secr_widgets.engine.detection.functions import NAMES
from secr_widgets.inference.results.closure import ClosureTest
from secr_widgets.inference.results.fit import Fit
from secr_widgets.inference.results.fitted import fitted_model
from secr_widgets.inference.results.goodness import GoodnessOfFit

REFERENCES = {
    "Borchers & Efford 2008": "Borchers, D. L. & Efford, M. G. (2008). Spatially explicit maximum "
    "likelihood methods for capture–recapture studies. Biometrics 64: 377–385.",
    "Burnham & Anderson 2002": "Burnham, K. P. & Anderson, D. R. (2002). Model selection and "
    "multimodel inference, 2nd edition. Springer, New York.",
    "Efford 2004": "Efford, M. G. (2004). Density estimation in live-trapping studies. Oikos 106: "
    "598–610.",
    "Efford 2011": "Efford, M. G. (2011). Estimation of population density by spatially explicit "
    "capture–recapture analysis of data from area searches. Ecology 92: 2202–2207.",
    "Efford & Fewster 2013": "Efford, M. G. & Fewster, R. M. (2013). Estimating population size by "
    "spatially explicit capture–recapture. Oikos 122: 918–928.",
    "Efford et al. 2009": "Efford, M. G., Dawson, D. K. & Borchers, D. L. (2009). Population "
    "density estimated from locations of individuals on a passive detector array. Ecology 90: "
    "2676–2682.",
    "Efford et al. 2013": "Efford, M. G., Borchers, D. L. & Mowat, G. (2013). Varying effort in "
    "capture–recapture studies. Methods in Ecology and Evolution 4: 629–636.",
    "Otis et al. 1978": "Otis, D. L., Burnham, K. P., White, G. C. & Anderson, D. R. (1978). "
    "Statistical inference from capture data on closed animal populations. Wildlife Monographs 62.",
    "Pledger 2000": "Pledger, S. (2000). Unified maximum likelihood estimates for closed "
    "capture–recapture models using mixtures. Biometrics 56: 434–442.",
    "Royle et al. 2013": "Royle, J. A., Chandler, R. B., Gazenski, K. D. & Graves, T. A. (2013). "
    "Spatial capture–recapture models for jointly estimating population density and landscape "
    "connectivity. Ecology 94: 287–294.",
    "Sutherland et al. 2015": "Sutherland, C., Fuller, A. K. & Royle, J. A. (2015). Modelling "
    "non-Euclidean movement and landscape connectivity in highly structured ecological networks. "
    "Methods in Ecology and Evolution 6: 169–177.",
}
DETECTORS = {
    "multi": "multi-catch traps",
    "single": "single-catch traps, modelled as multi-catch",
    "proximity": "binary proximity detectors (Efford et al. 2009)",
    "count": "count detectors (Efford et al. 2009)",
    "polygon": "searched areas (Efford 2011)",
    "polygonX": "searched areas, with one detection of an animal an occasion (Efford 2011)",
    "transect": "searched transects (Efford 2011)",
    "transectX": "searched transects, with one detection of an animal an occasion (Efford 2011)",
}
TERMS = {
    "Session": "a trend over sessions",
    "t": "the occasion",
    "T": "a trend over occasions",
    "b": "a lasting response to first detection",
    "B": "a response to detection on the previous occasion",
    "bk": "a lasting response to detection at that detector",
    "Bk": "a response to detection at that detector on the previous occasion",
    "h2": "a mixture of two classes of animal (Pledger 2000)",
    "g": "the group",
    "x": "the scaled easting",
    "y": "the scaled northing",
}
LIBRARIES = {"numpy": "NumPy", "scipy": "SciPy", "formulaic": "formulaic"}
Check = GoodnessOfFit | ClosureTest


def methods_of(
    fit: Fit, ranks: pd.DataFrame, name: str, checks: Sequence[Check], abundance: bool
) -> str:
    """What was done. `ranks` is the `aic_table` in which this fit is called `name`."""
    sentences = [*_survey(fit), *_model(fit), *_masks(fit), *_paths(fit)]
    if len(ranks) > 1:
        gap = ranks["delta_aicc"][name]
        place = "ranked first" if gap == 0 else f"was {gap:.1f} units behind the best"
        place = f", and the one reported {place}" if pd.notna(gap) else ""
        sentences.append(
            f"We compared {len(ranks)} models by AICc (Burnham & Anderson 2002){place}."
        )
    for check in checks:
        sentences.append(
            "We checked the fit by comparing eight statistics of the detections with those of "
            f"surveys simulated from it (overall p = {check.p_value:.3f})."
            if isinstance(check, GoodnessOfFit)
            else "We tested closure with a statistic adapted from Otis et al. 1978, judged against "
            f"surveys simulated from the fit (p = {check.p_value:.3f})."
        )
    if abundance:
        sentences.append(
            "Abundance is the expected number of centres in a region (Efford & Fewster 2013)."
        )
    libraries = ", ".join(f"{title} {version(package)}" for package, title in LIBRARIES.items())
    sentences += [
        f"Confidence intervals are {percent(fit.level)} Wald intervals on the link scale.",
        f"We used secr-widgets {__version__} in Python {platform.python_version()} ({libraries}).",
    ]
    return " ".join(sentences)


def references_in(text: str) -> list[str]:
    """The works that `text` cites."""
    return [work for citation, work in REFERENCES.items() if citation in text]


def _survey(fit: Fit) -> Iterator[str]:
    survey, sessions = fit.survey, fit.survey.sessions
    kinds = " and ".join(dict.fromkeys(DETECTORS[s.detectors.detector] for s in sessions))
    size, length = _span(len(s.detectors) for s in sessions), _span(s.occasions for s in sessions)
    occasions = f"{length} occasion{'s' * (length != '1')}"
    if calendar := sessions[0].calendar:
        occasions += f" of {calendar.days:g} day{'' if calendar.days == 1 else 's'}"
        occasions += f" that began at {calendar.start:%H:%M}"
    when = f" in each of {len(sessions)} sessions" if len(sessions) > 1 else ""
    if not when and (period := period_of(sessions[0])):
        first, last, _ = period
        when = f", from {first.day} {first:%B %Y} to {last.day} {last:%B %Y}"
    yield f"The survey had {size} {kinds} and {occasions}{when}."
    points = [session.detectors for session in sessions if not session.detectors.searched]
    if gaps := [detectors.spacing for detectors in points if detectors.spacing > 0]:
        apart = _span(gaps, figure)
        yield f"A detector was typically {apart} m from its nearest neighbour."
    summed = ", summed over sessions" * (len(sessions) > 1)
    yield (
        f"It gave {counted(survey.n_detections, 'detection')} of "
        f"{counted(survey.n_animals, 'animal')}{summed}, with "
        f"{counted(survey.n_movements, 'movement')} between places."
    )
    yield from survey.account.methods
    if removed := sum(int(session.removed.sum()) for session in sessions):
        yield (
            f"We recorded the death or removal of {counted(removed, 'animal')}, and the likelihood "
            "allowed for no detection of an animal after its removal."
        )
    if any(s.effort.min() < s.effort.max() for s in sessions):
        total = sum(s.effort.sum() for s in sessions)
        amount = f", {total:,.0f} camera-days in all" * bool(calendar)
        yield f"We allowed for effort by detector and occasion{amount} (Efford et al. 2013)."
    if fit.crs:
        yield f"Positions were in {crs_name(fit.crs)}."


def _model(fit: Fit) -> Iterator[str]:
    model = fitted_model(fit).model
    count = f"the number of animals detected taken as {model.distribution.replace('p', 'P')}"
    how = "the likelihood conditional on the number detected, and derived density from it"
    each = " within each session" * (len(fit.masks) > 1)
    yield (
        "We estimated density by spatially explicit capture–recapture (Efford 2004; Borchers & "
        f"Efford 2008), taking the population to be closed{each}."
    )
    yield f"We maximised {how if model.conditional else 'the full likelihood'}, with {count}."
    formulas = [f"{parameter} ~ {text}" for parameter, text in model.formulas.items()]
    variables = {n: v for its in model.predictors.values() for n, v in its.variables.items()}
    meanings = [
        f"{n} is {TERMS[n]}" for n, v in variables.items() if n in TERMS and not v.covariate
    ]
    meanings += ["lognormal is a random effect of each animal"] * bool(model.having("lognormal"))
    where = f", where {joined(meanings)}" if meanings else ""
    terms = f"the model was {joined(formulas)}{where}" if formulas else "no parameter varied"
    yield f"The detection function was the {NAMES[model.detectfn]}, and {terms}."
    if model.fixed:
        held = [f"{name} at {value:g}" for name, value in model.fixed.items()]
        yield f"We fixed {joined(held)}."
    if model.class_column:
        yield f"Classes were given by {model.class_column}, where it was known."
    if model.group_column:
        yield f"Animals were grouped by {model.group_column}."
    if model.trials:
        trials = "the effort as the" if model.trials == "usage" else model.trials
        yield f"Counts were binomial, with {trials} trials on each occasion."


def _masks(fit: Fit) -> Iterator[str]:
    masks, detectors = fit.masks, fit.survey.sessions[0].detectors
    mask, areas = masks[0], [one.area for one in masks]
    scale, unit = (100, "km²") if min(areas) >= 1000 else (1, "ha")
    extent = _span((area / scale for area in areas), figure)
    cells = _span((one.spacing for one in masks), "{:,.4g}".format)
    beyond = mask.buffer or float(f"{detectors.distance_to(mask.xy).max():.2g}")
    reach = f", up to {beyond:,.0f} m from the detectors"
    cut = ", excluding ground that is not habitat" * (habitat_of(mask) != Habitat())
    yield f"The habitat mask covered {extent} {unit} in cells of {cells} m{reach}{cut}."


def _paths(fit: Fit) -> Iterator[str]:
    model = fitted_model(fit).model
    if model.distance != "path":
        return
    yield (
        "We measured the distance from a detector to an activity centre along the least-cost path "
        "over the mask (Royle et al. 2013), with steps from each cell to its 16 neighbours."
    )
    if resistance := model.predictors.get("resistance"):
        yield (
            "A step cost its length times the mean of the resistance at its two ends. Resistance "
            f"depended on {joined(list(resistance.variables))}, on the log scale and with no "
            "intercept, and its coefficients were estimated together with the other parameters. "
            "σ is therefore in metres of ground with a resistance of 1, where every term of that "
            "formula is zero."
        )
    else:
        yield (
            "Resistance was the same everywhere, so paths only went round ground that is not "
            "habitat, and σ is in metres along a path."
        )
    if fit.converged:
        yield "We mapped use of space and connectivity from the fit (Sutherland et al. 2015)."


def _span(values: Iterable[float], text: Callable[[float], str] = "{:,}".format) -> str:
    """The least and the greatest value, as in '5 to 8'; or one value, if they read the same."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(map(text, (ordered[0], ordered[-1]))))
