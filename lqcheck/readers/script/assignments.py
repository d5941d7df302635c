"""The assignments of a MATLAB script, followed without running it.

Whatever is not understood makes the variables that it may touch unreadable, so that a matrix is
either what MATLAB would hold or an error.
"""

import re
from itertools import pairwise
from typing import Any

import numpy as np

from lqcheck.numerics.errors import InputError
from lqcheck.readers.formats.values import (
    MAX_DEPTH,
    MAX_VARIABLES,
    TOO_DEEP,
    Unreadable,
    Unrelated,
    Variables,
    listing,
)
from lqcheck.readers.script.arithmetic import MAX_WORK, Arithmetic, numeric
from lqcheck.readers.script.expressions import Expression, places
from lqcheck.readers.script.tokens import Token, statements

MAX_STATEMENTS = 50_000
_OPENERS = {"if", "for", "parfor", "while", "switch", "try", "do", "unwind_protect", "spmd"}
_CLOSERS = {"end", "until", "end_try_catch", "end_unwind_protect"} | {f"end{k}" for k in _OPENERS}
_CLOSERS |= {"endfunction"}
_BRANCHES = {"else", "elseif", "case", "otherwise", "catch"}
_KEYWORDS = _OPENERS | _BRANCHES | _CLOSERS | {"return"}
_ASSIGNS = ("=", "+=", "-=", "*=", "/=", "^=")
_SETS_ANYTHING = {"load", "run", "eval", "evalc", "evalin", "assignin", "source", "uiopen"}
_HARMLESS = {"clc", "clf", "close", "figure", "grid", "hold", "format", "tic", "toc", "drawnow"}
_HARMLESS |= {"pause", "legend", "box", "shg", "who", "whos", "break", "continue"}
_CONTINUOUS_DESIGN = {"c2d", "lqr", "lqrd", "care", "icare"}
_DISCRETE_DESIGN = {"dlqr", "dare", "idare"}
_SYSTEM_NAMES = {"a", "b", "q", "r", "noise", "abcd"}
_ROUNDED = "Irrational values in the text were rounded to doubles."


def parse_script(text: str, notes: list[str]) -> Variables:
    """The variables at the end of a script. What was skipped is added to `notes`."""
    script = _Script()
    hidden = 0  # the depth of blocks within a local function, whose variables are its own
    for count, tokens in enumerate(statements(text)):
        if count >= MAX_STATEMENTS or len(script.variables) > MAX_VARIABLES:
            raise InputError(
                f"it is past the limit of {MAX_STATEMENTS:,} statements "
                f"or {MAX_VARIABLES:,} variables."
            )
        first = tokens[0].text
        if hidden or first == "function":
            # A file that opens with a function is that function's body.
            hidden += _depth_change(tokens) + (first in ("function", "arguments") and count > 0)
        elif first == "return" and not script.depth:
            break
        else:
            script.follow(tokens)
    if lines := list(dict.fromkeys(map(str, script.skipped))):
        what = "Line {} is" if len(lines) == 1 else "Lines {} are"
        notes.append(f"{what.format(listing(lines, 6))} not run: only assignments are read.")
    if script.other_weights:
        notes.append(
            f"Line {script.other_weights} gives lqr weights other than the variables Q and R. "
            "Its arguments are not read: if they are meant, give them with --Q and --R."
        )
    notes += [_ROUNDED] * script.arithmetic.rounded
    return script.result()


def parse_literal(text: str, name: str, notes: list[str]) -> Any:
    """One matrix or number in MATLAB's or Python's notation. The outer brackets may be left out."""
    text = text.strip()
    if re.fullmatch(r"[+-]?[0-9]+,[0-9]+", text):
        raise InputError(
            f"{name}: {text[:40]!r} may be two entries, or one with a decimal comma. "
            f"Write [{text[:40].replace(',', ' ')}] or {text[:40].replace(',', '.')}."
        )
    expression = None
    try:
        bracketed = text if text.startswith("[") else f"[{text}\n]"
        tokens, *others = statements(bracketed)
        if others:
            raise InputError("something follows the closing bracket")
        expression = Expression(tokens, {}, Arithmetic())
        value = numeric(expression.whole())
    except InputError as error:
        problem = re.sub(r"^line \d+: ", "", str(error))
        cell = expression.cell if expression else ""
        raise InputError(f"{name}{cell}: {problem}{'' if problem[-1] in '.?' else '.'}") from None
    notes += [_ROUNDED] * expression.arithmetic.rounded
    return value


