"""What a search has shown, once it has ended."""

from collections.abc import Iterator
from dataclasses import replace

from lqcheck.checks.results import Measurement, Outcome, Verdict
from lqcheck.checks.search.record import Coverage
from lqcheck.checks.search.referee import Referee, Refuted
from lqcheck.checks.search.slack import Reading
from lqcheck.checks.search.tightest import Tightest, find_tightest, least_slack, unconfirmed_system
from lqcheck.checks.search.trial import RESOLUTION

_LEAST_ADMITTED = 0.1  # the share of the trials that must meet the hypotheses
_MOST_DOUBTS = 2  # plain violations that balls may leave undecided, in a claim that holds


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
    if obstacle := _obstacle(referee, budget):
        return _inconclusive(referee, obstacle)
    found = find_tightest(referee, record.by_slack())
    confirmed = found.confirmed or least_slack(referee.cleared)
    if confirmed is None or found.broken:
        outcome, coverage = _inconclusive(referee, _unconfirmed(found))
        return outcome, replace(coverage, tightest=unconfirmed_system(referee, found))
    point, tightest = confirmed
    largest = tightest
    if tightest.sides.ratio is None:
        _, largest = find_tightest(referee, record.by_ratio()).confirmed or confirmed
    record.include(point, is_equality=tightest.attained)
    coverage = replace(
        _coverage(referee),
        tightest=tightest.witness,
        attained=tightest.attained,
        largest_ratio=None if largest.sides.ratio is None else float(largest.sides.ratio.mid()),
        warnings=(*_warnings(referee), *_passed_over(found)),
    )
    return _survived(referee, tightest, coverage), coverage


def _inconclusive(referee: Referee, obstacle: str) -> tuple[Outcome, Coverage]:
    coverage = replace(_coverage(referee), warnings=tuple(_warnings(referee)))
    return Outcome(Verdict.INCONCLUSIVE, " ".join([obstacle, *coverage.warnings])), coverage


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


def _unconfirmed(found: Tightest) -> str:
    opening = "Balls could not confirm the bound on the tightest systems."
    if found.undecided:
        return f"{opening} {found.undecided[0][1]}"
    return (
        f"{opening} Those are not stabilizable, or meet a hypothesis only by rounding. Give each "
        "case.assume a margin, or build the hypothesis in with case.changed."
    )


def _passed_over(found: Tightest) -> Iterator[str]:
    if found.undecided:
        yield (
            f"Balls could not decide {len(found.undecided)} of the tightest systems, which were "
            f"passed over. Doubles showed no violation on them. {found.undecided[0][1]}"
        )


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
    elif abs(tightest.slack) <= 2 * RESOLUTION:
        sentences.append(
            "It comes within 3e-08 of 0 on some systems, but a change of units alone can do that."
        )
    if alarms:
        sentences.append(
            f"Floating point showed a violation in {alarms} of the trials, as rounding can. "
            f"Ball arithmetic rechecked {referee.judged} of those, and confirmed none."
        )
    sentences += coverage.warnings
    return Outcome(Verdict.HOLDS, " ".join(sentences), (slack, _trials(trials)))


def _trials(count: int) -> Measurement:
    return Measurement("trials", count, None, None, "systems on which the claim was evaluated")
