import numpy as np
import pytest
from scipy import linalg

from lqcheck.lessons.step_values import Reader
from lqcheck.theory.algebra.terms import lyapunov, symbol
from lqcheck.theory.derivations.catalog import derivation
from tests.theory.readings import readings


def nearby_plants():
    A, B = np.array([[0.0, 1], [0, 0]]), np.array([[0.0], [1]])
    dA, dB = np.array([[0.0, 0], [1e-3, 0]]), np.array([[1e-3], [0]])
    values = {"A": A, "B": B, "Q": np.eye(2), "R": np.eye(1), "ΔA": dA, "ΔB": dB}
    for name, share in (("K", 0), ("K₀", 0.5), ("K₁", 1)):
        values[name] = linalg.solve_continuous_are(A + share * dA, B + share * dB, np.eye(2), 1)
    return values | {"E": 2e-3, "η": 0.5, "κ*": 0.01, "ρ": 0.866, "μ": 1, "κ_P": 3.74}


@pytest.mark.parametrize("name", ["lemma-3/beta-star", "epsilon-0/stabilizable"])
def test_every_formula_step_has_a_reading_that_bears_it_out(name):
    chain = derivation(name)
    for step, sides in zip(chain.steps, readings(chain, nearby_plants()), strict=True):
        assert (sides is None) == (step.claim is None), step.text
        if step.kind == "identity":
            assert sides[0] == pytest.approx(sides[1], abs=1e-9)
        elif step.kind == "inequality":
            assert np.linalg.eigvalsh(np.atleast_2d(sides[1] - sides[0]))[0] > -1e-9


def test_the_transient_of_a_scalar_loop():
    chain = derivation("lemma-3/printed-transient")
    values = {"A": 0.0, "B": 1.0, "Q": 4.0, "R": 1.0, "K": 2.0}
    assert readings(chain, values)[-1] == pytest.approx((1 / 4, 2 / 4))


def test_steps_over_a_path_or_with_a_missing_name_have_none():
    chain = derivation("theorem-3/variation")
    found = readings(chain, {name: nearby_plants()[name] for name in "ABQRK"})
    assert [step.text for step, x in zip(chain.steps, found, strict=True) if x] == ["λmin(Q) I ⪯ Q"]


def test_a_loop_in_mixed_units_keeps_its_digits():
    """Lyap(D, −DᵀK − KD) is K."""
    units = np.array([1, 1e3, 1e10])
    D = np.array([[0, 1, 0], [-2, -1, 1], [-1, -3, -1]]) * units[:, None] / units
    K = np.diag(units**-2)
    loop, source = symbol("D", 3, 3), symbol("W", 3, 3)
    found = Reader({"D": D, "W": -D.T @ K - K @ D}).value(lyapunov(loop, source))
    assert found * np.outer(units, units) == pytest.approx(np.eye(3), abs=1e-9)
