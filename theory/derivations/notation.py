"""The letters that the derivations share, and the few steps that many of them begin with.

Plain letters belong to the system at hand: the truth, except in Theorem 2, where it is the model.
The other system is A₁ = A + ΔA, B₁ = B + ΔB, and E is at least ‖ΔA‖ + ‖ΔB‖.

`SYSTEM` has the paper's definite Q and K. `GENERAL` has the same letters, but its Q and K are only
symmetric. A chain uses one or the other.
"""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import sympy as sp

from lqcheck.theory import formulas as f
from lqcheck.theory.algebra.claims import Assertion, Use, at_most, below, square, stable
from lqcheck.theory.algebra.quantities import least, norm, substitute, transient
from lqcheck.theory.algebra.terms import Term, from_sympy, identity, lyapunov, named, symbol, zero
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.riccati_theorems import Riccati, solution_exists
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
    Q: Term = Q

    def read(self, formula: sp.Expr, more: dict[Any, Term] | None = None) -> Term:
        """A matrix formula of the paper, for this plant."""
        meaning = {f.A: self.A, f.B: self.B, f.K: self.K, f.Q: self.Q, f.R: R, f.C: C}
        return from_sympy(formula, meaning | (more or {}))

    def value(self, formula: sp.Expr) -> sp.Expr:
        """A scalar formula of the paper, for this plant."""
        return formula.xreplace(
            {
                f.riccati_norm: norm(self.K),
                f.gain_norm: norm(self.L),
                f.input_norm: norm(self.B),
                f.noise_norm: norm(C),
                f.q_min: least(self.Q),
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
        return named(f"M{self.mark}", stage_weight("corrected", self.Q, R, self.L))

    @cached_property
    def G(self) -> Term:
        """The Gramian of the closed loop."""
        return lyapunov(self.D, ONE)

    @property
    def problem(self) -> Riccati:
        return Riccati(self.A, self.B, self.Q, R, self.K)

    @cached_property
    def riccati(self) -> Assertion:
        return self.problem.equation


SYSTEM = SymbolicPlant(A, B, symbol("K", n, n, "definite"))
OTHER = SymbolicPlant(named("A₁", A + dA), named("B₁", B + dB), symbol("K₁", n, n, "definite"), "₁")
GENERAL = SymbolicPlant(A, B, symbol("K", n, n, "symmetric"), Q=symbol("Q", n, n, "symmetric"))
K, L, D = SYSTEM.K, SYSTEM.L, SYSTEM.D

_SOME_GAIN = symbol("L₀", m, n)
_TWIST, _NUDGE, _PUSH = symbol("twist", n, n), symbol("nudge", n, n), symbol("push", n, m)


def _drift_for(plant: SymbolicPlant) -> Term:
    """An A for which the plant's K solves the Riccati equation, so that examples stay rational."""
    K, B = plant.K, plant.B
    return K.inverse @ (sp.S.Half * (K @ B @ R.inverse @ B.T @ K - Q) + _TWIST - _TWIST.T)


RICCATI_RECIPE = {A: _drift_for(SYSTEM)}


def assume_riccati(p: Proof) -> Assertion:
    p.setting.recipes |= RICCATI_RECIPE
    return p.assume(SYSTEM.riccati)


def assume_any_riccati(p: Proof) -> Assertion:
    """K is any symmetric solution, for any symmetric Q. Examples have indefinite ones too."""
    p.setting.recipes[GENERAL.Q] = -substitute(GENERAL.riccati.left, {GENERAL.Q: zero(ONE.shape)})
    return p.assume(GENERAL.riccati)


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


def cite_existence(p: Proof, plant: SymbolicPlant, loop: Term, gain: Term) -> Assertion:
    """Brings in the plant's K, given the fact that this gain's loop is stable."""
    reason = "Some gain stabilizes the plant, so its Riccati equation has a solution."
    return solution_exists(p, plant.problem, loop, gain, reason)


def solve_stabilizable(p: Proof, plant: SymbolicPlant) -> Assertion:
    """Assumes that some gain L₀ stabilizes the plant, and brings in its K."""
    assume_stabilizable(p)
    return cite_existence(p, plant, A + B @ _SOME_GAIN, _SOME_GAIN)


def assume_stabilizable(p: Proof) -> None:
    p.setting.recipes |= RICCATI_RECIPE | {_SOME_GAIN: L}
    p.assume(stable(A + B @ _SOME_GAIN))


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
