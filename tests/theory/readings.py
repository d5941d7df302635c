"""Both sides of every step of a derivation in doubles, to test the checker's steps against."""

from lqcheck.lessons.step_values import Reader
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.terms import Term


def readings(derivation, values):
    """For each step its two sides, or None where they have no value.

    A symbol that some step equates with a formula, such as K′, need not be given.
    """
    claims = [step.claim for step in derivation.steps]
    values = dict(values)
    for claim in filter(None, claims):
        is_symbol = isinstance(claim.left, Term) and claim.left.kind == "symbol"
        if claim.relation == "=" and is_symbol:
            formula = Reader(values).pair(claim.right, claim.right)
            if formula:
                values.setdefault(text(claim.left), formula[0])
    reader = Reader(values)
    return tuple(reader.pair(claim.left, claim.right) if claim else None for claim in claims)
