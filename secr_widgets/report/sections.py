"""The sections of a fit's report. Most functions here add one section to the page."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from secr_widgets import plots
from secr_widgets.engine.common.display import Axes, figure, joined, percent
from secr_widgets.engine.data.mask import Mask, habitat_of
from secr_widgets.engine.data.overview import period_text, place_facts
from secr_widgets.engine.data.regions import outlines
from secr_widgets.engine.data.session import Session
from secr_widgets.engine.data.survey import Survey
from secr_widgets.inference.model.links import COLUMNS
from secr_widgets.inference.results.closure import ClosureTest
from secr_widgets.inference.results.effects import effects_in
from secr_widgets.inference.results.fit import Fit
from secr_widgets.inference.results.fitted import fitted_model
from secr_widgets.inference.results.goodness import GoodnessOfFit, p_value_facts
from secr_widgets.inference.results.influence import caption, readable
from secr_widgets.plots.maps import mark_detectors
from secr_widgets.plots.style import MUTED
from secr_widgets.report.methods import Check
from secr_widgets.report.page import Page
from secr_widgets.report.tables import Tables

MOST_SESSIONS_DRAWN, MOST_EFFECTS, MOST_ANIMALS = 4, 6, 5
ONLY_THESE_PLOTS = (
    "These confidence intervals describe only the plots that were surveyed, at the times when they "
    "were surveyed. They cannot show that a treatment or a habitat caused a difference. That needs "
    "replicate plots (see lesson 16 of secr-widgets)."
)


def headline(fit: Fit, tables: Tables) -> str:
    """The density; or that of each session, where a few of them differ."""
    if not fit.converged:
        return "The fit FAILED: do not use its estimates."

    def quoted(row: "pd.Series[Any]") -> str:
        middle, _, low, high = (figure(row[column]) for column in COLUMNS)
        interval = f" ({percent(fit.level)} confidence interval {low} to {high})"
        return f"{middle} animals per {tables.unit}{interval * bool(row['estimate'])}"

    rows = dict(tables.estimates.iterrows())
    sessions = [str(label) for label in rows if str(label).startswith("D session ")]
    if 0 < len(sessions) <= MOST_SESSIONS_DRAWN:
        text = f"Density is {'; '.join(f'{quoted(rows[s])} in {s[2:]}' for s in sessions)}."
    else:
        mean = sessions or fitted_model(fit).model.predictors["D"].variables
        text = f"{'Mean density' if mean else 'Density'} is {quoted(rows['D'])}."
    if fitted_model(fit).model.variables("D", "cell"):
        text += " That is the mean over the whole habitat mask, so it depends on the buffer."
        if len(tables.derived) == 1:
            text += f" Within the effective sampling area, it is {quoted(tables.derived.iloc[0])}."
    return text


def _headings(fit: Fit) -> dict[str, str]:
    level = percent(fit.level)
    limits = {"lcl": f"Lower {level} limit", "ucl": f"Upper {level} limit"}
    areas = {"area_ha": "Habitat (ha)", "esa_ha": "ESA (ha)", "animals": "Animals (n)"}
    return {"estimate": "Estimate", "se": "SE", "unit": "Unit"} | limits | areas


def estimates(page: Page, fit: Fit, tables: Tables) -> None:
    """Add the tables of estimates, and the notes on them."""

    def show(table: pd.DataFrame, rows: str, title: str) -> None:
        if not table.empty:
            page.table(table.rename(columns=_headings(fit)).rename_axis(rows), title)

    show(tables.estimates, "Parameter", fit.label)
    page.paragraphs(*(note.replace(" For other values, use predict.", "") for note in fit.notes))
    derived = f"Density within the effective sampling area (n / ESA), per {tables.unit}"
    show(tables.derived, "Session", derived)
    show(tables.ratios, "Ratio", "Ratio of densities")
    page.paragraphs(*[ONLY_THESE_PLOTS] * (not tables.ratios.empty))
    show(tables.abundance, "Region", "Expected number of animals")
    links = "Coefficients, on the link scale: logit for g0 and pmix, and log for the rest"
    show(fit.coefficients, "Coefficient", links)


def data(page: Page, fit: Fit) -> None:
    """Add a summary of the survey, its maps and its import log."""
    survey, several = fit.survey, len(fit.survey.sessions) > 1
    effort = "camera-days" if any(session.calendar for session in survey.sessions) else "effort"
    summary = survey.summary().loc[:, :"movements"]
    summary[effort] = [round(session.effort.sum()) for session in survey.sessions]
    dates = {session.name: period_text(session) for session in survey.sessions}
    page.heading("Data")
    page.table(summary.rename(columns=str.capitalize).rename_axis("Session"), "The survey")
    when = [(f"Dates of session {n}" if several else "Dates", d) for n, d in dates.items() if d]
    page.facts([*place_facts(survey.sessions), *when])
    for session, mask in list(zip(survey.sessions, fit.masks, strict=True))[:MOST_SESSIONS_DRAWN]:
        _maps(page, survey, session, mask)
    if len(survey.sessions) > MOST_SESSIONS_DRAWN:
        page.paragraphs(f"Only the first {MOST_SESSIONS_DRAWN} sessions are drawn.")
    page.facts(survey.account.facts())


def _maps(page: Page, survey: Survey, session: Session, mask: Mask) -> None:
    """One session's detections, its habitat mask and, if it varied, its effort."""
    which = f"Session {session.name}. " * (len(survey.sessions) > 1)
    excluded = habitat_of(mask).without

    def habitat(ax: Axes) -> None:
        mark_detectors(plots.mask_map(mask, ax=ax), session.detectors, 3)
        ax.autoscale(False)
        for ring in (ring for region in excluded for ring in outlines(region)):
            ax.plot(*ring.T, "--", color=MUTED, lw=1)

    tracks = partial(plots.survey_map, survey, session=session.name)
    page.figure(tracks, f"{which}Detections, with a colour and a track for each animal.")
    cut = " Dashes bound what is not habitat." * bool(excluded)
    page.figure(habitat, f"{which}The detectors, and the mask where centres may lie.{cut}")
    if session.effort.min() < session.effort.max():
        calendar = partial(plots.effort_calendar, survey, session=session.name)
        page.figure(calendar, f"{which}When each detector worked.", (9.4, 3.8))


