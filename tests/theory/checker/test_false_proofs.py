"""Attempts to prove something false. Each must end in a refusal, or in a chain that fails."""

import pytest
import sympy as sp

from lqcheck.theory.algebra.claims import Assertion, at_most, below, equal, square, stable
from lqcheck.theory.algebra.quantities import (
    block_resolvent,
    dimension,
    entry,
    least,
    mixture,
    norm,
    substitute,
    transient,
)
from lqcheck.theory.algebra.terms import (
    IllFormed,
    diagonal,
    flow,
    horizon,
    identity,
    integral,
    ito_integral,
    long_run,
    lyapunov,
    mean,
    named,
    series,
    symbol,
    time,
    time_left,
    trace,
    zero,
)
from lqcheck.theory.checker import jordan_rules, probability_theorems
from lqcheck.theory.checker import matrix_rules as rules
from lqcheck.theory.checker.calculus_rules import Change, at, dW, ito, zero_mean
from lqcheck.theory.checker.limit_rules import take_limit
from lqcheck.theory.checker.recall_rules import adopt, recall
from lqcheck.theory.checker.riccati_theorems import implicit_derivative
from lqcheck.theory.checker.scalar_rules import arithmetic, weaken
from lqcheck.theory.derivations.catalog import derivation
from lqcheck.theory.derivations.notation import (
    ONE,
    SYSTEM,
    A,
    B,
    C,
    K,
    V,
    X,
    assume_riccati,
    stability,
)
from lqcheck.theory.formulas import d_X, mu
from tests.theory.support import a, b, scratch, x

z = sp.Symbol("λ")  # any complex number


def failure(p, claim, **more):
    chain = p.finish(claim, scope="", **more)
    assert (chain.result, dict(chain.results)) == (None, {})
    return chain.failure


def test_a_real_dummy_does_not_stand_in_for_a_complex_symbol():
    p = scratch()
    claim = weaken(p, at_most(sp.im(z), sp.im(z)), "", equal(z, z))
    assert claim == at_most(sp.im(z), sp.im(z))
    weaken(p, claim, "", at_most(z, z))
    assert "Nothing has established" in p.steps[-1].how
    with pytest.raises(IllFormed, match="Only real"):
        p.assume(at_most(z, 1))


@pytest.mark.parametrize("duration", [sp.sqrt(x), z, sp.I * a])
def test_a_duration_that_may_not_be_real_gives_no_square(duration):
    p, Z = scratch(), flow(A, duration)
    assert failure(p, rules.order(p, at_most(0, Z.T @ Z), "", square(Z)))


@pytest.mark.parametrize(
    "number", [sp.acos(2), sp.Function("f")(a), sp.tan(x), sp.log(x), sp.gamma(x), sp.Max(1 / x, 1)]
)
def test_only_listed_functions_are_admitted_and_only_on_their_domains(number):
    p, Z = scratch(), number * ONE
    with pytest.raises(IllFormed, match="may not exist"):
        rules.order(p, at_most(0, Z.T @ Z), "", square(Z))
    assert "may not exist" in failure(p, arithmetic(p, at_most(0, number**2), "")).how


def test_recall_does_not_capture_the_index_of_a_series():
    p, entries = scratch(), a ** (-diagonal - 1)
    inverse = jordan_rules.invert_block(p, entries, a, "")
    source = p.finish(inverse, jordan_rules.entrywise(p, entries, a, ""), scope="")
    assert source.failure is None
    with pytest.raises(IllFormed, match="bound in a series"):
        recall(scratch(), source, 0, "", {a: 1 / (diagonal + 1)})
    p = scratch()
    assert "index k" in failure(p, recall(p, source, 1, "", {a: 1 / (diagonal + 1)})).how
    p = scratch()
    assert p.finish(recall(p, source, 0, "", {a: b + 1}), scope="").failure is None


@pytest.mark.parametrize(
    ("term", "mapping"),
    [
        (integral(a * A), {a: time}),
        (integral(time * A), {time: sp.S.One}),
        (integral(A), {horizon: a}),
        (mean(A @ A), {A: X @ X.T}),
        (long_run(a * A), {a: horizon}),
        (series(diagonal * a, mu), {diagonal: a}),
        (dimension(A, B), {A: K}),
        (trace(ONE), {d_X: d_X + 1}),
        (A @ A, {A: identity(2)}),
    ],
)
def test_a_substitution_that_would_change_the_meaning_is_refused(term, mapping):
    with pytest.raises(IllFormed):
        substitute(term, mapping)


