"""Scalars that are read off matrices, such as norms, as SymPy symbols that know their meaning."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, reduce
from typing import Any, TypeAlias

import sympy as sp

from lqcheck.theory.algebra import signs
from lqcheck.theory.algebra.terms import (
    LIMITS,
    IllFormed,
    Term,
    as_size,
    diagonal,
    flow,
    horizon,
    time,
    time_left,
)

Expression: TypeAlias = Term | sp.Expr


class Measured(sp.Dummy):
    """A real number: the function `measure` of `operands`."""

    measure: str
    operands: tuple[Expression, ...]


@cache
def _quantity(measure: str, operands: tuple[Expression, ...], sign: str) -> Measured:
    quantity = Measured("_".join([measure, *map(_spelled, operands)]), **{sign: True})
    quantity.measure, quantity.operands = measure, operands
    return quantity


def _spelled(operand: Expression) -> str:
    """The operand within a quantity's name, so that ‖P‖ is norm_P and ‖P⁻¹‖ is norm_P_inv."""
    if not isinstance(operand, Term):
        return str(operand)
    if operand.kind in ("symbol", "named"):
        return str(operand.args[0])
    parts = [_spelled(part) for part in operand.args]
    if operand.kind in _SUFFIXES:
        return parts[0] + _SUFFIXES[operand.kind]
    if operand.kind in _SEPARATORS:
        return f"({_SEPARATORS[operand.kind].join(parts)})"
    return f"{operand.kind}({','.join(parts)})" if parts else "I"


_SUFFIXES = {"inverse": "_inv", "transpose": "_T"}
_SEPARATORS = {"sum": "+", "product": "·", "scaled": "·"}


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
    """The least eigenvalue of a symmetric matrix."""
    return _quantity("least", (term,), "positive" if term.has("definite") else "real")


def abscissa(term: Term) -> sp.Expr:
    """The largest real part of an eigenvalue."""
    return _quantity("abscissa", (term.args[0] if term.kind == "transpose" else term,), "real")


def transient(term: Term) -> sp.Expr:
    """∫₀^∞ ‖exp(Dt)‖² dt, for a stable D."""
    return _quantity("transient", (term,), "positive")


def block_resolvent(size: sp.Expr, distance: Any) -> sp.Expr:
    """‖(gI − N)⁻¹‖, for the nilpotent Jordan block N of this size and a distance g > 0."""
    return _quantity("resolvent", (as_size(size), sp.sympify(distance)), "positive")


def entry(term: Term) -> sp.Expr:
    """The number that a real 1 × 1 matrix holds. A real factor comes out."""
    if term.kind == "scaled" and signs.is_real(term.args[0]):
        return term.args[0] * entry(term.args[1])
    return _quantity("entry", (term,), "real")


def log_det(term: Term) -> sp.Expr:
    """The logarithm of the determinant, for a definite matrix."""
    return _quantity("log_det", (term,), "real")


def mixture(N: Term, V: Term) -> sp.Expr:
    """The mean of exp(zᵀN − zᵀVz/2) over a standard Gaussian vector z, for V ⪰ 0."""
    return _quantity("mixture", (N, V), "positive")


def dimension(A: Term, B: Term) -> sp.Expr:
    """The dimension of the manifold of all pairs A, B that meet a chain's hypotheses."""
    return _quantity("dimension", (A, B), "nonnegative")


_MEASURES: dict[str, Any] = {
    "norm": norm,
    "least": least,
    "abscissa": abscissa,
    "transient": transient,
    "resolvent": block_resolvent,
    "entry": entry,
    "log_det": log_det,
    "mixture": mixture,
}


@cache
def contents(expression: Expression) -> tuple[Expression, ...]:
    """Every matrix node and every scalar symbol within, inside norms and coefficients too."""
    return tuple(dict.fromkeys(_walk(expression)))


