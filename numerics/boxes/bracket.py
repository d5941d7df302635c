"""The scale at which a box first fails, between a proof and a witness.

A witness comes first. Then the methods of proof take turns on the box just inside it. If that is
hard, they also climb toward it from below, so that something is proved whenever time runs out.
"""

import math
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Context
from fractions import Fraction

from lqcheck.numerics.boxes.budget import Budget, OutOfBudget
from lqcheck.numerics.boxes.certificate_check import BoxCertificate, Step, condition_flaw
from lqcheck.numerics.boxes.doubles import Sampler
from lqcheck.numerics.boxes.family import MOST_COEFFICIENTS, MOST_HURWITZ_ORDER, Family
from lqcheck.numerics.boxes.loop import Box, Point, scale_of, scaled
from lqcheck.numerics.boxes.subdivision import Subdivision
from lqcheck.numerics.boxes.witness import Failure, WitnessSearch
from lqcheck.numerics.rigorous.intervals import End, is_finite
from lqcheck.numerics.types import Progress, silent

SETTLED = Fraction(99, 100)  # a proof of this share of the witness's scale ends the search
_AIM = Fraction(992, 1000)
_POLISH = Fraction(99999, 100000)  # tried afterwards, if the first proof came cheaply
_FAR = 10**6  # without a witness or a proof for every scale, the climb ends here

# Seconds here are estimates from the sizes of things, so that one input always gets one answer
# unless the real budget runs out. All are tuning choices: none can make a proof wrong.
_TURN = 0.25
_OPENING = 10.0  # for the method that is likely to settle the question alone
_WAIT_FOR_LATE = 1.5  # without headway, before the costly methods join
_SMALL_LOOP = 10  # states, up to which Lyapunov functions may settle a box quickly
_LARGE_TABLE = 200_000  # coefficients of the characteristic polynomial, past which it is costly
_FOLLOWERS_SHARE = 0.15  # of a turn, for a method that did not win the last proof
_SMALL_HURWITZ, _LARGE_HURWITZ = 30_000, 300_000  # coefficients: tried first, and tried second
_MOST_SUSPECTS = 20  # that come to nothing, in one attempt

Attempt = Generator[float | Point, None, list[list[Step]] | None]


@dataclass(frozen=True)
class Bracket:
    """A proof of a scale, and a failure at a larger one. Either may be missing."""

    proof: BoxCertificate | None
    failure: Failure | None
    out_of_time: bool = False

    @property
    def certified(self) -> End:
        return self.proof.scale if self.proof else Fraction(0)

    @property
    def settled(self) -> bool:
        """Whether the true scale is known to 1%."""
        if self.failure is None:
            return not is_finite(self.certified)
        return self.certified >= SETTLED * self.failure.scale


def bracket(
    family: Family,
    ranges: Box,
    budget: Budget,
    *,
    goals: Iterable[Fraction] = (),
    suspects: Iterable[Point] = (),
    progress: Progress = silent,
) -> Bracket:
    """Bound the largest scale of `ranges` at which every loop of the family is stable.

    `goals` are scales to be decided even if they are within 1% of the truth. `suspects` are
    points at which the loop may fail.
    """
    search = _Search(family, ranges, budget, progress)
    try:
        search.find_witness(suspects)
        search.settle()
        search.polish()
        for goal in goals:
            search.decide(goal)
    except OutOfBudget:
        return Bracket(search.proof, search.failure, out_of_time=True)
    return Bracket(search.proof, search.failure)


