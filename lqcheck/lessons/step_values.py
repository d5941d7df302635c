"""The two sides of each step on one concrete system, in doubles, to show where a bound is loose.

Readings illustrate and decide nothing. Values are passed by printed name, such as "K" or "ΔA".
Any larger term may be given too: an integral, a mean, or a difference such as ΔK that is too small
to be found by subtracting doubles.
"""

from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp
from scipy import linalg

from lqcheck.numerics.bounds.transient_energy import transient_integral
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.lyapunov import solve_lyapunov
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.quantities import Expression, Measured, contents, varies
from lqcheck.theory.algebra.terms import LIMITS, Term, diagonal, horizon

Reading = tuple[Any, Any]


class Reader:
    """Evaluates expressions. Sizes are taken from the matrices that were given."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._given = dict(values)
        self._known: dict[Expression, Any] = {}

    def pair(self, left: Expression, right: Expression) -> Reading | None:
        try:
            for symbol in (x for side in (left, right) for x in contents(side)):
                if _is_symbol(symbol) and text(symbol) in self._given:
                    self._given |= zip(
                        map(text, symbol.shape), self.value(symbol).shape, strict=True
                    )
            return self.value(left), self.value(right)
        except (LookupError, UndecidedError):
            return None

    def value(self, expression: Expression) -> Any:
        """Raises LookupError where there is none."""
        if expression not in self._known:
            self._known[expression] = self._compute(expression)
        return self._known[expression]

    def _compute(self, expression: Expression) -> Any:
        name = text(expression)
        if name in self._given:
            given = self._given[name]
            if not isinstance(expression, Term):
                return given
            return np.reshape(given, (-1, 1)) if np.ndim(given) < 2 else np.asarray(given)
        if isinstance(expression, Measured):
            return float(_OPERATIONS[expression.measure](*map(self.value, expression.operands)))
        if isinstance(expression, Term):
            return self._matrix(expression)
        if expression.is_Symbol:
            raise LookupError(name)
        values = {x: sp.sympify(self.value(x)) for x in expression.free_symbols}
        number = complex(expression.xreplace(values).evalf())
        return number if number.imag else number.real

    def _matrix(self, term: Term) -> Any:
        kind = term.kind
        if kind in ("symbol", "at", *LIMITS) or (
            kind in ("integral", "ito", "mean") and varies(term)
        ):
            raise LookupError(text(term))
        if kind == "integral":
            return self.value(horizon) * self.value(term.args[0])
        if kind in ("identity", "shift", "series") or not term.args:
            return self._pattern(term)
        return _OPERATIONS[kind](*(self.value(x) for x in term.args if not isinstance(x, str)))

    def _pattern(self, term: Term) -> Any:
        rows, columns = (int(self.value(size)) for size in term.shape)
        if term.kind == "series":
            first = [self.value(term.args[0].subs(diagonal, k)) for k in range(rows)]
            return np.triu(linalg.toeplitz(first))
        return np.eye(rows, columns, k=int(term.kind == "shift")) * (term.kind != "sum")


def _is_symbol(expression: Expression) -> bool:
    return isinstance(expression, Term) and expression.kind == "symbol"


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "named": lambda M: M,
    "mean": lambda M: M,
    "sum": lambda *parts: sum(parts),
    "product": lambda *parts: reduce(np.matmul, parts),
    "scaled": lambda c, M: c * M,
    "transpose": lambda M: M.T,
    "inverse": np.linalg.inv,
    "flow": lambda D, t: linalg.expm(D * t),
    "trace": lambda M: np.trace(M).reshape(1, 1),
    "lyapunov": solve_lyapunov,
    "norm": lambda M: np.linalg.norm(M, 2),
    "least": lambda M: np.linalg.eigvalsh((M + M.T) / 2)[0],
    "abscissa": lambda M: np.linalg.eigvals(M).real.max(),
    "transient": transient_integral,
    "entry": lambda M: M.item(),
    "log_det": lambda M: np.linalg.slogdet(M)[1],
    "resolvent": lambda n, g: 1 / linalg.svdvals(g * np.eye(int(n)) - np.eye(int(n), k=1))[-1],
}
