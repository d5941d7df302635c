"""Lessons: their parts, their tie to the checked proofs, their numbers, and the command."""

import json
import math
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.linalg import solve_continuous_are

import lqcheck
from lqcheck.lessons import arguments, catalog, numbers
from lqcheck.lessons.outline import Choice, Problem, Way
from lqcheck.lessons.statements import lemma4_suboptimal_cost
from lqcheck.theory.derivations.catalog import derivation, derivations
from lqcheck.theory.statements import TITLES
from tests.support import SHARED, needs_shared, run_cli

each_statement = pytest.mark.parametrize("statement", TITLES)


@cache
def lesson(statement, system=None):
    return lqcheck.explain(statement, system=system)


def chain(found, name):
    return next(x for x in found.derivations if x.id.endswith(f"/{name}"))


def last(argument, start):
    return [step for step in argument.steps if step.text.startswith(start)][-1]


def assert_true_steps_read_true(found):
    """In every derivation whose hypotheses the system meets."""
    for argument in found.derivations:
        if any(numbers.UNMET in note for note in argument.notes):
            continue
        for step in argument.steps:
            if step.numbers and step.status != "false":
                assert step.numbers.holds is not False, step
                size = max(1, abs(step.numbers.left or 0))
                assert (step.numbers.residual or 0) <= 1e-7 * size, step


@each_statement
def test_a_lesson_has_every_part(statement):
    found = lesson(statement)
    parts = (found.claim, found.idea, found.letters, found.example, found.breakage)
    text = " ".join(run_cli("explain", statement, "--details").stdout.split())
    for part in (*parts, *found.hypotheses, found.exercise.question, found.exercise.answer):
        assert part
        assert " ".join(part.split()) in text
    assert found.hypotheses
    assert sum(step.key for step in found.steps) == 1
    assert all(step.reason and step.how and step.numbers is None for step in found.steps)
    assert found.erratum or all(step.status != "false" for step in found.steps)
    assert all(step.counterexample for step in found.steps if step.status == "false")


@each_statement
def test_the_steps_are_those_that_theory_checked(statement):
    found = lesson(statement)
    assert {x.id for x in found.derivations} >= {x.id for x in derivations(statement)}
    for argument in found.derivations:
        source = derivation(argument.id)
        end = source.steps.index(source.failure) + 1 if source.failure else None
        expected = [(x.text, x.latex, x.reason, x.how, x.ok) for x in source.steps[:end]]
        assert expected == [
            (x.text, x.latex, x.reason, x.how, x.status in ("checked", "assumed"))
            for x in argument.steps
        ]


@each_statement
def test_an_outline_names_only_steps_and_derivations_that_exist(statement):
    outline, found = catalog.outline(statement), lesson(statement)
    for start in outline.slack:
        assert any(step.text.startswith(start) for step in found.steps), start
    names = {x.id.partition("/")[2] for x in found.derivations}
    assert set(outline.choices) == names


def test_a_step_that_the_checker_loses_is_not_taught_as_checked(monkeypatch):
    source = derivation("lemma-4/excess-cost")
    steps = (source.steps[0], replace(source.steps[1], ok=False), *source.steps[2:])
    monkeypatch.setattr(arguments, "derivation", lambda _: replace(source, steps=steps))
    found = lqcheck.explain("lemma-4")
    assert [step.status for step in found.steps] == ["checked", "unproved"]
    assert [step.status for step in found.proof][-1] == "unproved"
    details = run_cli("explain", "lemma-4", "--details").stdout
    assert "could not be proved, which does not make it false" in details


def test_only_the_partial_arguments_disclaim_a_proof():
    partial = [x for x in TITLES if "no proof of the statement" in lesson(x).standing]
    assert partial == ["theorem-4", "proposition-1"]


# Worked by hand, but for ε₀, whose figure comes from a separate program.
ANSWERS = {
    "theorem-1": (32, None),
    "theorem-2": ((math.sqrt(544) - 22) / 30, False),
    "epsilon-0": (2.65105, False),
    "theorem-3": (-math.exp(-2) / 2, False),
    "theorem-4": (15, False),
    "proposition-1": (1 / 6, None),
    "lemma-1": (1 / 3, None),
    "lemma-2": (math.exp(9 / 8) / 2, None),
    "lemma-3": (-8 / 5, None),
    "lemma-4": (3, False),
    "lemma-5": (1 / 4, True),
    "lemma-6": (16, None),
}


