"""What the field season says at each stage, as HTML."""

from html import escape

import pandas as pd

from secr_widgets.design.season import clues
from secr_widgets.design.season.island import Truth
from secr_widgets.design.season.rules import BUDGET, COSTS, Season, Submission
from secr_widgets.design.season.saving import Choices
from secr_widgets.design.season.score import method_points
from secr_widgets.design.season.verdict import POOR, SOUND, WEAK, Reruns, Verdict
from secr_widgets.design.summary import summarise_replicates
from secr_widgets.engine.common.display import counted, figure, verbatim
from secr_widgets.engine.common.html_tables import FULL_WIDTH, table_html
from secr_widgets.engine.data.survey import Survey
from secr_widgets.inference.results.fit import Fit
from secr_widgets.report.season import ranked
from secr_widgets.widgets.base import facts, light_html, note

STAGES = ("Plan", "Survey", "Analyse", "Report", "Reveal")
REPORTING = (
    "<p>Give the density of animals on the island's land, and its 95% confidence interval. If you "
    "have fitted the chosen model, the boxes show its results, which you may change. "
    "<b>You can commit only once.</b></p>"
)
PLACES = ("heading", "notice", "catch", "fits", "weights", "written", "truth", "verdict")
"""The parts of the widget that hold changing text."""
AFRESH = "This is a new season. The last one is kept: press Earlier season to go back to it."
SIGMA_BY_SEX = {"sigma": "female σ", "sigma class M": "male σ"}
LIGHTS = {SOUND: "green", WEAK: "amber", POOR: "red"}
GREY_LIGHT = 'class="sw-light" style="background:#5d6570"'


def heading(stage: str, seed: int) -> str:
    """The stages in order, with the present one marked."""
    steps = (
        f'<b aria-current="step"><u>{n} {name}</u></b>' if name == stage else f"{n} {name}"
        for n, name in enumerate(STAGES, 1)
    )
    return f"Island {seed}: &ensp;" + " &ensp;→&ensp; ".join(steps)


def brief(season: Season) -> str:
    """The pilot's values and the prices."""
    pilot = season.pilot
    return (
        f"<b>A pilot study</b> suggests roughly {pilot.density:g} animals per ha, g0 = "
        f"{pilot.detection.g0:g} and σ = {pilot.detection.sigma:g}&nbsp;m. "
        f"<b>Each trap costs</b> "
        f"${COSTS.detector:g} to buy, ${COSTS.visit:g} to set, and ${COSTS.visit:g} per occasion."
    )


def forecast(season: Season) -> str:
    """The plan's cost, and what it would give if the pilot were right."""
    design, cost = season.design, season.cost
    money = [("Traps (K)", f"{len(season.detectors)}"), ("Cost", f"${cost:,.0f} of ${BUDGET:,}")]
    if design is None:
        return facts(*money)
    html = facts(*money, ("Predicted RSE", figure(100 * design.rse, "%")), *design.expected.facts())
    if cost > BUDGET:
        return html + note(f"Over budget by ${cost - BUDGET:,.0f}.")
    return html + light_html(design.traffic_light())


def second_thoughts(season: Season) -> str:
    """The question before a red plan is run."""
    return verbatim(
        f'<div class="sw-alert" role="alert"><b>This plan is red:</b> it may give no useful '
        f"estimate, and you get only one survey. Spend ${season.cost:,.0f} on it?</div>"
    )


def nightfall(survey: Survey, night: int) -> str:
    """The captures up to that `night`, where 0 is the eve of the first."""
    session = survey.session()
    new, again, _ = clues.by_night(session).to_numpy()[:, max(night - 1, 0)]
    news = (
        f"<b>Night {night} of {session.occasions}:</b> {counted(new, 'new animal')}, and "
        f"{counted(again, 'recapture')}."
    )
    return (
        "<p>The animals are out there, but you see only those that enter a trap.</p>"
        f'<p role="status">{news if night else "The traps are set."}</p>{_nights(survey, night)}'
    )


def catch(survey: Survey) -> str:
    """The totals, and the clues to which model is needed."""
    session = survey.session()
    animals, again, (female, male) = clues.by_sex(session).to_numpy().T
    return facts(
        ("Animals detected (n)", f"{survey.n_animals} ({animals[0]:.0f} F, {animals[1]:.0f} M)"),
        ("Recaptures (r)", f"{survey.n_recaptures} ({again[0]:.0f} F, {again[1]:.0f} M)"),
        ("Number of movements", f"{survey.n_movements}"),
        ("Mean distance moved", f"F {figure(female, ' m', 2)}, M {figure(male, ' m', 2)}"),
    ) + _nights(survey, session.occasions)


