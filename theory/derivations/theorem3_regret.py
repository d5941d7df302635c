"""Theorem 3: the regret term α_T, by Itô's formula and by policy differentiation."""

from collections.abc import Iterator

import sympy as sp

from lqcheck.theory import formulas as f
from lqcheck.theory import proof_formulas as lemma
from lqcheck.theory.algebra.claims import Assertion, at_most, equal, square
from lqcheck.theory.algebra.quantities import substitute
from lqcheck.theory.algebra.terms import (
    Term,
    flow,
    from_sympy,
    horizon,
    integral,
    ito_integral,
    mean,
    named,
    symbol,
    time,
    time_left,
)
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker.calculus_rules import at, derivative, dW, ito, zero_mean
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.recall_rules import recall, rest_on
from lqcheck.theory.checker.scalar_rules import weaken
from lqcheck.theory.checker.steps import Derivation
from lqcheck.theory.derivations.catalog import derivation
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
    V,
    X,
    assume_riccati,
    q,
)

X_star = symbol("X*", f.d_X, 1, "varying")
U = named("U", L @ X + V)
MOTIONS = {X: (A @ X + B @ U, C), X_star: (D @ X_star, C)}
SAME_START = equal(at(X, 0), at(X_star, 0))


def _remaining(name: str, duration: sp.Expr) -> Term:
    """The cost that the optimal policy has yet to pay after this long."""
    return named(name, flow(D, duration).T @ K @ flow(D, duration))


E, E_T = _remaining("E", time_left), _remaining("E_T", horizon)
P, P_T = named("P", K - E), named("P_T", K - E_T)
PAID = flow(D, time).T @ SYSTEM.M @ flow(D, time)
MARTINGALE = named("m", SYSTEM.read(f.MARTINGALE, {f.X: X, f.X_star: X_star, f.E: E}))


def _alpha_rate(deviation: Term, remaining: Term) -> Term:
    return SYSTEM.read(f.DEVIATION + f.TERMINAL, {f.X: X, f.V: deviation, f.E: remaining})


def _cost_of_horizon(p: Proof) -> Assertion:
    """∫₀ᵀ exp(Dᵀt) M exp(Dt) dt = K − E_T."""
    change = ito(p, _remaining("E_t", time), {}, "Follow the cost that remains.")
    rate = p.identity(PAID, -change.drift, "It falls as fast as cost is paid.", SYSTEM.riccati)
    summed = rules.apply_map(p, integral, rate, "Integrate.")
    return p.identity(integral(PAID), P_T, "The cost paid by the time T.", summed, change.fact)


def _finite_horizon() -> Derivation:
    p = Proof("theorem-3/finite-horizon", "The optimal gain's cost to any horizon is at most K")
    assume_riccati(p)
    paid = _cost_of_horizon(p)
    Phi = flow(D, time)
    rate = rules.order(
        p, at_most(0, PAID), "Costs are squares.", square(Phi, Q), square(L @ Phi, R)
    )
    summed = rules.apply_map(p, integral, rate, "Integrate.")
    low = rules.order(p, at_most(0, P_T), "So the cost paid is semidefinite.", summed, using=[paid])
    high = rules.order(p, at_most(P_T, K), "Drop what remains.", square(flow(D, horizon), K))
    size = rules.norm_of_ordered(p, low, high, "The order carries over to norms.")
    return p.finish(size, scope="0 ⪯ K − E_T ⪯ K for every horizon T ≥ 0.")


