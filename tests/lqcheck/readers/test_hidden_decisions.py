"""Scripts in which a value decides the plant by a way that no assignment shows."""

import pytest

from lqcheck import InputError, load
from lqcheck.readers.script_parameters import parametric_plant

START = "m = 3; k = {k}; A = [0 1; -k/m 0]; B = [0; 1];\n"
CALL = "\nlqr(A, B, eye(2), 1)\n"
GLOBAL = "global g\ng = 1;\n"
USE_GLOBAL = "\nB = g*B;" + CALL
SET_GLOBAL = "function y = bump()\nglobal g\ng = 5; y = 1;\nend\n"
COUNT = "function y = count(a, b, c)\ny = nargin;\nend\n"

# Each gives another B at k = 3 than at k = 2, or no plant, though no formula of B holds k.
DECIDED_BY_K = {
    "short circuit": GLOBAL + "x = k > 2.5 && bump();" + USE_GLOBAL + SET_GLOBAL,
    "early return": GLOBAL + "f(k);" + USE_GLOBAL
    + "function f(k)\nglobal g\nif k < 2.5, return, end\ng = 5;\nend",
    "global of other functions": "reset(); if k > 2.5, bump(); end, B = B*get_g();" + CALL
    + SET_GLOBAL + "function reset()\nglobal g\ng = 1;\nend\n"
    + "function y = get_g()\nglobal g\ny = g;\nend",
    "try": "v = [1 2]; try, x = v(k); catch, B = 5*B; end" + CALL,
    "shadowed constant": "if k > 2.5, pi = 3; end, B = pi*B;" + CALL,
    "length of a list": "c = {1, 2, 3}; B = B*count(c{1:k});" + CALL + COUNT,
    "place after a list": "c = {1, 2, 3}; d = {c{1:k}, 7}; B = B*d{3};" + CALL,
    "size of a zeroth power": "B = B*length(ones(k)^0);" + CALL,
    "chosen text": "w = 'A'; if k > 2.5, w = 'z'; end, B = B*(1 + exist(w, 'var'));" + CALL,
    "first pass of a loop": "for n = 1:3\nif n < k, continue, end\nlqr(A, n*B, eye(2), 1)\nend",
    "first call of a function": "if k > 2.5, f(A, 2*B); end\nf(A, B);\n"
    + "function f(A, B)\nlqr(A, B, eye(2), 1)\nend",
    "sample time": "s = ss(A, B, [1 0], 0, k - 2); lqr(s, eye(2), 1)",
    "sample time, by fields": "s = ss(A, B, [1 0], 0, k - 2); lqr(s.A, s.B, eye(2), 1)",
    "sample time, with no call": "s = ss(A, B, [1 0], 0, k - 2);",
    "descriptor": "care(A, B, eye(2), 1, [0; 0], [1 0; 0 k - 1])",
    "descriptor, with no call": "E = [1 0; 0 k - 1];",
}  # fmt: skip


@pytest.mark.parametrize("name", DECIDED_BY_K)
def test_a_parameter_is_not_varied_past_a_decision_that_it_makes(file, name):
    def script(k):
        return file(f"k{k}.m", START.format(k=k) + DECIDED_BY_K[name])

    nominal = load(script(2))
    try:
        other = load(script(3)).B.tolist()
    except InputError:
        other = None
    assert other != nominal.B.tolist()
    reasons = {p.name: p.fixed_because for p in parametric_plant(script(2)).parameters}
    assert reasons["k"]
    assert not reasons["m"]


def test_a_function_s_own_variable_is_not_the_parameter_of_that_name(file):
    text = START.format(k=2) + "B = B*f();" + CALL + "function y = f()\nk = 2;\ny = k;\nend"
    reasons = {p.name: p.fixed_because for p in parametric_plant(file("a.m", text)).parameters}
    assert reasons == {"m": "", "k": "lines 1 and 5 set two variables of that name"}


def test_a_field_of_one_struct_is_empty_in_the_others(file):
    text = "s(1).a = 1; s(2).b = 2; B = B*(1 + isfield(s(1), 'b'));"
    assert load(file("a.m", START.format(k=2) + text + CALL)).B.tolist() == [[0], [2]]


@pytest.mark.parametrize(
    "text",
    [
        GLOBAL + "x = rand > 0.5 && bump();" + USE_GLOBAL + SET_GLOBAL,
        GLOBAL + "f();" + USE_GLOBAL
        + "function f()\nglobal g\nif rand > 0.5, return, end\ng = 5;\nend",
        "s(1).a = 1; s(2).a = 2; B = B*count(s.a);" + CALL + COUNT,
        "s(1).a = 1; s(2).a = 2; [s.a, x] = size(ones(2, 3)); B = B*x;" + CALL,
        "x1 = 2;\nsyms x [2 1]\nB = B*x1;" + CALL,
        "syms x(t) y\nf = 0*x + y^2; B = B*double(subs(diff(f), y, 1));" + CALL,
    ],
)  # fmt: skip
def test_what_an_unknown_value_may_have_decided_is_refused(file, text):
    with pytest.raises(InputError, match=r"\bB\b.*line \d"):
        load(file("a.m", START.format(k=2) + text))
