"""Exact expectations under a gain schedule, from the equation of the second moment S = E XXᵀ,

    dS/dt = DS + SDᵀ + CCᵀ.

Under a dither, S is the second moment of X and the signal together.
E R_T is the difference of two expected costs, each in closed form. E α_T is a quadrature of
Theorem 3's integrand against S. Neither uses the other, nor any step of the theorem's proof.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import sympy as sp

from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.evaluate import matrix
from lqcheck.numerics.linear.flow import Flow
from lqcheck.numerics.linear.van_loan import transition
from lqcheck.numerics.model.policy import Decision
from lqcheck.numerics.model.schedule import Schedule, pieces
from lqcheck.numerics.model.system import System
from lqcheck.numerics.regret.decomposition import THEOREM_3, Terms, known_matrices
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.simulator.coupled_state import Pair, SimulatedPlant
from lqcheck.numerics.types import EPS, Array
from lqcheck.theory import formulas

_NODES = 8  # of the Gauss rule
_REACH = 1.5  # a panel's width times the rates within it; the rule then errs by under 10⁻¹⁵
# Where the width times the loops' norms is this small, as among thousands of gains, three nodes do
# as well: their error is its sixth power, doubled for S, over two million.
_FEW_NODES, _SHORT_REACH = 3, 0.01
_FORGOTTEN = 50.0  # e-foldings after which a mode no longer counts
_MOST_WORK = 1e10  # panels × (states³ + the interpreter's share)


@dataclass(frozen=True)
class Expectation:
    """A value, and an estimate of its rounding error."""

    value: float
    error: float

    def __add__(self, other: "Expectation") -> "Expectation":
        return Expectation(self.value + other.value, self.error + other.error)

    def __neg__(self) -> "Expectation":
        return Expectation(-self.value, self.error)


@dataclass(frozen=True)
class Expectations:
    """Both sides of Theorem 3's equality."""

    regret: Expectation
    deviation: Expectation
    terminal: Expectation

    @property
    def alpha(self) -> Expectation:
        return self.deviation + self.terminal


def expectations(
    system: System, schedule: Schedule, start: Array | None = None, terms: Terms = THEOREM_3
) -> Expectations:
    """E R_T, and the two integrals of E α_T: the squared deviation and the terminal correction."""
    held = _along(system, schedule, start)
    regret = _cost(system, held) + -_optimal_cost(system, schedule, start)
    rule = _TerminalRule(system, schedule[-1].until, terms.terminal)
    deviation = _total(
        system, held, lambda pair: matrix(terms.deviation, _as_quadratic_form(system, pair))
    )
    terminal = Expectation(0.0, 0.0)
    with np.errstate(all="ignore"):
        for (_, begin, end), piece in zip(pieces(schedule), held, strict=True):
            terminal += _finite(rule.integrate(piece.pair, piece.opening, begin, end))
    return Expectations(regret, deviation, _chained(terminal, system, len(held)))


def expected_cost(system: System, gain: Array, horizon: float, start: Array | None = None) -> float:
    """E ∫₀ᵀ (XᵀQX + UᵀRU) dt under U = `gain` X, stable or not, from `start` or the system's x0."""
    return _cost(system, _along(system, (Decision(gain, horizon),), start)).value


def expected_regret(system: System, schedule: Schedule, start: Array | None = None) -> Expectation:
    """E R_T: the schedule's expected cost, less that of the optimal gain."""
    return _cost(system, _along(system, schedule, start)) + -_optimal_cost(system, schedule, start)


class _Held(NamedTuple):
    """The second moment S while one decision is held."""

    pair: Pair
    opening: Array
    closing: Array
    integral: Array  # ∫ S dt
    amplification: float  # of rounding errors, in that integral


def _optimal_cost(system: System, schedule: Schedule, start: Array | None) -> Expectation:
    return _cost(system, _along(system, (Decision(solve(system).L, schedule[-1].until),), start))


def _cost(system: System, held: list[_Held]) -> Expectation:
    def weight(pair: Pair) -> Array:
        form = pair.inputs.T @ system.R @ pair.inputs
        form[: system.states, : system.states] += system.Q
        return form

    return _total(system, held, weight)


