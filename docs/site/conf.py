"""Sphinx's settings. Formulas become MathML here, so that reading needs no network either."""

import re
from xml.etree import ElementTree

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
    # GitHub allows $`…`$, and the converter knows `aligned` by another name.
    latex = node.astext().strip("`").replace("{aligned}", "{align*}")
    # It makes these bars stretch, and then a closing one with a power sinks below the line.
    latex = re.sub(r"\\[lr]vert", "|", re.sub(r"\\[lr]Vert", r"\\|", latex))
    try:
        mathml = convert(latex, display="block" if is_block else "inline")
        ElementTree.fromstring(mathml)  # it leaves a < in text as it is, which would break the page
        fault = ", ".join(re.findall(r"\\[a-zA-Z]+", mathml))  # unknown commands stay as text
    except Exception as error:  # its errors have no common root
        mathml, fault = "", type(error).__name__
    if fault:
        getLogger(__name__).warning(f"cannot set the formula {latex!r}: {fault}", location=node)
    writer.body.append(mathml)
    raise nodes.SkipNode


# A mark, and then an index in brackets or a short one. After a word, _ is part of a name.
_INDEX = re.compile(
    r"((?<=[^\W_])(?<![A-Za-z_]{3})_|(?<=\S)\^)"
    r"(?:\(([^()]{1,12})\)|(\d+κ?|[A-Za-z]{1,3}(?![A-Za-z_])|[-Α-ω]))"
)


def set_indices(app: Sphinx, page: nodes.document, name: str) -> None:
    """Lower and raise the indices of prose, such as those of H_k and C^(k+1)."""
    for text in list(page.findall(nodes.Text)):
        if isinstance(text.parent, nodes.paragraph | nodes.emphasis | nodes.strong):
            first, *rest = _INDEX.split(text.astext())
            parts = [nodes.Text(first)]
            for i in range(0, len(rest), 4):
                mark, bracketed, short, after = rest[i : i + 4]
                kind = nodes.subscript if mark == "_" else nodes.superscript
                parts += [kind(text=bracketed or short), nodes.Text(after)]
            text.parent.replace(text, parts)


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", set_indices)
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