class _Script:
    def __init__(self) -> None:
        self.variables: Variables = {}
        self.arithmetic = Arithmetic()
        self.depth = 0  # of conditions and loops
        self.may_have_returned = False
        self.made_from: dict[str, frozenset[str]] = {}  # names that matter, among each one's inputs
        self.lines: dict[str, int] = {}
        self.replaced: dict[str, tuple[int, int]] = {}
        self.designs: set[str] = set()
        self.other_weights = 0  # a line that calls lqr with anything but Q and R
        self.skipped: list[int] = []
        self.previous = ""  # the variable that the last statement set

    def follow(self, tokens: list[Token]) -> None:
        first, previous, self.previous = tokens[0], self.previous, ""
        words = [token.text for token in tokens]
        self.note_design(words, first.line)
        calls = [word for word in _SETS_ANYTHING.intersection(words) if word not in self.variables]
        if calls and not _is_plain(words):
            self.spoil(list(self.variables), f"may be changed by line {first.line}")
        if first.text in _KEYWORDS:
            self.depth = max(self.depth + _depth_change(tokens), 0)
            self.may_have_returned |= "return" in words
            self.spoil(_targets(tokens), f"is set in a condition or a loop, on line {first.line}")
            self.skipped.append(first.line)
        elif (at := _assignment_sign(tokens)) is not None:
            self.assignment(tokens, at)
        elif first.text in ("clear", "clearvars", "syms", "global"):
            self.declaration(words, first.line)
        else:
            self.skip(words, first, previous)

    def skip(self, words: list[str], first: Token, previous: str) -> None:
        """A statement that assigns nothing. A bare name may be another script, which can."""
        self.skipped.append(first.line)
        if first.kind == "number" or first.text in ("+", "-", "*", "["):
            self.spoil(previous.split(), f"is followed by stray numbers on line {first.line}")
        elif first.text in _HARMLESS or first.text in self.variables:
            return
        elif first.kind == "name" and words[1:] in ([], ["(", ")"]):
            self.spoil(list(self.variables), f"may be changed by the script on line {first.line}")

    def note_design(self, words: list[str], line: int) -> None:
        text = " ".join(words).lower()
        if "lqr (" in text and "lqr" in words and not re.search(r"[,.] q , (\w+ \. )?r [,)]", text):
            self.other_weights = line
        self.designs |= _CONTINUOUS_DESIGN.intersection(words)
        for at, word in enumerate(words):
            if word in _DISCRETE_DESIGN and words[at + 1 : at + 4] == ["(", "A", ","]:
                self.designs.add("discrete")

    def spoil(self, names: list[str], reason: str) -> None:
        self.arithmetic.work -= len(names)
        if self.arithmetic.work < -MAX_WORK:
            raise InputError("it is past the limit on work: save a MAT-file instead.")
        self.variables |= dict.fromkeys(names, Unreadable(f"{reason}, which is not run"))

    def declaration(self, words: list[str], line: int) -> None:
        command, *names = words
        if command.startswith("clear") and not self.depth and all(map(str.isidentifier, names)):
            everything = names in ([], ["all"], ["variables"])
            for name in list(self.variables) if everything else names:
                self.variables.pop(name, None)
        elif command.startswith("clear"):
            self.spoil(list(self.variables), f"may be cleared on line {line}")
        else:
            self.spoil(list(filter(str.isidentifier, names)), f"is declared on line {line}")

    def assignment(self, tokens: list[Token], at: int) -> None:
        name, line, targets = tokens[0].text, tokens[0].line, _targets(tokens)
        if self.depth or self.may_have_returned:
            return self.spoil(targets, f"is set in a condition or a loop, on line {line}")
        if targets != [name] or tokens[at].text != "=":
            return self.spoil(targets, f"is set by the statement on line {line}")
        old = self.variables.get(name)
        try:
            new = self.updated(old, tokens[1:at], self.value(tokens[at + 1 :], line))
        except InputError as error:
            new = Unreadable(f"cannot be read at line {line}: {error}")
        used = {token.text for token in tokens[1:] if token.text in self.variables}
        used |= {name} if at > 1 else set()
        inputs = used.union(*(self.made_from.get(other, ()) for other in used))
        if old is not None and name not in inputs and not self.same(old, new):
            self.replaced[name] = self.lines.get(name, line), line
        self.made_from[name] = frozenset(other for other in inputs if _is_reserved(other))
        self.variables[name], self.lines[name] = new, line
        self.previous = "" if isinstance(new, Unreadable) else name
        return None

    def same(self, old: Any, new: Any) -> bool:
        if not (isinstance(old, np.ndarray) and isinstance(new, np.ndarray)):
            return False
        if old.shape != new.shape or old.size > self.arithmetic.work:
            return False
        self.arithmetic.spend(old.size)
        return bool((old == new).all())

    def value(self, tokens: list[Token], line: int) -> Any:
        if not tokens:
            return Unreadable(
                f"has nothing after its '=' on line {line}. What MATLAB displays is rounded: "
                "paste what mat2str(X, 17) prints"
            )
        expression = Expression(tokens, self.variables, self.arithmetic)
        try:
            return expression.whole()
        except InputError as error:
            return Unreadable(f"cannot be read at {expression.place()}: {error}")

    def updated(self, old: Any, path: list[Token], value: Any) -> Any:
        """A variable after `value` is put at a path such as .plant.A(1, 2) within it."""
        if not path:
            return value
        if isinstance(old, Unreadable):
            return old
        if path[0].text == "." and path[1:] and path[1].kind == "name":
            if len(path) > 2 * MAX_DEPTH:
                raise InputError(TOO_DEEP)
            if not isinstance(old, dict | None):
                raise InputError("it is no struct")
            fields, key = old or {}, path[1].text
            self.arithmetic.spend(len(fields))
            return fields | {key: self.updated(fields.get(key), path[2:], value)}
        if isinstance(value, Unreadable):
            return value
        if old is None:
            raise InputError("it is indexed before it has a size")
        expression = Expression(path, self.variables, self.arithmetic)
        rows, columns = places(numeric(old), expression.arguments())
        expression.expect("")
        if numeric(value).size != 1 and value.squeeze().shape != rows.squeeze().shape:
            raise InputError("the two sides differ in size")
        self.arithmetic.spend(rows.size + old.size // 100)
        new = old.copy()
        new[rows, columns] = value if value.size == 1 else value.reshape(rows.shape)
        return new

    def result(self) -> Variables:
        variables = dict(self.variables)
        for name, (first, second) in self.replaced.items():
            if name in variables and name.lower() in _SYSTEM_NAMES:
                variables[name] = Unreadable(
                    f"is given twice, on lines {first} and {second}: keep the one that is meant"
                )
        plant = ("A", "B") if "A" in variables else ("a", "b")
        parameters = {name for key in plant for name in self.made_from.get(key, ())}
        continuous = bool(self.designs & _CONTINUOUS_DESIGN)
        for name, value in variables.items():
            key = name.lower()
            number = isinstance(value, np.ndarray) and value.size == 1
            if key in ("q", "r", "c", "e", "n") and name in parameters and number:
                variables[name] = Unrelated("is a parameter of the plant")
            elif name not in parameters and (key == "dt" or (key == "ts" and continuous)):
                variables[name] = Unrelated("is a time step that A and B do not depend on")
        if self.designs == {"discrete"}:
            variables["Ts"] = -1  # as MATLAB marks a sample time that is not known
        return variables


def _depth_change(tokens: list[Token]) -> int:
    """A block may open in the middle of a statement, as in "else if"."""
    if tokens[0].text not in _KEYWORDS:
        return 0
    return sum(token.text in _OPENERS for token in tokens) - (tokens[0].text in _CLOSERS)


def _is_reserved(name: str) -> bool:
    return name.lower() in _SYSTEM_NAMES | {"c", "e", "n", "ts", "dt"}


def _is_plain(words: list[str]) -> bool:
    """Whether a statement such as source = '...' or s = load(...) sets only its own target."""
    return words[1:2] == ["="] and not (_SETS_ANYTHING - {"load"}).intersection(words[1:])


def _assignment_sign(tokens: list[Token]) -> int | None:
    depth = 0
    for at, token in enumerate(tokens):
        depth += (token.text in ("(", "[", "{")) - (token.text in (")", "]", "}"))
        if depth == 0 and token.text in _ASSIGNS:
            return at
    if [token.text for token in tokens[-2:]] in (["+", "+"], ["-", "-"]):  # Octave's x++
        return len(tokens) - 2
    return None


def _targets(tokens: list[Token]) -> list[str]:
    """The variables that a statement may set: those left of its last '=', outside parentheses."""
    names: list[str] = []
    found, depth = 0, 0
    for before, token in pairwise([tokens[0]._replace(text=""), *tokens]):
        depth += (token.text in ("(", "{")) - (token.text in (")", "}"))
        if depth == 0 and token.kind == "name" and before.text != ".":
            names += [token.text] * (token.text not in _KEYWORDS)
        elif depth == 0 and (token.text in _ASSIGNS or before.text + token.text in ("++", "--")):
            found = len(names) if token.text in _ASSIGNS or not found else found
    return names[:found]
