import re
from fractions import Fraction

import numpy as np
import pytest

from lqcheck import InputError, load
from lqcheck.readers.script.reading import parse_script
from tests.lqcheck.readers.reading import read_matrix

PLANT = "A = [0 1; 0 0];\nB = [0; 1];\n"


def rows(matrix):
    return [[Fraction(str(entry)) for entry in row] for row in matrix.tolist()]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("[1 -2]", [[1, -2]]),
        ("[1 - 2]", [[-1]]),
        ("[1-2]", [[-1]]),
        ("[1- 2]", [[-1]]),
        ("[1 + 2 -3, +4]", [[3, -3, 4]]),
        ("[1 -2*3 -k]", [[1, -6, -5]]),
        ("[k (1)]", [[5, 1]]),
        ("[(1 -2) 3]", [[-1, 3]]),
        ("[1 2]'", [[1], [2]]),
        ("[M' M(:,1)]", [[1, 3, 1], [2, 4, 3]]),
        ("[1 2 ... and so on\n 3]", [[1, 2, 3]]),
        ("[1 ...\n-2]", [[1, -2]]),
        ("[1 2 % one's row; [\n\n 3 4;]", [[1, 2], [3, 4]]),
        ("[1., .5, 1.0D-3, 2E+1, −1]", [[1, "1/2", "1/1000", 20, -1]]),
        ("[-2^2 2^-1 2^3^2 -7/30]", [[-4, "1/2", 64, "-7/30"]]),
        ("1./[2 4]", [["1/2", "1/4"]]),
        ("0.1*3", [["3/10"]]),
        ("M*M", [[7, 10], [15, 22]]),
        ("M.*M", [[1, 4], [9, 16]]),
        ("M^2 - M.^2", [[6, 6], [6, 6]]),
        ("M + 1", [[2, 3], [4, 5]]),
        ("M\\[1; 1]", [[-1], [1]]),
        ("[1 1]/M", [["-1/2", "1/2"]]),
        ("inv(M)", [[-2, 1], ["3/2", "-1/2"]]),
        ("M(:)'", [[1, 3, 2, 4]]),
        ("M(2, 1:2)", [[3, 4]]),
        ("5:-2:0", [[5, 3, 1]]),
        ("10*eye(2, 3)", [[10, 0, 0], [0, 10, 0]]),
        ("eye(size(M))", [[1, 0], [0, 1]]),
        ("diag([1 2])", [[1, 0], [0, 2]]),
        ("diag(M)", [[1], [4]]),
        ("blkdiag(7, [1 2])", [[7, 0, 0], [0, 1, 2]]),
        ("[zeros(1, 2) 1; M ones(2, 1)]", [[0, 0, 1], [1, 2, 1], [3, 4, 1]]),
        ("[[1, 2], [3, 4]]", [[1, 2], [3, 4]]),
        ("[[1 2] [3 4]; 5:8]", [[1, 2, 3, 4], [5, 6, 7, 8]]),
        ("sqrt(0.09)", [["3/10"]]),
        ("[pi sqrt(2)]", [["3.141592653589793", "1.4142135623730951"]]),
    ],
)
def test_expressions(expression, expected):
    variables = parse_script(f"k = 5; M = [1 2; 3 4];\nX = {expression};", [])
    assert rows(variables["X"]) == [list(map(Fraction, row)) for row in expected]


