"""The site's pages of lessons, as far as they can be tested without a browser."""

import importlib
import json
from pathlib import Path

import pytest

import secr_widgets as sw

pytest.importorskip("sphinx")
ROOT = Path(__file__).parents[1]
LESSONS = sorted(ROOT.glob("notebooks/[0-9][0-9]_*.ipynb"))


@pytest.fixture
def module(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs" / "_ext")
    return importlib.import_module


def test_every_explorer_has_a_pose(module):
    assert set(sw.explorers.__all__) <= set(module("lesson_poses").POSES)


def test_questions_become_text_and_checks_are_not_run(module):
    pages, everything = module("lesson_pages"), ""
    for lesson in LESSONS:
        cells = json.loads(lesson.read_bytes())["cells"]
        code = "\n".join(pages.code_to_run(cells))
        for call in ("sw.ask(", "sw.outcome(", "sw.review(", "sw.check("):
            assert call not in code, lesson.name
        everything += pages.page(lesson.stem, cells, None)[lesson.name].decode()
    assert "attachment:" not in everything
    assert "<details>" not in everything
    for link in module("lesson_text").MANUAL.values():
        assert link in everything


def test_prices_are_not_read_as_mathematics(module):
    prose = module("lesson_text").prose
    assert prose(r"It costs \\$10 for $S$ nights.") == r"It costs \$10 for $S$ nights."
    assert prose("1. That leaves $$L = a$$") == r"1. That leaves $\displaystyle L = a$"


def test_the_template_still_has_the_blanks_that_are_filled_in(module):
    code = module("lesson_pages").code_to_run(module("lesson_analysis").worked_analysis())
    assert 'matched?": "Yes.' in "".join(code)


def test_saved_results_are_used_only_for_the_same_code_and_library(module, tmp_path, monkeypatch):
    cache, path = module("lesson_cache"), tmp_path / "00.json"
    cache.save(path, ["1 + 1"], [{"outputs": []}])
    assert cache.load(path, ["1 + 1"]) == [{"outputs": []}]
    assert cache.load(path, ["1 + 2"]) is None
    monkeypatch.setattr(cache, "_surroundings", lambda: ["another library"])
    assert cache.load(path, ["1 + 1"]) is None


def test_without_a_browser_the_build_says_how_to_get_one(module, monkeypatch):
    runs = module("lesson_runs")
    monkeypatch.setattr(runs.driver, "find_browser", lambda: None)
    with pytest.raises(runs.ExtensionError, match="apt install chromium"):
        runs.require_browser()
