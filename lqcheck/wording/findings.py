"""Each finding of `audit` in two lines, for the report that lists them all."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lqcheck.checks.evidence import findings as known
from lqcheck.checks.results import Check, Finding, Kind
from lqcheck.wording.checks import findings


class Brief(NamedTuple):
    """What is wrong, the repair, and whether the conclusion survives."""

    wrong: str
    repair: str
    survives: str = "Yes."


_IN_SIMULATION = "Yes, as far as simulation shows."

BRIEFS = {
    known.BLOCK_CONSTANT: Brief(
        "Its constant √μ is too small if the loop has a Jordan block of size μ ≥ 2.",
        "Use 1/(2 sin(π/(4μ + 2))).",
        "Yes, with a smaller margin.",
    ),
    known.STABILIZING_RADIUS: Brief(
        "A model within ε₀ of the plant may have a gain that destabilizes the plant.",
        "Keep the error below λmin(Q)/(2‖K*‖‖B*‖β*) too.",
        "Yes, within that.",
    ),
    known.SWITCHING_FORMULAS: Brief(
        "Its formulas lack a transpose and a factor, and take an indefinite matrix's root.",
        "Restore both, and write zᵀSz for ‖S^½z‖².",
    ),
    known.FADING_REGRESSOR: Brief(
        "It omits a hypothesis: if the regressor fades, the bound can tend to zero.",
        "Assume that λmax(V) → ∞.",
        "Yes, if so, as in Theorem 4.",
    ),
    known.UNSTABLE_ORACLE: Brief(
        "The “set” of safe models could be one model that the printed √μ admits wrongly.",
        "Take a small ball, and correct √μ.",
        _IN_SIMULATION,
    ),
    known.IDLE_ORACLE: Brief(
        "The “set” of safe models could be the truth alone, and then nothing is explored.",
        "Take a small ball around it.",
        _IN_SIMULATION,
    ),
    known.REMAINDER_CONSTANT: Brief(
        "The constant ω_R changes with the units, and the regret does not.",
        "Use 2‖C‖‖K*‖/√λmin(Q), with α_T's first integral.",
        "Yes, per system.",
    ),
    known.INPUT_WEIGHT: Brief(
        "The weight R̃ is not what it costs to hold an input for one step.",
        "Add the cost of the state that the input moves.",
    ),
    known.NOISE_WEIGHT: Brief(
        "The weight P̃, for the noise of one step, has P outside an integral.",
        "Move P inside.",
    ),
    known.NEGATIVE_ALPHA: Brief(
        "A variance is bounded by a multiple of α_T, which can be negative.",
        "Bound it by the first of α_T's two integrals.",
    ),
    known.SQUARED_INTEGRAL: Brief(
        "‖∫f dt‖² ≤ ∫‖f‖² dt can fail on an interval longer than 1.",
        "Complete the square instead.",
    ),
    known.CODIMENSION: Brief(
        "A count of dimensions drops a factor d_X, so the exponent m can be too large.",
        "Take m = w d_X − d_X − d_U + 1, over w episodes.",
    ),
    known.FIVE_EPISODES: Brief(
        "Five episodes need not give the exponent m ≥ 5 that the proof uses.",
        "Take ⌈(d_X + d_U + 4)/d_X⌉ episodes.",
    ),
    known.FOUR_EPISODES: Brief(
        "Four episodes need not give the exponent m ≥ 3 that the proof uses.",
        "Take ⌈(d_X + d_U + 2)/d_X⌉ episodes.",
    ),
    known.ERROR_NORM: Brief(
        "‖ΔA‖ + ‖ΔB‖ is bounded by ‖[ΔA ΔB]‖, which can be smaller.",
        "Double the bound.",
    ),
    known.TRANSIENT_BOUND: Brief(
        "‖K‖/λmin(Q) bounds the norm of an integral, and not the integral of the norm.",
        "Use the norm of the integral, which is enough.",
    ),
}


def briefs(checks: Sequence[Check]) -> Iterator[tuple[Kind, list[tuple[list[str], Brief]]]]:
    """The confirmed findings by kind. Each is given once, with the statements that it concerns."""
    for kind, group in findings(checks).items():
        statements: dict[Finding, list[str]] = {}
        for check_id, finding in group:
            statements.setdefault(finding, []).append(check_id.partition("/")[0])
        yield kind, [(names, _brief(finding)) for finding, names in statements.items()]


def _brief(finding: Finding) -> Brief:
    return BRIEFS.get(finding) or Brief(finding.wrong, finding.repair, finding.survives)
