"""The system is what the design call is given, or the script is refused."""

import json
import re
import subprocess
import sys

import control
import numpy as np
import pytest

from lqcheck import InputError, load
from tests.support import run_cli

PLANT = "A = [0 1; -2 -3]; B = [0; 1]; C = [1 0]; Q = diag([4 1]); R = 2;\n"
A, B, Q, R = [[0, 1], [-2, -3]], [[0], [1]], [[4, 0], [0, 1]], [[2]]
CALL = "\nK = lqr(A, B, Q, R);\n"


@pytest.fixture
def read(file):
    return lambda text, **options: load(file("design.m", text), **options)


def matrices(system):
    return [getattr(system, key).tolist() for key in "ABQR"]


@pytest.mark.parametrize(
    "call",
    [
        "lqr(A, B, Q, R)",
        "[K, ~, e] = lqr(A, B, ...\n Q, R, zeros(2, 1));",
        "K = -lqr(ss(A, B, C, 0), Q, R, 0)*2;",
        "sys = ss(A, [[1; 1] B], C, 0, 'InputName', {'wind', 'motor'}); lqr(sys(:, 2), Q, R)",
        "sys = ss(A, B, unknown, 0); set(sys, 'StateName', {'x', 'v'}); lqr(sys, Q, R)",
        "sys = ss(0*A, B, C, 0); sys.a = A; [F, G] = ssdata(sys); lqr(F, G, Q, R)",
        "lqr(dss(A, B, C, 0, eye(2)), Q, R)",
        "lqry(ss(A, B, [2 0; 0 1], 0), eye(2), R)",
        "X = care(A, B, Q, R, [0; 0], eye(2));",
        "X = icare(A, B, Q, R, [], [], [], 'noscaling');",
        "lqrd(A, B, Q, R, 0.01)",
        "feval('lqr', A, B, Q, R)",
        "f = @lqr; f(A, B, Q, R)",
        "f = @(r) lqr(A, B, Q, r); A = 0; f(2)",
        "lqr(A, B, [4 3; -3 1], R)",
        "design(A, B, 2)\nfunction K = design(F, G, r)\nK = lqr(F, G, diag([4 1]), r);\nend",
        "if rank(ctrb(A, B)) == 2, lqr(A, B, Q, R), else, lqr(A, B, Q, 9), end",
        "if isstable(tf(1, [1 1])), lqr(A, B, Q, R), end",
        "if false, lqr(A, B, Q, R), end",
        "for r = [2 20], lqr(A, B, Q, r), end",
        "try, lqr(A, B, Q, R), catch, end",
        "lqr(A, B, Q, R); A = [1 2; 3",
        "lqr(A, B, Q, R); end, end",
        "lqr(ss(A', C', B', 0), Q, 9); lqr(A, B, Q, 2)",
        "lqr(A' + 3*eye(2), C', Q, 9); lqr(A, B, Q, 2)",
    ],
)
def test_ways_to_write_one_design(read, call):
    assert matrices(read(PLANT + call)) == [A, B, Q, R]


@pytest.mark.parametrize(
    "between",
    [
        "x = rand(2); y = x(1) + undefined(3);",
        "p.a = A; p.b = rand; if p.b, p.c = 1; end, A = p.a;",
        "t = 0:0.001:10; for k = 1:length(t), x(k) = k; end",
        "while true, x = 1; end",
        "s = load('other.mat'); load other.mat x y",
        "Ts = 0.1; E = [2 0; 0 1]; N = [1; 1]; sysd = c2d(ss(A, B, C, 0), Ts);",
        "global A; e = eig(A); disp(e(1)); plot(A)",
        "hold on; disp A; title('A = 1'); x.if = 1; !A = 1",
        "if ~exist('R', 'var'), R = 9; end",
        "clearvars -except A B Q R",
        "x = f(1);\nfunction y = f(A)\nB = 0; y = f(A) + f(B);\nend",
        "x = (1 +* 2);",
        "mode = \"fast\"; if mode ~= \"fast\" || 'a' == 'b', R = 9; end",
        "switch 'up', case {'down', 'left'}, A = -A; otherwise, end",
    ],
)
def test_what_has_no_bearing_on_the_call(read, monkeypatch, between):
    monkeypatch.setattr("lqcheck.readers.script.blocks.MAX_EFFORT_OF_ONE", 2000)
    assert matrices(read(PLANT + between + CALL)) == [A, B, Q, R]


