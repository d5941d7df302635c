"""The formulas, used as a user would. The numbers that go in come from SciPy, not from lqcheck."""

import json

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, linalg

import lqcheck
from lqcheck import derive
from lqcheck.theory import regret_law
from lqcheck.theory.derivations import derivation
from lqcheck.theory.interchange.translation import Translation
from lqcheck.theory.statements import TITLES
from tests.support import run_cli

X29A = lqcheck.load("x29a")
A, B, Q, R, C = X29A.A, X29A.B, X29A.Q, X29A.R, X29A.noise


def optimum(A, B):
    K = linalg.solve_continuous_are(A, B, Q, R)
    return K, -np.linalg.solve(R, B.T @ K)


K, L = optimum(A, B)
D = A + B @ L
MATRICES = {"A": A, "B": B, "C": C, "Q": Q, "R": R, "K": K, "L": L, "D": D}


def norm(M):
    return np.linalg.norm(M, 2)


def evaluated(statement, name, **given):
    result = derive(statement)
    letters, known = result.arguments(name), MATRICES | given
    return sp.lambdify(letters, result.formulas[name])(*(known[x.name] for x in letters))


def margin(delta=0.0):
    poles, vectors = np.linalg.eig(D)
    basis = {"norm_P": norm(np.linalg.inv(vectors)), "norm_P_inv": norm(vectors)}
    loop = {"rho": -poles.real.max(), "mu": 1, "norm_L": norm(L)}
    return evaluated("theorem-2", "margin", delta=delta, **basis, **loop)


def test_the_margin_and_beta_star_of_the_x29a():
    assert margin() == pytest.approx(0.0122058, abs=1e-7)
    sizes = {"norm_K": norm(K), "norm_B": norm(B), "lambda_min_Q": 10, "lambda_min_R": 1}
    beta = evaluated("lemma-3", "beta_star", kappa_star=margin(), **sizes)
    assert beta == pytest.approx(11687, abs=1)
    assert derive("theorem-2", system="x29a").values["margin"] == pytest.approx(margin())
    assert derive("lemma-3", system="x29a").values["beta_star"] == pytest.approx(beta)


def gain(t):
    return (0.5 if t < 4 else 1.5) * L


def solved(motion, start):
    options = {"dense_output": True, "rtol": 1e-11, "atol": 1e-13, "method": "DOP853"}
    return integrate.solve_ivp(motion, (0, 10), start, **options).sol


def test_the_mean_of_alpha_on_the_reference_schedule():
    def motion(t, flat):
        half = (A + B @ gain(t)) @ flat.reshape(4, 4)
        return (half + half.T + C @ C.T).ravel()

    moment = solved(motion, np.diag([1.0, 0, 0, 0]).ravel())
    # The integrand is a trace that is quadratic in X, so a root of E XXᵀ gives its mean.
    root = lambda t: np.linalg.cholesky(moment(t).reshape(4, 4))  # noqa: E731
    mean = evaluated("theorem-3", "alpha", X=root, L_t=gain, T=10)
    assert mean == pytest.approx(3.75955117, abs=1e-7)


def test_alpha_and_the_martingale_add_up_to_the_regret_on_a_path():
    def noise(t):
        return np.cos(np.arange(1, 5) * t)

    def motion(t, state):
        x, best = state[:4], state[4:8]
        u, u_best = gain(t) @ x, L @ best
        excess = x @ Q @ x + u @ R @ u - best @ Q @ best - u_best @ R @ u_best
        return [*(A @ x + B @ u + C @ noise(t)), *(D @ best + C @ noise(t)), excess]

    path = solved(motion, [1, 0, 0, 0, 1, 0, 0, 0, 0])
    signals = {"X": lambda t: path(t)[:4], "X_star": lambda t: path(t)[4:8], "dW_dt": noise}
    signals |= {"L_t": gain, "V": lambda t: (gain(t) - L) @ path(t)[:4], "T": 10}
    alpha, same, martingale = (
        evaluated("theorem-3", name, **signals)
        for name in ("alpha", "alpha_any_input", "martingale")
    )
    assert abs(martingale) > 0.01
    assert (alpha + martingale, same) == pytest.approx((path(10)[8], alpha), abs=1e-6)


