"""Each proof at blackboard length: its tie to the checked steps, its letters and its length."""

import pytest

from lqcheck.lessons import catalog
from lqcheck.theory.statements import TITLES
from tests.lqcheck.lessons import reading
from tests.lqcheck.lessons.test_explain import lesson

each_statement = pytest.mark.parametrize(
    "statement", [x for x in TITLES if catalog.outline(x).proof]
)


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
