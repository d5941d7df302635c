"""What every report of `recheck` says."""

from lqcheck.results.recheck import Recheck
from lqcheck.text import below, count


def statement(result: Recheck) -> str:
    """What the certificate claims, as a sentence."""
    states, inputs = result.B.shape
    outcome = f"decaying faster than the rate {below(result.delta)}" if result.delta else "stable"
    return (
        f"For the plant and gain in the file ({count(states, 'state')}, {count(inputs, 'input')}), "
        f"every model error with ‖ΔA‖ + ‖ΔB‖ ≤ {below(result.margin)} leaves the loop {outcome}."
    )
