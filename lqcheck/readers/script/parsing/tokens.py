"""Splits MATLAB text into tokens.

MATLAB's spelling depends on context. A quote transposes or opens a string, `end` closes a block or
is an index, and `hold on` is a call with text for its argument. All of that is settled here.
"""

import re
from typing import NamedTuple

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import PLAIN_SIGNS
from lqcheck.readers.formats.values import MAX_ITEMS, TOO_MANY

OPENERS = {"if", "for", "parfor", "while", "switch", "try", "unwind_protect", "spmd"}
CLOSERS = {"end", "endfunction", "end_try_catch", "end_unwind_protect"}
CLOSERS |= {f"end{opener}" for opener in OPENERS}
DIVIDERS = {"else", "elseif", "case", "otherwise", "catch", "unwind_protect_cleanup"}
JUMPS = {"break", "continue", "return"}
_KEYWORDS = OPENERS | CLOSERS | DIVIDERS | JUMPS | {"function"}
# A statement may follow one of these on the same line, with no comma between.
_BEFORE_STATEMENT = {"else", "try", "otherwise", "do", "unwind_protect", "unwind_protect_cleanup"}
BRACKETS = {"(": ")", "[": "]", "{": "}"}

_TOKEN = re.compile(
    r"""(?P<space>[^\S\n]*+)(?:
    (?P<number>(?:[0-9]+(?:\.(?![*/\\^']|\.\.)[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?
        (?:[ijIJ]\b)?)
    |(?P<name>[^\W\d]\w*)
    |(?P<comment>[%\#][^\n]*|\Z)
    |(?P<continuation>\.\.\.[^\n]*\n?(?:[^\S\n]*+[%\#][^\n]*\n)*+)
    |(?P<sign>\.?[*/\\^]=|\.[*/\\^']|[-+=~!<>]=|&&|\|\||\n|.))""",
    re.VERBOSE,
)
_SINGLE_QUOTED = re.compile(r"'(?:[^'\n]|'')*+'")
_DOUBLE_QUOTED = re.compile(r'"(?:[^"\n]|"")*+"')
_OCTAVE_QUOTED = re.compile(r'"(?:[^"\\\n]|\\.|"")*+"')
_AFTER_STRING = re.compile(r"[^\S\n]*+(?:[,;)\]}+\n]|\Z)")
_COMMAND_WORDS = re.compile(r"""[^\S\n]++((?:'[^'\n]*+'|"[^"\n]*+"|[^,;%\#\n])++)""")
_DECLARED_NAMES = re.compile(r"(?:\.\.\.[^\n]*\n|[^;,%#\n])*+")
_REST_OF_LINE = re.compile(r"[^\n]*")
_BLOCK_MARK = re.compile(r"^[^\S\n]*[%#]([{}])[^\S\n]*$", re.MULTILINE)


class Token(NamedTuple):
    """`kind` is number, name, keyword, string, sign or stop (the end of a statement), or else:

    words       what follows the name in a command such as `hold on`
    ambiguous   the rest of a line that MATLAB and Octave read differently
    cut         the text ends inside a bracket or a comment; `text` says so
    """

    kind: str
    text: str
    line: int
    spaced: bool = False  # white space comes before it, which matters between square brackets


def tokenize(text: str) -> list[Token]:
    """The tokens of a text. Between square or curly brackets, a line end is a sign."""
    text = text if text.isascii() else text.translate(PLAIN_SIGNS).replace("…", "...")
    if sum(map(text.count, ",;\n")) > MAX_ITEMS or len(text.split(None, MAX_ITEMS)) > MAX_ITEMS:
        raise InputError(f"{TOO_MANY} and signs.")
    text, unclosed = _without_block_comments(text)
    tokens = _Scanner(text).scan()
    if unclosed:
        message = f"line {unclosed}: this block comment is never closed. Is the text cut short?"
        tokens += [Token("stop", "\n", unclosed), Token("cut", message, unclosed)]
    return tokens


def _without_block_comments(text: str) -> tuple[str, int]:
    """The text with each line of a block comment left as %, and the line of one that is open."""
    pieces, depth, start = [], 0, 0
    for mark in _BLOCK_MARK.finditer(text):
        if mark[1] == "{":
            if depth == 0:
                pieces.append(text[start : mark.start()])
                start = mark.start()
            depth += 1
        elif depth and (depth := depth - 1) == 0:
            pieces.append("%\n" * text.count("\n", start, mark.end()) + "%")
            start = mark.end()
    if depth:
        return "".join(pieces), text.count("\n", 0, start) + 1
    return "".join(pieces) + text[start:], 0


