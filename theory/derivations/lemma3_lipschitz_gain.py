"""Lemma 3: the derivative of the Riccati solution, and the Lipschitz constant of the gain."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import sympy as sp

from lqcheck.theory import formulas as f
from lqcheck.theory import proof_formulas as lemma
from lqcheck.theory.algebra.claims import Assertion, at_most, square
from lqcheck.theory.algebra.quantities import norm, transient
from lqcheck.theory.algebra.terms import Term, lyapunov, named, symbol, zero
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker.calculus_rules import derivative
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.recall_rules import recall
from lqcheck.theory.checker.riccati_theorems import implicit_derivative, steepest_point
from lqcheck.theory.checker.scalar_rules import arithmetic, weaken
from lqcheck.theory.checker.steps import Deferred, Derivation
from lqcheck.theory.derivations import epsilon0_bounds as epsilon0
from lqcheck.theory.derivations import notation as shared
from lqcheck.theory.derivations.notation import (
    ONE,
    OTHER,
    SYSTEM,
    A,
    B,
    D,
    K,
    L,
    Q,
    R,
    SymbolicPlant,
    dA,
    dB,
    q,
)
from lqcheck.theory.proof_formulas import model_error

eta = sp.Symbol("η", nonnegative=True)
BETWEEN = SymbolicPlant(
    named("A₀", A + eta * dA), named("B₀", B + eta * dB), symbol("K₀", *K.shape, "definite"), "₀"
)
dK, dL = named("ΔK", OTHER.K - K), named("ΔL", OTHER.L - L)
ON_SEGMENT = at_most(eta, 1)


def _slope(plant: SymbolicPlant) -> Term:
    return symbol(f"K{plant.mark}′", *K.shape, "symmetric")


def _riccati_derivative(p: Proof, plant: SymbolicPlant, rates: dict[Any, Any]) -> Assertion:
    """K′ = Lyap(D, ΔᵀK + KΔ), where Δ = ΔA + ΔB L."""
    shared.stability(p, plant)
    change = shared.loop_change(plant.L, plant.mark)
    source = change.T @ plant.K + plant.K @ change
    reason = "K is a smooth function of A and B. Differentiate the Riccati equation."
    moved = implicit_derivative(p, plant.problem, plant.D, rates, _slope(plant), reason)
    reason = "The terms in K′ form a Lyapunov equation. The gain's own change does not enter."
    return rules.lyapunov_solution(p, _slope(plant), plant.D, source, reason, moved)


def _derivative() -> Derivation:
    p = Proof("lemma-3/derivative", "The derivatives of the Riccati solution and of the gain")
    shared.assume_riccati(p)
    rates = {A: dA, B: dB}
    slope = _riccati_derivative(p, SYSTEM, rates)
    gain = derivative(L, rates | {K: slope.left}, mark="′")
    expected = -R.inverse @ (dB.T @ K + B.T @ slope.right)
    turn = p.identity(gain, expected, "Differentiate the gain, and insert K′.", slope)
    scope = "The derivatives of K and L in the direction (ΔA, ΔB), for every dimension."
    results = {"riccati_derivative": slope.right, "gain_derivative": turn.right}
    return p.finish(slope, turn, results=results, scope=scope)


@cache
def _gramian() -> Derivation:
    p = Proof("lemma-3/gramian", "The closed loop's Gramian is at most K / λmin(Q)", "corrected")
    riccati = shared.assume_riccati(p)
    shared.stability(p, SYSTEM)
    over_time = partial(lyapunov, D)
    cost = rules.lyapunov_solution(p, K, D, SYSTEM.M, "K is the cost of the loop.", riccati)
    state = rules.floor(p, Q, "Q is at least its least eigenvalue.")
    stage = rules.order(p, at_most(q * ONE, SYSTEM.M), "Drop LᵀRL.", state, square(L, R))
    summed = rules.apply_map(p, over_time, stage, "The Lyapunov integral keeps the order.")
    claim = at_most(SYSTEM.G, (1 / q) * K)
    high = rules.order(p, claim, "Divide by λmin(Q).", summed.times(1 / q), using=[cost])
    low = shared.semidefinite_integral(p, D, ONE, square(ONE))
    size = rules.norm_of_ordered(p, low, high, "The order carries over to norms.")
    p.identity(size.right, SYSTEM.value(lemma.GRAMIAN_BOUND), "This is all that Lemma 3 needs.")
    return p.finish(size, scope="‖∫exp(Dᵀt) exp(Dt) dt‖ ≤ ‖K‖ / λmin(Q), for every dimension.")


def _printed_transient() -> Derivation:
    p = Proof("lemma-3/printed-transient", "The printed bound on ∫‖exp(Dt)‖² dt")
    shared.assume_riccati(p)
    p.setting.recipes |= {Q: ONE, B: zero(B.shape)}  # where the Gramian's bound is tight
    shared.stability(p, SYSTEM)
    size = recall(p, _gramian(), 0, "The norm of the integral is bounded.")
    claim = at_most(transient(D), SYSTEM.value(lemma.GRAMIAN_BOUND))
    step = arithmetic(p, claim, "The proof claims the same of the integral of the norm.", size)
    return p.finish(
        step,
        scope="The step ∫‖exp(Dt)‖² dt ≤ ‖K‖ / λmin(Q) in the printed proof of Lemma 3.",
        correction="Bound ‖∫exp(Dᵀt) exp(Dt) dt‖ instead. The lemma keeps its constant.",
    )


def _assume_segment(p: Proof) -> Assertion:
    shared.assume_riccati(p)
    error = shared.assume_error(p)
    p.assume(OTHER.riccati)
    p.assume(ON_SEGMENT)
    p.setting.recipes |= {eta: sp.S.One, BETWEEN.K: OTHER.K}
    return error


def _riccati_change(p: Proof, error: Assertion, reach: Assertion) -> Assertion:
    """Bounds ‖ΔK‖ by its steepest slope on the segment. `reach` bounds ‖ΔB‖."""
    slope = _riccati_derivative(p, BETWEEN, {eta: sp.S.One})
    words = "Take for η a point of the segment at which K changes at least as fast as on average."
    mean_value = steepest_point(p, slope.left, eta, (SYSTEM.problem, OTHER.problem), dK, words)
    split = rules.split_norm(
        p, slope, "A Lyapunov integral is at most the Gramian times its source."
    )
    renaming = {A: BETWEEN.A, B: BETWEEN.B, K: BETWEEN.K, D: BETWEEN.D}
    gramian = recall(p, _gramian(), 0, "The Gramian's bound, at this point.", renaming)
    change = shared.bound_loop_change(p, shared.loop_change(BETWEEN.L, "₀"), BETWEEN.L, error)
    gain = rules.split_norm(p, BETWEEN.L, "The size of the gain at this point.")
    inputs = rules.split_norm(p, BETWEEN.B, "The size of its input matrix.")
    gain = weaken(
        p, gain, "The point is no further away than the model.", inputs, ON_SEGMENT, reach
    )
    return weaken(p, mean_value, "Collect the bounds.", split, gramian, change, gain)


def _gain_change(p: Proof, error: Assertion, riccati_change: Assertion) -> Assertion:
    reason = "The gain changes through B and through K."
    parts = p.identity(dL, -R.inverse @ (dB.T @ OTHER.K + B.T @ dK), reason)
    split = rules.split_norm(p, parts, "Take norms.")
    return weaken(
        p, split, "Insert the bounds on ΔB and ΔK.", _input_error(p, error), riccati_change
    )


def _input_error(p: Proof, error: Assertion) -> Assertion:
    claim = at_most(norm(dB), model_error)
    return claim if p.knows(claim) else arithmetic(p, claim, "ΔB is part of the error.", error)


def _factor_of_error(p: Proof, bound: Assertion) -> tuple[Assertion, sp.Expr]:
    constant = sp.expand(bound.right / model_error, deep=False)
    claim = at_most(bound.left, constant * model_error)
    return arithmetic(p, claim, "Each term is a multiple of E.", bound), constant


def _general() -> Derivation:
    p = Proof("lemma-3/general-constant", "The Lipschitz constant without a radius")
    error = _assume_segment(p)
    p.assume(BETWEEN.riccati)
    bound = _gain_change(p, error, _riccati_change(p, error, _input_error(p, error)))
    bound, constant = _factor_of_error(p, bound)
    norms = {lemma.model_riccati_norm: norm(OTHER.K), lemma.segment_riccati_norm: norm(BETWEEN.K)}
    formula = SYSTEM.value(lemma.BETA_GENERAL).xreplace(norms)
    p.identity(constant, formula, "The factor of E is the lemma's β.")
    scope = (
        "‖ΔL‖ ≤ βE for every dimension, provided that every system on the segment from the truth "
        "to the model is stabilizable, as the printed proof tacitly assumes."
    )
    return p.finish(bound, result=constant, scope=scope)


@cache
def beta_star() -> Derivation:
    p = Proof("lemma-3/beta-star", "The Lipschitz constant β*")
    error = _assume_segment(p)
    near, radius = p.assume(at_most(model_error, f.radius)), at_most(f.radius, epsilon0.EPSILON_0)
    p.assume(radius)
    p.setting.recipes[f.radius] = 2 * model_error
    shared.stability(p, SYSTEM)
    arithmetic(p, epsilon0.WITHIN, "The model is within ε₀.", near, radius)
    at_model = recall(p, epsilon0.bounds(), 0, "So its Riccati solution is bounded.")
    shorter = at_most(norm(eta * dA) + norm(eta * dB), model_error)
    reason = "So is every point of the segment."
    arithmetic(p, shorter, reason, error, ON_SEGMENT.times(norm(dA) + norm(dB)))
    renaming = {dA: eta * dA, dB: eta * dB}
    renaming |= {OTHER.A: BETWEEN.A, OTHER.B: BETWEEN.B}
    loop = named("D₃", BETWEEN.A + BETWEEN.B @ L)
    reason = "The true gain stabilizes there too."
    recall(p, epsilon0.stabilizable(), 1, reason, renaming | {epsilon0.CROSS: loop})
    shared.cite_existence(p, BETWEEN, loop, L)
    renaming[OTHER.K] = BETWEEN.K
    between = recall(p, epsilon0.bounds(), 0, "The same bound holds there.", renaming)
    reach = arithmetic(p, at_most(norm(dB), f.radius), "ΔB is within the radius.", error, near)
    bound = _gain_change(p, error, _riccati_change(p, error, reach))
    bound = weaken(p, bound, "Bound both Riccati solutions by the true one.", at_model, between)
    bound, constant = _factor_of_error(p, bound)
    p.identity(constant, SYSTEM.value(f.BETA_STAR), "The factor of E is β*.")
    scope = "‖ΔL‖ ≤ β*E for every dimension and every model within κ* ≤ ε₀."
    return p.finish(bound, result=constant, results={"beta_star": constant}, scope=scope)


def derive() -> Iterator[Derivation | Deferred]:
    yield _derivative()
    yield _printed_transient
    yield _gramian()
    yield beta_star()
    yield _general()