def test_a_size_is_a_positive_integer_and_cannot_be_renamed():
    for size in (a, 0, d_X - 1, sp.S.Half):
        with pytest.raises(IllFormed, match="positive integer"):
            identity(size)
    p = scratch()
    source = p.finish(p.identity(trace(ONE), d_X * identity(1), ""), scope="")
    with pytest.raises(IllFormed, match="size"):
        recall(scratch(), source, 0, "", {d_X: d_X + 1})


@pytest.mark.parametrize(
    "step",
    [
        lambda p: rules.floor(p, lyapunov(ONE, ONE), ""),
        lambda p: rules.split_norm(p, named("G", lyapunov(ONE, ONE)) @ A, ""),
        lambda p: p.identity(lyapunov(A, 2 * ONE), 2 * lyapunov(A, ONE), ""),
        lambda p: at_most(0, norm(lyapunov(ONE, ONE))),
        lambda p: below(0, transient(ONE)),
    ],
)
def test_nothing_is_said_of_a_lyapunov_integral_that_may_diverge(step):
    p = scratch()
    assert "abscissa" in failure(p, step(p)).how


@pytest.mark.parametrize("result", [42, sp.S(42), d_X**2, K, A @ A])
def test_a_result_must_be_stated_by_a_conclusion(result):
    for given in ({"result": result}, {"results": {"answer": result}}):
        p = scratch()
        assert failure(p, p.identity(A, A, ""), **given).rule == "result"


def test_hypotheses_that_contradict_each_other_prove_nothing():
    p = scratch()
    claim = arithmetic(p, at_most(1, 0), "", p.assume(at_most(a, 0)).times(1 / a))
    assert p.steps[-1].ok
    step = failure(p, claim)
    assert (step.rule, step.refuted) == ("example", False)


def test_a_citation_cannot_state_what_it_likes():
    p = scratch()
    assert not hasattr(p, "cite")
    with pytest.raises(AttributeError):
        p.record_citation("dominated convergence", at_most(1, 0), "")
    assert failure(p, at_most(1, 0)).refuted


@pytest.mark.parametrize(
    "hypothesis",
    [
        at_most(1, time),
        at_most(1, time_left),
        equal(X, 0),
        equal(at(X, horizon), 0),
        equal(mean(X), 0),
        at_most(norm(V), 1),
    ],
)
def test_a_hypothesis_that_one_instant_meets_and_no_path_need_is_refused(hypothesis):
    with pytest.raises(IllFormed, match="only of constants"):
        scratch().assume(hypothesis)


@pytest.mark.parametrize(
    "drift", [X @ X.T @ X, at(X, horizon), integral(X), C @ dW, norm(X) * X, z * X]
)
def test_a_motion_that_may_explode_or_look_ahead_is_refused(drift):
    with pytest.raises(IllFormed, match="linear"):
        ito(scratch(), X, {X: (drift, C)}, "")


def test_a_state_has_one_motion():
    p = scratch()
    ito(p, X, {X: (zero(X.shape), C)}, "")
    with pytest.raises(IllFormed, match="another motion"):
        ito(p, X, {X: (A @ X, C)}, "")


@pytest.mark.parametrize(
    "term",
    [
        integral(dW.T @ dW),
        ito_integral(dW.T @ dW),
        ito_integral(at(X, horizon).T @ C @ dW),
        long_run(integral(X)),
        least(B) * ONE,
        block_resolvent(mu, x) * ONE,
    ],
)
def test_a_term_without_a_meaning_is_not_even_equal_to_itself(term):
    assert failure(scratch(), equal(term, term)).how.count("Nothing has established") == 0


def test_two_symbols_that_print_alike_are_not_compared():
    p, negative = scratch(), sp.Symbol("a", negative=True)
    claim = arithmetic(p, below(negative, a), "", p.assume(below(negative, 0)))
    assert (claim.text, failure(p, claim).rule) == ("a < a", "notation")
    for name in ("0", "I", "−I", "A + B", "tr(A)", "Aᵀ"):
        p = scratch()
        assert failure(p, p.identity(named(name, K), K, "")).rule == "notation"


def test_a_relation_that_the_rules_do_not_know_is_refused():
    with pytest.raises(IllFormed, match="relation"):
        Assertion(sp.S.Zero, ">", a)


def test_a_recipe_cannot_make_an_example_out_of_empty_matrices():
    p = scratch()
    p.setting.recipes[d_X] = sp.S.Zero
    empty = p.assume(equal(trace(ONE), 0))
    assert failure(p, empty).rule == "example"


def test_a_symbol_that_a_theorem_fixed_stays_fixed_in_the_chain_that_adopts_it():
    source, p = derivation("theorem-1/stability"), scratch()
    adopt(p, source, 0, "")
    with pytest.raises(IllFormed, match="fixed K"):
        p.assume(equal(K, ONE))
    p = scratch()
    p.assume(stable(-K))
    with pytest.raises(IllFormed, match="must be new"):
        adopt(p, source, 0, "")