@each_statement
def test_an_exercise_has_the_known_answer(statement):
    exercise, (value, true) = lesson(statement).exercise, ANSWERS[statement]
    assert (exercise.value, exercise.check) == pytest.approx((value, value), rel=2e-6)
    assert exercise.true is true
    assert exercise.answer.startswith(f"{true}.") == (true is not None)


@pytest.mark.parametrize("wrong", [1.00001, -1, math.nan, 1 + 1e-9])
def test_two_ways_that_disagree_in_value_or_verdict_are_caught(wrong):
    problem = Problem("?", ".", Way(wrong, "one way"), Way(1, "another"), lambda x: x <= 1)
    with pytest.raises(lqcheck.UndecidedError, match="fault in lqcheck"):
        problem.checked()


def test_a_lesson_with_a_wrong_answer_is_not_printed(monkeypatch):
    monkeypatch.setattr(lemma4_suboptimal_cost, "_excess", lambda gain: (gain + 1) ** 2)
    result = run_cli("explain", "lemma-4")
    assert result.exit_code != 0
    assert result.stdout == ""
    assert "exercise's answer" in result.stderr


@each_statement
@pytest.mark.parametrize("system", ["x29a", "jordan-block", "integrator"])
def test_true_steps_read_true_on_a_system(statement, system):
    found = lesson(statement, system)
    assert not any(numbers.UNMET in note for x in found.derivations for note in x.notes)
    assert any(step.numbers and step.numbers.left for step in found.steps)
    assert_true_steps_read_true(found)
    assert max(map(len, str(found).splitlines())) <= 100


@each_statement
def test_a_plant_without_an_input(statement):
    found = lqcheck.explain(statement, system=lqcheck.System([[-1, 2], [0, -1]], [0, 0]))
    assert_true_steps_read_true(found)
    assert not re.search(r"\b(nan|inf)\b", str(found))


@needs_shared
@pytest.mark.parametrize("name", ["carex_2_6_badly_scaled", "carex_3_1_vehicle_string"])
@pytest.mark.parametrize("statement", ["theorem-2", "theorem-3", "lemma-3"])
def test_benchmark_plants(statement, name):
    found = lqcheck.explain(statement, system=SHARED / "plants" / f"{name}.json")
    assert any(step.numbers and step.numbers.holds for step in found.steps)
    assert "the fault lies with these doubles" not in found.to_json()


def test_lemma_3_shows_where_the_aircraft_loses_its_factor():
    plant = lqcheck.load("x29a")
    argument = chain(lesson("lemma-3", "x29a"), "beta-star")
    end = last(argument, "‖ΔL‖ ≤ E")
    radius, beta = 0.0122058, 11687  # from a separate program
    assert end.numbers.right == pytest.approx(beta * radius, rel=1e-4)

    def gain(B):
        return -B.T @ solve_continuous_are(plant.A, B, plant.Q, plant.R)

    # The steepest change of B, by finite differences and a power iteration.
    units = np.eye(plant.B.size).reshape(-1, *plant.B.shape)
    slopes = np.array([gain(plant.B + 1e-7 * unit) - gain(plant.B) for unit in units])
    error = np.ones(plant.B.shape)
    for _ in range(20):
        u, _, vt = np.linalg.svd(np.tensordot(error.ravel(), slopes, 1))
        u, _, vt = np.linalg.svd((slopes @ vt[0] @ u[:, 0]).reshape(error.shape), False)
        error = u @ vt
    moves = [
        np.linalg.norm(gain(plant.B + x * error) - gain(plant.B), 2) for x in (radius, -radius)
    ]
    assert any(end.numbers.left == pytest.approx(move, rel=1e-3) for move in moves)

    notes = " ".join(argument.notes)
    assert f"loose: step {end.label} (×290)" in notes
    assert f"given away at step {last(argument, '‖K₀′‖ ≤').label} " in notes
    # The losses that the note names account for the bound on ‖ΔK‖.
    starts = ("‖ΔK‖ ≤ ‖K₀′‖", "‖K₀′‖ ≤", "‖Lyap(D₀, I)‖ ≤", "‖L₀‖ ≤ ‖K₀‖")
    product = math.prod(last(argument, start).numbers.ratio for start in starts)
    assert product == pytest.approx(last(argument, "‖ΔK‖ ≤ 2").numbers.ratio, rel=1e-3)


