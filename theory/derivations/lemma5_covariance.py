"""Lemma 5: the time average of XXᵀ tends to the stationary covariance."""

from collections.abc import Iterator

from lqcheck.theory import formulas as f
from lqcheck.theory.algebra.claims import stable
from lqcheck.theory.algebra.terms import horizon, integral, ito_integral, lyapunov, named, symbol
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker.calculus_rules import ito
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.steps import Derivation
from lqcheck.theory.derivations.notation import C, X


def _covariance() -> Derivation:
    p = Proof("lemma-5/covariance", "∫XXᵀdt is TΣ, up to end terms and a martingale")
    D = symbol("D", f.d_X, f.d_X)
    p.assume(stable(D))
    change = ito(p, X @ X.T, {X: (D @ X, C)}, "Follow XXᵀ.")
    limit = named("Σ", lyapunov(D.T, C @ C.T))
    stationary = rules.lyapunov_equation(p, limit, "The stationary covariance balances the noise.")
    rest = named("Z", ito_integral(change.noise) - change.fact.left)
    error = named("V", integral(X @ X.T)) - horizon * limit
    reason = "The difference solves a Lyapunov equation too, with the remainder Z as its source."
    exact = rules.lyapunov_solution(p, error, D.T, rest, reason, change.fact, stationary)
    size = rules.split_norm(p, exact, "So it is no larger than a constant times Z.")
    p.cite(
        "the strong law for martingales",
        "The stochastic integral in Z is O(1) + o(tr V), almost surely.",
    )
    p.cite(
        "the growth of an Ornstein–Uhlenbeck process",
        "Under a stable loop ‖X(T)‖² = O(log T), almost surely. So Z = o(T), and V/T → Σ.",
    )
    scope = (
        "V − TΣ = Lyap(Dᵀ, Z) on every path, for every stable loop and dimension. That the "
        "remainder Z is o(T) is cited."
    )
    return p.finish(exact, size, result=limit.args[1], scope=scope)


def derive() -> Iterator[Derivation]:
    yield _covariance()
