"""What every report of `verify` says."""

from lqcheck.checks import hypotheses
from lqcheck.checks.spec import FALSE_ALARM_RATE
from lqcheck.results.verify import Quantities, Verification
from lqcheck.text import above, below, nearest

BASIS = "The margin, ε₀ and β* take the Jordan basis P with unit eigenvectors."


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
    return (
        f"This Q is {shape}, and the paper assumes Q ≻ 0. So these verdicts go beyond the paper: "
        "each check asks only for what its own claim needs."
    )


def seed_note(result: Verification) -> str:
    return f"Seed {result.seed}. False-alarm rate of the whole run: at most {FALSE_ALARM_RATE:.1%}."
