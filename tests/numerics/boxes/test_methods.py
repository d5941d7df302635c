"""Each method of proof by itself, on a loop whose limit is known."""

import dataclasses
from fractions import Fraction

import pytest
import sympy as sp
from flint import fmpq

from lqcheck.numerics.boxes.budget import Budget
from lqcheck.numerics.boxes.certificate_check import BoxCertificate, flaw
from lqcheck.numerics.boxes.doubles import Sampler
from lqcheck.numerics.boxes.family import METHODS, Family
from lqcheck.numerics.boxes.loop import ParametricLoop, scaled
from lqcheck.numerics.boxes.subdivision import Subdivision
from lqcheck.numerics.model.parametric import Parameter, ParametricPlant, symbol

# (s + 1)⁴ + k/m is stable while k/m < 4. With k = 2 ± 0.5 and m = −(−1 ± 0.25), that is scale 4/3.
k, m = symbol("k"), symbol("m")
A = sp.ImmutableMatrix([[-1, 1, 0, 0], [0, -1, 1, 0], [0, 0, -1, 1], [k / m, 0, 0, -1]])
PARAMETERS = Parameter("k", fmpq(2)), Parameter("m", fmpq(-1))
LOOP = ParametricLoop(ParametricPlant(PARAMETERS, A, sp.zeros(4, 1)), sp.zeros(1, 4))
RANGES = {"k": (Fraction(3, 2), Fraction(5, 2)), "m": (Fraction(-5, 4), Fraction(-3, 4))}


def attempt(method, scale):
    """A certificate, or else the first point that the search suspects."""
    budget, proofs = Budget(60), []
    family = Family(LOOP, list(RANGES), budget)
    for condition in family.conditions(method, budget):
        search = Subdivision(Sampler(family), condition, budget)
        events = search.run(scaled(RANGES, LOOP.nominal, scale))
        try:
            while not isinstance(event := next(events), dict):
                pass
        except StopIteration as end:
            proofs.append(end.value)
        else:
            return event
    return BoxCertificate(LOOP, RANGES, scale, method, proofs)


@pytest.mark.parametrize("method", METHODS)
def test_it_proves_up_to_the_truth_and_its_proof_does_not_stretch(method):
    certificate = attempt(method, Fraction(133, 100))
    assert flaw(certificate, Budget(60)) is None
    assert "fails" in flaw(dataclasses.replace(certificate, scale=Fraction(4, 3)), Budget(60))


@pytest.mark.parametrize("method", METHODS)
def test_past_the_truth_it_finds_a_failing_point(method):
    point = attempt(method, Fraction(3, 2))
    assert point["k"] / -point["m"] >= 4
