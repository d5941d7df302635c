"""What the rows for derivations report, and to which systems they apply."""

import numpy as np
import pytest

import lqcheck
from lqcheck.checks.derivation_checks import judge_chains
from lqcheck.theory.derivations.catalog import derivation

DOUBLE_INTEGRATOR = [[0, 1], [0, 0]], [0, 1]


def row(statement, system):
    return lqcheck.verify(system, only=f"{statement}/derivation").checks[0]


def test_the_steps_checked_and_the_results_assumed_include_inherited_ones():
    chain = derivation("epsilon-0/stabilizing-radius")
    checked, assumed = judge_chains([chain]).measurements
    assert all(step.kind != "cited" for step in chain.steps)
    assert (assumed.name, assumed.observed) == ("results assumed", 3)
    assert "the mean value inequality" in assumed.reason
    assert (checked.name, checked.limit) == ("steps checked", None)
    assert f"{checked.observed - len(chain.steps)} of them in the proofs" in checked.reason


@pytest.mark.parametrize(
    "statement", ["theorem-1", "theorem-3", "lemma-1", "lemma-4", "lemma-5", "lemma-6"]
)
def test_a_q_that_weighs_only_the_position_is_covered(statement):
    check = row(statement, lqcheck.System(*DOUBLE_INTEGRATOR, np.diag([1, 0])))
    assert check.verdict == "proved"
    assert "λmin(Q)" not in check.summary
    assert ("Left out" in check.summary) == (statement in ("theorem-1", "theorem-3"))


@pytest.mark.parametrize(("statement", "drift"), [("theorem-1", 1), ("lemma-6", -1)])
def test_no_proof_is_claimed_where_the_statement_is_false(statement, drift):
    """With Q = 0, an unstable plant is best left alone, and a stable one has L = 0 for all B."""
    assert row(statement, lqcheck.System([[drift]], [[1]], [[0]])).verdict == "not-applicable"
