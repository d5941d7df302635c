"""Single checks: each in a few lines, or with every measurement."""

import json
from collections.abc import Iterable, Sequence

from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from lqcheck.checks.results import Check, Verdict
from lqcheck.text import printable
from lqcheck.wording import checks as words

STYLES = {
    Verdict.PROVED: "bold green",
    Verdict.HOLDS: "green",
    Verdict.REFUTED: "bold red",
    Verdict.INCONCLUSIVE: "yellow",
    Verdict.NOT_APPLICABLE: "dim",
}


def show_checks(console: Console, checks: Sequence[Check], details: bool = False) -> None:
    """A short list of checks: what each found, and its tightest measurement."""
    for check in checks:
        if details:
            show_details(console, check)
            console.print()
            continue
        failed = "FAILED " if check.failed else ""
        console.print(Text.assemble(failed, plain(check.id, "bold"), ": ", _verdict(check)))
        console.print(indented(plain(check.summary)))
        if nearest := words.tightest(check.measurements):
            console.print(indented(plain(words.reading(nearest), "dim")))


def show_outcome(console: Console, checks: Sequence[Check]) -> None:
    style = STYLES[Verdict.REFUTED] if any(check.failed for check in checks) else "bold"
    console.print(Text.assemble((words.outcome(checks), style), " ", words.tally(checks)))


def show_details(console: Console, check: Check) -> None:
    console.print(Text.assemble(plain(check.id, "bold"), f" ({check.form}): ", _verdict(check)))
    lines: list[RenderableType] = [
        labelled([("Claim:", check.claim)]),
        labelled([("Found:", check.summary)]),
    ]
    for measurement in check.measurements:
        if measurement.limit is None:
            aside = plain(f" ({measurement.reason})", "dim")
            lines.append(_bullet(Text.assemble(plain(words.reading(measurement)), aside)))
        else:
            lines.append(_bullet(plain(words.reading(measurement))))
            lines.append(indented(plain(words.origin(measurement), "dim")))
    if words.unlisted_assumptions(check):
        lines.append(labelled([("Assumed:", "; ".join(check.assumes))]))
    if check.witness:
        lines.append(plain("Witness:", "italic"))
        lines += [
            indented(plain(f"{key} = {json.dumps(value, ensure_ascii=False, default=str)}"))
            for key, value in check.witness.items()
        ]
    if check.finding and check.verdict is Verdict.REFUTED:
        lines.append(plain(words.kind_heading(check.finding.kind)))
        lines += [labelled([part]) for part in words.finding_parts(check.finding)]
    for line in lines:
        console.print(indented(line))


def plain(text: str, style: str = "") -> Text:
    """Text that may quote a user's, and that a terminal will not obey."""
    return Text(printable(text), style)


def labelled(parts: Iterable[tuple[str, str]]) -> Text:
    """Pairs of a label and its text, run together as one paragraph."""
    pieces = (Text.assemble(plain(label, "italic"), " ", plain(text)) for label, text in parts)
    return Text(" ").join(pieces)


def indented(content: RenderableType, columns: int = 2) -> Padding:
    return Padding(content, (0, 0, 0, columns), expand=False)


def _bullet(text: Text) -> Table:
    """An item of a list, whose later lines stay clear of the bullet."""
    grid = Table.grid()
    grid.add_column(width=2)
    grid.add_column(overflow="fold")
    grid.add_row("•", text)
    return grid


def _verdict(check: Check) -> Text:
    return Text(check.verdict.value, STYLES[check.verdict])
