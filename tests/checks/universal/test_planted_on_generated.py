"""The checks that `audit` borrows from `verify` refute a wrong statement on its systems too."""

from dataclasses import replace

import pytest
import sympy as sp

from lqcheck.checks.context import Run
from lqcheck.checks.evidence.rate_fits import Rate
from lqcheck.checks.universal import catalog as universal
from lqcheck.checks.universal.generated import on_generated
from lqcheck.numerics.regret.decomposition import Terms
from lqcheck.numerics.regret.switching_cost import integrands
from lqcheck.theory import formulas as f
from lqcheck.theory import proof_formulas as pf
from lqcheck.theory.statements import module_of

DURING, AFTER = integrands("corrected")

# Each check's claim is the second argument of its function.
WRONG = {
    "theorem-1/riccati-flow": f.K * 1001 / 1000,
    "theorem-1/sampled-data-limit": f.K * 1001 / 1000,
    "theorem-3/expectation": Terms(terminal=-f.TERMINAL),
    "theorem-3/pathwise": Terms(terminal=-f.TERMINAL),
    "theorem-3/variation": f.VARIATION_RATIO / 8,
    "theorem-4/regret-rate": Rate(1 / 3, logs=1),
    "theorem-4/error-rate": Rate(-2 / 3, logs=1),
    "theorem-4/gram-growth": Rate(2 / 3, logs=-1, relation=">="),
    "theorem-4/regret-constant": 1.5,
    "proposition-1/error-rate": Rate(-5 / 4, logs=2),
    "lemma-1/corrected-paths": (DURING, replace(AFTER, g=-pf.G_AFTER)),
    "lemma-2/coverage": pf.log_det / 3 + 2 * sp.log(1 / pf.failure_probability),
    "lemma-5/convergence": {"exponent": -1.0},
    "lemma-6/dimension": lambda n, m: n * m,
    "lemma-6/walk": lambda best, loop: (loop - best.B * best.L, best.B),
}


@pytest.fixture(scope="module")
def run():
    return Run(level=universal.LEVEL)


@pytest.mark.parametrize("name", WRONG)
def test_a_check_on_generated_systems_refutes(run, name):
    module = module_of(name.partition("/")[0], "lqcheck.checks.on_system")
    (spec,) = (spec for spec in module.SPECS if spec.id == name)
    decide, wrong = getattr(spec.decide, "func", spec.decide), WRONG[name]

    def planted(context):
        return decide(context, **wrong) if isinstance(wrong, dict) else decide(context, wrong)

    (lifted,) = on_generated([replace(spec, decide=planted)])
    check = lifted.run(run)
    assert check.verdict == "refuted"
    assert set("ABQR") <= set(check.witness)
