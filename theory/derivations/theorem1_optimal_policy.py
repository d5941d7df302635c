"""Theorem 1: the Riccati gain is stable and optimal, and its average cost is tr(KCCᵀ).

The printed proof passes through a sampled-data problem. These chains complete a square instead,
and `derive_sampling` checks the sampled weights on their own.
"""

from collections.abc import Iterator

from lqcheck.theory import formulas as f
from lqcheck.theory.algebra.claims import Assertion, at_most, square
from lqcheck.theory.algebra.quantities import norm
from lqcheck.theory.algebra.terms import Term, horizon, integral, mean, named, symbol
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker.calculus_rules import at, ito, zero_mean
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.steps import Derivation
from lqcheck.theory.derivations import notation as shared
from lqcheck.theory.derivations import theorem1_sampled_weights
from lqcheck.theory.derivations.notation import (
    SYSTEM,
    A,
    B,
    C,
    D,
    K,
    L,
    Q,
    R,
    SymbolicPlant,
    V,
    X,
    q,
)

U = named("U", L @ X + V)
VALUE, RUNNING = named("f", X.T @ K @ X), named("c", X.T @ Q @ X + U.T @ R @ U)


def _stability() -> Derivation:
    p = Proof("theorem-1/stability", "The Riccati gain stabilizes")
    shared.cite_existence(p)
    riccati = shared.assume_riccati(p)
    decrease = shared.stability(p, SYSTEM)
    cost = rules.lyapunov_solution(p, K, D, SYSTEM.M, "K is the cost of its own loop.", riccati)
    decay = rules.lyapunov_decay(p, D, K, decrease, q, "The same function gives a decay rate.")
    scope = "A solution K exists (cited), and its closed loop is stable, in every dimension."
    return p.finish(cost, decay, scope=scope)


def _no_cheaper(p: Proof, plant: SymbolicPlant, rival: SymbolicPlant) -> Assertion:
    shared.stability(p, rival)
    error = rival.L - plant.L
    miss, both = error.T @ R @ error, (plant.riccati, rival.riccati)
    reason = "Subtract the two Riccati equations."
    gap = rules.lyapunov_solution(p, rival.K - plant.K, rival.D, miss, reason, *both)
    low = shared.semidefinite_integral(p, rival.D, miss, square(error, R))
    return rules.order(p, at_most(plant.K, rival.K), "So they are ordered.", low, using=[gap])


def _uniqueness() -> Derivation:
    p = Proof("theorem-1/uniqueness", "No other semidefinite matrix solves the Riccati equation")
    rival = SymbolicPlant(A, B, symbol("K₁", *K.shape, "symmetric"), "₁")
    shared.assume_riccati(p)
    p.assume(rival.riccati)
    p.assume(at_most(0, rival.K))
    p.setting.recipes[rival.K] = K
    both = _no_cheaper(p, SYSTEM, rival), _no_cheaper(p, rival, SYSTEM)
    scope = "Any semidefinite solution K₁ has K ⪯ K₁ ⪯ K, so it is K, in every dimension."
    return p.finish(*both, scope=scope)


def _mean_cost(p: Proof) -> tuple[Assertion, Term, Term]:
    """The mean cost of any policy over a horizon, with its two rates: tr(KCCᵀ) and VᵀRV."""
    change = ito(p, VALUE, {X: (A @ X + B @ U, C)}, "Follow the cost-to-go XᵀKX, under any input.")
    reason = "Add the running cost to its drift: the Riccati equation completes a square."
    rate = p.simplify(RUNNING + named("drift", change.drift), reason, SYSTEM.riccati)
    optimal, extra = rate.right.args
    p.identity(optimal, SYSTEM.read(f.OPTIMAL_COST), "The part that no input changes.")
    summed = rules.apply_map(p, integral, rate, "Integrate.")
    facts = [rules.apply_map(p, mean, fact, "Take means.") for fact in (summed, change.fact)]
    left = named("J_T", mean(integral(RUNNING))) + mean(at(VALUE, horizon))
    right = mean(at(VALUE, 0)) + horizon * optimal + mean(integral(extra))
    reason = "The mean cost of any policy. The Riccati gain has V = 0."
    return p.identity(left, right, reason, *facts, zero_mean(p, change)), optimal, extra


def _end_term(p: Proof) -> Assertion:
    top = rules.ceiling(p, K, at_most(norm(K), norm(K)), "A matrix is at most its norm.")
    low = rules.floor(p, Q, "Q is at least its least eigenvalue.")
    ratio = norm(K) / q
    premises = (top.around(X), low.around(X).times(ratio), square(U, R).times(ratio))
    reason = "The cost-to-go is at most a multiple of the running cost."
    return rules.order(p, at_most(VALUE, ratio * RUNNING), reason, *premises)


def _average_cost() -> Derivation:
    p = Proof("theorem-1/average-cost", "No policy costs less than tr(KCCᵀ) on average")
    shared.assume_riccati(p)
    exact, optimal, extra = _mean_cost(p)
    low = rules.order(p, at_most(0, extra), "A deviation costs a square.", square(V, R))
    low = rules.apply_map(p, mean, rules.apply_map(p, integral, low, "Integrate."), "Take means.")
    claim = at_most(mean(at(VALUE, 0)) + horizon * optimal, exact.left)
    bound = rules.order(p, claim, "Drop the square.", low, using=[exact])
    _end_term(p)
    p.cite(
        "the mean value theorem for integrals",
        "If the average cost is finite, the mean running cost is bounded along some sequence of "
        "horizons, and then so is 𝔼f(T). Divide by T along it.",
    )
    scope = (
        "For every horizon, dimension and square-integrable policy, the mean cost is "
        "T tr(KCCᵀ) + 𝔼∫VᵀRV dt plus end terms. The limit T → ∞ is cited."
    )
    return p.finish(exact, bound, result=optimal, scope=scope)


def derive() -> Iterator[Derivation]:
    yield _stability()
    yield _uniqueness()
    yield _average_cost()
    yield from theorem1_sampled_weights.derive()
