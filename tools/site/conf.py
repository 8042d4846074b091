"""Sphinx's settings for the manual's site. make docs builds it from what gather.py collects."""

import html
import re
import sys
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

sys.path.insert(0, str(Path(__file__).parents[2] / "bindings/python/src"))

project = html_title = "scanstat"
root_doc = "README"
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
# Typographic quotes would turn the -- of a flag into a dash.
smartquotes = False
highlight_language = "text"
default_role = "py:obj"

myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 4

autodoc_member_order = "bysource"
autodoc_typehints = "none"
numpydoc_show_class_members = False

html_theme = "furo"
html_math_renderer = "mathml"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_copy_source = html_show_copyright = False


def write_formula(writer: HTML5Translator, formula: nodes.Element) -> None:
    """Write MathML, which browsers draw with no script and no network."""
    display = "block" if isinstance(formula, nodes.math_block) else "inline"
    mathml = convert(formula.astext(), display=display)
    for unknown in re.findall(r">(\\\w+)<", html.unescape(mathml)):
        logging.getLogger(__name__).warning("unknown command %s", unknown, location=formula)
    spaced = re.sub(r"<mi>(ln|exp)</mi>", r'<mo lspace="0.1em" rspace="0.15em">\1</mo>', mathml)
    writer.body.append(spaced)
    raise nodes.SkipNode


def link_citations(_: Sphinx, __: str, source: list[str]) -> None:
    """Make the number in "Naus (1982) [11]" a link."""
    source[0] = re.sub(r"(?<=\d\)\s)\[\d+\](?!\()", r"[\g<0>](/docs/references.md)", source[0])


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
    app.connect("source-read", link_citations)
    app.add_lexer("csv", TextLexer)