def models(page: Page, fit: Fit, ranks: pd.DataFrame, name: str, unit: str) -> None:
    """Add the AICc table `ranks`, in which this fit is called `name`, and plots of the fit."""
    table = pd.DataFrame(
        {
            "Terms": ranks["label"],
            "Parameters": ranks["parameters"],
            "ΔAICc": ranks["delta_aicc"].round(2),
            "Weight": ranks["aicc_weight"].round(3),
            f"D per {unit}": ranks["D"],
            **{_headings(fit)[limit]: ranks[limit] for limit in ("lcl", "ucl")},
        }
    )
    table = table.drop(columns="Terms") if (ranks["label"] == ranks.index).all() else table
    page.heading("Models")
    reported = table.rename(index={name: f"{name} (reported)"}).rename_axis("Model")
    page.table(reported, "Best first" if len(table) > 1 else "No other model was compared")
    if not fit.converged:
        return
    curve, model = partial(plots.fitted_curve, fit), fitted_model(fit).model
    page.figure(curve, "The fitted detection function, at the baseline of any covariates.")
    first = fit.survey.sessions[0].name
    which = f" in session {first}" * (len(fit.masks) > 1)
    if model.variables("D", "cell"):
        surface = partial(plots.density_surface, fit, session=first, units=unit)
        page.figure(surface, f"Fitted density{which}.")
    centres = partial(plots.activity_centres, fit, session=first)
    page.figure(centres, f"Where the detected animals{which} are likely to be centred.")
    effects = [pair for pair in effects_in(model) if pair[1] != "resistance"]
    for variable, parameter in effects[:MOST_EFFECTS]:
        effect = partial(plots.effect, fit, covariate=variable, parameter=parameter, units=unit)
        others = len(model.predictors[parameter].variables) > 1
        means = parameter == "D" and variable in ("session", "g")
        text = f"The effect of {variable} on {parameter}."
        if others and not means:
            text += " The other variables are at their first level, or at their mean."
        by_session = (parameter, variable) == ("D", "session")
        page.figure(effect, "The density in each session." if by_session else text, (4.7, 2.8))


