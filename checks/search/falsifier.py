"""Searches for a counterexample to a claim: where the trials go.

The search is a series of heats. Each draws fresh systems and then pushes the most promising, in
rounds that each keep fewer of them. The first heat takes every size, and each later one just one
or two, so that a bound that scalars attain cannot draw all the effort to scalars. In a
long search, further heats start from the earlier ones' finalists, grown to the largest sizes. The
last of the trials go to the winners of the heats.
"""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import cycle

from lqcheck.checks.context import Run
from lqcheck.checks.results import Outcome, Verdict
from lqcheck.checks.search import free
from lqcheck.checks.search.claim import Claim
from lqcheck.checks.search.conclusion import conclude, refutation
from lqcheck.checks.search.descent import Descent
from lqcheck.checks.search.families import draw, pick
from lqcheck.checks.search.growth import grown, scaled_to_fit
from lqcheck.checks.search.idle import idle_parts
from lqcheck.checks.search.points import Point
from lqcheck.checks.search.record import Coverage
from lqcheck.checks.search.referee import Referee, Refuted
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.types import Progress, silent

TRIALS = 1500  # for each of the paper's claims

_HEAT, _SHORTEST_HEAT = 1000, 20  # trials
_LONG = 2000  # trials, past which a claim that balls cannot run is refused after the first heat
_MOST_HEATS = 64  # past this, more trials make longer heats
_FINAL = 0.25  # the share of all trials that goes to the winners
_GROWING = 0.06  # the part of that share that goes to each heat of grown systems
_GROWING_FROM = 5000  # trials; a shorter search has too few finalists, and no trials to spare
_GROWN_SIZES, _LEAST_GROWN = 2, 4  # how many of the largest sizes get one, and their least states
_DRAWN = 0.25  # the share of a heat that goes to fresh systems
_ROUNDS = ((0.4, 10), (0.3, 4), (0.3, 2))  # the share of the rest, and the starts that get it
_BY_LOT = 4  # of the first round's starts

# The numbers of states that each heat draws in turn. Most counterexamples are small, and small ones
# are found sooner, so small sizes come up more often.
_GROUPS = ((2, 3, 1, 2, 4, 6, 3, 2, 5, 2, 1, 3), (2,), (3,), (6,), (1, 2), (4,), (5,), (2, 3))

_SMALLER, _SMALLER_HEATS = ((1, 2, 2), (3,)), 2  # where, and how long, to seek a smaller witness

_TIGHT = 0.01  # a descent that stalls below this score is probably at a case of equality

Objective = Callable[[Point], float]
Source = Callable[[int, Objective], tuple[float, Point]]  # a start with that many states, scored


def search(claim: Claim, run: Run, trials: int = TRIALS, progress: Progress = silent) -> Outcome:
    """`refuted` with a confirmed witness, or `holds`. Raises UndecidedError if it is neither."""
    outcome, _ = explore(claim, run, trials, progress)
    if outcome.verdict is Verdict.INCONCLUSIVE:
        raise UndecidedError(outcome.summary)
    return outcome


def explore(claim: Claim, run: Run, trials: int, progress: Progress) -> tuple[Outcome, Coverage]:
    """The verdict, and what the search covered."""
    state = _Search(claim, run, trials, progress)
    try:
        state.run()
    except Refuted as found:
        return refutation(state.referee, state.smallest(found))
    return conclude(state.referee, trials)


