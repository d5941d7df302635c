"""Cell arrays, polynomials and arrays of symbols. Expected values are worked out by hand."""

import re
import shutil
import subprocess

import pytest

from lqcheck import InputError, load
from lqcheck.readers.formats.values import Unreadable
from lqcheck.readers.script.reading import parse_script

PLANT = "A = [1 2; 3 4]; B = [0; 1]; C = [1 0]; Q = eye(2); R = 1;\n"

# Octave runs these too, and must agree with what is expected.
VALUES = [
    ("c = {1, 2; 3, 4}; X = [c{:}];", [[1, 3, 2, 4]]),
    ("c = {1, 2; 3, 4}; X = [c{2, :}; c{end, 1} c{3}];", [[3, 4], [3, 2]]),
    ("c = {'a', 2; 'b', 4; 'c', 6}; X = size(c);", [[3, 2]]),
    ("c = {1, 2; 3, 4}; c{3, 3} = 9; X = [c{:} size(c)];", [[1, 3, 2, 4, 9, 3, 3]]),
    ("c = {[1 1], [2 2]; [3 3], [4 4]}; c{1, 2}(2) = 7; X = [c{1, :}];", [[1, 1, 2, 7]]),
    ("c = {1; 2}; c{end + 1} = 3; X = [size(c) c{:}];", [[3, 1, 1, 2, 3]]),
    ("c = {}; c{2} = 3; X = [size(c) c{:}];", [[1, 2, 3]]),
    ("c = cell(2, 1); c{2} = 5; X = [size(c) isempty(c{1}) c{2}];", [[2, 1, 1, 5]]),
    ("c = {1, 2, 3}; d = c([3 1]); X = blkdiag(d{:});", [[3, 0], [0, 1]]),
    ("c = {1, 2, 3}; d = {0, c{[true false true]}}; X = [d{:}];", [[0, 1, 3]]),
    ("c = {1, 2}; [a, b] = c{:}; X = [b a];", [[2, 1]]),
    ("X = []; for c = {1, 2; 3, 4}, X = [X; c{:}]; end", [[1, 3], [2, 4]]),
    ("s = struct('a', {1, 2}, 'b', 5, 'c', {7}); X = [s(2).a s(2).b s(2).c];", [[2, 5, 7]]),
    ("s.a = 1; X = 2*[isfield(s, 'a') isfield(s, 'b')];", [[2, 0]]),
    ("X = conv([1 2], [1 3 5]);", [[1, 5, 11, 10]]),
    ("X = conv([1; 2], [1; 3]);", [[1], [5], [6]]),
    ("X = poly([1; -2; 3]);", [[1, -2, -5, 6]]),
    ("X = polyval([2 0 1], [1 2; 3 0]);", [[3, 9], [19, 1]]),
    ("X = toeplitz([1 2]);", [[1, 2], [2, 1]]),
    ("X = toeplitz([1; 2], [1 4 5]);", [[1, 4, 5], [2, 1, 4]]),
    ("X = [flip([1 2]); flip([3 4; 5 6]); flip([7 8], 1)];", [[2, 1], [5, 6], [3, 4], [7, 8]]),
    ("X = [circshift([1 2 3], 1); circshift([1 2 3], -4, 2)];", [[3, 1, 2], [2, 3, 1]]),
    ("X = circshift([1 2; 3 4; 5 6], 1);", [[5, 6], [1, 2], [3, 4]]),
    ("X = 25*[pinv([3; 4]); pinv([4 3])'];", [[3, 4], [4, 3]]),
    ("X = pinv([1 1; 0 1]);", [[1, -1], [0, 1]]),
    ("X = [hypot(3, 4) atan2d(1, -1)];", [[5, 135]]),
    ("X = size(ss(-eye(2), ones(2, 3), [1 0], zeros(1, 3)));", [[1, 3]]),
]
SYMBOLIC = [
    ("x = sym('x', [2 1], 'real'); X = double(jacobian([x(2); -x(1)], x));", [[0, 1], [-1, 0]]),
    ("x = sym('x', [1 2]); x1 = 3; x2 = 4; X = double(subs(x));", [[3, 4]]),
    ("M = sym('m', 2); m1_2 = 5; X = double(subs(M(1, 2)));", [[5]]),
    ("syms x y; X = double(gradient(2*x - y, [x y]));", [[2], [-1]]),
    ("syms x y; X = double(hessian(x^2 + 3*x*y, [x y]));", [[2, 3], [3, 0]]),
    (
        "syms x y; [M, b] = equationsToMatrix([x + 2*y == 3, 4 == y], [x y]); X = double([M b]);",
        [[1, 2, 3], [0, -1, -4]],
    ),
]


@pytest.fixture
def read(file):
    return lambda text, **options: load(file("design.m", text), **options)


