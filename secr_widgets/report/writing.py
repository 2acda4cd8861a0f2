"""`fit.report`: all that a reader needs to judge an estimate and to repeat it, on one page."""

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from html import escape
from os import PathLike
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from secr_widgets import plots
from secr_widgets.engine.common.densities import area_unit, readable_unit
from secr_widgets.engine.common.display import RCall, figure, percent, verbatim, warnings_html
from secr_widgets.engine.common.validation import DataWarning, InputError, instance
from secr_widgets.engine.data.mask import habitat_of
from secr_widgets.engine.data.overview import period_text, place_facts
from secr_widgets.engine.data.regions import outlines
from secr_widgets.inference.model.links import COLUMNS
from secr_widgets.inference.results import influence
from secr_widgets.inference.results.closure import ClosureTest
from secr_widgets.inference.results.comparison import aic_table
from secr_widgets.inference.results.effects import effects_in
from secr_widgets.inference.results.fit import Fit
from secr_widgets.inference.results.fitted import fitted_model
from secr_widgets.inference.results.goodness import GoodnessOfFit, p_value_facts
from secr_widgets.inference.results.remedies import LEVEL
from secr_widgets.plots.maps import mark_detectors
from secr_widgets.plots.style import MUTED
from secr_widgets.report.methods import Check, methods_of, references_in
from secr_widgets.report.page import Page, page_path
from secr_widgets.report.r.script import Script
from secr_widgets.report.tables import Tables

MOST_SESSIONS_DRAWN, MOST_EFFECTS, MOST_ANIMALS = 4, 6, 5
CLEARLY_WORSE = 7
"""In units of AICc."""
ONLY_THESE_PLOTS = (
    "These confidence intervals describe only the plots that were surveyed, at the times when they "
    "were surveyed. They cannot show that a treatment or a habitat caused a difference. That needs "
    "replicate plots (see lesson 16 of secr-widgets)."
)


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """A page that was written to `path`, with its main parts. `estimates` are in its units."""

    path: Path
    headline: str
    estimates: pd.DataFrame
    methods: str
    r_code: RCall
    warnings: tuple[str, ...]
    _script: Script

    def write_r(self, folder: str | PathLike[str], *, overwrite: bool = False) -> Path:
        """Write the data, and a script called fit.R, to `folder`. It gives the script's path.

        Run in that folder, the script fits the same model with R's secr, leaves it in `fit`, and
        prints the report's figures. If secr cannot fit the model, the script reads the data and
        says why not. The folder is made if need be. No file is replaced unless `overwrite=True`.
        """
        return self._script.write(folder, overwrite)

    def __repr__(self) -> str:
        return "\n".join(
            [f"Wrote {self.path}. {self.headline}", *(f"Warning: {w}" for w in self.warnings)]
        )

    def _repr_html_(self) -> str:
        name = escape(str(self.path))
        link = (
            name
            if self.path.is_absolute()
            else f'<a href="{quote(self.path.as_posix())}">{name}</a>'
        )
        return verbatim(f"<p>Wrote {link}. {escape(self.headline)}</p>") + warnings_html(
            "Warning", self.warnings
        )


def write_report(
    fit: Fit,
    path: object,
    units: str | None,
    title: str,
    text: str,
    candidates: Mapping[str, Fit] | Iterable[Fit],
    checks: Iterable[Check] | Check,
    region: Any,
    overwrite: bool,
) -> Report:
    """See `Fit.report`."""
    page_path(path)
    page = Page(instance("title", title, str))
    page.paragraphs(instance("text", text, str))
    unit = readable_unit(fit.estimates["estimate"]["D"]) if units is None else area_unit(units)
    checks, tables = _checks_of(fit, checks), Tables(fit, unit, region)
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", DataWarning)
        name, ranks = _ranked(fit, candidates, unit)
        has_abundance = not tables.abundance.empty
    messages = [*fit.warnings, *(str(w.message) for w in raised if w.category is DataWarning)]
    messages = list(dict.fromkeys([*messages, *_model_warnings(ranks, name, checks)]))
    headline = _headline(fit, tables)

    page.heading("Estimates")
    page.paragraphs(headline, look="lead")
    page.paragraphs(*(f"Warning: {message}" for message in messages), look="warning")
    _estimates(page, fit, tables)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # The page already has each of them.
        _data(page, fit)
        _models(page, fit, ranks, name, unit)
    _checks(page, checks)
    _influence(page, fit, unit)

    methods, script = methods_of(fit, ranks, name, checks, has_abundance), Script(fit, tables)
    page.heading("Methods")
    page.paragraphs(methods)
    page.bullets(references_in(methods))
    page.heading("The same fit in R")
    page.paragraphs(
        "The script below repeats this analysis with the R package secr. To save it together with "
        "the data files that it reads, keep the result of fit.report(...) as report, and run:"
    )
    page.code('report.write_r("for_r")')
    page.code(script.code)
    written = page.write(path, overwrite)
    return Report(
        written, headline, tables.estimates, methods, script.code, tuple(messages), script
    )