def comparison(fits: dict[str, Fit], latest: str) -> str:
    """The fits in order of AIC, then the detection estimates and warnings of the `latest`."""
    good, table = {name: fit for name, fit in fits.items() if fit.converged}, ranked(fits)
    rows = [
        [name, f"{delta:.1f}", f"{weight:.2f}", figure(D), f"{figure(lcl)} to {figure(ucl)}"]
        if name in good
        else [name, "Failed", "–", "–", "–"]
        for name, (delta, weight, D, lcl, ucl) in zip(table.index, table.to_numpy(), strict=True)
    ]
    html = table_html(
        rows, ["Model", "ΔAIC", "AIC weight", "D (per ha)", "95% CI"], style=FULL_WIDTH
    )
    if latest in good:
        values = good[latest].estimates["estimate"]
        names = SIGMA_BY_SEX if "sigma class M" in values.index else {"sigma": "σ"}
        listed = ", ".join(
            f"{names.get(str(name), name)} = "
            f"{figure(value, ' m' if str(name).startswith('sigma') else '', 2)}"
            for name, value in values.items()
            if str(name).startswith(("g0", "sigma"))
        )
        html += f"<p><b>{escape(latest)}:</b> {escape(listed)}.</p>"
    return html + note(*fits[latest].warnings)


def weights(fits: dict[str, Fit]) -> str:
    """The AIC weights on one line, if there is a choice of models."""
    found = ranked(fits)["weight"].dropna()
    listed = "; ".join(f"{name} {weight:.2f}" for name, weight in found.items())
    return f"<b>AIC weights:</b> {escape(listed)}" if len(found) > 1 else ""


def revealed(report: Submission, truth: Truth, area: float) -> str:
    """The report beside the truth, on an island of `area` hectares."""
    female = (
        "Capture did not change their behaviour. A female"
        if truth.variation.trap_response == 1
        else "Before her first capture, a female"
    )
    return facts(
        ("True density", f"{truth.density:g} per ha"),
        ("Your estimate", f"{report.estimate:g} per ha ({report.error(truth.density):+z.0%})"),
        ("Your 95% CI", f"{report.lcl:g} to {report.ucl:g} per ha"),
    ) + (
        f"<b>{escape(truth.story)}</b> {female} had g0 = "
        f"{truth.detection.g0:g} and σ = {truth.detection.sigma:g} m. The island has {area:.0f} "
        f"ha of land, which at this density hold {truth.density * area:.0f} animals on average. By "
        "chance, this year there were "
        f"{len(truth.centres)}."
    )


def judgement(verdict: Verdict) -> str:
    """The score, and each finding with its grade in words as well as in colour."""
    lead, _, rest = verdict.headline.partition(". ")
    lines = [f"<b>{escape(lead)}.</b> {escape(rest)}"]
    for name, finding in verdict.findings.items():
        colour, grade = LIGHTS.get(finding.grade), finding.grade.lower()
        look = f'class="sw-light sw-{colour}"' if colour else GREY_LIGHT
        label = f"<b {look}>{name}: {grade}</b>"
        lines.append(f"{label} {escape(finding.words)}")
    inside = "".join(f'<p style="margin:0 0 6px">{line}</p>' for line in lines)
    return verbatim(f'<div role="status">{inside}</div>')


def rerun_summary(report: Submission, replicates: pd.DataFrame) -> str:
    """How the method does in the long run, and where this season fell."""
    summary, reruns = summarise_replicates(replicates), Reruns.of(replicates)
    earned = ("Points for the method", f"{method_points(replicates):.0f} of 100")
    if reruns.grade == POOR or "empirical_rse" not in summary.index:
        return facts(earned, ("Failed fits", f"{reruns.failed} of {reruns.count}")) + note(
            "Too few reruns gave a useful fit to measure bias or RSE."
        )
    value, error = summary["value"], summary["mc_error"]
    further, failed = report.share_further_off(replicates), int(value["failed"])
    html = facts(
        earned,
        ("Bias", f"{value['bias']:+z.0%} ± {error['bias']:.0%}"),
        ("Empirical RSE", f"{value['empirical_rse']:.0%} ± {error['empirical_rse']:.0%}"),
        ("Coverage", f"{reruns.covered / (reruns.count - reruns.failed):.0%}"),
        ("You were closer than", f"{further:.0%} of reruns"),
    )
    notes = []
    if failed:
        notes.append(f"{failed} of {reruns.count} reruns gave no fit, and are not in these means.")
    if value["empirical_rse"] > 1:
        median = (replicates["D"] / replicates["true_D"]).median() - 1
        notes.append(f"Extreme estimates distort these means. The median error is {median:+z.0%}.")
    return html + note(*notes)


def _nights(survey: Survey, last: int) -> str:
    table = clues.by_night(survey.session())
    rows = [
        [str(name), *(str(count) if k < last else "·" for k, count in enumerate(counts))]
        for name, counts in zip(table.index, table.to_numpy(), strict=True)
    ]
    return table_html(rows, ["Night", *table.columns], style=FULL_WIDTH)


def resumed(season: Season, saved: Choices) -> str:
    """What was brought back, and how to leave it. Nothing, if nothing had been done."""
    if not len(season.detectors):
        return ""
    parts = [counted(len(season.detectors), "trap")]
    parts += ["the survey"] * (season.survey is not None)
    parts += [counted(len(season.fits), "fit")] * bool(season.fits)
    parts += ["your report"] * (season.report is not None)
    words = f"Resumed your saved season: {', '.join(parts)}. For a new one, press Start afresh."
    if season.report and (dropped := saved["report"].get("dropped")):
        words += f" These arguments of your model could not be kept for the reruns: {dropped}."
    return words