@pytest.mark.parametrize(
    ("between", "message"),
    [
        ("A(1) = rand;", "A cannot be read at line 2: rand is neither"),
        ("m = mass(); B = B/m;", "B needs m, which cannot be read at line 2: mass is"),
        ("if rand > 0.5, R = 1; end", "R is set by the branch on line 2"),
        ("if rand > 0.5, tweak; end", "may be changed by a script or a command in the block"),
        ("if rand > 0.5, clear Q, end", "Q is set by the branch on line 2"),
        ("for k = 1:randi(3), A = A/2; end", "A is set in the loop on line 2, whose range"),
        ("for k = 1:3, if rand > 0.5, break, end, R = k; end", "which line 2 may cut short"),
        ("while true, R = 1; end", "R is set in the loop on line 2, which is past the limit"),
        ("try, check(A); R = 1; catch, end", "R is set in the try block on line 2"),
        ("do\nR = R + 1;\nuntil R > 5", "R is set in the do block on line 2"),
        ("run('tweak.m')", "A may be changed by run on line 2"),
        ("x = evalc('A = 1');", "A may be changed by evalc on line 2"),
        ("load plant.mat B", "B is read from a file on line 2"),
        ("clear; load plant; A(1, 1) = 1;", "A may be changed by load on line 2"),
        ("global A; tweak(1);", "A may be changed by a function that is called on line 2"),
        ("f(1);\nfunction f(x)\nassignin('caller', 'R', x);\nend", "may be changed by a function"),
        ("R = g(1);\nfunction y = g(x)\ny = 1; if rand, return, end, y = 2;\nend", "may return"),
        ("if 0.1 + 0.2 == 0.3, R = 1; end", "depends on how MATLAB rounds"),
        ("R = floor(0.3/0.1);", "depends on how MATLAB rounds"),
        ("[A, B] = c2d(A, B, 0.1);", "discrete-time model"),
        ("sys = ss(A, B, C, 0, 0.1); A = sys.A;", "discrete-time model (Ts is 0.1)"),
        ("[A, B] = ssdata(tf(1, [1 3 2]));", "transfer function"),
        ("syms k; A = A*k;", "the symbol k has been given no value"),
        ("load other; A = eps;", "eps is not set in this script, and may come from load"),
        ("A(:, :, 2) = A;", "only arrays of two axes"),
        ("R = 1 +* 2;", "R cannot be read at line 2: '*' is not expected here"),
    ],
)
def test_what_the_call_depends_on_must_be_understood(read, monkeypatch, between, message):
    monkeypatch.setattr("lqcheck.readers.script.blocks.MAX_EFFORT_OF_ONE", 2000)
    with pytest.raises(InputError, match=rf"design\.m: lqr on line \d: .*{re.escape(message)}"):
        read(PLANT + between + CALL)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("lqr(A, B, Q, R, [1; 0])", "cross weight"),
        ("lqr(A, B, Q, R, rand(2, 1))", "may have a cross weight"),
        ("lqry(ss(A, B, C, 1), 1, R)", "cross weight"),
        ("care(A, B, Q, R, [0; 0], 2*eye(2))", "descriptor model"),
        ("icare(A, B, Q, R, [], [], eye(2))", "second quadratic term"),
        ("icare(A, B, Q, R, 'anti')", "another solution"),
        ("lqr(dss(A, B, C, 0, 2*eye(2)), Q, R)", "descriptor model"),
        ("s = ss(A, B, C, 0); s.E = 2*eye(2); lqr(s, Q, R)", "descriptor model"),
        ("lqr(ss(A, B, C, 0, -1), Q, R)", "discrete-time"),
        ("lqr(ss(A, B, C, 0, Ts=0.1), Q, R)", "discrete-time"),
        ("s = ss(A, B, C, 0); s.ts = 0.1; lqr(s, Q, R)", "discrete-time"),
        ("s = ss(A, B, C, 0); set(s, 'Ts', 0.1); lqr(s, Q, R)", "discrete-time"),
        ("lqr(ss(A, B, C, 0, period()), Q, R)", "may be in discrete time"),
        ("lqi(c2d(ss(A, B, C, 0), 0.1), eye(3), R)", "discrete-time"),
        ("lqr(ss(A, B, C, 0, 'InputDelay', 0.1), Q, R)", "a delay"),
        ("lqr(ss(A, B, C, 0), eye(2)*[1 2 3], R)", "line 2: Q cannot be read"),
        ("lqr(A, B, eye(3), R)", "in the call on line 2, Q must be 2×2"),
        ("L = lqr(A', C', Q, R)';", "designs an observer"),
        ("if R > 0, return, end\nlqr(A, B, Q, R)", "is not reached"),
        ("for r = 1:2, if rand > 0.5, lqr(A, B, Q, r), end, end", "makes several designs"),
    ],
)
def test_another_problem_is_refused_with_no_flag_suggested(read, call, message):
    with pytest.raises(InputError, match=re.escape(message)) as refusal:
        read(PLANT + call)
    assert "--" not in str(refusal.value).partition("design.m")[2]


