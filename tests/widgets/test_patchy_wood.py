"""The explorer in which a learner drags fenced and grazed plots through a patchy wood."""

from dataclasses import replace

import numpy as np
import pytest
from buttons import press
from scipy import stats

import secr_widgets as sw
from secr_widgets.widgets.canvas import Gesture
from secr_widgets.widgets.explorers.patchy_wood import BETWEEN, SECR, TRAPS, VOLE, _intervals


@pytest.fixture
def explorer():
    made = sw.explorers.PatchyWood()
    yield made
    assert not made.status
    made.close()


@pytest.mark.parametrize("seed", range(1, 5))
def test_it_opens_with_no_false_alarm_and_says_how_to_count_them(seed):
    wood = sw.explorers.PatchyWood(seed=seed)
    low, high = wood.intervals[SECR]
    assert low < 1 < high and "press Place 100 times" in wood._facts.value
    wood.close()


def test_a_drag_moves_its_own_plot_and_a_click_moves_the_nearest(explorer):
    explorer._map.on_gesture(Gesture(200, 200, "Fenced", 0, drag=True))
    explorer._map.on_gesture(Gesture(1e6, 600, "Grazed", 0, drag=True))
    assert explorer._xy[:, 0].tolist() == [[200, 200], [715, 600]]
    explorer._map.on_gesture(Gesture(600, 600))
    assert explorer._xy[:, 0].tolist() == [[200, 200], [600, 600]]
    explorer.move(0, 0, (600, 600))
    assert explorer.caught[0] == explorer.caught[1]  # The fence has no effect.


def test_the_count_of_false_alarms_starts_again_with_another_number_of_plots(explorer):
    press(explorer, "Place at random")
    press(explorer, "Place 100 times")
    assert explorer.placings == 101 and explorer.false_alarms[BETWEEN] == 0
    for plots in range(2, 7):
        explorer.controls["plots"].value = plots
        assert (explorer.placings, explorer.caught.shape) == (0, (2, plots))
        assert np.isfinite(explorer.intervals[BETWEEN]).all()


def test_the_first_interval_is_that_of_a_fit_with_shared_detection():
    rng, traps = np.random.default_rng(1), replace(TRAPS, detector="multi")
    sessions = [
        replace(sw.simulate_survey(traps, VOLE, 10, density=D, seed=rng).session(), name=name)
        for name, D in [("a", 60), ("b", 30)]
    ]
    fit = sw.fit(sw.Survey(tuple(sessions)), buffer=35, spacing=5, model={"D": "session"})
    limits = fit.density_ratio("a", "b").iloc[0][["lcl", "ucl"]]
    ours = _intervals(np.array([[one.n_animals] for one in sessions]))[SECR]
    assert ours == pytest.approx(limits.to_numpy(float), rel=2e-3)


def test_the_second_interval_is_a_t_interval_of_the_logs_when_plots_vary_little():
    caught = np.array([[1000, 1020, 985], [510, 495, 500]])
    expected = np.exp(stats.ttest_ind(*np.log(caught)).confidence_interval())
    assert _intervals(caught)[BETWEEN] == pytest.approx(expected, rel=1e-3)


def test_a_treatment_with_no_voles_has_no_interval(explorer):
    explorer._uniforms[:] = 1
    explorer.move(0, 0, (100, 100))
    assert np.isnan(list(explorer.intervals.values())).all()
