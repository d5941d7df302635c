"""ε₀: within it, every model has a bounded Riccati solution and a fast closed loop.

The printed proof starts from the eigenvalue bound with √μ, which is false. These chains use only
the second term of ε₀, so they owe nothing to the Jordan form.
"""

from functools import cache

import sympy as sp

from lqcheck.theory import formulas as f
from lqcheck.theory.algebra.claims import Assertion, at_most, below, square
from lqcheck.theory.algebra.quantities import norm, transient
from lqcheck.theory.algebra.terms import lyapunov, named
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.recall_rules import recall
from lqcheck.theory.checker.scalar_rules import arithmetic, extremum, weaken
from lqcheck.theory.checker.steps import Derivation
from lqcheck.theory.derivations import lemma4_suboptimal_cost as lemma4
from lqcheck.theory.derivations import notation as shared
from lqcheck.theory.derivations.notation import GENERAL, ONE, OTHER, SYSTEM, A, B, D, K, L, q
from lqcheck.theory.proof_formulas import model_error

EPSILON_0 = SYSTEM.value(f.EPSILON_0)
WITHIN = at_most(model_error, EPSILON_0)
G, CHANGE = SYSTEM.G, shared.loop_change(L)
CROSS = named("D₂", OTHER.A + OTHER.B @ L)  # the true gain, on the model


def _small_change(p: Proof, error: Assertion) -> Assertion:
    """‖Lyap(D, I)‖ ‖Δ‖ ≤ 1/4."""
    change = shared.bound_loop_change(p, CHANGE, L, error)
    second = 1 / (4 * transient(D) * sp.Max(1, norm(L)))
    radius = extremum(p, second, EPSILON_0, "Only the second term of ε₀ is needed.")
    gramian = rules.gramian_below_transient(p, G, "The Gramian is at most the transient.")
    product = norm(G) * norm(CHANGE)
    reason = "So the change is small against the loop's memory."
    return weaken(p, at_most(product, product), reason, gramian, change, WITHIN, radius)


@cache
def stabilizable() -> Derivation:
    p = Proof("epsilon-0/stabilizable", "The true gain stabilizes every model within ε₀")
    shared.assume_riccati(p)
    error = shared.assume_error(p)
    p.assume(WITHIN)
    shared.stability(p, SYSTEM)
    small = _small_change(p, error)
    equation = rules.lyapunov_equation(p, G, "The Gramian is a Lyapunov function for D.")
    shared.semidefinite_integral(p, D, ONE, square(ONE))
    extra = CHANGE.T @ G + G @ CHANGE
    split = rules.split_norm(p, extra, "What the change adds to the Lyapunov equation.")
    half = arithmetic(p, at_most(norm(extra), sp.S.Half), "It is small.", split, small.times(2))
    top = rules.ceiling(p, extra, half, "A matrix is at most its norm.")
    claim = at_most(CROSS.T @ G + G @ CROSS, -sp.S.Half * ONE)
    decrease = rules.order(p, claim, "Half of the decrease survives.", top, using=[equation])
    reason = "So it is a Lyapunov function for the model under the true gain."
    safe = rules.lyapunov_stability(p, CROSS, G, decrease, below(0, sp.S.Half), reason)
    scope = "Within ε₀, the model under the true gain L is stable, so the model is stabilizable."
    return p.finish(small, safe, result=safe.left, scope=scope)


def _riccati_norm(p: Proof) -> Assertion:
    """‖K₁‖ ≤ 2‖K‖, by way of what the true gain costs on the model."""
    shared.stability(p, SYSTEM)
    small = recall(p, stabilizable(), 0, "The change is small against the loop's memory.")
    recall(p, stabilizable(), 1, "The true gain stabilizes the model.")
    shared.cite_existence(p, OTHER, CROSS, L)
    cost = named("P", lyapunov(CROSS, SYSTEM.M))
    renaming = {A: OTHER.A, B: OTHER.B, GENERAL.K: OTHER.K, GENERAL.Q: SYSTEM.Q}
    renaming |= {lemma4.GAIN: L, lemma4.LOOP: CROSS, lemma4.COST: cost}
    reason = "On the model, its own gain costs no more than the true gain does."
    cheaper = recall(p, lemma4.excess_cost(), 0, reason, renaming)
    first = rules.norm_of_ordered(p, at_most(0, OTHER.K), cheaper, "Take norms.")
    own = rules.lyapunov_equation(p, cost, "The equation of that cost.")
    extra = CHANGE.T @ cost + cost @ CHANGE
    reason = "Read it as an equation for the true loop, with the change as a source."
    gap = rules.lyapunov_solution(p, cost - K, D, extra, reason, own, SYSTEM.riccati)
    whole = p.identity(cost, K + gap.right, "Move K across.", gap)
    split = rules.split_norm(p, whole, "‖P‖ is now on both sides.")
    claim = at_most(norm(OTHER.K), 2 * norm(K))
    premises = (first, split.times(2), small.times(4 * norm(cost)))
    return arithmetic(p, claim, "Its factor on the right is at most 1/2.", *premises)


@cache
def bounds() -> Derivation:
    p = Proof("epsilon-0/uniform-bounds", "Uniform bounds on ζ and ρ within ε₀")
    shared.assume_riccati(p)
    shared.assume_error(p)
    p.assume(WITHIN)
    size = _riccati_norm(p)
    p.identity(size.right, SYSTEM.value(f.UNIFORM_RICCATI_NORM), "This is the bound on ζ.")
    decrease = shared.dissipation(p, OTHER)
    reason = "xᵀK₁x falls at least at the rate λmin(Q)‖x‖²."
    decay = rules.lyapunov_decay(p, OTHER.D, OTHER.K, decrease, q, reason)
    decay = weaken(p, decay, "Insert the bound on K₁.", size)
    p.identity(-decay.right, SYSTEM.value(f.UNIFORM_DECAY), "This is the bound on ρ.")
    scope = (
        "For every dimension and every model within ε₀: ‖K₁‖ ≤ 2‖K‖, and the model's own loop "
        "decays at the rate λmin(Q) / 4‖K‖. Nothing here says that its gain stabilizes the truth."
    )
    return p.finish(size, decay, scope=scope)
