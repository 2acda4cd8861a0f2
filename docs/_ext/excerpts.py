"""The `excerpt` directive, with which the front page quotes the README and lesson 00.

Its argument is a file of the repository. Each of its lines is the opening of a block to quote.
"""

from pathlib import Path

from docutils import nodes
from outside_links import relink
from sources import ROOT, block
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective


class Excerpt(SphinxDirective):
    required_arguments = 1
    has_content = True

    def run(self) -> list[nodes.Node]:
        source = ROOT / self.arguments[0]
        self.env.note_dependency(source)
        text = "\n\n".join(block(source, opening) for opening in self.content)
        here = Path(self.env.doc2path(self.env.docname)).parent
        return self.parse_text_to_nodes(relink(text, source.parent, here, self.config.repository))


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("excerpt", Excerpt)
    return {"parallel_read_safe": True}
