"""What each statement says, in one line, and the checks that must pass before a report says it."""

from typing import NamedTuple


class Gist(NamedTuple):
    """A sentence, and the names of the checks that together support all of it."""

    text: str
    checks: tuple[str, ...]


def _either(text: str, *supports: str) -> list[Gist]:
    """A sentence with several supports. Each is a list of checks, separated by spaces."""
    return [Gist(text, tuple(support.split())) for support in supports]


# A report takes the first gist whose checks all passed, so the strongest comes first.
# `derivation` is a check of verify, and those that begin with `proof-` are checks of audit.
GISTS: dict[str, list[Gist]] = {
    "theorem-1": [
        *_either("no policy has a lower average cost than U = LX", "derivation"),
        *_either("no policy has a lower average cost than U = LX", "proof-average-cost"),
        *_either("the Riccati gain L stabilizes this system", "stability"),
    ],
    "theorem-2": _either(
        "a model error within the margin keeps the loop stable",
        "derivation",
        "proof-corrected-chain",
        "corrected-margin",
    ),
    "epsilon-0": _either(
        "the gain of every close model stabilizes the plant",
        "derivation",
        "proof-stabilizing-radius",
    ),
    "theorem-3": [
        *_either("regret R is α + M, and the noise term M has mean 0", "derivation"),
        *_either("regret R is α + M, and the noise term M has mean 0", "proof-by-ito"),
        *_either("the mean regret is the mean of α", "expectation"),
    ],
    "theorem-4": [
        *_either("regret is O(√T log T), error² O(log T/√T)", "regret-rate error-rate"),
        *_either("regret is O(√T log T)", "regret-rate"),
        *_either("the squared error is O(log T / √T)", "error-rate"),
    ],
    "proposition-1": _either("with steady exploring, error² is O(log² T/T)", "error-rate"),
    "lemma-1": _either(
        "the formula for the regret of switching to L later",
        "derivation",
        "proof-expansion",
        "corrected-paths",
    ),
    "lemma-2": _either(
        "a high-probability bound on least squares' noise", "derivation", "proof-mixture"
    ),
    "lemma-3": _either(
        "near the plant, gain error ≤ β* × model error", "derivation", "proof-beta-star"
    ),
    "lemma-4": _either(
        "a gain's extra cost is its squared error, integrated", "derivation", "proof-excess-cost"
    ),
    "lemma-5": _either(
        "the time average of XXᵀ tends to its stationary value", "derivation", "proof-covariance"
    ),
    "lemma-6": _either(
        "models with one gain form a manifold of dimension d_X²",
        "derivation",
        "proof-loop-to-model proof-model-to-loop",
        "dimension",
    ),
}
