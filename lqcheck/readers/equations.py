r"""Matrix equations typed as text, read into SymPy expressions. The text is never evaluated.

    equation = sum "=" sum [";"]
    sum      = product {("+" | "-") product}
    product  = factor {("*" | "/" | "\") factor}
    factor   = "-" factor | atom {"'" | ".T" | "^T" | "^" whole number}
    atom     = name | number | "I" | "eye(" size ")" | ["inv" | "transpose"] "(" sum ")"

Sizes are inferred: each matrix starts with two of its own, and those that must agree are merged.
So the SymPy expressions are built only once all the equations have been read. They are built as
written, since SymPy would cancel A*inv(A) and with it the hypothesis that A is invertible.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, count
from typing import NoReturn

import sympy as sp

from lqcheck.numerics.errors import InputError

LONGEST = 4000  # characters, of all the equations together
DEEPEST = 30
MOST_FACTORS = 256  # in one product, with powers written out

_NAME, _NUMBER = r"[^\W\d_]\w{0,30}", r"[0-9]{1,30}(?:\.[0-9]{1,30})?|\.[0-9]{1,30}"
_TOKEN = re.compile(rf"⁻¹|ᵀ|\.T\b|\.'|\*\*|==|(?:(?![ᵀ¹])\w){{1,31}}(?:\.[0-9]+)?|{_NUMBER}|\S")
_SPELLINGS = {"**": "^", "==": "=", "−": "-", "@": "*", "·": "*"}
_SPELLINGS |= dict.fromkeys(["ᵀ", ".T", ".'", "\N{RIGHT SINGLE QUOTATION MARK}"], "'")
_HINTS = {
    ".": "Entrywise operations are not supported",
    "[": "Block and explicit matrices are not supported",
    **dict.fromkeys("<>", "Only equations can be proved"),
}

Size = int | str | object  # a number, a name that the user gave, or a size not yet known


@dataclass(frozen=True)
class Identity:
    """The arguments of `prove`."""

    left: sp.Expr
    right: sp.Expr
    given: list[tuple[sp.Expr, sp.Expr]]
    symmetric: list[sp.MatrixSymbol]


@dataclass(frozen=True)
class _Piece:
    """Part of an equation: its sizes, or None for a scalar, and how to build it later."""

    shape: tuple[Size, Size] | None
    build: Callable[[], sp.Expr]
    factors: int = 1
    is_zero: bool = False  # a bare 0, which may stand for a matrix
    is_letter: bool = False


def read_identity(
    claim: str,
    given: Sequence[str] = (),
    symmetric: Iterable[str] = (),
    *,
    scalars: Iterable[str] = (),
    vectors: Iterable[str] = (),
    sizes: Iterable[str] = (),
) -> Identity:
    """Each item of the last four is as typed after its flag, such as "K,Q" or "B=n,m"."""
    if sum(map(len, (claim, *given))) > LONGEST:
        raise InputError(
            f"The equations are too long. Together they may have {LONGEST} characters."
        )
    letters = _Letters(_names(scalars))
    for name in _names(vectors):
        letters.merge(letters.declare(name)[1], 1, f"--vector {name}")
    for item in sizes:
        if not (found := re.fullmatch(r"(\w+)=(\w{1,9}),(\w{1,9})", item.replace(" ", ""))):
            raise InputError(f"--size takes a matrix and two sizes, as in B=n,m, not {item!r:.40}.")
        for size, word in zip(letters.declare(found[1]), found.groups()[1:], strict=True):
            letters.merge(size, int(word) if word.isdecimal() else word, f"--size {item}")
    mirrored = _names(symmetric)
    for name in mirrored:
        letters.merge(*letters.declare(name), f"--symmetric {name}")
    equations = [_Parser(text, letters).equation() for text in (claim, *given)]
    if unused := sorted({*letters.shapes, *letters.scalars} - letters.used):
        raise InputError(f"{unused[0]} is declared, but it is in no equation.")
    (left, right), *hypotheses = [(a.build(), b.build()) for a, b in equations]
    return Identity(left, right, hypotheses, [letters.matrix(name) for name in mirrored])


def _names(items: Iterable[str]) -> list[str]:
    names = [name for item in items for name in item.replace(",", " ").split()]
    for name in names:
        if name in ("I", "inv") or not re.fullmatch(_NAME, name):
            raise InputError(f"{name!r:.40} cannot be the name of a matrix or a scalar.")
    return names


class _Letters:
    """The letters of all the equations, and which of their sizes are the same."""

    def __init__(self, scalars: Iterable[str]) -> None:
        self.scalars = set(scalars)
        self.shapes: dict[str, tuple[Size, Size]] = {}
        self.used: set[str] = set()
        self._merged: dict[Size, Size] = {}

    def declare(self, name: str) -> tuple[Size, Size]:
        if name in self.scalars:
            raise InputError(f"{name} is declared both as a scalar and as a matrix.")
        return self.shapes.setdefault(name, (object(), object()))

    def merge(self, first: Size, second: Size, where: str) -> None:
        first, second = self._root(first), self._root(second)
        if first == second:
            return
        if isinstance(first, int | str) and isinstance(second, int | str):
            raise InputError(f"The sizes {first} and {second} would have to be equal, in {where}.")
        unknown, other = (second, first) if isinstance(first, int | str) else (first, second)
        self._merged[unknown] = other

    def size(self, size: Size) -> sp.Expr:
        """A size that nobody named gets the next free letter."""
        root = self._root(size)
        if not isinstance(root, int | str):
            taken = {*self.used, *self._merged.values()}
            free = (x for x in chain("nmpqr", (f"n{i}" for i in count(1))) if x not in taken)
            self._merged[root] = next(free)
            root = self._merged[root]
        return sp.Integer(root) if isinstance(root, int) else sp.Symbol(root)

    def is_one(self, size: Size) -> bool:
        """Whether it is known by now to be 1."""
        return self._root(size) == 1

    def matrix(self, name: str) -> sp.MatrixSymbol:
        return sp.MatrixSymbol(name, *map(self.size, self.shapes[name]))

    def _root(self, size: Size) -> Size:
        while size in self._merged:
            size = self._merged[size]
        return size


class _Parser:
    def __init__(self, text: str, letters: _Letters) -> None:
        self._letters, self._where = letters, f'"{text:.80}"'
        self._tokens = [_SPELLINGS.get(token, token) for token in reversed(_TOKEN.findall(text))]
        self._depth = 0

    def equation(self) -> tuple[_Piece, _Piece]:
        left = self._sum()
        self._expect("=")
        right = self._sum()
        self._take(";")
        self._expect("")
        if not (left.is_zero or right.is_zero):
            self._same_shape(self._alike([left, right]))
        return left, right

    def _sum(self) -> _Piece:
        terms = [self._product()]
        while self._peek() in ("+", "-"):
            self._take("+")  # a minus stays, as the sign of the next factor
            terms.append(self._product())
        if len(terms) == 1:
            return terms[0]
        terms = self._alike(terms)
        shape = self._same_shape(terms)
        kind = sp.MatAdd if shape else sp.Add
        return self._joined(kind, shape, terms, max(term.factors for term in terms))

    def _product(self) -> _Piece:
        factors = [_number(-1)] if self._take("-") else []
        factors.append(self._factor())
        while (sign := self._peek()) in ("*", "/", "\\"):
            self._take(sign)
            if sign == "\\":  # as in MATLAB, all that stands before it divides
                divisor = factors[0] if len(factors) == 1 else self._multiplied(factors)
                factors = [self._power(divisor, -1)]
            factor = self._factor()
            factors.append(self._power(factor, -1) if sign == "/" else factor)
        return factors[0] if len(factors) == 1 else self._multiplied(factors)

    def _factor(self) -> _Piece:
        self._depth += 1
        if self._depth > DEEPEST:
            self._refuse(f"Brackets and signs may nest {DEEPEST} deep")
        piece = self._multiplied([_number(-1), self._factor()]) if self._take("-") else self._atom()
        for _ in range(DEEPEST - self._depth):
            if self._take("⁻¹"):
                piece = self._power(piece, -1)
            elif self._take("'"):
                piece = _transposed(piece)
            elif self._take("^"):
                piece = _transposed(piece) if self._take("T") else self._raised(piece)
            else:
                break
        self._depth -= 1
        return piece

    def _raised(self, base: _Piece) -> _Piece:
        bracketed = self._take("(")
        sign = -1 if self._take("-") else 1
        if not re.fullmatch("[0-9]{1,3}", self._peek()):
            self._refuse("A power must be a small whole number, such as 2 or -1")
        exponent = sign * int(self._tokens.pop())
        if bracketed:
            self._expect(")")
        if self._peek() == "^":
            self._refuse("A power of a power needs brackets")
        return self._power(base, exponent)

    def _atom(self) -> _Piece:
        token = self._tokens.pop() if self._tokens else ""
        if token == "(":
            inner = self._sum()
            self._expect(")")
            return inner
        if token == "inv" or (re.fullmatch(_NAME, token) and self._peek() == "("):
            return self._call(token)
        if re.fullmatch(_NUMBER, token):
            return _number(Fraction(token))
        if not re.fullmatch(_NAME, token):
            self._unexpected("a letter, a number or a bracket", token)
        return self._letter(token)

    def _call(self, name: str) -> _Piece:
        self._expect("(")
        if name == "eye":
            piece = self._identity_of_size(self._tokens.pop() if self._tokens else "")
        elif name == "inv":
            piece = self._power(self._sum(), -1)
        elif name == "transpose":
            piece = _transposed(self._sum())
        else:
            hint = f". For a product, write {name}*(…)" if len(name) <= 2 else f", and not {name}"
            self._refuse(f"The only functions are inv, transpose and eye{hint}")
        self._expect(")")
        return piece

    def _identity_of_size(self, word: str) -> _Piece:
        if not re.fullmatch(r"\w{1,9}", word) or self._peek() != ")":
            self._refuse("eye takes one size, as in eye(n). Or write I, whose size is inferred")
        size, letters = int(word) if word.isdecimal() else word, self._letters
        letters.merge(object(), size, self._where)  # so that no other size takes this name
        return _Piece((size, size), lambda: sp.Identity(letters.size(size)))

    def _letter(self, name: str) -> _Piece:
        letters, size = self._letters, object()
        if name == "I":
            return _Piece((size, size), lambda: sp.Identity(letters.size(size)))
        letters.used.add(name)
        if name in letters.scalars:
            return _Piece(None, lambda: sp.Symbol(name))
        if name not in letters.shapes and not name[0].isupper():
            raise InputError(f"Say what {name} is: --scalar {name}, --vector {name}, or --size.")
        return _Piece(letters.declare(name), lambda: letters.matrix(name), is_letter=True)

    def _power(self, base: _Piece, exponent: int) -> _Piece:
        if base.shape:
            self._letters.merge(*base.shape, self._where)
        kind = sp.MatPow if base.shape else sp.Pow
        factors = base.factors * max(1, abs(exponent))
        return self._joined(kind, base.shape, [base, _number(exponent)], factors)

    def _multiplied(self, factors: list[_Piece]) -> _Piece:
        factors = self._with_numbers_placed(factors)
        shapes = [factor.shape for factor in factors if factor.shape]
        for i in range(len(shapes) - 1):
            self._letters.merge(shapes[i][1], shapes[i + 1][0], self._where)
        shape = (shapes[0][0], shapes[-1][1]) if shapes else None
        kind = sp.MatMul if shape else sp.Mul
        return self._joined(kind, shape, factors, sum(factor.factors for factor in factors))

    def _is_one_by_one(self, piece: _Piece) -> bool:
        return piece.shape is not None and all(map(self._letters.is_one, piece.shape))

    def _with_numbers_placed(self, factors: list[_Piece]) -> list[_Piece]:
        """Moves each number such as x'*y to a place in the product where a 1 × 1 matrix fits.

        MATLAB takes it as a scalar. Left where it stands, it would shrink the matrix beside it to
        one row or column, and the proof would be of another claim.
        """
        matrices = [factor for factor in factors if factor.shape]
        sizes = [factor.shape for factor in factors if factor.shape]
        is_one, numbers, start = self._letters.is_one, [], 0
        for end in range(len(matrices)):  # what comes first may be a number with no brackets
            is_compound = end > start or not matrices[end].is_letter
            if is_compound and is_one(sizes[start][0]) and is_one(sizes[end][1]):
                numbers, start = matrices[: end + 1], end + 1
        rest: list[_Piece] = []
        for factor in matrices[start:]:
            is_number = self._is_one_by_one(factor) and not factor.is_letter
            (numbers if is_number else rest).append(factor)
        if not numbers or not rest:
            return factors
        shapes = [factor.shape for factor in rest if factor.shape]
        places = [
            i + side for i, shape in enumerate(shapes) for side in (0, 1) if is_one(shape[side])
        ]
        if not places:
            self._refuse(
                "A number such as x'*y can multiply only a product with a vector in it. Use a "
                'letter for it, with --scalar s and --given "s = x\'*y"'
            )
        scalars = [factor for factor in factors if not factor.shape]
        return [*scalars, *rest[: places[0]], *numbers, *rest[places[0] :]]

    def _alike(self, pieces: list[_Piece]) -> list[_Piece]:
        """Beside a 1 × 1 matrix, a scalar is one too."""
        if not any(map(self._is_one_by_one, pieces)):
            return pieces
        unit = _Piece((1, 1), lambda: sp.Identity(1))
        return [piece if piece.shape else self._multiplied([piece, unit]) for piece in pieces]

    def _joined(
        self, kind: type, shape: tuple[Size, Size] | None, parts: list[_Piece], factors: int
    ) -> _Piece:
        if factors > MOST_FACTORS:
            self._refuse(f"With powers written out, a product may have {MOST_FACTORS} factors")
        return _Piece(shape, lambda: kind(*(p.build() for p in parts), evaluate=False), factors)

    def _same_shape(self, pieces: list[_Piece]) -> tuple[Size, Size] | None:
        shapes = [piece.shape for piece in pieces if piece.shape]
        if shapes and len(shapes) < len(pieces):
            self._refuse("A number stands where a matrix must. Write I for 1, or s*I for s")
        for shape in shapes[1:]:
            for ours, theirs in zip(shape, shapes[0], strict=True):
                self._letters.merge(ours, theirs, self._where)
        return shapes[0] if shapes else None

    def _peek(self) -> str:
        return self._tokens[-1] if self._tokens else ""

    def _take(self, token: str) -> bool:
        found = self._peek() == token
        if found and self._tokens:
            self._tokens.pop()
        return found

    def _expect(self, token: str) -> None:
        if not self._take(token):
            found = self._peek()
            is_factor = re.match(r"[\w(]", found) and token != "("
            self._unexpected(_shown(token), found, "Products need a *" if is_factor else "")

    def _unexpected(self, wanted: str, found: str, hint: str = "") -> NoReturn:
        hint = _HINTS.get(found, hint)
        self._refuse(f"Expected {wanted}, and found {_shown(found)}" + f". {hint}" * bool(hint))

    def _refuse(self, why: str) -> NoReturn:
        raise InputError(f"Cannot read {self._where}. {why}.")


def _number(value: Fraction | int) -> _Piece:
    return _Piece(None, lambda: sp.Rational(value.numerator, value.denominator), 1, value == 0)


def _transposed(piece: _Piece) -> _Piece:
    if not piece.shape:
        return piece
    rows, columns = piece.shape
    return _Piece((columns, rows), lambda: sp.Transpose(piece.build()), piece.factors)


def _shown(token: str) -> str:
    return f'"{token}"' if token else "the end"
