"""A row never claims more than its checks. The checks here are made up, so nothing is run."""

import pytest

from lqcheck import Check, Finding, Measurement, Verdict
from lqcheck.wording.checks import comparison, tightest
from lqcheck.wording.overview import conclusion, open_reasons, rows

FAULT = Finding("false-statement", "Wrong.", "Repair.", "Yes.")


def check(name, verdict, *measurements, form="printed", summary="Found.", finding=None):
    statement, repair = name.partition("/")[0], finding and finding.repair
    fields = (Verdict(verdict), summary, measurements, None, (), repair, finding)
    return Check(name, statement, form, "The claim.", *fields)


def figure(observed, limit=1.0, tolerance=0.0, relation="<=", name="share"):
    return Measurement(name, observed, limit, tolerance, "rounding", relation)


@pytest.mark.parametrize("verdict", ["inconclusive", "not-applicable", "refuted"])
def test_a_row_says_proved_only_of_a_proof_that_went_through(verdict):
    measured = check("lemma-4/extra-cost", "holds", figure(0.5))
    (proved,) = rows([measured, check("lemma-4/derivation", "proved")])
    (unproved,) = rows([measured, check("lemma-4/derivation", verdict)])
    assert (proved.verdict, proved.found[:7]) == ("holds", "Proved:")
    assert "Proved" not in unproved.found


def test_a_rate_is_stated_only_if_it_was_measured_and_is_never_called_proved():
    regret = check("theorem-4/regret-rate", "holds", figure(0.5), form="corrected")
    error = check("theorem-4/error-rate", "inconclusive", summary="Too few runs. Run more.")
    (row,) = rows([regret, error])
    assert (row.verdict, row.caveat) == ("inconclusive", "1 of 2 undecided")
    assert row.found == "Measured only†: regret is O(√T log T)."
    assert open_reasons([regret, error]) == [("Undecided (Theorem 4):", "Too few runs.")]


def test_one_chosen_check_does_not_speak_for_its_statement():
    checks, only = [check("theorem-2/derivation", "proved")], ["theorem-2/derivation"]
    assert rows(checks, only)[0].caveat == "(chosen checks)"
    assert conclusion(checks, only, where="here") == "Theorem 2 passed the chosen checks here."


def test_a_failure_is_the_whole_conclusion_and_hides_the_proof():
    checks = [
        check("lemma-4/extra-cost", "refuted", figure(0.1), figure(2.0)),
        check("lemma-4/derivation", "proved"),
    ]
    assert conclusion(checks, where="here").endswith("refuted here: lemma-4/extra-cost.")
    (row,) = rows(checks)
    assert (row.found, row.evidence) == ("Refuted: The claim.", "✗ share: 2 > 1")


def test_a_finding_and_a_skipped_statement_are_not_counted_as_passes():
    checks = [
        check("lemma-1/printed-paths", "refuted", finding=FAULT),
        check("lemma-3/worst-case", "not-applicable", summary="Needs Q ≻ 0."),
    ]
    assert conclusion(checks, where="here") == (
        "Lemma 1 is false as printed. It has a repair. Lemma 3 does not apply."
    )
    assert rows(checks)[1].found == "Needs Q ≻ 0."


def test_the_tightest_measurement_is_the_nearest_to_failing():
    loose, near = figure(0.1), figure(90.0, 100.0)
    nearer = figure(5.099, 5.0, 0.1, "=")
    assert tightest([loose, near, figure(7.0, None)]) is near
    assert tightest([loose, near, nearer]) is nearer
    assert tightest([figure(7.0, None)]) is None


def test_print_keeps_bounds_safe_and_misses_visible():
    assert comparison(figure(0.99999, None, name="margin")) == "0.9999"
    assert comparison(figure(1.00001, None, name="β*")) == "1.001"
    assert comparison(figure(1.000002, tolerance=1.01e-9)) == "1.000002 > 1 + 1.1e-09"
