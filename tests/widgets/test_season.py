import json
import re
from pathlib import Path

import ipywidgets
import numpy as np
import pytest
import shapely

import secr_widgets as sw
from secr_widgets.widgets.canvas import Gesture
from secr_widgets.widgets.season.texts import comparison

FILE = Path("secr-progress.json")


@pytest.fixture
def season():
    widget = sw.FieldSeason(2, reruns=3)
    yield widget
    widget.close()


def shown(widget):
    if widget.layout.display == "none":
        return
    yield widget
    for child in getattr(widget, "children", ()):
        yield from shown(child)


def buttons(season):
    return {w.description: w for w in shown(season) if isinstance(w, ipywidgets.Button)}


def press(season, *labels):
    for label in labels:
        buttons(season)[label].click()


def text(season):
    return " ".join(w.value for w in shown(season) if isinstance(w, ipywidgets.HTML))


def traps(season):
    return season.design.detectors.xy.tolist() if season.design else []


def survey(season):
    season.controls["spacing"].value, season.controls["across"].value = 65, 7
    press(season, "Lay a grid")
    season.run()


def finish(season):
    season._reruns.run.thread.join(60)
    assert season.status == ""


def test_traps_are_added_dragged_removed_and_restored(season):
    touch = season._map.on_gesture
    touch(Gesture(500, 500))
    touch(Gesture(501, 500))
    assert traps(season) == [[500, 500]]
    for x in (510, 520, 5):
        touch(Gesture(x, 500, "Trap", 0, drag=True))
    assert traps(season) == [[520, 500]]
    assert "water" in season.status
    touch(Gesture(520, 500, "Trap", 0))
    assert (traps(season), season.status) == ([], "")
    press(season, "Undo", "Undo")
    assert traps(season) == [[500, 500]]
    season.controls["click"].value = "A grid"
    season.controls["across"].value, season.controls["spacing"].value = 2, 20
    touch(Gesture(500, 500))
    assert len(traps(season)) == 5
    touch(Gesture(0, 0))
    assert "water" in season.status
    press(season, "Clear")
    assert traps(season) == []


def test_the_plan_is_costed_and_refused_over_budget(season):
    season.controls["spacing"].value, season.controls["occasions"].value = 50, 4
    press(season, "Fill the island")
    count = len(traps(season))
    assert count == pytest.approx(season.mask.area * 4, rel=0.1)
    assert season.mask.contains(np.array(traps(season))).all()
    assert f"${100 * count:,} of $6,000" in text(season)
    assert f"{100 * season.design.rse:#.3g}%" in text(season)
    press(season, "Run the survey")
    assert "over budget" in season.status
    assert season.survey is None


def test_nothing_shown_or_public_depends_on_the_truth_before_the_reveal(season):
    """Swap in other hidden values, and everything that the learner can reach stays the same."""

    def visible(widget):
        names = [name for name in vars(sw.FieldSeason) if not name.startswith("_")]
        public = [repr(getattr(widget, name)) for name in names]
        state = widget._map.get_state()
        return public, text(widget), {key: state[key] for key in state if key != "layout"}

    twin = sw.FieldSeason(2, resume=False)
    for widget in (season, twin):
        survey(widget)
    twin._season._truth = sw.FieldSeason(3)._season._truth
    for widget in (season, twin):
        press(widget, "Fit", "Write the report")
        widget._map.update(widget._season)
    assert visible(season) == visible(twin)
    assert (season.truth, season.replicates, repr(season)) == (None, None, "FieldSeason()")


def test_fits_are_those_of_python_and_fill_the_report_but_never_over_typing(season):
    survey(season)
    assert set(buttons(season)) == {"Fit", "Write the report", "Start afresh"}
    press(season, "Fit")
    own = sw.fit(season.survey, mask=season.mask).estimates.loc["D"]
    season.fit("Trap response")
    press(season, "Write the report")
    season.controls["model"].value = "Null"
    boxes = [season.controls[name] for name in ("estimate", "lcl", "ucl")]
    assert [box.value for box in boxes] == pytest.approx([own.estimate, own.lcl, own.ucl], abs=0.02)
    boxes[2].value = 9
    press(season, "Back", "Write the report")
    assert boxes[2].value == 9