def test_a_constant_cannot_pass_for_the_time_or_the_horizon():
    p, t = scratch(), sp.Symbol("t", positive=True)
    claim = p.identity(integral(t * A), horizon * t * A, "")
    assert (claim.text, failure(p, claim).rule) == ("∫t A dt = T·t A", "notation")
    p, T = scratch(), sp.Symbol("T", positive=True)
    claim = take_limit(p, p.identity(T * A, T * A, ""), "")
    assert (claim.text, failure(p, claim).rule) == ("lim T A/T = 0", "notation")


def test_a_constant_in_a_limit_cannot_be_tied_to_the_horizon_afterwards():
    p = scratch()
    claim = take_limit(p, p.identity(a * ONE, a * ONE, ""), "")
    p.assume(equal(a, horizon))
    assert failure(p, claim).rule == "horizon"


def define_above_one(p, H, Z, weight=1):
    body = ONE + weight * (Z.T @ Z)
    rules.define(p, H, body, rules.order(p, at_most(ONE, body), "", square(Z).times(weight)), "")


def test_an_adopted_limit_does_not_cover_a_symbol_that_grows_with_the_horizon():
    p = scratch()
    source = p.finish(take_limit(p, p.identity(K, K, ""), ""), scope="")
    assert source.failure is None
    p = scratch()
    define_above_one(p, K, ONE, horizon)
    assert failure(p, adopt(p, source, 0, "")).rule == "horizon"


@pytest.mark.parametrize("use", [adopt, recall])
def test_an_earlier_zero_mean_does_not_cover_a_symbol_that_looks_ahead(use):
    p, H = scratch(), symbol("H", d_X, d_X, "definite", "varying")
    source = p.finish(zero_mean(p, Change(None, None, H @ C @ dW)), scope="")
    assert source.failure is None
    p = scratch()
    ito(p, X, {X: (zero(X.shape), C)}, "")
    define_above_one(p, H, at(X, horizon).T)
    assert "look ahead" in failure(p, use(p, source, 0, "")).how


def test_the_variable_of_a_gaussian_integral_cannot_hide_in_a_defined_symbol():
    p, half, z = scratch(), sp.S.Half, symbol("z", d_X, 1)
    N, w = (symbol(name, d_X, 1, "varying") for name in "Nw")
    (hidden,) = probability_theorems.after_loop(p, {N: z}, A, sp.S.Zero, w, "")
    gram, centre = K + ONE, K.inverse @ w
    rules.order(p, at_most(0, gram), "", square(ONE, K), square(ONE))
    peak = half * (w.T @ centre)
    exponent = z.T @ N - half * (z.T @ gram @ z) - half * (z.T @ z)
    completed = p.identity(exponent, peak - half * ((z - centre).T @ K @ (z - centre)), "", hidden)
    assert all(step.ok for step in p.steps)
    claim = probability_theorems.gaussian_integral(
        p, N, gram, z, peak=peak, centre=centre, H=K, square=completed, reason=""
    )
    assert failure(p, claim).refuted


def test_two_chains_that_each_leave_out_an_event_cannot_both_be_adopted():
    def on_an_event(mark):
        p = scratch()
        N = symbol(f"N{mark}", d_X, 1, "varying")
        gram = symbol(f"V{mark}", d_X, d_X, "varying", "symmetric")
        probability_theorems.exponential_supermartingale(p, N, gram, "")
        return p.finish(probability_theorems.ville(p, mixture(N, gram), sp.S.Half, ""), scope="")

    p = scratch()
    adopt(p, on_an_event("₁"), 0, "")
    with pytest.raises(IllFormed, match="second event"):
        adopt(p, on_an_event("₂"), 0, "")


@pytest.mark.parametrize("result", [(a + b) / x, x / (a + b)])
def test_a_result_cannot_bring_a_factor_of_its_own(result):
    p = scratch()
    assert failure(p, arithmetic(p, at_most(a, a + b), ""), result=result).rule == "result"


def test_a_motion_cannot_hold_a_lyapunov_integral_that_diverges():
    p = scratch()
    change = ito(p, time * A, {X: (lyapunov(ONE, ONE) @ X, C)}, "")
    assert "abscissa" in failure(p, change.fact).how


def test_a_true_claim_that_no_rule_gives_is_not_called_false():
    assert not failure(scratch(), at_most(time, horizon)).refuted
    # zᵀVz is 0 for a skew V, so this is the mean of 1.
    p, skew = scratch(), A - A.T
    p.assume(at_most(0, skew))
    assert not failure(p, at_most(1, mixture(zero(X.shape), skew))).refuted


