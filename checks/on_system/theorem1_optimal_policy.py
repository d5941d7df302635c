"""Theorem 1: the optimal policy.

If (A, B) is stabilizable and Q, R ≻ 0, the Riccati equation has one solution K ⪰ 0, which is the
limit of the Riccati flow. The gain L = −R⁻¹BᵀK makes A + BL stable, and its average cost
tr(KCCᵀ) is the least possible.

Beyond the paper, all of that holds if Q ⪰ 0 and (A, Q) is detectable. Any other Q may still admit
a stabilizing K. All but the two limits then carry over, with optimality among stabilizing gains.
"""

import math
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from lqcheck.checks import hypotheses, tolerances
from lqcheck.checks.context import Context
from lqcheck.checks.derivation_checks import general_proof
from lqcheck.checks.optimum import BITS, describe, optimum
from lqcheck.checks.results import Measurement, Outcome, Verdict
from lqcheck.checks.spec import Spec
from lqcheck.numerics import evaluate
from lqcheck.numerics.bounds.transient_energy import gramian_norm, settling_time
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.linear.van_loan import covariance_root, transition
from lqcheck.numerics.riccati import flow_and_sampling
from lqcheck.numerics.riccati.enclosure import solve
from lqcheck.numerics.riccati.sensitivity import stabilizing_offsets
from lqcheck.numerics.rigorous import arb_balls, rational
from lqcheck.numerics.rigorous.enclosed_lyapunov import StableLoop
from lqcheck.numerics.rigorous.high_precision import frobenius
from lqcheck.numerics.types import EPS, Array
from lqcheck.theory import formulas as f

# These give the average cost to within 2% at the default level, so an error of 5% is caught.
COST_PATHS, COST_SAMPLES = 1000, 150


@arb_balls.precision(BITS)
def riccati_equation(context: Context, equation: sp.Expr = f.RICCATI) -> Outcome:
    """An enclosure proves that K exists. The equation is then evaluated on K as rounded.

    Rounding K by e moves the left side by at most 2‖D‖‖e‖ + ‖BR⁻¹Bᵀ‖‖e‖², the tolerance.
    """
    best, lqr = context.shared(optimum), solve(context.system)
    rounded = arb_balls.to_balls(lqr.K)
    error = frobenius(rounded - best.K)
    curvature = frobenius(best.B * best.R.inv() * best.B.transpose())
    allowed = float(error * (2 * frobenius(best.D) + curvature * error)) * (1 + 4 * EPS)
    residual = max(abs(entry).lower() for entry in best.value(equation, K=rounded).entries())
    measurements = (
        Measurement(
            "residual of the Riccati equation",
            float(residual),
            0.0,
            allowed,
            "the rounding of K, times 2‖A + BL‖",
            "=",
        ),
        Measurement("relative error of K", lqr.error, None, None, "bounded in ball arithmetic"),
    )
    outcome = tolerances.judge_enclosed(measurements, "", describe(context.system))
    if outcome.verdict is Verdict.REFUTED:
        return outcome
    summary = f"A stabilizing solution is enclosed in {lqr.bits}-bit ball arithmetic."
    return Outcome(Verdict.PROVED, summary, measurements)


@arb_balls.precision(BITS)
def stability(context: Context, gain: sp.Expr = f.GAIN) -> Outcome:
    """Proved by a Lyapunov function, which also gives a decay rate that is safe to quote."""
    best = context.shared(optimum)
    D = best.A + best.B * best.value(gain)
    abscissa = float(np.linalg.eigvals(arb_balls.midpoint(D)).real.max())
    reason = "the sign is proved in ball arithmetic"
    measurements = (Measurement("growth rate of the closed loop", abscissa, 0.0, 0.0, reason),)
    if abscissa >= 0 and arb_balls.proves_unstable(D):
        summary = "The closed loop has an eigenvalue in the closed right half-plane."
        return Outcome(Verdict.REFUTED, summary, measurements, describe(context.system))
    StableLoop(D)
    summary = "A quadratic Lyapunov function of the closed loop is confirmed in ball arithmetic."
    return Outcome(Verdict.PROVED, summary, measurements)


