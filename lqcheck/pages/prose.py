"""The shared sentences, as a page shows them. A user's text never passes here."""

import re

from markupsafe import Markup, escape

from lqcheck.text import printable

_GROUP = r"\{([^{}]+)\}"
_RULES = (
    (re.compile(r"`([^`]+)`"), r"<code>\1</code>"),
    # The one subscript that is a word: the squared error of a fit.
    (re.compile(r"(?<![A-Za-z_])e_fit\b"), "e<sub>fit</sub>"),
    # Only a lone letter takes a subscript, so that names such as real_lower stay as they are.
    (
        re.compile(rf"(?<![a-z]{{2}})(?<=[^\s_])_(?:{_GROUP}|([^\W_]|∞)(?![a-z]))"),
        r"<sub>\1\2</sub>",
    ),
    (re.compile(rf"\^(?:{_GROUP}|\(([^()]+)\)|([−-]?(?:\d+|\w|∞)))"), r"<sup>\1\2\3</sup>"),
    # A browser may break a line after a bracket, and would leave its subscript on the next.
    (re.compile(r"(?<=[⟩)\]])(?=<su[bp]>)"), "&NoBreak;"),
)


def prose(text: str) -> Markup:
    """Plain text with R_T, g^μ and `code` set as a subscript, a superscript and code."""
    safe = str(escape(printable(text)))
    for pattern, replacement in _RULES:
        safe = pattern.sub(replacement, safe)
    return Markup(safe)
