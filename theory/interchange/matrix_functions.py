"""The matrix functions that the formulas need, and that SymPy lacks or cannot use in every way.

Each is an ordinary SymPy expression that also knows its LaTeX and its NumPy code. SymPy's printers
find those through the methods `_latex` and `_pythoncode`, so `sympy.lambdify` needs no options.
"""

from typing import Any

import sympy as sp
from sympy.tensor.array.expressions.arrayexpr_derivatives import array_derive

TIME = sp.Symbol("t")


def _call(printer: Any, function: str, *arguments: str) -> str:
    return f"{printer._module_format(function)}({', '.join(arguments)})"


def _done(expression: sp.Basic, hints: dict[str, Any]) -> list[Any]:
    return [part.doit(**hints) if hints.get("deep", True) else part for part in expression.args]


class _MatrixFunction(sp.MatrixExpr):
    """A matrix with the shape of its first argument."""

    @property
    def shape(self) -> tuple[sp.Expr, sp.Expr]:
        return self.args[0].shape

    def _entry(self, i: sp.Expr, j: sp.Expr, **_: Any) -> sp.Expr:
        return sp.matrices.expressions.matexpr.MatrixElement(self, i, j)


class Flow(_MatrixFunction):
    """Flow(D, t) is the matrix exponential exp(Dt)."""

    def doit(self, **hints: Any) -> sp.MatrixExpr:
        D, duration = _done(self, hints)
        if isinstance(D, sp.MatrixBase):
            return (D * duration).exp().as_immutable()
        return Flow(D, duration)

    def _eval_derivative(self, x: sp.Symbol) -> sp.MatrixExpr:
        D, duration = self.args
        if D.has(x):
            raise NotImplementedError(
                "exp(Dt) has no closed derivative in D. Substitute an explicit D, and use doit()."
            )
        return duration.diff(x) * D * self

    def _latex(self, printer: Any) -> str:
        D, duration = (printer.parenthesize(part, 50, strict=True) for part in self.args)
        return f"e^{{{D} {duration}}}"

    def _pythoncode(self, printer: Any) -> str:
        D, duration = map(printer._print, self.args)
        return _call(printer, "scipy.linalg.expm", f"({D})*({duration})")

    _numpycode = _pythoncode


class Lyapunov(_MatrixFunction):
    """Lyapunov(D, W) is the X with DᵀX + XD + W = 0. For a stable D, it is ∫exp(Dᵀt)W exp(Dt)dt."""

    def doit(self, **hints: Any) -> sp.MatrixExpr:
        D, W = _done(self, hints)
        if not (isinstance(D, sp.MatrixBase) and isinstance(W, sp.MatrixBase)):
            return Lyapunov(D, W)
        one = sp.eye(D.rows)
        operator = sp.kronecker_product(D.T, one) + sp.kronecker_product(one, D.T)
        return operator.solve(-W.reshape(D.rows**2, 1)).reshape(*D.shape).as_immutable()

    def _eval_derivative(self, x: sp.Symbol) -> sp.MatrixExpr:
        D, W = self.args
        turn = D.diff(x)
        return Lyapunov(D, W.diff(x) + Transpose(turn) * self + self * turn)

    def _latex(self, printer: Any) -> str:
        D, W = map(printer._print, self.args)
        return rf"\operatorname{{Lyap}}\left({D}, {W}\right)"

    def _pythoncode(self, printer: Any) -> str:
        D, W = map(printer._print, self.args)
        return _call(printer, "scipy.linalg.solve_continuous_lyapunov", f"({D}).T", f"-({W})")

    _numpycode = _pythoncode


class Signal(_MatrixFunction):
    """Signal(X, t) is X(t), the value at a time of a matrix symbol that stands for a path.

    Once lambdified, X is a Python function of the time. An expression that is substituted for X
    is read as the path itself, in the symbol t.
    """

    def __new__(cls, path: sp.MatrixExpr, time: sp.Expr) -> sp.MatrixExpr:
        if isinstance(path, sp.MatrixSymbol):
            return super().__new__(cls, path, time)
        return sp.sympify(path, strict=True).subs(TIME, time)

    def _eval_derivative(self, x: sp.Symbol) -> sp.MatrixExpr | None:
        return None if self.args[1].has(x) else sp.ZeroMatrix(*self.shape)

    def _sympystr(self, printer: Any) -> str:
        return "{}({})".format(*map(printer._print, self.args))

    def _latex(self, printer: Any) -> str:
        return "{}({})".format(*map(printer._print, self.args))

    def _pythoncode(self, printer: Any) -> str:
        value = "{}({})".format(*map(printer._print, self.args))
        if self.cols != 1:
            return _call(printer, "numpy.atleast_2d", value)
        # A flat vector is a column.
        return _call(printer, "numpy.atleast_2d", _call(printer, "numpy.transpose", value)) + ".T"

    _numpycode = _pythoncode


