"""Open the site in Chromium, to check pictures, mathematics, layout, accessibility and search."""

import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import Page, sync_playwright

from site_check.links import html_files
from site_check.server import served

# No name can be looked up, so a page that needs another site fails.
FLAGS = ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
LAPTOP, PHONE = 1366, 375
# axe is slow, so it reads one or two pages of each kind.
AXE_PAGES = [
    "index.html",
    "lessons/00_start_here.html",
    "lessons/worked_analysis.html",
    "model.html",
    "bibliography.html",
    "generated/api/sw.fit.html",
    "generated/api/sw.Mask-class.html",
]
AXE_RULES = {
    "runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"],
    "resultTypes": ["violations"],
}
SEARCHES = {
    "allelic dropout": "glossary.html#term-allelic-dropout",
    "Hurlbert": "bibliography.html",
    "make_mask": "sw.make_mask.html",
}
UNFOLD = """async () => {
  for (const fold of document.querySelectorAll("article details")) fold.open = true;
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
}"""
CONTENT_PROBLEMS = """() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const say = (problem) => (node) => `${problem}: ${(node.src ?? node.textContent).slice(0, 80)}`;
  return [
    ...all("img").filter((img) => !img.naturalWidth).map(say("a picture is missing")),
    ...all("article img").filter((img) => !img.alt || /^\\S+\\.\\w+$/.test(img.alt))
      .map(say("a picture has no text alternative")),
    ...all(".math").filter((math) => !math.querySelector("mjx-container"))
      .map(say("mathematics is not typeset")),
    ...all("mjx-merror, .math [mathcolor=red]").map(say("mathematics has an error")),
    ...all(".output.traceback").map(say("a cell failed")),
    ...all("script[type*='widget-view']").map(say("a widget has no picture")),
  ];
}"""
# The theme waits 300 ms after a resize before it makes what now scrolls reachable by keyboard.
SETTLE_MS = 400
TOO_WIDE = "document.documentElement.scrollWidth > window.innerWidth"


def page_problems(page: Page, with_axe: bool) -> Iterator[str]:
    page.evaluate(UNFOLD)
    yield from page.evaluate(CONTENT_PROBLEMS)
    for width in (PHONE, LAPTOP):
        page.set_viewport_size({"width": width, "height": 800})
        if page.evaluate(TOO_WIDE):
            yield f"at {width} px, the page scrolls sideways"
        if with_axe:
            page.wait_for_timeout(SETTLE_MS)
            for rule in Axe().run(page, options=AXE_RULES).response["violations"]:
                first = rule["nodes"][0]["html"][:120]
                yield f"at {width} px, {len(rule['nodes'])} fail axe's {rule['id']}: {first}"


def search_problems(page: Page, address: str) -> Iterator[str]:
    for words, target in SEARCHES.items():
        page.goto(f"{address}/search.html?q={words}")
        page.locator(".search-summary", has_text=re.compile("finished|did not match")).wait_for()
        if not page.locator(f"#search-results a[href*='{target}']").count():
            yield f"a search for {words!r} does not find {target}"


def browser_problems(site: Path) -> Iterator[str]:
    """Open every page but those of the API, which are all alike, and of which axe reads two."""
    names = [path.relative_to(site).as_posix() for path in html_files(site)]
    others = [name for name in names if not name.startswith(("generated/api/", "_"))]
    errors: list[str] = []
    with served(site) as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)
        page = browser.new_page(viewport={"width": LAPTOP, "height": 800}, reduced_motion="reduce")
        page.on("pageerror", lambda error: errors.append(f"{page.url}: {error}"))
        for name in dict.fromkeys(AXE_PAGES + others):
            page.goto(f"{address}/{name}")
            yield from (f"{name}: {text}" for text in page_problems(page, name in AXE_PAGES))
        yield from errors
        yield from search_problems(page, address)