def test_lqi_is_the_plant_with_integrators(read):
    system = read(PLANT + "K = lqi(ss(A, B, C, 0.5), eye(3), R);")
    assert system.A.tolist() == [[0, 1, 0], [-2, -3, 0], [-1, 0, 0]]
    assert system.B.tolist() == [[0], [1], [-0.5]]


def test_care_has_a_unit_weight_on_the_input(read):
    assert matrices(read(PLANT + "care(A, B, Q)")) == [A, B, Q, [[1]]]


SEVERAL = PLANT + "At = A';\nlqr(At, C', Q, 3);\nlqr(A, B, Q, 4);\nlqr(A, B, ...\nQ, 5);\n"


def test_the_first_call_that_is_no_observers(read):
    system = read(SEVERAL)
    assert system.R.item() == 4
    assert system.notes[:2] == (
        "Read A, B, Q and R from the call on line 4 of design.m: lqr(A, B, Q, 4);",
        "The other design calls are on lines 3 and 5. Choose with --line.",
    )


def test_a_call_on_plain_names_comes_first(read):
    assert read(SEVERAL + CALL).R.item() == 2


def test_an_observer_designed_by_the_same_function_is_passed_over(read):
    text = "f(A', C', Q, 3); f(A, B, Q, R);\nfunction f(A, B, Q, R)\nlqr(A, B, Q, R)\nend"
    assert matrices(read(PLANT + text)) == [A, B, Q, R]


@pytest.mark.parametrize(("line", "weight"), [(3, 3), (4, 4), (5, 5), (6, 5)])
def test_a_line_chooses(read, line, weight):
    assert read(SEVERAL, line=line).R.item() == weight


def test_a_line_on_the_command_line(file):
    done = run_cli("margin", file("design.m", SEVERAL), "--line", "5", "--json")
    K, _, _ = control.lqr(A, B, Q, 5)
    np.testing.assert_allclose(json.loads(done.stdout)["gain"], -K)


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        (SEVERAL, 2, "line 2 has no design call. The design calls are on lines 3, 4 and 5."),
        (PLANT, 1, "line 1 has no design call"),
        (SEVERAL, 0, "line must be a whole number"),
        (SEVERAL, "4", "line must be a whole number"),
    ],
)
def test_a_line_that_chooses_nothing(read, text, line, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text, line=line)


def test_only_a_script_has_lines(file):
    for source in ("x29a", (A, B), file("plant.json", json.dumps({"A": A, "B": B}))):
        with pytest.raises(InputError, match="no script"):
            load(source, line=1)


