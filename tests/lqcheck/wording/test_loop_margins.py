"""What the reports say of loop margins and of errors in every entry."""

import math

import lqcheck
from lqcheck.numerics.entries.bracket import entry_margin
from lqcheck.numerics.loop_margins.figures import InputMargins, LoopMargins
from lqcheck.wording import entries, loop_margins
from tests.numerics.example_loops import state_feedback


def test_figures_are_rounded_to_the_safe_side_and_carry_their_status():
    one = InputMargins(0.9729561, 1.0008819, 0.0950699, math.inf, 0.00088089, proved=True)
    margins = LoopMargins((one,), 2 / 3, math.inf, 1.11199, ("disk",), ())
    row = ("1", "proved", "0.97296", "1.000881", "0.09506°", "no limit", "0.0008808")
    assert loop_margins.table(margins).rows == [row]
    _, disk, delay, period, kalman = loop_margins.sentences(margins)
    assert disk.startswith("Gain and phase may also change together")  # unlike the table's limits
    assert "under 36.86°" in disk
    assert disk.endswith("0.6666 (proved).")
    assert delay.endswith("of any length (computed).")
    assert period.endswith("under 1.111 (computed).")
    assert kalman.endswith("This loop does not.")


def test_the_witness_is_listed_entry_by_entry():
    margin = entry_margin(state_feedback([[1]], [[1]], [[-2]]))
    safe, unsafe = entries.sentences(margin)
    assert "(2 in all) may be off by 33%" in safe
    assert unsafe.startswith("Errors of 33.34%")
    rows = entries.table(margin, lqcheck.System([[1]], [[1]])).rows
    assert [(row[0], row[3]) for row in rows] == [("A[1, 1]", "+33.33%"), ("B[1, 1]", "-33.33%")]
