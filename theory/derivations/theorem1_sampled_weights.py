"""The weights R̃ and P̃ of the sampled-data problem in the printed proof of Theorem 1.

The printed weights are tried on the double integrator, where the state is a polynomial in time.
One plant can refute a formula. The corrected weights are derived for every plant.
"""

from collections.abc import Iterator

import sympy as sp

from lqcheck.theory import formulas as f
from lqcheck.theory.algebra.claims import Assertion, equal
from lqcheck.theory.algebra.terms import flow, horizon, integral, named, symbol, time, trace
from lqcheck.theory.checker.calculus_rules import at
from lqcheck.theory.checker.matrix_rules import apply_map
from lqcheck.theory.checker.probability_theorems import held_input, isometry
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.steps import Deferred, Derivation
from lqcheck.theory.derivations.notation import GENERAL, A, B, C, R
from lqcheck.theory.proof_formulas import sampled_input_weight, sampled_noise_weight
from lqcheck.theory.statements import Form

Q = GENERAL.Q
step = sp.Symbol("ε", positive=True)
_A, _B = sp.Matrix([[0, 1], [0, 0]]), sp.Matrix([0, 1])
_UNAFFECTED = "The limit ε → 0, and so the theorem, is unaffected."


def _over_step(polynomial: sp.Expr) -> sp.Expr:
    return sp.Poly(polynomial, time).integrate().as_expr().subs(time, step)


def _compare_input_weight(p: Proof, form: Form) -> Assertion:
    position, speed = time**2 / 2, time
    cost = _over_step(position**2 + speed**2 + 1)
    reason = "On the double integrator with Q = R = I, u = 1 gives X = (t²/2, t). Its cost is R̃."
    return p.identity(
        cost, sampled_input_weight(form, _A, _B, sp.eye(2), sp.eye(1), step)[0], reason
    )


def _compare_noise_weight(p: Proof, form: Form) -> Assertion:
    position, speed = time**3 / 3, time
    cost = _over_step(position + speed) + (2 * position + speed).subs(time, step)
    weight = sampled_noise_weight(form, _A, sp.eye(2), sp.diag(2, 1), step)
    reason = (
        "On the double integrator with noise on the speed, the variances are t³/3 and t. With "
        "Q = I and P = diag(2, 1), the step's cost and the cost-to-go add up to tr(P̃CCᵀ)."
    )
    return p.identity(cost, (weight * _B * _B.T).trace(), reason)


def _printed_input() -> Derivation:
    p = Proof("theorem-1/printed-input-weight", "The printed weight R̃ of a held input")
    return p.finish(
        _compare_input_weight(p, "printed"),
        scope="The formula for R̃ in the printed proof, tried on the double integrator.",
        correction=f"R̃ = Rε + ∫BᵀΓᵀQΓB dt, with Γ = ∫₀ᵗ exp(As) ds. {_UNAFFECTED}",
    )


def _printed_noise() -> Derivation:
    p = Proof("theorem-1/printed-noise-weight", "The printed weight P̃ of one step's noise")
    return p.finish(
        _compare_noise_weight(p, "printed"),
        scope="The formula for P̃ in the printed proof, tried on the double integrator.",
        correction=f"The first term of P̃ is ∫exp(Aᵀs) P exp(As) ds. {_UNAFFECTED}",
    )


def _corrected() -> Derivation:
    p = Proof("theorem-1/sampled-weights", "The weights of a step of length T", "corrected")
    u, held = symbol("u", f.d_U, 1), symbol("Γ", f.d_X, f.d_X, "varying")
    state, noise = (symbol(name, f.d_X, 1, "varying") for name in "XN")
    reason = "From X = 0 and without noise, a held input moves the state by Γ = ∫₀ᵗ exp(As) ds."
    moved = held_input(p, state, held, A, B @ u, reason)
    weight = R + B.T @ held.T @ Q @ held @ B
    running = p.identity(state.T @ Q @ state + u.T @ R @ u, u.T @ weight @ u, "Its cost.", moved)
    summed = apply_map(p, integral, running, "Integrate over the step.")
    total = horizon * R + B.T @ integral(held.T @ Q @ held) @ B
    inputs = p.identity(summed.left, u.T @ total @ u, "The input is constant: this is R̃.", summed)
    _compare_input_weight(p, "corrected")

    P = symbol("P", f.d_X, f.d_X, "symmetric")
    p.move(noise, A @ noise, C)
    start = p.assume(equal(at(noise, 0), 0))
    p.setting.recipes[start.left] = start.right
    gathered = isometry(p, noise, A, P, "W", "N is the noise that the state gathers in a step.")
    gramian = named("W", integral(flow(A, time).T @ P @ flow(A, time)))
    reason = "Rotate the trace: the first term of P̃ is W, with P between the exponentials."
    noises = p.identity(gathered.left, trace(gramian @ C @ C.T), reason, gathered)
    _compare_noise_weight(p, "corrected")
    scope = (
        "The weight R̃ of an input held for one step is derived for every plant. The first term "
        "of the noise's weight P̃ is Itô's isometry, which is cited. That both match the formulas "
        "of the other checks is confirmed on the double integrator only."
    )
    return p.finish(noises, inputs, result=total, scope=scope)


def derive() -> Iterator[Derivation | Deferred]:
    yield _printed_input
    yield _printed_noise
    yield _corrected()
