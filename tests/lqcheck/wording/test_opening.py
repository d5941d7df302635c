"""The notes that open a report."""

import lqcheck
from lqcheck.wording.opening import notes


def test_the_defaults_share_one_sentence():
    assert notes(lqcheck.System([[-1]], [[1]])) == [
        "By default, Q, R and noise are the identity, and x0 is zero."
    ]
    assert notes(lqcheck.System([[-1]], [[1]], [[2]], [[3]], x0=[1])) == [
        "By default, noise is the identity."
    ]


def test_a_quoted_call_does_not_run_into_the_next_note(tmp_path):
    script = tmp_path / "lag.m"
    script.write_text("A = -1; B = 1; Q = 1; R = 1;\nK = lqr(A, B, Q, R);\n")
    result = lqcheck.margin(script)
    assert "lqr(A, B, Q, R);\nBy default, noise is" in str(result)
    assert "lqr(A, B, Q, R);<br>By default, noise is" in result.to_html()
