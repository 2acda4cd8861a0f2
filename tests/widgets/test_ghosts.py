import numpy as np
import pandas as pd
import pytest

import secr_widgets as sw
from secr_widgets.widgets.explorers import ghosts as module


@pytest.fixture
def app():
    app = sw.explorers.Ghosts(ghosts=70)
    yield app
    assert app.status == ""
    app.close()


def request(app, time, after=None, epoch=None):
    """Ask as the browser does, and give the reply's times and buffers."""
    sent, canvas = [], app.canvas
    canvas.send = lambda reply, buffers: sent.append((reply["times"], buffers))
    epoch = canvas.playback["epoch"] if epoch is None else epoch
    canvas.on_request({"id": "a", "epoch": epoch, "time": time, "after": after})
    return sent[0]


def text(widget):
    return (
        getattr(widget, "value", "")
        if not hasattr(widget, "children")
        else " ".join(part for part in map(text, widget.children) if isinstance(part, str))
    )


def sampled(app, draws):
    options = {"ghosts": 70, "chains": 1, "warmup": 100, "seed": 1, "warn": False}
    return sw.sample_posterior(app.survey, mask=app.mask, draws=draws, **options)


def test_it_plays_the_chain_of_sample_posterior(app):
    assert list(app.draws) == ["D", "g0", "sigma", "N", "psi"]
    assert app.draws.empty
    app.controls["step"].click()
    app.step(59)
    posterior = sampled(app, 60)
    pd.testing.assert_frame_equal(app.draws, posterior.draws.loc[0])
    assert app.canvas.animals["caught"] == posterior.real[-1].tolist()
    assert app.canvas.positions == app.canvas.pack(posterior.centres[-1])
    assert f"{posterior.draws['D'].mean():.2f} per ha" in text(app)


def test_frames_carry_the_switches_and_count_only_once_shown(app):
    app.controls["run"].click()
    times, (xy, flags) = request(app, 0, after=0)
    posterior, count = sampled(app, 8), len(times)
    assert times == list(range(1, count + 1))
    assert (xy, flags) == (
        app.canvas.pack(posterior.centres[:count]),
        posterior.real[:count].tobytes(),
    )
    assert app.draws.empty
    app.controls["run"].click()
    epoch = app.canvas.playback["epoch"]
    request(app, 1.6)
    assert len(app.draws) == app.canvas.playback["time"] == 1
    assert app.canvas.playback["epoch"] > epoch
    assert request(app, 3, after=3, epoch=epoch) == ([], [])
    assert len(app.draws) == 1


def test_draws_do_not_depend_on_speed_and_a_run_ends_by_itself(app, monkeypatch):
    monkeypatch.setattr(module, "RUN_LENGTH", 30)
    app.step(30)
    expected = app.draws
    for speed in module.DRAWS_PER_SECOND:
        app.controls["reset"].click()
        app.controls["speed"].value = speed
        app.run()
        last = 0
        while app.canvas.playback["playing"]:
            last = min(request(app, last, after=last)[0][-1], 30)
        pd.testing.assert_frame_equal(app.draws, expected)


def test_too_few_ghosts_are_named_and_more_cure_it(app):
    for count, warned in [(10, True), (150, False)]:
        app.controls["ghosts"].value = count
        assert app.draws.empty
        app.step(80)
        assert len(app.canvas.animals["caught"]) == app.survey.n_animals + count
        assert ("Too few ghosts" in text(app)) == warned


def test_overlays(app):
    app.controls["overlay"].value = "centres"
    assert app.canvas.overlay == {}
    app.step(40)
    posterior, mask = sampled(app, 40), app.mask
    cells = np.floor((posterior.centres[posterior.real] - mask.bounds[:2]) / mask.spacing)
    most = np.unique(cells, axis=0, return_counts=True)[1].max() / 40 / mask.cell_area
    assert app.canvas.overlay["legend"] == f"Real centres, 0 to {most:.0f} per ha"
    app.controls["overlay"].value = "p"
    assert "Probability of detection" in app.canvas.overlay["legend"]
    app.controls["overlay"].value = "none"
    assert (app.canvas.overlay, len(app.draws)) == ({}, 40)


@pytest.mark.parametrize(
    "bad", [{"survey": "hares"}, {"ghosts": 0}, {"seed": -1}, {"controls": ["sigma"]}]
)
def test_bad_input_is_named(bad):
    with pytest.raises(sw.InputError, match=next(iter(bad))):
        sw.explorers.Ghosts(**bad)
