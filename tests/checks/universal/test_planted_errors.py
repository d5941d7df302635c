"""Each check of `audit` refutes a wrong statement, and passes the right one."""

from dataclasses import replace
from functools import partial

import pytest
import sympy as sp

from lqcheck.checks.context import Run
from lqcheck.checks.results import Outcome, Verdict
from lqcheck.checks.search.case import value_of
from lqcheck.checks.search.falsifier import search
from lqcheck.checks.spec import Spec
from lqcheck.checks.universal import epsilon0_uniform_radius as epsilon0
from lqcheck.checks.universal import lemma1_switching as lemma1
from lqcheck.checks.universal import lemma2_self_normalized as lemma2
from lqcheck.checks.universal import lemma3_lipschitz_gain as lemma3
from lqcheck.checks.universal import lemma4_suboptimal_cost as lemma4
from lqcheck.checks.universal import proposition1_persistent as proposition1
from lqcheck.checks.universal import theorem1_optimal_policy as theorem1
from lqcheck.checks.universal import theorem2_stability_margin as theorem2
from lqcheck.checks.universal import theorem3_regret as theorem3
from lqcheck.checks.universal import theorem4_rates as theorem4
from lqcheck.checks.universal.generated import on_generated
from lqcheck.theory import formulas as f
from lqcheck.theory import proof_formulas as pf

SHARP = f.BLOCK_CONSTANT["corrected"]
NEARLY = sp.Rational(95, 100)

WRONG_CLAIMS = {
    "a gain 5% short": theorem1.optimality_claim(lambda case: 0.95 * case.L),
    "c_μ 5% short": theorem2.margin_claim("…", f.stability_margin(NEARLY * SHARP)),
    "a margin without ‖L‖": theorem2.margin_claim("…", f.MARGIN["corrected"].subs(f.gain_norm, 0)),
    "‖K‖ ≤ 1.9‖K*‖": epsilon0.riccati_claim(NEARLY * f.UNIFORM_RICCATI_NORM),
    "a decay rate 5% over": epsilon0.decay_claim(f.UNIFORM_DECAY / NEARLY),
    "the larger of the two radii": epsilon0.stabilization_claim(
        "…", sp.Max(f.radius, f.STABILIZING_RADIUS)
    ),
    "β* without its second term": lemma3.local_claim(2 * f.riccati_norm / f.r_min),
    "the Gramian's bound 5% short": lemma3.gramian_claim(NEARLY * pf.GRAMIAN_BOUND),
    "an extra cost without R": lemma4.extra_cost_claim(f.V.T * f.V),
    "E ≤ 1.9‖[ΔA ΔB]‖": theorem4.error_norm_claim("…", 1.9),
}

WRONG_CHECKS = {
    "μ called sharp": partial(theorem2.sharpness, constant=f.mu),
    "a rate without ‖K‖": partial(epsilon0.decay_units, constant=f.q_min / 4),
    "‖K‖ to the wrong power": theorem3.remainder_units(sp.sqrt(f.VARIATION_RATIO / f.riccati_norm)),
    "an exponent one over": partial(
        theorem4.dimension_count, exponent=pf.CODIMENSION["corrected"] + 1, window=sp.Integer(9)
    ),
    "a window one short": partial(
        theorem4.dimension_count, exponent=sp.Integer(5), window=theorem4.CORRECTED_WINDOW - 1
    ),
    "Proposition 1's window one short": partial(
        theorem4.dimension_count, exponent=sp.Integer(3), window=theorem4.window_for(3) - 1
    ),
    "β without its second term": partial(
        lemma3.general_form, constant=pf.model_riccati_norm / f.r_min
    ),
    "g with the wrong sign": partial(
        lemma1.difference_of_regrets,
        formulas={"planted": replace(lemma1.CORRECTED, g=-lemma1.CORRECTED.g)},
    ),
    **{
        name: partial(lemma1.difference_of_regrets, formulas={name: formula})
        for name, formula in lemma1.SLIPS.items()
    },
}


def weighted_square(case):
    """The Gramian W of f has ‖∫f‖² ≤ 2‖D⁻¹‖ tr W, as ∫f ∫fᵀ = −D⁻¹W − WD⁻ᵀ."""
    left, right = theorem3.square_of_integral(case)
    return left, 2 * case.norm(case.inverse(case.D)) * right


# Checks whose printed claim is the wrong one, on a claim that is right.
RIGHT_CHECKS = {
    "an oracle with an interior explores": partial(theorem4.excitation, others=3),
    "and leaves no floor": partial(proposition1.error_floor, others=3),
    "α_T is positive under a stronger gain": partial(
        search,
        replace(
            theorem3.POSITIVE_ALPHA,
            bound=lambda case, gain_factor, T: theorem3.alpha_parts(case, 1 + gain_factor, T),
        ),
    ),
    "the step with Cauchy–Schwarz's factor": partial(
        search, replace(theorem3.INTEGRAL_STEP, bound=weighted_square)
    ),
    "the transient against tr K, which is at most 2‖K‖": partial(
        search,
        replace(
            lemma3.transient_claim(),
            bound=lambda case: (case.transient, 2 * value_of(pf.GRAMIAN_BOUND, case)),
        ),
    ),
    "the explicit bound": partial(lemma2.fading_regressor, bound=pf.SELF_NORMALIZED["corrected"]),
    "an oracle of the corrected margin": partial(
        search, theorem4.oracle_claim(f.MARGIN["corrected"])
    ),
}


@pytest.mark.parametrize("name", WRONG_CLAIMS)
def test_a_search_refutes(name):
    outcome = search(WRONG_CLAIMS[name], Run())
    assert outcome.verdict == "refuted"
    assert not outcome.measurements[0].met


@pytest.mark.parametrize("name", WRONG_CHECKS)
def test_a_computation_refutes(name):
    outcome = WRONG_CHECKS[name](Run())
    assert outcome.verdict == "refuted"
    assert outcome.witness


@pytest.mark.parametrize("name", RIGHT_CHECKS)
def test_a_right_claim_is_not_refuted(name):
    assert RIGHT_CHECKS[name](Run()).verdict == "holds"


@pytest.mark.parametrize("weight", ["input", "noise"])
def test_a_sampled_weight_that_is_wrong_at_a_high_order_is_refuted(monkeypatch, weight):
    right = getattr(pf, f"sampled_{weight}_weight")
    monkeypatch.setattr(pf, right.__name__, lambda *given: right(*given) * (1 + given[-1] ** 4))
    assert getattr(theorem1, f"{weight}_weight")(Run(), "corrected").verdict == "refuted"


@pytest.mark.parametrize(
    ("on_each", "for_all"),
    [("proved", "holds"), ("inconclusive", "inconclusive"), ("not-applicable", "inconclusive")],
)
def test_a_few_systems_prove_nothing(on_each, for_all):
    spec = Spec("lemma-6/x", "printed", "…", lambda context: Outcome(Verdict(on_each), "…"))
    assert on_generated([spec])[0].run(Run()).verdict == for_all
