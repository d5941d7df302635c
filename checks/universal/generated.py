"""Small, tame systems with rational K and L, and the checks of `verify` run on a few of them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lqcheck.checks.context import Context, Run
from lqcheck.checks.optimum import describe
from lqcheck.checks.results import Check, Outcome, Verdict
from lqcheck.checks.search.loops import ExactLoop
from lqcheck.checks.search.points import Point
from lqcheck.checks.spec import Spec
from lqcheck.numerics.errors import UndecidedError

SHAPES = ((1, 1), (2, 1), (3, 2))  # (states, inputs)
SPARES = ((2, 2), (1, 1))  # each stands in for a system on which a check cannot decide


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
        contexts, passed, undecided = run.shared(_contexts), [], []
        for context in contexts[:systems] + contexts[len(SHAPES) :]:
            check, system = spec.run(context), context.system
            if check.verdict is Verdict.REFUTED:
                witness = {**describe(system), **(check.witness or {})}
                return Outcome(check.verdict, check.summary, check.measurements, witness)
            if check.verdict in (Verdict.HOLDS, Verdict.PROVED):
                passed.append((system.states, check))
            else:
                undecided.append(check)
            if len(passed) == systems:
                return _measured(passed, len(undecided))
        raise UndecidedError(
            f"Undecided on {len(undecided)} generated systems. {undecided[0].summary}"
        )

    claim = spec.claim.replace("this system", "any system")
    return Spec(spec.id, spec.form, claim, decide, (), spec.statistical, finding=spec.finding)


def _contexts(run: Run) -> list[Context]:
    """The systems, spares included, share the run's false-alarm level equally."""
    rng, shapes = run.rng("generated systems"), SHAPES + SPARES
    return [
        Context(
            ExactLoop.at(tame_point(rng, *shape)).system,
            seed=int(rng.integers(2**63)),
            level=run.level / len(shapes),
        )
        for shape in shapes
    ]


def _measured(passed: Sequence[tuple[int, Check]], undecided: int) -> Outcome:
    """What is proved on a few systems is only measured for all."""
    measurements = tuple(
        replace(measurement, name=f"{measurement.name}, d_X = {states}")
        for states, check in reversed(passed)
        for measurement in check.measurements
        if measurement.limit is not None
    )
    summary = f"Measured on {len(passed)} small generated systems, and not proved for all."
    if undecided:
        summary += f" On {undecided} more, the check could not decide."
    return Outcome(Verdict.HOLDS, summary, measurements)
