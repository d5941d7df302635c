"""Proposition 1: randomization that does not fade buys the full rate of estimation.

Hypotheses: those of Theorem 4, with σ_n bounded away from zero. Here σ_n is constant.

Claim: the squared error of the least-squares estimate, before Θ_n is added and before projection,
is O(log² T / T). The price, which is reported and not judged, is regret that is linear in T.

The oracle may project for ever here, and that is no obstacle. The rate sets in once Θ_n, and not
the error of the estimate, is what varies the gains. The forecast says when that is.
"""

import numpy as np

from lqcheck.checks.context import Context
from lqcheck.checks.evidence import algorithm_runs as runs
from lqcheck.checks.evidence.rate_fits import Rate, judge_rate
from lqcheck.checks.on_system.theorem4_rates import NEEDS
from lqcheck.checks.results import Measurement, Outcome
from lqcheck.checks.spec import Spec
from lqcheck.numerics.experiments.exponents import slopes

SQUARED_ERROR = Rate(-1, logs=2)


def error_rate(context: Context, claim: Rate = SQUARED_ERROR) -> Outcome:
    study = context.shared(runs.persistent_study)
    errors = study.table(lambda run: run.fit_error**2)
    reported = {
        "power of T in the squared deviation S_T": study.table(
            lambda run: np.diff(run.deviation, prepend=0.0)
        ),
        "power of T in λmin(V_T)": study.table(lambda run: run.excitation),
    }
    with np.errstate(divide="ignore", invalid="ignore"):
        beside = [
            Measurement(name, float(np.median(slopes(study.times, values))), None, None, "median")
            for name, values in reported.items()
        ]
    return judge_rate("the squared error", study, errors, claim, context.level, *beside)


SPECS: tuple[Spec[Context], ...] = (
    Spec(
        "proposition-1/error-rate",
        "corrected",
        "With a constant σ_n, the least-squares estimate has squared error O(log² T / T).",
        error_rate,
        needs=NEEDS,
        statistical=True,
    ),
)
PROOFS = ()  # its derivations prove it only in part, so `verify` shows no row for them
