"""The hypotheses of the checks on one system. Each function returns the one that fails, or None.

The paper assumes Q ≻ 0 throughout. A check asks only for what its own claim needs.
"""

from lqcheck.checks.context import Context
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.enclosure import enclose
from lqcheck.numerics.riccati.solvability import describe, unseen_mode
from lqcheck.numerics.rigorous import arb_balls
from lqcheck.numerics.rigorous.rational import least_eigenvalue_sign

_SHAPES = {1: None, 0: "singular", -1: "indefinite"}  # by the sign of λmin(Q)


def shape_of_q(system: System) -> str | None:
    """How Q misses the paper's hypothesis: it is "singular" or "indefinite". None if Q ≻ 0."""
    return _SHAPES[least_eigenvalue_sign(system.exact.Q)]


def positive_definite_q(context: Context) -> str | None:
    shape = _SHAPES[context.shared(_sign_of_q)]
    return f"Needs Q ≻ 0, and this Q is {shape}." if shape else None


def detectable(context: Context) -> str | None:
    """Q ⪰ 0, and it sees every mode of A that does not decay.

    Otherwise it can be cheapest to leave such a mode alone, so the stabilizing K is not optimal
    among all policies, nor the only semidefinite solution.
    """
    sign = context.shared(_sign_of_q)
    if sign < 0:
        return "Needs Q ⪰ 0, and this Q is indefinite."
    if sign == 0 and (mode := context.shared(_unseen_unstable_mode)) is not None:
        return f"Needs (A, Q) detectable, and Q does not see the unstable mode at {describe(mode)}."
    return None


def invertible_riccati(context: Context) -> str | None:
    """For Q ⪰ 0, the null space of K is made of the stable modes that Q does not see."""
    sign = context.shared(_sign_of_q)
    if sign < 0:
        with arb_balls.precision(arb_balls.BITS):
            if enclose(context.system).K.det().contains(0):
                return "Needs K invertible, and with this indefinite Q it may be singular."
    if sign == 0 and (mode := context.shared(_unseen_stable_mode)) is not None:
        return f"Needs K invertible, and it is not: Q does not see the mode at {describe(mode)}."
    return None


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


def _unseen_unstable_mode(context: Context) -> complex | None:
    return unseen_mode(context.system, stable=False)


def _unseen_stable_mode(context: Context) -> complex | None:
    return unseen_mode(context.system, stable=True)
