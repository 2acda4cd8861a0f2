"""Give each public name a page made from its docstring, and link each mention of it there."""

import inspect
import re
from typing import Any

from docutils import nodes
from sources import GENERATED, write_pages
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

import secr_widgets as sw

PUBLIC = {
    f"{prefix}.{name}": getattr(module, name)
    for prefix, module in {
        "sw": sw,
        "sw.datasets": sw.datasets,
        "sw.explorers": sw.explorers,
        "sw.plots": sw.plots,
    }.items()
    for name in module.__all__
    if not inspect.ismodule(getattr(module, name))
}


def page_name(name: str) -> str:
    """Classes have a suffix, because some file systems cannot tell `Fit` from `fit`."""
    return f"{name}-class" if inspect.isclass(PUBLIC[name]) else name


def full_name(name: str) -> str:
    return sw.__name__ + name.removeprefix("sw")


def page(name: str) -> str:
    module, _, member = full_name(name).rpartition(".")
    if inspect.isclass(PUBLIC[name]):
        directive = f".. autoclass:: {member}\n   :members:"
    else:
        directive = f".. autofunction:: {member}"
    return f"{name}\n{'=' * len(name)}\n\n.. currentmodule:: {module}\n\n{directive}\n"


def write_reference(app: Sphinx) -> None:
    pages = {f"{page_name(name)}.rst": ":orphan:\n\n" + page(name) for name in PUBLIC}
    write_pages(GENERATED / "api", pages)


def place_below_list(
    app: Sphinx, name: str, template: str, context: dict[str, Any], tree: Any
) -> None:
    """Lead back to api.md. These pages are too many for the side bar, so they are in no toctree."""
    if name.startswith("generated/api/"):
        context["parents"] = [
            {"link": context["pathto"](parent), "title": app.env.titles[parent].astext()}
            for parent in ("generated/reference", "api")
        ]


class LinkNames(SphinxTransform):
    """Link code such as `sw.fit` or `sw.fit(survey)` to the page of that name."""

    default_priority = 500

    def apply(self, **kwargs: Any) -> None:
        for code in list(self.document.findall(nodes.literal)):
            name = re.sub(r"\(.*\)$", "", code.astext())
            holders = nodes.reference | nodes.title | addnodes.pending_xref
            if name in PUBLIC and not isinstance(code.parent, holders):
                link = addnodes.pending_xref(
                    refdomain="py", reftype="obj", reftarget=full_name(name)
                )
                code.replace_self(link)
                link += code


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("builder-inited", write_reference)
    app.connect("html-page-context", place_below_list)
    app.add_transform(LinkNames)
    return {"parallel_read_safe": True}