def _by_ito() -> Derivation:
    p = Proof("theorem-3/by-ito", "R_T = α_T + M_T on every path, by Itô's formula", "corrected")
    riccati, start = assume_riccati(p), p.assume(SAME_START)
    p.setting.recipes[SAME_START.left] = SAME_START.right
    value = named("f", X.T @ P @ X - X_star.T @ P @ X_star)
    reason = "Compare the two states' optimal costs-to-go. Their second-order terms cancel."
    change = ito(p, value, MOTIONS, reason, outward=True)
    ends = p.identity(change.fact.left, 0, "P is zero at the end; the states start alike.", start)
    excess = X.T @ Q @ X + U.T @ R @ U - X_star.T @ SYSTEM.M @ X_star
    reason = "Add the excess cost to the drift of f, and reduce by the Riccati equation."
    rate = p.simplify(excess + named("drift", change.drift), reason, riccati)
    p.identity(rate.right, _alpha_rate(V, E), "What is left is the integrand of α_T.")
    reason = "The noise in f is the integrand of M_T."
    p.identity(change.noise, MARTINGALE @ C @ dW, reason)
    summed = rules.apply_map(p, integral, rate, "Integrate over the horizon.")
    regret, alpha = named("R_T", integral(excess)), named("α_T", integral(rate.right))
    remainder = named("M_T", ito_integral(change.noise))
    reason = "The drift of f integrates to minus its noise."
    exact = p.identity(regret, alpha + remainder, reason, summed, change.fact, ends)
    averaged = rules.apply_map(p, mean, exact, "Take means.")
    centred = zero_mean(p, change)
    means = p.identity(mean(regret), mean(alpha), "The remainder drops out.", averaged, centred)
    return p.finish(
        exact,
        means,
        result=rate.right,
        scope="R_T = α_T + M_T on every path, and 𝔼R_T = 𝔼α_T, for every dimension and every "
        "adapted input U = LX + V that is square integrable.",
    )


def _variation(finite_horizon: Derivation) -> Derivation:
    p = Proof("theorem-3/variation", "The remainder's quadratic variation", "corrected")
    riccati, start = assume_riccati(p), p.assume(SAME_START)
    p.setting.recipes[SAME_START.left] = SAME_START.right
    Y = named("Y", X - X_star)
    change = ito(p, Y.T @ K @ Y, MOTIONS, "Both states feel the same noise, so Y has none.")
    claim = at_most(Y.T @ Q @ Y + change.drift, V.T @ R @ V)
    reason = "Complete the square in LY + V, and drop it."
    rate = rules.order(p, claim, reason, square(L @ Y + V, R), using=[riccati])
    summed = rules.apply_map(p, integral, rate, "Integrate.")
    deviation = named("S_T", integral(V.T @ R @ V))
    claim, end = at_most(integral(Y.T @ Q @ Y), deviation), square(at(Y, horizon), K)
    reason = "Y starts at zero; drop its final cost."
    energy = rules.order(p, claim, reason, summed, end, using=[change.fact, start])

    weight = P @ C @ C.T @ P.T
    reason = "The cost-to-go of the time that is left is at most K."
    small = recall(p, finite_horizon, 0, reason, {horizon: time_left, P_T: P})
    split = rules.split_norm(p, weight, "⟨M⟩ grows at the rate 4 YᵀPCCᵀPY.")
    size = weaken(p, split, "Insert the bound on P.", small)
    top = rules.ceiling(p, weight, size, "A matrix is at most its norm.").around(Y)
    ratio = 4 * size.right / q
    low = rules.floor(p, Q, "Q is at least its least eigenvalue.").around(Y)
    claim = at_most(MARTINGALE @ C @ C.T @ MARTINGALE.T, ratio * (Y.T @ Q @ Y))
    speed = rules.order(p, claim, "Trade ‖Y‖² for its cost.", top.times(4), low.times(ratio))
    summed = rules.apply_map(p, integral, speed, "Integrate.")
    claim = at_most(named("⟨M⟩_T", summed.left), ratio * deviation)
    bound = rules.order(p, claim, "Insert the bound on the cost of Y.", summed, energy.times(ratio))
    p.identity(ratio, SYSTEM.value(f.VARIATION_RATIO), "This constant takes the place of ω_R.")
    scope = "⟨M⟩_T ≤ 4‖C‖²‖K‖² S_T / λmin(Q) on every path, in every dimension."
    return p.finish(bound, result=ratio, scope=scope)


