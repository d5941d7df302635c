"""Theorem 4 for all systems: what Definition 3 admits, and the steps of the proof.

The proof needs the Gram matrix to grow in every direction. It counts the dimension of the gains,
over w episodes, that leave a direction unexcited; here that count is an exact rank. With the
oracle's hypothesis strengthened, the rates are measured on generated systems, and not proved.
"""

from dataclasses import replace
from itertools import product

import numpy as np
import sympy as sp
from flint import fmpz_mat

from lqcheck.checks.context import Run
from lqcheck.checks.evidence import findings
from lqcheck.checks.on_system import theorem4_rates
from lqcheck.checks.results import Measurement, Outcome, Verdict
from lqcheck.checks.search.arithmetic import Number
from lqcheck.checks.search.case import Case
from lqcheck.checks.search.claim import Claim
from lqcheck.checks.spec import Spec
from lqcheck.checks.universal import oracles
from lqcheck.checks.universal import theorem2_stability_margin as theorem2
from lqcheck.checks.universal.generated import on_generated
from lqcheck.checks.universal.searched import OTHER_IS_TRUTH, searched
from lqcheck.numerics.errors import UndecidedError
from lqcheck.theory import formulas as f
from lqcheck.theory import proof_formulas as pf

LARGEST = 4  # states, and inputs
UP_TO = f"For d_X and d_U up to {LARGEST}"
SUMMABLE = 5  # the least m for which Σ n^(−m/4) converges
PRINTED_WINDOW = sp.Integer(5)


def window_for(exponent: int) -> sp.Expr:
    """The fewest episodes whose codimension reaches `exponent`."""
    return sp.ceiling(sp.solve(pf.CODIMENSION["corrected"] - exponent, pf.window)[0])


CORRECTED_WINDOW = window_for(SUMMABLE)


def oracle_claim(margin: sp.Expr) -> Claim:
    """S₀ = {(A, B)} meets Definition 3 with δ₀ = δ; Algorithm 1 then keeps that model's gain."""

    def bound(model: Case, delta: Number) -> tuple[Number, Number]:
        return theorem2.lost_decay(model), model.decay

    text = (
        "Read literally, Definition 3 lets S₀ be any set of models within the margin (here for "
        "δ₀ = δ), and their gains stabilize the truth."
    )
    return replace(theorem2.margin_claim(text, margin, least_block=2), bound=bound)


def excitation(run: Run, others: int = 0) -> Outcome:
    """`others` is the number of models in S₀ beside the truth."""
    oracle = oracles.finite_oracle(run, others)
    missed = len(oracle.unexcited)
    measurement = Measurement("directions never excited", missed, 0, 0, "exact rank", "=")
    if not missed:
        summary = "The gains of the truth and of a few models near it excite every direction."
        return Outcome(Verdict.HOLDS, summary, (measurement,))
    summary = "S₀ = {truth} meets Definition 3, and under it λmin(V_n) = 0 for every n."
    return Outcome(Verdict.REFUTED, summary, (measurement,), oracle.witness)


def dimension_count(run: Run, exponent: sp.Expr, window: sp.Expr) -> Outcome:
    """Whether the codimension over `window` episodes is at least `exponent`, in each dimension."""
    rng, met = run.rng("dimension count"), []
    for n, m in sorted(product(range(1, LARGEST + 1), repeat=2), key=sum):
        sizes = {f.d_X: n, f.d_U: m}
        w = int(window.subs(sizes))
        claimed, found = int(exponent.subs({**sizes, pf.window: w})), codimension(n, m, w, rng)
        name = f"codimension, d_X = {n}, d_U = {m}"
        reason = f"exact rank, {w} episodes; sizes up to {LARGEST} are tried"
        measurement = Measurement(name, found, claimed, 0, reason, ">=")
        if not measurement.met:
            witness = {"d_X": n, "d_U": m, "episodes": w, "claimed": claimed, "true": found}
            summary = f"Over {w} episodes the codimension is {found}, and not {claimed} or more."
            return Outcome(Verdict.REFUTED, summary, (measurement,), witness)
        met.append((found - claimed, measurement))
    _, tightest = min(reversed(met), key=lambda case: case[0])  # the largest size, at a tie
    summary = f"By exact rank, for every d_X and d_U up to {LARGEST}."
    return Outcome(Verdict.PROVED, summary, (tightest,), assumes=("Lemma 6",))


