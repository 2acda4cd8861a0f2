"""What can be checked without building the site. `.ci/site` checks the rest."""

import re
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from site_check.links import broken_links

from secr_widgets.report.methods import REFERENCES

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT / "docs/_ext"))

import binder_button  # noqa: E402
import citations  # noqa: E402
import repository  # noqa: E402
from outside_links import relink  # noqa: E402
from sources import DOCS, LESSONS, block, markdown  # noqa: E402

ADDRESS = "https://github.com/OWNER/REPOSITORY"
LAUNCH = "https://mybinder.org/v2/gh/OWNER/REPOSITORY/HEAD?urlpath=lab/tree/notebooks/"


def test_the_readme_has_a_badge_only_if_there_is_an_address():
    readme = markdown(ROOT / "README.md")
    assert readme == repository.with_badge(readme, repository.address())


def test_setting_the_address_again_replaces_it_and_its_badge(tmp_path):
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path)
    repository.set_address(f"{ADDRESS}-old", tmp_path)
    repository.set_address(f"{ADDRESS}.git", tmp_path)
    assert repository.address(tmp_path) == ADDRESS
    readme = markdown(tmp_path / "README.md")
    assert re.findall(r"https://mybinder.org/v2[^)]+", readme) == [f"{LAUNCH}00_start_here.ipynb"]
    assert "mybinder" not in repository.with_badge(readme, None)


@pytest.mark.parametrize("text", ["OWNER/REPOSITORY", f"{ADDRESS}/tree/main", ""])
def test_a_wrong_address_is_refused(text, tmp_path):
    with pytest.raises(ValueError, match="must look like"):
        repository.set_address(text, tmp_path)


def button(page, address):
    context = {}
    app = SimpleNamespace(config=SimpleNamespace(repository=address))
    binder_button.add_button(app, page, "page.html", context, None)
    return context.get("binder_url")


def test_lessons_have_a_button_only_if_there_is_an_address():
    for lesson in LESSONS:
        assert button(f"lessons/{lesson.stem}", ADDRESS) == LAUNCH + lesson.name
        assert button(f"lessons/{lesson.stem}", "") is None
    assert button("lessons/worked_analysis", ADDRESS) is None


@pytest.mark.parametrize(
    ("text", "address", "expected"),
    [
        ("[a](../LICENSE)", "", "a"),
        ("[a](../LICENSE)", ADDRESS, f"[a]({ADDRESS}/blob/HEAD/LICENSE)"),
        ("[a](../notebooks/00_start_here.ipynb)", "", "[a](lessons/00_start_here.ipynb)"),
        ("[a](model.md#detection)", ADDRESS, "[a](model.md#detection)"),
        ("`[a](../LICENSE)`", "", "`[a](../LICENSE)`"),
    ],
)
def test_links_that_leave_docs(text, address, expected):
    assert relink(text, DOCS, DOCS, address) == expected


def test_what_the_front_page_quotes_is_still_there():
    excerpts = re.findall(r"```\{excerpt\} (\S+)\n(.*?)```", markdown(DOCS / "index.md"), re.S)
    assert excerpts
    for name, openings in excerpts:
        for opening in openings.splitlines():
            assert block(ROOT / name, opening).startswith(opening)


def test_the_bibliography_has_every_source_that_is_cited_and_no_other():
    paths = [*LESSONS, *DOCS.glob("*.md"), *ROOT.glob("secr_widgets/**/*.py")]
    text = "\n".join(markdown(path) for path in paths if path.name != "bibliography.md")
    cited = {citations.TARGETS[found.lastindex - 1] for found in citations.CITATION.finditer(text)}
    for reference in REFERENCES.values():
        *first, last = re.findall(r"([A-Z][a-z]+), [A-Z]\.", reference)
        authors = f"{', '.join(first)} and {last}" if first else last
        cited.add(citations.anchor(authors, re.search(r"\((\d{4})\)", reference)[1]))
    assert cited == set(citations.TARGETS)
    rest = citations.CITATION.sub("", text)
    assert re.findall(r"[A-Z][a-z]+(?:\s+and\s+others)?\s+\((?:19|20)\d\d\b", rest) == []


def test_the_link_check_finds_each_kind_of_fault(tmp_path):
    bad = ['a href="b.html"', 'a href="#nowhere"', 'script src="https://cdn.invalid/a.js"']
    good = ['a id="here" href="a.html#here"', 'a href="https://example.invalid"']
    for tag in bad + good:
        (tmp_path / "a.html").write_text(f"<{tag}>")
        assert len(broken_links(tmp_path.resolve())) == (tag in bad)