def _along(system: System, schedule: Schedule, start: Array | None) -> list[_Held]:
    start = system.x0 if start is None else start
    moment, held = np.outer(start, start), []
    plant, n = SimulatedPlant.at_any_scale(system), system.states
    with np.errstate(all="ignore"):
        for decision, begin, end in pieces(schedule):
            pair = Pair.under(plant, decision)
            opening = np.eye(n + pair.signals)  # a signal starts standard, and independent of X
            opening[:n, :n] = moment[:n, :n]
            held.append(_hold(pair, opening, end - begin))
            moment = held[-1].closing
    return held


def _total(system: System, held: list[_Held], weight: Callable[[Pair], Array]) -> Expectation:
    """∫ tr(`weight` S) dt over a schedule."""
    total = Expectation(0.0, 0.0)
    with np.errstate(all="ignore"):
        for piece in held:
            form = weight(piece.pair)
            error = _rounding(system, piece.amplification) * _size(form, piece.integral)
            total += _finite(Expectation(float((form * piece.integral).sum()), float(error)))
    return _chained(total, system, len(held))


def _chained(total: Expectation, system: System, count: int) -> Expectation:
    """Each of `count` pieces hands its rounding on to the next, in S."""
    inherited = _rounding(system, count - 1) * abs(total.value)
    return Expectation(total.value, total.error + inherited)


def _hold(pair: Pair, moment: Array, span: float) -> _Held:
    """S over the time `span`, from `moment`.

    Van Loan's exponential covers a short step, which is then doubled. Doubling k times amplifies
    rounding by 2ᵏ, but only for as long as the propagator has not decayed.
    """
    loop, diffusion = _dynamics(pair)
    halvings = max(0, math.frexp(np.linalg.norm(loop, 1) * span)[1])
    short = math.ldexp(span, -halvings)
    propagator, covariance = transition(loop, diffusion, short)
    from_start = transition(loop, moment, short)[1]
    from_noise = _integrated_covariance(loop, diffusion, short)
    amplification = 1.0
    for doubled in range(halvings):
        elapsed = math.ldexp(short, doubled)
        from_start = from_start + propagator @ from_start @ propagator.T
        from_noise = from_noise + elapsed * covariance + propagator @ from_noise @ propagator.T
        covariance = covariance + propagator @ covariance @ propagator.T
        amplification *= 1 + min(1.0, float(np.linalg.norm(propagator, 1)))
        propagator = propagator @ propagator
    closing = propagator @ moment @ propagator.T + covariance
    return _Held(pair, moment, closing, from_start + from_noise, amplification)


def _dynamics(pair: Pair) -> tuple[Array, Array]:
    """The D and CCᵀ of the module's equation."""
    n = pair.states
    return pair.drift[n:, n:], pair.diffusion[n:] @ pair.diffusion[n:].T


def _integrated_covariance(loop: Array, diffusion: Array, step: float) -> Array:
    """∫₀ʰ ∫₀ᵗ exp(Ds) W exp(Dᵀs) ds dt, for a step h that is short for D.

    That is h ∫₀ʰ (1 − s/h) exp(Ds) W exp(Dᵀs) ds. The flow of F = [D, −I/h; 0, D] takes [I; I] to
    [1 − s/h; 1] exp(Ds), so the integral is the off-diagonal block of a covariance under F.
    """
    n = len(loop)
    drift = np.eye(2 * n, k=n) / -step
    drift[:n, :n] = drift[n:, n:] = loop
    return step * transition(drift, np.tile(diffusion, (2, 2)), step)[1][:n, n:]