def test_the_false_step_of_theorem_2_fails_only_on_a_block():
    block, diagonal = (
        chain(lesson("theorem-2", system), "printed-chain").steps[-1].numbers
        for system in ("jordan-block", "x29a")
    )
    assert (block.left, block.right) == pytest.approx(((1 + math.sqrt(5)) / 2, math.sqrt(2)))
    assert block.holds is False
    assert "true of this system, though not of all" in diagonal.text


def test_integrals_and_means_have_their_values():
    """On the integrator under the gain −2, up to T = 1. The optimal gain is −1."""
    regret = last(chain(lesson("theorem-3", "integrator"), "by-ito"), "R_T =").numbers
    from_one = 5 * (1 - math.exp(-4)) / 4 - (1 - math.exp(-2))
    assert (regret.left, regret.right) == pytest.approx((from_one, from_one))
    gram = 1 / 4 - (1 - math.exp(-4)) / 16  # 𝔼∫X² dt from X(0) = 0
    cost = last(chain(lesson("theorem-1", "integrator"), "average-cost"), "J_T").numbers
    assert (cost.left, cost.right) == pytest.approx((1 + gram, 1 + gram))
    bound = last(lesson("lemma-2", "integrator").derivations[0], "s ≤").numbers
    assert (bound.left, bound.right) == pytest.approx((50 / 51, math.log(51 * 20**2)))


def test_an_unmet_hypothesis_is_named_and_no_looseness_is_claimed():
    plant = lqcheck.System([[-1, 0], [0, -2]], [1, 1], np.diag([1, -0.1]))
    notes = " ".join(chain(lqcheck.explain("epsilon-0", system=plant), "uniform-bounds").notes)
    assert "Q is not positive definite (least eigenvalue −0.1)" in notes
    assert "loose" not in notes


def test_doubles_that_contradict_a_proved_step_take_the_blame():
    values = {name: np.eye(1) for name in "ABQRK"}  # K is not the Riccati solution
    system = lqcheck.load("integrator")
    _, found = numbers.read(derivation("lemma-3/gramian"), Choice("", values), system)
    assert any("the fault lies with these doubles" in x.text for x in found)


def test_json_has_the_steps():
    document = json.loads(run_cli("explain", "theorem-2", "--system", "x29a", "--json").stdout)
    found = lesson("theorem-2", "x29a")
    assert document == found.to_dict()
    assert [x["text"] for x in document["steps"]] == [x.text for x in found.steps]
    assert {x["derivation"] for x in document["steps"]} == {
        x["id"] for x in document["derivations"]
    }
    assert {x["status"] for x in document["steps"]} == {"checked", "false"}
    assert document["system"]["name"] == "x29a"


@each_statement
def test_the_command_prints_within_100_columns(statement):
    result = run_cli("explain", statement)
    assert (result.exit_code, result.stdout) == (0, f"{lesson(statement)}\n")
    assert max(map(len, result.stdout.splitlines())) <= 100


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "Give ID"),
        (["theorem2"], "Did you mean theorem-2?"),
        (["lemma-4", "--latex", "--json"], "Give one of them"),
        (["lemma-4", "--system", "missing.json"], "missing.json"),
        (["lemma-4", "--system", "lost.json"], "not stabilizable"),
        (["lemma-4", "--html", "nowhere/page.html"], "nowhere"),
    ],
)
def test_bad_input_is_refused(words, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lost.json").write_text('{"A": [[1]], "B": [[0]]}')
    result = run_cli("explain", *words)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in " ".join(result.stderr.split())


def test_bad_arguments_are_refused():
    for statement in (None, 2, ["lemma-4"], ""):
        with pytest.raises(lqcheck.InputError, match="No statement is called"):
            lqcheck.explain(statement)
    with pytest.raises(lqcheck.InputError, match="at most 150"):
        lqcheck.explain("lemma-4", system=lqcheck.System([[-1]], np.ones((1, 151))))


def test_a_name_stays_text_in_the_terminal():
    name = "<script>alert(1)</script>[bold] :smile: 飛行機"
    plant = lqcheck.System([[0]], [[1]], name=name, source="\x1b[2J" + "x" * 300)
    text = str(lqcheck.explain("lemma-4", system=plant))
    assert name in text
    assert "\x1b" not in text
    assert max(map(len, text.splitlines())) <= 100
