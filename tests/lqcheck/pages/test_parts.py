"""What pages are made of, without a browser."""

import re
from dataclasses import replace

import numpy as np
import pytest

import lqcheck
from lqcheck.pages.graph import HEIGHT, WIDTH, graph
from lqcheck.pages.mathml import typeset
from lqcheck.pages.prose import prose
from lqcheck.pages.sections import Section
from lqcheck.plots.error_field import smallest_errors
from lqcheck.plots.jordan_split import split
from lqcheck.theory.derivations.catalog import derivations
from lqcheck.theory.statements import TITLES


def test_every_formula_of_every_derivation_is_typeset():
    chains = [chain for statement in TITLES for chain in derivations(statement)]
    formulas = {part.latex for chain in chains for part in (*chain.steps, *chain.definitions)}
    assert len(formulas) > 200
    assert [latex for latex in formulas if latex and "\\" in typeset(latex)] == []


def test_markup_in_a_formula_or_a_sentence_stays_text():
    assert "<b>" not in typeset(r"\text{<b>} x") + prose("<b>")
    assert (
        prose("R_T, g^μ, `real_lower`") == "R<sub>T</sub>, g<sup>μ</sup>, <code>real_lower</code>"
    )


def test_the_graph_joins_all_statements_from_left_to_right():
    laid = graph([Section(name, (), derivations(name)) for name in TITLES])
    at = {node.section.statement: node for node in laid.nodes}
    assert {name for arrow in laid.arrows for name in (arrow.used, arrow.user)} == set(TITLES)
    assert all(at[arrow.used].x + WIDTH < at[arrow.user].x for arrow in laid.arrows)
    others = [(a, b) for a in laid.nodes for b in laid.nodes if a is not b and a.x == b.x]
    assert all(abs(a.y - b.y) > HEIGHT for a, b in others)
    checked = {(arrow.used, arrow.user): arrow.checked for arrow in laid.arrows}
    assert (checked["lemma-4", "epsilon-0"], checked["theorem-2", "epsilon-0"]) == (True, False)


def test_a_failure_outweighs_every_other_verdict():
    result = lqcheck.verify("integrator", only="lemma-4")
    assert Section("lemma-4", result.checks).standing == "holds"
    failed = replace(result.checks[0], verdict=lqcheck.Verdict.REFUTED)
    assert Section("lemma-4", (failed, *result.checks)).standing == "refuted"
    assert "should be true was refuted" in replace(result, checks=(failed,)).to_html()


def test_the_pseudospectrum_agrees_with_singular_values():
    rng = np.random.default_rng(0)
    D, L = rng.normal(size=(5, 5)) - 2 * np.eye(5), 2 * rng.normal(size=(2, 5))
    points = rng.normal(size=20) + 1j * rng.normal(size=20)
    resolvents = [np.linalg.inv(s * np.eye(5) - D) for s in points]
    expected = [1 / max(np.linalg.norm(G, 2), np.linalg.norm(L @ G, 2)) for G in resolvents]
    assert smallest_errors(D, L, points) == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("error", [1e-3, 0.3, 0.618, 1.2])
def test_a_block_of_two_shifts_as_the_closed_form_says(error):
    found = split(2, error)
    assert found.shift == pytest.approx(np.sqrt(error * (1 + error)))
    assert found.shift <= found.corrected


def test_a_users_claim_stays_text():
    claim = lqcheck.Claim("<i>a_b</i>", lambda case: (case.norm(case.K), 1), states=[1])
    page = lqcheck.falsify(claim, trials=100).to_html()
    assert "&lt;i&gt;a_b&lt;/i&gt;" in page
    assert "<i>" not in page


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("A", "B", "options"),
    [
        ([[-1]], [[0]], {}),
        ([[1e-9]], [[1e-9]], {}),
        ([[0, 1e6], [0, 0]], [[0], [1e-3]], {"require": 1e9}),
        ([[0]], [[1]], {"gain": [[-2]], "delta": 1}),
        (np.diag(np.arange(-14.0, 0)), np.ones((14, 1)), {}),
    ],
)
def test_an_awkward_margin_is_drawn(A, B, options):
    page = lqcheck.margin(lqcheck.System(A, B), **options).to_html()
    assert len(re.findall("<img|is not drawn", page)) == 2


def test_a_line_never_starts_with_a_subscript_or_a_lone_right_side():
    assert prose("⟨M⟩_T") == "⟨M⟩&NoBreak;<sub>T</sub>"
    assert typeset("a + b c < 0.").count("<wbr>") == 1
    assert typeset("a + b c < d e").count("<wbr>") == 2