def test_the_report_opens_at_the_lowest_aic_and_shows_the_weights(season):
    survey(season)
    for model in ("Null", "Trap response"):
        season.fit(model)
    table = sw.aic_table(season.fits)
    best, worst = table.index
    season.fit(worst)
    press(season, "Write the report")
    assert season.controls["model"].value == best
    assert season.controls["estimate"].value == pytest.approx(table.D[best], abs=0.01)
    assert f"AIC weights:</b> {best} {table.weight[best]:.2f}" in text(season)
    season.controls["model"].value, season.controls["ucl"].value = worst, 9
    press(season, "Back", "Write the report")
    assert season.controls["model"].value == worst


def test_the_clues_have_a_total_for_each_night_and_the_fits_have_aic_weights(season):
    survey(season)
    totals = season.survey.to_frame().groupby("occasion").size()
    assert "<td>Total</td>" + "".join(f"<td>{total}</td>" for total in totals) in text(season)
    for model in ("Null", "Trap response"):
        season.fit(model)
    for name, row in sw.aic_table(season.fits).iterrows():
        assert f"{name}</td><td>{row.delta_aic:.1f}</td><td>{row.weight:.2f}<" in text(season)


def test_the_reveal_shows_the_truth_and_reruns_any_model(season):
    survey(season)
    press(season, "Write the report", "Commit and reveal")
    assert "estimate must be" in season.status
    season.commit(20, 19, 21, detectfn="EX")
    finish(season)
    assert f"{season.truth.density:g} per ha" in text(season)
    assert "The true density is below it" in text(season)
    assert ">0% of reruns" in text(season)
    assert sum(len(layer["xy"]) for layer in season._map.layers[-2:]) == len(season.truth.centres)
    own = season.replicates
    assert own.true_D.tolist() == pytest.approx([season.truth.density] * 3)
    season.controls["model"].value = "Null"
    press(season, "Rerun")
    finish(season)
    assert season.replicates.n.equals(own.n)
    assert not season.replicates.D.equals(own.D)


def test_reruns_leave_the_kernel_free_and_can_be_stopped():
    season = sw.FieldSeason(2, reruns=1000)
    survey(season)
    season.commit(2, 1, 3)
    press(season, "Stop")
    finish(season)
    assert len(season.replicates) < 1000
    assert "Stop" not in buttons(season)


def test_a_hopeless_survey_can_still_be_reported(season):
    season.place([(500, 500)], occasions=1)
    press(season, "Run the survey", "Spend it anyway", "Skip ahead", "Fit")
    assert "estimated" in season.status
    assert "Fitting" not in text(season)
    season.commit(2, 1, 3)
    finish(season)
    assert season.replicates.failed.all()
    assert "Too few reruns" in text(season)
    assert "Design: poor" in text(season)
    assert "Bias" not in text(season)
    assert "No model was fitted" in season.report().read_text(encoding="utf-8")


def test_the_shore_is_not_called_a_narrow_buffer():
    traps = sw.grid(5, 5, 30)
    data = sw.simulate_survey(traps, sw.Detection(g0=0.3, sigma=30), 5, density=10, seed=1)
    open_ground = sw.fit(data, buffer=40, warn=False)
    assert "too narrow" in comparison({"Null": open_ground}, "Null")
    island = sw.make_mask(traps, 100, habitat=shapely.box(-40, -40, 160, 160))
    assert "too narrow" not in comparison({"Null": sw.fit(data, mask=island, warn=False)}, "Null")