def _walk(expression: Expression) -> Iterator[Expression]:
    if isinstance(expression, Term):
        for kind in (Term, sp.Expr):
            for argument in expression.args:
                if isinstance(argument, kind):
                    yield from contents(argument)
        if expression.kind in ("integral", "ito"):
            yield horizon
        yield expression
        return
    for atom in sorted(expression.free_symbols, key=str):
        for operand in getattr(atom, "operands", ()):
            yield from contents(operand)
        yield atom


def mentions(expression: Expression, *kinds: str) -> bool:
    return any(isinstance(part, Term) and part.kind in kinds for part in contents(expression))


@cache
def _is_real(expression: Expression) -> bool:
    if not isinstance(expression, Term):
        return signs.is_real(expression)
    operands = [x for x in expression.args if isinstance(x, Term | sp.Expr)]
    return not expression.has("complex") and all(map(_is_real, operands))


def is_real(*expressions: Expression) -> bool:
    """Whether each is real by its form: no complex matrix, coefficient or duration."""
    return all(map(_is_real, expressions))


@cache
def is_random(expression: Expression) -> bool:
    """Whether it has a varying matrix in it."""
    return any(isinstance(part, Term) and part.has("varying") for part in contents(expression))


@cache
def varies(expression: Expression) -> bool:
    """Whether it may depend on time or chance."""
    return is_random(expression) or not {time, time_left}.isdisjoint(contents(expression))


def depends_on_horizon(expression: Expression) -> bool:
    return not {horizon, time_left}.isdisjoint(contents(expression))


def substitute(expression: Expression, mapping: Mapping[Any, Any]) -> Any:
    """Replaces terms and scalar symbols. An abbreviation whose body changes loses its name.

    Raises IllFormed where that would change a shape, or carry a symbol into or out of the reach
    of a sum, integral, mean or limit that binds it.
    """
    if expression in mapping:
        new = mapping[expression]
        if not isinstance(expression, Term):
            return sp.sympify(new, strict=True)
        if not isinstance(new, Term) or new.shape != expression.shape:
            raise IllFormed(f"a replacement must keep the shape {expression.shape}")
        return new
    if isinstance(expression, Measured):
        operands = tuple(substitute(x, mapping) for x in expression.operands)
        if operands == expression.operands:
            return expression
        if expression.measure not in _MEASURES:
            raise IllFormed(f"a {expression.measure} binds its letters")
        return _MEASURES[expression.measure](*operands)
    if isinstance(expression, sp.Expr):
        inner = expression.free_symbols - {expression}
        return expression.xreplace({x: substitute(x, mapping) for x in inner})
    if any(x in mapping for size in expression.shape for x in size.free_symbols):
        raise IllFormed("a size cannot be replaced")
    if expression.kind in _BINDS:
        _refuse_capture(expression, mapping)
    args = tuple(
        substitute(x, mapping) if isinstance(x, Term | sp.Expr) else x for x in expression.args
    )
    if args == expression.args:
        return expression
    if expression.kind in _BUILDERS:
        return _BUILDERS[expression.kind](*args)
    return Term(expression.kind, args, expression.shape)


# For each kind of node that binds symbols: whether an expression has one of them in it.
_BINDS: dict[str, Callable[[Expression], bool]] = {
    "series": lambda x: diagonal in contents(x),
    "integral": varies,
    "ito": varies,
    "at": varies,
    "mean": is_random,
    **dict.fromkeys(LIMITS, depends_on_horizon),
}


def _refuse_capture(binder: Term, mapping: Mapping[Any, Any]) -> None:
    is_bound = _BINDS[binder.kind]
    for old in (part for part in contents(binder) if part in mapping):
        # An integral does not name its upper end T, so T cannot be replaced in it.
        upper_end = old == horizon and binder.kind in ("integral", "ito")
        new = substitute(old, mapping)
        if new != old and (upper_end or is_bound(old) or is_bound(new)):
            raise IllFormed(f"the replacement meets a symbol that is bound in a {binder.kind}")


_BUILDERS: dict[str, Callable[..., Term]] = {
    "named": lambda _, body: body,
    "flow": flow,
    "inverse": lambda term: term.inverse,
    "transpose": lambda term: term.T,
    "product": lambda *factors: reduce(Term.__matmul__, factors),
}
