import json
import math
import re

import numpy as np
import pytest
import sympy as sp
from latex2mathml.converter import convert
from scipy import integrate, linalg

from lqcheck.lessons.step_values import Reader
from lqcheck.theory.algebra.quantities import Measured
from lqcheck.theory.checker.citations import Theorem
from lqcheck.theory.derivations.catalog import derivation, derivations
from lqcheck.theory.statements import TITLES
from tests.support import ROOT
from tests.theory.readings import readings
from tests.theory.support import all_derivations

WRONG_AS_PRINTED = {
    "theorem-1/printed-input-weight": "Its cost is R̃",
    "theorem-1/printed-noise-weight": "add up to tr(P̃CCᵀ)",
    "theorem-2/printed-chain": "norm of the block's resolvent",
    "theorem-3/printed-variation": "inside an integral",
    "theorem-4/printed-count": "columns",
    "lemma-1/printed-weight": "xᵀMx",
    "lemma-1/printed-linear-term": "Between t₁ and t₂",
    "lemma-1/printed-noise-term": "Between t₁ and t₂",
    "lemma-3/printed-transient": "integral of the norm",
}
each_chain = pytest.mark.parametrize("chain", all_derivations(), ids=lambda chain: chain.id)


def numbers(rows):
    return np.array(sp.Matrix(rows).applyfunc(sp.Rational), dtype=float)


@pytest.mark.parametrize("statement", TITLES)
def test_each_statement_has_a_chain_that_goes_through(statement):
    chains = derivations(statement)
    assert any(chain.failure is None for chain in chains)
    assert len({chain.name for chain in chains}) == len(chains)
    assert {chain.statement for chain in chains} == {statement}
    assert {chain.partial for chain in chains} == {statement in ("theorem-4", "proposition-1")}


@each_chain
def test_only_the_wrong_printed_steps_fail_and_each_with_a_counterexample(chain):
    failed = [step for step in chain.steps if not step.ok]
    if chain.id not in WRONG_AS_PRINTED:
        assert (failed, chain.correction) == ([], None)
        assert chain.result is not None
        return
    assert failed == [chain.failure]
    assert WRONG_AS_PRINTED[chain.id] in chain.failure.reason
    assert (chain.form, chain.result) == ("printed", None)
    assert chain.correction
    assert json.loads(json.dumps(chain.failure.counterexample)).keys() > {"left side", "right side"}


@each_chain
def test_a_chain_rests_on_sound_chains_and_owns_up_to_their_citations(chain):
    for other in map(derivation, chain.rests_on):
        assert other.failure is None
        assert set(other.cites) <= set(chain.cites)
    assert all("Assumed" in step.how for step in chain.steps if step.kind == "cited")


@each_chain
def test_the_latex_is_understood(chain):
    for shown in (*chain.steps, *chain.definitions):
        if shown.latex:
            assert shown.latex.isascii()
            assert "\\" not in convert(shown.latex)


def test_the_jordan_counterexample_is_the_golden_ratio():
    found = derivation("theorem-2/printed-chain").failure.counterexample
    size, distance = int(found["μ"]), float(sp.Rational(found["g"]))
    norm = np.linalg.norm(np.linalg.inv(distance * np.eye(size) - np.eye(size, k=1)), 2)
    assert norm == pytest.approx((1 + math.sqrt(5)) / 2)
    assert norm > math.sqrt(size)


def test_the_transient_counterexample_survives_quadrature():
    found = derivation("lemma-3/printed-transient").failure.counterexample
    A, B, Q, R = (numbers(found[name]) for name in "ABQR")
    K = linalg.solve_continuous_are(A, B, Q, R)
    D = A - B @ np.linalg.solve(R, B.T @ K)
    total = integrate.quad(lambda t: np.linalg.norm(linalg.expm(D * t), 2) ** 2, 0, 200)[0]
    assert total > 1.01 * np.linalg.norm(K, 2) / np.linalg.eigvalsh(Q)[0]


@pytest.mark.parametrize("size", [1, 2, 3, 4, 9, 40])
def test_the_block_constant_is_the_norm_of_a_triangle_of_ones(size):
    constant = Reader({"μ": size}).value(derivation("theorem-2/block-constant").result)
    assert constant == pytest.approx(np.linalg.norm(np.tri(size), 2))


def test_the_margin_on_a_jordan_block():
    values = {"μ": 2, "g": 0.99, "P": np.eye(2), "L": -np.eye(2) / 2}
    margin = Reader(values).value(derivation("theorem-2/corrected-chain").result)
    assert margin == pytest.approx(0.99**2 * 2 / (1 + math.sqrt(5)))


def test_beta_star_on_a_scalar_plant():
    values = {"K": 1.0, "B": 1.0, "Q": 1.0, "R": 1.0, "κ*": 0.5}
    assert Reader(values).value(derivation("lemma-3/beta-star").result) == pytest.approx(26)


