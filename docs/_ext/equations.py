r"""Pass numbered equations to MathJax as they are written.

Sphinx wraps an equation of several lines in a `split` environment, which may not contain `\tag`.
"""

from docutils import nodes
from sphinx.application import Sphinx


def leave_unwrapped(app: Sphinx, document: nodes.document) -> None:
    for equation in document.findall(nodes.math_block):
        if r"\tag" in equation.astext():
            equation[:] = [nodes.Text(rf"\[{equation.astext()}\]")]
            equation["no-wrap"] = True


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-read", leave_unwrapped)
    return {"parallel_read_safe": True}
