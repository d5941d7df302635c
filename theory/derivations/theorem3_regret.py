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
from lqcheck.theory.checker.steps import Deferred, Derivation
from lqcheck.theory.derivations.catalog import derivation
from lqcheck.theory.derivations.notation import (
    GENERAL,
    SYSTEM,
    A,
    B,
    C,
    R,
    SymbolicPlant,
    V,
    X,
    assume_any_riccati,
    assume_riccati,
    q,
)

X_star = symbol("X*", f.d_X, 1, "varying")
SAME_START = equal(at(X, 0), at(X_star, 0))


def _input(plant: SymbolicPlant) -> Term:
    return named("U", plant.L @ X + V)


def _motions(plant: SymbolicPlant, U: Term) -> dict[Term, tuple[Term, Term]]:
    return {X: (A @ X + B @ U, C), X_star: (plant.D @ X_star, C)}


def _remaining(plant: SymbolicPlant, name: str, duration: sp.Expr) -> Term:
    """The cost that the optimal policy has yet to pay after this long."""
    return named(name, flow(plant.D, duration).T @ plant.K @ flow(plant.D, duration))


def _cost_to_go(plant: SymbolicPlant) -> tuple[Term, Term]:
    """E and P = K − E: what the optimal policy would pay after the horizon, and before it."""
    E = _remaining(plant, "E", time_left)
    return E, named("P", plant.K - E)


def _paid(plant: SymbolicPlant) -> Term:
    return flow(plant.D, time).T @ plant.M @ flow(plant.D, time)


def _martingale(plant: SymbolicPlant) -> Term:
    letters = {f.X: X, f.X_star: X_star, f.E: _cost_to_go(plant)[0]}
    return named("m", plant.read(f.MARTINGALE, letters))


def _alpha_rate(deviation: Term, remaining: Term) -> Term:
    return GENERAL.read(f.DEVIATION + f.TERMINAL, {f.X: X, f.V: deviation, f.E: remaining})


def _assume_same_start(p: Proof) -> Assertion:
    p.setting.recipes[SAME_START.left] = SAME_START.right
    return p.assume(SAME_START)


def _cost_of_horizon(p: Proof, plant: SymbolicPlant) -> Assertion:
    """∫₀ᵀ exp(Dᵀt) M exp(Dt) dt = K − E_T."""
    change = ito(p, _remaining(plant, "E_t", time), {}, "Follow the cost that remains.")
    reason = "It falls as fast as cost is paid."
    rate = p.identity(_paid(plant), -change.drift, reason, plant.riccati)
    summed = rules.apply_map(p, integral, rate, "Integrate.")
    total = named("P_T", plant.K - _remaining(plant, "E_T", horizon))
    return p.identity(summed.left, total, "The cost paid by the time T.", summed, change.fact)


def _finite_horizon() -> Derivation:
    p = Proof("theorem-3/finite-horizon", "The optimal gain's cost to any horizon is at most K")
    assume_riccati(p)
    Q, K, L, D = SYSTEM.Q, SYSTEM.K, SYSTEM.L, SYSTEM.D
    paid = _cost_of_horizon(p, SYSTEM)
    Phi, P_T = flow(D, time), paid.right
    rate = rules.order(
        p, at_most(0, _paid(SYSTEM)), "Costs are squares.", square(Phi, Q), square(L @ Phi, R)
    )
    summed = rules.apply_map(p, integral, rate, "Integrate.")
    low = rules.order(p, at_most(0, P_T), "So the cost paid is semidefinite.", summed, using=[paid])
    high = rules.order(p, at_most(P_T, K), "Drop what remains.", square(flow(D, horizon), K))
    size = rules.norm_of_ordered(p, low, high, "The order carries over to norms.")
    return p.finish(size, scope="0 ⪯ K − E_T ⪯ K for every horizon T ≥ 0.")