@pytest.mark.parametrize(("code", "expected"), VALUES + SYMBOLIC)
def test_values(code, expected):
    assert parse_script(code, [])["X"].tolist() == expected


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="GNU Octave is not installed")
def test_octave_gives_the_expected_values(tmp_path):
    lines = [f"clear; {code}\ndisp(mat2str(X, 10))" for code, _ in VALUES]
    lines += [f"disp(mat2str([{'; '.join(map(str, rows))}]))" for _, rows in VALUES]
    start = "try, pkg load control; catch, exit(77); end\n"
    (tmp_path / "all_.m").write_text(start + "\n".join(lines))
    command = ["octave-cli", "--norc", "--quiet", "all_.m"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    if done.returncode == 77:
        pytest.skip("Octave's control package is not installed")
    printed = re.sub(r"-?\b(0|[\d.]+e-1\d)\b", "0", done.stdout).splitlines()
    assert len(printed) == 2 * len(VALUES)
    assert printed[: len(VALUES)] == printed[len(VALUES) :]


@pytest.mark.parametrize(
    "code",
    [
        "c = {1, 2}; X = c{:} + 1;",
        "c = {1, 2}; M = eye(2); X = M(c{:});",
        "c = {1, rand}; X = blkdiag(c{:});",
        "c = {1, 2}; X = [1 c{rand}];",
        "c = {1, 2; 3}; X = c{1};",
        "c = {1, 2; 3, 4}; c{7} = 1; X = c{1};",
        "c = {1, 2}; c{1:2} = 3; X = c{1};",
        "c = {1, 2}; c(1) = []; X = c{1};",
        "s = struct('a', {1, 2}, 'b', {1, 2, 3}); X = s(1).a;",
        "s = struct(); if rand > 0.5, s.a = 1; end, X = isfield(s, 'a');",
        "s = load('other'); s.b = 1; X = isfield(s, 'a');",
        "X = conv([1 2], [1; 3]);",
        "X = poly([1 2; 3 4]);",
        "X = pinv([1 2; 2 4]);",
        "X = pinv([1 0; 0 1e-20]);",
        "X = gradient([1 4 9], 1);",
        "syms x y; X = double(equationsToMatrix(x*y == 1, [x y]));",
    ],
)
def test_what_is_uncertain_has_no_value(code):
    assert isinstance(parse_script(code, [])["X"], Unreadable)


def test_a_list_gives_a_call_its_arguments(read):
    system = read(PLANT + "plant = {2*A, B}; lqr(plant{:}, 3*Q, R)")
    assert (system.A[0, 0], system.Q[0, 0]) == (2, 3)
    with pytest.raises(InputError, match="cross weight"):
        read(PLANT + "cost = {Q, R, [1; 0]}; lqr(A, B, cost{:})")
    with pytest.raises(InputError, match="designs an observer"):
        read(PLANT + "dual = {A', C'}; lqr(dual{:}, Q, R)")


def test_tf2ss_gives_the_controller_canonical_form(read):
    # (4s² + 2s + 6)/(2s² + 6s + 4) is 2 + (−5s − 1)/(s² + 3s + 2).
    code = "[A, B, C, D] = tf2ss([0 4 2 6], [0 2 6 4]); lqi(ss(A, B, C, D), eye(3), 1)"
    system = read(code)
    assert system.A.tolist() == [[-3, -2, 0], [1, 0, 0], [5, 1, 0]]
    assert system.B.tolist() == [[1], [0], [-2]]
    assert any("controller canonical form" in note for note in system.notes)
    assert read("[A, B] = tf2ss(3, [2 1]); lqr(A, B, 1, 1)").A.tolist() == [[-0.5]]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("pkg load signal\n[A, B] = tf2ss(1, [1 2]); lqr(A, B, 1, 1)", "a script for Octave"),
        ("[A, B] = tf2ss(1, [1 2]);", "may be in discrete time"),
        ("[A, B] = tf2ss([1 1 1], [1 2]); lqr(A, B, 1, 1)", "higher degree"),
        ("[A, B] = tf2ss(1, [0 2]); lqr(A, B, 1, 1)", "no pole"),
        ("[A, B] = tf2ss(1, [0.1+0.2-0.3 1 2]); lqr(A, B, 1, 1)", "how MATLAB rounds"),
    ],
)
def test_tf2ss_is_refused_where_its_states_are_in_doubt(read, code, message):
    with pytest.raises(InputError, match=message):
        read(code)


def test_a_call_after_a_bare_return_is_read_only_for_want_of_another(read):
    later = "return\nlqr(2*A, B, Q, R)"
    system = read(PLANT + later)
    assert system.A[0, 0] == 2
    assert any("may not reach line 3" in note for note in system.notes)
    both = f"{PLANT}lqr(3*A, B, Q, R)\n{later}"
    assert read(both).A[0, 0] == 3
    assert read(both, line=4).A[0, 0] == 2