class _Search:
    def __init__(self, claim: Claim, run: Run, budget: int, progress: Progress) -> None:
        self.claim, self.budget, self.progress = claim, budget, progress
        self.rng = run.rng("search")
        self.referee = Referee(claim, self.rng)
        self._heats = enumerate(_sizes_of_heats(claim.states))
        self._finalists: list[Descent] = []  # of every heat so far
        self._idle: frozenset[str] = frozenset()
        self._probing_rng = run.rng("idle parts")

    def run(self) -> None:
        winners = self._heats_until((1 - _FINAL) * self.budget)
        if self.budget >= _GROWING_FROM:
            winners += self._growing_heats()
        for share, starts in ((0.5, max(2, len(winners) // 2)), (1, 2)):
            winners = self._round(winners, starts, share * (self.budget - self.referee.spent))
        self._heats_until(self.budget)  # what descents at equality did not use
        self.referee.finish()

    def smallest(self, found: Refuted) -> Refuted:
        """A counterexample with fewer states, if a short search finds one.

        Leaving out a state seldom keeps a violation, and a small witness is the one that teaches.
        """
        for sizes in _SMALLER:
            allowed = [size for size in sizes if size in self.claim.states]
            if allowed and sizes[-1] < len(found.reading.witness["A"]):
                try:
                    for _ in range(_SMALLER_HEATS):
                        self._heat(self._fresh, allowed, min(_HEAT, self.budget) / 2, by_decay=True)
                except Refuted as smaller:
                    return smaller
        return found

    def _heats_until(self, end: float) -> list[Descent]:
        """The winner of each."""
        length, winners = max(_HEAT, self.budget / _MOST_HEATS), []
        while (left := end - self.referee.spent) >= _SHORTEST_HEAT:
            heat, sizes = next(self._heats)
            budget = left / max(1, round(left / length))
            winners += self._heat(self._fresh, sizes, budget, by_decay=heat % 3 != 2)[:1]
            if heat == 0 and winners and self.budget > _LONG:
                self.referee.rehearse(winners[0].point)
        return winners

    def _growing_heats(self) -> list[Descent]:
        """The winner of each. The last may grow the finalists of the one before."""
        winners = []
        for states in sorted(self.claim.states)[-_GROWN_SIZES:]:
            if states >= _LEAST_GROWN and self._growable(states):
                budget = _GROWING * self.budget
                winners += self._heat(self._grown, [states], budget, by_decay=True)[:1]
        return winners

    def _heat(
        self, source: Source, sizes: Sequence[int], budget: float, by_decay: bool
    ) -> list[Descent]:
        end = self.referee.spent + budget
        descents = self._starts(source, sizes, _DRAWN * budget, by_decay)
        if not descents:  # the hypotheses are rarely met, so look for longer
            descents = self._starts(source, sizes, 2 * _DRAWN * budget, by_decay)
        rest = end - self.referee.spent
        descents = self._varied(descents, _ROUNDS[0][1])
        for share, starts in _ROUNDS:
            descents = self._round(descents, starts, share * rest)
        self._finalists += descents
        return descents

    def _starts(
        self, source: Source, sizes: Sequence[int], budget: float, by_decay: bool
    ) -> list[Descent]:
        """The tightest system of each family, size and block size."""
        objective = functools.partial(self.referee.score, by_decay=by_decay)
        best: dict[tuple[object, ...], tuple[float, Point]] = {}
        end = self.referee.spent + budget
        for states in cycle(sizes):
            if self.referee.spent >= end:
                break
            score, point = source(states, objective)
            # A case of equality may be next to a violation, or a dead end. Both kinds get a start.
            kind = point.family, states, point.shape[1] >= states, point.blocks[:1], score < _TIGHT
            if score < best.get(kind, (math.inf,))[0]:
                best[kind] = score, point
        self._report()
        if not self._finalists:
            points = [point for _, point in best.values()]
            self._idle = idle_parts(self.referee, points, self._probing_rng)
        # Where a closed loop is prescribed, A and B are computed from all the other parts.
        return [
            Descent(objective, point, score, self._idle if "A" in point.parts else ())
            for score, point in best.values()
        ]

    def _varied(self, descents: list[Descent], count: int) -> list[Descent]:
        """The best starts, and some by lot: a loose start may be the one that falls furthest."""
        ranked = _worth_pushing(descents, len(descents))
        best, others = ranked[: count - _BY_LOT], ranked[count - _BY_LOT :]
        return best + [others[k] for k in self.rng.permutation(len(others))[:_BY_LOT]]

    def _round(self, descents: list[Descent], starts: int, budget: float) -> list[Descent]:
        chosen = _worth_pushing([descent for descent in descents if not descent.stuck], starts)
        for descent in chosen:
            descent.advance(int(budget / len(chosen)), self.rng)
            self._report()
        return _worth_pushing(chosen, starts)

    def _fresh(self, states: int, objective: Objective) -> tuple[float, Point]:
        """A system with the second plant and the free variables that the claim asks for."""
        claim, rng = self.claim, self.rng
        point = draw(rng, pick(rng, claim.families), states, claim.inputs, claim.time == "discrete")
        parts = free.draw_second_plant(rng, point) if claim.within else {}
        for name, kind in claim._kinds.items():
            parts |= free.draw_variable(rng, name, kind, point)
        point = point.with_parts(parts)
        return objective(point), point

    def _grown(self, states: int, objective: Objective) -> tuple[float, Point]:
        """An extension of a smaller finalist, more often of one that is nearly as large."""
        points = self._growable(states)
        point = max(pick(self.rng, points), pick(self.rng, points), key=lambda p: p.shape[0])
        return scaled_to_fit(self.rng, grown(self.rng, point, states, self.claim.inputs), objective)

    def _growable(self, states: int) -> list[Point]:
        points = (descent.point for descent in self._finalists)
        return [point for point in points if point.shape[0] < states and not point.blocks]

    def _report(self) -> None:
        self.progress("searching", min(int(self.referee.spent), self.budget), self.budget)


def _sizes_of_heats(allowed: Sequence[int]) -> Iterator[list[int]]:
    for group in cycle(_GROUPS):
        if sizes := [size for size in group if size in allowed]:
            yield sizes


def _worth_pushing(descents: list[Descent], count: int) -> list[Descent]:
    """Best first. Where a true bound is attained, descents crowd at zero: they get few places."""
    ranked = sorted(descents, key=lambda descent: descent.promise)
    stalled = [descent for descent in ranked if descent.score < _TIGHT and descent.promise > -1e-6]
    # Equality is a dead end for scalars more often than for larger systems.
    stalled.sort(key=lambda descent: descent.point.shape[0] == 1)
    crowd = stalled[count // 3 :]
    return ([descent for descent in ranked if descent not in crowd] + crowd)[:count]
