"""`margin` on the published plants, and on seeded families of awkward ones."""

import functools

import numpy as np
import pytest
import slycot

import lqcheck
from tests.numerics.awkward_plants import FAMILIES
from tests.support import expected_results, needs_shared, run_cli

PUBLISHED = [*expected_results("plants"), *expected_results("hard-cases")]
CAUSES = (
    "imaginary axis",
    "invisible to Q",
    "cannot be reached by B",
    "R is not positive definite",
)

margin_of = functools.cache(lqcheck.margin)


def ab13dd_radius(D, L):
    n, unit = len(D), np.eye(len(D))
    norms = [
        slycot.ab13dd("C", "I", "S", "Z", n, n, len(C), D, unit, unit, C, 0 * C)[0]
        for C in (unit, np.array(L))
    ]
    return 1 / max(norms)


def assert_ordered(result):
    m, witness = result.margins, result.witness
    assert m.corrected <= m.complex_radius * (1 + 1e-9)
    assert m.corrected <= m.printed * (1 + 1e-15)
    assert 0.99 * m.complex_radius <= m.certified <= m.complex_radius
    assert m.complex_radius <= (m.real_lower or m.upper) <= m.upper
    size = np.linalg.norm(witness.dA, 2) + np.linalg.norm(witness.dB, 2)
    assert size <= m.upper <= size * (1 + 1e-11)


@pytest.mark.parametrize(("path", "expected"), PUBLISHED)
def test_published_plants_match_their_expected_results(path, expected):
    if "refuse" in expected:
        outcome = run_cli("margin", path)
        [cause] = [cause for cause in CAUSES if cause in expected["refuse"]]
        assert outcome.exit_code == 2
        assert cause in " ".join(outcome.stderr.split())
        return
    result = margin_of(path)
    m = result.margins
    assert_ordered(result)
    assert result.block_size == expected["block_size"]
    assert 0.99 * expected["complex_radius"] <= m.certified <= expected["complex_radius"]
    assert m.complex_radius == pytest.approx(expected["complex_radius"], rel=1e-3, abs=0)
    assert m.upper <= expected.get("real_upper", np.inf) * 1.001
    if "complex_radius_published" in expected:
        assert m.complex_radius == pytest.approx(expected["complex_radius_published"], rel=1e-6)
    if "riccati_published" in expected:
        K = np.array(expected["riccati_published"])
        assert np.linalg.norm(result.riccati - K) <= 1e-9 * np.linalg.norm(K)
    if result.system.states <= 60:
        assert m.upper <= 1.01 * m.real_lower


@needs_shared
def test_published_plants_have_certificates_that_recheck(tmp_path):
    for path, expected in (case.values for case in PUBLISHED):
        if expected.get("states", 99) <= 21:
            result = lqcheck.margin(path, certificate=tmp_path / "proof.json")
            again = lqcheck.recheck(tmp_path / "proof.json")
            assert (again.valid, again.margin) == (True, result.margins.certified)


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.parametrize("family", FAMILIES)
def test_awkward_plants_keep_the_bounds_in_order_and_agree_with_slicot(family, seed, tmp_path):
    rng = np.random.default_rng(seed)
    system = family(rng, int(rng.integers(2, 8)))
    result = lqcheck.margin(system, certificate=tmp_path / "proof.json")
    assert_ordered(result)
    assert lqcheck.recheck(tmp_path / "proof.json").valid
    D, witness = system.A + system.B @ result.gain, result.witness
    radius = ab13dd_radius(D, result.gain)
    assert result.margins.complex_radius == pytest.approx(radius, rel=1e-4, abs=0)
    change = witness.dA + witness.dB @ result.gain
    assert np.linalg.eigvals(D + 1.01 * change).real.max() > 0
    assert (
        np.linalg.eigvals(D + 0.99 * result.margins.real_lower / witness.size * change).real.max()
        < 0
    )
