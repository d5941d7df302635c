"""Theorem 2: the stability margin.

Design the gain L for a model whose closed loop is D = P⁻¹ΛP, with decay rate ρ and largest Jordan
block μ. Then every truth with

    ‖ΔA‖ + ‖ΔB‖ < min(ρ − δ, (ρ − δ)^μ) / (c · cond(P) · max(1, ‖L‖))

decays faster than δ under L. The paper has c = √μ, and the corrected form c = 1/(2 sin(π/(4μ+2))).

The figure reported is the share of the bound that is used: the margin, over the size of an error
that brings the decay rate down to δ. The theorem says that it is at most 1.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from lqcheck.checks import hypotheses, tolerances
from lqcheck.checks.context import Context
from lqcheck.checks.derivation_checks import general_proof
from lqcheck.checks.evidence import findings
from lqcheck.checks.evidence.nearby_models import Estimate, estimates
from lqcheck.checks.optimum import BITS, describe, model_error, with_dynamics
from lqcheck.checks.results import Measurement, Outcome
from lqcheck.checks.spec import Spec
from lqcheck.numerics import evaluate
from lqcheck.numerics.bounds.constants import ball_margin_values, margin_values
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.jordan.basis import JordanBasis, jordan_basis
from lqcheck.numerics.margins.complex_radius import TOLERANCE, Peak, peaks
from lqcheck.numerics.margins.frequency_response import ClosedLoop
from lqcheck.numerics.margins.real_radius import real_radius
from lqcheck.numerics.margins.witness import find_witness
from lqcheck.numerics.model.system import System
from lqcheck.numerics.riccati.enclosure import enclose, solve
from lqcheck.numerics.rigorous import arb_balls, rational
from lqcheck.numerics.types import EPS, Array
from lqcheck.theory import formulas as f

USED = "share of the bound used"


@dataclass(frozen=True)
class _Demand:
    """The closed loop shifted by a decay rate δ, and the least complex error that breaks it."""

    delta: float
    loop: ClosedLoop
    peaks: tuple[Peak, Peak]

    @property
    def radius(self) -> float:
        return min(peak.radius for peak in self.peaks)


def worst_case(context: Context, margin: sp.Expr = f.MARGIN["corrected"]) -> Outcome:
    """The system is the model, and the margin meets the worst error of all, at several δ.

    Complex errors are the cheaper test. Only where the margin exceeds their radius is the worst
    real error computed. Rounding D moves either radius by at most nε‖D‖.
    """
    system, basis = context.system, context.shared(_sharpest_basis)
    values, cases = margin_values(system, basis), []
    for demand in context.shared(_demands):
        claimed, radius = evaluate.scalar(margin, values | {f.delta: demand.delta}), demand.radius
        blur = TOLERANCE + system.states * EPS * np.linalg.norm(demand.loop.D, 2) / radius
        if claimed > radius * (1 + blur):
            radius = real_radius(demand.loop, demand.peaks).lower
        cases.append((claimed / radius, float(blur), claimed, radius, demand))
    used, blur, claimed, radius, demand = max(cases, key=lambda case: case[0])
    tolerances.require_resolution(min(used, 1) * blur, "its stability radius")
    at = f"at δ = {demand.delta:g}"
    measurements = (
        Measurement(
            USED, used, 1.0, used * blur, "rounding of A + BL, and of the stability radius"
        ),
        Measurement("margin", claimed, None, None, f"{at}; P has {basis.description}"),
        Measurement("stability radius", radius, None, None, f"{at}; no real error is smaller"),
        Measurement("largest Jordan block", basis.block_size, None, None, "exact"),
    )
    summary = (
        f"At the tightest δ tried, a model error must be about {1 / used:.3g} times the margin "
        "to break the promised decay."
    )
    confirm = partial(_worst_truth, system, basis, margin, demand, claimed)
    return tolerances.judge_rounded(measurements, summary, confirm)


def at_estimates(context: Context, margin: sp.Expr = f.MARGIN["corrected"]) -> Outcome:
    """The system is the truth, and each estimate of Algorithm 1 is a model with μ = 1.

    δ is the decay rate that the estimate's gain really achieves. An eigenvalue is computed to
    nε‖D‖ times its condition number, and estimates for which that blurs the share are left out.
    """
    cases = [case for estimate in estimates(context) if (case := _share(context, estimate, margin))]
    if not cases:
        raise UndecidedError("Rounding blurs the eigenvalues at every estimate of Algorithm 1.")
    used, blur, delta, estimate = max(cases, key=lambda case: case[0])
    measurements = (
        Measurement(USED, used, 1.0, blur, "rounding, times the sensitivity of the eigenvalues"),
        Measurement("estimates", len(cases), None, None, "of simulated runs of Algorithm 1"),
    )

    def confirm() -> dict[str, Any] | None:
        model = with_dynamics(context.system, estimate.A, estimate.B)
        return confirm_violation(model, context.system, jordan_basis(model), margin, delta)

    summary = f"At {len(cases)} estimates, the true loop decays as fast as the theorem promises."
    return tolerances.judge_rounded(measurements, summary, confirm)


@arb_balls.precision(BITS)
def confirm_violation(
    model: System, truth: System, basis: JordanBasis, margin: sp.Expr, delta: float
) -> dict[str, Any] | None:
    """A witness, if balls show the truth to be within the margin and yet to decay too slowly."""
    rate = rational.as_written(delta)
    values = ball_margin_values(model, basis) | {f.delta: rate}
    claimed, error = evaluate.ball(margin, values), model_error(model, truth)
    loop = arb_balls.to_balls(truth.exact.A) + arb_balls.to_balls(truth.exact.B) * enclose(model).L
    if not (
        0 < arb(rate) < values[f.rho] and error < claimed and arb_balls.proves_unstable(loop, -rate)
    ):
        return None
    imaginary = {"P_imaginary": basis.P.imag.tolist()} if basis.P.imag.any() else {}
    return {
        **describe(model, truth),
        "delta": delta,
        "P": (basis.P.real + 0.0).tolist(),
        **imaginary,
        "model_error": float(error),
        "margin": float(claimed),
        "abscissa": float(np.linalg.eigvals(arb_balls.midpoint(loop)).real.max()),
    }


def _sharpest_basis(context: Context) -> JordanBasis:
    """The theorem is claimed for every P, so the one with the largest margin is the best test."""
    unit, best = (jordan_basis(context.system, scaling) for scaling in ("unit", "best"))
    return best if best.condition < 0.999 * unit.condition else unit


def _demands(context: Context) -> list[_Demand]:
    """Rates across (0, ρ), and ρ − 1, where a Jordan block's resolvent is nearest its bound."""
    lqr, decay = solve(context.system), context.shared(_sharpest_basis).decay
    shares = (0.01, 0.25, 0.5, 0.9) if context.system.states <= 30 else (0.01,)
    rates = [float(f"{decay * share:.2g}") for share in shares]
    rates += [round(decay - 1, 2)] if 1.01 < decay < 1e6 else []
    loops = (ClosedLoop(lqr.D + rate * np.eye(len(lqr.D)), lqr.L) for rate in rates)
    return [_Demand(rate, loop, peaks(loop)) for rate, loop in zip(rates, loops, strict=True)]


