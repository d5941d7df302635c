"""Do larger systems keep the pattern of smaller ones, and does the search profit from that?"""

import math

import numpy as np
import pytest

from lqcheck import Claim, falsify
from lqcheck.checks.search import free
from lqcheck.checks.search.families import FAMILIES, draw
from lqcheck.checks.search.growth import grown, scaled_to_fit
from lqcheck.checks.search.idle import idle_parts
from lqcheck.checks.search.points import AXES, POSITIVE, role
from lqcheck.checks.search.referee import Referee


def plant(rng, A):
    return draw(rng, "generic", len(A), [1]).with_parts({"A": np.array(A, float)})


@pytest.mark.parametrize("inputs", [None, [2]], ids=str)
@pytest.mark.parametrize("family", sorted(FAMILIES.keys() - {"jordan"}))
def test_every_part_of_a_grown_point_has_its_size(family, inputs):
    rng = np.random.default_rng(0)
    for states in (1, 2, 3, 4, 5) * 2:
        point = draw(rng, family, states, inputs)
        parts = free.draw_second_plant(rng, point)
        for kind in free.KINDS:
            parts |= free.draw_variable(rng, kind, kind, point)
        larger = grown(rng, point.with_parts(parts), 6, inputs)
        n, m = larger.shape
        assert n == 6
        assert m in (inputs or range(1, 8))
        lengths = {"n": n, "m": m, "N": math.comb(n, 2), "M": math.comb(m, 2)}
        for name, part in larger.parts.items():
            assert part.shape == (tuple(lengths[axis] for axis in AXES[role(name)]) or (1,))
            assert role(name) not in POSITIVE or (part > 0).all()


@pytest.mark.parametrize(
    "pattern",
    [np.eye, np.tri, lambda n: np.ones((n, n)), lambda n: np.eye(n, k=1) - np.eye(n)],
    ids=["identity", "triangle", "ones", "Jordan block"],
)
def test_some_extension_continues_the_pattern(pattern):
    rng = np.random.default_rng(0)
    point = plant(rng, pattern(3))
    assert any((grown(rng, point, 6, None).parts["A"] == pattern(6)).all() for _ in range(50))


def test_a_part_is_scaled_to_just_inside_a_hypothesis():
    def score(point):
        return 0.0 if np.linalg.norm(point.parts["A"], 2) <= 1 else math.inf

    rng = np.random.default_rng(0)
    found, point = scaled_to_fit(rng, plant(rng, np.ones((6, 6))), score)
    assert found == 0
    assert 0.9 < np.linalg.norm(point.parts["A"], 2) <= 1


@pytest.mark.parametrize(
    ("left", "idle"),
    [
        (lambda c: c.norm(c.K), set()),
        (lambda c: c.norm(c.A), {"B", "q", "q_shear", "r", "r_shear"}),
        (lambda c: c.norm(c.changed(R=np.eye(c.inputs)).K), {"r", "r_shear"}),
        (lambda c: 2, set()),
    ],
)
def test_only_matrices_that_a_claim_ignores_are_idle(left, idle):
    rng = np.random.default_rng(0)
    referee = Referee(Claim("A claim.", lambda c: (left(c), 1)), rng)
    assert idle_parts(referee, [draw(rng, "generic", 2) for _ in range(10)], rng) == idle


@pytest.mark.slow
def test_a_bound_that_fails_only_at_a_corner_with_six_states_is_refuted():
    def bound(c):  # the worst case has −1 in every entry, and gives 2ⁿ⁻²
        N = np.tril(c.A, -1)
        c.assume(abs(N).max() <= 1)
        return abs(c.inverse(np.eye(c.states) + N)).max(), 12

    N = np.tril(np.array(falsify(Claim("A claim.", bound)).witness["A"], float), -1)
    assert abs(N).max() <= 1
    assert abs(np.linalg.inv(np.eye(6) + N)).max() > 12