def _headline(fit: Fit, tables: Tables) -> str:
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
    limits = {
        "lcl": f"Lower {percent(fit.level)} limit",
        "ucl": f"Upper {percent(fit.level)} limit",
    }
    areas = {"area_ha": "Habitat (ha)", "esa_ha": "ESA (ha)", "animals": "Animals (n)"}
    return {"estimate": "Estimate", "se": "SE", "unit": "Unit"} | limits | areas


def _estimates(page: Page, fit: Fit, tables: Tables) -> None:
    def show(table: pd.DataFrame, rows: str, caption: str) -> None:
        if not table.empty:
            page.table(table.rename(columns=_headings(fit)).rename_axis(rows), caption)

    show(tables.estimates, "Parameter", fit.label)
    page.paragraphs(*(note.replace(" For other values, use predict.", "") for note in fit.notes))
    derived = f"Density within the effective sampling area (n / ESA), per {tables.unit}"
    show(tables.derived, "Session", derived)
    show(tables.ratios, "Ratio", "Ratio of densities")
    page.paragraphs(*[ONLY_THESE_PLOTS] * (not tables.ratios.empty))
    show(tables.abundance, "Region", "Expected number of animals")
    links = "Coefficients, on the link scale: logit for g0 and pmix, and log for the rest"
    show(fit.coefficients, "Coefficient", links)


def _checks_of(fit: Fit, checks: Iterable[Check] | Check) -> list[Check]:
    listed = list(checks) if isinstance(checks, Iterable) else [checks]
    for check in listed:
        if not isinstance(check, GoodnessOfFit | ClosureTest):
            raise InputError(
                "checks must be results, as in checks=[fit.goodness_of_fit(), fit.closure_test()]; "
                f"got {type(check).__name__}."
            )
        checked = fitted_model(check)
        label, animals = str(checked.model), checked.survey.n_animals
        if label != fit.label or not math.isclose(checked.aic, fit.aic, abs_tol=1e-3):
            method = "closure_test" if isinstance(check, ClosureTest) else "goodness_of_fit"
            raise InputError(
                f"That check is of another fit ({label}, to {animals:,} animals). "
                f"Run {method}() again on the fit that you are reporting."
            )
    return listed


def _ranked(
    fit: Fit, candidates: Mapping[str, Fit] | Iterable[Fit], unit: str
) -> tuple[str, pd.DataFrame]:
    """The name of the fit, and its table with the candidates, each with its formulae."""
    if isinstance(candidates, Mapping):
        given = [(str(name), one) for name, one in candidates.items()]
    else:
        others = candidates if isinstance(candidates, Iterable) else [candidates]
        given = [(instance("Each candidate", one, Fit).label, one) for one in others]
    named: dict[str, Fit] = {}
    for name, one in given + [(fit.label, fit)] * all(one is not fit for _, one in given):
        named[f"{name} ({len(named) + 1})" if name in named else name] = one
    ranks = aic_table(named, criterion="aicc", units=unit)
    own = next(name for name, one in named.items() if one is fit)
    return own, ranks.assign(label=[named[name].label for name in ranks.index])


