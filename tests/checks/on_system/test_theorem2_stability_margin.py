import control
import numpy as np
import pytest
import sympy as sp

from lqcheck import System
from lqcheck.checks.context import Context
from lqcheck.checks.on_system import theorem2_stability_margin as theorem
from lqcheck.theory import formulas as f
from tests.checks.running import context_of, observed


def matrices(witness, *names):
    return [np.array(sp.Matrix(witness[name]), dtype=float) for name in names]


def violates_printed_theorem(witness, block_size):
    """Judge a witness from its JSON alone, with python-control and NumPy."""
    A, B, Q, R, A_true, B_true, P = matrices(witness, "A", "B", "Q", "R", "A_true", "B_true", "P")
    L = -control.lqr(A, B, Q, R)[0]
    form = P @ (A + B @ L) @ np.linalg.inv(P)
    shift = np.eye(block_size, k=1)
    assert np.allclose(form, form[0, 0] * np.eye(block_size) + shift, atol=1e-8)
    gap = -form[0, 0] - witness["delta"]
    margin = min(gap, gap**block_size) / (
        block_size**0.5 * np.linalg.cond(P) * max(1, np.linalg.norm(L, 2))
    )
    error = np.linalg.norm(A - A_true, 2) + np.linalg.norm(B - B_true, 2)
    slowest = np.linalg.eigvals(A_true + B_true @ L).real.max()
    return error < margin and slowest >= -witness["delta"]


def jordan_plant(size, decay):
    """Inverse LQR: with B = R = I and K = I/2, the closed loop is one Jordan block."""
    unit = sp.eye(size)
    A = -decay * unit + sp.Matrix(size, size, lambda i, j: int(j == i + 1)) + unit / 2
    return System(A, unit, unit / 4 - (A + A.T) / 2)


@pytest.mark.parametrize(("size", "decay"), [(2, 1), (3, 1), (2, 3), (4, sp.Rational(3, 2))])
def test_the_printed_form_falls_on_a_jordan_block_and_the_corrected_one_does_not(size, decay):
    context = Context(jordan_plant(size, decay))
    printed, corrected = (spec.run(context) for spec in theorem.SPECS[:2])
    assert (printed.verdict, corrected.verdict) == ("refuted", "holds")
    assert not printed.failed
    assert violates_printed_theorem(printed.witness, size)


def test_the_margins_of_the_jordan_block_are_the_closed_forms():
    printed, corrected = (spec.run(context_of("jordan-block")) for spec in theorem.SPECS[:2])
    assert observed(printed, "margin") == pytest.approx(0.99**2 / 2**0.5)
    assert observed(corrected, "margin") == pytest.approx(0.99**2 * 2 / (1 + 5**0.5))


def test_a_block_is_refuted_where_the_riccati_solution_is_irrational():
    # The last state decouples, with K = √2 − 1 and a faster pole at −√2.
    A = [[-0.5, 1, 0], [0, -0.5, 0], [0, 0, -1]]
    Q = [[0.75, -0.5, 0], [-0.5, 0.75, 0], [0, 0, 1]]
    assert theorem.SPECS[0].run(Context(System(A, np.eye(3), Q))).verdict == "refuted"


def test_a_bound_that_is_attained_holds():
    outcome = theorem.worst_case(context_of("integrator"))
    assert outcome.verdict == "holds"
    assert observed(outcome, theorem.USED) == pytest.approx(1)


@pytest.mark.parametrize(
    ("check", "name", "factor"),
    [
        (theorem.worst_case, "integrator", sp.Rational(1001, 1000)),
        (theorem.worst_case, "jordan-block", sp.Rational(102, 100)),
        (theorem.worst_case, "x29a", 14),
        (theorem.at_estimates, "integrator", sp.Rational(11, 10)),
        (theorem.at_estimates, "x29a", 200),
    ],
)
def test_a_margin_that_is_too_good_is_refuted(check, name, factor):
    assert check(context_of(name)).verdict == "holds"
    outcome = check(context_of(name), factor * f.MARGIN["corrected"])
    assert outcome.verdict == "refuted"
    assert outcome.witness["model_error"] < outcome.witness["margin"]
    assert outcome.witness["abscissa"] >= -outcome.witness["delta"]
