"""Least-cost paths are kept by everything that starts from a fit, or takes the options of one."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from pytest import approx
from sorts_of_fit import RATE, RIDGED, cameras, fit_of, over_a_ridge, resisted

import secr_widgets as sw
from secr_widgets.inference.results import remedies
from secr_widgets.inference.results.fitted import fitted_model
from secr_widgets.report.page import Page

pytestmark = pytest.mark.filterwarnings("ignore::secr_widgets.DataWarning")


def page_of(fit, folder, monkeypatch):
    """The report, its text, and the captions of its pictures."""
    captions = []
    monkeypatch.setattr(Page, "figure", lambda _, __, caption, *size: captions.append(caption))
    report = fit.report(folder / "r.html")
    return report, report.path.read_text(encoding="utf-8"), " ".join(captions)


def test_a_report_says_what_resistance_depends_on_and_draws_the_maps(tmp_path, monkeypatch):
    fit = fit_of("resistance")
    report, text, captions = page_of(fit, tmp_path, monkeypatch)
    assert "Resistance depended on rough" in report.methods
    assert "Ecology 94: 287" in text
    assert report.estimates.unit["sigma"] == "m at a resistance of 1"
    assert f"{np.exp(fit.coefficients.estimate['resistance.rough']):.2f} (95% confidence" in text
    for picture in ("rough on resistance", "Potential connectivity", "use of space"):
        assert captions.count(picture) == 1


@pytest.mark.parametrize("sort", ["null", "paths"])
def test_only_paths_have_the_maps_and_sigma_is_in_metres(sort, tmp_path, monkeypatch):
    report, text, captions = page_of(fit_of(sort), tmp_path, monkeypatch)
    assert ("Potential connectivity" in captions) == (sort == "paths")
    assert ("least-cost" in text) == (sort == "paths")
    assert report.estimates.unit["sigma"] == "m"


def test_candidates_may_differ_in_distance_and_only_like_figures_are_averaged():
    models = {"straight": {}, "rough": {"distance": "path", "resistance": "rough"}}
    with ThreadPoolExecutor(1) as executor:
        fits = sw.fit_models(over_a_ridge(), models, mask=RIDGED, executor=executor)
    assert fits["rough"].aic == approx(fit_of("resistance").aic)
    assert list(sw.aic_table(fits).index) == ["rough", "straight"]
    assert "sigma" not in sw.model_average(fits).index
    assert pickle.loads(pickle.dumps(fits["rough"])).esa == approx(fits["rough"].esa)


def test_suggested_models_take_the_paths_that_they_are_given():
    survey = over_a_ridge()
    suggested = sw.suggest_models(survey, "HN")
    options = {"mask": RIDGED, "distance": "path", "model": {"resistance": "rough"}}
    fits = sw.fit_models(survey, [suggested.models["bk"]], **options, **suggested.shared)
    assert list(fits) == ["HN, g0 ~ bk, resistance ~ rough, least-cost paths"]


def test_a_remedy_is_fitted_and_printed_with_the_paths():
    wrong = fitted_model(resisted(over_a_ridge(), "EX"))
    tried = []
    option = remedies.Candidate("the half-normal", detectfn="HN")
    text = remedies.advice(wrong, [option], lambda best: tried.append(best) or 0.5)
    assert tried[0].aic == approx(fit_of("resistance").aic)
    assert text.endswith("""use detectfn='HN', distance="path".""")


def test_replicates_are_fitted_along_paths_when_asked():
    design = sw.Design(cameras(side=3), 15, RATE, 5, 80)
    found = sw.replicate(design, 1, seed=1, distance="path")["D"].iloc[0]
    straight = sw.replicate(design, 1, seed=1, distance="euclidean")["D"].iloc[0]
    assert 1e-5 < abs(found / straight - 1) < 0.01
    with pytest.raises(sw.InputError, match="distance would be ignored"):
        sw.replicate(design, 1, method="counts", distance="path")
