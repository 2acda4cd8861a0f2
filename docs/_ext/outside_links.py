"""Make the Markdown's links to files outside docs/ work on the site.

A file that has a page on the site is linked there. Any other is linked in the repository if that
has an address, and is otherwise only named.
"""

import os
import re
from pathlib import Path

from docutils import nodes
from sources import DOCS, GENERATED, LESSONS, ROOT
from sphinx.application import Sphinx

PAGES = {
    ROOT / "README.md": DOCS / "index.md",
    ROOT / "CONTRIBUTING.md": GENERATED / "contributing.md",
} | {lesson: DOCS / "lessons" / lesson.name for lesson in LESSONS}

CODE_OR_LINK = re.compile(
    r"^```.*?^```|`[^`\n]+`|\[(?P<text>[^\[\]]*)\]\((?!\w+:)(?P<file>[^)#\s]+)(?P<anchor>#[^)]*)?\)",
    re.S | re.M,
)


def relink(text: str, written_in: Path, shown_in: Path, repository: str) -> str:
    """Rewrite the links of a text from one folder, for a page of the site in another."""

    def rewrite(link: re.Match[str]) -> str:
        if link["file"] is None:
            return link[0]
        target, anchor = (written_in / link["file"]).resolve(), link["anchor"] or ""
        if target == ROOT / "README.md":
            anchor = ""  # The front page has other headings.
        target = PAGES.get(target, target)
        if target.is_relative_to(DOCS):
            return f"[{link['text']}]({Path(os.path.relpath(target, shown_in)).as_posix()}{anchor})"
        if not target.exists():
            return link[0]  # Sphinx will report it.
        if not repository:
            return link["text"]
        path = target.relative_to(ROOT).as_posix()
        return f"[{link['text']}]({repository}/blob/HEAD/{path}{anchor})"

    return CODE_OR_LINK.sub(rewrite, text)


def relink_page(app: Sphinx, page: str, source: list[str]) -> None:
    path = Path(app.env.doc2path(page))
    if path.suffix == ".md":
        source[0] = relink(source[0], path.parent, path.parent, app.config.repository)


def relink_outputs(app: Sphinx, document: nodes.document) -> None:
    """The table of `sw.progress()` is HTML, in which Sphinx does not see the links to lessons."""
    for html in document.findall(nodes.raw):
        text = re.sub(r"""(href=["']\d\d_\w+)\.ipynb""", r"\1.html", html.astext())
        html[:] = [nodes.Text(text)]


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", relink_page)
    app.connect("doctree-read", relink_outputs)
    return {"parallel_read_safe": True}
