"""The docs' examples run, their links resolve, and the reference is complete.

Blocks marked `python` run, in order, in a folder and a namespace of their page's own.
A block marked `py` is only shown.
"""

import doctest
import importlib
import pkgutil
import re
import runpy
import shutil
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
import shapefile

import secr_widgets as sw
from secr_widgets.design.season.rules import Season
from secr_widgets.engine.common import progress

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
LESSONS = sorted(ROOT.glob("notebooks/[0-9][0-9]_*.ipynb"))
MODULES = [
    importlib.import_module(module.name)
    for module in pkgutil.walk_packages(sw.__path__, "secr_widgets.")
]


def text_of(path):
    if path.suffix == ".ipynb":
        cells = nbformat.read(path, 4).cells
        return "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    return path.read_text(encoding="utf-8")


def examples(page):
    """Each block, after enough blank lines for a traceback to give its line in the page."""
    text = text_of(page)
    blocks = re.finditer(r"^```python\n(.*?)^```", text, re.S | re.M)
    return ["\n" * text.count("\n", 0, block.start(1)) + block[1] for block in blocks]


def prose(path):
    return re.sub(r"^```.*?^```", "", text_of(path), flags=re.S | re.M)


def anchors(path):
    headings = re.findall(r"^#+ (.+)", prose(path), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def resolves(link, source):
    name, _, anchor = link.partition("#")
    if source.name == "index.md" and name.startswith("lessons/"):  # The site's build writes these.
        return Path(name).name in ["worked_analysis.ipynb", *(lesson.name for lesson in LESSONS)]
    target = source.parent / name if name else source
    return target.exists() and (not anchor or anchor.lower() in anchors(target))


def write_survey_files():
    reference = ROOT / "tests/reference"
    for name, source in {
        "captures.txt": "proximity/captures.txt",
        "traps.txt": "proximity/traps.txt",
        "cues.txt": "polygon/captures.txt",
        "plots.txt": "polygon/traps.txt",
        "mask.txt": "polygon/mask.txt",
    }.items():
        shutil.copy(reference / source, name)
    survey = sw.simulate_survey(sw.grid(), sw.Detection(g0=0.2, sigma=20), 5, density=10, seed=1)
    captures, detectors = survey.to_frame(), survey.detectors.to_frame()
    captures = captures[["session", "animal", "occasion", "detector"]]
    with pd.ExcelWriter("survey.xlsx") as workbook:
        captures.to_excel(workbook, sheet_name="captures", index=False)
        detectors.to_excel(workbook, sheet_name="detectors", index=False)
    years = pd.concat(captures.assign(session=year) for year in ("2023", "2024"))
    years.to_csv("captures.csv", index=False)
    for name in ("old.csv", "new.csv"):
        detectors.to_csv(name, index=False)
    r = runpy.run_path(str(ROOT / "tests/io/test_capthist.py"))  # It can write R's format.
    Path("survey.RData").write_bytes(r["rdata"](survey=r["capthist"](r["COUNTS"])).getvalue())


def write_reserve():
    with shapefile.Writer("reserve") as writer:
        writer.field("name", "C")
        writer.poly([[(0, 0), (0, 1500), (2000, 1200), (1800, 0), (0, 0)]])
        writer.record("reserve")


def write_maps():
    maps = runpy.run_path(str(ROOT / "tests/io/test_maps.py"))
    park, write = maps["PARK"], maps["write"]
    write(Path("park.kml"), [park])
    write(Path("zones.gpkg"), [park.buffer(100)], name=["core"])
    write(Path("rivers.geojson"), [park.boundary])
    maps["raster"]("dem.tif", np.arange(150 * 150.0).reshape(150, 150))


READERS_FILES = {"files.md": write_survey_files, "design.md": write_reserve, "maps.md": write_maps}


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page)], ids=lambda page: page.name
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if page.name in READERS_FILES:
        READERS_FILES[page.name]()
    names = {"__name__": "__main__"}
    for example in examples(page):
        exec(compile(example, page, "exec"), names)


@pytest.mark.parametrize("path", PAGES + LESSONS, ids=lambda path: path.name)
def test_relative_links_resolve(path):
    links = re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub(r"`[^`\n]+`", "code", prose(path)))
    assert [link for link in links if not resolves(link, path)] == []


@pytest.mark.parametrize("prefix", ["sw", "sw.plots", "sw.explorers", "sw.datasets"])
def test_the_reference_has_every_public_name_and_no_other(prefix):
    named = re.findall(rf"`{re.escape(prefix)}\.(\w+)", prose(ROOT / "docs/api.md"))
    assert set(named) == set(eval(prefix).__all__)


def test_the_seeds_for_instructors_hide_what_the_page_says():
    table = prose(ROOT / "docs/instructors.md").partition("| Seed |")[2].partition("\n\n")[0]
    rows = re.findall(r"^\| ([\d, ]+) \| (.+) \|$", table, re.M)
    stories = {int(seed): story for seeds, story in rows for seed in seeds.split(",")}
    assert len(stories) == 12
    assert {seed: Season(seed)._truth.story for seed in stories} == stories


@pytest.mark.parametrize(
    "module",
    [module for module in MODULES if ">>>" in Path(module.__file__).read_text(encoding="utf-8")],
    ids=lambda module: module.__name__.removeprefix("secr_widgets."),
)
def test_docstring_examples(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(progress, "AFTER_SECONDS", 3600)  # A busy machine would print a bar.
    failed, attempted = doctest.testmod(module, optionflags=doctest.NORMALIZE_WHITESPACE)
    assert attempted > 0
    assert failed == 0