def test_alpha_in_closed_form_after_substitution():
    """dX = U dt from X = 1, with Q = R = 1. With no input the state stays, and the cost is T."""
    result = derive("theorem-3")
    alpha, T = result.formulas["alpha"], sp.Symbol("T")
    assert isinstance(alpha, sp.Integral)
    numbers = {"B": 1, "R": 1, "K": 1, "L": -1, "D": -1, "L_t": 0, "X": 1}
    scalar = alpha.subs({result.symbol(k): sp.ImmutableMatrix([[x]]) for k, x in numbers.items()})
    assert sp.simplify(scalar.doit() - (T - 1 + sp.exp(-2 * T))) == 0


def test_the_derivatives_of_the_riccati_solution_and_the_gain():
    rng, h = np.random.default_rng(0), 1e-6
    dA, dB = rng.standard_normal(A.shape), rng.standard_normal(B.shape)
    up, down = optimum(A + h * dA, B + h * dB), optimum(A - h * dA, B - h * dB)
    for name, high, low in zip(("riccati_derivative", "gain_derivative"), up, down, strict=True):
        slope = evaluated("lemma-3", name, Delta_A=dA, Delta_B=dB)
        assert slope == pytest.approx((high - low) / (2 * h), rel=1e-5, abs=1e-5)


def test_a_formula_can_be_differentiated():
    result = derive("theorem-2", system="x29a")
    slope = result.formulas["margin"].subs("mu", 1).diff(sp.Symbol("delta")).subs(result.values)
    assert float(slope) == pytest.approx((margin(0.1) - margin()) / 0.1)

    # dX = −aX dt + dW has the variance 1 / 2a.
    result, a = derive("lemma-5"), sp.Symbol("a")
    scalar = {result.symbol("D"): sp.ImmutableMatrix([[-a]]), result.symbol("C"): sp.eye(1)}
    assert result.formulas["covariance"].subs(scalar).diff(a).doit()[0, 0] == -1 / (2 * a**2)


def sample_arguments(result, letters):
    """Matrices that are stable if square, and in no way symmetric."""
    rng, sizes = np.random.default_rng(0), {"d_X": 2, "d_U": 2, "d_W": 2}
    for x in letters:
        value = 0.7
        if x.is_Matrix:
            shape = [int(n.subs(sizes)) for n in x.shape]
            value = rng.uniform(-0.4, 0.4, shape) - np.eye(*shape)
        is_path = x.name in result.symbols and "function of the time" in result.symbols[x]
        yield (lambda t, value=value: value * (1 + t)) if is_path else value


@pytest.mark.parametrize(
    ("statement", "name", "letter"),
    [
        ("theorem-3", "alpha", "T"),
        ("theorem-3", "alpha", "B"),
        ("theorem-3", "martingale", "K"),
        ("lemma-1", "F_during", "s_1"),
        ("lemma-3", "gain_derivative", "Delta_A"),
        ("lemma-3", "gain_derivative", "D"),
        ("lemma-3", "gain_derivative", "R"),
        ("lemma-5", "covariance", "D"),
        ("theorem-1", "optimal_cost", "C"),
        ("theorem-4", "kappa", "R"),
        ("theorem-4", "kappa", "J"),
    ],
)
def test_a_derivative_agrees_with_a_difference(statement, name, letter):
    result, h = derive(statement), sp.Symbol("h")
    x, letters = result.symbol(letter), [*result.arguments(name)]
    if x.is_Matrix:
        letters.append(sp.MatrixSymbol("H", *x.shape))
    moved = result.formulas[name].subs(x, x + h * (letters[-1] if x.is_Matrix else 1))
    value, slope = (sp.lambdify([h, *letters], each) for each in (moved, moved.diff(h)))
    point = list(sample_arguments(result, letters))
    difference = (value(1e-5, *point) - value(-1e-5, *point)) / 2e-5
    assert slope(0, *point) == pytest.approx(difference, rel=1e-6, abs=1e-8)


