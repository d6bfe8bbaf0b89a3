"""How Sphinx builds the manual."""

import os

import ridge_explorer

os.environ["JAX_PLATFORMS"] = "cpu"  # or JAX logs each kind of device that it looks for

project = html_title = "Ridge Explorer"
copyright = "The Ridge Explorer contributors"
release = ridge_explorer.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
myst_heading_anchors = 3
default_role = "literal"  # docstrings mark code as Markdown does
autodoc_default_options = {"members": True, "member-order": "bysource"}
autodoc_typehints = "none"  # the docstrings say more than the private aliases would
autodoc_preserve_defaults = True
napoleon_use_ivar = True
napoleon_attr_annotations = False
add_module_names = False
toc_object_entries_show_parents = "hide"
