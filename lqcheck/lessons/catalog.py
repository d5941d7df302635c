"""Which module teaches which statement."""

from lqcheck.lessons.outline import Outline
from lqcheck.theory.statements import module_of


def outline(statement: str) -> Outline:
    return module_of(statement, f"{__package__}.statements").OUTLINE
