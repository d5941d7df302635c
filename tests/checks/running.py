"""Contexts that several test modules share, so that Algorithm 1 is simulated once for each."""

from functools import cache

from lqcheck import System, load
from lqcheck.checks.context import Context

# Within ε₀ of this truth lies a model whose gain destabilizes it.
CHEAP_CONTROL = System([[-1, 0.01], [0, -1]], [[-0.01], [2]], [[1, 0], [0, 1e-6]], [[1e-6]])


@cache
def context_of(system):
    return Context(load(system))


def observed(outcome, name):
    return next(m.observed for m in outcome.measurements if m.name == name)
