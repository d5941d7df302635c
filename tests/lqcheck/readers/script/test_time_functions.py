"""Equations of motion that a script derives with `syms x(t)`."""

import numpy as np
import pytest

from lqcheck import load
from lqcheck.readers.formats.values import Unreadable
from lqcheck.readers.script.reading import parse_script
from lqcheck.readers.script_parameters import parametric_plant

CART_POLE = """M = 2; m = 0.5; l = 0.25; g = 10;
syms x(t) a(t) F p v w q dv dw
bob = [x + l*sin(a); l*cos(a)];
speed = diff(bob, t);
L = M*diff(x)^2/2 + m*(speed.'*speed)/2 - m*g*l*cos(a);
motion = [diff(diff(L, diff(x, t)), t) - diff(L, x) == F, ...
          diff(diff(L, diff(a, t)), t) - diff(L, a) == 0];
motion = subs(motion, [diff(x, 2), diff(a, t, t)], [dv dw]);
motion = subs(motion(t), {diff(x, t), diff(a, t), x, a}, {v, w, p, q});
[dv, dw] = solve(motion(1), motion(2), dv, dw);
f = simplify([v; dv; w; dw], 'Steps', 10);
A = double(subs(jacobian(f, [p v q w]), [p v q w F], zeros(1, 5)));
B = double(subs(jacobian(f, F), [p v q w F], zeros(1, 5)));
lqr(A, B, eye(4), 1)
"""


def test_lagranges_equations_give_the_textbooks_cart_pole(file):
    path = file("cart.m", CART_POLE)
    system = load(path)
    M, m, length, g = 2, 0.5, 0.25, 10
    upright = [[0, 1, 0, 0], [0, 0, -m * g / M, 0], [0, 0, 0, 1]]
    np.testing.assert_array_equal(system.A, [*upright, [0, 0, (M + m) * g / (M * length), 0]])
    np.testing.assert_array_equal(system.B.ravel(), [0, 1 / M, 0, -1 / (M * length)])
    plant = parametric_plant(path, None)
    free = {parameter.name for parameter in plant.parameters if not parameter.fixed_because}
    assert free == {"M", "m", "l", "g"}
    heavier = {x: {"M": 4, "m": 1, "l": 2, "g": 8}[x.name] for x in plant.A.free_symbols}
    assert plant.A.subs(heavier)[3, 2] == 5


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("q = [x; 2]; X = double(q(2));", "only at its own t"),
        ("q = subs([x; 2], x, 1); X = double(q(2));", "only at its own t"),
        ("X = numel([x; 2]);", "a symbolic function stands where"),
        ("q = [x; 2]; q(1) = 3; X = double(q);", "a symbolic function stands where"),
        ("X = double(subs(subs(diff(x), x, t), diff(x), 5));", "replaces x(t)' before x(t)"),
        ("X = double(subs(diff(x, 2), [diff(x) diff(x, 2)], [1 2]));", "x(t)'' before x(t)'"),
        ("X = double(subs(subs(x, t, 0), x, 1));", "replaces x(t) before t"),
        ("f = x(t); x = 2; X = double(subs(f));", "subs with three arguments"),
        ("X = double(subs(diff(k*x), [k diff(x)], [1 2]));", "where there is a choice"),
        ("syms y(s); X = double(subs(x + y, {x, y}, {1, 2}));", "the same for all"),
        ("syms y(s, t); X = y;", "a form of syms"),
        ("X = double(diff(x, t));", "x(t)' has been given no value"),
    ],
)
def test_where_a_function_differs_from_a_symbol_there_is_no_value(code, reason):
    X = parse_script("syms x(t) k\n" + code, [])["X"]
    assert isinstance(X, Unreadable)
    assert reason in repr(X).replace("\\'", "'")
