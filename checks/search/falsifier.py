"""Searches for a counterexample to a claim, and says what the search has shown."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lqcheck.checks.context import Run
from lqcheck.checks.results import Measurement, Outcome, Verdict
from lqcheck.checks.search.case import Excluded
from lqcheck.checks.search.claim import Claim
from lqcheck.checks.search.descent import Descent
from lqcheck.checks.search.families import generate
from lqcheck.checks.search.points import Point
from lqcheck.checks.search.shrink import shrink
from lqcheck.checks.search.slack import RESOLUTION, Reading, nearer, read, rough_slack
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.types import Progress, silent

TRIALS = 1500

# Trials go in rounds, each to fewer starts: (the share of the trials, the share of the starts).
_GENERATED = 0.1
_ROUNDS = ((0.35, 1.0), (0.3, 0.35), (0.25, 0.12))
_MAX_GENERATED = 2000
_TIGHT = 0.02
_LONG = 5000


def search(claim: Claim, run: Run, trials: int = TRIALS, progress: Progress = silent) -> Outcome:
    """`refuted` with a confirmed witness, `holds` if none was found, or else `inconclusive`."""
    state = _Search(claim, run, trials, progress)
    descents = state.starts()
    count = len(descents)
    if descents and trials > _LONG:
        with suppress(Excluded, UndecidedError):
            read(claim, descents[0].point)  # a claim that balls cannot run is refused at once
    for spent, kept in _ROUNDS:
        chosen = _worth_pushing(descents)[: max(2, math.ceil(kept * count))]
        for descent in chosen:
            descent.advance(int(spent * trials / len(chosen)), state.rng)
            if descent.slack < -2 * RESOLUTION:
                descent.advance(trials // 10, state.rng)
                if reading := state.confirm(descent.point):
                    return _refuted(reading, state.trials, descent.point.family)
                descents.remove(descent)
    return state.conclude(descents)


def _worth_pushing(descents: list[Descent]) -> list[Descent]:
    """Best first. Where a true bound is attained, descents crowd at zero: one of them will do."""
    ranked = sorted(descents, key=lambda descent: descent.promise)
    crowd = [descent for descent in ranked if descent.slack < _TIGHT][1:]
    return [descent for descent in ranked if descent not in crowd] + crowd


class _Search:
    def __init__(self, claim: Claim, run: Run, budget: int, progress: Progress) -> None:
        self.claim, self.seed, self.budget, self.progress = claim, run.seed, budget, progress
        self.rng = run.rng("search")
        self.trials = self.admitted = 0
        self.cleared: list[Reading] = []
        self.doubts: list[str] = []

    def slack(self, point: Point) -> float:
        self.trials += 1
        if self.trials % 50 == 0:
            self.progress("searching", min(self.trials, self.budget), self.budget)
        slack = rough_slack(self.claim, point)
        self.admitted += slack < math.inf
        return slack

    def starts(self) -> list[Descent]:
        """The tightest generated system of each family, size and block size."""
        claim, count = self.claim, min(int(_GENERATED * self.budget), _MAX_GENERATED)
        best: dict[tuple[object, ...], Descent] = {}
        for system in generate(tuple(claim.families), tuple(claim.states), count, self.seed):
            point = self._completed(system)
            slack, kind = self.slack(point), (point.family, point.shape[0], point.blocks[:1])
            if slack < (best[kind].slack if kind in best else math.inf):
                best[kind] = Descent(self.slack, point, slack)
        return list(best.values())

    def confirm(self, point: Point) -> Reading | None:
        """The simplest violation near a hit that balls confirm."""
        reading = self._read(point)
        if not (reading and reading.violated):
            return None
        # Doubles may mislead the shrinker from some step on: bisect for that step.
        trail = shrink(self.claim, point)
        good, bad, step = 0, len(trail), len(trail) - 1
        while good + 1 < bad:
            with suppress(Excluded, UndecidedError):
                if (simpler := read(self.claim, trail[step])).violated:
                    good, reading = step, simpler
            bad = bad if good == step else step
            step = (good + bad) // 2
        return reading

    def conclude(self, descents: list[Descent]) -> Outcome:
        if self.doubts:
            raise UndecidedError(
                f"Doubles found a violation that balls could neither confirm nor rule out. "
                f"{self.doubts[0]} Another seed, or fewer states, may settle it."
            )
        if self.admitted < _GENERATED * self.budget:
            raise UndecidedError(
                f"Only {self.admitted} of {self.trials} systems met the hypotheses and gave finite "
                "sides. Weaker hypotheses, other families or more trials would settle it."
            )
        for descent in sorted(descents, key=lambda d: d.slack)[:5]:
            if reading := self._read(descent.point):
                if reading.violated:
                    return _refuted(reading, self.trials, descent.point.family)
                break
        if not self.cleared:
            raise UndecidedError(" ".join(["No tight case could be enclosed.", *self.doubts[:1]]))
        return _survived(min(float(r.slack.lower()) for r in self.cleared), self.admitted)

    def _read(self, point: Point) -> Reading | None:
        """A reading in balls. A second plant at the very radius is drawn back if need be."""
        doubt = None
        for candidate in [point, nearer(point, 0.99)] if self.claim.within else [point]:
            try:
                reading = read(self.claim, candidate)
            except Excluded:
                continue
            except UndecidedError as error:
                doubt = str(error)
                continue
            if reading.violated:
                return reading
            if reading.slack >= -2 * RESOLUTION:
                self.cleared.append(reading)
                return reading
            doubt = "The enclosures of the two sides overlap."
        self.doubts += [doubt] if doubt else []
        return None

    def _completed(self, point: Point) -> Point:
        """A system with the second plant and the free numbers that the claim asks for."""
        (n, m), parts = point.shape, {}
        if self.claim.within:
            # The worst difference tends to lie in A alone or in B alone.
            on_A, on_B = ((1, 1), (1, 0.01), (0.01, 1))[self.rng.integers(3)]
            parts["dA"] = on_A * self.rng.normal(size=(n, n))
            parts["dB"] = on_B * self.rng.normal(size=(n, m))
            parts["share"] = np.array([self.rng.choice([1, 1, 1, 0.1])])
        if self.claim.free:
            parts["free"] = self.rng.lognormal(-1, 1.5, len(self.claim.free))
        return point.with_parts(parts)


def _refuted(reading: Reading, trials: int, family: str) -> Outcome:
    enclosed = "enclosed in ball arithmetic"
    left, right = float(reading.left.lower()), float(reading.right.upper())
    sides = Measurement("left side against right", left, right, 0.0, f"both sides {enclosed}")
    measurements = [sides, _trials(trials)]
    if reading.distance:
        error, radius = float(reading.distance[0].upper()), float(reading.distance[1].lower())
        measurements.insert(1, replace(sides, name="model error", observed=error, limit=radius))
    summary = (
        f"A counterexample, found among the {family} systems in {trials} trials and confirmed in "
        "ball arithmetic."
    )
    return Outcome(Verdict.REFUTED, summary, tuple(measurements), reading.witness)


def _survived(slack: float, trials: int) -> Outcome:
    name, reason = "least slack", f"{trials} trials; in balls, with 2√ε left to rounding"
    measurements = (Measurement(name, slack, 0.0, 2 * RESOLUTION, reason, ">="), _trials(trials))
    summary = f"No counterexample in {trials} trials. That is evidence, not a proof."
    return Outcome(Verdict.HOLDS, summary, measurements)


def _trials(count: int) -> Measurement:
    return Measurement("trials", count, None, None, "systems on which the claim was evaluated")
