"""The twelve statements of the paper, in the order in which reports list them."""

from importlib import import_module
from types import MappingProxyType, ModuleType
from typing import Literal, NamedTuple

Form = Literal["printed", "corrected"]


class Statement(NamedTuple):
    """One result of the paper."""

    title: str
    module: str  # the name of its file among the derivations, the checks and the lessons
    uses: tuple[str, ...] = ()  # what the paper's own proof refers to, whole or by an equation


STATEMENTS = MappingProxyType(
    {
        "theorem-1": Statement("Optimal policy", "theorem1_optimal_policy"),
        "theorem-2": Statement("Stability margin", "theorem2_stability_margin"),
        "epsilon-0": Statement(
            "Radius of uniform stabilization", "epsilon0_uniform_radius", ("theorem-2", "lemma-4")
        ),
        "theorem-3": Statement(
            "Regret decomposition",
            "theorem3_regret",
            ("epsilon-0", "lemma-1", "lemma-2", "lemma-4"),
        ),
        "theorem-4": Statement(
            "Rates of Algorithm 1",
            "theorem4_rates",
            ("theorem-1", "theorem-3", "lemma-2", "lemma-3", "lemma-5", "lemma-6"),
        ),
        "proposition-1": Statement(
            "Persistent randomization",
            "proposition1_persistent",
            ("theorem-4", "lemma-2", "lemma-5"),
        ),
        "lemma-1": Statement("Regret between two switching times", "lemma1_switching"),
        "lemma-2": Statement("Self-normalized stochastic integrals", "lemma2_self_normalized"),
        "lemma-3": Statement(
            "Lipschitz continuity of the optimal gain",
            "lemma3_lipschitz_gain",
            ("theorem-1", "epsilon-0"),
        ),
        "lemma-4": Statement("Cost of a suboptimal gain", "lemma4_suboptimal_cost", ("theorem-1",)),
        "lemma-5": Statement("Empirical covariance of the state", "lemma5_covariance"),
        "lemma-6": Statement(
            "Models that share an optimal gain", "lemma6_equal_gains", ("theorem-1",)
        ),
    }
)
TITLES = MappingProxyType({name: statement.title for name, statement in STATEMENTS.items()})


def module_of(statement: str, package: str) -> ModuleType:
    """A statement's file in a package that has one for each, such as "lqcheck.lessons"."""
    return import_module(f"{package}.{STATEMENTS[statement].module}")


def statement_name(statement: str) -> str:
    """The name that the paper gives a statement."""
    return "ε₀" if statement == "epsilon-0" else statement.replace("-", " ").capitalize()
