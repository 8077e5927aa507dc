"""Sphinx's settings. Formulas become MathML here, so that reading needs no network either."""

import re

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.util.logging import getLogger
from sphinx.writers.html5 import HTML5Translator

project = html_title = "dec"
extensions = ["myst_parser", "sphinx.ext.viewcode"]

# Only the Markdown that GitHub knows too.
myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_space = False
myst_dmath_double_inline = True
myst_fence_as_directive = ["math"]
myst_heading_anchors = 6
smartquotes = False  # they would turn the -- of an option into a dash
highlight_language = "none"

maximum_signature_line_length = 110
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_math_renderer = "mathml"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_copy_source = html_show_copyright = False


def write_formula(writer: HTML5Translator, node: nodes.Element) -> None:
    is_block = isinstance(node, nodes.math_block)
    # The converter knows `aligned` by another name.
    latex = node.astext().replace("{aligned}", "{align*}")
    try:
        mathml = convert(latex, display="block" if is_block else "inline")
        fault = ", ".join(re.findall(r"\\[a-zA-Z]+", mathml))  # unknown commands stay as text
    except Exception as error:  # its errors have no common root
        mathml, fault = "", type(error).__name__
    if fault:
        getLogger(__name__).warning(f"cannot set the formula {latex!r}: {fault}", location=node)
    writer.body.append(mathml)
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
