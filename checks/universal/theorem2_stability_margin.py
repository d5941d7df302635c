"""Theorem 2 for all systems: a model within the margin has a gain that keeps the decay rate δ.

The search prescribes the closed loop D = P⁻¹ΛP, so that P and the Jordan blocks are exact.
"""

import numpy as np
import sympy as sp
from flint import arb_mat

from lqcheck.checks import tolerances
from lqcheck.checks.context import Run
from lqcheck.checks.evidence import findings
from lqcheck.checks.results import Measurement, Outcome, Verdict
from lqcheck.checks.search.arithmetic import Number
from lqcheck.checks.search.case import Case, value_of
from lqcheck.checks.search.claim import Claim
from lqcheck.checks.search.points import Point
from lqcheck.checks.search.slack import BITS, read
from lqcheck.checks.spec import Spec
from lqcheck.checks.universal.searched import OTHER_IS_TRUTH, searched
from lqcheck.numerics import evaluate
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.rigorous import arb_balls
from lqcheck.theory import formulas as f

BLOCK_SIZES = range(1, 7)
SHARPNESS = sp.Rational(1, 10_000)
TRIALS = 3000


def lost_decay(model: Case) -> Number:
    """How far right the eigenvalues move when the model's gain meets the truth."""
    return model.abscissa(model.other.A + model.other.B @ model.L) + model.decay


def margin_claim(text: str, margin: sp.Expr, *, least_block: int = 1) -> Claim:
    def radius(model: Case, delta: Number) -> Number:
        model.assume(model.block_size >= least_block and delta < model.decay)
        return value_of(margin, model, {f.delta: delta})

    def bound(model: Case, delta: Number) -> tuple[Number, Number]:
        return lost_decay(model), model.decay - delta

    states = range(least_block, 4)
    return Claim(text, bound, within=radius, free=["delta"], states=states, families=["jordan"])


@arb_balls.precision(BITS)
def sharpness(run: Run, constant: sp.Expr = f.BLOCK_CONSTANT["corrected"]) -> Outcome:
    """The constant is the norm of a block's resolvent at distance 1, and a truth attains it."""
    norms, attained = [], []
    for size in BLOCK_SIZES:
        resolvent = arb_mat((np.eye(size) - np.eye(size, k=1)).tolist()).inv()
        value = evaluate.ball(constant, {f.mu: size})
        norms.append(
            tolerances.enclosed(f"constant, μ = {size}", value, "=", arb_balls.norm(resolvent))
        )
        if not norms[-1].met:
            return tolerances.judge_enclosed(norms, "", {"block_size": size})
        attained.append(_attained(size, constant))
    summary = (
        f"For each μ ≤ {BLOCK_SIZES[-1]}, a constant smaller by {float(SHARPNESS):.2%} admits a "
        "truth that decays more slowly than δ."
    )
    return Outcome(Verdict.PROVED, summary, (*reversed(norms), *attained))


def _attained(size: int, constant: sp.Expr) -> Measurement:
    """With ρ = 2 and δ = 1, take just over the least change in A that makes D + δI singular."""
    left, singular, right = np.linalg.svd(np.eye(size, k=1) - np.eye(size))
    change = -(1 + float(SHARPNESS) / 2) * singular[-1] * np.outer(left[:, -1], right[-1])
    parts = {
        "P": np.eye(size),
        "rates": np.array([2.0]),
        "L": np.eye(1, size),
        "q": np.ones(size),
        "q_shear": np.zeros(size * (size - 1) // 2),
        "r": np.ones(1),
        "r_shear": np.zeros(0),
        "dA": change,
        "dB": np.zeros((size, 1)),
        "delta:positive": np.ones(1),
    }
    smaller = margin_claim("A smaller constant.", f.stability_margin(constant * (1 - SHARPNESS)))
    reading = read(smaller, Point("jordan", parts, (size,)))
    if not reading.violated:
        raise UndecidedError(f"No truth was shown to attain the constant at μ = {size}.")
    name, reason = f"slack just past it, μ = {size}", "negative, in ball arithmetic"
    return Measurement(name, float(reading.slack.upper()), 0.0, 0.0, reason)


# For μ = 1 the two constants agree, and the corrected claim covers it.
PRINTED = margin_claim(
    "With the constant √μ, a model error below the margin keeps the true loop's abscissa below −δ.",
    f.MARGIN["printed"],
    least_block=2,
)
CORRECTED = margin_claim(
    "With c_μ = 1 / (2 sin(π / (4μ + 2))) in place of √μ, the margin keeps the abscissa below −δ.",
    f.MARGIN["corrected"],
)

SPECS: tuple[Spec[Run], ...] = (
    searched(
        "theorem-2/printed-margin",
        "printed",
        PRINTED,
        names=OTHER_IS_TRUTH,
        sides="ρ − true decay rate, against ρ − δ",
        trials=TRIALS,
        finding=findings.BLOCK_CONSTANT,
    ),
    searched("theorem-2/corrected-margin", "corrected", CORRECTED, names=OTHER_IS_TRUTH),
    Spec(
        "theorem-2/sharp-constant",
        "corrected",
        f"For each μ ≤ {BLOCK_SIZES[-1]}, c_μ is the norm of the block's resolvent, and a constant "
        f"{float(SHARPNESS):.2%} smaller will not do.",
        sharpness,
    ),
)
