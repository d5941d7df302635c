"""`prove` as a user meets it. SymPy's own arithmetic confirms each witness and certificate."""

import json
import re

import pytest
import sympy as sp
from sympy import Identity, MatrixSymbol

from lqcheck import InputError, prove
from tests.support import run_cli

n, m, s, t = sp.symbols("n m s t")
A, D, E, K, P, Q = (MatrixSymbol(name, n, n) for name in "ADEKPQ")
B, U = (MatrixSymbol(name, n, m) for name in "BU")
L, V, G = (MatrixSymbol(name, m, n) for name in "LVG")
R, C = (MatrixSymbol(name, m, m) for name in "RC")
x, y, u = MatrixSymbol("x", n, 1), MatrixSymbol("y", n, 1), MatrixSymbol("u", m, 1)
In, Im, I1 = Identity(n), Identity(m), Identity(1)

RICCATI = (A.T * K + K * A - K * B * R.I * B.T * K + Q, 0)
LQR = {"given": [RICCATI, (L, -R.I * B.T * K)], "symmetric": [K, Q, R]}
Rs, Rt, Rminus = (s * In - A).I, (t * In - A).I, (-s * In - A.T).I

# Each is a left side, its right side, a spoiled right side, and the hypotheses.
TEXTBOOK = {
    "completion of squares": (
        x.T * Q * x + u.T * R * u + 2 * x.T * K * (A * x + B * u),
        (u - L * x).T * R * (u - L * x),
        (u + L * x).T * R * (u + L * x),
        LQR,
    ),
    "closed-loop Lyapunov equation": (
        (A + B * L).T * K + K * (A + B * L),
        -Q - L.T * R * L,
        -Q - L.T * L,
        LQR,
    ),
    "cost of another gain": (
        (A + B * G).T * (P - K) + (P - K) * (A + B * G),
        -(G - L).T * R * (G - L),
        -(G - L).T * R * G,
        {
            "given": [*LQR["given"], ((A + B * G).T * P + P * (A + B * G), -Q - G.T * R * G)],
            "symmetric": [K, Q, R, P],
        },
    ),
    "Kalman's return difference": (
        (Im - B.T * Rminus * L.T) * R * (Im - L * Rs * B),
        R + B.T * Rminus * Q * Rs * B,
        Im + B.T * Rminus * Q * Rs * B,
        LQR,
    ),
    "resolvent": (Rs - Rt, (t - s) * Rs * Rt, (s - t) * Rs * Rt, {}),
    "second resolvent": (
        Rs - (s * In - D).I,
        Rs * (A - D) * (s * In - D).I,
        (A - D) * Rs * (s * In - D).I,
        {},
    ),
    "push-through": ((In + U * V).I * U, U * (Im + V * U).I, (In + U * V) * U, {}),
    "Woodbury": (
        (A + U * C * V).I,
        A.I - A.I * U * (C.I + V * A.I * U).I * V * A.I,
        A.I - A.I * U * (C + V * A.I * U).I * V * A.I,
        {},
    ),
    "Sherman–Morrison": (
        (A + x * y.T).I,
        A.I - A.I * x * (I1 + y.T * A.I * x).I * y.T * A.I,
        A.I - A.I * y * (I1 + y.T * A.I * x).I * x.T * A.I,
        {},
    ),
    "Hua": (A - (A.I + (D.I - A).I).I, A * D * A, A * A * D, {}),
    "parallel sum": ((A.I + D.I).I, A * (A + D).I * D, A * D * (A + D).I, {}),
    "two forms of the Kalman gain": (
        P * V.T * (V * P * V.T + R).I,
        (P.I + V.T * R.I * V).I * V.T * R.I,
        (P + V.T * R.I * V).I * V.T * R.I,
        {"symmetric": [P, R]},
    ),
    "Joseph form": (
        (In - U * V) * P * (In - U * V).T + U * R * U.T,
        (In - U * V) * P,
        P * (In - U * V),
        {"given": [(U, P * V.T * (V * P * V.T + R).I)], "symmetric": [P, R]},
    ),
    "Cayley transform": (
        ((In - A) * (In + A).I).T * (In - A) * (In + A).I,
        In,
        In + A,
        {"given": [(A.T, -A)]},
    ),
    "scalar inverses": ((A / s + In).I, s * (A + s * In).I, (A + s * In).I / s, {}),
}


