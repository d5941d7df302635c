"""Derivations as checks: one is proved only if all that it rests on is proved or cited."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

from lqcheck.checks import hypotheses
from lqcheck.checks.context import Context, Run
from lqcheck.checks.results import Measurement, Outcome, Verdict
from lqcheck.checks.spec import Spec
from lqcheck.theory.derivations.catalog import (
    Derivation,
    derivation,
    derivations,
    sound_derivations,
)
from lqcheck.theory.derivations.notation import Q as DEFINITE_Q
from lqcheck.theory.statements import Form


def derivation_specs(statement: str) -> tuple[Spec[Run], ...]:
    """A check for each derivation of a statement, the printed chains that need repair included."""
    return tuple(_spec(chain) for chain in derivations(statement))


def general_proof(
    statement: str,
    form: Form,
    what: str,
    *,
    definite: bool = False,
    needs: tuple[Callable[[Context], str | None], ...] = (),
) -> Spec[Context]:
    """The row of `verify` for the proof of a bound that the checks beside it measure."""
    return Spec(
        f"{statement}/derivation",
        form,
        f"For all systems and dimensions, checked steps give {what}.",
        partial(_judge_on_system, statement),
        (hypotheses.positive_definite_q, *needs) if definite else needs,
    )


def _judge_on_system(statement: str, context: Context) -> Outcome:
    """The verdict on the statement's derivations, less those whose Q this system does not have."""
    chains = sound_derivations(statement)
    if hypotheses.positive_definite_q(context) is None:
        return judge_chains(chains)
    left_out = [chain.id for chain in chains if DEFINITE_Q in chain.symbols]
    applicable = [chain for chain in chains if chain.id not in left_out]
    if not applicable:
        return Outcome(Verdict.NOT_APPLICABLE, "Each of its derivations needs Q ≻ 0.")
    outcome = judge_chains(applicable)
    remark = f" Left out for want of a definite Q: {', '.join(left_out)}." if left_out else ""
    return replace(outcome, summary=outcome.summary + remark)


def judge_chains(chains: Sequence[Derivation]) -> Outcome:
    """The verdict on some derivations taken together."""
    for chain in chains:
        if chain.failure:
            return _failed(chain)
    foundations = _with_foundations(chains)
    if broken := next((chain for chain in foundations if chain.failure), None):
        return Outcome(Verdict.INCONCLUSIVE, f"It rests on {broken.id}, which does not go through.")
    assumes = tuple(dict.fromkeys(cited for chain in foundations for cited in chain.cites))
    measurements = _tally(chains, foundations, assumes)
    summary = " ".join(chain.scope for chain in chains)
    if any(chain.partial for chain in foundations):
        summary = f"Every step stands, but they prove only part of the statement. {summary}"
        return Outcome(Verdict.INCONCLUSIVE, summary, measurements, assumes=assumes)
    return Outcome(Verdict.PROVED, summary, measurements, assumes=assumes)


def _tally(
    chains: Sequence[Derivation], foundations: Sequence[Derivation], assumes: Sequence[str]
) -> tuple[Measurement, ...]:
    """How many steps were checked and how many results assumed, inherited ones included."""
    kinds = Counter(step.kind for chain in foundations for step in chain.steps)
    checked = kinds["identity"] + kinds["inequality"]
    own = sum(step.kind != "cited" for chain in chains for step in chain.steps)
    inherited = f", {checked - own} of them in the proofs that it uses" if checked > own else ""
    how = f"in exact algebra{inherited}"
    names = "; ".join(assumes) or "no outside theorem is cited"
    return (
        Measurement("steps checked", checked, None, None, how),
        Measurement("results assumed", len(assumes), None, None, names),
    )


def _spec(chain: Derivation) -> Spec[Run]:
    return Spec(
        f"{chain.statement}/proof-{chain.name}",
        chain.form,
        f"Derivation: {chain.title}",
        lambda _: judge_chains([chain]),
        correction=chain.correction,
    )


def _failed(chain: Derivation) -> Outcome:
    number, step = next((i, step) for i, step in enumerate(chain.steps, 1) if not step.ok)
    if step.counterexample is None:
        return Outcome(Verdict.INCONCLUSIVE, f"Step {number} could not be proved: {step.text}")
    witness = {"step": step.text, "values": dict(step.counterexample)}
    return Outcome(Verdict.REFUTED, f"Step {number} is false: {step.text}", witness=witness)


def _with_foundations(chains: Iterable[Derivation]) -> list[Derivation]:
    found = {chain.id: chain for chain in chains}
    pending = [name for chain in found.values() for name in chain.rests_on]
    while pending:
        if (name := pending.pop(0)) not in found:
            found[name] = derivation(name)
            pending += found[name].rests_on
    return list(found.values())
