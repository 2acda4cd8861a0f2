"""`fit.report`: all that a reader needs to judge an estimate and to repeat it, on one page."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from secr_widgets import plots
from secr_widgets.engine.common.densities import HECTARES_IN, area_unit, readable_unit
from secr_widgets.engine.common.display import cautions_html, figure, verbatim
from secr_widgets.engine.common.validation import DataWarning, InputError, instance
from secr_widgets.engine.common.writable import RCall, writer_of
from secr_widgets.engine.data.regions import outlines
from secr_widgets.inference.results.closure import ClosureTest
from secr_widgets.inference.results.comparison import aic_table
from secr_widgets.inference.results.effects import effects_in
from secr_widgets.inference.results.fit import Fit
from secr_widgets.inference.results.goodness import LEVEL, GoodnessOfFit
from secr_widgets.plots.maps import mark_detectors
from secr_widgets.plots.style import MUTED
from secr_widgets.report.methods import Check, dates_of, methods_of, references_in
from secr_widgets.report.page import Page, page_path
from secr_widgets.report.r_script import Script

MOST_SESSIONS_DRAWN, MOST_EFFECTS = 4, 6
CLEARLY_WORSE = 7
"""In units of AICc."""
HEADINGS = {"estimate": "Estimate", "se": "SE", "lcl": "95% from", "ucl": "to", "unit": "Unit"}


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """A page that was written to `path`, with its main parts. `estimates` are in its units."""

    path: Path
    headline: str
    estimates: pd.DataFrame
    methods: str
    r_code: RCall
    warnings: tuple[str, ...]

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
        return verbatim(f"<p>Wrote {link}. {escape(self.headline)}</p>") + cautions_html(
            "Warning", self.warnings
        )


@writer_of(Fit)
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
    report = describe_fit(page, fit, unit, candidates, checks, region)
    return Report(page.write(path, overwrite), *report)


def describe_fit(
    page: Page,
    fit: Fit,
    unit: str,
    candidates: Mapping[str, Fit] | Iterable[Fit] = (),
    checks: Iterable[Check] | Check = (),
    region: Any = None,
) -> tuple[str, pd.DataFrame, str, RCall, tuple[str, ...]]:
    """Add every section to `page`, and give the fields of a `Report` that follow its path."""
    checks, estimates = _checks_of(fit, checks), _in_units(fit, unit)
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always", DataWarning)
        name, ranks = _ranked(fit, candidates, unit)
        abundance = None if region is None else _abundance(fit, region)
    doubts = [*fit.warnings, *(str(w.message) for w in raised if w.category is DataWarning)]
    doubts = list(dict.fromkeys([*doubts, *_doubts(ranks, name, checks)]))
    headline = _headline(fit, estimates, unit)

    page.heading("Estimates")
    page.paragraphs(headline, look="lead")
    page.paragraphs(*(f"Warning: {doubt}" for doubt in doubts), look="warning")
    page.table(estimates.rename(columns=HEADINGS).rename_axis("Parameter"), fit.label)
    page.paragraphs(*(note.replace(" For other values, use predict.", "") for note in fit.notes))
    if len(ratios := _ratios(fit)):
        page.table(ratios.rename(columns=HEADINGS).rename_axis("Ratio"), "Change in density")
    if abundance is not None:
        page.table(abundance, "Expected number of animals")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # The page already has each of them.
        _data(page, fit)
        _models(page, fit, ranks, name, unit)
    _checks(page, checks)

    methods, script = methods_of(fit, ranks, name, checks, abundance is not None), Script(fit)
    page.heading("Methods")
    page.paragraphs(methods)
    page.bullets(references_in(methods))
    page.heading("The same fit in R")
    page.paragraphs("In Python, with this model as fit, write the files:")
    page.code(script.python)
    page.paragraphs("Then in R, where D is per hectare:")
    page.code(script.r)
    return headline, estimates, methods, RCall(script.r), tuple(doubts)


def _headline(fit: Fit, estimates: pd.DataFrame, unit: str) -> str:
    """The density; or that of each session, where a few of them differ."""
    if not fit.converged:
        return "The fit FAILED: do not use its estimates."

    def quoted(row: str) -> str:
        middle, _, low, high = map(figure, estimates.iloc[:, :4].loc[[row]].to_numpy()[0])
        return f"{middle} animals per {unit} (95% interval {low} to {high})"

    rows = [str(row) for row in estimates.index if str(row).startswith("D session ")]
    if 0 < len(rows) <= MOST_SESSIONS_DRAWN:
        return f"Density is {'; '.join(f'{quoted(row)} in {row[2:]}' for row in rows)}."
    return (
        f"{'Mean density' if fit._model.predictors['D'].variables else 'Density'} is {quoted('D')}."
    )


def _checks_of(fit: Fit, checks: Iterable[Check] | Check) -> list[Check]:
    listed = list(checks) if isinstance(checks, Iterable) else [checks]
    for check in listed:
        if not isinstance(check, GoodnessOfFit | ClosureTest):
            raise InputError(
                "checks must be results, as in checks=[fit.goodness_of_fit(), fit.closure_test()]; "
                f"got {type(check).__name__}."
            )
        if isinstance(check, GoodnessOfFit) and (
            check.label != fit.label
            or check.tables["detector"]["observed"].sum() != fit.survey.n_detections
        ):
            raise InputError(
                f"That goodness of fit is of another fit ({check.label}): run goodness_of_fit() "
                "again on the one that you are reporting."
            )
    return listed


def _in_units(fit: Fit, unit: str) -> pd.DataFrame:
    estimates, unit_of = fit.estimates, fit.survey._units | {"D": f"animals per {unit}"}
    names = [str(label).split()[0] for label in estimates.index]
    scaled = estimates.mul([HECTARES_IN[unit] if name == "D" else 1 for name in names], axis=0)
    return scaled.assign(unit=[unit_of.get(name, "") for name in names])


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


def _abundance(fit: Fit, region: Any) -> pd.DataFrame:
    several = len(fit.survey.sessions) > 1
    tables = [
        fit.abundance(region, s.name).add_suffix(f", session {s.name}" * several, axis=0)
        for s in fit.survey.sessions
    ]
    return (
        pd.concat(tables)
        .rename(columns=HEADINGS | {"area_ha": "Habitat (ha)"})
        .rename_axis("Region")
    )


def _ratios(fit: Fit) -> pd.DataFrame:
    """Each later session over the first, if the model lets them differ and both had animals."""
    first, *later = fit.survey.sessions
    differ = fit.converged and first.n_animals and f"D session {first.name}" in fit.estimates.index
    rows = [fit.density_ratio(s.name, first.name) for s in later if differ and s.n_animals]
    return pd.concat(rows) if rows else pd.DataFrame()


def _doubts(ranks: pd.DataFrame, name: str, checks: list[Check]) -> Iterable[str]:
    if (gap := ranks["delta_aicc"][name]) > CLEARLY_WORSE:
        yield (
            f"The model {ranks.index[0]!r} is better than the one reported by {gap:.1f} units of "
            "AICc: report that one, or say why not."
        )
    for check in checks:
        if isinstance(check, GoodnessOfFit):
            yield from (f"{check.verdict} {advice}" for advice in check.warnings)
        elif check.p_value <= LEVEL:
            yield check.verdict


def _data(page: Page, fit: Fit) -> None:
    survey, several = fit.survey, len(fit.survey.sessions) > 1
    summary = survey.summary().assign(effort=[round(s.effort.sum()) for s in survey.sessions])
    dates = {session.name: dates_of(session) for session in survey.sessions if dates_of(session)}
    summary = summary.rename(columns={"effort": "camera-days"} if dates else {})
    page.heading("Data")
    page.table(summary.rename(columns=str.capitalize).rename_axis("Session"), "The survey")
    page.facts((f"Dates of session {name}" if several else "Dates", d) for name, d in dates.items())
    for session, mask in list(zip(survey.sessions, fit.masks, strict=True))[:MOST_SESSIONS_DRAWN]:
        which = f"Session {session.name}. " * several

        def habitat(ax: Any, session: Any = session, mask: Any = mask) -> None:
            mark_detectors(plots.mask_map(mask, ax=ax), session.detectors, 3)
            ax.autoscale(False)
            for ring in (ring for cut in mask._habitat.without for ring in outlines(cut)):
                ax.plot(*ring.T, "--", color=MUTED, lw=1)

        tracks = partial(_drawn, plots.survey_map, survey, session=session.name)
        page.figure(tracks, f"{which}Detections, with a colour and a track for each animal.")
        cut = " Dashes bound what is not habitat." * bool(mask._habitat.without)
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
            **{HEADINGS[limit]: ranks[limit] for limit in ("lcl", "ucl")},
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
    if fit._model.variables("D", "cell"):
        surface = partial(_drawn, plots.density_surface, fit, session=first, units=unit)
        page.figure(surface, f"Fitted density{which}.")
    centres = partial(_drawn, plots.activity_centres, fit, session=first)
    page.figure(centres, f"Where the detected animals{which} are likely to be centred.")
    for variable, parameter in effects_in(fit._model)[:MOST_EFFECTS]:
        effect = partial(
            _drawn, plots.effect, fit, covariate=variable, parameter=parameter, units=unit
        )
        page.figure(effect, f"The effect of {variable} on {parameter}.", (4.7, 2.8))


def _checks(page: Page, checks: list[Check]) -> None:
    page.heading("Checks")
    if not any(isinstance(check, GoodnessOfFit) for check in checks):
        page.paragraphs("No check of goodness of fit was given with this report.")
    for check in checks:
        if isinstance(check, ClosureTest):
            page.paragraphs(repr(check))
            continue
        page.paragraphs(f"Goodness of fit: {check.verdict}")
        for by in check.tables:
            panel = partial(_drawn, plots.goodness_of_fit, check, by=by)
            page.figure(panel, f"Observed and simulated counts, by {by}.", (4.7, 2.8))


def _drawn(plot: Any, subject: object, ax: Any, **options: object) -> None:
    plot(subject, ax=ax, **options)
