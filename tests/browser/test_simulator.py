from itertools import combinations

import numpy as np
import pytest
import shapely
from playwright.sync_api import expect

from secr_widgets.widgets.simulator.scene import MAX_STOPS

IMPORT = "import time, secr_widgets as sw"
INK = "view.front.toDataURL()"
REPLAY = """{
  view.rebuild();
  const {painter} = view, frames = [];
  painter.animals = (animals, xy) =>
    Object.assign(frames.at(-1), {xy: [...xy], filled: animals.caught});
  painter.capture = (...given) => {
    frames.at(-1).rings += 1;
    frames.at(-1).lines += Number(given.length > 4);
  };
  for (let ms = 0; ms < 1400; ms += 20) {
    frames.push({rings: 0, lines: 0});
    view.draw(view.visits.began + ms);
  }
  return frames;
}"""


def start(open_notebook, arguments="", more=(), **options):
    cells = [IMPORT, f"sim = sw.Simulator(seed=7, {arguments}); sim", *more]
    notebook = open_notebook(cells, **options)
    notebook.run_cell(0)
    notebook.run_cell(1)
    notebook.show_output(1)
    return notebook


@pytest.mark.parametrize("subshells", [True, False])
def test_run_pause_slide_and_finish(open_notebook, subshells):
    notebook = start(open_notebook, "n_animals=40, speed='fast', occasions=16", subshells=subshells)
    page, still = notebook.page, notebook.canvas_state(INK)
    for part in (notebook.canvas(), notebook.button("Run"), page.get_by_text("Estimate (n / ESA)")):
        expect(part).to_be_in_viewport(ratio=0.99)
    notebook.button("Run").click()
    notebook.wait_for("sim.readout.occasion >= 2")
    notebook.button("Pause").click()
    notebook.button("Resume").wait_for()
    paused = notebook.value("sim.survey.session().occasions")
    page.wait_for_timeout(1000)
    assert notebook.canvas_state(INK) != still
    assert notebook.value("sim.readout.occasion") == paused
    assert notebook.canvas_state("view.player.playback.committed") == paused
    expect(page.locator(".sw-facts")).to_contain_text(f"{paused} of 16")
    caught = notebook.canvas_state("view.model.get('animals').caught.filter(Boolean).length")
    assert caught == notebook.value("sim.survey.n_animals")

    notebook.button("Resume").click()
    notebook.button("Run again").wait_for()
    unwatched = "(s := sw.LiveSurvey(seed=7, n_animals=40), s.step(16))[0].survey.to_frame()"
    assert notebook.value(f"sim.survey.to_frame().equals({unwatched})")

    heatmap = page.locator('.sw-panel[alt^="Probability of detection"]')
    before = heatmap.get_attribute("src")
    notebook.button("Run again").click()
    track = notebook.control("g0").locator(".noUi-base")
    track.click(position={"x": 0.8 * track.bounding_box()["width"], "y": 2})
    notebook.wait_for("sim.g0 > 0.5 and sim.readout.occasion > 17")
    expect(heatmap).not_to_have_attribute("src", before)
    assert notebook.value("sim.status") == ""


def watch_a_step(notebook):
    """Press Step, and give what is drawn every 20 ms from then on."""
    notebook.canvas_state("view.frames")
    # The replay draws the frames, so that a busy machine cannot miss the visit.
    notebook.canvas_state("void (cancelAnimationFrame(view.pending), view.invalidate = () => {})")
    notebook.button("Step").click()
    notebook.button("Resume").wait_for()
    return notebook.canvas_state(REPLAY)