def riccati_flow(context: Context, limit: sp.Expr = f.K) -> Outcome:
    """The flow is solved exactly from four starts, until exp(Dt) is below rounding."""
    system, lqr, rng = context.system, solve(context.system), context.rng("riccati flow")
    scale, step, rounding = _doubling_scales(context)
    flow, horizon = flow_and_sampling.flow_step(system, step, scale), 4 * settling_time(lqr.D)
    identity, root = np.eye(system.states), rng.standard_normal(lqr.K.shape)
    starts = (0 * identity, scale * identity / 100, 100 * scale * identity, scale * root @ root.T)
    distance = max(_distance(context, flow.advance(start, horizon), limit) for start in starts)
    reason = "rounding, times the condition number of the equation"
    measurement = Measurement("relative distance from K", distance, 0.0, rounding, reason, "=")
    summary = f"From {len(starts)} starts, the flow is at K after a time of about {horizon:.2g}."
    return tolerances.judge_rounded([measurement], summary, lambda: _not_at_rest(context, limit))


def sampled_data_limit(context: Context, limit: sp.Expr = f.K) -> Outcome:
    """Freezing U over steps h gives a cost-to-go P(h), which tends to K as h → 0.

    If each halving of h at least halves the change in P(h), all later changes sum to less than
    the last one. That last change is the tolerance.
    """
    system, lqr = context.system, solve(context.system)
    scale, step, rounding = _doubling_scales(context)
    horizon = 4 * settling_time(lqr.D)
    recursions = (flow_and_sampling.sampled_step(system, step / 2**k) for k in (2, 3, 4))
    costs = [recursion.advance(0 * lqr.K, horizon) for recursion in recursions]
    first, last = np.linalg.norm(np.diff(costs, axis=0), 2, axis=(1, 2)) / scale
    rounding *= 2**4
    tolerances.require_resolution(last + rounding, "the sampled cost-to-go")
    reason = "the change when the step was last halved, and rounding"
    distance = _distance(context, costs[-1], limit)
    measurements = [
        Measurement("relative distance from K", distance, 0.0, last + rounding, reason, "=")
    ]
    if last > 10 * rounding:
        order, blur = math.log2(first / last), 3 * rounding / last
        measurements.append(
            Measurement("order of convergence in the step", order, 1.0, blur, "rounding", ">=")
        )
    summary = f"The sampled-data cost-to-go nears K as the step falls to {step / 2**4:.3g}."
    return tolerances.judge_rounded(measurements, summary, lambda: _not_at_rest(context, limit))


@arb_balls.precision(BITS)
def average_cost(context: Context, claimed: sp.Expr = f.OPTIMAL_COST) -> Outcome:
    """Paths of the optimal loop are stepped exactly, and sampled about once a time constant.

    They start where the initial state is forgotten, so every sample is unbiased but for rounding.
    That bias is measured against a Lyapunov equation in balls, and must be far below the noise.
    """
    system, lqr, rng = context.system, solve(context.system), context.rng("average cost")
    best = context.shared(optimum)
    diffusion, settled = system.noise @ system.noise.T, settling_time(lqr.D)
    weight = system.Q + lqr.L.T @ system.R @ lqr.L
    start = covariance_root(transition(lqr.D, diffusion, settled)[1])
    propagator, covariance = transition(lqr.D, diffusion, settled / 16)
    root, costs = covariance_root(covariance), np.zeros(COST_PATHS)
    states = rng.standard_normal((COST_PATHS, system.states)) @ start.T
    for _ in range(COST_SAMPLES):
        states = states @ propagator.T + rng.standard_normal(states.shape) @ root.T
        costs += ((states @ weight) * states).sum(axis=1) / COST_SAMPLES
    if not costs.any():
        raise UndecidedError("The cost does not see the noise, so there is nothing to measure.")
    spread = np.hstack([propagator @ start, root])
    exact = float(best.value(f.OPTIMAL_COST, K=best.cost_to_go(best.L)))
    bias = abs(np.trace(spread.T @ weight @ spread) - exact)
    if not bias < 0.01 * costs.std() / math.sqrt(COST_PATHS):
        raise UndecidedError("The closed loop is too ill-conditioned to simulate in doubles.")
    expected = float(best.value(claimed))
    measurement = tolerances.mean_equals("average cost", costs, expected, context.level)
    return tolerances.judge_statistical([measurement], "The simulated average cost is tr(KCCᵀ).")


