"""Sphinx's settings for the site. See "The site" in development.md."""

import sys
from pathlib import Path

import secr_widgets

sys.path.insert(0, str(Path(__file__).parent / "_ext"))

project = "secr-widgets"
release = secr_widgets.__version__
language = "en"

extensions = [
    "myst_nb",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",
    "sphinx_design",
    # The rest are in _ext.
    "lessons",
    "excerpts",
    "navigation",
    "outside_links",
    "api_pages",
    "glossary",
    "citations",
    "equations",
    "binder_button",
]
exclude_patterns = ["_*", "**/.*"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
nb_execution_mode = "off"
smartquotes = False  # A reader may copy a quoted value, such as "HN", into code.

default_role = "literal"
autodoc_typehints = "none"  # The docstrings give the types in words.
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
numpydoc_show_class_members = False
numpydoc_class_members_toctree = False
toc_object_entries_show_parents = "hide"

html_theme = "pydata_sphinx_theme"
html_title = project
html_static_path = ["_static"]
html_css_files = ["site.css"]
templates_path = ["_templates"]
html_copy_source = False
html_show_copyright = False
html_domain_indices = False
html_sidebars: dict[str, list[str]] = {"index": []}
html_use_index = False  # The search finds everything that an index would list.
html_context = {"default_mode": "light"}  # The figures have white backgrounds.
html_theme_options = {
    "navbar_align": "left",
    "navbar_end": [],
    "article_header_end": ["binder-button"],
    "secondary_sidebar_items": ["page-toc"],
    "collapse_navigation": True,
    "footer_start": ["licence"],
    "footer_end": [],
}
