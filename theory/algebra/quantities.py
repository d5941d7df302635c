"""Scalars that are read off matrices, such as norms, as SymPy symbols that know their meaning."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, reduce
from typing import Any, TypeAlias

import sympy as sp

from lqcheck.theory.algebra import signs
from lqcheck.theory.algebra.terms import Term, flow, horizon, nodes, time, time_left

Expression: TypeAlias = Term | sp.Expr


class Measured(sp.Dummy):
    """A real number: the function `measure` of `operands`."""

    measure: str
    operands: tuple[Expression, ...]


@cache
def _quantity(measure: str, operands: tuple[Expression, ...], sign: str) -> Measured:
    # SymPy orders factors by name, so the name should not depend on what was derived first.
    parts = [x for operand in operands if isinstance(operand, Term) for x in nodes(operand)]
    letters = [x.args[0] for x in reversed(parts) if x.kind in ("symbol", "named")]
    quantity = Measured("_".join([measure, *letters]), **{sign: True})
    quantity.measure, quantity.operands = measure, operands
    return quantity


def norm(term: Term) -> sp.Expr:
    """The spectral norm. Transposes and scalar factors of known sign come out."""
    if term.kind == "identity":
        return sp.S.One
    if term.kind == "transpose":
        return norm(term.args[0])
    if term.kind == "inverse" and term.has("definite"):
        return 1 / least(term.args[0])
    if term.kind == "scaled":
        for size in (term.args[0], -term.args[0]):
            if signs.is_nonnegative(size):
                return size * norm(term.args[1])
    return _quantity("norm", (term,), "positive" if term.has("nonzero") else "nonnegative")


def least(term: Term) -> sp.Expr:
    """The least eigenvalue of the symmetric part."""
    return _quantity("least", (term,), "positive" if term.has("definite") else "real")


def abscissa(term: Term) -> sp.Expr:
    """The largest real part of an eigenvalue."""
    return _quantity("abscissa", (term.args[0] if term.kind == "transpose" else term,), "real")


def transient(term: Term) -> sp.Expr:
    """∫₀^∞ ‖exp(Dt)‖² dt, for a stable D."""
    return _quantity("transient", (term,), "positive")


def block_resolvent(size: sp.Expr, distance: Any) -> sp.Expr:
    """‖(gI − N)⁻¹‖, for the nilpotent Jordan block N of this size and a distance g > 0."""
    return _quantity("resolvent", (size, sp.sympify(distance)), "positive")


_MEASURES: dict[str, Any] = {
    "norm": norm,
    "least": least,
    "abscissa": abscissa,
    "transient": transient,
    "resolvent": block_resolvent,
}


@cache
def contents(expression: Expression) -> tuple[Expression, ...]:
    """Every matrix node and every scalar symbol within, inside norms and coefficients too."""
    return tuple(dict.fromkeys(_walk(expression)))


def _walk(expression: Expression) -> Iterator[Expression]:
    if isinstance(expression, Term):
        for node in nodes(expression):
            for argument in node.args:
                if isinstance(argument, sp.Expr):
                    yield from contents(argument)
            yield from (horizon, node) if node.kind == "integral" else (node,)
        return
    for atom in sorted(expression.free_symbols, key=str):
        for operand in getattr(atom, "operands", ()):
            yield from contents(operand)
        yield atom


def mentions(expression: Expression, *kinds: str) -> bool:
    return any(isinstance(part, Term) and part.kind in kinds for part in contents(expression))


def is_real(*expressions: Expression) -> bool:
    parts = [part for expression in expressions for part in contents(expression)]
    imaginary = any(
        isinstance(x, sp.Expr) and x.has(sp.I)
        for part in (*parts, *expressions)
        for x in (part.args if isinstance(part, Term) else [part])
    )
    return not imaginary and all(
        not part.has("complex") if isinstance(part, Term) else part.is_real for part in parts
    )


@cache
def varies(expression: Expression) -> bool:
    """Whether it may depend on time or chance."""
    return any(
        part.has("varying") if isinstance(part, Term) else part in (time, time_left)
        for part in contents(expression)
    )


def substitute(expression: Expression, mapping: Mapping[Any, Any]) -> Any:
    """Replaces terms and scalar symbols. An abbreviation whose body changes loses its name."""
    if expression in mapping:
        return mapping[expression]
    if isinstance(expression, Measured):
        return _MEASURES[expression.measure](*(substitute(x, mapping) for x in expression.operands))
    if isinstance(expression, sp.Expr):
        inner = expression.free_symbols - {expression}
        return expression.xreplace({x: substitute(x, mapping) for x in inner})
    args = tuple(
        substitute(x, mapping) if isinstance(x, Term | sp.Expr) else x for x in expression.args
    )
    if args == expression.args:
        return expression
    if expression.kind in _BUILDERS:
        return _BUILDERS[expression.kind](*args)
    return Term(expression.kind, args, expression.shape)


_BUILDERS: dict[str, Callable[..., Term]] = {
    "named": lambda _, body: body,
    "flow": flow,
    "inverse": lambda term: term.inverse,
    "transpose": lambda term: term.T,
    "product": lambda *factors: reduce(Term.__matmul__, factors),
}
