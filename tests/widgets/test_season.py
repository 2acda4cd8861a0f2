import ipywidgets
import numpy as np
import pytest
import shapely

import secr_widgets as sw
from secr_widgets.widgets.canvas import Gesture
from secr_widgets.widgets.season.texts import comparison


@pytest.fixture
def season():
    widget = sw.FieldSeason(2, reruns=3)
    yield widget
    widget.close()


def shown(widget):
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
    press(season, "Lay a grid", "Run the survey")


def finish(season):
    season._simulation.thread.join(60)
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

    twin = sw.FieldSeason(2)
    for widget in (season, twin):
        survey(widget)
    twin._season._truth = sw.FieldSeason(3)._season._truth
    for widget in (season, twin):
        press(widget, "Fit", "Write the report")
        widget._map.update()
    assert visible(season) == visible(twin)
    assert (season.truth, season.replicates, repr(season)) == (None, None, "FieldSeason()")


def test_fits_are_those_of_python_and_fill_the_report_but_never_over_typing(season):
    survey(season)
    assert set(buttons(season)) == {"Fit", "Write the report"}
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


def test_the_reveal_shows_the_truth_and_reruns_any_model(season):
    survey(season)
    press(season, "Write the report", "Commit and reveal")
    assert "estimate must be" in season.status
    season.commit(20, 19, 21, detectfn="EX")
    finish(season)
    assert f"{season.truth.density:g} per ha" in text(season)
    assert "misses" in text(season)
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
    assert buttons(season)["Stop"].disabled


def test_a_hopeless_survey_can_still_be_reported(season):
    season.place([(500, 500)], occasions=1)
    press(season, "Run the survey", "Fit")
    assert "estimated" in season.status
    assert "Fitting" not in text(season)
    season.commit(2, 1, 3)
    finish(season)
    assert season.replicates.failed.all()
    assert "Too few reruns" in text(season)


def test_the_shore_is_not_called_a_narrow_buffer():
    traps = sw.grid(5, 5, 30)
    data = sw.simulate_survey(traps, sw.Detection(g0=0.3, sigma=30), 5, density=10, seed=1)
    open_ground = sw.fit(data, buffer=40, warn=False)
    assert "too narrow" in comparison({"Null": open_ground}, "Null")
    island = sw.make_mask(traps, 100, habitat=shapely.box(-40, -40, 160, 160))
    assert "too narrow" not in comparison({"Null": sw.fit(data, mask=island, warn=False)}, "Null")