def drawn(season, *names):
    return sum(len(layer["xy"]) for layer in season._map.layers if layer["name"] in names)


def test_a_click_on_the_beach_goes_to_the_nearest_habitat(season):
    beach = shapely.get_coordinates(season._season.land.buffer(-1))
    x, y = beach[~season.mask.contains(beach)][0]
    season._map.on_gesture(Gesture(x, y))
    assert season.status == ""
    assert np.hypot(*np.subtract(traps(season)[0], (x, y))) < 30


def test_a_red_plan_asks_first_but_not_from_python(season):
    season.place([(500, 500), (540, 500)])
    press(season, "Run the survey")
    assert "Spend $220 on it?" in text(season)
    press(season, "Change the plan", "Run the survey")
    season.controls["occasions"].value = 6
    assert "Spend it anyway" not in buttons(season)
    assert season.survey is None
    season.run()
    assert "Fit" in buttons(season)
    assert season._map.ticking == 0


def test_the_nights_pass_with_captures_by_sex_and_no_animals(season):
    season.controls["spacing"].value, season.controls["across"].value = 65, 7
    press(season, "Lay a grid", "Run the survey")
    captures = season.survey.to_frame()
    for night in range(6):
        assert drawn(season, "Female", "Male") == (captures.occasion < night).sum()
        assert drawn(season, "_F tonight", "_M tonight") == (captures.occasion == night).sum()
        assert season._map.ticking >= 1000
        assert (season._map.animals, season._map.positions) == ({}, b"")
        season._map.on_tick()
    assert (season._map.ticking, season.status) == (0, "")
    assert "Fit" in buttons(season)
    session = season.survey.session()
    assert (
        drawn(season, "Male") == (session.covariates["sex"].to_numpy()[session.animal] == "M").sum()
    )
    female, male = (
        next(x for x in season._map.layers if x["name"] == n) for n in ("Female", "Male")
    )
    assert female["shape"] != male["shape"]
    assert female["colours"] != male["colours"]


@pytest.fixture
def restart(new_kernel):
    made = []

    def again(**options):
        new_kernel()
        made.append(sw.FieldSeason(2, reruns=2, **options))
        return made[-1]

    yield again
    for widget in made:
        widget.close()


def program(season, estimate=2, every=27):
    season.place(season.mask.xy[::every][:40])
    assert (season.survey, season.truth, season.fits) == (None, None, {})
    season.run()
    season.commit(estimate, 1, 3)
    return season


@pytest.mark.slow
def test_every_stage_resumes(restart):
    first = restart()
    assert not FILE.exists()
    first.controls["spacing"].value, first.controls["across"].value = 65, 7
    first.controls["occasions"].value = 6
    press(first, "Lay a grid")
    season = restart()
    assert (traps(season), season.design.occasions) == (traps(first), 6)
    assert "Resumed" in text(season)
    press(season, "Run the survey")
    captures = season.survey.to_frame()

    season = restart()
    assert season.survey.to_frame().equals(captures)
    fit = season.fit("Trap response")
    press(season, "Write the report")
    season.controls["ucl"].value, season.controls["reasons"].value = 9, "It seemed wise."

    season = restart()
    assert season.fits["Trap response"].estimates.equals(fit.estimates)
    press(season, "Write the report", "Commit and reveal")
    verdict = season.verdict()

    season = restart()
    assert season.verdict() == verdict
    assert "to 9 per ha" in text(season)
    assert "It seemed wise." in season.report().read_text(encoding="utf-8")
    assert (season.controls["model"].value, season.status) == ("Trap response", "")
    assert FILE.stat().st_size < 2000


