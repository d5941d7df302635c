import json
import re
import runpy
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, linalg

from lqcheck import InputError, audit
from lqcheck.checks.results import Outcome, Verdict
from lqcheck.checks.universal import catalog
from lqcheck.lessons.catalog import outline
from lqcheck.theory.statements import TITLES
from lqcheck.wording.checks import KINDS
from lqcheck.wording.findings import BRIEFS
from tests.support import ROOT, run_cli

ERRORS = {
    "theorem-1": {"printed-input-weight", "printed-noise-weight"},
    "theorem-2": {"printed-margin"},
    "epsilon-0": {"printed-stabilization"},
    "theorem-3": {"positive-alpha", "printed-units", "integral-step"},
    "theorem-4": {
        "oracle-stabilizes",
        "oracle-explores",
        "printed-exponent",
        "printed-window",
        "printed-error-norm",
    },
    "proposition-1": {"any-oracle", "printed-window"},
    "lemma-1": {"printed-formula"},
    "lemma-2": {"fading-regressor"},
    "lemma-3": {"transient-step"},
}
NOT_STEPS = {
    "theorem-2/printed-margin": "false-statement",
    "epsilon-0/printed-stabilization": "false-statement",
    "lemma-1/printed-formula": "false-statement",
    "lemma-2/fading-regressor": "false-statement",
    "theorem-3/printed-units": "nonuniform-constant",
    "theorem-4/oracle-stabilizes": "ambiguous-definition",
    "theorem-4/oracle-explores": "ambiguous-definition",
    "proposition-1/any-oracle": "ambiguous-definition",
}


def test_a_finding_is_shown_with_its_kind_and_three_parts():
    result = audit(only="theorem-3/printed-units")
    for shown in (str(result), result.to_html()):
        for words in ("Constant that is not uniform", "What is wrong.", "Repair.", "survive?"):
            assert words in shown
        assert "false as printed." not in shown
    # The regret does not depend on the unit of the state: that power is 0, and not 1e-48.
    assert [m.limit for m in result.checks[0].measurements] == [0, 0.5, 0, 0]


def test_the_whole_audit_and_the_errata_page():
    result = audit()
    assert list(dict.fromkeys(check.statement for check in result.checks)) == list(TITLES)
    assert len({check.id for check in result.checks}) == len(result.checks)
    refuted = [check for check in result.checks if check.verdict == "refuted"]
    assert {check.id for check in refuted} == {f"{s}/{n}" for s in ERRORS for n in ERRORS[s]}
    assert all(check.witness and check.form == "printed" and not check.failed for check in refuted)
    # These two are derived only up to their hardest step.
    undecided = [check.id for check in result.checks if check.verdict == "inconclusive"]
    assert all(name.startswith(("theorem-4/proof-", "proposition-1/proof-")) for name in undecided)
    kinds = {c["id"]: c["finding"] for c in json.loads(result.to_json())["checks"] if c["finding"]}
    assert {name: finding["kind"] for name, finding in kinds.items()} == {
        check.id: NOT_STEPS.get(check.id, "false-step") for check in refuted
    }
    for check in refuted:
        assert check.correction == check.finding.repair
        assert KINDS[check.finding.kind][0].lower() in outline(check.statement).erratum

    printed = str(result)
    assert len(printed.splitlines()) <= 80
    for check in refuted:
        wrong, repair, survives = BRIEFS[check.finding]
        shown = rf"{re.escape(wrong)} *\n\S* +{re.escape(f'Repair: {repair} Survives? {survives}')}"
        assert re.search(shown, printed), check.id

    chosen = "lemma-3/transient-step"
    assert audit(only=chosen).checks == tuple(c for c in result.checks if c.id == chosen)

    errata = runpy.run_path(str(ROOT / "scripts" / "errata.py"))
    written = errata["PAGE"].read_text(encoding="utf-8")
    current = errata["substance"](errata["page"](result))
    assert errata["substance"](written) == current, "run python scripts/errata.py"


