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