class _TerminalRule:
    """Gauss–Legendre quadrature of an integrand that holds E_{T−t}.

    Panels are halved until they resolve the modes that are still alive in them: those of S since
    the last switch, and those of E back from the horizon. So stiffness costs only its logarithm.
    """

    def __init__(self, system: System, horizon: float, integrand: sp.Expr) -> None:
        self.system, self.horizon, self.integrand = system, horizon, integrand
        self.lqr = solve(system)
        self.flow, self.modes = Flow(self.lqr.D), np.linalg.eigvals(self.lqr.D)
        self.panels_left = int(_MOST_WORK / (system.states**3 + 200_000))

    def integrate(self, pair: Pair, moment: Array, begin: float, end: float) -> Expectation:
        """The integral from `begin` to `end` under one decision, where S starts at `moment`."""
        system = self.system
        loop, diffusion = _dynamics(pair)
        modes, values = np.linalg.eigvals(loop), _as_quadratic_form(system, pair)
        speed = float(np.linalg.norm(loop, 1) + np.linalg.norm(self.lqr.D, 1))
        law = functools.cache(lambda span: transition(loop, diffusion, span))

        def advanced(moment: Array, span: float) -> Array:
            propagator, covariance = law(span)
            return propagator @ moment @ propagator.T + covariance

        total = Expectation(0.0, 0.0)
        # S at the panel's start, the time before it, its width, and the time after it.
        panels = [(moment, 0.0, end - begin, self.horizon - end)]
        while panels:
            moment, before, width, after = panels.pop()
            if not (terminal_rate := _living_rate(self.modes, after)):
                continue
            if width * (_living_rate(modes, before) + terminal_rate) > _REACH:
                half = width / 2
                panels.append((advanced(moment, half), before + half, half, after))
                panels.append((moment, before, half, after + half))
                continue
            rule = _gauss_rule(_FEW_NODES if width * speed < _SHORT_REACH else _NODES)
            moments = np.array([advanced(moment, width * node) for node in rule[0]])
            amplification = 1 + speed * (after + width)
            total += self._panel(values, moments, width * rule, after + width, amplification)
        return total

    def _panel(
        self, values: dict, moments: Array, rule: Array, left: float, amplification: float
    ) -> Expectation:
        """`rule` is scaled to the panel, which starts the time `left` before the horizon."""
        self.panels_left -= 1
        if self.panels_left < 0:
            raise UndecidedError(
                "E α_T needs too many quadrature panels for a system of this size. "
                "Fewer gains, or a horizon with fewer oscillations, would fit."
            )
        nodes, weights = rule
        flow = self.flow(left - nodes)
        remaining = flow.swapaxes(1, 2) @ self.lqr.K @ flow
        forms = matrix(self.integrand, values | {formulas.E: remaining})
        value = weights @ (forms * moments).sum(axis=(1, 2))
        size = weights @ _size(forms, moments)
        relative = self.lqr.error + _rounding(self.system, amplification)
        return Expectation(float(value), float(relative * size))


@functools.cache
def _gauss_rule(count: int) -> Array:
    """The nodes and the weights on [0, 1], as two rows."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return np.array([nodes + 1, weights]) / 2


def _living_rate(modes: np.ndarray, age: float) -> float:
    """The largest modulus among the modes that have not died away in the time `age`."""
    return float(np.abs(modes[modes.real * age > -_FORGOTTEN]).max(initial=0.0))


def _as_quadratic_form(system: System, pair: Pair) -> dict[sp.Basic, Array]:
    """With their matrices in place of X and V, a quadratic integrand evaluates to its matrix."""
    state = {formulas.X: np.eye(system.states, pair.excess.shape[1]), formulas.V: pair.excess}
    return known_matrices(system) | state


def _size(weight: Array, moment: Array) -> Array:
    """A bound on tr(weight · moment) that allows no cancellation."""
    spread = np.sqrt(np.abs(np.diagonal(moment, axis1=-2, axis2=-1)))
    return np.asarray(np.einsum("...i,...ij,...j->...", spread, np.abs(weight), spread))


def _rounding(system: System, amplification: float) -> float:
    """A product of n×n matrices errs by n roundings, and a moment takes a chain of about eight."""
    return 8 * system.states * EPS * amplification


def _finite(expectation: Expectation) -> Expectation:
    if not math.isfinite(expectation.value + expectation.error):
        raise UndecidedError(
            "The expected cost left the range of doubles: the loop is unstable, or the horizon is "
            "vast. Gains here act as U = LX, so one made for U = −KX needs its sign changed."
        )
    return expectation
