"""One matrix that is given as text, on the command line or in a typed file."""

import re
from typing import Any

from lqcheck.numerics.errors import InputError
from lqcheck.readers.script.evaluator import Evaluator
from lqcheck.readers.script.parsing import syntax
from lqcheck.readers.script.parsing.expression_parser import ExpressionParser
from lqcheck.readers.script.parsing.tokens import tokenize
from lqcheck.readers.script.values import Unknown, numeric

ROUNDED = "Irrational values in the text were rounded to doubles."


def parse_literal(text: str, name: str, notes: list[str]) -> Any:
    """One matrix or number in MATLAB's or Python's notation. The outer brackets may be left out."""
    text = text.strip()
    if re.fullmatch(r"[+-]?[0-9]+,[0-9]+", text):
        raise InputError(
            f"{name}: {text[:40]!r} may be two entries, or one with a decimal comma. "
            f"Write [{text[:40].replace(',', ' ')}] or {text[:40].replace(',', '.')}."
        )
    parser = None
    try:
        tokens = tokenize(text if text.startswith("[") else f"[{text}\n]")
        if tokens[-1].kind == "cut":
            raise InputError(tokens[-1].text)
        parser = ExpressionParser(tokens)
        value = Evaluator(python_rows=True).evaluate(_whole(parser))
        if isinstance(value, Unknown):
            parser.cell, _, problem = re.sub(r"^[^,:]*", "", value.story).partition(": ")
            raise InputError(problem)
        matrix = numeric(value)
    except InputError as error:
        problem = re.sub(r"^line \d+: ", "", str(error))
        cell = parser.cell if parser else ""
        raise InputError(f"{name}{cell}: {problem}{'' if problem[-1] in '.?' else '.'}") from None
    notes += [ROUNDED] * matrix.rounded
    return matrix.exact


def _whole(parser: ExpressionParser) -> syntax.Node:
    node = parser.expression()
    if parser.token.kind not in ("stop", "finish"):
        raise parser.unexpected()
    if any(token.kind not in ("stop", "finish") for token in parser.tokens[parser.position :]):
        raise InputError("something follows the closing bracket")
    if isinstance(node, syntax.Brackets):
        node.whole = True
    return node
