"""Theorem 1 for all systems: no gain beats L, and the sampled-data problem of its proof.

The weights R̃ and P̃ of one step are compared, exactly, with the cost that they stand for. With a
nilpotent A that cost is a finite series in the step, which shares no code with either form.
"""

from collections.abc import Callable

import numpy as np
import sympy as sp

from lqcheck.checks.context import Run
from lqcheck.checks.evidence import findings
from lqcheck.checks.on_system import theorem1_optimal_policy
from lqcheck.checks.results import Measurement, Outcome, Verdict
from lqcheck.checks.search.arithmetic import Matrix, Number
from lqcheck.checks.search.case import Case
from lqcheck.checks.search.claim import Claim
from lqcheck.checks.spec import Spec
from lqcheck.checks.universal.generated import on_generated
from lqcheck.checks.universal.lemma4_suboptimal_cost import cost_to_go, plant_size
from lqcheck.checks.universal.searched import searched
from lqcheck.theory import proof_formulas as pf
from lqcheck.theory.statements import Form

STEP = sp.Symbol("epsilon", positive=True)

# A system, by the names of its matrices; the claimed weight; and the true one.
Comparison = tuple[dict[str, sp.Matrix], sp.Matrix, sp.Matrix]


def optimality_claim(gain: Callable[[Case], Matrix] = lambda case: case.L) -> Claim:
    def bound(case: Case) -> tuple[Number, Number]:
        return np.trace(cost_to_go(case, gain(case))), np.trace(cost_to_go(case, case.other.L))

    return Claim("No stabilizing gain has a lower average cost than L.", bound, within=plant_size)


def input_weight(run: Run, form: Form) -> Outcome:
    """Holding u makes (X, u) a free motion, whose cost is a Gramian."""

    def compare(n: int) -> Comparison:
        A, B, Q, R = (_nilpotent_system(run, n)[name] for name in "ABQR")
        held = A.row_join(B).col_join(sp.zeros(1, n + 1))
        true = _series(held, sp.diag(Q, R), 1)[n:, n:]
        claimed = pf.sampled_input_weight(form, A, B, Q, R, STEP)
        return {"A": A, "B": B, "Q": Q, "R": R}, claimed, true

    return _judge("R̃", compare)


def noise_weight(run: Run, form: Form) -> Outcome:
    """Only the symmetric part of P̃ reaches tr(P̃CCᵀ), so only that is compared."""

    def compare(n: int) -> Comparison:
        A, Q, P = (_nilpotent_system(run, n)[name] for name in "AQP")
        claimed = pf.sampled_noise_weight(form, A, Q, P, STEP)
        true = _series(A, P, 1) + _series(A, Q, 2)
        return {"A": A, "Q": Q, "P": P}, (claimed + claimed.T) / 2, true

    return _judge("P̃", compare)


def _judge(name: str, compare: Callable[[int], Comparison]) -> Outcome:
    for states in (1, 2):
        system, claimed, true = compare(states)
        gap = (claimed - true).expand()
        size = float(max(sum(map(abs, sp.Poly(entry, STEP).coeffs())) for entry in gap))
        measured = (Measurement(f"error of {name}", size, 0.0, 0.0, "exact, in powers of ε", "="),)
        if not gap.is_zero_matrix:
            order = min(sp.Poly(entry, STEP).monoms()[-1][0] for entry in gap if entry != 0)
            witness = {key: np.array(M, dtype=int).tolist() for key, M in system.items()}
            witness |= {"claimed": _text(claimed), "true": _text(true)}
            summary = f"{name} differs from the cost that it stands for, at order {order} in ε."
            return Outcome(Verdict.REFUTED, summary, measured, witness)
    return Outcome(Verdict.HOLDS, "Exact for every ε, on two generated systems.", measured)


def _series(F: sp.Matrix, W: sp.Matrix, integrations: int) -> sp.Matrix:
    """exp(Fᵀt) W exp(Ft), integrated from 0 that many times, at t = ε. F must be nilpotent."""
    total, power = sp.zeros(F.rows), integrations
    while not W.is_zero_matrix:
        total += W * STEP**power / sp.factorial(power)
        W, power = F.T * W + W * F, power + 1
    return total


def _nilpotent_system(run: Run, n: int) -> dict[str, sp.Matrix]:
    rng = run.rng("sampled data")
    A, B = np.triu(rng.integers(1, 3, (n, n)), 1), rng.integers(1, 3, (n, 1))
    Q, P = (np.diag(rng.permutation(n) + 1) for _ in range(2))
    return {name: sp.Matrix(M) for name, M in zip("ABQPR", (A, B, Q, P, [[1]]), strict=True)}


def _text(matrix: sp.Matrix) -> list[list[str]]:
    return [[str(sp.expand(entry)) for entry in row] for row in matrix.tolist()]


SPECS: tuple[Spec[Run], ...] = (
    searched("theorem-1/no-better-gain", "printed", optimality_claim(), trials=500),
    Spec(
        "theorem-1/printed-input-weight",
        "printed",
        "In the proof, holding the input u for one step from X = 0 costs uᵀR̃u.",
        lambda run: input_weight(run, "printed"),
        finding=findings.INPUT_WEIGHT,
    ),
    Spec(
        "theorem-1/corrected-input-weight",
        "corrected",
        "With R̃ = Rε + ∫BᵀΓᵀQΓB dt, holding the input u for one step from X = 0 costs uᵀR̃u.",
        lambda run: input_weight(run, "corrected"),
    ),
    Spec(
        "theorem-1/printed-noise-weight",
        "printed",
        "In the proof, the noise of one step adds tr(P̃CCᵀ) to the cost.",
        lambda run: noise_weight(run, "printed"),
        finding=findings.NOISE_WEIGHT,
    ),
    Spec(
        "theorem-1/corrected-noise-weight",
        "corrected",
        "With P inside the first integral of P̃, the noise of one step adds tr(P̃CCᵀ) to the cost.",
        lambda run: noise_weight(run, "corrected"),
    ),
    *on_generated(theorem1_optimal_policy.SPECS, "sampled-data-limit", "riccati-flow"),
)
