"""Proposition 1: the arithmetic of its rate. As in Theorem 4, the hard step is a hypothesis."""

from collections.abc import Iterator

from lqcheck.theory import formulas as f
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.steps import Derivation
from lqcheck.theory.derivations.theorem4_rates import c_1, c_2, fit_error, n
from lqcheck.theory.proof_formulas import PERSISTENT_RATE


def _error_rate() -> Derivation:
    title = "The error's rate, given that the Gram matrix grows like T / log T"
    p = Proof("proposition-1/error-if-excited", title, "corrected")
    bound = fit_error(p, c_2 * f.gamma**n / n)
    rate = PERSISTENT_RATE.xreplace({f.episode: n})
    p.identity(bound.right, 2 * c_1 / c_2 * rate, "This is the proposition's rate.")
    scope = (
        "Only the arithmetic of the rate. That λmin(V) ≥ c₂γⁿ/n, the hard step of Proposition 1, "
        "is a hypothesis here. Nothing is claimed of ω_E."
    )
    return p.finish(bound, scope=scope, partial=True)


def derive() -> Iterator[Derivation]:
    yield _error_rate()
