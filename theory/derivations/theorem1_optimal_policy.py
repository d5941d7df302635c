"""Theorem 1: the Riccati gain is stable and optimal, and its average cost is tr(KCCᵀ).

The printed proof passes through a sampled-data problem. These chains complete a square instead,
and `theorem1_sampled_weights` checks the sampled weights on their own.

The paper takes Q definite. Beyond it, all chains but the first need only that Q is semidefinite
and that (Q, A) is detectable, which means that A + FQ is stable for some F.
"""

from collections.abc import Iterator
from functools import cache

import sympy as sp

from lqcheck.theory import formulas as f
from lqcheck.theory.algebra.claims import Assertion, at_most, below, square, stable
from lqcheck.theory.algebra.quantities import norm
from lqcheck.theory.algebra.terms import (
    Term,
    horizon,
    integral,
    lyapunov,
    mean,
    named,
    symbol,
    trace,
)
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker.calculus_rules import at, ito, zero_mean
from lqcheck.theory.checker.limit_rules import average_at_least, take_limit
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.recall_rules import recall
from lqcheck.theory.checker.steps import Deferred, Derivation
from lqcheck.theory.derivations import notation as shared
from lqcheck.theory.derivations import theorem1_sampled_weights
from lqcheck.theory.derivations.notation import (
    GENERAL,
    ONE,
    SYSTEM,
    A,
    B,
    C,
    R,
    SymbolicPlant,
    V,
    X,
    q,
)

HALF = sp.S.Half
Q, K, L, D = GENERAL.Q, GENERAL.K, GENERAL.L, GENERAL.D
U = named("U", L @ X + V)
MOTION = {X: (A @ X + B @ U, C)}
VALUE, RUNNING = named("f", X.T @ K @ X), named("c", X.T @ Q @ X + U.T @ R @ U)
COST = named("J_T", mean(integral(RUNNING)))

F = symbol("F", *A.shape)  # an observer's gain
P = named("P", lyapunov(A + F @ Q, ONE))
W = named("W", P @ (F @ Q @ F.T + B @ R.inverse @ B.T) @ P)
PRICE = 2 * norm(W) + 1  # enough to cover W twice, and never zero


def _seeing_gain() -> Term:
    """For a definite Q, an F with A + FQ = −I."""
    return -(A + ONE) @ SYSTEM.Q.inverse


def _stability() -> Derivation:
    p = Proof("theorem-1/stability", "The Riccati gain stabilizes")
    K, D = SYSTEM.K, SYSTEM.D
    riccati = shared.solve_stabilizable(p, SYSTEM)
    decrease = shared.stability(p, SYSTEM)
    cost = rules.lyapunov_solution(p, K, D, SYSTEM.M, "K is the cost of its own loop.", riccati)
    decay = rules.lyapunov_decay(p, D, K, decrease, q, "The same function gives a decay rate.")
    reason = "A definite Q is detectable, so the other derivations cover it."
    p.identity(A + _seeing_gain() @ SYSTEM.Q, -ONE, reason)
    scope = "For a definite Q, a solution K exists (cited), and its closed loop is stable."
    return p.finish(cost, decay, scope=scope)


def _assume_detectable(p: Proof) -> None:
    p.setting.recipes |= {Q: SYSTEM.Q, K: SYSTEM.K, F: _seeing_gain()}
    p.assume(at_most(0, Q))
    p.assume(stable(A + F @ Q))


def _cost_sees_state(p: Proof, x: Term, u: Term) -> Assertion:
    """The rate of xᵀPx is at most −xᵀx/2 plus a multiple of the cost, whatever the input u."""
    equation = rules.lyapunov_equation(p, P, "P is a Lyapunov function for the observer's loop.")
    shared.semidefinite_integral(p, A + F @ Q, ONE, square(ONE))
    top = rules.ceiling(p, W, at_most(norm(W), PRICE / 2), "A matrix is at most its norm.")
    speed = A @ x + B @ u
    claim = at_most(
        x.T @ P @ speed + speed.T @ P @ x + HALF * (x.T @ x), PRICE * (x.T @ Q @ x + u.T @ R @ u)
    )
    state = square(x + (1 / PRICE) * (F.T @ P @ x), Q).times(PRICE)
    inputs = square(u - (1 / PRICE) * (R.inverse @ B.T @ P @ x), R).times(PRICE)
    reason = "Complete two squares: the state cannot stay large unless cost is paid."
    covered = top.around(x).times(1 / PRICE)
    return rules.order(p, claim, reason, state, inputs, covered, equation.around(x))


