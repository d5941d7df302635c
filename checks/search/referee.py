"""Tries points in doubles, and has balls decide on each violation that is worth their time."""

import functools
import math
from collections import Counter
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from lqcheck.checks.search.arithmetic import Excluded
from lqcheck.checks.search.case import Case, unknown_name
from lqcheck.checks.search.claim import Claim
from lqcheck.checks.search.descent import Descent
from lqcheck.checks.search.families import Rng
from lqcheck.checks.search.points import Point
from lqcheck.checks.search.record import Record
from lqcheck.checks.search.shrink import shrink
from lqcheck.checks.search.slack import BITS, MORE_BITS, AtTheRadius, Reading, read
from lqcheck.checks.search.trial import RESOLUTION, SKIPPED, Trial, attempt, nearer
from lqcheck.numerics.errors import UndecidedError

_PLAIN = -0.01  # a slack below this, which rounding does not move, is a plain violation
_DEEP = -0.1  # far enough past the bound that rounding the entries seldom undoes the violation
_DEEPENING = 150  # trials spent on getting there
_JITTER = 1e-12  # a relative change of the entries that should change nothing but rounding
_JITTERS = 6  # rounding takes few values, so it may well repeat itself once or twice
_NUDGE = 1e-4  # a change that takes a point off the edge of a hypothesis, and splits equal poles
_TAME_STATES, _TAME_ENTRY = 3, 30.0  # up to these, rounding seldom makes a steady error
_STEADY = 0.02  # of a violation's score: rounding that moves it by more may be all there is to it
_LEFT_OUT_COST = 0.5  # of a trial, since a hypothesis often fails before the dear part

# Balls take as long as a hundred trials, and rounding can raise thousands of false alarms. So of
# the alarms of one kind, balls read the first few, and after that every power of two.
_READ_FIRST = {True: 4, False: 1}  # by whether the violation is steady
_READ_LAST = 6


class Refuted(Exception):
    """Ends the search with a violation that balls have confirmed."""

    def __init__(self, reading: Reading, family: str) -> None:
        self.reading, self.family = reading, family


