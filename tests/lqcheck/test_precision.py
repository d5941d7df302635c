"""No public function depends on, or disturbs, the global precision of flint or mpmath."""

import inspect

import mpmath
import pytest
import sympy
from flint import ctx

import lqcheck


def recheck(folder):
    lqcheck.margin("integrator", certificate=folder / "proof.json")
    return lqcheck.recheck(folder / "proof.json")


BOUNDED = lqcheck.Claim("‖K‖ ≤ 1", lambda case: (case.norm(case.K), 1), states=[1])
SCHEDULE = [{"until": 1, "gain": [[-2]]}]
SQUARE = sympy.MatrixSymbol("A", 2, 2)
CALLS = {
    "audit": lambda _: lqcheck.audit(only="lemma-4"),
    "derive": lambda _: lqcheck.derive("theorem-2", system="x29a"),
    "compare": lambda _: lqcheck.compare("integrator", horizon=50, replicates=2, gamma=2),
    "explain": lambda _: lqcheck.explain("theorem-2", system="x29a"),
    "falsify": lambda _: lqcheck.falsify(BOUNDED, trials=100),
    "load": lambda _: lqcheck.load(A=[["1/3"]], B=[[0.1]]),
    "margin": lambda _: lqcheck.margin("x29a"),
    "prove": lambda _: lqcheck.prove(SQUARE.I * SQUARE.T, SQUARE.T * SQUARE.I),
    "recheck": recheck,
    "regret": lambda _: lqcheck.regret("integrator", gains=SCHEDULE, replicates=10),
    "robustness": lambda _: lqcheck.robustness(
        {"parameters": {"t": 0.5}, "A": "sin(t)", "B": "t"}, vary="t=10%"
    ),
    "simulate": lambda _: lqcheck.simulate("integrator", horizon=50, replicates=2, workers=1),
    "verify": lambda _: lqcheck.verify("x29a", only="lemma-4"),
}


def test_every_public_function_is_tried():
    public = {name for name in lqcheck.__all__ if inspect.isfunction(getattr(lqcheck, name))}
    assert public == set(CALLS)


@pytest.mark.parametrize("name", CALLS)
def test_a_low_and_a_high_precision_give_the_same_answer(name, tmp_path):
    answers = []
    for bits in (10, 500):
        with ctx.workprec(bits), mpmath.workprec(bits):
            result = CALLS[name](tmp_path)
            answers.append(str(result.exact) if name == "load" else (result.to_json(), str(result)))
            assert (ctx.prec, mpmath.mp.prec) == (bits, bits)
    assert answers[0] == answers[1]


def test_the_printed_margin_keeps_its_digits():
    with ctx.workprec(10):
        assert lqcheck.margin("x29a").margins.printed == pytest.approx(0.0124892, abs=1e-7)


def test_the_precision_is_restored_after_an_error():
    with ctx.workprec(10):
        with pytest.raises(lqcheck.UnsolvableError):
            lqcheck.margin(([[1]], [[0]]))
        assert ctx.prec == 10
