import re
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from model_cases import ModelCase
from reference_cases import Case

import secr_widgets as sw
from secr_widgets.report.methods import REFERENCES
from secr_widgets.report.page import Page

TRUTH = sw.Detection("HHN", lambda0=0.3, sigma=25)
TAGS = {
    "html",
    "head",
    "meta",
    "title",
    "style",
    "body",
    "main",
    "h1",
    "h2",
    "p",
    "ul",
    "li",
    "pre",
}
TAGS |= {"table", "caption", "thead", "tbody", "tr", "th", "td"}
TAGS |= {"code", "figure", "figcaption", "img"}
HOSTILE = "<script>$x^$</script>&"


class Parsed(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text, self.sources = set(), "", []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data + "\n"


def read(report):
    return Parsed(report.path.read_text(encoding="utf-8"))


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def no_pictures(monkeypatch):
    monkeypatch.setattr(Page, "figure", lambda *_: None)


@pytest.fixture(scope="module")
def fits():
    survey = sw.simulate_survey(sw.grid(5, 5, 40, "proximity"), TRUTH, 6, density=9, seed=1)
    models = {"plain": {}, "shy": {"lambda0": "bk"}}
    return sw.fit_models(survey, models, detectfn="HHN", buffer=110, spacing=15)


def test_the_page_is_whole_and_needs_no_other_file(fits):
    fit = fits["shy"]
    checks = [fit.goodness_of_fit(1, replicates=19), fit.closure_test(1, replicates=19)]
    report = fit.report("r.html", candidates=fits, checks=checks, region={"core": fit.mask})
    page = read(report)
    assert len(page.sources) == 9
    assert all(source.startswith("data:image/png") for source in page.sources)
    wanted = ["shy (reported)", "plain", "core", report.methods, report.r_code, checks[0].verdict]
    assert [text for text in wanted if text not in page.text] == []
    assert (
        f"{fit.survey.n_detections} detections of {fit.survey.n_animals} animals" in report.methods
    )
    assert re.search(r"secr-widgets \d.* in Python 3", report.methods)
    listed = {name for name, work in REFERENCES.items() if work in page.text}
    assert listed == set(re.findall(r"[A-Z]\w+(?: & \w+| et al\.)? \d{4}", report.methods))


@pytest.mark.usefixtures("no_pictures")
@pytest.mark.parametrize(
    ("units", "name", "hectares"),
    [(None, "ha", 1), ("km2", "km²", 100), ("per km²", "km²", 100), ("100 km^2", "100 km²", 1e4)],
)
def test_only_densities_are_in_the_users_units(fits, units, name, hectares):
    own, report = fits["plain"].estimates, fits["plain"].report("r.html", units=units)
    assert report.estimates.iloc[:, :4].to_numpy() == pytest.approx(
        own.mul([hectares, 1, 1], axis=0).to_numpy()
    )
    assert f"animals per {name} (95% confidence" in report.headline
    assert float(report.headline.split()[2].replace(",", "")) == pytest.approx(
        hectares * own.estimate["D"], rel=0.005
    )


def test_users_text_stays_text_wherever_it_comes_from(fits):
    session = fits["plain"].survey.session()
    levels = pd.DataFrame({HOSTILE: np.where(np.arange(25) % 2, HOSTILE, "b")})
    detectors = replace(
        session.detectors, ids=(HOSTILE, *"abcdefghijklmnopqrstuvwx"), covariates=levels
    )
    animals = tuple(HOSTILE + name for name in session.animals)
    odd = replace(session, name=HOSTILE, detectors=detectors, animals=animals)
    survey = sw.Survey([odd], notes=(HOSTILE,))
    fit = sw.fit(
        survey, "HHN", mask=fits["plain"].mask, model={"lambda0": f"`{HOSTILE}`"}, warn=False
    )
    report = fit.report(
        "r.html", title=HOSTILE, text=HOSTILE, candidates={HOSTILE: fit}, region={HOSTILE: fit.mask}
    )
    assert read(report).tags <= TAGS
    assert read(report).text.count(HOSTILE) > 8
    assert "<script" not in report._repr_html_()


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.text("<>&\"'/ab-! ", min_size=1).filter(lambda text: text == text.strip()))
def test_any_text_reads_back_from_every_part_of_a_page(text):
    page = Page("")
    page.heading(text), page.paragraphs(text), page.bullets([text]), page.code(text)
    page.facts([(text, text)])
    page.table(pd.DataFrame({text: [text]}, pd.Index([text], name=text)), text)
    assert Parsed(page.html()).text.splitlines().count(text) == 11


@pytest.mark.usefixtures("no_pictures")
def test_every_warning_is_on_the_page_with_those_of_the_checks_and_the_ranking():
    variation = sw.Variation(trap_response=6)
    survey = sw.simulate_survey(
        sw.grid(5, 5, 40), replace(TRUTH, lambda0=0.05), 12, density=20, variation=variation, seed=1
    )
    fits = sw.fit_models(survey, [{}, {"lambda0": "b"}], detectfn="HHN", buffer=40, warn=False)
    check = fits["HHN"].goodness_of_fit(1, replicates=99)
    report = fits["HHN"].report("r.html", candidates=fits.values(), checks=check)
    wanted = [*fits["HHN"].warnings, *check.warnings, "is better than the one reported"]
    assert fits["HHN"].warnings
    assert check.warnings
    assert [text for text in wanted if text not in read(report).text] == []


