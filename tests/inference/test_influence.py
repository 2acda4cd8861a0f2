"""The influence of each animal, and the warnings that a fit gives of false movements."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from false_identities import density_without, names_in, renamed, with_pooled_name
from pytest import approx
from sorts_of_fit import cameras, fit_of, fitted, joined, survey, with_an_empty_session

import secr_widgets as sw
from secr_widgets.inference.results import fitted as results

WIDE = sw.grid(14, 14, 40, "proximity")
CLEAN = sw.simulate_survey(WIDE, sw.Detection(g0=0.3, sigma=25), 5, density=1.3, seed=1)


def with_far_tag():
    """The animal that is farthest north-east also gets a detection in the south-west."""
    names, along = names_in(CLEAN), CLEAN.session().xy.sum(axis=1)
    names[names == names[along.argmax()]] = names[along.argmin()] = "X9"
    return renamed(CLEAN, names)


def pooled():
    return with_pooled_name(CLEAN, np.random.default_rng(1), 0.15)


@pytest.mark.parametrize("make", [lambda: CLEAN, with_far_tag, pooled])
def test_rows_against_a_new_fit(make):
    fit = sw.fit(make(), buffer=200, spacing=20, warn=False)
    table, density = fit.influence(), fit.estimates.estimate["D"]
    table = table[table.refitted | (table.index % 6 == 0)]
    expected = np.array([density_without(fit, animal, "1") for animal in table.animal])
    assert table.D_without[table.refitted].tolist() == approx(expected[table.refitted], rel=1e-3)
    assert table.percent.tolist() == approx(100 * (expected / density - 1), abs=0.3)
    assert table.change.abs().is_monotonic_decreasing
    assert (table.animal[0] == "X9") == (fit.survey is not CLEAN)
    counts = fit.survey.to_frame().animal.value_counts()
    assert table.detections.tolist() == counts[table.animal].tolist()


@pytest.mark.parametrize(
    "make",
    [
        lambda: fitted(with_an_empty_session()),
        lambda: fitted(survey(), fixed={"sigma": 25, "g0": 0.3}),
        lambda: fitted(survey(), fixed={"D": 10}),
        lambda: fitted(survey(cameras("multi")), "EX", model={"g0": "bk + trail"}),
        lambda: fitted(survey(), model={"g0": "lognormal"}),
    ],
)
def test_other_models(make):
    fit = make()
    for _, row in fit.influence().iloc[[0, 20]].iterrows():
        assert row.D_without == approx(density_without(fit, row.animal, row.session), rel=2e-3)


def test_the_only_animal_that_moved_comes_first_and_has_no_figure():
    session = survey().session()
    stays = session.detector[np.unique(session.animal, return_index=True)[1]][session.animal]
    mover = session.animal[session.moved.argmax()]
    still = replace(session, detector=np.where(session.animal == mover, session.detector, stays))
    table = fitted(renamed(one := sw.Survey([still]), names_in(one))).influence()
    assert (table.animal[0], table.change.isna().sum()) == (session.animals[mover], 1)
    assert "cannot be fitted without" in repr(table)
    assert "cannot be fitted" in table.plot().texts[0].get_text()


def test_a_failed_fit_is_refused():
    fit = fit_of("null")
    with pytest.raises(sw.InputError, match="The fit failed"):
        replace(fit, _optimum=replace(fit._optimum, converged=False)).influence()


def test_it_is_a_table_that_shows_names_as_text():
    names = names_in(CLEAN)
    odd = renamed(CLEAN, "<b>$" + names + "$")
    fit = sw.fit(joined(dry=odd, wet=odd), warn=False)
    table = fit.influence()
    assert isinstance(table, pd.DataFrame)
    assert type(table.to_frame()) is type(table.head()) is pd.DataFrame
    html = table._repr_html_()
    assert ("<b>" in html, "Session" in html, html.count("<tr")) == (False, True, 12)
    assert [bar.get_width() for bar in table.plot().patches] == table.percent[:10].tolist()
    table["change"] = 0
    assert fit.influence().change.all()


def test_a_pooled_name_gets_one_warning_with_its_effect():
    with pytest.warns(sw.DataWarning, match="Without animal 'X9'"):
        fit = sw.fit(
            with_pooled_name(survey(density=5, occasions=12), np.random.default_rng(1), 0.2)
        )
    (warning,) = fit.warnings
    rise = density_without(fit, "X9", "1") / fit.estimates.estimate["D"] - 1
    assert f"{rise:.0%} higher" in warning
    page = fit.report("r.html").path.read_text()
    assert f'<th scope="row">X9</th><td class="number">{fit.influence().detections[0]}' in page


def test_a_long_move_is_not_reported_twice():
    fit = sw.fit(with_far_tag(), warn=False)
    assert fit.influence().percent[0] > 10
    assert ["moved" in warning for warning in fit.warnings if "X9" in warning] == [True]


def test_an_ordinary_fit_does_not_compute_the_influence(monkeypatch):
    monkeypatch.setattr(results, "influence_table", None)
    assert sw.fit(CLEAN).warnings == []


def test_sigma_as_large_as_the_array():
    small = sw.grid(4, 4, 10, "proximity")
    data = sw.simulate_survey(small, sw.Detection(g0=0.1, sigma=40), 10, density=20, seed=1)
    fit = sw.fit(data, buffer=100, warn=False)
    assert sum("very large for an array that is only 42.4 m" in w for w in fit.warnings) == 1
    assert not any("buffer" in warning for warning in fit.warnings)
    assert not any("array" in w for w in sw.fit(data, fixed={"sigma": 40}, warn=False).warnings)


def test_a_slight_fault_comes_after_a_serious_one():
    noted = replace(survey(), notes=("A caution.",))
    first, second = sw.fit(noted, buffer=55, warn=False).warnings
    assert (first, "too narrow" in second) == ("A caution.", True)
