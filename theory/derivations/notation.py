"""The letters that the derivations share, and the few steps that many of them begin with.

Plain letters belong to the system at hand: the truth, except in Theorem 2, where it is the model.
The other system is A₁ = A + ΔA, B₁ = B + ΔB, and E is at least ‖ΔA‖ + ‖ΔB‖.
"""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import sympy as sp

from lqcheck.theory import formulas as f
from lqcheck.theory.algebra.claims import Assertion, Use, at_most, below, equal, square
from lqcheck.theory.algebra.quantities import least, norm, transient
from lqcheck.theory.algebra.terms import Term, from_sympy, identity, lyapunov, named, symbol
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.scalar_rules import arithmetic, extremum
from lqcheck.theory.proof_formulas import model_error, stage_weight

n, m = f.d_X, f.d_U
A, dA = symbol("A", n, n), symbol("ΔA", n, n)
B, dB = symbol("B", n, m), symbol("ΔB", n, m)
C = symbol("C", n, f.noise_dimension)
Q, R = symbol("Q", n, n, "definite"), symbol("R", m, m, "definite")
X = symbol("X", n, 1, "varying")
V = symbol("V", m, 1, "varying")  # U − LX
ONE = identity(n)
q = least(Q)


@dataclass(frozen=True)
class SymbolicPlant:
    """A pair A, B with a solution K of its Riccati equation. `mark` tells its letters apart."""

    A: Term
    B: Term
    K: Term
    mark: str = ""

    def read(self, formula: sp.Expr, more: dict[Any, Term] | None = None) -> Term:
        """A matrix formula of the paper, for this plant."""
        meaning = {f.A: self.A, f.B: self.B, f.K: self.K, f.Q: Q, f.R: R, f.C: C}
        return from_sympy(formula, meaning | (more or {}))

    def value(self, formula: sp.Expr) -> sp.Expr:
        """A scalar formula of the paper, for this plant."""
        return formula.xreplace(
            {
                f.riccati_norm: norm(self.K),
                f.gain_norm: norm(self.L),
                f.input_norm: norm(self.B),
                f.noise_norm: norm(C),
                f.q_min: q,
                f.r_min: least(R),
                f.transient: transient(self.D),
            }
        )

    @cached_property
    def L(self) -> Term:
        return named(f"L{self.mark}", self.read(f.GAIN))

    @cached_property
    def D(self) -> Term:
        return named(f"D{self.mark}", self.A + self.B @ self.L)

    @cached_property
    def M(self) -> Term:
        return named(f"M{self.mark}", stage_weight("corrected", Q, R, self.L))

    @cached_property
    def G(self) -> Term:
        """The Gramian of the closed loop."""
        return lyapunov(self.D, ONE)

    @cached_property
    def riccati(self) -> Assertion:
        return equal(self.read(f.RICCATI), 0)


SYSTEM = SymbolicPlant(A, B, symbol("K", n, n, "definite"))
OTHER = SymbolicPlant(named("A₁", A + dA), named("B₁", B + dB), symbol("K₁", n, n, "definite"), "₁")
K, L, D = SYSTEM.K, SYSTEM.L, SYSTEM.D

_TWIST, _NUDGE, _PUSH = symbol("twist", n, n), symbol("nudge", n, n), symbol("push", n, m)


def _drift_for(plant: SymbolicPlant) -> Term:
    """An A for which the plant's K solves the Riccati equation, so that examples stay rational."""
    K, B = plant.K, plant.B
    return K.inverse @ (sp.S.Half * (K @ B @ R.inverse @ B.T @ K - Q) + _TWIST - _TWIST.T)


def assume_riccati(p: Proof) -> Assertion:
    p.setting.recipes[A] = _drift_for(SYSTEM)
    return p.assume(SYSTEM.riccati)


def assume_error(p: Proof) -> Assertion:
    """‖ΔA‖ + ‖ΔB‖ ≤ E. Examples put the other system close by, with a Riccati solution K₁."""
    small = sp.Rational(1, 10**5)
    p.setting.recipes |= {
        OTHER.K: K + small * (_NUDGE + _NUDGE.T),
        dB: small * _PUSH,
        dA: _drift_for(OTHER) - A,
        model_error: 100 * small,
    }
    return p.assume(at_most(norm(dA) + norm(dB), model_error))


def cite_existence(p: Proof) -> None:
    p.cite(
        "Kalman and Wonham's existence theorem",
        "For a stabilizable pair, with Q and R positive definite, the Riccati equation has a "
        "positive definite solution.",
    )


def closed_loop(p: Proof, plant: SymbolicPlant) -> Assertion:
    reason = "The Riccati equation is a Lyapunov equation for the closed loop."
    return p.identity(plant.D.T @ plant.K + plant.K @ plant.D, -plant.M, reason, plant.riccati)


def dissipation(p: Proof, plant: SymbolicPlant) -> Assertion:
    """DᵀK + KD ⪯ −λmin(Q) I."""
    equation = closed_loop(p, plant)
    state_cost = rules.floor(p, Q, "The state costs at least λmin(Q) in every direction.")
    claim = at_most(equation.left, -q * ONE)
    reason = "Drop the cost of the input, LᵀRL."
    return rules.order(p, claim, reason, state_cost, square(plant.L, R), using=[equation])


def stability(p: Proof, plant: SymbolicPlant) -> Assertion:
    """Shows that the closed loop is stable, and returns the dissipation that makes it so."""
    decrease = dissipation(p, plant)
    reason = "xᵀKx falls along every trajectory, so the closed loop is stable."
    rules.lyapunov_stability(p, plant.D, plant.K, decrease, below(0, q), reason)
    return decrease


def semidefinite_integral(p: Proof, D: Term, W: Term, *squares: Use) -> Assertion:
    """0 ⪯ Lyap(D, W), where W is the sum of these squares."""
    source = rules.order(p, at_most(0, W), "The source is a square.", *squares)
    reason = "The Lyapunov integral keeps the order."
    summed = rules.apply_map(p, partial(lyapunov, D), source, reason)
    return rules.order(p, at_most(0, summed.right), "So it is semidefinite too.", summed)


def loop_change(gain: Term, mark: str = "") -> Term:
    """How far the closed loop moves when the system changes and the gain does not."""
    return named(f"Δ{mark}", dA + dB @ gain)


def bound_loop_change(p: Proof, change: Term, gain: Term, error: Assertion) -> Assertion:
    """‖ΔA + ΔB L‖ ≤ max(1, ‖L‖) E."""
    split = rules.split_norm(p, change, "An error in B reaches the loop through the gain.")
    larger = sp.Max(1, norm(gain))
    first = extremum(p, sp.S.One, larger, "The larger factor covers the error in A.")
    second = extremum(p, norm(gain), larger, "It covers the error in B too.")
    claim = at_most(norm(change), larger * model_error)
    premises = (split, first.times(norm(dA)), second.times(norm(dB)), error.times(larger))
    return arithmetic(p, claim, "Both errors now count alike.", *premises)
