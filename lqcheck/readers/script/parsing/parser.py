"""Parses a script into statements and blocks.

A statement that cannot be parsed becomes a `Broken` node and the rest is read on, since a fault
matters only if the design depends on it.
"""

import re
from collections.abc import Callable
from itertools import pairwise

from lqcheck.numerics.errors import InputError
from lqcheck.readers.formats.values import MAX_DEPTH, TOO_DEEP
from lqcheck.readers.script.parsing import syntax
from lqcheck.readers.script.parsing.expression_parser import ExpressionParser
from lqcheck.readers.script.parsing.syntax import Node
from lqcheck.readers.script.parsing.tokens import CLOSERS, DIVIDERS, JUMPS, OPENERS, Token, tokenize

MAX_STATEMENTS = 50_000
CASE = "a case"  # names the test of a switch; no function of a user's can be called so
_UPDATES = ("+=", "-=", "*=", "/=", "\\=", "^=", ".*=", "./=", ".\\=", ".^=")  # Octave's
_ENDS_BLOCK = CLOSERS | DIVIDERS
_WORD = re.compile(r"""'([^']*)'|"([^"]*)"|(\S+)""")


class _LimitError(Exception):
    """Ends the parse, where an InputError would only break one statement."""


def parse(text: str) -> syntax.Script:
    """The tree of a script. That of a function file has an empty body."""
    parser = _Parser(tokenize(text))
    try:
        return parser.script()
    except _LimitError as error:
        raise InputError(str(error)) from None


