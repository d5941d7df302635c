"""Cited theorems on the Riccati equation: its solution exists, and moves smoothly."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from lqcheck.theory import formulas as f
from lqcheck.theory.algebra import meaning
from lqcheck.theory.algebra.claims import Assertion, at_most, equal, stable
from lqcheck.theory.algebra.expansion import as_term, expand, vanishes
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.quantities import (
    Expression,
    Measured,
    contents,
    dimension,
    is_real,
    norm,
    substitute,
    varies,
)
from lqcheck.theory.algebra.terms import Term, from_sympy, leading_traits, lyapunov, zero
from lqcheck.theory.checker.calculus_rules import derivative
from lqcheck.theory.checker.citations import Theorem
from lqcheck.theory.checker.matrix_rules import is_symmetric
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.checker.recall_rules import rest_on
from lqcheck.theory.checker.steps import Derivation

_RATIONAL = ("symbol", "named", "identity", "sum", "product", "scaled", "transpose", "inverse")


@dataclass(frozen=True)
class Riccati:
    """The five matrices of AᵀK + KA − KBR⁻¹BᵀK + Q = 0."""

    A: Term
    B: Term
    Q: Term
    R: Term
    K: Term

    @property
    def data(self) -> tuple[Term, ...]:
        return self.A, self.B, self.Q, self.R

    @property
    def equation(self) -> Assertion:
        letters = dict(zip((f.A, f.B, f.Q, f.R, f.K), (*self.data, self.K), strict=True))
        return equal(from_sympy(f.RICCATI, letters), 0)

    @property
    def is_regular(self) -> bool:
        """Whether the data are real, constant and free of K, with a definite R."""
        fixed = not any(varies(x) or self.K in contents(x) for x in self.data)
        return fixed and is_real(*self.data) and self.R.has("definite") and self.Q.has("symmetric")


def solution_exists(p: Proof, riccati: Riccati, loop: Term, gain: Term, reason: str) -> Assertion:
    """Brings in a solution K ⪰ 0, if Q ⪰ 0 and the loop A + B · gain is stable.

    K may be declared definite if Q is. Otherwise it is symmetric, and 0 ⪯ K becomes a fact too.
    """
    K, Q = riccati.K, riccati.Q
    p.introduce(K)
    allowed = [{"symmetric"}, {"definite"}] if Q.has("definite") else [{"symmetric"}]
    ok = riccati.is_regular and leading_traits(K) in allowed and is_real(gain)
    ok = ok and vanishes(riccati.A + riccati.B @ gain - loop)
    claims = [riccati.equation] if K.has("definite") else [riccati.equation, at_most(0, K)]
    for claim, words in zip(claims, (reason, "That solution is semidefinite."), strict=False):
        p.record_citation(Theorem.EXISTENCE, claim, words, ok, [stable(loop), at_most(0, Q)])
        p.setting.constraints.append(claim)
    which = "a solution" if K.has("definite") else "a semidefinite solution"
    p.commitments.origins.append(f"{text(K)} is {which}, shown to exist, of {claims[0].text}")
    return riccati.equation


def implicit_derivative(
    p: Proof, riccati: Riccati, D: Term, rates: Mapping[Any, Any], slope: Term, reason: str
) -> Assertion:
    """Brings in the derivative `slope` of K, as symbols of A and B move at the given `rates`.

    The conclusion is the derivative of the Riccati equation, computed by the product rule. Its
    terms in the slope must be DᵀK′ + K′D for a stable D, so that it can be solved for the slope.
    """
    K, residual = riccati.K, riccati.equation.left
    moves = " and ".join(f"{text(x)} at the rate {text(r)}" for x, r in rates.items())
    note = f"{text(slope)} is the partial derivative of {text(K)}, moving only {moves}"
    p.introduce(slope, note=note)
    p.setting.described += [x for pair in rates.items() for x in pair if isinstance(x, Term)]
    source = derivative(residual, rates)
    ok = riccati.is_regular and K.kind == "symbol" and K.has("symmetric") and K not in rates
    ok = ok and leading_traits(slope) == {"symmetric"} and all(map(meaning.is_plain_symbol, rates))
    ok = ok and not any(slope in contents(x) or varies(x) for x in (residual, source, D))
    ok = ok and vanishes(derivative(residual, {K: slope}) - D.T @ slope - slope @ D)
    ok = ok and is_symmetric(p, source) and is_real(D) and _has_free_data(p, riccati)
    claim = equal(derivative(residual, {**rates, K: slope}), 0)
    p.setting.recipes[slope] = lyapunov(D, source)
    p.record_citation(Theorem.IMPLICIT, claim, reason, ok, [riccati.equation, stable(D)])
    p.setting.constraints.append(claim)
    p.curves[slope] = riccati, dict(rates)
    return claim


def _has_free_data(p: Proof, riccati: Riccati) -> bool:
    """Whether no theorem or definition fixes a letter of the equation, but K as its solution.

    Such a letter may be a function of those that move, and the product rule would miss its change.
    """
    fixed = p.commitments.fixed.intersection(riccati.equation.contents)
    return not fixed or (fixed == {riccati.K} and riccati.equation in p.setting.constraints)


def steepest_point(
    p: Proof, slope: Term, eta: sp.Symbol, ends: tuple[Riccati, Riccati], change: Term, reason: str
) -> Assertion:
    """Fixes η in [0, 1] so that ‖K(1) − K(0)‖ ≤ ‖K′(η)‖, for the `slope` K′ along η.

    Until now η must have been any point of the segment, and K its definite solution there. That
    solution is unique, so it is one smooth curve, and it joins the solutions at the two `ends`.
    """
    riccati, rates = p.curves[slope]
    K, on_segment = riccati.K, at_most(eta, 1)
    ok = rates == {eta: 1} and eta.assumptions0 == sp.Dummy(nonnegative=True).assumptions0
    ok = ok and eta not in p.commitments.fixed and not p.setting.motions
    ok = ok and all(x.Q.has("definite") and x.K.has("definite") for x in (riccati, *ends))
    own = {
        on_segment,
        riccati.equation,
        equal(derivative(riccati.equation.left, {**rates, K: slope}), 0),
    }
    moving = {eta, K, slope}
    ok = ok and all(c in own or moving.isdisjoint(c.contents) for c in p.setting.constraints)
    for place, end in enumerate(ends):
        pairs = zip(riccati.data, end.data, strict=True)
        ok = ok and all(vanishes(substitute(x, {eta: place}) - y) for x, y in pairs)
        ok = ok and moving.isdisjoint(end.equation.contents)
    ok = ok and vanishes(ends[1].K - ends[0].K - change)
    premises = [on_segment, *(end.equation for end in ends)]
    claim = at_most(norm(change), norm(slope))
    p.record_citation(Theorem.MEAN_VALUE, claim, reason, ok, premises)
    p.commitments.fixed |= moving
    p.setting.constraints.append(claim)
    p.setting.notes.append(
        f"what is said of {text(eta)} holds all along the segment, and the mean value inequality "
        "then picks the point"
    )
    return claim


def manifold_dimension(
    p: Proof, chart: Derivation, model: Mapping[Term, Term], D: Term, K: Term, reason: str
) -> Assertion:
    """The pairs A, B that meet this chain's hypotheses form a manifold, with the dimension of D.

    `model` gives A and B as rational functions of D and K. The `chart` assumes only that D is
    stable and that K solves a Lyapunov equation for it, and concludes this chain's hypotheses for
    those functions. This chain must know the converse: the chart's hypotheses, and that A and B
    equal those functions. One of its hypotheses must give D as a rational function of A and B.
    """
    A, B = model
    unknowns = {A, B, D, K}
    hypotheses = p.setting.constraints
    ok = chart.failure is None and len(unknowns) == 4 and _is_open(chart, D, K, unknowns)
    ok = ok and all(x.kind == "symbol" and not leading_traits(x) for x in (A, B, D))
    ok = ok and not (p.setting.motions or p.setting.notes or p.commitments.fixed)
    ok = ok and all(_is_rational(x) and {A, B}.isdisjoint(contents(x)) for x in model.values())
    shown = (*chart.conclusions, *chart.setting.constraints)
    ok = ok and all(any(_same(x.substitute(model), y) for y in shown) for x in hypotheses)
    ok = ok and any(
        x.relation == "=" and x.right == D and _is_rational(x.left)
        for x in hypotheses
        if {D, K}.isdisjoint(contents(x.left))
    )
    rest_on(p, chart)
    premises = [*chart.setting.constraints, *(equal(x, value) for x, value in model.items())]
    claim = equal(dimension(A, B), sp.Mul(*D.shape))
    p.record_citation(Theorem.EMBEDDING, claim, reason, ok, premises)
    p.commitments.fixed |= unknowns
    p.setting.notes.append(
        f"{text(claim.left)} is the dimension of the set of all {text(A)}, {text(B)} that meet "
        f"these hypotheses for some {text(K)} and {text(D)}"
    )
    return claim


def _is_open(chart: Derivation, D: Term, K: Term, unknowns: set[Term]) -> bool:
    """Whether the chart leaves D free in an open set, and makes K a rational function of it."""
    setting = chart.setting
    if setting.motions or setting.notes or len(setting.constraints) != 2:
        return False
    stability, cost = setting.constraints
    if stability != stable(D) or cost.relation != "=" or not cost.is_matrix:
        return False
    # Without D and K, what is left of DᵀK + KD + W is the source W.
    source = substitute(cost.left - cost.right, {D: zero(D.shape)})
    return (
        K.kind == "symbol"
        and leading_traits(K) in ({"symmetric", "invertible"}, {"symmetric"}, {"definite"})
        and vanishes(cost.left - cost.right - D.T @ K - K @ D - source)
        and vanishes(source - source.T)
        and unknowns.isdisjoint(contents(as_term(expand(source), source.shape)))
    )


def _is_rational(expression: Expression) -> bool:
    return is_real(expression) and all(
        part.kind in _RATIONAL and not part.has("varying")
        if isinstance(part, Term)
        else not isinstance(part, Measured)
        for part in contents(expression)
    )


def _same(first: Assertion, second: Assertion) -> bool:
    """Whether they are one claim, or two equations that expand alike."""
    if first == second:
        return True
    equations = all(x.relation == "=" and x.is_matrix for x in (first, second))
    return equations and first.gap.shape == second.gap.shape and vanishes(first.gap - second.gap)
