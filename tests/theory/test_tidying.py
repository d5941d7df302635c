"""Only what is plainly zero is dropped from a printed claim."""

import pytest

from lqcheck.theory.algebra.claims import equal
from lqcheck.theory.algebra.expansion import vanishes
from lqcheck.theory.algebra.terms import identity, integral, lyapunov, symbol, zero
from lqcheck.theory.algebra.tidying import tidied

M, ONE, ZERO = symbol("M", 2, 2), identity(2), zero((2, 2))


@pytest.mark.parametrize(
    ("term", "shown"),
    [
        ((ONE - ONE).T @ M @ (ONE - ONE) + M + 2 * (ONE - ONE) @ M, "M"),
        (integral(ZERO), "0"),
        (lyapunov(M, ZERO), "0"),
        ((ONE + ONE) @ M, "(I + I) M"),
        ((ONE - 2 * ONE) @ M, "(I − 2 I) M"),
        (ONE - M, "I − M"),
    ],
)
def test_tidying_keeps_the_value(term, shown):
    claim = tidied(equal(term, M))
    assert claim.text == f"{shown} = M"
    assert vanishes(claim.left - term)
