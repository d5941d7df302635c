"""Terms and scalars as Unicode text and as LaTeX."""

import re
from functools import cache
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from lqcheck.theory.algebra.quantities import Expression, Measured
from lqcheck.theory.algebra.terms import LIMITS, Term, identity, nodes

# For each kind of node or quantity: its text and its LaTeX, with a slot for each operand.
_LAYOUTS = {
    "identity": ("I", "I"),
    "transpose": ("{0}ᵀ", r"{{{0}}}^{{\top}}"),
    "inverse": ("{0}⁻¹", "{{{0}}}^{{-1}}"),
    "flow": ("exp({0}·{1})", r"\exp({0}\,{1})"),
    "at": ("{0}({1})", "{0}({1})"),
    "shift": ("N_{0}", "N_{{{0}}}"),
    "series": ("(Σ_{{k<{1}}} {0} Nᵏ)", r"\sum_{{k<{1}}} {0}\,N^k"),
    "trace": ("tr({0})", r"\operatorname{{tr}}\left({0}\right)"),
    "integral": ("∫{0} dt", r"\int_0^T {0}\,dt"),
    "ito": ("∫{0}", r"\int_0^T {0}"),
    "mean": ("𝔼[{0}]", r"\mathbb{{E}}\left[{0}\right]"),
    "lyapunov": ("Lyap({0}, {1})", r"\operatorname{{Lyap}}\left({0}, {1}\right)"),
    "limit": ("lim {0}/T", r"\lim_{{T\to\infty}} \frac{{{0}}}{{T}}"),
    "limsup": ("limsup {0}/T", r"\limsup_{{T\to\infty}} \frac{{{0}}}{{T}}"),
    "log_det": ("log det({0})", r"\log\det({0})"),
    "mixture": ("M({0}, {1})", r"M\left({0}, {1}\right)"),
    "dimension": ("dim{{({0}, {1})}}", r"\dim\left\{{({0}, {1})\right\}}"),
    "norm": ("‖{0}‖", r"\left\|{0}\right\|"),
    "least": ("λmin({0})", r"\lambda_{{\min}}\left({0}\right)"),
    "abscissa": ("abscissa({0})", r"\operatorname{{abscissa}}\left({0}\right)"),
    "transient": ("[∫‖exp({0}t)‖²dt]", r"\left(\int_0^\infty \|e^{{{0}t}}\|^2\,dt\right)"),
    "resolvent": ("‖({1}·I − N_{0})⁻¹‖", r"\left\|({1}\cdot I - N_{{{0}}})^{{-1}}\right\|"),
}
_SIZED_TRACE = ("tr_{1}({0})", r"\operatorname{{tr}}_{{{1}}}\left({0}\right)")
_UNIT = identity(1)
_GREEK = {
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "η": "eta",
    "θ": "theta", "κ": "kappa", "λ": "lambda", "μ": "mu", "ρ": "rho", "σ": "sigma", "τ": "tau",
    "Γ": "Gamma", "Δ": "Delta", "Θ": "Theta", "Λ": "Lambda", "Σ": "Sigma", "Φ": "Phi",
}  # fmt: skip
_MARKS = {
    "₀": "_0",
    "₁": "_1",
    "₂": "_2",
    "₃": "_3",
    "*": r"_\star",
    "′": "'",
    "⟨": r"\langle ",
    "⟩": r"\rangle",
}
_TO_LATEX = str.maketrans({letter: f"\\{name} " for letter, name in _GREEK.items()} | _MARKS)
NAME_MARKS = "".join([*_GREEK, *_MARKS])  # what a name may have besides plain letters and digits
_LETTERS = {name: letter for letter, name in _GREEK.items()} | {
    "kappa_star": "κ*",
    "kappa_P": "κ_P",
    "sigma_0": "σ₀",
}


@cache
def text(expression: Expression) -> str:
    if isinstance(expression, Term):
        return _term(expression, False)
    plain = _Text().doprint(expression).replace(" - ", " − ").replace("-", "−")
    plain = re.sub(r"sqrt\((\w)\)", r"√\1", plain).replace("sqrt", "√")
    plain = re.sub(r"\*\*2\b", "²", plain).replace("**", "^").replace("*", "·")
    return plain.replace("⋆", "*").replace("Max", "max").replace("Min", "min")


