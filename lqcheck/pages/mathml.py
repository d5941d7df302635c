"""LaTeX as MathML that a browser sets well, with no script and no font to fetch.

Browsers never break a formula across lines. So a formula becomes several, cut after its relations
and signs, and the text flow wraps them.
"""

import html
from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

_RELATIONS, _SIGNS = frozenset("=<>≤≥⪯⪰≺≻≈≠→⟹⇒"), frozenset("+−±")
_OPENING, _BARS = frozenset("([{⟨"), frozenset("‖|")
_LARGE = frozenset("∫∑∏")
_UNSAFE = ("href", "style", "xmlns")


@lru_cache(4096)
def typeset(latex: str) -> Markup:
    root = convert_to_element(latex)
    for node in root.iter():
        _clean(node)
    for node in list(root.iter()):
        if node.tag in ("mrow", "mtd", "msqrt"):
            _space(node)
    return Markup("<wbr>").join(map(_written, _pieces(list(_flattened(root)))))


def _clean(node: Element) -> None:
    """The converter leaves entities in its text. They are resolved here, and escaped on output."""
    text = node.text = html.unescape(node.text or "")
    for name in _UNSAFE:
        node.attrib.pop(name, None)
    if node.tag == "mo" and (text == "⊤" or (len(text) > 1 and text.isalpha())):
        node.tag, node.attrib = "mi", {"mathvariant": "normal"}
    elif node.tag == "mi" and len(text) == 1 and "Α" <= text <= "Ω":
        node.set("mathvariant", "normal")
    elif node.tag == "mo" and text == "⋆":
        node.text, node.attrib = "∗", {"lspace": "0", "rspace": "0"}
    elif node.tag == "mo" and text in _BARS | {"/"}:
        node.attrib |= {"lspace": "0.05em", "rspace": "0.05em"}
    elif text == "′":
        node.tag, node.attrib = "mo", {"lspace": "0", "rspace": "0"}
    elif text in _RELATIONS:
        node.tag, node.attrib = "mo", {"lspace": "0.278em", "rspace": "0.278em"}


def _space(row: Element) -> None:
    """Fences grow only around what is tall, and a function's name stands apart from a factor."""
    tall, before = _is_tall(row), None
    for node in list(row):
        if node.get("fence") == "true" and not tall:
            node.set("stretchy", "false")
        if node.tag == "mo" and node.text in _SIGNS:
            node.set("form", "prefix" if _expects_operand(before) else "infix")
        if _is_function(node) and not _expects_operand(before):
            row.insert(list(row).index(node), Element("mspace", width="0.167em"))
        before = before if node.tag == "mspace" else node


def _is_tall(node: Element) -> bool:
    return any(part.tag in ("mfrac", "mtable") or part.text in _LARGE for part in node.iter())


def _is_function(node: Element) -> bool:
    return node.tag == "mi" and len(node.text or "") > 1


def _expects_operand(node: Element | None) -> bool:
    if node is None:
        return True
    opens = node.text in _RELATIONS | _SIGNS | _OPENING | {","} or node.get("form") == "prefix"
    return node.tag == "mo" and opens


def _flattened(row: Element) -> Iterator[Element]:
    """The atoms of a row. Only a fence that grows keeps its contents together."""
    for node in row:
        if node.tag == "mrow" and not any(_grows(part) for part in node):
            yield from _flattened(node)
        else:
            yield node


def _grows(node: Element) -> bool:
    return node.tag == "mtable" or node.get("stretchy") == "true"


def _pieces(atoms: list[Element]) -> Iterator[list[Element]]:
    piece: list[Element] = []
    for place, atom in enumerate(atoms, 1):
        piece.append(atom)
        if atom.tag == "mo" and atom.text in _RELATIONS:
            atom.set("form", "infix")
        wide = atom.tag == "mspace" and atom.get("width") in ("1em", "2em")
        infix = atom.tag == "mo" and atom.get("form") == "infix"
        if wide or (infix and not _is_stub(atoms[place:])):
            yield piece
            piece = []
    if piece:
        yield piece


def _is_stub(rest: list[Element]) -> bool:
    """Whether only one letter or number is left, which should not have a line to itself."""
    signs = [atom for atom in rest if atom.text not in (".", ",")]
    return len(signs) == 1 and len(signs[0]) == 0


def _written(atoms: list[Element]) -> Markup:
    formula = Element("math", displaystyle="true")
    formula.extend(atoms)
    return Markup(tostring(formula, encoding="unicode"))
