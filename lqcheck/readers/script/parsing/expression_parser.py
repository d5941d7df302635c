"""Parses one MATLAB expression, by precedence climbing."""

from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.exact_entries import quoted
from lqcheck.readers.formats.values import MAX_DEPTH, TOO_DEEP
from lqcheck.readers.script.parsing import syntax
from lqcheck.readers.script.parsing.syntax import Node
from lqcheck.readers.script.parsing.tokens import BRACKETS, Token

# From the loosest to the tightest. Signs, powers and transposes bind tighter than all of these.
_LEVELS = (
    ("||",),
    ("&&",),
    ("|",),
    ("&",),
    ("<", "<=", ">", ">=", "==", "~=", "!="),
    (":",),
    ("+", "-"),
    ("*", "/", "\\", ".*", "./", ".\\"),
)
_PRECEDENCE = {sign: level for level, signs in enumerate(_LEVELS) for sign in signs}
_TRANSPOSES = ("'", ".'")
_ENDS_ENTRY = (",", ";", "\n", "]", "}")
_LOOKAHEAD = 4


class ExpressionParser:
    """Reads tokens from left to right. Its faults are InputErrors without a final stop."""

    def __init__(self, tokens: list[Token]) -> None:
        end = Token("finish", "", tokens[-1].line if tokens else 1)
        self.tokens, self.position = [*tokens, *[end] * _LOOKAHEAD], 0
        self.depth = 0
        self.in_matrix = False  # where a space may separate two entries
        self.cell = ""  # the entry of the outermost matrix that is being read

    @property
    def token(self) -> Token:
        return self.tokens[self.position]

    def at(self, *signs: str) -> bool:
        token = self.tokens[self.position]
        return token.kind == "sign" and token.text in signs

    def take(self, *signs: str) -> str | None:
        if not self.at(*signs):
            return None
        self.position += 1
        return self.tokens[self.position - 1].text

    def expect(self, sign: str) -> None:
        if not self.take(sign):
            raise self.unexpected()

    def name(self) -> str:
        if self.token.kind != "name" and not self.at("~"):
            raise self.unexpected()
        self.position += 1
        return self.tokens[self.position - 1].text

    def unexpected(self) -> InputError:
        if self.token.kind in ("finish", "stop"):
            return InputError("the expression ends too early")
        return InputError(f"{quoted(self.token.text)} is not expected here")

    def expression(self, loosest: int = 0) -> Node:
        node = self.signed(powers=True)
        while (level := self.operator_level()) >= loosest:
            line = self.token.line
            rest: list[tuple[str, Node | None]] = []
            while self.operator_level() == level:
                sign = self.token.text
                self.position += 1
                rest.append((sign.replace("!", "~"), self.expression(level + 1)))
            if rest[0][0] != ":":
                node = syntax.Chain(line, node, rest)
            elif len(rest) > 2:
                raise InputError("a range has two parts or three")
            else:
                node = syntax.Range(line, [node, *(part for _, part in rest if part)])
        return node

    def operator_level(self) -> int:
        """The precedence of the binary operator that comes next, or −1 if none does."""
        if self.token.kind != "sign" or self.sign_starts_entry(self.position):
            return -1
        return _PRECEDENCE.get(self.token.text, -1)

    def sign_starts_entry(self, at: int) -> bool:
        """[1 -2] has two entries, but [1 - 2] and [1-2] have one."""
        sign, after = self.tokens[at : at + 2]
        return self.in_matrix and sign.text in ("+", "-") and sign.spaced and not after.spaced

    def signed(self, *, powers: bool) -> Node:
        """-2^2 is -4, and 2^-2^2 is (2^-2)^2."""
        line, signs = self.token.line, []
        while sign := self.take("+", "-", "~", "!"):
            signs.append(sign.replace("!", "~"))
        node = self.access()
        rest: list[tuple[str, Node | None]] = []
        while powers and (sign := self.take("^", ".^", *_TRANSPOSES)):
            rest.append(("'", None) if sign in _TRANSPOSES else (sign, self.signed(powers=False)))
        node = syntax.Chain(line, node, rest) if rest else node
        return syntax.Unary(line, signs, node) if signs else node

    def access(self) -> Node:
        base = self.primary()
        suffixes = []
        while self.at("(", "{", ".") and not (self.in_matrix and self.token.spaced):
            line, bracket = self.token.line, self.token.text
            if not self.take("."):
                arguments = self.arguments(bracket)
            elif self.at("("):
                arguments = self.arguments("(")
            else:
                arguments = [syntax.String(line, self.name())]
            if bracket == "." and len(arguments) != 1:
                raise InputError("a field needs one name")
            suffixes.append(syntax.Suffix(line, bracket, arguments))
        if not suffixes:
            return base
        last_line = self.tokens[self.position - 1].line
        return _without_feval(syntax.Access(base.line, base, suffixes, last_line))

    def primary(self) -> Node:
        token = self.token
        if token.kind in ("number", "name", "string"):
            self.position += 1
            if token.kind == "string":
                quote = token.text[0]
                text = token.text[1:-1].replace(2 * quote, quote)
                return syntax.String(token.line, text, double_quoted=quote == '"')
            return (syntax.Name if token.kind == "name" else syntax.Number)(token.line, token.text)
        if self.at("[", "{"):
            return self.brackets()
        if self.at("@"):
            return self.handle()
        outer = self.enter("(")
        inside = self.expression()
        self.expect(")")
        self.leave(outer)
        # The wrapper keeps (A) from passing for a target, and (f)(x) for a call.
        return syntax.Chain(token.line, inside, [])

    def handle(self) -> Node:
        line = self.token.line
        outer = self.enter("@")
        self.in_matrix = outer
        parameters = self.parameters() if self.at("(") else None
        body = syntax.Name(line, self.name()) if parameters is None else self.expression()
        self.leave(outer)
        return syntax.Lambda(line, parameters, body)

    def parameters(self) -> list[str]:
        self.expect("(")
        names: list[str] = []
        while not self.take(")"):
            if names:
                self.expect(",")
            names.append(self.name())
        return names

    def arguments(self, bracket: str) -> list[Node]:
        outer = self.enter(bracket)
        self.in_matrix = False
        found: list[Node] = []
        while not self.take(BRACKETS[bracket]):
            if found:
                self.expect(",")
            token, after = self.tokens[self.position : self.position + 2]
            if token.kind == "name" and after.text == "=":  # Name=value is short for 'Name', value
                found.append(syntax.String(token.line, token.text))
                self.position += 2
            found.append(syntax.Colon(token.line) if self.take(":") else self.expression())
        self.leave(outer)
        return found

    def enter(self, bracket: str) -> bool:
        self.expect(bracket)
        outer, self.in_matrix, self.depth = self.in_matrix, bracket != "(", self.depth + 1
        if self.depth > MAX_DEPTH:
            raise InputError(TOO_DEEP)
        return outer

    def leave(self, outer: bool) -> None:
        self.in_matrix, self.depth = outer, self.depth - 1

    def brackets(self) -> syntax.Brackets:
        line, bracket = self.token.line, self.token.text
        outer = self.enter(bracket)
        rows: list[syntax.Row] = []
        while not self.take(BRACKETS[bracket]):
            if not self.take(";", "\n"):
                rows.append(self.row(len(rows) + 1, BRACKETS[bracket]))
        self.leave(outer)
        if self.depth == 0:
            self.cell = ""
        return syntax.Brackets(line, bracket, rows)

    def row(self, number: int, closer: str) -> syntax.Row:
        row = syntax.Row(self.token.line, [])
        self.take(",")  # MATLAB allows one comma before a row, as it does after
        while not self.at(";", "\n", closer):
            if self.depth == 1:
                self.cell = f", row {number}, column {len(row.entries) + 1}"
            if self.at(","):
                raise InputError("the entry is empty")
            row.entries.append(self.entry())
            if not self.take(",") and not self.token.spaced and self.token.text not in _ENDS_ENTRY:
                raise self.unexpected()
        return row

    def entry(self) -> Node | str:
        sign = self.token.text if self.at("+", "-") else ""
        at = self.position + len(sign)
        number, after = self.tokens[at : at + 2]
        if sign == "" and number.text == "~" and after.text in _ENDS_ENTRY:
            return syntax.Name(number.line, self.name())  # as in [~, P] = …
        ended = after.text in _ENDS_ENTRY or (after.kind == "number" and after.spaced)
        if number.kind == "number" and (ended or self.sign_starts_entry(at + 1)):
            self.position = at + 1
            return sign + number.text
        return self.expression()


def _without_feval(node: syntax.Access) -> syntax.Access:
    """feval('f', x) and feval(@f, x) are f(x)."""
    match syntax.called(node):
        case "feval", [
            syntax.String(text=name) | syntax.Lambda(parameters=None, body=syntax.Name(name=name)),
            *arguments,
        ]:
            node.base = syntax.Name(node.line, name)
            node.suffixes[0].arguments = arguments
    return node
