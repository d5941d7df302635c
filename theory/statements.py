"""The twelve statements of the paper, in the order in which reports list them."""

from types import MappingProxyType
from typing import Literal

Form = Literal["printed", "corrected"]

TITLES = MappingProxyType(
    {
        "theorem-1": "Optimal policy",
        "theorem-2": "Stability margin",
        "epsilon-0": "Radius of uniform stabilization",
        "theorem-3": "Regret decomposition",
        "theorem-4": "Rates of Algorithm 1",
        "proposition-1": "Persistent randomization",
        "lemma-1": "Regret between two switching times",
        "lemma-2": "Self-normalized stochastic integrals",
        "lemma-3": "Lipschitz continuity of the optimal gain",
        "lemma-4": "Cost of a suboptimal gain",
        "lemma-5": "Empirical covariance of the state",
        "lemma-6": "Models that share an optimal gain",
    }
)

# The statements that each of the paper's own proofs refers to, whole or by one of their equations.
USES = MappingProxyType(
    {
        "epsilon-0": ("theorem-2", "lemma-4"),
        "theorem-3": ("epsilon-0", "lemma-1", "lemma-2", "lemma-4"),
        "theorem-4": ("theorem-1", "theorem-3", "lemma-2", "lemma-3", "lemma-5", "lemma-6"),
        "proposition-1": ("theorem-4", "lemma-2", "lemma-5"),
        "lemma-3": ("theorem-1", "epsilon-0"),
        "lemma-4": ("theorem-1",),
        "lemma-6": ("theorem-1",),
    }
)


def statement_name(statement: str) -> str:
    """The name that the paper gives a statement."""
    return "ε₀" if statement == "epsilon-0" else statement.replace("-", " ").capitalize()
