"""The proof as a lecturer writes it: a few moves, each standing for a run of checked steps.

The author supplies only words. Every formula and status is read from the checked steps, which a
move names by the start of their text. A name that fits no step, or two, is an error, and so is a
checked step that belongs to no move, or to two. So a chain cannot change under a lesson unnoticed.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from lqcheck.lessons.parts import Argument, BoardLine, BoardStatus, BoardStep, Formula, LessonStep
from lqcheck.theory.algebra.claims import Assertion
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.quantities import Expression, norm
from lqcheck.theory.algebra.terms import Term, named
from lqcheck.theory.algebra.tidying import tidied
from lqcheck.theory.derivations.catalog import Derivation

# «Δ» marks the place where the words define a letter. «Δ=» also prints the checker's definition.
DEFINING = re.compile(r"«([^«»=]+)(=?)»")

Shorthand = Mapping[str, Expression]


class OutOfDate(LookupError):
    """A lesson does not fit the derivations that it teaches."""


@dataclass(frozen=True)
class Run:
    """The steps of a chain from `first` to `last`. Without them, from its start or to its end.

    Where the first step reads like another, `after` names the one before it instead.
    """

    chain: str
    first: str | None = None
    last: str | None = None
    after: str | None = None


@dataclass(frozen=True)
class Move:
    """One step at the blackboard.

    `shows` names the steps of its `runs` whose formulas are written up, and `supposes` the
    hypotheses of their chains that are written above those. `uses` names earlier moves.
    `abbreviates` names letters of those chains, to be written wherever their meaning occurs.
    """

    name: str
    words: str
    runs: Sequence[Run]
    shows: Sequence[str]
    uses: Sequence[str] = ()
    supposes: Sequence[str] = ()
    abbreviates: Sequence[str] = ()


@dataclass(frozen=True)
class Board:
    """A lesson's chains, the arguments that were made of them, and its own abbreviations."""

    chains: Sequence[Derivation]
    arguments: Sequence[Argument]
    shorthand: Shorthand

    def steps(self, moves: Sequence[Move]) -> tuple[BoardStep, ...]:
        """The moves with their formulas and statuses."""
        written: list[BoardStep] = []
        for move in moves:
            written.append(self._step(move, [earlier.name for earlier in written]))
        times = Counter(label for step in written for label in step.covers)
        every = (step for argument in self.arguments for step in argument.steps)
        if odd := [step for step in every if times[step.label] != 1]:
            listed = "; ".join(f"{step.label} in {times[step.label]}" for step in odd)
            raise OutOfDate(f"Each checked step belongs in one move, but there is {listed}.")
        return tuple(written)

    def words(self, marked: str, chains: Sequence[Derivation] = ()) -> str:
        """The words without their marks. A definition is sought in `chains`, or else in all."""
        return DEFINING.sub(
            lambda mark: self._definition(mark[1], chains or self.chains) if mark[2] else mark[1],
            marked,
        )

    def _definition(self, letter: str, chains: Sequence[Derivation]) -> str:
        if letter in self.shorthand:
            return f"{letter} = {text(self.shorthand[letter])}"
        return self._formula(_defined(letter, chains)).text

    def _step(self, move: Move, earlier: list[str]) -> BoardStep:
        if unknown := [name for name in move.uses if name not in earlier]:
            raise OutOfDate(f"{move.name!r} uses {unknown[0]!r}, which is no earlier move.")
        places = [place for run in move.runs for place in self._places(run)]
        chains = [self.chains[index] for index in dict.fromkeys(index for index, _ in places)]
        covered = [step for place in places if (step := self._taught(*place))]
        letters = {letter: _defined(letter, chains).right for letter in move.abbreviates}
        board = replace(self, shorthand={**letters, **self.shorthand})
        supposed = [self._hypothesis(start, chains) for start in move.supposes]
        lines = [BoardLine(board._formula(claim), None, "supposed", None) for claim, _ in supposed]
        lines += [board._line(start, places) for start in move.shows]
        return BoardStep(
            number=len(earlier) + 1,
            name=move.name,
            words=self.words(move.words, chains),
            lines=tuple(lines),
            uses=tuple(earlier.index(name) + 1 for name in move.uses),
            covers=tuple(step.label for step in covered),
            status=_status(covered, lines, any(chain.partial for _, chain in supposed)),
            key=any(step.key for step in covered),
        )

    def _places(self, run: Run) -> Iterator[tuple[int, int]]:
        """For each step of the run, which chain it is in, and where."""
        ids = [f"/{chain.id}" for chain in self.chains]
        fitting = [index for index, name in enumerate(ids) if name.endswith(f"/{run.chain}")]
        if len(fitting) != 1:
            raise OutOfDate(f"{run.chain!r} must name one of the lesson's chains: {ids}.")
        texts = [step.text for step in self.chains[fitting[0]].steps]
        first = _only(run.first, texts) if run.first else 0
        if run.after:
            first = _only(run.after, texts, last=True) + 1
        last = first + _only(run.last, texts[first:], last=True) if run.last else len(texts) - 1
        return ((fitting[0], place) for place in range(first, last + 1))

    def _taught(self, index: int, place: int) -> LessonStep | None:
        """None for a step after one that failed: an argument stops there."""
        steps = self.arguments[index].steps
        return steps[place] if place < len(steps) else None

    def _line(self, start: str, places: list[tuple[int, int]]) -> BoardLine:
        steps = [self.chains[index].steps[place] for index, place in places]
        chosen = _only(start, [step.text for step in steps])
        claim, taught = steps[chosen].claim, self._taught(*places[chosen])
        if claim is None:
            raise OutOfDate(f"The step {start!r} has no formula to show.")
        if taught is None:
            return BoardLine(self._formula(claim), None, "unproved", None)
        return BoardLine(self._formula(claim), taught.label, taught.status, taught.numbers)

    def _hypothesis(self, start: str, chains: list[Derivation]) -> tuple[Assertion, Derivation]:
        stated = {claim: chain for chain in chains for claim in chain.commitments.assumed}
        return [*stated.items()][_only(start, [claim.text for claim in stated])]

    def _formula(self, claim: Assertion) -> Formula:
        claim = tidied(claim)
        left, right = claim.left, claim.right
        for name, meaning in self.shorthand.items():
            shorter = _shortened(left, name, meaning), _shortened(right, name, meaning)
            if shorter[0] != shorter[1]:  # or the formula would only say that c = c
                left, right = shorter
            else:
                right = shorter[1]
        short = Assertion(left, claim.relation, right)
        return Formula(short.text, short.latex)


