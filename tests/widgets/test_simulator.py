import gc
import weakref
from collections import Counter

import numpy as np
import pytest
from ipywidgets.widgets import widget as registry

import secr_widgets as sw
from secr_widgets.widgets.canvas import Gesture
from secr_widgets.widgets.simulator.scene import MAX_STOPS


class Browser:
    """Speaks the canvas's protocol to a simulator, as a view would."""

    def __init__(self, sim):
        self.sim, self.replies = sim, []
        sim.canvas.send = lambda reply, buffers: self.replies.append((reply, buffers))

    def request(self, time, after=None, epoch=None):
        epoch = self.sim.canvas.playback["epoch"] if epoch is None else epoch
        self.sim.canvas.on_request({"id": "a", "epoch": epoch, "time": time, "after": after})
        return self.replies[-1]

    def play(self):
        self.sim.run()
        time = 0
        while self.sim.phase == "running":
            time = self.request(time, after=time)[0]["times"][-1]


def shown(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from shown(child)


def test_every_detected_animal_is_sent_to_its_own_detectors():
    sim = sw.Simulator(seed=7, n_animals=500, g0=0.6, sigma_km=0.25, panels=[])
    sim.step(2)
    before = {animal for animal, _, _ in sim._live.detections.tolist()}
    sim.step()
    caught = {
        (animal, *sim.detectors.xy[detector])
        for animal, occasion, detector in sim._live.detections.tolist()
        if occasion == 2
    }
    links, counts = sim.canvas.flashes["links"], Counter(link[0] for link in caught)
    assert set(map(tuple, links)) < caught
    assert Counter(link[0] for link in links) == {a: min(n, MAX_STOPS) for a, n in counts.items()}
    assert set(sim.canvas.flashes["first"]) == set(counts) - before != set()


def test_every_control_acts():
    sim = sw.Simulator(seed=7)
    values = {"g0": 0.5, "sigma_km": 0.2, "tau": 2, "fidelity": 2, "n_animals": 40, "seed": 9}
    values |= {"occasions": 3, "grid_size": 5, "speed": "fast", "detector_layout": "random"}
    values |= {"show_surface": True, "show_centres": True}
    for name, value in values.items():
        sim.controls[name].value = value
        assert (getattr(sim, name), sim.status) == (value, "")
    assert "sw-pending" in sim.controls["n_animals"]._dom_classes
    assert "sw-pending" not in sim.controls["g0"]._dom_classes
    sim.controls["reset"].click()
    assert "sw-pending" not in sim.controls["n_animals"]._dom_classes
    sim.controls["step"].click()
    assert (sim.readout.occasion, len(sim.centres), sim.phase) == (1, 40, "paused")
    assert sim.canvas.overlay["columns"] == 60
    assert "Mean of capture sites" in [layer["name"] for layer in sim.canvas.layers]
    sim.controls["new"].click()
    assert (sim.readout.occasion, sim.status) == (0, "")
    assert sim.controls["seed"].value == sim.seed != 9


def test_presets_set_their_sliders_and_follow_them():
    sim = sw.Simulator(panels=[])
    sim.controls["detector_preset"].value = "Live trap"
    sim.controls["movement_preset"].value = "Nomad"
    assert (sim.g0, sim.controls["sigma_km"].value, sim.tau, sim.fidelity) == (0.4, 0.05, 1, 0.2)
    sim.g0 = 0.41
    assert (sim.controls["detector_preset"].value, sim.movement_preset) == ("Custom", "Nomad")


def test_the_run_button_goes_through_its_phases():
    sim = sw.Simulator(occasions=3, panels=[])
    button, labels = sim.controls["run"], []
    for action in (button.click, button.click, lambda: sim.step(3), button.click):
        action()
        labels.append(button.description)
    assert labels == ["Pause", "Resume", "Run again", "Pause"]
    assert (sim.readout.occasion, sim.readout.target_occasions) == (3, 6)


@pytest.mark.parametrize("speed", ["slow", "normal", "fast"])
def test_captures_do_not_depend_on_speed_or_a_browser(speed):
    watched = sw.Simulator(seed=5, n_animals=60, occasions=4, speed=speed, panels=[])
    Browser(watched).play()
    unwatched = sw.LiveSurvey(seed=5, n_animals=60)
    unwatched.step(4)
    assert watched.survey.to_frame().equals(unwatched.survey.to_frame())
    assert watched.status == ""


def test_occasions_are_committed_only_when_shown_and_stale_requests_are_dropped():
    sim = sw.Simulator(seed=5, speed="fast", panels=[])
    browser = Browser(sim)
    sim.run()
    reply, (frames,) = browser.request(0, after=0)
    assert reply["times"][-1] > 1
    assert len(np.frombuffer(frames, "<f4")) == len(reply["times"]) * 10 * 2
    assert sim.readout.occasion == 0
    browser.request(1.2)
    sim.pause()
    browser.request(2.1)
    assert sim.readout.occasion == 1
    sim.reset()
    sim.run()
    assert browser.request(3, after=3, epoch=reply["epoch"])[0]["times"] == []
    assert sim.readout.occasion == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sigma_km": -1}, "sigma_km must be a number from"),
        ({"tau": 2, "g0": 1.2}, "g0 must be a number from 0 to 1; got 1.2"),
        ({"g0": 0.3, "speed": "warp"}, "speed must be one of"),
        ({"speed": "fast", "n_animals": 501}, "from 1 to 500"),
        ({"n_animals": 2.5}, "whole number"),
        ({"sigma": 0.1}, "Did you mean 'sigma_km'"),
    ],
)
def test_bad_values_change_nothing(change, message):
    with pytest.raises(sw.InputError, match=message):
        sw.Simulator(**change)
    sim = sw.Simulator(seed=1, panels=[])
    sim.step(2)
    before = (sim.g0, sim.tau, sim.speed, sim.n_animals, sim.sigma_km, sim.readout)
    with pytest.raises(sw.InputError, match=message):
        sim.update(**change)
    assert before == (sim.g0, sim.tau, sim.speed, sim.n_animals, sim.sigma_km, sim.readout)


