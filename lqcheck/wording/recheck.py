"""What every report of `recheck` says."""

import math

from lqcheck.results.recheck import Recheck
from lqcheck.text import above, below, count, printable


def statement(result: Recheck) -> str:
    """What the certificate claims, as a sentence."""
    states, inputs = result.B.shape
    if box := result.box:
        feedback = "controller" if box.controller else "gain"
        ranges = ", ".join(
            f"{name} from {above(low, 12)} to {below(high, 12)}"
            for name, (low, high) in box.ranges.items()
        )
        scale = "every scale" if math.isinf(box.scale) else f"scale {below(box.scale)}"
        return printable(
            f"For the plant and {feedback} in the file ({count(states, 'state')}, "
            f"{count(inputs, 'input')}), the loop is stable throughout this box at {scale}: "
            f"{ranges}."
        )
    outcome = f"decaying faster than the rate {below(result.delta)}" if result.delta else "stable"
    return (
        f"For the plant and gain in the file ({count(states, 'state')}, {count(inputs, 'input')}), "
        f"every model error with ‖ΔA‖ + ‖ΔB‖ ≤ {below(result.margin)} leaves the loop {outcome}."
    )