def at(expression, values):
    """The expression's value by SymPy's explicit matrices, which `prove` does not use."""
    if expression == 0:
        return 0
    if isinstance(expression, MatrixSymbol):
        return sp.Matrix(values[expression])
    if isinstance(expression, Identity):
        return sp.eye(values[expression.rows] if expression.rows.is_Symbol else expression.rows)
    if not expression.is_Matrix:
        return expression.subs({z: sp.Rational(values[z]) for z in expression.free_symbols})
    first, *rest = (at(part, values) for part in expression.args)
    if isinstance(expression, sp.Transpose):
        return first.T
    if isinstance(expression, sp.MatPow):
        return first ** rest[0]
    for part in rest:
        first = first + part if isinstance(expression, sp.MatAdd) else first * part
    return first


def equal_at(left, right, values):
    left, right = at(left, values), at(right, values)
    return left.is_zero_matrix if right == 0 else left == right


def meets(values, given=(), symmetric=()):
    return all(equal_at(*pair, values) for pair in [*given, *((M, M.T) for M in symmetric)])


@pytest.mark.parametrize("name", TEXTBOOK)
def test_a_textbook_identity_is_proved_and_a_spoiled_copy_refuted(name):
    left, right, spoiled, hypotheses = TEXTBOOK[name]
    proof = prove(left, right, **hypotheses)
    assert (proof.verdict, proof.witness, bool(proof)) == ("proved", None, True)
    assert meets(proof.example, **hypotheses)

    wrong = prove(left, spoiled, **hypotheses)
    assert (wrong.verdict, wrong.certificate, bool(wrong)) == ("refuted", (), False)
    assert meets(wrong.witness, **hypotheses)
    assert not equal_at(left, spoiled, wrong.witness)
    assert sp.Matrix(wrong.sides["left"]) == at(left, wrong.witness)


@pytest.mark.parametrize("name", ["Woodbury", "resolvent", "completion of squares"])
def test_the_printed_certificate_adds_up(name):
    left, right, _, hypotheses = TEXTBOOK[name]
    proof, lines = prove(left, right, **hypotheses), {}

    def read(text):
        total = 0
        for inverse in sorted(proof.inverses, key=len, reverse=True):
            text = text.replace(inverse, f"Y{proof.inverses.index(inverse)}")
        for term in text.replace(" − ", " + −").split(" + "):
            factors = term.replace("−", "-1 ").split()
            total += sp.Mul(*map(factor, factors))
        return sp.expand(total)

    def factor(word):
        if re.fullmatch(r"[-\d/]+|I", word):
            return sp.Rational(word.replace("I", "1"))
        return lines[word] if word in lines else sp.Symbol(word, commutative=word in "st")

    for line in proof.certificate:
        lines[f"[{line.number}]"] = read(line.expression)
        assert line.reason or read(line.sum) == read(line.expression)
    assert proof.certificate[-1].sum


@pytest.mark.parametrize(
    ("left", "right", "given"),
    [
        (A, 0, [((s - t) * A, 0)]),  # s − t may be zero
        (V * U, Im, [(U * V, In)]),  # a one-sided inverse
        (A, 0, [(A * A, 0)]),
        (A, In, [(A.T * A, In)]),
        (x * y.T, y * x.T, []),  # only a 1 × 1 matrix is its own transpose
        (x.T * A * y, y.T * A * x, []),
        (A.I.T, A.I, []),
    ],
)
def test_a_tempting_falsehood_is_refuted(left, right, given):
    answer = prove(left, right, given)
    assert answer.verdict == "refuted"
    assert meets(answer.witness, given)
    assert not equal_at(left, right, answer.witness)


def test_an_inverse_that_sympy_cancelled_does_not_lead_to_a_refutation():
    for lost in [(A.I * A, In), (s / s * A, A)]:
        with pytest.raises(InputError, match="says nothing"):
            prove(D, E, given=[(A * D, A * E), lost])
    assert prove(D, E, given=[(A * D, A * E), (A.I, A.I)]).verdict == "proved"


def test_a_symbol_cannot_pass_for_the_identity():
    with pytest.raises(InputError, match="read as the identity"):
        prove(MatrixSymbol("I", n, n) * A, A)


def test_a_scalar_divides_only_if_it_is_declared_not_zero():
    positive = sp.Symbol("c", positive=True)
    assert prove(A, D, [(positive * A, positive * D)]).verdict == "proved"
    assert prove(A, D, [(s * A, s * D)]).witness["s"] == 0