def test_the_derivative_of_the_gain_matches_a_difference_quotient():
    rng = np.random.default_rng(5)
    A, dA, B, dB = (rng.normal(size=(3, columns)) for columns in (3, 3, 2, 2))
    Q, R = np.diag([1.0, 2, 3]), np.array([[2.0, 1], [1, 3]])

    def gain(h):
        K = linalg.solve_continuous_are(A + h * dA, B + h * dB, Q, R)
        return -np.linalg.solve(R, (B + h * dB).T @ K)

    values = {"A": A, "B": B, "R": R, "ΔA": dA, "ΔB": dB}
    values["K"] = linalg.solve_continuous_are(A, B, Q, R)
    slope = Reader(values).value(derivation("lemma-3/derivative").result)
    assert slope == pytest.approx((gain(1e-6) - gain(-1e-6)) / 2e-6, rel=1e-6)


@pytest.mark.parametrize("name", ["by-ito", "policy-derivative"])
def test_alpha_integrates_to_the_regret_of_doing_nothing(name):
    """With A = 0 and B = Q = R = 1, no noise and X₀ = 1, the input 0 leaves X at 1."""
    rate = derivation(f"theorem-3/{name}").result
    values = dict.fromkeys(["B", "Q", "R", "K", "X", "V"], 1.0) | {"A": 0.0, "L_t": 0.0}

    def at_time_left(tau):
        return Reader(values | {"τ": tau, "T": tau}).value(rate).item()

    optimal_cost = 1 - math.exp(-2)
    assert integrate.quad(at_time_left, 0, 1)[0] == pytest.approx(1 - optimal_cost)


def test_the_manual_lists_exactly_the_rules_in_use():
    section = (ROOT / "docs/proofs.md").read_text().split("## Rules")[1].split("\n## ")[0]
    listed = {line.split("|")[1].strip() for line in section.splitlines() if line.startswith("| ")}
    used = {step.rule for chain in all_derivations() for step in chain.steps}
    assert listed - {"Rule"} == used - {"citation"}


def test_the_manual_lists_exactly_the_theorems_that_can_be_cited_and_each_is_cited():
    section = (ROOT / "docs/proofs.md").read_text().split("## Cited theorems")[1].split("\n## ")[0]
    listed = {line.split("|")[1].strip() for line in section.splitlines() if line.startswith("| ")}
    titles = {theorem.title for theorem in Theorem}
    assert listed - {"Theorem"} == titles
    assert {title for chain in all_derivations() for title in chain.cites} == titles


def test_no_chain_vouches_for_itself():
    """`record` takes a rule's word, and the chain's state is the checker's alone to change."""
    trusted = (
        r"\.record\w*\(|\._facts|\.commitments|\.constraints|\.setting\.(motions|notes|defined)"
    )
    files = sorted((ROOT / "theory/derivations").glob("*.py"))
    assert len(files) > 12
    assert [file.name for file in files if re.search(trusted, file.read_text())] == []


@pytest.mark.parametrize(
    ("identifier", "place", "statement"),
    [
        ("lemma-5/covariance", -1, "lim V/T = Σ"),
        ("theorem-1/average-cost", -2, "tr(C Cᵀ K) ≤ limsup J_T/T"),
        ("theorem-1/average-cost", -1, "limsup J*/T ≤ tr(C Cᵀ K)"),
        ("lemma-6/model-to-loop", -1, "dim{(A, B)} = d_X²"),
        ("theorem-3/policy-derivative", -1, "𝔼[R_T] = 𝔼[α_T]"),
        ("lemma-2/mixture", -1, "s ≤ log det(H) + 2·log(1/p)"),
    ],
)
def test_the_statement_itself_is_a_conclusion(identifier, place, statement):
    assert derivation(identifier).conclusions[place].text == statement


def test_no_two_quantities_of_a_chain_share_a_name():
    for chain in all_derivations():
        parts = {part for step in chain.steps for part in step.claim.contents}
        quantities = [part for part in parts if isinstance(part, Measured)]
        assert len({part.name for part in quantities}) == len(quantities), chain.id
    margin = derivation("theorem-2/corrected-chain").results["margin"]
    assert {"norm_P", "norm_P_inv"} < {part.name for part in margin.free_symbols}


def test_the_detectable_chain_holds_where_q_sees_only_the_position():
    A, B, Q = np.array([[0.0, 1], [2, 0]]), np.array([[0.0], [1]]), np.diag([1.0, 0])
    values = {"A": A, "B": B, "Q": Q, "R": 1.0, "F": np.array([[-3.0, 0], [-4, 0]])}
    values["K"] = linalg.solve_continuous_are(A, B, Q, 1)
    chain = derivation("theorem-1/detectable")
    for step, (left, right) in zip(chain.steps, readings(chain, values), strict=True):
        gap = np.atleast_2d(right - left)
        room = -np.abs(gap).max() if step.relation == "=" else np.linalg.eigvalsh(gap + gap.T)[0]
        assert room > -1e-9, step.text