def test_a_step_shows_each_capture_as_a_visit(open_notebook):
    notebook = start(open_notebook, "n_animals=30, g0=0.6, sigma_km=0.25, panels=[]")
    frames = watch_a_step(notebook)
    xy = np.array([frame["xy"] for frame in frames]).reshape(len(frames), -1, 2)
    filled = np.array([frame["filled"] for frame in frames])
    home = np.reshape(notebook.canvas_state("Array.from(view.player.xy)"), (-1, 2))
    captures = notebook.value("sim._live.detections.tolist()")
    sites = np.array(notebook.value("sim.detectors.xy.tolist()"))
    assert len(captures) > len({animal for animal, _, _ in captures}) > 3
    assert xy[[0, -1]] == pytest.approx(np.array([home, home]), abs=0.01)
    for animal in range(30):
        own = sites[[detector for index, _, detector in captures if index == animal][:MAX_STOPS]]
        there = np.linalg.norm(xy[:, animal, None] - own, axis=2) < 0.001  # (frames, detectors)
        assert there.any(axis=0).all()
        assert (filled[:, animal] == (there.any(axis=1).cumsum() > 0)).all()
        assert len(own) or (xy[:, animal] == home[animal]).all()
    assert any(frame["rings"] for frame in frames)
    assert not any(frame["lines"] for frame in frames)

    notebook.button("Step").click()
    notebook.wait_for("sim.readout.occasion == 2")
    notebook.button("Reset").click()
    notebook.button("Run").wait_for()
    assert notebook.canvas_state("[view.visits.away.size, view.visits.rings.length]") == [0, 0]


def test_animals_visit_detectors_while_a_run_plays(open_notebook):
    notebook = start(open_notebook, "n_animals=30, g0=0.6, occasions=50, panels=[]")
    notebook.canvas_state("view.frames")
    notebook.button("Run").click()
    arrived = """({view}) => view.model.get("flashes").links?.some(([animal, x, y]) => {
      const {at} = view.gestures.targets().filter(({layer}) => layer === "Animal")[animal];
      const site = view.painter.toPixels([x, y]);
      return Math.hypot(at[0] - site[0], at[1] - site[1]) < 0.001;
    })"""
    notebook.page.wait_for_function(arrived, arg=notebook.canvas().element_handle())


def test_with_reduced_motion_a_capture_is_a_line_and_a_ring(open_notebook):
    calm = {"prepare": lambda page: page.emulate_media(reduced_motion="reduce")}
    first, *rest = watch_a_step(start(open_notebook, "n_animals=30, panels=[]", **calm))
    assert first["lines"] == first["rings"] >= sum(first["filled"]) > 0
    assert all(frame["xy"] == first["xy"] for frame in rest)
    assert rest[-1]["lines"] == 0


def test_click_to_place_on_a_dense_dark_screen(open_notebook):
    notebook = start(open_notebook, dark=True, scale=2)
    assert notebook.canvas_state("view.front.width / view.front.clientWidth") == 2
    notebook.tab("Survey").click()
    notebook.control("Detectors").locator("select").select_option("Click to place")
    expect(notebook.page.locator(".sw-note")).to_have_text("Press Reset to apply: Detectors.")
    notebook.button("Reset").click()
    expect(notebook.page.locator(".sw-hint").first).to_contain_text("place a detector")
    for x in (600, 1400):
        notebook.page.mouse.click(*notebook.pixel(x, 700))
    notebook.wait_for("len(sim.detectors) == 2")
    assert notebook.value("sim.detectors.xy[0].tolist()") == pytest.approx([600, 700], abs=8)
    notebook.page.mouse.click(*notebook.pixel(600, 700))
    notebook.wait_for("sim.detectors.ids == ('2',)")
    notebook.canvas().press("ArrowUp")
    notebook.canvas().press("Enter")
    notebook.wait_for("len(sim.detectors) == 2")
    notebook.button("Remove all").click()
    notebook.wait_for("len(sim.detectors) == 0")
    assert notebook.value("sim.status") == ""