def test_a_misspelt_attribute_is_refused():
    with pytest.raises(sw.InputError, match="Did you mean 'fidelity'"):
        sw.Simulator(panels=[]).fidelty = 2


@pytest.mark.parametrize("options", [{"detector_layout": "custom"}, {"g0": 0}, {"g0": 1}])
def test_extremes_display_sensibly(options):
    sim = sw.Simulator(seed=1, show_surface=True, show_centres=True, **options)
    sim.step(3)
    text = "".join(w.value for w in shown(sim) if isinstance(getattr(w, "value", None), str))
    assert "3 of 10" in text
    assert "nan" not in text
    assert np.isnan(sim.readout.density_km2) == (options != {"g0": 1})


def test_clicks_place_and_remove_detectors():
    sim = sw.Simulator(detector_layout="custom", panels=[])
    for x in (500, 900, 1300):
        sim.canvas.on_gesture(Gesture(x, 600))
    for _ in range(2):
        sim.canvas.on_gesture(Gesture(505, 600, "Detector", 0))
    assert (sim.detectors.xy[:, 0].tolist(), sim.status) == ([900, 1300], "")
    sim.canvas.on_gesture(Gesture(50, 50))
    assert "inside the dashed box" in sim.status
    sim.controls["clear"].click()
    assert (len(sim.detectors), sim.status) == (0, "")


def test_a_lesson_chooses_its_controls_and_panels():
    sim = sw.Simulator(controls=["run", "g0"], panels=["convergence"])
    parts = list(shown(sim))
    assert {n for n, control in sim.controls.items() if control in parts} == {"run", "g0", "clear"}
    assert sum(hasattr(part, "figure") for part in parts) == 1
    one = sw.Simulator(readouts=["captures"], panels=["readout"])
    assert one._readout.value.count("<small>") == one._readout.value.count("Captures") == 1
    with pytest.raises(sw.InputError, match="Did you mean 'matrix'"):
        sw.Simulator(panels=["matrx"])