@pytest.mark.slow
def test_a_program_runs_again_and_loses_no_earlier_season(restart):
    program(restart(), estimate=2.5)
    for _ in range(6):
        season = program(restart(), every=26)
    assert len(json.loads(FILE.read_text())["season"]["2"]["seasons"]) == 2
    for step in (season.run, lambda: season.place([]), lambda: season.commit(2, 1, 3)):
        with pytest.raises(sw.InputError, match=r"plan is fixed|made your report"):
            step()
    assert "in 1 earlier season" in season.report().read_text(encoding="utf-8")
    press(season, "Earlier season")
    assert "2.5 per ha" in text(season)
    assert "earlier season" not in season.report().read_text(encoding="utf-8")


def test_cells_that_follow_a_plan_made_by_hand_run_again(season, restart):
    survey(season)
    season.commit(2, 1, 3)
    again = restart()
    with pytest.raises(sw.InputError, match="water"):
        again.place([(0, 0)])
    with pytest.raises(sw.InputError, match="must run from below"):
        again.commit(9, 1, 3)
    assert again.truth
    again.run()
    again.commit(2.2, 1, 3)
    assert "2.2 per ha" in text(again)
    assert traps(again) == traps(season)


def test_starting_afresh_lasts_and_can_be_undone(season, restart):
    survey(season)
    press(season, "Start afresh")
    again = restart()
    assert (season.design, again.design, again.survey) == (None, None, None)
    press(again, "Earlier season")
    assert again.survey.n_animals > 0
    saved = FILE.read_bytes()
    apart = restart(resume=False)
    assert apart.survey is None
    apart.place([(500, 500)])
    assert FILE.read_bytes() == saved


def test_only_five_seasons_are_kept_and_a_surveyed_one_outlasts_plans(season):
    survey(season)
    for x in range(500, 570, 10):
        press(season, "Start afresh")
        season.place([(x, 500)])
    saved = json.loads(FILE.read_text())["season"]["2"]["seasons"]
    assert [one["surveyed"] for one in saved] == [False] * 4 + [True]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"check": ', '"check": 1', "another island or survey"),
        ('"traps"', '"trips"', "damaged"),
        ('"seasons": [', '"seasons": 3, "other": [', "Plan"),
        ("{", "", "set aside"),
    ],
)
def test_a_damaged_or_stale_season_is_never_fatal(season, restart, old, new, words):
    survey(season)
    FILE.write_text(FILE.read_text().replace(old, new))
    again = restart()
    assert (again.survey, again.status) == (None, "")
    assert words in text(again)
    survey(again)
    assert restart().survey


@pytest.mark.slow
def test_the_report_is_one_safe_page_that_replaces_nothing(season):
    with pytest.raises(sw.InputError, match="run the survey"):
        season.report()
    with pytest.raises(sw.InputError, match="until you commit"):
        season.verdict()
    survey(season)
    fit = season.fit("Null")
    press(season, "Write the report")
    season.controls["reasons"].value = "<script>alert(1)</script>\n& more"
    press(season, "Save the report")
    draft = Path("field-season-2.html").read_text(encoding="utf-8")
    assert f"Density is {fit.estimates.estimate['D']:.3g} animals" in draft
    assert "This is a draft" in draft
    assert not re.search("Verdict|true density|all alike", draft)

    season.commit(2, 1.5, 3, detectfn="EX")
    page = season.report(name="A & B", text="Too late.").read_text(encoding="utf-8")
    verdict = season.verdict()
    assert Path("field-season-2.html").read_text(encoding="utf-8") == draft
    for part in ("&lt;script&gt;", "By A &amp; B", "of $6,000", "Your own", verdict.headline):
        assert part in page
    assert page.index("&amp; more") < page.index("Added after the reveal") < page.index("Too late.")
    assert "<script" not in page
    assert re.findall(r'(?:src|href)="(.{5})', page) == ["data:"] * 2
    for name, message in (("field-season-2-2.html", "exists"), ("mine.pdf", "web page")):
        with pytest.raises(sw.InputError, match=message):
            season.report(name)
    season.controls["model"].value = "Null"
    press(season, "Rerun")
    finish(season)
    assert season.verdict() == verdict