def test_two_views_share_a_clock_and_a_rerun_cell_stops_the_old_one(open_notebook):
    notebook = start(open_notebook, "panels=[], occasions=50", ["sim", "old = sim"])
    notebook.run_cell(2)
    notebook.run_cell(3)
    notebook.show_output(1)
    notebook.canvas(1).evaluate("node => node.scrollIntoView({block: 'end'})")
    notebook.value("sim.run()")
    notebook.wait_for("sim.readout.occasion >= 2")
    players = "nodes => nodes.length == 2 && nodes[0].view.player === nodes[1].view.player"
    assert notebook.page.locator(".sw-front").evaluate_all(players)

    notebook.run_cell(1)
    notebook.run_cell(2)
    notebook.show_output(1)
    left_at = notebook.value("old.readout.occasion")
    notebook.button("Run").click()
    notebook.wait_for("sim.readout.occasion >= 2")
    assert notebook.value("(old.readout.occasion, old.status, sim.status)") == (left_at, "", "")


def test_a_reloaded_page_draws_the_scene_and_carries_on(open_notebook):
    notebook = start(open_notebook, "show_surface=True, speed='fast'")
    notebook.button("Step").click()
    notebook.button("Resume").wait_for()
    scene = "[view.back.toDataURL(), Array.from(view.player.xy)]"
    before = notebook.canvas_state(scene)
    notebook.page.mouse.move(*notebook.pixel(450, 1650))
    chance = notebook.value(
        "sw.detection_probability(sim.detectors, sim.detection, (450, 1650)).item()"
    )
    assert notebook.canvas_state("view.gestures.label()").endswith(f"one detection: {chance:.2f}")
    notebook.command("docmanager:save")
    notebook.page.wait_for_timeout(1500)  # Lab saves its workspace a moment after a change.
    notebook.page.reload()
    notebook.wait_until_ready()
    notebook.show_output(1)
    assert notebook.canvas_state(scene) == before
    notebook.button("Resume").click()
    notebook.button("Run again").wait_for()
    assert notebook.value("(sim.readout.occasion, sim.status)") == (10, "")


@pytest.mark.parametrize("subshells", [True, False])
def test_a_busy_kernel_is_waited_for(open_notebook, subshells):
    arguments = "speed='fast', occasions=30"
    notebook = start(open_notebook, arguments, ["time.sleep(4)"], subshells=subshells)
    notebook.button("Run").click()
    notebook.wait_for("sim.readout.occasion >= 1")
    notebook.run_cell(2, wait=False)
    notebook.show_output(1)
    notice = notebook.page.locator(".sw-notice")
    if not subshells:  # With them, frames are made on another thread and there is no wait.
        expect(notice).to_contain_text("Waiting for the kernel")
    notebook.button("Run again").wait_for()
    expect(notice).to_be_empty()
    assert notebook.value("(sim.readout.occasion, sim.status)") == (30, "")


def test_labels_neither_overprint_nor_double(open_notebook):
    crowded = "detectors=sw.Detectors([(0, 0), (4, 0), (8, 2), (300, 300)]), n_animals=50"
    notebook = start(open_notebook, crowded, ["sw.explorers.Strip()"])
    printed = "view.labels.flatMap((labels) => labels.printed)"
    labels = notebook.canvas_state(printed)
    assert {"1", "2", "3", "4"} < {label["text"] for label in labels}
    assert len(labels) > 45
    for a, b in combinations([shapely.box(*label["box"]) for label in labels], 2):
        assert a.intersection(b).area < 1e-6

    notebook.run_cell(2)
    notebook.show_output(2)
    notebook.canvas_state("view.frames", 1)
    notebook.page.mouse.move(*notebook.pixel(1450, 1000, 1))
    notebook.page.wait_for_timeout(300)
    assert notebook.canvas_state("view.gestures.label()", 1) == "Edge"
    assert [label["text"] for label in notebook.canvas_state(printed, 1)].count("Edge") == 1


def test_the_hares_layout(open_notebook, field):
    traps = f"sw.read_detectors({str(field / 'hares' / 'hareCH6trap.txt')!r})"
    notebook = start(open_notebook, f"detectors={traps}, n_animals=100, occasions=3, speed='fast'")
    notebook.button("Run").click()
    notebook.button("Run again").wait_for()
    assert notebook.value("(len(sim.detectors), sim.readout.captures > 0)") == (100, True)