class _Parser(ExpressionParser):
    def __init__(self, tokens: list[Token]) -> None:
        super().__init__(tokens)
        self.functions: dict[str, syntax.Function] = {}
        self.statements = self.blocks = 0
        self.in_function = False
        # Either every function of a file closes with `end`, or none does.
        words = [token.text for token in tokens if token.kind == "keyword"]
        spare_ends = sum((word in CLOSERS) - (word in OPENERS) for word in words)
        self.functions_close = spare_ends >= words.count("function")

    def script(self) -> syntax.Script:
        body = self.block()
        while self.token.kind != "finish":
            if self.token.text == "function":
                self.function()
            else:  # A stray `end` or `else` shows that the blocks before it were misread.
                line, word = self.token.line, self.keyword()
                body.append(syntax.Cut(line, f"line {line}: this {word!r} belongs to no block."))
            body += self.block()
        return syntax.Script(1, body, self.functions)

    def keyword(self, *words: str) -> str | None:
        """Take the next token if it is a keyword and, where `words` are given, one of them."""
        token = self.token
        if token.kind != "keyword" or (words and token.text not in words):
            return None
        self.position += 1
        return token.text

    def block(self, until: str = "") -> list[Node]:
        self.blocks += 1
        if self.blocks > MAX_DEPTH:
            raise _LimitError(f"line {self.token.line}: {TOO_DEEP}.")
        body: list[Node] = []
        while (token := self.token).kind != "finish" and token.text != until:
            if token.kind == "stop":
                self.position += 1
            elif token.kind == "keyword" and token.text in _ENDS_BLOCK:
                break
            elif token.kind == "keyword" and token.text == "function":
                if not self.functions_close:
                    break
                self.function()
            else:
                body.append(self.statement())
        self.blocks -= 1
        return body

    def close(self, opener: Token, node: Node) -> Node:
        """The block that `opener` began, once its `end` is taken."""
        if self.keyword(*CLOSERS):
            return node
        message = f"line {opener.line}: this {opener.text!r} has no 'end'. Is the text cut short?"
        # What the block holds is still read, up to the place where it breaks off.
        return syntax.If(opener.line, [(None, [node, syntax.Cut(opener.line, message)])])

    def statement(self) -> Node:
        self.statements += 1
        if self.statements > MAX_STATEMENTS:
            raise _LimitError(f"it is past the limit of {MAX_STATEMENTS:,} statements.")
        token = self.token
        alone = self.tokens[self.position + 1].kind == "stop"
        if token.kind == "cut":
            self.position += 1
            return syntax.Cut(token.line, token.text)
        if alone and token.text == "do":
            return self.do_until(token)
        if alone and token.text == "arguments" and self.in_function:
            self.position += 1
            return self.close(token, syntax.Unfollowed(token.line, token.text, self.block()))
        if not self.keyword():
            return self.guarded(self.simple_statement)
        if token.text in JUMPS:
            return syntax.Jump(token.line, token.text)
        readers = {"if": self.conditional, "switch": self.switch, "try": self.attempt}
        readers |= dict.fromkeys(("for", "parfor", "while"), self.loop)
        return self.close(token, readers.get(token.text, self.unfollowed)(token))

    def guarded(self, read: Callable[[], Node]) -> Node:
        """What `read` parses, or else the rest of the statement as a broken one."""
        start = self.position
        try:
            return read()
        except InputError as error:
            story = f"cannot be read at line {self.token.line}{self.cell}: {error}"
        self.depth, self.in_matrix, self.cell = 0, False, ""
        while self.token.kind not in ("stop", "finish", "keyword"):
            self.position += 1
        return _broken(self.tokens[start : self.position] or [self.token], story)

    def simple_statement(self) -> Node:
        start, first = self.position, self.token
        if self.tokens[start + 1].kind == "words":
            return self.command(first, self.tokens[start + 1].text)
        if increment := self.increment():
            return increment
        node = self.expression()
        if self.take("="):
            value = self.expression()
            if isinstance(value, syntax.Brackets):
                value.whole = True
            node = syntax.Assignment(first.line, _targets(node), value)
        elif sign := self.take(*_UPDATES):
            value = syntax.Chain(first.line, node, [(sign[:-1], self.expression())])
            node = syntax.Assignment(first.line, _targets(node), value)
        elif _only_numbers(self.tokens[start : self.position]):
            node = syntax.Stray(first.line)
        else:
            node = syntax.Evaluation(first.line, node)
        if self.token.kind not in ("stop", "finish", "keyword"):
            raise self.unexpected()
        return node

    def command(self, name: Token, words: str) -> Node:
        self.position += 2
        line = name.line
        texts: list[Node] = [syntax.String(line, "".join(word)) for word in _WORD.findall(words)]
        call = [syntax.Suffix(line, "(", texts)]
        return syntax.Evaluation(
            line, syntax.Access(line, syntax.Name(line, name.text), call, line)
        )

    def increment(self) -> Node | None:
        """Octave's k++, ++k, k-- and --k."""
        first, middle, last, after = self.tokens[self.position : self.position + 4]
        name, sign = (first, last) if first.kind == "name" else (last, first)
        if name.kind != "name" or sign.text not in ("+", "-") or middle.text != sign.text:
            return None
        if after.kind not in ("stop", "finish", "keyword"):
            return None
        self.position += 3
        target = syntax.Name(name.line, name.text)
        value = syntax.Chain(name.line, target, [(sign.text, syntax.Number(name.line, "1"))])
        return syntax.Assignment(name.line, [target], value)

    def conditional(self, opener: Token) -> Node:
        node = syntax.If(opener.line, [(self.guarded(self.expression), self.block())])
        while self.keyword("elseif"):
            node.branches.append((self.guarded(self.expression), self.block()))
        if self.keyword("else"):
            node.branches.append((None, self.block()))
        return node

    def switch(self, opener: Token) -> Node:
        node, subject = syntax.If(opener.line, []), self.guarded(self.expression)
        self.block()  # only blank lines can stand before the first case
        otherwise = None
        while word := self.keyword("case", "otherwise"):
            if word == "otherwise":
                otherwise = self.block()
                continue
            line = self.token.line
            arguments = syntax.Suffix(line, "(", [subject, self.guarded(self.expression)])
            test = syntax.Access(line, syntax.Name(line, CASE), [arguments], line)
            node.branches.append((test, self.block()))
        if otherwise is not None:
            node.branches.append((None, otherwise))
        return node

    def loop(self, opener: Token) -> Node:
        if opener.text == "while":
            return syntax.Loop(opener.line, None, self.guarded(self.expression), self.block())
        at = self.position + self.at("(")
        variable = self.tokens[at].text
        return syntax.Loop(opener.line, variable, self.guarded(self.loop_range), self.block())

    def loop_range(self) -> Node:
        wrapped = self.take("(")
        self.name()
        self.expect("=")
        values = self.expression()
        if wrapped:
            self.expect(")")
        return values

    def attempt(self, opener: Token) -> Node:
        node = syntax.Try(opener.line, self.block(), [])
        if self.keyword("catch"):
            if self.token.kind == "name" and self.tokens[self.position + 1].kind == "stop":
                story = f"is the error that line {self.token.line} catches"
                node.handler.append(syntax.Broken(self.token.line, story, [self.name()], [], []))
            node.handler += self.block()
        return node

    def unfollowed(self, opener: Token) -> Node:
        body = self.block()
        while self.keyword(*DIVIDERS):
            body += self.block()
        return syntax.Unfollowed(opener.line, opener.text, body)

    def do_until(self, opener: Token) -> Node:
        self.position += 1
        body = self.block(until="until")
        if self.token.text == "until":
            self.position += 1
            self.guarded(self.expression)
        return syntax.Unfollowed(opener.line, "do", body)

    def function(self) -> None:
        line, start = self.token.line, self.position + 1
        while self.token.kind not in ("stop", "finish"):
            self.position += 1
        header = " ".join(token.text for token in self.tokens[start : self.position])
        outputs, _, call = header.rpartition("=")
        name, _, parameters = call.partition("(")
        takes, gives = [re.findall(r"\w+|~", part) for part in (parameters, outputs)]
        node = syntax.Function(line, name.strip(), takes, gives, [], nested=self.in_function)
        self.functions.setdefault(node.name, node)
        self.in_function = True
        node.body = self.block()
        self.in_function = node.nested
        self.keyword(*CLOSERS)


