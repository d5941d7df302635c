"""What every report of `verify` says."""

from lqcheck.checks import hypotheses
from lqcheck.results.verify import Quantities, Verification
from lqcheck.text import above, below, nearest
from lqcheck.wording import overview

BASIS = "The margin, ε₀ and β* take the Jordan basis P with unit eigenvectors."


def conclusion(result: Verification) -> str:
    return overview.conclusion(result.checks, result._only, where="on this system")


def main_quantities(quantities: Quantities) -> str:
    parts = [f"Optimal cost {nearest(quantities.optimal_cost)}"]
    if quantities.decay_rate is not None:
        parts.append(f"decay rate {nearest(quantities.decay_rate)}")
    if quantities.margin is not None:
        parts.append(f"Theorem 2's margin for model error {below(quantities.margin)}")
    return ", ".join(parts) + "."


def quantity_rows(quantities: Quantities) -> list[tuple[str, str]]:
    return [
        ("Optimal cost tr(KCCᵀ)", nearest(quantities.optimal_cost, 8)),
        ("Theorem 2 margin, corrected", below(quantities.margin)),
        ("‖K‖", nearest(quantities.riccati_norm, 8)),
        ("ε₀", below(quantities.epsilon_0)),
        ("‖L‖", nearest(quantities.gain_norm, 7)),
        ("β*", above(quantities.beta_star)),
        ("Decay rate ρ", nearest(quantities.decay_rate, 7)),
        ("Largest Jordan block μ", nearest(quantities.block_size)),
    ]


def beyond_note(result: Verification) -> str | None:
    """What to say if the verdicts were reached outside the paper's hypothesis on Q."""
    if not (shape := hypotheses.shape_of_q(result.system)):
        return None
    return f"This Q is {shape}, and the paper assumes Q ≻ 0. So these verdicts go beyond the paper."


def seed_note(result: Verification) -> str:
    return (
        f"Seed {result.seed}. The chance that this run refutes a true claim by bad luck is at most "
        f"{result.false_alarm_rate:.1%}."
    )