@cache
def _detectable() -> Derivation:
    p = Proof("theorem-1/detectable", "A semidefinite Q serves, if it sees every unstable mode")
    _assume_detectable(p)
    riccati = shared.solve_stabilizable(p, GENERAL)
    seen = _cost_sees_state(p, ONE, L)
    both = named("Z", PRICE * K + P)
    reason = "Add P to a multiple of K."
    rules.order(p, at_most(0, both), reason, at_most(0, K).times(PRICE), at_most(0, P.args[1]))
    claim = at_most(D.T @ both + both @ D, -HALF * ONE)
    reason = "K falls by the cost that P gains."
    decrease = rules.order(p, claim, reason, seen, using=[riccati])
    reason = "xᵀZx falls along every trajectory, so the closed loop is stable."
    safe = rules.lyapunov_stability(p, D, both, decrease, below(0, HALF), reason)
    cost = rules.lyapunov_solution(p, K, D, GENERAL.M, "K is the cost of its own loop.", riccati)
    scope = (
        "Beyond the paper: if Q is only semidefinite, with (Q, A) detectable, a semidefinite "
        "solution K exists (cited), and its closed loop is stable."
    )
    return p.finish(safe, cost, scope=scope)


def _no_cheaper(p: Proof, plant: SymbolicPlant, rival: SymbolicPlant) -> Assertion:
    renaming = {K: rival.K, D: rival.D}
    recall(p, _detectable(), 0, "A semidefinite solution stabilizes.", renaming)
    error = rival.L - plant.L
    miss, both = error.T @ R @ error, (plant.riccati, rival.riccati)
    reason = "Subtract the two Riccati equations."
    gap = rules.lyapunov_solution(p, rival.K - plant.K, rival.D, miss, reason, *both)
    low = shared.semidefinite_integral(p, rival.D, miss, square(error, R))
    return rules.order(p, at_most(plant.K, rival.K), "So they are ordered.", low, using=[gap])


def _uniqueness() -> Derivation:
    p = Proof("theorem-1/uniqueness", "No other semidefinite matrix solves the Riccati equation")
    rival = SymbolicPlant(A, B, symbol("K₁", *K.shape, "symmetric"), "₁", Q)
    _assume_detectable(p)
    shared.assume_stabilizable(p)
    for plant in (GENERAL, rival):
        p.assume(plant.riccati)
        p.assume(at_most(0, plant.K))
    p.setting.recipes[rival.K] = K
    both = _no_cheaper(p, GENERAL, rival), _no_cheaper(p, rival, GENERAL)
    return p.finish(*both, scope="Any semidefinite solution K₁ has K ⪯ K₁ ⪯ K, so it is K.")


def _mean_of_integral(p: Proof, rate: Assertion) -> Assertion:
    return rules.apply_map(p, mean, rules.apply_map(p, integral, rate, "Integrate."), "Take means.")


def _mean_of_square(p: Proof, value: Term, state: Term, weight: Term) -> Assertion:
    """0 ≤ 𝔼 value(T), where the value is stateᵀ weight state."""
    end = square(at(state, horizon), weight)
    low = rules.order(p, at_most(0, at(value, horizon)), "The end term is a square.", end)
    return rules.apply_map(p, mean, low, "Take means.")


def _mean_cost(p: Proof) -> tuple[Assertion, Term, Term]:
    """The mean cost of any policy over a horizon, with its two rates: tr(KCCᵀ) and VᵀRV."""
    change = ito(p, VALUE, MOTION, "Follow the cost-to-go XᵀKX, under any input.")
    reason = "Add the running cost to its drift: the Riccati equation completes a square."
    rate = p.simplify(RUNNING + named("drift", change.drift), reason, GENERAL.riccati)
    optimal, extra = rate.right.args
    p.identity(optimal, GENERAL.read(f.OPTIMAL_COST), "The part that no input changes.")
    facts = _mean_of_integral(p, rate), rules.apply_map(p, mean, change.fact, "Take means.")
    left = COST + mean(at(VALUE, horizon))
    right = mean(at(VALUE, 0)) + horizon * optimal + mean(integral(extra))
    reason = "The mean cost of any policy."
    return p.identity(left, right, reason, *facts, zero_mean(p, change)), optimal, extra


