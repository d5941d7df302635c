"""Lemma 6: the models that share an optimal gain form a manifold of dimension d_X².

The printed proof finds the tangent space. These chains give the whole set, as the graph of a
smooth map over the stable closed loops, which are an open set of d_X × d_X matrices.

The paper takes Q definite. Beyond it, Q may be any symmetric matrix, among the models whose K is
invertible. That much is needed: with Q = 0 and a stable A, K is 0 and every B has the gain 0.
"""

from collections.abc import Iterator

import sympy as sp

from lqcheck.theory import formulas as f
from lqcheck.theory.algebra.claims import equal, stable
from lqcheck.theory.algebra.terms import named, symbol
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.riccati_theorems import manifold_dimension
from lqcheck.theory.checker.steps import Derivation
from lqcheck.theory.derivations.notation import GENERAL, SYSTEM, A, B, R, SymbolicPlant
from lqcheck.theory.proof_formulas import stage_weight

Q, K = GENERAL.Q, symbol("K", f.d_X, f.d_X, "symmetric", "invertible")
GAIN, LOOP = symbol("L₀", f.d_U, f.d_X), symbol("D₀", f.d_X, f.d_X)
WEIGHT = stage_weight("corrected", Q, R, GAIN)
COST = equal(LOOP.T @ K + K @ LOOP + WEIGHT, 0)
INPUTS = -K.inverse @ GAIN.T @ R
MODEL = {A: LOOP - INPUTS @ GAIN, B: INPUTS}
_RECIPES = {Q: SYSTEM.Q, K: SYSTEM.K, LOOP: -sp.S.Half * K.inverse @ WEIGHT}


def _every_loop_has_a_model() -> Derivation:
    p = Proof("lemma-6/loop-to-model", "Each stable loop gives a model with the chosen gain")
    p.setting.recipes |= _RECIPES
    p.assume(stable(LOOP))
    p.assume(COST)
    inputs = named("B", INPUTS)
    model = SymbolicPlant(named("A", LOOP - inputs @ GAIN), inputs, K, Q=Q)
    same = p.identity(model.L, GAIN, "B was chosen so that K gives the gain L₀.")
    closed = p.identity(model.A + inputs @ GAIN, LOOP, "A was chosen so that the loop is D₀.")
    reason = "K is the loop's cost, so it solves this model's Riccati equation."
    solves = p.identity(model.riccati.left, 0, reason, COST)
    scope = (
        "For any gain L₀ and any stable D₀ whose cost K is invertible, the model B = −K⁻¹L₀ᵀR, "
        "A = D₀ − BL₀ has the Riccati gain L₀ and the closed loop D₀. For a definite Q, that gain "
        "is optimal."
    )
    return p.finish(closed, solves, same, scope=scope)


def _every_model_has_a_loop(chart: Derivation) -> Derivation:
    p = Proof("lemma-6/model-to-loop", "The models with one gain form a manifold of dimension d_X²")
    p.setting.recipes |= _RECIPES | MODEL
    plant = SymbolicPlant(A, B, K, Q=Q)
    riccati, gain = p.assume(plant.riccati), p.assume(equal(plant.L, GAIN))
    loop = p.assume(equal(A + B @ GAIN, LOOP))
    p.assume(stable(LOOP))
    cost = p.identity(COST.left, 0, "The loop and the gain fix K.", gain, loop, riccati)
    inputs = p.identity(B, MODEL[B], "K and the gain fix B.", gain)
    drift = p.identity(A, MODEL[A], "The rest of the loop is A.", gain, loop)
    reason = (
        "Both directions are rational maps, so the models with one gain are a copy of an open "
        "set of stable matrices. Its dimension is the number of entries of D₀."
    )
    size = manifold_dimension(p, chart, MODEL, LOOP, K, reason)
    scope = (
        "The models that share a gain form a manifold of dimension d_X². Beyond the paper, Q may "
        "be any symmetric matrix, if only models with an invertible K count. With a definite Q "
        "that is all of them."
    )
    return p.finish(cost, inputs, drift, size, scope=scope)


def derive() -> Iterator[Derivation]:
    chart = _every_loop_has_a_model()
    yield chart
    yield _every_model_has_a_loop(chart)