def landscape(page: Page, fit: Fit) -> None:
    """Add the effects on resistance and the maps of movement, if distances follow paths."""
    model = fitted_model(fit).model
    if model.distance != "path" or not fit.converged:
        return
    page.heading("Landscape")
    variables = [name for name, parameter in effects_in(model) if parameter == "resistance"]
    others = " The other variables are at their first level, or at their mean."
    others *= len(variables) > 1
    if variables:
        page.paragraphs(
            "Resistance is the cost of travelling one metre. Where it is twice as high, an animal "
            "ranges half as far.",
            *(_resistance_effect(fit, name) + others for name in variables),
        )
    for name in variables:
        effect = partial(plots.effect, fit, covariate=name, parameter="resistance")
        page.figure(effect, f"The effect of {name} on resistance.{others}", (4.7, 2.8))
    session = next(session for session in fit.survey.sessions if session.n_animals)
    which = f" in session {session.name}" * (len(fit.masks) > 1)
    page.figure(
        partial(plots.connectivity, fit, session=session.name),
        f"Potential connectivity{which}: the area of habitat from which animals can reach each "
        "cell. It is too low near an edge of the mask where the habitat really goes on.",
    )
    animal = session.animals[np.bincount(session.animal).argmax()]
    page.figure(
        partial(plots.space_use, fit, animal=animal, session=session.name),
        f"The use of space by animal {animal}, which was detected most often{which}. It is drawn "
        "for the baseline detection function, from the animal's most probable centre.",
    )


def _resistance_effect(fit: Fit, name: str) -> str:
    """The resistance at each level of a factor, or at the two ends of a number's span."""
    table = fit.effect(name, "resistance")
    parts = []
    for value, row in (table.iloc[[0, -1]] if table.index.dtype == float else table).iterrows():
        middle, _, low, high = (figure(row[column]) for column in COLUMNS)
        limits = f" ({percent(fit.level)} confidence interval {low} to {high})"
        where = figure(value) if isinstance(value, float) else value
        parts.append(f"{middle}{limits * (low != high)} where {name} is {where}")
    return f"Resistance is {joined(parts)}."


def checks(page: Page, results: list[Check]) -> None:
    """Add the checks of goodness of fit and of closure."""
    page.heading("Checks")
    if not any(isinstance(check, GoodnessOfFit) for check in results):
        page.paragraphs("No check of goodness of fit was given with this report.")
    for check in results:
        if isinstance(check, ClosureTest):
            page.paragraphs(repr(check))
            continue
        page.paragraphs(f"Goodness of fit: {check.verdict}")
        page.facts(p_value_facts(check))
        for by in check.tables:
            panel = partial(plots.goodness_of_fit, check, by=by)
            page.figure(panel, f"Observed and simulated counts, by {by}.", (4.7, 2.8))


def influence(page: Page, fit: Fit, unit: str) -> None:
    """Add the animals that have the most influence on density."""
    if fit.converged:
        table = fit.influence()
        page.table(readable(table, MOST_ANIMALS, unit), caption(table, MOST_ANIMALS))
        if fitted_model(fit).model.having("b"):
            page.paragraphs(
                "In a model with b, any animal that was first detected late has a large influence. "
                "To look for data errors, use the influence() of a model without b."
            )