def _by_ito() -> Derivation:
    p = Proof("theorem-3/by-ito", "R_T = α_T + M_T on every path, by Itô's formula", "corrected")
    riccati, start = assume_any_riccati(p), _assume_same_start(p)
    U, (E, P) = _input(GENERAL), _cost_to_go(GENERAL)
    value = named("f", X.T @ P @ X - X_star.T @ P @ X_star)
    reason = "Compare the two states' optimal costs-to-go. Their second-order terms cancel."
    change = ito(p, value, _motions(GENERAL, U), reason, outward=True)
    ends = p.identity(change.fact.left, 0, "P is zero at the end; the states start alike.", start)
    excess = X.T @ GENERAL.Q @ X + U.T @ R @ U - X_star.T @ GENERAL.M @ X_star
    reason = "Add the excess cost to the drift of f, and reduce by the Riccati equation."
    rate = p.simplify(excess + named("drift", change.drift), reason, riccati)
    p.identity(rate.right, _alpha_rate(V, E), "What is left is the integrand of α_T.")
    reason = "The noise in f is the integrand of M_T."
    p.identity(change.noise, _martingale(GENERAL) @ C @ dW, reason)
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
        results={"alpha": alpha, "martingale": remainder},
        scope="R_T = α_T + M_T on every path, and 𝔼R_T = 𝔼α_T, for every dimension and every "
        "adapted input U = LX + V that is square integrable. Beyond the paper, Q may be any "
        "symmetric matrix.",
    )


def _variation(finite_horizon: Derivation) -> Derivation:
    p = Proof("theorem-3/variation", "The remainder's quadratic variation", "corrected")
    riccati, start = assume_riccati(p), _assume_same_start(p)
    Q, K, L, P = SYSTEM.Q, SYSTEM.K, SYSTEM.L, _cost_to_go(SYSTEM)[1]
    motions, m = _motions(SYSTEM, _input(SYSTEM)), _martingale(SYSTEM)
    Y = named("Y", X - X_star)
    change = ito(p, Y.T @ K @ Y, motions, "Both states feel the same noise, so Y has none.")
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
    P_T = named("P_T", K - _remaining(SYSTEM, "E_T", horizon))
    small = recall(p, finite_horizon, 0, reason, {horizon: time_left, P_T: P})
    split = rules.split_norm(p, weight, "⟨M⟩ grows at the rate 4 YᵀPCCᵀPY.")
    size = weaken(p, split, "Insert the bound on P.", small)
    top = rules.ceiling(p, weight, size, "A matrix is at most its norm.").around(Y)
    ratio = 4 * size.right / q
    low = rules.floor(p, Q, "Q is at least its least eigenvalue.").around(Y)
    claim = at_most(m @ C @ C.T @ m.T, ratio * (Y.T @ Q @ Y))
    speed = rules.order(p, claim, "Trade ‖Y‖² for its cost.", top.times(4), low.times(ratio))
    summed = rules.apply_map(p, integral, speed, "Integrate.")
    claim = at_most(named("⟨M⟩_T", summed.left), ratio * deviation)
    bound = rules.order(p, claim, "Insert the bound on the cost of Y.", summed, energy.times(ratio))
    p.identity(ratio, SYSTEM.value(f.VARIATION_RATIO), "This constant takes the place of ω_R.")
    scope = "⟨M⟩_T ≤ 4‖C‖²‖K‖² S_T / λmin(Q) on every path, in every dimension."
    return p.finish(bound, result=ratio, scope=scope)