class Referee:
    def __init__(self, claim: Claim, rng: Rng) -> None:
        self.claim, self.rng, self.record = claim, rng, Record()
        self.trials, self.spent = 0, 0.0
        # Violations in doubles, by the number of states and by whether rounding leaves them steady.
        self.alarms: Counter[tuple[int, bool]] = Counter()
        self.judged = 0  # alarms that balls have read
        self.cleared: list[tuple[Point, Reading]] = []  # those at which they found the bound true
        self.discords = 0  # those of them that are plain, on a system that doubles should manage
        self.doubts: list[str] = []  # why balls left a plain violation undecided
        self.errors: list[Exception] = []  # raised by the claim's own functions
        self._lopsided = 0
        self._unread: dict[tuple[int, str], tuple[Point, Trial]] = {}

    def score(self, point: Point, by_decay: bool = False) -> float:
        """The objective of every descent. Raises Refuted if the point is a counterexample."""
        trial = self.attempt(point, by_decay)
        self.trials += 1
        self.spent += _LEFT_OUT_COST if trial is SKIPPED else 1
        if trial is SKIPPED:
            return math.inf
        self.record.count(point, trial)
        if trial.lopsided:
            self._lopsided += 1
            if self._lopsided.bit_count() == 1:
                self.rehearse(point)
        if trial.violated:
            self._decide(point)
            return math.inf
        self.record.rank(point, trial)
        return trial.score

    def attempt(self, point: Point, by_decay: bool = False, solve: bool = False) -> Trial:
        """A claim written for small systems may raise an error on others, which are left out."""
        try:
            return attempt(self.claim, point, by_decay, solve)
        except AttributeError as error:
            if isinstance(error.obj, Case) and error.name:
                raise unknown_name(error.obj, error.name) from error
            raise
        except (LookupError, ValueError, AssertionError) as error:
            n, m = point.shape
            error.add_note(f"The claim was given a system with A {n}×{n} and B {n}×{m}.")
            if m <= n <= 3:
                raise
            self.errors.append(error if not self.errors else self.errors[0])
            return SKIPPED

    def attempt_near(self, point: Point) -> Callable[[Point], Trial]:
        """`attempt` for simpler forms of a point, which must keep a K if the point has one.

        A claim that never asks for K would let A become 0 and B one column. Balls refuse such a
        plant, since it is not stabilizable.
        """
        return functools.partial(self.attempt, solve=self.attempt(point, solve=True) is not SKIPPED)

    def rehearse(self, point: Point) -> None:
        """Runs the claim on balls, only so that one that they cannot run is refused."""
        with suppress(Excluded, UndecidedError):
            read(self.claim, point)

    def read(self, point: Point, bits: int = BITS) -> tuple[Point, Reading]:
        """A second plant at the very radius is drawn back if need be."""
        try:
            return point, read(self.claim, point, bits)
        except (AtTheRadius, Excluded):
            if "share" not in point.parts:
                raise
            point = nearer(point, 0.99)
            return point, read(self.claim, point, bits)

    def finish(self) -> None:
        """Gives a last look to steady alarms that were passed over, the plainest first."""
        for point, trial in sorted(self._unread.values(), key=lambda u: u[1].slack)[:_READ_LAST]:
            self._judge(point, trial, steady=True)

    def _decide(self, point: Point) -> None:
        plain = self.attempt(point)  # scored as the jittered ones are, whatever the descent's units
        leeway = _STEADY * min(abs(plain.score), 1)
        steady = all(
            abs(self.attempt(self._shaken(point, _JITTER)).score - plain.score) <= leeway
            for _ in range(_JITTERS)
        )
        kind = point.shape[0], steady
        self.alarms[kind] += 1
        if self.alarms[kind] <= _READ_FIRST[steady] or self.alarms[kind].bit_count() == 1:
            self._judge(point, plain, steady)
        elif steady:
            self._unread[point.shape[0], point.family] = point, plain

    def _judge(self, point: Point, trial: Trial, steady: bool) -> None:
        if steady and (deeper := self._deepened(point, trial)) is not point:
            with suppress(Excluded, UndecidedError):
                self._confirm(deeper, BITS)
        self.judged += 1
        doubt = self._settle(point, patient=steady)
        if doubt and steady and trial.slack < _PLAIN:
            self.doubts.append(doubt)

    def _settle(self, point: Point, patient: bool) -> str | None:
        """Raises Refuted, or returns None for a false alarm, or else says why balls cannot tell."""
        tries = [(point, BITS)]
        if patient:
            tries += [(self._shaken(point, _NUDGE), BITS), (point, MORE_BITS)]
        doubt = None
        for candidate, bits in tries:
            try:
                reading = self._confirm(candidate, bits)
            except Excluded:
                reading = None
            except UndecidedError as error:
                doubt = doubt or str(error)
                continue
            if candidate is point and (reading is None or reading.cleared):
                self.cleared += [(point, reading)] if reading else []
                if reading and patient and _is_tame(point) and self.attempt(point).slack < _PLAIN:
                    self.discords += 1
                return None
            if reading and not reading.admitted:
                doubt = doubt or "A hypothesis compares numbers whose enclosures overlap."
            elif reading and reading.violated:
                doubt = doubt or "Doubles and balls give the two sides different values."
            doubt = doubt or "The enclosures of the two sides overlap."
        return doubt

    def _confirm(self, point: Point, bits: int) -> Reading:
        """Raises Refuted, with the simplest counterexample nearby, if the point is one."""
        point, reading = self.read(point, bits)
        if not self._is_counterexample(point, reading):
            return reading
        # A violation that is plain to see is worth more than one more digit.
        limit = min(max(self.attempt(point).slack / 4, -0.02), -2 * RESOLUTION)
        attempt_near = self.attempt_near(point)
        trail = shrink(self.claim, point, lambda simpler: attempt_near(simpler).slack < limit)
        # Doubles may mislead the shrinker from some step on: bisect for that step.
        good, bad, step = 0, len(trail), len(trail) - 1
        while good + 1 < bad:
            with suppress(Excluded, UndecidedError):
                simpler = read(self.claim, trail[step], bits)
                if self._is_counterexample(trail[step], simpler):
                    good, reading = step, simpler
            bad = bad if good == step else step
            step = (good + bad) // 2
        raise Refuted(reading, point.family)

    def _is_counterexample(self, point: Point, reading: Reading) -> bool:
        """Doubles must agree, within a factor 2, lest the function mean something else on balls."""
        if not reading.violated:
            return False
        rough = self.attempt(point).slack
        return bool(reading.slack.lower() <= rough / 2 and 2 * rough <= reading.slack.upper())

    def _deepened(self, point: Point, trial: Trial) -> Point:
        descent = Descent(lambda there: self.attempt(there).score, point, trial.score)
        descent.advance(_DEEPENING, self.rng, goal=_DEEP)
        return descent.point

    def _shaken(self, point: Point, size: float) -> Point:
        shaken = {
            name: part * np.exp(size * self.rng.normal(size=part.shape))
            for name, part in point.expanded().parts.items()
        }
        return point.expanded().with_parts(shaken)


def _is_tame(point: Point) -> bool:
    entries = np.concatenate([part[part != 0] for part in point.parts.values()])
    moderate = np.abs(np.log(np.abs(entries))).max() < math.log(_TAME_ENTRY)
    return bool(point.shape[0] <= _TAME_STATES and moderate)
