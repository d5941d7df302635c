"""Matrix terms of symbolic size, kept exactly as they were written.

SymPy's matrix expressions reorder and simplify themselves, which would hide a step from the
reader and from the checker. Scalars are ordinary SymPy expressions.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import sympy as sp

Shape = tuple[sp.Expr, sp.Expr]
SCALAR: Shape = (sp.S.One, sp.S.One)

horizon = sp.Symbol("T", nonnegative=True)
time = sp.Symbol("t", nonnegative=True)
time_left = sp.Symbol("τ", nonnegative=True)  # T − t
diagonal = sp.Symbol("k", nonnegative=True, integer=True)

# Linear maps that commute with transposition. All but "ito" also preserve the semidefinite order.
MAPS = ("trace", "integral", "ito", "mean", "lyapunov")

# Limits as T → ∞. One may not exist, so only a rule that shows that it does may write it.
LIMITS = ("limit", "limsup")

TRAITS = frozenset(
    {"symmetric", "definite", "invertible", "nonzero", "complex", "jordan"}
    | {"varying", "bounded", "increment"}
)
_IMPLIED = {
    "definite": ("symmetric", "invertible", "nonzero"),
    "invertible": ("nonzero",),
    "increment": ("varying",),
}


class IllFormed(ValueError):
    """A term or claim has no meaning: shapes clash, or an inverse may not exist."""


@dataclass(frozen=True)
class Term:
    """A node of a matrix expression. `@` multiplies matrices and `*` scales by a scalar."""

    kind: str
    args: tuple[Any, ...]
    shape: Shape

    @cached_property
    def _hash(self) -> int:
        return hash((self.kind, self.args, self.shape))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        # Most comparisons are settled by identity or by the hash, without a walk of both trees.
        return self is other or (
            isinstance(other, Term)
            and self._hash == other._hash
            and (self.kind, self.args, self.shape) == (other.kind, other.args, other.shape)
        )

    def __add__(self, other: "Term") -> "Term":
        if self.shape != other.shape:
            raise IllFormed(f"cannot add shapes {self.shape} and {other.shape}")
        return Term("sum", (*self._parts("sum"), *other._parts("sum")), self.shape)

    def __matmul__(self, other: "Term") -> "Term":
        if self.shape[1] != other.shape[0]:
            raise IllFormed(f"cannot multiply shapes {self.shape} and {other.shape}")
        if "identity" in (self.kind, other.kind):
            return other if self.kind == "identity" else self
        if self.kind == "scaled":
            return self.args[0] * (self.args[1] @ other)
        factors = (*self._parts("product"), *other._parts("product"))
        return Term("product", factors, (self.shape[0], other.shape[1]))

    def __rmul__(self, scalar: Any) -> "Term":
        scalar = sp.sympify(scalar, strict=True)
        if scalar.has(sp.Float):
            raise IllFormed("coefficients must be exact")
        if self.kind == "scaled":
            return (scalar * self.args[0]) * self.args[1]
        return self if scalar == 1 else Term("scaled", (scalar, self), self.shape)

    def __neg__(self) -> "Term":
        return -1 * self

    def __sub__(self, other: "Term") -> "Term":
        return self + -other

    @property
    def T(self) -> "Term":
        if self.kind == "transpose":
            return self.args[0]
        if self.kind == "identity" or self.has("symmetric"):
            return self
        return Term("transpose", (self,), self.shape[::-1])

    @property
    def inverse(self) -> "Term":
        if not self.has("invertible"):
            raise IllFormed("only a symbol that is declared invertible has an inverse")
        return self.args[0] if self.kind == "inverse" else Term("inverse", (self,), self.shape)

    def has(self, trait: str) -> bool:
        """Whether this is a symbol declared with the trait, or an inverse that inherits it."""
        if self.kind == "inverse":
            return trait not in ("jordan", "bounded") and self.args[0].has(trait)
        return self.kind == "symbol" and trait in self.args[1]

    def _parts(self, kind: str) -> tuple["Term", ...]:
        return self.args if self.kind == kind else (self,)


def symbol(name: str, rows: Any, columns: Any, *traits: str) -> Term:
    """A matrix, with some of the `TRAITS`. It is real unless it is declared complex.

    A varying matrix depends on time or chance; all others pass through integrals and means. It
    does not look into the future, and is square integrable, or even bounded if so declared. An
    increment is that of a Brownian motion.
    """
    closed = {*traits, *(implied for trait in traits for implied in _IMPLIED.get(trait, ()))}
    if unknown := closed - TRAITS:
        raise IllFormed(f"{name} has the unknown trait {min(unknown)!r}")
    if closed & {"symmetric", "invertible", "jordan"} and rows != columns:
        raise IllFormed(f"{name} must be square")
    if closed >= {"definite", "complex"}:
        raise IllFormed(f"only a real matrix can be definite, and {name} is complex")
    if "increment" in closed and closed != {"increment", "varying"}:
        raise IllFormed(f"{name} is a Brownian increment, so it can have no other trait")
    return Term("symbol", (name, frozenset(closed)), (as_size(rows), as_size(columns)))


def leading_traits(symbol: Term) -> frozenset[str]:
    """A symbol's traits, less those that follow from the others."""
    traits: frozenset[str] = symbol.args[1]
    return traits - {implied for trait in traits for implied in _IMPLIED.get(trait, ())}


