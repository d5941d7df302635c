"""Typed files with parameters, and the formulas in them."""

import math
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from flint import fmpq

import lqcheck
from lqcheck.numerics.model.parametric import symbol
from lqcheck.numerics.rigorous.intervals import FUNCTIONS, Ranges
from lqcheck.readers.formulas import Formulas, formula_text

FILES = {
    "a.json": '{"parameters": {"m": {"value": 2, "range": [1.5, 3]}, "k": 40}, "R": "m",'
    ' "A": [[0, 1], ["-k/m", 0]], "B": [[0], ["1/m"]], "outputs": [[1, 0]]}',
    "a.toml": 'A = [[0, 1], ["-k/m", 0]]\nB = [0, "1/m"]\nR = "m"\n'
    '[parameters]\nk = 40\nm = {value = 2, range = "20%", unit = "kg"}\n',
    "a.yaml": "parameters:\n  m: 2\n  k: 4e1\n  w: sqrt(k/m)\n"
    "A: [[0, 1], [-w^2, 0]]\nB: [0, 1/m]\nR: m\n",
}


def value(formula, **parameters):
    return lqcheck.load({"parameters": {"m": 2} | parameters, "A": [[formula]], "B": 1}).A[0, 0]


@pytest.mark.parametrize("name", FILES)
def test_every_command_reads_the_nominal_values(name, file):
    path = file(name, FILES[name])
    for system in (lqcheck.load(path), lqcheck.load(A=path, B=path, R=path)):
        assert (system.A.tolist(), system.B.tolist()) == ([[0, 1], [-20, 0]], [[0], [0.5]])
        assert system.R.tolist() == [[2]]
        assert {each.name for each in lqcheck.robustness(system).parameters} == {"m", "k"}


def test_a_file_without_formulas_may_mean_anything_by_these_keys():
    plant = {"A": [[-1]], "B": 1, "parameters": {"pilot": "Ann"}, "outputs": ["pitch"]}
    assert "Ignored: outputs and parameters.pilot." in lqcheck.load(plant).notes


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("-m^2", -4),
        ("m^-2", 0.25),
        ("2**m/m/m", 1),
        ("1 − m*(3 - -m)", -9),
        ("1e-1*m + .5", 0.7),
        ("I*E*lambda", 30),
        ("2*pi*m", 4 * math.pi),
        ("sin(pi*m)", 0),
    ],
)
def test_formulas_mean_what_they_say(formula, expected):
    assert value(formula, **{"I": 2, "E": 3, "lambda": 5}) == expected


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("2m", "Expected an operator"),
        ("m +", "at its end"),
        ("(m", "closing bracket"),
        ("mm", "not one of the parameters"),
        ("m^2^3", "add brackets"),
        ("floor(m)", "the function floor"),
        ("open('x')", "the function open"),
        (sp.besselj(0, sp.Symbol("m")), "the function besselj"),
        ("1/(m - 2)", "no real value"),
        ("sqrt(-m)", "no real value"),
        ("exp(exp(exp(m*9)))", "range of doubles"),
        ("(m^300)^300", "limit of 400"),
        ("9^(9^9)", "limit of 400"),
        ("(" * 99 + "m" + ")" * 99, "nested brackets"),
    ],
)
def test_a_bad_formula_is_named_with_its_place(formula, words):
    with pytest.raises(lqcheck.InputError, match=f"A, row 1, column 1.*{words}"):
        value(formula)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"range": [1, 3]}, "has no value"),
        ({"value": 2, "rnage": [1, 3]}, "has rnage"),
        ({"value": 0, "range": "5%"}, "is 0"),
        ({"value": 2, "range": [3, 4]}, "must hold its nominal value"),
        ([1, 2], "is not a number"),
        ("2*m", "not one of the parameters"),
    ],
)
def test_a_bad_parameter_is_named(given, words):
    with pytest.raises(lqcheck.InputError, match=words):
        value("m", m=given)


@pytest.mark.parametrize(
    "text", ["-2/3*m^-2*(m - 1)", "(m + 1)^(-1/2) - exp(1)", "2^(-m)*abs(cos(m*pi/7))", "`a b`/m"]
)
def test_text_is_read_back_as_it_was(text):
    formulas = Formulas({"m": fmpq(2), "a b": fmpq(1)})
    expression = formulas.read("", text)
    assert formulas.read("", formula_text(expression)) == expression


@pytest.mark.parametrize("function", [*FUNCTIONS, sp.sqrt])
def test_a_range_holds_every_value_and_little_else(function):
    low, high = Fraction(1, 10), Fraction(9, 10)
    if function in (sp.sin, sp.cos, sp.cosh, sp.Abs):
        low, high = Fraction(-1), Fraction(2)
    x = symbol("x")
    found = Ranges({x: (low, high)}).of(function(x))
    at = sp.lambdify(x, function(x), "mpmath")
    values = [float(at(point)) for point in mpmath.linspace(float(low), float(high), 301)]
    assert found[0] <= min(values) + 1e-14 < found[0] + 1e-3
    assert found[1] - 1e-3 < max(values) - 1e-14 <= found[1]
