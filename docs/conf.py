"""The site: `make docs` builds it from the pages here, the docstrings and examples/."""

import sys
from pathlib import Path

import epw

sys.path.insert(0, str(Path(__file__).parent / "extensions"))

project, release = "epw", epw.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "formulas", "gallery", "public_names", "menu"]
myst_heading_anchors = 3
myst_fence_as_directive = ["math"]
smartquotes = False  # it would turn the flags -- into dashes

default_role = "py:obj"
autodoc_typehints = "none"  # the docstrings give shapes, which say more
autodoc_member_order = "bysource"
toc_object_entries_show_parents = "hide"
maximum_signature_line_length = 80

html_theme, html_title = "furo", "epw"
html_math_renderer = "drawn"
html_static_path, html_css_files = ["static"], ["site.css"]
html_show_search_summary = False  # a page that is opened as a file cannot fetch the others
html_copy_source = html_show_copyright = html_show_sphinx = False
