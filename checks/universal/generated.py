"""Small, tame systems with rational K and L, and the checks of `verify` run on a few of them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lqcheck.checks.context import Context, Run
from lqcheck.checks.optimum import describe
from lqcheck.checks.results import Outcome, Verdict
from lqcheck.checks.search.loops import ExactLoop
from lqcheck.checks.search.points import Point
from lqcheck.checks.spec import Spec

SHAPES = ((1, 1), (2, 1), (3, 2))  # (states, inputs)


def tame_point(rng: np.random.Generator, states: int, inputs: int) -> Point:
    """Distinct closed-loop poles of order one, a mildly skew basis and a gain of order one."""
    parts = {
        "P": np.eye(states) + np.triu(rng.choice([-0.5, 0, 0.5], (states, states)), 1),
        "rates": rng.choice(np.arange(2.0, 5 + states) / 2, states, replace=False),
        "L": rng.choice([-1.5, -1, -0.5, 0.5, 1, 1.5], (inputs, states)),
    }
    for name, size in (("q", states), ("r", inputs)):
        parts[name] = rng.choice([1.0, 2.0], size)
        parts[f"{name}_shear"] = np.zeros(size * (size - 1) // 2)
    return Point("jordan", parts, (1,) * states)


def on_generated(
    specs: Sequence[Spec[Context]], *names: str, systems: int = len(SHAPES)
) -> tuple[Spec[Run], ...]:
    """The named checks of one system (all, if none is named), each run on the first `systems`."""
    by_name = {spec.id.partition("/")[2]: spec for spec in specs}
    return tuple(_lifted(by_name[name], systems) for name in names or by_name)


def _lifted(spec: Spec[Context], systems: int) -> Spec[Run]:
    def decide(run: Run) -> Outcome:
        outcomes = []
        for context in run.shared(_contexts)[:systems]:
            check = spec.run(context)
            outcome = Outcome(check.verdict, check.summary, check.measurements, check.witness)
            if check.verdict is Verdict.REFUTED:
                return replace(
                    outcome, witness={**describe(context.system), **(check.witness or {})}
                )
            outcomes.append(outcome)
        return _combined(outcomes)

    claim = spec.claim.replace("this system", "any system")
    return Spec(spec.id, spec.form, claim, decide, (), spec.statistical, spec.correction)


def _contexts(run: Run) -> list[Context]:
    """The systems share the run's false-alarm level equally."""
    rng = run.rng("generated systems")
    return [
        Context(
            ExactLoop.at(tame_point(rng, *shape)).system,
            seed=int(rng.integers(2**63)),
            level=run.level / len(SHAPES),
        )
        for shape in SHAPES
    ]


def _combined(outcomes: Sequence[Outcome]) -> Outcome:
    """What is proved on a few systems is only measured for all."""
    measurements = []
    for (states, _), outcome in reversed(list(zip(SHAPES, outcomes, strict=False))):
        if outcome.verdict not in (Verdict.HOLDS, Verdict.PROVED):
            summary = f"On a generated system with d_X = {states}: {outcome.summary}"
            return Outcome(Verdict.INCONCLUSIVE, summary, outcome.measurements)
        measurements += [
            replace(m, name=f"{m.name}, d_X = {states}")
            for m in outcome.measurements
            if m.limit is not None
        ]
    summary = f"Measured on {len(outcomes)} small generated systems, and not proved for all."
    return Outcome(Verdict.HOLDS, summary, tuple(measurements))