def test_a_failed_fit_gives_no_headline_figure(fits):
    mask = fits["plain"].mask.with_covariates(
        a=fits["plain"].mask.xy[:, 0], b=fits["plain"].mask.xy[:, 0]
    )
    fit = sw.fit(fits["plain"].survey, "HHN", mask=mask, model={"D": "a + b"}, warn=False)
    assert "FAILED" in fit.report("r.html").headline


@pytest.mark.usefixtures("no_pictures")
def test_a_file_is_replaced_only_on_request(fits):
    Path("r.html").write_text("mine")
    with pytest.raises(sw.InputError, match="overwrite=True"):
        fits["plain"].report("r.html")
    assert Path("r.html").read_text() == "mine"
    assert "Methods" in read(fits["plain"].report("r.html", overwrite=True)).text


def test_bad_arguments_are_explained_and_write_nothing(fits):
    other = sw.simulate_survey(sw.grid(5, 5, 40, "proximity"), TRUTH, 6, density=9, seed=2)
    for arguments, message in [
        ({"path": "r.pdf"}, "end the name 'r.pdf' with .html"),
        ({"units": "acre"}, '"100 km2"'),
        ({"title": 3}, "title must be"),
        ({"checks": [fits["plain"].goodness_of_fit]}, "checks must be results"),
        ({"checks": [fits["shy"].goodness_of_fit(1, replicates=19)]}, "of another fit"),
        ({"candidates": [sw.fit(other, buffer=110, spacing=15)]}, "different data"),
    ]:
        with pytest.raises(sw.InputError, match=message):
            fits["plain"].report(**{"path": "r.html"} | arguments)
    assert list(Path().iterdir()) == []


@pytest.mark.usefixtures("no_pictures")
def test_one_call_leaves_the_script_with_every_file_that_it_reads_and_replaces_nothing(fits):
    report = fits["shy"].report("r.html")
    script = report.write_r("new/for_r")
    assert script == Path("new/for_r/fit.R")
    assert script.read_text(encoding="utf-8").strip() == report.r_code
    files = {path.name for path in script.parent.iterdir()}
    assert set(re.findall(r'"(\w+\.(?:txt|csv))"', report.r_code)) == files - {"fit.R"}
    again = sw.read_survey(
        script.with_name("captures.txt"), script.with_name("traps.txt"), "proximity"
    )
    assert again.to_frame().equals(fits["shy"].survey.to_frame())
    script.write_text("mine")
    with pytest.raises(sw.InputError, match="overwrite=True"):
        report.write_r(script.parent)
    assert script.read_text() == "mine"
    with pytest.raises(sw.InputError, match="cannot be made"):
        report.write_r(script)
    assert "secr.fit" in report.write_r(script.parent, overwrite=True).read_text(encoding="utf-8")


@pytest.mark.usefixtures("no_pictures")
def test_a_check_must_be_of_the_fit_that_is_reported(fits):
    fit = fits["plain"]
    other = sw.simulate_survey(sw.grid(5, 5, 40, "proximity"), TRUTH, 6, density=9, seed=2)
    for wrong in (fits["shy"], sw.fit(other, "HHN", mask=fit.mask)):
        with pytest.raises(sw.InputError, match=r"another fit .* Run closure_test\(\) again"):
            fit.report("r.html", checks=[wrong.closure_test(1, replicates=19)])
    check = sw.fit(fit.survey, "HHN", mask=fit.mask).closure_test(1, replicates=19)
    assert (
        f"the fitted model expects {check.expected_z:.2f}"
        in read(fit.report("r.html", checks=[check])).text
    )


@pytest.mark.usefixtures("no_pictures")
def test_the_page_has_the_coefficients_the_level_the_spacing_and_the_removals():
    session = sw.simulate_survey(sw.grid(5, 5, 40), TRUTH, 6, density=9, seed=1).session()
    survey = sw.Survey([replace(session, removed=np.arange(session.n_animals) < 3)])
    fit = sw.fit(survey, buffer=110, spacing=15, model={"g0": "b"}, level=0.9)
    page = read(report := fit.report("r.html"))
    assert f"g0.b\n{fit.coefficients.estimate['g0.b']:#.3g}" in page.text
    for words in ("40.0 m from its nearest", "removal of 3 animals", "90% Wald"):
        assert words in report.methods
    assert "95%" not in page.text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "words"),
    [
        (Case("polygon", 0), "searched areas"),
        (Case("two-classes", 1), "two classes"),
        (ModelCase("years", 0), "Session"),
    ],
)
def test_other_kinds_of_survey_get_their_pictures_and_words(case, words):
    page = read(sw.fit(case.read(), **case.options, warn=False).report("r.html"))
    assert words in page.text
    assert len(page.sources) >= 4


def test_sessions_get_their_ratio(fits, no_pictures):
    one = fits["plain"].survey.session()
    two = sw.simulate_survey(sw.grid(4, 4, 40, "proximity"), TRUTH, 6, density=9, seed=2).session()
    survey = sw.Survey([replace(one, name="before"), replace(two, name="after")])
    fit = sw.fit(survey, "HHN", buffer=110, spacing=15, model={"D": "session"})
    report = fit.report("r.html")
    assert "D after / D before" in read(report).text
    assert re.search(r"in session before; .* in session after", report.headline)
    assert 'c("after.txt", "before.txt")' in survey.write("captures.txt", "{session}.txt")
