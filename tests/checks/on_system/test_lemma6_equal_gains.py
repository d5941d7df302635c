import pytest

from lqcheck.checks.on_system import lemma6_equal_gains as lemma
from tests.checks.running import context_of, observed


@pytest.mark.parametrize(
    ("name", "dimension"), [("x29a", 16), ("integrator", 1), ("oscillator", 4)]
)
def test_the_lemma_stands(name, dimension):
    by_rank, by_walking = (spec.run(context_of(name)) for spec in lemma.SPECS)
    assert (by_rank.verdict, by_walking.verdict) == ("proved", "holds")
    assert observed(by_rank, "dimension") == dimension


def test_a_wrong_dimension_is_refuted():
    assert lemma.dimension(context_of("x29a"), lambda n, m: n * m).verdict == "refuted"


def test_moving_a_alone_leaves_the_manifold():
    def keep_b(best, loop):
        return loop - best.B * best.L, best.B

    assert lemma.walk(context_of("x29a"), keep_b).verdict == "refuted"