@cache
def latex(expression: Expression) -> str:
    return _term(expression, True) if isinstance(expression, Term) else _Latex().doprint(expression)


def factor_text(term: Term) -> str:
    """As `text`, for a term that another factor follows."""
    return _bracket(term, False, "sum")


def _name(name: str, tex: bool) -> str:
    name = _LETTERS.get(name, name)
    if not tex:
        return name
    name = re.sub(r"[a-z]{3,}", r"{\\operatorname{\g<0>}}", name)
    return name.translate(_TO_LATEX).strip()


def _term(term: Term, tex: bool) -> str:
    show = latex if tex else text
    kind, args = term.kind, term.args
    if kind in ("symbol", "named"):
        return _name(args[0], tex)
    if term == _UNIT:
        return "1"
    if kind == "scaled" and args[1] == _UNIT:
        return _bracket(args[0], tex)
    if kind == "sum":
        minus = "-" if tex else "−"
        return " + ".join(map(show, args)).replace(f"+ {minus}", f"{minus} ") or "0"
    if kind == "product":
        parts = [_bracket(x, tex, "sum", "scaled", "integral", "ito") for x in args]
        return (r"\," if tex else " ").join(parts)
    if kind == "scaled":
        body = _bracket(args[1], tex, "sum", "scaled")
        negative = args[0].is_negative and not args[0].is_Add
        size = -args[0] if negative else args[0]
        factor = "" if size == 1 else _bracket(size, tex) + (r"\," if tex else " ")
        return ("-" if tex else "−") * bool(negative) + factor + body
    if kind == "transpose":
        operands = [_bracket(args[0], tex, "sum", "scaled", "product", "integral", "ito")]
    elif kind == "trace" and not any(x.kind in ("symbol", "shift") for x in nodes(args[0])):
        # No letter shows the size here, and the trace of I depends on it.
        size = _bracket(args[0].shape[0], tex)
        return _SIZED_TRACE[tex].format(show(args[0]), size)
    elif kind in ("flow", "series", "integral", "ito", *LIMITS):
        operands = [_bracket(x, tex, "sum") for x in args]
    else:
        operands = [show(x) for x in args]
    return _LAYOUTS[kind][tex].format(*operands)


def _bracket(expression: Expression, tex: bool, *kinds: str) -> str:
    shown = latex(expression) if tex else text(expression)
    if isinstance(expression, Term):
        needed = expression.kind in kinds and bool(expression.args)
    else:
        needed = expression.is_Add or "/" in shown
    if needed:
        return rf"\left({shown}\right)" if tex else f"({shown})"
    return shown


def _symbol(symbol: sp.Symbol, tex: bool) -> str:
    if not isinstance(symbol, Measured):
        return _name(symbol.name, tex)
    if symbol.measure == "entry":
        return _bracket(symbol.operands[0], tex, "sum", "scaled", "product")
    show = latex if tex else text
    is_factor = symbol.measure in ("transient", "resolvent")  # of t, and of I
    operands = [_bracket(x, tex, "sum") if is_factor else show(x) for x in symbol.operands]
    return _LAYOUTS[symbol.measure][tex].format(*operands)


class _Text(StrPrinter):
    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return _symbol(symbol, False).replace("*", "⋆")  # keeps a star apart from a product

    _print_Dummy = _print_Symbol

    def _print_Pi(self, _: sp.Expr) -> str:
        return "π"

    # SymPy prints these two as E and I, which here are a model's error and the identity.
    def _print_Exp1(self, _: sp.Expr) -> str:
        return "exp(1)"

    def _print_ImaginaryUnit(self, _: sp.Expr) -> str:
        return "sqrt(-1)"

    def _print_re(self, real_part: sp.Expr) -> str:
        (inside,) = real_part.args
        return f"Re {self._print(inside)}" if inside.is_Symbol else f"Re({self._print(inside)})"

    def parenthesize(self, item: sp.Expr, level: int, strict: bool = False) -> str:
        if item.func is sp.re and level >= PRECEDENCE["Pow"]:  # (Re z)² is not Re z²
            return f"({self._print(item)})"
        return super().parenthesize(item, level, strict)


class _Latex(LatexPrinter):
    def _print_Symbol(self, symbol: sp.Symbol, style: Any = None) -> str:
        return "{" + _symbol(symbol, True) + "}"

    _print_Dummy = _print_Symbol
