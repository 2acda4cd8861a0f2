"""Link each citation, such as "Efford (2004)", to its entry in bibliography.md."""

import re
from collections import Counter
from itertools import groupby
from typing import Any

from docutils import nodes
from sources import DOCS, markdown
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

ENTRY = r"([^(\n]+) \((\d{4})\)"


def anchor(authors: str, year: str) -> str:
    return nodes.make_id(f"{authors} {year}")


def ways_to_cite() -> dict[tuple[str, str], str]:
    """The anchor for each authors and year. "And others" counts if it can mean only one source."""
    entries = re.findall(f"(?m)^- {ENTRY}", markdown(DOCS / "bibliography.md"))
    full = {(authors, year): anchor(authors, year) for authors, year in entries}
    short = [
        ((f"{authors.partition(',')[0]} and others", year), target)
        for (authors, year), target in full.items()
        if "," in authors
    ]
    uses = Counter(way for way, _ in short)
    return full | {way: target for way, target in short if uses[way] == 1}


def authors_pattern(authors: str) -> str:
    """The names may run over two lines, and in a docstring each may have initials."""
    initials = r"(?:,(?:\\s+[A-Z]\\.)+)?"
    return re.sub(r"[A-Z][\w-]+", rf"\g<0>{initials}", authors).replace(" ", r"\s+")


WAYS = ways_to_cite()
PATTERNS = [authors_pattern(authors) + rf"\s+(?:\({year}\)|\(?{year})" for authors, year in WAYS]
# Looking ahead for a capital and a year spares trying every pattern at every letter.
CITATION = re.compile(r"(?=[A-Z]\D{1,80}\d{4})(?:(" + ")|(".join(PATTERNS) + "))")
TARGETS = list(WAYS.values())


def linked(text: str) -> list[nodes.Node]:
    parts: list[nodes.Node] = []
    end = 0
    for citation in CITATION.finditer(text):
        assert citation.lastindex
        target = TARGETS[citation.lastindex - 1]
        link = addnodes.pending_xref(
            refdomain="std", reftype="ref", reftarget=target, refexplicit=True, refwarn=True
        )
        link += nodes.inline(text=citation[0])
        parts += [nodes.Text(text[end : citation.start()]), link]
        end = citation.end()
    return [*parts, nodes.Text(text[end:])]


class LinkCitations(SphinxTransform):
    default_priority = 500

    def apply(self, **kwargs: Any) -> None:
        for paragraph in list(self.document.findall(nodes.paragraph)):
            if self.env.docname == "bibliography":
                self.label(paragraph)
            elif re.search(r"\d{4}", paragraph.astext()):
                self.link(paragraph)

    def label(self, paragraph: nodes.paragraph) -> None:
        entry = re.match(ENTRY, paragraph.astext())
        if entry and isinstance(paragraph.parent, nodes.list_item):
            name = anchor(entry[1], entry[2])
            paragraph.parent["ids"].append(name)
            self.env.domains.standard_domain.note_hyperlink_target(name, "bibliography", name)
            paragraph += addnodes.index(entries=[("single", entry[0], name, "main", None)])

    def link(self, paragraph: nodes.paragraph) -> None:
        # Each line is a node of its own, and a citation may run over two.
        children, paragraph.children = paragraph.children, []
        for is_text, group in groupby(children, lambda child: isinstance(child, nodes.Text)):
            run = list(group)
            paragraph.extend(linked("".join(map(str, run))) if is_text else run)


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_transform(LinkCitations)
    return {"parallel_read_safe": True}
