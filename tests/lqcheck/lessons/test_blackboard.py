"""Each proof at blackboard length: its tie to the checked steps, its letters and its length."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

import lqcheck
from lqcheck.lessons import catalog
from lqcheck.lessons.blackboard import OutOfDate, Run
from lqcheck.theory.statements import TITLES
from lqcheck.wording import explain as wording
from tests.lqcheck.lessons import reading
from tests.lqcheck.lessons.test_explain import lesson
from tests.support import run_cli

each_statement = pytest.mark.parametrize("statement", TITLES)


@each_statement
def test_five_to_ten_steps_cover_every_checked_step_once(statement):
    found = lesson(statement)
    assert 5 <= len(found.proof) <= 10
    covered = [label for step in found.proof for label in step.covers]
    assert sorted(covered) == sorted(step.label for step in found.steps)
    assert all(step.words and step.lines for step in found.proof)
    assert len({step.name for step in found.proof}) == len(found.proof)
    assert any(step.uses for step in found.proof)


@each_statement
def test_every_letter_is_defined_before_its_use(statement):
    early = reading.undefined(reading.passages(catalog.outline(statement), lesson(statement)))
    assert not early, "\n".join(map(str, early))


@each_statement
@pytest.mark.parametrize("system", [None, "x29a", "jordan-block", "integrator"])
def test_a_lesson_fits_100_lines(statement, system):
    printed = str(lesson(statement, system))
    assert len(printed.splitlines()) <= 100
    assert "«" not in printed


@each_statement
def test_a_lesson_says_why_it_matters_and_has_a_picture(statement):
    outline = catalog.outline(statement)
    assert outline.why
    assert all(plot.curves for plot in outline.picture().plots)


@each_statement
def test_a_formula_on_the_blackboard_is_that_of_a_step_under_it(statement):
    found, outline = lesson(statement), catalog.outline(statement)
    by_label = {step.label: step for step in found.steps}
    for move, step in zip(outline.proof, found.proof, strict=True):
        short = {
            x for name in (*outline.shorthand, *move.abbreviates) for x in reading.letters(name)
        }
        for line in (line for line in step.lines if line.status != "supposed"):
            assert line.label in step.covers
            assert line.status == by_label[line.label].status
            if not short.intersection(reading.letters(line.formula.text)):
                assert line.formula.text == by_label[line.label].text


@each_statement
def test_no_trivial_term_is_printed(statement):
    for step in lesson(statement).steps:
        assert not re.search(r"I − I|∫0 |𝔼\[0\]|, 0\) ⪯", step.text), step.text


def test_the_bounds_on_the_gain_show_the_factor_of_the_error():
    """As the claim has it, and not as a fraction of fractions."""
    bounds = [step.lines[-1].formula.text for step in lesson("lemma-3").proof[6:8]]
    assert all(re.fullmatch(r"‖ΔL‖ ≤ E·\(.+/\(q·r\) \+ .+/r\)", bound) for bound in bounds)


def test_statuses_come_from_the_checked_steps():
    statuses = [step.status for step in lesson("theorem-3").proof]
    assert statuses == [
        "checked",
        "cited",
        "checked",
        "cited",
        "checked",
        "checked",
        "cited",
        "false",
    ]
    assert "Itô" in wording.cites(lesson("theorem-3"), lesson("theorem-3").proof[1])
    assumed = [x for x in TITLES if any(step.status == "assumed" for step in lesson(x).proof)]
    assert assumed == ["theorem-4", "proposition-1"]


def test_shorthand_keeps_a_formulas_meaning():
    """Against the formulas as the paper has them, with c_μ for its √μ."""
    assert lesson("theorem-2").proof[3].lines[0].formula.text.endswith("≤ c_μ/min(g, g^μ)")
    assert lesson("lemma-3").proof[1].lines[0].formula.text == "‖Lyap(D, I)‖ ≤ ‖K‖/q"
    assert lesson("theorem-3").proof[2].lines[0].formula.text.endswith("= Vᵀ R V − 2 Vᵀ Bᵀ E X")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"shows": ["K = 2"]}, "fits 0 of"),
        ({"shows": ["λmin(Q) I ⪯ Q"]}, "fits 2 of"),
        ({"shows": ["‖Lyap(D, I)‖"]}, "fits 0 of"),  # a true step, but under another move
        ({"runs": [Run("gramian", last="K = Lyap")]}, "1.1 in 0"),
        ({"runs": [Run("derivative"), Run("gramian", last="K = Lyap")]}, "1.5 in 2"),
        ({"runs": [Run("gone")]}, "must name one of the lesson's chains"),
        ({"uses": ["The Gramian"]}, "no earlier move"),
        ({"words": "Let «Z=»."}, "Z needs one definition"),
    ],
)
def test_a_move_that_does_not_fit_the_chains_is_refused(change, cause, monkeypatch):
    outline = catalog.outline("lemma-3")
    proof = (replace(outline.proof[0], **change), *outline.proof[1:])
    monkeypatch.setattr(catalog, "outline", lambda _: replace(outline, proof=proof))
    with pytest.raises(OutOfDate, match=cause):
        lqcheck.explain("lemma-3")


def test_a_letter_that_comes_before_its_definition_is_caught():
    marked = ["The gap is ΔK + M_T.", "Let «M_T» be the noise. So is «ΔK» and Y₁ in M_T."]
    early = reading.undefined((text, re.sub("[«»]", "", text)) for text in marked)
    assert [letter for letter, _ in early] == ["ΔK", "M_", "Y₁"]


@each_statement
def test_details_unfold_every_step_and_answer(statement):
    found = lesson(statement)
    printed = run_cli("explain", statement, "--details").stdout
    labels = re.findall(r"^    (\d+\.\d+) +(?:checked|assumed|false)", printed, re.MULTILINE)
    assert labels == [label for step in found.proof for label in step.covers]
    assert printed.count("Answer: ") == len(found.exercises)
    assert "Answer: " not in str(found)


# Worked by hand, but for the last, which comes from a separate program.
GRADED = {
    "theorem-2": (1 / 2, (math.sqrt(5) - 1) / 2),
    "theorem-3": (2 / 3, 2 / math.e - math.exp(-2)),
    "lemma-3": (1 / 10, 1.7435),
}


@pytest.mark.parametrize("statement", GRADED)
def test_a_central_lesson_has_graded_exercises_and_a_picture_that_moves(statement):
    easy, _, hard = exercises = lesson(statement).exercises
    assert [x.grade for x in exercises] == ["easy", "medium", "hard"]
    assert [x.true for x in exercises].count(False) == 1
    assert (easy.value, hard.value) == pytest.approx(GRADED[statement], rel=3e-5)
    assert len({frame.readout for frame in catalog.outline(statement).picture().frames}) > 10


def test_the_picture_of_regret_has_the_known_means():
    """Under the gain −2 up to T = 5, the mean of X² is (1 − exp(−4t))/4."""
    alpha, regret, deviation = catalog.outline("theorem-3").picture().plots[1].curves
    assert regret.y[-1] == pytest.approx(23 / 16, rel=2e-3)
    assert np.interp(regret.x[:-1], alpha.x, alpha.y) == pytest.approx(regret.y[:-1], abs=3e-3)
    assert deviation.y[-1] == pytest.approx(deviation.x[-1] / 4 - 1 / 16, rel=2e-3)


def test_a_missed_hypothesis_is_named_without_details():
    plant = lqcheck.System([[-1, 0], [0, -2]], [1, 1], np.diag([1, -0.1]))
    assert "Q is not positive definite" in " ".join(
        str(lqcheck.explain("lemma-3", system=plant)).split()
    )