def witness_of(check_id):
    """As an outsider has it: from the JSON alone, with each entry read as written."""
    output = run_cli("audit", "--only", check_id, "--json", "--seed", 1)
    assert output.exit_code == 0
    (check,) = json.loads(output.stdout, parse_float=Fraction)["checks"]
    return {key: np.vectorize(Fraction)(np.array(v, object)) for key, v in check["witness"].items()}


def optimal_gain(A, B, Q, R):
    return -np.linalg.solve(R, B.T @ linalg.solve_continuous_are(A, B, Q, R))


def norm(M):
    return np.linalg.norm(M, 2)


def abscissa(M):
    return np.linalg.eigvals(M).real.max()


def test_an_outsider_confirms_the_witness_against_theorem_2():
    witness = witness_of("theorem-2/printed-margin")
    assert list(witness) == ["A", "B", "Q", "R", "A_true", "B_true", "delta", "P"]
    A, B, Q, R, A_true, B_true, delta, P = (value.astype(float) for value in witness.values())
    L = optimal_gain(A, B, Q, R)
    form = sp.Matrix(np.round(P @ (A + B @ L) @ np.linalg.inv(P), 7)).applyfunc(sp.nsimplify)
    blocks = form.get_diag_blocks()
    assert all(block == sp.Matrix.jordan_block(block.rows, block[0, 0]) for block in blocks)
    mu, gap = max(block.rows for block in blocks), -float(max(form.diagonal())) - delta
    margin = min(gap, gap**mu) / (np.sqrt(mu) * np.linalg.cond(P) * max(1, norm(L)))
    assert delta > 0
    assert norm(A - A_true) + norm(B - B_true) < margin
    assert abscissa(A_true + B_true @ L) > -delta


def test_an_outsider_confirms_the_witness_against_epsilon_0():
    witness = witness_of("epsilon-0/printed-stabilization")
    assert list(witness) == ["A", "B", "Q", "R", "A_true", "B_true"]
    A, B, Q, R, A_true, B_true = (value.astype(float) for value in witness.values())
    best = optimal_gain(A_true, B_true, Q, R)
    D = A_true + B_true @ best
    transient = integrate.quad(lambda t: norm(linalg.expm(D * t)) ** 2, 0, np.inf)[0]
    by_spectrum = -abscissa(D) / np.linalg.cond(np.linalg.eig(D).eigenvectors)
    epsilon_0 = min(by_spectrum, 1 / (4 * transient)) / max(1, norm(best))
    assert norm(A - A_true) + norm(B - B_true) < epsilon_0
    assert abscissa(A_true + B_true @ optimal_gain(A, B, Q, R)) > 0


def test_only_may_be_repeated_and_details_show_the_witness():
    output = run_cli(
        "audit", "--only", "lemma-6", "--only", "theorem-4/printed-window", "--details"
    )
    assert output.exit_code == 0
    assert "lemma-6/walk" in output.stdout
    assert "episodes = 5" in output.stdout
    assert "theorem-2" not in output.stdout


@pytest.mark.parametrize(
    ("verdict", "options", "status"),
    [("refuted", [], 1), ("inconclusive", [], 0), ("inconclusive", ["--strict"], 1)],
)
def test_exit_status(monkeypatch, verdict, options, status):
    planted = replace(catalog.SPECS["lemma-4"][0], decide=lambda _: Outcome(Verdict(verdict), "…"))
    monkeypatch.setitem(catalog.SPECS, "lemma-4", (planted,))
    assert run_cli("audit", "--only", "lemma-4", *options).exit_code == status


def test_bad_options_are_refused():
    output = run_cli("audit", "--only", "theorem2")
    assert output.exit_code == 2
    assert "Did you mean theorem-2?" in output.stderr
    with pytest.raises(InputError, match="seed"):
        audit(seed=-1)
