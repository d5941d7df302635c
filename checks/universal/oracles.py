"""Finite oracles S₀ around a truth, in exact arithmetic, and what their gains can excite.

Under a gain L the regressor Y = (X, U) stays in the range of [I; L]. So on every path, the Gram
matrix ∫YYᵀdt annihilates whatever is orthogonal to those ranges for all the gains of S₀.
"""

from dataclasses import dataclass
from typing import Any

import sympy as sp

from lqcheck.checks.context import Run
from lqcheck.checks.optimum import describe
from lqcheck.checks.search.ball import BallNumber
from lqcheck.checks.search.case import Case, value_of
from lqcheck.checks.search.loops import ExactLoop
from lqcheck.checks.search.slack import BITS
from lqcheck.checks.universal.generated import tame_point
from lqcheck.numerics.errors import UndecidedError
from lqcheck.numerics.rigorous import arb_balls
from lqcheck.theory import formulas as f

DELTA_0 = 0.5
NEARBY = 1e-4


@dataclass(frozen=True)
class FiniteOracle:
    truth: sp.Matrix  # [A B]
    unexcited: list[sp.Matrix]  # a basis of the directions of (X, U) that no gain excites
    witness: dict[str, Any]


@arb_balls.precision(BITS)
def finite_oracle(run: Run, others: int) -> FiniteOracle:
    """The truth and `others` models near it, each proved to meet Definition 3."""
    rng = run.rng("oracle")
    point = tame_point(rng, 2, 1)
    gains = [point.parts["L"] + NEARBY * rng.uniform(-1, 1, (1, 2)) for _ in range(others)]
    truth = ExactLoop.at(point)
    models = [truth, *(ExactLoop.at(point.with_parts({"L": gain})) for gain in gains)]
    if not all(_admitted(Case(model), Case(truth)) for model in models):
        raise UndecidedError("A generated model lies outside Theorem 2's margin; try another seed.")
    reached = sp.Matrix.hstack(*(sp.eye(2).col_join(_symbolic(model, "L")) for model in models))
    unexcited = reached.T.nullspace()
    witness = describe(truth.system) | {
        "S_0": f"the truth (A, B) and {others} models near it" if others else "{(A, B)}",
        "delta_0": DELTA_0,
        "unexcited": [[str(entry) for entry in vector] for vector in unexcited],
    }
    return FiniteOracle(_symbolic(truth, "A").row_join(_symbolic(truth, "B")), unexcited, witness)


def _admitted(model: Case, truth: Case) -> bool:
    error = model.norm(model.A - truth.A) + model.norm(model.B - truth.B)
    return bool(error < value_of(f.MARGIN["printed"], model, {f.delta: BallNumber(DELTA_0)}))


def _symbolic(loop: ExactLoop, name: str) -> sp.Matrix:
    return sp.Matrix([[sp.Rational(str(x)) for x in row] for row in loop.matrices[name]])
