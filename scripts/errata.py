"""Writes docs/errata.md from a run of `audit`: python scripts/errata.py"""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path

from lqcheck.api.audit import Audit, audit
from lqcheck.checks.on_system import catalog as on_system
from lqcheck.checks.results import Check, Finding, Verdict
from lqcheck.theory.derivations.catalog import derivations
from lqcheck.theory.statements import TITLES
from lqcheck.wording.checks import KINDS, comparison, finding_parts, findings, kind_heading

PAGE = Path(__file__).resolve().parent.parent / "docs" / "errata.md"

INTRODUCTION = """\
# Errata

What `lqcheck audit` finds in M. K. S. Faradonbeh and M. S. S. Faradonbeh, "Reinforcement Learning
Policies in Continuous-Time Linear Systems". Every finding has a repair. Each is of one of four
kinds, and only the first refutes a result of the paper:

{kinds}

Each has a witness that was computed in exact or ball arithmetic. "Checked" is our paraphrase of the
paper, in a form that can be computed.

`python scripts/errata.py` writes this page from a run with seed {seed}. Another seed or another
build of the libraries may find other witnesses. Matrices are written as in a system file. Where
there are two plants, `A` and `B` are the model, `A_true` and `B_true` the truth, and
E = ‖ΔA‖ + ‖ΔB‖. L is the model's optimal gain and A + BL = P⁻¹ΛP; without a `P`, the
eigenvectors have unit length."""

BY_READING = """\
## Noticed on reading

No check computes these, so they are remarks and not verdicts.

- Theorem 1's proof takes the last held input to be zero. It is small, but not zero, since it moves
  the state within its own step.
- Theorem 2's proof ends with ‖B‖ζ / λmin(R), where its hypothesis gives only ‖L‖. With ‖L‖ the step
  is right.
- Theorem 3's proof repeats the step that `lemma-3/transient-step` refutes.
- The condition that defines S₀ is called verifiable, but E in it involves the unknown truth.
- σ_n is said to minimize γⁿ(σ² + n/σ²). It minimizes γⁿσ² + n/σ², up to a constant factor.
- Proposition 1's bound on a small ball's probability leaves out the projection. If S₀ has corners,
  estimates land on each with positive probability, and for a large γ the rate is lost. That is why
  the repairs ask for a ball, and not for any compact set with the truth inside."""

# The lines that no seed changes.
SUBSTANCE = ("#", "|", "**Kind.", "**Checked.", "**What is wrong.", "**Repair.", "**Does the")


def page(result: Audit) -> str:
    groups = {key: list(group) for key, group in groupby(result.checks, lambda c: c.statement)}
    kinds = "\n".join(f"- {kind_heading(kind)}" for kind in KINDS)
    blocks = [INTRODUCTION.format(seed=result.seed, kinds=kinds), "\n".join(_overview(groups))]
    for statement, checks in groups.items():
        if refuted := _refuted(checks):
            blocks += [f"## {statement}: {TITLES[statement]}", _survival(checks)]
            blocks += [block for check in refuted for block in _entry(check, result.seed)]
    return "\n\n".join([*blocks, *_only_on_a_system(result), BY_READING]) + "\n"


def substance(text: str) -> list[str]:
    return [line for line in text.splitlines() if line.startswith(SUBSTANCE)]


def _only_on_a_system(result: Audit) -> Iterator[str]:
    """The findings that `verify` shows on a given system, and that `audit` does not search for."""
    audited = {check.finding for check in result.checks}
    others = [spec for spec in on_system.SPECS if spec.finding and spec.finding not in audited]
    if others:
        yield "## Measured by `verify`"
        yield "These are tested on the system that you give, by simulation. On some they hold."
    for finding, specs in groupby(others, lambda spec: spec.finding):
        yield "### " + ", ".join(f"`{spec.id}`" for spec in specs)
        yield from _described(finding)


def _described(finding: Finding) -> Iterator[str]:
    yield f"**Kind.** {kind_heading(finding.kind)}"
    yield from (f"**{label}** {_escaped(text)}" for label, text in finding_parts(finding))


def _refuted(checks: Sequence[Check]) -> list[Check]:
    return [check for check in checks if check.verdict is Verdict.REFUTED]


def _overview(groups: dict[str, list[Check]]) -> Iterator[str]:
    yield f"| Statement | {' | '.join(name for name, _ in KINDS.values())} |"
    yield "|---" * (1 + len(KINDS)) + "|"
    for statement, checks in groups.items():
        found = findings(checks)
        cells = " | ".join(_names(name for name, _ in found.get(kind, ())) or "–" for kind in KINDS)
        yield f"| `{statement}` {TITLES[statement]} | {cells} |"


def _survival(checks: Sequence[Check]) -> str:
    others = [check for check in checks if check.correction is None]
    failed = any(check.failed for check in others)
    answer = "A check with no repair fails." if failed else "With the repairs, no check fails."
    lists = [
        f"- {word}: {names}."
        for word in ("Proved", "Proved for small sizes", "Measured", "Undecided")
        if (names := _names(check.id for check in others if _standing(check) == word))
    ]
    if any(chain.partial for chain in derivations(checks[0].statement)):
        answer += " The statement is measured, not proved: the derivations assume its hardest step."
    return "\n".join([answer, "", *lists])


def _standing(check: Check) -> str | None:
    if check.verdict is Verdict.PROVED:
        return "Proved" if "/proof-" in check.id else "Proved for small sizes"
    return {Verdict.HOLDS: "Measured", Verdict.INCONCLUSIVE: "Undecided"}.get(check.verdict)


def _entry(check: Check, seed: int) -> Iterator[str]:
    compared = (f"- {m.name}: {comparison(m)}" for m in check.measurements if m.limit is not None)
    fields = (
        f"  {json.dumps(key)}: {json.dumps(value, ensure_ascii=False)}"
        for key, value in (check.witness or {}).items()
    )
    yield f"### `{check.id}`"
    if check.finding:
        yield from _described(check.finding)
    yield f"**Checked.** {_escaped(check.claim)}"
    yield f"**Witness.** {_escaped(check.summary)}"
    yield _escaped("\n".join(compared))
    yield "```json\n{\n" + ",\n".join(fields) + "\n}\n```"
    yield f"Reproduce it with `lqcheck audit --only {check.id} --seed {seed} --details`."


def _names(ids: Iterable[str]) -> str:
    return ", ".join(f"`{check_id.partition('/')[2]}`" for check_id in ids)


def _escaped(text: str) -> str:
    return text.replace("*", "\\*")


if __name__ == "__main__":
    PAGE.write_text(page(audit()), encoding="utf-8")