def test_only_panels_whose_data_changed_are_redrawn():
    sim = sw.Simulator(seed=1)
    panels = list(sim._panels.images.values())

    def redrawn(action):
        before = [panel.figure.axes[0] for panel in panels]
        action()
        return [panel.figure.axes[0] is not ax for panel, ax in zip(panels, before, strict=True)]

    assert redrawn(sim.step) == [False, True, True]
    assert redrawn(lambda: sim.update(g0=0.5)) == [True, False, False]
    assert redrawn(lambda: sim.update(tau=1)) == [False, False, False]


def test_close_frees_everything():
    before = set(registry._instances)
    sim = sw.Simulator(seed=1, controls=["run"])
    assert repr(sim) == "Simulator(seed=1)"
    reference = weakref.ref(sim)
    sim.close()
    del sim
    gc.collect()
    assert reference() is None
    assert set(registry._instances) == before


def test_the_likelihood_estimate_is_that_of_fit_after_each_occasion():
    sim = sw.Simulator(seed=3, n_animals=80, occasions=5, speed="fast", panels=["convergence"])
    sim.controls["show_fit"].value = True
    Browser(sim).play()
    assert sim.history.fit_km2.iloc[1:].notna().all()
    expected = sw.fit(sim.survey, mask=sim.mask, warn=False).estimates.loc["D"] * 100
    last = sim.history.iloc[-1][["fit_km2", "fit_lcl_km2", "fit_ucl_km2"]].tolist()
    assert last == pytest.approx(expected[["estimate", "lcl", "ucl"]].tolist(), rel=1e-3)
    sim.step(200)
    assert 10 < sim.history.fit_km2.count() < 30
    sim.reset()
    assert (len(sim.history), sim.status) == (0, "")


def test_a_clicked_animal_has_a_posterior_that_sharpens():
    sim = sw.Simulator(seed=3, n_animals=30, panels=[])
    index = int(np.argmin(np.abs(sim.centres - 1000).sum(axis=1)))
    sim.canvas.on_gesture(Gesture(0, 0, "Animal", index))
    inked = []
    for occasions in (0, 10, 100):
        sim.step(occasions)
        inked.append(np.count_nonzero(np.frombuffer(sim.canvas.overlay["rgba"], "u1")[3::4] > 50))
    assert inked[0] > inked[1] > inked[2] > 0
    sim.canvas.on_gesture(Gesture(0, 0))
    assert (sim.canvas.overlay, sim.status) == ({}, "")
    with pytest.raises(sw.InputError, match="The animals are 'A' to 'AD'"):
        sim.follow("ZZ")


def test_differences_among_animals_show_on_the_canvas_and_in_the_captures():
    sim = sw.Simulator(seed=1, n_animals=300, panels=[])
    sim.controls["variation"].value = "A third are never caught"
    assert sim.pending == ("variation",)
    sim.reset()
    sim.step(10)
    second, caught = (np.array(sim.canvas.animals[key]) for key in ("second", "caught"))
    assert 70 < second.sum() < 130
    assert caught.any()
    assert not caught[second].any()
    sim.update(variation=sw.Variation(trap_response=0))
    sim.reset()
    sim.step(10)
    assert sim.controls["variation"].value == "Custom"
    assert sim.survey.to_frame().groupby("animal").occasion.nunique().max() == 1
    assert np.array_equal(np.array(sim.canvas.animals["sizes"]) < 1, sim.canvas.animals["caught"])
    assert sim.status == ""


def test_metres_change_what_is_shown_and_nothing_else():
    km, m = (sw.Simulator(seed=3, n_animals=80, show_fit=True, units=u) for u in ("km", "m"))
    km.controls["sigma_km"].value, m.controls["sigma_km"].value = 0.2, 200
    km.step(3)
    m.step(3)
    assert m.sigma_km == 0.2
    assert m.history.equals(km.history)
    m.sigma_km = 0.12
    assert (m.controls["sigma_km"].description, m.controls["sigma_km"].value) == ("σ (m)", 120)
    shown = " ".join([m._readout.value, *(panel.tooltip for panel in m._panels.images.values())])
    assert "km" not in shown and " M" not in shown
    assert f"{m.readout.esa_km2 * 100:.0f} ha" in shown
    assert "0.200 per ha" in shown and "True is marked at 0.200" in shown
    assert m.canvas.scene["units"] == "m"
    with pytest.raises(sw.InputError, match="units"):
        sw.Simulator(units="miles")
