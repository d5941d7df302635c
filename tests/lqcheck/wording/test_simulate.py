"""How the reports of `simulate` and `compare` show an exponent's interval."""

import math

from lqcheck.wording.simulate import span


def test_an_interval_is_rounded_outward_and_one_without_ends_is_named():
    assert span((0.4589, 0.5521)) == "0.458 to 0.553"
    assert span((-math.inf, math.inf)) == "unbounded"
