"""The answer of `verify` or `audit` at a glance: a conclusion, and a row for each statement."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import groupby

from lqcheck.checks.results import Check, Measurement, Verdict
from lqcheck.text import count, joined
from lqcheck.theory.statements import statement_name
from lqcheck.wording import checks as words
from lqcheck.wording.gists import GISTS

HEADINGS = ("Statement", "Verdict", "What was found, and the tightest measurement")
LEGEND = (
    "A verdict is that of the weakest check, and “holds” is only measured. Proofs may cite known "
    "results. A measurement reads: observed ≤ limit + tolerance."
)

_PASSED = (Verdict.PROVED, Verdict.HOLDS)
_OPEN = {Verdict.INCONCLUSIVE: "Undecided", Verdict.NOT_APPLICABLE: "Not applicable"}
_ROOM_IN_A_ROW = 120  # characters, or two lines of the terminal's last column

# The verdict on a statement whose gravest fault is a finding of this kind.
FAULTS = {
    "false-statement": "false as printed",
    "ambiguous-definition": "unclear definition",
    "nonuniform-constant": "constant varies",
    "false-step": "a slip in the proof",
}
# What the conclusion says of one statement with a standing, and of several.
_PREDICATES = {
    "false-statement": ("is false as printed", "are false as printed"),
    "ambiguous-definition": ("rests on an unclear definition", "rest on an unclear definition"),
    "nonuniform-constant": (
        "has a constant that varies with the system",
        "have constants that vary with the system",
    ),
    "false-step": ("has a slip in its proof", "have slips in their proofs"),
    "inconclusive": ("is not fully decided", "are not fully decided"),
    "not-applicable": ("does not apply", "do not apply"),
}


@dataclass(frozen=True)
class Row:
    """One statement, in two lines."""

    statement: str
    standing: str  # a verdict, or a kind of finding
    caveat: str  # how many of its checks were left open
    found: str
    measurement: Measurement | None
    reason: str = ""  # why there is none

    @property
    def verdict(self) -> str:
        return FAULTS.get(self.standing, self.standing)

    @property
    def measured(self) -> str:
        """The measurement's name, marked if it missed its limit."""
        if self.measurement is None:
            return ""
        return self.measurement.name if self.measurement.met else f"✗ {self.measurement.name}"

    @property
    def evidence(self) -> str:
        if self.measurement is None:
            return self.reason
        return f"{self.measured}: {words.comparison(self.measurement)}"


def standing(checks: Sequence[Check]) -> str:
    """The weakest of some verdicts. One measured check is enough to forbid "proved"."""
    if any(check.verdict is Verdict.REFUTED and not check.finding for check in checks):
        return "refuted"
    if kinds := list(words.findings(checks)):
        return kinds[0]  # the gravest
    found = {check.verdict for check in checks}
    order = (Verdict.INCONCLUSIVE, Verdict.HOLDS, Verdict.PROVED, Verdict.NOT_APPLICABLE)
    return next((verdict.value for verdict in order if verdict in found), "not-run")


def by_statement(checks: Sequence[Check]) -> dict[str, list[Check]]:
    return {name: list(group) for name, group in groupby(checks, lambda check: check.statement)}


def rows(checks: Sequence[Check], only: Collection[str] = ()) -> list[Row]:
    """`only` holds the ids that were asked for, if not everything was."""
    return [_row(name, group, _in_part(only)) for name, group in by_statement(checks).items()]


def _row(name: str, checks: Sequence[Check], in_part: Collection[str]) -> Row:
    caveat = "(chosen checks)" if name in in_part else _caveat(checks)
    found, evidence, reason = _found(checks), _evidence(checks), _reason_in_row(checks)
    if reason and all(check.verdict in _OPEN for check in checks):
        return Row(name, standing(checks), caveat, reason, None)
    return Row(name, standing(checks), caveat, found, evidence, reason)


def legend(table: Sequence[Row]) -> str:
    parts = [LEGEND]
    if any(row.measurement and not row.measurement.met for row in table):
        parts.append("✗ Missed.")
    if any("†" in row.found for row in table):
        parts.append("† Repaired, not as printed.")
    return " ".join(parts)


