"""Splits MATLAB text into statements, and those into tokens."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import PLAIN_SIGNS
from lqcheck.readers.formats.values import MAX_ITEMS, TOO_MANY

_TOKEN = re.compile(
    r"""(?P<space>[^\S\n]*+)(?:
    (?P<number>(?:[0-9]+(?:\.(?![*/\\^']|\.\.)[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?)
    |(?P<name>[^\W\d]\w*)
    |(?P<comment>[%\#][^\n]*|\Z)
    |(?P<continuation>\.\.\.[^\n]*\n?)
    |(?P<sign>\.[*/\\^']|[-+*/^=~!<>]=|\n|.))""",
    re.VERBOSE,
)
_STRING = re.compile(r"""'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\"""")
_BLOCK_MARK = re.compile(r"^[^\S\n]*[%#]([{}])[^\S\n]*$", re.MULTILINE)
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


class Token(NamedTuple):
    kind: str  # number, name, string or sign
    text: str
    line: int
    spaced: bool  # white space comes before it, which matters between square brackets


def statements(text: str) -> Iterator[list[Token]]:
    """Each statement's tokens. Within brackets, a line end is a token."""
    tokens: list[Token] = []
    opened: list[Token] = []
    for token in _tokens(_without_block_comments(text)):
        if token.kind == "sign":
            if not opened and token.text in ",;\n":
                yield from filter(None, [tokens])
                tokens = []
                continue
            if token.text in _CLOSERS:
                opened.append(token)
            elif opened and token.text == _CLOSERS[opened[-1].text]:
                opened.pop()
        tokens.append(token)
    if opened:
        inside = f", in {tokens[0].text[:40]}" if tokens[0].kind == "name" else ""
        raise InputError(
            f"line {opened[0].line}{inside}: this {opened[0].text!r} is never closed. "
            "Is the text cut short?"
        )
    yield from filter(None, [tokens])


def _without_block_comments(text: str) -> str:
    pieces, depth, start = [], 0, 0
    for mark in _BLOCK_MARK.finditer(text):
        if mark[1] == "{":
            if depth == 0:
                pieces.append(text[start : mark.start()])
                start = mark.start()
            depth += 1
        elif depth and (depth := depth - 1) == 0:
            pieces.append("\n" * text.count("\n", start, mark.end()))
            start = mark.end()
    if depth:
        line = text.count("\n", 0, start) + 1
        raise InputError(f"line {line}: this block comment is never closed. Is the text cut short?")
    return "".join(pieces) + text[start:]


def _tokens(text: str) -> Iterator[Token]:
    text = text if text.isascii() else text.translate(PLAIN_SIGNS).replace("…", "...")
    if sum(map(text.count, ",;\n")) > MAX_ITEMS or len(text.split(None, MAX_ITEMS)) > MAX_ITEMS:
        raise InputError(f"{TOO_MANY} and signs.")
    position, line, spaced, after_value = 0, 1, False, False
    for _ in range(MAX_ITEMS):
        if position >= len(text) or not (found := _TOKEN.match(text, position)):
            return
        kind = found.lastgroup or ""
        word, position = found[kind], found.end()
        spaced = spaced or bool(found["space"])
        if kind in ("comment", "continuation"):
            line, spaced = line + word.endswith("\n"), True
            continue
        # A quote straight after a value transposes it. Anywhere else it opens a string.
        opens = word == '"' or (word == "'" and (spaced or not after_value))
        if opens and (string := _STRING.match(text, position - 1)):
            kind, word, position = "string", string[0], string.end()
        yield Token(kind, word, line, spaced)
        after_value = kind != "sign" or word in (")", "]", "}", "'", ".'")
        line, spaced = line + (word == "\n"), False
    raise InputError(f"{TOO_MANY} and signs.")
