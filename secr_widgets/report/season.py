"""The page that a player hands in at the end of a field season."""

import os
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd

from secr_widgets.design.season import clues
from secr_widgets.design.season.island import Truth
from secr_widgets.design.season.rules import BUDGET, OWN, Season, Submission
from secr_widgets.design.season.verdict import judge
from secr_widgets.engine.common.display import counted, figure
from secr_widgets.engine.common.version import __version__
from secr_widgets.inference.results.comparison import aic_table
from secr_widgets.inference.results.fit import Fit
from secr_widgets.plots.season import island_map, plot_reruns
from secr_widgets.report.page import Page


def season_page(
    season: Season,
    report: Submission | None,
    replicates: pd.DataFrame,
    *,
    name: str = "",
    afterwards: str = "",
    earlier_reveals: int = 0,
) -> Page:
    """A surveyed `season` on one page. `report` is a draft until the season has its own.

    Nothing of the truth is on it until then. `replicates` are the reruns of the reported model.
    """
    page = Page(f"A field season on island {season.seed}")
    author = f"By {name.strip()}. " * bool(name.strip())
    page.paragraphs(f"{author}Made with secr-widgets {__version__}.")
    page.heading("Estimate")
    _estimate(page, season, report)
    if earlier_reveals:
        page.paragraphs(
            f"The truth about this island had already been shown, in "
            f"{counted(earlier_reveals, 'earlier season')}.",
            look="warning",
        )
    page.heading("Reasons")
    page.paragraphs((report and report.reasons.strip()) or "None were given.")
    _plan(page, season)
    _captures(page, season)
    _models(page, season)
    if season.truth:
        _reveal(page, season, season.truth, replicates)
        if afterwards.strip():
            page.heading("Added after the reveal")
            page.paragraphs(afterwards)
    return page


def free_name(seed: int) -> Path:
    """The first name for the page of this island that no file has yet."""
    stem = f"field-season-{seed}"
    names = (Path(f"{stem}-{n}.html" if n > 1 else f"{stem}.html") for n in count(1))
    return next(name for name in names if not os.path.lexists(name))


def ranked(fits: dict[str, Fit]) -> pd.DataFrame:
    """`delta_aic`, `weight`, `D`, `lcl` and `ucl` of each fit, best first; NaN if it failed."""
    good = {name: fit for name, fit in fits.items() if fit.converged}
    table = aic_table(good) if good else pd.DataFrame()
    order = [*table.index, *(name for name in fits if name not in good)]
    return table.reindex(index=order, columns=["delta_aic", "weight", "D", "lcl", "ucl"])


def _estimate(page: Page, season: Season, report: Submission | None) -> None:
    if report is None or not 0 < report.lcl <= report.estimate <= report.ucl:
        page.paragraphs("No estimate has been made yet.", look="lead")
        return
    page.paragraphs(
        f"Density is {report.estimate:g} animals per ha (95% confidence interval "
        f"{report.lcl:g} to {report.ucl:g}).",
        look="lead",
    )
    own = f", which is {season.own_fit.label}" if season.own_fit else ""
    state = "The report is committed" if season.report else "This is a draft"
    page.paragraphs(f"The model is “{report.model}”{own}. {state}.")


def _plan(page: Page, season: Season) -> None:
    design, pilot = season.design, season.pilot
    assert design
    light, detection = design.traffic_light(), pilot.detection
    page.heading("Plan")
    page.facts(
        [
            ("Habitat", f"{season.mask.area:.0f} ha, in {season.mask.spacing:g} m cells"),
            (
                "Pilot",
                f"{pilot.density:g} per ha, g0 = {detection.g0:g}, σ = {detection.sigma:g} m",
            ),
            ("Multi-catch traps (K)", len(season.detectors)),
            ("Typical spacing", figure(season.detectors.spacing, " m", 2)),
            ("Occasions (S)", season.occasions),
            ("Cost", f"${season.cost:,.0f} of ${BUDGET:,}"),
            ("Forecast from the pilot", f"{light.colour.title()}. {light.reason}"),
        ]
    )


def _captures(page: Page, season: Season) -> None:
    survey = season.survey
    assert survey
    session = survey.session()
    page.heading("Captures")
    page.paragraphs(
        f"The survey detected {counted(survey.n_animals, 'animal')} (n), with "
        f"{counted(survey.n_recaptures, 'recapture')} (r) and "
        f"{counted(survey.n_movements, 'movement')} (m)."
    )
    caption = "The traps and the captures. A line joins the captures of one animal."
    page.figure(partial(island_map, season, session), caption, (7, 5.2))
    page.table(clues.by_night(session).rename_axis("Occasion"), "Captures on each occasion")
    sexes = clues.by_sex(session).set_axis(
        ["Animals detected", "Recaptures", "Mean distance moved (m)"], axis=1
    )
    page.table(sexes.rename_axis("Sex"), "Captures of each sex")


def _models(page: Page, season: Season) -> None:
    page.heading("Models tried")
    table, fits = ranked(season.fits), dict(season.fits)
    if own := season.own_fit:
        fits[OWN] = own
        table.loc[OWN] = [np.nan, np.nan, *ranked({OWN: own}).iloc[0, 2:]]
    if not fits:
        page.paragraphs("No model was fitted in the widget.")
        return
    for name, form in (("delta_aic", "{:.1f}"), ("weight", "{:.2f}")):
        table[name] = table[name].map(form.format).replace("nan", "–")
    headings = ["ΔAIC", "AIC weight", "D (per ha)", "Lower 95% limit", "Upper 95% limit"]
    table = table.set_axis(headings, axis=1)
    table.insert(0, "Terms", [fits[name].label for name in table.index])
    page.table(table.rename_axis("Model"), "The menu's models are ranked by AIC")
    warnings = (f"{name}: {warning}" for name, fit in fits.items() for warning in fit.warnings)
    page.paragraphs(*warnings, look="warning")


def _reveal(page: Page, season: Season, truth: Truth, replicates: pd.DataFrame) -> None:
    verdict, report = judge(season, replicates), season.report
    assert report
    page.heading("Verdict")
    page.paragraphs(verdict.headline, look="lead")
    page.paragraphs(
        f"The true density was {truth.density:g} per ha, so the error of the estimate was "
        f"{report.error(truth.density):+z.0%}. {truth.story}"
    )
    page.facts((name, f"{one.grade}. {one.words}") for name, one in verdict.findings.items())
    if len(replicates):
        caption = "The same plan and model on new populations. The dashed line is the true density."
        page.figure(partial(plot_reruns, replicates, report.model), caption, (7, 3))
    page.paragraphs(
        "A confidence interval starts with 100 points. It loses 17 each time that the ratio of its "
        "limits doubles, and about 10 for each 1% by which it misses the true density."
    )
