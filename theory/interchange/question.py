"""A user's identity between SymPy matrix expressions, read into plain trees.

Only what is listed here gets through. Anything else is refused, so nothing that the prover does
not understand can pass for a symbol.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

import sympy as sp
from sympy.logic.boolalg import BooleanAtom

MOST_NODES = 2000  # in all the equations together, with each power written out as a product
DEEPEST = 40
LARGEST_SIZE = 8  # of a size that is a number, since examples of that size must be built
LONGEST_NUMBER = 256  # bits

Kind = Literal["symbol", "number", "identity", "sum", "product", "transpose", "inverse"]
Shape = tuple[sp.Expr, sp.Expr]
ONE_BY_ONE: Shape = (sp.S.One, sp.S.One)

_SUPPORTED = (
    "prove takes matrix symbols, identity and zero matrices, sums, products, transposes, inverses "
    "and whole powers, with scalars that are built likewise from symbols and fractions."
)


class Unsupported(ValueError):
    """The question is malformed, past a limit, or uses something that the prover cannot judge."""


@dataclass(frozen=True)
class Node:
    """A scalar if `shape` is None, and otherwise a matrix. A sum of nothing is zero."""

    kind: Kind
    shape: Shape | None
    parts: tuple["Node", ...] = ()
    atom: Any = None  # the SymPy symbol or number

    def walk(self) -> Iterator["Node"]:
        """All the nodes within, innermost first."""
        for part in self.parts:
            yield from part.walk()
        yield self

    @property
    def symbols(self) -> list[sp.Expr]:
        return list(dict.fromkeys(node.atom for node in self.walk() if node.kind == "symbol"))

    @property
    def text(self) -> str:
        if self.kind in ("symbol", "number"):
            return str(self.atom).replace("-", "−")
        if self.kind == "identity":
            return "I"
        if self.kind == "sum":
            return " + ".join(part.text for part in self.parts).replace("+ −", "− ") or "0"
        if self.kind == "product":
            first, *rest = self.parts
            if first.shape is None and rest == [_UNIT]:  # a scalar, as a 1 × 1 matrix
                return first.text
            words = [first._within("sum"), *(part._within("sum", signed=True) for part in rest)]
            return "−" + " ".join(words[1:]) if words[0] == "−1" and rest else " ".join(words)
        mark = "ᵀ" if self.kind == "transpose" else "⁻¹"
        return self.parts[0]._within("sum", "product", "number", "transpose", "inverse") + mark

    def _within(self, *bracketed: Kind, signed: bool = False) -> str:
        text = self.text
        return f"({text})" if self.kind in bracketed or (signed and text[0] == "−") else text


_UNIT = Node("identity", ONE_BY_ONE)


@dataclass(frozen=True)
class Equation:
    left: Node
    right: Node

    @property
    def gap(self) -> Node:
        """The left side less the right."""
        minus = Node("number", None, atom=sp.S.NegativeOne)
        negated = Node("product", self.right.shape, (minus, self.right))
        return Node("sum", self.left.shape, (self.left, negated))

    @property
    def text(self) -> str:
        return f"{self.left.text} = {self.right.text}"


@dataclass(frozen=True)
class Question:
    """Does `claim` hold wherever `given` does, and every inverse in either exists?"""

    claim: Equation
    given: tuple[Equation, ...]
    symmetric: frozenset[sp.MatrixSymbol]

    @property
    def nodes(self) -> list[Node]:
        return [node for equation in (self.claim, *self.given) for node in equation.gap.walk()]

    @property
    def symbols(self) -> list[sp.Expr]:
        return sorted({node.atom for node in self.nodes if node.kind == "symbol"}, key=str)

    @property
    def sizes(self) -> list[sp.Symbol]:
        sizes = {size for node in self.nodes for size in node.shape or () if size.is_Symbol}
        return sorted(sizes, key=str)


def read_question(left: Any, right: Any, given: Any, symmetric: Any) -> Question:
    """Raises Unsupported, and names the cause, unless all of it is understood."""
    reader = _Reader()
    claim = reader.equation(left, right)
    pairs = map(_sides, _listed(given, "given"))
    hypotheses = tuple(reader.equation(*pair, needs_matrix=False) for pair in pairs)
    declared = _listed(symmetric, "symmetric")
    for matrix in declared:
        if not isinstance(matrix, sp.MatrixSymbol) or matrix.rows != matrix.cols:
            raise Unsupported(
                f"`symmetric` lists square matrix symbols, and {_brief(matrix)} is not one. "
                "For an expression M, put (M, M.T) in `given`."
            )
    question = Question(claim, hypotheses, frozenset(declared))
    _require_distinct_names([*{*question.symbols, *declared}, *question.sizes])
    return question


def require_telling_hypotheses(question: Question) -> None:
    """SymPy turns A⁻¹A = I into I = I, and a singular A would then pass for a counterexample."""
    for equation in question.given:
        has_inverse = any(node.kind == "inverse" for node in equation.left.walk())
        if equation.left == equation.right and not has_inverse:
            raise Unsupported(
                f"The hypothesis {_brief(equation.text)} says nothing. SymPy may have cancelled "
                "an inverse in it. To say that a matrix is invertible, give its inverse as both "
                "sides of a hypothesis."
            )


class _Reader:
    def __init__(self) -> None:
        self._room = MOST_NODES

    def equation(self, left: Any, right: Any, *, needs_matrix: bool = True) -> Equation:
        """A side that is a scalar counts as a 1 × 1 matrix, and 0 as a matrix of any shape."""
        written = [sp.Integer(side) if type(side) is int else side for side in (left, right)]
        sides = [None if side is sp.S.Zero else self._node(side, 0) for side in written]
        shapes = [side.shape for side in sides if side and side.shape]
        if needs_matrix and not shapes:
            raise Unsupported("The sides of the claim must be matrices, though one may be 0.")
        shape = shapes[0] if shapes else ONE_BY_ONE
        if shapes and shape != shapes[-1]:
            raise Unsupported(f"The two sides have different shapes, {shape} and {shapes[-1]}.")
        return Equation(*(_as_matrix(side, shape) for side in sides))

    def _node(self, expression: Any, depth: int) -> Node:
        self._room -= 1
        if self._room < 0 or depth > DEEPEST:
            raise Unsupported(
                f"The equations are too large. They may have {MOST_NODES} parts, with powers "
                f"written out, and nest {DEEPEST} deep."
            )
        if isinstance(expression, sp.MatPow | sp.Pow):  # an Inverse is a MatPow
            return self._power(expression, depth)
        if not isinstance(expression, sp.Add | sp.Mul | sp.Transpose):
            return _leaf(expression)
        parts = tuple(self._node(part, depth + 1) for part in expression.args)
        shapes = [part.shape for part in parts if part.shape]
        if isinstance(expression, sp.Transpose) and shapes:
            return Node("transpose", shapes[0][::-1], parts)
        if isinstance(expression, sp.Add) and len({part.shape for part in parts}) == 1:
            return Node("sum", parts[0].shape, parts)
        fits = all(shapes[i][1] == shapes[i + 1][0] for i in range(len(shapes) - 1))
        if isinstance(expression, sp.Mul) and fits:
            return Node("product", (shapes[0][0], shapes[-1][1]) if shapes else None, parts)
        raise Unsupported(
            f"The shapes in {_brief(expression)} do not fit. Sizes that are equal need one symbol."
        )

    def _power(self, power: sp.Expr, depth: int) -> Node:
        exponent = power.exp
        if not exponent.is_Integer:
            raise Unsupported(f"The power in {_brief(power)} is not a whole number. {_SUPPORTED}")
        # The base is read once for each factor, so that nested powers count in full.
        factors = [self._node(power.base, depth + 1)]
        shape = factors[0].shape
        if shape and shape[0] != shape[1]:
            raise Unsupported(f"{_brief(power.base)} is not square, so it has no power or inverse.")
        if exponent == 0:
            return Node("identity", shape) if shape else Node("number", None, atom=sp.S.One)
        factors += [self._node(power.base, depth + 1) for _ in range(abs(int(exponent)) - 1)]
        if exponent < 0:
            factors = [Node("inverse", shape, (factor,)) for factor in factors]
        return factors[0] if len(factors) == 1 else Node("product", shape, tuple(factors))


def _as_matrix(side: Node | None, shape: Shape) -> Node:
    if side is None:
        return Node("sum", shape)
    if side.shape:
        return side
    if shape != ONE_BY_ONE:
        raise Unsupported(
            f"One side is the scalar {_brief(side.text)}, and the other is {shape[0]} × "
            f"{shape[1]}. Multiply the scalar by an identity matrix."
        )
    return Node("product", shape, (side, _UNIT))


def _leaf(expression: Any) -> Node:
    # Exact types, since a subclass may mean something more, such as a random matrix.
    kind = type(expression)
    if kind is sp.MatrixSymbol:
        return Node("symbol", _shape(expression), atom=expression)
    if kind in (sp.Identity, sp.ZeroMatrix):
        return Node("identity" if kind is sp.Identity else "sum", _shape(expression))
    if kind in (sp.Symbol, sp.Dummy) and expression.is_commutative:
        return Node("symbol", None, atom=expression)
    if isinstance(expression, sp.Rational):
        if max(abs(expression.p), expression.q).bit_length() > LONGEST_NUMBER:
            raise Unsupported(f"A number has more than {LONGEST_NUMBER} bits.")
        return Node("number", None, atom=expression)
    if isinstance(expression, sp.Float):
        raise Unsupported(
            f"{float(expression):g} is a rounded number. Write an exact fraction, such as "
            "sympy.Rational(1, 2)."
        )
    if not isinstance(expression, sp.Basic):
        raise Unsupported(
            f"Expected a SymPy matrix expression, and got a value of type {kind.__name__}. "
            "Build it from sympy.MatrixSymbol."
        )
    raise Unsupported(f"{_brief(expression)} ({kind.__name__}) is not supported. {_SUPPORTED}")


def _shape(matrix: sp.MatrixExpr) -> Shape:
    for size in matrix.shape:
        if not (size.is_Symbol or (size.is_Integer and 1 <= size <= LARGEST_SIZE)):
            raise Unsupported(
                f"{_brief(matrix)} has the size {_brief(size)}. A size must be one symbol, which "
                f"stands for every size, or a number from 1 to {LARGEST_SIZE}."
            )
    return matrix.rows, matrix.cols


def _listed(items: Any, argument: str) -> list[Any]:
    if isinstance(items, str | sp.Expr) or not isinstance(items, Iterable):
        raise Unsupported(f"`{argument}` must be a list.")
    return list(items)


def _sides(pair: Any) -> tuple[Any, Any]:
    if isinstance(pair, sp.Eq):
        return pair.lhs, pair.rhs
    if isinstance(pair, tuple | list) and len(pair) == 2:
        return pair[0], pair[1]
    if isinstance(pair, bool | BooleanAtom):
        raise Unsupported(
            f"A hypothesis arrived as {pair}, since == and sympy.Eq compare their sides at once. "
            "Write it as a pair (left, right)."
        )
    raise Unsupported(
        "Each item of `given` is an equation, written as a pair. So one hypothesis is "
        "given=[(left, right)]."
    )


def _require_distinct_names(symbols: list[sp.Expr]) -> None:
    names = [str(symbol) for symbol in symbols]
    if "I" in names:
        raise Unsupported(
            "A symbol called I would read as the identity. Use sympy.Identity, or another name."
        )
    for name in names:
        if names.count(name) > 1:
            raise Unsupported(
                f"Two things are called {_brief(name)}. Give each matrix, scalar and size a name "
                "of its own, and always the same shape and assumptions."
            )


def _brief(value: Any) -> str:
    return f"{value!s:.60}"
