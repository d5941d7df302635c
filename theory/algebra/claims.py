"""What a step asserts: an equation or an inequality, between matrices or between scalars."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

import sympy as sp

from lqcheck.theory.algebra import printing
from lqcheck.theory.algebra.quantities import Expression, abscissa, contents, substitute
from lqcheck.theory.algebra.terms import SCALAR, IllFormed, Term, zero

Relation = Literal["=", "<=", "<"]


@dataclass(frozen=True)
class Assertion:
    """Between square matrices, M <= N says that xᵀMx ≤ xᵀNx for every real x."""

    left: Any
    relation: Relation
    right: Any

    def __post_init__(self) -> None:
        if self.relation not in get_args(Relation):
            raise IllFormed(f"a claim cannot have the relation {self.relation!r}")
        if isinstance(self.left, Term) != isinstance(self.right, Term):
            raise IllFormed("a claim cannot compare a matrix with a scalar")
        if not self.is_matrix:
            return
        rows, columns = self.gap.shape
        if self.relation == "<" or (self.relation == "<=" and rows != columns):
            raise IllFormed("only square matrices are ordered, and not strictly")

    @property
    def is_matrix(self) -> bool:
        return isinstance(self.left, Term)

    @property
    def gap(self) -> Any:
        return self.right - self.left

    @property
    def contents(self) -> tuple[Expression, ...]:
        return contents(self.left) + contents(self.right)

    @property
    def text(self) -> str:
        sign = "⪯" if self._is_ordering else self.relation.replace("<=", "≤")
        return f"{printing.text(self.left)} {sign} {printing.text(self.right)}"

    @property
    def latex(self) -> str:
        sign = r"\preceq" if self._is_ordering else self.relation.replace("<=", r"\le")
        return f"{printing.latex(self.left)} {sign} {printing.latex(self.right)}"

    @property
    def _is_ordering(self) -> bool:
        return self.is_matrix and self.relation == "<=" and self.left.shape != SCALAR

    def substitute(self, mapping: Mapping[Any, Any]) -> "Assertion":
        return Assertion(
            substitute(self.left, mapping), self.relation, substitute(self.right, mapping)
        )

    def times(self, weight: Any) -> "Use":
        return Use(self).times(weight)

    def around(self, Z: Term) -> "Use":
        return Use(self, Z=Z)


@dataclass(frozen=True)
class Use:
    """A fact as a premise: its gap G enters a sum as weight · ZᵀGZ."""

    fact: Assertion
    weight: sp.Expr = sp.S.One
    Z: Term | None = None

    def times(self, weight: Any) -> "Use":
        return replace(self, weight=self.weight * weight)


def _claim(left: Any, relation: Relation, right: Any) -> Assertion:
    shape = next((side.shape for side in (left, right) if isinstance(side, Term)), None)
    sides = [
        side if isinstance(side, Term) else zero(shape) if shape and side == 0 else sp.S(side)
        for side in (left, right)
    ]
    return Assertion(sides[0], relation, sides[1])


def equal(left: Any, right: Any) -> Assertion:
    return _claim(left, "=", right)


def at_most(left: Any, right: Any) -> Assertion:
    return _claim(left, "<=", right)


def below(left: Any, right: Any) -> Assertion:
    return _claim(left, "<", right)


def stable(D: Term) -> Assertion:
    return below(abscissa(D), 0)


def square(Z: Term, weight: Term | None = None) -> Use:
    """The premise that ZᵀZ is semidefinite, or ZᵀWZ for a weight W that is."""
    return (at_most(0, 1) if weight is None else at_most(0, weight)).around(Z)