def as_size(size: Any) -> sp.Expr:
    """A number of rows or columns: a positive integer, or a sum or product of such symbols."""
    size = sp.sympify(size, strict=True)
    parts = (part for part in sp.preorder_traversal(size) if not (part.is_Add or part.is_Mul))
    if not all(part.is_Atom and part.is_integer and part.is_positive for part in parts):
        raise IllFormed(f"the size {size} is not declared a positive integer")
    return size


def identity(size: Any) -> Term:
    size = as_size(size)
    return Term("identity", (), (size, size))


def zero(shape: Shape) -> Term:
    return Term("sum", (), (as_size(shape[0]), as_size(shape[1])))


def named(name: str, body: Term) -> Term:
    """An abbreviation: it prints as its name and means its body."""
    return Term("named", (name, body), body.shape)


def flow(D: Term, duration: Any) -> Term:
    """exp(D · duration)."""
    _square(D)
    duration = sp.sympify(duration, strict=True)
    return identity(D.shape[0]) if duration == 0 else Term("flow", (D, duration), D.shape)


def trace(body: Term) -> Term:
    return Term("trace", (_square(body),), SCALAR)


def integral(body: Term) -> Term:
    """∫₀ᵀ body dt."""
    return Term("integral", (body,), body.shape)


def ito_integral(body: Term) -> Term:
    """∫₀ᵀ body, where the body is linear in the increment dW."""
    return Term("ito", (body,), body.shape)


def mean(body: Term) -> Term:
    return Term("mean", (body,), body.shape)


def long_run(body: Term) -> Term:
    """The limit of body / T as T → ∞, almost surely."""
    return Term("limit", (body,), body.shape)


def long_run_upper(body: Term) -> Term:
    """The upper limit of a 1 × 1 body / T as T → ∞. It may be infinite."""
    if body.shape != SCALAR:
        raise IllFormed("only a number has an upper limit")
    return Term("limsup", (body,), SCALAR)


def lyapunov(D: Term, W: Term) -> Term:
    """∫₀^∞ exp(Dᵀt) W exp(Dt) dt, for a stable D."""
    if _square(D).shape != W.shape:
        raise IllFormed(f"a Lyapunov equation cannot mix shapes {D.shape} and {W.shape}")
    return Term("lyapunov", (D, W), W.shape)


def shift(size: sp.Expr) -> Term:
    """N, the nilpotent Jordan block."""
    size = as_size(size)
    return Term("shift", (size,), (size, size))


def series(coefficient: sp.Expr, size: sp.Expr) -> Term:
    """Σ coefficient · Nᵏ over the `diagonal` k from 0 to size − 1."""
    size = as_size(size)
    return Term("series", (sp.sympify(coefficient, strict=True), size), (size, size))


def _square(term: Term) -> Term:
    if term.shape[0] != term.shape[1]:
        raise IllFormed(f"shape {term.shape} is not square")
    return term


def nodes(term: Term) -> Iterator[Term]:
    """The term and all its subterms, innermost first."""
    for argument in term.args:
        if isinstance(argument, Term):
            yield from nodes(argument)
    yield term


def total(terms: list[Term], shape: Shape) -> Term:
    return reduce(Term.__add__, terms) if terms else zero(shape)


def from_sympy(expression: sp.Expr, meaning: Mapping[sp.Expr, Term]) -> Term:
    """A matrix expression of `formulas`, with each of its symbols read as the given term."""
    if expression in meaning:
        return meaning[expression]
    if isinstance(expression, sp.MatMul):
        coefficient, factors = expression.as_coeff_matrices()
        return coefficient * reduce(Term.__matmul__, (from_sympy(x, meaning) for x in factors))
    if isinstance(expression, sp.Mul) and expression.args[0].is_Rational:
        return expression.args[0] * from_sympy(sp.Mul(*expression.args[1:]), meaning)
    if isinstance(expression, sp.MatAdd):
        return reduce(Term.__add__, (from_sympy(part, meaning) for part in expression.args))
    if isinstance(expression, sp.Trace):
        return trace(from_sympy(expression.arg, meaning))
    if isinstance(expression, sp.Transpose):
        return from_sympy(expression.arg, meaning).T
    if isinstance(expression, sp.Inverse):
        return from_sympy(expression.arg, meaning).inverse
    raise IllFormed(f"no meaning was given for {expression}")