def _end_term_budget(p: Proof) -> tuple[Assertion, sp.Expr]:
    """𝔼∫f dt is at most a multiple of the cost, plus O(T). Returns the fact and that multiple."""
    seen = _cost_sees_state(p, X, U)
    gauge, size = named("h", X.T @ P.args[1] @ X), 2 * norm(K)
    change = ito(p, gauge, MOTION, "Follow XᵀPX, to bound the end term 𝔼f(T).")
    top = rules.ceiling(p, K, at_most(norm(K), norm(K)), "A matrix is at most its norm.")
    noise = trace(C.T @ P @ C)
    claim = at_most(VALUE + size * named("h′", change.drift), size * (PRICE * RUNNING + noise))
    rate = rules.order(p, claim, "So f is paid for.", seen.times(size), top.around(X))
    summed, end = _mean_of_integral(p, rate), _mean_of_square(p, gauge, X, P.args[1])
    facts = rules.apply_map(p, mean, change.fact, "Take means."), zero_mean(p, change)
    allowance = size * (PRICE * COST + mean(at(gauge, 0)) + horizon * noise)
    claim = at_most(mean(integral(VALUE)), allowance)
    reason = "While the cost grows like T, so does the integral of 𝔼f."
    return rules.order(p, claim, reason, summed, end.times(size), using=facts), size * PRICE


def _attained(p: Proof, optimal: Term) -> Assertion:
    """The Riccati gain's average cost is at most tr(KCCᵀ)."""
    state = symbol("X*", *X.shape, "varying")
    value, running = named("f*", state.T @ K @ state), named("c*", state.T @ GENERAL.M @ state)
    change = ito(p, value, {state: (D @ state, C)}, "Now follow the state X* under U = LX*.")
    reason = "There the square is zero."
    rate = p.identity(running + named("drift*", change.drift), optimal, reason, GENERAL.riccati)
    facts = _mean_of_integral(p, rate), rules.apply_map(p, mean, change.fact, "Take means.")
    end, centred = _mean_of_square(p, value, state, K), zero_mean(p, change)
    claim = at_most(named("J*", mean(integral(running))), mean(at(value, 0)) + horizon * optimal)
    bound = rules.order(p, claim, "Drop the end term.", end, using=[*facts, centred])
    return take_limit(p, bound, "So the Riccati gain attains the least average cost.")


def _average_cost() -> Derivation:
    p = Proof("theorem-1/average-cost", "The least average cost is tr(KCCᵀ)")
    _assume_detectable(p)
    p.setting.recipes |= shared.RICCATI_RECIPE
    p.assume(GENERAL.riccati)
    p.assume(at_most(0, K))
    exact, optimal, extra = _mean_cost(p)
    low = rules.order(p, at_most(0, extra), "A deviation costs a square.", square(V, R))
    claim = at_most(mean(at(VALUE, 0)) + horizon * optimal, exact.left)
    bound = rules.order(p, claim, "Drop the square.", _mean_of_integral(p, low), using=[exact])
    budget, weight = _end_term_budget(p)
    reason = "So 𝔼f(T) is o(T) along some horizons. Divide by T along them: no policy costs less."
    least = average_at_least(p, COST, VALUE, bound, budget, weight, reason)
    scope = (
        "No square-integrable policy has a long-run average cost below tr(KCCᵀ), and the Riccati "
        "gain attains it, in every dimension."
    )
    return p.finish(exact, bound, least, _attained(p, optimal), scope=scope)


def derive() -> Iterator[Derivation | Deferred]:
    yield _stability()
    yield _detectable()
    yield _uniqueness()
    yield _average_cost()
    yield from theorem1_sampled_weights.derive()