def _worst_truth(
    system: System, basis: JordanBasis, margin: sp.Expr, demand: _Demand, claimed: float
) -> dict[str, Any] | None:
    """The worst real error, stretched part of the way to the margin and cut to a few digits."""
    radius = real_radius(demand.loop, demand.peaks)
    found = find_witness(demand.loop, radius.peaks, radius.lower)
    if found is None or found.size >= claimed:
        return None
    for stretch in (min(1.1, (1 + claimed / found.size) / 2), 1.0):
        for dA, dB in _roundings(found.dA * stretch, found.dB * stretch, found.size):
            truth = with_dynamics(system, system.exact.A + dA, system.exact.B + dB)
            if witness := confirm_violation(system, truth, basis, margin, demand.delta):
                return witness
    return None


def _roundings(dA: Array, dB: Array, size: float) -> Iterator[tuple[Any, Any]]:
    for digits in (2, 3, 5, 15):
        places = digits - 1 - int(np.floor(np.log10(size)))
        yield rational.from_floats(dA.round(places)), rational.from_floats(dB.round(places))


def _share(
    context: Context, estimate: Estimate, margin: sp.Expr
) -> tuple[float, float, float, Estimate] | None:
    """The share used, its rounding error, and a δ at which a share above 1 is a violation."""
    system = context.system
    decay, condition, slip = _spectrum(estimate.A + estimate.B @ estimate.L)
    achieved, _, true_slip = _spectrum(system.A + system.B @ estimate.L)
    gain_norm = float(np.linalg.norm(estimate.L, 2))
    blur = (slip + true_slip) / (condition * max(1, gain_norm) * estimate.error)
    if not blur < 1e-3:
        return None
    delta = min(max(achieved, 0.0), decay)
    values = {f.mu: 1, f.rho: decay, f.delta: delta, f.condition: condition, f.gain_norm: gain_norm}
    used = evaluate.scalar(margin, values) / estimate.error
    return used, blur, delta + (decay - delta) * (1 - 1 / max(used, 1)) / 2, estimate


def _spectrum(D: Array) -> tuple[float, float, float]:
    """The decay rate, the condition number of unit eigenvectors, and the former's error bound."""
    values, vectors = np.linalg.eig(D)
    condition = float(np.linalg.cond(vectors))
    slip = len(D) * EPS * float(np.linalg.norm(D, 2)) * condition
    return -float(values.real.max()), condition, slip


_CLAIM = "Every truth within the margin of this model, with the constant {}, decays faster than δ."

SPECS: tuple[Spec[Context], ...] = (
    Spec(
        "theorem-2/printed-margin",
        "printed",
        _CLAIM.format("√μ"),
        partial(worst_case, margin=f.MARGIN["printed"]),
        finding=findings.BLOCK_CONSTANT,
    ),
    Spec("theorem-2/corrected-margin", "corrected", _CLAIM.format("c_μ"), worst_case),
    Spec(
        "theorem-2/at-estimates",
        "corrected",
        "The gain of each estimate of Algorithm 1 gives this system the promised decay rate.",
        at_estimates,
        (hypotheses.full_rank_noise,),
    ),
)
PROOFS = (general_proof("theorem-2", "corrected", "the margin with the constant c_μ"),)
