"""Lemma 4: what a stabilizing gain costs beyond the optimal one."""

from collections.abc import Iterator
from functools import cache

from lqcheck.theory import formulas as f
from lqcheck.theory.algebra.claims import at_most, square, stable
from lqcheck.theory.algebra.terms import lyapunov, named, symbol
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.steps import Derivation
from lqcheck.theory.derivations.notation import (
    GENERAL,
    A,
    B,
    R,
    assume_any_riccati,
    semidefinite_integral,
)
from lqcheck.theory.proof_formulas import stage_weight

Q, K, L = GENERAL.Q, GENERAL.K, GENERAL.L
GAIN = symbol("L₁", f.d_U, f.d_X)
LOOP = named("D₁", A + B @ GAIN)
COST = named("P", lyapunov(LOOP, stage_weight("corrected", Q, R, GAIN)))


@cache
def excess_cost() -> Derivation:
    p = Proof("lemma-4/excess-cost", "A gain's excess cost is the square of its error")
    riccati = assume_any_riccati(p)
    p.assume(stable(LOOP))
    own = rules.lyapunov_equation(p, COST, "From the state x, the gain L₁ costs xᵀPx in all.")
    miss = (GAIN - L).T @ R @ (GAIN - L)
    reason = "Subtract the Riccati equation: the terms linear in L₁ − L cancel."
    excess = rules.lyapunov_solution(p, COST - K, LOOP, miss, reason, own, riccati)
    summed = semidefinite_integral(p, LOOP, miss, square(GAIN - L, R))
    best = rules.order(p, at_most(K, COST), "No stabilizing gain beats L.", summed, using=[excess])
    scope = (
        "Lemma 4 as an identity between matrices, for every dimension and stabilizing gain. "
        "Beyond the paper, Q may be any symmetric matrix."
    )
    return p.finish(best, excess, scope=scope)


def derive() -> Iterator[Derivation]:
    yield excess_cost()
