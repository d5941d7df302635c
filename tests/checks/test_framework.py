"""The runner, the tolerances and the selection of checks."""

import math
from dataclasses import replace

import numpy as np
import pytest
from flint import arb

from lqcheck import InputError, Measurement, UndecidedError
from lqcheck.checks import tolerances
from lqcheck.checks.context import Run
from lqcheck.checks.derivation_checks import judge_chains
from lqcheck.checks.on_system import catalog
from lqcheck.checks.spec import Spec, level_per_check, select
from lqcheck.theory.derivations.catalog import derivations, sound_derivations

MISS = Measurement("x", 2.0, 1.0, 0.5, "a test")


@pytest.mark.parametrize(
    ("observed", "relation", "met"),
    [
        (1.4, "<=", True),
        (1.6, "<=", False),
        (0.6, ">=", True),
        (0.4, ">=", False),
        (0.4, "=", False),
        (1.6, "=", False),
        (1.4, "=", True),
        (math.nan, "<=", False),
    ],
)
def test_a_measurement_is_met_within_its_tolerance(observed, relation, met):
    assert Measurement("x", observed, 1.0, 0.5, "a test", relation).met is met


def test_floating_point_alone_refutes_nothing():
    assert tolerances.judge_rounded([MISS], "").verdict == "inconclusive"
    assert tolerances.judge_rounded([MISS], "", lambda: {"x": 2}).verdict == "refuted"


def test_no_verdict_comes_from_no_limit_or_from_nan():
    with pytest.raises(ValueError, match="at least one"):
        tolerances.judge_statistical([replace(MISS, limit=None)], "")
    with pytest.raises(UndecidedError):
        tolerances.judge_statistical([replace(MISS, observed=math.nan)], "")


def test_balls_that_overlap_are_not_told_apart():
    assert tolerances.enclosed("x", arb(1, 0.1), "=", arb(1.15, 0.1)).met
    assert not tolerances.enclosed("x", arb(1, 0.1), "=", arb(1.25, 0.1)).met


def test_the_mean_test_keeps_its_level_on_skewed_samples():
    samples = np.random.default_rng(0).chisquare(1, (3000, 300))
    alarms = sum(not tolerances.mean_equals("x", row, 1.0, 0.01).met for row in samples)
    assert alarms <= 30
    assert not tolerances.mean_equals("x", samples.ravel(), 1.02, 0.01).met


def test_the_false_alarm_rate_is_shared_out():
    statistical = sum(spec.statistical for spec in catalog.SPECS)
    assert statistical * level_per_check(catalog.SPECS) == pytest.approx(0.001)


def test_undecided_work_is_tried_once_and_reported():
    calls = []

    def work(run):
        calls.append(run)
        raise UndecidedError("too stiff")

    spec, run = Spec("lemma-5/x", "printed", "", lambda run: run.shared(work)), Run()
    assert [(c.verdict, c.summary) for c in (spec.run(run), spec.run(run))] == 2 * [
        ("inconclusive", "too stiff")
    ]
    assert len(calls) == 1


def test_selection_takes_statements_and_ids_and_suggests():
    chosen = select(catalog.SPECS, ["lemma-4", "theorem-1/stability"])
    assert {spec.statement for spec in chosen} == {"lemma-4", "theorem-1"}
    assert sum(spec.statement == "theorem-1" for spec in chosen) == 1
    with pytest.raises(InputError, match="Did you mean theorem-2"):
        select(catalog.SPECS, "Theorem2")


def test_a_chain_is_proved_only_if_what_it_rests_on_is():
    printed, corrected = derivations("theorem-2")[:2]
    assert judge_chains([corrected]).verdict == "proved"
    assert judge_chains([printed]).verdict == "refuted"
    assert judge_chains([replace(corrected, rests_on=(printed.id,))]).verdict == "inconclusive"


def test_a_derivation_that_assumes_its_hard_step_proves_nothing():
    assert {judge_chains([chain]).verdict for chain in sound_derivations("theorem-4")} == {
        "inconclusive"
    }
