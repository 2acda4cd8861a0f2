"""Put the glossary's terms in the search index, and link each to the lessons that teach it."""

import re
from typing import Any

from docutils import nodes
from sources import LESSONS
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

FILES = {lesson.name[:2]: lesson.name for lesson in LESSONS}


def link_lessons(app: Sphinx, page: str, source: list[str]) -> None:
    def links(cell: re.Match[str]) -> str:
        return re.sub(r"\d\d", lambda n: f"[{n[0]}](lessons/{FILES[n[0]]})", cell[0])

    if page == "glossary":
        source[0] = re.sub(r"(?m)\| \d\d(, \d\d)* \|$", links, source[0])


class IndexTerms(SphinxTransform):
    default_priority = 500

    def apply(self, **kwargs: Any) -> None:
        if self.env.docname != "glossary":
            return
        for table in self.document.findall(nodes.table):
            heading, *terms = (next(row.findall(nodes.entry)) for row in table.findall(nodes.row))
            for cell in terms if heading.astext() == "Term" else []:
                term = cell.astext()
                anchor = nodes.make_id(f"term {term}")
                cell["ids"].append(anchor)
                cell += addnodes.index(entries=[("single", term, anchor, "main", None)])


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", link_lessons)
    app.add_transform(IndexTerms)
    return {"parallel_read_safe": True}
