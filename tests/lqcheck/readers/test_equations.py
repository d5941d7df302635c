import pytest

from lqcheck import InputError, prove
from lqcheck.readers.equations import read_identity


def answer(claim, *given, symmetric=(), **options):
    read = read_identity(claim, given, symmetric, **options)
    return prove(read.left, read.right, read.given, read.symmetric)


@pytest.mark.parametrize(
    "claim",
    [
        "A' + A.T + A^T + Aᵀ = 4*A.'",
        "inv(A) + A^-1 + A^(-1) + A⁻¹ == 4*A**-1",
        "A - B - C = A - (B + C)",
        "-A^2 = -(A@A)",
        "A/2*3 = 1.5*A",
        "0.1*A + .2*A = 3/10*A",
        "A*-B + A*B = 0",
        "A - -B = A + B",
        "(A*B)'^2 = B'*A'*B'*A'",
        "2^-2*A^0 = I/4",
        "A*B\\C*D = inv(A*B)*C*D",
        "A/B*C = A*inv(B)*C",
        "transpose(A*B) = B'*A';",
        "inv(eye(n) + A*B)*A = A*inv(eye(m) + B*A)",
    ],
)
def test_each_spelling_means_what_it_does_in_matlab(claim):
    assert answer(claim).verdict == "proved"


def test_sizes_are_the_most_general_unless_given():
    assert answer("B*A = I", "A*B = I").symbols == {"A": "m × n", "B": "n × m"}
    assert answer("A*B = B*A", sizes=["A=1,1"]).verdict == "proved"
    assert answer("x'*K*y = y'*K*x", symmetric=["K"], vectors=["x,y"]).verdict == "proved"


@pytest.mark.parametrize(("sign", "verdict"), [("+", "proved"), ("-", "refuted")])
def test_a_one_by_one_product_is_a_number_as_in_matlab(sign, verdict):
    claim = f"inv(A + u*v') = inv(A) - inv(A)*u*v'*inv(A)/(1 {sign} v'*inv(A)*u)"
    result = answer(claim, vectors=["u,v"])
    assert (result.verdict, result.symbols["A"]) == (verdict, "n × n")


def test_a_number_does_not_shrink_the_matrix_beside_it():
    assert answer("x'*y*A*x = A*x*(y'*x)", vectors=["x,y"]).symbols["A"] in ("n × m", "m × n")
    assert answer("(x'*y)*A*x = (x'*y)*A'*x", vectors=["x,y"]).verdict == "refuted"


def test_a_cancelled_inverse_is_still_a_hypothesis():
    assert answer("A*inv(A)*B = 0", "A*B = 0").verdict == "proved"
    assert answer("s/s*A = 0", "s*A = 0", scalars=["s"]).verdict == "proved"
    assert answer("A/0 = A").verdict == "inconclusive"


@pytest.mark.parametrize(
    ("claim", "options", "cause"),
    [
        ("", {}, "found the end"),
        ("A", {}, 'Expected "="'),
        ("A B = C", {}, "Products need"),
        ("2A = A + A", {}, "Expected a letter"),
        ("A = B = C", {}, "Expected the end"),
        ("A + 1 = B", {}, "Write I for 1"),
        ("A.*B = C", {}, "Entrywise"),
        ("[A B] = C", {}, "Block"),
        ("A >= 0", {}, "Only equations"),
        ("eye(size(A)) = A", {}, "one size"),
        ("(x'*y)*A = A'*(x'*y)", {"vectors": ["x,y"]}, "with a vector in it"),
        ("x'*y*A = x'*y*A'", {"vectors": ["x,y"]}, "with a vector in it"),
        ("trace(A) = B", {}, "only function"),
        ("__import__('os') = A", {}, "Expected a letter"),
        ("s*A = A", {}, "--scalar s"),
        ("A^0.5 = A", {}, "whole number"),
        ("A^2^3 = A", {}, "needs brackets"),
        ("((9^99)^99)^99*A = A", {}, "256 factors"),
        ("(" * 99 + "A" + ")" * 99 + " = A", {}, "nest"),
        ("A" + "'" * 999 + " = A", {}, "Expected"),
        ("A + " * 2000 + "A = A", {}, "too long"),
        ("A = A'", {"symmetric": ["a"]}, "a is declared"),
        ("A = A'", {"sizes": ["A=n,m"]}, "would have to be equal"),
        ("A = A", {"sizes": ["A=n"]}, "B=n,m"),
        ("A = A", {"sizes": ["A=0,0"]}, "from 1 to 8"),
        ("A = A", {"scalars": ["A"], "vectors": ["A"]}, "both"),
        ("1 = 1", {}, "must be matrices"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_other_text_is_refused(claim, options, cause):
    with pytest.raises(InputError, match=cause):
        answer(claim, **options)