class _Search:
    def __init__(self, family: Family, ranges: Box, budget: Budget, progress: Progress) -> None:
        self.family, self.ranges, self.budget, self.progress = family, ranges, budget, progress
        self.sampler = Sampler(family)
        self.witnesses = WitnessSearch(self.sampler, ranges)
        self.proof: BoxCertificate | None = None
        self.failure: Failure | None = None
        self.methods: list[str] = []
        self.searches: dict[str, list[Subdivision]] = {}
        # An attempt that is stuck, or whose proof the checker refused, becomes None.
        self.attempts: dict[tuple[str, End], Attempt | None] = {}
        self.idle_suspects: dict[tuple[str, End], int] = {}

    @property
    def state(self) -> Bracket:
        return Bracket(self.proof, self.failure)

    @property
    def top(self) -> End:
        """The scale whose proof would settle the question."""
        return _short(_AIM * self.failure.scale) if self.failure else math.inf

    def find_witness(self, suspects: Iterable[Point]) -> None:
        self.progress("Searching for a failure", 0, 1)
        self.failure = self.witnesses.first(self.budget)
        for point in suspects:
            scale = scale_of(point, self.ranges, self.family.loop.nominal)
            if scale < (_POLISH * self.failure.scale if self.failure else math.inf):
                self._keep(self.witnesses.failure_at(point))

    def settle(self) -> None:
        late = self._open()
        ceiling: End = math.inf  # the least scale that was given up
        on_rung = 0.0
        while not self.state.settled:
            self.budget.require()
            before, top = self.state, self.top
            self.progress("Proving the box", _percent(before), 100)
            rung = _between(before.certified, min(ceiling, top))
            if rung is not None and self._take_turns(rung, 2 * _TURN):
                on_rung = 0.0
                continue
            # The last step is worth its time only once the climb is near it, or has stalled.
            if rung is None or ceiling < top or 2 * before.certified >= top or not is_finite(top):
                self._take_turns(self.top, _TURN)
            if self.state != before:
                continue
            on_rung += 2 * _TURN
            patience = self.budget.left / (4 if self.proof else 16)
            if rung is not None and (self._is_stuck(rung) or on_rung > patience):
                ceiling, on_rung = rung, 0.0
            stuck = rung is None and self._is_stuck(top)
            if late and (stuck or on_rung > _WAIT_FOR_LATE):
                self.methods, late, ceiling = self.methods + late, [], math.inf
            elif stuck:
                return

    def _open(self) -> list[str]:
        """Choose the methods and let the likeliest go first. Returns those kept for later."""
        steps = (self.witnesses.up - self.witnesses.down / 2) / 100
        # The degree in a parameter is usually the rank with which it enters.
        table = self.sampler.states * math.prod(1 + int(r) for r in self.sampler.ranks(steps))
        self.methods = ["lyapunov"]
        if table > _LARGE_TABLE:
            if self.sampler.states <= _SMALL_LOOP:
                self._press("lyapunov", min(_OPENING, 0.4 * self.budget.left))
            return ["frequency"] * (table <= MOST_COEFFICIENTS)
        try:
            factors = self.family.factors(self.budget.part(0.4))
        except OutOfBudget:
            return []
        size = max((_hurwitz_size(factor.degrees()) for factor in factors), default=1)
        self.methods.insert(0, "frequency")
        if size > _SMALL_HURWITZ:
            self._press("frequency", _TURN)
        if size > _LARGE_HURWITZ:
            return ["hurwitz"] * (size <= 2 * MOST_COEFFICIENTS)
        self.methods.insert(0, "hurwitz")
        self._press("hurwitz", min(_OPENING, 0.7 * self.budget.left))
        return []

    def _press(self, method: str, seconds: float) -> None:
        """Try to settle the question with one method, anew whenever it finds a nearer failure."""
        tried = None
        while not self.state.settled and self.top != tried and method in self.methods:
            tried = self.top
            self._advance(method, tried, seconds if self.failure else _TURN)

    def polish(self) -> None:
        """Narrow the gap if that is cheap."""
        if self.proof and self.failure:
            self._advance(self.proof.method, _short(_POLISH * self.failure.scale), _TURN)

    def decide(self, goal: Fraction) -> None:
        """Prove a scale that lies in the gap, or find a failure within it."""
        while self._is_open(goal) and not self._is_stuck(goal):
            self._take_turns(goal, _TURN)

    def _take_turns(self, scale: End, turn: float) -> bool:
        """Let each method work on one scale, until one proves it or a failure is found within."""
        for method in list(self.methods):
            leader = self.proof.method if self.proof else self.methods[0]
            leads = method == leader or self.attempts.get((leader, scale), True) is None
            share = 1 if leads else _FOLLOWERS_SHARE if self.proof else 0.5
            if self._advance(method, scale, share * turn):
                self.methods.sort(key=lambda other: other != method)
                return True
            if self.failure and self.failure.scale <= scale:
                break
        return False

    def _is_stuck(self, scale: End) -> bool:
        return all(self.attempts.get((method, scale), True) is None for method in self.methods)

    def _advance(self, method: str, scale: End, seconds: float) -> bool:
        """Go on with one attempt for about this long. True if it ends in a proof."""
        key = method, scale
        if key not in self.attempts:
            # Attempts that are under way hold much memory, so only two scales keep theirs.
            self.attempts = {
                k: attempt
                for k, attempt in self.attempts.items()
                if attempt is None or k[1] in (scale, self.top)
            }
            hopeless = method == "lyapunov" and not is_finite(scale)
            self.attempts[key] = None if hopeless else self._attempt(method, scale)
        while (attempt := self.attempts[key]) and seconds > 0 and self._is_open(scale):
            try:
                event = next(attempt)
            except StopIteration as end:
                self.attempts[key] = None
                return end.value is not None and self._accept(method, scale, end.value)
            if isinstance(event, dict):
                self._follow(event, key)
            else:
                self.budget.require(event)
                seconds -= event
        return False

    def _is_open(self, scale: End) -> bool:
        return self.state.certified < scale and not (self.failure and self.failure.scale <= scale)

    def _attempt(self, method: str, scale: End) -> Attempt:
        if method not in self.searches:
            try:
                conditions = self.family.conditions(method, self.budget.part(0.4))
            except OutOfBudget:
                self.methods.remove(method)
                return None
            self.searches[method] = [Subdivision(self.sampler, c, self.budget) for c in conditions]
        proofs = []
        for search in self.searches[method]:
            steps = yield from search.run(scaled(self.ranges, self.family.loop.nominal, scale))
            if steps is None:
                return None
            proofs.append(steps)
        return proofs

    def _follow(self, point: Point, key: tuple[str, End]) -> None:
        """Look for a failure near a point that an attempt suspects."""
        count = self.idle_suspects[key] = self.idle_suspects.get(key, 0) + 1
        if count <= _MOST_SUSPECTS and self.witnesses.failure_at(point):
            self._keep(self.witnesses.near(point, self.budget))

    def _keep(self, failure: Failure | None) -> None:
        if failure and (self.failure is None or failure.scale < self.failure.scale):
            self.failure = failure

    def _accept(self, method: str, scale: End, proofs: list[list[Step]]) -> bool:
        """Nothing counts as proved until the checker agrees."""
        box = scaled(self.ranges, self.family.loop.nominal, scale)
        for search, steps in zip(self.searches[method], proofs, strict=True):
            if condition_flaw(self.family, search.condition, box, steps, self.budget):
                return False
        self.proof = BoxCertificate(self.family.loop, self.ranges, scale, method, proofs)
        return True


def _hurwitz_size(degrees: tuple[int, ...]) -> float:
    """A bound on the coefficients of the Hurwitz determinant. The last degree is that in s."""
    if degrees[-1] > MOST_HURWITZ_ORDER:
        return math.inf
    return math.prod(int(degree * (degrees[-1] - 1)) + 1 for degree in degrees[:-1])


def _between(low: End, high: End) -> End | None:
    """The next scale to try above one that is proved, or None if the two are close."""
    if not is_finite(high):
        return None if low >= _FAR else Fraction(10 * low or 1)
    if low >= _AIM * high or high < Fraction(1, 10**30):
        return None
    if not low:
        return _short(high / 32)  # a small box is proved quickly, and then something is known
    if high > 5 * low:
        return _short(3 * low)
    return _short((low + high) / 2)


def _short(scale: End) -> Fraction:
    """Rounded down to six digits."""
    return Fraction(Context(prec=6, rounding=ROUND_FLOOR).divide(*scale.as_integer_ratio()))


def _percent(state: Bracket) -> int:
    return int(100 * state.certified / state.failure.scale) if state.failure else 0
