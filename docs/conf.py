"""Sphinx's settings for `make site`. The source is the repository itself, so the pages' links hold as they are."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

project = html_title = "ntrlib"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.mathjax", "sphinx-mathjax-offline", "tools.site"]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "notebooks/*.ipynb", "notebooks/appendix/*.ipynb"]
exclude_patterns = [".*", "build", "**/.ipynb_checkpoints"]

nb_execution_mode = "off"
nb_output_stderr = "error"
myst_enable_extensions = ["dollarmath", "amsmath", "attrs_block", "html_image"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
smartquotes = False
default_role = "literal"  # the docstrings put code in single backquotes
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"
add_module_names = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_static_path = ["site/site.css", "../ntrlib/display/widgets/widgets.css"]
html_css_files = ["widgets.css", "site.css"]
html_show_search_summary = False  # it would fetch each page, which a browser refuses to do from a file
html_copy_source = html_show_copyright = False


def _read_api_last(app, env, names):
    """Autodoc turns the defaults in a builder's signature into text, and the notebooks' explorers need the numbers."""
    names.sort(key=lambda name: name == "docs/api")


def setup(app):
    app.connect("env-before-read-docs", _read_api_last)