def _by_policy_differentiation(by_ito: Derivation) -> Derivation:
    p = Proof("theorem-3/policy-derivative", "α_T, by policy differentiation")
    riccati = assume_riccati(p)
    rest_on(p, derivation("lemma-1/expansion"))
    gain, delay = symbol("L_t", f.d_U, f.d_X), sp.Symbol("ε", nonnegative=True)
    loop, H = named("D_t", A + B @ gain), named("H", B @ (gain - L))
    meaning = {
        lemma.M: named("M_t", lemma.stage_weight("corrected", Q, R, gain)),
        lemma.M_star: SYSTEM.M,
        lemma.Delta: flow(loop, delay) - flow(D, delay),
        lemma.Phi_1: flow(D, time) @ flow(D, delay),
        lemma.Phi_2: flow(D, time),
    }
    during = substitute(from_sympy(lemma.F_DURING, meaning), {time: sp.S.Zero, delay: sp.S.Zero})
    after = derivative(from_sympy(lemma.F_AFTER, meaning), {delay: sp.S.One})
    after = substitute(after, {delay: sp.S.Zero})
    reason = "Keep the gain L_t for ε longer. Meanwhile Lemma 1's F grows at this rate."
    now = p.identity(during, meaning[lemma.M] - SYSTEM.M, reason)
    reason = "The state is left displaced, which costs later: differentiate F's tail at ε = 0."
    later = p.identity(after, 2 * H.T @ PAID, reason)
    paid = _cost_of_horizon(p)
    slope = named("F′", now.right + integral(later.right))
    reason = "The derivative of the regret in the switching time, reduced."
    rate = p.simplify(X.T @ slope @ X, reason, paid, riccati)
    deviation = (gain - L) @ X
    p.identity(rate.right, _alpha_rate(deviation, E_T), "This is the integrand of α_T.")
    if by_ito.result is not None:
        rest_on(p, by_ito)
        other = substitute(by_ito.result, {V: deviation, time_left: horizon})
        p.identity(rate.right, other, "Itô's formula gave the same integrand.")
    words = "Lemma 1's g is linear in the noise after the switch, so it adds nothing to the mean."
    p.cite("Itô integrals have mean zero", words)
    p.cite("Itô's isometry", "Each term of Lemma 1's β has a mean of order ε², or less.")
    p.cite(
        "dominated convergence",
        "The regret is the sum of these delays over the horizon. As ε → 0, its mean is 𝔼α_T.",
    )
    scope = (
        "With a time T left, the derivative of Lemma 1's F is the integrand of α_T, in every "
        "dimension. That g and β drop out, and the limit of the sum over switching times, are "
        "argued in the paper and assumed here. The derivation by Itô's formula needs neither."
    )
    return p.finish(rate, scope=scope)


def _printed_variation() -> Derivation:
    p = Proof("theorem-3/printed-variation", "The printed bound on the remainder's variation")
    y = symbol("y", f.d_X, 1)
    p.identity(integral(y), horizon * y, "Take an integrand that is constant in time.")
    claim = at_most(integral(y).T @ integral(y), integral(y.T @ y))
    reason = "The proof moves a squared norm inside an integral, by the triangle inequality."
    step = rules.order(p, claim, reason)
    return p.finish(
        step,
        scope="The step ‖∫y‖² ≤ ∫‖y‖² in the printed proof of the remainder's size.",
        correction="Complete the square instead: ⟨M⟩_T ≤ 4‖C‖²‖K‖² S_T / λmin(Q).",
    )


def derive() -> Iterator[Derivation]:
    by_ito, finite_horizon = _by_ito(), _finite_horizon()
    yield _by_policy_differentiation(by_ito)
    yield by_ito
    yield finite_horizon
    yield _variation(finite_horizon)
    yield _printed_variation()
