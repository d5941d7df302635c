"""What a search has shown, once it has ended."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from lqcheck.checks.results import Measurement, Outcome, Verdict
from lqcheck.checks.search.arithmetic import Excluded
from lqcheck.checks.search.points import Point
from lqcheck.checks.search.record import Coverage
from lqcheck.checks.search.referee import Referee, Refuted
from lqcheck.checks.search.shrink import tidy
from lqcheck.checks.search.slack import Reading
from lqcheck.checks.search.trial import RESOLUTION, Trial
from lqcheck.numerics.errors import UndecidedError

_LEAST_ADMITTED = 0.1  # the share of the trials that must meet the hypotheses
_MOST_DOUBTS = 2  # plain violations that balls may leave undecided, in a claim that holds
_MOST_READINGS = 6  # of the tightest systems, until balls agree with doubles on one
_AGREEMENT = 0.01  # between the slack in doubles and in balls
_TIDY_LOSS = 1e-3  # the share of its tightness that a system may lose for shorter entries


def refutation(referee: Referee, found: Refuted) -> tuple[Outcome, Coverage]:
    sides, enclosed = found.reading.sides, "enclosed in ball arithmetic"
    name = "largest eigenvalue of left − right" if sides.are_matrices else "left side against right"
    left, right = float(sides.left.lower()), float(sides.right.upper())
    measurements = [Measurement(name, left, right, 0.0, f"both sides {enclosed}")]
    if sides.distance:
        error, radius = float(sides.distance[0].upper()), float(sides.distance[1].lower())
        measurements += [replace(measurements[0], name="model error", observed=error, limit=radius)]
    summary = (
        f"A counterexample, found among the {found.family} systems at trial {referee.trials} and "
        "confirmed in ball arithmetic."
    )
    measurements.append(_trials(referee.trials))
    outcome = Outcome(Verdict.REFUTED, summary, tuple(measurements), found.reading.witness)
    return outcome, _coverage(referee)


def conclude(referee: Referee, budget: int) -> tuple[Outcome, Coverage]:
    """`holds`, unless the search saw too little, or saw violations that balls could not decide."""
    record = referee.record
    if referee.errors and not record.admitted:
        raise referee.errors[0]
    coverage = replace(_coverage(referee), warnings=tuple(_warnings(referee)))
    tightest = _first_confirmed(referee, record.by_slack())
    tightest = tightest or min(referee.cleared, key=_slack_of, default=None)
    obstacle = _obstacle(referee, budget)
    if obstacle or tightest is None:
        obstacle = obstacle or "Balls could not confirm the bound on any of the tightest systems."
        return Outcome(Verdict.INCONCLUSIVE, " ".join([obstacle, *coverage.warnings])), coverage
    largest = tightest
    if tightest.sides.ratio is None:
        largest = _first_confirmed(referee, record.by_ratio()) or tightest
    ratio = None if largest.sides.ratio is None else float(largest.sides.ratio.mid())
    attained = bool(abs(tightest.slack) <= 2 * RESOLUTION)
    coverage = replace(coverage, tightest=tightest.witness, attained=attained, largest_ratio=ratio)
    return _survived(referee, tightest, coverage), coverage


def _coverage(referee: Referee) -> Coverage:
    counts = referee.record.families
    return Coverage(referee.record.sizes(), {name: counts[name] for name in referee.claim.families})


def _obstacle(referee: Referee, budget: int) -> str | None:
    admitted, doubts = referee.record.admitted, len(referee.doubts)
    if doubts > _MOST_DOUBTS:
        return (
            f"Doubles found {doubts} plain violations that balls could neither confirm nor rule "
            f"out. {referee.doubts[0]} State a hypothesis of equality with case.changed, and "
            "take a maximum with case.max."
        )
    if admitted < _LEAST_ADMITTED * budget:
        return (
            f"Only {admitted} of {referee.trials} systems met the hypotheses and gave finite "
            "sides. Build the hypotheses in with case.changed, or name other sizes or families."
        )
    return None


def _first_confirmed(referee: Referee, ranked: list[tuple[Trial, Point]]) -> Reading | None:
    """The first that balls find as tight as doubles did, or else the tightest that they read."""
    readings, trivial = [], []
    for trial, point in ranked[:_MOST_READINGS]:
        with suppress(Excluded, UndecidedError):
            _, reading = referee.read(_tidied(referee, trial, point))
            # A quadrature may leave a case of equality too wide to clear, yet not violated.
            narrow = reading.slack.contains(0) and reading.slack.rad() < _AGREEMENT
            if not (reading.cleared or narrow):
                continue
            if reading.sides.ratio is None and math.isfinite(trial.ratio):
                trivial.append(reading)  # doubles took the ratio of two rounding errors
                continue
            readings.append(reading)
            if abs(_slack_of(reading) - trial.slack) <= _AGREEMENT * max(1, trial.slack):
                break
    return min(readings or trivial, key=_slack_of, default=None)


def _slack_of(reading: Reading) -> float:
    return float(reading.slack)


def _tidied(referee: Referee, trial: Trial, point: Point) -> Point:
    def will_do(simpler: Point) -> bool:
        found = referee.attempt(simpler)
        if trial.slack <= RESOLUTION:
            return abs(found.slack) <= RESOLUTION and found.trivial == trial.trivial
        loss = _TIDY_LOSS * min(abs(plain.score), 1)
        return not found.violated and abs(found.score - plain.score) <= loss

    plain = referee.attempt(point)
    return tidy(referee.claim, point, will_do)


def _warnings(referee: Referee) -> Iterator[str]:
    claim, shapes = referee.claim, referee.record.shapes
    missing = [str(n) for n in sorted(claim.states) if all(n != states for states, _ in shapes)]
    if shapes and all(states == 1 for states, _ in shapes):
        cause = "met the hypotheses" if missing else "were tried"
        yield f"Only scalar systems {cause}, so this says nothing about matrices."
    elif shapes and missing:
        yield f"No system with {' or '.join(missing)} states met the hypotheses."
    if referee.errors:
        error = referee.errors[0]
        yield (
            f"The claim raised an error on {len(referee.errors)} systems, which were left out. "
            f"The first was {type(error).__name__}: {error} {error.__notes__[-1]}"
        )
    if referee.discords:
        yield (
            "Do not rely on this: on ordinary systems, doubles broke the bound by more than 1% and "
            "balls did not. The function may mean something else on balls, as it does if it takes "
            ".real or .imag of an array built with np.array."
        )
    if 0 < len(referee.doubts) <= _MOST_DOUBTS:
        yield f"Balls could not decide a plain violation in doubles. {referee.doubts[0]}"


def _survived(referee: Referee, tightest: Reading, coverage: Coverage) -> Outcome:
    trials, alarms = referee.record.admitted, referee.alarms.total()
    tolerance = max(2 * RESOLUTION, 2 * float(tightest.slack.rad()))
    reason = f"rounding in the search; this is the tightest of {trials} trials"
    if tolerance > 2 * RESOLUTION:
        reason = f"the width of the ball; this is the tightest of {trials} trials"
    slack = Measurement(
        "least relative room under the bound",
        float(tightest.slack.lower()),
        0.0,
        tolerance,
        reason,
        ">=",
    )
    sentences = [f"No counterexample in {trials} trials. That is evidence, not a proof."]
    if coverage.attained:
        sentences.append("The bound is tight: on some systems it is an equality, to 7 digits.")
    if alarms:
        sentences.append(
            f"Floating point showed a violation in {alarms} of the trials, as rounding can. "
            f"Ball arithmetic rechecked {referee.judged} of those, and confirmed none."
        )
    sentences += coverage.warnings
    return Outcome(Verdict.HOLDS, " ".join(sentences), (slack, _trials(trials)))


def _trials(count: int) -> Measurement:
    return Measurement("trials", count, None, None, "systems on which the claim was evaluated")