def test_a_script_as_it_is_used_in_class(file):
    text = """\
%% Cart and pole
clc, clear all; close all
%{
A = [9 9; 9 9];
%}
M = 0.5; m = 0.2;  b = 0.1;   % it's light
A = zeros(2);
A(1, 2) = 1;  A(2, :) = [m/M, ...
                         -b/M];
B = [0 1/M]';  C = [1 0];  D = 0;
sys = ss(A, B, C, D);
Q = C'*C;  Q = 10*Q;
R = 1e-2
[K, P, E] = lqr(A, B, Q, R);
t = 0:0.001:10;  x0 = randn(2, 1);
for k = 1:3, plot(t, k*t, 'r;--'), end
title('A = [1]');
Ts = 0.01;  sysd = c2d(sys, Ts);
"""
    system = load(file("cart.m", text))
    expected = load(([[0, 1], [0.4, -0.2]], [0, 2], [10, 0], 0.01))
    assert system.exact == expected.exact
    assert "x0 is not taken for the initial state" in " ".join(system.notes)
    assert "from the call on line 14 of cart.m: [K, P, E] = lqr(A, B, Q, R);" in system.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "sys = ss([0 1; 0 0], [0; 1], [1 0], 0);",
        "p.A = [0 1; 0 0]; p.B = [0; 1];",
        f"function [A, B] = plant()\n{PLANT}end\nfunction other()\nA = 1;\nend",
        "A = eye(2);\nfunction f()\nif x, A = 1; end\nB = 1;\nend\nA = A*[0 1; 0 0]; B = [0; 1];",
        f"{PLANT}return\nA = 1;",
        f"A = 1; clear\n{PLANT}",
        f"The pilot's model, 1) lateral\n{PLANT}",
        f"{PLANT}Q = eye(2); Q = eye(2);",
        f"{PLANT}dt = 0.01;",
    ],
)
def test_other_ways_to_write_the_double_integrator(file, text):
    assert load(file("plant.txt", text)).exact == load("double-integrator").exact


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("Q = [1 0\n 0];", "Q cannot be read at line 4, row 2: expected 2 entries, got 1"),
        ("Q = [1,,0];", "Q cannot be read at line 3, row 1, column 2: the entry is empty"),
        ("Q = [1 0; 0 1+2i];", "row 2, column 2: the entry is complex"),
        ("Q = [1 0; 0 NaN];", "row 2, column 2: NaN is not a finite number"),
        ("Q = [1 0; 0", "line 3, in Q: this '[' is never closed"),
        ("Q = [1 0; 0 1.2.3];", "is not expected here"),
        ("Q = 1e999999999;", "outside the range of doubles"),
        ("Q = 9^9^9^9^9;", "outside the range of doubles"),
        ("Q = eye(1e9);", "past the limit"),
        ("M = ones(500); Q = zeros(M);", "only arrays of two axes"),
        ("Q = 1/0;", "divides by zero"),
        ("Q = sqrt(-1);", "complex or infinite"),
        ("Q = " + "(" * 5000 + "1" + ")" * 5000, "nested past the limit"),
        ("w = rand(1); Q = w*eye(2);", "Q needs w, which cannot be read at line 3: rand is"),
        ("A = [0 2; 0 0];", "A is given twice, on lines 1 and 3"),
        ("Q = A(3, 3);", "an index is outside the 2×2 matrix"),
        ("A(1, :) = [1 2 3];", "the two sides differ in size"),
        ("[A, B] = c2d(A, B, 0.1);", "A comes from c2d on line 3: it is a discrete-time"),
        ("if x > 1\n A(1, 1) = 2;\nend", "A is set by the branch on line 3, whose condition"),
        ("if x, else A = 2; end", "A is set by the branch on line 3"),
        ("if x, else if y, end, A = 2*A; end", "A is set by the branch on line 3"),
        ("if x, return, end\nQ = 2;", "Q is set after line 3, which may return"),
        ("load other.mat", "A may be changed by load on line 3"),
        ("eval('A = 1');", "A may be changed by eval on line 3"),
        ("adjust_plant", "A may be changed by the script adjust_plant on line 3"),
        ("clear A", "A is missing"),
        ("R = 1,5", "R is followed by stray numbers on line 3"),
        ("Q =\n\n  1.0e+03 *\n\n  1 0\n  0 1\n", "What MATLAB displays is rounded"),
        ("Ts = 0.1;", "discrete-time model (Ts is 0.1)"),
        ("sys = ss(A, B, [1 0], 0, 0.1);", "discrete-time model (Ts is 0.1)"),
        ("K = dlqr(A, B, eye(2), 1);", "discrete-time"),
        ("dt = 0.1; A = eye(2) + dt*A;", "discrete-time model (dt is 0.1)"),
    ],
)
def test_what_is_not_understood_is_an_error_if_it_matters(file, more, message):
    with pytest.raises(InputError, match=rf"plant\.m: .*{re.escape(message)}"):
        load(file("plant.m", PLANT + more))


def test_an_air_gap_named_x0_stays_in_the_plant(file):
    system = load(file("gap.m", "x0 = 0.5; A = [0 1; 2/x0 0]; K = lqr(A, [0; 1], eye(2), 1);"))
    assert (system.A.tolist(), system.x0.tolist()) == ([[0, 1], [4, 0]], [0, 0])
    notes = " ".join(system.notes)
    assert "x0 is not taken for the initial state" in notes
    assert "set aside" not in notes


def test_a_resistance_is_no_weight(file):
    system = load(file("rlc.m", "R = 50; L = 2; C = 0.1;\nA = [0 1/C; -1/L -R/L]; B = [0; 1/L];"))
    assert system.A.tolist() == [[0, 10], [-0.5, -25]]
    assert (system.R.item(), system.noise.tolist()) == (1, np.eye(2).tolist())
    assert "R was set aside: it is a parameter of the plant." in system.notes


@pytest.mark.parametrize(
    "text",
    [
        "r0 = 2; R = 2*r0; p.R = R; p.A = [-p.R]; p.B = 1;",
        "a = 1; b = 2; R = 4; A_motor = [-R 0; a b]; B_motor = [1; 0];",
        "R = 4; sys = ss(-R, 1, 1, 0);",
    ],
)
def test_a_resistance_is_found_by_data_flow(file, text):
    system = load(file("motor.m", text))
    assert (system.A[0, 0], system.R.item()) == (-4, 1)


def test_a_design_that_is_not_read_is_warned_of(file):
    system = load(file("plant.m", f"{PLANT}X = are(A, B*B'/4, eye(2));"))
    assert any("it calls are, whose arguments are not read" in note for note in system.notes)


def test_an_option_replaces_a_weight_that_cannot_be_read(file):
    assert load(file("plant.m", f"{PLANT}R = rand(1);"), R=3).R.item() == 3


def test_nothing_is_executed(file, tmp_path):
    target = tmp_path / "touched"
    load(file("plant.m", f"system('touch {target}');\n!touch {target}\n{PLANT}"))
    assert not target.exists()


def test_work_is_bounded(file, monkeypatch):
    monkeypatch.setattr("lqcheck.readers.script.operations.numbers.MAX_WORK", 10_000)
    with pytest.raises(InputError, match="past the limit on work"):
        load(file("plant.m", "A = ones(20); B = ones(20, 1);" + "A = A + 1;" * 100))


@pytest.mark.parametrize(
    "text", ["[1 2; 3 4]", "1 2; 3 4", "1, 2\n3, 4", "[[1,2],[3,4]]", "[[1 2]\n [3 4]]"]
)
def test_literals(text):
    assert read_matrix(text, "gain").tolist() == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,5", "Q: '0,5' may be two entries, or one with a decimal comma"),
        ("[[1, 2], [3]]", "Q, row 2: expected 2 entries, got 1"),
        ("[1 2", "never closed"),
        ("nan", "not a finite number"),
        ("", "Q is empty"),
        ("weights/Q.csv", "weights/Q.csv: no such file"),
    ],
)
def test_bad_literals(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_matrix(text, "Q")
