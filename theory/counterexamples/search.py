"""Rational examples that meet a derivation's hypotheses, and counterexamples among them."""

from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field, fields
from typing import Any

from flint import fmpq

from lqcheck.theory.algebra.claims import Assertion
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.quantities import Expression, Measured, depends_on_horizon, mentions
from lqcheck.theory.algebra.terms import Term, diagonal, horizon, time, time_left
from lqcheck.theory.counterexamples.exact_values import Instance

TRIALS = 90


@dataclass
class Setting:
    """The hypotheses in force.

    `recipes` suggest how to meet them, and are not trusted: every example is tested against the
    `constraints`, which are the hypotheses and what cited theorems say of the symbols that they
    bring in. A symbol in `defined` has just that value, which need not be rational.
    `motions` has the drift and noise of each state, which leave one instant's values
    free. `notes` are the conditions that only words can state, and `described` has the
    terms that they speak of and that no claim need mention.
    """

    constraints: list[Assertion] = field(default_factory=list)
    recipes: dict[Any, Any] = field(default_factory=lambda: {time_left: horizon - time})
    motions: dict[Term, tuple[Term, Term]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    defined: dict[Term, Term] = field(default_factory=dict)
    described: list[Term] = field(default_factory=list)

    def copy(self) -> "Setting":
        return Setting(*(copy(getattr(self, part.name)) for part in fields(self)))

    @property
    def mentioned(self) -> list[Assertion]:
        """x = x for each term of a motion or a note, so that what is asked of claims covers it."""
        moving = [part for X, motion in self.motions.items() for part in (X, *motion)]
        return [Assertion(x, "=", x) for x in (*moving, *self.described, *self.defined.values())]

    @property
    def expressions(self) -> list[Expression]:
        """All that ties symbols together: the constraints' sides, motions and notes."""
        claims = (*self.constraints, *self.mentioned)
        return [side for claim in claims for side in (claim.left, claim.right)]

    @property
    def leaves_horizon_free(self) -> bool:
        """Whether T may tend to infinity. A note may tie its symbols to T in words alone."""
        return not self.notes and not any(map(depends_on_horizon, self.expressions))

    def examples(self, *claims: Assertion, trials: int = TRIALS) -> Iterator[Instance]:
        """Seeded examples for the symbols of these claims, the simplest first."""
        definitions = [Assertion(x, "=", value) for x, value in self.defined.items()]
        every = symbols_of(*self.constraints, *definitions, *claims)
        symbols = [x for x in every if x not in self.defined]
        if time in symbols and horizon in symbols:
            symbols.append(time_left)  # its sign says that t ≤ T
        recipes = self.recipes | self.defined
        parts = (part for claim in (*self.constraints, *claims) for part in claim.contents)
        shapes = dict.fromkeys(size for x in parts if isinstance(x, Term) for size in x.shape)
        sizes = dict.fromkeys(x for size in shapes for x in sorted(size.free_symbols, key=str))
        for seed in range(trials):
            example = Instance(recipes=recipes, seed=seed, spread=1 + 3 * seed // trials)
            well_declared = all(map(example.respects, [*symbols, *sizes]))
            if well_declared and all(map(example.holds, self.constraints)):
                yield example

    def counterexample(self, claim: Assertion) -> dict[str, Any] | None:
        """Exact values of the symbols on which the claim is certainly false, and its two sides."""
        if mentions(claim.left, "at") or mentions(claim.right, "at"):
            return None  # the ends of a path are tied together by the motion between them
        for example in self.examples(claim):
            if example.holds(claim) is False:
                symbols = symbols_of(*self.constraints, claim)
                values = {text(symbol): symbol for symbol in symbols}
                values |= {"left side": claim.left, "right side": claim.right}
                return {name: _plain(example.value(part)) for name, part in values.items()}
        return None


def symbols_of(*claims: Assertion) -> list[Expression]:
    """The free symbols: matrices, and scalars other than norms and the like."""
    parts = dict.fromkeys(part for claim in claims for part in claim.contents)
    return [
        part
        for part in parts
        if (part.kind in ("symbol", "at") if isinstance(part, Term) else type(part) is not Measured)
        and part != diagonal
    ]


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return [[_plain(entry) for entry in row] for row in value.tolist()]
    if isinstance(value, fmpq):
        return str(value)
    return value.str(10, more=True)