def test_an_unknown_choice_between_designs_is_left_to_the_user(read):
    text = PLANT + "if input('up?')\nlqr(A, B, Q, R)\nelse\nlqr(-A, B, Q, R)\nend"
    with pytest.raises(InputError, match="line 2 decides between the designs on lines 3 and 5"):
        read(text)
    assert read(text, line=5).A.tolist() == [[0, -1], [2, 3]]


def test_an_option_replaces_an_argument_that_cannot_be_read(read):
    assert matrices(read(PLANT + "lqr(A, B, Q, rand)", R=2)) == [A, B, Q, R]


def test_the_start_and_the_noise_are_found_by_name(read):
    system = read(PLANT + "noise = 0.5;" + CALL + "x0 = [1; 2]; noise = 9;")
    assert (system.x0.tolist(), system.noise[0, 0]) == ([1, 2], 0.5)


def test_the_start_of_a_later_plant_is_not_taken(read):
    assert not read(PLANT + CALL + "clear; A = -eye(2); B = [1; 1]; x0 = [1; 2];").x0.any()


def test_a_cross_weight_is_refused_though_options_give_the_plant(read):
    for call in ("lqr(F, G, Q, R, [1; 0])", "lqr(model, Q, R, [1; 0])"):
        with pytest.raises(InputError, match="cross weight"):
            read(PLANT + call, A=A, B=B)


def test_lists_are_rows_only_where_one_row_does_not_fit(read):
    assert matrices(read("A = [[0, 1], [-2, -3]]; lqr(A, [0; 1], diag([4 1]), 2)")) == [A, B, Q, R]
    assert read("B = [[1, 2], [3, 4]]; lqr(-1, B, 1, eye(4))").B.tolist() == [[1, 2, 3, 4]]


PENDULUM = """
syms th w u acc m real
l = 2; g = 10;
f = [w; solve(m*l^2*acc + m*g*l*sin(th) + 3*abs(w)*w == u*cos(th), acc)];
A = jacobian(f, [th w]); B = diff(f, u);
"""


@pytest.mark.parametrize(
    "numbers",
    [
        "A = double(subs(A, [th w u m], [pi 0 0 0.5])); B = double(subs(B, {th, m}, {pi, 0.5}));",
        "th = pi; w = 0; u = 0; m = 0.5; A = eval(A); B = double(simplify(subs(B)));",
    ],
)
def test_a_symbolic_linearization(read, numbers):
    """Upright, th'' = (g/l) th − u/(m l²)."""
    system = read(PENDULUM + numbers + "lqr(A, B, eye(2), 1)")
    assert (system.A.tolist(), system.B.tolist()) == ([[0, 1], [5, 0]], [[0], [-0.5]])


@pytest.mark.parametrize(
    "expression",
    [
        "tan(x)*exp(-x)/(1 + x^2) - log(x)*atan(x)",
        "x^x + tanh(2*x)*sqrt(x) - cos(x)",
        "[1 2 3]*inv([x 1 0; 2 x^2 1; sin(x) 0 3])*[1; x; 0] + det([x 2; 3 x])",
    ],
)
def test_a_derivative_agrees_with_a_difference_quotient(read, expression):
    quotient = f"f = @(x) {expression}; lqr((f(0.7 + 1e-6) - f(0.7 - 1e-6))/2e-6, 1, 1, 1)"
    derivative = f"syms x; lqr(double(subs(diff({expression}, x), x, 0.7)), 1, 1, 1)"
    assert read(derivative).A.item() == pytest.approx(read(quotient).A.item(), rel=1e-8)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("subs(x/x, x, 0)", "divides by zero"),
        ("solve(x^2 == 4, x)", "linear in their unknowns"),
        ("subs(x, x^2, 4)", "distinct symbols"),
        ("zeros(x)", "a symbolic expression stands where numbers are needed"),
    ],
)
def test_symbolic_algebra_that_is_not_followed(read, expression, message):
    with pytest.raises(InputError, match=message):
        read(f"syms x; lqr(double({expression}), 1, 1, 1)")


def test_reading_a_script_does_not_import_sympy(file):
    path = file("design.m", "m = 2;" + PLANT + "B = B/m;" + CALL)
    code = f"import sys, lqcheck; lqcheck.load({str(path)!r}); sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
