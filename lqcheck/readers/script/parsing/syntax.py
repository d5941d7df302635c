"""The syntax tree of a script.

A run of operators or of indices is one flat node, so that the depth of a tree is that of the
brackets and blocks in its text, which is limited.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

_SEQUENCES = (list, tuple)
_LEAVES = (str, int)


@dataclass(eq=False)
class Node:
    line: int


@dataclass(eq=False)
class Number(Node):
    text: str


@dataclass(eq=False)
class String(Node):
    text: str
    double_quoted: bool = False


@dataclass(eq=False)
class Name(Node):
    """A variable, a function that is called with no arguments, `end` in an index, or `~`."""

    name: str


@dataclass(eq=False)
class Colon(Node):
    """A lone colon, as an index."""


@dataclass(eq=False)
class Range(Node):
    parts: list[Node]  # first:last, or first:step:last


@dataclass(eq=False)
class Unary(Node):
    signs: list[str]  # from the outside in
    operand: Node


@dataclass(eq=False)
class Chain(Node):
    """Operators of equal precedence, from left to right. A transpose has no right operand."""

    first: Node
    rest: list[tuple[str, Node | None]]


@dataclass(eq=False)
class Suffix(Node):
    """One of (…), {…} and .name. A field's name is its one argument."""

    bracket: str
    arguments: list[Node]


@dataclass(eq=False)
class Access(Node):
    """A call, an index or a field, or several in a row: plant.A(1, :)."""

    base: Node
    suffixes: list[Suffix]
    last_line: int


@dataclass(eq=False)
class Row(Node):
    """A row of a matrix. An entry that is a plain number is kept as its text, for speed."""

    entries: list[Node | str]


@dataclass(eq=False)
class Brackets(Node):
    bracket: str  # [ for a matrix, { for a cell array
    rows: list[Row]
    whole: bool = False  # it is all of a right-hand side, so it may be Python's list of rows


@dataclass(eq=False)
class Lambda(Node):
    """@(x) body, or with no parameters at all, the handle @name."""

    parameters: list[str] | None
    body: Node


@dataclass(eq=False)
class Assignment(Node):
    targets: list[Node]
    value: Node


@dataclass(eq=False)
class Evaluation(Node):
    """An expression that stands alone. A command is a call with strings for its arguments."""

    value: Node


@dataclass(eq=False)
class If(Node):
    """Also a switch. The condition of an `else` is None."""

    branches: list[tuple[Node | None, list[Node]]]


@dataclass(eq=False)
class Loop(Node):
    """`for variable = head`, or with no variable, `while head`."""

    variable: str | None
    head: Node
    body: list[Node]


@dataclass(eq=False)
class Try(Node):
    body: list[Node]
    handler: list[Node]


@dataclass(eq=False)
class Unfollowed(Node):
    """A block whose order of execution is not followed, such as Octave's do … until."""

    keyword: str
    body: list[Node]


@dataclass(eq=False)
class Jump(Node):
    keyword: str  # break, continue or return


@dataclass(eq=False)
class Broken(Node):
    """Text that could not be parsed. As a statement, it may assign `targets`."""

    story: str  # follows a variable's name: "cannot be read at line 3: …"
    targets: list[str]
    names: list[str]  # all that it mentions
    calls: list[str]  # those of them that a parenthesis follows


@dataclass(eq=False)
class Stray(Node):
    """Numbers that stand alone, as after the decimal comma of R = 1,5."""


@dataclass(eq=False)
class Cut(Node):
    """The place from which the text cannot be followed at all."""

    message: str


@dataclass(eq=False)
class Function(Node):
    name: str
    parameters: list[str]
    outputs: list[str]
    body: list[Node]
    nested: bool  # inside another function, whose variables it shares


@dataclass(eq=False)
class Script(Node):
    body: list[Node]
    functions: dict[str, Function]


def walk(*roots: object) -> Iterator[Node]:
    """Every node at or below `roots`, in the order of the text."""
    pending = list(reversed(roots))
    while pending:
        item = pending.pop()
        if isinstance(item, Node):
            yield item
            item = vars(item)
        if isinstance(item, dict):
            item = list(item.values())
        if isinstance(item, _SEQUENCES):
            pending += [part for part in reversed(item) if not isinstance(part, _LEAVES)]


def called(node: Node) -> tuple[str, list[Node]] | None:
    """The name and the arguments, if the node has the form name(…) or is a bare name."""
    match node:
        case Name(name=name):
            return name, []
        case Access(base=Name(name=name), suffixes=[Suffix(bracket="(") as first, *_]):
            return name, first.arguments
    return None


def ends_in_braces(node: Node) -> bool:
    return isinstance(node, Access) and node.suffixes[-1].bracket == "{"


def may_be_list(node: Node) -> bool:
    """Whether it may stand for any number of values, as c{:} and a struct array's field do."""
    return isinstance(node, Access) and node.suffixes[-1].bracket != "("


def path_of(node: Node) -> tuple[str, ...]:
    """The variable and the plain fields that an access begins with: plant.A(1) is (plant, A)."""
    if isinstance(node, Name):
        return (node.name,)
    if not (isinstance(node, Access) and isinstance(node.base, Name)):
        return ()
    path = [node.base.name]
    for suffix in node.suffixes:
        if suffix.bracket != "." or not isinstance(field := suffix.arguments[0], String):
            break
        path.append(field.text)
    return tuple(path)