def test_a_derivative_in_a_whole_matrix_is_refused_and_not_zero():
    for statement, name in (("theorem-3", "alpha"), ("theorem-4", "kappa")):
        result = derive(statement)
        with pytest.raises(NotImplementedError, match="along a direction"):
            result.formulas[name].diff(result.symbol("R"))


def test_kappa_and_the_mean_regret():
    result = derive("theorem-4", system="x29a")
    assert evaluated("theorem-4", "kappa", **result.matrices) == pytest.approx(195.59, abs=0.01)
    assert result.values["kappa"] == pytest.approx(195.59, abs=0.01)
    law = evaluated("theorem-4", "mean_regret", kappa=195.59, sigma_0=0.2, gamma=1.2, T=1e20)
    assert law == pytest.approx(2.61e12, rel=0.005)
    assert result.sources["mean_regret"].verdict == "inconclusive"
    assert "Not proved" in str(result)

    at_update = Translation().of(derivation("theorem-4/mean-regret").result)
    point = {"kappa": 3, "sigma_0": 5, "gamma": 4, "n": 9, "T": 4**9}
    published = Translation().of(regret_law.MEAN_REGRET)
    assert float(at_update.subs(point)) == pytest.approx(float(published.subs(point)))


def test_the_other_formulas_on_the_x29a():
    assert evaluated("theorem-1", "optimal_cost") == pytest.approx(3.2531448)
    assert evaluated("theorem-1", "gain") == pytest.approx(L)
    other = A + 2 * B @ L
    cost = linalg.solve_continuous_lyapunov(other.T, -Q - 4 * L.T @ R @ L)
    assert evaluated("lemma-4", "excess_cost", L_1=2 * L, D_1=other) == pytest.approx(cost - K)
    found = derive("lemma-6", system="x29a")
    assert found.values["dimension"] == 16
    assert found.matrices["input_matrix"] == pytest.approx(B)
    radii = derive("epsilon-0", system="x29a").values
    assert radii["decay_bound"] == pytest.approx(10 / (4 * norm(K)))
    assert radii["stabilizing_radius"] == pytest.approx(5 / (norm(K) * norm(B) * 11687.4), rel=1e-5)


@pytest.mark.parametrize("statement", TITLES)
def test_every_formula_is_explained_typeset_and_lambdified(statement):
    result = derive(statement, system="oscillator")
    for name, formula in result.formulas.items():
        letters = result.arguments(name)
        assert all(result.symbols[x] for x in letters)
        assert len({x.name for x in letters}) == len(letters)
        arguments = sample_arguments(result, letters)
        assert np.isfinite(sp.lambdify(letters, formula)(*arguments)).all()
        assert sp.latex(formula)
    assert list(json.loads(result.to_json())["formulas"]) == list(result.formulas)
    assert result.to_html().count('lq-formula">') == len(result.formulas)


def test_a_formula_has_no_value_where_its_hypothesis_fails():
    result = derive("lemma-3", system=lqcheck.System([[0, 1], [0, 0]], [0, 1], [1, 0]))
    assert "beta_star" not in result.values
    assert "beta_star has no value here. Needs Q ≻ 0" in str(result)
    unsteered = derive("epsilon-0", system=([[-1]], [[0]]))
    assert unsteered.to_dict()["values"]["stabilizing_radius"] == "inf"


def test_the_command():
    done = run_cli("derive", "theorem-2", "--system", "jordan-block", "--json")
    assert json.loads(done.stdout)["values"]["block_constant"] == pytest.approx((1 + 5**0.5) / 2)
    assert r"\left\|{P}^{-1}\right\|" in run_cli("derive", "theorem-2", "--latex").stdout
    done = run_cli("derive", "theorem2")
    assert (done.exit_code, "Did you mean theorem-2?" in done.stderr) == (2, True)
    with pytest.raises(lqcheck.InputError, match="There are abscissa_bound"):
        derive("theorem-2").arguments("Margin")
