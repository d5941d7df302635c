import numpy as np
import pytest
from scipy import stats

from lqcheck.numerics.simulator.normals import LAYERS, new_stream, ziggurat
from tests.numerics.simulator.drawing import fill


@pytest.fixture(scope="module")
def sample():
    rng, out = np.random.default_rng(0), np.empty(8_000_000)
    fill(out, new_stream(rng))
    return out


def test_the_bits_are_numpys_sfc64():
    theirs = np.random.SFC64(5)
    stream = np.tile(theirs.state["state"]["state"], 2)
    fill(np.empty(1000), stream)
    rounds = int(stream[3] - theirs.state["state"]["state"][3])  # a rejected draw takes another
    theirs.random_raw(rounds)
    assert 1000 <= rounds < 1020
    assert stream[:4].tolist() == theirs.state["state"]["state"].tolist()


def test_the_layers_have_equal_areas():
    widths = ziggurat()
    heights = np.exp(-(widths**2) / 2)
    base = widths[1] * heights[1] + np.sqrt(2 * np.pi) * stats.norm.sf(widths[1])
    assert len(widths) == LAYERS + 1
    assert widths[0] * heights[1] == pytest.approx(base)
    assert widths[1:-1] * np.diff(heights[1:]) == pytest.approx(base, rel=1e-8)


def test_the_law_is_normal_out_to_the_tails(sample):
    edges = np.array([-np.inf, *np.linspace(-4.5, 4.5, 91), np.inf])
    counts = np.histogram(sample, edges)[0]
    assert stats.chisquare(counts, len(sample) * np.diff(stats.norm.cdf(edges))).pvalue > 1e-4


def test_the_tail_has_its_own_law(sample):
    start = ziggurat()[1]
    tail = np.abs(sample[np.abs(sample) > start])
    assert stats.binomtest(len(tail), len(sample), 2 * stats.norm.sf(start)).pvalue > 1e-4
    assert stats.kstest(tail, stats.truncnorm(start, np.inf).cdf).pvalue > 1e-4


def test_the_edges_of_the_layers_are_sampled_rightly(sample):
    # Keeping every point at an edge would put 0.3% too many far out, and raise this moment.
    assert abs(np.mean(sample**4) - 3) < 4 * np.sqrt(96 / len(sample))


@pytest.mark.parametrize("lag", [1, 2, 8])
def test_draws_are_uncorrelated(sample, lag):
    for values, variance in ((sample, 1), (sample**2 - 1, 2)):
        assert abs(values[lag:] @ values[:-lag]) < 4 * variance * np.sqrt(len(sample))
