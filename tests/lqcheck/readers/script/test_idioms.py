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
