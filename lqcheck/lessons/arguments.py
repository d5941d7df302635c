"""Turns the derivations that `theory` checks into a lesson's numbered arguments."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from lqcheck.lessons import numbers
from lqcheck.lessons.outline import Choice, Outline, num
from lqcheck.lessons.parts import Argument, Formula, LessonStep, Numbers, Status
from lqcheck.numerics.model.system import System
from lqcheck.theory.algebra.claims import Assertion
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.derivations.catalog import Derivation, Step, derivation, derivations

LOOSE = 1.25  # the least ratio that is worth pointing out
_NO_CHOICE = Choice("Its letters are constants that no system fixes.")


def chains(statement: str, outline: Outline) -> list[Derivation]:
    """Every derivation of the statement: first those that the outline orders, then any others."""
    listed = (name if "/" in name else f"{statement}/{name}" for name in outline.order)
    every = (*listed, *(chain.id for chain in derivations(statement)))
    return [derivation(identifier) for identifier in dict.fromkeys(every)]


def arguments(statement: str, outline: Outline, system: System | None) -> Iterator[Argument]:
    seen: dict[LessonStep, str] = {}
    for index, chain in enumerate(chains(statement, outline), 1):
        notes: tuple[str, ...] = ()
        found: Sequence[Numbers | None] = [None] * len(chain.steps)
        if system:
            notes, found = numbers.read(chain, outline.choices.get(chain.name, _NO_CHOICE), system)
        steps = []
        for place, (step, reading) in enumerate(zip(chain.steps, found, strict=True), 1):
            key = chain.name == outline.key[0] and step.text.startswith(outline.key[1])
            steps.append(_step(f"{index}.{place}", chain, step, key, reading, seen))
            if not step.ok:
                break
        if not any(note.startswith(numbers.UNMET) for note in notes):
            notes += tuple(_losses(chain, steps, outline.slack))
        yield _argument(chain, steps, notes)


def _status(step: Step) -> Status:
    if step.ok:
        return "assumed" if step.kind == "cited" else "checked"
    return "false" if step.refuted else "unproved"


def _step(
    label: str,
    chain: Derivation,
    step: Step,
    key: bool,
    reading: Numbers | None,
    seen: dict[LessonStep, str],
) -> LessonStep:
    bare = LessonStep(
        label="",
        derivation="",
        kind=step.kind,
        status=_status(step),
        key=key,
        text=step.text,
        latex=step.latex,
        reason=step.reason,
        rule=step.rule,
        how=step.how,
        counterexample=None,
        numbers=reading,
        same_as=None,
    )
    first = seen.setdefault(bare, label)
    return replace(
        bare,
        label=label,
        derivation=chain.id,
        counterexample=dict(step.counterexample) if step.counterexample else None,
        same_as=first if first != label and step.ok else None,
    )


def _argument(chain: Derivation, steps: list[LessonStep], notes: tuple[str, ...]) -> Argument:
    return Argument(
        id=chain.id,
        title=chain.title,
        form=chain.form,
        scope=chain.scope,
        partial=chain.partial,
        hypotheses=chain.hypotheses,
        definitions=tuple(Formula(claim.text, claim.latex) for claim in chain.definitions),
        rests_on=chain.rests_on,
        correction=chain.correction,
        notes=notes,
        steps=tuple(steps),
    )


def _losses(chain: Derivation, steps: list[LessonStep], slack: tuple[str, ...]) -> Iterator[str]:
    """How loose the conclusions are, how that builds up, and the steps that give most away."""
    if chain.failure or not slack:
        return
    loose = [
        (step.claim, shown.label, ratio)
        for step, shown in zip(chain.steps, steps, strict=True)
        if step.claim and shown.numbers and (ratio := shown.numbers.ratio or 0) >= LOOSE
    ]
    ends = [entry for entry in loose if entry[0] in chain.conclusions]
    if not ends:
        return
    yield f"The result is loose: {_factors(ends)}."
    bounded = ends[-1][0].left
    stages = {num(entry[2], 3): entry for entry in reversed(loose) if entry[0].left == bounded}
    if len(stages) > 2:
        growth = _factors(reversed(stages.values()))
        yield f"The bound on {text(bounded)} loosens in stages: {growth}."
    own = [entry for entry in loose if entry not in ends and entry[0].text.startswith(slack)]
    if own:
        yield f"Room is given away at {_factors(sorted(own, key=lambda entry: -entry[2]))}."


def _factors(entries: Iterable[tuple[Assertion, str, float]]) -> str:
    return ", ".join(f"step {label} (×{num(ratio, 3)})" for _, label, ratio in entries)
