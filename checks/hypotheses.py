"""The paper's standing hypotheses. Each function returns the one that fails, or None."""

from lqcheck.checks.context import Context
from lqcheck.numerics.rigorous.rational import least_eigenvalue_sign


def positive_definite_q(context: Context) -> str | None:
    sign = context.shared(_sign_of_q)
    if sign > 0:
        return None
    return f"Needs Q ≻ 0, and this Q is {'singular' if sign == 0 else 'indefinite'}."


def full_rank_noise(context: Context) -> str | None:
    if context.system.exact.noise.rank() == context.system.states:
        return None
    return "Needs CCᵀ ≻ 0, and this noise matrix misses a direction of the state."


def some_noise(context: Context) -> str | None:
    return None if context.system.noise.any() else "Needs noise, and this noise matrix is zero."


def some_input(context: Context) -> str | None:
    return None if context.system.B.any() else "Needs B ≠ 0: here no gain affects the state."


def _sign_of_q(context: Context) -> int:
    return least_eigenvalue_sign(context.system.exact.Q)