def conclusion(checks: Sequence[Check], only: Collection[str] = (), *, where: str) -> str:
    """The answer in a few sentences. `where` is their scope, such as "on this system"."""
    if failures := [check.id for check in checks if check.failed]:
        return f"A claim that should be true was refuted {where}: {', '.join(failures)}."
    named: dict[str, list[str]] = {}
    for name, group in by_statement(checks).items():
        subject = "the claim on ε₀" if name == "epsilon-0" else statement_name(name)
        named.setdefault(standing(group), []).append(subject)
    passed = [name for verdict in _PASSED for name in named.get(verdict, ())]
    total = sum(map(len, named.values()))
    sentences = [
        f"{joined(named[key])} {predicate[len(named[key]) > 1]}."
        for key, predicate in _PREDICATES.items()
        if key in named
    ]
    if faults := sum(map(len, words.findings(checks).values())):
        repairs = "It has a repair." if faults == 1 else "Each fault has a repair."
        sentences.insert(sum(key in FAULTS for key in named), repairs)
    if passed:
        who = f"{len(passed)} of the {total} statements" if len(passed) > 3 else joined(passed)
        which = "every check"
        if _in_part(only):
            which = "the chosen checks"
        elif any(check.verdict is Verdict.NOT_APPLICABLE for check in checks):
            which = "every applicable check"
        # The news comes first: the passes if they are most of the story, and else the faults.
        place = 0 if 2 * len(passed) > total else len(sentences)
        sentences.insert(place, f"{who} passed {which} {where}.")
    return " ".join(sentence[0].upper() + sentence[1:] for sentence in sentences)


def open_reasons(checks: Sequence[Check]) -> list[tuple[str, str]]:
    """Why checks were left open, where their rows do not say: pairs of a label and a reason.

    Each reason is given once. Every statement's first comes before any statement's second, so
    that a report that must cut the list still says something of each.
    """
    names: dict[tuple[Verdict, str], list[str]] = {}
    ranks: dict[tuple[Verdict, str], int] = {}
    for name, group in by_statement(checks).items():
        for rank, reason in enumerate(_reasons(group)):
            if reason[1] != _reason_in_row(group):
                names.setdefault(reason, []).append(statement_name(name))
                ranks[reason] = min(rank, ranks.get(reason, rank))
    return [
        (f"{_OPEN[verdict]} ({', '.join(names[verdict, text])}):", text)
        for verdict, text in sorted(names, key=lambda reason: ranks[reason])
    ]


def _reasons(checks: Sequence[Check]) -> list[tuple[Verdict, str]]:
    """The different reasons why these checks were left open, those of the undecided first."""
    found = (
        (verdict, _first_sentence(check.summary))
        for verdict in _OPEN
        for check in checks
        if check.verdict is verdict
    )
    return list(dict.fromkeys(found))


def _reason_in_row(checks: Sequence[Check]) -> str:
    """A row with no measurement has room to say why, if that is short."""
    reasons = _reasons(checks)
    if not reasons or _evidence(checks) or len(reasons[0][1]) > _ROOM_IN_A_ROW:
        return ""
    return reasons[0][1]


def _in_part(only: Collection[str]) -> set[str]:
    """The statements of which single checks were asked for, and not the whole."""
    return {name.partition("/")[0] for name in only} - set(only)


def _caveat(checks: Sequence[Check]) -> str:
    if all(check.verdict is checks[0].verdict for check in checks):
        return ""
    undecided, skipped = (sum(check.verdict is verdict for check in checks) for verdict in _OPEN)
    if undecided:
        return f"{undecided} of {len(checks)} undecided"
    return f"{skipped} not applicable" if skipped else ""


def _found(checks: Sequence[Check]) -> str:
    """The strongest thing that the checks support, and whether it is proved or measured."""
    if failures := [check for check in checks if check.failed]:
        return f"Refuted: {failures[0].claim}"
    passed = {check.id.partition("/")[2]: check for check in checks if check.verdict in _PASSED}
    for gist in GISTS.get(checks[0].statement, ()):
        if all(name in passed for name in gist.checks):
            support = [passed[name] for name in gist.checks]
            proved = all(check.verdict is Verdict.PROVED for check in support)
            dagger = "†" if any(check.form == "corrected" for check in support) else ""
            return f"{'Proved' if proved else 'Measured only'}{dagger}: {gist.text}."
    if passed:
        return f"Passed {count(len(passed), 'check')}: {', '.join(passed)}."
    if any(check.verdict is Verdict.REFUTED for check in checks):
        return "The printed form has a counterexample."
    if any(check.verdict is Verdict.INCONCLUSIVE for check in checks):
        return "No check was decided."
    return "This system does not meet its hypotheses."


def _evidence(checks: Sequence[Check]) -> Measurement | None:
    """The measurement that the gravest fault missed, or else the one nearest to its limit."""
    gravest = standing(checks)
    faults = [c for c in checks if c.failed or (c.finding and c.finding.kind == gravest)]
    for check in faults:
        if check.verdict is Verdict.REFUTED and (missed := words.tightest(check.measurements)):
            return missed
    passed = (m for check in checks if check.verdict in _PASSED for m in check.measurements)
    return words.tightest(passed)


def _first_sentence(text: str) -> str:
    first, stop, _ = text.partition(". ")
    return first + stop.strip()
