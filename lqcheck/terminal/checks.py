"""A list of checks as a table, a summary and, on request, every measurement."""

import json
from collections.abc import Sequence
from itertools import groupby

from rich import box
from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from lqcheck.checks.results import Check, Finding, Verdict
from lqcheck.text import printable
from lqcheck.theory.statements import TITLES
from lqcheck.wording import checks as words

STYLES = {
    Verdict.PROVED: "bold green",
    Verdict.HOLDS: "green",
    Verdict.REFUTED: "bold red",
    Verdict.INCONCLUSIVE: "yellow",
    Verdict.NOT_APPLICABLE: "dim",
}


def show_checks(console: Console, checks: Sequence[Check], details: bool = False) -> None:
    if details:
        for check in checks:
            _show_details(console, check)
    else:
        console.print(_table(checks))
        _show_findings(console, checks)
    _show_summary(console, checks)


def _table(checks: Sequence[Check]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.add_column("Check", max_width=27, overflow="fold")
    table.add_column("Form", no_wrap=True)
    table.add_column("Verdict", no_wrap=True)
    table.add_column("Observed, limit, tolerance (and its origin)", overflow="fold")
    for statement, group in groupby(checks, key=lambda check: check.statement):
        table.add_row(_text(statement, "bold"), "", "", _text(TITLES.get(statement, ""), "bold"))
        for check in group:
            name = _text(" " + (check.id.partition("/")[2] or check.id))
            table.add_row(name, check.form, _verdict(check), _evidence(check))
        table.add_section()
    return table


def _evidence(check: Check) -> Text:
    shown = words.key_measurement(check)
    if shown is None:
        return _text(check.summary)
    return Text.assemble(
        _text(f"{shown.name}: {words.comparison(shown)}"), "\n", _text(f"({shown.reason})", "dim")
    )


def _show_details(console: Console, check: Check) -> None:
    console.print(Text.assemble(_text(check.id, "bold"), f" ({check.form}): ", _verdict(check)))
    lines: list[RenderableType] = [_text(f"Claim: {check.claim}"), _text(check.summary)]
    for measurement in check.measurements:
        lines.append(_text(f"• {measurement.name}: {words.comparison(measurement)}"))
        lines.append(Padding(_text(measurement.reason, "dim"), (0, 0, 0, 2), expand=False))
    if check.assumes:
        lines.append(_text(f"Assumed: {'; '.join(check.assumes)}"))
    if check.witness:
        lines.append(_text("Witness:"))
        lines += [
            _text(f"  {key} = {json.dumps(value, ensure_ascii=False, default=str)}")
            for key, value in check.witness.items()
        ]
    if check.finding and check.verdict is Verdict.REFUTED:
        lines.append(_text(words.kind_heading(check.finding.kind)))
        lines += _parts(check.finding)
    for line in lines:
        console.print(Padding(line, (0, 0, 0, 2), expand=False))
    console.print()


def _parts(finding: Finding) -> list[Text]:
    parts = words.finding_parts(finding)
    return [Text.assemble((label, "italic"), " ", _text(text)) for label, text in parts]


def _show_findings(console: Console, checks: Sequence[Check]) -> None:
    console.print()
    for kind, group in words.findings(checks).items():
        console.print(words.kind_heading(kind), style="bold")
        for check_id, finding in group:
            console.print(_text(f"  {check_id}"))
            for part in _parts(finding):
                console.print(Padding(part, (0, 0, 0, 4), expand=False))
        console.print()


def _show_summary(console: Console, checks: Sequence[Check]) -> None:
    console.print(words.tally(checks), style="bold")
    failures = [check for check in checks if check.failed]
    for check in failures:
        console.print(_text(f"FAILED {check.id}: {check.summary}", STYLES[Verdict.REFUTED]))
    if not failures:
        console.print("No claim that should be true was refuted.")


def _verdict(check: Check) -> Text:
    return Text(check.verdict.value, STYLES[check.verdict])


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text), style)