def _model_warnings(ranks: pd.DataFrame, name: str, checks: list[Check]) -> Iterable[str]:
    if (gap := ranks["delta_aicc"][name]) > CLEARLY_WORSE:
        yield (
            f"The model {ranks.index[0]!r} is better than the one reported by {gap:.1f} units of "
            "AICc: report that one, or say why not."
        )
    for check in checks:
        if isinstance(check, GoodnessOfFit):
            yield from [" ".join([check.verdict, *check.warnings])] * bool(check.warnings)
        elif check.p_value <= LEVEL:
            yield repr(check)


def _data(page: Page, fit: Fit) -> None:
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
        which = f"Session {session.name}. " * several

        def habitat(ax: Any, session: Any = session, mask: Any = mask) -> None:
            mark_detectors(plots.mask_map(mask, ax=ax), session.detectors, 3)
            ax.autoscale(False)
            for ring in (ring for cut in habitat_of(mask).without for ring in outlines(cut)):
                ax.plot(*ring.T, "--", color=MUTED, lw=1)

        tracks = partial(_drawn, plots.survey_map, survey, session=session.name)
        page.figure(tracks, f"{which}Detections, with a colour and a track for each animal.")
        cut = " Dashes bound what is not habitat." * bool(habitat_of(mask).without)
        page.figure(habitat, f"{which}The detectors, and the mask where centres may lie.{cut}")
        if session.effort.min() < session.effort.max():
            calendar = partial(_drawn, plots.effort_calendar, survey, session=session.name)
            page.figure(calendar, f"{which}When each detector worked.", (9.4, 3.8))
    if len(survey.sessions) > MOST_SESSIONS_DRAWN:
        page.paragraphs(f"Only the first {MOST_SESSIONS_DRAWN} sessions are drawn.")
    page.facts(survey.account.facts())


def _models(page: Page, fit: Fit, ranks: pd.DataFrame, name: str, unit: str) -> None:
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
    page.figure(
        partial(_drawn, plots.fitted_curve, fit),
        "The fitted detection function, at the baseline of any covariates.",
    )
    first = fit.survey.sessions[0].name
    which = f" in session {first}" * (len(fit.masks) > 1)
    if fitted_model(fit).model.variables("D", "cell"):
        surface = partial(_drawn, plots.density_surface, fit, session=first, units=unit)
        page.figure(surface, f"Fitted density{which}.")
    centres = partial(_drawn, plots.activity_centres, fit, session=first)
    page.figure(centres, f"Where the detected animals{which} are likely to be centred.")
    for variable, parameter in effects_in(fitted_model(fit).model)[:MOST_EFFECTS]:
        effect = partial(
            _drawn, plots.effect, fit, covariate=variable, parameter=parameter, units=unit
        )
        others = len(fitted_model(fit).model.predictors[parameter].variables) > 1
        means = parameter == "D" and variable in ("session", "g")
        held = " The other variables are at their first level, or at their mean." * (
            others and not means
        )
        caption = f"The effect of {variable} on {parameter}.{held}"
        by_session = (parameter, variable) == ("D", "session")
        page.figure(effect, "The density in each session." if by_session else caption, (4.7, 2.8))


def _checks(page: Page, checks: list[Check]) -> None:
    page.heading("Checks")
    if not any(isinstance(check, GoodnessOfFit) for check in checks):
        page.paragraphs("No check of goodness of fit was given with this report.")
    for check in checks:
        if isinstance(check, ClosureTest):
            page.paragraphs(repr(check))
            continue
        page.paragraphs(f"Goodness of fit: {check.verdict}")
        page.facts(p_value_facts(check))
        for by in check.tables:
            panel = partial(_drawn, plots.goodness_of_fit, check, by=by)
            page.figure(panel, f"Observed and simulated counts, by {by}.", (4.7, 2.8))


def _influence(page: Page, fit: Fit, unit: str) -> None:
    if fit.converged:
        table = fit.influence()
        caption = influence.caption(table, MOST_ANIMALS)
        page.table(influence.readable(table, MOST_ANIMALS, unit), caption)
        if fitted_model(fit).model.having("b"):
            page.paragraphs(
                "In a model with b, any animal that was first detected late has a large influence. "
                "To look for data errors, use the influence() of a model without b."
            )


def _drawn(plot: Any, subject: object, ax: Any, **options: object) -> None:
    plot(subject, ax=ax, **options)