def codimension(n: int, m: int, w: int, rng: np.random.Generator) -> int:
    """Of the gains L₁ … L_w that share a v = (v₁, v₂) ≠ 0 with v₁ + Lₖᵀv₂ = 0.

    Up to the order of the inputs v₂ = (u, 1), and the last row of each gain is −v₁ − uᵀ(the rest).
    The dimension is the generic rank of that map's derivative. The rank at one point is a lower
    bound on it, and equals it if no matrix of that shape has more.
    """
    rest, u = rng.integers(-99, 100, (w, m - 1, n)), rng.integers(-99, 100, m - 1)
    by_rest = np.vstack([np.eye(rest.size), -np.kron(np.eye(w), np.kron(u, np.eye(n)))])
    by_v = -np.hstack([np.tile(np.eye(n), (w, 1)), rest.transpose(0, 2, 1).reshape(w * n, m - 1)])
    derivative = np.hstack([by_rest, np.vstack([np.zeros((rest.size, n + m - 1)), by_v])])
    rank = fmpz_mat(derivative.astype(int).tolist()).rank()
    if rank < min(derivative.shape):
        raise UndecidedError("The rank was taken at a singular point; try another seed.")
    return int(w * m * n - rank)


def error_norm_claim(text: str, factor: float) -> Claim:
    def bound(case: Case) -> tuple[Number, Number]:
        difference = np.hstack([case.other.A - case.A, case.other.B - case.B])
        return case.error, factor * case.norm(difference)

    return Claim(text, bound, within=lambda case: 1, families=["generic"])


SPECS: tuple[Spec[Run], ...] = (
    searched(
        "theorem-4/oracle-stabilizes",
        "printed",
        oracle_claim(f.MARGIN["printed"]),
        names=OTHER_IS_TRUTH,
        sides="ρ − true decay rate, against ρ",
        trials=theorem2.TRIALS,
        finding=findings.UNSTABLE_ORACLE,
    ),
    Spec(
        "theorem-4/oracle-explores",
        "printed",
        "In the proof, with any S₀ of Definition 3 read literally, λmin(V_n) grows without bound.",
        excitation,
        finding=findings.IDLE_ORACLE,
    ),
    Spec(
        "theorem-4/printed-exponent",
        "printed",
        "In the proof, the gains of w episodes that leave a direction unexcited have codimension "
        "at least m = (d_X d_U − d_U + 1) w − d_X − d_U + 1.",
        lambda run: dimension_count(run, pf.CODIMENSION["printed"], PRINTED_WINDOW),
        finding=findings.CODIMENSION,
    ),
    Spec(
        "theorem-4/printed-window",
        "printed",
        "In the proof, five episodes give m ≥ 5, as the Borel–Cantelli lemma needs.",
        lambda run: dimension_count(run, sp.Integer(SUMMABLE), PRINTED_WINDOW),
        finding=findings.FIVE_EPISODES,
    ),
    searched(
        "theorem-4/printed-error-norm",
        "printed",
        error_norm_claim(
            "In the proof, an estimate in S₀ with the error [ΔA ΔB] has E ≤ ‖[ΔA ΔB]‖.", 1
        ),
        names=OTHER_IS_TRUTH,
        sides="E against ‖[ΔA ΔB]‖",
        finding=findings.ERROR_NORM,
    ),
    Spec(
        "theorem-4/corrected-exponent",
        "corrected",
        f"{UP_TO}, those gains have codimension at least m = w d_X − d_X − d_U + 1 over the "
        "corrected window of w episodes.",
        lambda run: dimension_count(run, pf.CODIMENSION["corrected"], CORRECTED_WINDOW),
    ),
    Spec(
        "theorem-4/corrected-window",
        "corrected",
        f"{UP_TO}, w = ⌈(d_X + d_U + 4) / d_X⌉ episodes give m ≥ 5.",
        lambda run: dimension_count(run, sp.Integer(SUMMABLE), CORRECTED_WINDOW),
    ),
    searched(
        "theorem-4/corrected-error-norm",
        "corrected",
        error_norm_claim("E ≤ 2‖[ΔA ΔB]‖.", 2),
        names=OTHER_IS_TRUTH,
        trials=400,
    ),
    *on_generated(theorem4_rates.RATES, systems=2),
)