def _targets(node: Node) -> list[Node]:
    entries: list[Node | str] = [node]
    if isinstance(node, syntax.Brackets) and len(node.rows) == 1:
        entries = node.rows[0].entries
    targets = [entry for entry in entries if isinstance(entry, Node) and syntax.path_of(entry)]
    if not targets or len(targets) < len(entries):
        raise InputError("what stands left of the '=' is no variable")
    return targets


def _only_numbers(tokens: list[Token]) -> bool:
    kinds = {token.kind for token in tokens}
    return "number" in kinds and kinds <= {"number", "sign"}


def _broken(tokens: list[Token], story: str) -> Node:
    line = tokens[0].line
    names = [token.text for token in tokens if token.kind == "name"]
    if _only_numbers(tokens):
        return syntax.Stray(line)
    if any(token.kind == "ambiguous" for token in tokens):
        message = f'line {line}: MATLAB and Octave read the \\" in this string differently.'
        return syntax.Cut(line, message)
    if tokens[-1].text == "=":
        story = (
            f"has nothing after its '=' on line {line}. What MATLAB displays is rounded: "
            "paste what mat2str(X, 17) prints"
        )
    calls = [name.text for name, after in pairwise(tokens) if after.text == "("]
    return syntax.Broken(line, story, _possible_targets(tokens), names, calls)


def _possible_targets(tokens: list[Token]) -> list[str]:
    """The variables that a statement may set: those left of its last '=', outside parentheses."""
    names: list[str] = []
    found = depth = 0
    for before, token in pairwise([tokens[0]._replace(text=""), *tokens]):
        depth += (token.text in ("(", "{")) - (token.text in (")", "}"))
        if depth <= 0 and token.kind == "name" and before.text != ".":
            names.append(token.text)
        elif token.text in ("=", *_UPDATES) or before.text + token.text in ("++", "--"):
            found = len(names)
    return names[:found]