def _slope_of_delay(p: Proof, gain: Term) -> Term:
    """The derivative of Lemma 1's F in the delay ε, at ε = 0, with a time T left."""
    rest_on(p, derivation("lemma-1/expansion"))
    L, D, delay = GENERAL.L, GENERAL.D, sp.Symbol("ε", nonnegative=True)
    loop, H = named("D₁", A + B @ gain), named("H", B @ (gain - L))
    meaning = {
        lemma.M: named("M₁", lemma.stage_weight("corrected", GENERAL.Q, R, gain)),
        lemma.M_star: GENERAL.M,
        lemma.Delta: flow(loop, delay) - flow(D, delay),
        lemma.Phi_1: flow(D, time) @ flow(D, delay),
        lemma.Phi_2: flow(D, time),
    }
    during = substitute(from_sympy(lemma.F_DURING, meaning), {time: sp.S.Zero, delay: sp.S.Zero})
    after = derivative(from_sympy(lemma.F_AFTER, meaning), {delay: sp.S.One})
    after = substitute(after, {delay: sp.S.Zero})
    reason = "Keep a gain L₁ for ε longer. Meanwhile Lemma 1's F grows at this rate."
    now = p.identity(during, meaning[lemma.M] - GENERAL.M, reason)
    reason = "The state is left displaced, which costs later: differentiate F's tail at ε = 0."
    later = p.identity(after, 2 * H.T @ _paid(GENERAL), reason)
    paid = _cost_of_horizon(p, GENERAL)
    slope = now.right + 2 * H.T @ paid.right
    return p.identity(now.right + integral(later.right), slope, "Add the two.", paid).right


def _by_policy_differentiation() -> Derivation:
    p = Proof("theorem-3/policy-derivative", "𝔼R_T = 𝔼α_T, by policy differentiation")
    riccati, start = assume_any_riccati(p), _assume_same_start(p)
    fixed, gain = symbol("L₁", f.d_U, f.d_X), symbol("L_t", f.d_U, f.d_X, "varying", "bounded")
    slope = named("F′", substitute(_slope_of_delay(p, fixed), {fixed: gain, horizon: time_left}))
    U, (E, P) = named("U", gain @ X), _cost_to_go(GENERAL)

    # The policy that switches to L at the time t has a mean total cost that is the cost paid so
    # far, plus XᵀPX, plus a term for the noise to come that is the same for every policy.
    reason = "On switching to L now, the state X would go on to cost XᵀPX. Move the switch along."
    ahead = named("f", X.T @ P @ X - X_star.T @ P @ X_star)
    change = ito(p, ahead, _motions(GENERAL, U), reason, outward=True)
    excess = X.T @ GENERAL.Q @ X + U.T @ R @ U - X_star.T @ GENERAL.M @ X_star
    reason = (
        "The derivative of the mean regret in the switching time is Lemma 1's F′, with the gain "
        "L_t and the time τ left. The noise adds nothing to it."
    )
    rate = p.identity(excess + named("drift", change.drift), X.T @ slope @ X, reason, riccati)
    alpha_rate = _alpha_rate((gain - GENERAL.L) @ X, E)
    reduced = p.identity(rate.right, alpha_rate, "This is the integrand of α_T.", riccati)
    facts = [
        rules.apply_map(p, integral, x, "Sum over the switching times.") for x in (rate, reduced)
    ]
    reason = "A switch at 0 gives the optimal policy, and a switch at T the policy itself."
    facts += [p.identity(change.fact.left, 0, reason, start), change.fact]
    facts = [rules.apply_map(p, mean, fact, "Take means.") for fact in facts]
    regret, alpha = named("R_T", integral(excess)), named("α_T", integral(alpha_rate))
    reason = "So the derivatives add up to the mean regret."
    means = p.identity(mean(regret), mean(alpha), reason, *facts, zero_mean(p, change))
    scope = (
        "The derivative of Lemma 1's F is the integrand of α_T, and 𝔼R_T = 𝔼α_T, for every "
        "dimension and bounded adapted gain. Itô's formula sums over the switching times, in "
        "place of the paper's limit ε → 0."
    )
    return p.finish(reduced, means, result=alpha_rate, scope=scope)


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


def derive() -> Iterator[Derivation | Deferred]:
    finite_horizon = _finite_horizon()
    yield _by_policy_differentiation()
    yield _by_ito()
    yield finite_horizon
    yield _variation(finite_horizon)
    yield _printed_variation
