"""A script's plant in terms of its parameters."""

import numpy as np
import pytest
import sympy as sp
from flint import fmpq

from lqcheck import load
from lqcheck.numerics.model.parametric import symbol
from lqcheck.readers.script_parameters import parametric_plant

m, k, c = map(symbol, "mkc")
CALL = "\nlqr(A, B, eye(2), 1)"


@pytest.fixture
def read(file):
    return lambda text, line=None: parametric_plant(file("plant.m", text), line)


def test_entries_are_expressions_in_the_assigned_numbers(read):
    plant = read(
        "m = 2; k = 80/2; car.c = 0.1; unused = 3; w = k/m;\n"
        "A = zeros(2); A(1, 2) = 1; A(2, :) = [-w, -car.c/m]; B = [0; 1/m]; C = [k 0];" + CALL
    )
    assert [(p.name, p.value, p.fixed_because) for p in plant.parameters] == [
        ("m", 2, ""),
        ("k", 40, ""),
        ("car.c", fmpq(1, 10), ""),
    ]
    assert plant.A.tolist() == [[0, 1], [-k / m, -symbol("car.c") / m]]
    assert (plant.B.tolist(), plant.outputs.tolist()) == ([[0], [1 / m]], [[k, 0]])


def test_parameters_pass_through_polynomials_and_cells(read):
    plant = read("m = 2; k = 3; p = {1, conv([m 1], poly(-k))}; [A, B] = tf2ss(p{:});" + CALL)
    assert sp.simplify(plant.A - sp.Matrix([[-k - 1 / m, -k / m], [1, 0]])).is_zero_matrix
    assert m in plant.divisors


def test_functions_stay_and_divisors_are_kept(read):
    plant = read("m = 2; k = 4; c = 1; A = [0 m/m; sin(k) sqrt(k)*c^-1]; B = [0; 1];" + CALL)
    assert plant.A.tolist() == [[0, 1], [sp.sin(k), sp.sqrt(k) / c]]
    assert set(plant.divisors) == {m, c}


@pytest.mark.parametrize(
    ("use", "because"),
    [
        ("if k > 1, A(1) = 5; end", "line 2 decides a branch by it"),
        ("if k > 9, A(1) = 5; end", "line 2 decides a branch by it"),
        ("if k - 2, A(1) = 5; end", "line 2 decides a branch by it"),
        ("if k > 9, load other, end", "line 2 decides a branch by it"),
        ("switch k, case 3, B = -B; end", "line 2"),
        ("for n = 1:k, A = A/2; end", "line 2 uses it as the bound of a range or a loop"),
        ("for n = 3:k, A = A/2; end", "line 2 uses it as the bound of a range or a loop"),
        ("n = 0; while n < k, n = n + 1; B = 2*B; end", "line 2"),
        ("for n = 1:3, if n > k, break, end, B = 2*B; end", "line 2"),
        ("A(k, 2) = 7;", "line 2 uses it as an index"),
        ("A = A + eye(k);", "line 2 uses it as a size"),
        ("A = A*length(zeros(k));", "line 2 uses it as a size"),
        ("c = {A, 2*A}; A = c{k};", "line 2 uses it as an index"),
        ("c = {A, A}; c{k} = 2*A; A = c{1};", "line 2 uses it as an index"),
        ("c = {1, 2}; A = A*prod([c{1:k}]);", "line 2 uses it as"),
        ("c = cell(1, k); for x = c, A = 2*A; end", "line 2 uses it as a size"),
        ("s.a = 1; if k > 9, s.b = 1; end, A = A + isfield(s, 'b');", "line 2 decides a branch"),
        ("s.a = 1; if k > 1, s.b = 1; end, A = A + isfield(s, 'b');", "line 2 decides a branch"),
        ("A = circshift(A, k);", "line 2 uses it as an index"),
        ("A = A*tf2ss(1, [k - 2, 1, 3]);", "line 2 needs it to be zero"),
        ("A = A^k;", "line 2 uses it as the power of a matrix"),
        ("A = A*floor(k);", "line 2 passes it through floor"),
        ("A = A*norm([k 1; 0 1]);", "line 2 passes it through the norm of a matrix"),
        ("A = A*k; k = 3; B = B*k;", "lines 1 and 2 give it different values"),
        ("B = f(B, k);\nfunction B = f(B, k)\nif k > 9, return, end\nB = 2*B;\nend", "line 4"),
        ("if k > 1, lqr(A, B, eye(2), 1), else, lqr(-A, B, eye(2), 1), end", "line 2"),
    ],
)
def test_a_parameter_that_cannot_be_followed_is_reported(read, use, because):
    plant = read(f"m = 3; k = 2; A = [0 1; -1/m 0]; B = [0; 1];\n{use}{CALL}")
    reasons = {p.name: p.fixed_because for p in plant.parameters}
    assert reasons["k"].startswith(because)
    assert reasons["m"] == ""
    assert plant.A.free_symbols | plant.B.free_symbols == {m}


@pytest.mark.parametrize(
    "use",
    [
        "n = size(A, 1); A = A + 0*eye(n); A(end, 1) = A(end, 1);",
        "if m < 0, error('no mass'); end, if rank(ctrb(A, B)) < 2, return, end",
        "if m > 1, p.x = 1; end",
        "m = 3; B = B/m;",
    ],
)
def test_what_does_not_fix_a_parameter(read, use):
    plant = read(f"m = 3; A = [0 1; -1/m 0]; B = [0; 1];\n{use}{CALL}")
    assert [(p.name, p.fixed_because) for p in plant.parameters] == [("m", "")]


@pytest.mark.parametrize(
    "body",
    [
        "M = [m+k c; c*cos(k) m]; A = -M\\[k 0; 0 c]; B = inv(M)*[1; det(M)];" + CALL,
        "A = kron([m 1], [k; c])^2 + diag(max(k, c), 1); B = [norm([m k]); sind(c)];" + CALL,
        "for n = 1:2, A(n, :) = [m^n, deg2rad(k)]; end, f = @(x) [x; c]; B = f(m);" + CALL,
        "syms x y; A = double(subs(jacobian([m*x*y; k*sin(x)], [x y]), [x y], [c 1]));"
        "B = [0; 1];" + CALL,
        "s = ss(-k/m, 1/m, c, 0); lqi(s, eye(2), 1)",
        "p = struct('A', [0 1; k c], 'B', [0 1/m]);",
    ],
)
def test_the_expressions_give_what_the_script_gives_at_other_values(file, read, body):
    plant = read("m = 2; k = 3; c = 0.5;\n" + body)
    other = load(file("other.m", "m = 2.5; k = 0.25; c = 0.75;\n" + body))
    values = {m: 2.5, k: 0.25, c: 0.75}
    np.testing.assert_allclose(np.array(plant.A.subs(values), dtype=float), other.A, rtol=1e-12)
    np.testing.assert_allclose(np.array(plant.B.subs(values), dtype=float), other.B, rtol=1e-12)


def test_the_line_chooses_the_plant(read):
    text = "m = 2; k = 3;\nlqr(m, 1, 1, 1)\nlqr(k, 1, 1, 1)"
    assert (read(text).A[0], read(text, 3).A[0]) == (m, k)