def _defined(letter: str, chains: Sequence[Derivation]) -> Assertion:
    """The definition that the chains give to a letter."""
    known = (claim for chain in chains for claim in chain.definitions)
    meanings = {claim.text: claim for claim in known if text(claim.left) == letter}
    if len(meanings) != 1:
        raise OutOfDate(f"{letter} needs one definition, and has {sorted(meanings)}.")
    return next(iter(meanings.values()))


def _only(start: str, texts: Sequence[str], *, last: bool = False) -> int:
    """The place of the one text that starts so. "…" skips anything, and "$" is the text's end.

    Neighbours that read alike count as one, and the place is that of their first, or `last`.
    """
    pattern = re.escape(start).replace("…", ".*").replace(r"\$", "$")
    fitting = [place for place, each in enumerate(texts) if re.match(pattern, each)]
    alike = len({texts[place] for place in fitting}) == 1
    if not alike or fitting[-1] - fitting[0] >= len(fitting):
        listed = "\n  ".join([texts[place] for place in fitting] or texts)
        raise OutOfDate(f"{start!r} must fit one step, and fits {len(fitting)} of:\n  {listed}")
    return fitting[-1] if last else fitting[0]


def _shortened(side: Expression, name: str, meaning: Expression) -> Expression:
    """The same quantity, with a letter wherever its meaning occurs."""
    if not isinstance(side, Term):
        if isinstance(meaning, Term):
            return side.xreplace({norm(meaning): norm(named(name, meaning))})
        letter = sp.Symbol(name, real=True, positive=meaning.is_positive)
        return side.subs(meaning, letter).subs(1 / meaning, 1 / letter)
    if side == meaning:
        return named(name, side)
    if side.kind in ("symbol", "named"):
        return side
    if isinstance(meaning, Term) and side.kind == meaning.kind == "product":
        size = len(meaning.args)
        for start in range(len(side.args) - size + 1):
            if side.args[start : start + size] == meaning.args:
                factors = (*side.args[:start], named(name, meaning), *side.args[start + size :])
                return _shortened(Term("product", factors, side.shape), name, meaning)
    parts = (
        _shortened(x, name, meaning) if isinstance(x, Term | sp.Expr) else x for x in side.args
    )
    return Term(side.kind, tuple(parts), side.shape)


def _status(covered: list[LessonStep], lines: list[BoardLine], open_ended: bool) -> BoardStatus:
    """The weakest link. A move is `open_ended` if it supposes what no chain establishes."""
    found = {part.status for part in covered} | {line.status for line in lines}
    if "false" in found:
        return "false"
    if "unproved" in found or not covered:
        return "unproved"
    if open_ended:
        return "assumed"
    return "cited" if "assumed" in found else "checked"
