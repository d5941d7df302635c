"""The checker's terms as SymPy expressions, in letters that are Python identifiers.

The symbols carry no assumptions, so `sympy.Symbol("rho")` and the key "rho" of `subs` both find
them. The signs that a formula needs are among its chain's hypotheses.
"""

import re
import unicodedata
from functools import reduce
from operator import add, mul

import sympy as sp

from lqcheck.theory.algebra import printing, terms
from lqcheck.theory.algebra.quantities import Expression, Measured
from lqcheck.theory.algebra.terms import SCALAR, Term
from lqcheck.theory.interchange.matrix_functions import (
    TIME,
    Flow,
    Integral,
    Kronecker,
    Lyapunov,
    Signal,
    Trace,
    Transpose,
    differentiable,
)

HORIZON = sp.Symbol("T")

# These abbreviations stay as letters, since a user has them at hand. Others are written out.
KEPT = ("L", "D", "D*", "D₁", "Σ")

_MARKS = {"*": "_star", "′": "_prime", " ": "_"}
_RENAMED = {"E": "model_error", "dW": "dW_dt"}  # SymPy prints Euler's number as E
_MEASURES = {
    "norm": ("norm_{}", "the spectral norm of {}"),
    "least": ("lambda_min_{}", "the least eigenvalue of {}"),
    "abscissa": ("abscissa_{}", "the largest real part of an eigenvalue of {}"),
    "log_det": ("log_det_{}", "log det {}"),
    "transient": ("transient_{}", "∫‖exp({}t)‖² dt, over t ≥ 0"),
}
_LATEX = {"dW_dt": r"\dot{W}", "kappa_star": r"\kappa_\star"}


class Translation:
    """Translates the formulas of one statement, and remembers the letters that they use."""

    def __init__(self) -> None:
        self.latex: dict[sp.Expr, str] = {}
        self.meanings: dict[str, str] = {}  # of norms and the like
        self._integrating = False  # what varies is a path within an integral, and a value outside

    def of(self, expression: Expression) -> sp.Expr:
        """A trace, and an integral of a 1 × 1 matrix, become scalars."""
        if isinstance(expression, Term):
            return differentiable(self._term(expression))
        if isinstance(expression, sp.MatrixSymbol):
            return self._matrix(expression.name, expression.shape, sp.latex(expression))
        if expression == terms.time_left:
            return self.of(terms.horizon - terms.time)
        if expression.is_Symbol:
            return self._scalar(expression)
        if not expression.args:
            return expression
        ours = {sp.Trace: Trace, sp.Transpose: Transpose, sp.KroneckerProduct: Kronecker}
        return ours.get(expression.func, expression.func)(*map(self.of, expression.args))

    def _term(self, term: Term) -> sp.Expr:
        kind, args = term.kind, term.args
        if kind == "symbol" or (kind == "named" and args[0] in KEPT):
            letter = self._matrix(args[0], term.shape, printing.latex(term))
            is_path = self._integrating and term.has("varying")
            return Signal(letter, self.of(terms.time)) if is_path else letter
        if kind == "named":
            return self._term(args[1])
        if kind == "identity":
            return sp.Identity(self.of(term.shape[0]))
        if kind in ("integral", "ito") and term.shape == SCALAR:
            self._integrating = True
            integrand = Trace(self._term(args[0]))
            self._integrating = False
            return Integral(integrand, (TIME, 0, self.of(terms.horizon)))
        parts = [self.of(x if isinstance(x, Term) else sp.S(x)) for x in args]
        if kind == "sum":
            return reduce(add, parts) if parts else sp.ZeroMatrix(*map(self.of, term.shape))
        if kind in ("product", "scaled"):
            return reduce(mul, parts)
        functions = {
            "transpose": lambda matrix: matrix.T,
            "inverse": sp.Inverse,
            "flow": Flow,
            "lyapunov": Lyapunov,
            "trace": Trace,
        }
        return functions[kind](*parts)

    def _matrix(self, name: str, shape: tuple[sp.Expr, sp.Expr], latex: str) -> sp.MatrixSymbol:
        return self._noted(sp.MatrixSymbol(identifier(name), *map(self.of, shape)), f"{{{latex}}}")

    def _scalar(self, symbol: sp.Symbol) -> sp.Symbol:
        name = identifier(symbol.name)
        if isinstance(symbol, Measured):
            (operand,), (pattern, meaning) = symbol.operands, _MEASURES[symbol.measure]
            name = pattern.format(identifier(printing.text(operand).replace("⁻¹", "_inv")))
            self.meanings[name] = meaning.format(printing.text(operand))
        return self._noted(sp.Symbol(name), printing.latex(symbol))

    def _noted(self, letter: sp.Expr, latex: str) -> sp.Expr:
        if not letter.name.isidentifier():
            raise ValueError(f"{letter.name} would not survive lambdify")
        self.latex.setdefault(letter, _LATEX.get(letter.name, latex))
        return letter


def identifier(name: str) -> str:
    """A letter's name in ASCII, such as "Delta_A" for ΔA, or "K_1" for K₁."""
    spelled = "".join(map(_spelled, _RENAMED.get(name, name)))
    return re.sub("_+", "_", spelled).strip("_")


def _spelled(character: str) -> str:
    words = unicodedata.name(character).split()
    if words[0] == "GREEK":
        return (words[-1].capitalize() if "CAPITAL" in words else words[-1].lower()) + "_"
    if words[0] == "SUBSCRIPT":
        return f"_{unicodedata.digit(character)}"
    return _MARKS.get(character, character)
