"""A wrong step, planted anywhere in any derivation, fails there."""

import copy
import sys

import pytest
import sympy as sp

from lqcheck.theory import formulas, proof_formulas
from lqcheck.theory.algebra.claims import Assertion, equal
from lqcheck.theory.algebra.terms import identity, symbol
from lqcheck.theory.checker import closing, matrix_rules, scalar_rules
from lqcheck.theory.checker.proof import Proof
from lqcheck.theory.counterexamples.search import Setting
from lqcheck.theory.derivations import (
    epsilon0_bounds,
    lemma1_switching,
    lemma2_self_normalized,
    lemma3_lipschitz_gain,
    theorem1_optimal_policy,
    theorem2_stability_margin,
    theorem3_regret,
)
from tests.theory.support import all_derivations


def derive_modules():
    room = "lqcheck.theory.derivations."
    return [
        m for name, m in sys.modules.items() if name.startswith(room) and name != room + "catalog"
    ]


def rebuild(module):
    """Runs the module's builders afresh, past their caches."""
    cached = [f for f in vars(module).values() if hasattr(f, "__wrapped__")]
    own = [f.__wrapped__() for f in cached if f.__module__ == module.__name__]
    listed = module.derive() if hasattr(module, "derive") else []
    return own + [chain() if callable(chain) else chain for chain in listed]


def spoiled(claim):
    """The claim with a stray term taken from its right side."""
    if not claim.is_matrix:
        return Assertion(claim.left, claim.relation, claim.right - 1)
    rows, columns = claim.right.shape
    stray = identity(rows) if rows == columns else symbol("stray", rows, columns)
    return Assertion(claim.left, claim.relation, claim.right - stray)


def fork(p):
    other = copy.copy(p)
    other.steps, other._facts = list(p.steps), dict(p._facts)
    return other


@pytest.fixture(scope="module")
def planted():
    """For each stated step of each derivation: its place, and the chain with it spoiled."""
    found = {}
    all_derivations()

    def plant(rule):
        def both(p, claim, *args, **kwargs):
            trial, place = fork(p), (f"{p.statement}/{p.name}", len(p.steps))
            if place not in found and all(step.ok for step in p.steps):
                found[place] = trial.finish(rule(trial, spoiled(claim), *args, **kwargs), scope="")
            return rule(p, claim, *args, **kwargs)

        return both

    def solution(p, X, D, W, *args):
        return plant(lambda p, pair: solve(p, X, D, pair.right, *args))(p, equal(X, W))

    solve = matrix_rules.lyapunov_solution
    identity_rule, examples = Proof.identity, Setting.examples
    stated = plant(lambda p, claim, *args: identity_rule(p, claim.left, claim.right, *args))
    arithmetic = plant(scalar_rules.arithmetic)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Setting, "examples", lambda self, *claims: examples(self, *claims, trials=9))
        patch.setattr(closing, "objections", lambda *_: ())  # nine trials may find no example
        patch.setattr(Proof, "identity", lambda p, x, y, *args: stated(p, equal(x, y), *args))
        patch.setattr(matrix_rules, "order", plant(matrix_rules.order))
        patch.setattr(matrix_rules, "lyapunov_solution", solution)
        for module in [*derive_modules(), sys.modules["lqcheck.theory.derivations.notation"]]:
            if hasattr(module, "arithmetic"):
                patch.setattr(module, "arithmetic", arithmetic)
        for module in derive_modules():
            rebuild(module)
    return found


@pytest.mark.parametrize("chain", all_derivations(), ids=lambda chain: chain.id)
def test_a_spoiled_step_fails_where_it_stands(planted, chain):
    trials = {place: trial for (name, place), trial in planted.items() if name == chain.id}
    assert trials
    for place, trial in trials.items():
        assert trial.failure is trial.steps[place]
        assert trial.result is None


def test_most_spoiled_steps_are_shown_false(planted):
    assert sum(trial.failure.refuted for trial in planted.values()) > len(planted) / 2


@pytest.mark.parametrize(
    ("home", "name", "change", "module", "chain", "reason"),
    [
        (formulas, "TERMINAL", lambda x: -x, theorem3_regret, "by-ito", "integrand of α_T"),
        (formulas, "TERMINAL", lambda x: x / 2, theorem3_regret, "policy-derivative", "α_T"),
        (formulas, "VARIATION_RATIO", lambda x: x / 2, theorem3_regret, "variation", "ω_R"),
        (formulas, "BETA_STAR", lambda x: x * 9 / 10, lemma3_lipschitz_gain, "beta-star", "is β*"),
        (
            formulas,
            "OPTIMAL_COST",
            lambda x: x * 21 / 20,
            theorem1_optimal_policy,
            "average-cost",
            "part",
        ),
        (
            formulas,
            "UNIFORM_DECAY",
            lambda x: 2 * x,
            epsilon0_bounds,
            "uniform-bounds",
            "on ρ",
        ),
        (
            proof_formulas,
            "BETA_GENERAL",
            lambda x: x / 2,
            lemma3_lipschitz_gain,
            "general-constant",
            "β",
        ),
        (proof_formulas, "F_AFTER", lambda x: -x, lemma1_switching, "expansion", "After t₂"),
        (
            proof_formulas,
            "SELF_NORMALIZED",
            lambda x: {"corrected": x["corrected"] / 2},
            lemma2_self_normalized,
            "mixture",
            "corrected bound",
        ),
        (
            formulas,
            "BLOCK_CONSTANT",
            lambda x: x | {"corrected": x["corrected"] * sp.Rational(99, 100)},
            theorem2_stability_margin,
            "corrected-chain",
            "block's resolvent",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isupper() else "",
)
def test_a_wrong_formula_is_refuted_at_its_step(
    monkeypatch, home, name, change, module, chain, reason
):
    all_derivations()  # so that no cache is filled from the wrong formula
    monkeypatch.setattr(home, name, change(getattr(home, name)))
    failure = next(d for d in rebuild(module) if d.name == chain).failure
    assert reason in failure.reason
    assert failure.refuted