class _Scanner:
    def __init__(self, text: str) -> None:
        self.text, self.position, self.line = text, 0, 1
        self.tokens: list[Token] = []
        self.opened: list[Token] = []
        self.start = 0  # of the current statement, among the tokens
        self.names: set[str] = set()  # those seen outside commands, which may be variables

    def scan(self) -> list[Token]:
        spaced = False
        while self.position < len(self.text):
            found = _TOKEN.match(self.text, self.position)
            assert found is not None  # the last alternative takes any character
            assert found.lastgroup is not None
            kind, word, self.position = found.lastgroup, found[found.lastgroup], found.end()
            spaced = spaced or bool(found["space"])
            if kind in ("comment", "continuation"):
                self.line, spaced = self.line + word.count("\n"), True
                continue
            token = Token(kind, word, self.line, spaced)
            if kind == "number":
                self.tokens.append(token)
            elif kind == "name":
                self.name(token)
            else:
                self.sign(token)
            spaced = word == "\n"
            if len(self.tokens) > MAX_ITEMS:
                raise InputError(f"{TOO_MANY} and signs.")
        if self.opened:
            self.cut_short()
        return self.tokens

    def cut_short(self) -> None:
        first, bracket = self.tokens[self.start], self.opened[0]
        inside = f", in {first.text[:40]}" if first.kind == "name" else ""
        message = (
            f"line {bracket.line}{inside}: this {bracket.text!r} is never closed. "
            "Is the text cut short?"
        )
        self.tokens[self.start :] = [Token("cut", message, bracket.line)]

    def name(self, token: Token) -> None:
        first = len(self.tokens) == self.start
        is_field = not first and self.tokens[-1].text == "."
        if not (self.opened or is_field) and token.text in _KEYWORDS:
            token = token._replace(kind="keyword")
        self.tokens.append(token)
        if token.kind == "keyword":
            if token.text in _BEFORE_STATEMENT:
                self.start = len(self.tokens)
        elif not (first and self.command(token.text)):
            self.names.add(token.text)

    def command(self, name: str) -> bool:
        """Take the words of a command such as `load plant.mat`, if the statement is one."""
        if name in ("global", "persistent", "syms") and (
            declared := _DECLARED_NAMES.match(self.text, self.position)
        ):
            if declared[0].lstrip().startswith(("(", "=")):
                return False
            words = re.sub(r"\.\.\.[^\n]*\n", " ", declared[0])
            self.tokens.append(Token("words", words, self.line))
            self.position, self.line = declared.end(), self.line + declared[0].count("\n")
            return True
        found = _COMMAND_WORDS.match(self.text, self.position)
        if not found or name == "until":
            return False
        words = found[1]
        # `clear -regexp x` is a command, but `k -1` and `k - 1` are differences.
        operator = words[0] in "+-*/\\^<>&|~!:.'"
        if operator and (name in self.names or re.match(r"\W{1,2}(\s|$)", words)):
            return False
        if words[0] in "(={" or "=" in re.sub(r"'[^']*'", "", words) or "..." in words:
            return False
        self.tokens.append(Token("words", words, self.line))
        self.position = found.end()
        return True

    def sign(self, token: Token) -> None:
        word = token.text
        if word == "\n":
            self.line += 1
        if word == '"' or (word == "'" and not self.transposes(token)):
            token = self.string(token)
        elif word == "!" and len(self.tokens) == self.start:  # a command for the shell
            self.skip_line()
            return
        elif word in BRACKETS:
            self.opened.append(token)
        elif self.opened and word == BRACKETS[self.opened[-1].text]:
            self.opened.pop()
        elif not self.opened and word in ",;\n":
            token = token._replace(kind="stop")
            self.start = len(self.tokens) + 1
        elif word == "\n" and self.opened[-1].text == "(":
            return
        self.tokens.append(token)

    def transposes(self, quote: Token) -> bool:
        """A quote after a value transposes it, unless a space parts them within a matrix."""
        if len(self.tokens) == self.start:
            return False
        before = self.tokens[-1]
        if before.kind == "keyword" or (quote.spaced and self.in_matrix()):
            return False
        return before.kind != "sign" or before.text in (")", "]", "}", "'", ".'")

    def in_matrix(self) -> bool:
        return bool(self.opened) and self.opened[-1].text != "("

    def string(self, quote: Token) -> Token:
        at = self.position - 1
        found = (_SINGLE_QUOTED if quote.text == "'" else _DOUBLE_QUOTED).match(self.text, at)
        if found and quote.text == '"' and '\\"' in found[0]:
            # A backslash escapes the quote in Octave, and not in MATLAB. What follows decides.
            readings = filter(None, (found, _OCTAVE_QUOTED.match(self.text, at)))
            fitting = {r.end(): r for r in readings if _AFTER_STRING.match(self.text, r.end())}
            if len(fitting) != 1:
                self.skip_line()
                self.opened.clear()
                return quote._replace(kind="ambiguous")
            [found] = fitting.values()
        if not found:
            return quote
        self.position = found.end()
        return quote._replace(kind="string", text=found[0])

    def skip_line(self) -> None:
        rest = _REST_OF_LINE.match(self.text, self.position)
        self.position = rest.end() if rest else self.position
