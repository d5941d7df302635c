"""Lemma 5: the time average of XXᵀ tends to the stationary covariance."""

from collections.abc import Iterator

from lqcheck.theory import formulas as f
from lqcheck.theory.algebra.claims import stable
from lqcheck.theory.algebra.terms import horizon, integral, ito_integral, lyapunov, named, symbol
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker.calculus_rules import ito
from lqcheck.theory.checker.limit_rules import (
    martingale_grows_slowly,
    state_grows_slowly,
    take_limit,
)
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.steps import Derivation
from lqcheck.theory.derivations.notation import C, X


def _covariance() -> Derivation:
    p = Proof("lemma-5/covariance", "The time average of XXᵀ tends to Σ")
    D = symbol("D", f.d_X, f.d_X)
    p.assume(stable(D))
    change = ito(p, X @ X.T, {X: (D @ X, C)}, "Follow XXᵀ.")
    limit = named("Σ", lyapunov(D.T, C @ C.T))
    stationary = rules.lyapunov_equation(p, limit, "The stationary covariance balances the noise.")
    rest = named("Z", ito_integral(change.noise) - change.fact.left)
    gram = named("V", integral(X @ X.T))
    reason = "The difference solves a Lyapunov equation too, with the remainder Z as its source."
    error = gram - horizon * limit
    exact = rules.lyapunov_solution(p, error, D.T, rest, reason, change.fact, stationary)
    size = rules.split_norm(p, exact, "So it is no larger than a constant times Z.")
    end = state_grows_slowly(p, X, D, "Under a stable loop ‖X(T)‖² = O(log T), almost surely.")
    noise = martingale_grows_slowly(p, change, X, D, "The stochastic integral in Z is o(T) too.")
    whole = p.identity(gram, horizon * limit + exact.right, "Move TΣ across.", exact)
    average = take_limit(p, whole, "Divide by T. All of Z vanishes in the limit.", end, noise)
    scope = (
        "V − TΣ = Lyap(Dᵀ, Z) on every path, and V/T → Σ almost surely, for every stable loop and "
        "dimension. The cost's weights play no part."
    )
    return p.finish(exact, size, average, result=limit.args[1], scope=scope)


def derive() -> Iterator[Derivation]:
    yield _covariance()
