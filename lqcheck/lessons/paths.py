"""Integrals over a short horizon that need no random draw: means, and the path without noise."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy.linalg import expm

from lqcheck.lessons.choices import Values, gauss
from lqcheck.lessons.step_values import Reader
from lqcheck.numerics.model.system import System
from lqcheck.numerics.types import Array
from lqcheck.theory.algebra.printing import text
from lqcheck.theory.algebra.terms import Term
from lqcheck.theory.derivations.catalog import Derivation


def mean_gram(system: System, loop: Array, end: float) -> Array:
    """𝔼∫XXᵀdt from X(0) = 0, which is ∫(T − t) exp(Dt) CCᵀ exp(Dᵀt) dt."""
    pushes = [(size * (end - time), expm(loop * time) @ system.noise) for time, size in gauss(end)]
    return np.sum([weight * push @ push.T for weight, push in pushes], axis=0)


def integrals(chain: Derivation, instants: Iterable[tuple[float, Values]]) -> Values:
    """The derivation's integrals by name, on the path W = 0, from weighted values of letters."""
    readers = [(weight, Reader(values)) for weight, values in instants]
    parts = {part for step in chain.steps if step.claim for part in step.claim.contents}
    found: dict[str, Any] = {}
    for term in (x for x in parts if isinstance(x, Term) and x.kind in ("integral", "ito")):
        sides = [(weight, reader.pair(term.args[0], term.args[0])) for weight, reader in readers]
        samples = [weight * side[0] for weight, side in sides if side]
        if len(samples) == len(readers):
            found[text(term)] = sum(samples) * (term.kind == "integral")
    return found
