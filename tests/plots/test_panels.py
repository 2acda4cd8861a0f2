from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import secr_widgets as sw
from secr_widgets.widgets.panel import Panel


def test_matrix_cells_hold_detector_ids_in_the_canvas_colours():
    sim = sw.Simulator(seed=2, n_animals=30, panels=[])
    sim.step(6)
    ax = sw.plots.capture_matrix(sim.survey)
    cells = {(int(t.get_position()[1]), int(t.get_position()[0])): t.get_text() for t in ax.texts}
    animals, drawn = sim.survey.session().animals, sim.canvas.animals
    for (animal, occasion), rows in sim.survey.to_frame().groupby(["animal", "occasion"]):
        row = animals.index(animal)
        assert cells[row, 0] == animal
        if len(rows) == 1:
            assert cells[row, occasion] == rows.detector.item()
        fill = ax.collections[0].get_facecolor().reshape(len(animals), -1, 4)[row, occasion]
        assert to_hex(fill) == drawn["colours"][drawn["labels"].index(animal)]


def test_a_large_matrix_says_which_part_it_shows():
    live = sw.LiveSurvey(seed=1, n_animals=500)
    live.step(30)
    ax = sw.plots.capture_matrix(live.survey, animals=slice(40, 50))
    assert f"41–50 of {live.readout.individuals}" in ax.get_title()
    assert "30 in all" in ax.get_xlabel()


def test_heatmap_and_chart_show_the_library_numbers():
    live = sw.LiveSurvey(seed=1, n_animals=40)
    live.step(4)
    model = live.detectors, live.detection, live.mask
    image = sw.plots.detection_surface(*model).images[0].get_array()
    assert image.max() == pytest.approx(sw.detection_probability(*model).max())
    estimate, truth = sw.plots.convergence(live.history, 10).lines
    assert estimate.get_ydata().tolist() == live.history.density_km2.tolist()
    assert truth.get_ydata()[0] == 10


def test_results_plot_themselves():
    live = sw.LiveSurvey(seed=1)
    assert len(live.detectors.plot(labels=True).texts) == 16
    assert live.detection.plot().lines[0].get_ydata()[0] == pytest.approx(0.2)
    assert "400.0 ha" in live.mask.plot().get_title()


def test_several_detectors_in_a_cell_never_look_like_arithmetic():
    rows = [("A", 1, "10"), ("A", 1, "15"), *(("B", 10, str(k)) for k in range(10, 16))]
    captures = pd.DataFrame(rows, columns=["animal", "occasion", "detector"])
    survey = sw.read_survey(captures, sw.grid(4, 4, 50, "proximity"))
    panel = Panel(350, 205, (4, 38, 4, 22))
    panel.draw(lambda ax: sw.plots.capture_matrix(survey, ax=ax))
    (ax,) = panel.figure.axes
    assert {text.get_text() for text in ax.texts} == {"A", "B", "10,15", "10…"}
    assert "… and others" in ax.get_xlabel()


def test_the_centres_named_by_default_have_labels_that_do_not_touch():
    traps, truth = sw.grid(6, 6, 50), sw.Detection("HN", g0=0.3, sigma=25)
    for seed in range(3):
        fit = sw.fit(sw.simulate_survey(traps, truth, 5, density=6, seed=seed))
        ax = sw.plots.activity_centres(fit)
        ax.figure.draw_without_rendering()
        boxes = [text.get_window_extent() for text in ax.texts]
        assert len(boxes) == 5
        assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_maps_share_their_symbols():
    design = sw.Design(sw.grid(4, 4, 50), 5, sw.Detection("HN", g0=0.3, sigma=25), 5)
    for ax in (
        sw.plots.population_map(design, seed=1),
        sw.plots.strip_map(design.detectors, 20, np.zeros((1, 2))),
    ):
        assert [line.get_marker() for line in ax.lines] == ["s", "D"]