class Kronecker(_MatrixFunction):
    """The Kronecker product of two matrices."""

    @property
    def shape(self) -> tuple[sp.Expr, sp.Expr]:
        first, second = self.args
        return first.rows * second.rows, first.cols * second.cols

    def doit(self, **hints: Any) -> sp.MatrixExpr:
        parts = _done(self, hints)
        explicit = all(isinstance(part, sp.MatrixBase) for part in parts)
        return sp.kronecker_product(*parts).as_immutable() if explicit else Kronecker(*parts)

    def _eval_derivative(self, x: sp.Symbol) -> sp.MatrixExpr:
        first, second = self.args
        pairs = ((first.diff(x), second), (first, second.diff(x)))
        terms = (Kronecker(a, b) for a, b in pairs if not (a.is_ZeroMatrix or b.is_ZeroMatrix))
        return sum(terms, sp.ZeroMatrix(*self.shape))

    def _latex(self, printer: Any) -> str:
        return r"\left({} \otimes {}\right)".format(*map(printer._print, self.args))

    def _pythoncode(self, printer: Any) -> str:
        return _call(printer, "numpy.kron", *map(printer._print, self.args))

    _numpycode = _pythoncode


class Trace(sp.Trace):
    """SymPy's trace, with NumPy code. It also turns a 1 × 1 matrix into a number."""

    def doit(self, **hints: Any) -> sp.Expr:
        (body,) = _done(self, hints)
        if isinstance(body, sp.MatrixBase):
            return body.trace()
        return sp.S.Zero if body.is_ZeroMatrix else Trace(body)

    def _eval_derivative(self, x: sp.Expr) -> sp.Expr:
        if x.is_Matrix or not x.is_Symbol:
            return super()._eval_derivative(x)
        return Trace(self.arg.diff(x)).doit(deep=False)

    def _pythoncode(self, printer: Any) -> str:
        matrix = _call(printer, "numpy.atleast_2d", printer._print(self.arg))
        return _call(printer, "numpy.trace", matrix)

    _numpycode = _pythoncode


class Transpose(sp.Transpose):
    """SymPy's transpose, whose own derivative in a scalar forgets to transpose (as of 1.14)."""

    def doit(self, **hints: Any) -> sp.MatrixExpr:
        return differentiable(super().doit(**hints))

    def _eval_derivative(self, x: sp.Symbol) -> sp.MatrixExpr:
        return Transpose(self.arg.diff(x)).doit()

    def _latex(self, printer: Any) -> str:
        body = printer._print(self.arg)
        if not isinstance(self.arg, sp.MatrixSymbol | Signal):
            body = rf"\left({body}\right)"
        return rf"{{{body}}}^{{\top}}"  # a T would read as the horizon


class Inverse(sp.Inverse):
    """SymPy's inverse, whose own derivative in a scalar fails."""

    def doit(self, **hints: Any) -> sp.MatrixExpr:
        return differentiable(super().doit(**hints))

    def _eval_derivative(self, x: sp.Symbol) -> sp.MatrixExpr:
        return -self * self.arg.diff(x) * self


class Integral(sp.Integral):
    """SymPy's integral, which waits to be worked out until no matrix is left in it."""

    def doit(self, **hints: Any) -> sp.Expr:
        integrand = self.function.doit(**hints)
        if integrand.has(sp.MatrixExpr):
            return Integral(integrand, *self.limits)
        return sp.Integral(integrand, *self.limits).doit(**hints)

    def _eval_simplify(self, **_: Any) -> sp.Expr:
        return self.doit()

    def _pythoncode(self, printer: Any) -> str:
        time, start, end = map(printer._print, self.limits[0])
        integrand = f"lambda {time}: {printer._print(self.function)}"
        # SciPy's own limit on the pieces is too low for a gain that jumps several times.
        return _call(printer, "scipy.integrate.quad", integrand, start, end, "limit=1000") + "[0]"

    _numpycode = _pythoncode


def differentiable(expression: sp.Expr) -> sp.Expr:
    """The same expression, with this module's transposes and inverses in place of SymPy's."""
    ours = {sp.Transpose: Transpose, sp.Inverse: Inverse}
    return expression.replace(lambda x: type(x) in ours, lambda x: ours[type(x)](x.arg))


@array_derive.register(Integral)
@array_derive.register(_MatrixFunction)
def _derivative_in_a_matrix(expression: sp.Expr, x: sp.MatrixExpr) -> sp.Expr:
    """SymPy would take what it does not know for a constant, and answer 0."""
    if expression.has(x):
        raise NotImplementedError(
            f"Differentiate along a direction H: substitute {x} + h*H for {x}, then diff(h)."
        )
    shape = (*x.shape, *getattr(expression, "shape", ()))
    return sp.tensor.array.expressions.ZeroArray(*shape)