def test_a_complex_phase_does_not_pass_for_a_rising_function():
    # With λ = iπ, x = 0 and w = 1 the hypotheses give y = −1 and v = −e, so y ≤ v is false.
    p, (y, w, v) = scratch(), sp.symbols("y w v", real=True)
    p.setting.recipes |= {x: 0, w: 0, z: 0, y: 1, v: 1}
    start, end = p.assume(equal(y, sp.exp(x + z))), p.assume(equal(sp.exp(w + z), v))
    claim = weaken(p, start, "", p.assume(at_most(x, w)), end)
    assert claim == at_most(y, v)
    assert failure(p, claim).rule == "monotone substitution"


def hold_input(p, loop):
    Gamma = symbol("Γ", d_X, d_X, "varying")
    return Gamma, probability_theorems.held_input(p, X, Gamma, loop, symbol("u", d_X, 1), "")


def gram_matrix(p):
    gram = symbol("V", d_X, d_X, "varying", "symmetric")
    probability_theorems.exponential_supermartingale(p, X, gram, "")
    return gram


@pytest.mark.parametrize("bring_in", [gram_matrix, lambda p: hold_input(p, horizon * ONE)[0]])
def test_an_adopted_limit_does_not_cover_a_symbol_that_words_tie_to_the_horizon(bring_in):
    p, source = scratch(), scratch()
    growing = bring_in(p)
    limit = take_limit(source, source.identity(growing, growing, ""), "")
    assert failure(p, adopt(p, source.finish(limit, scope=""), 0, "")).rule == "horizon"


def test_a_note_cannot_hold_a_lyapunov_integral_that_diverges():
    p = scratch()
    assert "meaning only if" in failure(p, hold_input(p, lyapunov(ONE, ONE))[1]).how


def test_a_motion_or_a_note_cannot_give_a_letter_a_second_meaning():
    p = scratch()
    p.identity(C, C, "")
    noiseless = ito(p, X, {X: (A @ X, named("C", zero(C.shape)))}, "")
    assert failure(p, noiseless.fact).rule == "notation"
    p = scratch()
    p.identity(A, A, "")
    assert failure(p, hold_input(p, named("A", 2 * ONE))[1]).rule == "notation"


def test_an_adopted_note_keeps_its_letters():
    source, noise = scratch(), symbol("N", d_X, 1, "varying")
    start = symbol("Y", d_X, 1, "varying")
    probability_theorems.after_loop(source, {X: start}, named("A", -ONE), a, noise, "")
    p = scratch()
    adopt(p, source.finish(source.identity(X, X, ""), scope=""), 0, "")
    assert not p.is_new(start)  # or it could be defined in turn from X
    assert failure(p, p.identity(A, A, "")).rule == "notation"


def test_the_rate_of_a_derivative_must_exist():
    p, slope = scratch(), symbol("K′", d_X, d_X, "symmetric")
    assume_riccati(p)
    stability(p, SYSTEM)
    rates = {A: ONE, symbol("Z", d_X, d_X): lyapunov(ONE, ONE)}
    claim = implicit_derivative(p, SYSTEM.problem, SYSTEM.D, rates, slope, "")
    assert "meaning only if" in failure(p, claim).how


def test_a_start_has_the_traits_of_its_symbol():
    p, start = scratch(), at(symbol("H", d_X, d_X, "definite", "varying"), 0)
    assert failure(p, p.assume(equal(start, 0))).rule == "example"


def test_an_example_finds_the_index_of_a_series_inside_a_quantity():
    p, one = scratch(), identity(1)
    only_term = series(entry(one + diagonal * one), 1)  # k = 0, so it is 1
    assert failure(p, p.assume(equal(only_term, 2 * one))).rule == "example"


@pytest.mark.parametrize("trait", ["definite", "bounded", "complex"])
def test_an_increment_has_no_other_trait(trait):
    with pytest.raises(IllFormed, match="no other trait"):
        symbol("dV", d_X, d_X, "increment", trait)


def test_a_zero_matrix_has_positive_sizes():
    with pytest.raises(IllFormed, match="positive integer"):
        zero((sp.S.Zero, d_X))


@pytest.mark.parametrize(
    "names", [("x", "\N{CYRILLIC SMALL LETTER HA}"), ("x", "x\N{ZERO WIDTH SPACE}"), ("x_1", "x₁")]
)
def test_two_symbols_that_only_look_alike_are_not_compared(names):
    p = scratch()
    claim = p.assume(below(*(sp.Symbol(name, real=True) for name in names)))
    assert failure(p, claim).rule == "notation"


def test_a_constant_cannot_pass_for_the_index_of_a_series():
    p, constant = scratch(), series(sp.Symbol("k", positive=True), mu)
    assert failure(p, p.identity(constant, constant, "")).rule == "notation"
