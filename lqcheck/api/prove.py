"""Is this matrix identity true?"""

from collections.abc import Iterable
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mat

from lqcheck.checks.results import Verdict
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.rigorous.working_precision import precision
from lqcheck.results.by_name import ByName
from lqcheck.results.prove import Proof
from lqcheck.theory.interchange.identities import settle
from lqcheck.theory.interchange.question import (
    Question,
    Unsupported,
    read_question,
    require_telling_hypotheses,
)


@precision()
def prove(
    left: sp.MatrixExpr | int,
    right: sp.MatrixExpr | int,
    given: Iterable[tuple[sp.MatrixExpr | int, sp.MatrixExpr | int] | sp.Eq] = (),
    symmetric: Iterable[sp.MatrixSymbol] = (),
) -> Proof:
    """Prove that two matrix expressions are equal in every size, or find a counterexample.

    The claim is for all values that meet the hypotheses, and at which every inverse exists.

    Parameters
    ----------
    left, right : SymPy matrix expression, or 0
        Built from `MatrixSymbol`, `Identity` and `ZeroMatrix` by sums, products, transposes,
        inverses and whole powers. Scalars are built likewise from symbols and fractions.
    given : iterable of pairs, optional
        The hypotheses: equations (left, right) between such expressions.
    symmetric : iterable of MatrixSymbol, optional
        The matrices that equal their transposes.

    Returns
    -------
    Proof
        `proved`, with a certificate; `refuted`, with a rational witness; or `inconclusive`, as
        it is when no example of the hypotheses is found.

    Raises
    ------
    InputError
        If shapes do not fit, the equations are too large, or they hold anything else, such as a
        trace, a determinant, a square root or a rounded number.

    Examples
    --------
    >>> import lqcheck
    >>> from sympy import Identity, MatrixSymbol, symbols
    >>> n, m = symbols("n m")
    >>> A, B = MatrixSymbol("A", n, m), MatrixSymbol("B", m, n)
    >>> print(lqcheck.prove((Identity(n) + A * B).I * A, A * (Identity(m) + B * A).I).verdict)
    proved
    """
    try:
        question = read_question(left, right, given, symmetric)
        require_telling_hypotheses(question)
        answer = settle(question)
    except Unsupported as error:
        raise InputError(str(error)) from None
    found, refuted = answer.example, answer.verdict == "refuted"
    values = sides = None
    if found:
        values = ByName({str(symbol): _exact(value) for symbol, value in found.values.items()})
        sides = ByName({"left": _exact(found.left), "right": _exact(found.right)})
    return Proof(
        verdict=Verdict(answer.verdict),
        summary=answer.summary,
        claim=question.claim.text,
        given=tuple(equation.text for equation in question.given),
        symbols=ByName({str(x): _described(x, question) for x in question.symbols}),
        inverses=tuple(dict.fromkeys(x.text for x in question.nodes if x.kind == "inverse")),
        certificate=answer.certificate,
        witness=values if refuted else None,
        sides=sides if refuted else None,
        example=None if refuted else values,
    )


def _described(symbol: sp.Expr, question: Question) -> str:
    if symbol.is_Matrix:
        return f"{symbol.rows} × {symbol.cols}" + ", symmetric" * (symbol in question.symmetric)
    return "scalar, not zero" if symbol.is_zero is False else "scalar"


def _exact(value: fmpq_mat | fmpq | int) -> Any:
    if isinstance(value, fmpq_mat):
        return [[_exact(entry) for entry in row] for row in value.tolist()]
    number = fmpq(value)
    # A reader of JSON may round a larger integer.
    return int(number.p) if number.q == 1 and abs(number.p) < 2**53 else str(number)
