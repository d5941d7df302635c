"""Idioms whose meaning is easy to mistake. Expected values follow from MATLAB's rules."""

import pytest

from lqcheck import InputError, load

PLANT = "A = [1 2; 3 4]; B = [0; 1]; C = [1 0]; Q = eye(2); R = 1;\n"
CALL = "\nK = lqr(A, B, Q, R);\n"
A, DOUBLED, FIRST_ROW_TWICE = [[1, 2], [3, 4]], [[2, 4], [6, 8]], [[1, 2], [1, 2]]


@pytest.fixture
def read(file):
    return lambda text: load(file("design.m", text))


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("keep = [true false]; keep(2) = 1; A = A(keep, :);", A),
        ("keep = true(1, 3); keep(2) = 0; M = [1 0 2; 0 0 0; 3 0 4]; A = M(keep, keep);", A),
        ("A = A > 2; A(1) = 5;", [[1, 0], [1, 1]]),
        ("keep(1) = true; keep(2) = true; A = A(keep, :);", A),
        ("keep = []; keep(1) = true; keep(2) = true; A = A(keep, :);", FIRST_ROW_TWICE),
    ],
)
def test_assigning_entries_keeps_the_type_of_a_matrix(read, code, expected):
    assert read(PLANT + code + CALL).A.tolist() == expected


@pytest.mark.parametrize(
    "observer",
    [
        "lqr(A' + 2*eye(2), C', Q, R)",
        "F = -A'; G = C'; care(F, G, Q)",
        "dual = ss(A', C', B', 0); lqr(dual, Q, R)",
    ],
)
def test_an_observer_in_another_form_is_passed_over(read, observer):
    assert read(f"{PLANT}{observer}\nlqr(2*A, B, Q, R)").A.tolist() == DOUBLED
    with pytest.raises(InputError, match="line 2 designs an observer"):
        read(PLANT + observer)


@pytest.mark.parametrize(
    "call",
    [
        "T = eye(2); lqr(T'*A*T, T'*B, Q, R)",
        "b = [0 1]; lqr(ss(A, b', C, 0), Q, R)",
        "M = [1 3; 2 4]; lqr(ss(M', B, C, 0), Q, R)",
    ],
)
def test_not_every_transpose_makes_an_observer(read, call):
    assert read(PLANT + call).A.tolist() == A


def test_the_fields_of_an_unknown_struct_are_not_counted_as_one(read):
    with pytest.raises(InputError, match="line 2: carts is neither"):
        read(PLANT + "all = carts(3); masses = {all.m}; A = numel(masses)*A;" + CALL)


PENDULUM = """syms x v F
m = 2; at = 0;
f = [v; (F*cos(x) - 3*sin(x))/(m + sin(x)^2)];
A = double(subs(jacobian(f, [x v]), [x v], [{angle} 0]));
B = double(subs(jacobian(f, F), x, 0));
lqr(A, B, eye(2), 1)
"""


@pytest.mark.parametrize("angle", ["0", "at"])
def test_an_input_that_drops_out_at_the_equilibrium_needs_no_value(read, angle):
    assert read(PENDULUM.format(angle=angle)).A.tolist() == [[0, 1], [-1.5, 0]]


def test_an_input_that_stays_needs_a_value(read):
    with pytest.raises(InputError, match="the symbol F has been given no value"):
        read(PENDULUM.format(angle="0.1"))


@pytest.mark.parametrize(
    "code",
    [
        "d(1).k = 2; d(2).k = 5; A = d(1).k*A;",
        "d(3).k = 5; d(2).k = 2; A = d(end - 1).k*A;",
        "d.k = 2; A = d(1).k*A;",
        "d = struct('k', 5); d(2) = struct('k', 1); A = numel(d)*d(2).k*A;",
        "d(1).k = 2; d(2).k = 5; copy = d; copy(1).k = 9; A = d(1).k*A;",
        "for k = 1:2, d(k).A = k*A; d(k).poles = eig(A); end, A = d(2).A;",
        "sys = ss(2*A, B, C, 0); sys.StateName{2} = 'speed'; A = sys.A;",
    ],
)
def test_cases_and_labels(read, code):
    assert read(PLANT + code + CALL).A.tolist() == DOUBLED


@pytest.mark.parametrize("use", ["A = [d.k; 3 4];", "A = d(3).k*A;", "d(1) = []; A = d(1).k*A;"])
def test_other_uses_of_a_struct_array_are_refused(read, use):
    with pytest.raises(InputError, match="cannot be read at line 3"):
        read(f"{PLANT}d(1).k = 1; d(2).k = 2;\n{use}{CALL}")


def test_the_older_names_for_angles(read):
    system = read(PLANT + "A(1, :) = [degtorad(180) radtodeg(pi)];" + CALL)
    assert system.A[0].tolist() == pytest.approx([3.141592653589793, 180])


def test_a_discrete_design_is_named_whatever_its_matrices_are_called(read):
    with pytest.raises(InputError, match="line 2 gives it to dlqr"):
        read("G = [1 0.1; 0 1]; H = [0; 0.1];\nK = dlqr(G, H, eye(2), 1);")


@pytest.mark.parametrize(("line", "blamed"), [("% Größe", False), ("x = 'Größe';", True)])
def test_the_encoding_of_a_comment_is_not_blamed(tmp_path, line, blamed):
    path = tmp_path / "design.m"
    path.write_text(f"{PLANT}{line}\nA = rand(2);{CALL}", encoding="cp1252")
    with pytest.raises(InputError, match="rand is neither") as refusal:
        load(path)
    assert ("not UTF-8" in str(refusal.value)) == blamed


@pytest.mark.parametrize(
    "code",
    [
        "A = nnz(A > 2)*A;",
        "A = order(ss(A, B, C, 0))*A;",
        "A = 2*[find([1 0 0 1]); find([0 1; 0 1])'] - [0 4; 0 0];",
        "tmp1 = [9 9]; clear tmp* other; tmp1(2) = 2; A = sum(tmp1)*A;",
    ],
)
def test_counting_finding_and_clearing(read, code):
    assert read(PLANT + code + CALL).A.tolist() == DOUBLED
