"""What checking a derivation leaves behind: its steps, and what it assumed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from lqcheck.theory.algebra.claims import Assertion, Relation, equal
from lqcheck.theory.algebra.quantities import Expression
from lqcheck.theory.algebra.reduction import Certificate
from lqcheck.theory.algebra.terms import Term
from lqcheck.theory.algebra.tidying import tidied
from lqcheck.theory.counterexamples.search import Setting, symbols_of
from lqcheck.theory.statements import Form

Kind = Literal["identity", "inequality", "cited"]


@dataclass(frozen=True)
class Step:
    """One line of a derivation.

    `reason` says why it is true, `rule` names what was applied and `how` says what was checked.
    A step that is not `ok` is `refuted` only if `counterexample` holds values that meet every
    hypothesis made so far and break the step. Otherwise it just could not be proved.
    """

    kind: Kind
    reason: str
    rule: str
    how: str
    ok: bool
    claim: Assertion | None = None
    counterexample: Mapping[str, Any] | None = None
    certificate: Certificate = field(default=(), repr=False)
    words: str = ""  # in place of a claim, where the step is about the chain as a whole

    # Typesetting costs more than checking does, so it waits until someone reads the step.
    @property
    def text(self) -> str:
        return tidied(self.claim).text if self.claim else self.words

    @property
    def latex(self) -> str:
        return tidied(self.claim).latex if self.claim else ""

    @property
    def refuted(self) -> bool:
        return self.counterexample is not None

    @property
    def left(self) -> Expression | None:
        return self.claim.left if self.claim else None

    @property
    def right(self) -> Expression | None:
        return self.claim.right if self.claim else None

    @property
    def relation(self) -> Relation | None:
        return self.claim.relation if self.claim else None


@dataclass
class Commitments:
    """What a chain has taken on, which limits what it may go on to do."""

    assumed: list[Assertion] = field(default_factory=list)  # the hypotheses proper
    fixed: set[Expression] = field(default_factory=set)  # symbols that a theorem has given a value
    on_event: bool = False  # whether some facts hold only with a certain probability
    # What a fixed symbol is, where no note says so. Without it, "some K" would read as "every K".
    origins: list[str] = field(default_factory=list)
    # Symbols that a step used as numbers, here or in an earlier result. If one is a size, the
    # conclusion may need two matrices to share it.
    counted: set[Expression] = field(default_factory=set)

    def copy(self) -> "Commitments":
        return Commitments(
            [*self.assumed], {*self.fixed}, self.on_event, [*self.origins], {*self.counted}
        )


@dataclass(frozen=True)
class Derivation:
    """A checked chain of steps. `scope` says exactly what it establishes.

    `result` and the named `results` are read off the `conclusions`. They are None and empty if a
    step failed. `cites` names the theorems assumed, here or in a chain that this one rests on.
    `correction` marks a printed chain that is known to need repair; it is attached after the
    checking is over. A `partial` chain checks a piece of a proof whose hard step no chain here
    establishes.
    """

    name: str
    statement: str
    form: Form
    title: str
    scope: str
    hypotheses: tuple[str, ...]
    steps: tuple[Step, ...]
    conclusions: tuple[Assertion, ...]
    result: Expression | None
    results: Mapping[str, Expression] = field(compare=False)
    cites: tuple[str, ...]
    rests_on: tuple[str, ...]
    correction: str | None
    partial: bool
    setting: Setting = field(repr=False, compare=False)
    commitments: Commitments = field(repr=False, compare=False)

    @property
    def id(self) -> str:
        return f"{self.statement}/{self.name}"

    @property
    def failure(self) -> Step | None:
        return next((step for step in self.steps if not step.ok), None)

    @property
    def symbols(self) -> list[Expression]:
        """The free symbols of its hypotheses and steps."""
        return symbols_of(*self.setting.constraints, *(x.claim for x in self.steps if x.claim))

    @property
    def definitions(self) -> tuple[Assertion, ...]:
        """The abbreviations that it uses anywhere, each after those within it."""
        steps = [step.claim for step in self.steps if step.claim]
        claims = [*self.setting.constraints, *steps, *self.setting.mentioned, *self.conclusions]
        parts = dict.fromkeys(part for claim in claims for part in claim.contents)
        names = [part for part in parts if isinstance(part, Term) and part.kind == "named"]
        return tuple(equal(name, name.args[1]) for name in names)


# A printed chain that is known to fail, not yet built. Most commands never ask for one, and the
# search for its counterexample takes time.
Deferred = Callable[[], Derivation]
