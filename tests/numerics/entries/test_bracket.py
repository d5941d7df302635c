"""The margin for errors in every entry: closed forms, brute force, and false proofs."""

import itertools

import numpy as np
import pytest

from lqcheck.numerics.entries import bracket, witness
from lqcheck.numerics.entries.bracket import entry_margin
from lqcheck.numerics.entries.cover import Cover
from lqcheck.numerics.entries.family import Budget, Family
from lqcheck.numerics.entries.proof import proves
from lqcheck.numerics.errors import InputError
from lqcheck.numerics.model.balanced_loop import balanced
from tests.numerics import example_loops as loops
from tests.support import SHARED, needs_shared

THIRD_ORDER = [[0, 1, 0], [0, 0, 1], [-10, -10, -10]], [[0], [0], [1]], [[-25, 0, 0]]


def abscissas(loop, shares):
    """Of the loops in which [A B] is multiplied by 1 + shares, for a stack of shares."""
    A, B, C = loops.doubles(loop)
    n, p = len(A), loop.plant_states
    plant = np.hstack([A[:p, :p], B[:p]])
    change = np.eye(n, p) @ (plant * shares) @ np.vstack([np.eye(p, n), C])
    return np.linalg.eigvals(A + B @ C + change).real.max(axis=-1)


def check_both_ends(loop, margin):
    """The witness is as small as it says and destabilizes, and no sample below the proof does."""
    A, B, _ = loops.doubles(loop)
    p, rng = loop.plant_states, np.random.default_rng(0)
    plant = np.hstack([A[:p, :p], B[:p]])
    errors = np.hstack([margin.witness.dA, margin.witness.dB])
    assert (np.abs(errors) <= margin.upper * np.abs(plant) * (1 + 1e-15)).all()
    worst = errors / np.where(plant == 0, 1, plant)
    assert abscissas(loop, worst) >= 0
    samples = np.clip(rng.uniform(-3, 3, (500, *plant.shape)), -1, 1)  # corners, faces, inside
    assert abscissas(loop, margin.certified * np.stack([*samples, worst / margin.upper])).max() < 0


def test_a_scalar_loop_has_its_closed_form():
    # (1 + r) − 2 (1 − r) = 0 at r = 1/3.
    margin = entry_margin(loops.state_feedback([[1]], [[1]], [[-2]]))
    assert 0.989 / 3 < margin.certified < 1 / 3 <= margin.upper < 1.00001 / 3
    assert (margin.witness.dA.item(), margin.witness.dB.item()) == pytest.approx(
        (1 / 3, -1 / 3), 1e-5
    )


def test_a_loop_that_only_cancelling_undoes_has_the_witness_one():
    margin = entry_margin(loops.state_feedback([[-1]], [[1]], [[-2]]))
    assert (margin.upper, margin.witness.dA.item(), margin.witness.dB.item()) == (1, 1, -1)
    assert 0.98 < margin.certified < 1


def test_the_bracket_agrees_with_every_corner():
    loop = loops.state_feedback(*THIRD_ORDER)
    margin = entry_margin(loop)
    corners = np.zeros((64, 3, 4))
    corners[:, *np.nonzero(np.hstack(THIRD_ORDER[:2]))] = [*itertools.product((-1, 1), repeat=6)]
    assert abscissas(loop, corners * margin.upper * 0.9999).max() < 0
    assert abscissas(loop, corners * margin.upper).max() > 0
    assert margin.certified > 0.9 * margin.upper


@pytest.mark.parametrize("seed", range(4))
def test_no_sampled_plant_within_the_certified_share_is_unstable_in_any_units(seed):
    loop = loops.random_optimal(seed, 2 + seed, 1 + seed % 2)
    margin = entry_margin(loop)
    check_both_ends(loop, margin)
    other = entry_margin(loops.in_other_units(loop, seed, 100.0 ** (seed - 1.5)))
    assert (other.certified, other.upper) == pytest.approx((margin.certified, margin.upper), 1e-4)


@pytest.mark.slow
def test_a_stiff_controller_is_proved_too(monkeypatch):
    monkeypatch.setattr(bracket, "_UPWARD", (0.5, 0.81))
    loop = loops.stiff_two_carts()
    margin = entry_margin(loop)
    assert margin.certified > 0.8 * margin.upper
    assert margin.witness.dA.shape == (4, 4)


@needs_shared
@pytest.mark.parametrize("name", ["cart", "cart_mm", "doyle"])
def test_published_examples(name):
    is_script = name != "doyle"
    path = SHARED / "robustness" / f"{name}.m"
    loop = loops.optimal_for(path) if is_script else loops.shared_loop(name)
    margin = entry_margin(loop)
    check_both_ends(loop, margin)
    assert margin.certified > 0.9 * margin.upper
    if is_script:
        known = loops.shared_expectation(name)["entries_at_most"]
        assert margin.certified < known == pytest.approx(margin.upper, abs=1e-4)


@needs_shared
@pytest.mark.slow
def test_the_published_plants_that_doubles_can_hold_are_mostly_proved_to_nine_tenths():
    names = "carex_1_[245]*", "carex_2_[1246]*", "ctdsx_1_8*", "ctdsx_2_6*", "*pendula3*"
    for path in itertools.chain(*map((SHARED / "plants").glob, names)):
        margin = entry_margin(loops.optimal_for(path))
        assert margin.certified > 0.9 * margin.upper, path.name


def test_the_checker_refuses_a_wider_cube_or_a_missing_part():
    family = Family(balanced(loops.state_feedback(*THIRD_ORDER)))
    root = Cover(family, 0.25, Budget(1e4), 500).complete(1.0)
    assert root.halves
    assert proves(family, 0.25, root)
    assert not proves(family, 0.26, root)  # the truth is 0.2566
    root.halves[0].tests, root.halves[0].halves = [], ()
    assert not proves(family, 0.25, root)


def test_errors_that_do_not_destabilize_are_not_confirmed():
    loop = loops.state_feedback([[1]], [[1]], [[-2]])
    assert witness.confirm(loop, Family(balanced(loop)), [np.array([0.3, -0.3])])[0] == 1


def test_the_cover_finds_a_witness_that_the_first_search_missed(monkeypatch):
    monkeypatch.setattr(bracket, "_WORK", 2000)
    search = witness.search
    monkeypatch.setattr(witness, "search", lambda f, starts: search(f, starts) if starts else [])
    margin = entry_margin(loops.state_feedback(*THIRD_ORDER))
    assert 0.23 < margin.certified < 0.2565 < margin.upper < 0.2567


def test_a_small_budget_gives_a_wider_bracket_that_still_holds(monkeypatch):
    monkeypatch.setattr(bracket, "_WORK", 200)
    loop = loops.state_feedback(*THIRD_ORDER)
    margin = entry_margin(loop)
    check_both_ends(loop, margin)
    assert margin.certified < 0.9 * margin.upper


def test_without_any_search_a_lyapunov_function_still_proves_a_share(monkeypatch):
    monkeypatch.setattr(bracket, "_WORK", 0)
    assert 0.01 < entry_margin(loops.state_feedback([[1]], [[1]], [[-2]])).certified < 1 / 3


def test_refusals():
    with pytest.raises(InputError, match="not stable"):
        entry_margin(loops.state_feedback([[1]], [[1]], [[-1]]))
    with pytest.raises(InputError, match="up to 120 states"):
        entry_margin(loops.state_feedback(-np.eye(121), np.ones((121, 1)), np.zeros((1, 121))))