@pytest.mark.parametrize(
    ("left", "right", "given"),
    [
        (A, D, [(A, In), (A, 2 * In)]),
        (A, A, [(A * D - D * A, In)]),  # no matrices do that, though algebra cannot tell
        (A, D, [(A * A.T, -In)]),
        (sp.Inverse(x * y.T - y * x.T + sp.MatAdd(y * x.T, -x * y.T)), A, []),
    ],
)
def test_hypotheses_with_no_example_prove_nothing(left, right, given):
    answer = prove(left, right, given)
    assert (answer.verdict, answer.certificate) == ("inconclusive", ())
    assert "No example" in answer.summary


@pytest.mark.parametrize(
    ("left", "right", "given"),
    [
        (D * A, In, [(A * D, In)]),  # true, by a count of dimensions
        (A * E, E * A, [(A * D * A, D * A * D), (A.T * A + E.T * E, 0)]),  # the search never ends
        ((A + D + E) ** 20, (A + D + E) ** 19 * A + (A + D + E) ** 19 * (D + E), []),
    ],
)
def test_what_algebra_cannot_reach_is_inconclusive(left, right, given):
    assert prove(left, right, given).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((sp.Trace(A) * D, D), "Trace"),
        ((sp.Determinant(A) * D, D), "Determinant"),
        ((sp.Adjoint(A), A.T), "Adjoint"),
        ((sp.HadamardProduct(A, D), A), "Hadamard"),
        ((A**sp.S.Half, A), "whole number"),
        ((sp.sqrt(s) * A, A), "whole number"),
        ((sp.I * A, A), "ImaginaryUnit"),
        ((0.5 * A, A), "exact fraction"),
        ((sp.eye(2), sp.eye(2)), "MatrixSymbol"),
        (("A", "A"), "type str"),
        ((s, s), "must be matrices"),
        ((A, B), "different shapes"),
        ((n * A, A), "Two things are called n"),
        ((A, A, [(MatrixSymbol("A", m, m), 0)]), "Two things are called A"),
        ((MatrixSymbol("Z", n + m, n), 0), "one symbol"),
        ((A ** (10**9), A), "too large"),
        ((A, A, (A, D)), "pair"),
        ((A, A, [sp.Eq(A - D, 0)]), "arrived as False"),
        ((A, A, [A == D]), "arrived as False"),
        ((A, 1), "Multiply the scalar by an identity"),
        ((A, A, [], [B]), "square"),
        ((A, A, [], A), "must be a list"),
        ((sp.Symbol("z", imaginary=True) * A, A), "assumptions on z"),
    ],
)
def test_what_is_not_supported_is_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        prove(*arguments)


@pytest.mark.parametrize(
    ("left", "right", "given", "shown", "spoiled"),
    [
        ((x * x.T) ** 2, x * x.T, (x.T * x, 1), "xᵀ x = 1", (x.T * x, 4)),
        (s * t * A, A, (s * t, 1), "s t = 1", (s * t, -1)),
        (s * A, -t * A, (s + t, 0), "s + t = 0", (s - t, 0)),
    ],
)
def test_a_side_of_a_hypothesis_may_be_a_scalar(left, right, given, shown, spoiled):
    proof = prove(left, right, [given])
    assert (proof.verdict, proof.given) == ("proved", (shown,))
    assert prove(left, right, [spoiled]).verdict == "refuted"


def test_a_proof_for_one_by_one_matrices_says_so():
    Z = MatrixSymbol("Z", 1, 1)
    assert "only with Z of size 1 × 1" in prove(x.T * y * Z, Z.T * x.T * y).summary
    assert "1 × 1" not in prove(x.T * y, y.T * x).summary


def test_the_command_reports_and_exits_by_its_verdict(tmp_path):
    done = run_cli("prove", "inv(I + A*B)*A = A*inv(I + B*A)", "--html", tmp_path / "p.html")
    assert (done.exit_code, done.stdout.split()[0]) == (0, "Proved.")
    assert "A: n × m" in done.stdout
    assert "Certificate" in (tmp_path / "p.html").read_text()
    done = run_cli("prove", "-A*B = -B*A", "--json")
    assert (done.exit_code, json.loads(done.stdout)["witness"]["n"]) == (1, 2)


def test_a_users_name_stays_text():
    odd = MatrixSymbol("<b>\x1b[2J", n, n)
    answer = prove(odd * A, A * odd)
    assert "<b>" not in answer.to_html()
    assert "\x1b" not in str(answer)
