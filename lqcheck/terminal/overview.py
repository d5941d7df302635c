"""The parts that the reports of `verify` and `audit` share, from the conclusion down."""

from collections.abc import Collection, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from lqcheck.checks.results import Check, Verdict
from lqcheck.terminal.checks import STYLES, labelled, plain, show_details
from lqcheck.text import count
from lqcheck.theory.statements import TITLES, statement_name
from lqcheck.wording import checks as about_checks
from lqcheck.wording import letters
from lqcheck.wording import overview as words
from lqcheck.wording.findings import briefs

_STYLES = {verdict.value: style for verdict, style in STYLES.items()}
_FAULT_STYLE = "magenta"  # a known fault of the paper, which is no failure of this run
_ID_WIDTH = max(map(len, TITLES)) + 2  # as in the rows above the findings


def show_conclusion(console: Console, conclusion: str, checks: Sequence[Check]) -> None:
    failures = [check for check in checks if check.failed]
    style = STYLES[Verdict.REFUTED] if failures else "bold"
    console.print(Text.assemble(plain(conclusion, style), " ", about_checks.tally(checks)))
    for check in failures:
        console.print(plain(f"FAILED {check.id}: {check.summary}", style))


def show_rows(console: Console, checks: Sequence[Check], only: Collection[str]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in words.HEADINGS[:2]:
        table.add_column(heading, no_wrap=True)
    table.add_column(words.HEADINGS[2], overflow="fold")
    rows = words.rows(checks, only)
    for row in rows:
        verdict = plain(row.verdict, _STYLES.get(row.standing, _FAULT_STYLE))
        table.add_row(
            plain(row.statement, "bold"), _over(verdict, row.caveat), _over(row.found, row.evidence)
        )
    console.print(table)
    console.print(words.legend(rows), style="dim")


def show_open(console: Console, checks: Sequence[Check], most: int | None = None) -> None:
    """Why checks were left open. Past `most` reasons, the rest are left to --details."""
    reasons = words.open_reasons(checks)
    shown = reasons if most is None else reasons[:most]
    for label, reason in shown:
        console.print(labelled([(label, reason)]))
    if left := len(reasons) - len(shown):
        console.print(f"--details gives {count(left, 'more reason')} why checks were left open.")


def show_findings(console: Console, checks: Sequence[Check]) -> None:
    """Every finding in two lines, under the heading of its kind."""
    for kind, group in briefs(checks):
        console.print(f"\n{about_checks.kind_heading(kind)}", style="bold")
        grid = Table.grid()
        grid.add_column(width=_ID_WIDTH, style=_FAULT_STYLE)
        grid.add_column(overflow="fold")
        for names, brief in group:
            mending = labelled([("Repair:", brief.repair), ("Survives?", brief.survives)])
            grid.add_row("\n".join(names), Text.assemble(plain(brief.wrong), "\n", mending))
        console.print(grid)


def show_findings_briefly(console: Console, checks: Sequence[Check]) -> None:
    """Every finding as one paragraph. Checks that share a finding share its paragraph."""
    for kind, group in about_checks.findings(checks).items():
        for finding in dict.fromkeys(finding for _, finding in group):
            check_id = next(check_id for check_id, each in group if each == finding)
            name = statement_name(check_id.partition("/")[0])
            parts = [("Repair:", finding.repair), ("Does it survive?", finding.survives)]
            heading = plain(f"{name}, {words.FAULTS[kind]}. ", _FAULT_STYLE)
            console.print(Text.assemble(heading, plain(f"{finding.wrong} "), labelled(parts)))


def show_statements(console: Console, checks: Sequence[Check]) -> None:
    """The whole tolerance report of each statement."""
    console.print(f"\n{letters.COMMON}", style="dim")
    for name, group in words.by_statement(checks).items():
        console.print(f"\n{statement_name(name)}: {TITLES[name]}", style="bold underline")
        console.print(letters.LETTERS[name], style="dim")
        for check in group:
            console.print()
            show_details(console, check)


def _over(first: Text | str, second: str) -> Text:
    top = plain(first) if isinstance(first, str) else first
    return Text.assemble(top, "\n", plain(second, "dim")) if second else top
