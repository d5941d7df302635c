"""The result of `prove`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lqcheck.checks.results import Verdict
from lqcheck.results.result import Result
from lqcheck.theory.interchange.certificate import Line

Rows = list[list[int | str]]


@dataclass(frozen=True, eq=False, repr=False)
class Proof(Result):
    """The verdict on a matrix identity, as `prove` returns it.

    Exact numbers are integers, or strings such as "-1/2". `sympy.Matrix` reads both.

    Attributes
    ----------
    verdict : Verdict
        `proved`, `refuted` or `inconclusive`.
    summary : str
        What that means here, or what would settle it.
    claim : str
        The identity, as it was read.
    given : tuple of str
        The equations that were assumed, as they were read.
    symbols : mapping of str to str
        What each letter was taken to be, such as "n × n, symmetric".
    inverses : tuple of str
        The inverses in the claim and the hypotheses. They are assumed to exist.
    certificate : tuple
        If proved, its lines. Each has a `number` and an `expression` that is zero, either for a
        `reason` or as a `sum` of multiples of earlier lines. The last is the left side less the
        right.
    witness : mapping or None
        If refuted, exact values of the sizes and symbols that meet the hypotheses.
    sides : mapping or None
        If refuted, the "left" and the "right" side at the witness.
    example : mapping or None
        Otherwise, such values for which the claim holds. They show that the hypotheses can be met.

    Examples
    --------
    >>> import lqcheck, sympy
    >>> n = sympy.Symbol("n")
    >>> A, B = sympy.MatrixSymbol("A", n, n), sympy.MatrixSymbol("B", n, n)
    >>> answer = lqcheck.prove(A * B, B * A)
    >>> print(answer.verdict, answer.witness["n"])
    refuted 2
    """

    _command = "prove"

    verdict: Verdict
    summary: str
    claim: str
    given: tuple[str, ...]
    symbols: Mapping[str, str]
    inverses: tuple[str, ...]
    certificate: tuple[Line, ...]
    witness: Mapping[str, Any] | None
    sides: Mapping[str, Rows] | None
    example: Mapping[str, Any] | None

    def __bool__(self) -> bool:
        """True only if proved, so that `assert prove(...)` means what it says."""
        return self.verdict is Verdict.PROVED

    def __repr__(self) -> str:
        return f"<Proof: {self.verdict.value}, {self.claim}>"
