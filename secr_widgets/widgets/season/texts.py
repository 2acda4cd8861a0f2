"""What the field season says at each stage, as HTML."""

from html import escape

import pandas as pd

from secr_widgets.design.season.island import Truth
from secr_widgets.design.season.rules import BUDGET, COSTS, Report, Season
from secr_widgets.design.summary import summarise_replicates
from secr_widgets.engine.common.display import figure
from secr_widgets.engine.data.survey import Survey
from secr_widgets.inference.results.comparison import aic_table
from secr_widgets.inference.results.fit import Fit
from secr_widgets.widgets.base import facts, light_html, note

STAGES = ("Plan", "Analyse", "Report", "Reveal")
REPORTING = (
    "<p>What is the density of animals on the island's land? The boxes start from the chosen "
    "model's fit, if there is one. Change them if you have reason to. "
    "<b>You can commit only once.</b></p>"
)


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
        f"<b>A small pilot</b> suggests, very roughly, {pilot.density:g} animals per ha, g0 = "
        f"{pilot.detection.g0:g} and σ = {pilot.detection.sigma:g} m. <b>Each trap costs</b> "
        f"${COSTS.detector:g}, and ${COSTS.visit:g} a visit: one to set it, and one each occasion."
    )


def forecast(season: Season) -> str:
    """The plan's cost, and what it would give if the pilot were right."""
    design, cost = season.design, season.cost
    money = [("Traps", f"{len(season.detectors)}"), ("Cost", f"${cost:,.0f} of ${BUDGET:,}")]
    if design is None:
        return facts(*money)
    html = facts(*money, ("Predicted RSE", figure(100 * design.rse, "%")), *design.expected.facts())
    if cost > BUDGET:
        return html + note(f"Over budget by ${cost - BUDGET:,.0f}.")
    return html + light_html(design.traffic_light())


def catch(survey: Survey) -> str:
    """The totals, and the clues to which model is needed."""
    session, table = survey.session(), survey.by_occasion()
    sex = session.covariates["sex"].to_numpy()
    new = table["new_animals"].to_numpy()
    rows = {
        "First captures": new,
        "Recaptures": table["detections"].to_numpy() - new,
    }
    return facts(
        ("Animals n (female + male)", f"{len(sex)} ({(sex == 'F').sum()} + {(sex == 'M').sum()})"),
        ("Recaptures r", f"{survey.n_recaptures}"),
        ("Movements m", f"{survey.n_movements}"),
    ) + _table(
        ["Occasion", *map(str, range(1, session.occasions + 1))],
        [[name, *map(str, counts)] for name, counts in rows.items()],
    )


def comparison(fits: dict[str, Fit], latest: str) -> str:
    """The fits in order of AIC, then the detection estimates and warnings of the `latest`."""
    good = {name: fit for name, fit in fits.items() if fit.converged}
    rows = []
    if good:
        table = aic_table(good)[["delta_aic", "D", "lcl", "ucl"]]
        for name, (delta, D, lcl, ucl) in zip(table.index, table.to_numpy(), strict=True):
            rows.append([name, f"{delta:.1f}", figure(D), f"{figure(lcl)} to {figure(ucl)}"])
    rows += [[name, "Failed", "–", "–"] for name in fits if name not in good]
    html = _table(["Model", "ΔAIC", "D (per ha)", "95% interval"], rows)
    if latest in good:
        values = good[latest].estimates["estimate"]
        listed = ", ".join(
            f"{name} = {figure(value, ' m' if str(name).startswith('sigma') else '', 2)}"
            for name, value in values.items()
            if str(name).startswith(("g0", "sigma"))
        )
        html += f"<p><b>{escape(latest)}:</b> {escape(listed.replace('sigma', 'σ'))}.</p>"
    return html + note(*fits[latest].warnings)


def verdict(report: Report, truth: Truth, area: float) -> str:
    """The report beside the truth, on an island of `area` hectares."""
    held = "holds" if report.holds(truth.density) else "misses"
    return facts(
        ("True density", f"{truth.density:g} per ha"),
        ("Your estimate", f"{report.estimate:g} per ha ({report.error(truth.density):+z.0%})"),
        (f"Your interval {held} it", f"{report.lcl:g} to {report.ucl:g} per ha"),
    ) + (
        f"<b>{escape(truth.story)}</b> An uncaught female had g0 = {truth.detection.g0:g} and σ = "
        f"{truth.detection.sigma:g} m. At this density the {area:.0f} ha hold "
        f"{truth.density * area:.0f} animals on average; this year there were {len(truth.centres)}."
    )


def skill_and_luck(report: Report, replicates: pd.DataFrame) -> str:
    """How the method does in the long run, and where this season fell."""
    summary = summarise_replicates(replicates)
    if "empirical_rse" not in summary.index:
        return note("Too few reruns could be fitted to judge this design.")
    value, error = summary["value"], summary["mc_error"]
    luck, failed = report.luck(replicates), int(value["failed"])
    html = facts(
        ("Skill: relative bias", f"{value['bias']:+z.0%} ± {error['bias']:.0%}"),
        ("Skill: empirical RSE", f"{value['empirical_rse']:.0%} ± {error['empirical_rse']:.0%}"),
        ("Luck: you were closer than", f"{luck:.0%} of reruns"),
    )
    notes = [f"{failed} of {len(replicates)} reruns gave no fit."] if failed else []
    if value["empirical_rse"] > 1:
        median = (replicates["D"] / replicates["true_D"]).median() - 1
        notes.append(f"A few wild fits swamp these means. The median error is {median:+z.0%}.")
    return html + note(*notes)


def _table(head: list[str], rows: list[list[str]]) -> str:
    top = "".join(f'<th scope="col">{escape(cell)}</th>' for cell in head)
    body = "".join(f"<tr>{''.join(f'<td>{escape(c)}</td>' for c in row)}</tr>" for row in rows)
    return f'<table style="width:100%;text-align:left"><tr>{top}</tr>{body}</table>'
