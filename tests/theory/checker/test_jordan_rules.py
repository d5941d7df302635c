import numpy as np
import pytest
import sympy as sp
from scipy import linalg

from lqcheck.theory.algebra.terms import diagonal, symbol
from lqcheck.theory.checker import jordan_rules as jordan
from lqcheck.theory.derivations.catalog import derivation
from lqcheck.theory.formulas import mu
from tests.theory.readings import readings
from tests.theory.support import a, scratch

j, theta = jordan.row, jordan.angle
U, V, SIGMA = sp.sin(2 * j * theta), sp.cos((2 * j - 1) * theta), 2 * sp.sin(theta)


@pytest.mark.parametrize(
    ("u", "v", "sigma", "value"),
    [
        (U, V, SIGMA, sp.pi / (4 * mu)),  # the wrong end
        (U, V, SIGMA, 3 * sp.pi / (4 * mu + 2)),  # a singular pair, but not the leading one
        (U, V, sp.sin(theta), sp.pi / (4 * mu + 2)),
        (V, U, SIGMA, sp.pi / (4 * mu + 2)),
    ],
)
def test_a_wrong_singular_pair_is_refuted(u, v, sigma, value):
    p = scratch()
    jordan.perron(p, u, v, sigma, value, "")
    assert not p.steps[-1].ok
    assert p.steps[-1].refuted or (u, v) == (V, U)  # the last has the true value: only unproved


@pytest.mark.parametrize("entries", [a**-diagonal, (-a) ** (-diagonal - 1), 1 / a])
def test_a_wrong_series_is_refuted(entries):
    p = scratch()
    jordan.invert_block(p, entries, a, "")
    assert p.steps[-1].refuted


def test_the_rules_need_their_premises():
    p, G = scratch(), symbol("G", 2, 2)
    jordan.entrywise(p, a ** (-diagonal - 1), a, "")
    jordan.jordan_resolvent(p, G, symbol("Λ", 2, 2, "jordan"), a, a, "")
    assert not any(step.ok for step in p.steps)


@pytest.mark.parametrize("seed", range(12))
def test_the_corrected_chain_holds_on_complex_jordan_matrices(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 4, size=2)
    poles = -1 - rng.random(2) + 1j * rng.normal(size=2)
    blocks = [
        pole * np.eye(size) + np.eye(size, k=1) for pole, size in zip(poles, sizes, strict=True)
    ]
    J, n, rho = linalg.block_diag(*blocks), sizes.sum(), -poles.real.max()
    P, L = np.eye(n) + 0.2 * rng.normal(size=(n, n)), rng.normal(size=(1, n))
    dA, dB = (
        0.3 * rng.normal(size=(n, n)) + (1 + seed % 3) / 2 * np.eye(n),
        rng.normal(size=(n, 1)) / 9,
    )
    B, D = np.ones((n, 1)), np.linalg.solve(P, J @ P)
    points, vectors = np.linalg.eig(D + dA + dB @ L)
    k = points.real.argmax()
    values = {"A": D - B @ L, "B": B, "L": L, "ΔA": dA, "ΔB": dB, "P": P, "Λ": J, "ρ": rho}
    values |= {"λ": points[k], "v": P @ vectors[:, k], "g": points[k].real + rho, "μ": sizes.max()}
    values |= {"G": np.linalg.inv(points[k] * np.eye(n) - J)}
    values["E"] = np.linalg.norm(dA, 2) + np.linalg.norm(dB, 2)
    chain = derivation("theorem-2/corrected-chain")
    assert values["g"] > 0
    for step, (left, right) in zip(chain.steps, readings(chain, values), strict=True):
        if step.kind == "identity":
            assert left == pytest.approx(right, abs=1e-9), step.text
        else:
            assert left <= right * (1 + 1e-9), step.text
