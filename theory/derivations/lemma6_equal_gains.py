"""Lemma 6: the models that share an optimal gain form a manifold of dimension d_X².

The printed proof finds the tangent space. These chains give the whole set, as the graph of a
smooth map over the stable closed loops, which are an open set of d_X × d_X matrices.
"""

from collections.abc import Iterator

import sympy as sp

from lqcheck.theory import formulas as f
from lqcheck.theory.algebra.claims import equal
from lqcheck.theory.algebra.terms import named, symbol
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.steps import Derivation
from lqcheck.theory.derivations import notation as shared
from lqcheck.theory.derivations.notation import SYSTEM, A, B, D, K, L, Q, R, SymbolicPlant
from lqcheck.theory.proof_formulas import stage_weight


def _every_loop_has_a_model() -> Derivation:
    p = Proof("lemma-6/loop-to-model", "Each stable loop gives a model with the chosen gain")
    gain, loop = symbol("L₀", f.d_U, f.d_X), symbol("D₀", f.d_X, f.d_X)
    weight = stage_weight("corrected", Q, R, gain)
    cost = p.assume(equal(loop.T @ K + K @ loop + weight, 0))
    p.setting.recipes[loop] = -sp.S.Half * K.inverse @ weight
    inputs = named("B", -K.inverse @ gain.T @ R)
    model = SymbolicPlant(named("A", loop - inputs @ gain), inputs, K)
    same = p.identity(model.L, gain, "B was chosen so that K gives the gain L₀.")
    closed = p.identity(model.D, loop, "A was chosen so that the closed loop is D₀.")
    reason = "K is the loop's cost, so it solves this model's Riccati equation."
    solves = p.identity(model.riccati.left, 0, reason, cost)
    scope = (
        "For any gain L₀ and any stable D₀, whose cost is K ≻ 0, the model B = −K⁻¹L₀ᵀR, "
        "A = D₀ − BL₀ has the optimal gain L₀ and the closed loop D₀."
    )
    return p.finish(closed, solves, same, scope=scope)


def _every_model_has_a_loop() -> Derivation:
    p = Proof("lemma-6/model-to-loop", "A model is fixed by its gain and its closed loop")
    riccati = shared.assume_riccati(p)
    shared.stability(p, SYSTEM)
    cost = rules.lyapunov_solution(p, K, D, SYSTEM.M, "The loop and the gain fix K.", riccati)
    inputs = p.identity(B, -K.inverse @ L.T @ R, "K and the gain fix B.")
    drift = p.identity(A, D - B @ L, "The rest of the loop is A.")
    p.cite(
        "a smooth map with a smooth left inverse is an embedding",
        "Both directions are rational maps, so the models with one gain are a copy of the open "
        "set of stable matrices. Its dimension is the number of entries of D.",
    )
    scope = (
        "With the chain for the other direction: the models that share a gain correspond one to "
        "one to the stable d_X × d_X matrices."
    )
    return p.finish(cost, inputs, drift, result=sp.Mul(*D.shape), scope=scope)


def derive() -> Iterator[Derivation]:
    yield _every_loop_has_a_model()
    yield _every_model_has_a_loop()