@arb_balls.precision(BITS)
def nearby_gains(context: Context, gain: sp.Expr = f.GAIN) -> Outcome:
    """Each offset comes with its negative, so a gain with a non-zero cost gradient is caught."""
    system, best = context.system, context.shared(optimum)
    L = best.value(gain)
    cost = best.value(f.OPTIMAL_COST, K=best.cost_to_go(L))
    loop, excesses = arb_balls.midpoint(best.A + best.B * L), []
    pairs = 4 if system.states <= 30 else 1
    for offset in stabilizing_offsets(system, loop, pairs, context.rng("nearby gains")):
        other = best.value(f.OPTIMAL_COST, K=best.cost_to_go(L + arb_balls.to_balls(offset)))
        excesses.append((other - cost, offset))
    least, offset = min(excesses, key=lambda pair: float(pair[0]))
    if least.contains(0):
        raise UndecidedError("Nearby gains cost the same, to within rounding.")
    measurement = tolerances.enclosed("least extra cost of a nearby gain", least, ">=", arb(0))
    witness = describe(system) | {"offset": rational.to_entries(rational.from_floats(offset))}
    summary = f"Each of {len(excesses)} stabilizing gains around L costs more."
    return tolerances.judge_enclosed([measurement], summary, witness)


def _doubling_scales(context: Context) -> tuple[float, float, float]:
    """‖K‖, a step that the Hamiltonian H allows, and the relative error that rounding then makes.

    Rounding a step of 1/‖H‖ perturbs each of H's four blocks by about nε‖H‖, and the inverse
    Lyapunov operator carries that to K.
    """
    system, lqr = context.system, solve(context.system)
    scale = _size(lqr.K)
    speed = float(np.linalg.norm(flow_and_sampling.scaled_hamiltonian(system, scale), 1))
    rounding = 4 * (2 * system.states) * EPS * speed * max(gramian_norm(lqr.D), 1 / speed)
    tolerances.require_resolution(rounding, "the cost-to-go")
    return scale, 1 / speed, rounding


def _distance(context: Context, reached: Array, limit: sp.Expr) -> float:
    K = solve(context.system).K
    return float(np.linalg.norm(reached - evaluate.matrix(limit, {f.K: K}), 2)) / _size(K)


def _size(K: Array) -> float:
    """The unit of distances from K. K is zero if Q is, and A is stable."""
    return float(np.linalg.norm(K, 2)) or 1.0


@arb_balls.precision(BITS)
def _not_at_rest(context: Context, limit: sp.Expr) -> dict[str, Any] | None:
    """A witness, if balls show that the claimed limit is no rest point of the Riccati flow."""
    best = context.shared(optimum)
    drift = best.value(f.RICCATI, K=best.value(limit))
    return None if all(entry.contains(0) for entry in drift.entries()) else describe(context.system)


_DETECTABLE = (hypotheses.detectable,)
_NOISY = (hypotheses.some_noise,)

SPECS: tuple[Spec[Context], ...] = (
    Spec(
        "theorem-1/riccati-equation",
        "printed",
        "A stabilizing K solves AᵀK + KA − KBR⁻¹BᵀK + Q = 0 on this system.",
        riccati_equation,
    ),
    Spec("theorem-1/stability", "printed", "A + BL is stable on this system.", stability),
    Spec(
        "theorem-1/riccati-flow",
        "printed",
        "The Riccati flow converges to K from any positive semidefinite start.",
        riccati_flow,
        _DETECTABLE,
    ),
    Spec(
        "theorem-1/sampled-data-limit",
        "corrected",
        "The cost-to-go with U frozen over steps h, and exact weights, tends to K as h → 0.",
        sampled_data_limit,
        _DETECTABLE,
    ),
    Spec(
        "theorem-1/average-cost",
        "printed",
        "The average cost of U = LX is tr(KCCᵀ).",
        average_cost,
        _NOISY,
        statistical=True,
    ),
    Spec(
        "theorem-1/nearby-gains",
        "printed",
        "No other stabilizing gain has a lower average cost.",
        nearby_gains,
        _NOISY,
    ),
)
PROOFS = (
    general_proof(
        "theorem-1",
        "printed",
        "stability, uniqueness and the optimal cost",
        needs=(hypotheses.detectable,),
    ),
)
