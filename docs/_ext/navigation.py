"""Write the four pages of contents, from lesson 00's map and the README's tables of the manual."""

import re

from outside_links import relink
from sources import GENERATED, LESSONS, ROOT, block, markdown, write_pages
from sphinx.application import Sphinx

README = ROOT / "README.md"
LINK = re.compile(r"\[([^\]]+)\]\(([^)#]+)\)")
WORKED_ANALYSIS = "[A worked analysis](../lessons/worked_analysis.ipynb)"


def rows(table: str) -> list[list[str]]:
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()[2:]]


def toctree(caption: str, links: str) -> str:
    """One group of the side bar, with an entry for each link."""
    entries = "\n".join(f"{title} <{path}>" for title, path in LINK.findall(links))
    return f"```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}\n```\n"


def lessons_page(repository: str) -> str:
    start = LESSONS[0]
    table = relink(block(start, "| Lesson |"), start.parent, GENERATED, repository)
    _, *parts = re.split(r"(?m)^\| \*\*(.+?)\*\* \|.*", table)
    groups = map(toctree, parts[::2], parts[1::2])
    return "\n\n".join(["# Lessons", block(start, "Take the lessons in order"), table, *groups])


def manual_page(title: str, repository: str) -> str:
    table = relink(block(README, f"| {title} |"), ROOT, GENERATED, repository)
    table = table.replace("](../own-study.md)", f"](../own-study.md), {WORKED_ANALYSIS}")
    parts = [f"# {title}"]
    for purpose, links in rows(table):
        items = "\n".join(f"- {link[0]}" for link in LINK.finditer(links))
        parts += [f"## {purpose}", items]
    # A toctree below a heading would belong to that section, so they all go first.
    parts[1:1] = [toctree(purpose, links) for purpose, links in rows(table)]
    return "\n\n".join(parts) + "\n"


def write_contents(app: Sphinx) -> None:
    repository = app.config.repository
    pages = {
        f"{title.lower()}.md": manual_page(title, repository)
        for title in ("Tasks", "Reference", "Explanation")
    }
    pages["lessons.md"] = lessons_page(repository)
    guide = markdown(ROOT / "CONTRIBUTING.md")
    pages["contributing.md"] = relink(guide, ROOT, GENERATED, repository)
    write_pages(GENERATED, pages)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", write_contents)
    return {"parallel_read_safe": True}
