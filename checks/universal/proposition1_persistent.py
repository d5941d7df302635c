"""Proposition 1: with randomization that does not fade, least squares learns at the full rate.

As printed it holds for any oracle of Definition 3. The estimate (∫Y dXᵀ)ᵀV† vanishes on the null
space of V, so for a direction v that S₀ never excites, its error is at least ‖[A B]v‖ / ‖v‖ for
ever. With a ball around the truth for S₀, the rate is measured on generated systems.
"""

import sympy as sp

from lqcheck.checks.context import Run
from lqcheck.checks.evidence import findings
from lqcheck.checks.on_system import proposition1_persistent
from lqcheck.checks.results import Measurement, Outcome, Verdict
from lqcheck.checks.spec import Spec
from lqcheck.checks.universal import oracles
from lqcheck.checks.universal.generated import on_generated
from lqcheck.checks.universal.theorem4_rates import UP_TO, dimension_count, window_for

SUMMABLE = 3  # the least m for which Σ n^(−m/2) converges
PRINTED_WINDOW = sp.Integer(4)


def error_floor(run: Run, others: int = 0) -> Outcome:
    """`others` is the number of models in S₀ beside the truth."""
    oracle = oracles.finite_oracle(run, others)
    floor = max(((oracle.truth * v).norm() ** 2 / v.dot(v) for v in oracle.unexcited), default=0)
    measurement = Measurement(
        "least that the squared error can be", float(floor), 0.0, 0.0, "exact", "="
    )
    if floor == 0:
        return Outcome(Verdict.HOLDS, "This S₀ puts no floor under the error.", (measurement,))
    summary = "S₀ = {truth} meets Definition 3, and under it the error never tends to zero."
    witness = oracle.witness | {"squared_error_at_least": str(floor)}
    return Outcome(Verdict.REFUTED, summary, (measurement,), witness)


SPECS: tuple[Spec[Run], ...] = (
    Spec(
        "proposition-1/any-oracle",
        "printed",
        "Read literally, Definition 3 lets S₀ be any set of models within the margin, and with any "
        "such S₀ the error of the least-squares estimate tends to zero.",
        error_floor,
        finding=findings.IDLE_ORACLE,
    ),
    Spec(
        "proposition-1/printed-window",
        "printed",
        "In the proof, four episodes make Σ n^(−m/2) converge, which takes m ≥ 3.",
        lambda run: dimension_count(run, sp.Integer(SUMMABLE), PRINTED_WINDOW),
        finding=findings.FOUR_EPISODES,
    ),
    Spec(
        "proposition-1/corrected-window",
        "corrected",
        f"{UP_TO}, w = ⌈(d_X + d_U + 2) / d_X⌉ episodes give m ≥ 3.",
        lambda run: dimension_count(run, sp.Integer(SUMMABLE), window_for(SUMMABLE)),
    ),
    *on_generated(proposition1_persistent.SPECS, systems=2),
)
